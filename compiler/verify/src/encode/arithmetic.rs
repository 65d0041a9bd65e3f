//! Constants, conversions and operators, for code and contracts alike. Floating-point values are opaque.

use prfjc_resolve::{Constant, Type};
use prfjc_syntax::ast::{BinaryOp, UnaryOp};

use super::{
    Encoder, LEVEL, Value, sort_of,
    types::{is_within, range_of},
};
use crate::smt::{self, Sort};

pub fn is_floating(ty: Type) -> bool {
    ty == Type::FLOAT || ty == Type::DOUBLE
}

impl Encoder<'_> {
    pub(super) fn constant(&mut self, constant: &Constant, ty: Type) -> Value {
        match constant {
            Constant::Boolean(value) => Value::new(value.to_string(), Type::BOOLEAN),
            Constant::String(text) => {
                let string = Value::new(self.script.function_for(format!("string {text}"), &[], Sort::Int), ty);
                self.assume_typed(&string);
                self.assume(&smt::non_null(&string.term));
                string
            }
            number => match number.as_integer() {
                Some(value) => Value::new(smt::int(value.into()), ty),
                None => self.unknown(ty),
            },
        }
    }

    /// JLS 5.1. Whoever unboxes checks for null.
    pub(super) fn convert(&mut self, value: &Value, to: Type) -> Value {
        let term = match (value.ty.is_primitive(), to.is_primitive()) {
            _ if value.ty == to || value.ty == LEVEL => return value.clone(),
            (false, false) => return value.clone(),
            (false, true) => {
                let inner = Some(self.program.unboxed(value.ty)).filter(|it| it.is_primitive()).unwrap_or(to);
                let unboxed = Value::new(self.contents_of_box(&value.term, inner), inner).named(&value.name);
                self.assume_typed(&unboxed);
                return self.convert(&unboxed, to);
            }
            (true, false) => return self.boxed(value, to),
            (true, true) => match (range_of(value.ty), range_of(to)) {
                (Some(from), Some(range)) if range.0 <= from.0 && from.1 <= range.1 => value.term.clone(),
                (Some(_), Some((least, greatest))) => {
                    let (least, size) = (smt::int(least), greatest - least + 1);
                    self.script.name(format!("(+ (mod (- {} {least}) {size}) {least})", value.term), Sort::Int)
                }
                _ => self.unknown(to).term,
            },
        };
        Value::new(term, to).named(&value.name)
    }

    fn contents_of_box(&mut self, reference: &str, ty: Type) -> String {
        let function = self.script.function_for(format!("unbox {}", sort_of(ty).name()), &[Sort::Int], sort_of(ty));
        format!("({function} {reference})")
    }

    fn boxed(&mut self, value: &Value, to: Type) -> Value {
        let inner = Some(self.program.unboxed(to)).filter(|it| it.is_primitive()).unwrap_or(value.ty);
        let value = self.convert(value, inner);
        self.allow_allocation();
        let reference = self.unknown(self.program.boxed(inner)).named(&value.name);
        let contents = self.contents_of_box(&reference.term, inner);
        if !value.term.contains(smt::BOUND) {
            self.assume(&smt::and([smt::non_null(&reference.term), smt::equal(&contents, &value.term)]));
        }
        reference
    }

    pub(super) fn unboxed(&mut self, value: &Value) -> Value {
        self.convert(value, self.program.unboxed(value.ty))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: &Value, ty: Type) -> Value {
        let term = self.unboxed(operand).term;
        let term = match op {
            _ if is_floating(ty) => return self.unknown(ty),
            UnaryOp::Not => smt::not(&term),
            UnaryOp::Minus => format!("(- {term})"),
            UnaryOp::Complement => format!("(- (- {term}) 1)"),
            _ => term,
        };
        Value::new(term, ty)
    }

    /// Whether `op` works on what is in the boxes, and not on references.
    pub(super) fn unboxes(op: BinaryOp, left: &Value, right: &Value) -> bool {
        !matches!(op, BinaryOp::Eq | BinaryOp::Ne) || left.ty.is_primitive() || right.ty.is_primitive()
    }

    /// On unbounded integers.
    pub(super) fn binary(&mut self, op: BinaryOp, left: &Value, right: &Value, ty: Type) -> Value {
        let [left, right] =
            [left, right].map(|it| if Self::unboxes(op, left, right) { self.unboxed(it) } else { it.clone() });
        if is_floating(left.ty) || is_floating(right.ty) {
            return self.unknown(ty);
        }
        let is_logical = left.ty == Type::BOOLEAN;
        let function = match op {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "quotient",
            BinaryOp::Rem => "remainder",
            BinaryOp::Lt => "<",
            BinaryOp::Gt => ">",
            BinaryOp::Le => "<=",
            BinaryOp::Ge => ">=",
            BinaryOp::Eq => "=",
            BinaryOp::Ne => "distinct",
            BinaryOp::Implies => "=>",
            BinaryOp::And | BinaryOp::BitAnd if is_logical => "and",
            BinaryOp::Or | BinaryOp::BitOr if is_logical => "or",
            BinaryOp::BitXor if is_logical => "xor",
            _ => return self.bitwise(op, &left.term, &right.term, ty),
        };
        Value::new(format!("({function} {} {})", left.term, right.term), ty)
    }

    /// All that is known is that equal operands give equal results, and that a mask bounds its result.
    fn bitwise(&mut self, op: BinaryOp, left: &str, right: &str, ty: Type) -> Value {
        let identity = format!("{op:?} {}", self.program.type_name(ty));
        let term = format!("({} {left} {right})", self.script.function_for(identity, &[Sort::Int; 2], Sort::Int));
        if let Some(range) = range_of(ty).filter(|_| !term.contains(smt::BOUND)) {
            self.assume(&is_within(&term, range));
            for mask in [left, right].into_iter().filter(|_| op == BinaryOp::BitAnd) {
                self.assume(&format!("(=> (<= 0 {mask}) (<= 0 {term} {mask}))"));
            }
        }
        Value::new(term, ty)
    }
}
