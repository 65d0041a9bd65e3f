//! Ghost modifiers, clauses and statements.

use prfjc_diagnostics::Span;

use super::{ExprId, Ident, List, TypeId, VarId};

/// A ghost modifier or clause of a class, method or variable, wherever in the declaration it stands.
#[derive(Clone, Copy, Debug)]
pub struct Ghost {
    pub kind: GhostKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum GhostKind {
    Word(GhostWord),
    /// `requires (a, b)`, `requires a, b`, `requires ()`; in a verified class an item may be a predicate.
    Requires(List<ExprId>),
    Ensures(ExprId),
    Acquires(List<ExprId>),
    Releases(List<ExprId>),
    Where(List<OwnerBound>),
    GuardedBy(ExprId),
    WriteGuardedBy(ExprId),
    ElemsGuardedBy(ExprId),
    /// The operand of `conditional_atomicity`: conditionals whose leaves are [`super::ExprKind::Atomicity`].
    ConditionalAtomicity(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GhostWord {
    Multithreaded,
    SingleThreaded,
    Unstable,
    Atomicity(Atomicity),
    Pure,
    Verified,
    StaticLockprotected,
    StaticImmutable,
    Rep,
    Shared,
    Nullable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atomicity {
    Const,
    Mover,
    LeftMover,
    RightMover,
    Atomic,
    Cmpd,
}

/// `owner != excluded`, in a `where` clause.
#[derive(Clone, Copy, Debug)]
pub struct OwnerBound {
    pub owner: Ident,
    /// One of `unique`, `readonly`, `self` and `thisThread`.
    pub excluded: Ident,
}

#[derive(Clone, Copy, Debug)]
pub enum GhostMember {
    Invariant { is_static: bool, predicate: ExprId },
    LockBefore(List<TypeId>),
}

/// A statement that erases to nothing.
#[derive(Clone, Copy, Debug)]
pub enum GhostStmt {
    Holds(List<ExprId>),
    Share {
        object: ExprId,
        level: Option<ExprId>,
    },
    ShareImmutable(ExprId),
    Pack(ExprId),
    Unpack(ExprId),
    /// `locklevel l = between({lower}, {upper});`. The variable has no type.
    LockLevel {
        var: VarId,
        lower: List<ExprId>,
        upper: List<ExprId>,
    },
    LoopInvariant(ExprId),
}

/// What stands before a block or loop that erases to that block or loop.
#[derive(Clone, Copy, Debug)]
pub enum Region {
    Atomic,
    Pure,
    WeakPure,
    Read(ExprId),
}

/// `no_warn`, which silences the line on which `span` starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoWarn {
    pub span: Span,
    /// The codes as written; none means all.
    pub codes: Vec<Ident>,
}
