//! Ways out of statements: jumps, exceptions, and the cleanups that run on each (JLS 14.19, 14.20).
//!
//! A cleanup is emitted once for each way out, so that no path merges with another that continues differently.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{CallOrigin, Ending, Local, Op, Path, RegionId, Terminator};
use prfjc_resolve::{JumpTarget, Type};
use prfjc_syntax::{
    Name,
    ast::{Catch, List, Resource, StmtId, TypeKind},
};

use crate::{builder::Label, lowerer::Lowerer};

/// Each level of `finally` inside `finally` multiplies the copies, so a file gets a budget for them that is linear in
/// its size. javac copies too, and a method holds 64 KiB.
const FINALLY_BUDGET: usize = 1 << 18;
const FINALLY_BUDGET_PER_EXPRESSION: usize = 16;

/// A statement that a jump may leave.
#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Target(Target),
    Cleanup {
        cleanup: Cleanup,
        handler: Label,
        /// The handler around the statement, which is in force for the cleanup.
        outer: Option<Label>,
    },
}

/// A statement or switch expression that jumps name.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub key: JumpTarget,
    pub end: Label,
    /// Where `continue` goes.
    pub next_round: Option<Label>,
    /// Where `yield` puts its value.
    pub result: Option<Local>,
}

#[derive(Clone, Copy)]
pub(crate) enum Cleanup {
    Finally(StmtId),
    Monitor(Local, Span),
    Resource(Local, Span),
    Holds(Path, Span),
    Region(RegionId),
}

impl Lowerer<'_> {
    /// Protects the code that follows, until [`Lowerer::close_frames`].
    pub fn open_cleanup(&mut self, cleanup: Cleanup) {
        let handler = self.out.label();
        let outer = self.out.set_handler(Some(handler));
        self.frames.push(Frame::Cleanup { cleanup, handler, outer });
    }

    pub fn enter_monitor(&mut self, monitor: Local, span: Span) {
        self.out.emit(None, Op::MonitorEnter(monitor), span);
        self.open_cleanup(Cleanup::Monitor(monitor, span));
    }

    /// Ends the innermost frames, until `depth` remain.
    pub fn close_frames(&mut self, depth: usize) {
        while self.frames.len() > depth {
            match self.frames.pop() {
                Some(Frame::Target(target)) => self.out.place(target.end),
                Some(Frame::Cleanup { cleanup, handler, outer }) => self.close_cleanup(cleanup, handler, outer),
                None => {}
            }
        }
    }

    fn close_cleanup(&mut self, cleanup: Cleanup, handler: Label, outer: Option<Label>) {
        let end = self.out.label();
        self.out.set_handler(outer);
        self.run(cleanup, Ending::Normal);
        self.out.goto(end);
        let exception = self.begin_handler(handler);
        self.run(cleanup, Ending::Throw);
        self.out.terminate(Terminator::Rethrow(exception));
        self.out.place(end);
    }

    fn begin_handler(&mut self, handler: Label) -> Local {
        self.out.place(handler);
        self.out.compute(self.program.known.throwable, Op::Caught, self.out.cursor.statement)
    }

    fn run(&mut self, cleanup: Cleanup, ending: Ending) {
        if !self.out.is_reachable() {
            return;
        }
        match cleanup {
            Cleanup::Finally(block) => self.copy_finally(block),
            Cleanup::Monitor(monitor, span) => self.out.emit(None, Op::MonitorExit(monitor), span),
            Cleanup::Resource(resource, span) => {
                self.hidden_call(resource, Name::CLOSE, CallOrigin::Resource, span);
            }
            Cleanup::Holds(lock, span) => self.out.emit(None, Op::EndHolds(Box::new(lock)), span),
            Cleanup::Region(region) => self.exit_region(region, ending),
        }
    }

    pub fn exit_region(&mut self, region: RegionId, ending: Ending) {
        self.out.emit(None, Op::ExitRegion(region, ending), self.out.unit.regions[region].keyword);
    }

    fn copy_finally(&mut self, block: StmtId) {
        let span = self.ast[block].span;
        let budget = FINALLY_BUDGET + FINALLY_BUDGET_PER_EXPRESSION * self.ast.nodes.exprs.len();
        if self.shared.finally_size > budget {
            self.unknown(Type::ERROR, &[], span);
            return;
        }
        let (size, before, declared) = (self.out.size(), self.shared.finally_size, self.declared.len());
        self.statement(block);
        // The next copy gets variables of its own, so that each has one definition. An owner can only name one of them.
        for var in self.declared.drain(declared..).filter(|var| !self.owners.contains(var)) {
            self.variables.remove(&var);
        }
        let is_reported = self.shared.finally_size > budget;
        self.shared.finally_size = before + (self.out.size() - size);
        if self.shared.finally_size > budget && !is_reported {
            let message = "the `finally` blocks of this file are too large, counted once for each way into them";
            let diagnostic = Diagnostic::error(Code::Limit, span.in_file(self.ast.file), message);
            self.shared
                .diagnostics
                .push(diagnostic.with_help("move nested `try` statements into methods of their own"));
        }
    }

    /// Runs the cleanups of all but the outermost `depth` frames, and then `leave`, which ends the block.
    pub fn leave_frames(&mut self, depth: usize, ending: Ending, leave: impl FnOnce(&mut Self)) {
        let mut left = Vec::new();
        let mut inner_handler = None;
        // A jump inside a `finally` block sees only the frames around its `try`.
        while self.frames.len() > depth {
            left.extend(self.frames.pop());
            if let Some(&Frame::Cleanup { cleanup, outer, .. }) = left.last() {
                inner_handler.get_or_insert(self.out.set_handler(outer));
                self.run(cleanup, ending);
            }
        }
        leave(self);
        self.frames.extend(left.into_iter().rev());
        if let Some(handler) = inner_handler {
            self.out.set_handler(handler);
        }
    }

    /// The statement that a `break`, `continue` or `yield` leaves, and the number of frames up to it.
    pub fn target_of(&self, jump: StmtId) -> Option<(Target, usize)> {
        let key = self.bodies.jump_target(jump)?;
        self.frames.iter().enumerate().rev().find_map(|(index, frame)| match *frame {
            Frame::Target(target) if target.key == key => Some((target, index + 1)),
            _ => None,
        })
    }

    pub fn try_statement(
        &mut self,
        resources: List<Resource>,
        body: StmtId,
        catches: List<Catch>,
        finally: Option<StmtId>,
    ) {
        let (ast, depth) = (self.ast, self.frames.len());
        if let Some(finally) = finally {
            self.open_cleanup(Cleanup::Finally(finally));
        }
        if catches.is_empty() {
            self.try_block(resources, body);
        } else {
            let (handler, end) = (self.out.label(), self.out.label());
            let outer = self.out.set_handler(Some(handler));
            self.try_block(resources, body);
            self.out.goto(end);
            self.out.set_handler(outer);
            let exception = self.begin_handler(handler);
            for catch in &ast[catches] {
                self.in_scope(catch.span, |this| this.catch_clause(catch, exception, end));
            }
            self.out.terminate(Terminator::Rethrow(exception));
            self.out.place(end);
        }
        self.close_frames(depth);
    }

    /// JLS 14.20.3.1
    fn try_block(&mut self, resources: List<Resource>, body: StmtId) {
        let (ast, depth) = (self.ast, self.frames.len());
        let scope = Span::new(self.out.cursor.statement.start, ast[body].span.end);
        self.in_scope(scope, |this| {
            for &resource in &ast[resources] {
                let (value, span) = match resource {
                    Resource::Var(var) => (this.local_variable(var), ast[var].name.span),
                    Resource::Expr(expr) => (this.value(expr), ast[expr].span),
                };
                let value = this.snapshot(value, span);
                this.open_cleanup(Cleanup::Resource(value, span));
            }
            this.statement(body);
            this.close_frames(depth);
        });
    }

    /// Goes on only if the clause does not take `exception`.
    fn catch_clause(&mut self, catch: &Catch, exception: Local, end: Label) {
        let ast = self.ast;
        let (fits, next) = (self.out.label(), self.out.label());
        let alternatives = match ast[catch.param].ty.map(|ty| ast[ty].kind) {
            Some(TypeKind::Union(types)) => &ast[types],
            _ => ast[catch.param].ty.as_slice(),
        };
        for &alternative in alternatives {
            let ty = self.bodies.resolved(alternative);
            if ty == self.program.known.throwable {
                self.out.goto(fits);
            }
            let other = self.out.label();
            let test = self.out.compute(Type::BOOLEAN, Op::InstanceOf { value: exception, ty }, ast[alternative].span);
            self.out.branch(test, fits, other);
            self.out.place(other);
        }
        self.out.goto(next);
        self.out.place(fits);
        self.bind_cast(catch.param, exception);
        self.statement(catch.body);
        self.out.goto(end);
        self.out.place(next);
    }
}
