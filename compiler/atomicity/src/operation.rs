//! Reads and writes of one piece of shared state, whether by a field access or by a library's method.

use prfjc_flow::Paths;
use prfjc_ghost::{Level, Root, Step, Update};
use prfjc_ir::{Call, InstId, Local, Op, Path, Place};
use prfjc_resolve::{ClassId, FieldId, Type};

use crate::{Atomicities, stores::concurrent_class};

/// A field, or the state of a library's object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub path: Path,
    /// It is what the object at `path` holds, and not the field at which `path` ends.
    pub is_inside: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Read,
    /// A write that is none of the kinds of [`Update`], such as `add` or `incrementAndGet`.
    Modify,
    Update(Update),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operation {
    pub inst: InstId,
    pub cell: Cell,
    pub action: Action,
    /// What selects a part of the cell: a map's key, an index or an element.
    pub key: Option<Local>,
    /// What is stored.
    pub value: Option<Local>,
    /// What a `compareAndSet` expects to find.
    pub expected: Option<Local>,
    /// It needs no lock: the field is volatile, or the object is concurrent.
    pub is_atomic: bool,
}

/// The field at which a path ends.
pub(crate) fn last_field(path: &Path) -> Option<FieldId> {
    match (path.steps().last(), path.root) {
        (Some(Step::Field(field)), _) | (None, Root::Static(field)) => Some(field),
        _ => None,
    }
}

impl Atomicities<'_> {
    /// The operation at `inst`. Those that need a lock are left out unless `is_locked`.
    pub(crate) fn operation(&self, paths: Paths<'_>, inst: InstId, is_locked: bool) -> Option<Operation> {
        let (place, action, value) = match paths.unit.insts[inst].op {
            Op::Read(place) => (place, Action::Read, None),
            Op::Write(place, value) => (place, Action::Update(Update::Overwrites), Some(value)),
            Op::Call(ref call) => return self.library_operation(paths, inst, call, is_locked),
            _ => return None,
        };
        let field = place.field()?;
        let is_atomic = self.flow.program[field].is_volatile();
        if !is_atomic && (!is_locked || self.flow.program[field].is_final()) {
            return None;
        }
        let path = match place {
            Place::Field { object, .. } => paths.spelling(object).then(Step::Field(field))?,
            _ => Path::new(Root::Static(field)),
        };
        let cell = Cell { path, is_inside: false };
        Some(Operation { inst, cell, action, key: None, value, expected: None, is_atomic })
    }

    fn library_operation(&self, paths: Paths<'_>, inst: InstId, call: &Call, is_locked: bool) -> Option<Operation> {
        let (flow, method) = (self.flow, &self.flow.program[call.method]);
        let receiver =
            call.receiver.filter(|_| flow.level(method.class) == Level::Stubbed && !method.is_constructor())?;
        let concurrent = self.concurrent_class(paths, receiver);
        let class = concurrent.or_else(|| is_locked.then(|| flow.receiver_class(paths.unit, call)))?;
        let (class_spec, path) = (flow.ghosts.class(class), paths.spelling(receiver));
        let is_of_object = flow.program[method.class].erased == flow.program.known.object;
        if is_of_object || class_spec.immutable || class_spec.per_thread || self.library_default(class).is_none() {
            return None;
        }
        let spec = flow.ghosts.method_on(class, call.method);
        let action = match spec.update {
            _ if !spec.in_stub || spec.advances => return None,
            _ if spec.receiver.no_write => Action::Read,
            Some(Update::Compares) if flow.program.signature(call.method).result != Type::BOOLEAN => Action::Modify,
            update => update.map_or(Action::Modify, Action::Update),
        };
        let (cell, args) =
            match (last_field(&path).and_then(|it| self.stores().of(it).updates), paths.unit.list(&call.args)) {
                (Some(field), [object, args @ ..]) => {
                    (Cell { path: paths.spelling(*object).then(Step::Field(field))?, is_inside: false }, args)
                }
                (_, args) => (Cell { path, is_inside: true }, args),
            };
        let (keys, expected, value) = match (action, args) {
            (Action::Update(Update::Compares), [keys @ .., expected, value]) => (keys, Some(*expected), Some(*value)),
            (Action::Update(_), [keys @ .., value]) => (keys, None, Some(*value)),
            (Action::Modify, [.., value]) => (args, None, Some(*value)),
            _ => (args, None, None),
        };
        Some(Operation {
            inst,
            cell,
            action,
            key: keys.first().copied(),
            value,
            expected,
            is_atomic: concurrent.is_some(),
        })
    }

    /// The library class of the object in `local`, if that is known to lock itself or to need no lock.
    pub(crate) fn concurrent_class(&self, paths: Paths<'_>, local: Local) -> Option<ClassId> {
        let in_field = || self.stores().of(last_field(&paths.spelling(paths.source(local)))?).concurrent;
        in_field().or_else(|| concurrent_class(self.flow, paths, local))
    }
}
