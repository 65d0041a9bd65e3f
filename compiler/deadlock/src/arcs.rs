//! The lock graph: the edges that can be part of a deadlock, between the nodes that their locks may be.

use prfjc_flow::InstRef;
use prfjc_ir::{Dispatch, Root};
use prfjc_locks::Hold;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Analysis,
    edge::{Edge, Taken},
    identity::{Identity, Node},
    sources::is_own_code,
};

/// How many edges that differ in their gates or modes are kept for one pair of nodes.
const MAX_VARIANTS: usize = 4;

/// An [`Edge`] between two nodes.
#[derive(Clone, Debug)]
pub(crate) struct Arc {
    pub from: Node,
    pub to: Node,
    pub from_kind: Hold,
    pub to_kind: Hold,
    /// Where `from` is taken, if it is by an instruction.
    pub held_at: Option<InstRef>,
    /// The calls, and last the instruction that takes `to`. Empty where a class needs its superclass.
    pub steps: Vec<InstRef>,
    pub callback: Option<InstRef>,
    /// With whether each is held for reading only.
    pub gates: Vec<(Node, bool)>,
    /// It takes two locks of one kind that another thread may take the other way round.
    pub is_symmetric: bool,
    /// How many places take the two nodes in this order.
    pub places: usize,
}

impl Arc {
    pub fn is_of_initializers(&self) -> bool {
        matches!(self.from.identity, Identity::Initializer(_))
    }
}

impl Analysis<'_> {
    /// Shortest first.
    pub(crate) fn arcs(&self, edges: &[Edge]) -> Vec<Arc> {
        let mut all: Vec<Arc> = edges.iter().flat_map(|edge| self.arcs_of(edge)).collect();
        all.sort_by_key(|arc| arc.steps.len());
        let mut places: FxHashMap<(Node, Node), FxHashSet<Option<InstRef>>> = FxHashMap::default();
        let mut variants: FxHashMap<(Node, Node), Vec<_>> = FxHashMap::default();
        all.retain(|arc| {
            places.entry((arc.from, arc.to)).or_default().insert(arc.held_at);
            let (known, variant) =
                (variants.entry((arc.from, arc.to)).or_default(), (arc.from_kind, arc.to_kind, arc.gates.clone()));
            let is_new = !known.contains(&variant) && (known.len() < MAX_VARIANTS || arc.gates.is_empty());
            known.extend(is_new.then_some(variant));
            is_new
        });
        all.iter_mut().for_each(|arc| arc.places = places[&(arc.from, arc.to)].len());
        all
    }

    fn arcs_of(&self, edge: &Edge) -> Vec<Arc> {
        let is_of_one_kind = self.is_same_kind(&edge.from, &edge.to) || self.share_a_lock_class(edge);
        if self.is_reentry(edge) || self.is_delegation(edge) || is_of_one_kind && !self.are_peers(edge) {
            return Vec::new();
        }
        let (froms, tos) = (self.nodes(&edge.from), self.nodes(&edge.to));
        let pairs = froms.iter().flat_map(|from| tos.iter().map(move |to| (*from, *to)));
        let can_happen = |&((from, first), (to, second)): &((Node, _), (Node, _))| {
            let is_one_lock = from == to && self.is_single(from);
            !(is_one_lock
                || self.are_of_different_calls(first, second)
                || is_of_one_kind && self.is_ordered_by_key(edge, second))
        };
        pairs.filter(can_happen).map(|((from, _), (to, _))| self.arc(edge, from, to)).collect()
    }

    fn arc(&self, edge: &Edge, from: Node, to: Node) -> Arc {
        let is_symmetric = self.overlap(from, to);
        let gates = edge.gates.iter().filter(|gate| !is_symmetric || is_common_to_both(gate, edge));
        let gates =
            gates.flat_map(|gate| self.nodes(gate).into_iter().map(|(node, _)| (node, gate.kind == Hold::Shared)));
        Arc {
            from,
            to,
            from_kind: edge.from.kind,
            to_kind: edge.to.kind,
            held_at: Some(edge.from.at),
            steps: edge.calls.iter().copied().chain([edge.to.at]).collect(),
            callback: edge.callback,
            gates: gates.collect(),
            is_symmetric,
            places: 1,
        }
    }

    /// Whether both are instances of one of the program's classes, for whose sake the second is locked.
    fn share_a_lock_class(&self, edge: &Edge) -> bool {
        let locker = edge.to.is_receiver.then(|| self.flow.code[self.flow.function_of(edge.to.at)].class);
        let is_shared = |base| {
            is_own_code(self.flow, base)
                && [edge.from, edge.to]
                    .iter()
                    .all(|it| it.value.class.is_some_and(|it| self.flow.program.is_subclass(it, base)))
        };
        let are_named_apart =
            [edge.from, edge.to].iter().all(|it| it.value.name.is_some_and(|it| matches!(it.root, Root::Static(_))));
        !are_named_apart && locker.into_iter().chain(edge.to.value.class).any(is_shared)
    }

    /// What is reached through a reference back to a kind of lock that is held is most likely that lock.
    fn is_reentry(&self, edge: &Edge) -> bool {
        let is_it = |gate: &&Taken| self.is_same_kind(gate, &edge.to) && !self.is_same_kind(gate, &edge.from);
        edge.gates.iter().filter(is_it).any(|gate| self.may_be_reentry(gate, &edge.to))
    }

    /// A wrapper that passes a call on to an object of a type that it has itself is always the outer one of the two.
    fn is_delegation(&self, edge: &Edge) -> bool {
        let (flow, program) = (self.flow, self.flow.program);
        let class_at = |at| flow.code[flow.function_of(at)].class;
        let is_argument = edge.to.value.name.is_some_and(|name| matches!(name.root, Root::Local(_)));
        !is_argument
            && edge.calls.iter().any(|&at| {
                let Some(call) = flow.code[at].op.call().filter(|call| call.dispatch == Dispatch::Virtual) else {
                    return false;
                };
                let site = flow.receiver_class(&flow.code[at.unit], call);
                let receiver = call.receiver.map(|receiver| flow.paths(at.unit).spelling(receiver));
                receiver.is_some_and(|it| matches!(it.root, Root::This(_)) && it.steps().count() == 1)
                    && site != class_at(at)
                    && program[site].erased != program.known.object
                    && [edge.from.at, at, edge.to.at].into_iter().all(|it| program.is_subclass(class_at(it), site))
            })
    }

    /// Two names that start at different variables are two objects.
    fn may_be_reentry(&self, held: &Taken, taken: &Taken) -> bool {
        held.value.name.zip(taken.value.name).is_none_or(|(held, taken)| held.root == taken.root)
    }

    fn are_of_different_calls(&self, first: Option<InstRef>, second: Option<InstRef>) -> bool {
        let callee = |at: InstRef| self.flow.code[at].op.call().map(|call| call.method);
        first.zip(second).is_some_and(|(first, second)| first != second && callee(first) == callee(second))
    }
}

/// Whether a thread that takes the two locks the other way round holds this gate too: it belongs to neither object.
fn is_common_to_both(gate: &Taken, edge: &Edge) -> bool {
    let Some(gate) = gate.value.name else { return true };
    let is_own = |lock: &Taken| lock.value.name.is_some_and(|name| name.root == gate.root);
    !matches!(gate.root, Root::This(_) | Root::Local(_)) || is_own(&edge.from) == is_own(&edge.to)
}
