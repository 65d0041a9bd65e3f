//! How statements can end (JLS 14.22), and whether a variable is definitely unassigned at its assignments (JLS 16).
//!
//! It reads the tree alone, since the shape of a lambda is needed before its body is attributed. So the only constant
//! condition that it knows is `true`.

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Ast, Name,
    ast::{Case, CaseBody, CaseLabel, Catch, ExprId, ExprKind, List, Literal, StmtId, StmtKind},
};

/// How a block can end.
#[derive(Clone, Copy)]
pub(super) struct Endings {
    pub completes: bool,
    pub returns_value: bool,
    pub returns_nothing: bool,
}

pub(super) fn endings(ast: &Ast, stmt: StmtId) -> Endings {
    let mut flow = Flow::new(ast, &[]);
    let completes = flow.stmt(stmt, State::Unassigned) != State::Unreachable;
    Endings { completes, returns_value: flow.returns_value, returns_nothing: flow.returns_nothing }
}

/// Whether one run of `stmts` may reach two of the assignments, which are given by their sorted offsets, or one twice.
pub(super) fn may_assign_twice(ast: &Ast, stmts: &[StmtId], assignments: &[u32]) -> bool {
    let (Some(&first), Some(&last)) = (assignments.first(), assignments.last()) else { return false };
    let start = stmts.partition_point(|&stmt| ast[stmt].span.end <= first);
    let end = stmts.partition_point(|&stmt| ast[stmt].span.start <= last);
    let mut flow = Flow::new(ast, assignments);
    flow.sequence(&stmts[start..end.max(start)], State::Unassigned);
    flow.assigns_twice
}

/// Paths join to the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Unreachable,
    Unassigned,
    MaybeAssigned,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Jump {
    Break(Option<Name>),
    Continue(Option<Name>),
}

struct Flow<'a> {
    ast: &'a Ast,
    assignments: &'a [u32],
    /// Those that have not reached their target yet.
    jumps: Vec<(Jump, State)>,
    assigns_twice: bool,
    returns_value: bool,
    returns_nothing: bool,
}

impl<'a> Flow<'a> {
    fn new(ast: &'a Ast, assignments: &'a [u32]) -> Self {
        Self { ast, assignments, jumps: vec![], assigns_twice: false, returns_value: false, returns_nothing: false }
    }

    fn assignments_in(&self, span: Span) -> usize {
        let before = |offset| self.assignments.partition_point(|&assignment| assignment < offset);
        before(span.end).saturating_sub(before(span.start))
    }

    /// Text that is taken to run from start to end, with all the assignments in it.
    fn straight(&mut self, span: Span, state: State) -> State {
        let count = self.assignments_in(span);
        self.assigns_twice |= count > 1 || count == 1 && state == State::MaybeAssigned;
        self.anywhere_in(span, state)
    }

    /// The state at any point of some text that was entered in `state`.
    fn anywhere_in(&self, span: Span, state: State) -> State {
        if state != State::Unreachable && self.assignments_in(span) > 0 { State::MaybeAssigned } else { state }
    }

    fn expr(&mut self, expr: ExprId, state: State) -> State {
        self.straight(self.ast[expr].span, state)
    }

    fn sequence(&mut self, stmts: &[StmtId], state: State) -> State {
        stmts.iter().fold(state, |state, &stmt| self.stmt(stmt, state))
    }

    fn stmt(&mut self, stmt: StmtId, state: State) -> State {
        crate::deep(|| self.labeled(stmt, &mut vec![], state))
    }

    fn labeled(&mut self, stmt: StmtId, labels: &mut Vec<Name>, state: State) -> State {
        let (ast, span, first_jump) = (self.ast, self.ast[stmt].span, self.jumps.len());
        match ast[stmt].kind {
            StmtKind::Block(stmts) => self.sequence(&ast[stmts], state),
            StmtKind::If { condition, then, otherwise } => {
                let state = self.expr(condition, state);
                self.stmt(then, state).max(otherwise.map_or(state, |otherwise| self.stmt(otherwise, state)))
            }
            StmtKind::While { .. } | StmtKind::Do { .. } | StmtKind::For { .. } | StmtKind::ForEach { .. } => {
                self.repeat(stmt, labels, state).max(self.land(first_jump, |jump| jump == Jump::Break(None)))
            }
            StmtKind::Switch { selector, cases } => {
                let state = self.expr(selector, state);
                self.switch(&ast[cases], state).max(self.land(first_jump, |jump| jump == Jump::Break(None)))
            }
            StmtKind::Labeled { label, body } => {
                labels.push(label.name);
                let end = crate::deep(|| self.labeled(body, labels, state));
                end.max(self.land(first_jump, |jump| jump == Jump::Break(Some(label.name))))
            }
            StmtKind::Break(label) => self.jump(Jump::Break(label.map(|label| label.name)), state),
            StmtKind::Continue(label) => self.jump(Jump::Continue(label.map(|label| label.name)), state),
            kind @ (StmtKind::Return(_) | StmtKind::Throw(_) | StmtKind::Yield(_)) => {
                self.returns_value |= matches!(kind, StmtKind::Return(Some(_)));
                self.returns_nothing |= matches!(kind, StmtKind::Return(None));
                self.straight(span, state);
                State::Unreachable
            }
            StmtKind::Synchronized { body, .. } | StmtKind::Region { body, .. } => {
                let state = self.straight(Span::new(span.start, ast[body].span.start), state);
                self.stmt(body, state)
            }
            StmtKind::Try { body, catches, finally, .. } => self.try_statement(span, body, catches, finally, state),
            _ => self.straight(span, state),
        }
    }

    fn jump(&mut self, jump: Jump, state: State) -> State {
        self.jumps.push((jump, state));
        State::Unreachable
    }

    /// Takes the jumps from `first` on that end here, and joins their states.
    fn land(&mut self, first: usize, ends_here: impl Fn(Jump) -> bool) -> State {
        let landed = self.jumps.extract_if(first.., |&mut (jump, _)| ends_here(jump));
        landed.map(|(_, state)| state).max().unwrap_or(State::Unreachable)
    }

    /// The state in which a loop ends by its test.
    fn repeat(&mut self, stmt: StmtId, labels: &[Name], state: State) -> State {
        let (ast, first_jump) = (self.ast, self.jumps.len());
        let (entry, test_first, body, tail) = match ast[stmt].kind {
            StmtKind::While { condition, body } => (state, Some(condition), body, &[][..]),
            StmtKind::Do { body, ref condition } => (state, None, body, std::slice::from_ref(condition)),
            StmtKind::For { init, condition, update, body } => {
                (self.sequence(&ast[init], state), condition, body, &ast[update])
            }
            StmtKind::ForEach { iterable, body, .. } => (self.expr(iterable, state), None, body, &[][..]),
            _ => return state,
        };
        let tested = test_first.map_or(entry, |condition| self.expr(condition, entry));
        let continues =
            |jump| matches!(jump, Jump::Continue(label) if label.is_none_or(|label| labels.contains(&label)));
        let end = self.stmt(body, tested).max(self.land(first_jump, continues));
        let again = tail.iter().fold(end, |state, &expr| self.expr(expr, state));
        self.assigns_twice |= entry == State::Unassigned && again == State::MaybeAssigned;
        let is_true =
            |condition| matches!(ast[ast.skip_parens(condition)].kind, ExprKind::Literal(Literal::Boolean(true)));
        match ast[stmt].kind {
            StmtKind::Do { condition, .. } if !is_true(condition) => again,
            StmtKind::ForEach { .. } => tested.max(again),
            _ if test_first.is_some_and(|condition| !is_true(condition)) => tested.max(again),
            _ => State::Unreachable,
        }
    }

    fn switch(&mut self, cases: &[Case], selected: State) -> State {
        let ast = self.ast;
        let (mut falling, mut end) = (State::Unreachable, State::Unreachable);
        for case in cases {
            let entry = case.guard.map_or(selected, |guard| self.expr(guard, selected));
            match case.body {
                CaseBody::Stmts(stmts) => falling = self.sequence(&ast[stmts], entry.max(falling)),
                CaseBody::Expr(expr) => end = end.max(self.expr(expr, entry)),
                CaseBody::Stmt(stmt) => end = end.max(self.stmt(stmt, entry)),
            }
        }
        // A switch with patterns has to be exhaustive (JLS 14.11.2).
        let is_exhaustive =
            cases.iter().flat_map(|case| &ast[case.labels]).any(|label| !matches!(label, CaseLabel::Expr(_)));
        end.max(falling).max(if is_exhaustive { State::Unreachable } else { selected })
    }

    fn try_statement(
        &mut self,
        span: Span,
        body: StmtId,
        catches: List<Catch>,
        finally: Option<StmtId>,
        entry: State,
    ) -> State {
        let (ast, first_jump) = (self.ast, self.jumps.len());
        let opened = self.straight(Span::new(span.start, ast[body].span.start), entry);
        let thrown = self.anywhere_in(ast[body].span, opened);
        let completed = self.stmt(body, opened);
        let end = ast[catches].iter().fold(completed, |end, catch| end.max(self.stmt(catch.body, thrown)));
        let Some(finally) = finally else { return end };
        let passing = self.jumps.split_off(first_jump);
        let before = self.anywhere_in(Span::new(span.start, ast[finally].span.start), entry);
        if self.stmt(finally, before) == State::Unreachable {
            return State::Unreachable;
        }
        for (jump, state) in passing {
            self.jump(jump, self.anywhere_in(ast[finally].span, state));
        }
        self.anywhere_in(ast[finally].span, end)
    }
}
