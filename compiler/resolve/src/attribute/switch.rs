//! Switch statements and expressions (JLS 14.11, 15.28).

use prfjc_diagnostics::Span;
use prfjc_syntax::ast::{Case, CaseBody, CaseLabel, ClassKind, ExprId, ExprKind, List, StmtId};

use super::{Attributor, operand::Operand, stmt::Enclosing};
use crate::{Meaning, Type, UnresolvedKind};

impl Attributor<'_> {
    pub(super) fn switch_statement(&mut self, stmt: StmtId, selector: ExprId, cases: List<Case>) {
        let (selector, span) = (self.expr(selector), self.ast[stmt].span);
        self.enclosed(Enclosing::Switch(stmt), |this| {
            this.cases(span, selector, cases, |this, expr| this.exprs(&[expr]))
        });
    }

    pub(super) fn switch_expr(&mut self, expr: ExprId, selector: ExprId, cases: List<Case>) -> Operand {
        let (selector, span) = (self.expr(selector), self.ast[expr].span);
        let enclosing = self.enclosed(Enclosing::SwitchExpr(expr, vec![]), |this| {
            this.cases(span, selector, cases, |this, result| {
                this.switch_result(result);
            });
        });
        Operand::Choice(expr, if let Some(Enclosing::SwitchExpr(_, results)) = enclosing { results } else { vec![] })
    }

    /// Adds a result to the innermost switch expression, and gives that.
    pub(super) fn switch_result(&mut self, value: ExprId) -> Option<ExprId> {
        let is_switch_expr = |enclosing: &Enclosing| matches!(enclosing, Enclosing::SwitchExpr(..));
        let Some(depth) = self.frame.enclosing.iter().rposition(is_switch_expr) else {
            self.expr(value);
            return None;
        };
        let operand = self.operand(value);
        let Enclosing::SwitchExpr(switch, results) = &mut self.frame.enclosing[depth] else { return None };
        results.push(operand);
        Some(*switch)
    }

    fn cases(&mut self, block: Span, selector: Type, cases: List<Case>, arrow: fn(&mut Self, ExprId)) {
        let ast = self.ast;
        self.in_block(block, |this| {
            for case in &ast[cases] {
                this.case_labels(case, selector);
                match case.body {
                    CaseBody::Stmts(stmts) => this.statements(&ast[stmts]),
                    CaseBody::Expr(expr) => arrow(this, expr),
                    CaseBody::Stmt(stmt) => this.statement(stmt),
                }
            }
        });
    }

    fn case_labels(&mut self, case: &Case, selector: Type) {
        for &label in &self.ast[case.labels] {
            match label {
                CaseLabel::Default => {}
                CaseLabel::Expr(expr) => self.case_constant(expr, selector),
                CaseLabel::Pattern(pattern) => {
                    let mut bound = vec![];
                    self.pattern(pattern, selector, &mut bound);
                    self.bring_into_scope(&bound, Span::new(self.ast[pattern].span.end, case.span.end));
                }
            }
        }
        if let Some(guard) = case.guard {
            let bindings = self.condition(guard);
            self.bring_into_scope(&bindings.when_true, Span::new(self.ast[guard].span.end, case.span.end));
        }
    }

    /// A simple name is a constant of the selector's class, if that is an enum.
    fn case_constant(&mut self, label: ExprId, selector: Type) {
        let (program, span) = (self.program, self.ast[label].span);
        let ExprKind::Name(name) = self.ast[label].kind else { return self.exprs(&[label]) };
        match program.class_of(selector).filter(|&class| program[class].kind == ClassKind::Enum) {
            Some(class) => match program.declared_field_named(class, name) {
                Some(field) => {
                    self.bodies.meanings[label] = Meaning::Field { field, implicit_receiver: None };
                    self.bodies.expr_types[label] = program[class].erased;
                }
                None => self.report(span, program.text(name), UnresolvedKind::Field, Some(selector)),
            },
            None if selector == Type::ERROR => {}
            None => self.exprs(&[label]),
        }
    }
}
