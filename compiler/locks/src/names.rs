//! Gives each lock one name, however the code reaches it.

use prfjc_flow::Paths;
use prfjc_ghost::{Level, LockMode, LockRole, Step};
use prfjc_ir::{FunctionId, Local, Path, Root};
use prfjc_resolve::{ClassId, Type};

use crate::{Declared, Hold, Lock, LockKind, Locksets};

/// How many fields and getters a name is followed through. It ends a cycle among them too.
const MAX_DETOURS: u32 = 6;

/// A path without its detours.
#[derive(Clone, Copy)]
struct Direct {
    path: Path,
    /// The half of the lock at `path` that the original stood for.
    half: Option<LockMode>,
}

impl Locksets<'_> {
    pub fn lock_kind(&self, ty: Type) -> LockKind {
        let class = self.flow.program.class_of(ty);
        class.map_or(LockKind::Monitor, |class| *self.kinds.get(class.index(), || self.kind_of_class(class)))
    }

    fn kind_of_class(&self, class: ClassId) -> LockKind {
        let (flow, program) = (self.flow, self.flow.program);
        let described = program.ancestors(class).iter().filter(|it| flow.level(it.class) != Level::Unknown);
        let roles = described.flat_map(|it| program.methods(it.class)).filter_map(|&it| flow.ghosts.method(it).lock);
        roles.fold(LockKind::Monitor, |kind, role| match role {
            LockRole::Locks(LockMode::Shared) | LockRole::Half(_) => LockKind::ReadWrite,
            LockRole::Locks(_) if kind == LockKind::Monitor => LockKind::Explicit,
            _ => kind,
        })
    }

    /// The lock that a guard, an owner or a clause means by `path`: a `Lock` itself, and of anything else the monitor.
    pub fn lock_named(&self, paths: Paths<'_>, path: &Path) -> Lock {
        self.lock_as(paths, path, self.hold_of(paths.type_of(path)))
    }

    pub fn monitor_of(&self, paths: Paths<'_>, local: Local) -> Lock {
        self.lock_as(paths, &paths.spelling(local), Hold::Monitor)
    }

    pub(crate) fn hold_of(&self, ty: Type) -> Hold {
        if self.lock_kind(ty) == LockKind::Monitor { Hold::Monitor } else { Hold::Exclusive }
    }

    /// The lock of the object at `path` in the mode `kind`, which on a read half can only be shared.
    pub fn lock_as(&self, paths: Paths<'_>, path: &Path, kind: Hold) -> Lock {
        // The halves and conditions of a lock have monitors of their own.
        let direct = |path: Path| match self.direct(paths, path, MAX_DETOURS) {
            it if !kind.is_explicit() && (it.half.is_some() || self.condition_prefix(&it.path).is_some()) => {
                Direct { path, half: None }
            }
            it => it,
        };
        let (own, origin) = (direct(*path), paths.origin(path).map(direct));
        let is_shared = [Some(own), origin].into_iter().flatten().any(|it| it.half == Some(LockMode::Shared));
        let kind = if is_shared { Hold::Shared } else { kind };
        match origin.map(|origin| origin.path) {
            Some(origin) if paths.is_final(&origin) => Lock { path: origin, alias: None, kind },
            alias => Lock { path: own.path, alias, kind },
        }
    }

    /// The lock that made the condition at `path`, if that can be seen.
    pub fn lock_of_condition(&self, paths: Paths<'_>, path: &Path) -> Option<Lock> {
        let names = std::iter::once(*path).chain(paths.origin(path));
        let lock =
            names.into_iter().find_map(|name| self.condition_prefix(&self.direct(paths, name, MAX_DETOURS).path))?;
        Some(self.lock_as(paths, &lock, Hold::Exclusive))
    }

    fn condition_prefix(&self, path: &Path) -> Option<Path> {
        let (lock, step) = path.split_last()?;
        (self.role_of_step(step) == Some(LockRole::MakesCondition)).then_some(lock)
    }

    pub(crate) fn role_of_step(&self, step: Step) -> Option<LockRole> {
        if let Step::Call(method) = step { self.role(method) } else { None }
    }

    fn direct(&self, paths: Paths<'_>, path: Path, detours: u32) -> Direct {
        let follow =
            |origin: Option<Path>| origin.filter(|_| detours > 0).map(|it| self.direct(paths, it, detours - 1));
        let from_statics = |step| follow(self.origin_of(step).and_then(|origin| origin.map_local(|_| None)));
        let Some((before, step)) = path.split_last() else {
            let origin = match path.root {
                Root::Static(field) => from_statics(Step::Field(field)),
                Root::StaticCall(method) => from_statics(Step::Call(method)),
                _ => None,
            };
            return origin.unwrap_or(Direct { path, half: None });
        };
        let base = self.direct(paths, before, detours);
        if let Some(LockRole::Half(mode)) = self.role_of_step(step) {
            return Direct { half: base.half.filter(|&half| half == LockMode::Shared).or(Some(mode)), ..base };
        }
        let program = self.flow.program;
        let declaring = match step {
            Step::Field(field) => program[field].class,
            Step::Call(method) => program[method].class,
        };
        let origin = self.origin_of(step).and_then(|origin| paths.on_instance(base.path, declaring, &origin));
        follow(origin).unwrap_or(Direct { path: base.path.then(step).unwrap_or(path), half: None })
    }

    /// A path of `function` as its signature would have it, if it starts at nothing but a final parameter of it.
    pub fn declared_path(&self, paths: Paths<'_>, function: FunctionId, path: &Path) -> Option<Declared> {
        path.map_local(|local| {
            let index = paths.unit.functions[function].params.iter().position(|&param| param == local)?;
            (!paths.unit.locals[local].is_mutable()).then(|| Declared::new(prfjc_ghost::Root::Param(index as u32)))
        })
    }
}
