//! Locks, and the ways in which they are held.

use prfjc_flow::InstRef;
use prfjc_ir::Path;

/// Which lock an object stands for in a guard, an owner or a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockKind {
    Monitor,
    /// It has methods that take and release it, and its monitor is another lock.
    Explicit,
    /// An explicit lock that can also be held for reading only.
    ReadWrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hold {
    /// The object's monitor.
    Monitor,
    /// An explicit lock, or the write half of one.
    Exclusive,
    /// The read half of an explicit lock.
    Shared,
    /// The lock of the object's root owner, whichever that is.
    Required,
}

impl Hold {
    pub fn is_explicit(self) -> bool {
        matches!(self, Self::Exclusive | Self::Shared)
    }

    /// Whether one who holds a lock in this way has all the rights of one who holds it as `other`.
    pub fn covers(self, other: Self) -> bool {
        self == other || (self, other) == (Self::Exclusive, Self::Shared)
    }
}

/// A lock in one mode. The halves of a read-write lock have its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lock {
    /// Seen through final fields that only repeat another, and through plain getters. It need not be final.
    pub path: Path,
    /// A second name: the initializer of the variable that `path` starts at, or a variable that it was copied to.
    pub alias: Option<Path>,
    pub kind: Hold,
}

impl Lock {
    pub fn names(&self) -> impl Iterator<Item = Path> + use<> {
        std::iter::once(self.path).chain(self.alias)
    }

    /// Whether the two are one lock, in whatever modes. The aliases alone prove nothing: they may be two calls.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_named_alike = self.names().any(|name| name == other.path) || other.alias == Some(self.path);
        is_named_alike && (self.kind == other.kind || self.kind.is_explicit() && other.kind.is_explicit())
    }

    pub fn covers(&self, needed: &Self) -> bool {
        self.is_same(needed) && self.kind.covers(needed.kind)
    }
}

/// Why a lock is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Since {
    /// This instruction took it: in the function itself, around a lambda, or in the helper that runs the lambda.
    Taken(InstRef),
    /// It was held on entry, given up, and taken again here.
    Retaken(InstRef),
    /// This call said that it is held.
    Tested(InstRef),
    /// `holds`
    Assumed(InstRef),
    /// An optimistic read started here. No lock is taken.
    Optimistic(InstRef),
    /// A `requires` or `releases` clause, an annotation, or a leading assertion.
    Declared,
    /// All callers of the private method hold it.
    Callers,
    /// A static initializer runs under the lock that initializes its class (JLS 12.4.2).
    Initializer,
}

impl Since {
    pub fn inst(self) -> Option<InstRef> {
        match self {
            Self::Taken(at) | Self::Retaken(at) | Self::Tested(at) | Self::Assumed(at) | Self::Optimistic(at) => {
                Some(at)
            }
            Self::Declared | Self::Callers | Self::Initializer => None,
        }
    }
}

/// A [`Lock`] that is held on every path to some place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    pub path: Path,
    pub alias: Option<Path>,
    pub kind: Hold,
    pub since: Since,
}

impl Held {
    pub(crate) fn new(lock: Lock, since: Since) -> Self {
        Self { path: lock.path, alias: lock.alias, kind: lock.kind, since }
    }

    pub fn lock(&self) -> Lock {
        Lock { path: self.path, alias: self.alias, kind: self.kind }
    }

    /// Whether the code itself has taken it, so that no caller has to.
    pub fn is_taken(&self) -> bool {
        matches!(self.since, Since::Taken(_))
    }

    /// What is held if either of the two is.
    fn meet(&self, other: &Self) -> Option<Self> {
        if !self.lock().is_same(&other.lock()) {
            return None;
        }
        let mut common = self.lock().names().filter(|&name| other.lock().names().any(|it| it == name));
        let kind = if self.kind == other.kind { self.kind } else { Hold::Shared };
        Some(Self { path: common.next()?, alias: common.next(), kind, since: self.since })
    }
}

/// What is held if either set is.
pub(crate) fn meet(first: &[Held], second: &[Held]) -> Vec<Held> {
    let best = |held: &Held| second.iter().filter_map(|it| held.meet(it)).min_by_key(|it| it.kind == Hold::Shared);
    first.iter().filter_map(best).collect()
}

/// `path` with `onto` in place of its `prefix`, if it has that.
pub(crate) fn transplant(path: &Path, prefix: &Path, onto: Path) -> Option<Path> {
    let mut steps = path.steps();
    let has_prefix = path.root == prefix.root && prefix.steps().all(|step| steps.next() == Some(step));
    if has_prefix { steps.try_fold(onto, Path::then) } else { None }
}
