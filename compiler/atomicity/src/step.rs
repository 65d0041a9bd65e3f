//! What one instruction contributes: its atomicity and what it changes, for each way in which it can end.

use prfjc_ir::{BlockId, InstId, Local, Path, Root};
use prfjc_locks::{Hold, Lock};
use prfjc_resolve::{ClassId, FieldId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Atomicity, Conditional};

/// Something that only a function's caller knows. Its paths start at `this`, a parameter by position, a static
/// member, or a local that the function captures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Holds(Path, Hold),
    /// No other thread can write this object's plain state now, nor read it if `for_writing`.
    Protects {
        object: Root,
        for_writing: bool,
    },
}

pub(crate) type Effect = Conditional<Condition>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// To a variable, or to the object that was allocated into this local and that no other thread knows.
    Private(Local),
    /// To an object that the caller has given.
    Given(Root),
    Shared,
    /// A lock is taken or released, that was or is then held `depth` times.
    Lock {
        path: Path,
        depth: usize,
        is_taken: bool,
    },
}

impl Change {
    /// The change that undoes it.
    pub fn opposite(self) -> Option<Self> {
        if let Self::Lock { path, depth, is_taken } = self {
            Some(Self::Lock { path, depth, is_taken: !is_taken })
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Outcome {
    pub effect: Effect,
    pub changes: SmallVec<[Change; 1]>,
}

impl Outcome {
    pub fn pure(effect: impl Into<Effect>) -> Self {
        Self { effect: effect.into(), changes: SmallVec::new() }
    }

    pub fn changing(effect: impl Into<Effect>, change: Change) -> Self {
        Self { effect: effect.into(), changes: [change].into() }
    }

    pub fn add(&mut self, change: Change) {
        if !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }

    pub fn join(&mut self, other: &Self) {
        self.effect = self.effect.join(&other.effect);
        other.changes.iter().for_each(|&change| self.add(change));
    }

    pub fn append(&mut self, next: &Self) {
        self.effect = self.effect.then(&next.effect);
        next.changes.iter().for_each(|&change| self.add(change));
    }
}

/// A lock that is waited on, as far as it takes to tell whether a lock that is held may be the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Awaited {
    /// The lock in this field of any object.
    Field(FieldId),
    /// The monitor of an instance of this class.
    Monitor(ClassId),
    Any,
}

/// What a function, a call or another instruction does.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Behaviour {
    pub normal: Outcome,
    pub thrown: Outcome,
    pub waits: SmallVec<[Awaited; 1]>,
}

impl Behaviour {
    /// It may fail at any point.
    pub fn alike(outcome: Outcome) -> Self {
        Self { thrown: outcome.clone(), normal: outcome, waits: SmallVec::new() }
    }

    /// It fails, if at all, before it has done anything.
    pub fn indivisible(normal: Outcome) -> Self {
        Self { normal, thrown: Outcome::pure(Atomicity::Const), waits: SmallVec::new() }
    }

    pub fn anything() -> Self {
        Self::alike(Outcome::changing(Atomicity::Compound, Change::Shared))
    }

    pub fn join(&mut self, other: &Self) {
        self.normal.join(&other.normal);
        self.thrown.join(&other.thrown);
        self.add_waits(other);
    }

    pub fn append(&mut self, next: &Self) {
        let mut failure = self.normal.clone();
        failure.append(&next.thrown);
        self.thrown.join(&failure);
        self.normal.append(&next.normal);
        self.add_waits(next);
    }

    pub fn add_waits(&mut self, other: &Self) {
        for awaited in &other.waits {
            if !self.waits.contains(awaited) {
                self.waits.push(*awaited);
            }
        }
    }
}

/// Why a step has its atomicity, where the instruction alone does not tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    Plain,
    Takes(Lock),
    Releases(Lock),
    Waits(Option<Lock>),
    /// The callee may wait on this lock, which is held.
    CalleeWaits(Lock),
    /// The callee has neither code nor a declared atomicity.
    UnknownCallee,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub behaviour: Behaviour,
    pub reason: Reason,
    /// Set if the instruction can fail without an exception, and the block ends by asking whether it has.
    pub test: Option<Test>,
}

#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub success: BlockId,
    pub failure: Outcome,
}

/// The steps of one function that are not `const`.
#[derive(Default)]
pub(crate) struct Steps {
    pub by_inst: FxHashMap<InstId, Step>,
    /// The step that each block's branch tests.
    pub tested: FxHashMap<BlockId, InstId>,
    /// The back edges of the loops whose earlier rounds might as well not have run.
    pub skipped: FxHashSet<(BlockId, BlockId)>,
}

impl Steps {
    pub fn get(&self, inst: InstId) -> Option<&Step> {
        self.by_inst.get(&inst)
    }

    /// What the step that `block` tests has done, if the branch goes to `next`.
    pub fn on_edge(&self, block: BlockId, next: BlockId) -> Option<(InstId, &Outcome)> {
        let inst = *self.tested.get(&block)?;
        let step = self.get(inst)?;
        let test = step.test.as_ref()?;
        Some((inst, if next == test.success { &step.behaviour.normal } else { &test.failure }))
    }
}
