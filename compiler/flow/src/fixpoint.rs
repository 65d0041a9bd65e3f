//! The fixpoint driver for summaries.
//!
//! It sweeps upwards through the levels of the call graph, then joins the virtual calls, and starts again while anything
//! is stale. A round computes the stale nodes of one level in parallel, all from the table as it was before the round, so
//! the outcome does not depend on the number of threads. What a computation reads is recorded, and it becomes stale when
//! that changes; the call graph only supplies a good order.

use std::{cell::RefCell, collections::BTreeMap};

use prfjc_ir::UnitId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Flow, Virtual};

/// Something that has a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Node {
    Unit(UnitId),
    Virtual(Virtual),
}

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

    /// False if two different summaries are the same in all that [`Summarize::unit`] and [`Summarize::join`] read.
    fn readers_see_change(&self, _unit: UnitId, _old: &Self::Unit, _new: &Self::Unit) -> bool {
        true
    }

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
        let mut agenda = Agenda::new(self.levels());
        // The call graph is built here, not by a worker while the others wait.
        self.calls();
        wanted.iter().for_each(|&unit| _ = agenda.want(Node::Unit(unit)));
        while let Some(round) = agenda.next_round() {
            let compute = |&number: &usize| self.compute(analysis, agenda.tasks[number].node, &summaries);
            let outcomes: Vec<_> = round.par_iter().with_min_len(4).map(compute).collect();
            // All reads are recorded first, since a node of this round may have read what another has changed.
            for (&number, (_, reads)) in round.iter().zip(&outcomes) {
                agenda.record(number, reads);
            }
            for (&number, (change, _)) in round.iter().zip(outcomes) {
                let Some(change) = change else { continue };
                let is_private = matches!(change, Change::Unit(_, _, false));
                match (change, is_private || agenda.announce_change(number)) {
                    (Change::Unit(unit, summary, _), true) => summaries.units[unit.as_u32() as usize] = summary,
                    (Change::Virtual(call, summary), _) => _ = summaries.virtuals.insert(call, summary),
                    (Change::Unit(unit, ..), false) => self.fail(unit, S::DOING, "its summary does not converge"),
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
                summary.filter(|it| it != summaries.unit(unit)).map(|it| {
                    let is_seen = analysis.readers_see_change(unit, summaries.unit(unit), &it);
                    Change::Unit(unit, it, is_seen)
                })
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
    /// With whether its readers have to run again.
    Unit(UnitId, S::Unit, bool),
    Virtual(Virtual, S::Virtual),
}

struct Task {
    node: Node,
    level: u32,
    /// Those that have read its summary since it last changed.
    readers: Vec<u32>,
    changes: u32,
    is_wanted: bool,
    is_stale: bool,
}

/// The units come first among the tasks, in the order of their ids.
struct Agenda {
    tasks: Vec<Task>,
    virtuals: FxHashMap<Virtual, usize>,
    /// By level.
    stale: BTreeMap<u32, Vec<usize>>,
    /// The level that the sweep has reached.
    level: u32,
}

impl Task {
    fn new(node: Node, level: u32) -> Self {
        Self { node, level, readers: Vec::new(), changes: 0, is_wanted: false, is_stale: false }
    }
}

impl Agenda {
    fn new(levels: &[u32]) -> Self {
        let tasks = (0..).zip(levels).map(|(unit, &level)| Task::new(Node::Unit(UnitId::from_u32(unit)), level));
        Self { tasks: tasks.collect(), virtuals: FxHashMap::default(), stale: BTreeMap::new(), level: 0 }
    }

    /// The number of the node's task, which is stale if it was not wanted before.
    fn want(&mut self, node: Node) -> usize {
        let number = match node {
            Node::Unit(unit) => unit.as_u32() as usize,
            Node::Virtual(call) => *self.virtuals.entry(call).or_insert_with(|| {
                self.tasks.push(Task::new(node, u32::MAX));
                self.tasks.len() - 1
            }),
        };
        if !std::mem::replace(&mut self.tasks[number].is_wanted, true) {
            self.make_stale(number);
        }
        number
    }

    fn make_stale(&mut self, number: usize) {
        let task = &mut self.tasks[number];
        if !std::mem::replace(&mut task.is_stale, true) {
            self.stale.entry(task.level).or_default().push(number);
        }
    }

    fn next_round(&mut self) -> Option<Vec<usize>> {
        self.level = *self.stale.range(self.level..).next().or(self.stale.first_key_value())?.0;
        let round = self.stale.remove(&self.level)?;
        round.iter().for_each(|&number| self.tasks[number].is_stale = false);
        Some(round)
    }

    fn record(&mut self, reader: usize, reads: &[Node]) {
        for &node in reads {
            let read = self.want(node);
            let readers = &mut self.tasks[read].readers;
            if readers.last() != Some(&(reader as u32)) {
                readers.push(reader as u32);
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
        std::mem::take(&mut task.readers).into_iter().for_each(|reader| self.make_stale(reader as usize));
        true
    }
}
