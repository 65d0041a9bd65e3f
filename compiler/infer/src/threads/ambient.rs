//! What holds for a function on all the ways to it: who calls it, and with which locks.
//!
//! This is all that matters for static state, so an access to that needs no search of its own.

use std::collections::VecDeque;

use prfjc_ir::FunctionRef;

use super::{Activity, CallRef, Callers, Entry, graph::ByFunction};
use crate::{trace::Holds, world::World};

#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    pub activity: Activity,
    /// Held on every way on which other threads may run. `None` if there is no such way.
    pub holds: Option<Holds>,
    /// A call that brings other threads, or the latest that lacked a lock.
    pub from: Option<CallRef>,
    /// Some way to it starts at a sure entry and takes no guess.
    pub is_sure: bool,
}

pub(crate) struct Ambient(ByFunction<Surroundings>);

impl Ambient {
    pub fn new(world: &World<'_>) -> Self {
        let mut ambient = Self(ByFunction::new(world.flow));
        let mut pending = VecDeque::new();
        let mut is_pending = ByFunction::<bool>::new(world.flow);
        for (function, _) in world.flow.code.functions() {
            let entry = world.entries.of(function);
            let callers = match entry {
                Entry::None => continue,
                Entry::Main => Callers::MAIN,
                Entry::Initializer => Callers::INITIALIZER,
                Entry::Client | Entry::Doubtful => Callers::ANYONE,
                Entry::Callback if world.entries.is_program => Callers::UNKNOWN,
                Entry::Callback => Callers::ANYONE,
            };
            let activity = Activity { callers, ..Activity::default() };
            let holds = (!activity.is_alone()).then(Holds::default);
            ambient.0[function] = Surroundings { activity, holds, from: None, is_sure: entry != Entry::Doubtful };
            is_pending[function] = true;
            pending.push_back(function);
        }
        while let Some(function) = pending.pop_front() {
            is_pending[function] = false;
            for &call in world.graph.calls_in(function) {
                let passed = ambient.passed_by(world, call);
                for &target in &world.graph[call].targets {
                    if ambient.0[target].meet(&passed) && !std::mem::replace(&mut is_pending[target], true) {
                        pending.push_back(target);
                    }
                }
            }
        }
        ambient
    }

    pub fn of(&self, function: FunctionRef) -> &Surroundings {
        &self.0[function]
    }

    fn passed_by(&self, world: &World<'_>, call: CallRef) -> Surroundings {
        let caller = &self.0[world.graph.caller(call)];
        let (running, spawn) = (world.running_at(call), world.graph.spawn_of(call));
        let tasks = spawn.map_or(0, |spawn| world.graph.task(spawn));
        let activity = Activity { tasks, running, ..Activity::default() }.within(caller.activity);
        let holds = (!activity.is_alone()).then(|| match spawn {
            Some(_) => Holds::default(),
            None => world.static_holds(world.graph.site(call), caller.holds.clone().unwrap_or_default()),
        });
        let is_guess = world.graph[call].is_guessed && world.graph[call].targets.len() > 1;
        Surroundings { activity, holds, from: Some(call), is_sure: caller.is_sure && !is_guess }
    }
}

impl Surroundings {
    /// Adds one more way to the function, and says whether that changes anything.
    fn meet(&mut self, other: &Self) -> bool {
        // Clients on any thread overlap with everything, so it no longer matters who else does.
        let is_settled = self.activity.callers.meets(Callers::ANYONE) && self.activity.tasks != 0;
        let activity = if is_settled { self.activity } else { self.activity.union(other.activity) };
        let mut has_changed = activity != self.activity || other.is_sure && !self.is_sure;
        self.activity = activity;
        self.is_sure |= other.is_sure;
        let loses_lock = match (&mut self.holds, &other.holds) {
            (_, None) => false,
            (Some(known), Some(holds)) => known.intersect(holds),
            (unknown, Some(holds)) => unknown.replace(holds.clone()).is_none(),
        };
        if loses_lock {
            self.from = other.from;
            has_changed = true;
        }
        has_changed
    }
}
