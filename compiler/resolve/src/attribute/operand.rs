//! Expressions that wait for their target type (JLS 15.2), and whether one would fit a type (JLS 18.2.1).

use prfjc_syntax::ast::{ExprId, List};

use super::{Attributor, agenda::Agenda, lambda::Lambda, method_ref::MethodRef};
use crate::Type;

pub(super) enum Operand {
    /// An expression that stands alone. There is none for the parameters that a method reference passes on.
    Value(Type, Option<ExprId>),
    /// A generic call or diamond whose method is chosen. Its type has inference variables, which have the bounds that
    /// its arguments gave.
    Generic(Type, Option<ExprId>, Box<Agenda>),
    /// A conditional, a switch or parentheses, with the results.
    Choice(ExprId, Vec<Operand>),
    Lambda(Box<Lambda>),
    MethodRef(Box<MethodRef>),
}

/// Which conversions are allowed (JLS 5.2, 5.3).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Strict,
    Loose,
    Assignment,
}

impl Operand {
    /// Whether `test` holds for each result of a choice, or else for the operand itself.
    pub fn all(&self, test: &mut dyn FnMut(&Self) -> bool) -> bool {
        match self {
            Self::Choice(_, results) => results.iter().all(|result| crate::deep(|| result.all(test))),
            _ => test(self),
        }
    }

    pub fn expr(&self) -> Option<ExprId> {
        match self {
            Self::Value(_, expr) | Self::Generic(_, expr, _) => *expr,
            Self::Choice(expr, _) => Some(*expr),
            Self::Lambda(lambda) => Some(lambda.expr),
            Self::MethodRef(method_ref) => Some(method_ref.expr),
        }
    }

    /// Whether it is a lambda or method reference.
    pub fn is_functional(&self) -> bool {
        matches!(self, Self::Lambda(_) | Self::MethodRef(_))
    }
}

impl Attributor<'_> {
    /// As in javac, an argument whose type is a capture counts as its bound, so that `List.of(it)` has a plain type.
    pub(super) fn arguments(&mut self, args: List<ExprId>) -> Vec<Operand> {
        let ast = self.ast;
        let argument = |&arg: &ExprId| match self.operand(arg) {
            Operand::Value(ty, expr) => Operand::Value(self.program.skip_captures(ty), expr),
            poly => poly,
        };
        ast[args].iter().map(argument).collect()
    }

    /// Adds the bounds under which an operand fits `target`, as far as is known without the bodies of implicitly typed
    /// lambdas. It attributes nothing, so it can be undone.
    pub(super) fn fits(&mut self, operand: &Operand, target: Type, context: Context) -> bool {
        match operand {
            &Operand::Value(ty, expr) => self.value_fits(ty, expr, target, context),
            &Operand::Generic(ty, ..) => self.value_fits(ty, None, target, context),
            Operand::Choice(..) => operand.all(&mut |result| self.fits(result, target, context)),
            _ if self.accepts_any_function(target) => true,
            Operand::Lambda(lambda) => crate::deep(|| self.lambda_fits(lambda, self.solver.apply(target))),
            Operand::MethodRef(method_ref) => self.method_ref_fits(method_ref, self.solver.apply(target)),
        }
    }

    /// JLS 15.12.2.1: a type parameter of the method may still become any functional interface.
    fn accepts_any_function(&self, target: Type) -> bool {
        target.as_inference().is_some() || self.program.is_incomplete(target)
    }

    pub(super) fn value_fits(&mut self, ty: Type, expr: Option<ExprId>, target: Type, context: Context) -> bool {
        match context {
            Context::Strict => self.solver.constrain(|solver| solver.unchecked_subtype(ty, target)),
            Context::Loose => self.solver.constrain(|solver| solver.compatible(ty, target)),
            Context::Assignment => {
                self.value_fits(ty, expr, target, Context::Loose)
                    || self.narrows(ty, expr, self.program.unboxed(self.solver.apply(target)))
            }
        }
    }
}
