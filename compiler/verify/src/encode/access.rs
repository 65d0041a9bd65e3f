//! Reading and writing fields and elements, and making arrays.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{Local, Place};
use prfjc_resolve::{FieldId, FieldKind, Type};

use super::{
    Encoder, Value,
    heap::{INDEX, Key, OBJECT},
};
use crate::smt::{self, Sort};

const ACCESS: &str = "a thread has access to what it has made and not given away, to what it has locked, to the reps \
                      of what it has unpacked, and to what its precondition names";

impl Encoder<'_> {
    pub(super) fn key_of(&self, place: Place) -> Key {
        match place {
            Place::Field { field, .. } | Place::Static(field) => Key::Field(field),
            Place::Element { array, .. } => Key::elements(self.element_type(self.body.unit.locals[array].ty)),
        }
    }

    fn element_type(&self, array: Type) -> Type {
        self.program.element_type(array).unwrap_or(Type::ERROR)
    }

    pub(super) fn read(&mut self, place: Place, ty: Type, span: Span) -> Option<Value> {
        let holder = self.holder(place, span);
        if !place.field().is_some_and(|field| self.program[field].is_final()) {
            let is_readable = self.is_readable(&holder.term);
            self.prove_access(&is_readable, place, &holder, "readable", span);
        }
        match place {
            Place::Field { field, .. } => Some(self.field(&holder, field, ty)),
            Place::Static(field) => self.static_value(field, ty).or_else(|| {
                self.unsupported(self.location(span), "a mutable static field of a class that is not verified");
                None
            }),
            Place::Element { index, .. } => {
                let index = self.index_into(&holder, index, span);
                Some(self.element(&holder, &index, ty))
            }
        }
    }

    pub(super) fn write(&mut self, place: Place, source: Local, span: Span) {
        if matches!(place, Place::Static(field) if self.program.field_constant(field).is_some()) {
            return;
        }
        let (holder, key) = (self.holder(place, span), self.key_of(place));
        let is_writable = self.get(Key::Writable, &holder.term);
        self.prove_access(&is_writable, place, &holder, "writable", span);
        let is_sealed = smt::and([self.has_layers(&holder), self.get(Key::Packed, &holder.term)]);
        let message = format!("`{}` may be packed here, so it cannot be written: `unpack` it first", holder.name);
        self.prove(&smt::not(&is_sealed), Code::ObjectState, span, message);
        self.note_change(&holder, Some(key), span);
        match place {
            Place::Field { field, .. } | Place::Static(field) => {
                let value = self.operand_as(source, self.program.field_type(field));
                self.prove_storable(&value, field, span);
                self.set(key, &holder.term, &value.term);
            }
            Place::Element { index, .. } => {
                let index = self.index_into(&holder, index, span);
                let value = self.operand_as(source, self.element_type(holder.ty));
                let is_there = smt::and([smt::equal(OBJECT, &holder.term), smt::equal(INDEX, &index.term)]);
                self.set_where(key, &is_there, &value.term);
            }
        }
    }

    fn holder(&mut self, place: Place, span: Span) -> Value {
        let holder = match place {
            Place::Field { object: holder, .. } | Place::Element { array: holder, .. } => self.dereference(holder),
            Place::Static(field) => {
                let class = self.program[field].class;
                let is_constant = self.program.field_constant(field).is_some();
                if !self.model.is_verified(class) || is_constant || self.program[field].kind == FieldKind::EnumConstant
                {
                    return Value::new(smt::NULL, Type::NULL).named(self.program.short_class_name(class));
                }
                self.initialize_class(class, span);
                self.class_object(class)
            }
        };
        self.describe(&holder);
        holder
    }

    fn prove_access(&mut self, goal: &str, place: Place, holder: &Value, access: &str, span: Span) {
        let what = match place.field() {
            Some(field) => format!("`{}`", self.program.text(self.program[field].name)),
            None => "this element".to_owned(),
        };
        let message = format!("unprotected access to {what}: `{}` may not be {access} here", holder.name);
        let failure = Diagnostic::error(Code::UnprotectedAccess, self.location(span), message).with_note(ACCESS);
        let symbol = place.field().map(|field| self.program.field_name(field));
        self.prove_about(goal, Diagnostic { symbol, ..failure }, Vec::new());
    }

    fn prove_storable(&mut self, value: &Value, field: FieldId, span: Span) {
        let (is_present, is_shared) = self.meaning_of_marks(self.model.field_marks(field), value);
        let name = self.program.text(self.program[field].name);
        let message = format!("`{}` may be null, and `{name}` is not `nullable`", value.name);
        self.prove(&is_present, Code::NullDereference, span, message);
        let message = format!("`{}` may not be shared, and `{name}` is a `shared` field", value.name);
        self.prove(&is_shared, Code::ObjectState, span, message);
        if self.program[field].is_final() {
            let message = format!("the final field `{name}` is set after other code may have seen the object");
            self.prove(&smt::not(&self.state.has_escaped), Code::ObjectState, span, message);
        }
    }

    fn index_into(&mut self, array: &Value, index: Local, span: Span) -> Value {
        let (index, length) = (self.operand_as(index, Type::INT), self.length(array));
        let bounds = [
            (format!("(<= 0 {})", index.term), "negative".to_owned()),
            (format!("(< {} {})", index.term, length.term), format!("past the end of `{}`", array.name)),
        ];
        for (goal, fault) in bounds {
            let message = format!("the index `{}` may be {fault}", index.name);
            let witnesses = [&index, &length].into_iter().filter_map(Value::witness).collect();
            self.prove_about(&goal, Diagnostic::error(Code::IndexBounds, self.location(span), message), witnesses);
        }
        index
    }

    /// `None` if nothing says who may change it.
    pub(super) fn static_value(&mut self, field: FieldId, ty: Type) -> Option<Value> {
        let (program, class) = (self.program, self.program[field].class);
        if let Some(constant) = program.field_constant(field) {
            Some(self.constant(constant, ty))
        } else if program[field].kind == FieldKind::EnumConstant {
            Some(self.enum_constant(field))
        } else if self.model.is_verified(class) {
            let holder = self.class_object(class);
            self.describe(&holder);
            Some(self.field(&holder, field, ty))
        } else {
            program[field].is_final().then(|| self.foreign_constant(field, ty))
        }
    }

    fn foreign_constant(&mut self, field: FieldId, ty: Type) -> Value {
        let term = self.script.function_for(self.program.field_name(field), &[], super::sort_of(ty));
        let value = Value::new(term, ty);
        self.assume_typed(&value);
        self.assume_marks(self.model.field_marks(field), &value);
        value
    }

    pub(super) fn enum_constant(&mut self, field: FieldId) -> Value {
        let program = self.program;
        let value = self.foreign_constant(field, program.field_type(field));
        let position = program.fields(program[field].class).iter().position(|&it| it == field).unwrap_or_default();
        let ordinal = self.script.function_for("ordinal".to_owned(), &[Sort::Int], Sort::Int);
        self.assume(&format!("(= ({ordinal} {}) {position})", value.term));
        value
    }

    /// A new object that has no invariant, and that the thread may write.
    pub(super) fn allocate_writable(&mut self, ty: Type) -> Value {
        let object = self.allocate(ty);
        for (key, value) in [(Key::Writable, smt::TRUE), (Key::Packed, smt::TRUE), (Key::Shared, smt::FALSE)] {
            self.set(key, &object.term, value);
        }
        object
    }

    pub(super) fn new_array(&mut self, lengths: &[Local], elements: &[Local], ty: Type, span: Span) -> Option<Value> {
        let element = self.element_type(ty);
        let length = match *lengths {
            [] => Value::new(elements.len().to_string(), Type::INT),
            [length] => self.operand_as(length, Type::INT),
            _ => {
                self.unsupported(self.location(span), "making several dimensions of an array at once");
                return None;
            }
        };
        let message = format!("the length `{}` may be negative", length.name);
        self.prove(&format!("(<= 0 {})", length.term), Code::IndexBounds, span, message);
        let mut contents = super::sort_of(element).zero().to_owned();
        for (index, &local) in elements.iter().enumerate() {
            let value = self.operand_as(local, element);
            contents = smt::choose(&smt::equal(INDEX, &index.to_string()), &value.term, &contents);
        }
        Some(self.filled_array(ty, &length.term, &contents))
    }

    pub(super) fn clone_array(&mut self, source: Local, span: Span) -> Value {
        let place = Place::Element { array: source, index: source };
        let original = self.holder(place, span);
        let is_readable = self.is_readable(&original.term);
        self.prove_access(&is_readable, place, &original, "readable", span);
        let (length, contents) =
            (self.length(&original), self.get(self.key_of(place), &format!("{} {INDEX}", original.term)));
        self.filled_array(original.ty, &length.term, &contents)
    }

    fn filled_array(&mut self, ty: Type, length: &str, contents: &str) -> Value {
        let array = self.allocate_writable(ty);
        self.assume(&format!("(= (length {}) {length})", array.term));
        self.set_where(Key::elements(self.element_type(ty)), &smt::equal(OBJECT, &array.term), contents);
        array
    }
}
