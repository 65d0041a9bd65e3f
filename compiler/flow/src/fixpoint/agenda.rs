//! Which summaries are stale, who has read them, and in what order they are computed.

use std::collections::BTreeMap;

use prfjc_ir::UnitId;
use rustc_hash::FxHashMap;

use super::{Node, Parts, Read};
use crate::Virtual;

/// A summary that changes more often than this does not converge.
const MAX_CHANGES: u32 = 500;

/// One computation of a round.
pub(super) struct Job {
    pub task: usize,
    pub node: Node,
    /// In order. `None` if the node has not been computed before.
    pub stale_steps: Option<Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Reader {
    task: u32,
    step: u32,
    parts: Parts,
}

struct Task {
    node: Node,
    level: u32,
    /// Those that have read its summary since what they read last changed.
    readers: Vec<Reader>,
    /// `None` until it has been computed.
    stale_steps: Option<Vec<u32>>,
    changes: u32,
    is_wanted: bool,
    is_stale: bool,
}

impl Task {
    fn new(node: Node, level: u32) -> Self {
        Self { node, level, readers: Vec::new(), stale_steps: None, changes: 0, is_wanted: false, is_stale: false }
    }
}

/// The units come first among the tasks, in the order of their ids.
pub(super) struct Agenda {
    tasks: Vec<Task>,
    virtuals: FxHashMap<Virtual, usize>,
    /// By level.
    stale: BTreeMap<u32, Vec<usize>>,
    /// The level that the sweep has reached.
    level: u32,
}

impl Agenda {
    pub fn new(levels: &[u32]) -> Self {
        let tasks = (0..).zip(levels).map(|(unit, &level)| Task::new(Node::Unit(UnitId::from_u32(unit)), level));
        Self { tasks: tasks.collect(), virtuals: FxHashMap::default(), stale: BTreeMap::new(), level: 0 }
    }

    /// The number of the node's task, which is stale if it was not wanted before.
    pub fn want(&mut self, node: Node) -> usize {
        let number = match node {
            Node::Unit(unit) => unit.as_u32() as usize,
            Node::Virtual(call) => *self.virtuals.entry(call).or_insert_with(|| {
                self.tasks.push(Task::new(node, u32::MAX));
                self.tasks.len() - 1
            }),
        };
        if !std::mem::replace(&mut self.tasks[number].is_wanted, true) {
            self.make_stale(number);
        }
        number
    }

    fn make_stale(&mut self, number: usize) {
        let task = &mut self.tasks[number];
        if !std::mem::replace(&mut task.is_stale, true) {
            self.stale.entry(task.level).or_default().push(number);
        }
    }

    pub fn next_round(&mut self) -> Option<Vec<Job>> {
        self.level = *self.stale.range(self.level..).next().or(self.stale.first_key_value())?.0;
        let round = self.stale.remove(&self.level)?;
        Some(round.into_iter().map(|number| self.start(number)).collect())
    }

    fn start(&mut self, number: usize) -> Job {
        let task = &mut self.tasks[number];
        task.is_stale = false;
        let mut stale_steps = task.stale_steps.replace(Vec::new());
        if let Some(steps) = &mut stale_steps {
            steps.sort_unstable();
            steps.dedup();
        }
        Job { task: number, node: task.node, stale_steps }
    }

    /// After a computation that failed, the next one has nothing to build on.
    pub fn forget_progress(&mut self, number: usize) {
        self.tasks[number].stale_steps = None;
    }

    pub fn record(&mut self, reader: usize, reads: &[Read]) {
        for &Read { node, parts, step } in reads {
            let (read, reader) = (self.want(node), Reader { task: reader as u32, step, parts });
            let readers = &mut self.tasks[read].readers;
            if readers.last() != Some(&reader) {
                readers.push(reader);
            }
        }
    }

    /// Makes those stale that have read the changed parts of a task. False if it is a unit that has changed too often.
    pub fn announce_change(&mut self, number: usize, changed: Parts) -> bool {
        let task = &mut self.tasks[number];
        task.changes += 1;
        if task.changes > MAX_CHANGES && matches!(task.node, Node::Unit(_)) {
            return false;
        }
        let mut readers = std::mem::take(&mut task.readers);
        for Reader { task, step, .. } in readers.extract_if(.., |reader| reader.parts.0 & changed.0 != 0) {
            self.tasks[task as usize].stale_steps.iter_mut().for_each(|steps| steps.push(step));
            self.make_stale(task as usize);
        }
        self.tasks[number].readers = readers;
        true
    }
}
