//! Reads, writes and moves of variables, fields and array elements (JLS 15.14, 15.15, 15.26).

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, Local, MoveSource, Op, Place};
use prfjc_resolve::{Constant, Meaning, Type};
use prfjc_syntax::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};

use crate::lowerer::Lowerer;

/// What a name, field access or element access denotes, with its operands evaluated.
#[derive(Clone, Copy)]
enum Storage {
    Variable(Local),
    Place(Place),
    /// Of this array.
    Length(Local),
    /// With the object that it was looked for in, or the value of what is no variable at all.
    Unknown(Option<Local>),
}

#[derive(Clone, Copy)]
struct Access {
    storage: Storage,
    ty: Type,
    /// What a message underlines.
    span: Span,
    whole: Span,
}

impl Lowerer<'_> {
    pub fn read(&mut self, expr: ExprId) -> Local {
        let access = self.access(expr);
        self.load(access)
    }

    /// Gives the value that is stored, before any conversion to the target's type.
    pub fn assign(&mut self, expr: ExprId, op: Option<BinaryOp>, target: ExprId, source: ExprId) -> Local {
        let access = self.access(target);
        let value = match op {
            None => self.value(source),
            Some(op) => self.combine(access, op, source, self.ast[expr].span),
        };
        self.store(access, value, self.ast[source].span);
        value
    }

    /// JLS 15.26.2: the old value is read before the right operand is evaluated.
    fn combine(&mut self, access: Access, op: BinaryOp, source: ExprId, span: Span) -> Local {
        let old = self.load(access);
        let operand = self.value(source);
        let (left, right) = (access.ty, self.out.type_of(operand));
        if op == BinaryOp::Add && (self.is_string(left) || self.is_string(right)) {
            let old = self.printable(old, CallOrigin::Concatenation, access.whole);
            let operand = self.printable(operand, CallOrigin::Concatenation, self.ast[source].span);
            return self.concatenate(&[old, operand], span);
        }
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UnsignedShr);
        let ty = self.promoted(left, if is_shift { Type::INT } else { right });
        self.out.compute(ty, Op::Binary(op, old, operand), span)
    }

    pub fn increment(&mut self, expr: ExprId, op: UnaryOp, target: ExprId) -> Local {
        let span = self.ast[expr].span;
        let access = self.access(target);
        let old = self.load(access);
        let is_up = matches!(op, UnaryOp::PreInc | UnaryOp::PostInc);
        let new = self.add_one(if is_up { BinaryOp::Add } else { BinaryOp::Sub }, old, span);
        self.store(access, new, span);
        if matches!(op, UnaryOp::PostInc | UnaryOp::PostDec) { old } else { self.convert(new, access.ty, span) }
    }

    /// `value + 1` or `value - 1`.
    pub fn add_one(&mut self, op: BinaryOp, value: Local, span: Span) -> Local {
        let one = self.out.compute(Type::INT, Op::Constant(Constant::Int(1)), span);
        self.out.compute(self.promoted(self.out.type_of(value), Type::INT), Op::Binary(op, value, one), span)
    }

    /// JLS 5.6
    fn promoted(&self, left: Type, right: Type) -> Type {
        let operands = [left, right].map(|ty| self.program.unboxed(ty));
        let widest_first = [Type::ERROR, Type::BOOLEAN, Type::DOUBLE, Type::FLOAT, Type::LONG];
        widest_first.into_iter().find(|ty| operands.contains(ty)).unwrap_or(Type::INT)
    }

    pub fn move_out(&mut self, expr: ExprId, source: ExprId) -> Local {
        let access = self.access(source);
        let (source, span) = match access.storage {
            Storage::Variable(variable) => (MoveSource::Variable(variable), self.ast[expr].span),
            Storage::Place(place) => (MoveSource::Place(place), access.span),
            Storage::Length(_) | Storage::Unknown(_) => return self.load(access),
        };
        let value = self.out.temporary(access.ty, self.ast[expr].span);
        self.out.emit(Some(value), Op::Move(source), span);
        value
    }

    fn access(&mut self, expr: ExprId) -> Access {
        let expr = self.ast.skip_parens(expr);
        let whole = self.ast[expr].span;
        let (storage, span) = match self.ast[expr].kind {
            ExprKind::Name(_) => (self.named(expr, None, whole), whole),
            ExprKind::Field { target, name } => {
                let object = self.qualifier(target);
                (self.named(expr, object, name.span), name.span)
            }
            ExprKind::Index { array, index } => {
                let (array, index) = (self.value(array), self.value(index));
                let is_array = self.program.element_type(self.out.type_of(array)).is_some();
                let element = Storage::Place(Place::Element { array, index });
                (if is_array { element } else { Storage::Unknown(Some(array)) }, whole)
            }
            _ => (Storage::Unknown(Some(self.value(expr))), whole),
        };
        Access { storage, ty: self.bodies.type_of(expr), span, whole }
    }

    fn named(&mut self, expr: ExprId, object: Option<Local>, span: Span) -> Storage {
        let storage = match self.bodies.meaning(expr) {
            Meaning::Local(var) => self.variables.get(&var).copied().map(Storage::Variable),
            Meaning::Field { field, .. } if self.program[field].is_static() => {
                Some(Storage::Place(Place::Static(field)))
            }
            Meaning::Field { field, implicit_receiver } => {
                let object = object.or_else(|| implicit_receiver.map(|class| self.this(class, span)));
                object.map(|object| Storage::Place(Place::Field { object, field }))
            }
            Meaning::ArrayLength => object.map(Storage::Length),
            _ => None,
        };
        storage.unwrap_or(Storage::Unknown(object))
    }

    fn load(&mut self, access: Access) -> Local {
        let op = match access.storage {
            Storage::Variable(variable) => return self.snapshot(variable, access.whole),
            Storage::Place(place) => Op::Read(place),
            Storage::Length(array) => Op::Length(array),
            Storage::Unknown(object) => Op::Unknown(self.out.list(object.as_slice())),
        };
        let value = self.out.temporary(access.ty, access.whole);
        self.out.emit(Some(value), op, access.span);
        value
    }

    fn store(&mut self, access: Access, value: Local, source: Span) {
        match access.storage {
            Storage::Variable(variable) => self.out.emit(Some(variable), Op::Copy(value), source),
            Storage::Place(place) => self.out.emit(None, Op::Write(place, value), access.span),
            Storage::Length(holder) | Storage::Unknown(Some(holder)) => {
                self.unknown(Type::ERROR, &[holder, value], access.span);
            }
            Storage::Unknown(None) => {
                self.unknown(Type::ERROR, &[value], access.span);
            }
        }
    }
}
