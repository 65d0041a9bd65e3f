//! Java's types (JLS 4), interned so that a type is one `Copy` word and equal types are equal words.

use std::{
    hash::BuildHasher,
    sync::{OnceLock, PoisonError, RwLock},
};

use hashbrown::HashTable;
use prfjc_syntax::ast::Primitive;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::{ClassId, Program, TypeVarId};

/// A type; [`Program::kind`] says which. Its number depends on thread timing, so it has no order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

pub type Types = SmallVec<[Type; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind<'p> {
    /// What did not resolve. It is compatible with every type.
    Error,
    Void,
    Null,
    Primitive(Primitive),
    Class(ClassType<'p>),
    /// Holds the element type.
    Array(Type),
    Variable(TypeVarId),
    /// Only ever a type argument.
    Wildcard(Wildcard),
    /// The capture (JLS 5.1.10) of the wildcard that is argument `index` of `of`. See [`Program::upper_bound`].
    Capture {
        of: Type,
        index: u32,
    },
    /// Two or more types, a class first if there is one.
    Intersection(&'p [Type]),
    /// An inference variable (JLS 18.1.1). None occurs in anything that this crate hands out.
    Inference(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClassType<'p> {
    pub class: ClassId,
    /// One for each type parameter, or none for a raw type. Owners are not type arguments.
    pub args: &'p [Type],
    /// The `Outer<T>` of `Outer<T>.Inner`; absent when no enclosing type has arguments.
    pub outer: Option<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wildcard {
    Unbounded,
    Extends(Type),
    Super(Type),
}

const PRIMITIVES: [Primitive; 8] = {
    use Primitive::*;
    [Boolean, Byte, Short, Char, Int, Long, Float, Double]
};

impl Type {
    pub const ERROR: Self = Self(0);
    pub const VOID: Self = Self(1);
    pub const NULL: Self = Self(2);
    const FIRST_PRIMITIVE: u32 = 3;
    pub const BOOLEAN: Self = Self::primitive(Primitive::Boolean);
    pub const BYTE: Self = Self::primitive(Primitive::Byte);
    pub const SHORT: Self = Self::primitive(Primitive::Short);
    pub const CHAR: Self = Self::primitive(Primitive::Char);
    pub const INT: Self = Self::primitive(Primitive::Int);
    pub const LONG: Self = Self::primitive(Primitive::Long);
    pub const FLOAT: Self = Self::primitive(Primitive::Float);
    pub const DOUBLE: Self = Self::primitive(Primitive::Double);
    /// Inference variables are numbered above this and need no entry in the table.
    const FIRST_INFERENCE: u32 = 1 << 31;

    pub const fn primitive(primitive: Primitive) -> Self {
        Self(Self::FIRST_PRIMITIVE + primitive as u32)
    }

    pub fn as_primitive(self) -> Option<Primitive> {
        PRIMITIVES.get(self.0.wrapping_sub(Self::FIRST_PRIMITIVE) as usize).copied()
    }

    pub fn is_primitive(self) -> bool {
        self.as_primitive().is_some()
    }

    pub fn is_numeric(self) -> bool {
        self.is_primitive() && self != Self::BOOLEAN
    }

    /// Neither primitive nor `void`. The null and error types count.
    pub fn is_reference(self) -> bool {
        !self.is_primitive() && self != Self::VOID
    }

    pub(crate) const fn inference(index: u32) -> Self {
        Self(Self::FIRST_INFERENCE + index)
    }

    pub(crate) fn as_inference(self) -> Option<u32> {
        self.0.checked_sub(Self::FIRST_INFERENCE)
    }
}

/// Which kinds of leaf occur anywhere in a type, so that a walk can skip the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Leaves(u8);

impl Leaves {
    pub const VARIABLE: Self = Self(1);
    pub const INFERENCE: Self = Self(2);
    pub const CAPTURE: Self = Self(4);
    pub const ERROR: Self = Self(8);
}

struct Entry {
    /// With its list of types left empty; that is `list`.
    kind: TypeKind<'static>,
    list: Box<[Type]>,
    leaves: Leaves,
    /// The capture conversion of a class type, or the upper bound of a capture.
    derived: OnceLock<Type>,
}

const SHARDS: usize = 64;

pub(crate) struct TypeTable {
    entries: boxcar::Vec<Entry>,
    shards: [RwLock<HashTable<Type>>; SHARDS],
}

impl TypeTable {
    pub fn new() -> Self {
        let table = Self { entries: boxcar::Vec::new(), shards: std::array::from_fn(|_| RwLock::default()) };
        for kind in [TypeKind::Error, TypeKind::Void, TypeKind::Null] {
            table.intern(kind);
        }
        for primitive in PRIMITIVES {
            table.intern(TypeKind::Primitive(primitive));
        }
        table
    }

    pub fn kind(&self, ty: Type) -> TypeKind<'_> {
        if let Some(index) = ty.as_inference() {
            return TypeKind::Inference(index);
        }
        let entry = &self.entries[ty.0 as usize];
        match entry.kind {
            TypeKind::Class(class) => TypeKind::Class(ClassType { args: &entry.list, ..class }),
            TypeKind::Intersection(_) => TypeKind::Intersection(&entry.list),
            kind => kind,
        }
    }

    pub fn intern(&self, kind: TypeKind<'_>) -> Type {
        if let TypeKind::Inference(index) = kind {
            return Type::inference(index);
        }
        let hash = FxBuildHasher.hash_one(kind);
        // The table itself reads the lowest and the highest bits.
        let shard = &self.shards[(hash >> 32) as usize % SHARDS];
        let is_it = |&ty: &Type| self.kind(ty) == kind;
        if let Some(&ty) = shard.read().unwrap_or_else(PoisonError::into_inner).find(hash, is_it) {
            return ty;
        }
        let mut shard = shard.write().unwrap_or_else(PoisonError::into_inner);
        let entry = shard.entry(hash, is_it, |&ty| FxBuildHasher.hash_one(self.kind(ty)));
        *entry.or_insert_with(|| Type(self.entries.push(self.entry(kind)) as u32)).get()
    }

    fn entry(&self, kind: TypeKind<'_>) -> Entry {
        let none = Leaves::default();
        let (stored, list, own): (_, &[Type], _) = match kind {
            TypeKind::Error => (TypeKind::Error, &[], Leaves::ERROR),
            TypeKind::Void => (TypeKind::Void, &[], none),
            TypeKind::Null => (TypeKind::Null, &[], none),
            TypeKind::Primitive(primitive) => (TypeKind::Primitive(primitive), &[], none),
            TypeKind::Class(ClassType { class, args, outer }) => {
                (TypeKind::Class(ClassType { class, args: &[], outer }), args, none)
            }
            TypeKind::Array(element) => (TypeKind::Array(element), &[], none),
            TypeKind::Variable(variable) => (TypeKind::Variable(variable), &[], Leaves::VARIABLE),
            TypeKind::Wildcard(wildcard) => (TypeKind::Wildcard(wildcard), &[], none),
            TypeKind::Capture { of, index } => (TypeKind::Capture { of, index }, &[], Leaves::CAPTURE),
            TypeKind::Intersection(parts) => (TypeKind::Intersection(&[]), parts, none),
            TypeKind::Inference(index) => (TypeKind::Inference(index), &[], Leaves::INFERENCE),
        };
        let leaves = kind.parts().fold(own.0, |leaves, part| leaves | self.leaves(part).0);
        Entry { kind: stored, list: list.into(), leaves: Leaves(leaves), derived: OnceLock::new() }
    }

    fn leaves(&self, ty: Type) -> Leaves {
        if ty.as_inference().is_some() { Leaves::INFERENCE } else { self.entries[ty.0 as usize].leaves }
    }

    pub fn derived(&self, ty: Type) -> &OnceLock<Type> {
        &self.entries[ty.0 as usize].derived
    }
}

impl<'p> TypeKind<'p> {
    /// The types that this one is directly made of.
    pub(crate) fn parts(self) -> impl Iterator<Item = Type> + 'p {
        let (list, single): (&[Type], _) = match self {
            Self::Class(class) => (class.args, class.outer),
            Self::Intersection(parts) => (parts, None),
            Self::Array(part)
            | Self::Wildcard(Wildcard::Extends(part) | Wildcard::Super(part))
            | Self::Capture { of: part, .. } => (&[], Some(part)),
            _ => (&[], None),
        };
        list.iter().copied().chain(single)
    }
}

impl Program {
    pub fn kind(&self, ty: Type) -> TypeKind<'_> {
        self.types.kind(ty)
    }

    pub fn intern(&self, kind: TypeKind<'_>) -> Type {
        self.types.intern(kind)
    }

    /// `class<args>`, or the plain or raw type if there are none.
    pub fn class_type(&self, class: ClassId, args: &[Type]) -> Type {
        self.nested_type(class, args, None)
    }

    pub(crate) fn nested_type(&self, class: ClassId, args: &[Type], outer: Option<Type>) -> Type {
        let outer = outer.filter(|&outer| self.is_parameterized(outer));
        if args.is_empty() && outer.is_none() {
            return self[class].erased;
        }
        self.intern(TypeKind::Class(ClassType { class, args, outer }))
    }

    pub fn array_of(&self, element: Type) -> Type {
        self.intern(TypeKind::Array(element))
    }

    pub(crate) fn wildcard(&self, wildcard: Wildcard) -> Type {
        self.intern(TypeKind::Wildcard(wildcard))
    }

    pub(crate) fn intersection(&self, parts: &[Type]) -> Type {
        match parts {
            [] => self.known.object,
            [only] => *only,
            _ => self.intern(TypeKind::Intersection(parts)),
        }
    }

    pub fn as_class(&self, ty: Type) -> Option<ClassType<'_>> {
        if let TypeKind::Class(class) = self.kind(ty) { Some(class) } else { None }
    }

    pub(crate) fn as_wildcard(&self, ty: Type) -> Option<Wildcard> {
        if let TypeKind::Wildcard(wildcard) = self.kind(ty) { Some(wildcard) } else { None }
    }

    /// The class of a type's erasure; `None` for arrays, primitives, `null` and errors.
    pub fn class_of(&self, ty: Type) -> Option<ClassId> {
        self.as_class(ty).or_else(|| self.as_class(self.erasure(ty))).map(|ty| ty.class)
    }

    /// The element type of an array, or of a variable that is bounded by one.
    pub fn element_type(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Array(element) = self.kind(self.skip_variables(ty)) { Some(element) } else { None }
    }

    pub(crate) fn is_parameterized(&self, ty: Type) -> bool {
        self.as_class(ty).is_some_and(|ty| !ty.args.is_empty() || ty.outer.is_some())
    }

    /// JLS 4.8
    pub fn is_raw(&self, ty: Type) -> bool {
        self.as_class(ty).is_some_and(|ty| ty.args.is_empty() && ty.outer.is_none() && self[ty.class].is_generic)
    }

    pub(crate) fn has_wildcard_args(&self, ty: Type) -> bool {
        self.as_class(ty).is_some_and(|ty| ty.args.iter().any(|&arg| self.as_wildcard(arg).is_some()))
    }

    pub(crate) fn mentions(&self, ty: Type, leaves: Leaves) -> bool {
        self.types.leaves(ty).0 & leaves.0 != 0
    }

    /// Whether any part of the type did not resolve.
    pub fn has_error(&self, ty: Type) -> bool {
        self.mentions(ty, Leaves::ERROR)
    }

    /// JLS 5.1.7. Any other type is returned as it is.
    pub fn boxed(&self, ty: Type) -> Type {
        ty.as_primitive().map_or(ty, |primitive| self.known.boxes[primitive as usize])
    }

    /// JLS 5.1.8: the primitive type of a box, or of a variable that is bounded by one. Any other type is returned as
    /// it is.
    pub fn unboxed(&self, ty: Type) -> Type {
        if !ty.is_reference() || ty == Type::ERROR {
            return ty;
        }
        let erased = self.erasure(ty);
        let index = self.known.boxes.iter().position(|&boxed| boxed == erased && boxed != Type::ERROR);
        index.map_or(ty, |index| Type::primitive(PRIMITIVES[index]))
    }
}
