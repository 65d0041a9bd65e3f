//! What a call of a library asks for, by its stub or for want of one.

use std::borrow::Cow;

use prfjc_ghost::{Excluded, Level, LockRole, MethodSpec, ParamSpec, Root};
use prfjc_ir::Path;
use prfjc_resolve::{ClassId, Generic, MethodId};
use prfjc_syntax::Name;

use super::Declared;
use crate::{
    effect::{Effect, Effects, Subject},
    ty::{Atom, Owner, Ty},
};

impl Declared<'_> {
    /// What the stubs say of `method` for a receiver of the class `site`.
    pub fn spec_on(&self, site: ClassId, method: MethodId) -> Cow<'_, MethodSpec> {
        self.ghosts.method_on(site, self.implementation_in_library(site, method))
    }

    /// The method itself, unless a library class below its own has a stub for it.
    pub fn implementation_in_library(&self, site: ClassId, method: MethodId) -> MethodId {
        let own = &self.program[method];
        let is_virtual = site != own.class && !own.is_static() && !own.is_constructor();
        is_virtual
            .then(|| self.program.implementation(site, method))
            .flatten()
            .filter(|&it| self.is_described(it))
            .unwrap_or(method)
    }

    /// Whether a stub says that instances of `site` need no lock in the methods of `declaring`.
    pub fn is_thread_safe_as(&self, site: ClassId, declaring: ClassId) -> bool {
        self.program.ancestors(site).iter().any(|it| {
            let spec = self.ghosts.class(it.class);
            spec.has_stub && (spec.thread_safe || spec.immutable) && self.program.is_subclass(it.class, declaring)
        })
    }

    /// `equals`, `hashCode`, `toString` and `compareTo` are called on objects of any class, so an override may need
    /// more than its base. Gives that base.
    pub fn open_base(&self, method: MethodId) -> Option<MethodId> {
        let data = &self.program[method];
        let base = self.ghosts.content_method(data.name).filter(|&base| self.program[base].arity == data.arity)?;
        (method == base || self.program.overrides(method, base)).then_some(base)
    }

    /// Whether the call is taken on trust with no stub that says so.
    pub fn is_guessed(&self, method: MethodId, spec: &MethodSpec) -> bool {
        let signature = self.default_signature(method);
        let is_mutable = |ty: &Ty| matches!(ty, Ty::Object(_)) && ty.first() != Owner::Stateless;
        match self.is_described(method) {
            true => !spec.in_stub && signature.params.iter().chain([&signature.result]).any(is_mutable),
            false => self.level(self.program[method].class) != Level::Stubbed,
        }
    }

    /// In the terms of `method`. Parameters that run elsewhere are left to the call.
    pub fn library_effects(&self, site: ClassId, method: MethodId) -> Cow<'_, Effects> {
        let find = || self.find_library_effects(site, method);
        match site == self.program[method].class {
            true => Cow::Borrowed(self.library_effects.get(method.index(), find)),
            false => Cow::Owned(find()),
        }
    }

    fn find_library_effects(&self, site: ClassId, method: MethodId) -> Effects {
        if self.is_imported(self.program[method].class) {
            return self.imported_effects(method);
        }
        let (data, spec, mut effects) = (&self.program[method], self.spec_on(site, method), Effects::default());
        let (receiver, signature) = (Subject::receiver(data.class), self.default_signature(method));
        let mut need = |subject, param: Option<&ParamSpec>| {
            effects.add(Effect::Holds(subject), None);
            if !param.is_some_and(|param| param.no_write) {
                effects.add(Effect::Writes(subject), None);
            }
        };
        let is_safe = self.is_described(method) && self.is_thread_safe_as(site, data.class);
        for lock in spec.requires.iter().flatten() {
            match lock.path.as_root() {
                Some(Root::This(outer)) if outer != data.class && self.program.outer_instance(data.class).is_some() => {
                    need(Subject::receiver(outer), None)
                }
                // What a class says of its methods holds for a thread-safe subclass only if that says it again.
                Some(Root::This(class)) if !is_safe || self.is_thread_safe_as(class, class) => {
                    need(receiver, Some(&spec.receiver))
                }
                Some(Root::This(_)) => {}
                Some(Root::Param(index)) => need(Subject::param(index as usize), spec.param(index as usize)),
                _ => {
                    lock.path.map_local(|_| None::<Path>).into_iter().for_each(|path| need(Subject::Object(path), None))
                }
            }
        }
        if spec.requires.is_none() && !is_safe && !data.is_static() && !data.is_constructor() {
            need(receiver, Some(&spec.receiver));
        }
        for (index, ty) in signature.params.iter().enumerate().filter(|_| spec.requires.is_none()) {
            let is_used = |param: &ParamSpec| !param.untouched && param.calls.is_empty();
            let is_mutable = matches!(ty, Ty::Object(_)) || !self.is_described(method) && matches!(ty, Ty::Variable(_));
            if is_mutable && ty.first() != Owner::Unique && spec.param(index).is_none_or(is_used) {
                need(Subject::param(index), spec.param(index));
            }
        }
        effects.extend(self.effects_on_contents(site, method, &spec).map(|effect| (effect, None)));
        effects
            .extend(spec.bounds.iter().map(|it| (Effect::Excludes(Atom::Owner(it.param), it.excluded), it.location)));
        if matches!(self.locks.role(method), Some(LockRole::Waits(_) | LockRole::Unlocks(_))) {
            effects.add(Effect::Waits, None);
        }
        effects
    }

    fn effects_on_contents(&self, site: ClassId, method: MethodId, spec: &MethodSpec) -> impl Iterator<Item = Effect> {
        let calls = |subject, method| Effect::Calls { subject, method, is_detached: false };
        let mut effects: Vec<Effect> = Vec::new();
        for (index, param) in spec.params.iter().enumerate() {
            effects.extend(param.calls.iter().map(|&method| calls(Subject::param(index), method)));
        }
        for call in &spec.content_calls {
            // The stub may be that of an override, which has type variables of its own.
            let variable = self.same_variable(site, call.variable, self.program[method].class).unwrap_or(call.variable);
            effects.push(calls(Subject::Owned(Atom::Type(variable)), call.method));
        }
        if !spec.moves {
            let signature = self.default_signature(method);
            let is_passed =
                |&(index, _): &(usize, &Ty)| !spec.param(index).is_some_and(|it| it.untouched && it.no_escape);
            let params = signature.params.iter().enumerate().filter(is_passed).map(|(_, ty)| ty);
            let owners = params.chain([&signature.result]).flat_map(Ty::owners);
            effects.extend(owners.filter_map(|owner| match owner {
                Owner::Param(atom @ Atom::Type(_)) => Some(Effect::Excludes(atom, Excluded::Unique)),
                _ => None,
            }));
        }
        effects.into_iter()
    }

    /// The bounds that are written on a class or method, and what its interface remarks.
    pub fn declared_bounds(
        &self,
        declarer: Generic,
    ) -> impl Iterator<Item = (Effect, Option<prfjc_diagnostics::Location>)> {
        let bounds = match declarer {
            Generic::Class(class) => &self.ghosts.class(class).bounds,
            Generic::Method(method) => &self.ghosts.method(method).bounds,
        };
        bounds
            .iter()
            .map(|bound| (Effect::Excludes(Atom::Owner(bound.param), bound.excluded), bound.location))
            .chain(self.remarked_effects(declarer).map(|effect| (effect, None)))
    }

    /// The method that a library calls when it runs an object of this class as a task or function.
    pub fn task_method(&self, class: ClassId) -> Option<MethodId> {
        let run = || self.program.declared_methods(class, Name::RUN).first().copied();
        self.program.functional_method(class).or_else(run)
    }
}
