//! The signature of any method, with what has been inferred so far.

use std::borrow::Cow;

use cranelift_entity::SecondaryMap;
use prfjc_ghost::LazyTable;
use prfjc_ir::UnitId;
use prfjc_resolve::MethodId;

use crate::declared::{Declared, Origin, Signature};

#[derive(Default)]
pub struct Signatures {
    /// By the unit of the method's body.
    pub inferred: SecondaryMap<UnitId, Option<Signature>>,
    /// Set once no inferred signature changes any more.
    pub is_settled: bool,
    /// Those that overrides take from a signature that does not change.
    inherited: LazyTable<Box<Signature>>,
}

impl Signatures {
    /// Until its body has been seen, a method takes arguments of any owners and gives a fresh result.
    pub fn of<'a>(&'a self, declared: &'a Declared<'_>, method: MethodId) -> Cow<'a, Signature> {
        match declared.origin(method) {
            Origin::Defaults => Cow::Borrowed(declared.default_signature(method)),
            Origin::Body(unit) => self.inferred[unit].as_ref().map(Cow::Borrowed).unwrap_or_else(|| {
                let mut fresh = |signature: &mut Signature, _, _| signature.fresh_owner(method, Default::default());
                Cow::Owned(declared.declare_signature(method, &mut fresh))
            }),
            Origin::Base(base) if self.is_settled || declared.inferring_unit(base).is_none() => {
                Cow::Borrowed(self.inherited.get(method.index(), || Box::new(self.inherit(declared, method, base))))
            }
            Origin::Base(base) => Cow::Owned(self.inherit(declared, method, base)),
        }
    }

    fn inherit(&self, declared: &Declared<'_>, method: MethodId, base: MethodId) -> Signature {
        let inherited = prfjc_resolve::deep(|| self.of(declared, base));
        declared.inherit_signature(method, base, &inherited, declared.bindings_for_heir(method, base))
    }
}
