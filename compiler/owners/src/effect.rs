//! What a function asks of its callers, beyond the types in its signature.

use prfjc_diagnostics::Location;
use prfjc_ghost::{Excluded, Root};
use prfjc_ir::Path;
use prfjc_resolve::{ClassId, FieldId, MethodId};

use crate::ty::Atom;

/// Objects, in the terms of a signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Object(Path),
    /// All that have this owner.
    Owned(Atom),
}

impl Subject {
    pub fn receiver(class: ClassId) -> Self {
        Self::Object(Path::new(Root::This(class)))
    }

    pub fn param(index: usize) -> Self {
        Self::Object(Path::new(Root::Param(index as u32)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The caller holds the root lock.
    Holds(Subject),
    Writes(Subject),
    /// It calls `equals`, `hashCode`, `toString` or `compareTo`, whose needs depend on a class that only callers know.
    /// With `is_detached` that may happen when the caller's locks are no longer held.
    Calls {
        subject: Subject,
        method: MethodId,
        is_detached: bool,
    },
    /// Another thread runs `method` of the parameter, or with `None` uses its state. It may take the object whole if
    /// this happens once, and nothing else is done with it.
    HandsOver {
        param: usize,
        method: Option<MethodId>,
        is_once: bool,
    },
    /// `where (atom != excluded)`. For a type variable, no owner in the type may be `thisThread`.
    Excludes(Atom, Excluded),
    /// If `holder` is shared, so is `part`. With `None` the part is thread-local, so the holder has to be too.
    SharedWith {
        holder: Atom,
        part: Option<Atom>,
    },
    /// An object from outside becomes one of the class's parts, which its constructors then may not use freely.
    Adopts,
    /// It touches the statics of a `single_threaded` class.
    OnMainThread,
    /// It may move an object out of this field or, with `None`, out of an array.
    Moves(Option<FieldId>),
    /// It gives up a lock for a while, so that other threads may move anything.
    Waits,
    /// It does something that was not proved, in a member that nobody wrote.
    Opaque,
}

/// A set, with the place that first gave rise to each effect.
#[derive(Clone, Debug, Default)]
pub struct Effects(Vec<(Effect, Option<Location>)>);

impl Effects {
    pub fn add(&mut self, effect: Effect, cause: Option<Location>) {
        if !self.contains(effect) {
            self.0.push((effect, cause));
        }
    }

    pub fn contains(&self, effect: Effect) -> bool {
        self.0.iter().any(|&(it, _)| it == effect)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Effect, Option<Location>)> {
        self.0.iter().copied()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Extend<(Effect, Option<Location>)> for Effects {
    fn extend<I: IntoIterator<Item = (Effect, Option<Location>)>>(&mut self, effects: I) {
        effects.into_iter().for_each(|(effect, cause)| self.add(effect, cause));
    }
}

/// Causes are for messages only, and one is as good as another.
impl PartialEq for Effects {
    fn eq(&self, other: &Self) -> bool {
        let is_shared = |(own, theirs): (&(Effect, _), &(Effect, _))| own.0 == theirs.0 || other.contains(own.0);
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_shared)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    pub at_calls: Effects,
    /// What every instance of the class has to allow, whichever of its methods are called. A constructor has those of
    /// the whole class.
    pub class_wide: Effects,
}
