//! The language of constraints.
//!
//! A variable ranges over positions, not over locks. Each use says what every position means at that place: that is
//! the delayed substitution. For a field guarded by `α ∈ {this, this.lock}`, the access `other.count` uses
//! `α·[other, other.lock]`.

use cranelift_entity::{PrimaryMap, entity_impl};

/// Equal numbers are the same lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Lock(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Variable(u32);
entity_impl!(Variable, "var");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ConstraintId(u32);
entity_impl!(ConstraintId, "constraint");

#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    /// A lock variable, which takes one of this many positions.
    OneOf(usize),
    /// A lockset variable, which takes any subset of them.
    AnyOf(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LockExpr {
    Lock(Lock),
    /// Every thread holds it.
    NoLock,
    /// It has no name at this place, so no thread is known to hold it.
    Unnamed,
    /// A lock variable, and what each of its positions stands for. An owner argument is such a variable in turn.
    Variable(Variable, Vec<LockExpr>),
}

/// A lockset variable, and what each of its positions stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetUse {
    pub variable: Variable,
    pub images: Vec<LockExpr>,
}

/// The locks that a function has taken, and those that it requires of its callers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Lockset {
    pub taken: Vec<Lock>,
    pub required: Option<SetUse>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constraint {
    /// An access: `α·θ ∈ s`.
    Member(LockExpr, Lockset),
    /// A call or an override: `β·θ ⊆ s`.
    Subset(SetUse, Lockset),
    /// Two names of one object agree on its guard: `α·θ = α′·θ′`.
    Equal(LockExpr, LockExpr),
    /// The variable does not take this position.
    Avoids(Variable, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weight {
    Hard,
    Soft(usize),
}

#[derive(Debug, Default)]
pub(crate) struct Problem {
    pub variables: PrimaryMap<Variable, Domain>,
    pub constraints: PrimaryMap<ConstraintId, (Constraint, Weight)>,
}

impl Problem {
    pub fn variable(&mut self, domain: Domain) -> Variable {
        self.variables.push(domain)
    }

    pub fn add(&mut self, constraint: Constraint, weight: Weight) -> ConstraintId {
        self.constraints.push((constraint, weight))
    }
}

/// The positions that each variable takes.
type Assignment<'a, 'b> = &'b dyn Fn(Variable) -> &'a Vec<usize>;

impl LockExpr {
    fn each_variable(&self, visit: &mut impl FnMut(Variable)) {
        if let Self::Variable(variable, images) = self {
            visit(*variable);
            images.iter().for_each(|image| image.each_variable(visit));
        }
    }

    fn value(&self, assignment: Assignment<'_, '_>) -> &Self {
        match self {
            Self::Variable(variable, images) => images[assignment(*variable)[0]].value(assignment),
            constant => constant,
        }
    }

    /// For two expressions without variables.
    pub(super) fn is_same_lock(&self, other: &Self) -> bool {
        self == other && *self != Self::Unnamed
    }
}

impl Lockset {
    fn contains(&self, lock: &LockExpr, assignment: Assignment<'_, '_>) -> bool {
        let is_required = |set: &SetUse| assignment(set.variable).iter().any(|&it| set.images[it].is_same_lock(lock));
        self.has_taken(lock) || self.required.as_ref().is_some_and(is_required)
    }

    pub(super) fn has_taken(&self, lock: &LockExpr) -> bool {
        matches!(lock, LockExpr::Lock(lock) if self.taken.contains(lock)) || *lock == LockExpr::NoLock
    }
}

impl Constraint {
    pub(super) fn each_variable(&self, visit: &mut impl FnMut(Variable)) {
        match self {
            Self::Member(lock, _) => lock.each_variable(visit),
            Self::Subset(set, _) => {
                visit(set.variable);
                set.images.iter().for_each(|image| image.each_variable(visit));
            }
            Self::Equal(left, right) => [left, right].into_iter().for_each(|it| it.each_variable(visit)),
            Self::Avoids(variable, _) => visit(*variable),
        }
        if let Self::Member(_, held) | Self::Subset(_, held) = self {
            held.required.iter().for_each(|set| visit(set.variable));
        }
    }

    pub(super) fn holds(&self, assignment: Assignment<'_, '_>) -> bool {
        match self {
            Self::Member(lock, held) => held.contains(lock.value(assignment), assignment),
            Self::Subset(set, held) => {
                assignment(set.variable).iter().all(|&it| held.contains(set.images[it].value(assignment), assignment))
            }
            Self::Equal(left, right) => left.value(assignment).is_same_lock(right.value(assignment)),
            Self::Avoids(variable, position) => !assignment(*variable).contains(position),
        }
    }
}
