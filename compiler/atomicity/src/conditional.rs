//! Values that depend on conditions, such as which locks the caller holds.
//!
//! The form is canonical up to the order of the conditions: a truth table from which every condition that makes no
//! difference has been dropped. So its size is bounded by what it means, and not by how it came about.

use smallvec::{SmallVec, smallvec};

use crate::Atomicity;

/// Past this, a table forgets its newest conditions, and holds for both of their values.
pub const MAX_CONDITIONS: usize = prfjc_ghost::MAX_ATOMICITY_LOCKS;

/// What a table holds. Of two equal values either may be kept.
pub trait Lattice: Copy + PartialEq {
    fn join(self, other: Self) -> Self;
}

impl Lattice for Atomicity {
    fn join(self, other: Self) -> Self {
        Atomicity::join(self, other)
    }
}

/// What is known of a condition at the place where a table is used.
#[derive(Clone, Copy, Debug)]
pub enum Truth<C> {
    Is(bool),
    /// It is true exactly if this one is.
    As(C),
    Unknown,
}

impl<C: Copy + PartialEq> Truth<C> {
    /// `self ? then : otherwise`
    pub fn choose<T: Lattice>(self, then: Conditional<C, T>, otherwise: Conditional<C, T>) -> Conditional<C, T> {
        match self {
            Self::Is(value) => {
                if value {
                    then
                } else {
                    otherwise
                }
            }
            Self::As(condition) => Conditional::choice(condition, &then, &otherwise),
            Self::Unknown => then.join(&otherwise),
        }
    }

    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Is(true), it) | (it, Self::Is(true)) => it,
            _ => Self::Unknown,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Conditional<C, T = Atomicity> {
    conditions: SmallVec<[C; 1]>,
    /// Bit `i` of an index says whether condition `i` is true.
    cases: SmallVec<[T; 4]>,
}

impl<C, T> From<T> for Conditional<C, T> {
    fn from(value: T) -> Self {
        Self { conditions: SmallVec::new(), cases: smallvec![value] }
    }
}

impl<C, T: Default> Default for Conditional<C, T> {
    fn default() -> Self {
        T::default().into()
    }
}

impl<C: Copy + PartialEq, T: Lattice> PartialEq for Conditional<C, T> {
    fn eq(&self, other: &Self) -> bool {
        self.conditions.len() == other.conditions.len()
            && other.conditions.iter().all(|condition| self.conditions.contains(condition))
            && self.cases.iter().enumerate().all(|(case, &value)| value == other.in_case(&self.conditions, case))
    }
}

impl<C: Copy + PartialEq, T: Lattice> Conditional<C, T> {
    /// `condition ? then : otherwise`
    pub fn choice(condition: C, then: &Self, otherwise: &Self) -> Self {
        let conditions = union(&union(&[condition], &then.conditions), &otherwise.conditions);
        Self::tabulate(conditions, |all, case| if case & 1 == 1 { then } else { otherwise }.in_case(all, case))
    }

    /// Those that make a difference.
    pub fn conditions(&self) -> &[C] {
        &self.conditions
    }

    /// The value if exactly the conditions are true that `is_true` accepts.
    pub fn get(&self, is_true: impl Fn(C) -> bool) -> T {
        let bits = self.conditions.iter().enumerate().filter(|&(_, &condition)| is_true(condition));
        self.cases[bits.map(|(bit, _)| 1 << bit).sum::<usize>()]
    }

    /// Each value with the conditions that are true for it; the case in which none is comes first.
    pub fn cases(&self) -> impl Iterator<Item = (Vec<C>, T)> {
        let true_in = |case: usize| self.conditions.iter().enumerate().filter(move |(bit, _)| case >> bit & 1 == 1);
        self.cases.iter().enumerate().map(move |(case, &value)| (true_in(case).map(|(_, &it)| it).collect(), value))
    }

    /// What holds in every case.
    pub fn worst(&self) -> T {
        self.cases[1..].iter().fold(self.cases[0], |worst, &value| worst.join(value))
    }

    pub fn map<U: Lattice>(&self, change: impl Fn(T) -> U) -> Conditional<C, U> {
        Conditional::tabulate(self.conditions.clone(), |_, case| change(self.cases[case]))
    }

    /// Combines the two case by case.
    pub fn zip<U: Lattice, V: Lattice>(
        &self,
        other: &Conditional<C, U>,
        combine: impl Fn(T, U) -> V,
    ) -> Conditional<C, V> {
        let conditions = union(&self.conditions, &other.conditions);
        Conditional::tabulate(conditions, |all, case| combine(self.in_case(all, case), other.in_case(all, case)))
    }

    pub fn join(&self, other: &Self) -> Self {
        self.zip(other, T::join)
    }

    /// Restates the table in other conditions.
    pub fn substitute(&self, truth: impl FnMut(C) -> Truth<C>) -> Self {
        let truths: SmallVec<[_; 4]> = self.conditions.iter().copied().map(truth).collect();
        let renamed = truths.iter().filter_map(|truth| if let Truth::As(it) = *truth { Some(it) } else { None });
        let conditions = union(&[], &renamed.collect::<SmallVec<[C; 4]>>());
        Self::tabulate(conditions, |all, case| {
            let fits = |own: usize| {
                truths.iter().enumerate().all(|(bit, truth)| match *truth {
                    Truth::Is(value) => value == (own >> bit & 1 == 1),
                    Truth::As(condition) => is_true(all, case, condition) == (own >> bit & 1 == 1),
                    Truth::Unknown => true,
                })
            };
            let values = (0..self.cases.len()).filter(|&own| fits(own)).map(|own| self.cases[own]);
            values.reduce(T::join).expect("each condition has a value that fits")
        })
    }

    /// The value in a case of a table whose conditions, `all`, include these.
    fn in_case(&self, all: &[C], case: usize) -> T {
        self.get(|condition| is_true(all, case, condition))
    }

    fn tabulate(conditions: SmallVec<[C; 1]>, value: impl Fn(&[C], usize) -> T) -> Self {
        let cases = (0..1 << conditions.len()).map(|case| value(&conditions, case)).collect();
        let mut table = Self { conditions, cases };
        table.drop_idle_conditions();
        while table.conditions.len() > MAX_CONDITIONS {
            table.forget(table.conditions.len() - 1);
            table.drop_idle_conditions();
        }
        table
    }

    fn drop_idle_conditions(&mut self) {
        for bit in (0..self.conditions.len()).rev() {
            if (0..self.cases.len()).all(|case| self.cases[case] == self.cases[case ^ (1 << bit)]) {
                self.forget(bit);
            }
        }
    }

    fn forget(&mut self, bit: usize) {
        let when_false = (0..self.cases.len()).filter(|case| case >> bit & 1 == 0);
        self.cases = when_false.map(|case| self.cases[case].join(self.cases[case | (1 << bit)])).collect();
        self.conditions.remove(bit);
    }
}

impl<C: Copy + PartialEq> Conditional<C> {
    pub fn then(&self, next: &Self) -> Self {
        self.zip(next, Atomicity::then)
    }

    pub fn repeated(&self) -> Self {
        self.map(Atomicity::repeated)
    }

    /// Whether it is within `bound` in every case.
    pub fn is_within(&self, bound: &Self) -> bool {
        let all = union(&self.conditions, &bound.conditions);
        (0..1 << all.len()).all(|case| self.in_case(&all, case).is_within(bound.in_case(&all, case)))
    }

    /// As it is written in a declaration: `atomic`, or `conditional_atomicity (this ? mover : atomic)`.
    pub fn display(&self, name: &dyn Fn(C) -> String) -> String {
        let text = self.fold(&|it| it.keyword().to_owned(), &|it, then, otherwise| {
            format!("({} ? {then} : {otherwise})", name(it))
        });
        if self.conditions.is_empty() { text } else { format!("conditional_atomicity {text}") }
    }

    /// Turns the table into a tree of choices.
    pub fn fold<R>(&self, leaf: &dyn Fn(Atomicity) -> R, choice: &dyn Fn(C, R, R) -> R) -> R {
        let Some(&first) = self.conditions.first() else { return leaf(self.cases[0]) };
        let arm =
            |value| self.substitute(|it| if it == first { Truth::Is(value) } else { Truth::As(it) }).fold(leaf, choice);
        choice(first, arm(true), arm(false))
    }
}

fn is_true<C: PartialEq>(all: &[C], case: usize, condition: C) -> bool {
    all.iter().position(|it| *it == condition).is_some_and(|bit| case >> bit & 1 == 1)
}

fn union<C: Copy + PartialEq>(first: &[C], second: &[C]) -> SmallVec<[C; 1]> {
    let mut all = SmallVec::from_slice(first);
    for condition in second {
        if !all.contains(condition) {
            all.push(*condition);
        }
    }
    all
}
