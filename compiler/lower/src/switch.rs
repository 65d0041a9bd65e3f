//! Switch statements and expressions (JLS 14.11, 15.28). The tests come first, and then the bodies in their order.

use std::mem;

use prfjc_diagnostics::Span;
use prfjc_ir::{CaseValue, Local, Terminator};
use prfjc_resolve::{FieldKind, JumpTarget, Meaning, Type};
use prfjc_syntax::ast::{Case, CaseBody, CaseLabel, ExprId, ExprKind, List, Literal, PatternId};

use crate::{
    builder::Label,
    exits::{Frame, Target},
    lowerer::Lowerer,
};

impl Lowerer<'_> {
    /// `result` takes the value of a switch expression.
    pub fn switch(&mut self, key: JumpTarget, selector: ExprId, cases: List<Case>, result: Option<Local>, span: Span) {
        let (ast, depth) = (self.ast, self.frames.len());
        let value = self.value(selector);
        let cases: Vec<_> = ast[cases].iter().map(|case| (case, self.out.label())).collect();
        let end = self.out.label();
        self.in_scope(span, |this| {
            this.select(value, &cases);
            let labels = || cases.iter().flat_map(|(case, start)| ast[case.labels].iter().map(move |it| (it, *start)));
            match labels().find(|(label, _)| matches!(label, CaseLabel::Default)) {
                Some((_, default)) => this.out.goto(default),
                None if result.is_some() || labels().any(|(&label, _)| this.demands_exhaustiveness(label)) => {
                    this.out.terminate(Terminator::Fail);
                }
                None => this.out.goto(end),
            }
            this.frames.push(Frame::Target(Target { key, end, next_round: None, result }));
            for &(case, start) in &cases {
                this.out.place(start);
                this.case_body(case.body, result, end);
            }
            if result.is_some() {
                this.out.terminate(Terminator::Fail);
            }
            this.close_frames(depth);
        });
    }

    /// JLS 14.11.2
    fn demands_exhaustiveness(&self, label: CaseLabel) -> bool {
        match label {
            CaseLabel::Default => false,
            CaseLabel::Expr(expr) => matches!(self.ast[expr].kind, ExprKind::Literal(Literal::Null)),
            CaseLabel::Pattern(_) => true,
        }
    }

    /// Jumps to the first case that fits, and goes on if none does. Each run of constants is one jump table.
    fn select(&mut self, value: Local, cases: &[(&Case, Label)]) {
        let ast = self.ast;
        let mut table = Vec::new();
        for &(case, start) in cases {
            let mut patterns = Vec::new();
            for &label in &ast[case.labels] {
                match label {
                    CaseLabel::Default => {}
                    CaseLabel::Expr(expr) => match self.case_value(expr) {
                        Some(constant) => table.push((constant, start)),
                        None => self.unresolved_case(value, expr, start),
                    },
                    CaseLabel::Pattern(pattern) => patterns.push(pattern),
                }
            }
            if !patterns.is_empty() {
                self.out.switch(value, mem::take(&mut table));
                self.pattern_case(value, &patterns, case.guard, start);
            }
        }
        self.out.switch(value, table);
    }

    fn case_value(&self, expr: ExprId) -> Option<CaseValue> {
        let expr = self.ast.skip_parens(expr);
        match (self.ast[expr].kind, self.bodies.meaning(expr)) {
            (ExprKind::Literal(Literal::Null), _) => Some(CaseValue::Null),
            (_, Meaning::Field { field, .. }) if self.program[field].kind == FieldKind::EnumConstant => {
                Some(CaseValue::Enum(field))
            }
            _ => self.bodies.constant(self.program, expr).map(CaseValue::Constant),
        }
    }

    fn unresolved_case(&mut self, value: Local, label: ExprId, start: Label) {
        let next = self.out.label();
        let fits = self.unknown(Type::BOOLEAN, &[value], self.ast[label].span);
        self.out.branch(fits, start, next);
        self.out.place(next);
    }

    fn pattern_case(&mut self, value: Local, patterns: &[PatternId], guard: Option<ExprId>, start: Label) {
        let (matched, next_case) = (self.out.label(), self.out.label());
        for &pattern in patterns {
            let next_pattern = self.out.label();
            self.match_pattern(value, pattern, next_pattern);
            self.out.goto(matched);
            self.out.place(next_pattern);
        }
        self.out.goto(next_case);
        self.out.place(matched);
        match guard {
            Some(guard) => self.condition(guard, start, next_case),
            None => self.out.goto(start),
        }
        self.out.place(next_case);
    }

    fn case_body(&mut self, body: CaseBody, result: Option<Local>, end: Label) {
        let ast = self.ast;
        match (body, result) {
            (CaseBody::Stmts(statements), _) => return self.statements(&ast[statements]),
            (CaseBody::Expr(expr), Some(result)) => self.evaluate_into(result, expr),
            (CaseBody::Expr(expr), None) => self.effect(expr),
            (CaseBody::Stmt(statement), None) => self.statement(statement),
            (CaseBody::Stmt(statement), Some(_)) => {
                self.statement(statement);
                self.out.terminate(Terminator::Fail);
            }
        }
        self.out.goto(end);
    }
}
