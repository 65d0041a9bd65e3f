//! Guesses which of the objects that are writable before a loop it changes. A wrong guess fails a proof.

use prfjc_ghost::LockRole;
use prfjc_ir::{Builtin, Call, Inst, Local, Op, Place, ProofStep, TermKind};

use super::{
    Encoder, Value,
    heap::{Change, Key},
};
use crate::model::Predicate;

enum Guess {
    Object(Value),
    /// One that is not writable before the loop.
    Other,
    Any,
}

impl Encoder<'_> {
    pub(super) fn guess_changes(&mut self, insts: &[&Inst]) -> Vec<Change> {
        let mut guesses = Vec::new();
        for inst in insts {
            match &inst.op {
                Op::Write(place, _) => guesses.push((self.guess_holder(*place, insts), Some(self.key_of(*place)))),
                Op::Call(call) | Op::New { call, .. } => {
                    guesses.extend(self.guess_lent(call, Builtin::Writable, insts).into_iter().map(|it| (it, None)));
                }
                Op::Proof(step) => guesses.extend(self.guess_repacked(step, insts)),
                _ => {}
            }
        }
        let change = |(guess, key)| match guess {
            Guess::Object(object) => Some(Change { object: Some(object.term), key }),
            Guess::Other => None,
            Guess::Any => Some(Change { object: None, key }),
        };
        guesses.into_iter().filter_map(change).collect()
    }

    /// Whether a call, a wait or a loop invariant among `insts` needs `object` packed.
    pub(super) fn needs_packed_in(&mut self, insts: &[&Inst], object: &Value) -> bool {
        insts.iter().any(|inst| {
            let guesses = match &inst.op {
                Op::Call(call) | Op::New { call, .. } => self.guess_lent(call, Builtin::Packed, insts),
                Op::Proof(step) => match **step {
                    ProofStep::LoopInvariant(term) => {
                        let parts = self.in_body(term).0.parts();
                        let packed = parts.into_iter().filter_map(|part| part.operand_of(Builtin::Packed));
                        packed.map(|it| self.guess_term(it, None, insts)).collect()
                    }
                    _ => Vec::new(),
                },
                _ => Vec::new(),
            };
            guesses.iter().any(|guess| matches!(guess, Guess::Object(it) if it.term == object.term))
        })
    }

    /// The objects of which a call asks `word`.
    fn guess_lent(&mut self, call: &Call, word: Builtin, insts: &[&Inst]) -> Vec<Guess> {
        let (model, unit) = (self.model, self.body.unit);
        if !model.is_verified(self.program[call.method].class) {
            let waits = matches!(model.ghosts.method(call.method).lock, Some(LockRole::Waits(_)));
            let inputs = self.library_inputs(call).into_iter().filter(|it| waits || it.is_lent());
            return inputs.map(|input| self.guess(input.local, insts)).collect();
        }
        let contract = model.contract(call.method);
        let receiver = call.receiver.filter(|_| contract.receiver == crate::model::Receiver::Item);
        let mut guesses: Vec<_> = receiver.map(|receiver| self.guess(receiver, insts)).into_iter().collect();
        let frame = Some((call.receiver, unit.list(&call.args)));
        guesses.extend(contract.objects_asked(word).into_iter().map(|object| self.guess_term(object, frame, insts)));
        guesses
    }

    /// What is packed into an object may change while that is lent.
    fn guess_repacked(&mut self, step: &ProofStep, insts: &[&Inst]) -> Vec<(Guess, Option<Key>)> {
        let (ProofStep::Pack(term) | ProofStep::Unpack(term)) = *step else { return Vec::new() };
        let term = self.in_body(term).0;
        let guess = self.guess_term(term, None, insts);
        let mut guesses = Vec::new();
        if let (Guess::Object(object), ProofStep::Pack(_)) = (&guess, step) {
            let layers = self.layers(object);
            guesses.extend(self.reps(object, &layers).into_iter().map(|rep| (Guess::Object(rep.value), None)));
        }
        guesses.push((guess, Some(Key::Packed)));
        guesses
    }

    /// `call` has the receiver and the arguments, for a term of the callee's contract.
    fn guess_term(&mut self, term: Predicate<'_>, call: Option<(Option<Local>, &[Local])>, insts: &[&Inst]) -> Guess {
        let local = match *term.kind() {
            TermKind::This(_) => call.map_or(self.body.function.this, |call| call.0),
            TermKind::Param(index) => call.and_then(|call| call.1.get(index as usize).copied()),
            TermKind::Local(local) => Some(local),
            TermKind::ClassLiteral(class) => return Guess::Object(self.class_object(class)),
            TermKind::Field { object, field } => {
                let holder = self.guess_term(term.part(object), call, insts);
                return self.guess_field(holder, field, insts);
            }
            _ => None,
        };
        local.map_or(Guess::Any, |local| self.guess(local, insts))
    }

    fn guess(&mut self, local: Local, insts: &[&Inst]) -> Guess {
        if !insts.iter().any(|inst| inst.target == Some(local)) {
            return Guess::Object(self.operand(local));
        }
        match self.body.unit.definition(local) {
            Some(&(Op::Copy(source) | Op::Cast { value: source, .. })) => {
                prfjc_resolve::deep(|| self.guess(source, insts))
            }
            Some(&Op::ClassLiteral(Some(class))) => Guess::Object(self.class_object(class)),
            Some(&Op::Read(place @ (Place::Field { field, .. } | Place::Static(field)))) => {
                let holder = prfjc_resolve::deep(|| self.guess_holder(place, insts));
                self.guess_field(holder, field, insts)
            }
            Some(_) => Guess::Other,
            None => Guess::Any,
        }
    }

    fn guess_holder(&mut self, place: Place, insts: &[&Inst]) -> Guess {
        match place {
            Place::Static(field) => Guess::Object(self.class_object(self.program[field].class)),
            Place::Field { object: holder, .. } | Place::Element { array: holder, .. } => self.guess(holder, insts),
        }
    }

    fn guess_field(&mut self, holder: Guess, field: prfjc_resolve::FieldId, insts: &[&Inst]) -> Guess {
        let is_written =
            insts.iter().any(|inst| matches!(inst.op, Op::Write(place, _) if place.field() == Some(field)));
        match holder {
            Guess::Object(_) if is_written => Guess::Any,
            Guess::Object(holder) => Guess::Object(self.field(&holder, field, self.program.field_type(field))),
            other => other,
        }
    }
}
