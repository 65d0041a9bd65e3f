//! The uses of fields, and of the arrays and library objects in them.

use prfjc_ir::{Local, Place, Terminator};
use prfjc_resolve::{FieldId, Type};
use smallvec::SmallVec;

use super::{
    Values,
    summary::{Deed, add_new},
};
use crate::{
    facts::{Access, Action, Channel, Operand, Signal, State},
    origin::{Base, Origin, Slot},
};

impl Values<'_> {
    pub(super) fn operand(&self, local: Local) -> Operand {
        let origins = self.of(local);
        Operand { spelling: (self.is_final && !origins.is_empty()).then(|| self.spelling(local)), origins }
    }

    pub(super) fn access(&mut self, place: Place, action: Action) {
        let field = match place {
            Place::Element { array, .. } => return self.touch(array, action),
            Place::Field { field, .. } | Place::Static(field) => field,
        };
        let declared = &self.flow.program[field];
        if !self.is_final
            || declared.is_final() && (action == Action::Read || declared.is_static())
            || declared.declaration.is_none()
        {
            return;
        }
        if declared.is_volatile() {
            return self.signal(Channel::Field(field), action == Action::Read, action == Action::Write);
        }
        let (subject, ty) = match place.holder() {
            Some(holder) => (self.operand(holder), self.unit.locals[holder].ty),
            None => (Operand { spelling: None, origins: Origin::GLOBAL.into() }, Type::VOID),
        };
        let Self { function, at, .. } = *self;
        let state = State::Field(field);
        self.facts.accesses.push(Access {
            function,
            at,
            state,
            action,
            is_covered: false,
            is_sentinel: false,
            subject,
            ty,
        });
    }

    /// Only a value that is tested can hold a thread back.
    pub(super) fn signal(&mut self, channel: Channel, receives: bool, sends: bool) {
        let block = &self.unit.blocks[self.unit.block_of(self.at)];
        let is_tested = matches!(block.terminator, Terminator::Branch { .. } | Terminator::Switch { .. });
        let receives = receives && (is_tested || matches!(channel, Channel::Class(_)));
        if self.is_final && (receives || sends) {
            self.facts.signals.push(Signal { function: self.function, at: self.at, channel, receives, sends });
        }
    }

    /// A use of the contents of an array or library object.
    pub(super) fn touch(&mut self, object: Local, action: Action) {
        let ty = self.unit.locals[object].ty;
        if !self.origins[object].is_empty() && self.may_be_unsafe(ty) {
            self.touch_operand(&self.operand(object), ty, action, false);
        }
    }

    pub(super) fn touch_operand(&mut self, operand: &Operand, ty: Type, action: Action, is_covered: bool) {
        for origin in operand.origins.iter() {
            if action != Action::Expose {
                self.defer(origin, Deed::Touch { action, is_covered: is_covered || self.takes_locks() });
            }
            for slot in self.is_final.then(|| self.slots_of(origin)).into_iter().flatten() {
                let subject = Operand { spelling: operand.spelling, origins: origin.into() };
                let (function, at, state) = (self.function, self.at, State::Contents(slot));
                let is_sentinel = operand.origins.is_sentinel(origin);
                self.facts.accesses.push(Access { function, at, state, action, is_covered, is_sentinel, subject, ty });
            }
        }
    }

    /// The slots of source fields in which the object is known to be.
    fn slots_of(&self, origin: Origin) -> SmallVec<[Slot; 1]> {
        let is_source = |field: FieldId| self.flow.program[field].declaration.is_some();
        let view = self.view();
        let mut slots: SmallVec<[Slot; 1]> = origin.slot().into_iter().collect();
        if let (Base::Made(made), true) = (origin.base, slots.is_empty())
            && (view.owner(origin.base) != Some(self.function) || view.is_exposed(origin.base))
        {
            let places =
                self.facts.heap.stores_of(made).map(|it| it.target.then_all(origin.steps(), self.flow.program));
            places.filter_map(|place| place.slot()).for_each(|slot| add_new(&mut slots, slot));
        }
        slots.retain(|slot| is_source(slot.field));
        slots
    }
}
