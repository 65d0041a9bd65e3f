//! A thread's own state belongs to its maker before `start` and after `join`, and to the thread in between.

use prfjc_flow::{
    InstRef, Slot, Use,
    dataflow::{self, Analysis, Point},
};
use prfjc_ghost::ThreadRole;
use prfjc_ir::{FunctionId, InstId, Local, Op};
use rustc_hash::FxHashSet;

use crate::roots::{Roots, at};

/// The instructions at which a function has the state of a thread that it has made.
#[derive(Default)]
pub struct Grants(FxHashSet<(InstId, Local)>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Nobody else knows of it, so nobody else can start it.
    Unstarted,
    /// This function has started it. Only then does a `join` wait for its end.
    Running,
    Finished,
    Lost,
}

struct Lending<'a> {
    roots: Roots<'a>,
    thread: Local,
    made_at: InstId,
}

impl Grants {
    pub fn new(roots: Roots<'_>, function: FunctionId) -> Self {
        let (unit, mut grants) = (roots.paths.unit, Self::default());
        for made_at in unit.insts_of(function) {
            let (Op::New { call, .. }, Some(made)) = (&unit.insts[made_at].op, unit.insts[made_at].target) else {
                continue;
            };
            let class = roots.declared.program[call.method].class;
            let is_lent = roots.declared.is_proved(class) && roots.declared.is_lent_to_its_thread(class);
            let Some(prfjc_ghost::Root::Local(thread)) = is_lent.then(|| roots.name_of(made).as_root()).flatten()
            else {
                continue;
            };
            let lending = Lending { roots, thread, made_at };
            dataflow::solve(unit, function, &lending, Phase::Lost).visit(|point, &phase| {
                // A call that lets the thread out could start it before it is done with it.
                if let Point::Inst(inst) = point
                    && (phase == Phase::Finished || phase == Phase::Unstarted && !lending.loses(inst))
                {
                    grants.0.insert((inst, thread));
                }
            });
        }
        grants
    }

    pub fn has(&self, inst: InstId, thread: Local) -> bool {
        self.0.contains(&(inst, thread))
    }
}

impl Lending<'_> {
    fn is_thread(&self, local: Local) -> bool {
        self.roots.paths.unit.locals[local].ty.is_reference() && self.roots.name_of(local) == at(self.thread)
    }

    fn role(&self, inst: InstId) -> Option<ThreadRole> {
        let call = self.roots.paths.unit.insts[inst].op.call()?;
        self.roots
            .declared
            .ghosts
            .method(call.method)
            .thread
            .filter(|_| call.receiver.is_some_and(|it| self.is_thread(it)))
    }

    fn loses(&self, inst: InstId) -> bool {
        let (paths, declared) = (self.roots.paths, self.roots.declared);
        let (unit, it) = (paths.unit, &paths.unit.insts[inst]);
        let is_captured =
            |captures: Vec<prfjc_flow::Capture>| captures.iter().any(|capture| self.is_thread(capture.local));
        match it.op {
            Op::Call(ref call) | Op::New { ref call, .. } => {
                let gets_out = |slot| {
                    declared.uses().at_call(InstRef { unit: paths.id, inst }, slot).intersects(Use::OUT | Use::THREAD)
                };
                Slot::arguments(unit, call).any(|(slot, arg)| self.is_thread(arg) && gets_out(slot))
                    || call.outer.is_some_and(|outer| self.is_thread(outer))
                    || is_captured(paths.class_captures(declared.program[call.method].class))
            }
            Op::Closure { function, .. } | Op::Fork { function, .. } if is_captured(paths.captures(function)) => true,
            Op::Copy(value) => self.is_thread(value) && it.target.is_some_and(|copy| !self.is_thread(copy)),
            Op::Write(_, value) => self.is_thread(value),
            Op::NewArray { .. } | Op::Fork { .. } | Op::Move(_) | Op::Unknown(_) => {
                it.op.operands(unit).any(|it| self.is_thread(it))
            }
            _ => false,
        }
    }
}

impl Analysis for Lending<'_> {
    type State = Phase;

    fn join(&self, state: &mut Phase, other: &Phase) -> bool {
        let joined = match (*state, *other) {
            (one, other) if one == other => one,
            (Phase::Unstarted | Phase::Finished, Phase::Unstarted | Phase::Finished) => Phase::Unstarted,
            // A finished thread may be joined again.
            (Phase::Running | Phase::Finished, Phase::Running | Phase::Finished) => Phase::Running,
            _ => Phase::Lost,
        };
        std::mem::replace(state, joined) != joined
    }

    fn apply(&self, state: &mut Phase, inst: InstId) {
        let made = self.roots.paths.unit.insts[inst].op.call().filter(|_| inst == self.made_at);
        *state = match (made, self.role(inst), *state) {
            (Some(call), ..) if self.roots.declared.keeps_itself(call.method) => Phase::Unstarted,
            (Some(_), ..) => Phase::Lost,
            (_, Some(ThreadRole::Starts), _) => Phase::Running,
            (_, Some(ThreadRole::Joins), Phase::Running) => Phase::Finished,
            (_, None, Phase::Unstarted) if self.loses(inst) => Phase::Lost,
            (.., phase) => phase,
        };
    }

    fn raise(&self, state: &mut Phase, inst: InstId) {
        if *state == Phase::Unstarted && self.role(inst) != Some(ThreadRole::Joins) && self.loses(inst) {
            *state = Phase::Lost;
        }
    }
}
