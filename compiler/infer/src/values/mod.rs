//! Follows references through each unit, to tell the [origins](crate::origin) of its values and so its [`Facts`].
//!
//! A call of source code has the effect of its callee's summary, and a call of a library that of its stub.

mod accesses;
mod calls;
mod forward;
mod held;
mod library;
mod local_heap;
mod shape;
mod summary;
mod tasks;

use cranelift_entity::SecondaryMap;
use prfjc_flow::{Flow, Known};
use prfjc_ir::{
    BlockId, FunctionId, FunctionKind, Inst, InstId, Local, MoveSource, Op, Place, Terminator, Unit, UnitId,
};
use prfjc_locks::Locksets;
use prfjc_resolve::{ClassId, Type};
use rayon::prelude::*;

pub(crate) use calls::Dispatches;
pub(crate) use local_heap::{LocalHeap, Viewpoint};
pub(crate) use shape::{Loops, Shape};
pub(crate) use summary::argument_number;
use summary::{Deed, Effect, Summary, add_new};

use crate::{
    facts::{Action, Exposure, Facts, Return, Store},
    intent::Intents,
    origin::{Base, Origin, Origins, Step},
};

/// Values go round a loop at most this often. Origins are short, so they have settled by then.
const MAX_PASSES: usize = 6;

/// What is the same for all units.
pub(crate) struct Setting<'a> {
    pub flow: &'a Flow<'a>,
    pub locks: &'a Locksets<'a>,
    pub intents: &'a Intents,
    pub dispatches: &'a Dispatches,
    /// By unit.
    pub shapes: &'a [Shape],
}

impl Setting<'_> {
    /// By unit.
    pub fn facts(&self) -> Vec<Facts> {
        let units: Vec<UnitId> = self.flow.code.units.keys().collect();
        let summaries = self.flow.summarize(self, &units);
        let facts_of = |unit| Values::compute(self, unit, &summaries.known(), true).into_facts();
        let doing = "listing the accesses of this code";
        units.par_iter().map(|&unit| self.flow.guarded(unit, doing, || facts_of(unit)).unwrap_or_default()).collect()
    }
}

struct Values<'a> {
    setting: &'a Setting<'a>,
    flow: &'a Flow<'a>,
    known: &'a Known<'a, Vec<Summary>, ()>,
    id: UnitId,
    unit: &'a Unit,
    shape: &'a Shape,
    /// Accesses and calls are listed only once the summaries are complete.
    is_final: bool,
    /// For a mutable variable, only the value that it has on entry.
    origins: SecondaryMap<Local, Origins>,
    facts: Facts,
    /// On parameters.
    effects: Vec<Effect>,
    /// What each of the unit's spawns runs.
    tasks: Vec<Origins>,
    function: FunctionId,
    at: InstId,
    /// Something has grown that an earlier instruction may have read.
    is_stale: bool,
}

impl<'a> Values<'a> {
    fn compute(setting: &'a Setting<'a>, id: UnitId, known: &'a Known<'a, Vec<Summary>, ()>, is_final: bool) -> Self {
        let unit = &setting.flow.code[id];
        let mut values = Self {
            setting,
            flow: setting.flow,
            known,
            id,
            unit,
            shape: &setting.shapes[id.as_u32() as usize],
            is_final,
            origins: SecondaryMap::with_capacity(unit.locals.len()),
            facts: Facts::default(),
            effects: Vec::new(),
            tasks: Vec::new(),
            function: FunctionId::from_u32(0),
            at: InstId::from_u32(0),
            is_stale: false,
        };
        for function in unit.functions.values().filter(|it| !is_closure(it.kind)) {
            for &param in function.this.iter().chain(&function.params) {
                values.assign(param, &Origin::new(Base::Param(param)).into());
            }
        }
        for _ in 0..MAX_PASSES {
            values.pass();
            if !values.is_stale && !values.open_unbound_parameters() {
                break;
            }
        }
        values
    }

    fn pass(&mut self) {
        self.facts = Facts { heap: std::mem::take(&mut self.facts.heap), ..Facts::default() };
        self.tasks.clear();
        self.is_stale = false;
        for &id in &self.shape.blocks {
            let block = &self.unit.blocks[id];
            self.function = block.function;
            for at in block.insts.iter() {
                self.at = at;
                let inst = &self.unit.insts[at];
                let value = self.evaluate(inst);
                if let Some(target) = inst.target.filter(|&it| !value.is_empty() && !self.unit.locals[it].is_mutable())
                {
                    self.is_stale |= self.assign(target, &value) && self.shape.flows_back;
                }
            }
            if let Terminator::Return(Some(value)) = block.terminator {
                self.returns(id, value);
            }
        }
        self.expose_tasks();
    }

    /// A closure that nothing here is seen to call may be given anything.
    fn open_unbound_parameters(&mut self) -> bool {
        let closures = self.unit.functions.values().filter(|it| is_closure(it.kind));
        let unbound: Vec<Local> =
            closures.flat_map(|it| &it.params).copied().filter(|&it| self.origins[it].is_empty()).collect();
        unbound.into_iter().fold(false, |grew, param| self.assign(param, &Origin::UNKNOWN.into()) | grew)
    }

    fn assign(&mut self, local: Local, value: &Origins) -> bool {
        self.is_followed(self.unit.locals[local].ty) && self.origins[local].union(value)
    }

    /// Strings, boxes and their kin have nothing to race on.
    fn is_followed(&self, ty: Type) -> bool {
        let (program, ghosts) = (self.flow.program, self.flow.ghosts);
        let is_value = |class: ClassId| {
            let is_container = !program[class].type_params.is_empty() && program[class].erased != program.known.class;
            program[class].declaration.is_none() && ghosts.class(class).immutable && !is_container
        };
        ty.is_reference() && ty != program.known.string && !program.class_of(ty).is_some_and(is_value)
    }

    fn view(&self) -> Viewpoint<'_> {
        let Self { unit, shape, function, at, .. } = *self;
        Viewpoint { context: self.flow, unit, shape, heap: &self.facts.heap, function, at, sees_all: false }
    }

    fn evaluate(&mut self, inst: &'a Inst) -> Origins {
        let made = Origin::made(self.at);
        match inst.op {
            Op::Copy(value) | Op::Move(MoveSource::Variable(value)) | Op::Cast { value, .. } => self.copy(value),
            Op::Read(place) | Op::Move(MoveSource::Place(place)) => self.read(place, inst.target),
            Op::Write(place, value) => {
                self.write(place, value);
                Origins::default()
            }
            Op::OuterInstance(class) => self.instance_of(class).into(),
            Op::NewArray { ref elements, .. } => {
                self.unit.list(elements).iter().for_each(|&it| self.store(&made.into(), Step::Element, &self.of(it)));
                made.into()
            }
            Op::CloneArray(array) => {
                self.touch(array, Action::Read);
                self.store(&made.into(), Step::Element, &self.elements_of(array));
                made.into()
            }
            Op::New { ref call, .. } | Op::Call(ref call) => self.call(call, inst),
            Op::Initialize { this, class } => {
                self.initialize(this, class);
                Origins::default()
            }
            Op::Closure { function, .. } => {
                self.capture(self.flow.paths(self.id).captures(function));
                made.into()
            }
            Op::Fork { function, ref args } => {
                self.fork(function, self.unit.list(args));
                Origins::default()
            }
            Op::Caught | Op::Unknown(_) => Origin::UNKNOWN.into(),
            _ => Origins::default(),
        }
    }

    fn of(&self, local: Local) -> Origins {
        self.origins[local].clone()
    }

    fn copy(&self, value: Local) -> Origins {
        let definitions = self.unit.locals[value].is_mutable().then(|| self.shape.reaching.get(&self.at)).flatten();
        let Some(definitions) = definitions else { return self.of(value) };
        let source = |definition: &Option<InstId>| match definition {
            Some(inst) => shape::variable_read_by(&self.unit.insts[*inst].op),
            None => Some(value),
        };
        definitions.iter().filter_map(source).flat_map(|local| self.origins[local].iter()).collect()
    }

    /// `C.this`
    fn instance_of(&self, class: ClassId) -> Origin {
        let around = self.unit.enclosing_functions(self.function).map(|it| &self.unit.functions[it]);
        let mut instance = Origin::new(Base::Enclosing(class));
        for (this, own) in around.filter_map(|it| Some((it.this?, it.class))) {
            instance = Origin::new(Base::Param(this));
            if own == class {
                return instance;
            }
        }
        if instance.base == Base::Enclosing(class) {
            instance
        } else {
            instance.then(Step::Outer(class), self.flow.program)
        }
    }

    fn load(&self, holders: &Origins, step: Step) -> Origins {
        let mut loaded = Origins::default();
        holders.iter().for_each(|holder| self.view().load(holder, step, &mut loaded));
        loaded
    }

    /// Nothing for an array of primitives or strings.
    fn elements_of(&self, container: Local) -> Origins {
        match self.flow.program.element_type(self.unit.locals[container].ty) {
            Some(element) if !self.is_followed(element) => Origins::default(),
            _ => self.load(&self.origins[container], Step::Element),
        }
    }

    fn holders(&self, place: Place) -> (Origins, Step) {
        let holders = place.holder().map_or_else(|| Origin::GLOBAL.into(), |holder| self.of(holder));
        (holders, place.field().map_or(Step::Element, Step::Field))
    }

    fn read(&mut self, place: Place, target: Option<Local>) -> Origins {
        self.access(place, Action::Read);
        if !target.is_some_and(|target| self.is_followed(self.unit.locals[target].ty)) {
            return Origins::default();
        }
        if let Some(value) = self.just_written(place) {
            return self.of(value);
        }
        let (holders, step) = self.holders(place);
        let loaded = self.load(&holders, step);
        if !self.is_swapped_out(place) {
            return loaded;
        }
        let taken = Origin::made(self.at).into();
        self.store(&taken, Step::Element, &self.load(&loaded, Step::Element));
        taken
    }

    fn write(&mut self, place: Place, value: Local) {
        self.access(place, Action::Write);
        if !self.origins[value].is_empty() {
            let (holders, step) = self.holders(place);
            self.store(&holders, step, &self.of(value));
        }
    }

    fn store(&mut self, holders: &Origins, step: Step, values: &Origins) {
        for target in holders.iter().map(|holder| holder.then(step, self.flow.program)) {
            for value in values.iter().filter(|&value| value != target) {
                let count = self.facts.heap.stores.len();
                self.facts.heap.store(Store { function: self.function, at: self.at, target, value });
                // An object that is older than the loop carries the value into the next round.
                let is_carried = matches!(target.base, Base::Made(holder)
                    if self.shape.loops_at(self.unit, self.at) & !self.shape.loops_at(self.unit, holder) != 0);
                self.is_stale |= is_carried && self.facts.heap.stores.len() > count;
            }
        }
    }

    fn capture(&mut self, captures: Vec<prfjc_flow::Capture>) {
        for capture in captures {
            for base in self.origins[capture.local].iter().filter_map(|origin| origin.bare()) {
                self.facts.heap.expose(Exposure { base, at: self.at, inside: Some(Base::Made(self.at)) });
            }
        }
    }

    fn returns(&mut self, block: BlockId, value: Local) {
        for origin in self.origins[value].iter() {
            add_new(&mut self.facts.heap.returns, Return { function: self.function, block, value: origin });
            // Whoever gets a capture from a call cannot tell what it is.
            if self.is_captured(self.function, origin.base) {
                self.facts.heap.expose(Exposure { base: origin.base, at: self.at, inside: None });
            }
        }
        let is_method = matches!(self.unit.functions[self.function].kind, FunctionKind::Method(_));
        if let Some(definition) = self.unit.locals[value].definition.filter(|_| is_method && self.is_final) {
            self.at = definition;
            self.touch(value, Action::Expose);
        }
    }

    /// Leaves a deed on a parameter or its elements to the callers, who know what that is. Says whether it did.
    fn defer(&mut self, on: Origin, deed: Deed) -> bool {
        let is_parameter = matches!(on.base, Base::Param(_)) && on.steps().iter().all(|step| step.is_element());
        if is_parameter {
            add_new(&mut self.effects, Effect { on, deed });
        }
        is_parameter
    }

    fn into_facts(mut self) -> Facts {
        let executors = self.facts.spawns.iter().flat_map(|spawn| spawn.executor.iter());
        let values = self.facts.heap.stores.iter().map(|store| store.value).chain(executors);
        let made = values.filter_map(|value| if let Some(Base::Made(made)) = value.bare() { Some(made) } else { None });
        self.facts.kinds = made.map(|made| (made, self.kinds_of(made))).collect();
        self.facts.locks = self.held_locks();
        self.facts
    }
}

fn is_closure(kind: FunctionKind) -> bool {
    matches!(kind, FunctionKind::Closure | FunctionKind::Fork)
}
