//! Who else can get at an object, and what keeps them off.

use std::sync::Arc;

use prfjc_flow::{
    Construction, Flow, InstRef, Paths, Slot, Use,
    dataflow::{self, Analysis, Point},
};
use prfjc_ghost::{LockName, WrittenOwner};
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Local, Op, Path, Place, Root};
use prfjc_locks::{Hold, LockKind};
use prfjc_resolve::FieldId;
use prfjc_syntax::ast::Flags;
use rustc_hash::FxHashMap;

use super::Stepper;
use crate::{
    Truth,
    step::{Change, Condition},
    stores::makes_object,
};

/// How far an object is traced back through views and through the objects that it is a part of.
const MAX_LINKS: usize = 8;

#[derive(Clone, Copy)]
enum Standing {
    /// It, or what it is a part of, was allocated into this local, and no other thread can know it yet.
    Fresh(Local),
    /// It belongs to the object or class that is being initialized.
    Unfinished(Root),
    /// It is, or is a part of, what the caller has given.
    Given(Root),
    /// It was read from a field that has guards.
    Guarded(Place),
    ReadOnly,
    Shared,
}

/// The object that `local` holds, or of which it holds a library's view.
fn underlying(flow: &Flow<'_>, paths: Paths<'_>, mut local: Local) -> Local {
    for _ in 0..MAX_LINKS {
        local = paths.source(local);
        let Some(call) = paths.unit.definition(local).and_then(Op::call) else { break };
        let spec = flow.spec_of(paths.unit, call);
        let wrapped =
            spec.params.iter().position(|param| param.wrapped).and_then(|it| paths.unit.list(&call.args).get(it));
        let is_view = matches!(spec.result.owners.first(), Some(WrittenOwner::Object(path)) if matches!(path.as_root(), Some(prfjc_ghost::Root::This(_))));
        let is_same = spec.in_stub && (spec.returns_this || is_view || spec.stream.is_some());
        let Some(base) = wrapped.copied().or(call.receiver.filter(|_| is_same)) else { break };
        local = base;
    }
    local
}

/// Until when the objects that one function allocates are its own.
pub(super) struct Freshness {
    /// The bit of each allocation that escapes somewhere. One past the last bit counts as escaped from the start.
    bits: FxHashMap<Local, u64>,
    /// Those that may have escaped once an instruction has run.
    escaped: FxHashMap<InstId, u64>,
    construction: Option<Arc<Construction>>,
}

impl Freshness {
    pub fn new(flow: &Flow<'_>, function: FunctionRef) -> Self {
        let (unit, uses) = (&flow.code[function.unit], flow.uses());
        let insts = unit.insts_of(function.function).map(|inst| &unit.insts[inst]);
        let allocations = insts.filter(|inst| makes_object(flow, &inst.op)).filter_map(|inst| inst.target);
        let escaping =
            allocations.filter(|&local| uses.local(function.unit, local).intersects(Use::ESCAPES | Use::THREAD));
        let bits: FxHashMap<_, _> =
            escaping.zip(0..).map(|(local, bit)| (local, 1u64.checked_shl(bit).unwrap_or(0))).collect();
        let mut escaped = FxHashMap::default();
        if !bits.is_empty() {
            let escapes = Escapes { flow, paths: flow.paths(function.unit), bits: &bits };
            dataflow::solve(unit, function.function, &escapes, 0).visit(|point, &(mut state)| {
                if let Point::Inst(inst) = point {
                    escapes.apply(&mut state, inst);
                    escaped.insert(inst, state);
                }
            });
        }
        Self { bits, escaped, construction: flow.constructs(&flow.code[function]).then(|| uses.construction(function)) }
    }

    fn is_fresh(&self, inst: InstId, allocation: Local) -> bool {
        self.bits.get(&allocation).is_none_or(|&bit| bit != 0 && self.escaped.get(&inst).is_none_or(|it| it & bit == 0))
    }
}

struct Escapes<'a> {
    flow: &'a Flow<'a>,
    paths: Paths<'a>,
    bits: &'a FxHashMap<Local, u64>,
}

impl Escapes<'_> {
    fn bit(&self, local: Local) -> u64 {
        self.bits.get(&underlying(self.flow, self.paths, local)).copied().unwrap_or(0)
    }

    /// What `inst` gives a second name that is not followed.
    fn lost_at(&self, inst: InstId) -> u64 {
        let (paths, it) = (self.paths, &self.paths.unit.insts[inst]);
        let all = |locals: &mut dyn Iterator<Item = Local>| locals.fold(0, |bits, local| bits | self.bit(local));
        let followed = it.target.map_or(0, |target| self.bit(target));
        match it.op {
            Op::Write(_, value) => self.bit(value),
            Op::Copy(value) => self.bit(value) & !followed,
            Op::Move(_) | Op::NewArray { .. } | Op::Unknown(_) => all(&mut it.op.operands(paths.unit)),
            Op::Closure { function, .. } | Op::Fork { function, .. } => {
                all(&mut paths.captures(function).iter().map(|it| it.local).chain(it.op.operands(paths.unit)))
            }
            Op::Call(ref call) | Op::New { ref call, .. } => {
                let (program, at) = (self.flow.program, InstRef { unit: paths.id, inst });
                let is_new = matches!(it.op, Op::New { .. });
                let made = it.target.filter(|_| is_new).map(|object| (Slot::Receiver, object));
                let lost = |(slot, local)| match self.flow.uses().at_call(at, slot) {
                    uses if uses.intersects(Use::ESCAPES | Use::THREAD) => self.bit(local),
                    uses if uses.intersects(Use::OUT) && it.target.is_some() => self.bit(local) & !followed,
                    _ => 0,
                };
                let class = program[call.method].class;
                let captures = if is_new && program.is_local(class) { paths.class_captures(class) } else { Vec::new() };
                let kept = all(&mut captures.iter().map(|it| it.local).chain(call.outer));
                Slot::arguments(paths.unit, call).chain(made).map(lost).fold(kept, |bits, lost| bits | lost)
            }
            _ => 0,
        }
    }
}

impl Analysis for Escapes<'_> {
    type State = u64;

    fn join(&self, state: &mut u64, other: &u64) -> bool {
        let is_new = other & !*state != 0;
        *state |= other;
        is_new
    }

    fn apply(&self, state: &mut u64, inst: InstId) {
        let renewed = self.paths.unit.insts[inst].target.and_then(|target| self.bits.get(&target));
        *state = *state & !renewed.unwrap_or(&0) | self.lost_at(inst);
    }

    fn raise(&self, state: &mut u64, inst: InstId) {
        *state |= self.lost_at(inst);
    }
}

impl Stepper<'_> {
    fn standing(&self, inst: InstId, mut local: Local) -> Standing {
        for _ in 0..MAX_LINKS {
            local = underlying(self.flow, self.paths, local);
            match self.unit.definition(local) {
                Some(&Op::Read(place)) => match (self.of_field(place), place.holder()) {
                    (Some(standing), _) => return standing,
                    (None, Some(holder)) => local = holder,
                    (None, None) => break,
                },
                Some(op) if op.call().is_some_and(|call| self.flow.ghosts.method(call.method).unmodifiable) => {
                    return Standing::ReadOnly;
                }
                _ => return self.of_root(inst, local),
            }
        }
        Standing::Shared
    }

    /// `None` if the object is a part of the field's holder.
    fn of_field(&self, place: Place) -> Option<Standing> {
        let Some(field) = place.field() else { return Some(Standing::Shared) };
        let (data, stored, uses) = (&self.flow.program[field], self.world.stores().of(field), self.flow.uses());
        if self.guards_of_contents(field).next().is_some() {
            return Some(Standing::Guarded(place));
        }
        if data.is_final() && stored.is_unmodifiable {
            return Some(Standing::ReadOnly);
        }
        if !data.flags.contains(Flags::PRIVATE)
            || stored.is_aliased
            || uses.field(field).intersects(Use::OUT | Use::THREAD)
        {
            return Some(Standing::Shared);
        }
        let is_settled = !uses.field_after_construction(field).intersects(Use::WRITTEN | Use::PARTS_LEAK);
        match place {
            Place::Static(_) if self.initializes(field) => Some(Standing::Unfinished(Root::Class(data.class))),
            _ if data.is_final() && is_settled && !self.flow.constructs(&self.flow.code[self.function]) => {
                Some(Standing::ReadOnly)
            }
            Place::Static(_) => Some(Standing::Shared),
            _ => None,
        }
    }

    fn guards_of_contents(&self, field: FieldId) -> impl Iterator<Item = &LockName> {
        let spec = self.flow.ghosts.field(field);
        (if spec.element_guards.is_empty() { &spec.guards } else { &spec.element_guards }).iter()
    }

    fn of_root(&self, inst: InstId, local: Local) -> Standing {
        let is_own = self.unit.locals[local].function == self.function.function;
        if is_own && self.unit.definition(local).is_some_and(|op| makes_object(self.flow, op)) {
            return if self.freshness.is_fresh(inst, local) { Standing::Fresh(local) } else { Standing::Shared };
        }
        let root = self.paths.spelling(local).as_root().filter(|root| matches!(root, Root::This(_) | Root::Local(_)));
        match (root.and_then(|root| self.outer_root(root)), &self.freshness.construction) {
            (Some(root), Some(construction)) if self.flow.code[self.function].this == Some(local) => {
                if construction.escape_before(inst).is_none() { Standing::Unfinished(root) } else { Standing::Shared }
            }
            (root, _) => root.map_or(Standing::Shared, Standing::Given),
        }
    }

    /// Whether the function is the static initializer of the field's class, which other threads wait for.
    pub(super) fn initializes(&self, field: FieldId) -> bool {
        let function = &self.flow.code[self.function];
        function.kind == FunctionKind::StaticInit && function.class == self.flow.program[field].class
    }

    /// Whether no other thread can know the object.
    pub(super) fn is_unshared(&self, inst: InstId, local: Local) -> bool {
        matches!(self.standing(inst, local), Standing::Fresh(_) | Standing::Unfinished(_))
    }

    /// The same for an object by its name. Each field on the way must hold a part of the object before it.
    pub(super) fn is_unshared_path(&self, inst: InstId, path: &Path) -> bool {
        let root = match path.root {
            Root::Local(local) => Some(local),
            Root::This(class) => {
                self.flow.code[self.function].this.filter(|_| class == self.flow.code[self.function].class)
            }
            _ => None,
        };
        let is_part = |step| match step {
            prfjc_ghost::Step::Field(field) => {
                !self.world.stores().of(field).is_aliased
                    && !self.flow.uses().field(field).intersects(Use::OUT | Use::THREAD)
            }
            prfjc_ghost::Step::Call(_) => false,
        };
        root.is_some_and(|root| self.is_unshared(inst, root)) && path.steps().all(is_part)
    }

    /// Whether the object's plain state is safe from other threads. In proved code the owner rules see to that.
    pub(super) fn protects(&self, inst: InstId, local: Local, for_writing: bool) -> Truth<Condition> {
        match self.standing(inst, local) {
            Standing::Fresh(_) | Standing::Unfinished(_) | Standing::ReadOnly => Truth::Is(true),
            _ if self.flow.unit_is_proved(self.function.unit)
                && self.world.concurrent_class(self.paths, local).is_none() =>
            {
                Truth::Is(true)
            }
            Standing::Given(object) => Truth::As(Condition::Protects { object, for_writing }),
            Standing::Guarded(place) => {
                let guards = place.field().into_iter().flat_map(|field| self.guards_of_contents(field));
                self.holds_guards(inst, place, guards, for_writing)
            }
            Standing::Shared => Truth::Is(false),
        }
    }

    pub(super) fn holds_guards<'g>(
        &self,
        inst: InstId,
        place: Place,
        guards: impl Iterator<Item = &'g LockName>,
        for_writing: bool,
    ) -> Truth<Condition> {
        let holds = |guard: &LockName| {
            let path = match place {
                Place::Field { object, field } => {
                    self.paths.on_object(inst, self.paths.spelling(object), self.flow.program[field].class, &guard.path)
                }
                _ => self.paths.resolve(self.function.function, &guard.path),
            };
            let Some(mut lock) = path.map(|path| self.world.locks.lock_named(self.paths, &path)) else {
                return Truth::Unknown;
            };
            if !for_writing
                && lock.kind.is_explicit()
                && self.world.locks.lock_kind(self.paths.type_of(&lock.path)) == LockKind::ReadWrite
            {
                lock.kind = Hold::Shared;
            }
            self.holds_at(inst, &lock)
        };
        guards.map(holds).fold(Truth::Is(true), Truth::and)
    }

    /// What a write to the object is to the function's callers.
    pub(super) fn change_to(&self, inst: InstId, local: Local) -> Change {
        match self.standing(inst, local) {
            Standing::Fresh(allocation) => Change::Private(allocation),
            Standing::Unfinished(object) | Standing::Given(object) => Change::Given(object),
            Standing::Guarded(_) | Standing::ReadOnly | Standing::Shared => Change::Shared,
        }
    }
}
