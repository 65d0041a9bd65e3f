//! The steps of a unit's check, and what they have found so far.

use prfjc_ir::{FunctionId, InstId, MoveSource, Op, Place};
use prfjc_resolve::FieldId;

use super::{Checker, Verdict};
use crate::{
    infer::Site,
    problem::{Problem, Trust},
};

/// The rules for a unit as a whole. They follow the steps of its instructions, and those of its functions follow them.
const PASSES: [fn(&mut Checker<'_>); 6] = [
    |checker| checker.check_holdings(),
    |checker| checker.check_crossings(),
    |checker| checker.check_written_types(),
    |checker| checker.check_copies(),
    |checker| checker.check_moves(),
    |checker| checker.check_thrown_causes(),
];

/// For what is found from the results of all steps, and so has to be found again whenever those grow.
const LENT_FIELDS: usize = usize::MAX - 1;
const OWN_EFFECTS: usize = usize::MAX;

/// What is kept of a unit between its checks, each finding with the number of its step.
#[derive(Default)]
pub struct Progress {
    pub problems: Vec<(usize, Problem)>,
    pub trusted: Vec<(usize, (Site, Trust))>,
    /// The instructions that may empty a field or an element, in order; with `None`, any of them.
    pub emptied: Vec<(InstId, Option<Option<FieldId>>)>,
}

impl Progress {
    pub fn note_emptied(&mut self, inst: InstId, place: Option<Option<FieldId>>) {
        let end = self.emptied.partition_point(|it| it.0 <= inst);
        if !self.emptied[..end].iter().rev().take_while(|it| it.0 == inst).any(|it| it.1 == place) {
            self.emptied.insert(end, (inst, place));
        }
    }

    fn forget(&mut self, is_outdated: impl Fn(usize) -> bool) {
        self.problems.retain(|&(step, _)| !is_outdated(step));
        self.trusted.retain(|&(step, _)| !is_outdated(step));
    }

    pub fn into_verdict(self) -> Verdict {
        Verdict { problems: in_order(self.problems), trusted: in_order(self.trusted) }
    }
}

fn in_order<T>(mut found: Vec<(usize, T)>) -> Vec<T> {
    found.sort_by_key(|&(step, _)| step);
    found.into_iter().map(|(_, it)| it).collect()
}

impl Checker<'_> {
    pub(super) fn check(&mut self) {
        let (unit, known, emptied) = (self.unit, self.known, self.progress.emptied.len());
        let (first_pass, first_function) = (unit.insts.len(), unit.insts.len() + PASSES.len());
        let gathering = first_function + unit.functions.len();
        self.progress.forget(|step| step < LENT_FIELDS && known.is_due(step));
        if !known.is_repeated() {
            unit.functions.keys().for_each(|function| self.record_declared(function));
        }
        let mut is_gathering_due = false;
        for step in known.due_steps(gathering + 1) {
            self.step = step;
            match step {
                _ if step < first_pass => self.check_inst(InstId::from_u32(step as u32)),
                _ if step < first_function => PASSES[step - first_pass](self),
                _ if step < gathering => self.check_function(FunctionId::from_u32((step - first_function) as u32)),
                _ => is_gathering_due = true,
            }
        }
        if self.progress.emptied.len() > emptied {
            self.repeat(LENT_FIELDS);
            self.check_lent_fields();
        }
        let previous = known.previous(self.roots.paths.id);
        if self.summaries.iter().any(|(function, it)| it.at_calls.len() > previous[function].at_calls.len()) {
            self.repeat(OWN_EFFECTS);
            for function in unit.functions.keys() {
                self.check_entry_point(function);
                self.promote(function);
            }
        }
        if is_gathering_due {
            self.step = gathering;
            unit.functions.keys().for_each(|function| self.gather_class_wide(function));
        }
    }

    fn repeat(&mut self, step: usize) {
        self.progress.forget(|it| it == step);
        self.step = step;
    }

    fn check_inst(&mut self, id: InstId) {
        let inst = &self.unit.insts[id];
        match inst.op {
            Op::Read(place) => self.access(id, place, false),
            Op::Write(place, _) | Op::Move(MoveSource::Place(place)) => self.access(id, place, true),
            Op::CloneArray(array) => self.access(id, Place::Element { array, index: array }, false),
            Op::Call(ref call) => self.call(id, call, call.receiver),
            Op::New { ref call, .. } => self.call(id, call, inst.target),
            Op::Initialize { this, class } => self.initialize(id, this, class),
            _ => {}
        }
    }

    fn check_function(&mut self, function: FunctionId) {
        self.check_borrowed_params(function);
        self.check_own_lock(function);
        self.check_inherited_run(function);
    }
}
