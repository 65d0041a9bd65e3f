//! What a method asks of its callers' locks and does to them, as it is declared or inherited.

use prfjc_diagnostics::Location;
use prfjc_ghost::{Level, LockName, LockRole, MethodSpec, Root, WaitsOn};
use prfjc_ir::{FunctionRef, Op};
use prfjc_resolve::{ClassId, MethodId, Type};

use crate::{Declared, Hold, LockKind, Locksets};

#[derive(Debug, Default, PartialEq)]
pub struct Contract {
    pub role: Option<LockRole>,
    /// With the locks that it releases.
    pub requires: Vec<Requirement>,
    pub acquires: Vec<Requirement>,
    pub releases: Vec<Requirement>,
}

/// One lock of a clause.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Requirement {
    pub path: Declared,
    /// [`Hold::Required`] if the item means its root owner's lock; any other kind if it means that lock itself.
    pub kind: Hold,
    pub basis: Basis,
    pub location: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// A clause or an annotation on the method.
    Declared,
    /// One on this method, which it overrides.
    Inherited(MethodId),
    /// A leading `assert Thread.holdsLock(l)`.
    Asserted,
}

impl Locksets<'_> {
    /// The root locks that the stubs of libraries require are left out: they bind only proved code, by the owner rules.
    pub fn contract(&self, method: MethodId) -> &Contract {
        let read = || Some(self.read_contract(method)).filter(|it| *it != self.no_contract).map(Box::new);
        self.contracts.get(method.index(), read).as_deref().unwrap_or(&self.no_contract)
    }

    pub fn role(&self, method: MethodId) -> Option<LockRole> {
        self.contract(method).role
    }

    /// Whether `check` holds a call in `caller` to an item of the callee's `requires` clause. It does if the
    /// item means that lock itself: it is a `Lock`, a guard or waited on, or it stands in plain code. The other items,
    /// and in proved code all that name an owner parameter, are for the owner rules.
    pub fn checks_requirement(&self, caller: ClassId, callee: MethodId, item: &Declared) -> bool {
        let is_lock_parameter = || matches!(item.root, Root::Owner(_)) && self.is_a_guard(item, None);
        let is_checked = |it: &Requirement| it.path == *item && (it.kind != Hold::Required || is_lock_parameter());
        self.contract(callee).requires.iter().any(is_checked) && self.checks_guard(caller, item)
    }

    /// The same for a field's guard. One that is an owner parameter is known only from the type of the object.
    pub fn checks_guard(&self, user: ClassId, guard: &Declared) -> bool {
        !matches!(guard.root, Root::Owner(_)) || !self.flow.is_proved(user)
    }

    fn read_contract(&self, method: MethodId) -> Contract {
        let (flow, spec) = (self.flow, self.flow.ghosts.method(method));
        let declared =
            |names: &[LockName]| names.iter().filter_map(|name| self.requirement(method, spec, name)).collect();
        let mut contract = Contract {
            role: spec.lock,
            requires: declared(spec.requires.as_deref().unwrap_or_default()),
            acquires: declared(&spec.acquires),
            releases: declared(&spec.releases),
        };
        if flow.program[flow.program[method].class].declaration.is_some() {
            self.inherit(method, spec, &mut contract);
        }
        let asserted = flow.code.method(method).map(|body| self.asserted(body)).unwrap_or_default();
        for needed in contract.releases.iter().chain(&asserted) {
            if !contract.requires.iter().any(|it| it.path == needed.path && it.kind == needed.kind) {
                contract.requires.push(*needed);
            }
        }
        contract
    }

    fn requirement(&self, method: MethodId, spec: &MethodSpec, name: &LockName) -> Option<Requirement> {
        let (flow, ty) = (self.flow, self.type_in(method, &name.path));
        let level = flow.level(flow.program[method].class);
        let is_trusted = spec.in_stub && level == Level::Stubbed;
        let means_itself = self.lock_kind(ty) != LockKind::Monitor
            || level != Level::Proved && !is_trusted
            || name.location.is_some()
                && !matches!(name.path.root, Root::Owner(_))
                && self.is_a_guard(&name.path, flow.program.class_of(ty))
            || flow.body(method).is_some_and(|body| self.waits_on(body, &name.path));
        let kind = if means_itself { self.hold_of(ty) } else { Hold::Required };
        (means_itself || !is_trusted).then_some(Requirement {
            path: name.path,
            kind,
            basis: Basis::Declared,
            location: name.location,
        })
    }

    /// The type of the object that a path of the method's signature names.
    pub(crate) fn type_in(&self, method: MethodId, path: &Declared) -> Type {
        self.flow.path_type(path, |root| match root {
            Root::Param(index) => {
                self.flow.program.signature(method).params.get(index as usize).copied().unwrap_or(Type::ERROR)
            }
            _ => self.flow.program.known.object,
        })
    }

    fn waits_on(&self, body: FunctionRef, path: &Declared) -> bool {
        let paths = self.flow.paths(body.unit);
        let object = paths.resolve(body.function, path);
        paths.unit.insts_of(body.function).filter_map(|inst| paths.unit.insts[inst].op.call()).any(|call| {
            let role = self.flow.ghosts.method(call.method).lock;
            matches!(role, Some(LockRole::Waits(WaitsOn::Monitor) | LockRole::Signals(WaitsOn::Monitor)))
                && call.receiver.map(|receiver| paths.spelling(receiver)) == object
        })
    }

    /// A method with no clause may count on what the callers of each method that it overrides must hold.
    fn inherit(&self, method: MethodId, spec: &MethodSpec, contract: &mut Contract) {
        let program = self.flow.program;
        let all = program.overridden_methods(method);
        if all.iter().all(|&base| *self.contract(base) == self.no_contract) {
            return;
        }
        let is_nearest = |base: &&MethodId| !all.iter().any(|&other| program.overrides(other, **base));
        let bases: Vec<MethodId> = all.iter().filter(is_nearest).copied().collect();
        contract.role = contract.role.or_else(|| all.iter().find_map(|&base| self.role(base)));
        let common = |clause: fn(&Contract) -> &Vec<Requirement>| {
            let mut clauses = bases.iter().map(|&base| self.restate(clause(self.contract(base)), base, method));
            let mut common = clauses.next().unwrap_or_default();
            clauses.for_each(|other| common.retain(|it| other.iter().any(|other| other.path == it.path)));
            common
        };
        if spec.requires.is_none() {
            contract.requires = common(|it| &it.requires);
            contract.requires.retain(|it| !self.takes_monitor(method, it));
        }
        if spec.acquires.is_empty() && spec.releases.is_empty() {
            (contract.acquires, contract.releases) = (common(|it| &it.acquires), common(|it| &it.releases));
        }
    }

    /// A clause of `base` in the terms of its override. An assertion binds only the body that it stands in.
    pub(crate) fn restate(&self, clause: &[Requirement], base: MethodId, method: MethodId) -> Vec<Requirement> {
        let program = self.flow.program;
        let class = program[method].class;
        let restate = |it: &Requirement| {
            let path = match it.path.root {
                Root::This(own) if own == program[base].class => it.path.rebase(Declared::new(Root::This(class)))?,
                Root::This(outer) => {
                    let heir = program.enclosing_classes(class).skip(1).find(|&it| program.is_subclass(it, outer));
                    it.path.rebase(Declared::new(Root::This(heir.unwrap_or(outer))))?
                }
                _ => it.path,
            };
            let basis = if it.basis == Basis::Declared { Basis::Inherited(base) } else { it.basis };
            (basis != Basis::Asserted).then_some(Requirement { path, basis, ..*it })
        };
        clause.iter().filter_map(restate).collect()
    }

    /// An override that takes the lock itself requires less than what it overrides.
    fn takes_monitor(&self, method: MethodId, requirement: &Requirement) -> bool {
        let Some(body) = self.flow.code.method(method).filter(|_| requirement.kind == Hold::Monitor) else {
            return false;
        };
        let paths = self.flow.paths(body.unit);
        let object = paths.resolve(body.function, &requirement.path);
        let takes =
            |inst| matches!(paths.unit.insts[inst].op, Op::MonitorEnter(it) if Some(paths.spelling(it)) == object);
        paths.unit.insts_of(body.function).any(takes)
    }
}
