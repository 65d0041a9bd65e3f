//! Completes the description of a proved class with what was inferred.

use prfjc_flow::{Slot, Use, Virtual};
use prfjc_ghost::{ClassSpec, Description, FixedOwner, LockName, MethodSpec, OwnerBound, ParamSpec, Runs};
use prfjc_resolve::{ClassId, Generic, MethodId, TypeKind};
use prfjc_syntax::{Name, ast::Flags};

use super::remark::{LEANS, Remarks};
use super::types::written_path;
use crate::check::{Analysis, Solution};
use crate::declared::Declared;
use crate::effect::{Effect, Effects, Subject};
use crate::ty::{Atom, Owner, Ty};

struct Exporter<'a> {
    analysis: &'a Analysis<'a>,
    solution: &'a Solution,
    declared: &'a Declared<'a>,
}

/// Private fields and classes are part of it, since owners and locks may name them.
pub fn interface_of(analysis: &Analysis<'_>, solution: &Solution, class: ClassId) -> Description {
    let mut description = analysis.declared.ghosts.describe(class, |_| true);
    Exporter { analysis, solution, declared: analysis.declared }.complete(&mut description);
    description
}

impl Exporter<'_> {
    fn complete(&self, description: &mut Description) {
        let (declared, program) = (self.declared, self.declared.program);
        self.class(description.class, &mut description.spec);
        for (field, spec) in &mut description.fields {
            spec.ty = declared.written_type(declared.field_type(*field), program.field_type(*field));
        }
        description.methods.retain(|&(method, _)| !program[method].is_private());
        description.methods.iter_mut().for_each(|(method, spec)| self.method(*method, spec));
        description.nested.iter_mut().for_each(|nested| prfjc_resolve::deep(|| self.complete(nested)));
    }

    fn class(&self, class: ClassId, spec: &mut ClassSpec) {
        let (declared, program) = (self.declared, self.declared.program);
        let has_inner = || program.member_classes(class).into_iter().any(|it| declared.outer_slot(it).is_some());
        spec.immutable = declared.is_stateless(class);
        if spec.owner_params.is_empty() {
            let name = match declared.fixes(class).filter(|_| !spec.immutable) {
                Some(Owner::Itself) => Some(Name::SELF),
                Some(_) => Some(Name::THIS_THREAD),
                // In an inner class, `thisOwner` would be that one's own.
                None if has_inner() && declared.fixed(class).is_none() => {
                    Some(program.interner().intern(&format!("{}Owner", program.text(program[class].name))))
                }
                None => None,
            };
            spec.owner_params = name.into_iter().collect();
            spec.fixed = (name == Some(Name::SELF)).then_some(FixedOwner::Itself);
        }
        spec.thread_safe = declared.is_fixed_to(class, Owner::Itself) && !spec.immutable && self.needs_no_lock(class);
        let mut remarks = Vec::from_iter(declared.is_bound_to_outer(class).then(|| LEANS.to_owned()));
        let effects = self.analysis.class_wide(class, &self.solution.known());
        spec.bounds = self.state(Generic::Class(class), effects.iter().map(|(effect, _)| effect), &mut remarks);
        spec.remarks = remarks.into();
    }

    /// Whether none of the methods that it has, inherited ones too, asks for the receiver's lock.
    fn needs_no_lock(&self, class: ClassId) -> bool {
        let program = self.declared.program;
        let bases = program.ancestors(class).iter().filter(|it| program[it.class].erased != program.known.object);
        let methods = bases.flat_map(|it| program.methods(it.class)).filter(|&&it| {
            !program[it].flags.contains(Flags::STATIC) && !program[it].is_private() && program[it].name != Name::INIT
        });
        methods
            .map(|&method| program.implementation(class, method).unwrap_or(method))
            .all(|method| !self.effects(method).contains(Effect::Holds(Subject::receiver(program[method].class))))
    }

    /// With those of its known overrides.
    fn effects(&self, method: MethodId) -> Effects {
        let (class, known) = (self.declared.program[method].class, self.solution.known());
        let mut effects = self.analysis.effects_of(class, method, &known).into_owned();
        if self.declared.calls().is_overridden(method) {
            effects.extend(self.analysis.join_overrides(Virtual { method, site: class }, &known).iter());
        }
        effects
    }

    /// Gives the effects that are bounds, and makes remarks of the others.
    fn state(
        &self,
        declarer: Generic,
        effects: impl Iterator<Item = Effect>,
        remarks: &mut Vec<String>,
    ) -> Box<[OwnerBound]> {
        let (writer, mut bounds) = (Remarks::new(self.declared, declarer), Vec::new());
        let is_named = |declarer| !matches!(declarer, Generic::Class(class) if self.declared.fixed(class).is_some());
        for effect in effects {
            match effect {
                Effect::Excludes(Atom::Owner(param), excluded) if param.declarer == declarer && is_named(declarer) => {
                    bounds.push(OwnerBound { param, excluded, location: None });
                }
                // A call on a stateless object binds none of its class's variables, and no caller will.
                Effect::Excludes(..) | Effect::SharedWith { .. } if !effect.atoms().all(|it| writer.can_name(it)) => {}
                _ => remarks.push(writer.of_effect(effect)),
            }
        }
        remarks.sort();
        remarks.dedup();
        bounds.sort_by_key(|bound| (bound.param.index, bound.excluded as u8));
        bounds.into()
    }

    fn method(&self, method: MethodId, spec: &mut MethodSpec) {
        let (declared, program) = (self.declared, self.declared.program);
        let (signature, java) = (self.analysis.signatures.of(declared, method), program.signature(method));
        let effects = self.effects(method);
        let inferred =
            (spec.owner_params.len()..signature.owners.len()).map(|it| prfjc_ghost::inferred_owner(program, it));
        spec.owner_params = spec.owner_params.iter().copied().chain(inferred).collect();
        spec.result = declared.written_type(&signature.result, java.result);
        let param = |(index, ty): (usize, &Ty)| ParamSpec {
            ty: declared.written_type(ty, java.params[index]),
            ..self.param(method, index, ty, &effects)
        };
        spec.params = signature.params.iter().enumerate().map(param).collect();
        self.receiver(method, &effects, spec);
        spec.requires = Some(self.locks(method, &effects));

        let traits = signature.owners.iter().enumerate();
        let mut remarks =
            traits.filter_map(|(index, &traits)| Remarks::of_traits(index, traits.for_callers())).collect();
        let is_said = |effect: &Effect| match effect {
            Effect::Holds(Subject::Object(_)) | Effect::HandsOver { method: Some(_), .. } => true,
            Effect::Writes(Subject::Object(_)) => {
                !program[method].is_constructor() || *effect != writes_this(declared, method)
            }
            _ => false,
        };
        let rest = effects.iter().map(|(effect, _)| effect).filter(|effect| !is_said(effect));
        spec.bounds = self.state(Generic::Method(method), rest, &mut remarks);
        spec.remarks = remarks.into();
    }

    fn receiver(&self, method: MethodId, effects: &Effects, spec: &mut MethodSpec) {
        let (declared, data) = (self.declared, &self.declared.program[method]);
        if data.is_static() {
            return;
        }
        spec.returns_this = declared.returns_this(method);
        let is_promised = !declared.contract(method).unwritten.iter().all(|&(slot, _)| slot != Slot::Receiver);
        let is_unwritten = !effects.contains(writes_this(declared, method)) && (is_promised || !data.is_abstract());
        spec.receiver.no_write = !data.is_constructor() && is_unwritten;
        // A result that names `this` tells callers that it is a view.
        let is_view = declared.result_is_view(method, spec, Slot::Receiver);
        let is_told = if spec.returns_this || is_view { Use::RETURNED | Use::VIEWED } else { Use::empty() };
        spec.escapes = declared.uses().of_method(method, Slot::Receiver).intersects((Use::OUT | Use::THREAD) - is_told);
    }

    /// An abstract method promises only what is written, since code that is not known yet will implement it.
    fn param(&self, method: MethodId, index: usize, ty: &Ty, effects: &Effects) -> ParamSpec {
        let (declared, program) = (self.declared, self.declared.program);
        let written = declared.ghosts.method(method).param(index).cloned().unwrap_or_default();
        let is_variable = matches!(program.kind(program.signature(method).params[index]), TypeKind::Variable(_));
        let is_seen = !program[method].is_abstract() && *ty != Ty::Free;
        let stays = || {
            !declared
                .uses()
                .of_method(method, Slot::Param(index))
                .intersects(Use::OUT | Use::KEPT | Use::THREAD | Use::PARTS_LEAK)
        };
        let is_unwritten = !effects.contains(Effect::Writes(Subject::param(index)));
        let runs = effects.iter().find_map(|(effect, _)| match effect {
            Effect::HandsOver { param, method: Some(_), is_once } if param == index => {
                Some(if is_once { Runs::ElsewhereOnce } else { Runs::Concurrently })
            }
            _ => None,
        });
        ParamSpec {
            no_escape: written.no_escape || is_seen && stays(),
            no_write: written.no_write || (is_seen || is_variable) && is_unwritten && runs.is_none(),
            runs,
            ..written
        }
    }

    /// The method's own clause, which may name guards too, and the roots that it needs.
    fn locks(&self, method: MethodId, effects: &Effects) -> Box<[LockName]> {
        let mut locks = self.declared.ghosts.method(method).requires.as_deref().unwrap_or_default().to_vec();
        for (effect, _) in effects.iter() {
            if let Effect::Holds(Subject::Object(path)) = effect
                && let Some(path) = written_path(path).filter(|&path| locks.iter().all(|lock| lock.path != path))
            {
                locks.push(LockName { path, location: None });
            }
        }
        locks.into()
    }
}

fn writes_this(declared: &Declared<'_>, method: MethodId) -> Effect {
    Effect::Writes(Subject::receiver(declared.program[method].class))
}
