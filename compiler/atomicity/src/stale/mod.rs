//! `check-then-act`: a step of unannotated code that relies on what an earlier step saw, though another thread can act
//! between the two.
//!
//! This is a search for faults and no proof. It looks through calls to a fixed depth, and leaves out the shapes whose
//! race cannot change what the program does.

mod body;
mod doubt;
mod exposure;
mod harm;
mod message;
mod summary;
mod watch;

use prfjc_diagnostics::Diagnostic;
use prfjc_flow::dataflow::Point;
use prfjc_ghost::{Level, Update};
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Local, Op, Root, Terminator, UnitId};
use prfjc_resolve::FieldId;
use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    body::Body,
    summary::{CALL_DEPTH, Summaries},
    watch::Watch,
};
use crate::{
    Atomicities,
    operation::{Action, Cell, Operation, last_field},
};

/// Following one read takes time in proportion to its function, so only this many of a function's are followed.
const MAX_WATCHES: usize = 64;
/// In a huge one they are fewer still: together they pass about this many instructions.
const MAX_WATCHED_INSTS: usize = 400_000;
/// And for each, only this many of the later operations on its state.
const MAX_ACTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// What is written is computed from what was read.
    Feeds,
    /// Whether it is written depends on what was read.
    Decides,
    /// A field is found not to be `null`, and is read again to be used.
    ReadsAgain,
    /// The value offered to `putIfAbsent` is used, though another may have got there first.
    IgnoresOffer,
    /// The winner of a `compareAndSet` writes a field that the losers read without waiting for it.
    PublishesLate,
}

#[derive(Clone, Copy)]
struct Finding {
    fault: Fault,
    cell: Cell,
    check: InstId,
    act: InstId,
}

impl Atomicities<'_> {
    /// The `check-then-act` warnings. A field for which `has_race` holds gets none.
    pub fn stale_checks(&self, has_race: &(dyn Fn(FieldId) -> bool + Sync), with_doubtful: bool) -> Vec<Diagnostic> {
        self.stores();
        let search = Search { summaries: Summaries::new(self), has_race, with_doubtful };
        self.flow.each_unit("looking for stale checks", |unit| search.unit(unit))
    }
}

struct Search<'a> {
    summaries: Summaries<'a>,
    has_race: &'a (dyn Fn(FieldId) -> bool + Sync),
    with_doubtful: bool,
}

impl Search<'_> {
    fn unit(&self, unit: UnitId) -> Vec<Diagnostic> {
        let (world, data) = (self.summaries.world, &self.summaries.world.flow.code[unit]);
        // What declares its atomicity is held to that.
        if world.flow.level(world.flow.class_of_unit(unit)) != Level::Plain || !data.regions.is_empty() {
            return Vec::new();
        }
        let mut warnings = Vec::new();
        for (function, it) in &data.functions {
            if matches!(it.kind, FunctionKind::Method(method) if world.declared(method).is_some()) {
                continue;
            }
            let body = self.summaries.body(FunctionRef { unit, function }, CALL_DEPTH);
            let warning = |finding| match body.doubt(finding, self.has_race) {
                None => Some(body.warning(finding)),
                Some(doubt) => {
                    self.with_doubtful.then(|| body.warning(finding).with_note(format!("this may not matter: {doubt}")))
                }
            };
            warnings.extend(self.findings(&body).into_iter().filter_map(warning));
        }
        warnings
    }

    /// At most one for each piece of state.
    fn findings(&self, body: &Body<'_>) -> Vec<Finding> {
        let mut by_cell = FxHashMap::<Cell, Vec<Operation>>::default();
        body.operations.iter().for_each(|operation| by_cell.entry(operation.cell).or_default().push(*operation));
        let is_promising = |first: &&Operation| match first.action {
            Action::Read => by_cell[&first.cell].len() > 1,
            Action::Update(Update::Offers) => body.unit().insts[first.inst].target.is_none(),
            Action::Update(Update::Compares) => by_cell.len() > 1,
            Action::Update(_) | Action::Modify => false,
        };
        let (mut findings, watches) = (Vec::new(), MAX_WATCHED_INSTS / body.unit().insts.len().max(1));
        for first in body.operations.iter().filter(is_promising).take(watches.clamp(2, MAX_WATCHES)) {
            match first.action {
                Action::Read => findings.extend(body.stale_uses(first, &by_cell[&first.cell])),
                Action::Update(Update::Offers) => findings.extend(body.ignored_offer(first)),
                _ => findings.extend(body.late_publication(first, &by_cell)),
            }
        }
        findings.sort_by_key(|finding| (finding.fault, finding.act, std::cmp::Reverse(finding.check)));
        let (mut seen, mut acts) = (FxHashSet::default(), FxHashSet::default());
        findings.retain(|finding| acts.insert(finding.act));
        findings
            .retain(|finding| seen.insert(finding.cell) && !last_field(&finding.cell.path).is_some_and(self.has_race));
        findings.retain(|finding| {
            (finding.fault == Fault::PublishesLate || !body.is_claimed(finding)) && body.is_exposed(finding.cell)
        });
        findings
    }
}

impl Body<'_> {
    fn stale_uses(&self, read: &Operation, same_cell: &[Operation]) -> Vec<Finding> {
        let is_cleared =
            last_field(&read.cell.path).is_some_and(|field| self.world.stores().of(field).cleared.is_some());
        let may_vanish = is_cleared && read.is_atomic && !read.cell.is_inside && self.is_compared_with_null(read.inst);
        let is_act = |act: &&Operation| match act.action {
            Action::Read => may_vanish && self.is_dereferenced(act.inst),
            Action::Modify => !self.is_tested(act.inst),
            Action::Update(update) => update == Update::Overwrites,
        };
        let later = &same_cell[same_cell.partition_point(|it| it.inst <= read.inst)..];
        let mut acts = later.iter().take(MAX_ACTS).filter(is_act).peekable();
        let Some(value) = self.unit().insts[read.inst].target.filter(|_| acts.peek().is_some()) else {
            return Vec::new();
        };
        let watch = Watch::new(self, read, &[value]);
        let finding = |act: &Operation| {
            Some(Finding { fault: self.fault(&watch, read, act)?, cell: read.cell, check: read.inst, act: act.inst })
        };
        acts.filter_map(finding).collect()
    }

    fn fault(&self, watch: &Watch<'_>, read: &Operation, act: &Operation) -> Option<Fault> {
        let seen = watch.unprotected_at(act.inst)?;
        let carries = |local: Option<Local>| local.is_some_and(|local| seen.carries(local));
        if read.key.zip(act.key).is_some_and(|(read, act)| !self.is_same_value(read, act)) && !carries(act.key) {
            return None;
        }
        // Whoever passes an object in may well own it, and its setters say nothing of threads.
        let is_setter = matches!(self.unit().insts[act.inst].op, Op::Call(_))
            && !act.cell.is_inside
            && act.action != Action::Modify;
        let stores_object = act.value.is_some_and(|value| self.unit().locals[value].ty.is_reference());
        if is_setter && stores_object && matches!(act.cell.path.root, Root::Local(_)) {
            return None;
        }
        // `remove(key, seen)` does nothing unless what was seen is still there.
        let is_seen = |value| seen.carries(value) && !seen.has_fed(value);
        if act.action == Action::Modify && act.key != act.value && act.value.is_some_and(is_seen) && self.asks(act.inst)
        {
            return None;
        }
        if act.action == Action::Read {
            watch.decision(act.inst)?;
            return self.clearing_between(read.cell, read.inst, act.inst).map(|_| Fault::ReadsAgain);
        }
        if act.action != Action::Modify && act.value.is_some_and(|value| seen.has_fed(value)) {
            return Some(Fault::Feeds);
        }
        watch.decision(act.inst).filter(|decision| self.matters(decision, read, act)).map(|_| Fault::Decides)
    }

    fn ignored_offer(&self, offer: &Operation) -> Option<Finding> {
        let (unit, value) = (self.unit(), offer.value.filter(|_| offer.is_atomic)?);
        if !self.has_state(self.paths.source(value)) && !self.has_state(value) {
            return None;
        }
        let variable = if let Some(&Op::Copy(variable)) = unit.definition(value) { variable } else { value };
        let watch = Watch::new(self, offer, &[value, variable]);
        let is_it =
            |local: Local| local == variable || matches!(unit.definition(local), Some(&Op::Copy(it)) if it == variable);
        let is_used = watch.any_point(|point, seen| {
            let used = match point {
                Point::Inst(inst) => self.dereferenced_by(inst),
                Point::End(block) => match unit.blocks[block].terminator {
                    Terminator::Return(result) => result,
                    _ => None,
                },
            };
            used.is_some_and(|local| is_it(local) && seen.carries(local))
        });
        is_used.then_some(Finding { fault: Fault::IgnoresOffer, cell: offer.cell, check: offer.inst, act: offer.inst })
    }

    fn late_publication(&self, claim: &Operation, by_cell: &FxHashMap<Cell, Vec<Operation>>) -> Option<Finding> {
        let is_candidate = |it: &&Operation| {
            it.inst > claim.inst
                && it.cell != claim.cell
                && it.is_atomic
                && it.action == Action::Update(Update::Overwrites)
        };
        let is_answer =
            |it: &&Operation| it.action == Action::Read && self.is_returned(it.inst) && !self.is_tested(it.inst);
        let reads = |write: &Operation| by_cell[&write.cell].iter().take(MAX_ACTS).filter(is_answer);
        let writes = self.operations.iter().filter(is_candidate).take(MAX_ACTS);
        let mut writes = writes.filter(|write| reads(write).next().is_some()).peekable();
        writes.peek()?;
        let watch = Watch::new(self, claim, &[self.unit().insts[claim.inst].target?]);
        let write = writes.find(|write| {
            let decision = watch.unprotected_at(write.inst).and_then(|_| watch.decision(write.inst));
            decision.is_some_and(|it| reads(write).any(|read| it.avoiding.contains(&self.unit().block_of(read.inst))))
        })?;
        Some(Finding { fault: Fault::PublishesLate, cell: write.cell, check: claim.inst, act: write.inst })
    }
}
