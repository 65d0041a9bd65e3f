//! Who performs an access and when, and whether two such activities can overlap.

use std::ops::{BitOr, BitOrAssign};

/// A set of spawns, one bit each.
pub(crate) type Tasks = u128;

/// The tasks that have been started and not joined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Running {
    pub possibly: Tasks,
    /// Without those that a latch, a time limit or a join of unknown threads has probably waited for.
    pub probably: Tasks,
}

impl Running {
    pub const fn of(tasks: Tasks) -> Self {
        Self { possibly: tasks, probably: tasks }
    }

    pub const fn without(self, tasks: Tasks) -> Self {
        Self { possibly: self.possibly & !tasks, probably: self.probably & !tasks }
    }
}

impl BitOr for Running {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { possibly: self.possibly | other.possibly, probably: self.probably | other.probably }
    }
}

impl BitOrAssign for Running {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// The kinds of code from which a chain of calls starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Callers(u8);

impl Callers {
    pub const NONE: Self = Self(0);
    pub const MAIN: Self = Self(1);
    pub const INITIALIZER: Self = Self(2);
    /// A client that is trusted to keep the object to one thread at a time.
    pub const OWNER: Self = Self(4);
    /// Clients on any number of threads.
    pub const ANYONE: Self = Self(8);
    /// Code that is not followed, on a thread that is not known.
    pub const UNKNOWN: Self = Self(16);

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Callers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Activity {
    /// Those on whose own thread it happens.
    pub callers: Callers,
    /// The tasks in which it happens, with those that started them.
    pub tasks: Tasks,
    /// Those who start the tasks.
    pub starters: Callers,
    /// Meanwhile, or when the tasks were started.
    pub running: Running,
}

/// What is known of all spawns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TaskKinds {
    /// Not joined by the function that starts them.
    pub unjoined: Tasks,
    /// Given to an executor that may run one task at a time.
    pub serial: Tasks,
    /// Given to a pool that is known to have several threads.
    pub pooled: Tasks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reason {
    /// Any thread may call the code.
    Clients,
    /// A task outlives the call of a client.
    Background,
    /// One runs between the start of the other's thread and its join.
    Threads,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Overlap {
    pub is_probable: bool,
    pub reason: Reason,
}

impl Activity {
    /// Of the same code when it is started as `task`.
    pub fn spawned(self, task: Tasks) -> Self {
        let starters = self.starters | self.callers;
        Self { callers: Callers::NONE, tasks: self.tasks | task, starters, running: self.running }
    }

    /// With the calls that lead to it from `outer`.
    pub fn within(self, outer: Self) -> Self {
        let running = self.running | outer.running;
        Self { running, ..if self.tasks == 0 { outer } else { outer.spawned(self.tasks) } }
    }

    /// For an object that clients keep to one thread at a time.
    pub fn confined(self) -> Self {
        let confine = |callers: Callers| match callers.meets(Callers::ANYONE) {
            true => Callers(callers.0 & !Callers::ANYONE.0) | Callers::OWNER,
            false => callers,
        };
        Self { callers: confine(self.callers), starters: confine(self.starters), ..self }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            callers: self.callers | other.callers,
            tasks: self.tasks | other.tasks,
            starters: self.starters | other.starters,
            running: self.running | other.running,
        }
    }

    /// Whether it happens while the program has one thread, or never.
    pub fn is_alone(self) -> bool {
        let is_open = self.callers.meets(Callers::OWNER | Callers::ANYONE | Callers::UNKNOWN);
        !is_open && self.tasks == 0 && self.running.possibly == 0
    }

    pub fn overlap(self, other: Self, kinds: TaskKinds) -> Option<Overlap> {
        let one_way = |a: Self, b: Self| a.by_starts(b, kinds).max(a.by_clients(b, kinds)).max(a.by_starters(b, kinds));
        one_way(self, other).max(one_way(other, self))
    }

    /// By the starts and joins of threads alone.
    pub fn overlap_by_starts(self, other: Self, kinds: TaskKinds) -> Option<Overlap> {
        self.by_starts(other, kinds).max(other.by_starts(self, kinds))
    }

    fn by_starts(self, other: Self, kinds: TaskKinds) -> Option<Overlap> {
        let may_take_turns = self.callers == Callers::NONE && self.tasks & kinds.serial != 0;
        let rivals = if may_take_turns { other.tasks & !kinds.serial } else { other.tasks };
        let is_probable = self.running.probably & rivals != 0;
        (self.running.possibly & other.tasks != 0).then_some(Overlap { is_probable, reason: Reason::Threads })
    }

    fn by_clients(self, other: Self, kinds: TaskKinds) -> Option<Overlap> {
        let overlap = |is_probable, reason| Some(Overlap { is_probable, reason });
        if self.callers.meets(Callers::ANYONE) && !other.is_alone() {
            return match other.tasks {
                0 => overlap(other.callers.meets(Callers::ANYONE), Reason::Clients),
                _ => overlap(true, Reason::Background),
            };
        }
        if self.callers.meets(Callers::OWNER) && other.tasks & kinds.unjoined != 0 {
            return overlap(true, Reason::Background);
        }
        let is_late = self.callers.meets(Callers::INITIALIZER) && other.callers.meets(Callers::ANYONE);
        (is_late || self.callers.meets(Callers::UNKNOWN) && !other.is_alone())
            .then(|| overlap(false, Reason::Clients))?
    }

    /// Tasks that separate calls of clients have started.
    fn by_starters(self, other: Self, kinds: TaskKinds) -> Option<Overlap> {
        let earlier = match self.starters {
            starters if starters.meets(Callers::ANYONE | Callers::UNKNOWN) => self.tasks,
            starters if starters.meets(Callers::OWNER) => self.tasks & kinds.unjoined,
            _ => 0,
        };
        let are_apart = earlier & other.tasks == 0 && (earlier & kinds.serial == 0 || other.tasks & kinds.serial == 0);
        let is_probable = are_apart || earlier & other.tasks & kinds.pooled != 0;
        (earlier != 0 && other.tasks != 0).then_some(Overlap { is_probable, reason: Reason::Background })
    }
}
