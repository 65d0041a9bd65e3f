//! Follows the locks through the body of one function, along every path.

use prfjc_flow::{
    InstRef, Paths,
    dataflow::{self, Analysis, Point},
};
use prfjc_ir::{
    BlockId, FunctionId, FunctionKind, FunctionRef, InstId, Local, LocalKind, Op, Path, Root, Terminator, UnitId,
};
use prfjc_resolve::MethodId;
use prfjc_syntax::Name;
use rustc_hash::FxHashMap;

use crate::{
    Event, Held, Hold, Lock, LockKind, Locksets, Since,
    events::Events,
    steps::Steps,
    truth,
    worlds::{Change, World, Worlds},
};

impl Locksets<'_> {
    /// What has changed before each instruction, on all paths.
    pub(crate) fn walk(&self, unit: UnitId) -> Steps<Change> {
        let data = &self.flow.code[unit];
        let mut found: Vec<(InstId, Change)> = Vec::new();
        for function in data.functions.keys() {
            let walk = Walk::new(self, FunctionRef { unit, function });
            if walk.is_idle() {
                // Its blocks may lie between those of a function that holds something.
                let starts =
                    data.functions[function].blocks.iter().filter_map(|&it| data.blocks[it].insts.iter().next());
                found.extend(starts.map(|inst| (inst, Change::default())));
                continue;
            }
            walk.visit(|point, worlds| {
                if let Point::Inst(inst) = point {
                    found.push((inst, worlds.common()));
                }
            });
        }
        found.sort_by_key(|&(inst, _)| inst);
        let mut walked = Steps::default();
        found.into_iter().for_each(|(inst, change)| walked.set(inst, change));
        walked
    }
}

pub(crate) struct Walk<'a> {
    locksets: &'a Locksets<'a>,
    pub paths: Paths<'a>,
    function: FunctionId,
    pub events: FxHashMap<InstId, Events>,
    /// Without explicit locks or tests of them, all paths to a place hold the same.
    follows_facts: bool,
    has_assumptions: bool,
    declares_acquires: bool,
}

impl<'a> Walk<'a> {
    pub fn new(locksets: &'a Locksets<'a>, FunctionRef { unit, function }: FunctionRef) -> Self {
        let paths = locksets.flow.paths(unit);
        let insts = || paths.unit.insts_of(function);
        let events = insts().map(|inst| (inst, locksets.events(InstRef { unit, inst })));
        let events: FxHashMap<_, _> = events.filter(|(_, events)| !events.is_empty()).collect();
        let is_choice = |(&inst, events): (&InstId, &Events)| {
            paths.unit.insts[inst].op.call().is_some() && !matches!(events[0], Event::Wait(_) | Event::Signal(_))
        };
        let declares_acquires = match paths.unit.functions[function].kind {
            FunctionKind::Method(method) => !locksets.contract(method).acquires.is_empty(),
            _ => false,
        };
        let has_assumptions = insts().any(|inst| matches!(paths.unit.insts[inst].op, Op::Holds(_)));
        let follows_facts = events.iter().any(is_choice);
        Self { locksets, paths, function, events, follows_facts, has_assumptions, declares_acquires }
    }

    pub fn is_idle(&self) -> bool {
        self.events.is_empty() && !self.has_assumptions
    }

    pub fn visit(&self, visit: impl FnMut(Point, &Worlds)) {
        dataflow::solve(self.paths.unit, self.function, self, Worlds::on_entry()).visit(visit);
    }

    pub fn events_at(&self, inst: InstId) -> &[Event] {
        self.events.get(&inst).map_or(&[], |events| events)
    }

    /// What a fact about `local` is about.
    pub fn subject(&self, local: Local) -> Path {
        self.paths.of(local).unwrap_or(Path::new(Root::Local(local)))
    }

    /// Whether an exception from the instruction is one that the code must be ready for: it is a call, but no operation
    /// on a lock, nor one that only fetches a lock, nor the making of the wrapper that an `acquires` method returns.
    pub fn is_way_out(&self, inst: InstId) -> bool {
        let (locksets, it) = (self.locksets, &self.paths.unit.insts[inst]);
        let Some(call) = it.op.call() else { return false };
        let gives_lock =
            it.target.is_some_and(|it| locksets.lock_kind(self.paths.unit.locals[it].ty) != LockKind::Monitor);
        match (self.events_at(inst), &it.op) {
            ([Event::Wait(_)], _) => !locksets.flow.program.throws(call.method).is_empty(),
            ([], Op::New { .. }) => !self.declares_acquires,
            ([], _) => !gives_lock && locksets.role(call.method).is_none(),
            _ => false,
        }
    }

    fn place(&self, inst: InstId) -> InstRef {
        InstRef { unit: self.paths.id, inst }
    }

    fn assign(&self, world: &mut World, op: &Op, target: Local) {
        let (unit, own) = (self.paths.unit, Path::new(Root::Local(target)));
        let is_alike = |value: Local| unit.locals[value].ty.is_primitive() == unit.locals[target].ty.is_primitive();
        let fact = match *op {
            Op::Copy(value) if is_alike(value) => world.fact(&self.subject(value)),
            Op::New { .. } if !unit.locals[target].ty.is_primitive() => Some(true),
            _ => truth::of_constant(op),
        };
        world.forget(target);
        if let Some(is_set) = fact.filter(|_| self.subject(target) == own) {
            world.learn(own, is_set);
        }
        if let (&Op::Copy(value), true) = (op, unit.locals[target].is_mutable()) {
            world.change.copy(&self.paths.spelling(value), target);
        }
    }

    /// The other outcome, if there are two.
    fn handle(&self, world: &mut World, event: Event, inst: InstId) -> Option<World> {
        let (at, result) = (self.place(inst), self.paths.unit.insts[inst].target);
        let split = |world: &mut World| {
            let mut failed = world.clone();
            if let Some(result) = result.map(|it| self.subject(it)) {
                failed.learn(result, false);
                world.learn(result, true);
            }
            Some(failed)
        };
        let mut failed = None;
        match event {
            Event::Acquire(lock) => self.acquire(world, lock, inst),
            Event::TryAcquire(lock) | Event::Convert(lock) => {
                failed = split(world);
                if let (Event::Convert(_), Some(index)) = (event, world.change.position_of(&lock)) {
                    world.change.taken.remove(index);
                }
                world.change.acquire(lock, at);
            }
            Event::Release(lock) => world.change.release(self.released_by(&world.change, lock, inst), lock, at),
            Event::Test(lock) if world.change.taken.iter().any(|held| held.lock().covers(&lock)) => _ = split(world),
            Event::Test(lock) => {
                failed = split(world);
                world.change.add(Held::new(lock, Since::Tested(at)));
            }
            Event::StartOptimistic(lock) => world.change.add(Held::new(lock, Since::Optimistic(at))),
            Event::Validate(lock) => {
                world.change.taken.retain(|it| !(matches!(it.since, Since::Optimistic(_)) && it.lock().is_same(&lock)));
            }
            Event::Wait(_) | Event::Signal(_) => {}
        }
        failed
    }

    /// What has been locked is not `null`, and nor is the stamp or wrapper that the call returns.
    fn acquire(&self, world: &mut World, lock: Lock, inst: InstId) {
        let it = &self.paths.unit.insts[inst];
        world.change.acquire(lock, self.place(inst));
        let Some(call) = it.op.call() else { return };
        let stamp = it.target.filter(|_| self.locksets.role(call.method).is_some());
        for local in call.receiver.into_iter().chain(stamp) {
            world.learn(self.subject(local), true);
        }
    }

    /// Which of the locks taken the instruction gives up.
    pub fn released_by(&self, change: &Change, lock: Option<Lock>, inst: InstId) -> Option<usize> {
        if let Op::MonitorExit(monitor) = self.paths.unit.insts[inst].op {
            let enters =
                |at: InstRef| matches!(self.paths.unit.insts[at.inst].op, Op::MonitorEnter(it) if it == monitor);
            return change.taken.iter().rposition(|held| held.is_taken() && held.since.inst().is_some_and(enters));
        }
        // Two evaluations of `locks[i]` have different names. Such a lock is reported as not final.
        let is_alike = |held: &Held| {
            let is_vague = |path: &Path| matches!(path.root, Root::Local(it) if self.is_computed(it));
            let is_like = |lock: Lock| is_vague(&lock.path) && lock.path.steps().eq(held.path.steps());
            held.kind.is_explicit() && is_vague(&held.path) && lock.is_some_and(is_like)
        };
        let by_name = lock.and_then(|lock| change.position_of(&lock));
        by_name.or_else(|| self.wrapped_by_receiver(change, inst)).or_else(|| change.taken.iter().rposition(is_alike))
    }

    fn is_computed(&self, local: Local) -> bool {
        let data = &self.paths.unit.locals[local];
        data.kind == LocalKind::Temporary || data.is_mutable()
    }

    /// The lock that was taken by the call that gave the receiver of this one.
    fn wrapped_by_receiver(&self, change: &Change, inst: InstId) -> Option<usize> {
        let wrapper = self.paths.source(self.paths.unit.insts[inst].op.call()?.receiver?);
        let since = Since::Taken(self.place(self.paths.unit.locals[wrapper].definition?));
        change.taken.iter().rposition(|held| held.since == since)
    }

    /// A wrapper gives its lock up when it is closed, though its static type may not say so.
    fn close_wrapper(&self, world: &mut World, inst: InstId) {
        let closes = |method: MethodId| self.locksets.flow.program[method].name == Name::CLOSE;
        if self.paths.unit.insts[inst].op.call().is_some_and(|call| closes(call.method))
            && let Some(index) = self.wrapped_by_receiver(&world.change, inst)
        {
            world.change.taken.remove(index);
        }
    }

    /// In proved code an object may have another root than itself, and `holds` speaks of both.
    fn assume(&self, world: &mut World, path: &Path, inst: InstId) {
        let Some(lock) = self.paths.normalize(path).map(|path| self.locksets.lock_named(self.paths, &path)) else {
            return;
        };
        let held = Held::new(lock, Since::Assumed(self.place(inst)));
        world.change.add(held);
        if lock.kind == Hold::Monitor && self.locksets.flow.unit_is_proved(self.paths.id) {
            world.change.add(Held { kind: Hold::Required, ..held });
        }
    }

    fn end_assumption(&self, world: &mut World, inst: InstId) {
        let insts = &self.paths.unit.insts;
        world
            .change
            .taken
            .retain(|held| !matches!(held.since, Since::Assumed(at) if insts[at.inst].span == insts[inst].span));
    }
}

impl Analysis for Walk<'_> {
    type State = Worlds;

    fn join(&self, state: &mut Worlds, other: &Worlds) -> bool {
        state.join(other)
    }

    fn apply(&self, state: &mut Worlds, inst: InstId) {
        let (it, events) = (&self.paths.unit.insts[inst], self.events_at(inst));
        for world in &mut state.all {
            match (&it.op, it.target) {
                (Op::Holds(path), _) => self.assume(world, path, inst),
                (Op::EndHolds(_), _) => self.end_assumption(world, inst),
                (op, Some(target)) if self.follows_facts => self.assign(world, op, target),
                _ => {}
            }
            if events.is_empty() {
                self.close_wrapper(world, inst);
            }
        }
        for &event in events {
            let others: Vec<World> = state.all.iter_mut().filter_map(|world| self.handle(world, event, inst)).collect();
            state.all.extend(others);
        }
    }

    /// A callee may release a lock and then fail.
    fn raise(&self, state: &mut Worlds, inst: InstId) {
        let is_remote = self.follows_facts && !self.is_way_out(inst);
        for world in &mut state.all {
            world.is_remote |= is_remote;
            match self.events_at(inst) {
                [] => self.close_wrapper(world, inst),
                events => events
                    .iter()
                    .filter(|it| matches!(it, Event::Release(_)))
                    .for_each(|&it| _ = self.handle(world, it, inst)),
            }
        }
    }

    fn follow(&self, state: &mut Worlds, block: BlockId, next: BlockId) -> bool {
        if !self.follows_facts {
            return true;
        }
        let unit = self.paths.unit;
        for (local, is_set) in truth::on_edge(unit, block, next) {
            state.all.retain_mut(|world| world.learn(self.subject(local), is_set));
        }
        let is_failure = matches!(unit.blocks[block].terminator, Terminator::Fail);
        state.all.iter_mut().for_each(|world| world.is_remote |= is_failure);
        !state.all.is_empty()
    }
}
