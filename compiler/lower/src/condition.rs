//! Boolean expressions and patterns as control flow, so that what a test establishes holds on its edge.

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, Local, Op, WrittenId};
use prfjc_resolve::{Constant, Type, deep};
use prfjc_syntax::ast::{BinaryOp, ExprId, ExprKind, List, PatternId, PatternKind, UnaryOp, VarId};

use crate::{builder::Label, lowerer::Lowerer};

impl Lowerer<'_> {
    /// Ends the block, with a jump to `then` or `otherwise`.
    pub fn condition(&mut self, expr: ExprId, then: Label, otherwise: Label) {
        let expr = self.ast.skip_parens(expr);
        deep(|| match self.ast[expr].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => self.condition(operand, otherwise, then),
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right } => {
                let undecided = self.out.label();
                match op {
                    BinaryOp::And => self.condition(left, undecided, otherwise),
                    BinaryOp::Or => self.condition(left, then, undecided),
                    _ => self.condition(left, undecided, then),
                }
                self.out.place(undecided);
                self.condition(right, then, otherwise);
            }
            ExprKind::Conditional { condition, then: first, otherwise: second } => {
                let when_false = self.out.label();
                self.continue_if(condition, when_false);
                self.condition(first, then, otherwise);
                self.out.place(when_false);
                self.condition(second, then, otherwise);
            }
            ExprKind::Matches { operand, pattern } => {
                let value = self.value(operand);
                self.match_pattern(value, pattern, otherwise);
                self.out.goto(then);
            }
            _ => match self.bodies.constant(self.program, expr) {
                Some(Constant::Boolean(is_true)) => self.out.goto(if is_true { then } else { otherwise }),
                _ => {
                    let value = self.value(expr);
                    self.out.branch(value, then, otherwise);
                }
            },
        });
    }

    /// Goes on only if `expr` is true.
    pub fn continue_if(&mut self, expr: ExprId, otherwise: Label) {
        let then = self.out.label();
        self.condition(expr, then, otherwise);
        self.out.place(then);
    }

    /// The value of an expression that branches.
    pub fn condition_value(&mut self, expr: ExprId) -> Local {
        let span = self.ast[expr].span;
        let result = self.out.temporary(Type::BOOLEAN, span);
        self.choose(expr, |this, is_true| this.out.emit(Some(result), Op::Constant(Constant::Boolean(is_true)), span));
        result
    }

    /// Runs `arm` on each edge of `condition`, and joins them.
    pub fn choose(&mut self, condition: ExprId, arm: impl Fn(&mut Self, bool)) {
        let (when_false, end) = (self.out.label(), self.out.label());
        self.continue_if(condition, when_false);
        arm(self, true);
        self.out.goto(end);
        self.out.place(when_false);
        arm(self, false);
        self.out.place(end);
    }

    /// Declares the pattern variables that `expr` introduces when it has the value `when` (JLS 6.3.1).
    pub fn declare_bindings(&mut self, expr: ExprId, when: bool) {
        match (self.ast[self.ast.skip_parens(expr)].kind, when) {
            (ExprKind::Unary { op: UnaryOp::Not, operand }, _) => deep(|| self.declare_bindings(operand, !when)),
            (ExprKind::Binary { op: BinaryOp::And, left, right }, true)
            | (ExprKind::Binary { op: BinaryOp::Or, left, right }, false) => deep(|| {
                self.declare_bindings(left, when);
                self.declare_bindings(right, when);
            }),
            (ExprKind::Matches { pattern, .. }, true) => self.declare_pattern(pattern),
            _ => {}
        }
    }

    fn declare_pattern(&mut self, pattern: PatternId) {
        let ast = self.ast;
        match ast[pattern].kind {
            PatternKind::Binding(var) => {
                self.declare(var);
            }
            PatternKind::Record { components, .. } => {
                ast[components].iter().for_each(|&component| deep(|| self.declare_pattern(component)));
            }
            PatternKind::Any => {}
        }
    }

    /// Goes on, with the pattern's variables set, only if `value` matches (JLS 14.30.2).
    pub fn match_pattern(&mut self, value: Local, pattern: PatternId, otherwise: Label) {
        let (ty, span) = (self.bodies.pattern_type(pattern), self.ast[pattern].span);
        match self.ast[pattern].kind {
            PatternKind::Binding(var) => {
                self.test_type(value, ty, otherwise, span);
                self.bind_cast(var, value);
            }
            PatternKind::Record { ty: written, components } => {
                let written = self.written(written);
                let record = self.narrow(value, ty, written, otherwise, span);
                deep(|| self.match_components(record, components, otherwise));
            }
            PatternKind::Any => {}
        }
    }

    fn match_components(&mut self, record: Local, patterns: List<PatternId>, otherwise: Label) {
        let (program, ast) = (self.program, self.ast);
        let class = program.class_of(self.out.type_of(record));
        let mut components = class.into_iter().flat_map(|class| program.record_components(class));
        for &pattern in &ast[patterns] {
            let span = ast[pattern].span;
            let value = match components.next() {
                Some(field) => self.hidden_call(record, program[field].name, CallOrigin::RecordPattern, span),
                None => self.unknown(Type::ERROR, &[record], span),
            };
            match ast[pattern].kind {
                PatternKind::Binding(var) if self.is_unconditional(pattern, value) => {
                    let variable = self.declare(var);
                    self.out.emit(Some(variable), Op::Copy(value), span);
                }
                _ => self.match_pattern(value, pattern, otherwise),
            }
        }
    }

    /// JLS 14.30.3
    fn is_unconditional(&self, pattern: PatternId, value: Local) -> bool {
        let types = [self.out.type_of(value), self.bodies.pattern_type(pattern)];
        let [actual, wanted] = types.map(|ty| self.program.erasure(ty));
        actual == wanted || actual != Type::ERROR && wanted != Type::ERROR && self.program.is_subtype(actual, wanted)
    }

    fn test_type(&mut self, value: Local, ty: Type, otherwise: Label, span: Span) {
        let fits = self.out.compute(Type::BOOLEAN, Op::InstanceOf { value, ty }, span);
        self.out.branch_unless(fits, otherwise);
    }

    /// Goes on only if `value` has the type `ty`, and gives it with that type.
    pub fn narrow(
        &mut self,
        value: Local,
        ty: Type,
        written: Option<WrittenId>,
        otherwise: Label,
        span: Span,
    ) -> Local {
        self.test_type(value, ty, otherwise, span);
        self.cast(value, ty, written, span)
    }

    /// Sets the variable of a pattern or `catch`, whose type `value` is known to have.
    pub fn bind_cast(&mut self, var: VarId, value: Local) {
        let (variable, span) = (self.declare(var), self.ast[var].span);
        let written = self.out.unit.locals[variable].variable().and_then(|variable| variable.written);
        let value = self.cast(value, self.out.type_of(variable), written, span);
        self.out.emit(Some(variable), Op::Copy(value), span);
    }
}
