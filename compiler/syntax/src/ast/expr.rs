//! Expressions.

use prfjc_diagnostics::Span;

use super::{
    Annotation, Atomicity, CallId, Case, ClassId, ExprId, Ident, LambdaId, List, MethodRefId, NewId, PatternId, StmtId,
    TypeArg, TypeId, VarId,
};
use crate::Name;

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// A variable, or the start of a qualified type or package name (JLS 6.5.2).
    Name(Name),
    /// `target.name`, which may also be part of a qualified name.
    Field {
        target: ExprId,
        name: Ident,
    },
    /// `this` or `C.this`.
    This(Option<TypeId>),
    /// `super` or `C.super`, as the target of a field access, call or method reference.
    Super(Option<TypeId>),
    ClassLiteral(TypeId),
    /// The target of a method reference that can only be a type: `int[]::new`, `List<T>::size`.
    Type(TypeId),
    Paren(ExprId),
    Index {
        array: ExprId,
        index: ExprId,
    },
    Call(CallId),
    New(NewId),
    /// `ty` is the whole array type; `lengths` are those given, outermost first.
    NewArray {
        ty: TypeId,
        lengths: List<ExprId>,
    },
    /// `new T[] { … }`; `init` is an `ArrayInit`.
    NewArrayInit {
        ty: TypeId,
        init: ExprId,
    },
    /// `{ a, b }`, whose type comes from where it stands.
    ArrayInit(List<ExprId>),
    /// `x--` in a `.prfj` file is a `PostDec`, which is a move unless `x` is a number or its box.
    Unary {
        op: UnaryOp,
        operand: ExprId,
    },
    /// `x/*#--*/`
    GhostMove(ExprId),
    Binary {
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
    },
    /// `op` is that of a compound assignment.
    Assign {
        op: Option<BinaryOp>,
        target: ExprId,
        value: ExprId,
    },
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Cast {
        ty: TypeId,
        operand: ExprId,
    },
    InstanceOf {
        operand: ExprId,
        ty: TypeId,
    },
    /// `instanceof` with a pattern.
    Matches {
        operand: ExprId,
        pattern: PatternId,
    },
    Lambda(LambdaId),
    MethodRef(MethodRefId),
    Switch {
        selector: ExprId,
        cases: List<Case>,
    },
    /// An annotation as the value of another's element: a list of one.
    Annotation(List<Annotation>),
    /// `forall (int i; range; body)`. The other predicates (`old(e)`, `writable(o)`, `result`) are calls and names.
    Forall {
        vars: List<VarId>,
        range: ExprId,
        body: ExprId,
    },
    /// A leaf of `conditional_atomicity`.
    Atomicity(Atomicity),
    /// Text that did not parse, and has been reported.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub enum Literal {
    Null,
    Boolean(bool),
    Char(u16),
    /// `2147483648`, which may only follow a minus, wraps.
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    /// A string or text block.
    String(Text),
}

/// The value of a string literal: `&ast[text]` is a `&str`. A lone surrogate reads as U+FFFD.
#[derive(Clone, Copy, Debug)]
pub struct Text(pub(crate) Span);

#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// For [`CallKind::Super`], the outer instance of `outer.super(…)`.
    pub target: Option<ExprId>,
    pub kind: CallKind,
    pub type_args: List<TypeArg>,
    /// For a constructor call, the keyword.
    pub name: Ident,
    pub args: List<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallKind {
    Method,
    /// `this(…)`
    This,
    /// `super(…)`
    Super,
}

#[derive(Clone, Copy, Debug)]
pub struct New {
    /// In `outer.new Inner()`.
    pub outer: Option<ExprId>,
    /// The constructor's own, in `new <T> C()`.
    pub type_args: List<TypeArg>,
    pub ty: TypeId,
    pub args: List<ExprId>,
    /// False for `new C<self>`.
    pub has_parens: bool,
    pub body: Option<ClassId>,
    /// The keyword `new`.
    pub keyword: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Lambda {
    pub params: List<VarId>,
    pub body: LambdaBody,
    pub arrow: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum LambdaBody {
    Expr(ExprId),
    Block(StmtId),
}

#[derive(Clone, Copy, Debug)]
pub struct MethodRef {
    pub target: ExprId,
    pub type_args: List<TypeArg>,
    /// [`Name::INIT`] for `::new`.
    pub name: Ident,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Complement,
    PreInc,
    PreDec,
    PostInc,
    PostDec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    UnsignedShr,
    Lt,
    Gt,
    Le,
    Ge,
    Eq,
    Ne,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
    /// `==>`, in ghost predicates.
    Implies,
}
