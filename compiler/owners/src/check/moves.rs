//! After a move, nothing uses the variable, or anything whose type names it.

use prfjc_flow::dataflow::{self, Analysis, Point};
use prfjc_ghost::{Excluded, Root};
use prfjc_ir::{BlockId, FunctionId, InstId, Local, MoveSource, Op, Place, Terminator};
use prfjc_syntax::FileKind;
use rustc_hash::FxHashMap;

use super::{At, Checker, unique::Source};
use crate::{effect::Effect, infer::Site, problem::Kind, roots::Chain, ty::Owner};

/// The locals that may be dead, each with the move that ended it.
type Dead = Vec<(Local, Local, InstId)>;

struct Moves<'a> {
    checker: &'a Checker<'a>,
    /// The variables that each instruction moves.
    moved: FxHashMap<InstId, Vec<Local>>,
    /// For each of those, itself and the locals that depend on it.
    ended: FxHashMap<Local, Vec<Local>>,
}

impl Analysis for Moves<'_> {
    type State = Dead;

    fn join(&self, state: &mut Dead, other: &Dead) -> bool {
        let before = state.len();
        let new: Dead = other.iter().filter(|it| state.iter().all(|known| known.0 != it.0)).copied().collect();
        state.extend(new);
        state.len() != before
    }

    fn apply(&self, state: &mut Dead, inst: InstId) {
        for &variable in self.moved.get(&inst).into_iter().flatten() {
            self.join(state, &self.ended[&variable].iter().map(|&local| (local, variable, inst)).collect());
        }
        state.retain(|&(local, ..)| Some(local) != self.checker.unit.insts[inst].target);
    }
}

impl Checker<'_> {
    pub(super) fn note_emptied(&mut self, here: At, effect: Effect) {
        let place = if let Effect::Moves(field) = effect { Some(field) } else { None };
        if let Some(inst) = here.inst {
            self.progress.note_emptied(inst, place);
        }
        for function in self.unit.enclosing_functions(here.site.function) {
            self.record_in(function, effect, At { is_class_wide: false, ..here });
        }
    }

    pub(super) fn check_moves(&mut self) {
        let unit = self.unit;
        let is_comment = self.declared.program.ast(unit.file).kind == FileKind::Java;
        let mut moved: FxHashMap<InstId, Vec<Local>> = FxHashMap::default();
        for (id, inst) in &unit.insts {
            match inst.op {
                Op::Move(MoveSource::Variable(variable)) => moved.entry(id).or_default().push(variable),
                Op::Move(MoveSource::Place(place)) if is_comment && !self.is_overwritten(id, place) => {
                    self.report(self.at(id).site, Kind::LeftBehind { place });
                }
                _ => {}
            }
        }
        for holding in &self.typed.holdings {
            let captured = holding.captured.filter(|&it| self.typed.types[it].first() == Owner::Unique);
            if let (Some(variable), Some(made)) =
                (captured, holding.made.filter(|&made| captured.is_some() && self.moves_captures(made)))
            {
                moved.entry(made).or_default().push(variable);
            }
        }
        if moved.is_empty() {
            return;
        }
        // A lambda that can run again would find its variable empty, or move it twice.
        for (&inst, variables) in &moved.clone() {
            let function = unit.function_of(inst);
            let is_once = self.frame(function).made_at.is_some_and(|made| self.moves_captures(made));
            for &value in variables.iter().filter(|&&it| unit.locals[it].function != function && !is_once) {
                self.report(self.at(inst).site, Kind::UsedAfterMove { value, moved: value, at: inst });
            }
        }
        let ended = moved.values().flatten().map(|&variable| (variable, self.dependents(variable))).collect();
        let moves = Moves { checker: self, moved, ended };
        let found: Vec<_> = unit.functions.keys().flat_map(|function| moves.uses_of_dead(function)).collect();
        found.into_iter().for_each(|(site, kind)| self.report(site, kind));
    }

    /// A move in a comment leaves no `null`, so the code itself has to replace the reference at once.
    fn is_overwritten(&self, moved: InstId, place: Place) -> bool {
        let (unit, paths) = (self.unit, self.roots.paths);
        let same = |one: Local, other: Local| {
            let constants = (unit.definition(one), unit.definition(other));
            paths.spelling(one) == paths.spelling(other)
                || matches!(constants, (Some(Op::Constant(one)), Some(Op::Constant(other))) if one == other)
        };
        let is_place = |other: Place| match (place, other) {
            (Place::Element { array, index }, Place::Element { array: other, index: at }) => {
                same(array, other) && same(index, at)
            }
            _ => {
                place.field() == other.field()
                    && place.holder().zip(other.holder()).is_none_or(|(one, other)| same(one, other))
            }
        };
        let next = |&block: &BlockId| match unit.blocks[block].terminator {
            Terminator::Goto(next)
                if unit.blocks[next].insts.start >= unit.blocks[block].insts.end && next != block =>
            {
                Some(next)
            }
            _ => None,
        };
        let straight = std::iter::successors(Some(unit.block_of(moved)), next).take(unit.blocks.len());
        let after = straight.flat_map(|block| unit.blocks[block].insts.iter()).filter(|&inst| inst > moved);
        // The first call may be the one that takes the object.
        let mut calls = 0;
        after.map(|inst| &unit.insts[inst].op).find_map(|op| match *op {
            Op::Write(other, _) if is_place(other) => Some(true),
            Op::Read(other) | Op::Move(MoveSource::Place(other)) if other.field() == place.field() => Some(false),
            Op::MonitorExit(_) => Some(false),
            Op::Call(_) => {
                calls += 1;
                (calls > 1).then_some(false)
            }
            _ => None,
        }) == Some(true)
    }

    /// The locals that are `root` or hold something that it owns.
    fn dependents(&self, root: Local) -> Vec<Local> {
        let is_root = |local| local == root || self.source_of(local) == Source::Variable(root);
        let leads_to_root = |chain: Chain| {
            self.protecting(&chain).links.iter().any(|link| matches!(link.root, Root::Local(local) if is_root(local)))
        };
        let names_root = |owner| leads_to_root(self.roots.chain_above(owner));
        let is_held_by_root =
            |local| self.typed.types[local].first() == Owner::Unique && leads_to_root(self.roots.chain_of(local));
        self.unit
            .locals
            .keys()
            .filter(|&local| is_root(local) || is_held_by_root(local) || self.typed.types[local].mentions(names_root))
            .collect()
    }

    /// A unique object in a field is used in place, so nothing may move it out until that is over.
    pub(super) fn check_lent_fields(&mut self) {
        let unit = self.unit;
        for (value, data) in &unit.locals {
            let (Some(read), Some(&Op::Read(place))) = (data.definition, unit.definition(value)) else { continue };
            let owner = self.declared.first_owner(&self.typed.types[value]);
            let is_final = place.field().is_some_and(|field| self.declared.program[field].is_final());
            if is_final || !matches!(owner, Owner::Unique | Owner::Param(_)) {
                continue;
            }
            let is_threat =
                |&&(inst, emptied): &&(InstId, Option<_>)| inst > read && emptied.is_none_or(|it| it == place.field());
            if !self.progress.emptied.iter().any(|it| is_threat(&it)) {
                continue;
            }
            let users = self.dependents(value);
            let is_in_use = |&&(inst, _): &&(InstId, _)| users.iter().any(|&user| self.is_live_at(user, inst));
            let Some(&(at, _)) = self.progress.emptied.iter().filter(is_threat).find(is_in_use) else { continue };
            match owner {
                Owner::Param(atom) => self.record(Effect::Excludes(atom, Excluded::Unique), self.at(at)),
                _ => self.report(self.at(at).site, Kind::MovedWhileLent { value, at: read }),
            }
        }
    }

    fn is_live_at(&self, local: Local, inst: InstId) -> bool {
        let (unit, data) = (self.unit, &self.unit.locals[local]);
        let is_later = |point: &Point| match *point {
            Point::Inst(user) => user >= inst,
            Point::End(block) => unit.blocks[block].insts.end > inst.as_u32(),
        };
        // A variable may be used again in the next round of a loop.
        let is_in_scope = data.variable().is_some() && data.scope.contains(unit.insts[inst].span);
        data.definition.is_none_or(|it| it < inst)
            && (is_in_scope || self.roots.paths.users(local).iter().any(is_later))
    }
}

impl Moves<'_> {
    fn uses_of_dead(&self, function: FunctionId) -> Vec<(Site, Kind)> {
        let (unit, paths, mut found) = (self.checker.unit, self.checker.roots.paths, Vec::new());
        dataflow::solve(unit, function, self, Vec::new()).visit(|point, dead| {
            if dead.is_empty() {
                return;
            }
            let used: Vec<Local> = match point {
                Point::End(block) => unit.blocks[block].terminator.operand().into_iter().collect(),
                Point::Inst(inst) => {
                    let op = &unit.insts[inst].op;
                    let mut captures = match *op {
                        Op::Closure { function, .. } | Op::Fork { function, .. } => paths.captures(function),
                        Op::New { ref call, .. } => {
                            paths.class_captures(self.checker.declared.program[call.method].class)
                        }
                        _ => Vec::new(),
                    };
                    // A lambda that is only ever run in place borrows what it captures until then.
                    let running = unit.functions.keys().filter(|&it| self.checker.frame(it).runs_at == Some(inst));
                    captures.extend(running.flat_map(|it| paths.captures(it)));
                    let is_unlock = matches!(op, Op::MonitorExit(_));
                    op.operands(unit).filter(|_| !is_unlock).chain(captures.iter().map(|it| it.local)).collect()
                }
            };
            // What is read from a dead variable is dead too, and has been reported with it.
            if let Some(&(value, moved, at)) = dead.iter().find(|it| used.contains(&it.0)) {
                found.push((
                    Site { function, span: point.location(unit).span },
                    Kind::UsedAfterMove { value, moved, at },
                ));
            }
        });
        found
    }
}
