//! Weighted MaxSAT by the core-guided OLL algorithm, on rustsat's totalizer and BatSat.

use std::collections::BTreeMap;

use rustsat::{
    encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer},
    instances::{BasicVarManager, ManageVars},
    solvers::{Solve, SolveIncremental, SolverResult},
    types::{Clause, Lit, TernaryVal},
};

/// The budget of one component. It counts work and not time, so every machine gives the same answer.
const MAX_CONFLICTS: u64 = 50_000;
const MAX_CORES: usize = 5_000;

#[derive(Default)]
struct Budget {
    conflicts: u64,
}

impl batsat::Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[batsat::Lit], _: batsat::ClauseKind) {
        self.conflicts += 1;
    }

    fn stop(&self) -> bool {
        self.conflicts > MAX_CONFLICTS
    }
}

type Solver = rustsat_batsat::Solver<Budget>;

#[derive(Default)]
pub(super) struct Formula {
    clauses: Vec<Clause>,
    variables: BasicVarManager,
    /// A literal that should be true, and what it costs if it is not.
    selectors: Vec<(Lit, usize)>,
}

pub(super) struct Model(Solver);

impl Model {
    pub fn holds(&self, literal: Lit) -> bool {
        matches!(self.0.lit_val(literal), Ok(TernaryVal::True))
    }
}

pub(super) struct Outcome {
    pub model: Model,
    /// Positions of selectors that cannot all be true.
    pub cores: Vec<Vec<usize>>,
}

/// What a literal that is assumed stands for.
#[derive(Clone, Copy)]
enum Assumed {
    Selector(usize),
    /// At most `bound` literals of an earlier core are false.
    AtMost {
        totalizer: usize,
        bound: usize,
    },
}

impl Formula {
    pub fn literal(&mut self) -> Lit {
        self.variables.new_lit()
    }

    pub fn selector(&mut self, weight: usize) -> Lit {
        let selector = self.literal();
        self.selectors.push((selector, weight));
        selector
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clauses.push(clause.into_iter().collect());
    }

    /// `None` if the budget runs out or the clauses have no model.
    pub fn optimize(self) -> Option<Outcome> {
        let mut solver = Solver::default();
        if let Some(last) = self.variables.max_var() {
            solver.reserve(last).ok()?;
        }
        solver.extend(self.clauses);
        let selectors = self.selectors.into_iter().enumerate().filter(|(_, (_, weight))| *weight > 0);
        let assumed = selectors.map(|(position, (it, weight))| (it, (weight, Assumed::Selector(position)))).collect();
        Search { solver, variables: self.variables, assumed, totalizers: Vec::new() }.run()
    }
}

struct Search {
    solver: Solver,
    variables: BasicVarManager,
    /// With the weight that no core has paid for yet.
    assumed: BTreeMap<Lit, (usize, Assumed)>,
    totalizers: Vec<Totalizer>,
}

impl Search {
    fn run(mut self) -> Option<Outcome> {
        let mut cores = Vec::new();
        for _ in 0..MAX_CORES {
            let assumptions: Vec<Lit> = self.assumed.keys().copied().collect();
            match self.solver.solve_assumps(&assumptions).ok()? {
                SolverResult::Sat => return Some(Outcome { model: Model(self.solver), cores }),
                SolverResult::Interrupted => return None,
                SolverResult::Unsat => {
                    let core = self.solver.core().ok()?;
                    cores.extend(self.selectors_of(&core));
                    self.relax(core)?;
                }
            }
        }
        None
    }

    /// `None` for a core that rests on an earlier one, which explains nothing by itself.
    fn selectors_of(&self, core: &[Lit]) -> Option<Vec<usize>> {
        let position = |&literal: &Lit| match self.assumed.get(&!literal)?.1 {
            Assumed::Selector(position) => Some(position),
            Assumed::AtMost { .. } => None,
        };
        core.iter().map(position).collect()
    }

    /// Pays for one false literal of `core`, the negated assumptions, and makes each further one cost as much again.
    fn relax(&mut self, core: Vec<Lit>) -> Option<()> {
        let paid = core.iter().filter_map(|&literal| self.assumed.get(&!literal)).map(|it| it.0).min()?;
        for &literal in &core {
            let (weight, meaning) = self.assumed.remove(&!literal)?;
            if weight > paid {
                self.assumed.insert(!literal, (weight - paid, meaning));
            }
            if let Assumed::AtMost { totalizer, bound } = meaning {
                self.limit(totalizer, bound + 1, paid)?;
            }
        }
        if core.len() > 1 {
            self.totalizers.push(Totalizer::from(core));
            self.limit(self.totalizers.len() - 1, 1, paid)?;
        }
        Some(())
    }

    fn limit(&mut self, totalizer: usize, bound: usize, weight: usize) -> Option<()> {
        let encoding = &mut self.totalizers[totalizer];
        encoding.encode_ub_change(bound..=bound, &mut self.solver, &mut self.variables).ok()?;
        for literal in encoding.enforce_ub(bound).ok()? {
            self.assumed.entry(literal).or_insert((0, Assumed::AtMost { totalizer, bound })).0 += weight;
        }
        Some(())
    }
}
