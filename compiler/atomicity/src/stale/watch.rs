//! Follows what one operation has seen: which locals carry it, and whether a lock has kept it true.

use prfjc_flow::dataflow::{self, Analysis, Point};
use prfjc_ir::{BlockId, InstId, Local, Op, Root, Terminator};
use prfjc_locks::Lock;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::body::Body;
use crate::operation::{Action, Operation};

/// A value that has spread to more locals than this is followed no further.
const MAX_CARRIERS: usize = 64;

#[derive(Clone, PartialEq)]
pub(super) struct Seen {
    carriers: SmallVec<[Local; 8]>,
    /// The locks that have been held ever since the state was last read and tested, on every path.
    sections: Vec<Lock>,
}

impl Seen {
    pub fn carries(&self, local: Local) -> bool {
        self.carriers.contains(&local)
    }

    fn add(&mut self, local: Local) {
        if !self.carries(local) && self.carriers.len() < MAX_CARRIERS {
            self.carriers.push(local);
        }
    }
}

/// A branch on what was seen, of which one way leads to some instruction and another does not.
pub(super) struct Decision {
    /// The blocks after the way that leads there, and after those that do not.
    pub leading: FxHashSet<BlockId>,
    pub avoiding: FxHashSet<BlockId>,
    /// The way that leads there comes back to the operation, which is then a loop's test.
    pub is_loop_test: bool,
}

pub(super) struct Watch<'a> {
    body: &'a Body<'a>,
    start: BlockId,
    /// At the points that matter: calls, accesses and terminators.
    points: Vec<(Point, Seen)>,
}

impl<'a> Watch<'a> {
    pub fn new(body: &'a Body<'a>, origin: &Operation, carriers: &[Local]) -> Self {
        let (unit, follower) = (body.unit(), Follower { body, origin, carriers });
        let mut points = Vec::new();
        dataflow::solve(unit, body.function.function, &follower, None).visit(|point, seen| {
            let matters =
                !matches!(point, Point::Inst(inst) if matches!(unit.insts[inst].op, Op::Copy(_) | Op::Constant(_)));
            points.extend(seen.clone().filter(|_| matters).map(|seen| (point, seen)));
        });
        Self { body, start: unit.block_of(origin.inst), points }
    }

    /// `None` if the operation does not lead there, or if what it saw is still true.
    pub fn unprotected_at(&self, inst: InstId) -> Option<&Seen> {
        let (_, seen) = self.points.iter().find(|(point, _)| *point == Point::Inst(inst))?;
        (!seen.sections.iter().any(|lock| self.body.excludes(inst, lock))).then_some(seen)
    }

    pub fn any_point(&self, accepts: impl Fn(Point, &Seen) -> bool) -> bool {
        self.points.iter().any(|(point, seen)| seen.sections.is_empty() && accepts(*point, seen))
    }

    /// The last branch that decides whether `inst` runs. The test of an `assert` decides nothing.
    pub fn decision(&self, inst: InstId) -> Option<Decision> {
        let unit = self.body.unit();
        let reaching = self.blocks_before(unit.block_of(inst));
        let decides = |(point, seen): &(Point, Seen)| {
            let Point::End(block) = *point else { return None };
            let terminator = &unit.blocks[block].terminator;
            let is_test = matches!(terminator, Terminator::Branch { .. } | Terminator::Switch { .. });
            terminator.operand().filter(|&value| is_test && seen.carries(value))?;
            let (leading, mut avoiding): (Vec<_>, Vec<_>) =
                terminator.successors().partition(|it| reaching.contains(it));
            avoiding.retain(|&it| !matches!(unit.blocks[it].terminator, Terminator::Fail));
            (!leading.is_empty() && !avoiding.is_empty()).then_some((leading, avoiding))
        };
        let (leading, avoiding) = self.points.iter().rev().find_map(decides)?;
        let (leading, avoiding) = (self.blocks_after(leading), self.blocks_after(avoiding));
        let comes_back = |blocks: &FxHashSet<BlockId>| blocks.contains(&self.start);
        Some(Decision { is_loop_test: comes_back(&leading) && !comes_back(&avoiding), leading, avoiding })
    }

    fn successors(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        let block = &self.body.unit().blocks[block];
        block.terminator.successors().chain(block.handler)
    }

    /// The blocks that lead to `goal` without running the operation again.
    fn blocks_before(&self, goal: BlockId) -> FxHashSet<BlockId> {
        let mut predecessors = FxHashMap::<_, Vec<_>>::default();
        let blocks = &self.body.world.flow.code[self.body.function].blocks;
        for &block in blocks.iter().filter(|&&block| block != self.start) {
            self.successors(block).for_each(|next| predecessors.entry(next).or_default().push(block));
        }
        let first = (goal != self.start).then_some(goal);
        reach(first.into_iter().collect(), |block| predecessors.remove(&block).unwrap_or_default())
    }

    /// The blocks that follow, up to that of the operation.
    fn blocks_after(&self, firsts: Vec<BlockId>) -> FxHashSet<BlockId> {
        reach(firsts, |block| if block == self.start { Vec::new() } else { self.successors(block).collect() })
    }
}

fn reach(mut pending: Vec<BlockId>, mut next: impl FnMut(BlockId) -> Vec<BlockId>) -> FxHashSet<BlockId> {
    let mut reached = FxHashSet::default();
    while let Some(block) = pending.pop() {
        if reached.insert(block) {
            pending.extend(next(block));
        }
    }
    reached
}

struct Follower<'a> {
    body: &'a Body<'a>,
    origin: &'a Operation,
    carriers: &'a [Local],
}

impl Analysis for Follower<'_> {
    /// `None` before the operation, and once its cell names another object's state.
    type State = Option<Seen>;

    fn join(&self, state: &mut Option<Seen>, other: &Option<Seen>) -> bool {
        let before = state.clone();
        match (state.as_mut(), other) {
            (Some(seen), Some(other)) => {
                other.carriers.iter().for_each(|&local| seen.add(local));
                seen.sections.retain(|section| other.sections.iter().any(|it| it.is_same(section)));
            }
            (None, _) => state.clone_from(other),
            (_, None) => {}
        }
        *state != before
    }

    fn apply(&self, state: &mut Option<Seen>, inst: InstId) {
        let (body, it) = (self.body, &self.body.unit().insts[inst]);
        if inst == self.origin.inst {
            *state = Some(Seen { carriers: self.carriers.into(), sections: body.exclusive(inst).collect() });
            return;
        }
        if it.target.is_some_and(|target| self.origin.cell.path.root == Root::Local(target)) {
            *state = None;
        }
        let Some(seen) = state else { return };
        if self.is_second_look(inst) {
            seen.sections = body.exclusive(inst).collect();
        }
        seen.sections.retain(|lock| body.excludes(inst, lock));
        let Some(target) = it.target else { return };
        let is_carrier = it.op.operands(body.unit()).any(|operand| seen.carries(operand))
            || seen.carriers.iter().any(|&carrier| carrier != target && body.is_choice_over(target, carrier));
        if is_carrier { seen.add(target) } else { seen.carriers.retain(|carrier| *carrier != target) }
    }
}

impl Follower<'_> {
    /// Whether `inst` reads the same state again, for a test.
    fn is_second_look(&self, inst: InstId) -> bool {
        let operations = &self.body.operations;
        let here =
            operations[operations.partition_point(|it| it.inst < inst)..].iter().take_while(|it| it.inst == inst);
        here.into_iter().any(|it| it.cell == self.origin.cell && it.action == Action::Read && self.body.is_tested(inst))
    }
}
