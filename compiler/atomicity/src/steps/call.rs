//! The steps of calls: the callee's behaviour, restated in what the caller knows.

use prfjc_flow::{Callee, Virtual};
use prfjc_ghost::Level;
use prfjc_ir::{Call, FunctionId, FunctionRef, InstId, Local, Op, Path, Root};
use prfjc_resolve::{ClassId, MethodId};

use super::Stepper;
use crate::{
    Atomicity::{Compound, Mover},
    Truth,
    step::{Behaviour, Change, Condition, Outcome, Reason, Step},
    summary::of_body,
};

/// What the roots of a callee's paths are at a call.
#[derive(Clone, Copy)]
enum Binding<'a> {
    Method {
        receiver: Option<Local>,
        class: ClassId,
        args: &'a [Local],
    },
    /// A closure of this unit, which shares its names. Its arguments are not known.
    Closure,
}

impl Stepper<'_> {
    pub(super) fn call(&self, inst: InstId, call: &Call) -> Step {
        let mut step = self.callee(inst, call);
        if matches!(self.unit.insts[inst].op, Op::New { .. }) {
            let mut allocation = Behaviour::indivisible(Outcome::pure(Mover));
            allocation.append(&step.behaviour);
            step.behaviour = allocation;
        }
        let events = self.world.locks.events(self.at(inst));
        step.behaviour.normal.changes.extend(events.into_iter().filter_map(|event| self.lock_change(inst, event)));
        if let Some(lock) = self.held_and_awaited(inst, &step.behaviour.waits) {
            step.behaviour.join(&Behaviour::alike(Outcome::pure(Compound)));
            step.reason = Reason::CalleeWaits(lock);
        }
        step
    }

    fn callee(&self, inst: InstId, call: &Call) -> Step {
        let (flow, method) = (self.flow, &self.flow.program[call.method]);
        if let Some(closure) = call.receiver.and_then(|it| self.closure_in(it)).filter(|_| method.is_abstract()) {
            return self.closure(inst, closure).into();
        }
        let receiver = call.receiver.or(self.unit.insts[inst].target.filter(|_| method.is_constructor()));
        let binding = Binding::Method { receiver, class: method.class, args: self.unit.list(&call.args) };
        let is_made_here = receiver.is_some_and(|it| self.is_library_object(it));
        let overrides = match flow.calls().callee(flow, self.unit, call) {
            Callee::Virtual(virtual_call) if !is_made_here => Some(self.known.virtual_call(virtual_call)),
            _ => None,
        };
        let is_abstract_source =
            method.is_abstract() && !matches!(flow.level(method.class), Level::Stubbed | Level::Unknown);
        let mut step = match self.world.of_method(call.method, self.known) {
            Some(own) => Step::from(self.restate(inst, binding, &own)),
            None if is_abstract_source && overrides.is_some() => Behaviour::default().into(),
            None => self
                .library(inst, call)
                .unwrap_or(Step { reason: Reason::UnknownCallee, ..Behaviour::anything().into() }),
        };
        if let Some(overrides) = overrides {
            self.add_overrides(&mut step, call, self.restate(inst, binding, overrides));
        }
        step
    }

    /// The overrides are held to what is declared, so only the rest is taken from them.
    fn add_overrides(&self, step: &mut Step, call: &Call, mut overrides: Behaviour) {
        if self.world.declared(call.method).is_some() {
            (overrides.normal.effect, overrides.thrown.effect) = Default::default();
        }
        if self.world.is_declared_pure(call.method) {
            overrides.normal.changes.clear();
        }
        step.test.iter_mut().for_each(|test| test.failure.join(&overrides.normal));
        step.behaviour.join(&overrides);
    }

    /// Whether the object is known to be of a library's class, so that no override in source can run.
    fn is_library_object(&self, local: Local) -> bool {
        let made = self.unit.definition(self.paths.source(local));
        matches!(made, Some(Op::New { call, .. }) if self.flow.level(self.flow.program[call.method].class) == Level::Stubbed)
    }

    /// What the source does for a library's call of `method` on `object`, whose class is `site` or below it.
    pub(super) fn overrides_on(&self, inst: InstId, object: Local, method: MethodId, site: ClassId) -> Behaviour {
        let program = self.flow.program;
        let method = program.implementation(site, method).unwrap_or(method);
        let binding = Binding::Method { receiver: Some(object), class: program[method].class, args: &[] };
        self.restate(inst, binding, self.known.virtual_call(Virtual { method, site }))
    }

    pub(super) fn initializers(&self, inst: InstId, this: Local, class: ClassId) -> Behaviour {
        let Some(body) = self.flow.code.instance_init(class) else { return Behaviour::anything() };
        self.restate(inst, Binding::Method { receiver: Some(this), class, args: &[] }, &of_body(self.known, body))
    }

    pub(super) fn closure_in(&self, local: Local) -> Option<FunctionId> {
        if let Op::Closure { function, .. } = self.unit.definition(self.paths.source(local))? {
            Some(*function)
        } else {
            None
        }
    }

    /// One run of a closure of this unit, at `inst`.
    pub(super) fn closure(&self, inst: InstId, function: FunctionId) -> Behaviour {
        self.restate(inst, Binding::Closure, &of_body(self.known, FunctionRef { function, ..self.function }))
    }

    /// The local that holds what the callee calls `root`.
    fn bound(&self, binding: Binding<'_>, root: Root) -> Option<Local> {
        match (binding, root) {
            (Binding::Method { receiver, class, .. }, Root::This(own)) if own == class => receiver,
            (Binding::Method { args, .. }, Root::Param(index)) => args.get(index as usize).copied(),
            (Binding::Closure, Root::Local(local)) => Some(local),
            (Binding::Closure, Root::This(class)) => {
                self.paths.this(self.function.function).filter(|_| class == self.flow.code[self.function].class)
            }
            _ => None,
        }
    }

    fn bound_path(&self, inst: InstId, binding: Binding<'_>, path: &Path) -> Option<Path> {
        match (self.bound(binding, path.root), binding, path.root) {
            (Some(local), ..) => path.rebase(self.paths.spelling(local)),
            (None, Binding::Closure, Root::Param(_)) => None,
            (None, Binding::Closure, _) => Some(*path),
            (None, Binding::Method { .. }, Root::Param(_)) => None,
            (None, Binding::Method { .. }, _) => self.paths.at_call(inst, &path.map_local(|_| None)?),
        }
    }

    fn restate(&self, inst: InstId, binding: Binding<'_>, behaviour: &Behaviour) -> Behaviour {
        let truth = |condition| match condition {
            Condition::Holds(path, kind) => self
                .bound_path(inst, binding, &path)
                .map_or(Truth::Unknown, |path| self.holds_at(inst, &self.world.locks.lock_as(self.paths, &path, kind))),
            Condition::Protects { object, for_writing } => {
                self.bound(binding, object).map_or(Truth::Unknown, |local| self.protects(inst, local, for_writing))
            }
        };
        let has_events = !self.world.locks.events(self.at(inst)).is_empty();
        let restate = |outcome: &Outcome| {
            let mut restated = Outcome::pure(outcome.effect.substitute(truth));
            for &change in &outcome.changes {
                match change {
                    Change::Given(object) => {
                        restated.add(self.bound(binding, object).map_or(Change::Shared, |it| self.change_to(inst, it)))
                    }
                    Change::Lock { .. } if has_events => {}
                    _ => restated.add(Change::Shared),
                }
            }
            restated
        };
        Behaviour {
            normal: restate(&behaviour.normal),
            thrown: restate(&behaviour.thrown),
            waits: behaviour.waits.clone(),
        }
    }
}
