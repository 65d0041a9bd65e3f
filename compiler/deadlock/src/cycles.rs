//! The cycles of the lock graph that different threads could be on at one time.

use std::collections::VecDeque;

use prfjc_locks::Hold;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Analysis, arcs::Arc, identity::Node};

const MAX_CYCLE: usize = 6;
/// An edge of a cycle of more than two locks has at most this many calls: each step is a guess, and guesses multiply.
const MAX_CALLS_IN_LONG_CYCLE: usize = 3;

pub(crate) type Cycle = Vec<Arc>;

impl Analysis<'_> {
    /// One for each set of locks, shortest first.
    pub(crate) fn cycles(&self, arcs: &[Arc]) -> Vec<Cycle> {
        let graph = Graph::new(self, arcs);
        let symmetric = arcs
            .iter()
            .filter(|arc| arc.is_symmetric && blocks(arc, arc) && arc.gates.iter().all(|&(_, is_shared)| is_shared));
        let mut cycles: Vec<Vec<&Arc>> = symmetric.map(|arc| vec![arc]).collect();
        cycles.extend(arcs.iter().filter(|arc| !arc.is_symmetric).filter_map(|arc| graph.shortest_cycle(arc)));
        cycles.sort_by_key(|cycle| (cycle.len(), cycle.iter().map(|arc| arc.steps.len()).sum::<usize>()));
        let mut kept: Vec<Vec<&Arc>> = Vec::new();
        for cycle in cycles {
            if !kept.iter().any(|known| self.repeats(&cycle, known)) {
                kept.push(cycle);
            }
        }
        kept.into_iter().map(|cycle| cycle.into_iter().cloned().collect()).collect()
    }

    /// Whether `cycle` has all the locks of one that is known, or starts from the same places.
    fn repeats(&self, cycle: &[&Arc], known: &[&Arc]) -> bool {
        let has = |is_it: &dyn Fn(&Arc, &Arc) -> bool| known.iter().all(|old| cycle.iter().any(|new| is_it(old, new)));
        let is_comparable = known.len() > 1 || cycle.len() == 1;
        has(&|old, new| old.held_at == new.held_at)
            && (is_comparable || cycle.iter().all(|it| it.held_at == known[0].held_at))
            || is_comparable && has(&|old, new| self.overlap(old.from, new.from))
    }
}

/// Whether a thread at the end of `first` waits for one that is on `second`.
fn blocks(first: &Arc, second: &Arc) -> bool {
    first.to_kind != Hold::Shared || second.from_kind != Hold::Shared
}

struct Graph<'g> {
    analysis: &'g Analysis<'g>,
    /// By the node that an arc ends at, the arcs that can follow it.
    successors: FxHashMap<Node, Vec<&'g Arc>>,
}

impl<'g> Graph<'g> {
    fn new(analysis: &'g Analysis<'g>, arcs: &'g [Arc]) -> Self {
        let mut starts: Vec<(Node, Vec<&Arc>)> = Vec::new();
        let mut positions: FxHashMap<Node, usize> = FxHashMap::default();
        for arc in arcs.iter().filter(|arc| !arc.is_symmetric) {
            let position = *positions.entry(arc.from).or_insert_with(|| {
                starts.push((arc.from, Vec::new()));
                starts.len() - 1
            });
            starts[position].1.push(arc);
        }
        let mut successors = FxHashMap::default();
        for arc in arcs {
            successors.entry(arc.to).or_insert_with(|| {
                let fitting = starts.iter().filter(|(from, _)| analysis.overlap(arc.to, *from));
                let mut next: Vec<&Arc> = fitting.flat_map(|(_, arcs)| arcs).copied().collect();
                next.sort_by_key(|arc| arc.steps.len());
                next
            });
        }
        Self { analysis, successors }
    }

    fn shortest_cycle(&self, first: &'g Arc) -> Option<Vec<&'g Arc>> {
        let is_short = |arc: &&Arc| arc.steps.len() <= MAX_CALLS_IN_LONG_CYCLE + 1;
        let mut paths = VecDeque::from([vec![first]]);
        let mut reached = FxHashSet::from_iter([first.to]);
        while let Some(path) = paths.pop_front() {
            let last = path[path.len() - 1];
            for &next in &self.successors[&last.to] {
                let fits = || blocks(last, next) && path.iter().all(|arc| self.can_coincide(arc, next));
                if self.analysis.overlap(next.to, first.from) {
                    if (path.len() == 1 || is_short(&next)) && blocks(next, first) && fits() {
                        return Some([path, vec![next]].concat());
                    }
                } else if path.len() + 2 <= MAX_CYCLE
                    && is_short(&first)
                    && is_short(&next)
                    && fits()
                    && reached.insert(next.to)
                {
                    paths.push_back([&path[..], &[next]].concat());
                }
            }
        }
        None
    }

    /// Two threads cannot hold one lock.
    fn can_coincide(&self, first: &Arc, second: &Arc) -> bool {
        let held = |arc: &'_ Arc| {
            arc.gates.iter().copied().chain([(arc.from, arc.from_kind == Hold::Shared)]).collect::<Vec<_>>()
        };
        let others = held(second);
        let excludes = |&(node, is_shared): &(Node, bool)| {
            others.iter().any(|it| self.analysis.overlap(node, it.0) && !(is_shared && it.1))
        };
        !held(first).iter().any(excludes)
    }
}
