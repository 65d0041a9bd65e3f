//! What the owner parameters and type variables of a declaration stand for at one use.

use prfjc_ir::Path;
use prfjc_resolve::TypeVarId;
use smallvec::SmallVec;

use crate::ty::{Atom, Owner, Ty};

#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub owners: SmallVec<[(Atom, Owner); 1]>,
    pub types: SmallVec<[(TypeVarId, Ty); 2]>,
}

/// What an object that a declaration names is at a use.
#[derive(Clone, Copy)]
pub enum Referent {
    Named(Path),
    /// It has no name, but the same root as this object.
    Beside(Path),
    /// It has no name, but what shares its root may have this owner.
    Like(Owner),
}

impl Bindings {
    pub fn ty(&self, variable: TypeVarId) -> Option<&Ty> {
        self.types.iter().find(|(bound, _)| *bound == variable).map(|(_, ty)| ty)
    }

    pub fn owner(&self, atom: Atom) -> Option<Owner> {
        let direct = self.owners.iter().find(|(bound, _)| *bound == atom).map(|&(_, owner)| owner);
        direct.or_else(|| if let Atom::Type(variable) = atom { self.ty(variable).map(Ty::first) } else { None })
    }

    pub fn is_empty(&self) -> bool {
        self.owners.is_empty() && self.types.is_empty()
    }

    pub fn apply(&self, ty: &Ty, referent: &mut impl FnMut(Path) -> Referent) -> Ty {
        ty.map(&mut |owner| self.apply_to_owner(owner, referent), &|variable| self.ty(variable).cloned())
    }

    pub fn apply_to_owner(&self, owner: Owner, referent: &mut impl FnMut(Path) -> Referent) -> Owner {
        match owner {
            Owner::Param(atom) => self.owner(atom).unwrap_or(owner),
            Owner::Object(path) => match referent(path) {
                Referent::Named(path) => Owner::Object(path),
                Referent::Beside(path) => Owner::Within(path),
                Referent::Like(Owner::Unknown) => Owner::Unknown,
                Referent::Like(_) => Owner::Foreign,
            },
            Owner::Within(path) => match referent(path) {
                Referent::Named(path) | Referent::Beside(path) => Owner::Within(path),
                Referent::Like(owner) => owner,
            },
            _ => owner,
        }
    }

    pub fn map_owners(&mut self, map: &mut impl FnMut(Owner) -> Owner) {
        self.owners.iter_mut().for_each(|(_, owner)| *owner = map(*owner));
        self.types.iter_mut().for_each(|(_, ty)| *ty = ty.map_owners(map));
    }
}
