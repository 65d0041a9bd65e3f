//! Plain methods that return with other locks than they were called with, and do not say so.
//!
//! Their callers are followed as if they did, so that a pair such as `lockAll` and `unlockAll` causes no false errors.

use prfjc_flow::dataflow::Point;
use prfjc_ghost::Step;
use prfjc_ir::{FunctionKind, FunctionRef, Path, Root, Terminator, UnitId};
use prfjc_resolve::MethodId;
use prfjc_syntax::Name;

use crate::{Basis, Lock, Locksets, Requirement, lock::transplant, walk::Walk};

/// How many such methods may be nested in one another.
const MAX_DEPTH: usize = 3;

#[derive(Default, PartialEq)]
pub(crate) struct Effects {
    /// The location of each is the instruction that takes or releases it.
    pub acquires: Vec<Requirement>,
    pub releases: Vec<Requirement>,
    /// It acquires only if it returns true.
    pub is_attempt: bool,
}

impl Effects {
    fn has_same_locks(&self, other: &Self) -> bool {
        let locks = |clause: &[Requirement]| clause.iter().map(|it| (it.path, it.kind)).collect::<Vec<_>>();
        locks(&self.acquires) == locks(&other.acquires) && locks(&self.releases) == locks(&other.releases)
    }
}

impl Locksets<'_> {
    pub(crate) fn infer_effects(&mut self) {
        for _ in 0..MAX_DEPTH {
            let found = self.flow.each_unit("following locks", |unit| self.effects_in(unit)).into_iter().collect();
            if std::mem::replace(&mut self.effects, found) == self.effects {
                break;
            }
        }
    }

    fn effects_in(&self, unit: UnitId) -> Vec<(MethodId, Effects)> {
        if self.flow.unit_is_proved(unit) || !self.has_lock_calls(unit) {
            return Vec::new();
        }
        let methods = self.flow.code[unit].functions.iter().filter_map(|(function, data)| match data.kind {
            FunctionKind::Method(method) => Some((method, FunctionRef { unit, function })),
            _ => None,
        });
        let is_silent = |&(method, _): &(MethodId, _)| {
            let contract = self.contract(method);
            contract.role.is_none() && contract.acquires.is_empty() && contract.releases.is_empty()
        };
        methods.filter(is_silent).filter_map(|(method, body)| Some((method, self.effects_of(body)?))).collect()
    }

    /// Whether the method's effect is known, and is no fault in itself: it is private, its result tells whether it took
    /// the lock, or it makes or returns a wrapper for `try` to close.
    pub(crate) fn is_judged_by_callers(&self, id: MethodId) -> bool {
        let (program, method) = (self.flow.program, &self.flow.program[id]);
        self.effects.get(&id).is_some_and(|effects| {
            let result = if method.is_constructor() {
                Some(method.class)
            } else {
                program.class_of(program.signature(id).result)
            };
            let is_closeable = result.is_some_and(|class| !program.member_methods(class, Name::CLOSE).is_empty());
            let is_called = || !self.flow.calls().callers(id).is_empty();
            effects.is_attempt || is_closeable && effects.releases.is_empty() || method.is_private() && is_called()
        })
    }

    fn has_lock_calls(&self, unit: UnitId) -> bool {
        self.flow.code[unit].insts.values().filter_map(|inst| inst.op.call()).any(|call| self.has_events(call))
    }

    /// `None` if it has none, or not the same at each `return`.
    fn effects_of(&self, body: FunctionRef) -> Option<Effects> {
        let walk = Walk::new(self, body);
        let mut returns: Vec<(Option<Effects>, Option<bool>)> = Vec::new();
        walk.visit(|point, worlds| {
            let Point::End(block) = point else { return };
            let Terminator::Return(result) = walk.paths.unit.blocks[block].terminator else { return };
            for world in worlds.all.iter().filter(|world| !world.is_remote) {
                let taken = world
                    .change
                    .taken
                    .iter()
                    .filter(|held| held.is_taken())
                    .map(|it| (Some(it.lock()), it.since.inst()));
                let released = world.change.released.iter().map(|&(lock, at)| (lock, Some(at)));
                let item = |(lock, at): (Option<Lock>, Option<_>)| {
                    let (path, location) = (self.nameable(body, &lock?)?, at.map(|at| self.flow.location(at)));
                    Some(Requirement { path, kind: lock?.kind, basis: Basis::Declared, location })
                };
                let clauses = taken.map(item).collect::<Option<_>>().zip(released.map(item).collect::<Option<_>>());
                let effects = clauses.map(|(acquires, releases)| Effects { acquires, releases, is_attempt: false });
                returns.push((effects, result.and_then(|result| world.fact(&walk.subject(result)))));
            }
        });
        let returns: Vec<_> =
            returns.into_iter().map(|(effects, result)| Some((effects?, result))).collect::<Option<_>>()?;
        let (idle, mut busy): (Vec<_>, Vec<_>) = returns.into_iter().partition(|(it, _)| *it == Effects::default());
        let is_attempt = idle.iter().all(|it| it.1 == Some(false)) && busy.iter().all(|it| it.1 == Some(true));
        let (effects, _) = busy.pop()?;
        let is_uniform = busy.iter().all(|(other, _)| other.has_same_locks(&effects));
        let is_attempt = is_attempt && !idle.is_empty() && effects.releases.is_empty();
        (is_uniform && (idle.is_empty() || is_attempt)).then_some(Effects { is_attempt, ..effects })
    }

    /// The lock as callers know it. For a field that a constructor has set, that is by the argument.
    pub(crate) fn nameable(&self, body: FunctionRef, lock: &Lock) -> Option<crate::Declared> {
        let paths = self.flow.paths(body.unit);
        let this = Path::new(Root::This(self.flow.code[body].class));
        let through = |(field, value)| transplant(&lock.path, &this.then(Step::Field(field))?, paths.spelling(value));
        let mut names = self.stores(body).filter_map(through).chain(lock.names());
        names.find_map(|name| self.declared_path(paths, body.function, &name))
    }
}
