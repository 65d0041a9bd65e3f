//! The rules that need the effects of callees: locks, writes, sharing and bounds.
//!
//! Checking a unit gives its problems and its summary at once. What a function may ask of its callers becomes an
//! effect, and what it may not becomes a problem. When a callee changes, the steps that rely on it are taken again: they
//! add to the summary and replace their own problems, so at the fixpoint those are the verdict.

mod access;
mod apply;
mod call;
mod construction;
mod exclusion;
mod hand_over;
mod join;
mod lending;
mod library;
mod moves;
mod open_call;
mod protect;
mod record;
mod share;
mod steps;
mod unique;
mod write;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use cranelift_entity::SecondaryMap;
use prfjc_flow::{Construction, Known, Parts, Summaries, Summarize, Virtual};
use prfjc_ir::{FunctionId, FunctionKind, FunctionRef, InstId, Op, Unit, UnitId};
use prfjc_resolve::MethodId;
use rayon::prelude::*;

pub use join::Translation;
use steps::Progress;

use crate::{
    Rule,
    declared::{Contract, Declared},
    effect::{Effects, Summary},
    infer::{Site, Typed},
    problem::{Kind, Problem, Trust},
    roots::Roots,
    signatures::Signatures,
};

pub type UnitSummary = SecondaryMap<FunctionId, Summary>;
pub type Solution = Summaries<UnitSummary, Effects>;

const AT_CALLS: Parts = Parts(1);
const CLASS_WIDE: Parts = Parts(2);

pub struct Verdict {
    pub problems: Vec<Problem>,
    pub trusted: Vec<(Site, Trust)>,
}

pub struct Analysis<'a> {
    pub declared: &'a Declared<'a>,
    pub signatures: &'a Signatures,
    /// By unit.
    units: Vec<Option<Subject>>,
    disabled: &'a [Rule],
}

/// One unit, with what is kept between its checks.
struct Subject {
    typed: Typed,
    /// For a static initializer.
    gives_away_parts: OnceLock<bool>,
    functions: OnceLock<Vec<Frame>>,
    progress: Mutex<Progress>,
}

/// What does not change about a function from one check to the next.
struct Frame {
    /// The method that it is or implements.
    method: Option<MethodId>,
    /// The instruction that makes a closure or starts a `fork`.
    made_at: Option<InstId>,
    /// For a lambda that runs only during one call.
    runs_at: Option<InstId>,
    contract: Contract,
    construction: Option<Arc<Construction>>,
    lent_threads: lending::Grants,
    /// All of them, and those within the contract's limit.
    candidates: [OnceLock<Box<[protect::Candidate]>>; 2],
}

impl Subject {
    fn take_progress(&self) -> Progress {
        std::mem::take(&mut self.progress.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<'a> Analysis<'a> {
    pub fn new(
        declared: &'a Declared<'a>,
        signatures: &'a Signatures,
        typed: Vec<Option<Typed>>,
        disabled: &'a [Rule],
    ) -> Self {
        let subject = |typed| Subject {
            typed,
            gives_away_parts: OnceLock::new(),
            functions: OnceLock::new(),
            progress: Mutex::default(),
        };
        Self { declared, signatures, units: typed.into_par_iter().map(|it| it.map(subject)).collect(), disabled }
    }

    /// By unit. `None` for one that was not checked.
    pub fn into_verdicts(self) -> impl IndexedParallelIterator<Item = Option<(Typed, Verdict)>> + use<> {
        let finish = |subject: Subject| {
            let verdict = subject.take_progress().into_verdict();
            (subject.typed, verdict)
        };
        self.units.into_par_iter().map(move |it| it.map(finish))
    }

    fn subject(&self, unit: UnitId) -> Option<&Subject> {
        self.units[unit.as_u32() as usize].as_ref()
    }

    fn frames(&self, roots: Roots<'_>) -> Vec<Frame> {
        let (declared, unit, id) = (self.declared, roots.paths.unit, roots.paths.id);
        let mut made = SecondaryMap::<FunctionId, Option<InstId>>::new();
        for (inst, it) in &unit.insts {
            if let Op::Closure { function, .. } | Op::Fork { function, .. } = it.op {
                made[function] = Some(inst);
            }
        }
        let frame = |(function, data): (FunctionId, &prfjc_ir::Function)| {
            let (reference, made_at) = (FunctionRef { unit: id, function }, made[function]);
            let closed = Contract { limit: Some(Vec::new()), ..Contract::default() };
            let (method, contract) = match (data.kind, made_at.map(|inst| &unit.insts[inst])) {
                (FunctionKind::Method(method), _) => (Some(method), declared.contract(method).clone()),
                (FunctionKind::InstanceInit, _) => (None, Contract::default()),
                (
                    _,
                    Some(&prfjc_ir::Inst {
                        op: Op::Closure { method: Some(method), .. }, target: Some(closure), ..
                    }),
                ) => {
                    let site = roots.types[closure].class().unwrap_or(declared.program[method].class);
                    (Some(method), declared.contract_of_closure(site, method))
                }
                _ => (None, closed),
            };
            let construction = declared.constructs(data).then(|| declared.uses().construction(reference));
            let lent_threads = lending::Grants::new(roots, function);
            let runs_at = declared.runs_now(reference);
            Frame { method, made_at, runs_at, contract, construction, lent_threads, candidates: Default::default() }
        };
        let mut frames = Vec::with_capacity(unit.functions.len());
        frames.extend(unit.functions.iter().map(frame));
        frames
    }
}

impl Summarize for Analysis<'_> {
    type Unit = UnitSummary;
    type Virtual = Effects;
    const DOING: &'static str = "checking locks against owners";

    fn unit(&self, id: UnitId, known: &Known<'_, UnitSummary, Effects>) -> UnitSummary {
        let Some(subject) = self.subject(id) else { return UnitSummary::new() };
        let (declared, typed) = (self.declared, &subject.typed);
        let roots = Roots { declared, paths: declared.paths(id), types: &typed.types, table: None };
        let mut checker = Checker {
            analysis: self,
            declared,
            known,
            roots,
            unit: roots.paths.unit,
            typed,
            frames: subject.functions.get_or_init(|| self.frames(roots)),
            summaries: known.previous(id).clone(),
            progress: subject.take_progress(),
            step: 0,
        };
        checker.check();
        *subject.progress.lock().unwrap_or_else(PoisonError::into_inner) = checker.progress;
        checker.summaries
    }

    fn changed_parts(&self, _: UnitId, old: &UnitSummary, new: &UnitSummary) -> Parts {
        let changed = |part: Parts, effects: fn(&Summary) -> &Effects| {
            let has_grown = |(function, summary)| effects(summary).len() > effects(&old[function]).len();
            if new.iter().any(has_grown) { part.0 } else { 0 }
        };
        Parts(changed(AT_CALLS, |it| &it.at_calls) | changed(CLASS_WIDE, |it| &it.class_wide))
    }

    fn join(&self, call: Virtual, known: &Known<'_, UnitSummary, Effects>) -> Effects {
        self.join_overrides(call, known)
    }
}

fn at_calls<'a>(known: &Known<'a, UnitSummary, Effects>, body: FunctionRef) -> &'a Effects {
    &known.parts_of(body.unit, AT_CALLS)[body.function].at_calls
}

fn class_wide<'a>(known: &Known<'a, UnitSummary, Effects>, body: FunctionRef) -> &'a Effects {
    &known.parts_of(body.unit, CLASS_WIDE)[body.function].class_wide
}

struct Checker<'a> {
    analysis: &'a Analysis<'a>,
    declared: &'a Declared<'a>,
    known: &'a Known<'a, UnitSummary, Effects>,
    roots: Roots<'a>,
    unit: &'a Unit,
    typed: &'a Typed,
    frames: &'a [Frame],
    summaries: UnitSummary,
    progress: Progress,
    /// The number of the step that is being taken.
    step: usize,
}

/// Where a rule is applied.
#[derive(Clone, Copy)]
struct At {
    site: Site,
    /// `None` if the effect may come about at any time, under no lock.
    inst: Option<InstId>,
    /// It is asked of all instances of the function's class.
    is_class_wide: bool,
}

impl<'a> Checker<'a> {
    /// What a function of this unit asks for so far. The step is taken again if that grows.
    fn own_summary(&self, function: FunctionId, parts: Parts) -> &Summary {
        self.known.parts_of(self.roots.paths.id, parts);
        &self.summaries[function]
    }

    fn frame(&self, function: FunctionId) -> &'a Frame {
        &self.frames[function.as_u32() as usize]
    }

    fn at(&self, inst: InstId) -> At {
        let site = Site { function: self.unit.function_of(inst), span: self.unit.insts[inst].span };
        At { site, inst: Some(inst), is_class_wide: false }
    }

    fn report(&mut self, site: Site, kind: Kind) {
        self.progress.problems.push((self.step, Problem { site, kind }));
    }

    fn trust(&mut self, site: Site, trust: Trust) {
        self.progress.trusted.push((self.step, (site, trust)));
    }

    fn is_on(&self, rule: Rule) -> bool {
        !self.analysis.disabled.contains(&rule)
    }
}
