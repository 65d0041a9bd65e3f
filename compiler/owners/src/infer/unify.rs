//! The flow of a value into a place: owners are invariant, so it makes the two types agree.

use prfjc_ir::Local;

use super::{Destination, Fault, Holding, Inference, Site};
use crate::ty::{Owner, Ty};

/// One flow, kept for the message in case it fails.
#[derive(Clone)]
pub struct Flow {
    pub site: Site,
    pub value: Option<Local>,
    pub found: Ty,
    pub expected: Ty,
    pub place: Destination,
}

/// Whether two owners have one root depends on other owners, so it is decided when those are known.
pub struct SameRoot {
    pub found: Owner,
    pub expected: Owner,
    /// They are the first owners of the value and the place, so nothing flows back.
    pub is_outermost: bool,
    pub flow: Flow,
}

impl Inference<'_> {
    pub(super) fn assign(&mut self, site: Site, value: Local, expected: &Ty, place: Destination) {
        if *expected != Ty::Free {
            let found = self.ty(value);
            self.flow(Flow { site, value: Some(value), found, expected: expected.clone(), place });
        }
    }

    pub(super) fn flow(&mut self, flow: Flow) {
        if !self.agree(&flow.found, &flow.expected, true, &flow) {
            self.reject(flow);
        }
    }

    pub(super) fn reject(&mut self, flow: Flow) {
        let Flow { site, value, found, expected, place } = flow;
        self.out.faults.push(Fault::Mismatch { site, value, found, expected, place });
    }

    pub(super) fn agree(&mut self, found: &Ty, expected: &Ty, is_outermost: bool, flow: &Flow) -> bool {
        if matches!(found, Ty::Free | Ty::Unknown) || matches!(expected, Ty::Free | Ty::Unknown) || found == expected {
            return true;
        }
        let (first, wanted) = (self.declared.first_owner(found), self.declared.first_owner(expected));
        if first == Owner::Stateless && wanted != Owner::Stateless {
            // It fits any owner, but takes along what its type arguments hold.
            self.out.holdings.push(Holding {
                site: flow.site,
                holder: wanted,
                part: found.clone(),
                captured: None,
                made: None,
            });
        }
        // It may move to any thread, where its type no longer tells what it holds.
        let is_moved = is_outermost && self.table.open(first).is_some() && self.table.resolve(wanted) == Owner::Unique;
        if is_moved && expected.owners().len() < found.owners().len() {
            let part = found.clone();
            self.out.holdings.push(Holding {
                site: flow.site,
                holder: Owner::Itself,
                part,
                captured: None,
                made: None,
            });
        }
        let mut agrees = self.unify(first, wanted, is_outermost, flow);
        // A type variable is all that is known of its values, and comparing bounds could go on without end.
        if matches!(expected, Ty::Variable(_)) || !is_outermost && matches!(found, Ty::Variable(_)) {
            return agrees;
        }
        if let Some((Ty::Object(found), Ty::Object(expected))) = self.declared.align(found, expected) {
            for (&found, &expected) in found.owners.iter().zip(&expected.owners).skip(1) {
                agrees &= self.unify(found, expected, false, flow);
            }
            for (found, expected) in found.args.iter().zip(&expected.args) {
                agrees &= prfjc_resolve::deep(|| self.agree(found, expected, false, flow));
            }
        }
        agrees
    }

    pub(super) fn unify(&mut self, found: Owner, expected: Owner, is_outermost: bool, flow: &Flow) -> bool {
        use Owner::{Foreign, Itself, Object, Stateless, Unique, Unknown, Var, Within};
        let (found, expected) = (self.table.resolve(found), self.table.resolve(expected));
        match (found, expected) {
            _ if found == expected => true,
            (Stateless, _) | (_, Stateless) => true,
            (Var(var), other) | (other, Var(var)) if self.roots().chain_above(other).end != Var(var) => {
                self.table.bind(var, other);
                true
            }
            (Unknown, _) | (_, Unknown) => true,
            // It is lent or copied, and the rules for unique objects tell which is allowed.
            (Unique, _) if is_outermost => true,
            (Object(one), Object(other)) => self.roots().name(one) == self.roots().name(other),
            (Itself | Unique | Foreign, _) | (_, Itself | Unique | Foreign) => false,
            (Within(_) | Var(_), _) | (_, Within(_) | Var(_)) => {
                self.same_roots.push(SameRoot { found, expected, is_outermost, flow: flow.clone() });
                true
            }
            _ => false,
        }
    }
}
