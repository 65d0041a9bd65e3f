//! Objects that get where they must not: to another thread, into a second reference, or past their move.

use prfjc_diagnostics::Diagnostic;

use super::Wording;
use crate::{problem::Kind, ty::Owner};

impl Wording<'_> {
    pub(super) fn sharing(&self, error: &dyn Fn(String) -> Diagnostic, kind: &Kind) -> Diagnostic {
        let (names, unit) = (&self.names, self.roots.paths.unit);
        match *kind {
            Kind::Shared { ref ty, captured, cause, is_part_of_unique } => {
                let object = captured
                    .map_or_else(|| format!("an object of the type `{}`", names.ty(ty)), |local| names.value(local));
                let diagnostic = match is_part_of_unique {
                    true => error(format!("{object} is part of a unique object, and cannot be kept apart from it"))
                        .with_help("move the whole object with `--`, and take the part out afterwards"),
                    false if ty.first() == Owner::ThisThread => {
                        self.thread_local(error(format!("{object} is thread-local, but can reach another thread")), ty)
                    }
                    false => self.thread_local(
                        error(format!("{object} refers to thread-local state, but can reach another thread")),
                        ty,
                    ),
                };
                let diagnostic = if captured.is_some() {
                    diagnostic.with_label(format!("its type is `{}`", names.ty_of(ty, captured)))
                } else {
                    diagnostic
                };
                cause
                    .into_iter()
                    .fold(diagnostic, |diagnostic, cause| diagnostic.with_related(cause, "it gets there from here"))
            }
            Kind::SharedByOverride { base } => error(format!(
                "a parameter can reach another thread, of which the callers of `{}` know nothing",
                names.method(base)
            ))
            .with_note("they may pass a thread-local object")
            .with_help("copy what the other thread needs into an object of your own"),
            Kind::LeakyConstructor { constructor, owner } => error(format!(
                "`{}` lets `this` escape, so its object cannot be `{}`",
                names.method(constructor),
                names.owner(owner)
            ))
            .with_help("publish the object after its constructor has returned"),
            Kind::FinalAfterEscape { field, escape } => {
                error(format!("the final field `{}` is assigned after `this` may have escaped", names.field(field)))
                    .with_related(escape, "`this` may escape here")
                    .with_note("final fields are read with no lock, so another thread could see this one unset")
                    .with_help("assign all final fields first")
            }
            Kind::Copied { value, by } => {
                let value = names.value(value);
                let diagnostic = error(format!("{value} is unique, and this makes a second reference to it"));
                let diagnostic = by
                    .into_iter()
                    .fold(diagnostic, |it, by| it.with_label(format!("`{}` may keep it", names.method(by))));
                diagnostic
                    .with_help("move it with `--`, which leaves `null` behind, or lend it to a parameter marked `!e`")
            }
            Kind::LeftBehind { place } => {
                error(format!("{} still refers to the object after this move", self.place(place)))
                    .with_note("a move in a comment changes no code, so it leaves no `null` behind")
                    .with_help("assign it in the next statement")
            }
            Kind::UsedAfterMove { value, moved, at } => {
                let (value, moved) = (names.value(value), names.value(moved));
                let message = if value == moved {
                    format!("{value} is used after it may have moved")
                } else {
                    format!("{value} belongs to {moved}, which may have moved")
                };
                let diagnostic = error(message).with_help("use it before the move, or assign it again first");
                match unit.location(at) {
                    at if at == self.at => diagnostic.with_label("this can run more than once"),
                    at => diagnostic.with_related(at, "it moves here"),
                }
            }
            Kind::MovedWhileLent { value, at } => {
                error(format!("{} may be moved away while it is in use", names.value(value)))
                    .with_related(unit.location(at), "it is borrowed from its field here")
                    .with_help("move it into a local with `--` first, and put it back afterwards")
            }
            Kind::PartsLeak { value, method } => {
                error(format!("`{}` may keep a part of the unique {}", names.method(method), names.value(value)))
                    .with_help("move the object with `--` in place of lending it")
            }
            Kind::Escapes { param, promise } => {
                error(format!("{} escapes, though `{}` only borrows it", names.value(param), names.method(promise)))
                    .with_note(
                        "`!e` promises that neither it nor what it owns gets into a field, a result or another thread",
                    )
                    .with_help("keep a copy in its place, or drop the `!e`")
            }
            Kind::FrozenFunction { value } => {
                error(format!("{} cannot become read-only as a function", names.value(value)))
                    .with_note("its class is not known here, and may write itself when it runs")
                    .with_help("keep it under its own class until it is moved, or leave it `unique`")
            }
            Kind::OwnerAsMonitor { value } => {
                error(format!("{} owns another argument, which its monitor does not protect", names.value(value)))
                    .with_note("the parameter's type hides that it is a `Lock` or a thread")
                    .with_help("give the parameter the argument's own type")
            }
            Kind::ThreadAsTask { value } => error(format!(
                "{} is a thread with state of its own, and cannot be used through this interface",
                names.value(value)
            ))
            .with_note("once it is started it uses that state with no lock, which the interface does not show")
            .with_help("implement `Runnable` in place of extending `Thread`, or make its methods `synchronized`"),
            Kind::Unprotected { .. } | Kind::Written { .. } | Kind::OffMainThread { .. } | Kind::Bound { .. } => {
                unreachable!("these have their own wording")
            }
        }
    }

    fn thread_local(&self, diagnostic: Diagnostic, ty: &crate::ty::Ty) -> Diagnostic {
        let fixed = ty.class().filter(|&class| self.roots.declared.is_fixed_to(class, Owner::ThisThread));
        let note = fixed.map_or_else(
            || "its own thread uses what `thisThread` owns with no lock".to_owned(),
            |it| self.names.why_fixed(it),
        );
        diagnostic.with_note(note).with_help(
            "give it the owner `self` and lock it in both threads, or make it `unique` and move it with `--`",
        )
    }
}
