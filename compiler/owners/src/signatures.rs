//! The signature of any method, with what has been inferred so far.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use prfjc_ir::UnitId;
use prfjc_resolve::MethodId;

use crate::declared::{Declared, Origin, Signature};

#[derive(Default)]
pub struct Signatures {
    /// By the unit of the method's body.
    pub inferred: SecondaryMap<UnitId, Option<Arc<Signature>>>,
}

impl Signatures {
    /// Until its body has been seen, a method takes arguments of any owners and gives a fresh result.
    pub fn of(&self, declared: &Declared<'_>, method: MethodId) -> Arc<Signature> {
        match declared.origin(method) {
            Origin::Defaults => declared.default_signature(method).clone(),
            Origin::Body(unit) => self.inferred[unit].clone().unwrap_or_else(|| {
                let mut fresh = |signature: &mut Signature, _, _| signature.fresh_owner(method, Default::default());
                Arc::new(declared.declare_signature(method, &mut fresh))
            }),
            Origin::Base(base) => {
                let inherited = prfjc_resolve::deep(|| self.of(declared, base));
                Arc::new(declared.inherit_signature(method, base, &inherited, declared.bindings_for_heir(method, base)))
            }
        }
    }
}
