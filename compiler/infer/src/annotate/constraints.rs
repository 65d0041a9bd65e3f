//! The checker's rules for guards and `requires` clauses, as constraints on what is not written yet.
//!
//! Each field gets a lock variable `α`, and each method that only the sources call a lockset variable `β`. An access
//! needs `α·θ ∈ held ∪ β`, and a call `β′·θ ⊆ held ∪ β`. Those are hard. It is then best to guard many fields, and next
//! to require little.

use std::collections::BTreeMap;

use prfjc_flow::InstRef;
use prfjc_ghost::{Path as Declared, Root};
use prfjc_ir::{FunctionKind, FunctionRef, Op, Path, Place, UnitId};
use prfjc_locks::{Hold, Locksets, Schedule, Since};
use prfjc_resolve::{FieldId, Member, MethodId};
use prfjc_syntax::ast::Flags;
use rustc_hash::FxHashMap;

use crate::solve::{Constraint, Domain, Lock, LockExpr, Lockset, Problem, SetUse, Variable, Weight};

/// One more guard is worth this many more items in `requires` clauses.
const GUARD_WEIGHT: usize = 64;
/// A recursive call can lengthen a path each time round.
const MAX_REQUIRED: usize = 8;

/// What is to be written on each member.
#[derive(Default)]
pub(super) struct Clauses {
    pub guards: Vec<(FieldId, Declared)>,
    pub requires: Vec<(MethodId, Vec<Declared>)>,
}

/// What one lock of a guard or clause comes to at one instruction.
#[derive(Clone, Copy)]
enum Need {
    Met,
    /// It is met only if the method around the instruction requires this.
    Required(Declared),
    Unmet,
}

struct Generator<'a> {
    locks: &'a Locksets<'a>,
    is_open: &'a dyn Fn(Member) -> bool,
    /// The domain of each method's `β`: what its body could use.
    domains: BTreeMap<MethodId, Vec<Declared>>,
    /// Those whose domains have grown since their calls were looked at.
    pending: Vec<MethodId>,
}

pub(super) fn solve(
    locks: &Locksets<'_>,
    candidates: BTreeMap<FieldId, Vec<Declared>>,
    is_open: &dyn Fn(Member) -> bool,
) -> Clauses {
    let mut generator = Generator { locks, is_open, domains: BTreeMap::new(), pending: Vec::new() };
    let accesses = accesses_of(locks, &candidates);
    let at_accesses: Vec<Vec<Need>> = accesses
        .iter()
        .map(|&(at, place, field)| {
            candidates[&field].iter().map(|guard| generator.at_access(at, place, field, guard)).collect()
        })
        .collect();
    let mut at_calls = BTreeMap::new();
    while let Some(method) = generator.pending.pop() {
        for &at in locks.flow.calls().callers(method) {
            let needs: Vec<Need> =
                generator.domains[&method].clone().iter().map(|item| generator.at_call(at, item)).collect();
            at_calls.insert(at, (method, needs));
        }
    }
    let mut system = System::new(&generator, &candidates);
    for (&(at, _, field), mut needs) in accesses.iter().zip(at_accesses) {
        needs.push(Need::Met);
        let (images, held) = system.at(at, &needs);
        system.problem.add(Constraint::Member(LockExpr::Variable(system.guards[&field], images), held), Weight::Hard);
    }
    for (at, (method, needs)) in at_calls {
        let (images, held) = system.at(at, &needs);
        system
            .problem
            .add(Constraint::Subset(SetUse { variable: system.required[&method], images }, held), Weight::Hard);
    }
    system.solve(&candidates)
}

fn accesses_of(locks: &Locksets<'_>, fields: &BTreeMap<FieldId, Vec<Declared>>) -> Vec<(InstRef, Place, FieldId)> {
    locks.flow.each_unit("listing the accesses of this code", |unit: UnitId| {
        let access = |(inst, it): (_, &prfjc_ir::Inst)| {
            let (Op::Read(place) | Op::Write(place, _)) = it.op else { return None };
            Some((InstRef { unit, inst }, place, place.field().filter(|field| fields.contains_key(field))?))
        };
        locks.flow.code[unit].insts.iter().filter_map(access).collect()
    })
}

impl Generator<'_> {
    fn at_access(&mut self, at: InstRef, place: Place, field: FieldId, guard: &Declared) -> Need {
        let (flow, paths) = (self.locks.flow, self.locks.flow.paths(at.unit));
        let holder = place.holder().map(|holder| paths.spelling(holder));
        let lock = match holder {
            Some(holder) => paths.on_object(at.inst, holder, flow.program[field].class, guard),
            None => paths.resolve(flow.function_of(at).function, guard),
        };
        let made = holder.unwrap_or(Path::new(Root::Static(field)));
        if made.as_root().is_some() && self.locks.is_excused(at, &made) {
            return Need::Met;
        }
        lock.map_or(Need::Unmet, |lock| self.need(at, lock, matches!(flow.code[at].op, Op::Write(..))))
    }

    fn at_call(&mut self, at: InstRef, item: &Declared) -> Need {
        self.locks.flow.paths(at.unit).at_call(at.inst, item).map_or(Need::Unmet, |lock| self.need(at, lock, true))
    }

    fn need(&mut self, at: InstRef, path: Path, is_exclusive: bool) -> Need {
        let (locks, paths) = (self.locks, self.locks.flow.paths(at.unit));
        let mut lock = locks.lock_named(paths, &path);
        if lock.kind.is_explicit() {
            lock.kind = if is_exclusive { Hold::Exclusive } else { Hold::Shared };
        }
        let held = locks.held(at.unit, at.inst).iter().filter(|held| held.lock().covers(&lock));
        // What a private method gets from its callers is spelled out too, where a clause can say it.
        let is_inherited = |held: &prfjc_locks::Held| held.since == Since::Callers && held.kind != Hold::Shared;
        let required = self
            .method_around(at)
            .and_then(|(method, body)| Some((method, locks.declared_path(paths, body.function, &path)?)));
        if locks.is_excused(at, &path) || held.clone().any(|it| !is_inherited(it) || required.is_none()) {
            return Need::Met;
        }
        let Some((method, item)) = required.filter(|_| paths.is_final(&path)) else { return Need::Unmet };
        let domain = self.domains.entry(method).or_default();
        if !domain.contains(&item) {
            if domain.len() == MAX_REQUIRED {
                return Need::Unmet;
            }
            domain.push(item);
            self.pending.push(method);
        }
        Need::Required(item)
    }

    /// The method whose `requires` clause holds at `at`, if it can be given one. All of its callers have to be known.
    fn method_around(&self, at: InstRef) -> Option<(MethodId, FunctionRef)> {
        let (flow, program) = (self.locks.flow, self.locks.flow.program);
        let mut function = flow.function_of(at);
        while flow.code[function].kind == FunctionKind::Closure {
            let Schedule::Now { call } = self.locks.schedule(function) else { return None };
            function = flow.function_of(InstRef { inst: call, ..at });
        }
        let FunctionKind::Method(method) = flow.code[function].kind else { return None };
        let (declared, calls) = (&program[method], flow.calls());
        let is_internal = !declared.flags.contains(Flags::PUBLIC) && !declared.flags.contains(Flags::PROTECTED);
        let is_blank = flow.ghosts.method(method).requires.is_none() && calls.overridden(method).is_empty();
        let is_written =
            declared.declaration.is_some() && !declared.is_constructor() && !flow.is_proved(declared.class);
        let can_have_one = is_internal && is_blank && is_written && !calls.callers(method).is_empty();
        (can_have_one && (self.is_open)(Member::Method(method))).then_some((method, function))
    }
}

struct System<'a> {
    generator: &'a Generator<'a>,
    problem: Problem,
    /// The last position of each stands for no guard.
    guards: FxHashMap<FieldId, Variable>,
    required: FxHashMap<MethodId, Variable>,
}

impl<'a> System<'a> {
    fn new(generator: &'a Generator<'a>, candidates: &BTreeMap<FieldId, Vec<Declared>>) -> Self {
        let mut system = Self {
            generator,
            problem: Problem::default(),
            guards: FxHashMap::default(),
            required: FxHashMap::default(),
        };
        for (&field, guards) in candidates {
            let variable = system.problem.variable(Domain::OneOf(guards.len() + 1));
            system.problem.add(Constraint::Avoids(variable, guards.len()), Weight::Soft(GUARD_WEIGHT));
            system.guards.insert(field, variable);
        }
        for (&method, items) in &generator.domains {
            let variable = system.problem.variable(Domain::AnyOf(items.len()));
            (0..items.len())
                .for_each(|position| _ = system.problem.add(Constraint::Avoids(variable, position), Weight::Soft(1)));
            system.required.insert(method, variable);
        }
        system
    }

    /// The images of some needs at `at`, and what is held there. A lock's number is its position in the domain of the
    /// method around `at`.
    fn at(&self, at: InstRef, needs: &[Need]) -> (Vec<LockExpr>, Lockset) {
        let is_required = needs.iter().any(|need| matches!(need, Need::Required(_)));
        let method = self.generator.method_around(at).filter(|_| is_required).map(|(method, _)| method);
        let domain = method.map_or(&[][..], |method| &self.generator.domains[&method]);
        let lock = |position: usize| LockExpr::Lock(Lock(position as u32));
        let image = |need: &Need| match need {
            Need::Met => LockExpr::NoLock,
            Need::Required(item) => domain.iter().position(|it| it == item).map_or(LockExpr::Unnamed, lock),
            Need::Unmet => LockExpr::Unnamed,
        };
        let required = method
            .map(|method| SetUse { variable: self.required[&method], images: (0..domain.len()).map(lock).collect() });
        (needs.iter().map(image).collect(), Lockset { taken: Vec::new(), required })
    }

    fn solve(self, candidates: &BTreeMap<FieldId, Vec<Declared>>) -> Clauses {
        let solution = self.problem.solve();
        let guard = |(&field, guards): (&FieldId, &Vec<Declared>)| {
            Some((field, *guards.get(solution.choice(self.guards[&field])?)?))
        };
        let clause = |(&method, items): (&MethodId, &Vec<Declared>)| {
            let chosen = solution.members(self.required[&method]);
            (!chosen.is_empty()).then(|| (method, chosen.iter().map(|&position| items[position]).collect()))
        };
        Clauses {
            guards: candidates.iter().filter_map(guard).collect(),
            requires: self.generator.domains.iter().filter_map(clause).collect(),
        }
    }
}
