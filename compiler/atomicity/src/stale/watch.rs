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
    /// Those of them that hold something computed from it, and not just a copy.
    derived: SmallVec<[Local; 8]>,
    /// The locks that have been held ever since, on every path.
    sections: Vec<Lock>,
}

impl Seen {
    pub fn carries(&self, local: Local) -> bool {
        self.carriers.contains(&local)
    }

    pub fn has_fed(&self, local: Local) -> bool {
        self.derived.contains(&local)
    }
}

fn add(locals: &mut SmallVec<[Local; 8]>, local: Local) {
    if !locals.contains(&local) && locals.len() < MAX_CARRIERS {
        locals.push(local);
    }
}

/// A branch on what was seen, of which one way leads to some instruction and another does not.
pub(super) struct Decision {
    /// The value that was tested and found true or false, if the branch has just two ways.
    pub outcome: Option<(Local, bool)>,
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

    /// The last branch on what was seen that decides whether `inst` runs, unless something else has a say after it.
    /// The test of an `assert` decides nothing.
    pub fn decision(&self, inst: InstId) -> Option<Decision> {
        let unit = self.body.unit();
        let reaching = self.blocks_before(unit.block_of(inst));
        let mut forks = self.points.iter().rev().filter_map(|(point, seen)| {
            let Point::End(block) = *point else { return None };
            let terminator = &unit.blocks[block].terminator;
            let (leading, mut avoiding): (Vec<_>, Vec<_>) =
                terminator.successors().partition(|it| reaching.contains(it));
            avoiding.retain(|&it| !matches!(unit.blocks[it].terminator, Terminator::Fail));
            let is_seen = terminator.operand().is_some_and(|value| seen.carries(value));
            (!leading.is_empty() && !avoiding.is_empty()).then_some((is_seen, terminator, leading, avoiding))
        });
        let mut other_ways_out = Vec::new();
        let (_, terminator, leading, avoiding) = forks.find(|(is_seen, _, _, avoiding)| {
            other_ways_out.extend(avoiding.iter().copied().filter(|_| !is_seen));
            *is_seen
        })?;
        // `if (closed || other) return;` is one test, and a failed check of the arguments is no choice.
        if !other_ways_out
            .iter()
            .all(|it| avoiding.contains(it) || matches!(unit.blocks[*it].terminator, Terminator::Throw(_)))
        {
            return None;
        }
        let outcome = match *terminator {
            Terminator::Branch { condition, then, .. } => Some((condition, leading.contains(&then))),
            _ => None,
        };
        let (leading, avoiding) = (self.blocks_after(leading), self.blocks_after(avoiding));
        let comes_back = |blocks: &FxHashSet<BlockId>| blocks.contains(&self.start);
        Some(Decision { outcome, is_loop_test: comes_back(&leading) && !comes_back(&avoiding), leading, avoiding })
    }

    /// Exceptions aside: what a handler does is decided by the exception.
    fn successors(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        self.body.unit().blocks[block].terminator.successors()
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
    /// `None` before the operation, and once it is superseded or its cell names another object's state.
    type State = Option<Seen>;

    fn join(&self, state: &mut Option<Seen>, other: &Option<Seen>) -> bool {
        let before = state.clone();
        match (state.as_mut(), other) {
            (Some(seen), Some(other)) => {
                other.carriers.iter().for_each(|&local| add(&mut seen.carriers, local));
                other.derived.iter().for_each(|&local| add(&mut seen.derived, local));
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
            *state = Some(Seen {
                carriers: self.carriers.into(),
                derived: SmallVec::new(),
                sections: body.exclusive(inst).collect(),
            });
            return;
        }
        if self.is_superseded(inst) || it.target.is_some_and(|target| self.origin.cell.path.root == Root::Local(target))
        {
            *state = None;
        }
        let Some(seen) = state else { return };
        seen.sections.retain(|lock| body.excludes(inst, lock));
        let Some(target) = it.target else { return };
        let operands = || it.op.operands(body.unit());
        let is_copy = matches!(it.op, Op::Copy(_) | Op::Cast { .. });
        let is_derived = operands().any(|operand| if is_copy { seen.has_fed(operand) } else { seen.carries(operand) });
        let is_carrier = operands().any(|operand| seen.carries(operand))
            || seen.carriers.iter().any(|&carrier| carrier != target && body.is_choice_over(target, carrier));
        for (locals, is_in) in [(&mut seen.carriers, is_carrier), (&mut seen.derived, is_derived)] {
            if is_in { add(locals, target) } else { locals.retain(|local| *local != target) }
        }
    }
}

impl Follower<'_> {
    /// Whether `inst` writes the same state, or reads it again for a test. What follows relies on that.
    fn is_superseded(&self, inst: InstId) -> bool {
        let operations = &self.body.operations;
        let here =
            operations[operations.partition_point(|it| it.inst < inst)..].iter().take_while(|it| it.inst == inst);
        let mut same = here.filter(|it| {
            it.cell == self.origin.cell
                && it.key.zip(self.origin.key).is_none_or(|(a, b)| self.body.is_same_value(a, b))
        });
        same.any(|it| it.action != Action::Read || self.body.is_tested(inst))
    }
}
