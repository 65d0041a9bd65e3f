//! The promises about paths through one function.

use petgraph::{
    algo::dominators,
    graph::{DiGraph, NodeIndex},
};
use prfjc_diagnostics::Span;
use rustc_hash::FxHashMap;

use super::{Verdict, require};
use crate::{BlockId, FunctionId, Local, LocalKind, Op, Path, RegionId, Terminator, Unit};

pub(super) fn verify(unit: &Unit, function: FunctionId) -> Verdict {
    let dominance = Dominance::new(unit, function);
    for &id in &unit.functions[function].blocks {
        let block = &unit.blocks[id];
        require(dominance.start(id).is_some(), block.span, "every block can be reached")?;
        let insts = block.insts.iter().map(|inst| &unit.insts[inst]);
        let uses = insts.flat_map(|inst| inst.op.operands(unit).map(|operand| (operand, inst.span)));
        for (operand, span) in uses.chain(block.terminator.operand().map(|operand| (operand, block.span))) {
            let data = &unit.locals[operand];
            let definition = data.definition.filter(|_| data.kind == LocalKind::Temporary && data.function == function);
            let is_set = definition.map(|it| unit.block_of(it)).is_none_or(|it| it == id || dominance.precedes(it, id));
            require(is_set, span, "a temporary is assigned on every path to its use")?;
        }
    }
    Nesting { unit, entries: FxHashMap::default(), pending: Vec::new() }.verify(function)
}

/// The dominator tree of a graph with a node for each end of a block, since an exception may skip all that is between.
struct Dominance {
    positions: FxHashMap<BlockId, usize>,
    /// When a walk of the tree enters and leaves each node.
    times: Vec<Option<(usize, usize)>>,
}

impl Dominance {
    fn new(unit: &Unit, function: FunctionId) -> Self {
        let blocks = &unit.functions[function].blocks;
        let positions: FxHashMap<_, _> = blocks.iter().enumerate().map(|(index, &block)| (block, 2 * index)).collect();
        let node = |block: BlockId, offset: usize| NodeIndex::<u32>::new(positions[&block] + offset);
        let edges = blocks.iter().flat_map(|&id| {
            let block = &unit.blocks[id];
            let from_start = block.handler.map(|handler| node(handler, 0)).into_iter().chain([node(id, 1)]);
            let from_end = block.terminator.successors().map(move |next| (node(id, 1), node(next, 0)));
            from_start.map(move |to| (node(id, 0), to)).chain(from_end)
        });
        let (graph, entry) = (DiGraph::<(), ()>::from_edges(edges), NodeIndex::new(0));
        let dominators = dominators::simple_fast(&graph, entry);
        let mut children = vec![Vec::new(); graph.node_count()];
        for node in graph.node_indices() {
            dominators
                .immediate_dominator(node)
                .into_iter()
                .for_each(|parent| children[parent.index()].push(node.index()));
        }
        let mut times = vec![None; graph.node_count()];
        let (mut stack, mut clock) = (vec![(0, 0)], 0);
        while let Some(&(node, entered)) = stack.last() {
            clock += 1;
            if let Some(child) = children[node].pop() {
                stack.push((child, clock));
            } else {
                times[node] = Some((entered, clock));
                stack.pop();
            }
        }
        Self { positions, times }
    }

    fn start(&self, block: BlockId) -> Option<(usize, usize)> {
        self.times[self.positions[&block]]
    }

    /// Whether every path to `later` runs all of `earlier`.
    fn precedes(&self, earlier: BlockId, later: BlockId) -> bool {
        let times = self.times[self.positions[&earlier] + 1].zip(self.start(later));
        times.is_some_and(|(outer, inner)| outer.0 <= inner.0 && inner.1 <= outer.1)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    Monitor(Local),
    Holds(Path),
    Region(RegionId),
}

struct Nesting<'a> {
    unit: &'a Unit,
    /// What is open at the start of each block that has been reached.
    entries: FxHashMap<BlockId, Vec<Bracket>>,
    pending: Vec<BlockId>,
}

impl Nesting<'_> {
    fn verify(mut self, function: FunctionId) -> Verdict {
        let function = &self.unit.functions[function];
        self.reach(Some(function.blocks[0]), &[], function.span)?;
        while let Some(block) = self.pending.pop() {
            self.block(block)?;
        }
        Ok(())
    }

    fn block(&mut self, id: BlockId) -> Verdict {
        let block = &self.unit.blocks[id];
        let mut open = self.entries[&id].clone();
        for inst in block.insts.iter().map(|inst| &self.unit.insts[inst]) {
            let mut close =
                |bracket| require(open.pop() == Some(bracket), inst.span, "the innermost bracket ends first");
            match &inst.op {
                Op::MonitorExit(monitor) => close(Bracket::Monitor(*monitor))?,
                Op::EndHolds(lock) => close(Bracket::Holds(**lock))?,
                Op::ExitRegion(region, _) => close(Bracket::Region(*region))?,
                Op::Caught => {}
                op => {
                    self.reach(block.handler, &open, inst.span)?;
                    open.extend(match op {
                        Op::MonitorEnter(monitor) => Some(Bracket::Monitor(*monitor)),
                        Op::Holds(lock) => Some(Bracket::Holds(**lock)),
                        Op::EnterRegion(region) => Some(Bracket::Region(*region)),
                        _ => None,
                    });
                }
            }
        }
        match block.terminator {
            Terminator::Return(_) => self.reach(None, &open, block.span),
            Terminator::Throw(_) | Terminator::Rethrow(_) | Terminator::Fail => {
                self.reach(block.handler, &open, block.span)
            }
            _ => block.terminator.successors().try_for_each(|next| self.reach(Some(next), &open, block.span)),
        }
    }

    /// `None` is the function's caller.
    fn reach(&mut self, block: Option<BlockId>, open: &[Bracket], span: Span) -> Verdict {
        let Some(block) = block else { return require(open.is_empty(), span, "every bracket ends on every way out") };
        let entry = self.entries.entry(block).or_insert_with(|| {
            self.pending.push(block);
            open.to_vec()
        });
        require(entry == open, span, "all paths to a block have the same brackets open")
    }
}
