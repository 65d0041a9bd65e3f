//! The owners that stand in a type as it was written. Defaults and inference belong to `prfjc-owners`.

use prfjc_diagnostics::Location;
use prfjc_resolve::{Generic, Program, Type, TypeKind, TypeVarId, Wildcard};
use prfjc_syntax::Name;

use crate::Path;

/// An owner parameter. Number 0 of a class owns `this`, whether or not the class declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OwnerParam {
    pub declarer: Generic,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WrittenOwner {
    /// `self`
    Itself,
    ThisThread,
    Unique,
    Readonly,
    Param(OwnerParam),
    /// A final expression.
    Object(Path),
    /// Only in stubs: the first owner of a type variable, as in `Object<E>[]`.
    OfType(TypeVarId),
    /// Only in interfaces: an owner that has no name outside the class, so that nobody there holds its lock.
    Unnamed,
    /// Reported as `invalid-owner` already.
    Invalid,
}

/// How an interface spells [`WrittenOwner::Unnamed`]. `$` is meant for generated names (JLS 3.8).
pub(crate) const UNNAMED: &str = "unnamed$";
const INFERRED: &str = "owner$";

/// The name that an interface gives to a method's owner parameter that the source does not declare.
pub fn inferred_owner(program: &Program, index: usize) -> Name {
    program.interner().intern(&format!("{INFERRED}{index}"))
}

pub(crate) fn is_inferred_owner(program: &Program, name: Name) -> bool {
    program.text(name).starts_with(INFERRED)
}

/// Has the shape of the Java type that it stands on, as far down as anything is written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WrittenType {
    /// Empty, or one for each owner parameter of the class; one for an array. A wrong count has been reported, and is
    /// made up with [`WrittenOwner::Invalid`].
    pub owners: Box<[WrittenOwner]>,
    /// Empty, or one for each type argument (a wildcard stands for its bound); one for an array's element.
    pub parts: Box<[WrittenType]>,
    /// `None` if nothing is written, and in a built-in stub.
    pub location: Option<Location>,
}

impl WrittenType {
    /// No owner is written, at any depth.
    pub fn is_blank(&self) -> bool {
        self.owners.is_empty() && self.parts.iter().all(Self::is_blank)
    }
}

/// The types that the [`WrittenType::parts`] of `ty` stand on.
pub fn parts_of(program: &Program, ty: Type) -> Vec<Type> {
    let bound = |&arg: &Type| match program.kind(arg) {
        TypeKind::Wildcard(Wildcard::Extends(bound) | Wildcard::Super(bound)) => bound,
        _ => arg,
    };
    match program.kind(ty) {
        TypeKind::Class(class) => class.args.iter().map(bound).collect(),
        TypeKind::Array(element) => vec![element],
        _ => vec![],
    }
}
