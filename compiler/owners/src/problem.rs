//! What the rules find, with the evidence. The wording comes later, and only for what is left at the fixpoint.

use prfjc_diagnostics::Location;
use prfjc_ghost::Excluded;
use prfjc_ir::{CallOrigin, InstId, Local, Place};
use prfjc_resolve::{FieldId, MethodId};

use crate::{
    infer::Site,
    roots::Chain,
    ty::{Atom, Owner, Ty},
};

/// What is done to an object.
#[derive(Clone, Copy, Debug)]
pub enum Deed {
    Read(Place),
    Write(Place),
    /// `cause` is where the callee has the effect.
    Call {
        method: MethodId,
        origin: CallOrigin,
        cause: Option<Location>,
    },
    /// `method` gives it to another thread, which uses its state.
    HandOver {
        method: MethodId,
        cause: Option<Location>,
    },
    /// It is an owner argument, of a class that asks this of all its instances.
    Instantiate {
        cause: Option<Location>,
    },
}

/// The object, or any of the objects, that an effect is about.
#[derive(Clone, Debug)]
pub struct Operand {
    pub local: Option<Local>,
    pub ty: Ty,
    pub chain: Chain,
}

pub struct Problem {
    pub site: Site,
    pub kind: Kind,
}

impl Problem {
    pub fn names_its_object(&self) -> bool {
        matches!(&self.kind, Kind::Unprotected { operand, .. } | Kind::Written { operand, .. } if operand.local.is_some())
    }
}

pub enum Kind {
    Unprotected {
        inst: Option<InstId>,
        deed: Deed,
        operand: Operand,
        is_write: bool,
    },
    /// `promise` is the parameter with `!w`, and the method that says so; `None` for a read-only object.
    Written {
        deed: Deed,
        operand: Operand,
        promise: Option<(Local, MethodId)>,
    },
    OffMainThread {
        deed: Deed,
    },
    /// A thread-local object, or a part of a unique one, can be reached from another thread.
    Shared {
        ty: Ty,
        captured: Option<Local>,
        cause: Option<Location>,
        is_part_of_unique: bool,
    },
    /// An override lets a parameter reach a thread, of which the callers of `base` know nothing.
    SharedByOverride {
        base: MethodId,
    },
    Bound {
        atom: Atom,
        excluded: Excluded,
        owner: Owner,
        cause: Option<Location>,
    },
    LeakyConstructor {
        constructor: MethodId,
        owner: Owner,
    },
    FinalAfterEscape {
        field: FieldId,
        escape: Location,
    },
    Copied {
        value: Local,
        by: Option<MethodId>,
    },
    /// A move in a `.java` file, of a reference that stays where it was.
    LeftBehind {
        place: Place,
    },
    UsedAfterMove {
        value: Local,
        moved: Local,
        at: InstId,
    },
    /// The field that a unique object is borrowed from may be emptied at `at`.
    MovedWhileLent {
        value: Local,
        at: InstId,
    },
    /// What a unique object owns may be kept by the callee.
    PartsLeak {
        value: Local,
        method: MethodId,
    },
    /// A parameter escapes, though `promise` marks it `!e`.
    Escapes {
        param: Local,
        promise: MethodId,
    },
    /// A unique function of unknown class is moved to `readonly`.
    FrozenFunction {
        value: Local,
    },
    /// A `Lock` or a thread is passed as the owner of another argument, to a method that would take its monitor.
    OwnerAsMonitor {
        value: Local,
    },
    /// The state of a thread is seen as that of another kind of object, whose monitor would seem to protect it.
    ThreadAsTask {
        value: Local,
    },
}

/// What is taken on trust.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    Unproved(MethodId),
    Unlisted(MethodId),
    UnprovedField(FieldId),
    /// The class of the receiver is not known, so neither are the objects that its method uses.
    AnyClass(MethodId),
    Kept(MethodId),
    /// A write to a field that its stub calls final.
    NotFinal(FieldId),
    /// An overlaid class makes this call on an object that its stub does not tell callers of.
    Unforeseen(MethodId),
    Clone,
    /// A read lock loses the name by which it is known as one.
    ReadLock,
    /// An exception that may come from another thread is thrown again.
    Cause,
    /// A static initializer uses what belongs to the main thread.
    InitializedOnMain,
    /// It overrides a method that takes a lock.
    OwnLock(MethodId),
    /// A guard calls it.
    SameLock(MethodId),
}
