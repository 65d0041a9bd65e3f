//! Classes, fields, methods and type variables, the same for source and class files. Index the [`Program`] by an id.
//!
//! What needs other classes (supertypes, signatures) is computed on first use, by a query of the program.

use std::{ops::Index, sync::OnceLock};

use prfjc_classpath::ClassFile;
use prfjc_diagnostics::FileId;
use prfjc_syntax::{
    Name,
    ast::{self, ClassKind, Flags},
};
use rustc_hash::FxHashMap;

use crate::{Constant, Program, Type, Types, hierarchy::Ancestor, locals::Locals};

macro_rules! ids {
    ($($id:ident => $symbol:ident in $table:ident,)*) => {$(
        /// Dense. Those of sources are numbered first, in source order; those of libraries as they happen to load.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub(crate) u32);

        impl $id {
            pub const fn index(self) -> usize {
                self.0 as usize
            }

            /// The inverse of [`Self::index`].
            pub const fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl Index<$id> for Program {
            type Output = $symbol;

            fn index(&self, id: $id) -> &$symbol {
                &self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    ClassId => Class in classes,
    FieldId => Field in fields,
    MethodId => Method in methods,
    TypeVarId => TypeVar in type_vars,
}

/// A node of one file's tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Declaration<Node> {
    pub file: FileId,
    pub node: Node,
}

#[derive(Debug)]
pub struct Class {
    /// The simple name; empty for an anonymous class.
    pub name: Name,
    /// Dotted; empty for the unnamed package.
    pub package: Name,
    pub kind: ClassKind,
    /// With the implicit ones, such as `static` on a nested record.
    pub flags: Flags,
    pub nesting: Nesting,
    /// The class in whose body this one is declared, directly or inside a member.
    pub enclosing: Option<ClassId>,
    /// For a local or anonymous class, the member of `enclosing` whose body or initializer holds it.
    pub enclosing_member: Option<Member>,
    /// Without the owner parameters.
    pub type_params: Box<[TypeVarId]>,
    /// `None` for a library class.
    pub declaration: Option<Declaration<ast::ClassId>>,
    /// The plain or raw type.
    pub erased: Type,
    /// It has type parameters, or is an inner member of a class that is generic in this sense.
    pub(crate) is_generic: bool,
    pub(crate) class_file: Option<Box<ClassFile>>,
    pub(crate) lazy: LazyClass,
}

#[derive(Debug, Default)]
pub(crate) struct LazyClass {
    pub members: OnceLock<Members>,
    pub this_type: OnceLock<Type>,
    /// The direct superclass and superinterfaces as declared, cycles included.
    pub declared_supers: OnceLock<Box<[ClassId]>>,
    pub supertypes: OnceLock<Types>,
    pub ancestors: OnceLock<Box<[Ancestor]>>,
    pub functional_method: OnceLock<Option<MethodId>>,
    /// For a local or anonymous class, the locals of the enclosing body.
    pub surroundings: OnceLock<Locals>,
    /// For an anonymous class, the type after `new`.
    pub base: OnceLock<Type>,
}

#[derive(Debug, Default)]
pub(crate) struct Members {
    pub fields: Vec<FieldId>,
    pub methods: Vec<MethodId>,
    pub fields_by_name: FxHashMap<Name, FieldId>,
    /// Constructors are under [`Name::INIT`]; initializers are left out.
    pub methods_by_name: FxHashMap<Name, smallvec::SmallVec<[MethodId; 4]>>,
    pub classes: FxHashMap<Name, MemberClass>,
}

#[derive(Debug)]
pub(crate) enum MemberClass {
    Source(ClassId),
    /// By binary name, since it is loaded only if it is used.
    Library(Box<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nesting {
    TopLevel,
    Member,
    Local,
    /// Also the body of an enum constant.
    Anonymous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    Field(FieldId),
    Method(MethodId),
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub class: ClassId,
    pub kind: FieldKind,
    /// With the implicit ones.
    pub flags: Flags,
    /// The declarator, enum constant or record component; `None` in a library.
    pub declaration: Option<Declaration<ast::VarId>>,
    /// The position in a library's class file.
    pub(crate) slot: u32,
    pub(crate) ty: OnceLock<Type>,
    pub(crate) constant: OnceLock<Option<Constant>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FieldKind {
    Ordinary,
    EnumConstant,
    RecordComponent,
}

#[derive(Debug)]
pub struct Method {
    /// [`Name::INIT`] for a constructor or instance initializer, [`Name::CLINIT`] for a static initializer.
    pub name: Name,
    pub class: ClassId,
    pub kind: MethodKind,
    /// With the implicit ones. A default method has [`Flags::DEFAULT`].
    pub flags: Flags,
    pub is_varargs: bool,
    /// The number of parameters; for an anonymous constructor only its signature tells.
    pub arity: u32,
    /// Without the owner parameters.
    pub type_params: Box<[TypeVarId]>,
    /// `None` in a library, and for an implicit member.
    pub declaration: Option<Declaration<ast::MethodId>>,
    /// Set for a member of a source class that the language declares.
    pub implicit: Option<Implicit>,
    /// The position in a library's class file.
    pub(crate) slot: u32,
    pub(crate) signature: OnceLock<Signature>,
    pub(crate) throws: OnceLock<Types>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MethodKind {
    Method,
    Constructor,
    /// An initializer block of a source class.
    Initializer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Implicit {
    /// JLS 8.8.9
    DefaultConstructor,
    /// Passes its parameters on to [`crate::Bodies::super_call`] (JLS 15.9.5.1).
    AnonymousConstructor,
    /// Stores each parameter in its component's field (JLS 8.10.4).
    CanonicalConstructor,
    Accessor(FieldId),
    /// A record's `toString`, `hashCode` and `equals` (JLS 8.10.3).
    RecordToString,
    RecordHashCode,
    RecordEquals,
    /// JLS 8.9.3
    EnumValues,
    EnumValueOf,
}

/// A method's types as declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// A variable-arity parameter has its array type. An outer instance is no parameter.
    pub params: Types,
    /// `void` for a constructor or initializer.
    pub result: Type,
}

#[derive(Debug)]
pub struct TypeVar {
    pub name: Name,
    pub declarer: Generic,
    /// The position among the declarer's `type_params`.
    pub index: u32,
    pub ty: Type,
    pub(crate) bound: OnceLock<Type>,
}

/// What declares type parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Generic {
    Class(ClassId),
    Method(MethodId),
}

/// A declaration annotation, with the elements whose value is a constant string or an array of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Annotation {
    /// The simple name.
    pub name: Name,
    pub elements: Vec<(Name, Vec<AnnotationString>)>,
    /// `None` in a library.
    pub location: Option<prfjc_diagnostics::Location>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AnnotationString {
    pub text: String,
    /// `None` in a library.
    pub location: Option<prfjc_diagnostics::Location>,
}

impl Annotation {
    /// The strings of the element `value`.
    pub fn value(&self) -> &[AnnotationString] {
        self.elements.iter().find(|(name, _)| *name == Name::VALUE).map_or(&[], |(_, strings)| strings)
    }
}

impl Class {
    /// Annotation interfaces count.
    pub fn is_interface(&self) -> bool {
        matches!(self.kind, ClassKind::Interface | ClassKind::Annotation)
    }

    pub fn is_static(&self) -> bool {
        self.flags.contains(Flags::STATIC)
    }

    /// Local or anonymous.
    pub fn is_in_body(&self) -> bool {
        matches!(self.nesting, Nesting::Local | Nesting::Anonymous)
    }

    pub(crate) fn is_inner_member(&self) -> bool {
        self.nesting == Nesting::Member && !self.is_static()
    }
}

impl Field {
    pub fn is_static(&self) -> bool {
        self.flags.contains(Flags::STATIC)
    }

    pub fn is_final(&self) -> bool {
        self.flags.contains(Flags::FINAL)
    }

    pub fn is_volatile(&self) -> bool {
        self.flags.contains(Flags::VOLATILE)
    }
}

impl Method {
    pub fn is_static(&self) -> bool {
        self.flags.contains(Flags::STATIC)
    }

    pub fn is_abstract(&self) -> bool {
        self.flags.contains(Flags::ABSTRACT)
    }

    pub fn is_private(&self) -> bool {
        self.flags.contains(Flags::PRIVATE)
    }

    pub fn is_constructor(&self) -> bool {
        self.kind == MethodKind::Constructor
    }
}

/// Fills a cell without holding its lock, so that `compute` may reach other cells in any order on any thread. It must
/// give the same value on each.
pub(crate) fn memoize<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = crate::deep(compute);
        cell.get_or_init(|| value)
    })
}
