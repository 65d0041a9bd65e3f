//! What the searches find.

use prfjc_flow::InstRef;
use prfjc_locks::Hold;

use crate::value::Value;

/// A lock, and an instruction that takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Taken {
    pub value: Value,
    pub kind: Hold,
    pub at: InstRef,
    /// The code locks its own `this`, so the class is one whose instances are locks.
    pub is_receiver: bool,
}

impl Taken {
    /// Whether the two are known to be one lock.
    pub fn is_same(&self, other: &Self) -> bool {
        self.value.name.is_some()
            && self.value.name == other.value.name
            && self.kind.is_explicit() == other.kind.is_explicit()
    }
}

/// A thread that holds `from` waits for `to`.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub from: Taken,
    pub to: Taken,
    /// The calls that lead from the function that takes `from` to the one that takes `to`.
    pub calls: Vec<InstRef>,
    /// One of them runs code that the caller cannot know, such as a listener's.
    pub callback: Option<InstRef>,
    /// The other locks that the thread holds.
    pub gates: Vec<Taken>,
}

impl Edge {
    /// The instruction under `from`, in the same function, that takes `to` or leads to it.
    pub fn start(&self) -> InstRef {
        self.calls.first().copied().unwrap_or(self.to.at)
    }
}

/// A wait or a signal on `lock`, while `others` are held too.
#[derive(Clone, Debug)]
pub(crate) struct Wait {
    pub lock: Taken,
    pub is_signal: bool,
    pub calls: Vec<InstRef>,
    pub others: Vec<Taken>,
}

#[derive(Default)]
pub(crate) struct Found {
    pub edges: Vec<Edge>,
    /// From a read lock to its own write lock.
    pub upgrades: Vec<Edge>,
    pub waits: Vec<Wait>,
    /// For each search that was cut short, a call under its lock that was not followed to the end.
    pub unfinished: Vec<InstRef>,
}
