//! What proved code takes on trust about explicit locks: that each one keeps all other threads out.

use prfjc_diagnostics::{Assumption, AssumptionKind};
use prfjc_flow::dataflow::Point;
use prfjc_ghost::Step;
use prfjc_ir::{InstId, Local, Op};

use super::{Checker, Findings};
use crate::{Hold, LockKind};

impl Checker<'_> {
    /// A class that implements a lock is proved free of races, but not to be a lock.
    pub(super) fn trust_own_lock(&self, found: &mut Findings) {
        let Some(method) = self.method().filter(|&it| self.locksets.role(it).is_some_and(|role| role.takes_the_lock()))
        else {
            return;
        };
        let location = self.locksets.flow.code[self.function].span.in_file(self.paths().unit.file);
        let message = format!("`{}` is taken to keep other threads out", self.locksets.method_name(method));
        found.assumptions.push(Assumption { location, kind: AssumptionKind::Holds, message });
    }

    /// A read half has the type `Lock`, so code that is given one cannot tell that it is shared.
    pub(super) fn trust_read_half(&self, inst: InstId, found: &mut Findings) {
        let (locksets, paths) = (self.locksets, self.paths());
        let it = &paths.unit.insts[inst];
        let is_lock = |value: &Local| locksets.lock_kind(paths.unit.locals[*value].ty) == LockKind::Explicit;
        let Some(value) = it.target.filter(|_| matches!(it.op, Op::Read(_) | Op::Call(_))).filter(is_lock) else {
            return;
        };
        let lock = locksets.lock_named(paths, &paths.spelling(value));
        if lock.kind == Hold::Shared && self.loses_its_name(value) {
            let message = || format!("{} is passed on, and is taken not to be used for writing", self.describe(&lock));
            self.assume(inst, AssumptionKind::UncheckedCast, message, found);
        }
    }

    fn loses_its_name(&self, value: Local) -> bool {
        let (locksets, paths) = (self.locksets, self.paths());
        paths.users(value).iter().any(|&user| {
            let Point::Inst(inst) = user else { return true };
            match (self.copy_at(user, value), &paths.unit.insts[inst].op) {
                (Some(copy), _) => self.loses_its_name(copy),
                (None, Op::Write(place, _)) => {
                    place.field().and_then(|it| locksets.origin_of(Step::Field(it))).is_none()
                }
                (None, op) => op.call().is_none_or(|call| call.receiver != Some(value)),
            }
        })
    }
}
