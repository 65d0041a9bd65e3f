//! Locks whose expression may give another object the next time.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::{LockName, Path, Root, Step};
use prfjc_ir::InstId;
use prfjc_resolve::{ClassId, FieldId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Findings, severity};
use crate::{Lock, Locksets, guards::all_guards};

const WHY: &str = "if the field is assigned, two threads can each hold \"the\" lock at the same time";
/// How many of the places that take one lock a message shows.
const MAX_SITES: usize = 3;

/// The object in a field that is not final is locked.
#[derive(Debug)]
pub(super) struct LockedField {
    field: FieldId,
    location: Location,
    symbol: String,
    is_proved: bool,
}

/// The last field on the path that is not final.
fn mutable_field<V: Copy>(locksets: &Locksets<'_>, path: &Path<V>) -> Option<FieldId> {
    let root = if let Root::Static(field) = path.root { Some(field) } else { None };
    let steps = path.steps().filter_map(|step| if let Step::Field(field) = step { Some(field) } else { None });
    root.into_iter().chain(steps).filter(|&field| !locksets.flow.is_final(field)).last()
}

impl Checker<'_> {
    /// Whether it is final, but for the calls that guards name, which count as final.
    pub(super) fn is_firm(&self, path: &prfjc_ir::Path) -> bool {
        let is_guard = || self.locksets.is_a_guard(path, None);
        match path.split_last() {
            Some((before, Step::Field(field))) => self.locksets.flow.is_final(field) && self.is_firm(&before),
            Some((before, step)) => (is_guard() || self.locksets.role_of_step(step).is_some()) && self.is_firm(&before),
            None => self.paths().is_final(path) || matches!(path.root, Root::StaticCall(_)) && is_guard(),
        }
    }

    /// Plain code may pick one of many locks by a variable, an index or a call. It is warned of a field that holds the
    /// lock itself, which one thread may replace under another.
    pub(super) fn check_final(&self, inst: InstId, lock: &Lock, found: &mut Findings) {
        if self.is_firm(&lock.path) {
            return;
        }
        let location = self.paths().unit.location(inst);
        match mutable_field(self.locksets, &lock.path) {
            Some(field) => found.locked_fields.push(LockedField {
                field,
                location,
                symbol: self.symbol(),
                is_proved: self.is_proved,
            }),
            None if self.is_proved || self.is_reassigned_while_held(inst, lock) => {
                let message = format!("the lock `{}` is not a final expression", self.name(&lock.path));
                let error = Diagnostic::new(severity(self.is_proved), Code::NonFinalLock, location, message)
                    .with_label("this may be another object each time")
                    .with_symbol(self.symbol())
                    .with_help("keep the object in a final variable, and use that both to lock and to access it");
                found.diagnostics.push(error);
            }
            None => {}
        }
    }

    /// Inside `synchronized (v)`, after which `v` still counts as the lock that is held.
    fn is_reassigned_while_held(&self, inst: InstId, lock: &Lock) -> bool {
        let (unit, Root::Local(variable)) = (self.paths().unit, lock.path.root) else { return false };
        let is_inside = |it| {
            self.locksets.taken(self.function.unit, it).iter().any(|held| held.since.inst() == Some(self.at(inst)))
        };
        !lock.kind.is_explicit()
            && unit.locals[variable].is_mutable()
            && unit.insts_of(self.id()).any(|it| unit.insts[it].target == Some(variable) && is_inside(it))
    }
}

/// A guard is reported where it is written, with the places that take it. Any other field is reported at each such
/// place in proved code, and once in plain code.
pub(super) fn check_fields(locksets: &Locksets<'_>, found: &mut Findings) {
    let sites = std::mem::take(&mut found.locked_fields);
    let mut by_field: FxHashMap<FieldId, Vec<&LockedField>> = FxHashMap::default();
    sites.iter().for_each(|site| by_field.entry(site.field).or_default().push(site));
    let mut reported = FxHashSet::default();
    for class in locksets.flow.program.source_classes() {
        for (name, symbol) in named_locks(locksets, class) {
            let (Some(field), Some(location)) = (mutable_field(locksets, &name.path), name.location) else { continue };
            let is_proved = locksets.flow.is_proved(class);
            let own = LockedField { field, location, symbol: symbol(), is_proved };
            reported.insert((field, is_proved));
            found.diagnostics.push(report(locksets, &own, by_field.get(&field).map_or(&[], |sites| sites)));
        }
    }
    for site in &sites {
        if !reported.contains(&(site.field, true)) && (site.is_proved || reported.insert((site.field, false))) {
            found.diagnostics.push(report(locksets, site, if site.is_proved { &[] } else { &by_field[&site.field] }));
        }
    }
}

type Symbol<'a> = Box<dyn Fn() -> String + 'a>;

/// The locks that the guards of a class name, and in proved code its clauses.
fn named_locks<'a>(locksets: &'a Locksets<'_>, class: ClassId) -> impl Iterator<Item = (&'a LockName, Symbol<'a>)> {
    let (flow, program) = (locksets.flow, locksets.flow.program);
    let guards = program.fields(class).iter().flat_map(move |&field| {
        all_guards(flow.ghosts.field(field))
            .map(move |name| (name, Box::new(move || program.field_name(field)) as Symbol<'a>))
    });
    let clauses = program.methods(class).iter().filter(move |_| flow.is_proved(class)).flat_map(move |&method| {
        let spec = flow.ghosts.method(method);
        let names = spec.requires.iter().flatten().chain(&spec.acquires).chain(&spec.releases);
        names.map(move |name| (name, Box::new(move || program.method_name(method)) as Symbol<'a>))
    });
    guards.chain(clauses)
}

fn report(locksets: &Locksets<'_>, own: &LockedField, sites: &[&LockedField]) -> Diagnostic {
    let (program, name) = (locksets.flow.program, locksets.member_name(own.field));
    let message = format!("the lock is reached through `{name}`, which is not final");
    let mut error = Diagnostic::new(severity(own.is_proved), Code::NonFinalLock, own.location, message)
        .with_label("this may be another object each time")
        .with_symbol(own.symbol.clone())
        .with_note(WHY)
        .with_help(format!(
            "declare `{}` final, or lock a separate final object",
            program.text(program[own.field].name)
        ));
    if let Some(location) = program.field_location(own.field) {
        error = error.with_related(location, "declared here");
    }
    let others = sites.iter().filter(|site| site.location != own.location).take(MAX_SITES);
    others.fold(error, |error, site| error.with_related(site.location, "it is taken here"))
}
