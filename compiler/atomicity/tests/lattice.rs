//! Holds the lattice to the theorems of the atomicity and purity papers.

use prfjc_atomicity::{Atomicity, Atomicity::*, Conditional, MAX_CONDITIONS, Truth};
use proptest::prelude::*;

type Table = Conditional<u8>;

/// An atomicity as the papers write it, which says what a table has to mean.
#[derive(Clone, Debug)]
enum Tree {
    Basic(Atomicity),
    If(u8, Box<Tree>, Box<Tree>),
}

impl Tree {
    /// A lockset has one bit for each lock.
    fn meaning(&self, lockset: u32) -> Atomicity {
        match self {
            Self::Basic(basic) => *basic,
            Self::If(lock, held, free) => if holds(lockset, *lock) { held } else { free }.meaning(lockset),
        }
    }

    fn table(&self) -> Table {
        match self {
            Self::Basic(basic) => (*basic).into(),
            Self::If(lock, held, free) => Table::choice(*lock, &held.table(), &free.table()),
        }
    }
}

const LOCKS: u8 = 4;
const LOCKSETS: std::ops::Range<u32> = 0..1 << LOCKS;

fn holds(lockset: u32, lock: u8) -> bool {
    lockset >> lock & 1 == 1
}

fn meaning(table: &Table, lockset: u32) -> Atomicity {
    table.get(|lock| holds(lockset, lock))
}

fn trees(locks: u8, basics: &'static [Atomicity]) -> impl Strategy<Value = Tree> {
    prop::sample::select(basics).prop_map(Tree::Basic).prop_recursive(5, 32, 2, move |inner| {
        (0..locks, inner.clone(), inner).prop_map(|(lock, held, free)| Tree::If(lock, held.into(), free.into()))
    })
}

fn tree() -> impl Strategy<Value = Tree> {
    trees(LOCKS, &Atomicity::ALL)
}

fn table() -> impl Strategy<Value = Table> {
    tree().prop_map(|tree| tree.table())
}

/// The lattice of the atomicity paper, which has no one-sided movers.
fn two_sided() -> impl Strategy<Value = Table> {
    trees(LOCKS, &[Const, Mover, Atomic, Compound]).prop_map(|tree| tree.table())
}

#[test]
fn composition_and_closure_are_those_of_the_purity_paper() {
    let order = [Mover, LeftMover, RightMover, Atomic, Compound];
    let expected = [
        [Mover, LeftMover, RightMover, Atomic, Compound],
        [LeftMover, LeftMover, Compound, Compound, Compound],
        [RightMover, Atomic, RightMover, Atomic, Compound],
        [Atomic, Atomic, Compound, Compound, Compound],
        [Compound; 5],
    ];
    assert_eq!(order.map(|first| order.map(|second| first.then(second))), expected);
    assert_eq!(order.map(Atomicity::repeated), [Mover, LeftMover, RightMover, Compound, Compound]);
    assert_eq!([Never, Const].map(Atomicity::repeated), [Const, Const]);
}

/// The atomicity paper's last law does not carry over: a loop that may release or acquire can do one after the other.
#[test]
fn closure_does_not_distribute_over_the_join_of_a_left_and_a_right_mover() {
    assert_eq!(LeftMover.join(RightMover).repeated(), Compound);
    assert_eq!(LeftMover.repeated().join(RightMover.repeated()), Atomic);
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn operations_are_pointwise(a in tree(), b in tree()) {
        let (first, second) = (a.table(), b.table());
        for lockset in LOCKSETS {
            let (a, b) = (a.meaning(lockset), b.meaning(lockset));
            prop_assert_eq!(meaning(&first, lockset), a);
            prop_assert_eq!(meaning(&first.repeated(), lockset), a.repeated());
            prop_assert_eq!(meaning(&first.then(&second), lockset), a.then(b));
            prop_assert_eq!(meaning(&first.join(&second), lockset), a.join(b));
        }
    }

    #[test]
    fn order_and_equality_are_pointwise(a in tree(), b in tree()) {
        let meanings = || LOCKSETS.map(|lockset| (a.meaning(lockset), b.meaning(lockset)));
        prop_assert_eq!(a.table().is_within(&b.table()), meanings().all(|(a, b)| a.is_within(b)));
        prop_assert_eq!(a.table() == b.table(), meanings().all(|(a, b)| a == b));
    }

    #[test]
    fn a_table_names_only_the_locks_that_matter(a in tree()) {
        for lock in 0..LOCKS {
            let matters = LOCKSETS.into_iter().any(|lockset| a.meaning(lockset) != a.meaning(lockset ^ (1 << lock)));
            prop_assert_eq!(a.table().conditions().contains(&lock), matters);
        }
    }

    #[test]
    fn join_is_the_least_upper_bound(a in table(), b in table(), c in table()) {
        let (joined, bound) = (a.join(&b), c.join(&a));
        prop_assert!(a.is_within(&joined) && b.is_within(&joined));
        prop_assert_eq!(joined.is_within(&bound), b.is_within(&bound));
    }

    #[test]
    fn closure_grows_is_idempotent_and_is_the_least_fixpoint(a in table()) {
        let (closure, skip) = (a.repeated(), Table::from(Const));
        prop_assert!(a.is_within(&closure));
        prop_assert_eq!(&closure.repeated(), &closure);
        prop_assert_eq!((0..4).fold(Table::from(Never), |rounds, _| skip.join(&rounds.then(&a))), closure);
    }

    #[test]
    fn composition_is_associative_and_monotone_with_const_as_identity(a in table(), b in table(), c in table()) {
        let skip = Table::from(Const);
        prop_assert_eq!(a.then(&b).then(&c), a.then(&b.then(&c)));
        prop_assert!(skip.then(&a) == a && a.then(&skip) == a);
        prop_assert!(a.then(&b).is_within(&a.join(&c).then(&b.join(&c))));
        prop_assert!(a.is_within(&a.then(&b.join(&skip))));
    }

    #[test]
    fn composition_distributes_over_join(a in table(), b in table(), c in table()) {
        prop_assert_eq!(a.then(&b.join(&c)), a.then(&b).join(&a.then(&c)));
        prop_assert_eq!(a.join(&b).then(&c), a.then(&c).join(&b.then(&c)));
    }

    #[test]
    fn closure_distributes_over_join_of_two_sided_movers(a in two_sided(), b in two_sided()) {
        prop_assert_eq!(a.join(&b).repeated(), a.repeated().join(&b.repeated()));
    }

    #[test]
    fn substitution_takes_renames_and_forgets_locks(a in tree()) {
        let truths = [Truth::Is(true), Truth::As(2), Truth::As(2), Truth::Unknown];
        let table = a.table().substitute(|lock| truths[usize::from(lock)]);
        for (lockset, own) in [(0b0000, 0b0001), (0b0100, 0b0111)] {
            prop_assert_eq!(meaning(&table, lockset), a.meaning(own).join(a.meaning(own | 0b1000)));
        }
    }

    #[test]
    fn too_many_locks_make_a_table_coarser_but_never_wrong(parts in prop::collection::vec(trees(10, &Atomicity::ALL), 6)) {
        let joined = parts.iter().fold(Table::from(Never), |joined, part| joined.join(&part.table()));
        prop_assert!(joined.conditions().len() <= MAX_CONDITIONS);
        for lockset in (0..1 << 10).step_by(7) {
            prop_assert!(parts.iter().all(|part| part.meaning(lockset).is_within(meaning(&joined, lockset))));
        }
    }
}
