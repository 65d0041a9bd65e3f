//! What each field holds, by all the stores into it: whether its objects belong to their holder, which other fields may
//! hold the same ones, and of which classes they are.

use petgraph::unionfind::UnionFind;
use prfjc_flow::Flow;
use prfjc_ir::{FunctionRef, UnitId};
use prfjc_resolve::{ClassId, FieldId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    facts::{Facts, Kind, Kinds, Store},
    origin::{Base, Origin, Slot, Step, slot_at},
    threads::{Entries, Entry, Graph},
    values::Shape,
};

/// A slot with more kinds than this also has an unknown one.
const MAX_KINDS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    /// An object in it may also be in the same slot of another holder, or belong to something else.
    pub is_shared: bool,
    /// One object is seen to go into it for several holders.
    pub is_fanned: bool,
    /// An object in it is copied to a static field.
    pub leaks: bool,
    /// Clients put their own objects into it.
    pub is_given: bool,
    /// It gets objects of unknown origin.
    pub is_wild: bool,
    pub kinds: Kinds,
    /// Slots that may hold the same object have the same region.
    pub region: usize,
}

#[derive(Default)]
pub(crate) struct Heap {
    numbers: FxHashMap<Slot, usize>,
    contents: Vec<Contents>,
    heads: FxHashMap<FieldId, FieldId>,
    /// For a slot into which nothing is stored.
    blank: Contents,
    /// The classes that a static field is seen to hold an instance of.
    singletons: FxHashSet<ClassId>,
}

impl Heap {
    pub fn new(flow: &Flow<'_>, graph: &Graph, entries: &Entries, shapes: &[Shape]) -> Self {
        let mut builder = Builder { flow, entries, heap: Self::default(), copies: Vec::new(), aliases: Vec::new() };
        for (unit, shape) in flow.code.units.keys().zip(shapes) {
            let facts = graph.facts(unit);
            facts.heap.stores.iter().for_each(|store| builder.add(Place { unit, facts, shape }, store));
        }
        builder.finish()
    }

    pub fn of(&self, slot: Slot) -> &Contents {
        self.numbers.get(&slot).map_or(&self.blank, |&number| &self.contents[number])
    }

    pub fn may_share(&self, a: Slot, b: Slot) -> bool {
        let (of_a, of_b) = (self.of(a), self.of(b));
        a == b || of_a.is_wild || of_b.is_wild || of_a.region == of_b.region && of_a.region != 0
    }

    /// The first of the fields among which one holder moves its objects.
    pub fn head_of_family(&self, field: FieldId) -> FieldId {
        self.heads.get(&field).copied().unwrap_or(field)
    }

    /// The position of the last step from `start` on whose object need not belong to its holder.
    pub fn last_shared(&self, steps: &[Step], start: usize) -> Option<usize> {
        let is_shared = |&position: &usize| match (steps[position], slot_at(&steps[..=position])) {
            (Step::Outer(_), _) => true,
            (_, Some(slot)) => self.of(slot).is_shared,
            (_, None) => false,
        };
        (start..steps.len()).rev().find(is_shared)
    }

    /// Whether each step from `start` on leads to an object that only its holder has.
    pub fn is_owned(&self, steps: &[Step], start: usize) -> bool {
        self.last_shared(steps, start).is_none()
    }

    /// Whether the object can be reached through the base alone.
    pub fn is_private(&self, origin: &Origin) -> bool {
        let steps = origin.steps();
        self.is_owned(steps, 0)
            && !(1..=steps.len()).filter_map(|end| slot_at(&steps[..end])).any(|it| self.of(it).leaks)
    }

    pub fn is_in_static(&self, class: ClassId) -> bool {
        self.singletons.contains(&class)
    }
}

/// A link of a list or tree. It leads to an object with the same owner, and not to one that its holder owns.
pub(crate) fn is_link(flow: &Flow<'_>, field: FieldId) -> bool {
    let program = flow.program;
    let class = program.class_of(program.field_type(field)).filter(|&it| program[it].declaration.is_some());
    !program[field].is_static()
        && class.is_some_and(|class| !program[class].is_interface() && program.is_subclass(program[field].class, class))
}

#[derive(Clone, Copy)]
struct Place<'a> {
    unit: UnitId,
    facts: &'a Facts,
    shape: &'a Shape,
}

struct Builder<'a> {
    flow: &'a Flow<'a>,
    entries: &'a Entries,
    heap: Heap,
    /// From the first slot into the second.
    copies: Vec<(usize, usize)>,
    /// Two slots that hold one object, and whether they are of one holder.
    aliases: Vec<(usize, usize, bool)>,
}

impl Builder<'_> {
    fn number(&mut self, slot: Slot) -> usize {
        let Heap { numbers, contents, .. } = &mut self.heap;
        *numbers.entry(slot).or_insert_with(|| {
            contents.push(Contents::default());
            contents.len() - 1
        })
    }

    fn add(&mut self, place: Place<'_>, store: &Store) {
        // What goes into a new collection is in the field that the collection goes into.
        let target = match store.target.slot() {
            Some(_) => store.target,
            None => place.facts.heap.placed(self.flow, store.target),
        };
        let Some(slot) = target.slot() else { return };
        let number = self.number(slot);
        let store = Store { target, ..*store };
        match (store.value.base, store.value.bare()) {
            (_, Some(Base::Made(made))) => self.add_new_object(place, &store, number, made),
            (Base::Param(_), _) if self.is_left_to_callers(place, &store) => {
                let entry = self.entries.of(FunctionRef { unit: place.unit, function: store.function });
                if entry != Entry::None {
                    self.heap.contents[number].is_given = true;
                    add_kind(&mut self.heap.contents[number].kinds, Kind::Unknown);
                }
            }
            _ => self.add_old_object(place, &store, number),
        }
    }

    /// Whether the store is a link of its function's summary, and so is seen again in each caller.
    fn is_left_to_callers(&self, place: Place<'_>, store: &Store) -> bool {
        let heap = &place.facts.heap;
        let holder = heap.placed(self.flow, store.target).base;
        let is_own = matches!(store.value.base, Base::Param(it) if self.flow.code[place.unit].locals[it].function == store.function);
        is_own && holder != store.value.base && !matches!(holder, Base::Made(made) if !heap.is_returned(made))
    }

    fn add_new_object(&mut self, place: Place<'_>, store: &Store, number: usize, made: prfjc_ir::InstId) {
        let (unit, heap) = (&self.flow.code[place.unit], &place.facts.heap);
        let loops = |inst| place.shape.loops_at(unit, inst);
        let is_one_holder = |it: &Origin| self.owner_of(place, *it) == self.owner_of(place, store.target);
        let others: Vec<(Origin, bool)> =
            heap.stores_of(made).map(|it| (it.target, is_one_holder(&it.target))).collect();
        let holder_varies = match store.target.base {
            Base::Made(holder) if store.target.steps().len() == 1 => loops(holder) & !loops(made) != 0,
            _ => {
                store.target.prefix(store.target.steps().len() - 1).has_element() && loops(store.at) & !loops(made) != 0
            }
        };
        let is_in_link = matches!(store.target.steps(), [.., Step::Field(field)] if is_link(self.flow, *field));
        let mut is_fanned = holder_varies && !is_in_link;
        let mut is_shared = false;
        for (other, is_one_holder) in others {
            let Some(slot) = other.slot() else { continue };
            is_fanned |= other.slot() == store.target.slot() && other != store.target && !is_one_holder;
            // Of a holder that is made here and one that is not, the second is the owner.
            is_shared |=
                !is_one_holder && (matches!(store.target.base, Base::Made(_)) || !matches!(other.base, Base::Made(_)));
            let other = self.number(slot);
            self.aliases.push((number, other, is_one_holder));
        }
        let contents = &mut self.heap.contents[number];
        contents.is_fanned |= is_fanned;
        contents.is_shared |= is_fanned || is_shared;
        for &kind in place.facts.kinds.get(&made).into_iter().flatten() {
            add_kind(&mut contents.kinds, kind);
            if let (Kind::Class(class), Base::Global, [_]) = (kind, store.target.base, store.target.steps()) {
                self.heap.singletons.insert(class);
            }
        }
    }

    fn add_old_object(&mut self, place: Place<'_>, store: &Store, number: usize) {
        let Store { target, value, .. } = *store;
        let is_one_holder = !value.steps().is_empty() && self.owner_of(place, value) == self.owner_of(place, target);
        let is_handed_over = matches!(value.steps(), [.., Step::Taken | Step::PerThread])
            || matches!(value.base, Base::Made(_)) && !matches!(target.base, Base::Made(_));
        let contents = &mut self.heap.contents[number];
        contents.is_shared |= !is_one_holder && !is_handed_over;
        contents.is_fanned |= !is_one_holder
            && !is_handed_over
            && matches!(target.base, Base::Made(_))
            && value.is_exact()
            && !matches!(value.base, Base::Made(_));
        let Some(source) = value.slot() else {
            contents.is_wild |= !matches!(value.base, Base::Made(_));
            return add_kind(&mut contents.kinds, Kind::Unknown);
        };
        let source_number = self.number(source);
        self.heap.contents[source_number].leaks |= target.base == Base::Global && value.base != Base::Global;
        self.copies.push((source_number, number));
        self.aliases.push((source_number, number, is_one_holder));
        if let Some(slot) = target.slot().filter(|slot| !slot.is_deep) {
            let [from, into] = [source, slot].map(|it| self.number(Slot { is_deep: true, ..it }));
            self.copies.push((from, into));
            self.aliases.push((from, into, is_one_holder));
        }
    }

    /// The object that `origin` is a part of: its holder, past collections and the links of lists.
    fn owner_of(&self, place: Place<'_>, origin: Origin) -> Origin {
        let is_transparent =
            |step: &Step| step.is_element() || matches!(*step, Step::Field(it) if is_link(self.flow, it));
        let holding = |origin: &Origin| origin.steps().iter().rposition(|step| !is_transparent(step));
        let origin = if holding(&origin).is_some() { origin } else { place.facts.heap.placed(self.flow, origin) };
        origin.prefix(holding(&origin).unwrap_or(0))
    }

    fn finish(self) -> Heap {
        let Self { mut heap, copies, aliases, flow, .. } = self;
        let count = heap.contents.len();
        let (mut regions, mut families) = (UnionFind::<usize>::new(count), UnionFind::<usize>::new(count));
        for (a, b, is_one_holder) in aliases {
            regions.union(a, b);
            if is_one_holder {
                families.union(a, b);
            }
        }
        let mut slots: Vec<(Slot, usize)> = heap.numbers.iter().map(|(&slot, &number)| (slot, number)).collect();
        slots.sort_unstable_by_key(|&(_, number)| number);
        let mut heads = FxHashMap::default();
        for (slot, number) in slots {
            let contents = &mut heap.contents[number];
            contents.region = regions.find_mut(number) + 1;
            if !is_link(flow, slot.field) {
                let head =
                    *heads.entry((families.find_mut(number), flow.program[slot.field].class)).or_insert(slot.field);
                heap.heads.extend((head != slot.field).then_some((slot.field, head)));
            }
            if flow.program[slot.field].declaration.is_none() {
                add_kind(&mut contents.kinds, Kind::Unknown);
            }
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &(from, into) in &copies {
                for kind in heap.contents[from].kinds.clone() {
                    let before = heap.contents[into].kinds.len();
                    add_kind(&mut heap.contents[into].kinds, kind);
                    has_grown |= heap.contents[into].kinds.len() > before;
                }
            }
        }
        heap
    }
}

fn add_kind(kinds: &mut Kinds, kind: Kind) {
    let kind = if kinds.len() >= MAX_KINDS && !kinds.contains(&kind) { Kind::Unknown } else { kind };
    if !kinds.contains(&kind) {
        kinds.push(kind);
    }
}
