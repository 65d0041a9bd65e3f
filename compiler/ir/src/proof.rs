//! The ghost statements and contracts of verified classes.
//!
//! Their expressions never run and have no effect, so they are terms and not instructions.

use cranelift_entity::PrimaryMap;
use prfjc_diagnostics::Span;
pub use prfjc_resolve::Builtin;
use prfjc_resolve::{ClassId, Constant, FieldId, MethodId, Type};
use prfjc_syntax::ast::{BinaryOp, UnaryOp, VarId};

use crate::{Local, TermId};

/// Each term comes after its operands.
pub type Terms = PrimaryMap<TermId, Term>;

#[derive(Debug)]
pub enum ProofStep {
    Share {
        object: TermId,
        level: Option<TermId>,
    },
    ShareImmutable(TermId),
    Pack(TermId),
    Unpack(TermId),
    /// Sets the [`TermKind::Ghost`] of `variable`.
    LockLevel {
        variable: VarId,
        lower: Box<[TermId]>,
        upper: Box<[TermId]>,
    },
    /// Stands at the head of its loop, before the test; in a `do` loop, after the body.
    LoopInvariant(TermId),
}

/// The clauses of one file's declarations, in source order.
#[derive(Debug, Default)]
pub struct Contracts {
    pub clauses: Vec<(Clause, TermId)>,
    pub terms: Terms,
    /// For each `lock_before`: the class that says it, the class below it, and where that is named.
    pub lock_order: Vec<(ClassId, Option<ClassId>, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    /// One for each item, which may be a reference in place of a predicate.
    Requires(MethodId),
    Ensures(MethodId),
    Invariant(ClassId),
    StaticInvariant(ClassId),
}

#[derive(Debug)]
pub struct Term {
    pub kind: TermKind,
    /// The error type for a lock level.
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum TermKind {
    Null,
    Constant(Constant),
    This(ClassId),
    ClassLiteral(ClassId),
    /// In a body: the present value of a variable.
    Local(Local),
    /// In a contract: the parameter at this position.
    Param(u32),
    /// The variable of a `forall` or a `locklevel`.
    Ghost(VarId),
    Result,
    Field {
        object: TermId,
        field: FieldId,
    },
    Static(FieldId),
    Element {
        array: TermId,
        index: TermId,
    },
    Length(TermId),
    Unary(UnaryOp, TermId),
    /// Also `&&`, `||` and `==>`.
    Binary(BinaryOp, TermId, TermId),
    Conditional {
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    },
    /// To the term's type.
    Cast(TermId),
    InstanceOf {
        value: TermId,
        ty: Type,
    },
    Call {
        method: MethodId,
        receiver: Option<TermId>,
        args: Box<[TermId]>,
    },
    Forall {
        variables: Box<[(VarId, Type)]>,
        range: TermId,
        body: TermId,
    },
    Builtin(Builtin, TermId),
    NoLocks,
    /// It did not resolve, or it would have an effect.
    Unknown,
}

impl TermKind {
    pub fn operands(&self) -> Vec<TermId> {
        match *self {
            Self::Field { object: operand, .. }
            | Self::Length(operand)
            | Self::Unary(_, operand)
            | Self::Cast(operand)
            | Self::InstanceOf { value: operand, .. }
            | Self::Builtin(_, operand) => vec![operand],
            Self::Element { array: first, index: second }
            | Self::Binary(_, first, second)
            | Self::Forall { range: first, body: second, .. } => vec![first, second],
            Self::Conditional { condition, then, otherwise } => vec![condition, then, otherwise],
            Self::Call { receiver, ref args, .. } => receiver.into_iter().chain(args.iter().copied()).collect(),
            _ => Vec::new(),
        }
    }
}
