//! Carries uses along the edges of a unit's graph.

use prfjc_ir::Local;
use rustc_hash::FxHashMap;

use super::{
    graph::{Edge, Graph, Seed},
    usage::Usage,
};
use crate::dataflow::Point;

impl Graph<'_> {
    /// What `usage` of the edge's second value means for its first.
    fn carry(&self, edge: &Edge, usage: Usage) -> Usage {
        self.seen_from(edge.first, edge.at, usage.through(edge.link))
    }

    /// The least solution that is at least `previous`, by local.
    pub fn solve(&self, previous: &[Usage]) -> Box<[Usage]> {
        let mut all: Box<[Usage]> = vec![Usage::default(); self.paths.unit.locals.len()].into();
        all[..previous.len()].copy_from_slice(previous);
        for seed in &self.seeds {
            all[seed.local.as_u32() as usize].join(seed.usage);
        }
        // Most edges lead to a later instruction, so a pass from the back does nearly all.
        let mut pass = || {
            self.edges.iter().rev().fold(false, |has_changed, edge| {
                let carried = self.carry(edge, all[edge.second.as_u32() as usize]);
                all[edge.first.as_u32() as usize].join(carried) | has_changed
            })
        };
        while pass() {}
        all
    }

    /// The places whose direct uses, each by itself, have an effect on `local` that `is_wanted`. In source order.
    pub fn causes(&self, local: Local, is_wanted: impl Fn(Usage) -> bool) -> Vec<Point> {
        let mut arriving: FxHashMap<Local, Vec<&Edge>> = FxHashMap::default();
        self.edges.iter().for_each(|edge| arriving.entry(edge.second).or_default().push(edge));
        let is_cause = |seed: &&Seed| self.effects_of(seed, &arriving).get(&local).is_some_and(|&it| is_wanted(it));
        let mut causes: Vec<Point> = self.seeds.iter().filter(is_cause).map(|seed| seed.at).collect();
        causes.sort_by_key(|point| point.location(self.paths.unit));
        causes.dedup();
        causes
    }

    /// What one use means for each value that it bears on.
    fn effects_of(&self, seed: &Seed, arriving: &FxHashMap<Local, Vec<&Edge>>) -> FxHashMap<Local, Usage> {
        let mut effects = FxHashMap::from_iter([(seed.local, seed.usage)]);
        let mut pending = vec![seed.local];
        while let Some(second) = pending.pop() {
            for edge in arriving.get(&second).into_iter().flatten() {
                let carried = self.carry(edge, effects[&second]);
                if effects.entry(edge.first).or_default().join(carried) {
                    pending.push(edge.first);
                }
            }
        }
        effects
    }
}
