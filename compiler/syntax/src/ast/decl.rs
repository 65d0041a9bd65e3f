//! Declarations: packages, imports, modules, classes and their members.

use prfjc_diagnostics::Span;

use super::{ClassId, ExprId, Ghost, GhostMember, Ident, List, MethodId, StmtId, TypeId, TypeParam, VarId};

#[derive(Clone, Copy, Debug)]
pub struct Package {
    pub annotations: List<Annotation>,
    pub path: List<Ident>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Import {
    pub kind: ImportKind,
    /// Without the `*`.
    pub path: List<Ident>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImportKind {
    Single,
    OnDemand,
    StaticSingle,
    StaticOnDemand,
    Module,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub annotations: List<Annotation>,
    pub is_open: bool,
    pub path: List<Ident>,
    pub directives: Vec<Directive>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    pub path: List<Ident>,
    /// The names after `to` or `with`.
    pub targets: Vec<List<Ident>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DirectiveKind {
    Requires { is_transitive: bool, is_static: bool },
    Exports,
    Opens,
    Uses,
    Provides,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Modifiers {
    /// As written; implicit modifiers are left to resolution.
    pub flags: Flags,
    pub annotations: List<Annotation>,
    /// Ghost modifiers, then the clauses that follow the header or the variable's name.
    pub ghost: List<Ghost>,
}

/// A set of Java modifiers. The bits are those of the class file (JVMS 4.1, 4.5, 4.6) where it has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags(pub u32);

impl Flags {
    pub const NONE: Self = Self(0);
    pub const PUBLIC: Self = Self(0x1);
    pub const PRIVATE: Self = Self(0x2);
    pub const PROTECTED: Self = Self(0x4);
    pub const STATIC: Self = Self(0x8);
    pub const FINAL: Self = Self(0x10);
    pub const SYNCHRONIZED: Self = Self(0x20);
    pub const VOLATILE: Self = Self(0x40);
    pub const TRANSIENT: Self = Self(0x80);
    pub const NATIVE: Self = Self(0x100);
    pub const ABSTRACT: Self = Self(0x400);
    pub const STRICTFP: Self = Self(0x800);
    pub const DEFAULT: Self = Self(0x1_0000);
    pub const SEALED: Self = Self(0x2_0000);
    pub const NON_SEALED: Self = Self(0x4_0000);

    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl std::ops::BitOr for Flags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Annotation {
    pub path: List<Ident>,
    pub args: List<AnnotationArg>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct AnnotationArg {
    /// `None` in `@A(x)`, which means `value`.
    pub name: Option<Ident>,
    /// An expression, an [`super::ExprKind::ArrayInit`] or an [`super::ExprKind::Annotation`].
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub struct Class {
    pub kind: ClassKind,
    pub origin: ClassOrigin,
    pub modifiers: Modifiers,
    /// [`crate::Name::EMPTY`] for an anonymous class.
    pub name: Ident,
    pub type_params: List<TypeParam>,
    /// A record's components. The last may be variable-arity, see [`Var::is_varargs`].
    pub components: List<VarId>,
    pub superclass: Option<TypeId>,
    /// After `implements`, or after an interface's `extends`.
    pub interfaces: List<TypeId>,
    pub permits: List<TypeId>,
    /// In source order.
    pub members: List<Member>,
    /// A member did not parse and is missing.
    pub has_errors: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClassKind {
    Class,
    Interface,
    Enum,
    Record,
    Annotation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClassOrigin {
    Declared,
    /// The body of a `new` or of an enum constant, which gives its supertype.
    Anonymous,
    /// The class of a compact source file (JLS 8.1.8), named after the file.
    Compact,
    /// Named after the file; its one member is the `main` that holds the top-level statements.
    Script,
}

#[derive(Clone, Copy, Debug)]
pub enum Member {
    /// One for each declarator.
    Field(VarId),
    /// `var` has neither type nor initializer.
    EnumConstant {
        var: VarId,
        args: List<ExprId>,
        body: Option<ClassId>,
    },
    /// Also constructors and initializer blocks.
    Method(MethodId),
    Class(ClassId),
    Ghost(GhostMember, Span),
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub kind: MethodKind,
    pub modifiers: Modifiers,
    pub type_params: List<TypeParam>,
    /// `None` unless `kind` is [`MethodKind::Method`].
    pub result: Option<TypeId>,
    /// [`crate::Name::INIT`] for constructors and instance initializers, [`crate::Name::CLINIT`] for static ones.
    pub name: Ident,
    /// The receiver parameter, named `this`.
    pub receiver: Option<VarId>,
    pub params: List<VarId>,
    pub throws: List<TypeId>,
    /// A block.
    pub body: Option<StmtId>,
    /// After an annotation element's `default`.
    pub default_value: Option<ExprId>,
    /// The body holds a syntax error, so parts of it are missing.
    pub has_errors: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MethodKind {
    Method,
    Constructor,
    /// Its parameters are the record's components; `params` is empty.
    CompactConstructor,
    /// `{ … }` or, with [`Flags::STATIC`], `static { … }`.
    Initializer,
}

/// A field, parameter, local, record component, resource or pattern variable.
///
/// The declarators of `T a, b;` share the nodes of `T` and of their modifiers.
#[derive(Clone, Copy, Debug)]
pub struct Var {
    pub modifiers: Modifiers,
    /// `None` for `var` and for a lambda parameter with no type.
    pub ty: Option<TypeId>,
    /// Declared with `...`; `ty` is the array type.
    pub is_varargs: bool,
    /// [`crate::Name::UNDERSCORE`] is an unnamed variable, or a plain name before Java 9.
    pub name: Ident,
    pub init: Option<ExprId>,
    pub span: Span,
}
