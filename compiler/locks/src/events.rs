//! What one instruction does to locks.

use prfjc_flow::{InstRef, Paths};
use prfjc_ghost::{LockMode, LockRole, WaitsOn};
use prfjc_ir::{Call, InstId, Op};
use smallvec::SmallVec;

use crate::{Hold, Lock, Locksets, Requirement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The lock is held if the instruction ends normally.
    Acquire(Lock),
    /// The lock is held if the result is true or not zero.
    TryAcquire(Lock),
    /// The same, in place of the mode in which it was held.
    Convert(Lock),
    /// `None` if the callee's lock has no name here.
    Release(Option<Lock>),
    /// Gives the lock up and takes it again. `None` for a condition whose lock cannot be seen.
    Wait(Option<Lock>),
    Signal(Option<Lock>),
    /// The result is true only if the lock is held.
    Test(Lock),
    StartOptimistic(Lock),
    Validate(Lock),
}

pub(crate) type Events = SmallVec<[Event; 1]>;

fn hold(mode: LockMode) -> Hold {
    if mode == LockMode::Shared { Hold::Shared } else { Hold::Exclusive }
}

impl Locksets<'_> {
    /// For monitors, the methods of locks, methods with `acquires` or `releases`, and in plain code the methods that
    /// have such an effect without declaring it. A callee that takes and releases a lock has no event.
    pub fn events(&self, at: InstRef) -> Events {
        let op = &self.flow.code[at].op;
        let paths = || self.flow.paths(at.unit);
        match *op {
            Op::MonitorEnter(monitor) => [Event::Acquire(self.monitor_of(paths(), monitor))].into(),
            Op::MonitorExit(monitor) => [Event::Release(Some(self.monitor_of(paths(), monitor)))].into(),
            _ => op
                .call()
                .filter(|call| self.has_events(call))
                .map_or_else(Events::new, |call| self.call_events(at, call)),
        }
    }

    /// A cheap test that is true of every call with events.
    pub(crate) fn has_events(&self, call: &Call) -> bool {
        let contract = self.contract(call.method);
        contract.role.is_some()
            || !contract.acquires.is_empty()
            || !contract.releases.is_empty()
            || self.effects.contains_key(&call.method)
    }

    fn call_events(&self, at: InstRef, call: &Call) -> Events {
        let (paths, contract) = (self.flow.paths(at.unit), self.contract(call.method));
        if let Some(role) = contract.role {
            return self.role_event(paths, call, role).into_iter().collect();
        }
        let effects = self.effects.get(&call.method).filter(|_| !self.flow.unit_is_proved(at.unit));
        let (acquires, releases) =
            effects.map_or((&contract.acquires, &contract.releases), |it| (&it.acquires, &it.releases));
        let acquire = if effects.is_some_and(|it| it.is_attempt) { Event::TryAcquire } else { Event::Acquire };
        let lock = |item: &Requirement| self.lock_at_call(paths, at.inst, item);
        releases.iter().map(lock).map(Event::Release).chain(acquires.iter().filter_map(lock).map(acquire)).collect()
    }

    /// A lock of the callee's clause, as the caller names it.
    pub fn lock_at_call(&self, paths: Paths<'_>, inst: InstId, item: &Requirement) -> Option<Lock> {
        Some(self.lock_as(paths, &paths.at_call(inst, &item.path)?, item.kind))
    }

    fn role_event(&self, paths: Paths<'_>, call: &Call, role: LockRole) -> Option<Event> {
        if role == LockRole::TestsMonitor {
            return Some(Event::Test(self.monitor_of(paths, *paths.unit.list(&call.args).first()?)));
        }
        let receiver = paths.spelling(call.receiver?);
        let lock = |kind| self.lock_as(paths, &receiver, kind);
        let waited_on = |on| match on {
            WaitsOn::Monitor => Some(lock(Hold::Monitor)),
            WaitsOn::Lock => Some(lock(Hold::Exclusive)),
            WaitsOn::Condition => self.lock_of_condition(paths, &receiver),
        };
        Some(match role {
            LockRole::Locks(mode) => Event::Acquire(lock(hold(mode))),
            LockRole::TriesLock(mode) => Event::TryAcquire(lock(hold(mode))),
            LockRole::Converts(mode) => Event::Convert(lock(hold(mode))),
            LockRole::Unlocks(mode) => Event::Release(Some(lock(mode.map_or(Hold::Exclusive, hold)))),
            LockRole::Optimistic => Event::StartOptimistic(lock(Hold::Shared)),
            LockRole::Validates => Event::Validate(lock(Hold::Shared)),
            LockRole::TestsLock => Event::Test(lock(Hold::Exclusive)),
            LockRole::Waits(on) => Event::Wait(waited_on(on)),
            LockRole::Signals(on) => Event::Signal(waited_on(on)),
            LockRole::Half(_) | LockRole::MakesCondition | LockRole::CalledLocked | LockRole::TestsMonitor => {
                return None;
            }
        })
    }
}
