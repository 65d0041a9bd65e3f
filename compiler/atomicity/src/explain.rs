//! The wording of `not-atomic` and `impure`.

use prfjc_diagnostics::{Code, Diagnostic, Location, Span};
use prfjc_flow::Paths;
use prfjc_ir::{FunctionKind, FunctionRef, InstId, MoveSource, Op, Path, Place, Root};

use crate::{
    Atomicities, Atomicity, Conditional,
    compose::Run,
    step::{Change, Condition, Effect, Reason, Steps},
    trace::{Blame, Trace},
};

pub(crate) struct Explainer<'a> {
    pub world: &'a Atomicities<'a>,
    pub function: FunctionRef,
    pub paths: Paths<'a>,
    pub steps: &'a Steps,
}

/// A case in which code exceeds its bound.
pub(crate) struct Excess {
    trace: Trace,
    bound: Atomicity,
    /// The conditions that are true in it.
    case: Vec<Condition>,
    /// A lock under which there would be no excess.
    remedy: Option<Condition>,
}

impl Explainer<'_> {
    pub fn excess(&self, actual: &Conditional<Condition, Trace>, bound: &Effect) -> Option<Excess> {
        let within = Trace::blameless(Atomicity::Never);
        let excesses = actual.zip(bound, |trace, bound| if trace.atomicity.is_within(bound) { within } else { trace });
        let (case, trace) = excesses.cases().find(|(_, trace)| *trace != within)?;
        let helps = |it: &Condition| {
            matches!(it, Condition::Holds(..)) && excesses.get(|other| other == *it || case.contains(&other)) == within
        };
        let remedy = excesses.conditions().iter().copied().find(helps);
        Some(Excess { trace, bound: bound.get(|condition| case.contains(&condition)), case, remedy })
    }

    /// `claim` says what is promised, as the first half of a sentence.
    pub fn exceeded(&self, code: Code, location: Location, claim: &str, excess: &Excess) -> Diagnostic {
        let unit = self.paths.unit;
        let error = |but: &str| {
            Diagnostic::error(code, location, format!("{claim}, but {but}{}", self.circumstances(excess)))
                .with_label("this promise is not kept")
        };
        match excess.trace.blame(excess.bound) {
            Some(Blame::Gap(first, second)) if first != second => {
                error("another thread can act between two of its steps")
                    .with_related(
                        unit.location(first),
                        format!("this {}; then another thread can act", self.describe(first, excess)),
                    )
                    .with_related(
                        unit.location(second),
                        format!("only after that, this {}", self.describe(second, excess)),
                    )
                    .with_help(self.help_for_gap(first, second, excess))
            }
            Some(Blame::Gap(step, _)) if self.atomicity_of(step, excess) != Atomicity::Compound => {
                error("another thread can act between two runs of one of its steps")
                    .with_related(
                        unit.location(step),
                        format!("this {}, and can run more than once", self.describe(step, excess)),
                    )
                    .with_help(self.help_for_gap(step, step, excess))
            }
            Some(Blame::Gap(step, _)) => error("another thread can act in the middle of one of its steps")
                .with_related(unit.location(step), format!("this {}", self.describe(step, excess)))
                .with_help(self.help_for_step(step, excess)),
            Some(Blame::Step(step)) => error(&format!("it is `{}`", excess.trace.atomicity.keyword()))
                .with_related(unit.location(step), format!("this {}", self.describe(step, excess)))
                .with_help(format!("declare it `{}`, or take that step out", excess.trace.atomicity.keyword())),
            None => error(&format!("it is `{}`", excess.trace.atomicity.keyword())),
        }
    }

    fn circumstances(&self, excess: &Excess) -> String {
        let locks = excess.case.iter().filter(|it| matches!(it, Condition::Holds(..)));
        let names: Vec<_> = locks.map(|&it| format!("`{}`", self.name(it))).collect();
        if names.is_empty() { String::new() } else { format!(" if its caller holds {}", names.join(" and ")) }
    }

    fn name(&self, condition: Condition) -> String {
        match (self.world.flow.code[self.function].kind, condition) {
            (FunctionKind::Method(method), _) => self.world.name_of(method, condition),
            (_, Condition::Holds(path, _)) => self.display(&path),
            (_, Condition::Protects { object, .. }) => self.display(&Path::new(object)),
        }
    }

    fn display(&self, path: &Path) -> String {
        self.paths.display(self.function.function, path)
    }

    fn atomicity_of(&self, inst: InstId, excess: &Excess) -> Atomicity {
        let effect = self.steps.get(inst).map(|step| step.behaviour.normal.effect.join(&step.behaviour.thrown.effect));
        effect.map_or(Atomicity::Const, |effect| effect.get(|condition| excess.case.contains(&condition)))
    }

    fn reason(&self, inst: InstId) -> Reason {
        self.steps.get(inst).map_or(Reason::Plain, |step| step.reason)
    }

    /// What follows "this".
    fn describe(&self, inst: InstId, excess: &Excess) -> String {
        let atomicity = self.atomicity_of(inst, excess);
        match (self.reason(inst), &self.paths.unit.insts[inst].op) {
            (Reason::Takes(lock), _) => format!("takes `{}`", self.display(&lock.path)),
            (Reason::Releases(lock), Op::MonitorExit(_)) => {
                format!("section ends and releases `{}`", self.display(&lock.path))
            }
            (Reason::Releases(lock), _) => format!("releases `{}`", self.display(&lock.path)),
            (Reason::Waits(_), _) => "gives up its lock while it waits".to_owned(),
            (Reason::CalleeWaits(lock), _) => format!("call may wait, and so give up `{}`", self.display(&lock.path)),
            (Reason::UnknownCallee, _) => format!("calls `{}`, whose atomicity is not known", self.callee(inst)),
            (Reason::Plain, Op::Call(_) | Op::New { .. }) => {
                format!("calls `{}`, which is `{}`", self.callee(inst), atomicity.keyword())
            }
            (Reason::Plain, &Op::Read(place)) => format!("reads {}", self.place(place, atomicity)),
            (Reason::Plain, &(Op::Write(place, _) | Op::Move(MoveSource::Place(place)))) => {
                format!("writes {}", self.place(place, atomicity))
            }
            (Reason::Plain, Op::Fork { .. }) => "starts a thread".to_owned(),
            (Reason::Plain, Op::Initialize { .. }) => "runs the initializers of the fields".to_owned(),
            (Reason::Plain, Op::Unknown(_)) => "did not resolve, and may do anything".to_owned(),
            (Reason::Plain, Op::CloneArray(_)) => "copies an array".to_owned(),
            (Reason::Plain, _) => "allocates an object".to_owned(),
        }
    }

    fn callee(&self, inst: InstId) -> String {
        let program = self.world.flow.program;
        self.paths.unit.insts[inst]
            .op
            .call()
            .map_or_else(String::new, |call| program.method_with_parameters(call.method))
    }

    fn place(&self, place: Place, atomicity: Atomicity) -> String {
        let (flow, field) = (self.world.flow, place.field());
        let name = field.map_or("an array element".to_owned(), |field| {
            format!("`{}`", flow.program.text(flow.program[field].name))
        });
        let why = match atomicity {
            Atomicity::Never | Atomicity::Const | Atomicity::Mover => "",
            Atomicity::Compound => ", which has two words and is not protected",
            _ if field.is_some_and(|field| flow.program[field].is_volatile()) => ", which is volatile",
            _ if field.is_some_and(|field| !flow.ghosts.field(field).write_guards.is_empty()) => {
                ", which is read with no lock"
            }
            _ => ", which no lock is known to protect",
        };
        name + why
    }

    fn is_unguarded_access(&self, inst: InstId) -> bool {
        let flow = self.world.flow;
        let (Op::Read(place) | Op::Write(place, _)) = self.paths.unit.insts[inst].op else { return false };
        place.field().is_none_or(|it| {
            let spec = flow.ghosts.field(it);
            !flow.program[it].is_volatile() && spec.guards.is_empty() && spec.write_guards.is_empty()
        })
    }

    fn help_for_gap(&self, first: InstId, second: InstId, excess: &Excess) -> String {
        let only_reads = |inst| self.steps.get(inst).is_some_and(|step| step.behaviour.normal.changes.is_empty());
        match excess.remedy {
            Some(lock) => format!("hold `{}` across all of it", self.name(lock)),
            None if self.is_unguarded_access(first) || self.is_unguarded_access(second) => {
                "if a lock protects that state, say so with `guarded_by` or `elems_guarded_by`; if its value does not matter, mark it `unstable`".to_owned()
            }
            None if only_reads(first) && first != second => {
                "do both in one critical section or one atomic call; if the first is only a shortcut, put it in a `pure` block".to_owned()
            }
            None => "do all of it in one critical section or one atomic call".to_owned(),
        }
    }

    fn help_for_step(&self, step: InstId, excess: &Excess) -> String {
        match (self.reason(step), excess.remedy) {
            (Reason::Waits(_), _) => {
                "wait only in a `while` loop with a pure test, first in the critical section".to_owned()
            }
            (Reason::CalleeWaits(_), _) => "make the call before taking the lock".to_owned(),
            (Reason::UnknownCallee, _) => {
                "declare the callee's atomicity, in a stub if it is in a library, or move the call out".to_owned()
            }
            (_, Some(lock)) => format!("hold `{}` around that step", self.name(lock)),
            _ if self.paths.unit.insts[step].op.call().is_some() => {
                "declare the callee `atomic` to see where it is not, or protect the objects that it works on".to_owned()
            }
            _ => "protect that state with a lock, or make the field volatile".to_owned(),
        }
    }

    /// An error for each change in `run`, which has ended normally. `marker` is the word or name that promised none.
    pub fn impurities(&self, run: &Run, subject: &str, marker: Span) -> Vec<Diagnostic> {
        let unit = self.paths.unit;
        let fault = |&(inst, change): &(InstId, Change)| {
            let what = match (change, &unit.insts[inst].op) {
                (Change::Lock { path, is_taken: true, .. }, _) => format!("keeps `{}` locked", self.display(&path)),
                (Change::Lock { path, .. }, _) => format!("releases `{}`", self.display(&path)),
                (Change::Private(variable), Op::Copy(_) | Op::Move(MoveSource::Variable(_))) => {
                    format!("assigns `{}`", self.display(&Path::new(Root::Local(variable))))
                }
                (_, &(Op::Write(place, _) | Op::Move(MoveSource::Place(place)))) => {
                    format!("writes {}", self.place(place, Atomicity::Mover))
                }
                (_, op) if op.call().is_some() => format!("changes state by calling `{}`", self.callee(inst)),
                _ => "may change state".to_owned(),
            };
            let help = match change {
                Change::Private(_) => "declare the variable inside the block, or use `weak_pure`",
                _ => "leave with `break`, `return` or `throw` after the change, or move it out",
            };
            Diagnostic::error(Code::Impure, unit.location(inst), format!("{subject} {what}, and can then end normally"))
                .with_related(marker.in_file(unit.file), "this promises to change nothing unless it ends abruptly")
                .with_help(help)
        };
        run.changes.iter().map(fault).collect()
    }
}
