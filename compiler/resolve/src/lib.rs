//! Names, types and overloads as the JLS has them.
//!
//! A [`Program`] holds the declarations of sources and libraries and answers questions about them.
//! [`Program::attribute`] works out what the code of one file means, as [`Bodies`].
//!
//! Java's own type errors are left to javac. What does not resolve is listed in [`Bodies::unresolved`] and has the
//! error type, which fits everywhere and causes no further report.

mod attribute;
mod bodies;
mod constant;
mod contract;
mod declare;
mod display;
mod hierarchy;
mod imports;
mod infer;
mod library;
mod locals;
mod lub;
mod members;
mod program;
mod refs;
mod scope;
mod signature;
mod source;
mod substitute;
mod symbol;
mod ty;
mod written;

pub use bodies::{Bodies, Function, Invocation, JumpTarget, Local, Meaning, Receiver, Unresolved, UnresolvedKind};
pub use constant::Constant;
pub use contract::{Builtin, ContractWord};
pub use hierarchy::Ancestor;
pub use imports::Imports;
pub use program::{Known, Program};
pub use refs::Reference;
pub use scope::{Binding, Declared, Scope};
pub use substitute::Substitution;
pub use symbol::{
    Annotation, AnnotationString, Class, ClassId, Declaration, Field, FieldId, FieldKind, Generic, Implicit, Member,
    Method, MethodId, MethodKind, Nesting, Signature, TypeVar, TypeVarId,
};
pub use ty::{ClassType, Type, TypeKind, Types, Wildcard};

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if this one runs low.
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
