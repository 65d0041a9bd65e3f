//! Types as written, with their owners and effects.

use prfjc_diagnostics::Span;

use super::{Annotation, ExprId, Ident, List, TypeId};

#[derive(Clone, Copy, Debug)]
pub struct Type {
    pub kind: TypeKind,
    /// Set on the outermost node of a type that ends in `!e`, `!w` or `!ew`.
    pub effects: Effects,
    pub span: Span,
}

/// Type annotations (JLS 9.7.4) are parsed and dropped, since no check reads them. One that stands among a
/// declaration's modifiers is kept there.
#[derive(Clone, Copy, Debug)]
pub enum TypeKind {
    Void,
    Primitive(Primitive),
    /// `a.b.C<T>.D` nests to the left; a qualifier may turn out to be a package.
    Named {
        qualifier: Option<TypeId>,
        name: Ident,
        args: TypeArgs,
    },
    /// In `int[]<a>[]<b>` the outer array has the owner `a`. Brackets after a declared name and `...` are folded in.
    Array {
        element: TypeId,
        owner: Option<ExprId>,
    },
    /// `A | B`, in a `catch`.
    Union(List<TypeId>),
    /// `A & B`, in a cast.
    Intersection(List<TypeId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Primitive {
    Boolean,
    Byte,
    Short,
    Char,
    Int,
    Long,
    Float,
    Double,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Effects {
    /// `!e`
    pub no_escape: bool,
    /// `!w`
    pub no_write: bool,
}

/// What stands between `<` and `>`. Adjacent lists are joined.
#[derive(Clone, Copy, Debug, Default)]
pub struct TypeArgs {
    pub list: List<TypeArg>,
    /// One of the lists is `<>`.
    pub diamond: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct TypeArg {
    pub kind: TypeArgKind,
    /// It stands in a ghost comment, so it is an owner.
    pub in_comment: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeArgKind {
    /// A bare or dotted name (`self`, `o`, `a.lock`) may still be an owner: resolution decides.
    Type(TypeId),
    Wildcard(Wildcard),
    /// What cannot be a type: `this`, `C.this`, `C.class`, `this.f`, a call.
    Owner(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub enum Wildcard {
    Unbounded,
    Extends(TypeId),
    Super(TypeId),
}

/// Adjacent lists are joined. `class C<self>` declares an owner named `self`.
#[derive(Clone, Copy, Debug)]
pub struct TypeParam {
    pub annotations: List<Annotation>,
    pub name: Ident,
    pub bounds: List<TypeId>,
    /// By its spelling in `.prfj` and `.prfji` files, by standing in a ghost comment in any file.
    pub is_owner: bool,
    pub in_comment: bool,
    pub span: Span,
}
