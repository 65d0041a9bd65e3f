//! The locks along a trace, named so that they can be compared with those of another trace.

use prfjc_flow::InstRef;
use prfjc_ghost::Step as PathStep;
use prfjc_ir::{Path, UnitId};
use prfjc_resolve::{ClassId, FieldId, Program};
use smallvec::SmallVec;

use crate::{
    facts::HeldLock,
    heap::is_link,
    origin::{Base, Origin, Step, slot_at},
    world::World,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    /// A static field's object, or a class.
    Global(Origin),
    /// Reached by the steps of `lock` from the subject, or from the object that holds the subject in the field `via`.
    Holder { via: Option<FieldId>, lock: Origin },
    /// Made or given in the one call in which the subject is made.
    Local(UnitId, Origin),
    /// In the terms of the function that the search has come to. Its substitution is still delayed.
    Pending(Origin),
    /// Not known by name. `field` is set if it is the object that such a field owns.
    Like { field: Option<FieldId> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Hold {
    pub name: Name,
    /// Only for names that are not exact. `None` may be anything.
    pub class: Option<ClassId>,
    pub is_monitor: bool,
    pub is_shared: bool,
}

impl Hold {
    /// What a callee holds that is not looked into.
    pub const ANY: Self = Self { name: Name::Like { field: None }, class: None, is_monitor: true, is_shared: false };

    pub fn is_exact(&self) -> bool {
        !matches!(self.name, Name::Pending(_) | Name::Like { .. })
    }

    pub fn named(self, name: Name) -> Self {
        let named = Self { name, ..self };
        if named.is_exact() { Self { class: None, ..named } } else { named }
    }

    /// Whether two threads cannot hold these at once.
    pub fn excludes(&self, other: &Self) -> bool {
        self.is_exact() && self.name == other.name && self.is_compatible(other)
    }

    /// Whether they may be one lock, although no name shows it.
    pub fn may_exclude(&self, other: &Self, program: &Program) -> bool {
        let are_related = |a, b| {
            let is_below =
                |sub, base: ClassId| program[base].erased != program.known.object && program.is_subclass(sub, base);
            is_below(a, b) || is_below(b, a)
        };
        let is_anything = |it: &Self| it.name == Name::Like { field: None } && it.class.is_none();
        match (self.name, other.name) {
            _ if self.is_shared && other.is_shared => false,
            _ if is_anything(self) || is_anything(other) => true,
            _ if !self.is_compatible(other) => false,
            (Name::Like { field: Some(a) }, Name::Like { field: Some(b) }) => a == b,
            (Name::Like { .. }, Name::Like { .. }) => {
                self.class.zip(other.class).is_some_and(|(a, b)| are_related(a, b))
            }
            _ => false,
        }
    }

    fn is_compatible(&self, other: &Self) -> bool {
        self.is_monitor == other.is_monitor && !(self.is_shared && other.is_shared)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Holds(SmallVec<[Hold; 2]>);

impl Holds {
    /// More locks than this are not told apart.
    const MAX: usize = 12;

    pub fn insert(&mut self, hold: Hold) {
        let hold = if self.0.len() < Self::MAX { hold } else { Hold::ANY };
        if !self.0.contains(&hold) {
            self.0.push(hold);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Hold> + Clone + '_ {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Says whether any is lost.
    pub fn intersect(&mut self, other: &Self) -> bool {
        let count = self.0.len();
        self.0.retain(|hold| other.0.contains(hold));
        self.0.len() < count
    }

    /// Takes out those whose names are pending, with their origins.
    pub(super) fn take_pending(&mut self) -> SmallVec<[(Hold, Origin); 2]> {
        let origin = |hold: Hold| if let Name::Pending(origin) = hold.name { Some((hold, origin)) } else { None };
        let pending = self.iter().filter_map(origin).collect();
        self.0.retain(|hold| !matches!(hold.name, Name::Pending(_)));
        pending
    }
}

impl World<'_> {
    /// Adds the locks held at `at`. `spelled` is how an operand is written there, and the steps from it to `subject`.
    pub fn add_held(&self, holds: &mut Holds, at: InstRef, subject: &Origin, spelled: Option<(Path, &[Step])>) {
        for lock in self.graph.facts(at.unit).locks.get(&at.inst).into_iter().flatten() {
            let hold = self.hold_of(lock);
            if let Some((operand, rest)) =
                spelled.filter(|(operand, _)| operand.root == lock.spelling.root && !lock.is_renamed)
                && let Some((chain, steps)) = fields_of(&operand).zip(fields_of(&lock.spelling))
            {
                self.add_relative(holds, hold, &[&chain[..], rest].concat(), &steps);
            }
            self.add_lock(holds, hold, lock.origin, subject);
        }
    }

    fn hold_of(&self, lock: &HeldLock) -> Hold {
        let HeldLock { class, is_monitor, is_shared, .. } = *lock;
        Hold { name: Name::Like { field: None }, class, is_monitor, is_shared }
    }

    pub(super) fn add_lock(&self, holds: &mut Holds, hold: Hold, lock: Origin, subject: &Origin) {
        let is_on_the_way =
            lock.base == subject.base && (lock.base != Base::Global || lock.steps().first() == subject.steps().first());
        if lock.is_exact() && is_on_the_way {
            self.add_relative(holds, hold, subject.steps(), lock.steps());
        }
        match lock.base {
            _ if !lock.is_exact() => holds.insert(self.likeness(hold, lock)),
            Base::Global | Base::Class(_) => {
                holds.insert(hold.named(Name::Global(lock)));
                if lock.slot().is_some_and(|slot| self.heap.of(slot).is_shared || lock.steps().len() > 1) {
                    holds.insert(self.likeness(hold, lock));
                }
            }
            _ => holds.insert(hold.named(Name::Pending(lock))),
        }
    }

    /// Names a lock from the nearest object that the steps to the subject and those to the lock have in common.
    fn add_relative(&self, holds: &mut Holds, hold: Hold, subject: &[Step], lock: &[Step]) {
        let common = subject.iter().zip(lock).take_while(|(a, b)| a == b).count();
        // A collection that guards its elements is named from its own holder.
        let common =
            if subject.get(common).is_some_and(|it| it.is_element()) { common.saturating_sub(1) } else { common };
        let via = match subject.get(common) {
            None => None,
            Some(&Step::Field(field)) if !is_link(self.flow, field) && self.heap.is_owned(subject, common) => {
                Some(field)
            }
            Some(_) => return,
        };
        let lock = Origin::UNKNOWN.then_all(&lock[common..], self.flow.program);
        holds.insert(hold.named(Name::Holder { via: via.map(|field| self.heap.head_of_family(field)), lock }));
    }

    /// What is left of a lock that cannot be named.
    pub(super) fn likeness(&self, hold: Hold, lock: Origin) -> Hold {
        let program = self.flow.program;
        let is_own = |slot: &crate::origin::Slot| !self.heap.of(*slot).is_shared && !self.heap.of(*slot).is_given;
        let field = slot_at(lock.steps()).filter(is_own).map(|slot| slot.field);
        let is_telling =
            |&class: &ClassId| field.is_some() || hold.is_monitor && program[class].erased != program.known.object;
        Hold { name: Name::Like { field }, class: hold.class.filter(is_telling), ..hold }
    }

    /// `holds` with the locks at `at` that can guard static state.
    pub fn static_holds(&self, at: InstRef, mut holds: Holds) -> Holds {
        self.add_held(&mut holds, at, &Origin::GLOBAL, None);
        self.settle(&mut holds, at, &Origin::GLOBAL);
        holds
    }

    /// For a subject that is made as `made`, and from now on is named `placed` after where it is stored.
    pub(super) fn move_holds(&self, holds: &mut Holds, at: InstRef, made: &Origin, placed: &Origin) {
        for (hold, lock) in holds.take_pending() {
            let mut settled = Holds::default();
            settled.insert(hold);
            self.settle(&mut settled, at, made);
            settled.iter().filter(Hold::is_exact).for_each(|it| holds.insert(it));
            if !settled.is_empty() {
                self.add_lock(holds, hold, self.view(at).heap.placed(self.flow, lock), placed);
            }
        }
    }

    /// Names the pending locks at the end of a search, and drops those that other threads surely have their own of.
    pub(super) fn settle(&self, holds: &mut Holds, at: InstRef, subject: &Origin) {
        let view = self.view(at);
        let loops = |inst| view.shape.loops_at(view.unit, inst);
        for (hold, lock) in holds.take_pending() {
            let is_own = self.heap.is_owned(lock.steps(), 0) && lock.slot().is_none_or(|it| !self.heap.of(it).is_given);
            let is_stray = match (lock.base, subject.base) {
                (Base::Made(made), Base::Made(object)) if is_own => {
                    let is_as_old =
                        view.owner(lock.base) != view.owner(subject.base) || loops(made) & !loops(object) == 0;
                    if is_as_old && view.owner(lock.base).is_some_and(|it| view.is_around(it, view.owner(subject.base)))
                    {
                        holds.insert(hold.named(Name::Local(at.unit, lock)));
                    }
                    made != object
                }
                (Base::Param(_), Base::Made(_)) => {
                    holds.insert(hold.named(Name::Local(at.unit, lock)));
                    false
                }
                (Base::Made(_), _) => {
                    is_own && view.owner(lock.base) == Some(view.function) && !view.is_exposed(lock.base)
                }
                (Base::Param(holder), Base::Param(other)) => {
                    let class = |local: prfjc_ir::Local| self.flow.program.class_of(view.unit.locals[local].ty);
                    let is_source = class(holder).is_some_and(|it| self.flow.program[it].declaration.is_some());
                    is_own && holder != other && is_source && class(holder) == class(other)
                }
                (Base::Param(holder), Base::Global) if view.unit.locals[holder].kind == prfjc_ir::LocalKind::This => {
                    let class = view.unit.functions[view.unit.locals[holder].function].class;
                    is_own && subject.steps().len() <= 1 && !self.is_singleton(class)
                }
                _ => false,
            };
            if !is_stray {
                holds.insert(self.likeness(hold, lock));
            }
        }
    }
}

/// `None` if one of the steps is a call.
fn fields_of(path: &Path) -> Option<SmallVec<[Step; 3]>> {
    path.steps().map(|step| if let PathStep::Field(field) = step { Some(Step::Field(field)) } else { None }).collect()
}
