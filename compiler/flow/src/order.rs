//! The order in which summaries are best computed: callees before their callers.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use prfjc_ir::{Op, UnitId};
use rayon::prelude::*;

use crate::Flow;

/// By unit: a level above those of all that it calls by name, but for recursion. Overrides are left out, since they
/// would tie most of a program into one cycle.
pub(crate) fn unit_levels(flow: &Flow<'_>) -> Vec<u32> {
    let body = |op: &Op| match *op {
        Op::Initialize { class, .. } => flow.code.instance_init(class),
        _ => flow.code.method(op.call()?.method),
    };
    let callees = |unit: u32| {
        let insts = flow.code[UnitId::from_u32(unit)].insts.values();
        let mut callees: Vec<u32> = insts.filter_map(|inst| Some(body(&inst.op)?.unit.as_u32())).collect();
        callees.sort_unstable();
        callees.dedup();
        callees
    };
    component_levels(&(0..flow.code.units.len() as u32).into_par_iter().map(callees).collect::<Vec<_>>())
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
