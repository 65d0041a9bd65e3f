//! Predicates. They are total: a field of `null` or an element out of range is some value that nothing is known of.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ir::{Builtin, TermId, TermKind};
use prfjc_resolve::{MethodId, Type, deep};
use prfjc_syntax::ast::{BinaryOp, VarId};

use super::{
    Encoder, LEVEL, Value,
    arithmetic::is_floating,
    heap::{Havoc, Heap, Key},
    sort_of,
    types::{is_within, range_of},
};
use crate::{model::Predicate, smt};

/// What the names in a predicate stand for.
#[derive(Clone, Default)]
pub struct Scope {
    pub this: Option<Value>,
    pub params: Vec<Value>,
    pub result: Option<Value>,
    /// The heap of `old`, if that has a meaning.
    pub old: Option<Heap>,
    /// In the postcondition of a call. The callee knows nothing of what its caller kept, so what it says is writable
    /// is none of that.
    pub call: Option<Havoc>,
    /// After `super(…)`: the object that the callee saw as packed, and that is still under construction.
    pub unfinished: Option<String>,
    pub bound: Vec<(VarId, Value)>,
}

impl Scope {
    pub fn of(this: &Value) -> Self {
        Self { this: Some(this.clone()), ..Self::default() }
    }
}

/// How the failure of a predicate is reported.
pub struct Blame {
    pub code: Code,
    pub location: Location,
    /// As in "the invariant of `Ring` may not hold".
    pub complaint: String,
}

impl<'a> Encoder<'a> {
    pub(super) fn predicate(&mut self, predicate: Predicate<'_>, scope: &Scope) -> String {
        let value = self.term(predicate, scope);
        let value = self.unboxed(&value);
        if value.ty != Type::BOOLEAN {
            return self.unsupported_term(predicate, "a condition that is not boolean").term;
        }
        value.term
    }

    pub(super) fn assume_predicate(&mut self, predicate: Predicate<'_>, scope: &Scope) {
        let holds = self.predicate(predicate, scope);
        self.assume(&holds);
    }

    /// Each conjunct on its own, so that a message can name the one that fails.
    pub(super) fn prove_predicate(&mut self, predicate: Predicate<'_>, scope: &Scope, blame: &Blame) {
        for conjunct in predicate.conjuncts() {
            self.witnesses.clear();
            let holds = self.predicate(conjunct, scope);
            let message = format!("{}: `{}`", blame.complaint, self.model.quote(conjunct.location()));
            let failure = Diagnostic::error(blame.code, blame.location, message);
            let witnesses = std::mem::take(&mut self.witnesses);
            self.prove_about(&holds, failure.with_related(conjunct.location(), "this part may be false"), witnesses);
        }
    }

    /// A term of the body that is being run.
    pub(super) fn in_body(&mut self, id: TermId) -> (Predicate<'a>, Scope) {
        let this = self.body.function.this.map(|this| self.operand(this));
        let predicate = Predicate { terms: &self.body.unit.terms, file: self.body.unit.file, id };
        (predicate, Scope { this, old: Some(self.entry.heap), ..Scope::default() })
    }

    pub(super) fn object(&mut self, term: Predicate<'_>, scope: &Scope) -> Value {
        let value = self.term(term, scope);
        if !value.ty.is_reference() {
            self.unsupported_term(term, "a value that is no object");
            return Value::new(smt::NULL, Type::NULL);
        }
        self.describe(&value);
        value
    }

    pub(super) fn term(&mut self, term: Predicate<'_>, scope: &Scope) -> Value {
        let shown = self.witnesses.len();
        let value = deep(|| self.evaluate(term, scope));
        let is_implicit_this = term.is_this() && value.name == "this";
        let value = if is_implicit_this { value } else { value.named(self.model.quote(term.location())) };
        let is_old = term.operand_of(Builtin::Old).is_some();
        if is_old {
            self.witnesses.truncate(shown);
        }
        use TermKind::{Element, Field, Length, Local, Param, Result, Static};
        let is_leaf =
            matches!(term.kind(), Local(_) | Param(_) | Result | Field { .. } | Static(_) | Element { .. } | Length(_));
        if self.nesting == 0 && (is_leaf || is_old) {
            self.witnesses.extend(value.witness());
        }
        value
    }

    fn unsupported_term(&mut self, term: Predicate<'_>, what: &str) -> Value {
        self.unsupported(term.location(), &format!("{what} in a contract or ghost statement"));
        self.unknown(Type::BOOLEAN)
    }

    fn evaluate(&mut self, term: Predicate<'_>, scope: &Scope) -> Value {
        let value = match *term.kind() {
            TermKind::Null => Some(Value::new(smt::NULL, Type::NULL)),
            TermKind::Constant(ref constant) => Some(self.constant(constant, term.ty())),
            TermKind::This(class) => scope.this.clone().filter(|this| this.class.is_none() && self.may_be(this, class)),
            TermKind::ClassLiteral(class) => self.model.is_verified(class).then(|| self.class_object(class)),
            TermKind::Local(local) => Some(self.operand(local)),
            TermKind::Param(index) => scope.params.get(index as usize).cloned(),
            TermKind::Ghost(variable) => match scope.bound.iter().rev().find(|it| it.0 == variable) {
                Some((_, value)) => Some(value.clone()),
                None => self
                    .levels
                    .get(&variable)
                    .filter(|_| std::ptr::eq(term.terms, &self.body.unit.terms))
                    .map(|it| Value::new(it, LEVEL)),
            },
            TermKind::Result => scope.result.clone(),
            TermKind::NoLocks => Some(Value::new(self.holds_no_locks(), Type::BOOLEAN)),
            TermKind::Unknown => None,
            _ => self.evaluate_compound(term, scope),
        };
        value.filter(|it| !is_floating(it.ty)).unwrap_or_else(|| {
            let what = format!("`{}`", self.model.quote(term.location()));
            self.unsupported_term(term, &what);
            self.unknown(term.ty())
        })
    }

    /// False for the `this` of an enclosing class.
    fn may_be(&self, this: &Value, class: prfjc_resolve::ClassId) -> bool {
        self.model.possible_classes(this.ty).contains(&class)
    }

    fn evaluate_compound(&mut self, term: Predicate<'_>, scope: &Scope) -> Option<Value> {
        let ty = term.ty();
        let operand = |this: &mut Self, id| {
            Some(this.term(term.part(id), scope)).filter(|it| it.ty != LEVEL && it.class.is_none())
        };
        Some(match *term.kind() {
            TermKind::Field { object, field } => {
                let holder = self.object(term.part(object), scope);
                self.field(&holder, field, ty)
            }
            TermKind::Static(field) => self.static_value(field, ty)?,
            TermKind::Element { array, index } => {
                let (array, index) = (operand(self, array)?, operand(self, index)?);
                let index = self.unboxed(&index);
                self.element(&array, &index, ty)
            }
            TermKind::Length(array) => operand(self, array).map(|array| self.length(&array))?,
            TermKind::Unary(op, inner) => operand(self, inner).map(|inner| self.unary(op, &inner, ty))?,
            TermKind::Binary(op, left, right) => {
                self.binary_term(op, [left, right].map(|it| term.part(it)), ty, scope)?
            }
            TermKind::Conditional { condition, then, otherwise } => {
                let condition = self.predicate(term.part(condition), scope);
                let arms = [operand(self, then)?, operand(self, otherwise)?].map(|arm| self.convert(&arm, ty).term);
                Value::new(smt::choose(&condition, &arms[0], &arms[1]), ty)
            }
            TermKind::Cast(inner) => {
                let value = operand(self, inner)?;
                if ty.is_primitive() || value.ty.is_primitive() { self.convert(&value, ty) } else { value }
            }
            TermKind::InstanceOf { value, ty } => operand(self, value).map(|value| self.instance_test(&value, ty))?,
            TermKind::Call { method, receiver, ref args } => {
                let inputs = receiver.iter().chain(args).map(|&id| operand(self, id)).collect::<Option<Vec<_>>>()?;
                self.pure_call(method, &inputs, ty)?
            }
            TermKind::Forall { ref variables, range, body } => {
                self.forall(variables, [range, body].map(|it| term.part(it)), scope)?
            }
            TermKind::Builtin(Builtin::Old, inner) => self.old(term.part(inner), scope)?,
            TermKind::Builtin(builtin, object) => self.builtin(builtin, term.part(object), scope),
            _ => return None,
        })
    }

    pub(super) fn instance_test(&mut self, value: &Value, ty: Type) -> Value {
        Value::new(smt::and([smt::non_null(&value.term), self.is_instance(&value.term, ty)]), Type::BOOLEAN)
    }

    fn binary_term(&mut self, op: BinaryOp, operands: [Predicate<'_>; 2], ty: Type, scope: &Scope) -> Option<Value> {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        let [left, right] = operands.map(|it| self.term(it, scope));
        let is_fitting = match (left.ty == LEVEL, right.ty == LEVEL) {
            (false, false) => ty.is_primitive(),
            (left, right) => left && right && matches!(op, Lt | Gt | Le | Ge | Eq | Ne),
        };
        is_fitting.then(|| self.binary(op, &left, &right, ty))
    }

    /// A record's accessor, or what a string says of itself.
    pub(super) fn pure_call(&mut self, method: MethodId, inputs: &[Value], ty: Type) -> Option<Value> {
        let (program, string) = (self.program, self.program.known.string);
        if let Some(prfjc_resolve::Implicit::Accessor(field)) = program[method].implicit {
            return Some(self.field(inputs.first()?, field, ty));
        }
        let is_value = |it: &Value| it.ty.is_primitive() && !is_floating(it.ty) || it.ty == string;
        if program[program[method].class].erased != string
            || !ty.is_primitive()
            || inputs.is_empty()
            || !inputs.iter().all(is_value)
        {
            return None;
        }
        let sorts: Vec<_> = inputs.iter().map(|it| sort_of(it.ty)).collect();
        let identity = format!("{} {sorts:?}", program.method_with_parameters(method));
        let function = self.script.function_for(identity, &sorts, sort_of(ty));
        let arguments: Vec<_> = inputs.iter().map(|it| it.term.as_str()).collect();
        let value = Value::new(format!("({function} {})", arguments.join(" ")), ty);
        self.assume_typed(&value);
        Some(value)
    }

    fn forall(
        &mut self,
        variables: &[(VarId, Type)],
        [range, body]: [Predicate<'_>; 2],
        scope: &Scope,
    ) -> Option<Value> {
        let (mut inner, mut binders, mut conditions) = (scope.clone(), String::new(), Vec::new());
        for &(variable, ty) in variables {
            let (name, range) = (format!("{}{}", smt::BOUND, inner.bound.len()), range_of(ty)?);
            binders += &format!("({name} Int)");
            conditions.extend(
                (self.checks_overflow || ![Type::INT, Type::LONG].contains(&ty)).then(|| is_within(&name, range)),
            );
            inner.bound.push((variable, Value::new(name, ty)));
        }
        conditions.push(self.predicate(range, &inner));
        let body = smt::implies(&smt::and(conditions), &self.predicate(body, &inner));
        Some(Value::new(format!("(forall ({binders}) {body})"), Type::BOOLEAN))
    }

    fn old(&mut self, inner: Predicate<'_>, scope: &Scope) -> Option<Value> {
        let (heap, now) = (scope.old?, self.state.clone());
        self.state.heap = heap;
        if std::ptr::eq(inner.terms, &self.body.unit.terms) {
            self.state.locals.extend(self.entry.locals.clone());
            self.state.holds = self.entry.holds.clone();
        }
        let value = self.term(inner, &Scope { call: None, unfinished: None, ..scope.clone() });
        self.state = super::State { newest: self.state.newest.clone(), ..now };
        Some(value)
    }

    fn builtin(&mut self, builtin: Builtin, object: Predicate<'_>, scope: &Scope) -> Value {
        let object = self.object(object, scope).term;
        let term = match builtin {
            Builtin::Level | Builtin::Old => return Value::new(format!("(level {object})"), LEVEL),
            Builtin::Writable => self.is_writable_for(&object, scope),
            Builtin::Readable => self.is_readable(&object),
            Builtin::Shared => self.get(Key::Shared, &object),
            Builtin::Immutable => self.get(Key::Immutable, &object),
            Builtin::Lockable => self.is_lockable(&object),
            Builtin::Packed => {
                let is_unfinished = scope.unfinished.iter().map(|this| smt::equal(&object, this));
                smt::or(is_unfinished.chain([self.get(Key::Packed, &object)]))
            }
        };
        Value::new(term, Type::BOOLEAN)
    }

    fn is_writable_for(&mut self, object: &str, scope: &Scope) -> String {
        let is_kept = scope.call.as_ref().map_or(smt::FALSE.to_owned(), |call| self.is_kept(call, None, object));
        smt::and([self.get(Key::Writable, object), smt::not(&is_kept)])
    }
}
