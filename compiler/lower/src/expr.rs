//! Expressions (JLS 15), but for assignments, calls, closures and those that only branch.

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, Local, Locals, Op, WrittenId};
use prfjc_resolve::{Constant, JumpTarget, Meaning, Type, deep};
use prfjc_syntax::{
    Ast, Name,
    ast::{BinaryOp, ExprId, ExprKind, List, Literal, TypeId, UnaryOp},
};
use smallvec::SmallVec;

use crate::lowerer::Lowerer;

pub(crate) type Values = SmallVec<[Local; 8]>;

/// `None` for `null`.
pub(crate) fn constant_of(ast: &Ast, literal: Literal) -> Option<Constant> {
    Some(match literal {
        Literal::Null => return None,
        Literal::Boolean(value) => Constant::Boolean(value),
        Literal::Char(value) => Constant::Char(value),
        Literal::Int(value) => Constant::Int(value),
        Literal::Long(value) => Constant::Long(value),
        Literal::Float(value) => Constant::Float(value),
        Literal::Double(value) => Constant::Double(value),
        Literal::String(text) => Constant::String(ast[text].to_owned()),
    })
}

impl Lowerer<'_> {
    /// Evaluates an expression to an operand that keeps its value.
    pub fn value(&mut self, expr: ExprId) -> Local {
        deep(|| self.evaluate(self.ast.skip_parens(expr)))
    }

    pub fn values(&mut self, exprs: List<ExprId>) -> Values {
        let ast = self.ast;
        ast[exprs].iter().map(|&expr| self.value(expr)).collect()
    }

    /// Evaluates an expression whose value is dropped.
    pub fn effect(&mut self, expr: ExprId) {
        let expr = self.ast.skip_parens(expr);
        match self.ast[expr].kind {
            ExprKind::Call(call) => self.call(expr, call, None),
            ExprKind::Assign { op, target, value } => {
                self.assign(expr, op, target, value);
            }
            _ => {
                self.value(expr);
            }
        }
    }

    pub fn evaluate_into(&mut self, target: Local, expr: ExprId) {
        let value = self.value(expr);
        self.out.emit(Some(target), Op::Copy(value), self.ast[expr].span);
    }

    /// Evaluates what stands before a `.` or `::`, unless it is a type or a package.
    pub fn qualifier(&mut self, expr: ExprId) -> Option<Local> {
        let is_type = matches!(self.ast[expr].kind, ExprKind::Type(_));
        let is_value = !is_type && !matches!(self.bodies.meaning(expr), Meaning::Type | Meaning::Package);
        is_value.then(|| self.value(expr))
    }

    fn evaluate(&mut self, expr: ExprId) -> Local {
        let (ty, span) = (self.bodies.type_of(expr), self.ast[expr].span);
        match self.ast[expr].kind {
            ExprKind::Literal(literal) => {
                self.out.compute(ty, constant_of(self.ast, literal).map_or(Op::Null, Op::Constant), span)
            }
            ExprKind::Name(_) | ExprKind::Field { .. } | ExprKind::Index { .. } => self.read(expr),
            ExprKind::This(_) | ExprKind::Super(_) => match self.bodies.meaning(expr) {
                Meaning::This(class) => self.this(class, span),
                _ => self.unknown(ty, &[], span),
            },
            ExprKind::ClassLiteral(named) => match self.bodies.resolved(named) {
                Type::ERROR => self.unknown(ty, &[], span),
                named => self.out.compute(ty, Op::ClassLiteral(self.program.as_class(named).map(|it| it.class)), span),
            },
            ExprKind::Paren(inner) => self.value(inner),
            ExprKind::Call(call) => self.choice(expr, |this, result| this.call(expr, call, Some(result))),
            ExprKind::New(new) => self.creation(expr, new),
            ExprKind::NewArray { ty: written, lengths } => self.new_array(expr, Some(written), lengths, List::EMPTY),
            ExprKind::NewArrayInit { ty: written, init } => match self.ast[init].kind {
                ExprKind::ArrayInit(elements) => self.new_array(expr, Some(written), List::EMPTY, elements),
                _ => self.value(init),
            },
            ExprKind::ArrayInit(elements) => self.new_array(expr, None, List::EMPTY, elements),
            ExprKind::Unary { op, operand } => self.unary(expr, op, operand),
            ExprKind::GhostMove(source) => self.move_out(expr, source),
            ExprKind::Binary { op: BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, .. }
            | ExprKind::Matches { .. } => self.condition_value(expr),
            ExprKind::Binary { .. } if self.concatenands(expr).is_some() => self.concatenation(expr),
            ExprKind::Binary { op, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                self.out.compute(ty, Op::Binary(op, left, right), span)
            }
            ExprKind::Assign { op, target, value } => {
                let value = self.assign(expr, op, target, value);
                self.convert(value, ty, span)
            }
            ExprKind::Conditional { condition, then, otherwise } => self.choice(expr, |this, result| {
                this.choose(condition, |this, is_true| {
                    this.evaluate_into(result, if is_true { then } else { otherwise })
                });
            }),
            ExprKind::Cast { ty: written, operand } => {
                let (value, written) = (self.value(operand), self.written(written));
                self.cast(value, ty, written, span)
            }
            ExprKind::InstanceOf { operand, ty: tested } => {
                let value = self.value(operand);
                self.out.compute(Type::BOOLEAN, Op::InstanceOf { value, ty: self.bodies.resolved(tested) }, span)
            }
            ExprKind::Lambda(lambda) => self.lambda(expr, lambda),
            ExprKind::MethodRef(reference) => self.method_reference(expr, reference),
            ExprKind::Switch { selector, cases } => self.choice(expr, |this, result| {
                this.switch(JumpTarget::Switch(expr), selector, cases, Some(result), span);
            }),
            ExprKind::Type(_)
            | ExprKind::Annotation(_)
            | ExprKind::Forall { .. }
            | ExprKind::Atomicity(_)
            | ExprKind::Error => self.unknown(ty, &[], span),
        }
    }

    /// Makes the temporary for `expr`, which `assign` sets on each path.
    fn choice(&mut self, expr: ExprId, assign: impl FnOnce(&mut Self, Local)) -> Local {
        let result = self.out.temporary(self.bodies.type_of(expr), self.ast[expr].span);
        assign(self, result);
        result
    }

    pub fn boolean(&mut self, value: bool, span: Span) -> Local {
        self.out.compute(Type::BOOLEAN, Op::Constant(Constant::Boolean(value)), span)
    }

    fn new_array(&mut self, expr: ExprId, ty: Option<TypeId>, lengths: List<ExprId>, elements: List<ExprId>) -> Local {
        let written = ty.and_then(|ty| self.written(ty));
        let (lengths, elements) = (self.values(lengths), self.values(elements));
        let op = Op::NewArray { lengths: self.out.list(&lengths), elements: self.out.list(&elements), written };
        self.out.compute(self.bodies.type_of(expr), op, self.ast[expr].span)
    }

    fn unary(&mut self, expr: ExprId, op: UnaryOp, operand: ExprId) -> Local {
        match op {
            UnaryOp::PostDec if self.bodies.is_move(expr) => self.move_out(expr, operand),
            UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc | UnaryOp::PostDec => {
                self.increment(expr, op, operand)
            }
            UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Not | UnaryOp::Complement => {
                let operand = self.value(operand);
                self.out.compute(self.bodies.type_of(expr), Op::Unary(op, operand), self.ast[expr].span)
            }
        }
    }

    pub fn cast(&mut self, value: Local, ty: Type, written: Option<WrittenId>, span: Span) -> Local {
        let is_conversion = ty.is_primitive() || self.out.type_of(value).is_primitive();
        self.out.compute(ty, if is_conversion { Op::Copy(value) } else { Op::Cast { value, written } }, span)
    }

    /// Spells out a boxing, unboxing or primitive conversion, where no other instruction implies it.
    pub fn convert(&mut self, value: Local, ty: Type, span: Span) -> Local {
        let actual = self.out.type_of(value);
        let is_needed = actual != ty && (actual.is_primitive() || ty.is_primitive());
        if is_needed { self.out.compute(ty, Op::Copy(value), span) } else { value }
    }

    /// The operands of `expr`, if it is a string concatenation.
    fn concatenands(&self, expr: ExprId) -> Option<(ExprId, ExprId)> {
        match self.ast[expr].kind {
            ExprKind::Binary { op: BinaryOp::Add, left, right } if self.is_string(self.bodies.type_of(expr)) => {
                Some((left, right))
            }
            _ => None,
        }
    }

    pub fn is_string(&self, ty: Type) -> bool {
        ty.is_reference() && ty != Type::ERROR && self.program.erasure(ty) == self.program.known.string
    }

    /// JLS 15.18.1. A whole chain becomes one instruction.
    fn concatenation(&mut self, expr: ExprId) -> Local {
        let mut parts = Values::new();
        let mut pending: SmallVec<[ExprId; 8]> = SmallVec::from_slice(&[expr]);
        while let Some(operand) = pending.pop() {
            if let Some((left, right)) = self.concatenands(self.ast.skip_parens(operand)) {
                pending.extend([right, left]);
            } else {
                let value = self.value(operand);
                parts.push(self.printable(value, CallOrigin::Concatenation, self.ast[operand].span));
            }
        }
        self.concatenate(&parts, self.ast[expr].span)
    }

    pub fn concatenate(&mut self, parts: &[Local], span: Span) -> Local {
        let parts: Locals = self.out.list(parts);
        self.out.compute(self.program.known.string, Op::Concat(parts), span)
    }

    /// JLS 5.1.11: calls `toString`, unless that runs no code but the platform's.
    pub fn printable(&mut self, value: Local, origin: CallOrigin, span: Span) -> Local {
        let ty = self.out.type_of(value);
        let is_plain = ty == Type::NULL || self.is_string(ty) || self.program.unboxed(ty).is_primitive();
        if is_plain { value } else { self.hidden_call(value, Name::TO_STRING, origin, span) }
    }
}
