//! Meeting a callee's effects, or passing them on.

use prfjc_diagnostics::Location;
use prfjc_ghost::{Excluded, Root};
use prfjc_ir::{CallOrigin, Local, Op};
use prfjc_resolve::{Generic, MethodId};

use super::{At, Checker};
use crate::{
    bindings::{Bindings, Referent},
    effect::{Effect, Effects, Subject},
    infer::Site,
    problem::{Deed, Kind, Operand, Trust},
    roots::{Use, at},
    ty::{Atom, Owner, Ty},
};

/// What the terms of a callee's summary stand for.
pub struct Binding<'b> {
    pub method: MethodId,
    pub origin: CallOrigin,
    pub bindings: &'b Bindings,
    pub receiver: Option<Operand>,
    pub outer: Option<Local>,
    pub args: &'b [Local],
    /// In place of `args`, for a call that a library makes.
    pub only_arg: Option<&'b Operand>,
    /// How many such calls have led here.
    pub depth: usize,
}

impl Checker<'_> {
    /// With `is_escaped`, the receiver gets no exemption for being under construction.
    pub(super) fn apply_all(&mut self, effects: &Effects, binding: &Binding<'_>, here: At, is_escaped: bool) {
        let this = Subject::receiver(self.declared.program[binding.method].class);
        for (effect, cause) in effects.iter() {
            let deed = Deed::Call { method: binding.method, origin: binding.origin, cause };
            match effect {
                Effect::Holds(subject) if subject == this && is_escaped => {
                    let operand = self.subject(subject, binding);
                    self.need_root_after_escape(here, operand, deed);
                }
                Effect::Holds(subject) => {
                    let operand = self.subject(subject, binding);
                    let is_bounded = matches!(subject, Subject::Owned(it) if effects.contains(Effect::Excludes(it, Excluded::Itself)))
                        && operand.chain.links.is_empty()
                        && operand.chain.end == Owner::Itself;
                    if !is_bounded && !self.is_bounded_at_creation(subject, &operand, binding) {
                        self.need_root(here, operand, deed, false);
                    }
                }
                Effect::Writes(subject) => self.note_write(here, &self.subject(subject, binding), deed),
                Effect::Calls { subject, method, is_detached } => {
                    let here = At { inst: here.inst.filter(|_| !is_detached), ..here };
                    for operand in self.elements_or_whole(subject, binding) {
                        self.call_open(here, &operand, Some(&operand), method, binding.origin, binding.depth + 1);
                    }
                }
                Effect::HandsOver { param, method, is_once } => {
                    let deed = Deed::HandOver { method: binding.method, cause };
                    self.hand_over(here, &self.subject(Subject::param(param), binding), method, is_once, deed);
                }
                Effect::OnMainThread => self.need_main_thread(here, deed),
                Effect::Moves(_) | Effect::Waits => self.note_emptied(here, effect),
                Effect::Opaque => self.note_opaque(here, binding.method),
                _ => self.apply_bound(effect, cause, binding.bindings, here),
            }
        }
    }

    /// The class has a bound against `self`, so the error stands where the object is made.
    fn is_bounded_at_creation(&self, subject: Subject, operand: &Operand, binding: &Binding<'_>) -> bool {
        let is_of_class =
            matches!(subject, Subject::Owned(Atom::Owner(it)) if matches!(it.declarer, Generic::Class(_)));
        let is_own_root = operand.chain.links.is_empty() && matches!(operand.chain.end, Owner::Itself | Owner::Unique);
        let has_state = binding.receiver.as_ref().is_some_and(|it| it.chain.end != Owner::Stateless);
        let is_adopting = self.declared.program[binding.method].is_constructor();
        is_of_class && is_own_root && has_state && (is_adopting || self.declared.open_base(binding.method).is_none())
    }

    fn need_root_after_escape(&mut self, here: At, mut operand: Operand, deed: Deed) {
        let function = here.site.function;
        let candidates = self.candidates(function, true);
        match candidates.iter().find(|it| matches!(it.path.root, Root::This(_))) {
            _ if operand.chain.end == Owner::ThisThread => {}
            Some(this) if operand.chain.end != Owner::Itself || operand.chain.links.len() > 1 => {
                self.record_in(function, Effect::Holds(Subject::Object(this.path)), here);
            }
            _ => {
                operand.local = None;
                self.need_root(At { inst: None, ..here }, operand, deed, false);
            }
        }
    }

    fn subject(&self, subject: Subject, binding: &Binding<'_>) -> Operand {
        let declaring = self.declared.program[binding.method].class;
        let unknown = |owner| Operand { local: None, ty: Ty::Unknown, chain: self.roots.chain_above(owner) };
        let path = match subject {
            Subject::Owned(atom) => return self.owned_by(atom, binding.bindings),
            Subject::Object(path) => path,
        };
        match (path.as_root(), &binding.receiver, binding.only_arg) {
            (Some(Root::Owner(param)), ..) => return self.owned_by(Atom::Owner(param), binding.bindings),
            (Some(Root::This(class)), Some(receiver), _) if class == declaring => return receiver.clone(),
            (Some(Root::Param(_)), _, Some(arg)) => return arg.clone(),
            (Some(Root::Param(index)), ..) => {
                return binding.args.get(index as usize).map_or(unknown(Owner::Stateless), |&arg| self.operand(arg));
            }
            _ => {}
        }
        let object = binding.receiver.as_ref().and_then(|receiver| receiver.local).map(at);
        if object.is_none() && matches!(path.root, Root::This(_)) {
            return unknown(Owner::Foreign);
        }
        match self.roots.referent(path, Use { declaring, object, outer: binding.outer, args: binding.args }) {
            Referent::Named(path) | Referent::Beside(path) => {
                Operand { local: None, ty: self.roots.type_of(path), chain: self.roots.chain_from(path) }
            }
            Referent::Like(owner) => unknown(owner),
        }
    }

    /// Any object that has the owner, or the type, that `atom` stands for.
    pub(super) fn owned_by(&self, atom: Atom, bindings: &Bindings) -> Operand {
        let ty = match atom {
            Atom::Type(variable) => bindings.ty(variable).cloned().unwrap_or(Ty::Variable(variable)),
            Atom::Owner(_) => Ty::Unknown,
        };
        let owner = match atom {
            Atom::Type(_) => self.declared.first_owner(&ty),
            Atom::Owner(_) => bindings.owner(atom).unwrap_or(Owner::Param(atom)),
        };
        Operand { local: None, ty, chain: self.roots.chain_above(owner) }
    }

    /// What is called on an array that a library gets is called on its elements.
    fn elements_or_whole(&self, subject: Subject, binding: &Binding<'_>) -> Vec<Operand> {
        let operand = self.subject(subject, binding);
        let is_library = !self.declared.is_summarized(binding.method);
        let takes_array = |index: u32| {
            let param = self.declared.program.signature(binding.method).params.get(index as usize);
            is_library && param.is_some_and(|&ty| self.declared.program.element_type(ty).is_some())
        };
        if !matches!(subject, Subject::Object(path) if matches!(path.root, Root::Param(index) if takes_array(index))) {
            return vec![operand];
        }
        match (operand.local.and_then(|array| self.unit.definition(array)), &operand.ty) {
            (Some(Op::NewArray { elements, .. }), Ty::Free) => {
                self.unit.list(elements).iter().map(|&it| self.operand(it)).collect()
            }
            (_, Ty::Object(array)) => {
                let elements = array.args.iter().map(|ty| Operand {
                    local: None,
                    ty: ty.clone(),
                    chain: self.roots.chain_above(self.declared.first_owner(ty)),
                });
                elements.chain([operand.clone()]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What a class asks of the owners that it is given.
    pub(super) fn apply_class_wide(&mut self, effects: &Effects, bindings: &Bindings, here: At) {
        for (effect, cause) in effects.iter() {
            let deed = Deed::Instantiate { cause };
            match effect {
                Effect::Holds(Subject::Owned(atom)) => self.need_root(here, self.owned_by(atom, bindings), deed, false),
                Effect::Writes(Subject::Owned(atom)) => {
                    self.apply_bound(Effect::Excludes(atom, Excluded::Readonly), cause, bindings, here);
                }
                Effect::Calls { subject: Subject::Owned(atom), method, .. } => {
                    let operand = self.owned_by(atom, bindings);
                    self.call_open(here, &operand, Some(&operand), method, CallOrigin::Implicit, 1);
                }
                Effect::OnMainThread => self.need_main_thread(here, deed),
                Effect::Adopts if here.is_class_wide => self.record(effect, here),
                _ => self.apply_bound(effect, cause, bindings, here),
            }
        }
    }

    fn apply_bound(&mut self, effect: Effect, cause: Option<Location>, bindings: &Bindings, here: At) {
        match effect {
            Effect::Excludes(atom, Excluded::ThisThread) => self.exclude_thread_local(atom, cause, bindings, here),
            Effect::Excludes(atom, excluded) => {
                let operand = self.owned_by(atom, bindings);
                // An object that another owns is neither its own owner nor unique, but is read-only if that one is.
                let is_direct = operand.chain.links.is_empty() || excluded == Excluded::Readonly;
                match (operand.chain.end, excluded) {
                    _ if !is_direct => {}
                    (Owner::Param(own), _) if excluded != Excluded::Itself || self.may_exclude_self(own) => {
                        self.record(Effect::Excludes(own, excluded), here);
                    }
                    (owner @ (Owner::Param(_) | Owner::Itself), Excluded::Itself)
                    | (owner @ Owner::Unique, Excluded::Unique)
                    | (owner @ Owner::Readonly, Excluded::Readonly) => {
                        self.report(here.site, Kind::Bound { atom, excluded, owner, cause });
                    }
                    _ => {}
                }
            }
            Effect::SharedWith { holder, part } => self.apply_shared_with(holder, part, cause, bindings, here),
            _ => {}
        }
    }

    pub(super) fn note_opaque(&mut self, here: At, method: MethodId) {
        let class = self.unit.functions[here.site.function].class;
        match self.is_implicit(here.site) && !self.declared.leaves_no_trace(class) {
            true => self.record_in(here.site.function, Effect::Opaque, here),
            false => self.trust(here.site, Trust::AnyClass(method)),
        }
    }

    /// A member that the language supplies matters only if it is called.
    pub(super) fn is_implicit(&self, site: Site) -> bool {
        let method = self.frame(site.function).method.filter(|&it| self.declared.open_base(it).is_some());
        method.is_some_and(|method| self.declared.program[method].implicit.is_some())
    }

    /// The bounds of the classes in the types that the unit writes.
    pub(super) fn check_written_types(&mut self) {
        for (local, data) in &self.unit.locals {
            let is_moved = matches!(self.unit.definition(local), Some(Op::Move(_)));
            let ty = &self.typed.types[local];
            // The class that implements it is not known, and may write itself.
            if is_moved && ty.first() == Owner::Readonly && ty.class().is_some_and(|it| self.declared.is_function(it)) {
                self.report(Site { function: data.function, span: data.span }, Kind::FrozenFunction { value: local });
            }
            if is_moved || data.variable().is_some_and(|variable| variable.written.is_some()) {
                self.check_bounds_in(&self.typed.types[local], Site { function: data.function, span: data.span });
            }
        }
    }

    fn check_bounds_in(&mut self, ty: &Ty, site: Site) {
        let Ty::Object(object) = ty else { return };
        if let Some(class) = ty.class() {
            let effects = self.analysis.class_wide(class, self.known);
            let bindings = self.declared.bindings_of(object);
            for (effect, cause) in effects.iter() {
                self.apply_bound(effect, cause, &bindings, At { site, inst: None, is_class_wide: false });
            }
        }
        object.args.iter().for_each(|arg| self.check_bounds_in(arg, site));
    }
}
