//! What may be done with each value, in its own function and in all that it is passed to.
//!
//! The analysis is insensitive to the order of instructions. Each unit is a graph whose edges lead from a value to those
//! that are it, refer to it or are read from it, and uses flow back along them. A call brings in the summary of its
//! callee, joined over the known overrides; library code is described by its stub, or else may do anything with its
//! arguments.

mod calls;
mod graph;
mod search;
mod summary;
pub(crate) mod usage;

use std::sync::{Arc, Mutex, PoisonError};

use prfjc_ir::{FunctionKind, FunctionRef, Local, LocalKind, Op, Place, UnitId};
use prfjc_resolve::{FieldId, MethodId};
use rustc_hash::FxHashMap;

pub use self::usage::Use;
use self::{
    graph::{Edge, Graph},
    summary::{Signature, Summary},
    usage::Usage,
};
use crate::{Construction, Flow, InstRef, Known, Parts, Slot, Summaries, Summarize, Virtual, dataflow::Point};

struct UseAnalysis<'a> {
    flow: &'a Flow<'a>,
    /// By unit, as of its last computation.
    edges: Vec<Mutex<Vec<Edge>>>,
}

impl Summarize for UseAnalysis<'_> {
    /// By local.
    type Unit = Box<[Usage]>;
    type Virtual = Signature;
    const DOING: &'static str = "following the uses of values";

    fn unit(&self, unit: UnitId, known: &Known<'_, Self::Unit, Signature>) -> Self::Unit {
        let mut edges = self.edges[unit.as_u32() as usize].lock().unwrap_or_else(PoisonError::into_inner);
        let graph = Graph::update(Summary { flow: self.flow, known }, unit, std::mem::take(&mut edges));
        let solution = graph.solve(known.previous(unit));
        *edges = graph.edges;
        solution
    }

    fn changed_parts(&self, unit: UnitId, old: &Self::Unit, new: &Self::Unit) -> Parts {
        let usage = |all: &Self::Unit, local: &Local| all.get(local.as_u32() as usize).copied().unwrap_or_default();
        let mut slots = self.flow.code[unit].functions.values().flat_map(|it| it.this.iter().chain(&it.params));
        if slots.any(|slot| usage(old, slot) != usage(new, slot)) { Parts::ALL } else { Parts::NONE }
    }

    fn join(&self, call: Virtual, known: &Known<'_, Self::Unit, Signature>) -> Signature {
        Summary { flow: self.flow, known }.join_overrides(call)
    }
}

pub(crate) struct UseTable {
    summaries: Summaries<Box<[Usage]>, Signature>,
    /// The reads of each field that holds objects.
    reads: FxHashMap<FieldId, Vec<InstRef>>,
    constructions: Mutex<FxHashMap<FunctionRef, Arc<Construction>>>,
}

impl UseTable {
    pub fn new(flow: &Flow<'_>) -> Self {
        let units: Vec<UnitId> = flow.code.units.keys().collect();
        let analysis = UseAnalysis { flow, edges: units.iter().map(|_| Mutex::default()).collect() };
        let (summaries, reads) = rayon::join(|| flow.summarize(&analysis, &units), || reads_by_field(flow));
        Self { summaries, reads, constructions: Mutex::default() }
    }
}

fn reads_by_field(flow: &Flow<'_>) -> FxHashMap<FieldId, Vec<InstRef>> {
    let mut reads: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (unit, data) in &flow.code.units {
        for (inst, it) in &data.insts {
            let holds_object = || it.target.is_some_and(|target| data.locals[target].ty.is_reference());
            if let Op::Read(Place::Field { field, .. } | Place::Static(field)) = it.op
                && holds_object()
            {
                reads.entry(field).or_default().push(InstRef { unit, inst });
            }
        }
    }
    reads
}

/// The uses of all values of a run.
#[derive(Clone, Copy)]
pub struct Uses<'a> {
    flow: &'a Flow<'a>,
    table: &'a UseTable,
}

impl<'a> Uses<'a> {
    pub(crate) fn new(flow: &'a Flow<'a>, table: &'a UseTable) -> Self {
        Self { flow, table }
    }

    /// A parameter that a constructor only stores in the new object is [`Use::VIEWED`], and does not escape. Nor does
    /// a `this` that is only stored in its own fields, by itself or in an object that captures it.
    pub fn local(&self, unit: UnitId, local: Local) -> Use {
        self.publish(unit, local, self.usage(unit, local))
    }

    fn publish(&self, unit: UnitId, local: Local, usage: Usage) -> Use {
        let unit = &self.flow.code[unit];
        let local = &unit.locals[local];
        usage.published(local.kind == LocalKind::This, self.flow.constructs(&unit.functions[local.function]))
    }

    /// What the body of `function` does with its receiver or a parameter.
    pub fn of_body(&self, function: FunctionRef, slot: Slot) -> Use {
        slot.local(&self.flow.code[function]).map_or(Use::empty(), |local| self.local(function.unit, local))
    }

    /// What a call of `method` may do with its receiver or an argument: by its body or stub, and its known overrides.
    pub fn of_method(&self, method: MethodId, slot: Slot) -> Use {
        let (program, spec) = (self.flow.program, self.flow.ghosts.method(method));
        let usage = self.with_summary(|summary| {
            let mut usage = summary.of_method(method, spec, slot);
            usage.join(summary.join_overrides(Virtual { method, site: program[method].class }).get(slot));
            usage.within(slot.spec(spec))
        });
        usage.published(slot == Slot::Receiver, program[method].is_constructor())
    }

    /// The same for one call or creation, with only the overrides that fit its receiver's static type.
    pub fn at_call(&self, at: InstRef, slot: Slot) -> Use {
        let (flow, unit) = (self.flow, &self.flow.code[at.unit]);
        let Some(call) = flow.code[at].op.call() else { return Use::empty() };
        let callee = flow.calls().callee(flow, unit, call);
        let usage = self.with_summary(|summary| summary.argument(callee, &flow.spec_of(unit, call), slot));
        usage.published(slot == Slot::Receiver, flow.program[call.method].is_constructor())
    }

    /// What is done with the objects that are read from a field, anywhere.
    pub fn field(&self, field: FieldId) -> Use {
        self.field_reads(field).fold(Use::empty(), |all, (_, uses)| all | uses)
    }

    /// The same, without the reads in the constructors and initializers that set the field up.
    pub fn field_after_construction(&self, field: FieldId) -> Use {
        let later = self.field_reads(field).filter(|&(at, _)| !self.sets_up(at, field));
        later.fold(Use::empty(), |all, (_, uses)| all | uses)
    }

    /// Each read of a field that holds objects, with what is done with the object.
    pub fn field_reads(&self, field: FieldId) -> impl Iterator<Item = (InstRef, Use)> + use<'a> {
        let (uses, reads) = (*self, self.table.reads.get(&field).into_iter().flatten());
        reads.filter_map(move |&at| Some((at, uses.local(at.unit, uses.flow.code[at].target?))))
    }

    fn sets_up(&self, at: InstRef, field: FieldId) -> bool {
        let function = &self.flow.code[self.flow.function_of(at)];
        function.class == self.flow.program[field].class
            && match self.flow.code[at].op {
                Op::Read(Place::Field { object, .. }) => {
                    self.flow.constructs(function) && function.this == Some(object)
                }
                _ => function.kind == FunctionKind::StaticInit,
            }
    }

    /// The places in the unit that give `local` one of `uses`, in source order. This searches, so ask only where
    /// [`Uses::local`] has shown that there is something to find.
    pub fn causes(&self, unit: UnitId, local: Local, uses: Use) -> Vec<Point> {
        self.causes_of(unit, local, |usage| self.publish(unit, local, usage).intersects(uses))
    }

    /// The first of them.
    pub fn cause(&self, unit: UnitId, local: Local, uses: Use) -> Option<Point> {
        self.causes(unit, local, uses).first().copied()
    }

    pub(crate) fn causes_of(&self, unit: UnitId, local: Local, is_wanted: impl Fn(Usage) -> bool) -> Vec<Point> {
        self.with_summary(|summary| Graph::new(summary, unit).causes(local, is_wanted))
    }

    /// For a constructor or the instance initializers: whether `this` may have escaped before each instruction.
    pub fn construction(&self, function: FunctionRef) -> Arc<Construction> {
        let known = || self.table.constructions.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = known().get(&function).cloned();
        earlier.unwrap_or_else(|| {
            let construction = Arc::new(Construction::new(self.flow, *self, function));
            known().insert(function, construction.clone());
            construction
        })
    }

    /// Whether a constructor may let `this` escape, through the constructors and methods that it calls too.
    pub fn leaks_this(&self, constructor: MethodId) -> bool {
        self.of_method(constructor, Slot::Receiver).contains(Use::ESCAPES)
    }

    /// A unit whose analysis failed has no entries.
    pub(crate) fn usage(&self, unit: UnitId, local: Local) -> Usage {
        self.table.summaries.unit(unit).get(local.as_u32() as usize).copied().unwrap_or(Usage::ANYTHING)
    }

    fn with_summary<T>(&self, read: impl FnOnce(Summary<'_>) -> T) -> T {
        read(Summary { flow: self.flow, known: &self.table.summaries.known() })
    }
}
