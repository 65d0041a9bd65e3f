//! Gives each instruction of a function its step.

mod access;
mod call;
mod library;
mod locking;
mod standing;

use prfjc_flow::{Flow, InstRef, Paths};
use prfjc_ir::{BlockId, FunctionRef, InstId, Local, MoveSource, Op, Terminator, Unit};
use prfjc_syntax::ast::UnaryOp;

use self::standing::Freshness;
use crate::{
    Atomicities, Atomicity,
    step::{Behaviour, Change, Outcome, Reason, Step, Steps, Test},
    summary::Table,
};

pub(crate) struct Stepper<'a> {
    world: &'a Atomicities<'a>,
    flow: &'a Flow<'a>,
    known: &'a Table<'a>,
    function: FunctionRef,
    unit: &'a Unit,
    paths: Paths<'a>,
    freshness: Freshness,
    /// It releases a lock that it has not taken, so what its caller held says nothing of what is held later.
    gives_up_locks: bool,
}

impl From<Behaviour> for Step {
    fn from(behaviour: Behaviour) -> Self {
        Self { behaviour, reason: Reason::Plain, test: None }
    }
}

impl<'a> Stepper<'a> {
    pub fn new(world: &'a Atomicities<'a>, function: FunctionRef, known: &'a Table<'a>) -> Self {
        let (flow, paths) = (world.flow, world.flow.paths(function.unit));
        let (freshness, gives_up_locks) =
            (Freshness::new(flow, function), locking::gives_up_locks(world.locks, function));
        Self { world, flow, known, function, unit: paths.unit, paths, freshness, gives_up_locks }
    }

    pub fn steps(&self) -> Steps {
        let mut steps = Steps::default();
        for inst in self.unit.insts_of(self.function.function) {
            let Some(step) = self.step(inst) else { continue };
            if step.test.is_some() {
                steps.tested.insert(self.unit.block_of(inst), inst);
            }
            steps.by_inst.insert(inst, step);
        }
        steps
    }

    fn at(&self, inst: InstId) -> InstRef {
        InstRef { unit: self.function.unit, inst }
    }

    fn step(&self, inst: InstId) -> Option<Step> {
        let it = &self.unit.insts[inst];
        let assigns = |variable| Outcome::changing(Atomicity::Const, Change::Private(variable));
        let outcome = match it.op {
            Op::Copy(_) => assigns(it.target.filter(|&target| self.unit.locals[target].variable().is_some())?),
            Op::Move(MoveSource::Variable(variable)) => assigns(variable),
            Op::Read(place) => self.access(inst, place, false)?,
            Op::Write(place, _) => self.access(inst, place, true)?,
            Op::Move(MoveSource::Place(place)) => {
                let mut outcome = self.access(inst, place, false)?;
                outcome.append(&self.access(inst, place, true)?);
                outcome
            }
            Op::CloneArray(array) => self.touch(inst, array, false),
            Op::NewArray { .. } | Op::Concat(_) | Op::Closure { .. } => Outcome::pure(Atomicity::Mover),
            Op::Fork { .. } => Outcome::changing(Atomicity::Atomic, Change::Shared),
            Op::MonitorEnter(_) | Op::MonitorExit(_) => return self.lock_operation(inst),
            Op::Call(ref call) if self.world.locks.role(call.method).is_some() => return self.lock_operation(inst),
            Op::Call(ref call) | Op::New { ref call, .. } => return Some(self.call(inst, call)),
            Op::Initialize { this, class } => return Some(self.initializers(inst, this, class).into()),
            Op::Unknown(_) => return Some(Behaviour::anything().into()),
            Op::Null
            | Op::Constant(_)
            | Op::ClassLiteral(_)
            | Op::OuterInstance(_)
            | Op::Unary(..)
            | Op::Binary(..)
            | Op::Length(_)
            | Op::Cast { .. }
            | Op::InstanceOf { .. }
            | Op::Caught
            | Op::Holds(_)
            | Op::EndHolds(_)
            | Op::Assertion { .. }
            | Op::EnterRegion(_)
            | Op::ExitRegion(..)
            | Op::Proof(_) => return None,
        };
        Some(Behaviour::indivisible(outcome).into())
    }

    /// For an attempt whose result its block branches on at once, with nothing but copies and negations between.
    fn test(&self, inst: InstId, failure: Outcome) -> Option<Test> {
        Some(Test { success: self.successor_if_true(inst)?, failure })
    }

    fn successor_if_true(&self, inst: InstId) -> Option<BlockId> {
        let block = &self.unit.blocks[self.unit.block_of(inst)];
        let (mut holder, mut is_negated): (Local, _) = (self.unit.insts[inst].target?, false);
        for later in block.insts.iter().filter(|&later| later > inst).map(|later| &self.unit.insts[later]) {
            match later.op {
                Op::Copy(value) if value == holder => {}
                Op::Unary(UnaryOp::Not, value) if value == holder => is_negated = !is_negated,
                _ => return None,
            }
            holder = later.target?;
        }
        match block.terminator {
            Terminator::Branch { condition, then, otherwise } if condition == holder && then != otherwise => {
                Some(if is_negated { otherwise } else { then })
            }
            _ => None,
        }
    }
}
