//! Run-time types, and the declarations that each script starts with.

use std::fmt::Write;

use prfjc_resolve::{ClassId, Type, TypeKind};

use super::{Encoder, LEVEL, Value};
use crate::smt;

/// `kind` is the most specific class that the script mentions. `floor` is the lowest level that the caller holds,
/// unless `unlocked` says that it holds none. Java's division rounds towards zero (JLS 15.17.2).
const PRELUDE: &str = "\
(declare-fun kind (Int) Int)
(declare-fun length (Int) Int)
(declare-fun level (Int) Real)
(declare-const unlocked Bool)
(declare-const floor Real)
(define-fun quotient ((a Int) (b Int)) Int (ite (>= a 0) (div a b) (- (div (- a) b))))
(define-fun remainder ((a Int) (b Int)) Int (ite (>= a 0) (mod a b) (- (mod (- a) b))))
";

/// The least and greatest value of an integral type.
pub fn range_of(ty: Type) -> Option<(i128, i128)> {
    Some(match ty {
        Type::BYTE => (i8::MIN.into(), i8::MAX.into()),
        Type::SHORT => (i16::MIN.into(), i16::MAX.into()),
        Type::CHAR => (0, u16::MAX.into()),
        Type::INT => (i32::MIN.into(), i32::MAX.into()),
        Type::LONG => (i64::MIN.into(), i64::MAX.into()),
        _ => return None,
    })
}

pub fn is_within(term: &str, (least, greatest): (i128, i128)) -> String {
    format!("(<= {} {term} {})", smt::int(least), smt::int(greatest))
}

/// Class objects are the negative references.
fn class_term(class: ClassId) -> String {
    smt::int(-1 - class.index() as i128)
}

impl Encoder<'_> {
    pub(super) fn class_object(&self, class: ClassId) -> Value {
        let name = format!("{}.class", self.program.short_class_name(class));
        Value { term: class_term(class), ty: self.program.known.class, class: Some(class), name }
    }

    fn type_number(&mut self, ty: Type) -> usize {
        let ty = self.program.erasure(ty);
        self.types.iter().position(|&it| it == ty).unwrap_or_else(|| {
            self.types.push(ty);
            self.types.len() - 1
        })
    }

    /// Says nothing of `null`.
    pub(super) fn is_instance(&mut self, object: &str, ty: Type) -> String {
        if self.program.erasure(ty) == self.program.known.object || ty == Type::ERROR {
            return smt::TRUE.to_owned();
        }
        format!("(is.{} {object})", self.type_number(ty))
    }

    /// A reference that nothing has held so far, to an object of exactly this type.
    pub(super) fn allocate(&mut self, ty: Type) -> Value {
        let object = Value::new(self.script.name(format!("(+ {} 1)", self.state.newest), smt::Sort::Int), ty);
        self.state.newest = object.term.clone();
        let (number, is_accessible) = (self.type_number(ty), self.is_readable(&object.term));
        let facts = [
            format!("(= (kind {}) {number})", object.term),
            self.is_instance(&object.term, ty),
            smt::not(&is_accessible),
        ];
        self.assume(&smt::and(facts));
        object
    }

    pub(super) fn assume_typed(&mut self, value: &Value) {
        let Value { term, ty, .. } = value;
        if term.contains(smt::BOUND) || *ty == LEVEL {
            return;
        }
        let is_unbounded = !self.checks_overflow && [Type::INT, Type::LONG].contains(ty);
        if let Some(range) = range_of(*ty).filter(|_| !is_unbounded) {
            self.assume(&is_within(term, range));
        } else if ty.is_reference() {
            let is_instance = self.is_instance(term, *ty);
            let exists = format!("(<= 0 {term} {})", self.state.newest);
            self.assume(&smt::and([exists, smt::implies(&smt::non_null(term), &is_instance)]));
        }
    }

    pub(super) fn prelude(&self) -> String {
        let mut text = PRELUDE.to_owned();
        let mut line = |line: String| writeln!(text, "{line}").expect("a String takes any text");
        let mut exactly = Vec::new();
        for (number, &ty) in self.types.iter().enumerate() {
            if self.is_interface_like(ty) {
                line(format!("(declare-fun implements.{number} (Int) Bool)"));
                exactly.push(format!("(implements.{number} o)"));
            } else {
                exactly.push(format!("(= (kind o) {number})"));
            }
        }
        for (number, &ty) in self.types.iter().enumerate() {
            let below = self.types.iter().zip(&exactly).filter(|&(&it, _)| it == ty || self.program.is_subtype(it, ty));
            line(format!("; {}", self.program.type_name(ty)));
            line(format!("(define-fun is.{number} ((o Int)) Bool {})", smt::or(below.map(|it| it.1))));
        }
        for (above, below) in self.model.lock_order() {
            line(format!("(assert (< (level {}) (level {})))", class_term(below), class_term(above)));
        }
        text
    }

    /// An object may have any number of such types, while its classes form a chain.
    fn is_interface_like(&self, mut ty: Type) -> bool {
        while let TypeKind::Array(element) = self.program.kind(ty) {
            ty = element;
        }
        self.program.class_of(ty).is_some_and(|class| self.program[class].is_interface())
    }
}
