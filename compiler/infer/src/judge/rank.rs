//! How sure a race is to be a fault. Only a reader can tell what a class is meant for, so this weighs the signs.

use prfjc_diagnostics::Confidence;
use prfjc_resolve::ClassId;
use rustc_hash::FxHashMap;

use super::{Judgement, Pattern, Race, Safety, Witness, pattern::is_safe_to_recompute};
use crate::{
    Verdict,
    facts::State,
    intent::Sign,
    origin::{Base, Step},
    threads::{Callers, Reason, is_exported_class},
    world::World,
};

/// How a class treats its fields that change.
#[derive(Clone, Copy, Default)]
struct Discipline {
    /// Volatile, concurrent, or mostly used under a lock.
    protected: usize,
    bare: usize,
}

pub(crate) struct Ranker<'a> {
    world: &'a World<'a>,
    disciplines: FxHashMap<ClassId, Discipline>,
}

impl<'a> Ranker<'a> {
    pub fn new(world: &'a World<'a>, judgements: &[Judgement]) -> Self {
        let program = world.flow.program;
        let mut disciplines: FxHashMap<ClassId, Discipline> = FxHashMap::default();
        for same_field in judgements.chunk_by(|a, b| a.state.field() == b.state.field()) {
            let field = &program[same_field[0].state.field()];
            let is_bare =
                |it: &Judgement| it.race.as_ref().map_or(it.verdict == Verdict::ThreadLocal, |race| !race.is_mixed());
            let discipline = disciplines.entry(field.class).or_default();
            match same_field.iter().any(is_bare) {
                _ if field.is_static() || field.is_volatile() => {}
                true => discipline.bare += 1,
                false => {
                    discipline.protected += usize::from(same_field.iter().any(|it| it.verdict >= Verdict::Guarded))
                }
            }
        }
        for class in program.source_classes() {
            let protected = program.fields(class).iter().filter(|&&field| world.intents.is_protected(field));
            disciplines.entry(class).or_default().protected += protected.count();
        }
        Self { world, disciplines }
    }

    pub fn confidence(&self, state: State, race: &Race) -> Confidence {
        let program = self.world.flow.program;
        let field = state.field();
        let is_cache =
            race.pattern == Pattern::Lazy && is_safe_to_recompute(self.world.flow, program.field_type(field));
        let is_static = race.blamed.trace.way.subject.base == Base::Global
            && race.depth() <= usize::from(state != State::Field(field));
        match race.conflict.overlap.reason {
            _ if !race.is_solid && !self.is_broken_walk(race) => Confidence::Low,
            _ if race.is_presumed => medium_if(!is_cache && self.discipline(program[field].class).bare <= 1),
            _ if race.safety == Safety::Uncertain => {
                medium_if(race.is_mixed() && race.has_guarded_write && self.is_collection(state))
            }
            _ if race.is_mixed() && race.depth() <= 2 && self.world.only_describes(&race.blamed.trace) => {
                Confidence::Medium
            }
            _ if race.is_mixed() && race.depth() <= 2 => Confidence::High,
            // Threads often have a part of an array each.
            Reason::Threads if race.pattern == Pattern::Element && !program[field].is_volatile() => Confidence::Low,
            Reason::Threads if self.world.entries.is_program || race.blamed.trace.way.birth.is_some() => {
                Confidence::High
            }
            _ if is_static => medium_if(!is_cache || race.guard.is_some()),
            Reason::Threads | Reason::Background if race.may_be_confined && !self.is_for_clients(race) => {
                Confidence::Low
            }
            Reason::Threads | Reason::Background => {
                // An object in a collection is often passed from thread to thread under that collection's lock.
                let is_element =
                    race.blamed.trace.way.subject.has_element() && race.other.trace.way.subject.has_element();
                medium_if(
                    race.pattern != Pattern::Setter
                        && race.depth() <= 2
                        && (!is_element || race.pattern >= Pattern::Mutation),
                )
            }
            Reason::Clients => medium_if(self.breaks_intent(state, race)),
        }
    }

    /// The wrapper itself shows that writes are expected at any time.
    fn is_broken_walk(&self, race: &Race) -> bool {
        race.safety == Safety::Synchronized && race.conflict.is_same_object && race.conflict.overlap.is_probable
    }

    fn is_collection(&self, state: State) -> bool {
        let program = self.world.flow.program;
        program.class_of(program.field_type(state.field())).is_some_and(|class| !program[class].type_params.is_empty())
    }

    fn discipline(&self, class: ClassId) -> Discipline {
        self.disciplines.get(&class).copied().unwrap_or_default()
    }

    /// Whether the methods from which the race starts are there for clients, and not parts of the sources' own machinery.
    fn is_for_clients(&self, race: &Race) -> bool {
        let is_open = |witness: &Witness| {
            let class = self.world.flow.code[witness.trace.end].class;
            witness.trace.way.activity.callers == Callers::NONE
                || is_exported_class(self.world.flow.program, class)
                || !self.world.is_made_by_sources(class)
        };
        self.world.entries.is_program || is_open(&race.blamed) && is_open(&race.other)
    }

    /// For state that nothing locks, in or near a class that shows the intent.
    fn breaks_intent(&self, state: State, race: &Race) -> bool {
        let Some((intent, count)) = race.blamed.trace.intent.or(race.other.trace.intent) else {
            // The object is reached from a static field.
            return race.pattern >= Pattern::Lazy
                && race.depth() <= 1 + usize::from(matches!(state, State::Contents(_)));
        };
        let (program, steps) = (self.world.flow.program, race.blamed.trace.way.subject.steps());
        let distance = steps.iter().skip(count).filter(|step| matches!(step, Step::Field(_))).count();
        let is_own = distance == usize::from(matches!(state, State::Contents(_)));
        let class = if is_own { self.world.flow.program[state.field()].class } else { intent.class };
        let Discipline { protected, bare } = self.discipline(class);
        let is_careful = protected >= bare.max(1);
        let is_in_container = distance == 1 && steps.last() == Some(&Step::Element);
        let is_for_clients = self.is_for_clients(race);
        match intent.sign {
            Sign::Declared if is_for_clients && (is_own || race.pattern >= Pattern::Lazy && is_in_container) => true,
            _ if race.may_be_confined || !is_for_clients && race.pattern < Pattern::Lazy => false,
            _ if !is_own => is_careful && is_in_container && race.pattern >= Pattern::Mutation,
            Sign::Concurrent => is_careful && race.pattern >= Pattern::Lazy,
            _ if race.pattern >= Pattern::Flag => {
                is_careful || protected > 0 && bare <= 2 || bare == 1 && race.pattern != Pattern::Update
            }
            _ => protected >= 2 * bare && protected > 0 || program[state.field()].is_volatile(),
        }
    }
}

impl Race {
    /// Whether the code means the field to have a guard, and does not just happen to hold a lock now and then.
    pub fn is_mixed(&self) -> bool {
        let is_most = 2 * self.guarded >= self.accesses && (self.pattern > Pattern::Assignment || self.guarded > 2);
        self.guard.is_some() && (is_most || self.has_guarded_write && 4 * self.guarded >= self.accesses)
    }

    /// The fields on the way to the subject.
    fn depth(&self) -> usize {
        let depth =
            |it: &Witness| it.trace.way.subject.steps().iter().filter(|it| matches!(it, Step::Field(_))).count();
        depth(&self.blamed).min(depth(&self.other))
    }
}

fn medium_if(condition: bool) -> Confidence {
    if condition { Confidence::Medium } else { Confidence::Low }
}
