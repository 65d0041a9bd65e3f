//! One function with its operations on shared state, and what becomes of their results.

use std::cell::OnceCell;

use prfjc_flow::{InstRef, Paths};
use prfjc_ir::{FunctionRef, InstId, Local, LocalKind, Op, Place, Terminator, Unit};
use prfjc_locks::{Held, Lock};
use prfjc_resolve::Type;
use prfjc_syntax::ast::BinaryOp;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Atomicities,
    operation::{Action, Operation},
};

pub(super) struct Body<'a> {
    pub world: &'a Atomicities<'a>,
    pub function: FunctionRef,
    pub paths: Paths<'a>,
    /// In the order of their instructions. A call stands for those of its callee.
    pub operations: Vec<Operation>,
    fates: OnceCell<Fates>,
}

/// The locals whose values bear on something, in whatever order the instructions run.
struct Fates {
    tested: FxHashSet<Local>,
    returned: FxHashSet<Local>,
    dereferenced: FxHashSet<Local>,
    compared_with_null: FxHashSet<Local>,
}

impl<'a> Body<'a> {
    pub fn new(world: &'a Atomicities<'a>, function: FunctionRef) -> Self {
        let paths = world.flow.paths(function.unit);
        Self { world, function, paths, operations: Vec::new(), fates: OnceCell::new() }
    }

    pub fn unit(&self) -> &'a Unit {
        self.paths.unit
    }

    pub fn held(&self, inst: InstId) -> &'a [Held] {
        self.world.locks.held(self.function.unit, inst)
    }

    /// The locks that keep other writers out before `inst`.
    pub fn exclusive(&self, inst: InstId) -> impl Iterator<Item = Lock> {
        self.world.exclusive_at(InstRef { unit: self.function.unit, inst }).map(Held::lock)
    }

    pub fn excludes(&self, inst: InstId, lock: &Lock) -> bool {
        self.exclusive(inst).any(|held| held.is_same(lock))
    }

    /// Whether the result of `inst` helps to choose a branch.
    pub fn is_tested(&self, inst: InstId) -> bool {
        self.has_fate(inst, |fates| &fates.tested)
    }

    /// Whether the function's result is computed from that of `inst`.
    pub fn is_returned(&self, inst: InstId) -> bool {
        self.has_fate(inst, |fates| &fates.returned)
    }

    pub fn is_dereferenced(&self, inst: InstId) -> bool {
        self.has_fate(inst, |fates| &fates.dereferenced)
    }

    pub fn is_compared_with_null(&self, inst: InstId) -> bool {
        self.has_fate(inst, |fates| &fates.compared_with_null)
    }

    pub fn is_local_tested(&self, local: Local) -> bool {
        self.fates.get_or_init(|| self.find_fates()).tested.contains(&local)
    }

    /// Whether a write stores a sum or the like of what its own cell holds, as `count -= n` does.
    pub fn is_relative(&self, write: &Operation) -> bool {
        let Some(&Op::Binary(_, left, right)) = write.value.and_then(|value| self.unit().definition(value)) else {
            return false;
        };
        let reads = [left, right].map(|operand| self.unit().locals[self.paths.source(operand)].definition);
        self.operations
            .iter()
            .any(|it| it.action == Action::Read && it.cell == write.cell && reads.contains(&Some(it.inst)))
    }

    /// Whether `inst` calls a method that answers yes or no.
    pub fn asks(&self, inst: InstId) -> bool {
        let call = self.unit().insts[inst].op.call();
        call.is_some_and(|call| self.world.flow.program.signature(call.method).result == Type::BOOLEAN)
    }

    /// Whether `inst` is done for its effect alone.
    pub fn is_command(&self, inst: InstId) -> bool {
        let inst = &self.unit().insts[inst];
        matches!(inst.op, Op::Call(ref call) if inst.target.is_none() && self.world.locks.role(call.method).is_none())
            || matches!(inst.op, Op::Fork { .. })
    }

    fn has_fate(&self, inst: InstId, fate: impl Fn(&Fates) -> &FxHashSet<Local>) -> bool {
        self.unit().insts[inst]
            .target
            .is_some_and(|it| fate(self.fates.get_or_init(|| self.find_fates())).contains(&it))
    }

    /// The object that `inst` fails on if it is `null`.
    pub fn dereferenced_by(&self, inst: InstId) -> Option<Local> {
        match self.unit().insts[inst].op {
            Op::Call(ref call) => call.receiver,
            Op::Read(place) | Op::Write(place, _) => place.holder(),
            Op::Length(object) | Op::MonitorEnter(object) => Some(object),
            _ => None,
        }
    }

    pub fn is_constant(&self, local: Local) -> bool {
        match self.unit().definition(self.paths.source(local)) {
            Some(&Op::Read(Place::Static(field))) => self.world.flow.program[field].is_final(),
            Some(&Op::Unary(_, operand)) => matches!(self.unit().definition(operand), Some(Op::Constant(_))),
            op => matches!(op, Some(Op::Null | Op::Constant(_))),
        }
    }

    /// Whether the two are spelled alike.
    pub fn is_same_value(&self, first: Local, second: Local) -> bool {
        let [first, second] = [first, second].map(|local| self.paths.source(local));
        match (self.unit().definition(first), self.unit().definition(second)) {
            (Some(Op::Constant(first)), Some(Op::Constant(second))) => first == second,
            _ => self.paths.spelling(first) == self.paths.spelling(second),
        }
    }

    fn find_fates(&self) -> Fates {
        let (unit, function) = (self.unit(), self.function.function);
        let (mut tests, mut results) = (Vec::new(), Vec::new());
        for &block in &unit.functions[function].blocks {
            match unit.blocks[block].terminator {
                Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => tests.push(value),
                Terminator::Return(value) => results.extend(value),
                _ => {}
            }
        }
        let mut inputs = FxHashMap::<Local, Vec<Local>>::default();
        let mut compared_with_null = FxHashSet::default();
        for inst in unit.insts_of(function).map(|inst| &unit.insts[inst]) {
            inst.target.into_iter().for_each(|target| inputs.entry(target).or_default().extend(inst.op.operands(unit)));
            if let Op::Binary(BinaryOp::Eq | BinaryOp::Ne, left, right) = inst.op {
                let is_null = |local| matches!(unit.definition(local), Some(Op::Null));
                compared_with_null
                    .extend([(left, right), (right, left)].iter().filter(|it| is_null(it.1)).map(|it| it.0));
            }
        }
        // A predicate answers by the way that it takes, as much as by what it computes.
        if unit.functions[function].result == Type::BOOLEAN {
            results.extend(&tests);
        }
        let dereferenced = unit.insts_of(function).filter_map(|inst| self.dereferenced_by(inst)).collect();
        Fates { tested: closure(&inputs, tests), returned: closure(&inputs, results), dereferenced, compared_with_null }
    }

    /// Whether `target` holds the value of a `?:`, `&&` or `||` in which `operand` is computed.
    pub fn is_choice_over(&self, target: Local, operand: Local) -> bool {
        let (target, operand) = (&self.unit().locals[target], &self.unit().locals[operand]);
        target.kind == LocalKind::Temporary && target.definition.is_none() && target.span.contains(operand.span)
    }
}

/// The locals from which those in `pending` are computed, themselves included.
fn closure(inputs: &FxHashMap<Local, Vec<Local>>, mut pending: Vec<Local>) -> FxHashSet<Local> {
    let mut reached = FxHashSet::default();
    while let Some(local) = pending.pop() {
        if reached.insert(local) {
            pending.extend(inputs.get(&local).into_iter().flatten());
        }
    }
    reached
}
