use super::*;

const THIS: Lock = Lock(0);
const OTHER: Lock = Lock(1);

fn holding(taken: &[Lock]) -> Lockset {
    Lockset { taken: taken.to_vec(), required: None }
}

#[test]
fn the_odd_access_is_blamed_and_a_core_names_it() {
    let mut problem = Problem::default();
    let variable = problem.variable(Domain::OneOf(2));
    let guard = LockExpr::Variable(variable, vec![LockExpr::Lock(THIS), LockExpr::Lock(OTHER)]);
    let mut access = |lock| problem.add(Constraint::Member(guard.clone(), holding(&[lock])), Weight::Soft(1));
    let [_, odd, _] = [OTHER, THIS, OTHER].map(&mut access);
    let solution = problem.solve();
    assert_eq!(solution.lock(&guard), Some(OTHER));
    assert_eq!(solution.violated, [odd]);
    assert!(solution.cores[0].contains(&odd) && solution.cores[0].len() == 2);
}

#[test]
fn a_requirement_passes_to_the_caller_under_its_substitution() {
    let mut problem = Problem::default();
    let variable = problem.variable(Domain::AnyOf(2));
    let set = |images: [Lock; 2]| SetUse { variable, images: images.map(LockExpr::Lock).into() };
    let body = Lockset { taken: Vec::new(), required: Some(set([THIS, OTHER])) };
    let accesses =
        [THIS, OTHER].map(|it| problem.add(Constraint::Member(LockExpr::Lock(it), body.clone()), Weight::Soft(1)));
    problem.add(Constraint::Subset(set([Lock(7), Lock(8)]), holding(&[Lock(8)])), Weight::Hard);
    let solution = problem.solve();
    assert_eq!(solution.members(variable), [1]);
    assert_eq!(solution.violated, [accesses[0]]);
}

#[test]
fn contradicting_hard_constraints_leave_only_their_component_open() {
    let mut problem = Problem::default();
    let [stuck, free] = [1, 2].map(|size| problem.variable(Domain::OneOf(size)));
    problem.add(Constraint::Avoids(stuck, 0), Weight::Hard);
    problem.add(Constraint::Avoids(free, 0), Weight::Hard);
    let solution = problem.solve();
    assert!(solution.is_partial);
    assert_eq!((solution.choice(stuck), solution.choice(free)), (None, Some(1)));
}

/// A linear congruential generator, which keeps the test the same on every run.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn constant(&mut self) -> LockExpr {
        match self.below(8) {
            0 => LockExpr::NoLock,
            1 => LockExpr::Unnamed,
            lock => LockExpr::Lock(Lock(lock as u32 % 3)),
        }
    }

    fn lock(&mut self, variables: &[Variable]) -> LockExpr {
        let first = self.below(variables.len() + 1);
        let Some(&variable) = variables.get(first) else { return self.constant() };
        LockExpr::Variable(variable, vec![self.constant(), self.constant(), self.lock(&variables[first + 1..])])
    }

    fn set(&mut self, sets: &[Variable]) -> SetUse {
        SetUse { variable: sets[self.below(sets.len())], images: vec![self.constant(), self.constant()] }
    }

    fn held(&mut self, sets: &[Variable]) -> Lockset {
        let taken = (0..3).filter(|_| self.below(3) == 0).map(Lock).collect();
        Lockset { taken, required: (self.below(2) == 0).then(|| self.set(sets)) }
    }
}

#[test]
fn the_optimum_is_that_of_exhaustive_search() {
    let mut dice = Dice(1);
    for _ in 0..200 {
        let mut problem = Problem::default();
        let locks = [3; 3].map(|size| problem.variable(Domain::OneOf(size)));
        let sets = [2; 2].map(|size| problem.variable(Domain::AnyOf(size)));
        for _ in 0..14 {
            let constraint = match dice.below(5) {
                0 => Constraint::Subset(dice.set(&sets), dice.held(&sets)),
                1 => Constraint::Equal(dice.lock(&locks), dice.lock(&locks)),
                2 => Constraint::Avoids(sets[dice.below(2)], dice.below(2)),
                _ => Constraint::Member(dice.lock(&locks), dice.held(&sets)),
            };
            problem.add(constraint, Weight::Soft(1 + dice.below(4)));
        }
        let weight = |id: ConstraintId| match problem.constraints[id].1 {
            Weight::Soft(weight) => weight,
            Weight::Hard => unreachable!(),
        };
        let cost_of = |number: usize| -> usize {
            let one = |digit: u32| vec![number / 3usize.pow(digit) % 3];
            let any = |shift: usize| (0..2).filter(|bit| (number / 27) >> (shift + bit) & 1 == 1).collect();
            let values: [Vec<usize>; 5] = [one(0), one(1), one(2), any(0), any(2)];
            let fails = |&id: &ConstraintId| !problem.constraints[id].0.holds(&|it| &values[it.index()]);
            problem.constraints.keys().filter(fails).map(weight).sum()
        };
        let found: usize = problem.solve().violated.into_iter().map(weight).sum();
        assert_eq!(Some(found), (0..27 * 16).map(cost_of).min(), "{problem:?}");
    }
}
