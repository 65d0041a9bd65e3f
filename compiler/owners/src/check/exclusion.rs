//! Locks that may not keep other threads out: an error where that is plain, and else an assumption.

use prfjc_flow::Use;
use prfjc_ghost::{LockMode, LockRole, Root, Step};
use prfjc_ir::{Call, CallOrigin, FunctionId, FunctionKind, InstId, Op};
use prfjc_locks::LockKind;
use prfjc_syntax::Name;

use super::Checker;
use crate::{
    effect::{Effect, Subject},
    infer::Site,
    problem::{Deed, Kind, Trust},
    ty::Owner,
};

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

    /// What a `Lock` or a thread owns is not protected by its monitor, which is all that a more general type shows.
    pub(super) fn check_owner_arguments(&mut self, inst: InstId, call: &Call) {
        let (declared, program) = (self.declared, self.declared.program);
        let is_monitor = |ty| {
            let is_lent = |class| declared.is_proved(class) && declared.is_lent_to_its_thread(class);
            declared.locks.lock_kind(ty) == LockKind::Monitor && !program.class_of(ty).is_some_and(is_lent)
        };
        let params = &program.signature(call.method).params;
        for (index, (&value, &param)) in self.unit.list(&call.args).iter().zip(params.iter()).enumerate() {
            if !declared.is_summarized(call.method) || is_monitor(self.unit.locals[value].ty) || !is_monitor(param) {
                continue;
            }
            let signature = self.analysis.signatures.of(declared, call.method);
            let names_it = |owner: Owner| owner.object().and_then(|it| it.as_root()) == Some(Root::Param(index as u32));
            if signature.params.iter().any(|ty| ty.mentions(names_it)) {
                self.report(self.at(inst).site, Kind::OwnerAsMonitor { value });
            }
        }
    }

    /// A thread that locks itself starts with no lock, so it cannot inherit a `run` that is lent the thread's state.
    pub(super) fn check_inherited_run(&mut self, function: FunctionId) {
        let (declared, program, data) = (self.declared, self.declared.program, &self.unit.functions[function]);
        if !declared.constructs(data) || !declared.is_thread(data.class) || declared.is_lent_to_its_thread(data.class) {
            return;
        }
        let mut classes = std::iter::successors(Some(data.class), |&it| program.superclass(it));
        let run = classes
            .find_map(|it| program.declared_methods(it, Name::RUN).iter().copied().find(|&it| program[it].arity == 0));
        if let (Some(run), Some(value)) = (run.filter(|&it| declared.is_summarized(it)), data.this)
            && self
                .analysis
                .effects_of(data.class, run, self.known)
                .contains(Effect::Holds(Subject::receiver(program[run].class)))
        {
            let deed = Deed::Call { method: run, origin: CallOrigin::Implicit, cause: program.method_location(run) };
            let kind = Kind::Unprotected { inst: None, deed, operand: self.operand(value), is_write: false };
            self.report(Site { function, span: data.span }, kind);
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
