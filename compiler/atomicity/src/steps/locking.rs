//! The steps of lock operations, and what is known of a lock at an instruction.

use prfjc_flow::InstRef;
use prfjc_ghost::FixedOwner;
use prfjc_ir::{FunctionRef, InstId, Path, Root};
use prfjc_locks::{Event, Held, Hold, Lock, Locksets, Since};

use super::Stepper;
use crate::{
    Atomicity::{self, Atomic, Const, LeftMover, Mover, RightMover},
    Truth,
    operation::last_field,
    step::{Awaited, Behaviour, Change, Condition, Outcome, Reason, Step},
};

pub(super) fn gives_up_locks(locks: &Locksets<'_>, function: FunctionRef) -> bool {
    let unit = function.unit;
    locks.flow.code[unit].insts_of(function.function).any(|inst| {
        let is_own =
            |lock: Lock| locks.taken(unit, inst).iter().any(|held| held.is_taken() && held.lock().is_same(&lock));
        locks
            .events(InstRef { unit, inst })
            .iter()
            .any(|event| matches!(event, Event::Release(lock) if !lock.is_some_and(is_own)))
    })
}

impl Stepper<'_> {
    pub(super) fn held(&self, inst: InstId) -> &[Held] {
        self.world.locks.held(self.function.unit, inst)
    }

    /// How often `lock` is among `held`.
    fn depth(&self, held: &[Held], lock: &Lock) -> usize {
        let class = self.flow.program.class_of(self.paths.type_of(&lock.path));
        let is_root = class.is_some_and(|class| self.flow.ghosts.class(class).fixed == Some(FixedOwner::Itself));
        let as_root = Lock { kind: Hold::Required, ..*lock };
        let covers = |it: Lock| it.covers(lock) || is_root && lock.kind == Hold::Monitor && it.covers(&as_root);
        held.iter().filter(|held| !matches!(held.since, Since::Optimistic(_)) && covers(held.lock())).count()
    }

    /// Whether `lock` is held where `held` are known to be. What no other thread can reach is as good as held.
    pub fn holds(&self, inst: Option<InstId>, held: &[Held], lock: &Lock) -> Truth<Condition> {
        if self.depth(held, lock) > 0 || inst.is_some_and(|inst| self.is_unshared_path(inst, &lock.path)) {
            Truth::Is(true)
        } else if self.gives_up_locks && inst.is_some() && lock.kind.is_explicit() {
            Truth::Unknown
        } else {
            let name = lock.names().find_map(|name| name.rebase(Path::new(self.outer_root(name.root)?)));
            name.map_or(Truth::Unknown, |name| Truth::As(Condition::Holds(name, lock.kind)))
        }
    }

    pub(super) fn holds_at(&self, inst: InstId, lock: &Lock) -> Truth<Condition> {
        self.holds(Some(inst), self.held(inst), lock)
    }

    /// The root as a caller knows it, if it does.
    pub(super) fn outer_root(&self, root: Root) -> Option<Root> {
        let Root::Local(local) = root else { return Some(root) };
        let data = &self.unit.locals[local];
        if data.function != self.function.function {
            return Some(root);
        }
        let position = self.flow.code[self.function].params.iter().position(|&param| param == local)?;
        (!data.is_mutable()).then_some(Root::Param(position as u32))
    }

    pub(super) fn lock_operation(&self, inst: InstId) -> Option<Step> {
        let event = *self.world.locks.events(self.at(inst)).first()?;
        let (normal, reason) = match event {
            Event::Acquire(lock) | Event::TryAcquire(lock) => {
                (self.unless_held(inst, &lock, RightMover), Reason::Takes(lock))
            }
            Event::Release(Some(lock)) => (self.release(inst, &lock), Reason::Releases(lock)),
            Event::Release(None) => (Outcome::pure(LeftMover), Reason::Plain),
            Event::Wait(lock) => {
                let waits = [lock.map_or(Awaited::Any, |lock| self.awaited(&lock))].into();
                return Some(Step {
                    behaviour: Behaviour { waits, ..Behaviour::anything() },
                    reason: Reason::Waits(lock),
                    test: None,
                });
            }
            Event::Signal(_) | Event::Test(_) => (Outcome::pure(Mover), Reason::Plain),
            Event::StartOptimistic(_) | Event::Validate(_) => (Outcome::pure(Atomic), Reason::Plain),
            Event::Convert(_) => (Outcome::changing(Atomic, Change::Shared), Reason::Plain),
        };
        let mut step = Step {
            behaviour: Behaviour { normal, thrown: Outcome::pure(Const), ..Behaviour::default() },
            reason,
            test: None,
        };
        if let Event::TryAcquire(lock) = event {
            // A failure has seen that another thread holds the lock.
            let failure = self.unless_held(inst, &lock, Atomic);
            step.test = self.test(inst, failure.clone());
            if step.test.is_none() {
                step.behaviour.normal.join(&failure);
            }
        }
        step.behaviour.normal.changes.extend(self.lock_change(inst, event));
        Some(step)
    }

    /// Entering a lock again is a mover.
    fn unless_held(&self, inst: InstId, lock: &Lock, otherwise: Atomicity) -> Outcome {
        Outcome::pure(self.holds_at(inst, lock).choose(Mover.into(), otherwise.into()))
    }

    fn release(&self, inst: InstId, lock: &Lock) -> Outcome {
        let truth = match self.depth(self.held(inst), lock) {
            0 => Truth::Unknown,
            1 => self.holds(Some(inst), &[], lock),
            _ => Truth::Is(true),
        };
        Outcome::pure(truth.choose(Mover.into(), LeftMover.into()))
    }

    pub(super) fn lock_change(&self, inst: InstId, event: Event) -> Option<Change> {
        let depth = |lock: &Lock| self.held(inst).iter().filter(|held| held.lock().is_same(lock)).count();
        match event {
            Event::Acquire(lock) | Event::TryAcquire(lock) => {
                Some(Change::Lock { path: lock.path, depth: depth(&lock), is_taken: true })
            }
            Event::Release(Some(lock)) => {
                Some(Change::Lock { path: lock.path, depth: depth(&lock).saturating_sub(1), is_taken: false })
            }
            Event::Release(None) => Some(Change::Shared),
            _ => None,
        }
    }

    fn awaited(&self, lock: &Lock) -> Awaited {
        let (program, ty) = (self.flow.program, self.paths.type_of(&lock.path));
        let is_only_a_lock = lock.kind.is_explicit() || ty == program.known.object;
        match (lock.names().find_map(|name| last_field(&name)), program.class_of(ty)) {
            (Some(field), _) if is_only_a_lock && !self.world.stores().of(field).is_aliased => Awaited::Field(field),
            (_, Some(class)) if !is_only_a_lock => Awaited::Monitor(class),
            _ => Awaited::Any,
        }
    }

    /// A lock that is held at `inst` and that may be one of `waits`.
    pub(super) fn held_and_awaited(&self, inst: InstId, waits: &[Awaited]) -> Option<Lock> {
        let is_related =
            |one, other| self.flow.program.is_subclass(one, other) || self.flow.program.is_subclass(other, one);
        let may_be = |held: Awaited, awaited: Awaited| match (held, awaited) {
            (Awaited::Monitor(one), Awaited::Monitor(other)) => is_related(one, other),
            _ => held == awaited || held == Awaited::Any || awaited == Awaited::Any,
        };
        let mut held = self.held(inst).iter().filter(|held| held.since != Since::Initializer).map(Held::lock);
        held.find(|lock| waits.iter().any(|&awaited| may_be(self.awaited(lock), awaited)))
    }
}
