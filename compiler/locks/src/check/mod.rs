//! The checks of guards, lock clauses and explicit locks, at every level.

mod access;
mod aliases;
mod calls;
mod declarations;
mod escape;
mod finality;
mod leak;
mod need;
mod trust;
mod wording;

use std::cell::OnceCell;

use prfjc_diagnostics::{Assumption, AssumptionKind, Diagnostic, Severity};
use prfjc_flow::{InstRef, Paths};
use prfjc_ir::{FunctionId, FunctionRef, InstId, MoveSource, Op, UnitId};
use prfjc_resolve::Program;

use self::finality::LockedField;
use crate::{Locksets, entry::Entry};

#[derive(Debug, Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    /// Reported field by field, when all units have been seen.
    locked_fields: Vec<LockedField>,
}

/// Checks all code and declarations. What is left to the owner rules is said by [`Locksets::checks_requirement`] and
/// [`Locksets::checks_guard`].
pub fn check(locksets: &Locksets<'_>) -> Findings {
    let mut all = Findings::default();
    for found in locksets.flow.each_unit("checking locks", |unit| check_unit(locksets, unit)) {
        all.diagnostics.extend(found.diagnostics);
        all.assumptions.extend(found.assumptions);
        all.locked_fields.extend(found.locked_fields);
    }
    declarations::check(locksets, &mut all);
    finality::check_fields(locksets, &mut all);
    all
}

fn check_unit(locksets: &Locksets<'_>, unit: UnitId) -> Vec<Findings> {
    let (flow, mut found) = (locksets.flow, Findings::default());
    for function in flow.code[unit].functions.keys() {
        let function = FunctionRef { unit, function };
        let is_proved = flow.is_proved(flow.code[function].class);
        let checker = Checker { locksets, program: flow.program, function, is_proved, entry: OnceCell::new() };
        checker.run(&mut found);
    }
    // The copies of a `finally` block each have the same faults, and `x++` is both a write and a read.
    found.diagnostics.reverse();
    found.diagnostics.sort_by_key(|it| (it.location, it.code));
    found.diagnostics.dedup_by_key(|it| (it.location, it.code));
    found.assumptions.sort();
    found.assumptions.dedup();
    let is_empty = found.diagnostics.is_empty() && found.assumptions.is_empty() && found.locked_fields.is_empty();
    if is_empty { Vec::new() } else { vec![found] }
}

/// Checks one function.
struct Checker<'a> {
    locksets: &'a Locksets<'a>,
    program: &'a Program,
    function: FunctionRef,
    is_proved: bool,
    entry: OnceCell<Entry>,
}

impl<'a> Checker<'a> {
    fn run(&self, found: &mut Findings) {
        let unit = &self.locksets.flow.code[self.function.unit];
        let (mut has_lock_calls, mut reads_guarded) = (false, false);
        for inst in unit.insts_of(self.id()) {
            match unit.insts[inst].op {
                Op::Read(place) => reads_guarded |= self.check_access(inst, place, false, found),
                Op::Write(place, _) | Op::Move(MoveSource::Place(place)) => {
                    _ = self.check_access(inst, place, true, found)
                }
                Op::Call(ref call) | Op::New { ref call, .. } => {
                    has_lock_calls |= self.locksets.has_events(call);
                    self.check_call(inst, call, found);
                }
                Op::MonitorEnter(monitor) => {
                    self.check_final(inst, &self.locksets.monitor_of(self.paths(), monitor), found)
                }
                Op::Holds(ref path) => {
                    self.assume(
                        inst,
                        AssumptionKind::Holds,
                        || format!("`{}` is taken to be held", self.name(path)),
                        found,
                    );
                }
                _ => {}
            }
        }
        if self.is_proved {
            self.trust_own_lock(found);
            unit.insts_of(self.id()).for_each(|inst| self.trust_read_half(inst, found));
        }
        self.check_leaks(has_lock_calls, found);
        if reads_guarded {
            self.check_aliases(found);
        }
    }

    /// Only proved code makes a promise that could rest on something.
    fn assume(&self, inst: InstId, kind: AssumptionKind, message: impl FnOnce() -> String, found: &mut Findings) {
        if self.is_proved {
            found.assumptions.push(Assumption { location: self.paths().unit.location(inst), kind, message: message() });
        }
    }

    fn id(&self) -> FunctionId {
        self.function.function
    }

    fn paths(&self) -> Paths<'a> {
        self.locksets.flow.paths(self.function.unit)
    }

    fn at(&self, inst: InstId) -> InstRef {
        InstRef { unit: self.function.unit, inst }
    }

    fn entry(&self) -> &Entry {
        self.entry.get_or_init(|| self.locksets.entry(self.function))
    }

    fn state_at(&self, inst: InstId) -> Entry {
        self.locksets.state_at(self.at(inst), self.entry().clone())
    }

    fn symbol(&self) -> String {
        self.locksets.flow.symbol(self.function)
    }
}

/// For what no annotation has promised.
fn severity(is_proved: bool) -> Severity {
    if is_proved { Severity::Error } else { Severity::Warning }
}
