//! Which objects can flow to a place: a search backwards through copies, fields, collections, parameters and results.

use std::sync::Arc;

use dashmap::DashMap;
use prfjc_flow::{Flow, InstRef, Paths, dataflow::Point};
use prfjc_ghost::Level;
use prfjc_ir::{Call, FunctionKind, FunctionRef, InstId, Local, LocalKind, MoveSource, Op, Place, Terminator, UnitId};
use prfjc_resolve::{ClassId, FieldId, MethodId, TypeKind};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// How many places one search visits before it gives up.
const FUEL: usize = 160;

/// Where a value is kept. A field stands for that of every instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    Local(UnitId, Local),
    Field(FieldId),
    Result(MethodId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Object {
    /// What this `new`, lambda or library call makes.
    Made(InstRef),
    /// A `this` of this class.
    Instance(ClassId),
    Class(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub object: Object,
    /// The first call on the way back that passes it. Two values from different calls of one method do not meet.
    pub passed_at: Option<InstRef>,
}

#[derive(Debug, Default)]
pub(crate) struct Sources {
    pub all: Vec<Source>,
    /// Others may come from code that is not seen.
    pub is_open: bool,
}

pub(crate) struct SourceFinder<'a> {
    flow: &'a Flow<'a>,
    /// The reads and writes of each field that holds objects.
    accesses: FxHashMap<FieldId, Vec<InstRef>>,
    known: DashMap<Holder, Arc<Sources>, FxBuildHasher>,
}

impl<'a> SourceFinder<'a> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        let mut accesses: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (unit, data) in &flow.code.units {
            for (inst, it) in &data.insts {
                let (place, value) = match (&it.op, it.target) {
                    (&Op::Read(place), Some(value)) | (&Op::Write(place, value), _) => (place, value),
                    _ => continue,
                };
                if let Some(field) = place.field().filter(|_| data.locals[value].ty.is_reference()) {
                    accesses.entry(field).or_default().push(InstRef { unit, inst });
                }
            }
        }
        Self { flow, accesses, known: DashMap::default() }
    }

    pub fn accesses(&self, field: FieldId) -> &[InstRef] {
        self.accesses.get(&field).map_or(&[], Vec::as_slice)
    }

    pub fn of(&self, holder: Holder) -> Arc<Sources> {
        if let Some(known) = self.known.get(&holder) {
            return Arc::clone(&known);
        }
        let first = Query { holder, is_inside: false, passed_at: None };
        let mut search =
            Search { finder: self, queries: vec![first], seen: FxHashSet::default(), found: Sources::default() };
        for next in 0..=FUEL {
            let Some(&query) = search.queries.get(next) else { break };
            search.answer(query);
        }
        search.found.is_open |= search.queries.len() > FUEL || search.found.all.is_empty();
        let found = Arc::new(search.found);
        self.known.insert(holder, Arc::clone(&found));
        found
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Query {
    holder: Holder,
    /// It asks for the elements of the collection or array there, at any depth.
    is_inside: bool,
    passed_at: Option<InstRef>,
}

struct Search<'s, 'a> {
    finder: &'s SourceFinder<'a>,
    queries: Vec<Query>,
    seen: FxHashSet<Query>,
    found: Sources,
}

impl Search<'_, '_> {
    fn ask(&mut self, query: Query) {
        if self.queries.len() <= FUEL && self.seen.insert(query) {
            self.queries.push(query);
        }
    }

    fn ask_local(&mut self, query: Query, unit: UnitId, local: Local, is_inside: bool) {
        self.ask(Query { holder: Holder::Local(unit, local), is_inside, ..query });
    }

    fn add(&mut self, query: Query, object: Object) {
        let source = Source { object, passed_at: query.passed_at };
        if !query.is_inside && !self.found.all.contains(&source) {
            self.found.all.push(source);
        }
    }

    fn answer(&mut self, query: Query) {
        let flow = self.finder.flow;
        match query.holder {
            Holder::Local(unit, local) => self.of_local(query, flow.paths(unit), local),
            Holder::Field(field) => {
                self.found.is_open |= flow.program[field].declaration.is_none();
                for &at in self.finder.accesses(field) {
                    match (&flow.code[at].op, flow.code[at].target) {
                        (&Op::Write(_, value), _) => self.ask_local(query, at.unit, value, query.is_inside),
                        (_, Some(container)) if query.is_inside => self.put_into(query, flow.paths(at.unit), container),
                        _ => {}
                    }
                }
            }
            Holder::Result(method) => {
                let methods = std::iter::once(method).chain(flow.calls().overrides(method));
                for body in methods.filter_map(|it| flow.code.method(it)).chain(flow.calls().closures(method)) {
                    self.of_results(query, body);
                }
            }
        }
    }

    fn of_results(&mut self, query: Query, body: FunctionRef) {
        let code = self.finder.flow.code;
        for &block in &code[body].blocks {
            if let Terminator::Return(Some(result)) = code[body.unit].blocks[block].terminator {
                self.ask_local(query, body.unit, result, query.is_inside);
            }
        }
    }

    fn of_local(&mut self, query: Query, paths: Paths<'_>, local: Local) {
        let (unit, data) = (paths.unit, &paths.unit.locals[local]);
        let function = &unit.functions[data.function];
        if query.is_inside {
            self.put_into(query, paths, local);
        }
        match (data.kind, data.definition) {
            (LocalKind::This, _) => self.add(query, Object::Instance(function.class)),
            (_, Some(inst)) => self.of_definition(query, paths, inst),
            (_, None) => {
                if let Some(index) = function.params.iter().position(|&param| param == local) {
                    self.of_parameter(query, function.kind, index);
                }
                for inst in unit.insts_of(data.function).filter(|&inst| unit.insts[inst].target == Some(local)) {
                    self.of_definition(query, paths, inst);
                }
            }
        }
    }

    fn of_parameter(&mut self, query: Query, function: FunctionKind, index: usize) {
        let (flow, FunctionKind::Method(method)) = (self.finder.flow, function) else {
            return self.found.is_open = true;
        };
        let (calls, is_source) = (flow.calls(), |method: &MethodId| is_own_code(flow, flow.program[*method].class));
        let bases = calls.overridden(method);
        let methods = std::iter::once(method).chain(bases.iter().copied().filter(is_source));
        let callers: Vec<InstRef> = methods.flat_map(|it| calls.callers(it)).copied().take(FUEL).collect();
        self.found.is_open |= callers.is_empty() || !bases.iter().all(is_source);
        for at in callers {
            let arg = flow.code[at].op.call().and_then(|call| flow.code[at.unit].list(&call.args).get(index));
            if let Some(&arg) = arg {
                self.ask_local(
                    Query { passed_at: query.passed_at.or(Some(at)), ..query },
                    at.unit,
                    arg,
                    query.is_inside,
                );
            }
        }
    }

    fn of_definition(&mut self, query: Query, paths: Paths<'_>, inst: InstId) {
        let (unit, made) = (paths.id, Object::Made(InstRef { unit: paths.id, inst }));
        match paths.unit.insts[inst].op {
            Op::Null => {}
            Op::Copy(value) | Op::Cast { value, .. } | Op::Move(MoveSource::Variable(value)) => {
                self.ask_local(query, unit, value, query.is_inside);
            }
            Op::Read(Place::Element { array, .. }) => self.ask_local(query, unit, array, true),
            Op::Read(Place::Field { field, .. } | Place::Static(field)) => {
                self.ask(Query { holder: Holder::Field(field), ..query })
            }
            Op::OuterInstance(class) => self.add(query, Object::Instance(class)),
            Op::ClassLiteral(Some(class)) => self.add(query, Object::Class(class)),
            Op::CloneArray(array) if query.is_inside => self.ask_local(query, unit, array, true),
            Op::NewArray { ref elements, .. } if query.is_inside => {
                paths.unit.list(elements).iter().for_each(|&element| self.ask_element(query, paths, element));
            }
            Op::New { ref call, .. } if query.is_inside => self.of_library_contents(query, paths, call),
            Op::New { .. } | Op::NewArray { .. } | Op::Closure { .. } => self.add(query, made),
            Op::Call(ref call) => self.of_call(query, paths, call, made),
            _ => self.found.is_open = true,
        }
    }

    fn of_call(&mut self, query: Query, paths: Paths<'_>, call: &Call, made: Object) {
        let (flow, program) = (self.finder.flow, self.finder.flow.program);
        let (method, signature) = (&program[call.method], program.signature(call.method));
        let is_generic = matches!(program.kind(signature.result), TypeKind::Variable(_));
        let same_type =
            signature.params.iter().zip(paths.unit.list(&call.args)).find(|&(&ty, _)| ty == signature.result);
        match (call.receiver, same_type) {
            (None, Some((_, &arg))) if is_generic => self.ask_local(query, paths.id, arg, query.is_inside),
            _ if is_own_code(flow, method.class) => self.ask(Query { holder: Holder::Result(call.method), ..query }),
            _ if query.is_inside => self.of_library_contents(query, paths, call),
            (Some(receiver), _) if is_generic => self.ask_local(query, paths.id, receiver, true),
            (None, _) if flow.spec_of(paths.unit, call).result_like.is_some() => self.add(query, made),
            _ => self.found.is_open = true,
        }
    }

    /// What a library makes holds what its receiver and arguments hold, and the elements that it is given.
    fn of_library_contents(&mut self, query: Query, paths: Paths<'_>, call: &Call) {
        call.receiver.into_iter().for_each(|receiver| self.ask_local(query, paths.id, receiver, true));
        self.of_arguments(query, paths, call);
    }

    fn of_arguments(&mut self, query: Query, paths: Paths<'_>, call: &Call) {
        let program = self.finder.flow.program;
        for (&ty, &arg) in program.signature(call.method).params.iter().zip(paths.unit.list(&call.args)) {
            match program.kind(ty) {
                TypeKind::Variable(_) => self.ask_element(query, paths, arg),
                TypeKind::Array(_) => self.ask_local(query, paths.id, arg, true),
                TypeKind::Class(class) if !class.args.is_empty() => self.ask_local(query, paths.id, arg, true),
                _ => {}
            }
        }
    }

    fn ask_element(&mut self, query: Query, paths: Paths<'_>, element: Local) {
        if !self.finder.flow.is_immutable(paths.unit.locals[element].ty) {
            self.ask_local(query, paths.id, element, false);
        }
    }

    /// What the unit adds to the collection or array in `container`.
    fn put_into(&mut self, query: Query, paths: Paths<'_>, container: Local) {
        for &user in paths.users(container) {
            let Point::Inst(inst) = user else { continue };
            match paths.unit.insts[inst].op {
                Op::Write(Place::Element { array, .. }, value) if array == container => {
                    self.ask_element(query, paths, value)
                }
                Op::Call(ref call) if call.receiver == Some(container) => self.of_arguments(query, paths, call),
                _ => {}
            }
        }
    }
}

/// Whether it is in source, and not one of the platform's classes that a stub describes.
pub(crate) fn is_own_code(flow: &Flow<'_>, class: ClassId) -> bool {
    matches!(flow.level(class), Level::Plain | Level::Proved | Level::Verified)
}
