//! The pair of accesses that shows a race best, and what is known of it.

use prfjc_flow::InstRef;
use prfjc_ir::FunctionRef;
use rustc_hash::FxHashSet;

use super::{
    Judge, Pattern, Safety,
    conflict::Conflict,
    guard::{Contender, Guess},
};
use crate::{
    facts::{Action, State},
    origin::Base,
    threads::{Callers, Reason},
    trace::{Hold, Trace},
};

/// One access of a race.
pub(crate) struct Witness {
    pub at: InstRef,
    pub action: Action,
    pub trace: Trace,
}

pub(crate) struct Race {
    /// It lacks the guard.
    pub blamed: Witness,
    pub other: Witness,
    pub conflict: Conflict,
    /// The lock that most accesses hold.
    pub guard: Option<Hold>,
    /// Of the accesses that conflict with some access: how many hold the guard, and how many there are.
    pub guarded: usize,
    pub accesses: usize,
    pub has_guarded_write: bool,
    /// Of the write among the two.
    pub pattern: Pattern,
    /// Nothing that was guessed on the way leaves room for doubt.
    pub is_solid: bool,
    pub safety: Safety,
    /// It races only if clients share an object of a class that does not say that they may.
    pub is_presumed: bool,
    /// Some access is in a callback or on an executor, which may be an event loop that all accesses are meant to be on.
    pub may_be_confined: bool,
}

/// Which pair of accesses shows a race best. Earlier fields count more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    pub is_solid: bool,
    lacks_guard: bool,
    other_holds_guard: bool,
    is_direct: bool,
    is_in_earnest: bool,
    pattern: Pattern,
    reason: Reason,
    is_in_core: bool,
    is_elsewhere: bool,
    blames_write: bool,
    brevity: std::cmp::Reverse<(usize, InstRef, InstRef)>,
}

impl Judge<'_> {
    fn pattern(&self, a: &Trace, b: &Trace) -> Pattern {
        [a, b].into_iter().filter_map(|it| self.patterns.get(it.access).copied()).max().unwrap_or(Pattern::Assignment)
    }

    pub(super) fn score(
        &self,
        contenders: &[Contender<'_>],
        guess: &Guess,
        run_by_tasks: &[FunctionRef],
        [blamed, other]: [usize; 2],
        conflict: Conflict,
    ) -> Score {
        let (a, b) = (contenders[blamed].trace, contenders[other].trace);
        let (at, other_at) = (self.access(a).0, self.access(b).0);
        let is_sure =
            conflict.is_same_object && conflict.overlap.is_probable && !a.way.is_doubtful && !b.way.is_doubtful;
        // A public method that a task runs is there for that task, unless its class says otherwise.
        let is_for_task = |it: &Trace| {
            conflict.overlap.reason == Reason::Background
                && it.way.activity.tasks == 0
                && run_by_tasks.contains(&it.end)
        };
        let is_sure = is_sure
            && (self.pattern(a, b) == Pattern::Flag || guess.holds_guard[other] || !is_for_task(a) && !is_for_task(b));
        Score {
            is_solid: is_sure
                && !self.is_setting_up(a, b, conflict)
                && !self.is_setting_up(b, a, conflict)
                && !self.world.precedes_start(a, at, b)
                && !self.world.precedes_start(b, other_at, a),
            lacks_guard: !guess.holds_guard[blamed],
            other_holds_guard: guess.holds_guard[other],
            is_direct: self.access(a).1 != Action::Expose,
            is_in_earnest: !self.world.only_describes(a),
            pattern: self.pattern(a, b),
            reason: conflict.overlap.reason,
            is_in_core: guess.at_odds.contains(&(a.access, b.access)),
            is_elsewhere: at != other_at,
            blames_write: contenders[blamed].is_write,
            brevity: std::cmp::Reverse((a.calls.len() + b.calls.len(), at, other_at)),
        }
    }

    /// Whether `early` looks like part of getting the object ready, which clients finish before they share it.
    fn is_setting_up(&self, early: &Trace, other: &Trace, conflict: Conflict) -> bool {
        let is_bare =
            early.way.holds.is_empty() && early.way.activity.tasks == 0 && early.way.subject.base != Base::Global;
        let is_in_lifecycle =
            self.world.flow.is_lifecycle_method(early.end) && (self.is_write(early) || early.end != other.end);
        let is_by_maker = early.way.birth.is_some() && other.way.birth.is_none() && early.way.activity.tasks == 0;
        conflict.overlap.reason != Reason::Threads
            && (is_bare && is_in_lifecycle || is_by_maker && !early.way.holds.is_empty() && self.is_field())
    }

    pub(super) fn is_field(&self) -> bool {
        matches!(self.state, State::Field(_))
    }

    pub(super) fn race(
        &self,
        contenders: &[Contender<'_>],
        guess: &Guess,
        pair: [usize; 2],
        conflict: Conflict,
        safety: Safety,
    ) -> Race {
        let [blamed, other] = pair.map(|position| {
            let trace = contenders[position].trace;
            let (at, action) = self.access(trace);
            Witness { at, action, trace: trace.clone() }
        });
        let in_group =
            contenders.iter().zip(&guess.holds_guard).filter(|(it, _)| it.group == contenders[pair[0]].group);
        let sites = |is_counted: &dyn Fn(&Contender<'_>, bool) -> bool| {
            let counted = in_group.clone().filter(|&(it, &holds)| is_counted(it, holds));
            counted.map(|(it, _)| self.access(it.trace).0).collect::<FxHashSet<_>>().len()
        };
        let accesses = sites(&|_, _| true);
        Race {
            pattern: self.pattern(&blamed.trace, &other.trace),
            blamed,
            other,
            conflict,
            guard: guess.guards[pair[1]].or(guess.guards[pair[0]]),
            guarded: accesses - sites(&|_, holds| !holds),
            accesses,
            has_guarded_write: sites(&|it, holds| holds && it.is_write) > 0,
            is_solid: false,
            safety,
            is_presumed: false,
            may_be_confined: contenders.iter().any(|it| {
                let activity = it.trace.way.activity;
                activity.callers == Callers::UNKNOWN || activity.tasks & self.world.task_kinds.serial != 0
            }),
        }
    }
}
