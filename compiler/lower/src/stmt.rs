//! Statements (JLS 14), but for loops, switches and `try`.

use std::mem;

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, Ending, Local, Op, Terminator};
use prfjc_resolve::{JumpTarget, Type, deep};
use prfjc_syntax::ast::{ExprId, List, StmtId, StmtKind, VarId};

use crate::{
    exits::{Frame, Target},
    lowerer::{Lowerer, last_character},
};

impl Lowerer<'_> {
    pub fn statement(&mut self, id: StmtId) {
        self.statements(&[id]);
    }

    /// A `holds` among them lasts to their end.
    pub fn statements(&mut self, statements: &[StmtId]) {
        let depth = self.frames.len();
        for &id in statements {
            let span = self.ast[id].span;
            let outer = mem::replace(&mut self.out.cursor.statement, span);
            deep(|| self.dispatch(id));
            self.out.cursor.statement = outer;
        }
        self.close_frames(depth);
    }

    fn dispatch(&mut self, id: StmtId) {
        let ast = self.ast;
        let (kind, span) = (ast[id].kind, ast[id].span);
        self.is_leading &= matches!(kind, StmtKind::Block(_) | StmtKind::Assert { .. } | StmtKind::Empty);
        match kind {
            StmtKind::Block(statements) => {
                self.out.cursor.statement = last_character(span);
                self.in_scope(span, |this| this.statements(&ast[statements]));
            }
            StmtKind::Local(vars) => {
                for &var in &ast[vars] {
                    self.local_variable(var);
                }
            }
            StmtKind::Class(class) => self.local_class(class, None),
            StmtKind::Expr(expr) => self.effect(expr),
            StmtKind::If { condition, then, otherwise } => self.if_statement(condition, then, otherwise),
            StmtKind::While { condition, body } => self.for_loop(id, List::EMPTY, Some(condition), List::EMPTY, body),
            StmtKind::Do { body, condition } => self.do_loop(id, body, condition),
            StmtKind::For { init, condition, update, body } => self.for_loop(id, init, condition, update, body),
            StmtKind::ForEach { var, iterable, body } => self.for_each(id, var, iterable, body),
            StmtKind::Switch { selector, cases } => self.switch(JumpTarget::Stmt(id), selector, cases, None, span),
            StmtKind::Labeled { body, .. } => self.labeled(id, body),
            StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Yield(_) => self.jump(id),
            StmtKind::Return(value) => {
                let value = value.map(|value| self.value(value));
                self.leave_frames(0, Ending::Return, |this| this.out.terminate(Terminator::Return(value)));
            }
            StmtKind::Throw(exception) => {
                let exception = self.value(exception);
                self.out.terminate(Terminator::Throw(exception));
            }
            StmtKind::Assert { condition, message } => self.assertion(condition, message, span),
            StmtKind::Synchronized { lock, body } => self.synchronized(lock, body),
            StmtKind::Try { resources, body, catches, finally } => {
                self.try_statement(resources, body, catches, finally)
            }
            StmtKind::Fork { captures, body } => self.fork(captures, body, span),
            StmtKind::Region { region, keyword, body } => self.region(region, keyword, body),
            StmtKind::Ghost(statement) => self.ghost_statement(id, statement),
            StmtKind::Empty => {}
            StmtKind::Error => {
                self.unknown(Type::ERROR, &[], span);
            }
        }
    }

    pub fn local_variable(&mut self, var: VarId) -> Local {
        let local = self.declare(var);
        if let Some(init) = self.ast[var].init {
            self.evaluate_into(local, init);
        }
        local
    }

    fn if_statement(&mut self, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let when_false = self.out.label();
        self.continue_if(condition, when_false);
        self.statement(then);
        let Some(otherwise) = otherwise else { return self.out.place(when_false) };
        let end = self.out.label();
        self.out.goto(end);
        self.out.place(when_false);
        self.statement(otherwise);
        self.out.place(end);
    }

    fn labeled(&mut self, id: StmtId, body: StmtId) {
        let depth = self.frames.len();
        let end = self.out.label();
        self.frames.push(Frame::Target(Target { key: JumpTarget::Stmt(id), end, next_round: None, result: None }));
        self.statement(body);
        self.close_frames(depth);
    }

    fn jump(&mut self, id: StmtId) {
        let kind = self.ast[id].kind;
        let destination = self.target_of(id).and_then(|(target, depth)| match (kind, target.result) {
            (StmtKind::Continue(_), _) => Some((target.next_round?, depth)),
            (StmtKind::Yield(value), Some(result)) => {
                self.evaluate_into(result, value);
                Some((target.end, depth))
            }
            _ => Some((target.end, depth)),
        });
        let ending = if matches!(kind, StmtKind::Continue(_)) { Ending::Continue } else { Ending::Break };
        match destination {
            Some((label, depth)) => self.leave_frames(depth, ending, |this| this.out.goto(label)),
            None => {
                self.unknown(Type::ERROR, &[], self.ast[id].span);
                self.out.terminate(Terminator::Fail);
            }
        }
    }

    /// JLS 14.10
    fn assertion(&mut self, condition: ExprId, message: Option<ExprId>, span: Span) {
        let (fails, end) = (self.out.label(), self.out.label());
        let is_enabled = self.out.compute(Type::BOOLEAN, Op::Assertion { is_leading: self.is_leading }, span);
        self.out.branch_unless(is_enabled, end);
        self.condition(condition, end, fails);
        self.out.place(fails);
        if let Some(message) = message {
            let detail = self.value(message);
            self.printable(detail, CallOrigin::Concatenation, self.ast[message].span);
        }
        self.out.terminate(Terminator::Fail);
        self.out.place(end);
    }

    fn synchronized(&mut self, lock: ExprId, body: StmtId) {
        let depth = self.frames.len();
        let monitor = self.value(lock);
        self.enter_monitor(monitor, self.ast[lock].span);
        self.statement(body);
        self.close_frames(depth);
    }
}
