//! Composes the steps of a function along its paths, for the function and for each marked block in it.
//!
//! This is the effect system as a dataflow problem. It is exact for the paths of the IR because composition
//! distributes over joins, and each way of ending has paths of its own.

use prfjc_flow::dataflow::{self, Analysis, Point, ends_abruptly, may_raise};
use prfjc_ir::{BlockId, Ending, FunctionId, InstId, Op, RegionId, RegionKind, Terminator, Unit};
use smallvec::SmallVec;

use crate::{
    Atomicity, Conditional,
    step::{Change, Condition, Outcome, Steps},
    trace::Trace,
};

/// How many places are kept for each kind of change.
const MAX_PLACES: usize = 16;

/// What has happened since the start of a function or region.
#[derive(Clone, PartialEq)]
pub(crate) struct Run {
    pub trace: Conditional<Condition, Trace>,
    pub changes: SmallVec<[(InstId, Change); 2]>,
}

impl Run {
    fn new(atomicity: Atomicity) -> Self {
        Self { trace: Trace::blameless(atomicity).into(), changes: SmallVec::new() }
    }

    /// Says whether it grew.
    fn join(&mut self, other: &Self) -> bool {
        let (trace, known) = (self.trace.join(&other.trace), self.changes.len());
        let has_grown = trace != self.trace;
        self.trace = trace;
        other.changes.iter().for_each(|&(inst, change)| self.record(inst, change));
        has_grown || self.changes.len() > known
    }

    fn record(&mut self, inst: InstId, change: Change) {
        let has_room = self.changes.iter().filter(|known| known.1 == change).count() < MAX_PLACES;
        if has_room && !self.changes.contains(&(inst, change)) {
            self.changes.push((inst, change));
        }
    }
}

/// The runs of one function, by the way in which they end.
pub(crate) struct Endings {
    pub returned: Run,
    pub thrown: Run,
    pub regions: Vec<(RegionId, Ending, Run)>,
}

pub(crate) fn compose(unit: &Unit, function: FunctionId, steps: &Steps) -> Endings {
    let composer = Composer { unit, function, steps };
    let never = Run::new(Atomicity::Never);
    let mut endings = Endings { returned: never.clone(), thrown: never, regions: Vec::new() };
    dataflow::solve(unit, function, &composer, vec![(None, Run::new(Atomicity::Const))]).visit(|point, state| {
        match point {
            Point::Inst(inst) => {
                if let (&Op::ExitRegion(region, ending), Some((_, run))) = (&unit.insts[inst].op, state.last()) {
                    endings.regions.push((region, ending, run.clone()));
                } else if unit.blocks[unit.block_of(inst)].handler.is_none() && may_raise(unit, inst) {
                    let mut raised = state.clone();
                    composer.raise(&mut raised, inst);
                    endings.thrown.join(&raised[0].1);
                }
            }
            Point::End(block) => match &unit.blocks[block] {
                block if matches!(block.terminator, Terminator::Return(_)) => _ = endings.returned.join(&state[0].1),
                block if block.handler.is_none() && ends_abruptly(unit, &block.terminator) => {
                    _ = endings.thrown.join(&state[0].1)
                }
                _ => {}
            },
        }
    });
    endings
}

struct Composer<'a> {
    unit: &'a Unit,
    function: FunctionId,
    steps: &'a Steps,
}

/// The function's run, and then that of each open region. A run stands still while one inside it is open.
type Runs = Vec<(Option<RegionId>, Run)>;

impl Analysis for Composer<'_> {
    type State = Runs;

    fn join(&self, state: &mut Runs, other: &Runs) -> bool {
        state.iter_mut().zip(other).fold(false, |has_grown, ((_, run), (_, other))| run.join(other) | has_grown)
    }

    fn apply(&self, state: &mut Runs, inst: InstId) {
        match self.unit.insts[inst].op {
            Op::EnterRegion(region) => state.push((Some(region), Run::new(Atomicity::Const))),
            Op::ExitRegion(region, ending) => self.leave(state, region, ending),
            _ => {
                if let Some(step) = self.steps.get(inst).filter(|step| step.test.is_none()) {
                    self.take(state, inst, &step.behaviour.normal);
                }
            }
        }
    }

    fn raise(&self, state: &mut Runs, inst: InstId) {
        if let Some(step) = self.steps.get(inst) {
            self.take(state, inst, &step.behaviour.thrown);
        }
    }

    fn follow(&self, state: &mut Runs, block: BlockId, next: BlockId) -> bool {
        if let Some((inst, outcome)) = self.steps.on_edge(block, next) {
            self.take(state, inst, outcome);
        }
        !self.steps.skipped.contains(&(block, next))
    }
}

impl Composer<'_> {
    fn take(&self, state: &mut Runs, inst: InstId, outcome: &Outcome) {
        if let Some((_, run)) = state.last_mut() {
            run.trace = run.trace.zip(&outcome.effect, |trace, step| trace.then(Trace::step(step, inst)));
        }
        for (region, run) in state {
            for &change in outcome.changes.iter().filter(|&&change| self.is_seen_outside(*region, change)) {
                let undone = change.opposite();
                if run.changes.iter().any(|known| Some(known.1) == undone) {
                    run.changes.retain(|known| Some(known.1) != undone);
                } else {
                    run.record(inst, change);
                }
            }
        }
    }

    fn leave(&self, state: &mut Runs, region: RegionId, ending: Ending) {
        let (Some((_, inner)), Some((_, outer))) = (state.pop(), state.last_mut()) else { return };
        let is_pure = matches!(self.unit.regions[region].kind, RegionKind::Pure | RegionKind::WeakPure);
        let is_skipped = is_pure && ending == Ending::Normal;
        outer.trace =
            outer.trace.zip(&inner.trace, |outer, inner| outer.then(if is_skipped { inner.skipped() } else { inner }));
    }

    /// Whether a change counts against the purity of a region or, for `None`, of the function.
    fn is_seen_outside(&self, region: Option<RegionId>, change: Change) -> bool {
        let region = region.map(|region| self.unit.regions[region]);
        match (change, region.map(|region| (region.kind, region.extent))) {
            (_, Some((RegionKind::Atomic | RegionKind::Read(_), _))) => false,
            (Change::Private(local), Some((RegionKind::Pure, extent))) => {
                !extent.contains(self.unit.locals[local].span)
            }
            (Change::Private(local), _) => self.unit.locals[local].function != self.function,
            _ => true,
        }
    }
}
