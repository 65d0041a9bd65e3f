//! Statements, and the targets of jumps (JLS 14).

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Name,
    ast::{Catch, ExprId, Ident, List, Region, Resource, StmtId, StmtKind, VarId},
};

use super::{Attributor, Returns, flow, operand::Operand};
use crate::{JumpTarget, Type};

/// What a jump may leave.
pub(super) enum Enclosing {
    Loop(StmtId),
    Switch(StmtId),
    Label(Name, StmtId),
    /// With the results so far.
    SwitchExpr(ExprId, Vec<Operand>),
}

impl Attributor<'_> {
    pub(super) fn statement(&mut self, stmt: StmtId) {
        crate::deep(|| self.statement_here(stmt));
    }

    fn statement_here(&mut self, stmt: StmtId) {
        let (ast, span) = (self.ast, self.ast[stmt].span);
        match ast[stmt].kind {
            StmtKind::Empty | StmtKind::Error => {}
            StmtKind::Block(stmts) => self.in_block(span, |this| this.statements(&ast[stmts])),
            StmtKind::Local(vars) => ast[vars].iter().for_each(|&var| self.local_variable(var)),
            StmtKind::Class(class) => self.local_class(class),
            StmtKind::Expr(expr) => self.exprs(&[expr]),
            StmtKind::If { condition, then, otherwise } => self.if_statement(span, condition, then, otherwise),
            StmtKind::While { condition, body } => {
                self.test_first(stmt, List::EMPTY, Some(condition), List::EMPTY, body)
            }
            StmtKind::For { init, condition, update, body } => self.test_first(stmt, init, condition, update, body),
            StmtKind::Do { body, condition } => {
                self.loop_body(stmt, body);
                let bindings = self.condition(condition);
                self.bind_after_loop(stmt, &bindings.when_false);
            }
            StmtKind::ForEach { var, iterable, body } => self.for_each(stmt, var, iterable, body),
            StmtKind::Switch { selector, cases } => self.switch_statement(stmt, selector, cases),
            StmtKind::Labeled { label, body } => {
                self.enclosed(Enclosing::Label(label.name, stmt), |this| this.statement(body));
            }
            StmtKind::Break(label) => self.jump(stmt, self.break_target(label)),
            StmtKind::Continue(label) => self.jump(stmt, self.continue_target(label)),
            StmtKind::Yield(value) => {
                let switch = self.switch_result(value);
                self.bodies.jumps.extend(switch.map(|switch| (stmt, JumpTarget::Switch(switch))));
            }
            StmtKind::Return(value) => value.into_iter().for_each(|value| self.returned(value)),
            StmtKind::Throw(value) => self.exprs(&[value]),
            StmtKind::Assert { condition, message } => {
                self.assigned(condition, Type::BOOLEAN);
                self.exprs(message.as_slice());
            }
            StmtKind::Synchronized { lock, body } => {
                self.expr(lock);
                self.statement(body);
            }
            StmtKind::Try { resources, body, catches, finally } => {
                self.try_block(resources, body);
                ast[catches].iter().for_each(|catch| self.catch(catch));
                finally.into_iter().for_each(|finally| self.statement(finally));
            }
            StmtKind::Fork { captures, body } => {
                self.exprs(&ast[captures]);
                self.apart(Returns::To(Type::VOID), |this| this.statement(body));
            }
            StmtKind::Region { region, body, .. } => {
                if let Region::Read(object) = region {
                    self.ghost_exprs(&[object]);
                }
                self.statement(body);
            }
            StmtKind::Ghost(ghost) => self.ghost_statement(ghost),
        }
    }

    pub(super) fn statements(&mut self, stmts: &[StmtId]) {
        stmts.iter().for_each(|&stmt| self.statement(stmt));
        if !self.blank_locals.is_empty() {
            self.settle_blank_locals(stmts);
        }
    }

    pub(super) fn in_block<T>(&mut self, block: Span, attribute: impl FnOnce(&mut Self) -> T) -> T {
        let outer_end = std::mem::replace(&mut self.frame.block_end, block.end);
        let result = attribute(self);
        self.frame.block_end = outer_end;
        result
    }

    pub(super) fn enclosed(&mut self, enclosing: Enclosing, attribute: impl FnOnce(&mut Self)) -> Option<Enclosing> {
        self.frame.enclosing.push(enclosing);
        attribute(self);
        self.frame.enclosing.pop()
    }

    /// Attributes the body of a lambda or `fork`, which no jump leaves.
    pub(super) fn apart(&mut self, returns: Returns, attribute: impl FnOnce(&mut Self)) -> Returns {
        let enclosing = std::mem::take(&mut self.frame.enclosing);
        let outer = std::mem::replace(&mut self.frame.returns, returns);
        attribute(self);
        self.frame.enclosing = enclosing;
        std::mem::replace(&mut self.frame.returns, outer)
    }

    /// A statement that is part of another, so that no pattern variable outlives it.
    fn substatement(&mut self, stmt: StmtId) {
        self.in_block(self.ast[stmt].span, |this| this.statement(stmt));
    }

    pub(super) fn returned(&mut self, value: ExprId) {
        if let Returns::To(ty) = self.frame.returns {
            return self.assigned(value, ty);
        }
        let operand = self.operand(value);
        if let Returns::Collected(results) = &mut self.frame.returns {
            results.push(operand);
        }
    }

    /// JLS 6.3.2.2
    fn if_statement(&mut self, span: Span, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let ast = self.ast;
        let bindings = self.condition(condition);
        for (branch, bound) in [(Some(then), &bindings.when_true), (otherwise, &bindings.when_false)] {
            if let Some(branch) = branch {
                self.bring_into_scope(bound, ast[branch].span);
                self.substatement(branch);
            }
        }
        let completes = |branch: Option<StmtId>| branch.is_none_or(|branch| flow::endings(ast, branch).completes);
        for (bound, own, other) in
            [(bindings.when_true, Some(then), otherwise), (bindings.when_false, otherwise, Some(then))]
        {
            if !bound.is_empty() && completes(own) && !completes(other) {
                self.bring_into_scope(&bound, self.rest_of_block(span.end));
            }
        }
    }

    fn test_first(
        &mut self,
        stmt: StmtId,
        init: List<StmtId>,
        test: Option<ExprId>,
        update: List<ExprId>,
        body: StmtId,
    ) {
        let (ast, span) = (self.ast, self.ast[stmt].span);
        let when_false = self.in_block(span, |this| {
            this.statements(&ast[init]);
            let bindings = test.map(|test| this.condition(test)).unwrap_or_default();
            this.bring_into_scope(&bindings.when_true, this.rest_of_block(test.map_or(0, |test| ast[test].span.end)));
            this.exprs(&ast[update]);
            this.loop_body(stmt, body);
            bindings.when_false
        });
        self.bind_after_loop(stmt, &when_false);
    }

    fn loop_body(&mut self, stmt: StmtId, body: StmtId) {
        self.enclosed(Enclosing::Loop(stmt), |this| this.substatement(body));
    }

    /// JLS 6.3.2.3
    fn bind_after_loop(&mut self, stmt: StmtId, when_false: &[VarId]) {
        let breaks = |(&jump, &target): (&StmtId, &JumpTarget)| {
            target == JumpTarget::Stmt(stmt) && matches!(self.ast[jump].kind, StmtKind::Break(_))
        };
        if !when_false.is_empty() && !self.bodies.jumps.iter().any(breaks) {
            self.bring_into_scope(when_false, self.rest_of_block(self.ast[stmt].span.end));
        }
    }

    /// JLS 14.14.2
    fn for_each(&mut self, stmt: StmtId, var: VarId, iterable: ExprId, body: StmtId) {
        let program = self.program;
        let iterable = self.expr(iterable);
        let ty = self.declared_type(var).unwrap_or_else(|| {
            let argument = || {
                let base = program.as_super(program.site(iterable), program.class_of(program.known.iterable)?)?;
                Some(program.as_class(base)?.args.first().copied().unwrap_or(program.known.object))
            };
            program.without_captures(program.element_type(iterable).or_else(argument).unwrap_or(Type::ERROR))
        });
        self.declare(var, ty, self.ast[body].span);
        self.loop_body(stmt, body);
    }

    fn try_block(&mut self, resources: List<Resource>, body: StmtId) {
        self.in_block(self.ast[body].span, |this| {
            for &resource in &this.ast[resources] {
                match resource {
                    Resource::Var(var) => this.local_variable(var),
                    Resource::Expr(expr) => this.exprs(&[expr]),
                }
            }
            this.statement(body);
        });
    }

    fn catch(&mut self, catch: &Catch) {
        let ty = self.declared_type(catch.param).unwrap_or(Type::ERROR);
        self.declare(catch.param, ty, self.ast[catch.body].span);
        self.statement(catch.body);
    }

    fn jump(&mut self, jump: StmtId, target: Option<StmtId>) {
        self.bodies.jumps.extend(target.map(|target| (jump, JumpTarget::Stmt(target))));
    }

    fn break_target(&self, label: Option<Ident>) -> Option<StmtId> {
        self.frame.enclosing.iter().rev().find_map(|enclosing| match (enclosing, label) {
            (&(Enclosing::Loop(stmt) | Enclosing::Switch(stmt)), None) => Some(stmt),
            (&Enclosing::Label(name, stmt), Some(label)) if name == label.name => Some(stmt),
            _ => None,
        })
    }

    fn continue_target(&self, label: Option<Ident>) -> Option<StmtId> {
        let as_loop = |enclosing: &Enclosing| if let Enclosing::Loop(stmt) = *enclosing { Some(stmt) } else { None };
        let mut enclosing = self.frame.enclosing.iter();
        let Some(label) = label else { return enclosing.rev().find_map(as_loop) };
        enclosing.find(|enclosing| matches!(enclosing, Enclosing::Label(name, _) if *name == label.name))?;
        enclosing.find_map(as_loop)
    }
}
