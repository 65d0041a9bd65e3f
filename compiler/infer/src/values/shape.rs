//! What the control flow of a unit alone tells: reachable blocks, loops, and reaching definitions.

use cranelift_entity::SecondaryMap;
use prfjc_flow::dataflow::{self, Analysis, Point};
use prfjc_ir::{BlockId, FunctionId, InstId, Local, MoveSource, Op, Unit};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A set of loops. They are numbered through the unit, modulo the width of the word.
pub(crate) type Loops = u64;

/// The assignments that a read of a variable may see. `None` is the value that it has on entry.
pub(super) type Definitions = SmallVec<[Option<InstId>; 2]>;

#[derive(Default)]
pub(crate) struct Shape {
    /// The blocks of all functions that can be reached, in the order of their instructions.
    pub(super) blocks: Vec<BlockId>,
    loops: SecondaryMap<BlockId, Loops>,
    loop_count: u32,
    /// For each read of a mutable variable of a reference type.
    pub(super) reaching: FxHashMap<InstId, Definitions>,
    /// Some read sees an assignment that stands after it.
    pub(super) flows_back: bool,
}

pub(super) fn variable_read_by(op: &Op) -> Option<Local> {
    if let Op::Copy(local) | Op::Move(MoveSource::Variable(local)) = *op { Some(local) } else { None }
}

fn successors(unit: &Unit, block: BlockId) -> impl Iterator<Item = BlockId> {
    unit.blocks[block].terminator.successors().chain(unit.blocks[block].handler)
}

impl Shape {
    pub fn new(unit: &Unit) -> Self {
        let mut shape = Self::default();
        let mut marks = SecondaryMap::new();
        for (id, function) in &unit.functions {
            let first = shape.blocks.len();
            let back_edges = shape.search(unit, function.blocks[0], &mut marks);
            shape.add_loops(unit, first, back_edges);
            shape.add_definitions(unit, id);
        }
        shape.blocks.sort_unstable_by_key(|&block| (unit.blocks[block].insts.start, unit.blocks[block].insts.end));
        shape
    }

    pub fn loops_of(&self, block: BlockId) -> Loops {
        self.loops[block]
    }

    pub fn loops_at(&self, unit: &Unit, inst: InstId) -> Loops {
        if self.loop_count == 0 { 0 } else { self.loops[unit.block_of(inst)] }
    }

    /// Whether `first` may run before `second`, and after the latest run of `since`. All are in one function.
    pub fn may_precede(&self, unit: &Unit, first: InstId, second: InstId, since: Option<InstId>) -> bool {
        let around = |inst| self.loops_at(unit, inst);
        first < second || around(first) & around(second) & !since.map_or(0, around) != 0
    }

    /// Collects the blocks that can be reached, and gives the back edges as header and source.
    fn search(&mut self, unit: &Unit, entry: BlockId, marks: &mut SecondaryMap<BlockId, Mark>) -> Vec<[BlockId; 2]> {
        let mut back_edges = Vec::new();
        let mut stack = vec![(entry, successors(unit, entry))];
        marks[entry] = Mark::Open;
        while let Some((block, rest)) = stack.last_mut() {
            let block = *block;
            match rest.next().map(|next| (next, marks[next])) {
                Some((next, Mark::New)) => {
                    marks[next] = Mark::Open;
                    stack.push((next, successors(unit, next)));
                }
                Some((next, Mark::Open)) => back_edges.push([next, block]),
                Some((_, Mark::Done)) => {}
                None => {
                    marks[block] = Mark::Done;
                    self.blocks.push(block);
                    stack.pop();
                }
            }
        }
        back_edges
    }

    fn add_loops(&mut self, unit: &Unit, first: usize, mut back_edges: Vec<[BlockId; 2]>) {
        if back_edges.is_empty() {
            return;
        }
        let blocks = self.blocks[first..].iter();
        let mut edges: Vec<_> = blocks.flat_map(|&from| successors(unit, from).map(move |to| (to, from))).collect();
        edges.sort_unstable();
        back_edges.sort_unstable();
        for same_header in back_edges.chunk_by(|a, b| a[0] == b[0]) {
            let bit = 1 << (self.loop_count % Loops::BITS);
            self.loop_count += 1;
            self.loops[same_header[0][0]] |= bit;
            let mut pending: Vec<BlockId> = same_header.iter().map(|edge| edge[1]).collect();
            while let Some(block) = pending.pop() {
                if self.loops[block] & bit == 0 {
                    self.loops[block] |= bit;
                    let into = edges[edges.partition_point(|edge| edge.0 < block)..].iter();
                    pending.extend(into.take_while(|edge| edge.0 == block).map(|edge| edge.1));
                }
            }
        }
    }

    fn add_definitions(&mut self, unit: &Unit, function: FunctionId) {
        let is_followed = |local: &Local| unit.locals[*local].is_mutable() && unit.locals[*local].ty.is_reference();
        let mut variables: Vec<Local> = unit
            .insts_of(function)
            .filter_map(|inst| variable_read_by(&unit.insts[inst].op))
            .filter(is_followed)
            .collect();
        if variables.is_empty() {
            return;
        }
        variables.sort_unstable();
        variables.dedup();
        let entry = vec![Definitions::from_elem(None, 1); variables.len()];
        let analysis = Reaching { unit, variables };
        dataflow::solve(unit, function, &analysis, entry).visit(|point, state| {
            let Point::Inst(inst) = point else { return };
            if let Some(position) = analysis.position(variable_read_by(&unit.insts[inst].op)) {
                self.flows_back |= state[position].iter().any(|&definition| definition > Some(inst));
                self.reaching.insert(inst, state[position].clone());
            }
        });
    }
}

#[derive(Clone, Copy, Default)]
enum Mark {
    #[default]
    New,
    Open,
    Done,
}

struct Reaching<'a> {
    unit: &'a Unit,
    /// Sorted.
    variables: Vec<Local>,
}

impl Reaching<'_> {
    fn position(&self, local: Option<Local>) -> Option<usize> {
        self.variables.binary_search(&local?).ok()
    }
}

impl Analysis for Reaching<'_> {
    /// By variable.
    type State = Vec<Definitions>;

    fn join(&self, state: &mut Self::State, other: &Self::State) -> bool {
        let mut has_changed = false;
        for (known, added) in state.iter_mut().zip(other).filter(|(known, added)| known != added) {
            for definition in added {
                if let Err(position) = known.binary_search(definition) {
                    known.insert(position, *definition);
                    has_changed = true;
                }
            }
        }
        has_changed
    }

    fn apply(&self, state: &mut Self::State, inst: InstId) {
        if let Some(position) = self.position(self.unit.insts[inst].target) {
            state[position] = Definitions::from_elem(Some(inst), 1);
        }
    }
}
