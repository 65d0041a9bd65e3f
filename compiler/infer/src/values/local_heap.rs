//! What one unit stores into the objects that it makes, and when those get out.

use prfjc_flow::Context;
use prfjc_ir::{FunctionId, InstId, Unit};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Shape;
use crate::{
    facts::{Exposure, Return, Store},
    origin::{Base, Origin, Origins, Step},
};

/// How many made objects around one another are followed.
const MAX_NESTING: usize = 4;

type Positions = SmallVec<[u32; 2]>;

#[derive(Default)]
pub(crate) struct LocalHeap {
    pub stores: Vec<Store>,
    pub returns: Vec<Return>,
    known_stores: FxHashSet<Store>,
    /// The stores directly into a made object.
    by_holder: FxHashMap<(InstId, Step), Positions>,
    /// The stores of a made object.
    by_value: FxHashMap<InstId, Positions>,
    exposures: FxHashMap<Base, SmallVec<[Exposure; 1]>>,
}

impl LocalHeap {
    pub(super) fn store(&mut self, store: Store) {
        if !self.known_stores.insert(store) {
            return;
        }
        let position = self.stores.len() as u32;
        self.stores.push(store);
        if let (Base::Made(holder), &[step]) = (store.target.base, store.target.steps()) {
            self.by_holder.entry((holder, step)).or_default().push(position);
        }
        let Some(base) = store.value.bare() else { return };
        if let Base::Made(value) = base {
            self.by_value.entry(value).or_default().push(position);
        }
        if !store.target.steps().contains(&Step::PerThread) {
            self.expose(Exposure { base, at: store.at, inside: Some(store.target.base) });
        }
    }

    pub(super) fn expose(&mut self, exposure: Exposure) {
        if matches!(exposure.base, Base::Made(_) | Base::Param(_)) && exposure.inside != Some(exposure.base) {
            let known = self.exposures.entry(exposure.base).or_default();
            // The first and the last stand for those between them.
            let alike: Positions =
                (0..known.len() as u32).filter(|&it| known[it as usize].inside == exposure.inside).collect();
            match alike[..] {
                _ if known.contains(&exposure) => {}
                [_, last] if known[last as usize].at < exposure.at => known[last as usize] = exposure,
                _ => known.push(exposure),
            }
        }
    }

    pub fn stores_of(&self, made: InstId) -> impl Iterator<Item = &Store> {
        self.at(self.by_value.get(&made))
    }

    pub fn stores_into(&self, made: InstId, step: Step) -> impl Iterator<Item = &Store> {
        self.at(self.by_holder.get(&(made, step)))
    }

    fn at<'h>(&'h self, positions: Option<&'h Positions>) -> impl Iterator<Item = &'h Store> {
        positions.into_iter().flatten().map(|&position| &self.stores[position as usize])
    }

    pub fn is_returned(&self, made: InstId) -> bool {
        self.returns.iter().any(|it| it.value == Origin::made(made))
    }

    /// The same object, named from the outermost holder into which its base is stored. A holder that the unit has not
    /// made is preferred.
    pub fn placed(&self, context: &Context<'_>, mut origin: Origin) -> Origin {
        let mut seen: SmallVec<[Base; MAX_NESTING]> = SmallVec::new();
        while let (Base::Made(made), true) = (origin.base, seen.len() < MAX_NESTING) {
            seen.push(origin.base);
            let rank = |target: &Origin| match target.base {
                Base::Made(holder) => 2 - usize::from(self.by_value.contains_key(&holder) || self.is_returned(holder)),
                Base::Unknown => 3,
                _ => 0,
            };
            let targets = self.stores_of(made).map(|store| store.target);
            let is_place = |it: &Origin| !seen.contains(&it.base) && !matches!(it.steps(), [.., Step::Outer(_)]);
            let Some(target) = targets.filter(is_place).min_by_key(rank) else { break };
            origin = target.then_all(origin.steps(), context.program);
        }
        origin
    }
}

/// A unit's heap, as one of its instructions sees it.
#[derive(Clone, Copy)]
pub(crate) struct Viewpoint<'a> {
    pub context: &'a Context<'a>,
    pub unit: &'a Unit,
    pub shape: &'a Shape,
    pub heap: &'a LocalHeap,
    pub function: FunctionId,
    pub at: InstId,
    /// The instruction starts another thread, which sees later stores too.
    pub sees_all: bool,
}

impl Viewpoint<'_> {
    /// The function that makes or receives `base`.
    pub fn owner(&self, base: Base) -> Option<FunctionId> {
        match base {
            Base::Param(local) => Some(self.unit.locals[local].function),
            Base::Made(inst) => Some(self.unit.function_of(inst)),
            _ => None,
        }
    }

    /// Whether `inner` is `outer`, or stands inside it.
    pub fn is_around(&self, outer: FunctionId, inner: Option<FunctionId>) -> bool {
        inner.is_some_and(|inner| self.unit.enclosing_functions(inner).any(|it| it == outer))
    }

    /// What `step` leads to. A closure does not know when it runs, so it leaves its captures' contents open.
    pub fn load(&self, holder: Origin, step: Step, into: &mut Origins) {
        let mut is_resolved = false;
        if let Some(Base::Made(made)) = holder.bare() {
            let has_happened = |store: &&Store| {
                self.sees_all
                    || store.function != self.function
                    || store.at == self.at
                    || self.shape.may_precede(self.unit, store.at, self.at, Some(made))
            };
            let mut stores = self.heap.stores_into(made, step.stored()).filter(has_happened).peekable();
            if stores.peek().is_some() && self.owner(holder.base) == Some(self.function) {
                is_resolved = true;
                into.extend(stores.map(|store| store.value));
            }
        }
        if !is_resolved {
            into.insert(holder.then(step, self.context.program));
        }
    }

    pub fn load_all(&self, holders: &Origins, steps: &[Step]) -> Origins {
        steps.iter().fold(holders.clone(), |holders, &step| {
            let mut loaded = Origins::default();
            holders.iter().for_each(|holder| self.load(holder, step, &mut loaded));
            loaded
        })
    }

    /// Whether code outside this call of the function may have got hold of `base` since it was made or passed in.
    pub fn is_exposed(&self, base: Base) -> bool {
        self.is_exposed_within(base, MAX_NESTING)
    }

    fn is_exposed_within(&self, base: Base, depth: usize) -> bool {
        let since = if let Base::Made(made) = base { Some(made) } else { None };
        let has_happened = |it: &Exposure| self.shape.may_precede(self.unit, it.at, self.at, since);
        let gets_out = |it: &Exposure| match it.inside {
            Some(holder) if self.is_new(holder) && self.owner(holder) == Some(self.function) => {
                depth > 0 && self.holder_is_exposed(holder, since, depth - 1)
            }
            _ => true,
        };
        self.heap.exposures.get(&base).is_some_and(|all| all.iter().any(|it| has_happened(it) && gets_out(it)))
    }

    /// A holder that is made anew in each round of a loop has also exposed an older value in the round before.
    fn holder_is_exposed(&self, holder: Base, value: Option<InstId>, depth: usize) -> bool {
        let around = |inst| self.shape.loops_at(self.unit, inst);
        let is_repeated =
            matches!(holder, Base::Made(it) if around(it) & around(self.at) & !value.map_or(0, around) != 0);
        match is_repeated {
            true => Self { at: InstId::from_u32(self.unit.insts.len() as u32 - 1), ..*self }
                .is_exposed_within(holder, depth),
            false => self.is_exposed_within(holder, depth),
        }
    }

    /// Whether no other code knew `base` when the function began.
    pub fn is_new(&self, base: Base) -> bool {
        match base {
            Base::Param(local) => {
                let function = &self.unit.functions[self.unit.locals[local].function];
                function.this == Some(local) && self.context.constructs(function)
            }
            _ => matches!(base, Base::Made(_)),
        }
    }

    /// Whether `base` reaches another thread or a static field anywhere in the unit.
    pub fn is_ever_published(&self, base: Base) -> bool {
        self.is_ever_published_within(base, MAX_NESTING)
    }

    fn is_ever_published_within(&self, base: Base, depth: usize) -> bool {
        self.heap.exposures.get(&base).into_iter().flatten().any(|it| match it.inside {
            None | Some(Base::Global) => true,
            Some(holder) => depth > 0 && self.is_ever_published_within(holder, depth - 1),
        })
    }
}
