//! Loops (JLS 14.12 to 14.14).
//!
//! What is made anew in each round gets a scope that is narrower than the loop, so that an owner cannot outlive its
//! round by way of a loop variable.

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, Ending, Local, LocalKind, Op, Place, Region, Variable};
use prfjc_resolve::{Constant, JumpTarget, Type};
use prfjc_syntax::{
    Name,
    ast::{BinaryOp, ExprId, List, StmtId, VarId},
};

use crate::{
    builder::Label,
    exits::{Frame, Target},
    lowerer::Lowerer,
};

#[derive(Clone, Copy)]
struct ForEach {
    id: StmtId,
    var: VarId,
    body: StmtId,
    /// Of what follows the colon.
    span: Span,
}

impl Lowerer<'_> {
    /// Also `while`.
    pub fn for_loop(
        &mut self,
        id: StmtId,
        init: List<StmtId>,
        condition: Option<ExprId>,
        update: List<ExprId>,
        body: StmtId,
    ) {
        let ast = self.ast;
        if let Some(condition) = condition {
            self.declare_bindings(condition, false);
        }
        self.in_scope(ast[id].span, |this| this.statements(&ast[init]));
        let first = condition.or(ast[update].first().copied()).map_or(ast[body].span, |expr| ast[expr].span);
        self.rounds(id, first.to(ast[body].span), |this, end| {
            this.hoist_invariants(body);
            if let Some(condition) = condition {
                this.continue_if(condition, end);
            }
            this.loop_body(id, body, end);
            ast[update].iter().for_each(|&expr| this.effect(expr));
        });
    }

    pub fn do_loop(&mut self, id: StmtId, body: StmtId, condition: ExprId) {
        self.declare_bindings(condition, false);
        self.rounds(id, self.ast[body].span.to(self.ast[condition].span), |this, end| {
            let invariants = this.invariants_of(body);
            this.hoisted.extend(invariants.iter().map(|invariant| invariant.0));
            this.loop_body(id, body, end);
            invariants.into_iter().for_each(|(id, invariant)| this.ghost_statement(id, invariant));
            this.continue_if(condition, end);
        });
    }

    /// JLS 14.14.2
    pub fn for_each(&mut self, id: StmtId, var: VarId, iterable: ExprId, body: StmtId) {
        let each = ForEach { id, var, body, span: self.ast[iterable].span };
        self.in_scope(self.ast[id].span, |this| {
            let source = this.value(iterable);
            match this.program.element_type(this.out.type_of(source)) {
                Some(element) => this.each_element(each, source, element),
                None => this.each_next(each, source),
            }
        });
    }

    fn each_next(&mut self, each: ForEach, iterable: Local) {
        let iterator = self.hidden_call(iterable, Name::ITERATOR, CallOrigin::ForEach, each.span);
        self.each_round(each, |this, end| {
            let has_next = this.hidden_call(iterator, Name::HAS_NEXT, CallOrigin::ForEach, each.span);
            this.out.branch_unless(has_next, end);
            this.hidden_call(iterator, Name::NEXT, CallOrigin::ForEach, each.span)
        });
    }

    fn each_element(&mut self, each: ForEach, array: Local, element: Type) {
        let span = each.span;
        let counter = Variable { name: Name::EMPTY, declaration: None, written: None, is_final: false };
        let counter = self.out.local(LocalKind::Variable(counter), Type::INT, span);
        let length = self.out.compute(Type::INT, Op::Length(array), span);
        let zero = self.out.compute(Type::INT, Op::Constant(Constant::Int(0)), span);
        self.out.emit(Some(counter), Op::Copy(zero), span);
        self.each_round(each, |this, end| {
            let index = this.snapshot(counter, span);
            let is_inside = this.out.compute(Type::BOOLEAN, Op::Binary(BinaryOp::Lt, index, length), span);
            this.out.branch_unless(is_inside, end);
            let next = this.add_one(BinaryOp::Add, index, span);
            this.out.emit(Some(counter), Op::Copy(next), span);
            this.out.compute(element, Op::Read(Place::Element { array, index }), span)
        });
    }

    /// `advance` gives the next element, or jumps to the label that it is given.
    fn each_round(&mut self, each: ForEach, advance: impl FnOnce(&mut Self, Label) -> Local) {
        self.rounds(each.id, self.ast[each.var].span.to(self.ast[each.body].span), |this, end| {
            this.hoist_invariants(each.body);
            let element = advance(this, end);
            let variable = this.declare(each.var);
            this.out.emit(Some(variable), Op::Copy(element), each.span);
            this.loop_body(each.id, each.body, end);
        });
    }

    fn hoist_invariants(&mut self, body: StmtId) {
        for (id, invariant) in self.invariants_of(body) {
            self.ghost_statement(id, invariant);
            self.hoisted.insert(id);
        }
    }

    /// Repeats the code of `round` until it jumps to the label that it is given.
    fn rounds(&mut self, id: StmtId, scope: Span, round: impl FnOnce(&mut Self, Label)) {
        let (head, end, depth) = (self.out.split(), self.out.label(), self.frames.len());
        let marked = self.marked_loops.remove(&id);
        let region = marked.map(|region| self.enter_region(Region { is_round: true, extent: scope, ..region }));
        self.in_scope(scope, |this| round(this, end));
        self.close_frames(depth);
        self.out.goto(head);
        self.out.place(end);
        if let Some(region) = region {
            self.exit_region(region, Ending::Break);
        }
    }

    fn loop_body(&mut self, id: StmtId, body: StmtId, end: Label) {
        let next_round = self.out.label();
        let target = Target { key: JumpTarget::Stmt(id), end, next_round: Some(next_round), result: None };
        self.frames.push(Frame::Target(target));
        self.statement(body);
        self.frames.pop();
        self.out.place(next_round);
    }
}
