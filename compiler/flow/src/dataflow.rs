//! The forward dataflow engine: one function at a time, along normal and exceptional edges.

use std::collections::BTreeSet;

use prfjc_diagnostics::Location;
use prfjc_ir::{BlockId, FunctionId, InstId, LocalKind, Op, Place, Terminator, Unit};
use prfjc_syntax::ast::BinaryOp;

/// A lattice of finite height, and monotone transfer functions on it.
pub trait Analysis {
    type State: Clone;

    /// Makes `state` hold for the paths of `other` too, and says whether it changed.
    fn join(&self, state: &mut Self::State, other: &Self::State) -> bool;

    /// The effect of an instruction that ends normally.
    fn apply(&self, state: &mut Self::State, inst: InstId);

    /// The effect of an instruction that [may raise](may_raise) an exception, when it does. By default it has none.
    fn raise(&self, _state: &mut Self::State, _inst: InstId) {}

    /// Adds what the terminator of `block` has established if it goes to `next`. False if it cannot go there.
    fn follow(&self, _state: &mut Self::State, _block: BlockId, _next: BlockId) -> bool {
        true
    }
}

/// A place in a function at which there is a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// Before this instruction.
    Inst(InstId),
    /// Before this block's terminator.
    End(BlockId),
}

impl Point {
    pub fn block(self, unit: &Unit) -> BlockId {
        match self {
            Self::Inst(inst) => unit.block_of(inst),
            Self::End(block) => block,
        }
    }

    pub fn function(self, unit: &Unit) -> FunctionId {
        unit.blocks[self.block(unit)].function
    }

    pub fn location(self, unit: &Unit) -> Location {
        match self {
            Self::Inst(inst) => unit.location(inst),
            Self::End(block) => unit.blocks[block].span.in_file(unit.file),
        }
    }
}

/// The states at the starts of a function's blocks.
pub struct Solution<'a, A: Analysis> {
    analysis: &'a A,
    unit: &'a Unit,
    blocks: &'a [BlockId],
    /// By position in `blocks`; `None` for a block that cannot be reached.
    starts: Vec<Option<A::State>>,
}

/// Runs `analysis` over one function, without the functions inside it.
pub fn solve<'a, A: Analysis>(
    unit: &'a Unit,
    function: FunctionId,
    analysis: &'a A,
    entry: A::State,
) -> Solution<'a, A> {
    let blocks = &unit.functions[function].blocks[..];
    let mut by_id: Vec<(BlockId, usize)> = blocks.iter().copied().zip(0..).collect();
    by_id.sort_unstable();
    let mut solver = Solver { analysis, unit, by_id, starts: vec![None; blocks.len()], pending: BTreeSet::new() };
    solver.arrive(blocks[0], &entry);
    // Blocks stand in source order, so taking the first visits most after all of their predecessors.
    while let Some(position) = solver.pending.pop_first() {
        solver.run(blocks[position], position);
    }
    Solution { analysis, unit, blocks, starts: solver.starts }
}

struct Solver<'a, A: Analysis> {
    analysis: &'a A,
    unit: &'a Unit,
    /// Each block with its position, sorted.
    by_id: Vec<(BlockId, usize)>,
    starts: Vec<Option<A::State>>,
    pending: BTreeSet<usize>,
}

impl<A: Analysis> Solver<'_, A> {
    fn run(&mut self, id: BlockId, position: usize) {
        let (unit, Some(mut state)) = (self.unit, self.starts[position].clone()) else { return };
        let block = &unit.blocks[id];
        for inst in block.insts.iter() {
            if let Some(handler) = block.handler.filter(|_| may_raise(unit, inst)) {
                let mut raised = state.clone();
                self.analysis.raise(&mut raised, inst);
                self.arrive(handler, &raised);
            }
            self.analysis.apply(&mut state, inst);
        }
        let handler = block.handler.filter(|_| ends_abruptly(unit, &block.terminator));
        for next in block.terminator.successors().chain(handler) {
            let mut followed = state.clone();
            if self.analysis.follow(&mut followed, id, next) {
                self.arrive(next, &followed);
            }
        }
    }

    fn arrive(&mut self, block: BlockId, state: &A::State) {
        let position = self.by_id[self.by_id.partition_point(|&(id, _)| id < block)].1;
        let has_changed = match &mut self.starts[position] {
            Some(known) => self.analysis.join(known, state),
            unknown => {
                *unknown = Some(state.clone());
                true
            }
        };
        if has_changed {
            self.pending.insert(position);
        }
    }
}

impl<A: Analysis> Solution<'_, A> {
    /// Shows each point that can be reached, with its state, in the order of the instructions.
    pub fn visit(&self, mut visit: impl FnMut(Point, &A::State)) {
        for (&block, start) in self.blocks.iter().zip(&self.starts) {
            let Some(mut state) = start.clone() else { continue };
            for inst in self.unit.blocks[block].insts.iter() {
                visit(Point::Inst(inst), &state);
                self.analysis.apply(&mut state, inst);
            }
            visit(Point::End(block), &state);
        }
    }
}

/// Whether the terminator may raise an exception, as testing a box that is `null` does.
pub fn ends_abruptly(unit: &Unit, terminator: &Terminator) -> bool {
    match *terminator {
        Terminator::Throw(_) | Terminator::Rethrow(_) | Terminator::Fail => true,
        Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
            unit.locals[value].ty.is_reference()
        }
        Terminator::Goto(_) | Terminator::Return(_) => false,
    }
}

/// Whether an instruction can end with an exception. Errors of the machine itself are counted only where it allocates
/// or calls.
pub fn may_raise(unit: &Unit, inst: InstId) -> bool {
    let inst = &unit.insts[inst];
    let is_primitive = |local| unit.locals[local].ty.is_primitive();
    match inst.op {
        Op::Copy(value) => inst.target.is_some_and(|target| is_primitive(target) != is_primitive(value)),
        Op::Unary(_, value) => !is_primitive(value),
        Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => true,
        Op::Binary(BinaryOp::Eq | BinaryOp::Ne, left, right) => is_primitive(left) != is_primitive(right),
        Op::Binary(_, left, right) => !is_primitive(left) || !is_primitive(right),
        Op::Read(Place::Field { object, .. }) => unit.locals[object].kind != LocalKind::This,
        Op::Null
        | Op::Constant(_)
        | Op::ClassLiteral(_)
        | Op::OuterInstance(_)
        | Op::InstanceOf { .. }
        | Op::MonitorExit(_)
        | Op::Caught
        | Op::Holds(_)
        | Op::EndHolds(_)
        | Op::Assertion { .. }
        | Op::EnterRegion(_)
        | Op::ExitRegion(..)
        | Op::Proof(_) => false,
        _ => true,
    }
}
