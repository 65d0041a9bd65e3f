//! Operands, and the instructions that touch no object's state.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{Inst, Local, LocalKind, Op, RegionKind};
use prfjc_resolve::Type;
use prfjc_syntax::ast::{BinaryOp, UnaryOp};

use super::{
    Encoder, Value, sort_of,
    types::{is_within, range_of},
};
use crate::smt;

impl Encoder<'_> {
    pub(super) fn operand(&mut self, local: Local) -> Value {
        let (unit, data) = (self.body.unit, &self.body.unit.locals[local]);
        if let Some(&Op::ClassLiteral(Some(class))) = unit.definition(local)
            && self.model.is_verified(class)
        {
            return self.class_object(class);
        }
        let term = self.state.locals.get(&local).cloned().unwrap_or_else(|| self.unknown(data.ty).term);
        let name =
            if data.kind == LocalKind::This { "this".to_owned() } else { self.model.quote(self.location(data.span)) };
        Value::new(term, data.ty).named(name)
    }

    /// An operand that flows to a place of type `ty`.
    pub(super) fn operand_as(&mut self, local: Local, ty: Type) -> Value {
        let value = if ty.is_primitive() { self.dereference(local) } else { self.operand(local) };
        if value.class.is_some() {
            let location = self.location(self.body.unit.locals[local].span);
            self.unsupported(location, "the class object of a verified class, other than as a lock,");
        }
        self.convert(&value, ty)
    }

    /// An operand that must not be null.
    pub(super) fn dereference(&mut self, local: Local) -> Value {
        let (value, data) = (self.operand(local), &self.body.unit.locals[local]);
        if value.ty.is_reference() && data.kind != LocalKind::This {
            // The span of a variable is its declaration.
            let span = if data.variable().is_some() { self.body.span } else { data.span };
            self.prove_non_null(&value, span);
        }
        value
    }

    pub(super) fn prove_non_null(&mut self, value: &Value, span: Span) {
        let goal = if value.class.is_some() { smt::TRUE.to_owned() } else { smt::non_null(&value.term) };
        self.prove(&goal, Code::NullDereference, span, format!("`{}` may be null", value.name));
    }

    pub(super) fn inst(&mut self, inst: &Inst) {
        self.body.span = inst.span;
        if self.lets_this_escape(inst) {
            self.escape(inst.span);
        }
        let ty = inst.target.map_or(Type::VOID, |target| self.body.unit.locals[target].ty);
        let value = self.compute(inst, ty).or_else(|| self.act(inst, ty));
        if let Some(target) = inst.target {
            let value = value.unwrap_or_else(|| self.unknown(ty));
            let term = self.convert(&value, ty).term;
            self.state.locals.insert(target, self.script.name(term, sort_of(ty)));
        }
    }

    fn compute(&mut self, inst: &Inst, ty: Type) -> Option<Value> {
        Some(match inst.op {
            Op::Null => Value::new(smt::NULL, ty),
            Op::Constant(ref constant) => self.constant(constant, ty),
            Op::Copy(source) => self.operand_as(source, ty),
            Op::ClassLiteral(_) | Op::Concat(_) => self.some_object(ty),
            Op::Unary(op, operand) => {
                let operand = self.dereference(operand);
                let result = self.unary(op, &operand, ty);
                if op == UnaryOp::Minus { self.prove_in_range(result, inst.span) } else { result }
            }
            Op::Binary(op, left, right) => self.operate(op, [left, right], ty, inst.span),
            Op::Length(array) => {
                let array = self.dereference(array);
                self.length(&array)
            }
            Op::Cast { value, .. } => self.cast(value, ty, inst.span),
            Op::InstanceOf { value, ty: tested } => {
                let value = self.operand_as(value, tested);
                if value.ty.is_primitive() { self.unknown(ty) } else { self.instance_test(&value, tested) }
            }
            Op::Caught => Value::new(&self.state.exception, ty),
            Op::Assertion { .. } if self.has_effects(inst.span) => self.unknown(ty),
            Op::Assertion { .. } => Value::new(smt::TRUE, ty),
            _ => return None,
        })
    }

    fn act(&mut self, inst: &Inst, ty: Type) -> Option<Value> {
        let (span, unit) = (inst.span, self.body.unit);
        let location = self.location(span);
        match inst.op {
            Op::Read(place) => return self.read(place, ty, span),
            Op::NewArray { ref lengths, ref elements, .. } => {
                return self.new_array(unit.list(lengths), unit.list(elements), ty, span);
            }
            Op::CloneArray(array) => return Some(self.clone_array(array, span)),
            Op::Call(ref call) => return self.call(call, ty, span),
            Op::New { ref call, .. } => return Some(self.create(call, ty, span)),
            Op::Write(place, value) => self.write(place, value, span),
            Op::Initialize { class, .. } => self.run_initializers(class, span),
            Op::MonitorEnter(monitor) => self.lock(monitor, span),
            Op::MonitorExit(_) => self.leave(span),
            Op::EnterRegion(region) => match unit.regions[region].kind {
                RegionKind::Read(object) => self.read_block(object, span),
                _ => self.unsupported(location, "an `atomic` or `pure` block"),
            },
            Op::ExitRegion(region, _) if matches!(unit.regions[region].kind, RegionKind::Read(_)) => self.leave(span),
            Op::ExitRegion(..) | Op::EndHolds(_) => {}
            Op::Proof(ref step) => self.proof_step(step, span),
            Op::OuterInstance(_) => self.unsupported(location, "the use of an enclosing instance"),
            Op::Move(_) => self.unsupported(location, "a move"),
            Op::Closure { .. } => self.unsupported(location, "a lambda or method reference"),
            Op::Fork { .. } => self.unsupported(location, "`fork`"),
            Op::Holds(_) => self.unsupported(location, "`holds`"),
            _ => self.unsupported(location, "code that does not parse or resolve"),
        }
        None
    }

    /// One that is not null, and may be new.
    pub(super) fn some_object(&mut self, ty: Type) -> Value {
        self.allow_allocation();
        let object = self.unknown(ty);
        self.assume(&smt::non_null(&object.term));
        object
    }

    /// Assertions may be off, which matters only if one changes something.
    fn has_effects(&self, assertion: Span) -> bool {
        let unit = self.body.unit;
        self.body.insts().filter(|inst| assertion.contains(inst.span)).any(|inst| {
            matches!(inst.op, Op::Write(..) | Op::Call(_) | Op::New { .. })
                || inst.target.is_some_and(|target| unit.locals[target].is_mutable())
        })
    }

    fn operate(&mut self, op: BinaryOp, operands: [Local; 2], ty: Type, span: Span) -> Value {
        let [left, right] = operands.map(|it| self.operand(it));
        if Self::unboxes(op, &left, &right) {
            operands.into_iter().for_each(|operand| _ = self.dereference(operand));
        }
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && range_of(ty).is_some() {
            let goal = smt::not(&smt::equal(&self.unboxed(&right).term, "0"));
            self.prove(&goal, Code::Arithmetic, span, format!("the divisor `{}` may be zero", right.name));
        }
        let result = self.binary(op, &left, &right, ty);
        let may_overflow = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div);
        if may_overflow { self.prove_in_range(result, span) } else { result }
    }

    fn prove_in_range(&mut self, result: Value, span: Span) -> Value {
        if let Some(range) = range_of(result.ty).filter(|_| self.checks_overflow) {
            let message = format!("this may overflow `{}`", self.program.type_name(result.ty));
            self.prove(&is_within(&result.term, range), Code::Arithmetic, span, message);
        }
        result
    }

    fn cast(&mut self, source: Local, ty: Type, span: Span) -> Value {
        let value = self.operand_as(source, self.program.known.object);
        let wanted = self.program.boxed(ty);
        let goal = smt::implies(&smt::non_null(&value.term), &self.is_instance(&value.term, wanted));
        let message = format!("`{}` may not be a `{}`", value.name, self.program.type_name(wanted));
        // A `catch` with several types casts to their common supertype, after it has tested for each.
        if !matches!(self.body.unit.definition(source), Some(Op::Caught)) {
            self.prove_about(&goal, Diagnostic::error(Code::BadCast, self.location(span), message), Vec::new());
        }
        if ty.is_primitive() {
            self.prove_non_null(&value, span);
        }
        Value { ty: wanted, ..value }
    }
}
