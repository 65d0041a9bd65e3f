//! The types of operators, and the promotions behind them (JLS 5.6).

use prfjc_syntax::{
    FileKind,
    ast::{BinaryOp, ExprId, UnaryOp},
};

use super::Attributor;
use crate::{Constant, Type, Types};

impl Attributor<'_> {
    pub(super) fn unary(&mut self, expr: ExprId, op: UnaryOp, operand: ExprId) -> Type {
        let ty = self.expr(operand);
        let unboxed = self.program.unboxed(ty);
        match op {
            UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Complement | UnaryOp::Not => return promoted(unboxed, Type::INT),
            UnaryOp::PostDec if self.ast.kind != FileKind::Java && unboxed.is_reference() && ty != Type::ERROR => {
                self.bodies.moves.push(expr);
            }
            UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc | UnaryOp::PostDec => self.note_update(operand),
        }
        ty
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Type {
        use BinaryOp::*;
        let program = self.program;
        let (left, right) = (self.expr(left), self.expr(right));
        let is_string = |ty| program.erasure(ty) == program.known.string;
        match op {
            Lt | Gt | Le | Ge | Eq | Ne | And | Or | Implies => Type::BOOLEAN,
            Add if is_string(left) || is_string(right) => program.known.string,
            Shl | Shr | UnsignedShr => promoted(program.unboxed(left), Type::INT),
            BitAnd | BitXor | BitOr if program.unboxed(left) == Type::BOOLEAN => Type::BOOLEAN,
            Mul | Div | Rem | Add | Sub | BitAnd | BitXor | BitOr => {
                promoted(program.unboxed(left), program.unboxed(right))
            }
        }
    }

    /// The type of a conditional or switch expression that has no target, from its results (JLS 15.25, 15.28.1).
    pub(super) fn common_type(&self, results: &[(Type, Option<ExprId>)]) -> Type {
        let program = self.program;
        let Some(&(first, _)) = results.first() else { return Type::ERROR };
        if results.iter().all(|&(ty, _)| ty == first) {
            return first;
        }
        let unboxed = || results.iter().map(|&(ty, expr)| (program.unboxed(ty), expr));
        let holds_all = |&candidate: &Type| {
            let fits = |(ty, expr)| {
                ty == candidate || (ty, candidate) == (Type::BYTE, Type::SHORT) || self.narrows(ty, expr, candidate)
            };
            unboxed().any(|(ty, _)| ty == candidate) && unboxed().all(fits)
        };
        if let Some(narrow) = [Type::BOOLEAN, Type::BYTE, Type::SHORT, Type::CHAR].into_iter().find(holds_all) {
            narrow
        } else if unboxed().all(|(ty, _)| ty.is_numeric()) {
            unboxed().fold(Type::INT, |widest, (ty, _)| promoted(widest, ty))
        } else {
            program.lub(&results.iter().map(|&(ty, _)| program.boxed(ty)).collect::<Types>())
        }
    }

    /// Whether an expression is an `int` constant that the narrower type `to` can hold (JLS 5.2).
    pub(super) fn narrows(&self, ty: Type, expr: Option<ExprId>, to: Type) -> bool {
        if ty != Type::INT || ![Type::BYTE, Type::SHORT, Type::CHAR].contains(&to) {
            return false;
        }
        let Some(value) = expr.and_then(|expr| self.bodies.constant(self.program, expr)) else { return false };
        value.as_integer() == value.clone().convert(to, self.program).as_ref().and_then(Constant::as_integer)
    }
}

/// Binary numeric promotion of two unboxed types.
fn promoted(left: Type, right: Type) -> Type {
    if !left.is_numeric() || !right.is_numeric() {
        return Type::ERROR;
    }
    [Type::DOUBLE, Type::FLOAT, Type::LONG].into_iter().find(|&wide| left == wide || right == wide).unwrap_or(Type::INT)
}
