//! Draws the lock order in Graphviz's DOT. An arrow leads from a lock to one that is taken under it.

use std::collections::BTreeMap;

use crate::{
    Analysis,
    arcs::Arc,
    cycles::Cycle,
    identity::{Identity, Node},
    sources::is_own_code,
};

pub(crate) fn draw(analysis: &Analysis<'_>, arcs: &[Arc], cycles: &[Cycle]) -> String {
    let ends = |arc: &Arc| (label(analysis, arc.from), label(analysis, arc.to));
    let mut is_in_cycle: BTreeMap<(String, String), bool> = arcs.iter().map(|arc| (ends(arc), false)).collect();
    is_in_cycle.extend(cycles.iter().flatten().map(|arc| (ends(arc), true)));
    let arrows = is_in_cycle.iter().map(|((from, to), &is_in_cycle)| {
        format!("    \"{from}\" -> \"{to}\"{};\n", if is_in_cycle { " [color=red, penwidth=2]" } else { "" })
    });
    format!("digraph locks {{\n    node [shape=box];\n{}}}\n", arrows.collect::<String>())
}

/// The instances of one of the program's own classes are one box, so that a cycle through them is closed.
fn label(analysis: &Analysis<'_>, node: Node) -> String {
    let class = analysis.class_of(node.identity).filter(|&class| is_own_code(analysis.flow, class));
    analysis.node_name(class.map_or(node, |class| Node { identity: Identity::Instance(class), ..node }))
}
