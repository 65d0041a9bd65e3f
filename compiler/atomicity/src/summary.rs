//! What undeclared methods do, through recursion and overrides.

use prfjc_flow::{Known, Summaries, Summarize, Target, Virtual};
use prfjc_ir::{FunctionKind, FunctionRef, Path, Root, UnitId};
use prfjc_resolve::{ClassId, MethodId};

use crate::{
    Atomicities, Atomicity, Truth,
    compose::{Endings, Run, compose},
    step::{Awaited, Behaviour, Change, Condition, Outcome, Steps},
    steps::Stepper,
};

/// By function.
pub(crate) type Behaviours = Box<[Behaviour]>;
pub(crate) type Table<'a> = Known<'a, Behaviours, Behaviour>;

struct Inference<'a> {
    world: &'a Atomicities<'a>,
    /// Each method that can take a modifier counts as what that would say.
    is_as_written: bool,
}

impl Summarize for Inference<'_> {
    type Unit = Behaviours;
    /// Without the method that the call names if that is a library's, which depends on the arguments.
    type Virtual = Behaviour;
    const DOING: &'static str = "inferring atomicities";

    fn unit(&self, unit: UnitId, known: &Table<'_>) -> Behaviours {
        let summary = |function| {
            let function = FunctionRef { unit, function };
            let (steps, endings) = self.world.analyse(function, known);
            // A table that has too many conditions forgets some, so only the join with the last round surely grows.
            let mut behaviour = of_body(known, function);
            behaviour.join(&Behaviour {
                normal: outcome(&endings.returned),
                thrown: outcome(&endings.thrown),
                ..Behaviour::default()
            });
            let insts = self.world.flow.code[unit].insts_of(function.function);
            insts.filter_map(|inst| steps.get(inst)).for_each(|step| behaviour.add_waits(&step.behaviour));
            if self.is_as_written {
                self.widen(function, &mut behaviour, known);
            }
            behaviour
        };
        self.world.flow.code[unit].functions.keys().map(summary).collect()
    }

    fn join(&self, call: Virtual, known: &Table<'_>) -> Behaviour {
        let (flow, program) = (self.world.flow, self.world.flow.program);
        let mut joined = known.virtual_call(call).clone();
        for target in flow.calls().targets(program, call) {
            let (behaviour, class) = match target {
                Target::Closure(closure) => (of_body(known, closure), None),
                Target::Method(method) => match self.world.of_method(method, known) {
                    Some(behaviour) => (behaviour, Some(program[method].class)),
                    None if method == call.method || program[method].is_abstract() => continue,
                    None => (Behaviour::anything(), None),
                },
            };
            joined.join(&as_seen_from(program[call.method].class, class, &behaviour));
        }
        joined
    }
}

impl Inference<'_> {
    fn widen(&self, function: FunctionRef, behaviour: &mut Behaviour, known: &Table<'_>) {
        let (world, data) = (self.world, &self.world.flow.code[function]);
        let FunctionKind::Method(method) = data.kind else { return };
        let mut all = behaviour.clone();
        all.join(known.virtual_call(Virtual { method, site: data.class }));
        if world.takes_modifier(method) {
            let effect = world.as_written(method, &all).unwrap_or(Atomicity::Compound.into());
            (behaviour.normal.effect, behaviour.thrown.effect) = (effect.clone(), effect);
        }
    }
}

pub(crate) fn of_body(known: &Table<'_>, function: FunctionRef) -> Behaviour {
    known.unit(function.unit).get(function.function.as_u32() as usize).cloned().unwrap_or_default()
}

fn outcome(run: &Run) -> Outcome {
    let mut outcome = Outcome::pure(run.trace.map(|trace| trace.atomicity));
    run.changes.iter().for_each(|&(_, change)| outcome.add(change));
    outcome
}

/// The behaviour of a member of `own`, or of a closure, in the terms of a method of `base` that it implements.
fn as_seen_from(base: ClassId, own: Option<ClassId>, behaviour: &Behaviour) -> Behaviour {
    let root = |root: Root| match root {
        Root::This(class) => (Some(class) == own).then_some(Root::This(base)),
        Root::Local(_) | Root::Owner(_) => None,
        _ => Some(root),
    };
    let condition = |condition| match condition {
        Condition::Holds(path, kind) => Some(Condition::Holds(path.rebase(Path::new(root(path.root)?))?, kind)),
        Condition::Protects { object, for_writing } => Some(Condition::Protects { object: root(object)?, for_writing }),
    };
    let restate = |outcome: &Outcome| {
        let mut restated =
            Outcome::pure(outcome.effect.substitute(|it| condition(it).map_or(Truth::Unknown, Truth::As)));
        for &change in &outcome.changes {
            restated.add(if let Change::Given(object) = change {
                root(object).map_or(Change::Shared, Change::Given)
            } else {
                Change::Shared
            });
        }
        restated
    };
    Behaviour { normal: restate(&behaviour.normal), thrown: restate(&behaviour.thrown), waits: behaviour.waits.clone() }
}

impl Atomicities<'_> {
    /// For `units`, the overrides of their methods, and all that these call.
    pub(crate) fn summarize(&self, units: &[UnitId], is_as_written: bool) -> Summaries<Behaviours, Behaviour> {
        let flow = self.flow;
        // These are built in parallel, which is best started from here.
        flow.uses();
        self.stores();
        let functions = units.iter().flat_map(|&unit| flow.code[unit].functions.values());
        let methods =
            functions.filter_map(|it| if let FunctionKind::Method(method) = it.kind { Some(method) } else { None });
        let bodies = methods
            .flat_map(|it| flow.calls().overrides(it).filter_map(|it| flow.body(it)).chain(flow.calls().closures(it)));
        let mut wanted: Vec<_> = bodies.map(|body| body.unit).chain(units.iter().copied()).collect();
        wanted.sort_unstable();
        wanted.dedup();
        flow.summarize(&Inference { world: self, is_as_written }, &wanted)
    }

    pub(crate) fn with_overrides(&self, method: MethodId, known: &Table<'_>) -> Behaviour {
        Inference { world: self, is_as_written: false }
            .join(Virtual { method, site: self.flow.program[method].class }, known)
    }

    pub(crate) fn analyse(&self, function: FunctionRef, known: &Table<'_>) -> (Steps, Endings) {
        let mut steps = Stepper::new(self, function, known).steps();
        self.apply_idioms(function, &mut steps);
        let endings = compose(&self.flow.code[function.unit], function.function, &steps);
        (steps, endings)
    }

    /// What a call of exactly this method does: what is declared, and for the rest what its body does. `None` if it has
    /// neither.
    pub(crate) fn of_method(&self, method: MethodId, known: &Table<'_>) -> Option<Behaviour> {
        let body = self.flow.body(method).map(|body| of_body(known, body));
        let declared = self.declared(method).map(|spec| self.restated(spec, method, method));
        let mut behaviour = body.or_else(|| declared.is_some().then(Behaviour::anything))?;
        if let Some(mut declared) = declared {
            if let Some(unless_held) = self.imported_wait(method, &declared) {
                declared = unless_held;
                behaviour.waits.push(Awaited::Monitor(self.flow.program[method].class));
            }
            (behaviour.normal.effect, behaviour.thrown.effect) = (declared.clone(), declared);
        }
        if self.is_declared_pure(method) {
            behaviour.normal.changes.clear();
        }
        Some(behaviour)
    }
}
