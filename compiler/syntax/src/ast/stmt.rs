//! Statements, switch cases and patterns.

use prfjc_diagnostics::Span;

use super::{ClassId, ExprId, GhostStmt, Ident, List, PatternId, Region, StmtId, TypeId, VarId};

#[derive(Clone, Copy, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StmtKind {
    Empty,
    Block(List<StmtId>),
    Local(List<VarId>),
    Class(ClassId),
    /// Also `this(…);` and `super(…);`.
    Expr(ExprId),
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    While {
        condition: ExprId,
        body: StmtId,
    },
    Do {
        body: StmtId,
        condition: ExprId,
    },
    /// `init` is one `Local`, or any number of `Expr`s.
    For {
        init: List<StmtId>,
        condition: Option<ExprId>,
        update: List<ExprId>,
        body: StmtId,
    },
    ForEach {
        var: VarId,
        iterable: ExprId,
        body: StmtId,
    },
    Switch {
        selector: ExprId,
        cases: List<Case>,
    },
    Labeled {
        label: Ident,
        body: StmtId,
    },
    Break(Option<Ident>),
    Continue(Option<Ident>),
    Yield(ExprId),
    Return(Option<ExprId>),
    Throw(ExprId),
    Assert {
        condition: ExprId,
        message: Option<ExprId>,
    },
    Synchronized {
        lock: ExprId,
        body: StmtId,
    },
    Try {
        resources: List<Resource>,
        body: StmtId,
        catches: List<Catch>,
        finally: Option<StmtId>,
    },
    /// Each capture is a `Name`, a `This`, or a `Name` under `--`. `return;` in the body ends the thread.
    Fork {
        captures: List<ExprId>,
        body: StmtId,
    },
    /// `atomic { … }`, `pure while (…) …` and the like. `keyword` is the ghost word.
    Region {
        region: Region,
        keyword: Span,
        body: StmtId,
    },
    Ghost(GhostStmt),
    /// Text that did not parse, and has been reported.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub enum Resource {
    Var(VarId),
    Expr(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub struct Catch {
    pub param: VarId,
    pub body: StmtId,
    pub span: Span,
}

/// One `case …` or `default` with what follows it. In `case 1: case 2: …` the first has no statements.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub labels: List<CaseLabel>,
    pub guard: Option<ExprId>,
    pub body: CaseBody,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum CaseLabel {
    Default,
    /// A constant, an enum constant's name, or `null`.
    Expr(ExprId),
    Pattern(PatternId),
}

#[derive(Clone, Copy, Debug)]
pub enum CaseBody {
    /// After `:`; falls through.
    Stmts(List<StmtId>),
    /// `-> e;`
    Expr(ExprId),
    /// `-> { … }` or `-> throw e;`
    Stmt(StmtId),
}

#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum PatternKind {
    /// `T x` or `var x`.
    Binding(VarId),
    Record {
        ty: TypeId,
        components: List<PatternId>,
    },
    /// `_`
    Any,
}
