//! What a function does with its arguments, in terms that its callers can substitute.

use prfjc_flow::{Known, Summarize, Virtual};
use prfjc_ir::{FunctionId, UnitId};

use super::{Setting, Values, tasks::Launch};
use crate::{
    facts::{Action, Kinds},
    origin::{Base, Origin, Origins, Step},
};

/// A constructor with more parameters than this has the rest count as shared.
const MAX_LINKS: usize = 24;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Summary {
    pub returns: Origins,
    /// Of [`Base::Result`].
    pub kinds: Kinds,
    pub links: Vec<Link>,
    pub effects: Vec<Effect>,
    /// Arguments, and perhaps the result, that reach a static field or another thread.
    pub published: Vec<Base>,
}

/// A store of which only the caller knows what it means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub target: Origin,
    pub value: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Effect {
    /// An argument, or its elements.
    pub on: Origin,
    pub deed: Deed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Deed {
    Touch {
        action: Action,
        is_covered: bool,
    },
    /// Its functional method is called.
    Invoke,
    Spawn(Launch),
    Start,
    Join,
}

pub(super) fn add_new<T: PartialEq, List: AsRef<[T]> + Extend<T>>(list: &mut List, item: T) {
    if !list.as_ref().contains(&item) {
        list.extend([item]);
    }
}

impl Summarize for Setting<'_> {
    /// By function.
    type Unit = Vec<Summary>;
    /// Calls name their few targets themselves.
    type Virtual = ();
    const DOING: &'static str = "following the objects of this code";

    fn unit(&self, unit: UnitId, known: &Known<'_, Vec<Summary>, ()>) -> Vec<Summary> {
        // Limits and resolved loads are not monotone, so a summary is only ever added to.
        let mut summaries = known.previous(unit).clone();
        summaries.resize_with(self.flow.code[unit].functions.len(), Summary::default);
        let values = Values::compute(self, unit, known, false);
        for (function, summary) in self.flow.code[unit].functions.keys().zip(&mut summaries) {
            values.summarize(function, summary);
        }
        summaries
    }

    fn join(&self, _: Virtual, _: &Known<'_, Vec<Summary>, ()>) {}
}

impl Values<'_> {
    fn summarize(&self, function: FunctionId, summary: &mut Summary) {
        let heap = &self.facts.heap;
        for value in heap.returns.iter().filter(|it| it.function == function).map(|it| it.value) {
            summary.returns.insert(self.exported(function, value).unwrap_or(match value.base {
                Base::Made(_) if !self.is_captured(function, value.base) => value.with_base(Base::Result),
                _ => value.with_base(Base::Unknown),
            }));
            if let Some(Base::Made(made)) = value.bare() {
                self.kinds_of(made).into_iter().for_each(|kind| add_new(&mut summary.kinds, kind));
                if self.view().is_ever_published(value.base) {
                    add_new(&mut summary.published, Base::Result);
                }
            }
        }
        for store in heap.stores.iter().filter(|store| store.function == function) {
            let link = self.link(function, store.target, store.value).filter(|_| summary.links.len() < MAX_LINKS);
            link.into_iter().for_each(|link| add_new(&mut summary.links, link));
        }
        let data = &self.unit.functions[function];
        for base in data.this.iter().chain(&data.params).map(|&local| Base::Param(local)) {
            let arg = self.argument(function, base).filter(|_| self.view().is_ever_published(base));
            arg.into_iter().for_each(|arg| add_new(&mut summary.published, arg));
        }
        let joins_threads = self.facts.joins.iter().any(|join| join.function == function && !join.handles.is_empty());
        for &Effect { on, mut deed } in &self.effects {
            if let Deed::Spawn(launch) = &mut deed {
                launch.is_scoped |= joins_threads;
            }
            let arg = self.argument(function, on.base);
            arg.into_iter().for_each(|arg| add_new(&mut summary.effects, Effect { on: on.with_base(arg), deed }));
        }
    }

    fn link(&self, function: FunctionId, target: Origin, value: Origin) -> Option<Link> {
        let is_into_new = self.view().is_new(target.base)
            && matches!(*target.steps(), [Step::Field(it)] if self.flow.program[it].is_final());
        let value = match value.base {
            Base::Param(_) => value.with_base(self.argument(function, value.base)?),
            Base::Global if is_into_new => value,
            _ => return None,
        };
        let target = self.exported(function, target)?;
        (target.base != value.base && !matches!(target.steps(), [.., Step::PerThread]))
            .then_some(Link { target, value })
    }

    /// Whether `base` belongs to a function around `function`.
    pub(super) fn is_captured(&self, function: FunctionId, base: Base) -> bool {
        let view = self.view();
        view.owner(base).is_some_and(|owner| owner != function && view.is_around(owner, Some(function)))
    }

    fn argument(&self, function: FunctionId, base: Base) -> Option<Base> {
        let Base::Param(local) = base else { return None };
        argument_number(&self.unit.functions[function], local).map(Base::Arg)
    }

    /// `None` if it stays within the call, or belongs to a function around this one.
    fn exported(&self, function: FunctionId, origin: Origin) -> Option<Origin> {
        let heap = &self.facts.heap;
        let placed = heap.placed(self.flow, origin);
        if self.is_captured(function, origin.base) || self.is_captured(function, placed.base) {
            return None;
        }
        let is_result = |base| matches!(base, Base::Made(made) if heap.is_returned(made));
        match placed.base {
            Base::Param(_) => Some(placed.with_base(self.argument(function, placed.base)?)),
            Base::Made(_) => {
                [origin, placed].into_iter().find(|it| is_result(it.base)).map(|it| it.with_base(Base::Result))
            }
            _ => Some(placed),
        }
    }
}

/// The position of `local` among the [arguments](Base::Arg) of `function`.
pub(crate) fn argument_number(function: &prfjc_ir::Function, local: prfjc_ir::Local) -> Option<u32> {
    let position = function.params.iter().position(|&param| param == local).map(|position| position as u32 + 1);
    position.or((function.this == Some(local)).then_some(0))
}
