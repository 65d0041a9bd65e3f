//! What a call asks for when any override of its method may run.

use std::borrow::Cow;

use prfjc_flow::{Known, Target, Virtual};
use prfjc_ghost::Root;
use prfjc_ir::{FunctionRef, Path};
use prfjc_resolve::{ClassId, Generic, MethodId};

use super::{Analysis, UnitSummary};
use crate::{
    declared::Declared,
    effect::{Effect, Effects, Subject},
    signatures::Signatures,
    ty::{Atom, Owner},
};

/// From the terms of an override into those of its base.
pub struct Translation {
    from: ClassId,
    to: ClassId,
    atoms: Vec<(Atom, Atom)>,
}

impl Translation {
    pub fn new(declared: &Declared<'_>, signatures: &Signatures, heir: MethodId, base: MethodId) -> Self {
        let program = declared.program;
        let (from, to) = (program[heir].class, program[base].class);
        let mut atoms = vec![(Atom::this_owner(from), Atom::this_owner(to))];
        let mut pair = |own, given| {
            if let (Owner::Param(own), Owner::Param(given)) = (own, given) {
                atoms.push((own, given));
            }
        };
        declared.zip(declared.class_type(from), declared.class_type(to), &mut pair);
        let (own, given) = (signatures.of(declared, heir), signatures.of(declared, base));
        for (own, given) in own.params.iter().chain([&own.result]).zip(given.params.iter().chain([&given.result])) {
            declared.zip(own, given, &mut pair);
        }
        // An owner of the heir may be the first owner of what a type variable stands for, but not the other way round.
        atoms.retain(|&(own, given)| matches!(own, Atom::Owner(_)) || matches!(given, Atom::Type(_)));
        Self { from, to, atoms }
    }

    fn atom(&self, atom: Atom) -> Option<Atom> {
        self.atoms.iter().find(|(own, _)| *own == atom).map(|&(_, given)| given)
    }

    fn subject(&self, subject: Subject) -> Option<Subject> {
        match subject {
            Subject::Owned(atom) => self.atom(atom).map(Subject::Owned),
            Subject::Object(path) if path.root == Root::This(self.from) => {
                path.rebase(Path::new(Root::This(self.to))).map(Subject::Object)
            }
            Subject::Object(_) => Some(subject),
        }
    }

    pub fn effect(&self, effect: Effect) -> Option<Effect> {
        Some(match effect {
            Effect::Holds(subject) => Effect::Holds(self.subject(subject)?),
            Effect::Writes(subject) => Effect::Writes(self.subject(subject)?),
            Effect::Calls { subject, method, is_detached } => {
                Effect::Calls { subject: self.subject(subject)?, method, is_detached }
            }
            Effect::Excludes(atom, excluded) => Effect::Excludes(self.atom(atom)?, excluded),
            Effect::SharedWith { holder, part: None } => Effect::SharedWith { holder: self.atom(holder)?, part: None },
            Effect::SharedWith { holder, part: Some(part) } => {
                Effect::SharedWith { holder: self.atom(holder)?, part: Some(self.atom(part)?) }
            }
            _ => effect,
        })
    }
}

impl<'a> Analysis<'a> {
    /// What one method asks for, without its overrides.
    pub fn effects_of<'k>(
        &self,
        site: ClassId,
        method: MethodId,
        known: &Known<'k, UnitSummary, Effects>,
    ) -> Cow<'k, Effects>
    where
        'a: 'k,
    {
        let declared = self.declared;
        match declared.code.method(method) {
            _ if !declared.is_summarized(method) => declared.library_effects(site, method),
            Some(body) => Cow::Borrowed(super::at_calls(known, body)),
            None if declared.program[method].is_abstract() => Cow::Owned(declared.abstract_effects(method)),
            None => declared.library_effects(site, method),
        }
    }

    pub fn join_overrides(&self, call: Virtual, known: &Known<'_, UnitSummary, Effects>) -> Effects {
        let (declared, program, mut joined) = (self.declared, self.declared.program, known.previous_join(call).clone());
        // For these, the caller itself looks at the method that its receiver's class has.
        let is_open = declared.open_base(call.method).is_some();
        for target in known.due(declared.calls().targets(program, call)) {
            let (method, effects) = match target {
                Target::Method(method) if is_open && program.is_subclass(call.site, program[method].class) => continue,
                Target::Method(method) => (method, self.effects_of(program[method].class, method, known)),
                Target::Closure(closure) => {
                    let effects = Cow::Borrowed(super::at_calls(known, closure));
                    (self.implemented_by(closure).unwrap_or(call.method), effects)
                }
            };
            if method == call.method || effects.is_empty() {
                joined.extend(effects.iter());
                continue;
            }
            let translation = Translation::new(declared, self.signatures, method, call.method);
            for (effect, cause) in effects.iter() {
                let is_harmless = matches!(effect, Effect::Excludes(..) | Effect::SharedWith { .. });
                let lost = (is_open && !is_harmless).then_some(Effect::Opaque);
                joined.extend(translation.effect(effect).or(lost).map(|effect| (effect, cause)));
            }
        }
        joined
    }

    fn implemented_by(&self, closure: FunctionRef) -> Option<MethodId> {
        let made = self.declared.locks.creation_of(closure)?;
        if let prfjc_ir::Op::Closure { method, .. } = self.declared.code[closure.unit].insts[made].op {
            method
        } else {
            None
        }
    }

    /// `read` gives what one function of the class asks of all instances.
    pub(super) fn class_wide_of_members<'e>(
        &self,
        class: ClassId,
        read: impl Fn(FunctionRef) -> &'e Effects,
    ) -> Effects {
        let (declared, mut effects) = (self.declared, Effects::default());
        effects.extend(declared.declared_bounds(Generic::Class(class)));
        if declared.is_proved(class) {
            let methods = declared.program.methods(class).iter().filter_map(|&method| declared.code.method(method));
            methods.chain(declared.code.instance_init(class)).for_each(|body| effects.extend(read(body).iter()));
        }
        effects
    }

    /// What the class, with its supertypes if it has a constructor, asks of its owners.
    pub fn class_wide(&self, class: ClassId, known: &Known<'_, UnitSummary, Effects>) -> Effects {
        let declared = self.declared;
        let read = |body: FunctionRef| super::class_wide(known, body);
        let constructor = declared.program.constructors(class).iter().find(|&&it| declared.is_summarized(it));
        match constructor.and_then(|&it| declared.code.method(it)) {
            Some(body) => read(body).clone(),
            None if declared.ghosts.class(class).has_stub => {
                let none = Effects::default();
                self.class_wide_of_members(class, |_| &none)
            }
            None => self.class_wide_of_members(class, read),
        }
    }
}
