//! Method calls (JLS 15.12), and what all invocations share.

use prfjc_syntax::{
    Name,
    ast::{self, CallId, CallKind, ExprId, ExprKind, Ident, MethodRefId, NewId, VarId},
};

use super::{
    Attributor,
    agenda::{Agenda, Entry},
    name::Qualifier,
    operand::Operand,
    overload::{Choice, param_at},
};
use crate::{Invocation, Meaning, Member, MethodId, Receiver, Type, infer::Callee, members::Methods};

/// Where an invocation is entered once its types are known.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Call(ExprId, CallId),
    New(ExprId, NewId),
    MethodRef(MethodRefId),
    EnumConstant(VarId, Option<ast::ClassId>),
    SuperCall(MethodId),
}

/// The methods or constructors that one use chooses from.
#[derive(Clone)]
pub(super) struct Overloads {
    pub callee: Callee,
    pub methods: Methods,
    /// That of an instance method.
    pub receiver: Receiver,
}

impl Attributor<'_> {
    pub(super) fn call(&mut self, expr: ExprId, id: CallId) -> Operand {
        let (program, call) = (self.program, &self.ast[id]);
        if call.kind != CallKind::Method {
            return self.constructor_call(expr, id);
        }
        if let Some(ty) = self.builtin_call(expr, call) {
            return Operand::Value(ty, Some(expr));
        }
        let (mut overloads, searched) = match call.target {
            Some(target) => {
                let qualifier = self.target(target);
                (self.members(target, qualifier, call.name.name), Some(qualifier.ty()))
            }
            None => {
                let (methods, class) = self.frame.scope.methods_named(call.name.name);
                let callee = Callee::on(class.map_or(program.known.object, |class| program.this_type(class)));
                (Overloads { callee, methods, receiver: class.map_or(Receiver::None, Receiver::Implicit) }, None)
            }
        };
        overloads.callee.type_args = self.type_arguments(call.type_args);
        let args = self.arguments(call.args);
        let operand = self.resolve(&overloads, args, Slot::Call(expr, id), call.name, searched);
        operand.unwrap_or(Operand::Value(Type::ERROR, Some(expr)))
    }

    /// The methods that `target.name` or `target::name` may mean.
    pub(super) fn members(&self, target: ExprId, qualifier: Qualifier, name: Name) -> Overloads {
        let site = self.program.site(qualifier.ty());
        let receiver = match (self.ast[target].kind, self.bodies.meaning(target)) {
            (ExprKind::Super(_), Meaning::This(class)) => Receiver::Super(class),
            _ => Receiver::Explicit,
        };
        let mut methods = self.program.methods_of_type(site, name);
        self.keep_accessible(&mut methods, Some(site).filter(|_| receiver == Receiver::Explicit));
        Overloads { callee: Callee::on(site), methods, receiver }
    }

    /// Chooses and invokes, or else reports `name` and finishes the arguments with no target.
    pub(super) fn resolve(
        &mut self,
        overloads: &Overloads,
        args: Vec<Operand>,
        slot: Slot,
        name: Ident,
        site: Option<Type>,
    ) -> Option<Operand> {
        if let Some(choice) = self.choose(&overloads.callee, &overloads.methods, &args) {
            self.report_missing_in(Member::Method(choice.method), name.span);
            return Some(self.invoke(overloads, choice, args, slot));
        }
        self.report_no_choice(overloads, &args, name, site);
        args.into_iter().for_each(|arg| self.complete_with(arg, Type::ERROR));
        None
    }

    /// Gives the arguments their targets. Unless the result depends on a target of its own, that finishes the call.
    pub(super) fn invoke(&mut self, overloads: &Overloads, choice: Choice, args: Vec<Operand>, slot: Slot) -> Operand {
        let (program, Choice { method, is_varargs }) = (self.program, choice);
        let receiver = if program[method].is_static() { Receiver::None } else { overloads.receiver };
        let mut invocation = Invocation { is_varargs, receiver, ..self.solver.instantiate(&overloads.callee, method) };
        if program.is_signature_polymorphic(method) {
            invocation.is_varargs = false;
            invocation.params = args.iter().map(|arg| self.own_type(arg)).collect();
        }
        let (mut agenda, mut was_unchecked) = (Agenda::default(), false);
        for (index, arg) in args.into_iter().enumerate() {
            was_unchecked |=
                self.bind(arg, param_at(program, &invocation.params, index, invocation.is_varargs), &mut agenda);
        }
        self.advance(&mut agenda);
        let result = self.solver.apply(invocation.result);
        let expr = if let Slot::Call(expr, _) | Slot::New(expr, _) = slot { Some(expr) } else { None };
        if was_unchecked || program.is_proper(result) {
            self.complete(agenda);
            self.solver.solve_invocation(&mut invocation);
            // JLS 15.12.2.6 erases the declared result. Programs rely on javac, which erases the inferred one.
            if was_unchecked && (overloads.callee.is_diamond || !program[method].is_constructor()) {
                invocation.result = program.erasure(invocation.result);
            }
            let result = invocation.result;
            self.enter_invocation(slot, invocation);
            return Operand::Value(expr.map_or(result, |expr| self.bodies.type_of(expr)), expr);
        }
        agenda.entries.push(Entry::Invocation(slot, invocation));
        Operand::Generic(result, expr, Box::new(agenda))
    }

    /// The parameter type that an argument gives a signature-polymorphic method.
    fn own_type(&self, arg: &Operand) -> Type {
        match *arg {
            Operand::Value(Type::NULL, _) => self.program.known.void_box,
            Operand::Value(ty, _) => self.program.erasure(self.solver.apply(ty)),
            _ => self.program.known.object,
        }
    }

    pub(super) fn enter_invocation(&mut self, slot: Slot, invocation: Invocation) {
        match slot {
            Slot::Call(expr, call) => {
                self.bodies.expr_types[expr] =
                    if self.ast[call].kind == CallKind::Method { invocation.result } else { Type::VOID };
                self.bodies.calls[call] = Some(invocation);
            }
            Slot::New(expr, new) => {
                self.bodies.types[self.ast[new].ty] = invocation.result;
                let invocation = self.with_class_body(self.ast[new].body, invocation);
                self.bodies.expr_types[expr] = invocation.result;
                self.bodies.news[new] = Some(invocation);
            }
            Slot::MethodRef(method_ref) => self.bodies.method_refs[method_ref] = Some(invocation),
            Slot::EnumConstant(var, body) => {
                let invocation = self.with_class_body(body, invocation);
                self.bodies.enum_constants.insert(var, invocation);
            }
            Slot::SuperCall(constructor) => drop(self.bodies.super_calls.insert(constructor, invocation)),
        }
    }
}
