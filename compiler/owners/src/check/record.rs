//! Putting effects into the summaries of the functions whose callers can meet them.

use prfjc_flow::Slot;
use prfjc_ghost::Excluded;
use prfjc_ir::{FunctionId, FunctionKind};
use prfjc_resolve::{ClassId, Generic};

use super::{At, Checker, Translation};
use crate::{
    bindings::Bindings,
    effect::{Effect, Effects, Subject},
    infer::Site,
    problem::{Kind, Trust},
    ty::{Atom, Owner},
};

impl Effect {
    /// The owner parameters and type variables that it is about.
    pub fn atoms(self) -> impl Iterator<Item = Atom> {
        let owned = |subject| if let Subject::Owned(atom) = subject { Some(atom) } else { None };
        let atoms = match self {
            Self::Holds(subject) | Self::Writes(subject) | Self::Calls { subject, .. } => [owned(subject), None],
            Self::Excludes(atom, _) => [Some(atom), None],
            Self::SharedWith { holder, part } => [Some(holder), part],
            _ => [None, None],
        };
        atoms.into_iter().flatten()
    }
}

impl Checker<'_> {
    /// Whether the callers of `function` choose `atom`.
    pub(super) fn declares(&self, function: FunctionId, atom: Atom) -> bool {
        let data = &self.unit.functions[function];
        match atom.declarer(self.declared.program) {
            Generic::Method(method) => self.frame(function).method == Some(method),
            declarer => self.frame(function).made_at.is_none() && self.declared.is_member_of(data.class, declarer),
        }
    }

    pub(super) fn declarer_of(&self, function: FunctionId, atom: Atom) -> FunctionId {
        let mut around = self.unit.enclosing_functions(function);
        around.find(|&it| self.declares(it, atom)).unwrap_or(FunctionId::from_u32(0))
    }

    /// For an effect on owner parameters, which goes to the innermost function that has one of them.
    pub(super) fn record(&mut self, effect: Effect, here: At) {
        let function = effect.atoms().map(|atom| self.declarer_of(here.site.function, atom)).max();
        self.record_in(function.unwrap_or(here.site.function), effect, here);
    }

    pub(super) fn record_in(&mut self, function: FunctionId, effect: Effect, here: At) {
        let is_of_class = |atom: Atom| matches!(atom.declarer(self.declared.program), Generic::Class(_));
        let is_class_wide = match effect {
            Effect::Excludes(atom @ Atom::Owner(_), Excluded::Itself | Excluded::Unique) => is_of_class(atom),
            Effect::Adopts => true,
            _ => here.is_class_wide && effect.atoms().all(is_of_class),
        };
        let (summary, cause) = (&mut self.summaries[function], here.site.span.in_file(self.unit.file));
        if is_class_wide { &mut summary.class_wide } else { &mut summary.at_calls }.add(effect, Some(cause));
    }

    /// What a method's declaration asks for, whether or not its body needs it.
    pub(super) fn record_declared(&mut self, function: FunctionId) {
        if let FunctionKind::Method(method) = self.unit.functions[function].kind {
            self.summaries[function].at_calls.extend(self.declared.declared_effects(method).iter());
        }
    }

    /// A caller that knows only a base method cannot meet an effect that its terms do not express, so every instance
    /// of the class has to allow it.
    pub(super) fn promote(&mut self, function: FunctionId) {
        let (declared, data, frame) =
            (self.declared, &self.unit.functions[function], &self.frames[function.as_u32() as usize]);
        let Some(method) = frame.method.filter(|&it| frame.made_at.is_some() || declared.open_base(it).is_none())
        else {
            return;
        };
        let blind = frame.contract.called_blindly_as;
        let bases = declared
            .calls()
            .overridden(method)
            .iter()
            .filter(|&&it| declared.is_summarized(it) && frame.made_at.is_none());
        let effects: Vec<_> = self.summaries[function].at_calls.iter().collect();
        let is_about_atoms = effects.iter().any(|(effect, _)| effect.atoms().next().is_some());
        let translate = |&base| Translation::new(declared, self.analysis.signatures, method, base);
        let translations: Vec<_> = bases.filter(|_| is_about_atoms).map(translate).collect();
        for (effect, cause) in effects {
            let is_of_class = |atom: Atom| matches!(atom.declarer(declared.program), Generic::Class(_));
            let is_lost = blind.is_some() || translations.iter().any(|it| it.effect(effect).is_none());
            match (effect, blind) {
                _ if !is_lost || effect.atoms().next().is_none() && effect != Effect::OnMainThread => {}
                // The class has bounds for it already, and the receiver's root is held.
                (Effect::Holds(Subject::Owned(Atom::Owner(_))), _) => {}
                (Effect::Writes(Subject::Owned(atom)), _) if self.is_written_through_receiver(function, atom) => {}
                (Effect::Calls { method: called, .. }, _)
                    if frame.made_at.is_none() && declared.is_described(method) =>
                {
                    let span = cause.map_or(data.span, |cause| cause.span);
                    if !declared.library_effects(data.class, method).contains(effect) {
                        self.trust(Site { function, span }, Trust::Unforeseen(called));
                    }
                }
                (Effect::Calls { .. } | Effect::Excludes(Atom::Type(_), Excluded::Unique), Some(base))
                    if self.is_foreseen(base, effect) => {}
                (Effect::Calls { subject, method, .. }, _) if effect.atoms().all(is_of_class) => {
                    self.summaries[function]
                        .class_wide
                        .add(Effect::Calls { subject, method, is_detached: true }, cause);
                }
                _ if effect.atoms().all(is_of_class) => self.summaries[function].class_wide.add(effect, cause),
                (Effect::Excludes(atom, Excluded::ThisThread), Some(base)) if !self.may_share(function, base, atom) => {
                    let span = cause.map_or(data.span, |cause| cause.span);
                    self.report(Site { function, span }, Kind::SharedByOverride { base });
                }
                _ => {}
            }
        }
    }

    fn is_written_through_receiver(&self, function: FunctionId, atom: Atom) -> bool {
        atom == Atom::this_owner(self.unit.functions[function].class)
            && self.frame(function).contract.unwritten.iter().all(|&(slot, _)| slot != Slot::Receiver)
    }

    /// Whether the stub of `base` has an effect of this kind on the type variables that stand for the override's.
    fn is_foreseen(&self, base: prfjc_resolve::MethodId, effect: Effect) -> bool {
        let effects = self.declared.library_effects(self.declared.program[base].class, base);
        effects.iter().any(|(own, _)| match (own, effect) {
            (Effect::Calls { method: own, .. }, Effect::Calls { method, .. }) => own == method,
            (Effect::Excludes(Atom::Type(_), Excluded::Unique), Effect::Excludes(..)) => true,
            _ => false,
        })
    }

    /// Whether the callers of `base` expect another thread to get what has this owner.
    fn may_share(&self, function: FunctionId, base: prfjc_resolve::MethodId, atom: Atom) -> bool {
        let (spec, data) = (self.declared.ghosts.method(base), &self.unit.functions[function]);
        let mentions =
            |&(_, &param): &(usize, _)| self.typed.types[param].mentions(|owner| owner == Owner::Param(atom));
        let mut params = data.params.iter().enumerate().filter(mentions);
        params.all(|(index, _)| spec.param(index).is_some_and(|param| param.runs.is_some()))
    }

    /// A constructor tells what all members of its class, and the default methods that it inherits, ask for.
    pub(super) fn gather_class_wide(&mut self, function: FunctionId) {
        let (declared, data) = (self.declared, &self.unit.functions[function]);
        if !declared.constructs(data) || data.kind == FunctionKind::InstanceInit {
            return;
        }
        let here = At { site: Site { function, span: data.span }, inst: None, is_class_wide: true };
        let own = self.class_wide_of_members(data.class);
        self.summaries[function].class_wide.extend(own.iter());
        if own.contains(Effect::Adopts) && declared.fixed(data.class).is_none() {
            self.summaries[function].at_calls.add(Effect::Holds(Subject::Owned(Atom::this_owner(data.class))), None);
        }
        let (this, parent) = (self.roots.this_type(data.class), declared.program.superclass(data.class));
        for ancestor in declared.program.ancestors(data.class)[1..].iter().map(|it| it.class) {
            if !parent.is_some_and(|parent| declared.program.is_subclass(parent, ancestor)) {
                let effects = self.class_wide_of_members(ancestor);
                let ty = (!effects.is_empty()).then(|| declared.as_super(&this, ancestor, None)).flatten();
                let bindings = ty.as_ref().and_then(|ty| ty.as_object()).map(|ty| declared.bindings_of(ty));
                self.apply_class_wide(&effects, &bindings.unwrap_or_else(Bindings::default), here);
            }
        }
    }

    fn class_wide_of_members(&self, class: ClassId) -> Effects {
        self.analysis.class_wide_of_members(class, |body| match body.unit == self.roots.paths.id {
            true => &self.own_summary(body.function, super::CLASS_WIDE).class_wide,
            false => super::class_wide(self.known, body),
        })
    }
}
