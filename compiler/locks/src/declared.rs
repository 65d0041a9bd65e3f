//! What a function holds on entry whoever calls it.

use prfjc_flow::dataflow::Point;
use prfjc_ghost::{FixedOwner, LockRole};
use prfjc_ir::{FunctionKind, FunctionRef, Local, Op, Path, Root};
use prfjc_resolve::{ClassId, MethodId};

use crate::{Held, Hold, Lock, LockKind, Locksets, Requirement, Since, entry::Entry};

/// Deserialization calls these in place of a constructor.
const DESERIALIZERS: [&str; 2] = ["readObject", "readObjectNoData"];

/// Lombok's annotations that wrap a method's body in a lock, by code that is not in the source.
const LOCK_GENERATORS: [&str; 2] = ["Synchronized", "Locked"];

impl Locksets<'_> {
    pub(crate) fn declared_entry(&self, function: FunctionRef) -> Entry {
        let (flow, data) = (self.flow, &self.flow.code[function]);
        let mut entry = Entry { constructs: flow.constructs(data).then_some(data.class), ..Entry::default() };
        let declared = |locks: Vec<Lock>| locks.into_iter().map(|lock| Held::new(lock, Since::Declared)).collect();
        match data.kind {
            FunctionKind::Method(method) => {
                entry.held = declared(self.of_method(function, method));
                entry.constructs = entry.constructs.or(self.deserializes(method).then_some(data.class));
                entry.is_unsure = flow.ghosts.method(method).has_invalid_guard || self.gets_generated_lock(method);
            }
            FunctionKind::Closure => entry.held = declared(self.of_closure(function)),
            FunctionKind::StaticInit => {
                let lock = Lock { path: Path::new(Root::Class(data.class)), alias: None, kind: Hold::Required };
                entry.held.push(Held::new(lock, Since::Initializer));
                entry.initializes = Some(data.class);
            }
            FunctionKind::InstanceInit | FunctionKind::Fork => {}
        }
        if !flow.is_proved(data.class)
            && data.parent.is_some_and(|parent| flow.code[function.unit].functions[parent].is_incomplete)
        {
            entry.is_unsure |= self.fate(function).is_unknown;
        }
        entry
    }

    fn gets_generated_lock(&self, method: MethodId) -> bool {
        let program = self.flow.program;
        program[method].declaration.filter(|_| !self.flow.is_proved(program[method].class)).is_some_and(|at| {
            let ast = program.ast(at.file);
            let mut names = ast[ast[at.node].modifiers.annotations].iter().flat_map(|annotation| &ast[annotation.path]);
            names.any(|it| LOCK_GENERATORS.contains(&program.text(it.name)))
        })
    }

    fn deserializes(&self, method: MethodId) -> bool {
        let (program, method) = (self.flow.program, &self.flow.program[method]);
        method.is_private()
            && DESERIALIZERS.contains(&program.text(method.name))
            && program.class_of(program.known.serializable).is_some_and(|it| program.is_subclass(method.class, it))
            && !self.flow.is_proved(method.class)
    }

    fn of_method(&self, function: FunctionRef, method: MethodId) -> Vec<Lock> {
        let contract = self.contract(method);
        let mut locks: Vec<Lock> =
            contract.requires.iter().filter_map(|it| self.assumed(function, method, it)).collect();
        if contract.role == Some(LockRole::CalledLocked) {
            locks.extend(self.lock_given_to_library(function));
        }
        locks
    }

    fn assumed(&self, function: FunctionRef, method: MethodId, item: &Requirement) -> Option<Lock> {
        let paths = self.flow.paths(function.unit);
        let path = paths.resolve(function.function, &item.path)?;
        let owns_itself = || matches!(path.as_root(), Some(Root::This(class)) if self.is_its_own_root(class));
        let kind =
            if item.kind == Hold::Required && owns_itself() { Hold::Monitor } else { self.needed_mode(method, item) };
        Some(self.lock_as(paths, &path, kind))
    }

    /// Whether the root lock of each instance is its monitor, which is also a guard.
    pub(crate) fn is_its_own_root(&self, class: ClassId) -> bool {
        let spec = self.flow.ghosts.class(class);
        self.guards_itself(class) && (spec.owner_params.is_empty() || spec.fixed == Some(FixedOwner::Itself))
    }

    /// A closure that implements a method with a clause has that clause, as far as it does not speak of `this`.
    fn of_closure(&self, function: FunctionRef) -> Vec<Lock> {
        let paths = self.flow.paths(function.unit);
        let Some(creation) = self.creation_of(function).map(|inst| &paths.unit.insts[inst]) else { return Vec::new() };
        let (&Op::Closure { method: Some(method), .. }, Some(value)) = (&creation.op, creation.target) else {
            return Vec::new();
        };
        let items =
            self.contract(method).requires.iter().filter(|it| !matches!(it.path.root, prfjc_ghost::Root::This(_)));
        let mut locks: Vec<Lock> = items.filter_map(|item| self.assumed(function, method, item)).collect();
        if let &[Point::Inst(user)] = paths.users(value)
            && let Some(call) = paths.unit.insts[user].op.call()
            && self.role(call.method) == Some(LockRole::MakesCondition)
        {
            locks.extend(call.receiver.map(|lock| self.lock_as(paths, &paths.spelling(lock), Hold::Exclusive)));
        }
        locks
    }

    /// Whether an item of a method's clause is the lock under which its library calls it.
    pub(crate) fn is_given_by_library(&self, method: MethodId, item: &Requirement) -> bool {
        let body = self.flow.code.method(method).filter(|_| self.role(method) == Some(LockRole::CalledLocked));
        let locks = body.and_then(|body| self.lock_given_to_library(body).zip(self.assumed(body, method, item)));
        locks.is_some_and(|(given, needed)| given.covers(&needed))
    }

    /// The lock that the object of `function` passes to the constructor of the library class that it extends.
    fn lock_given_to_library(&self, function: FunctionRef) -> Option<Lock> {
        let (flow, class) = (self.flow, self.flow.code[function].class);
        let (unit, call) = match (self.creation_of(function), flow.program.constructors(class)) {
            (Some(creation), _) => (function.unit, flow.code[function.unit].insts[creation].op.call()?),
            (None, &[constructor]) => {
                let body = flow.code.method(constructor)?;
                let mut calls =
                    flow.code[body.unit].insts_of(body.function).map(|it| &flow.code[body.unit].insts[it].op);
                let chains = |op: &&Op| matches!(op, Op::Call(call) if flow.program[call.method].is_constructor());
                (body.unit, calls.find(chains)?.call()?)
            }
            _ => return None,
        };
        let paths = flow.paths(unit);
        let is_lock = |&&arg: &&Local| self.lock_kind(paths.unit.locals[arg].ty) != LockKind::Monitor;
        let path = paths.spelling(*paths.unit.list(&call.args).iter().find(is_lock)?);
        let is_visible = unit == function.unit || !matches!(path.root, Root::Local(_));
        is_visible.then(|| self.lock_as(flow.paths(function.unit), &path, Hold::Exclusive))
    }
}
