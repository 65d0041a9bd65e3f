//! Whether the objects in a slot need their users' lock, by the classes that are stored there.

use prfjc_resolve::{ClassId, Type};
use prfjc_syntax::ast::Flags;

use crate::{facts::Kind, origin::Slot, world::World};

/// Whether the objects in a slot need a lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Safety {
    /// An array, a field, or an object of this class.
    Unsafe(Option<ClassId>),
    /// Only an interface or an abstract class is known.
    Uncertain,
    /// Only walking it does.
    Synchronized,
}

impl World<'_> {
    /// `None` if all objects in the slot look after themselves.
    pub(super) fn safety_of(&self, slot: Slot) -> Option<Safety> {
        let (program, kinds) = (self.flow.program, &self.heap.of(slot).kinds);
        let unsafe_kind = |kind: &Kind| match *kind {
            Kind::Array => Some(Safety::Unsafe(None)),
            Kind::Class(class) => self.intents.needs_lock(self.flow, class).then_some(Safety::Unsafe(Some(class))),
            _ => None,
        };
        let is_safe_object =
            |kind: &Kind| matches!(*kind, Kind::Class(class) if self.flow.ghosts.class(class).thread_safe);
        if kinds.contains(&Kind::Synchronized) {
            return Some(Safety::Synchronized);
        }
        let declared = program.field_type(slot.field);
        let declared = if slot.is_deep { program.element_type(declared).unwrap_or(Type::ERROR) } else { declared };
        let is_concrete = |&class: &ClassId| {
            !program[class].is_interface()
                && self.intents.needs_lock(self.flow, class)
                && !program[class].flags.contains(Flags::ABSTRACT)
        };
        match kinds.iter().find_map(unsafe_kind) {
            Some(_) if kinds.iter().any(is_safe_object) => Some(Safety::Uncertain),
            Some(safety) => Some(safety),
            None if !kinds.is_empty() && !kinds.contains(&Kind::Unknown) => None,
            None if program.element_type(declared).is_some() => Some(Safety::Unsafe(None)),
            None => Some(
                program.class_of(declared).filter(is_concrete).map_or(Safety::Uncertain, |it| Safety::Unsafe(Some(it))),
            ),
        }
    }

    /// Whether an element of the static type `ty` can be one of the slot's unsafe objects.
    pub(super) fn may_hold(&self, slot: Slot, ty: Type) -> bool {
        let program = self.flow.program;
        let (class, is_array) = (program.class_of(ty), program.element_type(ty).is_some());
        let fits = |kind: &Kind| match *kind {
            Kind::Array => is_array,
            Kind::Class(it) => {
                class.is_some_and(|class| program.is_subclass(it, class)) && self.intents.needs_lock(self.flow, it)
            }
            Kind::Synchronized | Kind::Unknown => true,
            _ => false,
        };
        let kinds = &self.heap.of(slot).kinds;
        kinds.is_empty() || kinds.iter().any(fits)
    }
}
