//! The locks that are held at accesses and calls, with the origins of their objects.

use prfjc_ghost::{Root, Step as PathStep};
use prfjc_ir::{InstId, Local, Op, Path, Place};
use prfjc_locks::{Held, Hold, Since};
use rustc_hash::FxHashMap;

use super::Values;
use crate::{
    facts::HeldLock,
    origin::{Base, Origin, Origins, Step},
};

impl Values<'_> {
    pub(super) fn held_locks(&mut self) -> FxHashMap<InstId, Box<[HeldLock]>> {
        let sites = self.facts.accesses.iter().map(|it| it.at).chain(self.facts.calls.iter().map(|it| it.at));
        let mut locks = FxHashMap::default();
        for at in sites.collect::<Vec<_>>() {
            let held = self.setting.locks.held(self.id, at).iter().filter(|it| it.since != Since::Initializer);
            (self.function, self.at) = (self.unit.function_of(at), at);
            let held: Box<[HeldLock]> = held.map(|it| self.describe(it)).collect();
            if !held.is_empty() {
                locks.insert(at, held);
            }
        }
        locks
    }

    pub(super) fn takes_locks(&self) -> bool {
        !self.setting.locks.taken(self.id, self.at).is_empty()
    }

    fn describe(&self, held: &Held) -> HeldLock {
        let origins = held.lock().names().map(|name| self.origins_of(&name).single());
        let origin = origins.flatten().min_by_key(|origin| !origin.is_exact()).unwrap_or(Origin::UNKNOWN);
        HeldLock {
            spelling: self.canonical(held.path),
            is_renamed: self.is_renamed(held),
            origin,
            class: self.flow.program.class_of(self.flow.paths(self.id).type_of(&held.path)),
            is_monitor: !held.kind.is_explicit(),
            is_shared: held.kind == Hold::Shared,
        }
    }

    fn is_renamed(&self, held: &Held) -> bool {
        let (Root::Local(root), Some(taken)) = (held.path.root, held.since.inst()) else { return false };
        let mut between = (taken.inst.as_u32()..self.at.as_u32()).map(InstId::from_u32);
        taken.unit == self.id
            && self.unit.locals[root].is_mutable()
            && between.any(|it| self.unit.insts[it].target == Some(root))
    }

    fn origins_of(&self, path: &Path) -> Origins {
        let root = match path.root {
            Root::This(class) => self.instance_of(class).into(),
            Root::Local(local) if !self.unit.locals[local].is_mutable() => self.of(local),
            Root::Class(class) => Origin::new(Base::Class(class)).into(),
            Root::Static(field) => Origin::GLOBAL.then(Step::Field(field), self.flow.program).into(),
            _ => Origins::default(),
        };
        path.steps().fold(root, |holders, step| match step {
            PathStep::Field(field) => self.load(&holders, Step::Field(field)),
            PathStep::Call(_) => Origins::default(),
        })
    }

    pub(super) fn spelling(&self, local: Local) -> Path {
        let spelling = self.flow.paths(self.id).spelling(local);
        if self.takes_locks() { self.canonical(spelling) } else { spelling }
    }

    /// `floors[i]` is the same object wherever it is spelled the same, so all such reads take the name of the first.
    fn canonical(&self, path: Path) -> Path {
        let paths = self.flow.paths(self.id);
        let element = |local: Local| match *self.unit.definition(paths.source(local))? {
            Op::Read(Place::Element { array, index }) => {
                let constant = if let Some(Op::Constant(it)) = self.unit.definition(index) { Some(it) } else { None };
                Some((paths.spelling(array), constant.ok_or_else(|| paths.spelling(index))))
            }
            _ => None,
        };
        let Root::Local(root) = path.root else { return path };
        let Some(wanted) = element(root) else { return path };
        let first = self.unit.locals.keys().find(|&local| element(local).as_ref() == Some(&wanted));
        first.and_then(|first| path.rebase(Path::new(Root::Local(first)))).unwrap_or(path)
    }
}
