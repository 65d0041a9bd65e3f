//! Lambdas (JLS 15.27, 18.2.1).

use std::cell::OnceCell;

use prfjc_syntax::ast::{ExprId, ExprKind, LambdaBody, LambdaId, UnaryOp};

use super::{
    Attributor, Returns,
    agenda::{Agenda, Entry},
    flow,
    operand::{Context, Operand},
};
use crate::{Function, Type, Types};

pub(super) struct Lambda {
    pub expr: ExprId,
    id: LambdaId,
    /// Set if the parameters have declared types, or there are none, so that the body needs no target.
    pub typed: Option<TypedBody>,
    shape: OnceCell<Shape>,
}

pub(super) struct TypedBody {
    params: Types,
    /// What it returns, or its expression.
    results: Vec<Operand>,
}

/// JLS 15.27.2
#[derive(Clone, Copy)]
struct Shape {
    may_be_void: bool,
    may_have_value: bool,
}

impl Lambda {
    /// None unless it is explicitly typed.
    pub fn results(&self) -> &[Operand] {
        self.typed.as_ref().map_or(&[], |typed| &typed.results)
    }
}

impl Attributor<'_> {
    pub(super) fn lambda(&mut self, expr: ExprId, id: LambdaId) -> Operand {
        let params: Option<Types> =
            self.ast[self.ast[id].params].iter().map(|&param| self.declared_type(param)).collect();
        let typed = params.map(|params| self.lambda_body(expr, id, params));
        Operand::Lambda(Box::new(Lambda { expr, id, typed, shape: OnceCell::new() }))
    }

    fn lambda_body(&mut self, expr: ExprId, id: LambdaId, params: Types) -> TypedBody {
        let (ast, lambda) = (self.ast, &self.ast[id]);
        for (index, &param) in ast[lambda.params].iter().enumerate() {
            self.declare(param, params.get(index).copied().unwrap_or(Type::ERROR), ast[expr].span);
        }
        let returns = self.apart(Returns::Collected(vec![]), |this| match lambda.body {
            LambdaBody::Expr(body) => this.returned(body),
            LambdaBody::Block(body) => this.statement(body),
        });
        TypedBody { params, results: if let Returns::Collected(results) = returns { results } else { vec![] } }
    }

    fn shape(&self, id: LambdaId) -> Shape {
        match self.ast[id].body {
            LambdaBody::Expr(body) => {
                let is_statement = match self.ast[body].kind {
                    ExprKind::Unary { op, .. } => {
                        matches!(op, UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc | UnaryOp::PostDec)
                    }
                    kind => matches!(kind, ExprKind::Call(_) | ExprKind::New(_) | ExprKind::Assign { .. }),
                };
                Shape { may_be_void: is_statement, may_have_value: true }
            }
            LambdaBody::Block(body) => {
                let endings = flow::endings(self.ast, body);
                let may_have_value = endings.returns_value || !endings.completes && !endings.returns_nothing;
                Shape { may_be_void: !endings.returns_value, may_have_value }
            }
        }
    }

    pub(super) fn lambda_fits(&mut self, lambda: &Lambda, target: Type) -> bool {
        let Some(function) = self.lambda_function(lambda, target) else { return false };
        let shape = *lambda.shape.get_or_init(|| self.shape(lambda.id));
        let is_void = function.result == Type::VOID;
        function.params.len() == self.ast[lambda.id].params.len()
            && if is_void { shape.may_be_void } else { shape.may_have_value }
            && lambda.typed.as_ref().is_none_or(|typed| {
                self.declared_params_fit(typed, &function, target)
                    && (is_void
                        || typed.results.iter().all(|result| self.fits(result, function.result, Context::Assignment)))
            })
    }

    fn lambda_function(&mut self, lambda: &Lambda, target: Type) -> Option<Function> {
        match &lambda.typed {
            Some(typed) if !typed.params.is_empty() => self.solver.function_with_params(target, &typed.params),
            _ => self.program.function_type(target),
        }
    }

    fn declared_params_fit(&mut self, typed: &TypedBody, function: &Function, target: Type) -> bool {
        let is_inferred = self.program.has_wildcard_args(target);
        typed.params.is_empty()
            || self.solver.constrain(|solver| {
                solver.all_same(&typed.params, &function.params)
                    && (!is_inferred || solver.subtype(function.target, target))
            })
    }

    /// The parameter types of `target` are proper by now, unless the lambda declares its own.
    pub(super) fn bind_lambda(&mut self, lambda: Lambda, target: Type, agenda: &mut Agenda) {
        let function = self.lambda_function(&lambda, target);
        match (&function, &lambda.typed) {
            (None, _) => self.solver.excuse(target),
            (Some(function), Some(typed)) => drop(self.declared_params_fit(typed, function, target)),
            (Some(_), None) => {}
        }
        let params = || function.as_ref().map(|function| function.params.clone()).unwrap_or_default();
        let body = lambda.typed.unwrap_or_else(|| self.lambda_body(lambda.expr, lambda.id, params()));
        let result_type = function.as_ref().map_or(Type::ERROR, |function| function.result);
        agenda.entries.extend(function.map(|function| Entry::Lambda(lambda.expr, lambda.id, function)));
        body.results.into_iter().for_each(|result| self.bind_result(result, result_type, agenda));
    }

    /// What a function gives, which is dropped if its result type is `void`.
    pub(super) fn bind_result(&mut self, result: Operand, result_type: Type, agenda: &mut Agenda) {
        if result_type == Type::VOID {
            self.stand_alone(result);
        } else {
            self.bind(result, result_type, agenda);
        }
    }
}
