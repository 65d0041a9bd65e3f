//! Locks that may not keep other threads out, which the promise then has to assume that they do.

use prfjc_flow::Use;
use prfjc_ghost::{LockMode, LockRole, Root, Step};
use prfjc_ir::{Call, FunctionId, FunctionKind, InstId, Op};

use super::Checker;
use crate::{infer::Site, problem::Trust};

impl Checker<'_> {
    /// A read lock is known as one only by the name of its pair. Under any other it passes for an exclusive `Lock`.
    pub(super) fn check_read_lock(&mut self, inst: InstId, call: &Call) {
        let (declared, paths) = (self.declared, self.roots.paths);
        let (Some(LockRole::Half(LockMode::Shared)), Some(half), Some(pair)) =
            (declared.locks.role(call.method), self.unit.insts[inst].target, call.receiver)
        else {
            return;
        };
        let is_passed_on = |op: &Op| match op {
            Op::Call(call) | Op::New { call, .. } => {
                self.unit.list(&call.args).iter().any(|&it| paths.source(it) == half)
            }
            Op::Write(place, value) if paths.source(*value) == half => {
                paths.of(pair).is_none() || place.field().is_none_or(|field| !declared.program[field].is_final())
            }
            _ => false,
        };
        if declared.uses().local(paths.id, half).contains(Use::RETURNED)
            || self.unit.insts.values().any(|inst| is_passed_on(&inst.op))
        {
            self.trust(self.at(inst).site, Trust::ReadLock);
        }
    }

    pub(super) fn check_own_lock(&mut self, function: FunctionId) {
        let (declared, data) = (self.declared, &self.unit.functions[function]);
        let FunctionKind::Method(method) = data.kind else { return };
        let takes_lock =
            |&base: &_| matches!(declared.locks.role(base), Some(LockRole::Locks(_) | LockRole::TriesLock(_)));
        if declared.is_summarized(method) && declared.calls().overridden(method).iter().any(takes_lock) {
            self.trust(Site { function, span: data.span }, Trust::OwnLock(method));
        }
    }

    /// A call in a guard counts as final, which is plain only if the method makes nothing and reads only final fields.
    pub(super) fn check_guard_calls(&mut self, inst: InstId, field: prfjc_resolve::FieldId) {
        let (declared, spec) = (self.declared, self.declared.ghosts.field(field));
        let is_steady = |op: &Op| match op {
            Op::Read(place) => place.field().is_some_and(|field| declared.program[field].is_final()),
            op => op.call().is_none() && !matches!(op, Op::NewArray { .. }),
        };
        for guard in spec.guards.iter().chain(&spec.write_guards).chain(&spec.element_guards) {
            let steps = guard.path.steps().filter_map(|step| if let Step::Call(it) = step { Some(it) } else { None });
            let root = if let Root::StaticCall(it) = guard.path.root { Some(it) } else { None };
            for method in steps.chain(root).filter(|&it| declared.locks.role(it).is_none()) {
                let body = declared.code.method(method).filter(|_| !declared.calls().is_overridden(method));
                if !body.is_some_and(|body| declared.code[body.unit].insts.values().all(|it| is_steady(&it.op))) {
                    self.trust(self.at(inst).site, Trust::SameLock(method));
                }
            }
        }
    }
}
