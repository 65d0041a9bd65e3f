//! The atomicities that are written, on a method or as its class's default.

use prfjc_ghost::{AtomicitySpec, Level, WrittenAtomicity};
use prfjc_ir::{Path, Root};
use prfjc_locks::{Hold, LockKind};
use prfjc_resolve::{ClassId, MethodId, MethodKind, Type, deep};

use crate::{
    Atomicities, Atomicity, Truth,
    step::{Condition, Effect},
};

/// `truth` says what is known of each lock.
pub(crate) fn effect_of(written: &WrittenAtomicity, truth: &dyn Fn(&prfjc_ghost::Path) -> Truth<Condition>) -> Effect {
    let (lock, held, free) = match written {
        WrittenAtomicity::Basic(basic) => return Atomicity::from(*basic).into(),
        WrittenAtomicity::Conditional { lock, held, free } => (lock, held, free),
    };
    let [held, free] = [held, free].map(|arm| deep(|| effect_of(arm, truth)));
    truth(lock).choose(held, free)
}

impl<'a> Atomicities<'a> {
    /// What a user has declared, in source or in a stub. It is checked wherever there is a body.
    pub(crate) fn declared(&self, id: MethodId) -> Option<&'a AtomicitySpec> {
        let (ghosts, method) = (self.flow.ghosts, &self.flow.program[id]);
        let takes_default = method.kind == MethodKind::Method && !method.is_private() && method.implicit.is_none();
        let default = ghosts.class(method.class).atomicity.as_ref().filter(|_| takes_default);
        let is_users = |spec: &&AtomicitySpec| spec.location.is_some();
        ghosts.method(id).atomicity.as_ref().filter(is_users).or(default.filter(is_users))
    }

    /// A `const` method reads nothing that changes, and changes nothing.
    pub(crate) fn is_declared_pure(&self, method: MethodId) -> bool {
        let is_const =
            |spec: &AtomicitySpec| effect_of(&spec.atomicity, &|_| Truth::Unknown).worst() == Atomicity::Const;
        self.flow.ghosts.method(method).is_pure || self.declared(method).is_some_and(is_const)
    }

    /// The declaration of `base` in the terms of the signature of `method`, which is it or overrides it.
    pub(crate) fn restated(&self, spec: &AtomicitySpec, base: MethodId, method: MethodId) -> Effect {
        let program = self.flow.program;
        effect_of(&spec.atomicity, &|written| {
            let kind = self.hold_of(base, written);
            let path = match written.root {
                prfjc_ghost::Root::This(class) if class == program[base].class => {
                    written.rebase(Path::new(Root::This(program[method].class)))
                }
                _ => written.map_local(|_| None),
            };
            path.map_or(Truth::Unknown, |path| Truth::As(Condition::Holds(path, kind)))
        })
    }

    /// What it takes to hold the lock that a path of the method's signature names.
    pub(crate) fn hold_of<V: Copy>(&self, method: MethodId, path: &prfjc_ghost::Path<V>) -> Hold {
        let params = &self.flow.program.signature(method).params;
        let ty = self.flow.path_type(path, |root| match root {
            prfjc_ghost::Root::Param(index) => params.get(index as usize).copied().unwrap_or(Type::ERROR),
            _ => Type::ERROR,
        });
        if self.locks.lock_kind(ty) == LockKind::Monitor { Hold::Monitor } else { Hold::Exclusive }
    }

    /// What the built-in stubs say of the methods of a class, and the class that says it. A thread-safe class takes
    /// nothing from one that is not: `Map` is a mover for those who protect it, which does not hold of `Properties`.
    pub(crate) fn library_default(&self, class: ClassId) -> Option<(ClassId, &'a AtomicitySpec)> {
        let (flow, program) = (self.flow, self.flow.program);
        let ancestors =
            || program.ancestors(class).iter().map(|it| it.class).filter(|&it| flow.level(it) == Level::Stubbed);
        let is_thread_safe = ancestors().any(|it| flow.ghosts.class(it).thread_safe);
        ancestors().find_map(|ancestor| {
            let spec = flow.ghosts.class(ancestor);
            let fits = spec.thread_safe == is_thread_safe
                && (ancestor == class || program[ancestor].erased != program.known.object);
            Some((ancestor, spec.atomicity.as_ref().filter(|it| fits && it.location.is_none())?))
        })
    }
}
