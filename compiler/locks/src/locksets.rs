//! The entry point: what is held where.

use std::sync::OnceLock;

use prfjc_flow::{Flow, InstRef, StreamMode};
use prfjc_ghost::LazyTable;
use prfjc_ir::{FunctionRef, InstId, Path, UnitId};
use prfjc_resolve::{ClassId, MethodId};
use rustc_hash::FxHashMap;

use crate::{
    Contract, Declared, Held, Hold, Lock, LockKind,
    effects::Effects,
    entry::{Entry, Nest},
    guards::GuardIndex,
    steps::Steps,
    worlds::Change,
};

/// Every query takes `&self`, may run on any thread, and gives the same answer in any order.
pub struct Locksets<'a> {
    pub flow: &'a Flow<'a>,
    pub(crate) guards: GuardIndex,
    /// The units of each top-level class, in order.
    members: FxHashMap<ClassId, Vec<UnitId>>,
    pub(crate) kinds: LazyTable<LockKind>,
    /// `None` stands for `no_contract`.
    pub(crate) contracts: LazyTable<Option<Box<Contract>>>,
    pub(crate) no_contract: Contract,
    pub(crate) field_origins: LazyTable<Option<Box<Declared>>>,
    pub(crate) modified_fields: LazyTable<bool>,
    /// Of the plain methods that change the locks held and do not say so.
    pub(crate) effects: FxHashMap<MethodId, Effects>,
    /// By unit.
    walks: Box<[OnceLock<Steps<Change>>]>,
    held: LazyTable<Steps<Vec<Held>>>,
    nests: LazyTable<Nest>,
}

impl<'a> Locksets<'a> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        let mut members: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for unit in flow.code.units.keys() {
            members.entry(flow.program.top_level(flow.class_of_unit(unit))).or_default().push(unit);
        }
        let mut locksets = Self {
            flow,
            guards: GuardIndex::new(flow),
            members,
            kinds: LazyTable::default(),
            contracts: LazyTable::default(),
            no_contract: Contract::default(),
            field_origins: LazyTable::default(),
            modified_fields: LazyTable::default(),
            effects: FxHashMap::default(),
            walks: flow.code.units.keys().map(|_| OnceLock::new()).collect(),
            held: LazyTable::default(),
            nests: LazyTable::default(),
        };
        locksets.infer_effects();
        locksets
    }

    /// The locks that are held before an instruction on every path: those from the entry first, then in the order in
    /// which they were taken. One that was entered twice stands twice.
    pub fn held(&self, unit: UnitId, inst: InstId) -> &[Held] {
        self.held.get(unit.as_u32() as usize, || self.combine(unit)).at(inst)
    }

    /// The part of [`Locksets::held`] that the instruction's own function has taken or assumed.
    pub fn taken(&self, unit: UnitId, inst: InstId) -> &[Held] {
        &self.walked(unit).at(inst).taken
    }

    /// Whether plain code needs no lock of the object at `path` here, since that is still being made.
    pub fn is_excused(&self, at: InstRef, path: &Path) -> bool {
        self.entry(self.flow.function_of(at)).excuses(self, path)
    }

    /// What a function holds when it starts.
    pub fn on_entry(&self, function: FunctionRef) -> Vec<Held> {
        self.entry(function).held
    }

    /// Whether the lock that `path` stands for as a root owner is held: a `Lock` as that, another object by its monitor,
    /// and either through `requires`.
    pub fn holds_root(&self, at: InstRef, path: &Path, for_writing: bool) -> bool {
        let mut lock = self.lock_named(self.flow.paths(at.unit), path);
        if lock.kind.is_explicit() {
            lock.kind = if for_writing { Hold::Exclusive } else { Hold::Shared };
        }
        let required = Lock { kind: Hold::Required, ..lock };
        self.held(at.unit, at.inst).iter().any(|held| held.lock().covers(&lock) || held.lock().covers(&required))
    }

    /// Whether the call at `at` belongs to a stream that is known to run its stages on the calling thread.
    pub fn stream_is_sequential(&self, at: InstRef) -> bool {
        self.flow.paths(at.unit).pipeline(at.inst).is_some_and(|pipeline| pipeline.mode == StreamMode::Sequential)
    }

    fn combine(&self, unit: UnitId) -> Steps<Vec<Held>> {
        let (data, walked) = (&self.flow.code[unit], self.walked(unit));
        let entries: Vec<_> =
            data.functions.keys().map(|function| self.on_entry(FunctionRef { unit, function })).collect();
        let (mut steps, mut last) = (Steps::default(), None);
        for inst in data.insts.keys() {
            let (function, change) = (data.function_of(inst), walked.at(inst));
            if last.replace((function, change)).is_none_or(|last| last.0 != function || !std::ptr::eq(last.1, change)) {
                steps.set(inst, change.after(&entries[function.as_u32() as usize]));
            }
        }
        steps
    }

    pub(crate) fn walked(&self, unit: UnitId) -> &Steps<Change> {
        self.walks[unit.as_u32() as usize].get_or_init(|| self.walk(unit))
    }

    pub(crate) fn entry(&self, function: FunctionRef) -> Entry {
        if !self.depends_on_others(function) {
            return self.declared_entry(function);
        }
        let top = self.flow.program.top_level(self.flow.code[function].class);
        self.nests.get(top.index(), || Nest::new(self, top)).entry(function)
    }

    /// The units that can see the private members of `class`.
    pub(crate) fn nest_units(&self, class: ClassId) -> &[UnitId] {
        self.members.get(&self.flow.program.top_level(class)).map_or(&[], Vec::as_slice)
    }
}
