//! Owners that do not agree.

use prfjc_diagnostics::{Code, Diagnostic};
use prfjc_ir::{FunctionKind, FunctionRef};
use prfjc_resolve::Generic;

use super::Wording;
use crate::{
    declared::Origin,
    infer::{Destination, Fault},
    ty::{Owner, Ty},
};

impl Wording<'_> {
    pub(super) fn fault(&self, fault: &Fault) -> Diagnostic {
        let names = &self.names;
        match *fault {
            Fault::Mismatch { value, ref found, ref expected, place, .. } => {
                let (found_name, expected_name) = (names.ty_of(found, value), names.ty_of(expected, value));
                let value = value.map_or_else(|| "this object".to_owned(), |value| names.value(value));
                let message =
                    format!("{value} has the type `{found_name}`, but {} `{expected_name}`", self.destination(place));
                let error = Diagnostic::error(Code::OwnerMismatch, self.at, message)
                    .with_label(self.difference(found, expected));
                self.with_source(
                    error.with_note("an object keeps its owner for life, since the owner says which lock protects it"),
                    found,
                    place,
                )
            }
            Fault::Outlives { variable, owner, .. } => {
                let root = names.owner(owner);
                let message = match variable {
                    Some(variable) => {
                        format!("{} lasts longer than `{root}`, which owns what it holds", names.value(variable))
                    }
                    None => format!("the result is owned by `{root}`, which callers cannot name"),
                };
                Diagnostic::error(Code::OwnerMismatch, self.at, message)
                    .with_note(format!(
                        "out there `{root}` means another object, or none, so its lock could not be taken"
                    ))
                    .with_help("keep the owner in place of its part, or copy the part")
            }
            Fault::Unlisted { variable, .. } => {
                let variable = names.value(variable);
                Diagnostic::error(
                    Code::ThreadEscape,
                    self.at,
                    format!("{variable} is used in a `fork` that does not list it"),
                )
                .with_note("the new thread gets a copy of each local in the parentheses, and no other")
                .with_help(format!("add {variable} to the list"))
            }
            Fault::UncheckedCast { ref to, .. } => Diagnostic::warning(
                Code::UncheckedCast,
                self.at,
                format!("the owners in `{}` cannot be checked by this cast", names.ty(to)),
            )
            .with_note("owners are erased, so only the first one carries over from the value's type")
            .with_help("keep the precise type, or use a wildcard for the type argument"),
        }
    }

    /// The first owners that differ, in plain words.
    fn difference(&self, found: &Ty, expected: &Ty) -> String {
        let (mut first, mut is_outermost) = (None, true);
        self.roots.declared.zip(found, expected, &mut |found, expected| {
            let [one, other] = [found, expected].map(|owner| self.protection(owner));
            let subject = if std::mem::take(&mut is_outermost) { "it" } else { "what it holds" };
            if one != other && found != Owner::Stateless && expected != Owner::Stateless {
                first.get_or_insert(format!("{subject} is {one}, not {other}"));
            }
        });
        first.unwrap_or_else(|| "its owner is another".to_owned())
    }

    fn protection(&self, owner: Owner) -> String {
        match owner {
            Owner::Itself => "protected by its own lock".to_owned(),
            Owner::ThisThread => "thread-local".to_owned(),
            Owner::Unique | Owner::Handed(_) => "unique".to_owned(),
            Owner::Readonly => "read-only".to_owned(),
            Owner::Within(_) if self.roots.chain_above(owner).end == Owner::ThisThread => "thread-local".to_owned(),
            Owner::Param(atom)
                if self.roots.declared.is_implicit(atom)
                    && matches!(atom.declarer(self.roots.declared.program), Generic::Method(_)) =>
            {
                format!("owned as the caller chooses (`{}`)", self.names.owner(owner))
            }
            _ => format!("owned by `{}`", self.names.owner(owner)),
        }
    }

    fn destination(&self, place: Destination) -> String {
        let (names, program) = (&self.names, self.roots.declared.program);
        match place {
            Destination::Variable(local) if self.roots.paths.unit.locals[local].variable().is_some() => {
                format!("{} holds", names.value(local))
            }
            Destination::Variable(_) => "the other branch gives".to_owned(),
            Destination::Field(field) => format!("`{}` holds", names.field(field)),
            Destination::Element => "the array holds".to_owned(),
            Destination::Param(method, _) | Destination::Receiver(method) => {
                format!("`{}` takes", names.method(method))
            }
            Destination::Result => "the result is".to_owned(),
            Destination::Overridden(base) => format!("`{}`, which it overrides, has", names.method(base)),
            Destination::Thrown => "what is thrown is".to_owned(),
            Destination::Cast => "the cast names".to_owned(),
            Destination::Bound(variable) => format!("`{}` is bounded by", program.text(program[variable].name)),
            Destination::Creation => "what it is made from asks for".to_owned(),
        }
    }

    /// Points to the declaration whose owners would have to change.
    fn with_source(&self, error: Diagnostic, found: &Ty, place: Destination) -> Diagnostic {
        let (declared, program) = (self.roots.declared, self.roots.declared.program);
        let member = declared.member_around(FunctionRef { unit: self.roots.paths.id, function: self.site.function });
        let inherited = match declared.code[member].kind {
            FunctionKind::Method(method)
                if matches!(found.first(), Owner::Param(_)) || matches!(place, Destination::Result) =>
            {
                if let Origin::Base(base) = declared.origin(method) {
                    Some(base)
                } else {
                    None
                }
            }
            _ => None,
        };
        let (at, is_default) = match place {
            Destination::Field(field) => (program.field_location(field), declared.ghosts.field(field).ty.is_blank()),
            Destination::Param(method, index) => (
                program.method_location(method),
                declared.ghosts.method(method).param(index).is_none_or(|it| it.ty.is_blank()),
            ),
            _ => (None, false),
        };
        let remark =
            if is_default { "no owner is written here, so it is inferred" } else { "that owner is written here" };
        let error = at.into_iter().fold(error, |error, at| error.with_related(at, remark));
        error.with_help(match inherited {
            Some(base) => format!(
                "this method has the owners of `{}`, which it overrides: write them there, or work on a copy",
                self.names.method(base)
            ),
            None if matches!(found.first(), Owner::Unique) => "move it with `--` to give it a new owner".to_owned(),
            None => "write the same owner on both types, or pass a copy".to_owned(),
        })
    }
}
