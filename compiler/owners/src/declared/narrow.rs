//! Matching one type against another, to carry owners from a supertype down to a subtype.

use prfjc_ghost::WrittenType;
use prfjc_resolve::Type;

use super::{Declared, Hole, Scope};
use crate::ty::{Head, Owner, Ty, Var};

/// Far above the variables of any unit.
const FIRST_PLACEHOLDER: u32 = 1 << 31;

/// A supertype's arguments may name the class again, so comparing arguments as their supertypes could go on without end.
const MAX_WIDENINGS: u32 = 4;

impl Declared<'_> {
    /// The type `ty` with the owners that `known` has for the same object. `rest` gives those that it does not tell.
    pub fn narrow(
        &self,
        known: &Ty,
        ty: Type,
        written: &WrittenType,
        scope: Scope,
        rest: &mut dyn FnMut(Hole) -> Owner,
    ) -> Ty {
        if *known == Ty::Unknown && written.is_blank() {
            return Ty::Unknown;
        }
        let mut holes: Vec<(Hole, Option<Owner>)> = Vec::new();
        let pattern = self.declare(ty, written, scope, &mut |hole| {
            holes.push((hole, None));
            Owner::Var(Var(FIRST_PLACEHOLDER + holes.len() as u32 - 1))
        });
        let placeholder = |owner| match owner {
            Owner::Var(Var(number)) => number.checked_sub(FIRST_PLACEHOLDER).map(|index| index as usize),
            _ => None,
        };
        self.zip(&pattern, known, &mut |own, given| {
            if let Some(index) = placeholder(own).filter(|_| given != Owner::Stateless) {
                holes[index].1.get_or_insert(given);
            }
        });
        pattern.map_owners(&mut |owner| match placeholder(owner).map(|index| &mut holes[index]) {
            Some((hole, found)) => *found.get_or_insert_with(|| rest(*hole)),
            None => owner,
        })
    }

    /// Shows the owners that stand in the same places of two types of one object, seen as the more general class.
    pub fn zip(&self, left: &Ty, right: &Ty, pair: &mut dyn FnMut(Owner, Owner)) {
        self.zip_within(left, right, MAX_WIDENINGS, pair);
    }

    fn zip_within(&self, left: &Ty, right: &Ty, widenings: u32, pair: &mut dyn FnMut(Owner, Owner)) {
        if *left == Ty::Unknown || *right == Ty::Unknown {
            return left.visit(&mut |owner| pair(owner, Owner::Unknown));
        }
        let head = |ty: &Ty| ty.as_object().map(|object| object.head);
        match (widenings.checked_sub(u32::from(head(left) != head(right))), self.align(left, right)) {
            (Some(widenings), Some((Ty::Object(left), Ty::Object(right)))) => {
                left.owners.iter().zip(&right.owners).for_each(|(&left, &right)| pair(left, right));
                for (left, right) in left.args.iter().zip(&right.args) {
                    match (left, right) {
                        // A bound may name its own variable, so comparing bounds could go on without end.
                        (Ty::Variable(_), Ty::Object(_)) | (Ty::Object(_), Ty::Variable(_)) => {
                            pair(self.first_owner(left), self.first_owner(right))
                        }
                        _ => self.zip_within(left, right, widenings, pair),
                    }
                }
            }
            _ => pair(self.first_owner(left), self.first_owner(right)),
        }
    }

    /// Both types as one class, or as arrays. `None` if only their first owners can be compared.
    pub fn align(&self, left: &Ty, right: &Ty) -> Option<(Ty, Ty)> {
        if matches!((left, right), (Ty::Variable(_), Ty::Variable(_))) {
            return None;
        }
        let (left, right) = (self.skip_variables(left), self.skip_variables(right));
        match (left.as_object()?.head, right.as_object()?.head) {
            (one, other) if one == other => Some((left.clone(), right.clone())),
            (Head::Class(one), Head::Class(other)) if self.program.is_subclass(one, other) => {
                Some((self.as_super(left, other, None)?, right.clone()))
            }
            (Head::Class(one), Head::Class(other)) if self.program.is_subclass(other, one) => {
                Some((left.clone(), self.as_super(right, one, None)?))
            }
            _ => None,
        }
    }
}
