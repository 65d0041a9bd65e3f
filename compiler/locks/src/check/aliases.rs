//! Which locals hold a guarded collection or array, or a view of one, at each place in a function.

use prfjc_flow::{
    Paths,
    dataflow::{Analysis, Point},
};
use prfjc_ir::{BlockId, InstId, Local, Op, Place};

use crate::{Locksets, truth};

/// An *origin* is an instruction that reads a guarded field.
#[derive(Clone, Default)]
pub(super) struct Aliases {
    /// Each local with an origin whose object it may hold.
    locals: Vec<(Local, InstId)>,
    /// Each origin with a place that has stored its object elsewhere, if the field has not been replaced since.
    pub stores: Vec<(InstId, Point)>,
}

impl Aliases {
    pub fn origins_of(&self, local: Local) -> impl Iterator<Item = InstId> {
        self.locals.iter().filter(move |&&(it, _)| it == local).map(|&(_, origin)| origin)
    }
}

/// Says whether `all` grew.
fn add_missing<T: PartialEq + Copy>(all: &mut Vec<T>, more: &[T]) -> bool {
    let count = all.len();
    for item in more {
        if !all.contains(item) {
            all.push(*item);
        }
    }
    all.len() > count
}

pub(super) struct AliasAnalysis<'a> {
    pub locksets: &'a Locksets<'a>,
    pub paths: Paths<'a>,
    pub origins: Vec<InstId>,
}

impl AliasAnalysis<'_> {
    fn place_of(&self, origin: InstId) -> Option<Place> {
        if let Op::Read(place) = self.paths.unit.insts[origin].op { Some(place) } else { None }
    }

    fn have_one_holder(&self, first: Place, second: Place) -> bool {
        let holder = |place: Place| place.holder().map(|holder| self.paths.spelling(holder));
        holder(first) == holder(second)
    }

    /// Whether `op` moves the object to a field that has the same guards.
    fn stays_guarded(&self, origin: InstId, op: &Op) -> bool {
        let (Some(from), &Op::Write(to, _)) = (self.place_of(origin), op) else { return false };
        let guards = |place: Place| {
            let spec = self.locksets.flow.ghosts.field(place.field()?);
            Some(spec.guards.iter().chain(&spec.element_guards).map(|guard| guard.path).collect::<Vec<_>>())
        };
        self.have_one_holder(from, to) && guards(from) == guards(to)
    }

    /// Once the field has another object, the guard no longer speaks of the old one.
    fn replace(&self, state: &mut Aliases, place: Place, value: Local) {
        let kept: Vec<InstId> = state.origins_of(value).collect();
        let is_replaced = |origin: InstId| {
            let is_it = |read: Place| read.field() == place.field() && self.have_one_holder(read, place);
            !kept.contains(&origin) && self.place_of(origin).is_some_and(is_it)
        };
        state.locals.retain(|&(_, origin)| !is_replaced(origin));
        state.stores.retain(|&(origin, _)| !is_replaced(origin));
    }
}

impl Analysis for AliasAnalysis<'_> {
    type State = Aliases;

    fn join(&self, state: &mut Aliases, other: &Aliases) -> bool {
        add_missing(&mut state.locals, &other.locals) | add_missing(&mut state.stores, &other.stores)
    }

    fn apply(&self, state: &mut Aliases, inst: InstId) {
        let it = &self.paths.unit.insts[inst];
        let mut passed = Vec::from_iter(self.origins.contains(&inst).then_some(inst));
        for operand in it.op.operands(self.paths.unit) {
            for origin in state.origins_of(operand).collect::<Vec<_>>() {
                let handling = self.locksets.handling(self.paths, inst, operand);
                if handling.stores && !self.stays_guarded(origin, &it.op) {
                    add_missing(&mut state.stores, &[(origin, Point::Inst(inst))]);
                }
                if handling.passes_on {
                    add_missing(&mut passed, &[origin]);
                }
            }
        }
        if let Op::Write(place, value) = it.op {
            self.replace(state, place, value);
        }
        if let Some(target) = it.target {
            state.locals.retain(|&(local, _)| local != target);
            state.locals.extend(passed.into_iter().map(|origin| (target, origin)));
        }
    }

    /// What is `null` is no alias.
    fn follow(&self, state: &mut Aliases, block: BlockId, next: BlockId) -> bool {
        for (null, _) in truth::on_edge(self.paths.unit, block, next).into_iter().filter(|&(_, is_set)| !is_set) {
            let source = self.paths.source(null);
            let is_null = |origin: InstId| {
                let field = |inst: InstId| self.place_of(inst).and_then(Place::field);
                self.paths.unit.locals[source].definition.is_some_and(|read| field(read) == field(origin))
            };
            state.locals.retain(|&(local, origin)| local != null && !is_null(origin));
        }
        true
    }
}
