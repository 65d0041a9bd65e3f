//! How much a function may ask of its callers.

use prfjc_flow::Slot;
use prfjc_ghost::{Level, Root};
use prfjc_ir::Path;
use prfjc_resolve::{ClassId, MethodId};
use prfjc_syntax::Name;

use super::Declared;
use crate::effect::{Effect, Effects, Subject};

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// The objects whose root locks it may need. `None` if that is inferred, from among the receiver and parameters.
    pub limit: Option<Vec<Path>>,
    /// The method whose clause or stub sets the limit.
    pub limited_by: Option<MethodId>,
    /// What it promises not to write, and the method that makes the promise.
    pub unwritten: Vec<(Slot, MethodId)>,
    /// A method that it overrides or is, which code that has no view of this body may call.
    pub called_blindly_as: Option<MethodId>,
}

impl Declared<'_> {
    /// The items of a method's own clause that mean root locks.
    pub fn written_requires(&self, method: MethodId) -> Option<Vec<Path>> {
        let (class, spec) = (self.program[method].class, self.ghosts.method(method));
        let items = spec.requires.as_ref()?.iter().filter(|it| !self.locks.checks_requirement(class, method, &it.path));
        Some(items.filter_map(|it| self.path_in(&it.path, self.scope_in(class, false))).collect())
    }

    /// What a proved method's declaration asks for.
    pub fn declared_effects(&self, method: MethodId) -> Effects {
        let (mut effects, at) = (Effects::default(), self.program.method_location(method));
        let locks = self.written_requires(method).unwrap_or_default();
        effects.extend(locks.into_iter().map(|path| (Effect::Holds(Subject::Object(path)), at)));
        effects.extend(self.declared_bounds(prfjc_resolve::Generic::Method(method)));
        effects
    }

    /// With no clause, an abstract method needs what its base does. With no base, its known overrides tell, and if there
    /// are none it needs its receiver's root, unless that is itself.
    pub fn abstract_effects(&self, method: MethodId) -> Effects {
        let (mut effects, class) = (self.declared_effects(method), self.program[method].class);
        let is_free = self.fixed(class).is_some() || self.is_stateless(class) || self.calls().is_overridden(method);
        let this = (!is_free).then(|| Path::new(Root::This(class)));
        let locks = self.contract(method).limit.clone().unwrap_or_else(|| this.into_iter().collect());
        let at = self.program.method_location(method);
        effects.extend(locks.into_iter().map(|path| (Effect::Holds(Subject::Object(path)), at)));
        effects
    }

    pub fn contract(&self, method: MethodId) -> &Contract {
        self.contracts.get(method.index(), || {
            let (data, bases) = (&self.program[method], self.calls().overridden(method));
            let mut contract = Contract::default();
            // An overlay's word on a method is the whole of it.
            let bases = if self.ghosts.method(method).in_stub { &[] } else { bases };
            // What a nearer stub says of the method stands for all that are further up.
            let is_below = |near: MethodId, far: MethodId| {
                near != far && self.ghosts.method(near).in_stub && self.program.overrides(near, far)
            };
            let nearest = bases.iter().filter(|&&far| !bases.iter().any(|&near| is_below(near, far)));
            nearest.for_each(|&base| self.inherit(&mut contract, data.class, base));
            if self.is_described(method) {
                contract = Contract::default();
                self.inherit(&mut contract, data.class, method);
            } else {
                self.add_promises(&mut contract, method);
                let is_alone = bases.is_empty() && self.ghosts.class(data.class).single_threaded;
                // Other threads use the monitor of such a thread, while its own starts with none.
                let runs_unlocked = data.name == Name::RUN
                    && data.arity == 0
                    && self.is_thread(data.class)
                    && !self.is_lent_to_its_thread(data.class);
                let unseen =
                    self.open_base(method).filter(|_| data.implicit.is_none() && self.leaves_no_trace(data.class));
                contract.called_blindly_as = contract.called_blindly_as.or(unseen);
                let own = self.written_requires(method).or(is_alone.then(Vec::new));
                if let Some(limit) = if runs_unlocked || unseen.is_some() { Some(Vec::new()) } else { own } {
                    (contract.limit, contract.limited_by) = (Some(limit), Some(method));
                }
            }
            contract
        })
    }

    /// For a lambda of the class `site` that implements `method`.
    pub fn contract_of_closure(&self, site: ClassId, method: MethodId) -> Contract {
        let mut contract = Contract::default();
        let own = self.program[method].class;
        for base in std::iter::once(method).chain(self.program.overridden_methods(method)) {
            self.inherit_as(&mut contract, site, own, base);
        }
        contract
    }

    fn inherit(&self, contract: &mut Contract, class: ClassId, base: MethodId) {
        self.inherit_as(contract, class, class, base);
    }

    fn inherit_as(&self, contract: &mut Contract, site: ClassId, this: ClassId, base: MethodId) {
        if !self.is_summarized(base) && self.open_base(base).is_some() && self.program[base].class != this {
            return;
        }
        self.add_promises(contract, base);
        if !self.is_summarized(base) {
            contract.called_blindly_as.get_or_insert(base);
        }
        let Some(limit) = self.limit_for_heirs(site, this, base) else { return };
        match &mut contract.limit {
            Some(known) if known.iter().all(|path| limit.contains(path)) => return,
            Some(known) => known.retain(|path| limit.contains(path)),
            None => contract.limit = Some(limit),
        }
        contract.limited_by = Some(base);
    }

    /// What the callers of `base` hold, with the receiver as an instance of `this`. `None` if that is inferred.
    pub fn limit_for_heirs(&self, site: ClassId, this: ClassId, base: MethodId) -> Option<Vec<Path>> {
        let own = |path: Path| match path.root {
            Root::This(class) if class == self.program[base].class => path.rebase(Path::new(Root::This(this))),
            _ => Some(path),
        };
        let paths = match self.is_summarized(base) {
            true => self.written_requires(base)?,
            false => {
                let held = |(effect, _)| match effect {
                    Effect::Holds(Subject::Object(path)) => Some(path),
                    _ => None,
                };
                // A stub's word on an heir's method would be no limit for that very method.
                let site = if self.is_thread_safe_as(site, self.program[base].class) {
                    site
                } else {
                    self.program[base].class
                };
                self.library_effects(site, base).iter().filter_map(held).collect()
            }
        };
        Some(paths.into_iter().filter_map(own).collect())
    }

    fn add_promises(&self, contract: &mut Contract, method: MethodId) {
        let spec = self.ghosts.method(method);
        // No read-only object can be of a class that owns itself, so there the promise binds nobody.
        let is_moot = self.level(self.program[method].class) == Level::Stubbed
            && self.fixed(self.program[method].class).is_some();
        if spec.receiver.no_write && !spec.advances && !is_moot {
            contract.unwritten.push((Slot::Receiver, method));
        }
        let params = spec.params.iter().enumerate().filter(|(_, param)| param.no_write);
        contract.unwritten.extend(params.map(|(index, _)| (Slot::Param(index), method)));
    }
}
