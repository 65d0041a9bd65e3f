//! `pack`, `unpack` and `share`, written or supplied.

use prfjc_diagnostics::{Code, Span};
use prfjc_ir::{ProofStep, TermId};

use super::{
    Encoder, Value,
    facts::{Layer, Rep},
    heap::{Key, OBJECT},
    term::{Blame, Scope},
};
use crate::smt::{self, Sort};

/// Whether [`OBJECT`] is one of `reps`.
pub fn is_among(reps: &[Rep]) -> String {
    smt::or(reps.iter().map(|rep| smt::and([&rep.exists, &smt::equal(OBJECT, &rep.value.term)])))
}

impl Encoder<'_> {
    pub(super) fn proof_step(&mut self, step: &ProofStep, span: Span) {
        match *step {
            ProofStep::Share { object, level } => {
                let (object, level) = (self.subject(object, span), level.map(|level| self.level(level)));
                self.share(&object, Key::Shared, span);
                level.inspect(|level| self.assume(&format!("(= (level {}) {level})", object.term)));
            }
            ProofStep::ShareImmutable(object) => {
                let object = self.subject(object, span);
                self.share(&object, Key::Immutable, span);
            }
            ProofStep::Pack(object) => {
                let object = self.subject(object, span);
                self.prove_state(&object, Key::Writable, span, "cannot be packed");
                let is_packed = smt::and([self.has_layers(&object), self.get(Key::Packed, &object.term)]);
                self.prove(
                    &smt::not(&is_packed),
                    Code::ObjectState,
                    span,
                    format!("`{}` may be packed already", object.name),
                );
                let layers = self.layers(&object);
                self.pack(&object, &layers, smt::TRUE, span, "at this `pack`");
            }
            ProofStep::Unpack(object) => {
                let object = self.subject(object, span);
                self.prove_state(&object, Key::Writable, span, "cannot be unpacked");
                self.prove_state(&object, Key::Packed, span, "cannot be unpacked");
                self.unpack(&object, smt::TRUE, span);
            }
            ProofStep::LockLevel { variable, ref lower, ref upper } => {
                let level = self.level_between(lower, upper, span);
                self.levels.insert(variable, level);
            }
            // That of a `do` loop, or one that does not open its loop.
            ProofStep::LoopInvariant(term) => self.prove_loop_invariant(term, span, "here"),
        }
    }

    /// The object that a ghost statement names.
    pub(super) fn subject(&mut self, term: TermId, span: Span) -> Value {
        let (term, scope) = self.in_body(term);
        let object = self.object(term, &scope);
        self.prove_non_null(&object, span);
        object
    }

    /// `consequence` follows "so it".
    pub(super) fn prove_state(&mut self, object: &Value, key: Key, span: Span, consequence: &str) {
        self.describe(object);
        let (goal, state) = (self.get(key, &object.term), format!("{key:?}").to_lowercase());
        self.prove(
            &goal,
            Code::ObjectState,
            span,
            format!("`{}` may not be {state} here, so it {consequence}", object.name),
        );
    }

    /// Takes an object from the thread, and marks it `Shared` or `Immutable`.
    pub(super) fn share(&mut self, object: &Value, mark: Key, span: Span) {
        self.prove_state(object, Key::Writable, span, "cannot be shared");
        self.prove_state(object, Key::Packed, span, "cannot be shared");
        let is_shared = self.get(Key::Shared, &object.term);
        self.prove(&smt::not(&is_shared), Code::ObjectState, span, format!("`{}` may be shared already", object.name));
        self.set(Key::Writable, &object.term, smt::FALSE);
        self.set(mark, &object.term, smt::TRUE);
    }

    /// Packs on the paths where `condition` holds. `place` completes "the invariant may not hold".
    pub(super) fn pack(&mut self, object: &Value, layers: &[Layer], condition: &str, span: Span, place: &str) {
        let (model, reps) = (self.model, self.reps(object, layers));
        for rep in &reps {
            self.provided(&smt::and([condition, &rep.exists]), |this| {
                this.prove_own(&rep.value, object, span);
                this.note_change(&rep.value, None, span);
            });
        }
        for layer in layers {
            let complaint =
                format!("the invariant of `{}` may not hold {place}", self.program.short_class_name(layer.class));
            let blame = Blame { code: Code::Invariant, location: self.location(span), complaint };
            self.provided(&smt::and([condition, &layer.applies]), |this| {
                for &invariant in model.invariants(layer.class, object.class.is_some()) {
                    this.prove_predicate(invariant, &Scope::of(object), &blame);
                }
            });
        }
        self.set_where(Key::Packed, &smt::and([condition, &smt::equal(OBJECT, &object.term)]), smt::TRUE);
        if !reps.is_empty() {
            self.set_where(Key::Writable, &smt::and([condition, &is_among(&reps)]), smt::FALSE);
        }
    }

    fn prove_own(&mut self, rep: &Value, owner: &Value, span: Span) {
        self.describe(rep);
        let [writable, packed, shared] = [Key::Writable, Key::Packed, Key::Shared].map(|key| self.get(key, &rep.term));
        let message = format!(
            "`{}` cannot be packed: its rep `{}` may not be writable, packed and unshared",
            owner.name, rep.name
        );
        self.prove(&smt::and([writable, packed, smt::not(&shared)]), Code::ObjectState, span, message);
    }

    fn unpack(&mut self, object: &Value, condition: &str, span: Span) {
        self.describe(object);
        self.provided(condition, |this| this.note_change(object, Some(Key::Packed), span));
        let (layers, stays_packed) = (self.layers(object), smt::not(&self.has_layers(object)));
        let reps = self.reps(object, &layers);
        self.set_where(Key::Packed, &smt::and([condition, &smt::equal(OBJECT, &object.term)]), &stays_packed);
        if !reps.is_empty() {
            self.set_where(Key::Writable, &smt::and([condition, &is_among(&reps)]), smt::TRUE);
        }
    }

    /// Whether the thread may write the object, and it is in this packed state.
    fn is_writable_and(&mut self, object: &Value, is_packed: bool) -> String {
        let packed = self.get(Key::Packed, &object.term);
        let state =
            smt::and([self.get(Key::Writable, &object.term), if is_packed { packed } else { smt::not(&packed) }]);
        self.script.name(state, Sort::Bool)
    }

    /// A call may have taken the object away, and then there is nothing to unpack.
    pub(super) fn supply_unpack(&mut self, object: &Value, span: Span) {
        let condition = self.is_writable_and(object, true);
        self.unpack(object, &condition, span);
    }

    pub(super) fn supply_pack(&mut self, object: &Value, span: Span, place: &str) {
        let (layers, condition) = (self.layers(object), self.is_writable_and(object, false));
        self.pack(object, &layers, &condition, span, place);
    }

    /// The objects that are unpacked now by a supplied `unpack`.
    pub(super) fn supplied_objects(&self) -> Vec<Value> {
        let locked = self.state.holds.iter().filter(|hold| hold.is_supplied).map(|hold| &hold.object);
        self.supplied.iter().chain(locked).cloned().collect()
    }

    /// Undoes the supplied `unpack` of those among `needed`, and gives them.
    pub(super) fn pack_for_call(&mut self, needed: &[Value], span: Span) -> Vec<Value> {
        let mut objects = self.supplied_objects();
        objects.retain(|object| needed.iter().any(|it| it.term == object.term));
        objects.iter().for_each(|object| self.supply_pack(object, span, "at this call"));
        objects
    }
}
