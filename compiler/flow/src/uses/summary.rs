//! What a callee does with its arguments: by its body, its known overrides, or its stub.

use prfjc_ghost::{Level, MethodSpec, ParamSpec, Runs, ThreadRole};
use prfjc_ir::FunctionRef;
use prfjc_resolve::{MethodId, TypeKind};
use smallvec::SmallVec;

use super::usage::{Fields, Usage, Use};
use crate::{Callee, Flow, Known, Slot, Target, Virtual};

/// The uses of a receiver, and then of each parameter.
#[derive(Default, PartialEq)]
pub(crate) struct Signature(SmallVec<[Usage; 2]>);

impl Signature {
    pub fn get(&self, slot: Slot) -> Usage {
        let index = if let Slot::Param(index) = slot { index + 1 } else { 0 };
        self.0.get(index).copied().unwrap_or_default()
    }
}

/// Reads the summaries of callees.
#[derive(Clone, Copy)]
pub(super) struct Summary<'a> {
    pub flow: &'a Flow<'a>,
    pub known: &'a Known<'a, Box<[Usage]>, Signature>,
}

impl Summary<'_> {
    pub fn argument(&self, callee: Callee, spec: &MethodSpec, slot: Slot) -> Usage {
        let (Callee::Exact(method) | Callee::Virtual(Virtual { method, .. })) = callee;
        let mut usage = self.of_method(method, spec, slot);
        if let Callee::Virtual(call) = callee {
            usage.join(self.known.virtual_call(call).get(slot));
        }
        usage.within(slot.spec(spec))
    }

    /// Without the method that the call names, whose stub may depend on the call.
    pub fn join_overrides(&self, call: Virtual) -> Signature {
        let flow = self.flow;
        let slots =
            || [Slot::Receiver].into_iter().chain((0..flow.program[call.method].arity as usize).map(Slot::Param));
        let mut signature = Signature(slots().map(|slot| self.known.previous_join(call).get(slot)).collect());
        for target in self.known.due(flow.calls().targets(flow.program, call).skip(1)) {
            for (slot, usage) in slots().zip(&mut signature.0) {
                usage.join(self.of_target(target, slot));
            }
        }
        signature
    }

    fn of_target(&self, target: Target, slot: Slot) -> Usage {
        match target {
            Target::Method(method) => {
                let spec = self.flow.ghosts.method(method);
                self.of_method(method, spec, slot).within(slot.spec(spec))
            }
            // What a closure keeps in `this`, it keeps in another object than the call's receiver.
            Target::Closure(closure) => match self.of_body(closure, slot) {
                usage if usage.uses.contains(Use::KEPT) => Usage { uses: usage.uses | Use::ESCAPES, ..usage },
                usage => usage,
            },
        }
    }

    pub fn of_method(&self, method: MethodId, spec: &MethodSpec, slot: Slot) -> Usage {
        // An overlay stands for the body, as it will when that is a class file.
        match self.flow.body(method).filter(|_| !spec.in_stub) {
            Some(body) => self.of_body(body, slot),
            None if !spec.in_stub && self.is_open(method) => Usage::default(),
            None => {
                let uses = self.of_library(method, spec, slot);
                let held_in = if uses.contains(Use::KEPT) { Fields::OF_LIBRARIES } else { Fields::NONE };
                Usage { uses, held_in, leaking: Fields::NONE }
            }
        }
    }

    /// It is abstract and in source, so that only its overrides tell what it does.
    fn is_open(&self, method: MethodId) -> bool {
        let method = &self.flow.program[method];
        method.is_abstract() && matches!(self.flow.level(method.class), Level::Plain | Level::Proved)
    }

    pub fn of_body(&self, body: FunctionRef, slot: Slot) -> Usage {
        let local = slot.local(&self.flow.code[body]);
        local.and_then(|local| self.known.unit(body.unit).get(local.as_u32() as usize).copied()).unwrap_or_default()
    }

    fn of_library(&self, method: MethodId, spec: &MethodSpec, slot: Slot) -> Use {
        let mut uses = match slot {
            Slot::Receiver => self.of_library_receiver(method, spec),
            Slot::Param(index) => self.of_library_param(method, spec, index),
        };
        if self.flow.result_is_view(method, spec, slot) {
            uses |= Use::VIEWED | Use::WRAPPED;
        }
        uses
    }

    fn is_trusted(&self, method: MethodId, spec: &MethodSpec) -> bool {
        spec.in_stub || self.flow.level(self.flow.program[method].class) == Level::Stubbed
    }

    fn of_library_receiver(&self, method: MethodId, spec: &MethodSpec) -> Use {
        let (flow, program) = (self.flow, self.flow.program);
        let class = flow.ghosts.class(program[method].class);
        let is_neutral =
            class.thread_safe || class.immutable || spec.lock.is_some() || program[method].is_constructor();
        let may_give_view = !self.is_trusted(method, spec) && !flow.is_immutable(program.signature(method).result);
        let mut uses = Use::empty();
        uses.set(Use::WRITTEN, !is_neutral);
        uses.set(Use::RETURNED, spec.returns_this);
        uses.set(Use::LOCKED, spec.lock.is_some_and(|role| role.takes_the_lock()));
        uses.set(Use::ESCAPES | Use::THREAD, spec.escapes || spec.thread == Some(ThreadRole::Starts));
        uses.set(Use::VIEWED | Use::WRAPPED, may_give_view);
        uses
    }

    fn of_library_param(&self, method: MethodId, spec: &MethodSpec, index: usize) -> Use {
        let (program, blank) = (self.flow.program, ParamSpec::default());
        let (signature, param) = (program.signature(method), spec.param(index).unwrap_or(&blank));
        let Some(&ty) = signature.params.get(index) else { return Use::ESCAPES | Use::WRITTEN };
        let is_variable = matches!(program.kind(ty), TypeKind::Variable(_));
        // With no receiver and no result that could hold them, the contents of a borrowed object have nowhere to go.
        let only_looks = || param.no_escape && program[method].is_static() && self.flow.is_immutable(signature.result);
        match param.runs {
            Some(Runs::Lazily) => Use::VIEWED,
            Some(_) if self.is_started_later(method) => Use::KEPT | Use::THREAD,
            Some(_) => Use::ESCAPES | Use::THREAD | Use::CONTENTS_LEAK,
            None if param.untouched && is_variable && ty == signature.result => Use::RETURNED,
            None if param.untouched || !param.calls.is_empty() => Use::empty(),
            None if is_variable && self.is_trusted(method, spec) => Use::ESCAPES,
            None if only_looks() => Use::WRITTEN,
            None => Use::ESCAPES | Use::WRITTEN | Use::CONTENTS_LEAK,
        }
    }

    /// It constructs a thread, which runs nothing until it is started.
    fn is_started_later(&self, method: MethodId) -> bool {
        let (flow, method) = (self.flow, &self.flow.program[method]);
        let starts = |&other: &MethodId| flow.ghosts.method(other).thread == Some(ThreadRole::Starts);
        method.is_constructor() && flow.program.methods(method.class).iter().any(starts)
    }
}
