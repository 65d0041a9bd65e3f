//! What the rules guarantee of any object at any time, stated for one object in the present heap.

use prfjc_resolve::{ClassId, FieldId, Type};

use super::{
    Encoder, Value,
    heap::{Key, Ownership},
    term::Scope,
};
use crate::{model::Marks, smt};

/// An invariant mentions reps, whose invariants mention theirs. A recursive type would go on for ever.
const MAX_NESTING: u32 = 3;

/// The invariants and rep fields that one class gives an object.
#[derive(Clone)]
pub struct Layer {
    pub class: ClassId,
    /// Whether the object is an instance of that class.
    pub applies: String,
}

pub struct Rep {
    pub value: Value,
    /// Whether the owner has the field, and it is not null.
    pub exists: String,
}

impl Encoder<'_> {
    pub(super) fn layers(&mut self, object: &Value) -> Vec<Layer> {
        let (model, program) = (self.model, self.program);
        let classes = object.class.map_or_else(|| model.possible_classes(object.ty), |class| vec![class]);
        let classes = classes.into_iter().filter(|&class| model.needs_packing(class, object.class.is_some()));
        let known = object.class.or(program.class_of(object.ty));
        let layer = |class| match known.is_some_and(|known| program.is_subclass(known, class)) {
            true => Layer { class, applies: smt::TRUE.to_owned() },
            false => Layer { class, applies: self.is_instance(&object.term, program[class].erased) },
        };
        classes.map(layer).collect()
    }

    /// An object with no layer is always packed, and is written as it is.
    pub(super) fn has_layers(&mut self, object: &Value) -> String {
        smt::or(self.layers(object).into_iter().map(|layer| layer.applies))
    }

    pub(super) fn reps(&mut self, object: &Value, layers: &[Layer]) -> Vec<Rep> {
        let (model, mut reps) = (self.model, Vec::new());
        for layer in layers {
            for field in model.rep_fields(layer.class, object.class.is_some()) {
                let has_field = smt::and([&smt::non_null(&object.term), &layer.applies]);
                self.note_ownership(Ownership { owner: object.term.clone(), has_field: has_field.clone(), field });
                let value =
                    self.provided(&layer.applies, |this| this.field(object, field, this.program.field_type(field)));
                let name = self.program.text(self.program[field].name);
                reps.push(Rep { exists: smt::and([has_field, smt::non_null(&value.term)]), value: value.named(name) });
            }
        }
        reps
    }

    pub(super) fn describe(&mut self, object: &Value) {
        let term = &object.term;
        let key = (self.state.path.clone(), self.state.heap, term.clone());
        if !object.ty.is_reference() || term.contains(smt::BOUND) || !self.described.insert(key) {
            return;
        }
        let [writable, viewed, immutable, shared, packed] =
            [Key::Writable, Key::Viewed, Key::Immutable, Key::Shared, Key::Packed].map(|key| self.get(key, term));
        let (exists, has_layers) = (smt::non_null(term), self.has_layers(object));
        let facts = [
            smt::implies(&smt::or([&writable, &viewed, &immutable]), &exists),
            smt::implies(&writable, &smt::not(&smt::or([&viewed, &immutable]))),
            smt::implies(&immutable, &smt::and([&packed, &smt::not(&shared)])),
            smt::implies(&smt::and([&shared, &smt::or([&writable, &viewed])]), &self.may_be_locked(term)),
            smt::implies(&smt::and([&exists, &smt::not(&has_layers)]), &packed),
        ];
        facts.iter().for_each(|fact| self.assume(fact));
        let layers = self.layers(object);
        for rep in self.reps(object, &layers) {
            let is_owned = smt::and([&packed, &rep.exists]);
            let (is_sealed, is_viewed) = (self.is_sealed(&rep.value.term), self.get(Key::Viewed, &rep.value.term));
            self.assume(&smt::implies(&is_owned, &is_sealed));
            self.assume(&smt::implies(&smt::and([&is_owned, &writable]), &smt::not(&is_viewed)));
        }
        if self.nesting < MAX_NESTING {
            self.assume_invariants(object, &layers, &smt::and([exists, packed]));
        }
    }

    /// The state of a rep whose owner is packed.
    pub(super) fn is_sealed(&mut self, rep: &str) -> String {
        let is_out = smt::or([Key::Writable, Key::Shared, Key::Immutable].map(|key| self.get(key, rep)));
        smt::and([self.get(Key::Packed, rep), smt::not(&is_out)])
    }

    pub(super) fn assume_invariants(&mut self, object: &Value, layers: &[Layer], condition: &str) {
        let (model, scope) = (self.model, Scope::of(object));
        self.nesting += 1;
        for layer in layers {
            for &invariant in model.invariants(layer.class, object.class.is_some()) {
                let holds = self.provided(&layer.applies, |this| this.predicate(invariant, &scope));
                self.assume(&smt::implies(&smt::and([condition, &layer.applies]), &holds));
            }
        }
        self.nesting -= 1;
    }

    /// The present value of a field, as `ty`, with no check of access.
    pub(super) fn field(&mut self, holder: &Value, field: FieldId, ty: Type) -> Value {
        let (key, term) = (Key::Field(field), self.get(Key::Field(field), &holder.term));
        let value = Value::new(self.script.name(term, self.sort_at(key)), ty);
        self.assume_typed(&value);
        if ty.is_reference() && !value.term.contains(smt::BOUND) {
            let marks = self.model.field_marks(field);
            let is_set = self.is_initialized(holder, field);
            let (is_present, is_shared) = self.meaning_of_marks(marks, &value);
            self.assume(&smt::implies(&is_set, &is_present));
            self.assume(&smt::implies(&smt::non_null(&holder.term), &is_shared));
        }
        value
    }

    /// What the lack of `nullable` says of a value, and what `shared` says.
    pub(super) fn meaning_of_marks(&mut self, marks: Marks, value: &Value) -> (String, String) {
        let (exists, always) = (smt::non_null(&value.term), || smt::TRUE.to_owned());
        if !value.ty.is_reference() {
            return (always(), always());
        }
        let is_shared =
            if marks.is_shared { smt::implies(&exists, &self.get(Key::Shared, &value.term)) } else { always() };
        (if marks.is_nullable { always() } else { exists }, is_shared)
    }

    pub(super) fn assume_marks(&mut self, marks: Marks, value: &Value) {
        let (is_present, is_shared) = self.meaning_of_marks(marks, value);
        self.assume(&smt::and([is_present, is_shared]));
    }

    pub(super) fn element(&mut self, array: &Value, index: &Value, ty: Type) -> Value {
        let term = self.get(Key::elements(ty), &format!("{} {}", array.term, index.term));
        let value = Value::new(self.script.name(term, super::sort_of(ty)), ty);
        self.assume_typed(&value);
        value
    }

    pub(super) fn length(&mut self, array: &Value) -> Value {
        let length = Value::new(format!("(length {})", array.term), Type::INT).named(format!("{}.length", array.name));
        if !length.term.contains(smt::BOUND) {
            self.assume(&format!("(<= 0 {})", length.term));
            self.assume_typed(&length);
        }
        length
    }
}
