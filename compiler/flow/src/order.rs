//! The order in which summaries are best computed: callees before their callers.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use prfjc_ir::{Op, UnitId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Callee, Flow, Target, Virtual};

/// Something that has a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Unit(UnitId),
    Virtual(Virtual),
}

/// `units` and the virtual calls that they make, each with its level: that of its strongly connected component, which
/// is above those of all that it calls.
pub(crate) fn levels(flow: &Flow<'_>, units: &[UnitId]) -> Vec<(Node, u32)> {
    let mut nodes: Vec<Node> = units.iter().map(|&unit| Node::Unit(unit)).collect();
    let mut numbers: FxHashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();
    let mut callees: Vec<Vec<Node>> = nodes.par_iter().map(|&node| callees_of(flow, node)).collect();
    for &callee in callees.iter().flatten().filter(|callee| matches!(callee, Node::Virtual(_))) {
        numbers.entry(callee).or_insert_with(|| {
            nodes.push(callee);
            nodes.len() as u32 - 1
        });
    }
    callees.par_extend(nodes[units.len()..].par_iter().map(|&node| callees_of(flow, node)));
    let edges: Vec<Vec<u32>> =
        callees.iter().map(|callees| callees.iter().filter_map(|it| numbers.get(it).copied()).collect()).collect();
    nodes.into_iter().zip(component_levels(&edges)).collect()
}

fn callees_of(flow: &Flow<'_>, node: Node) -> Vec<Node> {
    let body = |method| flow.code.method(method).map(|body| Node::Unit(body.unit));
    match node {
        Node::Unit(unit) => {
            let unit = &flow.code[unit];
            let callee = |op: &Op| match *op {
                Op::Initialize { class, .. } => flow.code.instance_init(class).map(|init| Node::Unit(init.unit)),
                _ => match flow.calls().callee(flow, unit, op.call()?) {
                    Callee::Exact(method) => body(method),
                    Callee::Virtual(call) => Some(Node::Virtual(call)),
                },
            };
            unit.insts.values().filter_map(|inst| callee(&inst.op)).collect()
        }
        Node::Virtual(call) => {
            let unit = |target| match target {
                Target::Method(method) => body(method),
                Target::Closure(closure) => Some(Node::Unit(closure.unit)),
            };
            flow.calls().targets(flow.program, call).filter_map(unit).collect()
        }
    }
}

/// The level of each node, given its successors: that of its strongly connected component, above all that it reaches.
pub fn component_levels(edges: &[Vec<u32>]) -> Vec<u32> {
    let mut graph = DiGraph::<(), ()>::with_capacity(edges.len(), 0);
    let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
    for (&from, successors) in nodes.iter().zip(edges) {
        for &to in successors {
            graph.add_edge(from, nodes[to as usize], ());
        }
    }
    // Components come callees first, and the members of the current one still have level 0. Unlike Tarjan's
    // algorithm in this library, Kosaraju's does not recurse.
    let mut levels = vec![0; edges.len()];
    for component in kosaraju_scc(&graph) {
        let below = component.iter().flat_map(|node| &edges[node.index()]).map(|&to| levels[to as usize]).max();
        component.iter().for_each(|node| levels[node.index()] = below.unwrap_or(0) + 1);
    }
    levels
}

#[cfg(test)]
mod tests {
    use super::component_levels;

    #[test]
    fn a_cycle_shares_one_level_above_its_callees() {
        let edges = [vec![1], vec![2], vec![1, 3], vec![], vec![4]];
        assert_eq!(component_levels(&edges), [3, 2, 2, 1, 1]);
    }
}
