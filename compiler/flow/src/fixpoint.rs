//! The fixpoint driver for summaries.
//!
//! It works in rounds. A round takes the stale nodes of the lowest level and computes them in parallel, all from the
//! table as it was before the round, so the outcome does not depend on the number of threads. What a computation reads
//! is recorded, and it becomes stale when that changes; the call graph only supplies a good order.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
};

use prfjc_ir::UnitId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    Flow, Virtual,
    order::{Node, levels},
};

/// A summary that changes more often than this does not converge.
const MAX_CHANGES: u32 = 500;

/// An analysis across calls. Summaries start at their `Default`, and both functions must be monotone in what they read.
pub trait Summarize: Sync + Sized {
    /// What is known of all functions of one unit.
    type Unit: Default + PartialEq + Send + Sync;
    /// What a virtual call may do.
    type Virtual: Default + PartialEq + Send + Sync;
    /// Completes "prfjc failed while".
    const DOING: &'static str;

    /// It may read its own summary, to learn of the other functions in the unit or of recursion.
    fn unit(&self, unit: UnitId, known: &Known<'_, Self::Unit, Self::Virtual>) -> Self::Unit;

    /// Joins the summaries of the call's [targets](crate::CallGraph::targets).
    fn join(&self, call: Virtual, known: &Known<'_, Self::Unit, Self::Virtual>) -> Self::Virtual;
}

/// The summaries at the fixpoint. One that was neither wanted nor read is at its default.
pub struct Summaries<U, V> {
    units: Vec<U>,
    virtuals: FxHashMap<Virtual, V>,
    least: V,
}

impl<U, V> Summaries<U, V> {
    pub fn unit(&self, unit: UnitId) -> &U {
        &self.units[unit.as_u32() as usize]
    }

    pub fn virtual_call(&self, call: Virtual) -> &V {
        self.virtuals.get(&call).unwrap_or(&self.least)
    }

    /// For code that is shared between the computation of summaries and a pass that follows it.
    pub fn known(&self) -> Known<'_, U, V> {
        Known { summaries: self, reads: RefCell::default() }
    }
}

/// The summaries so far. Reading one has it computed, and has the reader run again when it changes.
pub struct Known<'a, U, V> {
    summaries: &'a Summaries<U, V>,
    reads: RefCell<Vec<Node>>,
}

impl<'a, U, V> Known<'a, U, V> {
    pub fn unit(&self, unit: UnitId) -> &'a U {
        self.record(Node::Unit(unit));
        self.summaries.unit(unit)
    }

    /// A unit's own last summary, for an analysis that adds to it. Its change does not have the reader run again.
    pub fn previous(&self, unit: UnitId) -> &'a U {
        self.summaries.unit(unit)
    }

    pub fn virtual_call(&self, call: Virtual) -> &'a V {
        self.record(Node::Virtual(call));
        self.summaries.virtual_call(call)
    }

    fn record(&self, node: Node) {
        let mut reads = self.reads.borrow_mut();
        if reads.last() != Some(&node) {
            reads.push(node);
        }
    }
}

impl Flow<'_> {
    /// Summarizes the `wanted` units, and all that their summaries depend on.
    ///
    /// A unit whose computation panics or does not converge gets an `internal` error, and keeps its last summary.
    pub fn summarize<S: Summarize>(&self, analysis: &S, wanted: &[UnitId]) -> Summaries<S::Unit, S::Virtual> {
        let units = self.code.units.keys().map(|_| S::Unit::default()).collect();
        let mut summaries = Summaries { units, virtuals: FxHashMap::default(), least: S::Virtual::default() };
        let mut agenda = Agenda::default();
        // The call graph is built here, not by a worker while the others wait.
        self.calls();
        for (node, level) in levels(self, wanted) {
            agenda.enter(node, level);
        }
        while let Some(round) = agenda.next_round() {
            let compute = |&number: &usize| self.compute(analysis, agenda.tasks[number].node, &summaries);
            let outcomes: Vec<_> = round.par_iter().with_min_len(4).map(compute).collect();
            // All reads are recorded first, since a node of this round may have read what another has changed.
            for (&number, (_, reads)) in round.iter().zip(&outcomes) {
                agenda.record(number, reads);
            }
            for (&number, (change, _)) in round.iter().zip(outcomes) {
                let Some(change) = change else { continue };
                match (change, agenda.announce_change(number)) {
                    (Change::Unit(unit, summary), true) => summaries.units[unit.as_u32() as usize] = summary,
                    (Change::Virtual(call, summary), _) => _ = summaries.virtuals.insert(call, summary),
                    (Change::Unit(unit, _), false) => self.fail(unit, S::DOING, "its summary does not converge"),
                }
            }
        }
        summaries
    }

    fn compute<S: Summarize>(
        &self,
        analysis: &S,
        node: Node,
        summaries: &Summaries<S::Unit, S::Virtual>,
    ) -> (Option<Change<S>>, Vec<Node>) {
        let known = summaries.known();
        let change = match node {
            Node::Unit(unit) => {
                let summary = self.guarded(unit, S::DOING, || analysis.unit(unit, &known));
                summary.filter(|it| it != summaries.unit(unit)).map(|it| Change::Unit(unit, it))
            }
            Node::Virtual(call) => {
                let summary = Some(analysis.join(call, &known));
                summary.filter(|it| it != summaries.virtual_call(call)).map(|it| Change::Virtual(call, it))
            }
        };
        (change, known.reads.into_inner())
    }
}

enum Change<S: Summarize> {
    Unit(UnitId, S::Unit),
    Virtual(Virtual, S::Virtual),
}

struct Task {
    node: Node,
    level: u32,
    /// Those that have read its summary since it last changed.
    readers: Vec<usize>,
    changes: u32,
}

#[derive(Default)]
struct Agenda {
    tasks: Vec<Task>,
    numbers: FxHashMap<Node, usize>,
    /// By level.
    stale: BTreeMap<u32, BTreeSet<usize>>,
}

impl Agenda {
    /// The number of the node's task. A new one is stale.
    fn enter(&mut self, node: Node, level: u32) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.stale.entry(level).or_default().insert(self.tasks.len());
            self.tasks.push(Task { node, level, readers: Vec::new(), changes: 0 });
            self.tasks.len() - 1
        })
    }

    fn next_round(&mut self) -> Option<Vec<usize>> {
        self.stale.pop_first().map(|(_, tasks)| tasks.into_iter().collect())
    }

    fn record(&mut self, reader: usize, reads: &[Node]) {
        for &node in reads {
            let read = self.enter(node, self.tasks[reader].level.saturating_sub(1));
            let readers = &mut self.tasks[read].readers;
            if readers.last() != Some(&reader) {
                readers.push(reader);
            }
        }
    }

    /// Makes the readers of a task stale. False if it is a unit that has changed too often.
    fn announce_change(&mut self, number: usize) -> bool {
        let task = &mut self.tasks[number];
        task.changes += 1;
        if task.changes > MAX_CHANGES && matches!(task.node, Node::Unit(_)) {
            return false;
        }
        for reader in std::mem::take(&mut task.readers) {
            self.stale.entry(self.tasks[reader].level).or_default().insert(reader);
        }
        true
    }
}
