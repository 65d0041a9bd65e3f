//! Calls and creations: finding the callee's effects, and what they are about here.

use std::borrow::Cow;

use prfjc_flow::Callee;
use prfjc_ghost::{Excluded, Root};
use prfjc_ir::{Call, CallOrigin, Dispatch, InstId, Local, Op};
use prfjc_resolve::{ClassId, MethodId};

use super::{At, Checker, apply::Binding};
use crate::{
    bindings::Bindings,
    effect::{Effect, Effects, Subject},
    problem::{Deed, Kind, Trust},
    roots::at,
    ty::{Owner, Ty},
};

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, inst: InstId, call: &Call, object: Option<Local>) {
        let (declared, here, blank) = (self.declared, self.at(inst), Bindings::default());
        let (callee, args) = (&declared.program[call.method], self.unit.list(&call.args));
        if object.is_some_and(|object| self.typed.types[object] == Ty::Unknown) {
            return;
        }
        self.check_read_lock(inst, call);
        self.check_owner_arguments(inst, call);
        if let (Some(base), Some(receiver), Dispatch::Virtual) =
            (declared.open_base(call.method), object, call.dispatch)
        {
            let other = args.first().map(|&arg| self.operand(arg));
            return self.call_open(here, &self.operand(receiver), other.as_ref(), base, call.origin, 0);
        }
        let mut effects = self.effects_at(inst, call);
        let is_library = !declared.is_summarized(call.method);
        if is_library {
            effects = Cow::Owned(self.call_library(inst, call, object, &effects));
        }
        if effects.is_empty() && !callee.is_constructor() {
            return;
        }
        let binding = Binding {
            method: call.method,
            origin: call.origin,
            bindings: self.typed.bindings_at(inst).unwrap_or(&blank),
            receiver: object.map(|object| self.operand(object)),
            outer: call.outer,
            args,
            only_arg: None,
            depth: 0,
        };
        // What a constructor needs of its own object, it needs after that has escaped.
        let is_escaped = callee.is_constructor() && call.receiver.is_some();
        self.apply_all(&effects, &binding, here, is_escaped);
        if let (true, Some(object)) = (callee.is_constructor(), object) {
            self.construct(inst, call, object, binding.bindings);
        }
    }

    fn effects_at(&mut self, inst: InstId, call: &Call) -> Cow<'a, Effects> {
        let (declared, site) = (self.declared, self.roots.receiver_class(call));
        if let Some(closure) = call.receiver.and_then(|receiver| self.closure_in(receiver))
            && self.frame(closure).method == Some(call.method)
        {
            return Cow::Owned(self.own_summary(closure, super::AT_CALLS).at_calls.clone());
        }
        let is_native = declared.code.method(call.method).is_none() && !declared.program[call.method].is_abstract();
        if declared.is_summarized(call.method) && is_native {
            self.trust(self.at(inst).site, Trust::Unproved(call.method));
        }
        match declared.calls().callee(declared, self.unit, call) {
            Callee::Virtual(joined) if declared.is_summarized(call.method) => {
                Cow::Borrowed(self.known.virtual_call(joined))
            }
            // A stub bounds what overrides need, but not which of their own fields they empty.
            Callee::Virtual(joined) => {
                let mut effects = self.analysis.effects_of(site, call.method, self.known);
                let moves = self.known.virtual_call(joined).iter().filter(|(it, _)| matches!(it, Effect::Moves(_)));
                moves.for_each(|(effect, cause)| effects.to_mut().add(effect, cause));
                effects
            }
            _ => self.analysis.effects_of(site, call.method, self.known),
        }
    }

    /// The lambda that `local` is known to hold.
    pub(super) fn closure_in(&self, local: Local) -> Option<prfjc_ir::FunctionId> {
        let source = self.roots.paths.source(local);
        match self.unit.definition(source).filter(|_| !self.unit.locals[source].is_mutable())? {
            Op::Closure { function, .. } => Some(*function),
            _ => None,
        }
    }

    pub(super) fn uses_own_root(&self, closure: prfjc_ir::FunctionId) -> bool {
        let is_own =
            |effect| matches!(effect, Effect::Holds(Subject::Object(path)) if matches!(path.root, Root::This(_)));
        self.own_summary(closure, super::AT_CALLS).at_calls.iter().any(|(effect, _)| is_own(effect))
    }

    fn construct(&mut self, inst: InstId, call: &Call, object: Local, bindings: &Bindings) {
        let (declared, class) = (self.declared, self.declared.program[call.method].class);
        let is_super = call.receiver.is_some();
        let here = At { is_class_wide: is_super, inst: None, ..self.at(inst) };
        if !is_super || class != self.unit.functions[here.site.function].class {
            let effects = self.class_wide(class, call.method);
            self.apply_class_wide(&effects, bindings, here);
        }
        if is_super {
            return;
        }
        let owner = self.typed.types[object].first();
        let is_exclusive = matches!(owner, Owner::Unique | Owner::Readonly | Owner::Param(_));
        match owner {
            _ if !is_exclusive || declared.keeps_itself(call.method) => {}
            Owner::Param(atom) => {
                self.record(Effect::Excludes(atom, Excluded::Unique), here);
                self.record(Effect::Excludes(atom, Excluded::Readonly), here);
            }
            _ => self.report(here.site, Kind::LeakyConstructor { constructor: call.method, owner }),
        }
        self.check_adopted_arguments(inst, call, object);
    }

    fn class_wide(&self, class: ClassId, constructor: MethodId) -> Effects {
        match self.declared.code.method(constructor).filter(|_| self.declared.is_summarized(constructor)) {
            Some(body) => super::class_wide(self.known, body).clone(),
            None => self.analysis.class_wide(class, self.known),
        }
    }

    /// A constructor uses what `this` owns with no lock, so one who passes an older object as that has to hold it.
    fn check_adopted_arguments(&mut self, inst: InstId, call: &Call, object: Local) {
        let declared = self.declared;
        if !declared.is_summarized(call.method) || call.args.is_empty() {
            return;
        }
        let (signature, this) =
            (self.analysis.signatures.of(declared, call.method), Root::This(declared.program[call.method].class));
        let name = self.roots.name(at(object));
        for (param, &arg) in signature.params.iter().zip(self.unit.list(&call.args)) {
            let mut adopted = Vec::new();
            declared.zip(param, &self.typed.types[arg], &mut |own, given| {
                adopted.extend(own.object().filter(|path| path.root == this).map(|_| self.roots.chain_above(given)));
            });
            for chain in adopted.into_iter().filter(|chain| !chain.links.contains(&name)) {
                let operand = crate::problem::Operand { chain, ..self.operand(arg) };
                let deed = Deed::Call { method: call.method, origin: call.origin, cause: None };
                self.need_root(self.at(inst), operand, deed, true);
            }
        }
    }

    pub(super) fn initialize(&mut self, inst: InstId, this: Local, class: ClassId) {
        let here = self.at(inst);
        let (Some(body), Some(method)) =
            (self.declared.code.instance_init(class), self.frame(here.site.function).method)
        else {
            return;
        };
        let effects = super::at_calls(self.known, body);
        let (bindings, receiver) = (&Bindings::default(), Some(self.operand(this)));
        let binding = Binding {
            method,
            origin: CallOrigin::Implicit,
            bindings,
            receiver,
            outer: None,
            args: &[],
            only_arg: None,
            depth: 0,
        };
        self.apply_all(effects, &binding, here, true);
    }
}
