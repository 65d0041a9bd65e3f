//! Calls of methods that need a lock.

use prfjc_diagnostics::{Code, Diagnostic, Severity};
use prfjc_flow::Slot;
use prfjc_ghost::{OwnerParam, Root, WrittenOwner};
use prfjc_ir::{Call, InstId, Path};
use prfjc_resolve::{Generic, MethodId};

use super::{Checker, Findings, need::Need, severity};
use crate::{Basis, Declared, Event, Hold, Lock, LockKind, Requirement, entry::Entry};

impl Checker<'_> {
    pub(super) fn check_call(&self, inst: InstId, call: &Call, found: &mut Findings) {
        let (locksets, class) = (self.locksets, self.locksets.flow.code[self.function].class);
        let contract = locksets.contract(call.method);
        // What a call releases is followed with the leaks, where a wrapper's name for the lock is known.
        let is_released = |item: &Requirement| contract.releases.iter().any(|it| it.path == item.path);
        for item in &contract.requires {
            if !is_released(item) && locksets.checks_requirement(class, call.method, &item.path) {
                self.check_requirement(inst, call, item, found);
            }
        }
        if !locksets.has_events(call) {
            return;
        }
        for event in locksets.events(self.at(inst)) {
            match event {
                Event::Wait(lock) | Event::Signal(lock) => self.check_wait(inst, call, lock, found),
                Event::Acquire(lock) | Event::TryAcquire(lock) | Event::Convert(lock) => {
                    self.check_final(inst, &lock, found)
                }
                Event::Test(lock) | Event::StartOptimistic(lock) if self.is_proved => {
                    self.check_final(inst, &lock, found)
                }
                _ => {}
            }
        }
    }

    pub(super) fn requirement_need(&self, inst: InstId, call: &Call, item: &Requirement) -> Need {
        let rename = |path: &Declared| match (self.paths().at_call(inst, path), path.root) {
            (None, Root::Owner(param)) => self.owner_argument(inst, call, param),
            (Some(_), Root::Owner(param)) if matches!(param.declarer, Generic::Method(_)) => {
                self.owner_argument(inst, call, param)
            }
            (renamed, _) => renamed,
        };
        let locksets = self.locksets;
        self.need(item.path, locksets.type_in(call.method, &item.path), locksets.needed_mode(call.method, item), rename)
    }

    fn check_requirement(&self, inst: InstId, call: &Call, item: &Requirement, found: &mut Findings) {
        let (need, here) = (self.requirement_need(inst, call, item), self.state_at(inst));
        let is_of_instance = match item.path.root {
            Root::This(class) => !self.is_proved || class == self.program[call.method].class,
            _ => false,
        };
        let is_unpublished = || {
            is_of_instance && self.locksets.keeps_constructing(self.at(inst), &here)
                || need.lock.is_some_and(|lock| !self.is_proved && here.excuses(self.locksets, &lock.path))
        };
        if !self.is_met(&need, &here) && !is_unpublished() {
            found.diagnostics.push(self.missing(inst, call.method, item, &need, &here));
        }
    }

    /// In plain code, the lock that the types of the receiver and arguments write for an owner parameter of the callee.
    fn owner_argument(&self, inst: InstId, call: &Call, param: OwnerParam) -> Option<Path> {
        let Generic::Method(method) = param.declarer else { return self.written_lock(inst, call.receiver?, param) };
        let (paths, spec) = (self.paths(), self.locksets.flow.ghosts.method(method));
        let given = call.written.and_then(|written| paths.unit.written[written].owners.get(param.index as usize));
        if let Some(WrittenOwner::Object(path)) = given {
            return paths.resolve(self.id(), path);
        }
        Slot::arguments(paths.unit, call).find_map(|(slot, arg)| {
            let index = slot.spec(spec)?.ty.owners.iter().position(|&it| it == WrittenOwner::Param(param))?;
            let declarer = Generic::Class(self.program.class_of(paths.unit.locals[arg].ty)?);
            self.written_lock(inst, arg, OwnerParam { declarer, index: index as u32 })
        })
    }

    pub(super) fn missing(
        &self,
        inst: InstId,
        callee: MethodId,
        item: &Requirement,
        need: &Need,
        here: &Entry,
    ) -> Diagnostic {
        let (program, location) = (self.program, self.paths().unit.location(inst));
        let name = self.locksets.method_name(callee);
        let message = format!("call of `{name}` without {}", self.describe_need(need));
        let severity = if item.basis == Basis::Asserted { severity(self.is_proved) } else { Severity::Error };
        let error = Diagnostic::new(severity, Code::MissingLock, location, message).with_symbol(self.symbol());
        let lock = self.locksets.item_name_in(callee, &item.path);
        let reason = match item.basis {
            Basis::Declared => format!("`{name}` requires `{lock}`"),
            Basis::Inherited(base) => {
                format!("it overrides `{}`, which requires `{lock}`", self.locksets.method_name(base))
            }
            Basis::Asserted => format!("`{name}` asserts that `{lock}` is held"),
        };
        let error = match item.location.or_else(|| program.method_location(callee)) {
            Some(location) => error.with_related(location, reason),
            None => error.with_note(format!("{reason}, as its library declares")),
        };
        self.explain(error, inst, need, here)
    }

    /// Any explicit lock passes for that of a condition whose origin cannot be seen: the wrong one causes no race.
    fn check_wait(&self, inst: InstId, call: &Call, lock: Option<Lock>, found: &mut Findings) {
        let (paths, here) = (self.paths(), self.state_at(inst));
        let Some(receiver) = call.receiver.map(|receiver| paths.spelling(receiver)) else { return };
        let ty = paths.type_of(&lock.map_or(receiver, |lock| lock.path));
        let item = Declared::new(Root::Class(self.program[call.method].class));
        let need = Need { item, kind: lock.map_or(Hold::Exclusive, |lock| lock.kind), lock, ty };
        if self.is_met(&need, &here) || lock.is_none() && here.held.iter().any(|held| held.kind == Hold::Exclusive) {
            return;
        }
        if !self.is_proved && self.is_on_behalf_of_callers(lock) {
            return;
        }
        let wanted = match lock {
            Some(_) => self.describe_need(&need),
            None => format!("the lock of the condition `{}`", self.name(&receiver)),
        };
        let message = format!("call of `{}` without {wanted}", self.program.text(self.program[call.method].name));
        let error = Diagnostic::new(severity(self.is_proved), Code::MissingLock, paths.unit.location(inst), message)
            .with_symbol(self.symbol())
            .with_note("without it, this call throws `IllegalMonitorStateException`");
        found.diagnostics.push(self.explain(error, inst, &need, &here));
    }

    /// Whether this method is itself one of a condition's, or its class is given a condition and has no lock of its own.
    fn is_on_behalf_of_callers(&self, lock: Option<Lock>) -> bool {
        let (locksets, program) = (self.locksets, self.program);
        let mut fields =
            program.enclosing_classes(locksets.flow.code[self.function].class).flat_map(|it| program.fields(it));
        self.method().is_some_and(|method| locksets.role(method).is_some())
            || lock.is_none() && fields.all(|&field| locksets.lock_kind(program.field_type(field)) == LockKind::Monitor)
    }
}
