//! The entry point: a verdict on every field of plain code.

use std::collections::BTreeMap;

use prfjc_diagnostics::{Confidence, Diagnostic};
use prfjc_ghost::Level;
use prfjc_ir::UnitId;
use prfjc_locks::Locksets;
use prfjc_resolve::{ClassId, FieldId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    facts::{Access, State},
    judge::{Judge, Judgement, Ranker},
    report::Report,
    threads::Ambient,
    trace::Name,
    world::World,
};

/// What is known of a field and of the array or library object in it. The later of two counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is final, or not written once it is shared.
    ReadShared,
    /// One thread at a time has it.
    ThreadLocal,
    /// By a lock, by a declared guard, or by being volatile.
    Guarded,
    /// A budget ran out, or it rests on locks or signals that could not be told apart.
    Undecided,
    Racy,
}

pub struct Races {
    /// One for each racy field, of any confidence.
    pub warnings: Vec<Diagnostic>,
    /// For the fields of plain classes, in source order.
    pub verdicts: BTreeMap<FieldId, Verdict>,
    /// The locks that may be the guard of a field, relative to its holder.
    pub(crate) guards: BTreeMap<FieldId, Vec<Name>>,
    confidences: FxHashMap<FieldId, Confidence>,
    shared_classes: FxHashSet<ClassId>,
}

impl Verdict {
    pub const fn name(self) -> &'static str {
        match self {
            Self::ReadShared => "read-shared",
            Self::ThreadLocal => "thread-local",
            Self::Guarded => "guarded",
            Self::Undecided => "undecided",
            Self::Racy => "racy",
        }
    }
}

impl Races {
    pub fn find(locks: &Locksets<'_>) -> Self {
        let world = World::new(locks);
        let ambient = Ambient::new(&world);
        let judge = |(state, accesses): (State, Vec<(UnitId, &Access)>)| {
            let unit = accesses[0].0;
            let judgement =
                world.flow.guarded(unit, "inferring a guard", || Judge::new(&world, &ambient, state, accesses).judge());
            judgement.unwrap_or(Judgement::new(state, Verdict::Undecided))
        };
        let judgements: Vec<Judgement> = accesses_by_state(&world).into_par_iter().map(judge).collect();
        let ranker = Ranker::new(&world, &judgements);
        let surest = |same_field: &[Judgement]| {
            let races = same_field.iter().rev().filter_map(|it| Some((it.state, it.race.as_ref()?)));
            let ranked = races.map(|(state, race)| (state, race, ranker.confidence(state, race)));
            let (state, race, confidence) = ranked.max_by_key(|it| it.2)?;
            Some((
                Report { world: &world, ambient: &ambient, state, race, confidence }.diagnostic(),
                (state.field(), confidence),
            ))
        };
        let (warnings, confidences) =
            judgements.par_chunk_by(|a, b| a.state.field() == b.state.field()).filter_map(surest).unzip();
        Self {
            warnings,
            verdicts: verdicts(&world, &judgements),
            guards: guards(&judgements),
            confidences,
            shared_classes: shared_classes(&world, &judgements),
        }
    }

    /// Of the field's `race` warning, if it has one.
    pub fn confidence(&self, field: FieldId) -> Option<Confidence> {
        self.confidences.get(&field).copied()
    }

    /// Whether the class shows the intent, or two threads are seen to use a field of one of its instances.
    pub fn is_shared(&self, class: ClassId) -> bool {
        self.shared_classes.contains(&class)
    }
}

/// Declared guards are fixed points: the checker holds the code to them, and inference leaves them alone.
fn is_declared(world: &World<'_>, state: State) -> bool {
    let spec = world.flow.ghosts.field(state.field());
    let covers_all = !spec.guards.is_empty() || spec.has_invalid_guard;
    match state {
        State::Field(_) => covers_all || spec.unstable || !spec.write_guards.is_empty(),
        State::Contents(_) => covers_all || !spec.element_guards.is_empty(),
    }
}

/// The states of one field stand together.
fn accesses_by_state<'w>(world: &'w World<'_>) -> Vec<(State, Vec<(UnitId, &'w Access)>)> {
    let mut states: FxHashMap<State, Vec<_>> = FxHashMap::default();
    for unit in world.flow.code.units.keys() {
        world.graph.facts(unit).accesses.iter().for_each(|it| states.entry(it.state).or_default().push((unit, it)));
    }
    let is_open = |state: State| {
        world.flow.level(world.flow.program[state.field()].class) == Level::Plain && !is_declared(world, state)
    };
    let mut states: Vec<_> = states.into_iter().filter(|&(state, _)| is_open(state)).collect();
    states.sort_unstable_by_key(|&(state, _)| (state.field(), state));
    states
}

fn verdicts(world: &World<'_>, judgements: &[Judgement]) -> BTreeMap<FieldId, Verdict> {
    let program = world.flow.program;
    let classes = program.source_classes().filter(|&class| world.flow.level(class) == Level::Plain);
    let is_variable = |field: &FieldId| !program[*field].is_static() || program.field_constant(*field).is_none();
    let declared = |field: FieldId| {
        let is_guarded = program[field].is_volatile() || is_declared(world, State::Field(field));
        (field, if is_guarded { Verdict::Guarded } else { Verdict::ReadShared })
    };
    let mut verdicts: BTreeMap<_, _> =
        classes.flat_map(|class| program.fields(class)).copied().filter(is_variable).map(declared).collect();
    let changes = |it: &&Judgement| {
        matches!(it.state, State::Field(_))
            && it.verdict > Verdict::ThreadLocal
            && !program[it.state.field()].is_final()
    };
    let changing: FxHashSet<FieldId> = judgements.iter().filter(changes).map(|it| it.state.field()).collect();
    for judgement in judgements {
        let has_unstable_lock =
            judgement.lock_fields.iter().any(|it| changing.contains(it) || program[*it].is_volatile());
        let least = if has_unstable_lock { Verdict::Undecided } else { Verdict::ReadShared };
        verdicts.entry(judgement.state.field()).and_modify(|it| *it = (*it).max(judgement.verdict).max(least));
    }
    verdicts
}

fn guards(judgements: &[Judgement]) -> BTreeMap<FieldId, Vec<Name>> {
    let mut guards: BTreeMap<FieldId, Vec<Name>> = BTreeMap::new();
    for judgement in judgements.iter().filter(|it| !it.guards.is_empty()) {
        let field = judgement.state.field();
        // The subject of a field's contents is the object in the field, and not its holder.
        let from_holder = |name: &Name| match (judgement.state, *name) {
            (State::Contents(_), Name::Holder { via: None, .. }) => None,
            (State::Contents(_), Name::Holder { via: Some(via), lock }) if via == field => {
                Some(Name::Holder { via: None, lock })
            }
            (_, name) => Some(name),
        };
        guards.entry(field).or_default().extend(judgement.guards.iter().filter_map(from_holder));
    }
    guards
}

fn shared_classes(world: &World<'_>, judgements: &[Judgement]) -> FxHashSet<ClassId> {
    let program = world.flow.program;
    let is_contended =
        |it: &&Judgement| it.verdict == Verdict::Guarded || it.race.as_ref().is_some_and(|race| race.is_solid);
    let fields = judgements.iter().filter(is_contended).map(|it| &program[it.state.field()]);
    let contended = fields.filter(|field| !field.is_static()).map(|field| field.class);
    program.source_classes().filter(|&class| world.intents.of(class).is_some()).chain(contended).collect()
}
