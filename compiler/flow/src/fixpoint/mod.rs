//! The fixpoint driver for summaries.
//!
//! It sweeps upwards through the levels of the call graph, then joins the virtual calls, and starts again while anything
//! is stale. A round computes the stale nodes of one level in parallel, all from the table as it was before the round, so
//! the outcome does not depend on the number of threads. What a computation reads is recorded, and it becomes stale when
//! that changes; the call graph only supplies a good order. A computation that is divided into [steps](Known::due_steps)
//! repeats only those that are stale.

mod agenda;

use std::cell::{Cell, RefCell};

use prfjc_ir::UnitId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::agenda::{Agenda, Job};
use crate::{Flow, Virtual};

/// Something that has a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Node {
    Unit(UnitId),
    Virtual(Virtual),
}

/// A set of the parts of a summary, each a bit whose meaning its analysis chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(pub u8);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u8::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Read {
    node: Node,
    parts: Parts,
    step: u32,
}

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

    /// Where two different summaries differ, of all that [`Summarize::unit`] and [`Summarize::join`] read.
    fn changed_parts(&self, _unit: UnitId, _old: &Self::Unit, _new: &Self::Unit) -> Parts {
        Parts::ALL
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
        Known { summaries: self, reads: RefCell::default(), step: Cell::new(0), stale_steps: None }
    }
}

/// The summaries so far. Reading one has it computed, and has the reader run again when it changes.
pub struct Known<'a, U, V> {
    summaries: &'a Summaries<U, V>,
    reads: RefCell<Vec<Read>>,
    step: Cell<u32>,
    stale_steps: Option<&'a [u32]>,
}

impl<'a, U, V> Known<'a, U, V> {
    pub fn unit(&self, unit: UnitId) -> &'a U {
        self.parts_of(unit, Parts::ALL)
    }

    /// For a reader that looks only at `parts`.
    pub fn parts_of(&self, unit: UnitId, parts: Parts) -> &'a U {
        self.record(Node::Unit(unit), parts);
        self.summaries.unit(unit)
    }

    /// A unit's own last summary, for an analysis that adds to it. Its change does not have the reader run again.
    pub fn previous(&self, unit: UnitId) -> &'a U {
        self.summaries.unit(unit)
    }

    pub fn virtual_call(&self, call: Virtual) -> &'a V {
        self.record(Node::Virtual(call), Parts::ALL);
        self.summaries.virtual_call(call)
    }

    /// A join's own last summary, like [`Known::previous`].
    pub fn previous_join(&self, call: Virtual) -> &'a V {
        self.summaries.virtual_call(call)
    }

    /// Those of the steps `0..count` that have to run: all of them the first time, and later those that have read what
    /// has changed since. Reads count for the step that was given last. What the other steps found, the caller keeps.
    pub fn due_steps(&self, count: usize) -> impl Iterator<Item = usize> {
        let all = 0..if self.is_repeated() { 0 } else { count as u32 };
        let steps = all.chain(self.stale_steps.into_iter().flatten().copied());
        steps.inspect(|&step| self.step.set(step)).map(|step| step as usize)
    }

    /// The same for a computation that has one step for each of `items`.
    pub fn due<T>(&self, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let due = items.enumerate().filter(|&(step, _)| self.is_due(step));
        due.inspect(|&(step, _)| self.step.set(step as u32)).map(|(_, item)| item)
    }

    pub fn is_due(&self, step: usize) -> bool {
        self.stale_steps.is_none_or(|steps| steps.binary_search(&(step as u32)).is_ok())
    }

    pub fn is_repeated(&self) -> bool {
        self.stale_steps.is_some()
    }

    fn record(&self, node: Node, parts: Parts) {
        let (mut reads, read) = (self.reads.borrow_mut(), Read { node, parts, step: self.step.get() });
        if !reads.iter().rev().take(2).any(|&it| it == read) {
            reads.push(read);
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
        // The call graph is built here, not by a worker while the others wait.
        let mut agenda = Agenda::new(rayon::join(|| self.levels(), || self.calls()).0);
        wanted.iter().for_each(|&unit| _ = agenda.want(Node::Unit(unit)));
        while let Some(round) = agenda.next_round() {
            let compute = |job| self.compute(analysis, job, &summaries);
            let outcomes: Vec<_> = round.par_iter().with_min_len(4).map(compute).collect();
            // All reads are recorded first, since a node of this round may have read what another has changed.
            for (job, (_, reads)) in round.iter().zip(&outcomes) {
                agenda.record(job.task, reads);
            }
            for (job, (change, _)) in round.iter().zip(outcomes) {
                match change {
                    Change::None => {}
                    Change::Failed => agenda.forget_progress(job.task),
                    Change::Unit(unit, summary, parts)
                        if parts == Parts::NONE || agenda.announce_change(job.task, parts) =>
                    {
                        summaries.units[unit.as_u32() as usize] = summary;
                    }
                    Change::Unit(unit, ..) => self.fail(unit, S::DOING, "its summary does not converge"),
                    Change::Virtual(call, summary) => {
                        agenda.announce_change(job.task, Parts::ALL);
                        summaries.virtuals.insert(call, summary);
                    }
                }
            }
        }
        summaries
    }

    fn compute<S: Summarize>(
        &self,
        analysis: &S,
        job: &Job,
        summaries: &Summaries<S::Unit, S::Virtual>,
    ) -> (Change<S>, Vec<Read>) {
        let known = Known { stale_steps: job.stale_steps.as_deref(), ..summaries.known() };
        let change = match job.node {
            Node::Unit(unit) => match self.guarded(unit, S::DOING, || analysis.unit(unit, &known)) {
                None => Change::Failed,
                Some(summary) if summary == *summaries.unit(unit) => Change::None,
                Some(summary) => {
                    let parts = analysis.changed_parts(unit, summaries.unit(unit), &summary);
                    Change::Unit(unit, summary, parts)
                }
            },
            Node::Virtual(call) => match analysis.join(call, &known) {
                summary if summary == *summaries.virtual_call(call) => Change::None,
                summary => Change::Virtual(call, summary),
            },
        };
        (change, known.reads.into_inner())
    }
}

enum Change<S: Summarize> {
    None,
    Failed,
    Unit(UnitId, S::Unit, Parts),
    Virtual(Virtual, S::Virtual),
}
