//! The ways to break a program, and the choice of where.

use std::collections::BTreeMap;

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutation {
    DropLock,
    /// Another lock, the other half of a read-write lock, or a `Lock`'s monitor.
    WrongLock,
    /// The access comes after the lock is released, or is written under it and runs later.
    OutliveLock,
    /// A new thread relies on a lock that its parent holds.
    InheritLock,
    /// The locked variable is assigned another object.
    ReassignLock,
    /// A method or its override needs a lock that its callers are not told of.
    HideRequires,
    /// An alias claims another owner.
    ChangeOwner,
    /// A thread-local object reaches another thread.
    ShareLocal,
    /// Objects that own themselves are taken to share a root.
    BreakBound,
    WriteReadonly,
    /// A `--` is left out, and the source is used again.
    DropMove,
    /// A unique object is used after a thread has captured it.
    UseAfterMove,
    /// A reference to a unique object, or to a part of it, outlives the move.
    KeepAlias,
    /// A method keeps what it was lent.
    KeepLoan,
    /// A constructor lets `this` reach another thread too early.
    LeakThis,
    /// A task's own state is used while it runs.
    TouchRunningTask,
}

/// The `ordinal`th place at which the generator offered this mutation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Site {
    pub mutation: Mutation,
    ordinal: usize,
}

/// A program is built twice from the same choices: first to count the sites, then to strike at one.
#[derive(Default)]
pub(super) struct Mutator {
    offered: BTreeMap<Mutation, usize>,
    target: Option<Site>,
}

impl Mutator {
    pub fn aimed_at(site: Site) -> Self {
        Self { target: Some(site), ..Self::default() }
    }

    pub fn strikes(&mut self, mutation: Mutation) -> bool {
        let count = self.offered.entry(mutation).or_default();
        *count += 1;
        self.target == Some(Site { mutation, ordinal: *count - 1 })
    }

    /// Picks the kind first, so that rare kinds are not crowded out by those with many sites.
    pub fn choose(&self, rng: &mut Rng) -> Option<Site> {
        let (&mutation, &count) = rng.choice(&self.offered)?;
        Some(Site { mutation, ordinal: rng.usize(..count) })
    }
}
