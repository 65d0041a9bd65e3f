//! Reads and writes of guarded fields, and writes to immutable objects.

use prfjc_diagnostics::{AssumptionKind, Code, Diagnostic};
use prfjc_flow::dataflow::Point;
use prfjc_ghost::{Level, LockName, LockRole, Root};
use prfjc_ir::{InstId, Local, Op, Path, Place};
use prfjc_resolve::{ClassId, FieldId};

use super::{Checker, Findings, need::Need};
use crate::{Declared, Since, entry::Entry};

impl Checker<'_> {
    /// Says whether it is a field whose object may be guarded too.
    pub(super) fn check_access(&self, inst: InstId, place: Place, is_write: bool, found: &mut Findings) -> bool {
        let Some(field) = place.field() else { return false };
        let spec = self.locksets.flow.ghosts.field(field);
        if is_write && !spec.unstable {
            self.check_immutable(inst, place, field, found);
        }
        let write_guards = spec.write_guards.iter().filter(|_| is_write);
        for guard in spec.guards.iter().chain(write_guards).filter(|_| !spec.unstable) {
            self.check_guard(inst, place, guard, is_write, found);
        }
        !spec.guards.is_empty() || !spec.element_guards.is_empty()
    }

    fn check_guard(&self, inst: InstId, place: Place, guard: &LockName, is_write: bool, found: &mut Findings) {
        let (Some(field), Some(need)) = (place.field(), self.guard_need(inst, place, guard)) else { return };
        let (need, here) = (Self::in_mode(need, is_write), self.state_at(inst));
        if matches!(self.supplier(&need, &here), Some(held) if matches!(held.since, Since::Optimistic(_))) {
            let message = || format!("`{}` is read optimistically", self.locksets.member_name(field));
            self.assume(inst, AssumptionKind::BenignRace, message, found);
        }
        if self.is_met(&need, &here) || self.is_unpublished(place, &need, &here) || self.is_read_to_lock(inst, &need) {
            return;
        }
        let access =
            format!("{} `{}`", if is_write { "write to" } else { "read of" }, self.locksets.member_name(field));
        found.diagnostics.push(self.unprotected(inst, &access, field, guard, &need, &here));
    }

    /// `None` if the guard is for the owner rules.
    pub(super) fn guard_need(&self, inst: InstId, place: Place, guard: &LockName) -> Option<Need> {
        let (locksets, declaring) = (self.locksets, self.program[place.field()?].class);
        let rename = |path: &Declared| self.on_holder(inst, place, declaring, path);
        let ty = locksets.flow.path_type(&guard.path, |_| {
            rename(&guard.path).map_or(self.program.known.object, |path| self.paths().type_of(&path))
        });
        let is_mine = locksets.checks_guard(locksets.flow.code[self.function].class, &guard.path);
        is_mine.then(|| self.need(guard.path, ty, locksets.hold_of(ty), rename))
    }

    /// A path of a member of `declaring`, for the object that holds `place`.
    pub(super) fn on_holder(&self, inst: InstId, place: Place, declaring: ClassId, path: &Declared) -> Option<Path> {
        let paths = self.paths();
        let Some(holder) = place.holder() else { return paths.resolve(self.id(), path) };
        paths.on_object(inst, paths.spelling(holder), declaring, path).or_else(|| match path.root {
            Root::Owner(param) => self.written_lock(inst, holder, param),
            _ => None,
        })
    }

    pub(super) fn unprotected(
        &self,
        inst: InstId,
        access: &str,
        field: FieldId,
        guard: &LockName,
        need: &Need,
        here: &Entry,
    ) -> Diagnostic {
        let message = format!("{access} without {}", self.describe_need(need));
        let mut error = Diagnostic::error(Code::UnprotectedAccess, self.paths().unit.location(inst), message)
            .with_symbol(self.program.field_name(field));
        let lock = self.locksets.item_name(self.program[field].class, &guard.path);
        let reason = format!("`{}` is guarded by `{lock}`", self.program.text(self.program[field].name));
        error = match guard.location {
            Some(location) => error.with_related(location, reason),
            None => error.with_note(format!("{reason}, as its library declares")),
        };
        self.explain(error, inst, need, here)
    }

    /// Whether the field belongs to an object or class that is still being made.
    pub(super) fn is_unpublished(&self, place: Place, need: &Need, here: &Entry) -> bool {
        self.is_being_made(place, here)
            || need.lock.is_some_and(|lock| !self.is_proved && here.excuses(self.locksets, &lock.path))
    }

    fn is_being_made(&self, place: Place, here: &Entry) -> bool {
        match place {
            Place::Static(field) => here.initializes == Some(self.program[field].class),
            _ => place
                .holder()
                .zip(here.constructs)
                .is_some_and(|(holder, class)| self.paths().spelling(holder).as_root() == Some(Root::This(class))),
        }
    }

    /// A guarded field may be read in order to lock its object: for nothing else, unless that is its own guard.
    pub(super) fn is_read_to_lock(&self, inst: InstId, need: &Need) -> bool {
        let paths = self.paths();
        let Some(value) = paths.unit.insts[inst].target else { return false };
        let (mut locks, mut does_more) = (false, false);
        let mut values = vec![value];
        while let Some(value) = values.pop() {
            for &user in paths.users(value) {
                match self.copy_at(user, value) {
                    Some(copy) => values.push(copy),
                    None if self.locks_at(user) => locks = true,
                    None => does_more = true,
                }
            }
        }
        locks && (!does_more || need.lock.is_some_and(|lock| lock.path == paths.spelling(value)))
    }

    pub(super) fn copy_at(&self, user: Point, value: Local) -> Option<Local> {
        let (paths, Point::Inst(inst)) = (self.paths(), user) else { return None };
        paths.unit.insts[inst].target.filter(|&copy| copy != value && paths.source(copy) == paths.source(value))
    }

    fn locks_at(&self, user: Point) -> bool {
        let Point::Inst(inst) = user else { return false };
        match &self.paths().unit.insts[inst].op {
            Op::MonitorEnter(_) | Op::MonitorExit(_) => true,
            op => op
                .call()
                .and_then(|call| self.locksets.role(call.method))
                .is_some_and(|it| it != LockRole::CalledLocked),
        }
    }

    fn check_immutable(&self, inst: InstId, place: Place, field: FieldId, found: &mut Findings) {
        let (program, class) = (self.program, self.program[field].class);
        let spec = self.locksets.flow.ghosts.class(class);
        if !spec.immutable || spec.level == Level::Stubbed || program[field].is_static() || program[field].is_final() {
            return;
        }
        if self.is_being_made(place, &self.state_at(inst)) || self.is_excused_from_immutable(field) {
            return;
        }
        let message =
            format!("write to `{}` after the immutable object is constructed", self.locksets.member_name(field));
        let mut error = Diagnostic::error(Code::ReadonlyWrite, self.paths().unit.location(inst), message)
            .with_label("other threads may read this field with no lock")
            .with_symbol(program.field_name(field))
            .with_help("assign it in a constructor; if it only caches a value, annotate it with `@LazyInit`");
        if let Some(location) = program.class_location(class) {
            error = error.with_related(location, format!("`{}` is `@Immutable`", program.short_class_name(class)));
        }
        found.diagnostics.push(error);
    }

    /// Error Prone's check of that name is silenced at the field or its class, not at the write.
    fn is_excused_from_immutable(&self, field: FieldId) -> bool {
        let program = self.program;
        let annotations =
            program.field_annotations(field).into_iter().chain(program.class_annotations(program[field].class));
        let mut suppressions = annotations.filter(|annotation| program.text(annotation.name) == "SuppressWarnings");
        !self.is_proved && suppressions.any(|it| it.value().iter().any(|key| key.text == "Immutable"))
    }
}
