//! The verdict on one piece of state, from the traces of all its accesses.

mod conflict;
mod evident;
mod guard;
mod order;
mod pattern;
mod rank;
mod safety;
mod witness;

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionKind, FunctionRef, UnitId};
use prfjc_resolve::FieldId;
use prfjc_syntax::ast::Flags;
use rustc_hash::FxHashSet;

use conflict::{Conflict, Protection};
use guard::Contender;
pub(crate) use pattern::Pattern;
pub(crate) use rank::Ranker;
pub(crate) use safety::Safety;
pub(crate) use witness::{Race, Witness};

use crate::{
    Verdict,
    facts::{Access, Action, State},
    origin::{Origin, Step},
    threads::{Ambient, Callers, Entry},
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

pub(crate) struct Judge<'a> {
    world: &'a World<'a>,
    ambient: &'a Ambient,
    state: State,
    accesses: Vec<(UnitId, &'a Access)>,
    /// Of the writes, which come first among the accesses.
    patterns: Vec<Pattern>,
}

impl<'a> Judge<'a> {
    pub fn new(world: &'a World<'a>, ambient: &'a Ambient, state: State, accesses: Vec<(UnitId, &'a Access)>) -> Self {
        Self { world, ambient, state, accesses, patterns: Vec::new() }
    }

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
            let writes = self.accesses.iter().take_while(|(_, access)| access.action == Action::Write);
            self.patterns =
                writes.map(|&(unit, it)| pattern::pattern_of(world.flow, InstRef { unit, inst: it.at })).collect();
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
        !self.world.entries.is_program
            && self.world.is_published_type(self.world.flow.program[field].class)
            && self.patterns.contains(&Pattern::Lazy)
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
