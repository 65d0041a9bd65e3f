//! The functions that code outside the sources calls.
//!
//! Sources are a *program* if their `main` methods reach most of them, and a *library* otherwise. Clients may call all
//! that a library exports. In a program they call only the public methods of classes that show the intent.

use prfjc_flow::Flow;
use prfjc_ir::{FunctionKind, FunctionRef, Op};
use prfjc_resolve::{ClassId, MethodId, Program, Type};
use prfjc_syntax::ast::Flags;
use rayon::prelude::*;

use super::{Graph, graph::ByFunction};
use crate::{
    intent::{Intents, Sign},
    values::Dispatches,
};

/// The share of all instructions that `main` reaches in a program, and in one that starts threads.
const PROGRAM_SHARE: f64 = 0.8;
const THREADED_PROGRAM_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Entry {
    #[default]
    None,
    Main,
    Initializer,
    Client,
    /// Clients can call it, but it looks meant for tests or subclasses.
    Doubtful,
    /// A closure or listener that is stored, and called by code that is not followed.
    Callback,
}

pub(crate) struct Entries {
    pub is_program: bool,
    kinds: ByFunction<Entry>,
}

impl Entries {
    pub fn new(flow: &Flow<'_>, graph: &Graph, intents: &Intents, dispatches: &Dispatches) -> Self {
        let finder = Finder { flow, graph, intents, dispatches, is_program: is_program(flow, graph) };
        let functions: Vec<FunctionRef> = flow.code.functions().map(|(function, _)| function).collect();
        let found: Vec<Entry> = functions.par_iter().map(|&function| finder.entry(function)).collect();
        let mut kinds = ByFunction::new(flow);
        functions.into_iter().zip(found).for_each(|(function, entry)| kinds[function] = entry);
        Self { is_program: finder.is_program, kinds }
    }

    pub fn of(&self, function: FunctionRef) -> Entry {
        self.kinds[function]
    }
}

/// JLS 12.1.4
fn is_main(flow: &Flow<'_>, method: MethodId) -> bool {
    let program = flow.program;
    let takes_arguments =
        |params: &[Type]| params.iter().all(|&it| program.element_type(it) == Some(program.known.string));
    let is_named = program.text(program[method].name) == "main" && !program[method].is_private();
    is_named && program[method].arity <= 1 && takes_arguments(&program.signature(method).params)
}

fn is_program(flow: &Flow<'_>, graph: &Graph) -> bool {
    let mains =
        flow.code.functions().filter(|(_, it)| matches!(it.kind, FunctionKind::Method(it) if is_main(flow, it)));
    let mut pending: Vec<_> = mains.map(|(function, _)| function.unit).collect();
    let mut is_reached = vec![false; flow.code.units.len()];
    while let Some(unit) = pending.pop() {
        if !std::mem::replace(&mut is_reached[unit.as_u32() as usize], true) {
            pending.extend(graph.facts(unit).calls.iter().flat_map(|call| &call.targets).map(|target| target.unit));
        }
    }
    let (mut reached, mut all) = (0, 0);
    for (unit, is_reached) in flow.code.units.values().zip(&is_reached) {
        let is_counted = unit.functions.values().next().is_some_and(|it| it.kind != FunctionKind::StaticInit);
        let size = if is_counted { unit.insts.len() } else { 0 };
        all += size;
        reached += if *is_reached { size } else { 0 };
    }
    let starts_threads = graph.spawns().iter().any(|spawn| is_reached[spawn.unit.as_u32() as usize]);
    reached > 0 && reached as f64 >= all as f64 * if starts_threads { THREADED_PROGRAM_SHARE } else { PROGRAM_SHARE }
}

struct Finder<'a> {
    flow: &'a Flow<'a>,
    graph: &'a Graph,
    intents: &'a Intents,
    dispatches: &'a Dispatches,
    is_program: bool,
}

impl Finder<'_> {
    fn entry(&self, function: FunctionRef) -> Entry {
        let data = &self.flow.code[function];
        match data.kind {
            FunctionKind::StaticInit => Entry::Initializer,
            FunctionKind::InstanceInit | FunctionKind::Fork => Entry::None,
            FunctionKind::Closure if self.is_run_unseen(function) => Entry::Callback,
            FunctionKind::Closure => Entry::None,
            FunctionKind::Method(method) if is_main(self.flow, method) => Entry::Main,
            FunctionKind::Method(method) if self.flow.program[data.class].is_in_body() && data.parent.is_some() => {
                let overrides = !self.flow.calls().overridden(method).is_empty();
                if overrides && self.is_run_unseen(function) { Entry::Callback } else { Entry::None }
            }
            FunctionKind::Method(method) => self.method(function, method),
        }
    }

    /// For a closure or a method of a local class: its unit does not run it, or also puts it into a field.
    fn is_run_unseen(&self, function: FunctionRef) -> bool {
        let (unit, heap) = (&self.flow.code[function.unit], &self.graph.facts(function.unit).heap);
        let makes = |op: &Op| match op {
            Op::Closure { function: made, .. } => *made == function.function,
            Op::New { call, .. } => self.flow.program[call.method].class == unit.functions[function.function].class,
            _ => false,
        };
        let callers = self.graph.callers(function).iter().filter(|call| call.unit == function.unit);
        let is_kept = || {
            let mut made = unit.insts.iter().filter(|(_, inst)| makes(&inst.op));
            made.any(|(made, _)| heap.is_returned(made) || heap.stores_of(made).any(|it| it.target.slot().is_some()))
        };
        let is_spawned = callers.clone().any(|&call| self.graph.spawn_of(call).is_some());
        !is_spawned && (callers.count() == 0 || is_kept())
    }

    fn method(&self, function: FunctionRef, method: MethodId) -> Entry {
        let (program, callers) = (self.flow.program, self.graph.callers(function));
        let declared = &program[method];
        let bases = self.flow.calls().overridden(method);
        let library_base = bases.iter().copied().find(|&base| program[base].declaration.is_none());
        if self.is_body_of_task(bases) {
            let is_spawned = callers.iter().any(|&call| self.graph.spawn_of(call).is_some());
            let is_accounted_for =
                is_spawned || self.is_program && callers.iter().any(|&it| !self.graph[it].is_guessed);
            return if is_accounted_for { Entry::None } else { Entry::Callback };
        }
        // `finalize` runs once no other thread can reach the object.
        let is_of_object = library_base.is_some_and(|base| program[program[base].class].erased == program.known.object);
        if is_of_object && !declared.flags.contains(Flags::PUBLIC) && program.signature(method).result == Type::VOID {
            return Entry::None;
        }
        if declared.flags.contains(Flags::PUBLIC) && self.shows_intent(method) && !self.is_private(declared.class) {
            return Entry::Client;
        }
        let is_open = self.dispatches.open.contains(&function);
        if self.is_program && callers.is_empty() && self.is_called_by_reflection(method) {
            return Entry::Client;
        }
        if self.is_program {
            let is_unseen = is_open || callers.is_empty() && library_base.is_some() && !is_of_object;
            return if is_unseen { Entry::Callback } else { Entry::None };
        }
        self.in_library(function, method, is_open || library_base.is_some())
    }

    fn in_library(&self, function: FunctionRef, method: MethodId, is_called_unseen: bool) -> Entry {
        let (program, callers) = (self.flow.program, self.graph.callers(function));
        let is_exported = |method: MethodId| {
            program[method].flags.contains(Flags::PUBLIC) && is_exported_class(program, program[method].class)
        };
        let flags = program[method].flags;
        let is_from_constructor = |&call: &_| self.flow.constructs(&self.flow.code[self.graph.caller(call)]);
        if is_called_unseen
            || is_exported(method)
            || self.flow.calls().overridden(method).iter().any(|&it| is_exported(it))
        {
            Entry::Client
        } else if flags.contains(Flags::PRIVATE) || program[method].implicit.is_some() {
            Entry::None
        } else if callers.is_empty() {
            let class = program[method].class;
            let is_for_subclasses = flags.contains(Flags::PROTECTED) && program[class].flags.contains(Flags::ABSTRACT);
            let has_public_face =
                program.methods(class).iter().any(|&it| program[it].implicit.is_none() && is_exported(it));
            let is_meant =
                flags.contains(Flags::PUBLIC) || is_for_subclasses || !has_public_face && !self.is_in_use(class);
            if is_meant { Entry::Client } else { Entry::Doubtful }
        } else if flags.contains(Flags::PROTECTED)
            && !program[method].is_constructor()
            && callers.iter().all(is_from_constructor)
        {
            Entry::Doubtful
        } else {
            Entry::None
        }
    }

    /// `run` and `call`, whose stubs give the object to the one thread that runs them.
    fn is_body_of_task(&self, bases: &[MethodId]) -> bool {
        let program = self.flow.program;
        bases.iter().any(|&base| {
            let spec = self.flow.ghosts.method(base);
            spec.in_stub
                && program[base].arity == 0
                && program.functional_method(program[base].class) == Some(base)
                && spec.requires.as_ref().is_some_and(|locks| !locks.is_empty())
        })
    }

    fn shows_intent(&self, method: MethodId) -> bool {
        let declared = &self.flow.program[method];
        let intent = match declared.is_static() || declared.is_constructor() {
            true => self.intents.of_statics(declared.class),
            false => self.intents.of(declared.class),
        };
        intent.is_some_and(|intent| intent.sign > Sign::Concurrent)
    }

    /// A framework calls a private method that has an annotation and no caller.
    fn is_called_by_reflection(&self, method: MethodId) -> bool {
        let program = self.flow.program;
        let is_for_compiler =
            |name| matches!(name, "Override" | "Deprecated" | "SuppressWarnings" | "SafeVarargs" | "Serial");
        program[method].is_private()
            && program.method_annotations(method).iter().any(|it| !is_for_compiler(program.text(it.name)))
            && self.flow.ghosts.method(method).requires.is_none()
    }

    fn is_private(&self, class: ClassId) -> bool {
        let program = self.flow.program;
        program
            .enclosing_classes(class)
            .any(|it| program[it].flags.contains(Flags::PRIVATE) || program[it].is_in_body())
    }

    /// Whether the sources call into the class from outside, so that they show how it is used.
    fn is_in_use(&self, class: ClassId) -> bool {
        let bodies = self.flow.program.methods(class).iter().filter_map(|&method| self.flow.code.method(method));
        bodies.flat_map(|body| self.graph.callers(body)).any(|call| self.flow.class_of_unit(call.unit) != class)
    }
}

/// Whether clients can name the class.
pub(crate) fn is_exported_class(program: &Program, class: ClassId) -> bool {
    let is_visible =
        |it: ClassId| program[it].flags.contains(Flags::PUBLIC) || program[it].flags.contains(Flags::PROTECTED);
    program.enclosing_classes(class).all(is_visible)
}
