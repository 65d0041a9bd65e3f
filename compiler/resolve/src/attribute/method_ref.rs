//! Method references (JLS 15.13, 18.2.1).

use prfjc_syntax::{
    Name,
    ast::{ExprId, MethodRefId},
};

use super::{
    Attributor,
    agenda::{Agenda, Entry},
    call::{Overloads, Slot},
    name::Qualifier,
    operand::{Context, Operand},
    overload::{Choice, Rigor, accepts_count},
};
use crate::{Member, MethodId, Receiver, Type, infer::Callee, members::Methods};

pub(super) struct MethodRef {
    pub expr: ExprId,
    id: MethodRefId,
    pub qualifier: Qualifier,
    pub overloads: Overloads,
    form: Form,
    /// Its one method and that method's types are known without a target (JLS 15.13.1).
    pub is_exact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// `value::m`, `super::m` and `C::new`, which pass all parameters on as arguments.
    Direct,
    /// `C::m`, which is a static method, or an instance method of the first parameter.
    OfType,
    /// `T[]::new`
    Array,
}

/// One way to read a method reference for some parameter types.
struct Reading<'a> {
    overloads: Overloads,
    args: &'a [Type],
}

fn values(types: &[Type]) -> Vec<Operand> {
    types.iter().map(|&ty| Operand::Value(ty, None)).collect()
}

impl Attributor<'_> {
    pub(super) fn method_ref(&mut self, expr: ExprId, id: MethodRefId) -> Operand {
        let (program, node) = (self.program, &self.ast[id]);
        let qualifier = self.target(node.target);
        let is_raw = matches!(qualifier, Qualifier::Type(ty) if program.is_raw(ty));
        let (form, mut overloads) = match (node.name.name, qualifier) {
            (Name::INIT, _) => {
                let form = if program.element_type(qualifier.ty()).is_some() { Form::Array } else { Form::Direct };
                (form, self.constructors(qualifier.ty(), false))
            }
            (name, Qualifier::Type(_)) => (Form::OfType, self.members(node.target, qualifier, name)),
            (name, _) => (Form::Direct, self.members(node.target, qualifier, name)),
        };
        if is_raw && form == Form::Direct {
            self.infer_class_arguments(&mut overloads.callee, None);
        }
        overloads.callee.type_args = self.type_arguments(node.type_args);
        let is_plain = |method: MethodId| !program[method].is_varargs && program[method].type_params.is_empty();
        let is_exact = form == Form::Array || !is_raw && matches!(overloads.methods[..], [only] if is_plain(only));
        Operand::MethodRef(Box::new(MethodRef { expr, id, qualifier, overloads, form, is_exact }))
    }

    pub(super) fn method_ref_fits(&mut self, method_ref: &MethodRef, target: Type) -> bool {
        let program = self.program;
        let Some(function) = program.function_type(target) else { return false };
        let (params, overloads) = (&function.params[..], &method_ref.overloads);
        let takes_receiver = |method: MethodId| method_ref.form == Form::OfType && !program[method].is_static();
        let has_arity = |&method: &MethodId| {
            params
                .len()
                .checked_sub(takes_receiver(method).into())
                .is_some_and(|count| accepts_count(program, method, count))
        };
        let (wanted, result) = match overloads.methods[..] {
            _ if method_ref.form == Form::Array => (vec![Type::INT], method_ref.qualifier.ty()),
            [] => return true,
            [only] if method_ref.is_exact => {
                let invocation = self.solver.instantiate(&overloads.callee, only);
                let receiver = takes_receiver(only).then_some(method_ref.qualifier.ty());
                if receiver.is_some() && params.first().is_some_and(|first| first.is_primitive()) {
                    return false;
                }
                (receiver.into_iter().chain(invocation.params).collect(), invocation.result)
            }
            _ => return overloads.methods.iter().any(has_arity),
        };
        params.len() == wanted.len()
            && params.iter().zip(wanted).all(|(&param, wanted)| self.value_fits(param, None, wanted, Context::Loose))
            && (function.result == Type::VOID || self.value_fits(result, None, function.result, Context::Loose))
    }

    /// The parameter types of `target` are proper by now, unless the reference is exact.
    pub(super) fn bind_method_ref(&mut self, method_ref: &MethodRef, target: Type, agenda: &mut Agenda) {
        let Some(function) = self.program.function_type(target) else { return self.solver.excuse(target) };
        if method_ref.is_exact && !self.method_ref_fits(method_ref, target) {
            self.solver.excuse(target);
        }
        if method_ref.form != Form::Array {
            let result = self.referenced_call(method_ref, &function.params);
            self.bind_result(result, function.result, agenda);
        }
        agenda.entries.push(Entry::MethodRef(method_ref.expr, method_ref.id, function));
    }

    fn referenced_call(&mut self, method_ref: &MethodRef, params: &[Type]) -> Operand {
        let readings = self.readings(method_ref, params);
        let chosen = [Rigor::Exact, Rigor::Erased].into_iter().find_map(|rigor| {
            readings.iter().find_map(|reading| Some((reading, self.choose_referenced(method_ref, reading, rigor)?)))
        });
        let Some((reading, choice)) = chosen else {
            let (name, site) = (self.ast[method_ref.id].name, method_ref.qualifier.ty());
            self.report_no_choice(&method_ref.overloads, &values(params), name, Some(site));
            return Operand::Value(Type::ERROR, None);
        };
        self.report_missing_in(Member::Method(choice.method), self.ast[method_ref.id].name.span);
        self.invoke(&reading.overloads, choice, values(reading.args), Slot::MethodRef(method_ref.id))
    }

    fn choose_referenced(&mut self, method_ref: &MethodRef, reading: &Reading<'_>, rigor: Rigor) -> Option<Choice> {
        let (Overloads { callee, methods, .. }, args) = (&reading.overloads, values(reading.args));
        if method_ref.is_exact {
            let method = methods.iter().copied().find(|&method| accepts_count(self.program, method, args.len()))?;
            return Some(Choice { method, is_varargs: false });
        }
        self.choose_by(callee, methods, &args, &[rigor])
    }

    /// JLS 15.13.1. Where both searches of `C::m` succeed and javac accepts that, it is the instance method.
    fn readings<'a>(&self, method_ref: &MethodRef, params: &'a [Type]) -> Vec<Reading<'a>> {
        let (program, all) = (self.program, &method_ref.overloads);
        if method_ref.form != Form::OfType {
            return vec![Reading { overloads: all.clone(), args: params }];
        }
        let (statics, instance): (Methods, Methods) =
            all.methods.iter().copied().partition(|&method| program[method].is_static());
        let named = method_ref.qualifier.ty();
        let is_receiver = |first: Type| {
            method_ref.is_exact || program.is_subtype(first, program.erasure(named)) || program.is_incomplete(first)
        };
        let unbound = params.split_first().filter(|&(&first, _)| is_receiver(first)).map(|(&first, args)| {
            // A raw `C` takes its arguments from the receiver.
            let class = program.class_of(named).filter(|_| program.is_raw(named));
            let site = class.and_then(|class| program.as_super(program.site(first), class)).unwrap_or(all.callee.site);
            let callee = Callee { site, ..all.callee.clone() };
            Reading { overloads: Overloads { callee, methods: instance, receiver: Receiver::FirstArgument }, args }
        });
        unbound
            .into_iter()
            .chain([Reading { overloads: Overloads { methods: statics, ..all.clone() }, args: params }])
            .collect()
    }
}
