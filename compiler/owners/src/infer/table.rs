//! Union-find over the owners that are left out.

use std::cell::RefCell;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use prfjc_ir::InstId;

use crate::{
    traits::Traits,
    ty::{Owner, Var},
};

/// What is known of a set of variables that stand for one owner.
#[derive(Clone, Copy, Debug, Default)]
pub struct Class {
    /// Never a variable.
    owner: Option<Owner>,
    pub traits: Traits,
    /// The first call that gives one of its objects to another thread.
    pub handed_at: Option<InstId>,
}

impl UnifyKey for Var {
    type Value = Class;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Self(index)
    }

    fn tag() -> &'static str {
        "owner"
    }
}

impl UnifyValue for Class {
    type Error = NoError;

    fn unify_values(left: &Self, right: &Self) -> Result<Self, NoError> {
        let handed_at = left.handed_at.into_iter().chain(right.handed_at).min();
        let is_twice = left.handed_at.zip(right.handed_at).is_some_and(|(left, right)| left != right);
        let traits = left.traits | right.traits | if is_twice { Traits::HANDED_TWICE } else { Traits::NONE };
        Ok(Self { owner: left.owner.or(right.owner), traits, handed_at })
    }
}

/// Finding a root shortens paths, which changes nothing that a reader can see.
#[derive(Default)]
pub struct Table(RefCell<InPlaceUnificationTable<Var>>);

impl Table {
    pub fn fresh(&self, traits: Traits) -> Owner {
        Owner::Var(self.0.borrow_mut().new_key(Class { traits, ..Class::default() }))
    }

    /// The owner that a variable stands for, or else the one variable that names its set.
    pub fn resolve(&self, owner: Owner) -> Owner {
        let Owner::Var(var) = owner else { return owner };
        let mut table = self.0.borrow_mut();
        let root = table.find(var);
        table.probe_value(root).owner.unwrap_or(Owner::Var(root))
    }

    pub fn open(&self, owner: Owner) -> Option<Var> {
        if let Owner::Var(var) = self.resolve(owner) { Some(var) } else { None }
    }

    pub fn class(&self, var: Var) -> Class {
        self.0.borrow_mut().probe_value(var)
    }

    pub fn has(&self, var: Var, traits: Traits) -> bool {
        self.class(var).traits.has(traits)
    }

    /// `var` is open.
    pub fn bind(&self, var: Var, owner: Owner) {
        match self.resolve(owner) {
            Owner::Var(other) => self.0.borrow_mut().union(var, other),
            owner => self.add(var, Class { owner: Some(owner), ..Class::default() }),
        }
    }

    pub fn mark(&self, owner: Owner, traits: Traits) {
        if let Owner::Var(var) = owner {
            self.add(var, Class { traits, ..Class::default() });
        }
    }

    pub fn mark_handed(&self, var: Var, at: InstId) {
        self.add(var, Class { handed_at: Some(at), ..Class::default() });
    }

    fn add(&self, var: Var, class: Class) {
        self.0.borrow_mut().union_value(var, class);
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.0.borrow().len() as u32).map(Var)
    }
}
