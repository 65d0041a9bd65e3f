//! Calls of verified methods, of which only the contract is known.

use prfjc_diagnostics::{Code, Diagnostic, Location, Span};
use prfjc_ir::{Builtin, Call};
use prfjc_resolve::Type;

use super::{
    Encoder, Value,
    heap::{Cause, Change, Key},
    term::{Blame, Scope},
};
use crate::{
    model::{Contract, Receiver},
    smt,
};

/// A part of a precondition that is not written as a predicate.
pub struct Demand {
    pub holds: String,
    pub text: String,
    pub source: Option<Location>,
}

impl Encoder<'_> {
    pub(super) fn call(&mut self, call: &Call, ty: Type, span: Span) -> Option<Value> {
        let method = &self.program[call.method];
        let receiver = call.receiver.map(|receiver| self.dereference(receiver));
        if method.is_constructor() {
            self.chain_constructor(call, span);
            return None;
        }
        if !self.model.is_verified(method.class) {
            return self.library_call(call, ty, span);
        }
        if method.implicit.is_some() {
            let value = self.pure_call(call.method, receiver.as_slice(), self.result_type(call, ty));
            if value.is_none() {
                self.unsupported(self.location(span), "a call of a method that Java declares for a record or an enum");
            }
            return value;
        }
        let contract = self.model.contract(call.method);
        let (mut scope, repacked) = self.begin_call(call, &contract, receiver, span);
        let result = Some(self.result_type(call, ty)).filter(|&it| it != Type::VOID).map(|ty| self.unknown(ty));
        result.iter().for_each(|result| self.assume_marks(contract.result, result));
        scope.result = result.clone();
        self.finish_call(&contract, &scope, &repacked, span);
        result
    }

    /// `ty` is `void` if the result is dropped.
    pub(super) fn result_type(&self, call: &Call, ty: Type) -> Type {
        let declared = self.program.signature(call.method).result;
        if ty == Type::VOID || declared.is_primitive() { declared } else { ty }
    }

    pub(super) fn arguments(&mut self, call: &Call) -> Vec<Value> {
        let (args, types) = (self.body.unit.list(&call.args), &self.program.signature(call.method).params);
        args.iter().zip(types).map(|(&arg, &ty)| self.operand_as(arg, ty)).collect()
    }

    /// Proves the precondition, forgets what the callee may change, and deals with its exceptions. Gives the scope of
    /// the postcondition, and the objects that were packed for the call.
    pub(super) fn begin_call(
        &mut self,
        call: &Call,
        contract: &Contract<'_>,
        this: Option<Value>,
        span: Span,
    ) -> (Scope, Vec<Value>) {
        let mut scope = Scope { this, params: self.arguments(call), ..Scope::default() };
        if call.receiver.is_none() {
            self.initialize_class(self.program[call.method].class, span);
        }
        let needed = self.objects_asked(contract, Builtin::Packed, &scope);
        let repacked = self.pack_for_call(&needed, span);
        self.prove_precondition(contract, &scope, span);

        let mut lent = self.objects_asked(contract, Builtin::Writable, &scope);
        lent.extend(
            scope.this.clone().filter(|_| self.program[call.method].is_constructor() && call.receiver.is_some()),
        );
        lent.iter().for_each(|object| self.note_change(object, None, span));
        let (before, items) = (self.state.heap, self.items(contract, &scope));
        let changes = lent.iter().map(|object| Change { object: Some(object.term.clone()), key: None }).collect();
        (scope.old, scope.call) = (Some(before), Some(self.havoc(Cause::Call, changes)));
        for Value { term, .. } in &lent {
            // To share it and have it writable again, the callee would have to return with its lock held.
            let stays = smt::and([self.get_in(before, Key::Writable, term), self.get(Key::Writable, term)]);
            let is_same = smt::equal(&self.get_in(before, Key::Shared, term), &self.get(Key::Shared, term));
            self.assume(&smt::implies(&stays, &is_same));
        }
        for (item, _) in &items {
            let is_intact = self.is_intact(item);
            self.assume(&is_intact);
        }
        let (declared, is_unchecked) = (self.program.throws(call.method), self.model.throws_unchecked(call.method));
        self.may_throw(declared, is_unchecked, span, |this| {
            repacked.iter().for_each(|it| this.supply_unpack(it, span))
        });
        (scope, repacked)
    }

    pub(super) fn finish_call(&mut self, contract: &Contract<'_>, scope: &Scope, repacked: &[Value], span: Span) {
        contract.ensures.iter().for_each(|&clause| self.assume_predicate(clause, scope));
        repacked.iter().for_each(|object| self.supply_unpack(object, span));
    }

    fn objects_asked(&mut self, contract: &Contract<'_>, word: Builtin, scope: &Scope) -> Vec<Value> {
        let mut objects: Vec<_> = scope.this.iter().filter(|_| contract.receiver == Receiver::Item).cloned().collect();
        let is_quantified = |object: &crate::model::Predicate<'_>| {
            object.parts().iter().any(|part| matches!(part.kind(), prfjc_ir::TermKind::Ghost(_)))
        };
        for object in contract.objects_asked(word) {
            match is_quantified(&object) {
                true if word == Builtin::Writable => {
                    self.unsupported(object.location(), "`writable` under `forall` in a precondition")
                }
                true => {}
                false => objects.push(self.object(object, scope)),
            }
        }
        objects
    }

    /// The objects that are writable and packed on entry and on exit, and where that is written.
    pub(super) fn items(&mut self, contract: &Contract<'_>, scope: &Scope) -> Vec<(Value, Option<Location>)> {
        let this =
            scope.this.clone().filter(|_| contract.receiver == Receiver::Item).map(|this| (this.named("this"), None));
        this.into_iter()
            .chain(contract.items.iter().map(|&item| (self.object(item, scope), Some(item.location()))))
            .collect()
    }

    pub(super) fn is_intact(&mut self, object: &Value) -> String {
        self.describe(object);
        smt::and([Key::Writable, Key::Packed].map(|key| self.get(key, &object.term)))
    }

    /// What modifiers, items and defaults ask, in the callee's names.
    pub(super) fn demands(&mut self, contract: &Contract<'_>, scope: &Scope) -> Vec<Demand> {
        let (program, mut demands) = (self.program, Vec::new());
        let mut demand = |holds, text, source| demands.push(Demand { holds, text, source });
        for (index, (value, &marks)) in scope.params.iter().zip(&contract.params).enumerate() {
            let name = program.parameter_name(contract.method, index).map_or("an argument", |name| program.text(name));
            let (is_present, is_shared) = self.meaning_of_marks(marks, value);
            demand(is_present, format!("{name} != null"), None);
            demand(is_shared, format!("shared({name})"), None);
        }
        for (item, source) in self.items(contract, scope) {
            self.describe(&item);
            demand(self.get(Key::Writable, &item.term), format!("writable({})", item.name), source);
            demand(self.get(Key::Packed, &item.term), format!("packed({})", item.name), source);
        }
        if contract.receiver == Receiver::Lockable {
            let this = scope.this.clone().map(|this| this.named("this"));
            this.iter().for_each(|this| demand(self.get(Key::Shared, &this.term), "shared(this)".to_owned(), None));
            let lock = this.unwrap_or_else(|| self.class_object(program[contract.method].class));
            demand(self.is_lockable(&lock.term), format!("lockable({})", lock.name), None);
        }
        if contract.starts_thread {
            demand(self.holds_no_locks(), "no_locks()".to_owned(), None);
        }
        demands
    }

    fn prove_precondition(&mut self, contract: &Contract<'_>, scope: &Scope, span: Span) {
        let (program, location) = (self.program, self.location(span));
        let complaint =
            format!("the precondition of `{}` may not hold", program.method_with_parameters(contract.method));
        for Demand { holds, text, source } in self.demands(contract, scope) {
            let mut failure = Diagnostic::error(Code::Precondition, location, format!("{complaint}: `{text}`"));
            if let Some(source) = source.or(program.method_location(contract.method)) {
                failure = failure.with_related(source, format!("this asks for `{text}`"));
            }
            self.prove_about(&holds, failure, Vec::new());
        }
        let blame = Blame { code: Code::Precondition, location, complaint };
        contract.requires.iter().for_each(|&clause| self.prove_predicate(clause, scope, &blame));
        if self.model.is_main(contract.method) && !scope.params.is_empty() {
            self.unsupported(location, "a call of `main`");
        }
    }
}
