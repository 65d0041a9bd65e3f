//! Inferred atomicities in the form of declarations, for `prfjc infer` and for interfaces.

use prfjc_ghost::{AtomicitySpec, Description, Step, WrittenAtomicity};
use prfjc_ir::{FunctionKind, Path, Root, UnitId};
use prfjc_resolve::{FieldId, MethodId};
use prfjc_syntax::ast::Flags;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Atomicities, Atomicity, Truth,
    step::{Awaited, Behaviour, Condition, Effect},
};

impl Atomicities<'_> {
    /// The modifier for each method of `units` that has none and is not compound. They hold for the known overrides, and
    /// are inferred as if all of them were written, so that they are accepted together.
    pub fn modifiers(&self, units: &[UnitId]) -> Vec<(MethodId, String)> {
        let summaries = self.summarize(units, true);
        let modifier = |method: MethodId| {
            let effect = self.as_written(method, &self.with_overrides(method, &summaries.known()))?;
            Some((method, effect.display(&|condition| self.name_of(method, condition))))
        };
        self.methods_of(units).into_iter().filter_map(modifier).collect()
    }

    /// Adds to the interfaces of classes what is inferred of their methods.
    pub fn complete(&self, interfaces: &mut [Description]) {
        let flow = self.flow;
        let classes: FxHashSet<_> = interfaces.iter().map(|it| it.class).collect();
        let is_exported = |&unit: &UnitId| classes.contains(&flow.program.top_level(flow.class_of_unit(unit)));
        if classes.is_empty() {
            return;
        }
        let mut exported = self.exported(&flow.code.units.keys().filter(is_exported).collect::<Vec<_>>());
        let mut pending: Vec<_> = interfaces.iter_mut().collect();
        while let Some(description) = pending.pop() {
            for (method, spec) in &mut description.methods {
                spec.atomicity = exported.remove(method).or(spec.atomicity.take());
            }
            pending.extend(&mut description.nested);
        }
    }

    /// What separately compiled callers may take each method of `units` for, in place of what it declares.
    ///
    /// A declaration binds overrides, so an inferred atomicity is given only where there can be none. A caller that
    /// cannot see the body does not know of its waits, so they become conditions.
    fn exported(&self, units: &[UnitId]) -> FxHashMap<MethodId, AtomicitySpec> {
        let (program, summaries) = (self.flow.program, self.summarize(units, false));
        let export = |id: MethodId| {
            let (method, behaviour) = (&program[id], self.with_overrides(id, &summaries.known()));
            let is_final = method.flags.contains(Flags::FINAL) || program[method.class].flags.contains(Flags::FINAL);
            let effect = match self.declared(id) {
                Some(_) if behaviour.waits.is_empty() => return None,
                Some(declared) => self.restated(declared, id, id),
                None if is_final || method.is_static() || method.is_constructor() => self.widened(id, &behaviour),
                None => return None,
            };
            let effect =
                behaviour.waits.iter().fold(effect, |effect, &awaited| self.unless_holding(id, awaited, effect));
            let atomicity = effect.fold(&|it| WrittenAtomicity::Basic(it.written()), &|condition, held, free| {
                let lock = if let Condition::Holds(path, _) = condition { path.map_local(|_| None) } else { None };
                let choice = |lock| WrittenAtomicity::Conditional { lock, held: held.into(), free: free.into() };
                lock.map_or(WrittenAtomicity::Basic(Atomicity::Compound.written()), choice)
            });
            let says_more = self.declared(id).is_some() || effect != Atomicity::Compound.into();
            says_more.then_some((id, AtomicitySpec { atomicity, location: program.method_location(id) }))
        };
        self.methods_of(units).into_iter().filter_map(export).collect()
    }

    fn unless_holding(&self, method: MethodId, awaited: Awaited, effect: Effect) -> Effect {
        let (program, class) = (self.flow.program, self.flow.program[method].class);
        let this = Path::new(Root::This(class));
        match awaited {
            Awaited::Monitor(own) if own == class && !program[method].is_static() => {
                Truth::As(Condition::Holds(this, self.hold_of(method, &this)))
                    .choose(Atomicity::Compound.into(), effect)
            }
            // No code outside can hold it.
            Awaited::Field(field) if program[field].flags.contains(Flags::PRIVATE) => effect,
            _ => Atomicity::Compound.into(),
        }
    }

    /// Reads a wait back from an interface: gives the atomicity for callers that do not hold the receiver.
    pub(crate) fn imported_wait(&self, method: MethodId, declared: &Effect) -> Option<Effect> {
        let class = self.flow.program[method].class;
        let this = Path::new(Root::This(class));
        let is_held = Condition::Holds(this, self.hold_of(method, &this));
        let given = |value| declared.substitute(|it| if it == is_held { Truth::Is(value) } else { Truth::As(it) });
        let waits = declared.conditions().contains(&is_held) && given(true) == Atomicity::Compound.into();
        (waits && self.flow.ghosts.class(class).is_imported).then(|| given(false))
    }

    fn methods_of(&self, units: &[UnitId]) -> Vec<MethodId> {
        let kinds =
            units.iter().flat_map(|&unit| self.flow.code[unit].functions.values()).map(|function| function.kind);
        let mut methods: Vec<_> =
            kinds.filter_map(|kind| if let FunctionKind::Method(it) = kind { Some(it) } else { None }).collect();
        methods.sort_unstable();
        methods.dedup();
        methods
    }

    /// What `prfjc infer` writes on a method that behaves so, if anything.
    pub(crate) fn as_written(&self, method: MethodId, behaviour: &Behaviour) -> Option<Effect> {
        self.takes_modifier(method)
            .then(|| self.widened(method, behaviour))
            .filter(|it| *it != Atomicity::Compound.into())
    }

    /// An override of a declared method is held to that declaration already.
    pub(crate) fn takes_modifier(&self, method: MethodId) -> bool {
        let data = &self.flow.program[method];
        let is_bound = self.flow.calls().overridden(method).iter().any(|&base| self.declared(base).is_some());
        data.declaration.is_some()
            && !data.is_constructor()
            && self.flow.body(method).is_some()
            && self.declared(method).is_none()
            && !is_bound
    }

    fn widened(&self, method: MethodId, behaviour: &Behaviour) -> Effect {
        let effect = behaviour.normal.effect.join(&behaviour.thrown.effect).join(&Atomicity::Const.into());
        effect.substitute(|it| if self.can_be_written(method, it) { Truth::As(it) } else { Truth::Unknown })
    }

    /// Only a final expression for a whole lock can stand in a declaration.
    fn can_be_written(&self, method: MethodId, condition: Condition) -> bool {
        let (program, class) = (self.flow.program, self.flow.program[method].class);
        let is_visible = |field: FieldId| {
            program[field].is_final() && program.top_level(program[field].class) == program.top_level(class)
        };
        let Condition::Holds(path, kind) = condition else { return false };
        let has_root = match path.root {
            Root::This(_) | Root::Param(_) => true,
            Root::Class(own) => own == class,
            Root::Static(field) => is_visible(field),
            Root::Local(_) | Root::StaticCall(_) | Root::Owner(_) => false,
        };
        let is_final = has_root && path.steps().all(|step| matches!(step, Step::Field(field) if is_visible(field)));
        is_final && kind == self.hold_of(method, &path)
    }
}
