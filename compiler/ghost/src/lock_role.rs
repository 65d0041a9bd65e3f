//! What a library's methods do to locks, as their stubs say.

use prfjc_resolve::Annotation;

/// How a lock is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LockMode {
    /// By one thread, which may read and write.
    Exclusive,
    /// By any number of threads, which may only read.
    Shared,
}

/// What a thread must hold to wait on an object or to wake those who do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WaitsOn {
    /// `"monitor"`: the receiver's monitor.
    Monitor,
    /// `"lock"`: the receiver, which is a lock.
    Lock,
    /// `"condition"`: the lock that made the receiver.
    Condition,
}

/// The part that a method plays in locking. Overrides play it too. The lock is the receiver, and a mode is written
/// `"read"` for shared and left out for exclusive. On the read half of a lock, every mode is shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockRole {
    /// `@Locks`: holds the lock if it returns.
    Locks(LockMode),
    /// `@TriesLock`: holds the lock if its result is true or not zero.
    TriesLock(LockMode),
    /// `@Unlocks`; with `"any"`, in whichever mode it is held.
    Unlocks(Option<LockMode>),
    /// `@Converts`: if its result is not zero, holds the lock in this mode in place of the one before.
    Converts(LockMode),
    /// `@Half`: its result stands for the receiver in one mode.
    Half(LockMode),
    /// `@Optimistic`: starts reads that take no lock and are validated afterwards.
    Optimistic,
    /// `@Validates`: ends those reads.
    Validates,
    /// `@TestsLock`: true only if this thread holds the lock.
    TestsLock,
    /// `@TestsMonitor`: true only if this thread holds its argument's monitor.
    TestsMonitor,
    /// `@MakesCondition`: its result is a condition of the lock, and a function passed to it runs under the lock.
    MakesCondition,
    /// `@CalledLocked`: the library calls it only under the lock that the object's constructor was given.
    CalledLocked,
    /// `@Waits`: gives the lock up and takes it again.
    Waits(WaitsOn),
    /// `@Signals`
    Signals(WaitsOn),
}

/// Each role with its annotation, and that annotation's string.
const SPELLINGS: [(LockRole, &str, Option<&str>); 23] = {
    use LockMode::{Exclusive, Shared};
    use LockRole::*;
    [
        (Locks(Exclusive), "Locks", None),
        (Locks(Shared), "Locks", Some("read")),
        (TriesLock(Exclusive), "TriesLock", None),
        (TriesLock(Shared), "TriesLock", Some("read")),
        (Converts(Exclusive), "Converts", None),
        (Converts(Shared), "Converts", Some("read")),
        (Half(Exclusive), "Half", None),
        (Half(Shared), "Half", Some("read")),
        (Unlocks(Some(Exclusive)), "Unlocks", None),
        (Unlocks(Some(Shared)), "Unlocks", Some("read")),
        (Unlocks(None), "Unlocks", Some("any")),
        (Optimistic, "Optimistic", None),
        (Validates, "Validates", None),
        (TestsLock, "TestsLock", None),
        (TestsMonitor, "TestsMonitor", None),
        (MakesCondition, "MakesCondition", None),
        (CalledLocked, "CalledLocked", None),
        (Waits(WaitsOn::Monitor), "Waits", Some("monitor")),
        (Waits(WaitsOn::Lock), "Waits", Some("lock")),
        (Waits(WaitsOn::Condition), "Waits", Some("condition")),
        (Signals(WaitsOn::Monitor), "Signals", Some("monitor")),
        (Signals(WaitsOn::Lock), "Signals", Some("lock")),
        (Signals(WaitsOn::Condition), "Signals", Some("condition")),
    ]
};

impl LockRole {
    /// Reads an annotation whose simple name is `name`.
    pub(crate) fn of(name: &str, annotation: &Annotation) -> Option<Self> {
        let value = annotation.value().first().map(|string| string.text.as_str());
        SPELLINGS.iter().find(|it| (it.1, it.2) == (name, value)).map(|it| it.0)
    }

    /// As a stub writes it.
    pub(crate) fn annotation(self) -> Option<String> {
        let (_, name, value) = SPELLINGS.iter().find(|it| it.0 == self)?;
        Some(value.map_or_else(|| format!("@{name}"), |value| format!("@{name}(\"{value}\")")))
    }

    pub fn takes_the_lock(self) -> bool {
        matches!(self, Self::Locks(_) | Self::TriesLock(_) | Self::Converts(_))
    }

    /// Whether a class with such a method is an explicit lock, whose monitor is another lock.
    pub fn makes_a_lock(self) -> bool {
        matches!(self, Self::Locks(_) | Self::Half(_))
    }
}
