//! Types with their owners.

use std::sync::Arc;

use prfjc_ghost::OwnerParam;
use prfjc_ir::{InstId, Path};
use prfjc_resolve::{ClassId, Generic, Program, TypeVarId};
use smallvec::{SmallVec, smallvec};

/// An owner that a caller or a client chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    /// Those that a method does not declare are numbered after those that it does.
    Owner(OwnerParam),
    /// The first owner of the type that a variable stands for.
    Type(TypeVarId),
}

impl Atom {
    pub fn param(declarer: Generic, index: usize) -> Self {
        Self::Owner(OwnerParam { declarer, index: index as u32 })
    }

    pub fn this_owner(class: ClassId) -> Self {
        Self::param(Generic::Class(class), 0)
    }

    pub fn declarer(self, program: &Program) -> Generic {
        match self {
            Self::Owner(param) => param.declarer,
            Self::Type(variable) => program[variable].declarer,
        }
    }
}

/// An owner that is being inferred in one unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// `self`
    Itself,
    ThisThread,
    Unique,
    Readonly,
    /// The object has no state of its own to protect, so it fits any owner.
    Stateless,
    /// Nameless objects that this instruction gives to another thread, all at once.
    Handed(InstId),
    /// An owner that has no name here. It equals none, and its lock is never held.
    Foreign,
    Param(Atom),
    /// A final expression, as the user wrote it.
    Object(Path),
    /// Any owner that has the same root as this object. Defaults and views say no more, since only the root protects.
    Within(Path),
    Var(Var),
    /// A fault here has been reported.
    Unknown,
}

impl Owner {
    pub fn object(self) -> Option<Path> {
        if let Self::Object(path) | Self::Within(path) = self { Some(path) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ty {
    /// A primitive, `null`, or an object that is immutable all the way down.
    #[default]
    Free,
    Unknown,
    Variable(TypeVarId),
    Object(Arc<ObjectTy>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Class(ClassId),
    Array,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectTy {
    pub head: Head,
    /// Never empty.
    pub owners: SmallVec<[Owner; 1]>,
    /// The type arguments, and then the outer instance's type for an inner member class. An array has its element
    /// type here, and an anonymous class the type after `new`.
    pub args: SmallVec<[Ty; 2]>,
}

impl Ty {
    pub fn object(head: Head, owners: SmallVec<[Owner; 1]>, args: SmallVec<[Self; 2]>) -> Self {
        if owners[0] == Owner::Stateless && owners.len() == 1 && args.iter().all(|arg| *arg == Self::Free) {
            return Self::Free;
        }
        Self::Object(Arc::new(ObjectTy { head, owners, args }))
    }

    pub fn simple(class: ClassId, owner: Owner) -> Self {
        Self::object(Head::Class(class), smallvec![owner], SmallVec::new())
    }

    pub fn as_object(&self) -> Option<&ObjectTy> {
        if let Self::Object(object) = self { Some(object) } else { None }
    }

    pub fn class(&self) -> Option<ClassId> {
        if let Head::Class(class) = self.as_object()?.head { Some(class) } else { None }
    }

    pub fn first(&self) -> Owner {
        match self {
            Self::Free => Owner::Stateless,
            Self::Unknown => Owner::Unknown,
            Self::Variable(variable) => Owner::Param(Atom::Type(*variable)),
            Self::Object(object) => object.owners[0],
        }
    }

    pub fn with_first(&self, owner: Owner) -> Self {
        let Self::Object(object) = self else { return self.clone() };
        let mut object = ObjectTy::clone(object);
        object.owners[0] = owner;
        Self::Object(Arc::new(object))
    }

    /// Shows each owner at any depth, from left to right.
    pub fn visit(&self, visit: &mut impl FnMut(Owner)) {
        match self {
            Self::Free | Self::Unknown => {}
            Self::Variable(_) => visit(self.first()),
            Self::Object(object) => {
                object.owners.iter().copied().for_each(&mut *visit);
                object.args.iter().for_each(|arg| arg.visit(visit));
            }
        }
    }

    pub fn owners(&self) -> SmallVec<[Owner; 4]> {
        let mut owners = SmallVec::new();
        self.visit(&mut |owner| owners.push(owner));
        owners
    }

    pub fn mentions(&self, test: impl Fn(Owner) -> bool) -> bool {
        let mut is_found = false;
        self.visit(&mut |owner| is_found |= test(owner));
        is_found
    }

    pub fn map_owners(&self, owner: &mut impl FnMut(Owner) -> Owner) -> Self {
        self.map(owner, &|_| None)
    }

    /// Replaces owners and type variables. What does not change stays shared.
    pub fn map(&self, owner: &mut impl FnMut(Owner) -> Owner, variable: &impl Fn(TypeVarId) -> Option<Self>) -> Self {
        match self {
            Self::Free | Self::Unknown => self.clone(),
            Self::Variable(id) => variable(*id).unwrap_or_else(|| self.clone()),
            Self::Object(object) => {
                let owners: SmallVec<_> = object.owners.iter().map(|&it| owner(it)).collect();
                let args: SmallVec<_> = object.args.iter().map(|arg| arg.map(owner, variable)).collect();
                if owners == object.owners && args == object.args {
                    return self.clone();
                }
                Self::Object(Arc::new(ObjectTy { head: object.head, owners, args }))
            }
        }
    }
}
