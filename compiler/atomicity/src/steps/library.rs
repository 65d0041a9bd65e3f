//! The steps of calls into the JDK.
//!
//! A built-in stub gives the atomicity of a method's own work. To that comes what it does with plain objects, which is
//! a mover only if they are protected, and what the functions that it is given do.

use prfjc_ghost::{MethodSpec, ParamSpec, Runs, Update};
use prfjc_ir::{Call, InstId, Local, Op};
use prfjc_resolve::{ClassId, MethodId, Type, TypeKind};
use prfjc_syntax::ast::Flags;

use super::Stepper;
use crate::{
    Atomicity::{Atomic, Compound, Const, Mover},
    Truth,
    declared::effect_of,
    step::{Behaviour, Effect, Outcome, Step},
};

impl Stepper<'_> {
    /// `None` if the stubs do not say.
    pub(super) fn library(&self, inst: InstId, call: &Call) -> Option<Step> {
        let (flow, method) = (self.flow, &self.flow.program[call.method]);
        let is_exception = flow
            .program
            .class_of(flow.program.known.throwable)
            .is_some_and(|it| flow.program.is_subclass(method.class, it));
        if method.is_constructor() && is_exception {
            return Some(Behaviour::alike(Outcome::pure(Mover)).into());
        }
        let receiver = call.receiver.filter(|_| !method.is_constructor());
        let concurrent = receiver.and_then(|receiver| self.world.concurrent_class(self.paths, receiver));
        let class = concurrent.unwrap_or_else(|| flow.receiver_class(self.unit, call));
        let spec = flow.ghosts.method_on(class, call.method);
        let mut behaviour = Behaviour::alike(
            self.own_work(inst, call, class, &spec).filter(|_| flow.ghosts.has_built_in_stub(method.class))?,
        );
        let is_attempt =
            spec.update == Some(Update::Compares) && flow.program.signature(call.method).result == Type::BOOLEAN;
        let failure = Outcome::pure(behaviour.normal.effect.clone());
        let params = flow.program.signature(call.method).params.iter().zip(self.unit.list(&call.args));
        for (index, (&ty, &arg)) in params.enumerate() {
            let param = spec.param(index).cloned().unwrap_or_default();
            // A concurrent collection compares and hashes its keys as a part of its one step.
            if concurrent.is_none() || param.calls.is_empty() || spec.content_calls.is_empty() {
                behaviour.append(&self.argument(inst, ty, arg, &param));
            }
        }
        let test = is_attempt.then(|| self.test(inst, failure)).flatten();
        Some(Step { test, ..behaviour.into() })
    }

    fn own_work(&self, inst: InstId, call: &Call, class: ClassId, spec: &MethodSpec) -> Option<Outcome> {
        let (flow, method) = (self.flow, &self.flow.program[call.method]);
        let is_of_object = flow.program[method.class].erased == flow.program.known.object;
        if method.is_constructor() || method.is_static() && spec.unmodifiable {
            return Some(Outcome::pure(Mover));
        }
        // `Object`'s own methods touch nothing, but a class that is not in source may override them.
        let is_identity = is_of_object && (method.flags.contains(Flags::FINAL) || self.has_own_identity(class));
        let (declarer, written) = match &spec.atomicity {
            Some(own) => (method.class, own),
            None if is_identity => return Some(Outcome::pure(Mover)),
            None => self
                .world
                .library_default(class)
                .or_else(|| self.world.library_default(method.class).filter(|_| is_of_object))?,
        };
        let effect = effect_of(&written.atomicity, &|lock| {
            let object = call.receiver.map(|receiver| self.paths.spelling(receiver));
            let path = object.and_then(|object| self.paths.on_object(inst, object, declarer, lock));
            path.map_or(Truth::Unknown, |path| self.holds_at(inst, &self.world.locks.lock_named(self.paths, &path)))
        });
        let Some(receiver) = call.receiver else { return Some(Outcome::pure(effect)) };
        let is_write = !spec.receiver.no_write && !spec.is_pure;
        Some(self.on_receiver(inst, receiver, effect, Receiving { class, declarer, is_write, is_bulk: spec.is_bulk }))
    }

    /// Whether every instance has `Object`'s methods or overrides of them that are in source.
    fn has_own_identity(&self, class: ClassId) -> bool {
        let class = &self.flow.program[class];
        class.declaration.is_some() && !class.is_interface()
    }

    fn on_receiver(&self, inst: InstId, receiver: Local, effect: Effect, it: Receiving) -> Outcome {
        let (declarer, class) = (self.flow.ghosts.class(it.declarer), self.flow.ghosts.class(it.class));
        let is_stateless = class.immutable || self.flow.is_immutable(self.unit.locals[receiver].ty);
        if is_stateless {
            return Outcome::pure(effect);
        }
        if !declarer.thread_safe {
            let mut outcome = Outcome::pure(effect);
            outcome.append(&self.touch(inst, receiver, it.is_write));
            return outcome;
        }
        let effect = match (self.is_unshared(inst, receiver), it.is_bulk) {
            (true, _) => Mover.into(),
            (false, true) => effect.map(|step| if step == Atomic { Compound } else { step }),
            (false, false) => effect,
        };
        if it.is_write { Outcome::changing(effect, self.change_to(inst, receiver)) } else { Outcome::pure(effect) }
    }

    fn argument(&self, inst: InstId, declared: Type, arg: Local, param: &ParamSpec) -> Behaviour {
        let (program, nothing) = (self.flow.program, Behaviour::indivisible(Outcome::pure(Const)));
        let runs_now = param.runs.map_or(param.no_escape, |runs| runs == Runs::Lazily);
        if let Some(closure) = self.closure_in(arg) {
            return if runs_now { repeated(&self.closure(inst, closure)) } else { nothing };
        }
        if !param.calls.is_empty() {
            return self.described(inst, arg, &param.calls);
        }
        let is_element = matches!(program.kind(declared), TypeKind::Variable(_));
        if is_element || param.untouched || self.flow.is_immutable(self.unit.locals[arg].ty) {
            return nothing;
        }
        match self.flow.ghosts.is_function(declared) {
            true if runs_now && !self.is_library_constant(arg) => Behaviour::anything(),
            true => nothing,
            false => Behaviour::alike(self.touch(inst, arg, !param.no_write)),
        }
    }

    /// Such as `Comparator.naturalOrder()`.
    fn is_library_constant(&self, local: Local) -> bool {
        let made = self.unit.definition(self.paths.source(local)).and_then(Op::call);
        made.is_some_and(|call| self.flow.ghosts.method(call.method).unmodifiable)
    }

    /// Calls of `toString`, `equals` and their like on an argument, or on each of a variable number of them.
    fn described(&self, inst: InstId, arg: Local, methods: &[MethodId]) -> Behaviour {
        let (flow, mut all) = (self.flow, Behaviour::indivisible(Outcome::pure(Const)));
        let objects = match self.unit.definition(arg) {
            Some(Op::NewArray { elements, .. }) => self.unit.list(elements),
            _ => std::slice::from_ref(&arg),
        };
        for &object in objects.iter().filter(|&&object| !flow.is_immutable(self.unit.locals[object].ty)) {
            let site = flow.program.class_of(self.unit.locals[object].ty);
            let is_in_source = site.is_some_and(|site| self.has_own_identity(site));
            let mut one =
                Behaviour::alike(if is_in_source { Outcome::pure(Mover) } else { self.touch(inst, object, false) });
            for &method in methods {
                let Some(site) = site.filter(|&site| flow.program.is_subclass(site, flow.program[method].class)) else {
                    continue;
                };
                one.join(&self.overrides_on(inst, object, method, site));
            }
            all.append(&one);
        }
        all
    }
}

/// How a method uses its receiver.
#[derive(Clone, Copy)]
struct Receiving {
    /// The receiver's class, and the one above it whose stub gives the atomicity.
    class: ClassId,
    declarer: ClassId,
    is_write: bool,
    is_bulk: bool,
}

/// Any number of runs.
fn repeated(once: &Behaviour) -> Behaviour {
    let rounds = Outcome { effect: once.normal.effect.repeated(), ..once.normal.clone() };
    let mut thrown = rounds.clone();
    thrown.append(&once.thrown);
    Behaviour { normal: rounds, thrown, waits: once.waits.clone() }
}
