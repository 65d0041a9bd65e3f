//! The state of the walk over a function: the different ways in which it may have changed the locks so far.
//!
//! Paths that have done the same to the locks are one *world*, which remembers what they agree on about flags. So
//! `if (locked) lock.unlock();` releases in exactly the worlds that hold the lock, at the cost of a few worlds.

use prfjc_flow::InstRef;
use prfjc_ir::{Local, Path, Root};

use crate::{
    Held, Hold, Lock, Since,
    lock::{meet, transplant},
};

/// More worlds than this become one, which holds what all of them do.
const MAX_WORLDS: usize = 24;
/// A world forgets its oldest facts beyond this.
const MAX_FACTS: usize = 24;
/// How often one instruction is counted as having taken a lock, in a loop.
pub(crate) const MAX_REPEATS: usize = 2;

/// What a function has done to the locks since its entry.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Change {
    pub taken: Vec<Held>,
    /// The locks that it has given up without having taken them. `None` is one with no name.
    pub released: Vec<(Option<Lock>, InstRef)>,
}

impl Change {
    /// What is held, if `entry` was held at first.
    pub fn after(&self, entry: &[Held]) -> Vec<Held> {
        let is_kept = |held: &&Held| {
            !self.released.iter().any(|(lock, _)| lock.map_or(held.kind.is_explicit(), |it| it.is_same(&held.lock())))
        };
        entry.iter().filter(is_kept).chain(&self.taken).copied().collect()
    }

    pub fn followed_by(&self, next: &Self) -> Self {
        Self { taken: next.after(&self.taken), released: [&self.released[..], &next.released].concat() }
    }

    pub fn join(&mut self, other: &Self) {
        self.taken = meet(&self.taken, &other.taken);
        for release in &other.released {
            if !self.released.contains(release) {
                self.released.push(*release);
            }
        }
    }

    pub fn acquire(&mut self, lock: Lock, at: InstRef) {
        let given_up =
            self.released.iter().position(|(it, _)| it.is_some_and(|it| it.is_same(&lock) && it.kind == lock.kind));
        let since = given_up.map(|index| self.released.remove(index)).map_or(Since::Taken(at), |_| Since::Retaken(at));
        self.add(Held::new(lock, since));
    }

    pub fn add(&mut self, held: Held) {
        if self.taken.iter().filter(|it| it.since == held.since && it.kind == held.kind).count() < MAX_REPEATS {
            self.taken.push(held);
        }
    }

    /// The last that was taken of those that are `lock`. Its own name counts before an alias, and its mode before the
    /// other, which only a `StampedLock` can release without naming.
    pub fn position_of(&self, lock: &Lock) -> Option<usize> {
        let is_it = |held: &Held| held.lock().is_same(lock) && !matches!(held.since, Since::Optimistic(_));
        let candidates = self.taken.iter().enumerate().filter(|(_, held)| is_it(held));
        candidates.max_by_key(|(_, held)| (held.kind == lock.kind, held.path == lock.path)).map(|(index, _)| index)
    }

    /// Gives up the lock at `index` of those taken, or else one from the entry.
    pub fn release(&mut self, index: Option<usize>, lock: Option<Lock>, at: InstRef) {
        let is_own = index.is_some_and(|index| self.taken.remove(index).is_taken());
        if !is_own && !self.released.contains(&(lock, at)) {
            self.released.push((lock, at));
        }
    }

    /// `variable` is about to get a new value, so a lock that has another name is known by that from now on.
    fn forget(&mut self, variable: Local) {
        for held in &mut self.taken {
            let alias = held.alias.filter(|alias| alias.root != Root::Local(variable));
            (held.path, held.alias) = match alias {
                Some(alias) if held.path.root == Root::Local(variable) => (alias, None),
                _ => (held.path, alias),
            };
        }
    }

    /// `variable` now holds the object at `source`, as in locking hand over hand.
    pub fn copy(&mut self, source: &Path, variable: Local) {
        for held in self.taken.iter_mut().filter(|held| held.kind != Hold::Monitor) {
            held.alias = transplant(&held.path, source, Path::new(Root::Local(variable))).or(held.alias);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct World {
    pub change: Change,
    /// It follows an exception that only a fault could raise, so that a leak in it is not worth a report.
    pub is_remote: bool,
    /// Whether each is [set](crate::truth).
    facts: Vec<(Path, bool)>,
}

impl World {
    pub fn fact(&self, subject: &Path) -> Option<bool> {
        self.facts.iter().find(|(it, _)| it == subject).map(|&(_, is_set)| is_set)
    }

    /// False if the opposite is known.
    pub fn learn(&mut self, subject: Path, is_set: bool) -> bool {
        if let Some(known) = self.fact(&subject) {
            return known == is_set;
        }
        if self.facts.len() == MAX_FACTS {
            self.facts.remove(0);
        }
        self.facts.push((subject, is_set));
        true
    }

    pub fn forget(&mut self, local: Local) {
        self.facts.retain(|(subject, _)| subject.root != Root::Local(local));
        self.change.forget(local);
    }

    /// Whether it changed.
    fn keep_common_facts(&mut self, other: &Self) -> bool {
        let count = self.facts.len();
        self.facts.retain(|fact| other.facts.contains(fact));
        self.facts.len() != count
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Worlds {
    pub all: Vec<World>,
    /// There were too many, so the one that is left does not show every lock that may be held.
    pub are_merged: bool,
}

impl Worlds {
    pub fn on_entry() -> Self {
        Self { all: vec![World::default()], are_merged: false }
    }

    /// What holds in all of them.
    pub fn common(&self) -> Change {
        let mut changes = self.all.iter().map(|world| &world.change);
        let mut common = changes.next().cloned().unwrap_or_default();
        changes.for_each(|change| common.join(change));
        common
    }

    /// Whether it changed.
    pub fn join(&mut self, other: &Self) -> bool {
        if self.are_merged || other.are_merged {
            return self.merge(other);
        }
        let mut has_changed = false;
        for world in &other.all {
            match self.all.iter_mut().find(|it| it.is_remote == world.is_remote && it.change == world.change) {
                Some(known) => has_changed |= known.keep_common_facts(world),
                None => {
                    self.all.push(world.clone());
                    has_changed = true;
                }
            }
        }
        if self.all.len() > MAX_WORLDS { self.merge(other) } else { has_changed }
    }

    fn merge(&mut self, other: &Self) -> bool {
        let mut change = self.common();
        change.join(&other.common());
        let merged = vec![World { change, ..World::default() }];
        let has_changed = !self.are_merged || self.all != merged;
        *self = Self { all: merged, are_merged: true };
        has_changed
    }
}
