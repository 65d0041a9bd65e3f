//! The analyses of the whole program, on which the search from each access draws.

use prfjc_flow::{Flow, InstRef};
use prfjc_ir::{Op, Place, UnitId};
use prfjc_locks::Locksets;
use prfjc_resolve::{ClassId, Constant, FieldId};
use prfjc_syntax::ast::ClassKind;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    facts::{Kind, Runner},
    heap::Heap,
    intent::Intents,
    origin::{Base, Origin},
    threads::{CallRef, Entries, Graph, Phases, Running, SpawnRef, TaskKinds},
    values::{Dispatches, Setting, Shape, Viewpoint},
};

pub(crate) struct World<'a> {
    pub flow: &'a Flow<'a>,
    pub intents: Intents,
    pub graph: Graph,
    pub entries: Entries,
    pub heap: Heap,
    pub phases: Phases,
    pub task_kinds: TaskKinds,
    /// By unit.
    shapes: Vec<Shape>,
    /// How many places make instances of a class or its subclasses. One in a loop counts twice.
    creations: FxHashMap<ClassId, usize>,
    /// The static types of what is put into static fields and into the library's thread-safe containers.
    published: FxHashSet<ClassId>,
    /// The volatile fields that are assigned something other than zero or `false`.
    assigned_flags: FxHashSet<FieldId>,
}

impl<'a> World<'a> {
    pub fn new(locks: &'a Locksets<'a>) -> Self {
        let flow = locks.flow;
        let units: Vec<UnitId> = flow.code.units.keys().collect();
        let shape = |unit| flow.guarded(unit, "finding the loops of this code", || Shape::new(&flow.code[unit]));
        let shapes: Vec<Shape> = units.par_iter().map(|&unit| shape(unit).unwrap_or_default()).collect();
        let (intents, dispatches) = (Intents::new(locks), Dispatches::new(flow));
        let facts = Setting { flow, locks, intents: &intents, dispatches: &dispatches, shapes: &shapes }.facts();
        let graph = Graph::new(flow, facts);
        let entries = Entries::new(flow, &graph, &intents, &dispatches);
        let (heap, phases) =
            rayon::join(|| Heap::new(flow, &graph, &entries, &shapes), || Phases::new(flow, &graph, &shapes));
        let published =
            flow.each_unit("listing what this code publishes", |unit| published_by(flow, unit)).into_iter().collect();
        let assigned_flags =
            flow.each_unit("listing the flags of this code", |unit| flags_set_by(flow, unit)).into_iter().collect();
        let creations = count_creations(flow, &shapes);
        let mut world = Self {
            flow,
            intents,
            graph,
            entries,
            heap,
            phases,
            task_kinds: TaskKinds::default(),
            shapes,
            creations,
            published,
            assigned_flags,
        };
        world.task_kinds = world.classify_tasks();
        world
    }

    pub fn shape(&self, unit: UnitId) -> &Shape {
        &self.shapes[unit.as_u32() as usize]
    }

    pub fn view(&self, InstRef { unit: id, inst: at }: InstRef) -> Viewpoint<'_> {
        let (unit, heap) = (&self.flow.code[id], &self.graph.facts(id).heap);
        Viewpoint {
            context: self.flow,
            unit,
            shape: self.shape(id),
            heap,
            function: unit.function_of(at),
            at,
            sees_all: false,
        }
    }

    pub fn view_of_call(&self, call: CallRef) -> Viewpoint<'_> {
        Viewpoint { sees_all: self.graph.spawn_of(call).is_some(), ..self.view(self.graph.site(call)) }
    }

    /// What runs beside the targets of a call.
    pub fn running_at(&self, call: CallRef) -> Running {
        match self.graph.spawn_of(call) {
            Some(spawn) => self.phases.at_start(self.flow, &self.graph, self.shape(call.unit), spawn),
            None => self.phases.at(self.graph.site(call)),
        }
    }

    pub fn is_made_by_sources(&self, class: ClassId) -> bool {
        self.creations.contains_key(&class)
    }

    /// Whether the class seems to have one instance, whose lock can then guard static state.
    pub fn is_singleton(&self, class: ClassId) -> bool {
        let is_made_once = self.creations.get(&class) == Some(&1);
        self.flow.program[class].kind == ClassKind::Enum
            || is_made_once && (self.entries.is_program || self.heap.is_in_static(class))
    }

    /// Whether some variable that every thread can reach has a type that an instance of `class` fits.
    pub fn is_published_type(&self, class: ClassId) -> bool {
        self.flow.program.ancestors(class).iter().any(|it| self.published.contains(&it.class))
    }

    pub fn is_set_by_assignment(&self, volatile: FieldId) -> bool {
        self.assigned_flags.contains(&volatile)
    }

    fn classify_tasks(&self) -> TaskKinds {
        let mut kinds = TaskKinds::default();
        for &spawn in self.graph.spawns() {
            let (it, task) = (&self.graph[spawn], self.graph.task(spawn));
            let function = prfjc_ir::FunctionRef { unit: spawn.unit, function: it.function };
            kinds.unjoined |= task & self.phases.left_by(function).probably;
            match it.runner {
                Runner::Executor if it.executor.iter().any(|executor| self.is_pool(spawn, executor)) => {
                    kinds.pooled |= task
                }
                Runner::Executor | Runner::Stage => kinds.serial |= task,
                Runner::Stream => kinds.pooled |= task,
                Runner::Itself | Runner::Thread => {}
            }
        }
        kinds
    }

    fn is_pool(&self, spawn: SpawnRef, executor: Origin) -> bool {
        let kinds = match (executor.bare(), executor.slot()) {
            (Some(Base::Made(made)), _) => self.graph.facts(spawn.unit).kinds.get(&made),
            (_, slot) => slot.map(|slot| &self.heap.of(slot).kinds),
        };
        kinds.is_some_and(|kinds| kinds.contains(&Kind::Pool))
    }
}

fn count_creations(flow: &Flow<'_>, shapes: &[Shape]) -> FxHashMap<ClassId, usize> {
    let program = flow.program;
    let mut counts = FxHashMap::default();
    for (unit, shape) in flow.code.units.values().zip(shapes) {
        for (at, inst) in &unit.insts {
            let Op::New { call, .. } = &inst.op else { continue };
            let classes = std::iter::successors(Some(program[call.method].class), |&it| program.superclass(it));
            for class in classes.take_while(|&it| program[it].declaration.is_some()) {
                *counts.entry(class).or_default() += if shape.loops_at(unit, at) == 0 { 1 } else { 2 };
            }
        }
    }
    counts
}

fn published_by(flow: &Flow<'_>, unit: UnitId) -> Vec<ClassId> {
    let (program, unit) = (flow.program, &flow.code[unit]);
    let mut values = Vec::new();
    for inst in unit.insts.values() {
        match &inst.op {
            Op::Write(Place::Static(_), value) => values.push(*value),
            Op::Call(call)
                if call.receiver.is_some() && !call.args.is_empty() && program[call.method].declaration.is_none() =>
            {
                let class = flow.receiver_class(unit, call);
                let spec = flow.ghosts.class(class);
                let is_static =
                    || call.receiver.is_some_and(|it| matches!(unit.definition(it), Some(Op::Read(Place::Static(_)))));
                if !program[class].type_params.is_empty() && !spec.per_thread && (spec.thread_safe || is_static()) {
                    values.extend(unit.list(&call.args).last().filter(|_| !flow.spec_of(unit, call).receiver.no_write));
                }
            }
            _ => {}
        }
    }
    let classes = values.into_iter().filter_map(|value| program.class_of(unit.locals[value].ty));
    classes.filter(|&class| program[class].declaration.is_some()).collect()
}

fn flags_set_by(flow: &Flow<'_>, unit: UnitId) -> Vec<FieldId> {
    let unit = &flow.code[unit];
    let set = |inst: &prfjc_ir::Inst| {
        let Op::Write(place, value) = inst.op else { return None };
        let is_cleared =
            matches!(unit.definition(value), Some(Op::Constant(Constant::Int(0) | Constant::Boolean(false))));
        place.field().filter(|&field| flow.program[field].is_volatile() && !is_cleared)
    };
    unit.insts.values().filter_map(set).collect()
}
