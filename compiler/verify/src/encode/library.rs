//! Calls of code that is not verified. Its stub, if it has one, stands for its contract.

use prfjc_diagnostics::{Code, Span};
use prfjc_ghost::{Level, LockRole, ParamSpec, Runs, ThreadRole, WaitsOn};
use prfjc_ir::{Call, Local, Op};
use prfjc_resolve::{MethodId, Type};
use prfjc_syntax::ast::ClassKind;

use super::{
    Encoder, Value,
    heap::{Cause, Change, Key},
};
use crate::smt;

pub struct Input {
    pub local: Local,
    need: Need,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Nothing,
    Read,
    Write,
    /// The library keeps it, or runs it on another thread.
    Take,
    /// The library may call verified methods on it, and would not prove their preconditions.
    Callback,
}

impl Input {
    pub fn is_lent(&self) -> bool {
        matches!(self.need, Need::Write | Need::Take)
    }
}

impl Encoder<'_> {
    /// Whether any thread may use a value of this type with no access.
    fn is_free(&self, ty: Type) -> bool {
        let (program, model) = (self.program, self.model);
        let Some(class) = program.class_of(ty) else { return ty.is_primitive() || ty == Type::NULL };
        let spec = model.ghosts.class(class);
        spec.level == Level::Stubbed && (spec.immutable || spec.thread_safe)
            || program.is_subtype(program[class].erased, program.known.throwable)
            || program[class].kind == ClassKind::Enum && model.is_verified(class)
    }

    /// Whether it may be an object of a verified class that overrides a method of other code.
    fn has_callbacks(&self, ty: Type) -> bool {
        let (program, model) = (self.program, self.model);
        let overrides = |&method: &MethodId| {
            program.overridden_methods(method).iter().any(|&it| !model.is_verified(program[it].class))
        };
        model.possible_classes(ty).into_iter().any(|class| program.methods(class).iter().any(overrides))
    }

    /// Whether the elements are all free, if it is an array whose elements the library calls.
    fn has_free_elements(&self, array: Local) -> bool {
        let unit = self.body.unit;
        match unit.definition(array) {
            Some(Op::NewArray { lengths, elements, .. })
                if lengths.is_empty() && unit.locals[array].variable().is_none() =>
            {
                unit.list(elements)
                    .iter()
                    .all(|&it| self.is_free(unit.locals[it].ty) && !self.has_callbacks(unit.locals[it].ty))
            }
            _ => self
                .program
                .element_type(unit.locals[array].ty)
                .is_none_or(|it| self.is_free(it) && !self.has_callbacks(it)),
        }
    }

    fn need_of(&self, local: Local, spec: &ParamSpec, declared: Option<Type>) -> Need {
        let ty = self.body.unit.locals[local].ty;
        let is_verified = self.program.class_of(ty).is_some_and(|class| self.model.is_verified(class));
        match spec.runs {
            Some(Runs::ElsewhereOnce) if declared.is_some_and(|it| self.model.is_task_type(it)) => Need::Take,
            _ if spec.untouched => Need::Nothing,
            _ if self.has_callbacks(ty) || !spec.calls.is_empty() && !self.has_free_elements(local) => Need::Callback,
            _ if is_verified || self.is_free(ty) => Need::Nothing,
            _ if declared.is_some() && (spec.wrapped || !spec.no_escape && spec.calls.is_empty()) => Need::Take,
            _ if spec.no_write => Need::Read,
            _ => Need::Write,
        }
    }

    pub(super) fn library_inputs(&self, call: &Call) -> Vec<Input> {
        let (spec, blank) = (self.model.ghosts.method(call.method), ParamSpec::default());
        let receiver = call.receiver.filter(|_| !self.program[call.method].is_constructor());
        if spec.lock.is_some() {
            return receiver.map(|local| Input { local, need: Need::Nothing }).into_iter().collect();
        }
        let receiver = receiver.map(|local| Input { local, need: self.need_of(local, &spec.receiver, None) });
        let args = self.body.unit.list(&call.args).iter().zip(&self.program.signature(call.method).params).enumerate();
        let args = args.map(|(index, (&local, &ty))| {
            let need = self.need_of(local, spec.param(index).unwrap_or(&blank), Some(ty));
            Input { local, need }
        });
        receiver.into_iter().chain(args).collect()
    }

    pub(super) fn library_call(&mut self, call: &Call, ty: Type, span: Span) -> Option<Value> {
        let (program, spec) = (self.program, self.model.ghosts.method(call.method));
        let (receiver, args) = (call.receiver.map(|it| self.operand(it)), self.arguments(call));
        let repacked = match (spec.lock, &receiver) {
            (None, _) => self.lend_inputs(call, span),
            (Some(LockRole::Waits(WaitsOn::Monitor)), Some(monitor)) => self.wait(monitor, span),
            (Some(LockRole::Signals(WaitsOn::Monitor)), Some(monitor)) => {
                self.prove_locked(monitor, span);
                return None;
            }
            _ => {
                self.unsupported(self.location(span), "a lock that is not a monitor");
                return None;
            }
        };
        if spec.thread == Some(ThreadRole::Joins) {
            let message = "the thread may hold a lock while it waits for another to end: `join` needs `no_locks()`";
            self.prove(&self.holds_no_locks(), Code::Precondition, span, message.to_owned());
        }
        self.note_trust(call.method, span);
        repacked.iter().for_each(|object| self.supply_unpack(object, span));
        self.may_throw(program.throws(call.method), false, span, |_| {});

        let ty = Some(self.result_type(call, ty)).filter(|&it| it != Type::VOID)?;
        let inputs: Vec<_> = receiver.iter().chain(&args).cloned().collect();
        let known = receiver.filter(|_| spec.returns_this).or_else(|| self.pure_call(call.method, &inputs, ty));
        Some(known.unwrap_or_else(|| self.library_result(call.method, ty)))
    }

    fn note_trust(&mut self, method: MethodId, span: Span) {
        let (program, own) = (self.program, self.program.top_level(self.body.function.class));
        if self.model.ghosts.class(program[method].class).level != Level::Stubbed {
            let name = program.method_name(method);
            self.trust(
                self.location(span),
                format!("`{name}` has no contract, and is trusted to use only what it is given"),
            );
        }
        if let Some(location) =
            program.class_location(own).filter(|_| program[program[method].class].erased != program.known.object)
        {
            let name = program.short_class_name(own);
            self.trust(
                location,
                format!("the libraries that `{name}` calls are trusted to throw only what they declare"),
            );
        }
    }

    /// Gives the objects whose supplied `unpack` it has undone.
    fn lend_inputs(&mut self, call: &Call, span: Span) -> Vec<Value> {
        let (program, spec) = (self.program, self.model.ghosts.method(call.method));
        let callee = program.method_with_parameters(call.method);
        let is_thread_safe = self.model.ghosts.class(program[call.method].class).thread_safe;
        if spec.requires.iter().flatten().next().is_some() && is_thread_safe {
            self.unsupported(self.location(span), &format!("a call of `{callee}`, whose stub requires a lock,"));
        }
        let inputs: Vec<_> =
            self.library_inputs(call).into_iter().map(|it| (self.operand(it.local), it.need)).collect();
        let taken: Vec<_> = inputs.iter().filter(|it| it.1 == Need::Take).map(|it| it.0.clone()).collect();
        let repacked = self.pack_for_call(&taken, span);
        let mut changes = Vec::new();
        for (value, need) in inputs.iter().filter(|it| it.1 != Need::Nothing) {
            self.prove_need(value, *need, &callee, span);
            if *need != Need::Read {
                self.note_change(value, None, span);
                changes.push(Change { object: Some(value.term.clone()), key: None });
            }
        }
        if !changes.is_empty() {
            self.havoc(Cause::Interference, changes);
        }
        taken.iter().for_each(|object| self.set(Key::Writable, &object.term, smt::FALSE));
        repacked
    }

    fn prove_need(&mut self, value: &Value, need: Need, callee: &str, span: Span) {
        self.describe(value);
        let (has_it, state) = match need {
            Need::Nothing => return,
            Need::Read => (self.is_readable(&value.term), "readable"),
            Need::Write => (self.get(Key::Writable, &value.term), "writable"),
            Need::Take => (self.is_finished(value), "writable, packed and unshared"),
            Need::Callback => {
                let what = format!(
                    "passing `{}` to `{callee}`, which may call methods of it that have contracts,",
                    value.name
                );
                return self.unsupported(self.location(span), &what);
            }
        };
        let message = format!("the precondition of `{callee}` may not hold: `{}` must be {state}", value.name);
        self.prove(&smt::implies(&smt::non_null(&value.term), &has_it), Code::Precondition, span, message);
    }

    /// It may be null, unless the stub says otherwise or it comes from a method of `String`.
    fn library_result(&mut self, method: MethodId, ty: Type) -> Value {
        let (class, ghosts) = (self.program[method].class, self.model.ghosts);
        let is_total = self.program[class].erased == self.program.known.string && ty == self.program.known.string;
        if !ty.is_reference() || !ghosts.method(method).usable && !is_total {
            self.allow_allocation();
            return self.unknown(ty);
        }
        let result = self.some_object(ty);
        if !self.is_free(ty) {
            let is_other = smt::or([Key::Viewed, Key::Immutable, Key::Shared].map(|key| self.get(key, &result.term)));
            self.assume(&smt::not(&is_other));
            self.set(Key::Writable, &result.term, smt::TRUE);
        }
        result
    }
}
