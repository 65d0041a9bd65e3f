//! The verdict on one piece of state, from the traces of all its accesses.

mod conflict;
mod evident;
mod guard;
mod order;
mod pattern;
mod rank;

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionKind, FunctionRef, UnitId};
use prfjc_resolve::{ClassId, FieldId};
use prfjc_syntax::ast::Flags;
use rustc_hash::FxHashSet;

use conflict::{Conflict, Protection};
use guard::{Contender, Guess};
pub(crate) use pattern::Pattern;
pub(crate) use rank::Ranker;

use crate::{
    Verdict,
    facts::{Access, Action, Kind, State},
    origin::{Base, Origin, Slot, Step},
    threads::{Ambient, Callers, Entry, Reason},
    trace::{Hold, Holds, Name, Search, Trace},
    world::World,
};

/// The budget of one piece of state: steps of the search, and traces that differ.
const MAX_STEPS: usize = 3_000;
const MAX_TRACES: usize = 300;

pub(crate) struct Judgement {
    pub state: State,
    pub verdict: Verdict,
    pub race: Option<Race>,
    /// The fields through which its locks are named. The verdict holds only if those keep their values.
    pub lock_fields: Vec<FieldId>,
    /// The locks that its accesses hold, the likeliest guard first.
    pub guards: Vec<Name>,
}

impl Judgement {
    pub fn new(state: State, verdict: Verdict) -> Self {
        Self { state, verdict, race: None, lock_fields: Vec::new(), guards: Vec::new() }
    }
}

/// One access of a race.
pub(crate) struct Witness {
    pub at: InstRef,
    pub action: Action,
    pub trace: Trace,
}

pub(crate) struct Race {
    /// It lacks the guard.
    pub blamed: Witness,
    pub other: Witness,
    pub conflict: Conflict,
    /// The lock that most accesses hold.
    pub guard: Option<Hold>,
    /// Of the accesses that conflict with some access: how many hold the guard, and how many there are.
    pub guarded: usize,
    pub accesses: usize,
    pub has_guarded_write: bool,
    /// Of the write among the two.
    pub pattern: Pattern,
    /// Nothing that was guessed on the way leaves room for doubt.
    pub is_solid: bool,
    pub safety: Safety,
    /// It races only if clients share an object of a class that does not say that they may.
    pub is_presumed: bool,
    /// Some access is in a callback or on an executor, which may be an event loop that all accesses are meant to be on.
    pub may_be_confined: bool,
}

/// Whether the objects in a slot need a lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Safety {
    /// An array, a field, or an object of this class.
    Unsafe(Option<ClassId>),
    /// Only an interface or an abstract class is known.
    Uncertain,
    /// Only walking it does.
    Synchronized,
}

pub(crate) struct Judge<'a> {
    pub world: &'a World<'a>,
    pub ambient: &'a Ambient,
    pub state: State,
    pub accesses: Vec<(UnitId, &'a Access)>,
}

impl Judge<'_> {
    pub fn judge(mut self) -> Judgement {
        let (world, state) = (self.world, self.state);
        let mut judgement = Judgement::new(state, Verdict::ReadShared);
        let Some(safety) = self.keep_relevant() else { return judgement };
        // Writes come first: if none is left, the reads do not matter.
        self.accesses.sort_by_key(|(_, access)| access.action != Action::Write);
        if self.is_field() && world.flow.program[state.field()].is_final() {
            // Its reads are not listed. It can race only if it is set after another thread has got its object.
            let is_set_late = !self.search(safety, false).0.is_empty();
            return Judgement::new(state, if is_set_late { Verdict::Undecided } else { Verdict::ReadShared });
        }
        let evident = self.evident_guards(safety);
        if evident.is_empty() {
            self.decide(&mut judgement, safety, false);
        } else {
            judgement.verdict = Verdict::Guarded;
            judgement.lock_fields = lock_fields(evident.iter().copied());
            judgement.guards = evident.iter().map(|hold| hold.name).collect();
        }
        if judgement.verdict == Verdict::ThreadLocal && self.is_lazy_part_of_shared_type() {
            let mut presumed = Judgement::new(state, judgement.verdict);
            self.decide(&mut presumed, safety, true);
            judgement = if presumed.race.is_some() { presumed } else { judgement };
        }
        judgement.lock_fields.retain(|&field| !world.flow.program[field].is_final());
        judgement
    }

    /// Drops the accesses that cannot race. `None` if no write is left.
    fn keep_relevant(&mut self) -> Option<Safety> {
        let world = self.world;
        let is_write = |(_, access): &(UnitId, &Access)| access.action == Action::Write;
        self.accesses.iter().any(is_write).then_some(())?;
        let State::Contents(slot) = self.state else { return Some(Safety::Unsafe(None)) };
        let safety = world.safety_of(slot)?;
        self.accesses.retain(|&(unit, access)| match access.action {
            Action::Expose => {
                let function = FunctionRef { unit, function: access.function };
                let is_public = matches!(world.flow.code[function].kind, FunctionKind::Method(it)
                    if world.flow.program[it].flags.contains(Flags::PUBLIC));
                let is_entry = is_public && world.entries.of(function) == Entry::Client;
                is_entry && !slot.is_deep && matches!(safety, Safety::Unsafe(_))
            }
            _ => !slot.is_deep || world.may_hold(slot, access.ty),
        });
        self.accesses.iter().any(is_write).then_some(safety)
    }

    fn is_lazy_part_of_shared_type(&self) -> bool {
        let State::Field(field) = self.state else { return false };
        let is_lazy = |&(unit, access): &(UnitId, &Access)| {
            access.action == Action::Write
                && pattern::pattern_of(self.world.flow, InstRef { unit, inst: access.at }) == Pattern::Lazy
        };
        !self.world.entries.is_program
            && self.world.is_published_type(self.world.flow.program[field].class)
            && self.accesses.iter().any(is_lazy)
    }

    fn decide(&self, judgement: &mut Judgement, safety: Safety, shares_all: bool) {
        let (traces, is_partial) = self.search(safety, shares_all);
        let conflicts = self.conflicts(&traces);
        let is_shared = |it: &Trace| it.way.activity.tasks != 0 || it.way.activity.callers.meets(Callers::ANYONE);
        let has_private_write = |it: &Trace| self.is_write(it) && is_shared(it);
        judgement.verdict = match traces.iter().any(|it| self.is_write(it)) {
            _ if is_partial => Verdict::Undecided,
            _ if !conflicts.is_empty() => Verdict::Guarded,
            true if traces.iter().any(has_private_write) || !traces.iter().any(is_shared) => Verdict::ThreadLocal,
            _ => Verdict::ReadShared,
        };
        if conflicts.is_empty() {
            return;
        }
        let (positions, contenders) = self.contenders(&traces, &conflicts);
        let guess = self.world.guess_guard(&contenders);
        judgement.lock_fields = lock_fields(contenders.iter().flat_map(|it| it.trace.way.holds.iter()));
        let held = contenders[0].trace.way.holds.iter().filter(Hold::is_exact);
        judgement.guards = guess.guards[0].into_iter().chain(held).map(|hold| hold.name).collect();
        let mut best = None;
        let run_by_tasks = self.world.run_by_tasks(&traces);
        for &(first, second, conflict) in conflicts.iter().filter(|_| !guess.is_consistent) {
            let (a, b) = (positions[first], positions[second]);
            match self.protection(&traces[first], &traces[second]) {
                Protection::Lock => {}
                Protection::Unclear => judgement.verdict = Verdict::Undecided,
                Protection::None => {
                    let scores = [(a, b), (b, a)].map(|(a, b)| {
                        Some((self.score(&contenders, &guess, &run_by_tasks, [a, b], conflict), a, b, conflict))
                    });
                    best = scores.into_iter().fold(best, Ord::max);
                }
            }
        }
        if let Some((score, blamed, other, conflict)) = best {
            let race = self.race(&contenders, &guess, [blamed, other], conflict, safety);
            judgement.race = Some(Race { is_solid: score.is_solid, is_presumed: shares_all, ..race });
            judgement.verdict = Verdict::Racy;
        } else if guess.is_partial {
            judgement.verdict = Verdict::Undecided;
        }
    }

    fn new_search(&self, shares_all: bool) -> Search<'_> {
        let field = &self.world.flow.program[self.state.field()];
        Search::new(
            self.world,
            self.ambient,
            (self.is_field() && !field.is_static()).then_some(field.class),
            shares_all,
        )
    }

    /// The traces that differ, and whether the budget ran out.
    fn search(&self, safety: Safety, shares_all: bool) -> (Vec<Trace>, bool) {
        let mut search = self.new_search(shares_all);
        let mut has_locked_write = None;
        for (number, &(unit, access)) in self.accesses.iter().enumerate() {
            if access.action != Action::Write {
                let is_locked =
                    *has_locked_write.get_or_insert_with(|| search.traces.iter().any(|it| !it.way.holds.is_empty()));
                if search.traces.is_empty() {
                    break;
                }
                if access.action == Action::Expose && !is_locked {
                    continue;
                }
            }
            if search.steps > MAX_STEPS + self.accesses.len() {
                search.is_partial = true;
                break;
            }
            search.follow(number, unit, access, &implied_holds(access, safety));
        }
        let (mut traces, mut seen) = (search.traces, FxHashSet::default());
        traces.retain(|it| seen.insert((it.access, it.way.clone(), it.client)));
        if traces.len() > MAX_TRACES {
            let mut seen = FxHashSet::default();
            traces.retain(|it| seen.insert((self.is_write(it), it.way.clone(), it.client)));
        }
        let is_partial = search.is_partial || traces.len() > MAX_TRACES;
        traces.truncate(MAX_TRACES);
        (traces, is_partial)
    }

    fn access(&self, trace: &Trace) -> (InstRef, Action) {
        let (unit, access) = self.accesses[trace.access];
        (InstRef { unit, inst: access.at }, access.action)
    }

    fn is_write(&self, trace: &Trace) -> bool {
        self.access(trace).1 == Action::Write
    }

    fn conflicts(&self, traces: &[Trace]) -> Vec<(usize, usize, Conflict)> {
        let writes = traces.iter().enumerate().take_while(|(_, trace)| self.is_write(trace));
        let pairs = writes
            .flat_map(|(first, a)| traces.iter().enumerate().skip(first).map(move |(second, b)| (first, a, second, b)));
        // The arrays among the elements of a slot are other objects than its collections.
        let is_array = |it: &Trace| self.world.flow.program.element_type(self.accesses[it.access].1.ty).is_some();
        let is_deep = matches!(self.state, State::Contents(slot) if slot.is_deep);
        pairs
            .filter(|(_, a, _, b)| !is_deep || is_array(a) == is_array(b))
            .filter_map(|(first, a, second, b)| Some((first, second, self.world.conflict(a, b)?)))
            .collect()
    }

    /// With the position among them of each trace that is one.
    fn contenders<'t>(
        &self,
        traces: &'t [Trace],
        conflicts: &[(usize, usize, Conflict)],
    ) -> (Vec<usize>, Vec<Contender<'t>>) {
        let mut groups = petgraph::unionfind::UnionFind::<usize>::new(traces.len());
        let mut is_contender = vec![false; traces.len()];
        for &(first, second, _) in conflicts {
            groups.union(first, second);
            (is_contender[first], is_contender[second]) = (true, true);
        }
        let (mut positions, mut leaders, mut contenders) =
            (vec![0; traces.len()], vec![None; traces.len()], Vec::new());
        for (number, trace) in traces.iter().enumerate().filter(|&(number, _)| is_contender[number]) {
            positions[number] = contenders.len();
            let group = *leaders[groups.find_mut(number)].get_or_insert(contenders.len());
            contenders.push(Contender { trace, is_write: self.is_write(trace), group });
        }
        (positions, contenders)
    }

    fn protection(&self, a: &Trace, b: &Trace) -> Protection {
        let is_signalled = || self.world.may_be_signalled([a, b].map(|it| (it, self.access(it).0)), self.is_write(b));
        match self.world.protection(a, b) {
            Protection::None if is_signalled() => Protection::Unclear,
            protection => protection,
        }
    }

    fn pattern(&self, a: &Trace, b: &Trace) -> Pattern {
        let writes = [a, b].into_iter().filter(|it| self.is_write(it));
        writes.map(|it| pattern::pattern_of(self.world.flow, self.access(it).0)).max().unwrap_or(Pattern::Assignment)
    }

    fn score(
        &self,
        contenders: &[Contender<'_>],
        guess: &Guess,
        run_by_tasks: &[FunctionRef],
        [blamed, other]: [usize; 2],
        conflict: Conflict,
    ) -> Score {
        let (a, b) = (contenders[blamed].trace, contenders[other].trace);
        let (at, other_at) = (self.access(a).0, self.access(b).0);
        let is_sure =
            conflict.is_same_object && conflict.overlap.is_probable && !a.way.is_doubtful && !b.way.is_doubtful;
        // A public method that a task runs is there for that task, unless its class says otherwise.
        let is_for_task = |it: &Trace| {
            conflict.overlap.reason == Reason::Background
                && it.way.activity.tasks == 0
                && run_by_tasks.contains(&it.end)
        };
        let is_sure = is_sure
            && (self.pattern(a, b) == Pattern::Flag || guess.holds_guard[other] || !is_for_task(a) && !is_for_task(b));
        Score {
            is_solid: is_sure
                && !self.is_setting_up(a, b, conflict)
                && !self.is_setting_up(b, a, conflict)
                && !self.world.precedes_start(a, at, b)
                && !self.world.precedes_start(b, other_at, a),
            lacks_guard: !guess.holds_guard[blamed],
            other_holds_guard: guess.holds_guard[other],
            is_direct: self.access(a).1 != Action::Expose,
            is_in_earnest: !self.world.only_describes(a),
            pattern: self.pattern(a, b),
            reason: conflict.overlap.reason,
            is_in_core: guess.at_odds.contains(&(a.access, b.access)),
            is_elsewhere: at != other_at,
            blames_write: contenders[blamed].is_write,
            brevity: std::cmp::Reverse((a.calls.len() + b.calls.len(), at, other_at)),
        }
    }

    /// Whether `early` looks like part of getting the object ready, which clients finish before they share it.
    fn is_setting_up(&self, early: &Trace, other: &Trace, conflict: Conflict) -> bool {
        let is_bare =
            early.way.holds.is_empty() && early.way.activity.tasks == 0 && early.way.subject.base != Base::Global;
        let is_in_lifecycle =
            self.world.is_lifecycle_method(early.end) && (self.is_write(early) || early.end != other.end);
        let is_by_maker = early.way.birth.is_some() && other.way.birth.is_none() && early.way.activity.tasks == 0;
        conflict.overlap.reason != Reason::Threads
            && (is_bare && is_in_lifecycle || is_by_maker && !early.way.holds.is_empty() && self.is_field())
    }

    fn is_field(&self) -> bool {
        matches!(self.state, State::Field(_))
    }

    fn race(
        &self,
        contenders: &[Contender<'_>],
        guess: &Guess,
        pair: [usize; 2],
        conflict: Conflict,
        safety: Safety,
    ) -> Race {
        let [blamed, other] = pair.map(|position| {
            let trace = contenders[position].trace;
            let (at, action) = self.access(trace);
            Witness { at, action, trace: trace.clone() }
        });
        let in_group =
            contenders.iter().zip(&guess.holds_guard).filter(|(it, _)| it.group == contenders[pair[0]].group);
        let sites = |is_counted: &dyn Fn(&Contender<'_>, bool) -> bool| {
            let counted = in_group.clone().filter(|&(it, &holds)| is_counted(it, holds));
            counted.map(|(it, _)| self.access(it.trace).0).collect::<FxHashSet<_>>().len()
        };
        let accesses = sites(&|_, _| true);
        Race {
            pattern: self.pattern(&blamed.trace, &other.trace),
            blamed,
            other,
            conflict,
            guard: guess.guards[pair[1]].or(guess.guards[pair[0]]),
            guarded: accesses - sites(&|_, holds| !holds),
            accesses,
            has_guarded_write: sites(&|it, holds| holds && it.is_write) > 0,
            is_solid: false,
            safety,
            is_presumed: false,
            may_be_confined: contenders.iter().any(|it| {
                let activity = it.trace.way.activity;
                activity.callers == Callers::UNKNOWN || activity.tasks & self.world.task_kinds.serial != 0
            }),
        }
    }
}

/// Which pair of accesses shows a race best. Earlier fields count more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    is_solid: bool,
    lacks_guard: bool,
    other_holds_guard: bool,
    is_direct: bool,
    is_in_earnest: bool,
    pattern: Pattern,
    reason: Reason,
    is_in_core: bool,
    is_elsewhere: bool,
    blames_write: bool,
    brevity: std::cmp::Reverse<(usize, InstRef, InstRef)>,
}

/// The locks that a library or a callee takes for the access.
fn implied_holds(access: &Access, safety: Safety) -> Holds {
    let mut holds = Holds::default();
    if safety == Safety::Synchronized && access.action != Action::Walk {
        holds.insert(Hold::ANY.named(Name::Holder { via: None, lock: Origin::UNKNOWN }));
    }
    if access.is_covered {
        holds.insert(Hold::ANY);
    }
    holds
}

fn lock_fields(holds: impl Iterator<Item = Hold>) -> Vec<FieldId> {
    let mut fields = Vec::new();
    for hold in holds {
        let (Name::Global(lock) | Name::Holder { lock, .. } | Name::Local(_, lock)) = hold.name else { continue };
        fields.extend(
            lock.steps().iter().filter_map(|&step| if let Step::Field(field) = step { Some(field) } else { None }),
        );
    }
    fields.sort_unstable();
    fields.dedup();
    fields
}

impl World<'_> {
    /// `None` if all objects in the slot look after themselves.
    fn safety_of(&self, slot: Slot) -> Option<Safety> {
        let (program, kinds) = (self.flow.program, &self.heap.of(slot).kinds);
        let unsafe_kind = |kind: &Kind| match *kind {
            Kind::Array => Some(Safety::Unsafe(None)),
            Kind::Class(class) => self.intents.needs_lock(self.flow, class).then_some(Safety::Unsafe(Some(class))),
            _ => None,
        };
        let is_safe_object =
            |kind: &Kind| matches!(*kind, Kind::Class(class) if self.flow.ghosts.class(class).thread_safe);
        if kinds.contains(&Kind::Synchronized) {
            return Some(Safety::Synchronized);
        }
        let declared = program.field_type(slot.field);
        let declared =
            if slot.is_deep { program.element_type(declared).unwrap_or(prfjc_resolve::Type::ERROR) } else { declared };
        let is_concrete = |&class: &ClassId| {
            !program[class].is_interface()
                && self.intents.needs_lock(self.flow, class)
                && !program[class].flags.contains(Flags::ABSTRACT)
        };
        match kinds.iter().find_map(unsafe_kind) {
            Some(_) if kinds.iter().any(is_safe_object) => Some(Safety::Uncertain),
            Some(safety) => Some(safety),
            None if !kinds.is_empty() && !kinds.contains(&Kind::Unknown) => None,
            None if program.element_type(declared).is_some() => Some(Safety::Unsafe(None)),
            None => Some(
                program.class_of(declared).filter(is_concrete).map_or(Safety::Uncertain, |it| Safety::Unsafe(Some(it))),
            ),
        }
    }

    /// Whether an element of the static type `ty` can be one of the slot's unsafe objects.
    fn may_hold(&self, slot: Slot, ty: prfjc_resolve::Type) -> bool {
        let program = self.flow.program;
        let (class, is_array) = (program.class_of(ty), program.element_type(ty).is_some());
        let fits = |kind: &Kind| match *kind {
            Kind::Array => is_array,
            Kind::Class(it) => {
                class.is_some_and(|class| program.is_subclass(it, class)) && self.intents.needs_lock(self.flow, it)
            }
            Kind::Synchronized | Kind::Unknown => true,
            _ => false,
        };
        let kinds = &self.heap.of(slot).kinds;
        kinds.is_empty() || kinds.iter().any(fits)
    }
}
