//! When and where a lambda, or a method of an anonymous class, runs.

use prfjc_flow::dataflow::Point;
use prfjc_ghost::Runs;
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Op};
use prfjc_resolve::Nesting;

use crate::{
    Locksets,
    fate::{Fate, Tracker},
};

/// The instructions are those of the function's own unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Only during calls of the function that makes it, on the same thread. `call` is the first of them; for a stream,
    /// the one that consumes it. It starts with the locks that all of them hold.
    Now { call: InstId },
    /// It is stored or returned, so it may run at any time.
    Later,
    /// `call` hands it to other threads, by itself or through the callee's body. For a `fork` it is that instruction.
    Elsewhere { call: InstId, runs: Runs },
}

impl Locksets<'_> {
    /// For a closure, a `fork` body, or a method of an anonymous class. Any other function runs [`Schedule::Later`].
    pub fn schedule(&self, function: FunctionRef) -> Schedule {
        let fate = self.fate(function);
        match (fate.elsewhere, fate.stored, fate.runs.first()) {
            (Some((call, runs)), ..) => Schedule::Elsewhere { call, runs },
            (None, None, Some(run)) => Schedule::Now { call: run.call },
            _ => Schedule::Later,
        }
    }

    /// The first place that keeps a function for later, also if it is handed to another thread too.
    pub fn stored_at(&self, function: FunctionRef) -> Option<Point> {
        self.fate(function).stored
    }

    pub(crate) fn fate(&self, function: FunctionRef) -> Fate {
        Tracker::new(self).of_function(self.flow.paths(function.unit), function.function)
    }

    /// The instruction that makes the closure, starts the `fork`, or creates the anonymous object.
    pub fn creation_of(&self, FunctionRef { unit, function }: FunctionRef) -> Option<InstId> {
        let (program, unit) = (self.flow.program, &self.flow.code[unit]);
        let data = &unit.functions[function];
        let is_member = !matches!(data.kind, FunctionKind::Closure | FunctionKind::Fork);
        if is_member && (program[data.class].nesting != Nesting::Anonymous || data.this.is_none()) {
            return None;
        }
        // It is the last such instruction before the function's own, since a `finally` block has several copies.
        let start = unit.blocks[data.blocks[0]].insts.start;
        (0..start).rev().map(InstId::from_u32).find(|&inst| match &unit.insts[inst].op {
            Op::Closure { function: made, .. } | Op::Fork { function: made, .. } => *made == function,
            Op::New { call, .. } => is_member && program[call.method].class == data.class,
            _ => false,
        })
    }
}
