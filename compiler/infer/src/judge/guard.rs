//! The constraints on the guard of one field, and the lock that satisfies most of them.
//!
//! The guard `α` is a lock of the subject, a static lock, or the subject's owner. The owner of the objects in a field
//! `g` is the variable `ω(g)`, which is a lock of that field's holder or again its owner. So the guard of `a.g.h.f` is
//! `α·[owner := ω(h)·[owner := ω(g)]]`, and where the search has ended at a `new`, the last owner is a local lock.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    origin::Step,
    solve::{Constraint, ConstraintId, Domain, Lock, LockExpr, Lockset, Problem, Variable, Weight},
    trace::{Hold, Name, Trace},
    world::World,
};
use prfjc_resolve::FieldId;

/// A write says more about the discipline than a read, and agreement between two names of an object more than either.
const READ_WEIGHT: usize = 2;
const WRITE_WEIGHT: usize = 3;
const AGREEMENT_WEIGHT: usize = 8;

/// A trace that conflicts with some trace.
pub(super) struct Contender<'t> {
    pub trace: &'t Trace,
    pub is_write: bool,
    /// The position of the first contender that may reach the same object.
    pub group: usize,
}

#[derive(Default)]
pub(super) struct Guess {
    /// For each contender, the lock that it should hold.
    pub guards: Vec<Option<Hold>>,
    /// For each contender, whether it does.
    pub holds_guard: Vec<bool>,
    /// Pairs of accesses that stand in one unsatisfiable core.
    pub at_odds: FxHashSet<(usize, usize)>,
    pub is_consistent: bool,
    pub is_partial: bool,
}

/// Whose lock a variable chooses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Level {
    Subject,
    Holder(FieldId),
    Call,
}

struct Builder<'a> {
    world: &'a World<'a>,
    problem: Problem,
    /// A [`Lock`] is a position in this list. No lock in it is shared.
    locks: Vec<Hold>,
    variables: FxHashMap<Level, Variable>,
}

impl World<'_> {
    pub(super) fn guess_guard(&self, contenders: &[Contender<'_>]) -> Guess {
        let mut builder =
            Builder { world: self, problem: Problem::default(), locks: Vec::new(), variables: FxHashMap::default() };
        let held: Vec<Vec<Lock>> = contenders.iter().map(|it| builder.held_by(it)).collect();
        if builder.locks.is_empty() {
            return Guess {
                guards: vec![None; contenders.len()],
                holds_guard: vec![false; contenders.len()],
                ..Guess::default()
            };
        }
        let guards: Vec<LockExpr> = contenders.iter().map(|it| builder.guard_of(it.trace)).collect();
        let accesses = builder.constrain(contenders, &guards, &held);
        let solution = builder.problem.solve();
        let chosen: Vec<Option<Lock>> = guards.iter().map(|guard| solution.lock(guard)).collect();
        let in_cores = solution.cores.iter().map(|core| core.iter().filter_map(|id| accesses.get(id).copied()));
        Guess {
            guards: chosen.iter().map(|lock| Some(builder.locks[lock.as_ref()?.0 as usize])).collect(),
            holds_guard: chosen
                .iter()
                .zip(&held)
                .map(|(lock, held)| lock.is_some_and(|it| held.contains(&it)))
                .collect(),
            at_odds: in_cores
                .flat_map(|core| core.clone().flat_map(move |a| core.clone().map(move |b| (a, b))))
                .collect(),
            is_consistent: solution.violated.is_empty() && !solution.is_partial,
            is_partial: solution.is_partial,
        }
    }
}

impl Builder<'_> {
    /// A read lock guards reads only.
    fn held_by(&mut self, contender: &Contender<'_>) -> Vec<Lock> {
        let mut held = Vec::new();
        for hold in contender.trace.way.holds.iter().filter(Hold::is_exact) {
            let exclusive = Hold { is_shared: false, ..hold };
            let position = self.locks.iter().position(|&it| it == exclusive).unwrap_or_else(|| {
                self.locks.push(exclusive);
                self.locks.len() - 1
            });
            held.extend((!hold.is_shared || !contender.is_write).then_some(Lock(position as u32)));
        }
        held
    }

    fn guard_of(&mut self, trace: &Trace) -> LockExpr {
        let mut levels = vec![Level::Call];
        for step in trace.way.subject.steps() {
            if let Step::Field(field) = *step {
                levels.push(Level::Holder(self.world.heap.head_of_family(field)));
            }
        }
        // A lock may also have been named from a holder that the subject's origin has since been resolved past.
        let vias =
            trace.way.holds.iter().filter_map(|hold| if let Name::Holder { via, .. } = hold.name { via } else { None });
        levels.extend(vias.map(Level::Holder).filter(|it| !levels.contains(it)).collect::<Vec<_>>());
        levels.push(Level::Subject);
        levels.into_iter().fold(LockExpr::Unnamed, |owner, level| self.choice(level, owner))
    }

    /// One of the locks of this level, or else `owner`.
    fn choice(&mut self, level: Level, owner: LockExpr) -> LockExpr {
        let is_in_scope = |hold: &Hold| match (hold.name, level) {
            (Name::Global(_) | Name::Holder { via: None, .. }, Level::Subject) | (Name::Local(..), Level::Call) => true,
            (Name::Holder { via: Some(via), .. }, Level::Holder(field)) => via == field,
            _ => false,
        };
        let in_scope = self.locks.iter().zip(0..).filter(|(hold, _)| is_in_scope(hold));
        let mut images: Vec<LockExpr> = in_scope.map(|(_, number)| LockExpr::Lock(Lock(number))).collect();
        if images.is_empty() {
            return owner;
        }
        images.push(owner);
        let variable =
            *self.variables.entry(level).or_insert_with(|| self.problem.variable(Domain::OneOf(images.len())));
        LockExpr::Variable(variable, images)
    }

    /// Gives the access of each constraint that has one. An access counts once, however many calls lead to it.
    fn constrain(
        &mut self,
        contenders: &[Contender<'_>],
        guards: &[LockExpr],
        held: &[Vec<Lock>],
    ) -> FxHashMap<ConstraintId, usize> {
        let mut wanted: Vec<(usize, &LockExpr, Vec<Lock>, bool)> = Vec::new();
        let mut agreements = FxHashSet::default();
        for ((contender, guard), held) in contenders.iter().zip(guards).zip(held) {
            let access = contender.trace.access;
            match wanted.iter_mut().rev().take_while(|it| it.0 == access).find(|it| it.1 == guard) {
                Some(known) => known.2.retain(|lock| held.contains(lock)),
                None => wanted.push((access, guard, held.clone(), contender.is_write)),
            }
            let leader = &guards[contender.group];
            if guard != leader && agreements.insert((guard, leader)) {
                self.problem.add(Constraint::Equal(guard.clone(), leader.clone()), Weight::Soft(AGREEMENT_WEIGHT));
            }
        }
        let add = |(access, guard, taken, is_write): (usize, &LockExpr, Vec<Lock>, bool)| {
            let weight = Weight::Soft(if is_write { WRITE_WEIGHT } else { READ_WEIGHT });
            (self.problem.add(Constraint::Member(guard.clone(), Lockset { taken, required: None }), weight), access)
        };
        wanted.into_iter().map(add).collect()
    }
}
