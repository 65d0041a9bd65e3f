//! The steps that read and write fields and array elements.

use prfjc_ir::{InstId, Local, Place};
use prfjc_resolve::{FieldId, Type};

use super::Stepper;
use crate::{
    Atomicity::{self, Atomic, Compound, Mover},
    Truth,
    step::{Change, Condition, Outcome},
};

/// An unprotected `long` or `double` may be accessed in two halves (JLS 17.7).
fn unprotected(ty: Option<Type>) -> Atomicity {
    if matches!(ty, Some(Type::LONG | Type::DOUBLE)) { Compound } else { Atomic }
}

impl Stepper<'_> {
    /// `None` for the read of a final field.
    pub(super) fn access(&self, inst: InstId, place: Place, is_write: bool) -> Option<Outcome> {
        let program = self.flow.program;
        let (is_safe, otherwise) = match place {
            Place::Element { array, .. } => {
                (self.protects(inst, array, is_write), unprotected(program.element_type(self.unit.locals[array].ty)))
            }
            Place::Field { field, .. } | Place::Static(field) => {
                if self.flow.ghosts.field(field).unstable {
                    return Some(Outcome::pure(Mover));
                }
                if program[field].is_final() && !is_write {
                    return None;
                }
                let ty = (!program[field].is_volatile()).then(|| program.field_type(field));
                (self.is_safe(inst, place, field, is_write), unprotected(ty))
            }
        };
        let mut outcome = Outcome::pure(is_safe.choose(Mover.into(), otherwise.into()));
        if is_write {
            outcome.add(place.holder().map_or(Change::Shared, |holder| self.change_to(inst, holder)));
        }
        Some(outcome)
    }

    /// Whether no other thread can access the field in a way that conflicts.
    fn is_safe(&self, inst: InstId, place: Place, field: FieldId, is_write: bool) -> Truth<Condition> {
        let (spec, is_proved) = (self.flow.ghosts.field(field), self.flow.unit_is_proved(self.function.unit));
        if place.holder().map_or_else(|| self.initializes(field), |holder| self.is_unshared(inst, holder)) {
            return Truth::Is(true);
        }
        if !spec.guards.is_empty() {
            return if is_proved {
                Truth::Is(true)
            } else {
                self.holds_guards(inst, place, spec.guards.iter(), is_write)
            };
        }
        // Others read it with no lock, so a write is seen at once.
        if !spec.write_guards.is_empty() && !is_write {
            return self.holds_guards(inst, place, spec.write_guards.iter(), false);
        }
        if !spec.write_guards.is_empty() || spec.has_invalid_guard || self.flow.program[field].is_volatile() {
            return Truth::Is(false);
        }
        place.holder().map_or(Truth::Is(is_proved), |holder| self.protects(inst, holder, is_write))
    }

    /// Any number of accesses to the state of one object.
    pub(super) fn touch(&self, inst: InstId, object: Local, is_write: bool) -> Outcome {
        let mut outcome = Outcome::pure(self.protects(inst, object, is_write).choose(Mover.into(), Compound.into()));
        if is_write {
            outcome.add(self.change_to(inst, object));
        }
        outcome
    }
}
