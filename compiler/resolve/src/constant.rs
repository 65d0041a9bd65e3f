//! Constant expressions (JLS 15.29).

use std::{cell::RefCell, cmp::Ordering};

use prfjc_classpath as classpath;
use prfjc_syntax::{
    Ast, Name,
    ast::{BinaryOp, ExprId, ExprKind, Literal, TypeId, UnaryOp},
};

use crate::{FieldId, Meaning, Program, Scope, Type};

/// No class file holds a longer string (JVMS 4.4.7), and constants that double each other would fill the memory.
const MAX_STRING_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Boolean(bool),
    Char(u16),
    /// Also a `byte` or `short`.
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(String),
}

impl Constant {
    pub(crate) fn from_class_file(constant: &classpath::Constant, ty: Type) -> Self {
        match *constant {
            classpath::Constant::Int(value) if ty == Type::BOOLEAN => Self::Boolean(value != 0),
            classpath::Constant::Int(value) => Self::Int(value),
            classpath::Constant::Long(value) => Self::Long(value),
            classpath::Constant::Float(value) => Self::Float(value),
            classpath::Constant::Double(value) => Self::Double(value),
            classpath::Constant::String(ref text) => Self::String(text.clone()),
        }
    }

    /// The value of a constant of any integral type.
    pub fn as_integer(&self) -> Option<i64> {
        match *self {
            Self::Char(value) => Some(value.into()),
            Self::Int(value) => Some(value.into()),
            Self::Long(value) => Some(value),
            _ => None,
        }
    }

    fn as_double(&self) -> Option<f64> {
        match *self {
            Self::Float(value) => Some(value.into()),
            Self::Double(value) => Some(value),
            _ => self.as_integer().map(|value| value as f64),
        }
    }

    /// A cast (JLS 5.1.2, 5.1.3). Rust's `as` rounds and saturates as Java does.
    pub(crate) fn convert(self, ty: Type, program: &Program) -> Option<Self> {
        let int = || self.as_integer().map(|value| value as i32).or_else(|| Some(self.as_double()? as i32));
        Some(match (&self, ty) {
            (Self::Boolean(_), Type::BOOLEAN) => self,
            (Self::String(_), _) if ty == program.known.string => self,
            (_, Type::BYTE) => Self::Int((int()? as i8).into()),
            (_, Type::SHORT) => Self::Int((int()? as i16).into()),
            (_, Type::CHAR) => Self::Char(int()? as u16),
            (_, Type::INT) => Self::Int(int()?),
            (_, Type::LONG) => Self::Long(self.as_integer().or_else(|| Some(self.as_double()? as i64))?),
            (_, Type::FLOAT) => Self::Float(self.as_double()? as f32),
            (_, Type::DOUBLE) => Self::Double(self.as_double()?),
            _ => return None,
        })
    }

    /// String conversion. A floating-point number in scientific notation is spelled as Rust spells it.
    fn into_text(self) -> String {
        match self {
            Self::Boolean(value) => value.to_string(),
            Self::Char(value) => String::from_utf16_lossy(&[value]),
            Self::Int(value) => value.to_string(),
            Self::Long(value) => value.to_string(),
            Self::Float(value) => format!("{value:?}"),
            Self::Double(value) => format!("{value:?}"),
            Self::String(text) => text,
        }
    }
}

/// Folds expressions, given what their names and the types of their casts mean.
pub(crate) struct Folder<'a> {
    pub program: &'a Program,
    pub ast: &'a Ast,
    pub name: &'a dyn Fn(ExprId) -> Option<Constant>,
    pub cast: &'a dyn Fn(TypeId) -> Type,
}

impl Folder<'_> {
    pub fn fold(&self, expr: ExprId) -> Option<Constant> {
        let fold = |operand| crate::deep(|| self.fold(operand));
        match self.ast[expr].kind {
            ExprKind::Literal(literal) => Some(match literal {
                Literal::Null => return None,
                Literal::Boolean(value) => Constant::Boolean(value),
                Literal::Char(value) => Constant::Char(value),
                Literal::Int(value) => Constant::Int(value),
                Literal::Long(value) => Constant::Long(value),
                Literal::Float(value) => Constant::Float(value),
                Literal::Double(value) => Constant::Double(value),
                Literal::String(text) => Constant::String(self.ast[text].to_owned()),
            }),
            ExprKind::Name(_) | ExprKind::Field { .. } => (self.name)(expr),
            ExprKind::Paren(inner) => fold(inner),
            ExprKind::Cast { ty, operand } => fold(operand)?.convert((self.cast)(ty), self.program),
            ExprKind::Unary { op, operand } => unary(op, fold(operand)?),
            ExprKind::Binary { op, left, right } => {
                // Long chains lean left, so the right operand gives up sooner.
                let right = fold(right)?;
                binary(op, fold(left)?, right)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                match (fold(condition)?, fold(then)?, fold(otherwise)?) {
                    (Constant::Boolean(is_true), then, otherwise) => Some(if is_true { then } else { otherwise }),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

fn unary(op: UnaryOp, operand: Constant) -> Option<Constant> {
    match (op, operand) {
        (UnaryOp::Not, Constant::Boolean(value)) => Some(Constant::Boolean(!value)),
        (UnaryOp::Minus, Constant::Float(value)) => Some(Constant::Float(-value)),
        (UnaryOp::Minus, Constant::Double(value)) => Some(Constant::Double(-value)),
        (UnaryOp::Minus, operand) => binary(BinaryOp::Sub, Constant::Int(0), operand),
        (UnaryOp::Plus, operand) => binary(BinaryOp::Mul, Constant::Int(1), operand),
        (UnaryOp::Complement, operand) => binary(BinaryOp::BitXor, Constant::Int(-1), operand),
        _ => None,
    }
}

fn binary(op: BinaryOp, left: Constant, right: Constant) -> Option<Constant> {
    use Constant::{Boolean, Double, Float, Long, String};
    match (&left, &right) {
        (String(_), _) | (_, String(_)) if op == BinaryOp::Add => {
            Some(left.into_text() + &right.into_text()).filter(|text| text.len() <= MAX_STRING_BYTES).map(String)
        }
        (String(left), String(right)) => compare(op, Some(left.cmp(right))),
        (&Boolean(left), &Boolean(right)) => match op {
            BinaryOp::And | BinaryOp::BitAnd => Some(Boolean(left & right)),
            BinaryOp::Or | BinaryOp::BitOr => Some(Boolean(left | right)),
            BinaryOp::BitXor => Some(Boolean(left ^ right)),
            _ => compare(op, Some(left.cmp(&right))),
        },
        (Double(_), _) | (_, Double(_)) => floating(op, left.as_double()?, right.as_double()?, Double),
        (Float(_), _) | (_, Float(_)) => {
            let narrow = |operand: &Constant| operand.as_double().map(|value| f64::from(value as f32));
            floating(op, narrow(&left)?, narrow(&right)?, |value| Float(value as f32))
        }
        _ => {
            let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UnsignedShr);
            let is_long = matches!(left, Long(_)) || matches!(right, Long(_)) && !is_shift;
            integral(op, left.as_integer()?, right.as_integer()?, is_long)
        }
    }
}

fn floating(op: BinaryOp, left: f64, right: f64, wrap: fn(f64) -> Constant) -> Option<Constant> {
    Some(wrap(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left * right,
        BinaryOp::Div => left / right,
        BinaryOp::Rem => left % right,
        _ => return compare(op, left.partial_cmp(&right)),
    }))
}

fn integral(op: BinaryOp, left: i64, right: i64, is_long: bool) -> Option<Constant> {
    let distance = right as u32 & if is_long { 63 } else { 31 };
    let value = match op {
        BinaryOp::Add => left.wrapping_add(right),
        BinaryOp::Sub => left.wrapping_sub(right),
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div | BinaryOp::Rem if right == 0 => return None,
        BinaryOp::Div => left.wrapping_div(right),
        BinaryOp::Rem => left.wrapping_rem(right),
        BinaryOp::Shl => left << distance,
        BinaryOp::Shr => left >> distance,
        BinaryOp::UnsignedShr if is_long => (left as u64 >> distance) as i64,
        BinaryOp::UnsignedShr => (left as u32 >> distance).into(),
        BinaryOp::BitAnd => left & right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::BitOr => left | right,
        _ => return compare(op, Some(left.cmp(&right))),
    };
    Some(if is_long { Constant::Long(value) } else { Constant::Int(value as i32) })
}

/// `ordering` is `None` if an operand is NaN.
fn compare(op: BinaryOp, ordering: Option<Ordering>) -> Option<Constant> {
    let holds = match op {
        BinaryOp::Lt => Ordering::is_lt,
        BinaryOp::Gt => Ordering::is_gt,
        BinaryOp::Le => Ordering::is_le,
        BinaryOp::Ge => Ordering::is_ge,
        BinaryOp::Eq => Ordering::is_eq,
        BinaryOp::Ne => Ordering::is_ne,
        _ => return None,
    };
    Some(Constant::Boolean(ordering.map_or(op == BinaryOp::Ne, holds)))
}

impl Scope<'_> {
    /// Folds a field's initializer or an annotation's element, neither of which has been attributed. `open` holds the
    /// fields whose initializers lead here.
    pub(crate) fn constant_within(&self, expr: ExprId, open: &mut Vec<FieldId>) -> Option<Constant> {
        let open = RefCell::new(open);
        let name = |name| self.program.field_constant_within(self.named_field(name)?, &mut open.borrow_mut()).cloned();
        Folder { program: self.program, ast: self.ast, name: &name, cast: &|ty| self.resolve_type(ty) }.fold(expr)
    }

    /// The field that `name` or `Type.name` means.
    fn named_field(&self, mut expr: ExprId) -> Option<FieldId> {
        let mut path: Vec<Name> = vec![];
        while let ExprKind::Field { target, name } = self.ast[expr].kind {
            path.push(name.name);
            expr = target;
        }
        let ExprKind::Name(first) = self.ast[expr].kind else { return None };
        path.push(first);
        path.reverse();
        match (path.split_last()?, self.variable(first)) {
            ((_, []), Meaning::Field { field, .. }) => Some(field),
            ((&last, qualifier), Meaning::None) => self.program.find_field(self.class_named(qualifier)?, last),
            _ => None,
        }
    }
}
