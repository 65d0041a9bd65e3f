//! Constraints over lock and lockset variables, solved by reduction to SAT and weighted MaxSAT (Flanagan and Freund,
//! "Type Inference Against Races", sections 3 and 4.2).
//!
//! Nothing here knows Java. A client numbers its locks, states a [`Problem`], and reads the [`Solution`].

mod constraint;
mod encode;
mod maxsat;
#[cfg(test)]
mod tests;

use cranelift_entity::{EntityRef, SecondaryMap};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use constraint::*;
use encode::Encoder;
use maxsat::Outcome;

#[derive(Debug, Default)]
pub(crate) struct Solution {
    /// For each variable, the positions in its domain that are chosen: exactly one for a lock variable.
    chosen: SecondaryMap<Variable, Vec<usize>>,
    /// Soft constraints that the best assignment gives up, in order.
    pub violated: Vec<ConstraintId>,
    /// Sets of soft constraints that cannot all hold, in the order in which they were found.
    pub cores: Vec<Vec<ConstraintId>>,
    /// A component ran out of budget, or its hard constraints contradict each other. Its variables have no value.
    pub is_partial: bool,
}

impl Solution {
    pub fn choice(&self, variable: Variable) -> Option<usize> {
        self.chosen[variable].first().copied()
    }

    pub fn members(&self, variable: Variable) -> &[usize] {
        &self.chosen[variable]
    }

    /// The lock that an expression stands for, with its delayed substitutions applied.
    pub fn lock(&self, expr: &LockExpr) -> Option<Lock> {
        match expr {
            LockExpr::Lock(lock) => Some(*lock),
            LockExpr::Variable(variable, images) => self.lock(&images[self.choice(*variable)?]),
            LockExpr::NoLock | LockExpr::Unnamed => None,
        }
    }
}

impl Problem {
    /// Satisfies all hard constraints, and soft ones of the greatest total weight. The time that takes grows faster
    /// than the problem, so each connected component is solved on its own.
    pub fn solve(&self) -> Solution {
        let parts: Vec<_> = self.components().par_iter().with_min_len(16).map(|part| self.solve_part(part)).collect();
        let mut solution = Solution::default();
        for part in parts {
            let Some(part) = part else {
                solution.is_partial = true;
                continue;
            };
            part.chosen.into_iter().for_each(|(variable, chosen)| solution.chosen[variable] = chosen);
            solution.violated.extend(part.violated);
            solution.cores.extend(part.cores);
        }
        solution.violated.sort_unstable();
        solution
    }

    fn components(&self) -> Vec<Vec<ConstraintId>> {
        let constant = self.variables.len();
        let mut connected = UnionFind::<usize>::new(constant + 1);
        let mut firsts = Vec::with_capacity(self.constraints.len());
        for (constraint, _) in self.constraints.values() {
            let mut first = None;
            constraint.each_variable(&mut |it| _ = connected.union(*first.get_or_insert(it.index()), it.index()));
            firsts.push(first.unwrap_or(constant));
        }
        let (mut parts, mut positions) = (Vec::new(), FxHashMap::default());
        for (id, first) in self.constraints.keys().zip(firsts) {
            let position = *positions.entry(connected.find_mut(first)).or_insert(parts.len());
            parts.resize_with(parts.len().max(position + 1), Vec::new);
            parts[position].push(id);
        }
        parts
    }

    fn solve_part(&self, part: &[ConstraintId]) -> Option<Part> {
        let mut encoder = Encoder::new(self);
        part.iter().for_each(|&id| encoder.add(id));
        let Encoder { formula, literals, soft, .. } = encoder;
        let Outcome { model, cores } = formula.optimize()?;
        let positions = |literals: Vec<_>| (0..literals.len()).filter(|&it| model.holds(literals[it])).collect();
        let chosen: FxHashMap<_, Vec<_>> = literals.into_iter().map(|(it, lits)| (it, positions(lits))).collect();
        // A selector may be false although its constraint holds, so the constraint itself is asked.
        let violated = soft.iter().copied().filter(|&id| !self.constraints[id].0.holds(&|it| &chosen[&it])).collect();
        let cores = cores.into_iter().map(|core| core.into_iter().map(|position| soft[position]).collect()).collect();
        Some(Part { chosen, violated, cores })
    }
}

struct Part {
    chosen: FxHashMap<Variable, Vec<usize>>,
    violated: Vec<ConstraintId>,
    cores: Vec<Vec<ConstraintId>>,
}
