//! From constraints to clauses. Each position of a variable is one literal.

use rustc_hash::FxHashMap;
use rustsat::types::Lit;

use super::{Constraint, ConstraintId, Domain, LockExpr, Lockset, Problem, Variable, Weight, maxsat::Formula};

/// One value of a lock expression, with the literals of which one is true unless the expression has that value.
type Case<'p> = (Vec<Lit>, &'p LockExpr);

pub(super) struct Encoder<'p> {
    problem: &'p Problem,
    pub formula: Formula,
    pub literals: FxHashMap<Variable, Vec<Lit>>,
    /// In the order of the formula's selectors.
    pub soft: Vec<ConstraintId>,
}

impl<'p> Encoder<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        Self { problem, formula: Formula::default(), literals: FxHashMap::default(), soft: Vec::new() }
    }

    pub fn add(&mut self, id: ConstraintId) {
        let (constraint, weight) = &self.problem.constraints[id];
        constraint.each_variable(&mut |variable| self.declare(variable));
        let unless = match *weight {
            Weight::Hard => Vec::new(),
            Weight::Soft(weight) => {
                self.soft.push(id);
                vec![!self.formula.selector(weight)]
            }
        };
        match constraint {
            Constraint::Member(lock, held) => self.member(unless, lock, held),
            Constraint::Subset(set, held) => {
                for (position, image) in set.images.iter().enumerate() {
                    self.member([&unless[..], &[!self.literals[&set.variable][position]]].concat(), image, held);
                }
            }
            Constraint::Equal(left, right) => {
                for (unless, left) in self.cases(unless, left) {
                    let differing = self.cases(unless, right).into_iter().filter(|(_, it)| !it.is_same_lock(left));
                    differing.for_each(|(clause, _)| self.formula.add(clause));
                }
            }
            Constraint::Avoids(variable, position) => {
                self.formula.add(unless.into_iter().chain([!self.literals[variable][*position]]));
            }
        }
    }

    /// The scope constraint.
    fn declare(&mut self, variable: Variable) {
        if self.literals.contains_key(&variable) {
            return;
        }
        let domain = self.problem.variables[variable];
        let (Domain::OneOf(size) | Domain::AnyOf(size)) = domain;
        let literals: Vec<Lit> = (0..size).map(|_| self.formula.literal()).collect();
        if matches!(domain, Domain::OneOf(_)) {
            self.formula.add(literals.iter().copied());
            for (position, &first) in literals.iter().enumerate() {
                literals[..position].iter().for_each(|&second| self.formula.add([!first, !second]));
            }
        }
        self.literals.insert(variable, literals);
    }

    fn member(&mut self, unless: Vec<Lit>, lock: &'p LockExpr, held: &Lockset) {
        for (mut clause, lock) in self.cases(unless, lock).into_iter().filter(|(_, lock)| !held.has_taken(lock)) {
            if let Some(set) = &held.required {
                let positions = set.images.iter().zip(&self.literals[&set.variable]);
                clause.extend(positions.filter(|(image, _)| image.is_same_lock(lock)).map(|(_, &literal)| literal));
            }
            self.formula.add(clause);
        }
    }

    /// Applies the delayed substitutions, once for each choice of the variables.
    fn cases(&self, unless: Vec<Lit>, lock: &'p LockExpr) -> Vec<Case<'p>> {
        let LockExpr::Variable(variable, images) = lock else { return vec![(unless, lock)] };
        let positions = images.iter().zip(&self.literals[variable]);
        positions.flat_map(|(image, &chosen)| self.cases([&unless[..], &[!chosen]].concat(), image)).collect()
    }
}
