//! The tasks that are running at each instruction, of those that its own function or a callee has started.

use std::collections::BTreeSet;

use prfjc_flow::{
    Flow, InstRef,
    dataflow::{self, Analysis, Point},
};
use prfjc_ir::{BlockId, FunctionRef, InstId, Terminator, Unit};
use rustc_hash::FxHashMap;

use super::{Graph, Running, SpawnRef, Tasks};
use crate::{
    facts::{Join, Manner, Runner},
    origin::{Base, Slot},
    values::{Loops, Shape},
};

#[derive(Default)]
pub(crate) struct Phases {
    /// Only where any is running.
    before: FxHashMap<InstRef, Running>,
    /// What a function leaves running when it returns.
    left_by: FxHashMap<FunctionRef, Running>,
    /// The tasks whose threads or futures are kept in a slot.
    kept_in: FxHashMap<Slot, Tasks>,
}

/// What one instruction does to the running tasks.
#[derive(Clone, Copy, Default)]
struct Change {
    joins: Running,
    starts: Running,
    /// Runs beside the code that the instruction calls.
    during: Running,
    is_join: bool,
}

impl Phases {
    pub fn new(flow: &Flow<'_>, graph: &Graph, shapes: &[Shape]) -> Self {
        let mut phases = Self::default();
        let mut pending = BTreeSet::new();
        for &spawn in graph.spawns() {
            pending.insert(FunctionRef { unit: spawn.unit, function: graph[spawn].function });
            for handle in graph[spawn].handles.iter() {
                let placed = graph.facts(spawn.unit).heap.placed(flow, handle);
                placed
                    .slot()
                    .into_iter()
                    .for_each(|slot| *phases.kept_in.entry(slot).or_default() |= graph.task(spawn));
            }
        }
        while let Some(function) = pending.pop_first() {
            let left = phases.solve(flow, graph, &shapes[function.unit.as_u32() as usize], function);
            let known = phases.left_by.entry(function).or_default();
            if *known | left != *known {
                *known |= left;
                let callers = graph.callers(function).iter().filter(|&&call| !graph[call].is_guessed);
                pending.extend(callers.map(|&call| graph.caller(call)));
            }
        }
        phases
    }

    pub fn at(&self, at: InstRef) -> Running {
        if self.before.is_empty() { Running::default() } else { self.before.get(&at).copied().unwrap_or_default() }
    }

    /// The other tasks, and the earlier instances of this one, that run when it starts.
    pub fn at_start(&self, flow: &Flow<'_>, graph: &Graph, shape: &Shape, spawn: SpawnRef) -> Running {
        let (it, task) = (&graph[spawn], graph.task(spawn));
        let is_beside = |&&other: &&SpawnRef| other != spawn && graph[other].at == it.at;
        let beside = graph.spawns_in(spawn.unit).iter().filter(is_beside).fold(0, |all, &it| all | graph.task(it));
        let running = self.at(InstRef { unit: spawn.unit, inst: it.at }) | Running::of(beside);
        let is_made_once = shape.loops_at(&flow.code[spawn.unit], it.made_at) == 0;
        match it.is_plural {
            true => running | Running::of(task),
            false if is_made_once => running.without(task),
            false => running,
        }
    }

    pub fn left_by(&self, function: FunctionRef) -> Running {
        self.left_by.get(&function).copied().unwrap_or_default()
    }

    fn solve(&mut self, flow: &Flow<'_>, graph: &Graph, shape: &Shape, function: FunctionRef) -> Running {
        let unit = &flow.code[function.unit];
        let mut transfer = Transfer { unit, shape, changes: FxHashMap::default(), loop_joins: Vec::new() };
        self.add_calls(&mut transfer, graph, function);
        for join in graph.facts(function.unit).joins.iter().filter(|it| it.function == function.function) {
            self.add_join(&mut transfer, graph, function, join);
        }
        let mut left = Running::default();
        dataflow::solve(unit, function.function, &transfer, Running::default()).visit(|point, &state| match point {
            Point::Inst(inst) => {
                let change = transfer.changes.get(&inst).copied().unwrap_or_default();
                let running = if change.is_join { after_joins(state, change.joins) } else { state } | change.during;
                if running.possibly != 0 {
                    self.before.insert(InstRef { unit: function.unit, inst }, running);
                }
            }
            Point::End(block) if matches!(unit.blocks[block].terminator, Terminator::Return(_)) => left |= state,
            Point::End(_) => {}
        });
        left
    }

    fn add_calls(&self, transfer: &mut Transfer<'_>, graph: &Graph, function: FunctionRef) {
        for &id in graph.calls_in(function) {
            let call = &graph[id];
            let targets = call.targets.iter().filter(|_| !call.is_guessed);
            let left = targets.fold(Running::default(), |all, &target| all | self.left_by(target));
            let change = transfer.changes.entry(call.at).or_default();
            change.starts |= left;
            match (graph.spawn_of(id), call.manner) {
                (Some(spawn), _) => {
                    change.starts |= Running::of(if graph[spawn].is_scoped { 0 } else { graph.task(spawn) });
                    if graph[spawn].runner == Runner::Stage {
                        (change.joins.probably, change.is_join) = (Tasks::MAX, true);
                    }
                }
                (None, Manner::Repeatedly) => change.during |= left,
                (None, _) => {}
            }
            if graph.spawn_of(id).is_none() && call.targets.iter().any(|&target| waits_for_others(graph, target)) {
                change.joins.probably = Tasks::MAX;
            }
        }
    }

    fn add_join(&self, transfer: &mut Transfer<'_>, graph: &Graph, function: FunctionRef, join: &Join) {
        let loops_at = |inst| transfer.shape.loops_at(transfer.unit, inst);
        let (mut joined, mut own_loops, mut is_repeated) = (0, loops_at(join.at), false);
        for handle in join.handles.iter() {
            joined |= handle.slot().and_then(|slot| self.kept_in.get(&slot)).unwrap_or(&0);
            is_repeated |= handle.has_element();
            let spawns = graph.spawns_in(function.unit).iter();
            for &spawn in spawns.filter(|&&it| graph[it].handles.iter().any(|it| it == handle)) {
                joined |= graph.task(spawn);
                own_loops &= !loops_at(graph[spawn].at);
                is_repeated |= loops_at(graph[spawn].made_at) & !loops_at(join.at) != 0;
            }
        }
        let certain = if graph.tasks_are_distinct() { joined } else { 0 };
        let is_one = join.handles.single().is_some() && !is_repeated;
        let change = transfer.changes.entry(join.at).or_default();
        change.is_join = true;
        change.joins.probably |= if joined == 0 { Tasks::MAX } else { joined };
        change.joins.possibly |= if is_one || join.is_plural { certain } else { 0 };
        // A loop that joins the elements of a collection is taken to go through all of them.
        if own_loops != 0 {
            let joins = Running { possibly: if is_one { 0 } else { certain }, probably: change.joins.probably };
            transfer.loop_joins.push((own_loops, joins));
        }
    }
}

/// Whether the function waits for threads that it has not made itself.
fn waits_for_others(graph: &Graph, function: FunctionRef) -> bool {
    let is_own = |join: &Join| join.handles.iter().any(|handle| matches!(handle.bare(), Some(Base::Made(_))));
    graph.facts(function.unit).joins.iter().any(|join| join.function == function.function && !is_own(join))
}

fn after_joins(state: Running, joins: Running) -> Running {
    Running { possibly: state.possibly & !joins.possibly, probably: state.probably & !joins.probably }
}

struct Transfer<'a> {
    unit: &'a Unit,
    shape: &'a Shape,
    changes: FxHashMap<InstId, Change>,
    /// What has been joined on leaving one of the loops.
    loop_joins: Vec<(Loops, Running)>,
}

impl Analysis for Transfer<'_> {
    type State = Running;

    fn join(&self, state: &mut Running, other: &Running) -> bool {
        let joined = *state | *other;
        std::mem::replace(state, joined) != joined
    }

    fn apply(&self, state: &mut Running, inst: InstId) {
        if let Some(change) = self.changes.get(&inst) {
            *state = after_joins(*state, change.joins) | change.starts;
        }
    }

    /// Handlers around joins are there for an interrupt, which is taken not to come.
    fn raise(&self, state: &mut Running, inst: InstId) {
        let is_join = self.changes.get(&inst).is_some_and(|change| change.is_join);
        let is_in_join_loop =
            self.loop_joins.iter().any(|(loops, _)| self.shape.loops_at(self.unit, inst) & loops != 0);
        let may_fail = self.unit.insts[inst].op.call().is_some() && !is_join && !is_in_join_loop;
        *state = Running { possibly: if may_fail { state.possibly } else { 0 }, probably: 0 };
    }

    fn follow(&self, state: &mut Running, block: BlockId, next: BlockId) -> bool {
        let left = self.shape.loops_of(block) & !self.shape.loops_of(next);
        for &(_, joins) in self.loop_joins.iter().filter(|(loops, _)| left & loops != 0) {
            *state = after_joins(*state, joins);
        }
        true
    }
}
