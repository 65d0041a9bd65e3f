//! Which of several methods or constructors a call means (JLS 15.12.2).

use super::{
    Attributor,
    operand::{Context, Operand},
};
use crate::{MethodId, Program, Type, infer::Callee, members::Methods};

#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub method: MethodId,
    pub is_varargs: bool,
}

/// How arguments are held against parameters.
#[derive(Clone, Copy)]
pub(super) enum Rigor {
    /// The three phases of the JLS.
    Exact,
    /// By erased types alone. What fails only for its type arguments is a type error, which is left to javac.
    Erased,
}

/// The parameter type for the argument at `index`.
pub(super) fn param_at(program: &Program, params: &[Type], index: usize, is_varargs: bool) -> Type {
    match params.split_last() {
        Some((&last, fixed)) if is_varargs && index >= fixed.len() => program.element_type(last).unwrap_or(Type::ERROR),
        _ => params.get(index).copied().unwrap_or(Type::ERROR),
    }
}

pub(super) fn accepts_count(program: &Program, method: MethodId, count: usize) -> bool {
    let arity = program[method].arity as usize;
    arity == count || program[method].is_varargs && count + 1 >= arity
}

impl Attributor<'_> {
    /// Leaves out what the current class may not use (JLS 6.6), unless that is all. `site` limits protected access.
    pub(super) fn keep_accessible(&self, methods: &mut Methods, site: Option<Type>) {
        let program = self.program;
        let is_accessible = |method: MethodId| {
            program.is_accessible(program[method].flags, program[method].class, self.frame.class, site)
        };
        if methods.len() > 1 && methods.iter().any(|&method| is_accessible(method)) {
            methods.retain(|&mut method| is_accessible(method));
        }
    }

    pub(super) fn choose(&mut self, callee: &Callee, methods: &[MethodId], args: &[Operand]) -> Option<Choice> {
        let program = self.program;
        let methods: Methods =
            methods.iter().copied().filter(|&method| accepts_count(program, method, args.len())).collect();
        let rigors: &[Rigor] = match methods[..] {
            [only] if !program[only].is_varargs => &[Rigor::Erased],
            _ => &[Rigor::Exact, Rigor::Erased],
        };
        self.choose_by(callee, &methods, args, rigors)
    }

    /// By the first rigor under which any method is applicable.
    pub(super) fn choose_by(
        &mut self,
        callee: &Callee,
        methods: &[MethodId],
        args: &[Operand],
        rigors: &[Rigor],
    ) -> Option<Choice> {
        let (applicable, is_varargs) =
            rigors.iter().find_map(|&rigor| self.applicable(callee, methods, args, rigor))?;
        if applicable.len() > 1 && args.iter().any(|arg| matches!(arg, Operand::Value(Type::ERROR, _))) {
            // It fits them all, so any choice would be a guess.
            return None;
        }
        Some(Choice { method: self.most_specific(callee, &applicable, args, is_varargs)?, is_varargs })
    }

    /// The methods of the first phase that has any, and whether that is the phase of variable arity.
    fn applicable(
        &mut self,
        callee: &Callee,
        methods: &[MethodId],
        args: &[Operand],
        rigor: Rigor,
    ) -> Option<(Methods, bool)> {
        let program = self.program;
        let phases = [(Context::Strict, false), (Context::Loose, false), (Context::Loose, true)];
        let phases = if matches!(rigor, Rigor::Exact) { &phases[..] } else { &phases[1..] };
        phases.iter().find_map(|&(context, is_varargs)| {
            let is_applicable = |&method: &MethodId| {
                let has_arity = match is_varargs {
                    true => program[method].is_varargs && accepts_count(program, method, args.len()),
                    false => program[method].arity as usize == args.len(),
                };
                has_arity
                    && match rigor {
                        Rigor::Exact => self.is_applicable(callee, Choice { method, is_varargs }, args, context),
                        Rigor::Erased => self.is_applicable_erased(Choice { method, is_varargs }, args),
                    }
            };
            let applicable: Methods = methods.iter().copied().filter(is_applicable).collect();
            (!applicable.is_empty()).then_some((applicable, is_varargs))
        })
    }

    fn is_applicable(&mut self, callee: &Callee, choice: Choice, args: &[Operand], context: Context) -> bool {
        let program = self.program;
        let type_params = program[choice.method].type_params.len();
        if type_params != 0 && !callee.type_args.is_empty() && callee.type_args.len() != type_params {
            return false;
        }
        let mark = self.solver.mark();
        let params = self.solver.instantiate(callee, choice.method).params;
        let mut args = args.iter().enumerate();
        let fits =
            args.all(|(index, arg)| self.fits(arg, param_at(program, &params, index, choice.is_varargs), context));
        self.solver.roll_back(mark);
        fits
    }

    fn is_applicable_erased(&mut self, choice: Choice, args: &[Operand]) -> bool {
        let program = self.program;
        args.iter().enumerate().all(|(index, arg)| {
            let param =
                program.erasure(param_at(program, &program.signature(choice.method).params, index, choice.is_varargs));
            match *arg {
                Operand::Value(ty, _) => {
                    self.solver.constrain(|solver| solver.compatible(ty, param)) || program.is_incomplete(ty)
                }
                _ => !arg.is_functional() || param.is_reference(),
            }
        })
    }
}
