//! What a guard means for the collection or array in its field: it is used under the lock, and stays there.

use prfjc_diagnostics::{Code, Diagnostic};
use prfjc_flow::dataflow::{self, Point};
use prfjc_ghost::LockName;
use prfjc_ir::{FunctionRef, InstId, Local, Op, Place, Terminator};
use prfjc_resolve::FieldId;

use super::{
    Checker, Findings,
    aliases::{AliasAnalysis, Aliases},
    need::Need,
};
use crate::Since;

/// A read of a field whose object is guarded.
struct Origin<'a> {
    inst: InstId,
    place: Place,
    field: FieldId,
    guard: &'a LockName,
    need: Need,
    /// The guard is `elems_guarded_by`, so that the field itself is free.
    is_of_elements: bool,
}

impl<'a> Checker<'a> {
    /// In proved code a guard owns its field's object, which the owner rules follow.
    pub(super) fn check_aliases(&self, found: &mut Findings) {
        let paths = self.paths();
        let origins: Vec<Origin<'a>> = paths.unit.insts_of(self.id()).flat_map(|inst| self.origins_at(inst)).collect();
        if origins.is_empty() {
            return;
        }
        let analysis =
            AliasAnalysis { locksets: self.locksets, paths, origins: origins.iter().map(|it| it.inst).collect() };
        let mut escaped: Vec<InstId> = Vec::new();
        dataflow::solve(paths.unit, self.id(), &analysis, Aliases::default()).visit(|point, aliases| {
            for origin in &origins {
                for finding in self.check_point(point, origin, aliases) {
                    let is_escape = finding.code == Code::GuardEscape;
                    if !is_escape || !self.is_proved && !escaped.contains(&origin.inst) {
                        escaped.extend(is_escape.then_some(origin.inst));
                        found.diagnostics.push(finding);
                    }
                }
            }
        });
    }

    fn origins_at(&self, inst: InstId) -> Vec<Origin<'a>> {
        let (locksets, Op::Read(place)) = (self.locksets, &self.paths().unit.insts[inst].op) else { return Vec::new() };
        let Some((field, spec)) = place.field().map(|field| (field, locksets.flow.ghosts.field(field))) else {
            return Vec::new();
        };
        let own = spec.guards.iter().filter(|_| !self.is_proved).map(|guard| (guard, false));
        let origin = |(guard, is_of_elements): (&'a LockName, bool)| {
            let (need, here) = (Self::in_mode(self.guard_need(inst, *place, guard)?, false), self.state_at(inst));
            let is_own_guard = need.lock.is_some_and(|it| {
                Some(it.path) == self.paths().unit.insts[inst].target.map(|it| self.paths().spelling(it))
            });
            // A read with no lock has been reported, unless it is to lock the object.
            let is_reported = !is_of_elements
                && self.supplier(&need, &here).is_none()
                && !(is_own_guard && self.is_read_to_lock(inst, &need));
            let is_followed = !is_reported
                && !self.is_unpublished(*place, &need, &here)
                && locksets.is_unsafe_container(self.program.field_type(field))
                && (is_of_elements || locksets.may_be_modified(field));
            is_followed.then_some(Origin { inst, place: *place, field, guard, need, is_of_elements })
        };
        own.chain(spec.element_guards.iter().map(|guard| (guard, true))).filter_map(origin).collect()
    }

    fn check_point(&self, point: Point, origin: &Origin<'_>, aliases: &Aliases) -> Vec<Diagnostic> {
        let (paths, is_alias) = (self.paths(), |local: &Local| aliases.origins_of(*local).any(|it| it == origin.inst));
        match point {
            Point::Inst(inst) => match paths.unit.insts[inst].op {
                Op::Closure { function, .. } | Op::Fork { function, .. } => {
                    let captured = paths.captures(function).into_iter().map(|capture| capture.local).filter(is_alias);
                    captured.filter_map(|local| self.check_captured(inst, local, origin)).collect()
                }
                ref op => {
                    let class = op
                        .call()
                        .map(|call| self.program[call.method].class)
                        .filter(|&it| self.program[it].is_in_body());
                    let captured = class
                        .into_iter()
                        .flat_map(|class| paths.class_captures(class))
                        .map(|it| it.local)
                        .filter(is_alias);
                    let inside = captured.filter_map(|local| self.check_captured(inst, local, origin));
                    op.operands(paths.unit)
                        .filter(is_alias)
                        .filter_map(|local| self.check_use(inst, local, origin))
                        .chain(inside)
                        .collect()
                }
            },
            Point::End(block) => {
                let Terminator::Return(result) = paths.unit.blocks[block].terminator else { return Vec::new() };
                let stores = aliases.stores.iter().filter(|&&(it, _)| it == origin.inst).map(|&(_, at)| (at, "stored"));
                let returned =
                    result.filter(|it| is_alias(it) && !self.callers_hold(origin)).map(|_| (point, "returned"));
                stores
                    .chain(returned)
                    .map(|(at, how)| self.escape(at, origin, &format!("is {how}, and can be used without")))
                    .collect()
            }
        }
    }

    /// A helper that runs a lambda under the lock has released it by the time that it passes the result on.
    fn callers_hold(&self, origin: &Origin<'_>) -> bool {
        let is_outer = |since: Since| since.inst().is_none_or(|at| at.unit == self.function.unit);
        self.supplier(&origin.need, self.entry()).is_some_and(|held| is_outer(held.since))
    }

    fn check_captured(&self, creation: InstId, local: Local, origin: &Origin<'_>) -> Option<Diagnostic> {
        let paths = self.paths();
        let inside = paths.users(local).iter().filter_map(|&user| match user {
            Point::Inst(inst) if inst > creation && paths.unit.function_of(inst) != self.id() => Some(inst),
            _ => None,
        });
        inside.into_iter().find_map(|inst| {
            let function = FunctionRef { function: paths.unit.function_of(inst), ..self.function };
            Checker { function, entry: Default::default(), ..*self }.check_use(inst, local, origin)
        })
    }

    fn check_use(&self, inst: InstId, local: Local, origin: &Origin<'_>) -> Option<Diagnostic> {
        let handling = Some(self.locksets.handling(self.paths(), inst, local)).filter(|it| it.reads || it.writes)?;
        let (need, here) = (Self::in_mode(origin.need, handling.writes), self.state_at(inst));
        if self.is_met(&need, &here) || self.is_unpublished(origin.place, &need, &here) {
            return None;
        }
        if !origin.is_of_elements && !self.is_met(&origin.need, &here) {
            return Some(self.escape(Point::Inst(inst), origin, "is used after the release of"));
        }
        let contents = if origin.is_of_elements { "elements" } else { "contents" };
        let verb = if handling.writes { "write to" } else { "read of" };
        let access = format!("{verb} the {contents} of `{}`", self.locksets.member_name(origin.field));
        Some(self.unprotected(inst, &access, origin.field, origin.guard, &need, &here))
    }

    fn escape(&self, at: Point, origin: &Origin<'_>, what: &str) -> Diagnostic {
        let (unit, program) = (self.paths().unit, self.program);
        let lock = self.locksets.item_name(program[origin.field].class, &origin.guard.path);
        let is_array = program.element_type(program.field_type(origin.field)).is_some();
        let name = self.locksets.member_name(origin.field);
        let message =
            format!("the {} in `{name}` {what} its lock `{lock}`", if is_array { "array" } else { "collection" });
        let mut warning = Diagnostic::warning(Code::GuardEscape, at.location(unit), message)
            .with_label("this is the guarded object or a view of it, not a copy")
            .with_symbol(program.field_name(origin.field))
            .with_help("copy it while the lock is held, or put a new one in the field under the same lock");
        if !at.location(unit).span.contains(unit.insts[origin.inst].span) {
            warning = warning.with_related(unit.location(origin.inst), "it is read from the field here");
        }
        match origin.guard.location {
            Some(location) => warning.with_related(location, format!("other threads change it under `{lock}`")),
            None => warning,
        }
    }
}
