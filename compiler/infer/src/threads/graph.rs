//! The calls among the facts, by callee and by caller.

use std::ops::{Index, IndexMut};

use prfjc_flow::{Flow, InstRef};
use prfjc_ir::{FunctionRef, UnitId};
use smallvec::SmallVec;

use super::Tasks;
use crate::facts::{Call, Facts, Manner, Spawn};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallRef {
    pub unit: UnitId,
    index: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct SpawnRef {
    pub unit: UnitId,
    index: u32,
}

/// A value for each function of the program.
pub(crate) struct ByFunction<T> {
    /// By unit, the position of its first function.
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Default> ByFunction<T> {
    pub fn new(flow: &Flow<'_>) -> Self {
        let mut table = Self { starts: Vec::new(), values: Vec::new() };
        for unit in flow.code.units.values() {
            table.starts.push(table.values.len() as u32);
            table.values.resize_with(table.values.len() + unit.functions.len(), T::default);
        }
        table
    }
}

impl<T> Index<FunctionRef> for ByFunction<T> {
    type Output = T;

    fn index(&self, it: FunctionRef) -> &T {
        &self.values[(self.starts[it.unit.as_u32() as usize] + it.function.as_u32()) as usize]
    }
}

impl<T> IndexMut<FunctionRef> for ByFunction<T> {
    fn index_mut(&mut self, it: FunctionRef) -> &mut T {
        &mut self.values[(self.starts[it.unit.as_u32() as usize] + it.function.as_u32()) as usize]
    }
}

pub(crate) struct Graph {
    /// By unit.
    facts: Vec<Facts>,
    callers: ByFunction<SmallVec<[CallRef; 2]>>,
    calls: ByFunction<SmallVec<[CallRef; 2]>>,
    /// Sorted. The position of a spawn is its number.
    spawns: Vec<SpawnRef>,
}

impl Graph {
    pub fn new(flow: &Flow<'_>, facts: Vec<Facts>) -> Self {
        let (mut callers, mut calls) = (ByFunction::<SmallVec<_>>::new(flow), ByFunction::<SmallVec<_>>::new(flow));
        let mut spawns = Vec::new();
        for (unit, facts) in flow.code.units.keys().zip(&facts) {
            for (call, index) in facts.calls.iter().zip(0..) {
                calls[FunctionRef { unit, function: call.function }].push(CallRef { unit, index });
                call.targets.iter().for_each(|&target| callers[target].push(CallRef { unit, index }));
            }
            spawns.extend((0..facts.spawns.len() as u32).map(|index| SpawnRef { unit, index }));
        }
        Self { facts, callers, calls, spawns }
    }

    pub fn facts(&self, unit: UnitId) -> &Facts {
        &self.facts[unit.as_u32() as usize]
    }

    pub fn callers(&self, function: FunctionRef) -> &[CallRef] {
        &self.callers[function]
    }

    pub fn calls_in(&self, function: FunctionRef) -> &[CallRef] {
        &self.calls[function]
    }

    pub fn caller(&self, call: CallRef) -> FunctionRef {
        FunctionRef { unit: call.unit, function: self[call].function }
    }

    pub fn site(&self, call: CallRef) -> InstRef {
        InstRef { unit: call.unit, inst: self[call].at }
    }

    pub fn spawn_of(&self, call: CallRef) -> Option<SpawnRef> {
        let Manner::Spawned(index) = self[call].manner else { return None };
        Some(SpawnRef { unit: call.unit, index: index as u32 })
    }

    pub fn spawns(&self) -> &[SpawnRef] {
        &self.spawns
    }

    pub fn spawns_in(&self, unit: UnitId) -> &[SpawnRef] {
        let start = self.spawns.partition_point(|it| it.unit < unit);
        &self.spawns[start..start + self.facts(unit).spawns.len()]
    }

    /// The set of this spawn alone, or with those that share its bit.
    pub fn task(&self, spawn: SpawnRef) -> Tasks {
        1 << (self.spawns.partition_point(|&it| it < spawn) % Tasks::BITS as usize)
    }

    /// Whether no two spawns share a bit.
    pub fn tasks_are_distinct(&self) -> bool {
        self.spawns.len() <= Tasks::BITS as usize
    }
}

impl Index<CallRef> for Graph {
    type Output = Call;

    fn index(&self, call: CallRef) -> &Call {
        &self.facts(call.unit).calls[call.index as usize]
    }
}

impl Index<SpawnRef> for Graph {
    type Output = Spawn;

    fn index(&self, spawn: SpawnRef) -> &Spawn {
        &self.facts(spawn.unit).spawns[spawn.index as usize]
    }
}
