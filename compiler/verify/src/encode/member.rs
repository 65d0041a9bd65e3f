//! What a member may assume on entry, and what it must prove at each exit.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_ir::{Builtin, FunctionKind, Op, ProofStep, RegionKind, TermKind};
use prfjc_resolve::{ClassId, MethodId, Type};

use super::{
    Encoder, State, Value,
    control::{Ending, Exit},
    heap::Key,
    locks::Hold,
    term::{Blame, Scope},
};
use crate::{
    model::{Contract, Predicate, Receiver},
    smt::{self, Sort},
};

impl Encoder<'_> {
    pub(super) fn member(&mut self) {
        let newest = self.script.unknown("newest", Sort::Int);
        self.script.assert(format!("(<= 0 {newest})"));
        let [path, exception, has_escaped] = [smt::TRUE, smt::NULL, smt::FALSE].map(str::to_owned);
        self.state = State { path, newest, exception, has_escaped, ..State::default() };
        self.supplies = !self.packs_by_itself();
        match self.body.function.kind {
            FunctionKind::Method(method) => self.method(method),
            _ => self.static_initializer(self.body.function.class),
        }
    }

    /// To share `this` is to take charge of its packing too.
    fn packs_by_itself(&self) -> bool {
        let unit = self.body.unit;
        self.body.insts().any(|inst| match &inst.op {
            Op::EnterRegion(region) => matches!(unit.regions[*region].kind, RegionKind::Read(_)),
            Op::Proof(step) => match **step {
                ProofStep::Pack(_) | ProofStep::Unpack(_) => true,
                ProofStep::Share { object, .. } | ProofStep::ShareImmutable(object) => {
                    matches!(unit.terms[object].kind, TermKind::This(_))
                }
                _ => false,
            },
            _ => false,
        })
    }

    fn method(&mut self, method: MethodId) {
        let (function, data, contract) = (self.body.function, &self.program[method], self.model.contract(method));
        let mut scope = self.parameters();
        let is_constructor = data.is_constructor();
        if let Some(this) = scope.this.clone().filter(|_| is_constructor) {
            self.check_invariants_agree(function.class);
            self.unfinished = Some(this.clone());
            self.begin_construction(&this, function.class);
            scope
                .params
                .iter()
                .filter(|it| it.ty.is_reference())
                .for_each(|it| self.assume(&smt::not(&smt::equal(&it.term, &this.term))));
        }
        self.assume_precondition(
            &contract,
            &Scope { this: scope.this.clone().filter(|_| !is_constructor), ..scope.clone() },
        );
        let items = self.items(&contract, &scope);
        (scope.old, self.entry) = (Some(self.state.heap), self.state.clone());
        if data.is_static() || is_constructor {
            self.assume_class_in_use(function.class);
        }
        self.supply_entry(&contract, &scope);
        for Exit { state, span, ending } in self.run() {
            self.state = state;
            self.supply_exit(span, &ending);
            for (item, _) in &items {
                let is_intact = self.is_intact(item);
                let message =
                    format!("`{}` may not be writable and packed at this exit, as it was on entry", item.name);
                self.prove(&is_intact, Code::Postcondition, span, message);
            }
            if let Ending::Return(result) = ending {
                self.prove_postcondition(&contract, &Scope { result, ..scope.clone() }, span);
            }
        }
    }

    fn parameters(&mut self) -> Scope {
        let function = self.body.function;
        for &local in function.this.iter().chain(&function.params) {
            let value = self.unknown(self.body.unit.locals[local].ty);
            self.state.locals.insert(local, value.term);
        }
        let this = function.this.map(|this| self.operand(this));
        this.iter().for_each(|this| self.assume(&smt::non_null(&this.term)));
        Scope { this, params: function.params.iter().map(|&local| self.operand(local)).collect(), ..Scope::default() }
    }

    fn assume_precondition(&mut self, contract: &Contract<'_>, scope: &Scope) {
        self.demands(contract, scope).iter().for_each(|demand| self.assume(&demand.holds));
        contract.requires.iter().for_each(|&clause| self.assume_predicate(clause, scope));
        if let Some(arguments) = scope.params.first().filter(|_| self.model.is_main(contract.method)) {
            let index = format!("{}0", smt::BOUND);
            let element = self.get(Key::Elements(Type::NULL), &format!("{} {index}", arguments.term));
            let is_inside = format!("(and (<= 0 {index}) (< {index} (length {})))", arguments.term);
            self.assume(&format!("(forall (({index} Int)) {})", smt::implies(&is_inside, &smt::non_null(&element))));
            let is_own = self.is_finished(arguments);
            self.assume(&is_own);
        }
        if !contract.requires.is_empty() {
            let message = "no call can meet this precondition, so it would prove anything";
            let failure = Diagnostic::error(Code::Precondition, self.location(self.body.function.span), message);
            self.expect_reachable(
                failure.with_note("it contradicts itself, or the invariants of the objects that it names"),
            );
        }
    }

    fn check_invariants_agree(&mut self, class: ClassId) {
        let Some(first) = self.model.invariants(class, false).first() else { return };
        let suppose = self.script.unknown("suppose", Sort::Bool);
        self.provided(&suppose, |this| {
            let object = this.unknown(this.program[class].erased);
            let is_packed = smt::and([smt::non_null(&object.term), this.get(Key::Packed, &object.term)]);
            this.assume(&is_packed);
            this.describe(&object);
            let message = format!("no object can meet the invariants of `{}`", this.program.short_class_name(class));
            this.expect_reachable(Diagnostic::error(Code::Invariant, first.location(), message));
        });
    }

    fn supply_entry(&mut self, contract: &Contract<'_>, scope: &Scope) {
        let (class, span) = (self.body.function.class, self.body.function.span);
        let object = scope.this.clone().unwrap_or_else(|| self.class_object(class));
        if !self.supplies || self.layers(&object).is_empty() {
            return;
        }
        let is_it = |it: Predicate<'_>| match *it.kind() {
            TermKind::ClassLiteral(named) => object.class == Some(named),
            _ => it.is_this(),
        };
        let asks = |word| contract.always_asks(word, is_it);
        if self.unfinished.is_some() {
            self.supplied = Some(object);
        } else if contract.receiver == Receiver::Item || asks(Builtin::Writable) && asks(Builtin::Packed) {
            self.supply_unpack(&object, span);
            self.supplied = Some(object);
        } else if asks(Builtin::Readable)
            || asks(Builtin::Immutable)
            || object.class.is_some() && self.model.is_static_immutable(class)
        {
            let can_read = smt::and([self.is_readable(&object.term), self.get(Key::Packed, &object.term)]);
            let can_read = self.script.name(can_read, Sort::Bool);
            self.open_for_reading(object, &can_read);
        }
    }

    fn supply_exit(&mut self, span: Span, ending: &Ending) {
        let class = self.body.function.class;
        match (self.unfinished.clone(), self.supplied.clone(), ending) {
            (Some(_), _, Ending::Throw) => {}
            (Some(this), _, _) => {
                self.prove_fields_set(&this, class, span, "at the end of the constructor");
                let layers = self.layers_up_from(&this, class);
                if self.supplies || layers.is_empty() {
                    self.pack(&this, &layers, smt::TRUE, span, "at the end of the constructor");
                }
                let is_finished = self.is_finished(&this);
                let message = "`this` may not be writable, packed and unshared at the end of the constructor";
                self.prove(&is_finished, Code::Postcondition, span, message.to_owned());
            }
            (None, Some(object), Ending::Throw) => self.supply_pack(&object, span, "when this throws"),
            (None, Some(object), _) => self.supply_pack(&object, span, "at this exit"),
            (None, None, _) => self.leave(span),
        }
    }

    fn prove_postcondition(&mut self, contract: &Contract<'_>, scope: &Scope, span: Span) {
        if let Some(result) = &scope.result {
            let (is_present, is_shared) = self.meaning_of_marks(contract.result, result);
            self.prove(
                &is_present,
                Code::Postcondition,
                span,
                "the result may be null, and the method is not `nullable`".to_owned(),
            );
            self.prove(&is_shared, Code::Postcondition, span, "the result may not be shared".to_owned());
        }
        let complaint =
            format!("the postcondition of `{}` may not hold", self.program.method_with_parameters(contract.method));
        let blame = Blame { code: Code::Postcondition, location: self.location(span), complaint };
        contract.ensures.iter().for_each(|&clause| self.prove_predicate(clause, scope, &blame));
    }

    /// It runs as if under the class's lock, and shares the class at its end.
    fn static_initializer(&mut self, class: ClassId) {
        let (object, span) = (self.class_object(class), self.body.function.span);
        let is_first_use = smt::and([self.is_lockable(&object.term), self.is_initializing(class)]);
        self.assume(&is_first_use);
        self.begin_construction(&object, class);
        self.state.holds.push(Hold { object: object.clone(), reads_since: None, is_supplied: false });
        self.entry = self.state.clone();
        if let Some(base) = self.program.superclass(class) {
            self.initialize_class(base, span);
        }
        for exit in self.run().into_iter().filter(|exit| matches!(exit.ending, Ending::Return(_))) {
            self.state = exit.state;
            self.finish_class(&object, class, exit.span);
        }
    }

    fn finish_class(&mut self, object: &Value, class: ClassId, span: Span) {
        self.prove_fields_set(object, class, span, "when the class is initialized");
        if self.supplies {
            self.supply_pack(object, span, "when the class is initialized");
        }
        self.share(object, self.sharing_of(class), span);
    }
}
