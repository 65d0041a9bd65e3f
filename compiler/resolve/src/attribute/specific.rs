//! The most specific of the applicable methods (JLS 15.12.2.5, 18.5.4).

use super::{Attributor, operand::Operand, overload::param_at};
use crate::{Function, MethodId, Type, infer::Callee, members::Methods};

impl Attributor<'_> {
    /// `None` if the call is ambiguous.
    pub(super) fn most_specific(
        &mut self,
        callee: &Callee,
        methods: &[MethodId],
        args: &[Operand],
        is_varargs: bool,
    ) -> Option<MethodId> {
        if let [only] = methods {
            return Some(*only);
        }
        let beats_all = |&one: &MethodId| {
            methods.iter().all(|&other| one == other || self.is_as_specific(callee, one, other, args, is_varargs))
        };
        let best: Methods = methods.iter().copied().filter(beats_all).collect();
        self.program.preferred_method(&best, callee.site)
    }

    fn is_as_specific(
        &mut self,
        callee: &Callee,
        one: MethodId,
        other: MethodId,
        args: &[Operand],
        is_varargs: bool,
    ) -> bool {
        let (program, mark) = (self.program, self.solver.mark());
        let ones = program.invocation(callee.site, one, &program.method_substitution(callee.site, one)).params;
        let others = self.solver.instantiate(&Callee { type_args: Default::default(), ..*callee }, other).params;
        let count = if is_varargs { args.len().max(ones.len()).max(others.len()) } else { args.len() };
        let holds = (0..count).all(|index| {
            let [one, other] = [&ones, &others].map(|params| param_at(program, params, index, is_varargs));
            match args.get(index) {
                Some(arg) => self.is_as_specific_for(arg, one, other),
                None => self.solver.constrain(|solver| solver.subtype(one, other)),
            }
        });
        self.solver.roll_back(mark);
        holds
    }

    fn is_as_specific_for(&mut self, arg: &Operand, one: Type, other: Type) -> bool {
        match self.unrelated_functions(one, other).filter(|_| arg.all(&mut has_known_params)) {
            Some((one, other)) => {
                self.solver.constrain(|solver| solver.all_same(&one.params, &other.params))
                    && arg
                        .all(&mut |function| crate::deep(|| self.has_better_result(function, one.result, other.result)))
            }
            None => self.solver.constrain(|solver| solver.subtype(one, other)),
        }
    }

    /// The function types of two functional interfaces of which neither extends the other.
    fn unrelated_functions(&self, one: Type, other: Type) -> Option<(Function, Function)> {
        let program = self.program;
        let (a, b) = (program.as_class(one)?.class, program.as_class(other)?.class);
        if !program[a].is_interface() || program.is_subclass(a, b) || program.is_subclass(b, a) {
            return None;
        }
        Some((program.function_type(one)?, program.function_type(other)?))
    }

    fn has_better_result(&mut self, function: &Operand, one: Type, other: Type) -> bool {
        if one == Type::VOID || other == Type::VOID {
            return other == Type::VOID;
        }
        let only_one_boxes = one.is_primitive() != other.is_primitive();
        match function {
            Operand::MethodRef(method_ref) if only_one_boxes => {
                let is_primitive = |&method: &MethodId| self.program.signature(method).result.is_primitive();
                method_ref.overloads.methods.first().is_some_and(is_primitive) == one.is_primitive()
            }
            Operand::Lambda(lambda) if !lambda.results().is_empty() => lambda.results().iter().all(|result| {
                if only_one_boxes {
                    matches!(result, Operand::Value(ty, _) if ty.is_primitive()) == one.is_primitive()
                } else {
                    self.is_as_specific_for(result, one, other)
                }
            }),
            _ => self.solver.constrain(|solver| solver.subtype(one, other)),
        }
    }
}

/// An explicitly typed lambda or an exact method reference.
fn has_known_params(operand: &Operand) -> bool {
    match operand {
        Operand::Lambda(lambda) => lambda.typed.is_some(),
        Operand::MethodRef(method_ref) => method_ref.is_exact,
        _ => false,
    }
}
