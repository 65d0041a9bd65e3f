//! A unique reference is moved or lent, never copied. Code that copies what may be unique gets a bound against that.

use prfjc_flow::{InstRef, Slot, Use, dataflow::Point};
use prfjc_ghost::{Excluded, Runs};
use prfjc_ir::{Call, FunctionId, FunctionKind, FunctionRef, InstId, Local, LocalKind, Op, Terminator};
use prfjc_locks::Schedule;
use prfjc_resolve::MethodId;

use super::{At, Checker};
use crate::{
    Rule,
    effect::Effect,
    infer::Site,
    problem::Kind,
    ty::{Atom, Owner},
};

/// Where a value comes from, and so who else has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// It is new, moved, or a call's result.
    Owned,
    Variable(Local),
    /// The temporary that a field or an element was read into.
    Heap(Local),
    This,
}

impl Checker<'_> {
    pub(super) fn source_of(&self, mut local: Local) -> Source {
        loop {
            match (self.unit.locals[local].kind, self.unit.definition(local)) {
                (LocalKind::This, _) | (_, Some(Op::OuterInstance(_))) => return Source::This,
                (LocalKind::Variable(_), _) => return Source::Variable(local),
                (_, Some(Op::Read(_))) => return Source::Heap(local),
                (_, Some(&(Op::Copy(value) | Op::Cast { value, .. }))) => local = value,
                (_, Some(Op::Call(call))) => match call.receiver.filter(|_| self.declared.returns_this(call.method)) {
                    Some(receiver) => local = receiver,
                    None => return Source::Owned,
                },
                _ => return Source::Owned,
            }
        }
    }

    /// The first owner, if it is `unique` or could stand for that.
    fn may_be_unique(&self, value: Local) -> Option<Owner> {
        Some(self.declared.first_owner(&self.typed.types[value]))
            .filter(|it| matches!(it, Owner::Unique | Owner::Param(_)))
    }

    pub(super) fn check_copies(&mut self) {
        let unit = self.unit;
        let has_moves = unit.insts.values().any(|inst| matches!(inst.op, Op::Move(_)));
        for (id, inst) in &unit.insts {
            let here = self.at(id);
            match inst.op {
                Op::Copy(value) => {
                    let Some(target) = inst.target.map(|it| &unit.locals[it]) else { continue };
                    self.check_thread_as_task(here, value, target.ty);
                    // A second name for what is lent does no harm, as long as neither is moved.
                    let is_alias = !has_moves
                        && target.variable().is_some()
                        && matches!(self.source_of(value), Source::Variable(_));
                    let is_kept = target.variable().is_some() || target.definition.is_none();
                    if is_kept && !(is_alias && self.may_be_unique(value) != Some(Owner::Unique)) {
                        self.give_away(here, value, None);
                    }
                }
                Op::Write(place, value) => {
                    if let Some(field) = place.field() {
                        self.check_thread_as_task(here, value, self.declared.program.field_type(field));
                    }
                    self.give_away(here, value, None);
                }
                Op::NewArray { elements: ref list, .. }
                    if inst.target.is_some_and(|it| self.typed.types[it] != crate::ty::Ty::Free) =>
                {
                    unit.list(list).iter().for_each(|&value| self.give_away(here, value, None));
                }
                Op::Fork { ref args, .. } => {
                    unit.list(args).iter().for_each(|&value| self.give_away(here, value, None))
                }
                Op::CloneArray(array) => self.copy_elements(here, array),
                Op::Call(ref call) | Op::New { ref call, .. } => self.pass_arguments(id, call),
                _ => {}
            }
        }
        for block in unit.blocks.values() {
            let (Terminator::Return(Some(value)) | Terminator::Throw(value)) = block.terminator else { continue };
            // A variable ends with its function, and a caller that lends learns that its object comes back.
            let is_last_use =
                matches!(self.source_of(value), Source::Variable(it) if unit.locals[it].function == block.function);
            if !is_last_use || self.may_be_unique(value) == Some(Owner::Unique) {
                let site = Site { function: block.function, span: block.span };
                self.give_away(At { site, inst: None, is_class_wide: false }, value, None);
            }
        }
        self.check_captures();
    }

    fn copy_elements(&mut self, here: At, array: Local) {
        if let Some(element) = self.typed.types[array].as_object().and_then(|it| it.args.first()) {
            self.copy_of(here, self.declared.first_owner(element), array, None);
        }
    }

    /// `value` is put where it outlasts the expression.
    fn give_away(&mut self, here: At, value: Local, by: Option<MethodId>) {
        let Some(owner) = self.may_be_unique(value) else { return };
        match self.source_of(value) {
            // Those who lend an object ask whether the method keeps its receiver.
            Source::This if owner != Owner::Unique => {}
            Source::Owned if !self.is_kept_twice(value) => {}
            _ => self.copy_of(here, owner, value, by),
        }
    }

    /// As the value of `a = b = new C()` is.
    fn is_kept_twice(&self, value: Local) -> bool {
        let keeps = |point: &&Point| match **point {
            Point::Inst(inst) => !matches!(self.unit.insts[inst].op, Op::InstanceOf { .. } | Op::Binary(..)),
            Point::End(_) => true,
        };
        self.roots.paths.users(value).iter().filter(keeps).count() > 1
    }

    fn copy_of(&mut self, here: At, owner: Owner, value: Local, by: Option<MethodId>) {
        match owner {
            Owner::Param(atom) => self.record(Effect::Excludes(atom, Excluded::Unique), here),
            Owner::Unique if self.is_on(Rule::UniqueIsNotCopied) => self.report(here.site, Kind::Copied { value, by }),
            _ => {}
        }
    }

    fn is_excluded(&self, function: FunctionId, atom: Atom) -> bool {
        let (summary, bound) =
            (&self.summaries[self.declarer_of(function, atom)], Effect::Excludes(atom, Excluded::Unique));
        summary.at_calls.contains(bound) || summary.class_wide.contains(bound)
    }

    fn pass_arguments(&mut self, inst: InstId, call: &Call) {
        let (declared, here) = (self.declared, self.at(inst));
        if let Some((source, _)) = declared.copied_arrays(self.unit, call) {
            self.copy_elements(here, source);
        }
        for (slot, arg) in Slot::arguments(self.unit, call) {
            if let Slot::Param(index) = slot {
                self.check_thread_as_task(here, arg, declared.program.signature(call.method).params[index]);
            }
            let Some(owner) = self.may_be_unique(arg) else { continue };
            let is_settled = match (self.source_of(arg), owner) {
                (Source::Owned, _) => !self.is_kept_twice(arg),
                (Source::This, _) => owner != Owner::Unique,
                (_, Owner::Param(atom)) => self.is_excluded(here.site.function, atom),
                _ => false,
            };
            if !is_settled {
                self.lend(inst, call, slot, arg, owner);
            }
        }
        if let Some(outer) =
            call.outer.filter(|_| !self.declared.is_bound_to_outer(declared.program[call.method].class))
        {
            self.give_away(here, outer, Some(call.method));
        }
    }

    fn lend(&mut self, inst: InstId, call: &Call, slot: Slot, arg: Local, owner: Owner) {
        let (declared, here) = (self.declared, self.at(inst));
        let mut uses = declared.uses().at_call(InstRef { unit: self.roots.paths.id, inst }, slot);
        let name = self.roots.name_of(arg);
        // A result that is typed as a part of the object ends when the object moves.
        let result = self.unit.insts[inst].target.map(|it| self.roots.chain_of(it));
        if result.is_none_or(|chain| chain.links.contains(&name)) {
            uses -= Use::VIEWED | Use::RETURNED;
        }
        let expected = match slot {
            Slot::Param(index) => self.analysis.signatures.of(declared, call.method).params[index].first(),
            Slot::Receiver => owner,
        };
        let is_borrowed = slot.spec(declared.ghosts.method(call.method)).is_some_and(|it| it.no_escape);
        let is_taken = slot != Slot::Receiver && expected == Owner::Unique && !is_borrowed;
        let as_given = match expected {
            Owner::Param(atom) if slot != Slot::Receiver => self.typed.bindings_at(inst).and_then(|it| it.owner(atom)),
            expected => Some(expected),
        };
        if is_taken || uses.intersects(Use::OUT | Use::THREAD) {
            self.copy_of(here, owner, arg, Some(call.method));
        } else if owner == Owner::Unique && as_given != Some(owner) && uses.contains(Use::PARTS_LEAK) {
            self.report(here.site, Kind::PartsLeak { value: arg, method: call.method });
        }
    }

    fn check_captures(&mut self) {
        for holding in &self.typed.holdings {
            let Some(captured) = holding.captured else { continue };
            let is_fork_param = self.unit.functions[self.unit.locals[captured].function].kind == FunctionKind::Fork
                && self.unit.locals[captured].function != holding.site.function;
            let (Some(owner), false) = (self.may_be_unique(captured), is_fork_param) else { continue };
            let is_moved = holding.made.is_some_and(|made| self.moves_captures(made));
            let is_own = self.unit.locals[captured].function == holding.site.function
                && !matches!(self.source_of(captured), Source::Heap(_));
            if !(is_moved && is_own && owner == Owner::Unique) && self.source_of(captured) != Source::This {
                self.copy_of(At { site: holding.site, inst: None, is_class_wide: false }, owner, captured, None);
            }
        }
    }

    /// Whether the lambda or object that `made` makes goes to one thread, which runs it once.
    pub(super) fn moves_captures(&self, made: InstId) -> bool {
        let (inst, unit) = (&self.unit.insts[made], self.roots.paths.id);
        let call = match (&inst.op, inst.target.map(|it| self.typed.types[it].first())) {
            (&Op::Closure { function, .. }, _) => match self.declared.locks.schedule(FunctionRef { unit, function }) {
                Schedule::Elsewhere { call, runs: Runs::ElsewhereOnce } => call,
                _ => return false,
            },
            (Op::New { .. }, Some(Owner::Handed(call))) => call,
            _ => return false,
        };
        let is_in_turn = |slot| self.declared.runs_elsewhere(unit, call, slot) == Some(Runs::ElsewhereInTurn);
        let mut slots = self.unit.insts[call].op.call().into_iter().flat_map(|it| Slot::arguments(self.unit, it));
        inst.target.is_some_and(|it| self.is_only_use(it, call, None))
            && self.is_sent_once(call)
            && !slots.any(|(slot, _)| is_in_turn(slot))
    }

    /// `!e`, written on the method or on one that it overrides.
    pub(super) fn check_borrowed_params(&mut self, function: FunctionId) {
        let (declared, data, unit) = (self.declared, &self.unit.functions[function], self.roots.paths.id);
        let Some(method) = self.frame(function).method else { return };
        let bases = if data.kind == FunctionKind::Closure { &[] } else { declared.calls().overridden(method) };
        for slot in std::iter::once(Slot::Receiver).chain((0..data.params.len()).map(Slot::Param)) {
            let promises = |&it: &MethodId| slot.spec(declared.ghosts.method(it)).is_some_and(|param| param.no_escape);
            let Some(promise) = std::iter::once(method).chain(bases.iter().copied()).find(promises) else { continue };
            let Some(param) = slot.local(data).filter(|&it| self.typed.types[it].first() != Owner::Stateless) else {
                continue;
            };
            // A library's `!e` on a key or a comparand covers the object, and a view of it may be the result.
            let out = match self.typed.types[param].first() {
                _ if !declared.is_summarized(promise) => Use::ESCAPES,
                // No place has this owner but the parameters' own parts, so its type keeps a part from being stored.
                Owner::Param(atom) if self.is_of_method(atom) => Use::OUT | Use::PART_RETURNED,
                _ => Use::OUT | Use::PARTS_LEAK,
            };
            if declared.uses().local(unit, param).intersects(out | Use::THREAD) {
                let cause = declared.uses().cause(unit, param, out | Use::THREAD);
                let span = cause.map_or(self.unit.locals[param].span, |point| point.location(self.unit).span);
                self.report(Site { function, span }, Kind::Escapes { param, promise });
            }
        }
    }
}
