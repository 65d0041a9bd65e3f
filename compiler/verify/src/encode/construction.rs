//! Objects under construction.
//!
//! A field that is not `nullable` holds null until it is set, and a final one still changes. So `this` may get out of
//! its constructor only when both are done with.

use prfjc_diagnostics::{Code, Span};
use prfjc_ir::{Call, FunctionKind, Inst, Local, Op, Place, Unit};
use prfjc_resolve::{ClassId, FieldId, Type};

use super::{
    Encoder, State, Value,
    control::{Body, Ending},
    facts::Layer,
    heap::Key,
    packing::is_among,
    sort_of,
};
use crate::smt;

fn lets_escape(program: &prfjc_resolve::Program, unit: &Unit, op: &Op, this: Local) -> bool {
    match op {
        Op::Read(_) | Op::Initialize { .. } | Op::Binary(..) | Op::InstanceOf { .. } => false,
        Op::Write(Place::Field { .. }, value) => *value == this,
        Op::Call(call) if program[call.method].is_constructor() => false,
        _ => op.operands(unit).any(|operand| operand == this),
    }
}

impl Encoder<'_> {
    pub(super) fn create(&mut self, call: &Call, ty: Type, span: Span) -> Value {
        if !self.model.is_verified(self.program[call.method].class) {
            self.library_call(call, Type::VOID, span);
            return self.allocate_writable(ty);
        }
        let (contract, object) = (self.model.contract(call.method), self.allocate(ty));
        // Its fields have no values yet that a precondition could speak of.
        let (mut scope, repacked) = self.begin_call(call, &contract, None, span);
        let is_new = self.is_finished(&object);
        self.assume(&is_new);
        scope.this = Some(object.clone());
        self.finish_call(&contract, &scope, &repacked, span);
        object
    }

    /// What each constructor ensures.
    pub(super) fn is_finished(&mut self, object: &Value) -> String {
        smt::and([self.is_intact(object), smt::not(&self.get(Key::Shared, &object.term))])
    }

    /// The state at the start of a constructor or static initializer of `class`.
    pub(super) fn begin_construction(&mut self, object: &Value, class: ClassId) {
        let is_packed = smt::not(&self.has_layers(object));
        let states = [(Key::Writable, smt::TRUE), (Key::Shared, smt::FALSE), (Key::Packed, &is_packed)];
        for (key, value) in states {
            let state = self.get(key, &object.term);
            self.assume(&smt::equal(&state, value));
        }
        for field in self.model.fields(class, object.class.is_some()) {
            self.set(Key::Field(field), &object.term, sort_of(self.program.field_type(field)).zero());
        }
    }

    /// Whether the field of `holder` has been set.
    pub(super) fn is_initialized(&mut self, holder: &Value, field: FieldId) -> String {
        if holder.class.is_some() {
            return smt::or([Key::Shared, Key::Immutable].map(|key| self.get(key, &holder.term)));
        }
        let is_own = self.program.is_subclass(self.program[field].class, self.body.function.class);
        let unfinished = self.unfinished.iter().filter(|_| is_own);
        let is_early = smt::or(
            unfinished.map(|this| smt::and([smt::equal(&holder.term, &this.term), smt::not(&self.state.has_escaped)])),
        );
        smt::and([smt::non_null(&holder.term), smt::not(&is_early)])
    }

    pub(super) fn lets_this_escape(&self, inst: &Inst) -> bool {
        let this = self.body.function.this.filter(|_| self.unfinished.is_some());
        this.is_some_and(|this| lets_escape(self.program, self.body.unit, &inst.op, this))
    }

    pub(super) fn escape(&mut self, span: Span) {
        let Some(this) = self.unfinished.clone() else { return };
        let (program, own) = (self.program, self.body.function.class);
        for class in self.model.possible_classes(this.ty).into_iter().filter(|&class| program.is_subclass(class, own)) {
            let applies = self.is_instance(&this.term, program[class].erased);
            self.provided(&applies, |encoder| {
                encoder.prove_fields_set(&this, class, span, "when other code sees `this`")
            });
        }
        self.state.has_escaped = smt::TRUE.to_owned();
    }

    pub(super) fn prove_fields_set(&mut self, object: &Value, class: ClassId, span: Span, when: &str) {
        let (model, program) = (self.model, self.program);
        for field in model.fields(class, object.class.is_some()) {
            let value = self.field(object, field, program.field_type(field));
            let (is_present, _) = self.meaning_of_marks(model.field_marks(field), &value);
            let message =
                format!("`{}` is not `nullable`, and may still be null {when}", program.text(program[field].name));
            self.prove(&is_present, Code::NullDereference, span, message);
        }
    }

    /// The layers that a constructor of `class` answers for. A subclass's constructor goes on from there.
    pub(super) fn layers_up_from(&mut self, object: &Value, class: ClassId) -> Vec<Layer> {
        let mut layers = self.layers(object);
        layers.retain(|layer| self.program.is_subclass(class, layer.class));
        layers
    }

    /// `this(…)` or `super(…)`. Afterwards the callee's invariants hold, and the object is unpacked again.
    pub(super) fn chain_constructor(&mut self, call: &Call, span: Span) {
        let (model, own, base) = (self.model, self.body.function.class, self.program[call.method].class);
        let Some(this) = self.unfinished.clone().filter(|_| model.is_verified(base)) else {
            return drop(self.library_call(call, Type::VOID, span));
        };
        let (contract, before) = (model.contract(call.method), self.state.heap);
        let (mut scope, repacked) = self.begin_call(call, &contract, Some(this.clone()), span);
        let [writable, shared, packed] = [Key::Writable, Key::Shared, Key::Packed].map(|key| self.get(key, &this.term));
        let is_packed = smt::not(&self.has_layers(&this));
        self.assume(&smt::and([writable, smt::not(&shared), smt::equal(&packed, &is_packed)]));
        if base == own {
            for field in model.fields(own, false).filter(|&field| model.program[field].is_final()) {
                let value = self.unknown(self.program.field_type(field));
                self.set(Key::Field(field), &this.term, &value.term);
            }
        }
        if base == own || self.constructors_leak(base) {
            self.state.has_escaped = smt::TRUE.to_owned();
        } else {
            for key in model.fields(own, false).map(Key::Field) {
                let value = self.get_in(before, key, &this.term);
                self.set(key, &this.term, &value);
            }
        }
        scope.unfinished = Some(this.term.clone());
        self.finish_call(&contract, &scope, &repacked, span);
        let layers = self.layers_up_from(&this, base);
        self.assume_invariants(&this, &layers, smt::TRUE);
        let reps = self.reps(&this, &layers);
        for rep in &reps {
            let is_sealed = self.is_sealed(&rep.value.term);
            self.assume(&smt::implies(&rep.exists, &is_sealed));
        }
        self.set_where(Key::Writable, &is_among(&reps), smt::TRUE);
    }

    /// Whether `this` may get out of a constructor of `class` or of a superclass.
    fn constructors_leak(&self, class: ClassId) -> bool {
        let (program, code) = (self.program, self.model.code);
        code.functions().any(|(member, function)| {
            let constructs = match function.kind {
                FunctionKind::Method(method) => program[method].is_constructor(),
                kind => kind == FunctionKind::InstanceInit,
            };
            let (unit, this) = (
                &code[member.unit],
                function.this.filter(|_| constructs && program.is_subclass(class, function.class)),
            );
            this.is_some_and(|this| {
                unit.insts_of(member.function).any(|it| lets_escape(program, unit, &unit.insts[it].op, this))
            })
        })
    }

    /// The initializers of fields run inside each constructor.
    pub(super) fn run_initializers(&mut self, class: ClassId, span: Span) {
        let (Some(init), Some(this)) = (self.model.code.instance_init(class), self.unfinished.clone()) else { return };
        let outer = std::mem::replace(&mut self.body, Body::new(self.model.code, init));
        let inner_locals = self.body.function.this.map(|local| (local, this.term)).into_iter().collect();
        let locals = std::mem::replace(&mut self.state.locals, inner_locals);
        let exits = self.run();
        self.body = outer;
        let mut returns = Vec::new();
        for exit in exits {
            self.state = State { locals: locals.clone(), ..exit.state };
            match exit.ending {
                Ending::Return(_) => returns.push(self.state.clone()),
                Ending::Throw => self.throw(self.state.exception.clone(), span),
            }
        }
        self.state.locals = locals;
        self.merge(returns);
    }
}
