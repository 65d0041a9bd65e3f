//! The operations that a call stands for: the reads that its result comes from, and the writes that nothing validates.

use std::sync::OnceLock;

use prfjc_flow::{Callee, Target};
use prfjc_ghost::Update;
use prfjc_ir::{Call, FunctionRef, InstId, Local, Op, Path, Root};
use prfjc_resolve::{Type, TypeKind};

use super::body::Body;
use crate::{
    Atomicities,
    operation::{Action, Cell, Operation},
};

/// How many calls deep an operation is still seen.
pub(super) const CALL_DEPTH: usize = 2;
/// A method with more reads or more writes than this is no accessor, and stands for none of them.
const MAX_OPERATIONS: usize = 4;

/// An [`Operation`] in the terms of a method's signature.
struct Exported {
    cell: Cell,
    action: Action,
    /// Positions of parameters.
    key: Option<usize>,
    value: Option<usize>,
    is_atomic: bool,
}

type Summary = Box<[Exported]>;

pub(super) struct Summaries<'a> {
    pub world: &'a Atomicities<'a>,
    /// By unit, and then by the depth to which the unit's own calls are followed.
    table: Box<[[OnceLock<Summary>; CALL_DEPTH]]>,
}

impl<'a> Summaries<'a> {
    pub fn new(world: &'a Atomicities<'a>) -> Self {
        Self { world, table: world.flow.code.units.keys().map(|_| Default::default()).collect() }
    }

    pub fn body(&self, function: FunctionRef, depth: usize) -> Body<'a> {
        let mut body = Body::new(self.world, function);
        for inst in body.unit().insts_of(function.function) {
            let is_locked = !body.held(inst).is_empty();
            match (self.world.operation(body.paths, inst, is_locked), &body.unit().insts[inst].op) {
                // A plain write under a read lock is a race.
                (Some(it), _)
                    if !it.is_atomic && it.action != Action::Read && body.exclusive(inst).next().is_none() => {}
                (Some(it), Op::Call(call)) if it.action == Action::Read && self.gives_view(call) => {}
                (Some(operation), _) => body.operations.push(operation),
                (None, Op::Call(call)) if depth > 0 => self.add_call(&mut body, inst, call, depth - 1),
                _ => {}
            }
        }
        body
    }

    /// An iterator or a view says nothing of the state by itself.
    fn gives_view(&self, call: &Call) -> bool {
        let program = self.world.flow.program;
        matches!(program.kind(program.signature(call.method).result), TypeKind::Class(_) | TypeKind::Array(_))
    }

    fn add_call(&self, body: &mut Body<'_>, inst: InstId, call: &Call, depth: usize) {
        let Some(callee) = self.callee(body, call) else { return };
        let cell = &self.table[callee.unit.as_u32() as usize][depth];
        let args = body.unit().list(&call.args);
        for it in cell.get_or_init(|| self.body(callee, depth).export()) {
            let object = match it.cell.path.root {
                Root::This(_) => call.receiver,
                Root::Param(index) => args.get(index as usize).copied(),
                _ => None,
            };
            let path = object.map_or(Some(it.cell.path), |object| it.cell.path.rebase(body.paths.spelling(object)));
            let [key, value] = [it.key, it.value].map(|index| args.get(index?).copied());
            body.operations.extend(path.map(|path| {
                let cell = Cell { path, ..it.cell };
                Operation { inst, cell, action: it.action, key, value, expected: None, is_atomic: it.is_atomic }
            }));
        }
    }

    /// The method's own body, or else that of its only implementation.
    fn callee(&self, body: &Body<'_>, call: &Call) -> Option<FunctionRef> {
        let flow = self.world.flow;
        let only_override = || {
            let Callee::Virtual(call) = flow.calls().callee(flow, body.unit(), call) else { return None };
            let mut overrides = flow.calls().targets(flow.program, call).skip(1);
            let (Some(Target::Method(only)), None) = (overrides.next(), overrides.next()) else { return None };
            flow.body(only)
        };
        let method = &flow.program[call.method];
        method.declaration.filter(|_| !method.is_constructor())?;
        let callee = if method.is_abstract() { only_override() } else { flow.body(call.method) };
        callee.filter(|&callee| flow.code[callee].parent.is_none())
    }
}

impl Body<'_> {
    fn export(&self) -> Summary {
        let is_on = |cell: Cell, wanted: &dyn Fn(&Operation) -> bool| {
            self.operations.iter().any(|it| it.cell == cell && wanted(it))
        };
        let is_answer = |it: &&Operation| match it.action {
            Action::Read => self.is_returned(it.inst) && !is_on(it.cell, &|other| other.action != Action::Read),
            Action::Update(Update::Compares) => self.result() == Type::BOOLEAN && self.is_returned(it.inst),
            Action::Update(_) | Action::Modify => false,
        };
        let is_blind = |it: &&Operation| {
            let is_write = matches!(it.action, Action::Modify | Action::Update(Update::Overwrites));
            // Under its lock, a method may check by other state than it writes.
            let is_locked = !self.held(it.inst).is_empty();
            let checks = |other: &Operation| {
                (is_locked || other.cell == it.cell) && other.inst <= it.inst && self.is_tested(other.inst)
            };
            is_write && !self.operations.iter().any(checks)
        };
        if self.operations.len() > 4 * MAX_OPERATIONS {
            return Box::default();
        }
        let answers: Vec<_> = self.operations.iter().filter(is_answer).collect();
        let writes: Vec<_> = self.operations.iter().filter(is_blind).collect();
        let few = [answers, writes].into_iter().filter(|operations| operations.len() <= MAX_OPERATIONS);
        few.flatten().filter_map(|operation| self.exported(operation)).collect()
    }

    fn result(&self) -> Type {
        self.world.flow.code[self.function].result
    }

    /// What it is to a caller that the method stores a value of its own making. Only a count or a flag means anything.
    fn own_write(&self, write: &Operation, value: Local) -> Option<Action> {
        let is_flag = self.unit().locals[value].ty == Type::BOOLEAN && self.is_constant(value);
        let does_more =
            || self.unit().insts_of(self.function.function).any(|inst| inst != write.inst && self.is_command(inst));
        if self.is_relative(write) || is_flag && does_more() {
            Some(Action::Modify)
        } else {
            is_flag.then_some(write.action)
        }
    }

    fn exported(&self, operation: &Operation) -> Option<Exported> {
        let function = &self.world.flow.code[self.function];
        let position = |local: Local| function.params.iter().position(|&param| param == self.paths.source(local));
        let path = operation.cell.path;
        let path = match path.root {
            Root::Local(local) => path.rebase(Path::new(Root::Param(position(local)? as u32)))?,
            Root::This(class) if class != function.class => return None,
            _ => path,
        };
        // A key of the callee's own making may select anything, unless it is the very value that is added.
        let key = match operation.key {
            Some(key) if operation.value != Some(key) => Some(position(key)?),
            key => key.and_then(position),
        };
        let value = operation.value.and_then(position);
        let action =
            match operation.value.filter(|_| operation.action == Action::Update(Update::Overwrites) && value.is_none())
            {
                Some(own) => self.own_write(operation, own)?,
                None => operation.action,
            };
        Some(Exported { cell: Cell { path, ..operation.cell }, action, key, value, is_atomic: operation.is_atomic })
    }
}
