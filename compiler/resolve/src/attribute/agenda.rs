//! Gives operands their targets for good, and finishes the inference that they are part of (JLS 18.5.2).

use prfjc_syntax::ast::{ExprId, LambdaId, MethodRefId};

use super::{
    Attributor,
    call::Slot,
    operand::{Context, Operand},
};
use crate::{Function, Invocation, Type};

/// What is left to do for a poly expression and all that is nested in it.
#[derive(Default)]
pub(super) struct Agenda {
    /// Lambdas and method references with their targets, from left to right.
    waiting: Vec<(Operand, Type)>,
    /// Table entries that still have inference variables. A choice comes before its results.
    pub entries: Vec<Entry>,
}

pub(super) enum Entry {
    Invocation(Slot, Invocation),
    Lambda(ExprId, LambdaId, Function),
    MethodRef(ExprId, MethodRefId, Function),
    /// With its target.
    Choice(ExprId, Type, Vec<ExprId>),
}

impl Agenda {
    fn append(&mut self, mut other: Self) {
        self.waiting.append(&mut other.waiting);
        self.entries.append(&mut other.entries);
    }
}

impl Attributor<'_> {
    /// Finishes an operand that has no target, and gives its type.
    pub(super) fn stand_alone(&mut self, operand: Operand) -> Type {
        match operand {
            Operand::Value(ty, _) => ty,
            Operand::Generic(ty, expr, agenda) => {
                self.complete(*agenda);
                expr.map_or_else(|| self.solver.solve(ty), |expr| self.bodies.type_of(expr))
            }
            Operand::Choice(expr, results) => {
                let typed = |result: Operand| {
                    let expr = result.expr();
                    (crate::deep(|| self.stand_alone(result)), expr)
                };
                let results: Vec<_> = results.into_iter().map(typed).collect();
                self.bodies.expr_types[expr] = self.common_type(&results);
                self.bodies.expr_types[expr]
            }
            Operand::Lambda(_) | Operand::MethodRef(_) => {
                self.complete_with(operand, Type::ERROR);
                Type::ERROR
            }
        }
    }

    pub(super) fn complete_with(&mut self, operand: Operand, target: Type) {
        let mut agenda = Agenda::default();
        self.bind(operand, target, &mut agenda);
        self.complete(agenda);
    }

    /// Gives an operand its target, and tells whether that took an unchecked conversion. If it does not fit, that is
    /// left to javac.
    pub(super) fn bind(&mut self, operand: Operand, target: Type, agenda: &mut Agenda) -> bool {
        match operand {
            Operand::Value(ty, expr) => self.bind_value(ty, expr, target),
            Operand::Generic(ty, _, nested) => {
                agenda.append(*nested);
                self.bind_value(ty, None, target)
            }
            Operand::Choice(expr, results) => {
                agenda.entries.push(Entry::Choice(expr, target, results.iter().filter_map(Operand::expr).collect()));
                let bind = |was_unchecked, result| crate::deep(|| self.bind(result, target, agenda)) | was_unchecked;
                results.into_iter().fold(false, bind)
            }
            Operand::Lambda(_) | Operand::MethodRef(_) => {
                agenda.waiting.push((operand, target));
                false
            }
        }
    }

    fn bind_value(&mut self, ty: Type, expr: Option<ExprId>, target: Type) -> bool {
        if self.value_fits(ty, expr, target, Context::Assignment) {
            return self.solver.was_unchecked;
        }
        self.solver.excuse(target);
        false
    }

    /// Attributes the lambdas and method references that wait for no inference variable.
    pub(super) fn advance(&mut self, agenda: &mut Agenda) {
        let mut stuck = vec![];
        while !agenda.waiting.is_empty() {
            for (operand, target) in std::mem::take(&mut agenda.waiting) {
                if self.inputs(&operand, target).is_empty() {
                    self.implement(operand, target, agenda);
                } else {
                    stuck.push((operand, target));
                }
            }
        }
        agenda.waiting = stuck;
    }

    pub(super) fn complete(&mut self, mut agenda: Agenda) {
        self.advance(&mut agenda);
        while !agenda.waiting.is_empty() {
            let (operand, target) = &agenda.waiting[self.least_dependent(&agenda.waiting)];
            let inputs = self.inputs(operand, *target);
            self.solver.solve_variables(&inputs);
            self.advance(&mut agenda);
        }
        agenda.entries.into_iter().rev().for_each(|entry| self.enter(entry));
    }

    fn implement(&mut self, operand: Operand, target: Type, agenda: &mut Agenda) {
        let target = self.solver.apply(target);
        match operand {
            Operand::Lambda(lambda) => crate::deep(|| self.bind_lambda(*lambda, target, agenda)),
            Operand::MethodRef(method_ref) => self.bind_method_ref(&method_ref, target, agenda),
            _ => {}
        }
    }

    /// The input variables, which have to be solved before the operand can be attributed (JLS 18.5.2.2).
    fn inputs(&self, operand: &Operand, target: Type) -> Vec<u32> {
        let target = self.solver.apply(target);
        let needs_params = match operand {
            Operand::Lambda(lambda) => lambda.typed.is_none(),
            Operand::MethodRef(method_ref) => !method_ref.is_exact,
            _ => false,
        };
        let mut open = Vec::from_iter(target.as_inference());
        if needs_params && !self.program.is_proper(target) {
            let params = self.program.function_type(target).into_iter().flat_map(|function| function.params);
            params.for_each(|param| self.solver.collect_open(param, &mut open));
        }
        open
    }

    /// The first operand whose input variables no other one's result may tell about, or else the first of all.
    fn least_dependent(&self, waiting: &[(Operand, Type)]) -> usize {
        if waiting.len() == 1 {
            return 0;
        }
        let outputs = |&(_, target): &(Operand, Type)| {
            let mut open = vec![];
            if let Some(function) = self.program.function_type(self.solver.apply(target)) {
                self.solver.collect_open(function.result, &mut open);
            }
            open
        };
        let outputs: Vec<_> = waiting.iter().map(outputs).collect();
        let is_independent = |&index: &usize| {
            let needed = self.solver.with_dependencies(self.inputs(&waiting[index].0, waiting[index].1));
            (0..waiting.len())
                .all(|other| other == index || !outputs[other].iter().any(|output| needed.contains(output)))
        };
        (0..waiting.len()).find(is_independent).unwrap_or(0)
    }

    fn enter(&mut self, entry: Entry) {
        match entry {
            Entry::Invocation(slot, mut invocation) => {
                self.solver.solve_invocation(&mut invocation);
                self.enter_invocation(slot, invocation);
            }
            Entry::Lambda(expr, id, function) => {
                self.bodies.lambda_functions[id] = Some(self.solve_function(expr, function))
            }
            Entry::MethodRef(expr, id, function) => {
                self.bodies.method_ref_functions[id] = Some(self.solve_function(expr, function));
            }
            Entry::Choice(expr, target, results) => {
                // The JLS says the target; the one type that all results have tells the checkers more.
                let mut types = results.iter().map(|&result| self.bodies.type_of(result));
                let first = types.clone().find(|&ty| ty != Type::NULL);
                let only =
                    first.filter(|&first| types.all(|ty| ty == first || ty == Type::NULL && first.is_reference()));
                self.bodies.expr_types[expr] = only.unwrap_or_else(|| self.solver.solve(target));
            }
        }
    }

    fn solve_function(&mut self, expr: ExprId, mut function: Function) -> Function {
        function.target = self.solver.solve(function.target);
        function.result = self.solver.solve(function.result);
        self.solver.solve_all(&mut function.params);
        self.bodies.expr_types[expr] = function.target;
        function
    }
}
