//! The two loops that are atomic with no annotation: waiting for a condition, and retrying a `compareAndSet`.
//!
//! In both, a round that comes back to the loop's head has changed nothing, so it might as well not have run.

use prfjc_flow::Paths;
use prfjc_ghost::Update;
use prfjc_ir::{BlockId, FunctionRef, InstId, Local, Op, Terminator, Unit};
use prfjc_locks::Since;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Atomicities,
    Atomicity::{Atomic, Const, Mover},
    operation::Action,
    step::{Change, Outcome, Reason, Step, Steps},
};

struct Loop {
    head: BlockId,
    /// The blocks that jump back to the head.
    latches: Vec<BlockId>,
    /// The blocks from which a latch can be reached without leaving the loop.
    round: FxHashSet<BlockId>,
    /// Their instructions, in order.
    insts: Vec<InstId>,
}

/// Blocks stand in source order, so an edge that does not lead forward closes a loop.
fn loops(unit: &Unit, blocks: &[BlockId]) -> Vec<Loop> {
    let positions: FxHashMap<_, usize> = blocks.iter().copied().zip(0..).collect();
    let mut predecessors = FxHashMap::<_, Vec<_>>::default();
    for &id in blocks {
        let block = &unit.blocks[id];
        block
            .terminator
            .successors()
            .chain(block.handler)
            .for_each(|next| predecessors.entry(next).or_default().push(id));
    }
    let find = |&head: &BlockId| {
        let latches: Vec<_> =
            predecessors.get(&head)?.iter().copied().filter(|it| positions[it] >= positions[&head]).collect();
        let last = latches.iter().map(|latch| positions[latch]).max()?;
        let (mut round, mut pending) = (FxHashSet::from_iter([head]), latches.clone());
        while let Some(block) = pending.pop() {
            if round.insert(block) {
                pending.extend(&predecessors[&block]);
            }
        }
        let in_round = blocks[positions[&head]..=last].iter().filter(|block| round.contains(block));
        let insts = in_round.flat_map(|&block| unit.blocks[block].insts.iter()).collect();
        Some(Loop { head, latches, round, insts })
    };
    blocks.iter().filter_map(find).collect()
}

fn is_wait(step: &Step) -> bool {
    matches!(step.reason, Reason::Waits(_))
}

fn outcomes(step: &Step) -> [&Outcome; 2] {
    [&step.behaviour.normal, &step.behaviour.thrown]
}

/// The value that reached `local` by copies alone, through variables that are assigned in one place.
fn origin(unit: &Unit, mut local: Local) -> Option<InstId> {
    loop {
        let definition = unit.locals[local].definition?;
        match unit.insts[definition].op {
            Op::Copy(value) | Op::Cast { value, .. }
                if unit.locals[value].definition.is_some_and(|it| it < definition) =>
            {
                local = value
            }
            _ => return Some(definition),
        }
    }
}

impl Atomicities<'_> {
    pub(crate) fn apply_idioms(&self, function: FunctionRef, steps: &mut Steps) {
        if steps.tested.is_empty() && !steps.by_inst.values().any(is_wait) {
            return;
        }
        let paths = self.flow.paths(function.unit);
        let loops = loops(paths.unit, &self.flow.code[function].blocks);
        for it in &loops {
            let Some(excused) = self.waiting(paths, it, &loops, steps).or_else(|| self.retrying(paths, it, steps))
            else {
                continue;
            };
            for inst in excused {
                steps.by_inst.entry(inst).and_modify(make_mover);
            }
            steps.skipped.extend(it.latches.iter().map(|&latch| (latch, it.head)));
        }
    }

    /// The waits of a loop with a pure test at the start of a critical section. Each round is then that section's
    /// acquisition, the test and a release.
    fn waiting(&self, paths: Paths<'_>, it: &Loop, loops: &[Loop], steps: &Steps) -> Option<Vec<InstId>> {
        let unit = paths.unit;
        let (waits, others): (Vec<_>, Vec<_>) =
            it.insts.iter().filter_map(|&inst| Some((inst, steps.get(inst)?))).partition(|(_, step)| is_wait(step));
        let acquisitions: Vec<_> =
            waits.iter().map(|&(inst, step)| self.sole_acquisition(paths, inst, step)).collect::<Option<_>>()?;
        let acquisition = *acquisitions.first().filter(|first| acquisitions.iter().all(|it| it == *first))?;

        let start = |it: &Loop| unit.blocks[it.head].insts.start;
        let before = acquisition.as_u32() + 1..start(it);
        let is_nested = loops
            .iter()
            .any(|outer| outer.head != it.head && outer.round.contains(&it.head) && start(outer) >= before.start);
        let leads_on = |&inst: &InstId| !matches!(unit.blocks[unit.block_of(inst)].terminator, Terminator::Throw(_));
        let mut earlier = before.clone().map(InstId::from_u32).filter(leads_on).filter_map(|inst| steps.get(inst));
        let is_first = before.start <= before.end
            && !is_nested
            && earlier.all(|step| step.behaviour.normal.effect.worst().is_within(Const));

        // What is left of a time limit may be kept, as the result of the wait.
        let is_remainder = |inst: InstId| matches!(unit.insts[inst].op, Op::Copy(value) if origin(unit, value).is_some_and(|it| waits.iter().any(|wait| wait.0 == it)));
        let is_own = |inst: InstId, change: &Change| matches!(change, &Change::Private(local) if !unit.locals[local].is_mutable() || is_remainder(inst));
        let is_pure =
            others.iter().all(|&(inst, step)| step.behaviour.normal.changes.iter().all(|change| is_own(inst, change)));
        let test =
            others.iter().fold(Const, |test, (_, step)| test.then(step.behaviour.normal.effect.worst().join(Const)));
        (is_first && is_pure && test.is_within(Atomic)).then(|| waits.iter().map(|wait| wait.0).collect())
    }

    /// Where the function took the lock that it waits on, if it holds that just once.
    fn sole_acquisition(&self, paths: Paths<'_>, wait: InstId, step: &Step) -> Option<InstId> {
        let Reason::Waits(Some(lock)) = step.reason else { return None };
        let mut holds = self.locks.held(paths.id, wait).iter().filter(|held| held.lock().is_same(&lock));
        let (Since::Taken(at), None) = (holds.next()?.since, holds.next()) else { return None };
        (at.unit == paths.id && paths.unit.function_of(at.inst) == paths.unit.function_of(wait)).then_some(at.inst)
    }

    /// The `compareAndSet`s that confirm the one read of a round. If one succeeds, the read might as well have been made
    /// at the same moment, so the two count as one step.
    fn retrying(&self, paths: Paths<'_>, it: &Loop, steps: &Steps) -> Option<Vec<InstId>> {
        let unit = paths.unit;
        let confirmed = |inst: InstId| {
            steps.get(inst)?.test.as_ref().filter(|test| !it.round.contains(&test.success))?;
            let attempt =
                self.operation(paths, inst, false).filter(|it| it.action == Action::Update(Update::Compares))?;
            let read = self.operation(paths, origin(unit, attempt.expected?)?, false)?;
            let [read_key, key] = [read.key, attempt.key].map(|key| key.map(|key| paths.spelling(paths.source(key))));
            (read.action == Action::Read && read.cell == attempt.cell && read_key == key).then_some((inst, read.inst))
        };
        let (attempts, reads): (Vec<_>, Vec<_>) = it.insts.iter().filter_map(|&inst| confirmed(inst)).unzip();
        let read = *reads.first().filter(|first| reads.iter().all(|it| it == *first) && it.insts.contains(first))?;
        let is_harmless = |&inst: &InstId| {
            let computes = |outcome: &Outcome| {
                outcome.effect.worst().is_within(Mover)
                    && outcome.changes.iter().all(|change| matches!(change, Change::Private(_)))
            };
            // A pure block around the read would take away the step that stands for both.
            let hides_read = matches!(unit.insts[inst].op, Op::EnterRegion(_)) && unit.block_of(inst) != it.head
                || matches!(unit.insts[inst].op, Op::EnterRegion(region) if !unit.regions[region].is_round);
            !hides_read
                && (inst == read
                    || attempts.contains(&inst)
                    || steps.get(inst).is_none_or(|step| outcomes(step).into_iter().all(computes)))
        };
        it.insts.iter().all(is_harmless).then_some(attempts)
    }
}

/// A wait changes nothing; a `compareAndSet` still does if it succeeds.
fn make_mover(step: &mut Step) {
    if is_wait(step) {
        step.behaviour.normal.changes.clear();
        step.behaviour.thrown.changes.clear();
    }
    step.behaviour.normal.effect = Mover.into();
    step.behaviour.thrown.effect = Mover.into();
    step.test.iter_mut().for_each(|test| test.failure.effect = Mover.into());
}
