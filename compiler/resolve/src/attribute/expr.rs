//! Expressions by their kind and context (JLS 15).

use prfjc_syntax::ast::{BinaryOp, ExprId, ExprKind, Literal, TypeId, UnaryOp};

use super::{Attributor, operand::Operand};
use crate::Type;

impl Attributor<'_> {
    /// An expression with no target type.
    pub(super) fn expr(&mut self, expr: ExprId) -> Type {
        let mark = self.solver.mark();
        let operand = self.operand(expr);
        let ty = self.stand_alone(operand);
        self.solver.roll_back(mark);
        ty
    }

    pub(super) fn exprs(&mut self, exprs: &[ExprId]) {
        for &expr in exprs {
            self.expr(expr);
        }
    }

    /// An expression in an assignment context (JLS 5.2).
    pub(super) fn assigned(&mut self, expr: ExprId, target: Type) {
        let mark = self.solver.mark();
        let operand = self.operand(expr);
        if !matches!(operand, Operand::Value(..)) {
            self.complete_with(operand, target);
        }
        self.solver.roll_back(mark);
    }

    /// Attributes as much of an expression as does not depend on its target.
    pub(super) fn operand(&mut self, expr: ExprId) -> Operand {
        let operand = crate::deep(|| match self.ast[expr].kind {
            ExprKind::Paren(inner) => match self.operand(inner) {
                value @ Operand::Value(..) => value,
                poly => Operand::Choice(expr, vec![poly]),
            },
            ExprKind::Call(call) => self.call(expr, call),
            ExprKind::New(new) => self.creation(expr, new),
            ExprKind::Conditional { condition, then, otherwise } => self.conditional(expr, condition, then, otherwise),
            ExprKind::Switch { selector, cases } => self.switch_expr(expr, selector, cases),
            ExprKind::Lambda(lambda) => self.lambda(expr, lambda),
            ExprKind::MethodRef(method_ref) => self.method_ref(expr, method_ref),
            _ => Operand::Value(self.never_poly(expr), Some(expr)),
        });
        if let Operand::Value(ty, _) = operand {
            self.bodies.expr_types[expr] = ty;
        }
        operand
    }

    fn never_poly(&mut self, expr: ExprId) -> Type {
        let (program, ast) = (self.program, self.ast);
        match ast[expr].kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Name(_) | ExprKind::Field { .. } => self.variable(expr),
            ExprKind::This(qualifier) => self.this(expr, qualifier),
            ExprKind::Super(qualifier) => self.super_object(expr, qualifier),
            ExprKind::ClassLiteral(ty) => match self.written_type(ty) {
                Type::VOID => program.class_object(program.known.void_box),
                ty => program.class_object(program.boxed(program.erasure(ty))),
            },
            ExprKind::Index { array, index } => {
                let array = self.expr(array);
                self.assigned(index, Type::INT);
                program.element_type(array).unwrap_or(Type::ERROR)
            }
            ExprKind::NewArray { ty, lengths } => {
                ast[lengths].iter().for_each(|&length| self.assigned(length, Type::INT));
                self.written_type(ty)
            }
            ExprKind::NewArrayInit { ty, init } => {
                let ty = self.written_type(ty);
                self.initializer(init, ty);
                ty
            }
            ExprKind::ArrayInit(_) => {
                self.initializer(expr, Type::ERROR);
                Type::ERROR
            }
            ExprKind::Unary { op: UnaryOp::Not, .. }
            | ExprKind::Binary { op: BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, .. }
            | ExprKind::Matches { .. } => {
                self.condition(expr);
                Type::BOOLEAN
            }
            ExprKind::Unary { op, operand } => self.unary(expr, op, operand),
            ExprKind::GhostMove(source) => self.expr(source),
            ExprKind::Binary { op, left, right } => self.binary(op, left, right),
            ExprKind::Assign { op, target, value } => self.assignment(op, target, value),
            ExprKind::Cast { ty, operand } => self.cast(ty, operand),
            ExprKind::InstanceOf { operand, ty } => {
                self.expr(operand);
                self.written_type(ty);
                Type::BOOLEAN
            }
            ExprKind::Forall { vars, range, body } => self.forall(expr, vars, range, body),
            _ => Type::ERROR,
        }
    }

    fn literal(&self, literal: Literal) -> Type {
        match literal {
            Literal::Null => Type::NULL,
            Literal::Boolean(_) => Type::BOOLEAN,
            Literal::Char(_) => Type::CHAR,
            Literal::Int(_) => Type::INT,
            Literal::Long(_) => Type::LONG,
            Literal::Float(_) => Type::FLOAT,
            Literal::Double(_) => Type::DOUBLE,
            Literal::String(_) => self.program.known.string,
        }
    }

    fn assignment(&mut self, op: Option<BinaryOp>, target: ExprId, value: ExprId) -> Type {
        let ty = self.expr(target);
        if op.is_some() {
            self.note_update(target);
            self.expr(value);
        } else {
            self.note_assignment(target);
            self.assigned(value, ty);
        }
        ty
    }

    /// A cast is the target only of a lambda or method reference (JLS 15.16).
    fn cast(&mut self, ty: TypeId, operand: ExprId) -> Type {
        let ty = self.written_type(ty);
        match self.ast[self.ast.skip_parens(operand)].kind {
            ExprKind::Lambda(_) | ExprKind::MethodRef(_) => self.assigned(operand, ty),
            _ => self.exprs(&[operand]),
        }
        ty
    }

    /// JLS 15.25: one of booleans or numbers stands alone, and any other passes its target on.
    fn conditional(&mut self, expr: ExprId, condition: ExprId, then: ExprId, otherwise: ExprId) -> Operand {
        let bindings = self.condition(condition);
        self.bring_into_scope(&bindings.when_true, self.ast[then].span);
        self.bring_into_scope(&bindings.when_false, self.ast[otherwise].span);
        let branches = [self.operand(then), self.operand(otherwise)];
        let is_plain = |ty: Type| ty.is_primitive() || ty == Type::NULL || self.program.known.boxes.contains(&ty);
        match branches {
            [Operand::Value(one, _), Operand::Value(other, _)] if one == other || is_plain(one) && is_plain(other) => {
                Operand::Value(self.common_type(&[(one, Some(then)), (other, Some(otherwise))]), Some(expr))
            }
            _ => Operand::Choice(expr, branches.into()),
        }
    }
}
