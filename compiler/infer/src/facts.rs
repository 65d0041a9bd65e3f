//! What each unit does to objects and threads, in terms of [origins](crate::origin). The later stages read only this.

use prfjc_ir::{BlockId, FunctionId, FunctionRef, InstId, Path};
use prfjc_resolve::{ClassId, FieldId, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    origin::{Base, Origin, Origins, Slot},
    values::LocalHeap,
};

#[derive(Default)]
pub(crate) struct Facts {
    pub heap: LocalHeap,
    pub accesses: Vec<Access>,
    pub calls: Vec<Call>,
    pub spawns: Vec<Spawn>,
    pub joins: Vec<Join>,
    pub signals: Vec<Signal>,
    /// The locks that are held at accesses and calls, where there are any.
    pub locks: FxHashMap<InstId, Box<[HeldLock]>>,
    /// What the objects are that are made here, and then stored or used to run tasks.
    pub kinds: FxHashMap<InstId, Kinds>,
}

/// Something on which threads can race.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum State {
    /// The variable itself.
    Field(FieldId),
    /// The array or library object in a slot.
    Contents(Slot),
}

impl State {
    pub fn field(self) -> FieldId {
        match self {
            Self::Field(field) | Self::Contents(Slot { field, .. }) => field,
        }
    }
}

/// What is known of the class of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// This class, or for the result of a library's factory a subclass.
    Class(ClassId),
    Array,
    /// A collection that locks itself in each call, but not for a whole walk.
    Synchronized,
    Unmodifiable,
    /// An executor with several threads.
    Pool,
    Closure,
    Unknown,
}

pub(crate) type Kinds = SmallVec<[Kind; 2]>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Operand {
    /// How it is written, which tells whether a lock belongs to this very object.
    pub spelling: Option<Path>,
    pub origins: Origins,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    Read,
    Write,
    /// A step of an iterator or stream.
    Walk,
    /// The object is returned to a caller, who can read it with no lock.
    Expose,
}

#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub function: FunctionId,
    pub at: InstId,
    pub state: State,
    pub action: Action,
    /// It happens in a callee that takes locks of its own, or that is only a guess.
    pub is_covered: bool,
    /// See [`Origins::is_sentinel`].
    pub is_sentinel: bool,
    /// The holder of a field, or the object whose contents are used.
    pub subject: Operand,
    /// The static type of the subject.
    pub ty: Type,
}

/// A call of source code, or a place from which a library or another thread runs it.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub function: FunctionId,
    pub at: InstId,
    pub targets: SmallVec<[FunctionRef; 1]>,
    /// The receiver comes first. Those past the end are unknown.
    pub args: Box<[Operand]>,
    pub manner: Manner,
    /// The class of the receiver is not known, and there is more than one candidate.
    pub is_guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Manner {
    Once,
    /// Any number of times, before the instruction ends.
    Repeatedly,
    /// By this one of the unit's spawns.
    Spawned(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Runner {
    /// `start` on a subclass of `Thread`, which can be started only once.
    Itself,
    /// A new thread, or the common pool.
    Thread,
    /// An executor, which may have a single thread.
    Executor,
    /// A later stage of a future, which follows the earlier ones.
    Stage,
    /// The threads of a parallel stream.
    Stream,
}

/// A place at which code starts to run on another thread.
#[derive(Clone, Debug)]
pub(crate) struct Spawn {
    pub function: FunctionId,
    pub at: InstId,
    /// Where its thread or task is made, which may be before it is started.
    pub made_at: InstId,
    pub runner: Runner,
    /// It has ended when the instruction ends.
    pub is_scoped: bool,
    /// Several instances are started at once.
    pub is_plural: bool,
    pub executor: Origins,
    /// The thread or future by which it can be joined.
    pub handles: Origins,
}

/// A call that waits for other threads.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub function: FunctionId,
    pub at: InstId,
    /// What it waits for to the end. Empty for a latch, a time limit and the like.
    pub handles: Origins,
    /// It waits for all elements of a collection.
    pub is_plural: bool,
}

/// A use of a volatile field or a synchronizer, by which a program may order accesses without a lock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal {
    pub function: FunctionId,
    pub at: InstId,
    pub channel: Channel,
    pub receives: bool,
    pub sends: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Field(FieldId),
    /// Any synchronizer of this class.
    Class(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HeldLock {
    pub spelling: Path,
    /// The variable that it is spelled with has been assigned since it was taken.
    pub is_renamed: bool,
    pub origin: Origin,
    pub class: Option<ClassId>,
    pub is_monitor: bool,
    /// A read lock.
    pub is_shared: bool,
}

/// A reference that is written into the heap, here or by a callee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Store {
    pub function: FunctionId,
    pub at: InstId,
    /// The holder, and the step that is written.
    pub target: Origin,
    pub value: Origin,
}

/// From `at` on, other code than this function's can reach `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exposure {
    pub base: Base,
    pub at: InstId,
    /// It gets out only if this does.
    pub inside: Option<Base>,
}

/// A `return` of a reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Return {
    pub function: FunctionId,
    pub block: BlockId,
    pub value: Origin,
}

impl From<Origins> for Operand {
    fn from(origins: Origins) -> Self {
        Self { spelling: None, origins }
    }
}
