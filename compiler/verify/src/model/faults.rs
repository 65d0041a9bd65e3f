//! The rules for declarations, which need no solver.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ir::{Builtin, Clause, TermKind};
use prfjc_resolve::{ClassId, MethodId, MethodKind, deep};
use prfjc_syntax::ast::{BinaryOp, ClassKind, Flags, GhostWord};

use super::{Model, Predicate, Receiver};
use crate::Findings;

struct Faults<'m> {
    model: &'m Model<'m>,
    found: Vec<Diagnostic>,
}

impl Model<'_> {
    pub fn check_declarations(&self) -> Findings {
        let mut faults = Faults { model: self, found: Vec::new() };
        self.classes.iter().for_each(|&class| faults.class(class));
        for &(above, below, location) in &self.lock_order {
            match below.filter(|&below| self.is_verified(below)) {
                None => faults.report(Code::Unsupported, Some(location), "only a verified class has a lock level"),
                Some(below) if self.is_at_or_above(below, above) => {
                    faults.report(Code::LockOrder, Some(location), "`lock_before` puts this class above itself");
                }
                Some(_) => {}
            }
        }
        Findings { diagnostics: faults.found, ..Findings::default() }
    }
}

impl Faults<'_> {
    fn report(&mut self, code: Code, location: Option<Location>, message: &str) {
        self.found.extend(location.map(|location| Diagnostic::error(code, location, message)));
    }

    fn class(&mut self, class: ClassId) {
        let (model, program) = (self.model, self.model.program);
        if let Some(fault) = self.unsupported_class(class) {
            self.report(Code::Unsupported, program.class_location(class), fault);
        }
        for invariant in [false, true].into_iter().flat_map(|is_static| model.invariants(class, is_static)) {
            self.invariant_part(*invariant, class, true);
        }
        for field in [false, true].into_iter().flat_map(|is_static| model.fields(class, is_static)) {
            if model.field_marks(field).is_rep && model.field_marks(field).is_shared {
                self.report(Code::ObjectState, program.field_location(field), "a `rep` object is never `shared`");
            }
        }
        program.methods(class).iter().for_each(|&method| self.method(method));
        self.inherited_implementations(class);
    }

    fn unsupported_class(&self, class: ClassId) -> Option<&'static str> {
        let (model, program) = (self.model, self.model.program);
        let is_stateless_base = |base: ClassId| {
            let (known, ty) = (&program.known, program[base].erased);
            [known.object, known.record, known.enumeration].contains(&ty)
                || program[base].declaration.is_none() && program.is_subtype(ty, known.throwable)
        };
        let has_fields = [false, true].into_iter().any(|is_static| model.fields(class, is_static).next().is_some());
        let is_special =
            |&method: &MethodId| program[method].declaration.is_some() && program[method].kind != MethodKind::Method;
        let has_state =
            has_fields || model.needs_packing(class, false) || program.methods(class).iter().any(is_special);
        if program.superclass(class).is_some_and(|base| !model.is_verified(base) && !is_stateless_base(base)) {
            Some("a verified class can extend only a verified class, `Object` or an exception of a library")
        } else if program[class].is_in_body() {
            Some("a local or anonymous class cannot be verified: declare it as a static member")
        } else if program[class].kind == ClassKind::Enum && has_state {
            Some("an enum with fields, invariants, constructors or initializers cannot be verified")
        } else if model.is_static_immutable(class) && model.class_has(class, GhostWord::StaticLockprotected) {
            Some("a class cannot be both `static_lockprotected` and `static_immutable`")
        } else if model.has_static_state(class) && model.code.static_init(class).is_none() && self.needs_setup(class) {
            Some("static invariants and static references that are not `nullable` need a static initializer")
        } else {
            None
        }
    }

    /// Whether there is anything to prove about the static state when it is first shared.
    fn needs_setup(&self, class: ClassId) -> bool {
        let model = self.model;
        let is_non_null =
            |field| model.program.field_type(field).is_reference() && !model.field_marks(field).is_nullable;
        !model.invariants(class, true).is_empty() || model.fields(class, true).any(is_non_null)
    }

    /// An invariant may depend only on what cannot change while its object is packed. `is_asserted` says that the
    /// invariant cannot become false by this part becoming true.
    fn invariant_part(&mut self, part: Predicate<'_>, class: ClassId, is_asserted: bool) {
        let program = self.model.program;
        let is_stable = match *part.kind() {
            TermKind::Field { object, field } => program[field].is_final() || self.is_owned(part.part(object), class),
            TermKind::Element { array, .. } => self.is_owned(part.part(array), class),
            TermKind::Static(field) => {
                program[field].is_final() || self.owns_statics(part, class, program[field].class)
            }
            TermKind::Builtin(Builtin::Shared | Builtin::Immutable, _) => is_asserted,
            TermKind::Builtin(builtin, _) => builtin == Builtin::Level,
            TermKind::NoLocks => false,
            _ => true,
        };
        if !is_stable {
            let text = self.model.quote(part.location());
            let message =
                format!("an invariant cannot depend on `{text}`, which may change while its object is packed");
            let note = "it may use the object's own fields, what its `rep` fields lead to, final fields and levels, \
                        and may assert `shared` and `immutable`";
            return self.found.push(Diagnostic::error(Code::Invariant, part.location(), message).with_note(note));
        }
        for (index, operand) in part.kind().operands().into_iter().enumerate() {
            let is_monotone = match part.kind() {
                TermKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => true,
                TermKind::Binary(BinaryOp::Implies, ..) | TermKind::Forall { .. } | TermKind::Conditional { .. } => {
                    index > 0
                }
                _ => false,
            };
            deep(|| self.invariant_part(part.part(operand), class, is_asserted && is_monotone));
        }
    }

    fn owns_statics(&self, part: Predicate<'_>, class: ClassId, holder: ClassId) -> bool {
        let contains = |invariant: &Predicate<'_>| invariant.location().span.contains(part.location().span);
        class == holder && self.model.invariants(class, true).iter().any(contains)
    }

    fn is_owned(&self, object: Predicate<'_>, class: ClassId) -> bool {
        let is_rep = |field| self.model.field_marks(field).is_rep;
        match *object.kind() {
            TermKind::This(_) => true,
            TermKind::Field { object: holder, field } => {
                is_rep(field) && deep(|| self.is_owned(object.part(holder), class))
            }
            TermKind::Static(field) => {
                is_rep(field) && self.owns_statics(object, class, self.model.program[field].class)
            }
            _ => false,
        }
    }

    fn method(&mut self, method: MethodId) {
        let (model, program) = (self.model, self.model.program);
        let location = program.method_location(method);
        if program[method].flags.contains(Flags::NATIVE) {
            self.report(Code::Unsupported, location, "a native method cannot be verified");
        }
        if model.is_main(method) || model.is_run(method) {
            self.thread_start(method);
        }
        let bases = model.first_declarations(method);
        let own = (!model.clauses(Clause::Requires(method)).is_empty()).then_some(method);
        for other in own.into_iter().chain(bases.iter().copied().skip(1)) {
            if let Some(&base) = bases.first().filter(|&&base| !self.asks_the_same(base, other)) {
                let message = format!("this must have the precondition of `{}`", program.method_name(base));
                self.report(Code::OverrideMismatch, location, &message);
            }
        }
    }

    fn asks_the_same(&self, first: MethodId, second: MethodId) -> bool {
        let model = self.model;
        // Parameters count by position, and a name may mean another field in another class.
        let shape = |method| {
            let parts = model.clauses(Clause::Requires(method)).iter().flat_map(|clause| clause.parts());
            let describe = |part: Predicate<'_>| match *part.kind() {
                TermKind::Param(index) => format!("#{index}"),
                TermKind::This(_) => "this".to_owned(),
                TermKind::Field { field, .. } | TermKind::Static(field) => model.program.field_name(field),
                TermKind::Binary(op, ..) => format!("{op:?}"),
                TermKind::Builtin(builtin, _) => builtin.name().to_owned(),
                _ => model.quote(part.location()),
            };
            (parts.map(describe).collect::<Vec<_>>(), model.parameter_marks(method))
        };
        let receivers = [first, second].map(|method| model.receiver(method));
        shape(first) == shape(second) && receivers[0] == receivers[1] && model.is_run(first) == model.is_run(second)
    }

    /// No caller proves the precondition of `main` or `run`.
    fn thread_start(&mut self, method: MethodId) {
        let (model, contract) = (self.model, self.model.contract(method));
        let items = contract.items.iter().copied().filter(|item| !item.is_this());
        let conjuncts = contract.requires.iter().flat_map(|clause| clause.conjuncts());
        for extra in items.chain(conjuncts.filter(|it| !matches!(it.kind(), TermKind::NoLocks))) {
            let message = "a thread starts here, so this may require only `no_locks()` and `(this)`";
            self.report(Code::Precondition, Some(extra.location()), message);
        }
        let is_instance_lock = contract.receiver == Receiver::Lockable && !model.program[method].is_static();
        if is_instance_lock || contract.params.iter().any(|marks| marks.is_shared) {
            let message = "a thread starts here with objects that are not shared";
            self.report(Code::Precondition, model.program.method_location(method), message);
        }
    }

    /// A method that implements an interface only in a subclass was not proved against its contract.
    fn inherited_implementations(&mut self, class: ClassId) {
        let (model, program) = (self.model, self.model.program);
        let interfaces = program.ancestors(class).iter().map(|it| it.class).filter(|&it| program[it].is_interface());
        for &method in interfaces.flat_map(|interface| program.methods(interface)) {
            let interface = program[method].class;
            let has_contract = model.is_verified(interface) || model.is_task_type(program[interface].erased);
            let Some(body) = program.implementation(class, method).filter(|_| has_contract) else { continue };
            let owner = program[body].class;
            if !program[body].is_abstract() && !program.is_subclass(owner, interface) {
                let [body, method] = [body, method].map(|it| program.method_name(it));
                let message = format!("`{body}` is not proved to keep the contract of `{method}`: override it here");
                self.report(Code::OverrideMismatch, program.class_location(class), &message);
            }
        }
    }
}
