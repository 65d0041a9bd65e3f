//! A lock that an access or a call needs, and whether it is held.

use prfjc_ghost::{OwnerParam, Root, WrittenOwner, WrittenType};
use prfjc_ir::{FunctionKind, InstId, Local, Op, Path};
use prfjc_resolve::{Generic, Type};

use super::Checker;
use crate::{Declared, Held, Hold, Lock, entry::Entry};

#[derive(Clone, Copy)]
pub(super) struct Need {
    /// As the guard or clause has it.
    pub item: Declared,
    pub kind: Hold,
    /// `None` if it has no name here. In proved code only a final expression is one.
    pub lock: Option<Lock>,
    /// The declared type of the lock.
    pub ty: Type,
}

impl Checker<'_> {
    /// `rename` gives a path of the member's declaration in the terms of this function.
    pub(super) fn need(
        &self,
        item: Declared,
        ty: Type,
        kind: Hold,
        rename: impl Fn(&Declared) -> Option<Path>,
    ) -> Need {
        // If the item's own steps are not final, that is reported where they stand.
        let is_named = !self.is_proved
            || rename(&Declared::new(item.root))
                .is_some_and(|start| matches!(item.root, Root::Static(_)) || self.is_firm(&start));
        let lock = rename(&item).filter(|_| is_named).map(|path| match item.root {
            Root::Owner(_) => self.locksets.lock_named(self.paths(), &path),
            _ => self.locksets.lock_as(self.paths(), &path, kind),
        });
        Need { item, kind: lock.map_or(kind, |lock| lock.kind), lock, ty }
    }

    /// The same lock, for writing or only for reading.
    pub(super) fn in_mode(need: Need, is_write: bool) -> Need {
        let kind = match need.kind.is_explicit() {
            true if is_write => Hold::Exclusive,
            true => Hold::Shared,
            false => need.kind,
        };
        Need { kind, lock: need.lock.map(|lock| Lock { kind, ..lock }), ..need }
    }

    pub(super) fn supplier<'e>(&self, need: &Need, here: &'e Entry) -> Option<&'e Held> {
        here.held.iter().find(|held| held.kind.covers(need.kind) && self.is_that_object(need, held))
    }

    pub(super) fn is_met(&self, need: &Need, here: &Entry) -> bool {
        self.supplier(need, here).is_some() || !self.is_proved && (here.is_unsure || self.is_beyond_sight(need))
    }

    /// Whether `held` is a lock of the needed object, of whatever kind.
    ///
    /// Plain code cannot name the outer instance of an inner object, so there any lock of the same shape passes for it.
    pub(super) fn is_that_object(&self, need: &Need, held: &Held) -> bool {
        match need.lock {
            Some(lock) => held.lock().is_same(&Lock { kind: held.kind, ..lock }),
            None => !self.is_proved && self.has_shape_of(&need.item, held),
        }
    }

    pub(super) fn has_shape_of(&self, item: &Declared, held: &Held) -> bool {
        let (program, paths) = (self.program, self.paths());
        match (item.steps().last(), item.root) {
            (Some(last), _) => {
                let origin = self.locksets.origin_of(last).and_then(|origin| {
                    origin.steps().filter(|&step| self.locksets.role_of_step(step).is_none()).last()
                });
                held.lock().names().any(|name| name.steps().last().is_some_and(|it| it == last || Some(it) == origin))
            }
            (None, Root::This(class)) => {
                program.class_of(paths.type_of(&held.path)).is_some_and(|it| program.is_subclass(it, class))
            }
            (None, Root::Param(_) | Root::Local(_)) => matches!(held.path.root, Root::Local(_) | Root::This(_)),
            (None, _) => false,
        }
    }

    /// Whether code that did not resolve may have taken the lock, or an owner argument that is not written names it.
    fn is_beyond_sight(&self, need: &Need) -> bool {
        let (program, paths) = (self.program, self.paths());
        let is_missing = need.ty == Type::ERROR
            || program.class_of(need.ty).is_some_and(|class| program.has_missing_supertype(class))
                && self.is_incomplete();
        let is_the_lock = |local| need.lock.is_some_and(|lock| lock.names().any(|name| name == paths.spelling(local)));
        let takes_it =
            |op: &Op| matches!(op, Op::Unknown(operands) if paths.unit.list(operands).iter().copied().any(is_the_lock));
        is_missing
            || need.lock.is_none() && matches!(need.item.root, Root::Owner(_))
            || need.kind.is_explicit()
                && self.is_incomplete()
                && paths.unit.insts.values().any(|inst| takes_it(&inst.op))
    }

    fn is_incomplete(&self) -> bool {
        self.paths().unit.functions.values().any(|function| function.is_incomplete)
    }

    /// The lock that is written for an owner parameter in the declared type of `object`.
    pub(super) fn written_lock(&self, inst: InstId, object: Local, param: OwnerParam) -> Option<Path> {
        let (flow, paths) = (self.locksets.flow, self.paths());
        let (unit, data) = (paths.unit, &paths.unit.locals[object]);
        let is_exact = self.program.class_of(data.ty).map(Generic::Class) == Some(param.declarer);
        let pick =
            |ty: &WrittenType, rename: &dyn Fn(&Declared) -> Option<Path>| match ty.owners.get(param.index as usize)? {
                WrittenOwner::Object(path) => rename(path),
                WrittenOwner::Param(param) => rename(&Declared::new(Root::Owner(*param))),
                WrittenOwner::Itself => Some(paths.spelling(object)),
                _ => None,
            };
        let here = |path: &Declared| paths.resolve(data.function, path);
        let position = unit.functions[data.function].params.iter().position(|&it| it == object);
        match (data.variable().and_then(|it| it.written), unit.functions[data.function].kind, unit.definition(object)) {
            _ if !is_exact => None,
            (Some(written), ..) | (_, _, Some(&Op::New { written: Some(written), .. })) => {
                pick(&unit.written[written], &here)
            }
            (_, FunctionKind::Method(method), None) => pick(&flow.ghosts.method(method).param(position?)?.ty, &here),
            (_, _, Some(&Op::Copy(value))) if data.variable().is_none() || !data.is_mutable() => {
                self.written_lock(inst, value, param)
            }
            (_, _, Some(&Op::Read(place))) => {
                let field = place.field()?;
                pick(&flow.ghosts.field(field).ty, &|path| self.on_holder(inst, place, self.program[field].class, path))
            }
            (_, _, Some(Op::Call(call))) => {
                pick(&flow.ghosts.method(call.method).result, &|path| paths.at_call(data.definition?, path))
            }
            _ => None,
        }
    }
}
