//! `equals`, `hashCode`, `toString` and `compareTo`: they need what the overrides below the receiver's class do.

use prfjc_flow::Virtual;
use prfjc_ir::{CallOrigin, FunctionId, FunctionKind};
use prfjc_resolve::{ClassId, MethodId};

use super::{At, Checker, apply::Binding};
use crate::{
    bindings::Bindings,
    effect::{Effect, Effects, Subject},
    problem::{Deed, Operand, Trust},
    roots::at,
    ty::{Atom, Owner, Ty},
};

/// Each step goes into a type argument, so only an `equals` that turns to its argument can go further.
const MAX_DEPTH: usize = 6;

impl Checker<'_> {
    /// `other` is the argument of `equals` or `compareTo`.
    pub(super) fn call_open(
        &mut self,
        here: At,
        receiver: &Operand,
        other: Option<&Operand>,
        base: MethodId,
        origin: CallOrigin,
        depth: usize,
    ) {
        if matches!(receiver.ty, Ty::Free | Ty::Unknown) || depth > MAX_DEPTH {
            return;
        }
        let reported = self.progress.problems.len();
        if self.defer(here, receiver, base) {
            // The class that callers will find may read the argument too.
            let is_same = |other: &&Operand| other.local == receiver.local;
            if let Some(other) = other.filter(|other| !is_same(other)) {
                self.call_open(here, other, Some(other), base, origin, depth + 1);
            }
        } else if self.is_overlaid(here) && self.may_be_anything(&receiver.ty) {
            self.trust(here.site, Trust::Unforeseen(base));
        } else {
            self.call_by_class(here, receiver, other, base, origin, depth);
        }
        if self.is_implicit(here.site) && self.progress.problems.len() > reported {
            self.progress.problems.truncate(reported);
            self.note_opaque(here, base);
        }
    }

    fn is_overlaid(&self, here: At) -> bool {
        let class = self.declared.program.top_level(self.unit.functions[here.site.function].class);
        self.declared.ghosts.class(class).has_stub
    }

    /// `Comparable` says no more of an object's state than `Object` does.
    fn may_be_anything(&self, ty: &Ty) -> bool {
        let (declared, program) = (self.declared, self.declared.program);
        let is_base = |class: ClassId| {
            program[class].erased == program.known.object
                || program.functional_method(class).is_some_and(|method| declared.open_base(method) == Some(method))
        };
        matches!(ty, Ty::Variable(_)) || ty.class().is_some_and(is_base)
    }

    /// Leaves the call to the callers, if they know more of the receiver's class.
    fn defer(&mut self, here: At, receiver: &Operand, method: MethodId) -> bool {
        let (declared, Owner::Param(atom)) = (self.declared, self.declared.first_owner(&receiver.ty)) else {
            return false;
        };
        if !self.may_be_anything(&receiver.ty) {
            return false;
        }
        let function = self.declarer_of(here.site.function, atom);
        let runs_in = |it: &FunctionId| self.frame(*it).runs_at.is_none();
        let is_detached =
            here.inst.is_none() || self.unit.enclosing_functions(here.site.function).find(runs_in) != Some(function);
        let name = receiver.local.map(|local| self.roots.name_of(local));
        let data = &self.unit.functions[function];
        let param = data.params.iter().position(|&param| Some(at(param)) == name).filter(|_| !is_detached);
        let blind = self.frame(function).contract.called_blindly_as;
        let subject = match (param, blind) {
            (Some(index), Some(base))
                if declared.ghosts.method(base).param(index).is_some_and(|it| it.calls.contains(&method)) =>
            {
                return true;
            }
            (Some(index), None) if data.kind != FunctionKind::Closure => Subject::param(index),
            _ if matches!(atom, Atom::Type(_)) && (blind.is_none() || !self.is_of_method(atom)) => Subject::Owned(atom),
            _ => return false,
        };
        self.record_in(function, Effect::Calls { subject, method, is_detached }, here);
        true
    }

    pub(super) fn is_of_method(&self, atom: Atom) -> bool {
        matches!(atom.declarer(self.declared.program), prfjc_resolve::Generic::Method(_))
    }

    fn call_by_class(
        &mut self,
        here: At,
        receiver: &Operand,
        other: Option<&Operand>,
        base: MethodId,
        origin: CallOrigin,
        depth: usize,
    ) {
        let (declared, program) = (self.declared, self.declared.program);
        let exact = receiver.local.and_then(|local| self.roots.class_at_run_time(local));
        let (Some(class), None) = (
            exact.or(declared.skip_variables(&receiver.ty).class()),
            receiver.local.and_then(|it| self.closure_in(it)),
        ) else {
            return;
        };
        let apply = |this: &mut Self, method: MethodId, effects: &Effects| {
            let declaring = program[method].class;
            let mut bindings = this.bindings_for(receiver, class, declaring);
            this.bind_argument(method, other, &mut bindings);
            let binding = Binding {
                method,
                origin,
                bindings: &bindings,
                receiver: Some(receiver.clone()),
                outer: None,
                args: &[],
                only_arg: other,
                depth,
            };
            this.apply_all(effects, &binding, here, false);
        };
        let own =
            program.is_subclass(class, program[base].class).then(|| program.implementation(class, base)).flatten();
        if let Some(own) = own {
            let is_hidden = |&it: &_| {
                let written = declared.skip_variables(&receiver.ty).class();
                written.and_then(|written| declared.same_variable(class, it, written)).is_none()
            };
            if exact.is_some() && own != base && program[class].type_params.iter().any(is_hidden) {
                self.note_opaque(here, base);
            }
            let own = if exact.is_some() && declared.is_described(own) {
                self.as_declared_by(&receiver.ty, own, base)
            } else {
                own
            };
            apply(self, own, &self.analysis.effects_of(class, own, self.known));
        }
        if exact.is_some() {
            return;
        }
        if declared.calls().is_overridden(base) {
            apply(self, base, self.known.virtual_call(Virtual { method: base, site: class }));
        }
        // Libraries have more classes than can be asked, and those read the object's state and its contents.
        let is_open = program[class].erased == program.known.object
            || program[class].is_interface() && program[class].declaration.is_none();
        if is_open && own.is_none_or(|own| own == base) && !declared.is_thread_safe_as(class, class) {
            self.need_root(here, receiver.clone(), Deed::Call { method: base, origin, cause: None }, false);
            let contents = receiver.ty.as_object().map_or(&[][..], |ty| &ty.args);
            for ty in contents {
                let content =
                    Operand { local: None, ty: ty.clone(), chain: self.roots.chain_above(declared.first_owner(ty)) };
                self.call_open(here, &content, Some(&content), base, origin, depth + 1);
            }
            if receiver.chain.end != Owner::Stateless && contents.is_empty() {
                self.note_opaque(here, base);
            }
        }
    }

    /// The terms of `declaring`, for a receiver of the class `class`, which its type may not show.
    fn bindings_for(&self, receiver: &Operand, class: ClassId, declaring: ClassId) -> Bindings {
        let (declared, program) = (self.declared, self.declared.program);
        let of = |ty: &Ty| ty.as_object().map(|ty| declared.bindings_of(ty)).unwrap_or_default();
        if let Some(ty) = declared.as_super(&receiver.ty, declaring, receiver.local.map(at)) {
            return of(&ty);
        }
        let (known, own) = (declared.skip_variables(&receiver.ty), program.this_type(declaring));
        let mut bindings =
            of(&declared.narrow(known, own, &Default::default(), Default::default(), &mut |_| Owner::Foreign));
        // A subclass that is known only by its creation has the type arguments of its supertype.
        for (variable, ty) in &mut bindings.types {
            let same = known.class().and_then(|written| declared.same_variable(class, *variable, written));
            *ty = same.and_then(|same| of(known).ty(same).cloned()).unwrap_or(Ty::Free);
        }
        bindings
    }

    /// The library method of the static type, whose type variables are known here, if it has one of its own.
    fn as_declared_by(&self, ty: &Ty, own: MethodId, base: MethodId) -> MethodId {
        let (declared, program) = (self.declared, self.declared.program);
        let written = ty.class().and_then(|class| program.implementation(class, base));
        written.filter(|&it| it != base && declared.is_described(it)).unwrap_or(own)
    }

    fn bind_argument(&self, method: MethodId, other: Option<&Operand>, bindings: &mut Bindings) {
        let signature = self.analysis.signatures.of(self.declared, method);
        let Some(param) = signature.params.first() else { return };
        let given = other.map_or(Owner::Stateless, |other| self.declared.first_owner(&other.ty));
        if let Owner::Param(atom) = param.first()
            && self.is_of_method(atom)
        {
            bindings.owners.push((atom, given));
        }
    }
}
