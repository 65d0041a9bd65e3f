//! The shared analyses of one run, each computed on first use.

use std::{
    collections::BTreeMap,
    ops::Deref,
    panic::resume_unwind,
    sync::{Mutex, MutexGuard, OnceLock, PoisonError},
    thread,
};

use prfjc_diagnostics::{Diagnostic, contain, internal_error};
use prfjc_ir::UnitId;
use rayon::prelude::*;

use crate::{CallGraph, Context, Paths, Uses, order::unit_levels, paths::Spellings, uses::UseTable};

pub struct Flow<'a> {
    context: Context<'a>,
    calls: OnceLock<CallGraph>,
    levels: OnceLock<Vec<u32>>,
    uses: OnceLock<UseTable>,
    /// By unit.
    spellings: Box<[OnceLock<Spellings>]>,
    faults: Mutex<BTreeMap<UnitId, Diagnostic>>,
}

impl<'a> Deref for Flow<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl<'a> Flow<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let spellings = context.code.units.keys().map(|_| OnceLock::new()).collect();
        Self {
            context,
            calls: OnceLock::new(),
            levels: OnceLock::new(),
            uses: OnceLock::new(),
            spellings,
            faults: Mutex::default(),
        }
    }

    pub fn calls(&self) -> &CallGraph {
        self.once(&self.calls, || CallGraph::new(self.context))
    }

    pub(crate) fn levels(&self) -> &[u32] {
        self.once(&self.levels, || unit_levels(self)).as_slice()
    }

    pub fn uses(&self) -> Uses<'_> {
        Uses::new(self, self.once(&self.uses, || UseTable::new(self)))
    }

    pub fn paths(&self, unit: UnitId) -> Paths<'_> {
        let cell = &self.spellings[unit.as_u32() as usize];
        Paths::new(self.context, unit, cell.get_or_init(|| Spellings::new(&self.context, &self.code[unit])))
    }

    /// Fills `cell` by a computation that is itself parallel, from any thread.
    ///
    /// A worker that waits for its own subtasks steals other work, which could ask for the same cell and wait for
    /// itself. So `compute` gets a pool of its own, while those who ask for it sleep.
    pub fn once<'c, T: Send>(&self, cell: &'c OnceLock<T>, compute: impl FnOnce() -> T + Send) -> &'c T {
        const STACK_BYTES: usize = 16 << 20;
        cell.get_or_init(|| {
            let builder = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads());
            let pool = builder.stack_size(STACK_BYTES).build().expect("threads can be started");
            thread::scope(|scope| scope.spawn(|| pool.install(compute)).join()).unwrap_or_else(|it| resume_unwind(it))
        })
    }

    /// Runs `work` on one unit. A panic becomes an `internal` error there; a unit gets at most one.
    pub fn guarded<T>(&self, unit: UnitId, doing: &str, work: impl FnOnce() -> T) -> Option<T> {
        contain(work).map_err(|fault| self.fail(unit, doing, &fault)).ok()
    }

    /// Runs `work`, [guarded](Self::guarded), on all units in parallel, and gives what it finds in their order.
    pub fn each_unit<T: Send>(&self, doing: &str, work: impl Fn(UnitId) -> Vec<T> + Sync) -> Vec<T> {
        let units = (0..self.code.units.len() as u32).into_par_iter().map(UnitId::from_u32);
        units.flat_map_iter(|unit| self.guarded(unit, doing, || work(unit)).unwrap_or_default()).collect()
    }

    pub(crate) fn fail(&self, unit: UnitId, doing: &str, fault: &str) {
        let data = &self.code[unit];
        let span = data.functions.values().next().map(|member| member.span).unwrap_or_default();
        self.lock_faults().entry(unit).or_insert_with(|| internal_error(doing, span.in_file(data.file), fault));
    }

    /// The `internal` errors so far, in the order of their units. Ask once, after all checks.
    pub fn faults(&self) -> Vec<Diagnostic> {
        self.lock_faults().values().cloned().collect()
    }

    fn lock_faults(&self) -> MutexGuard<'_, BTreeMap<UnitId, Diagnostic>> {
        self.faults.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
