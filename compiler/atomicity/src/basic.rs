//! The basic atomicities: Lipton's movers, with `const` below them and "cannot end this way" at the bottom.

use prfjc_ghost::atomicity_keyword;
use prfjc_syntax::ast;

/// Ordered by [`Atomicity::is_within`]: the left and right movers lie side by side, and the rest form a chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Atomicity {
    /// No execution ends in the way that is described.
    #[default]
    Never,
    /// Neither reads nor changes mutable state.
    Const,
    /// Commutes both ways with the steps of other threads.
    Mover,
    /// Could as well have run before the step of another thread that precedes it, as a release could.
    LeftMover,
    /// Could as well run after the step of another thread that follows it, as an acquisition could.
    RightMover,
    /// Has the effect of one step.
    Atomic,
    Compound,
}

use Atomicity::{Atomic, Compound, Const, LeftMover, Mover, Never, RightMover};

impl Atomicity {
    pub const ALL: [Self; 7] = [Never, Const, Mover, LeftMover, RightMover, Atomic, Compound];

    fn height(self) -> u8 {
        match self {
            Never => 0,
            Const => 1,
            Mover => 2,
            LeftMover | RightMover => 3,
            Atomic => 4,
            Compound => 5,
        }
    }

    pub fn is_within(self, bound: Self) -> bool {
        self == bound || self.height() < bound.height()
    }

    /// Either may run.
    pub fn join(self, other: Self) -> Self {
        match (self.is_within(other), other.is_within(self)) {
            (true, _) => other,
            (_, true) => self,
            _ => Atomic,
        }
    }

    /// Sequential composition. Right movers, then one atomic step, then left movers reduce to one step.
    pub fn then(self, next: Self) -> Self {
        match (self, next) {
            (Never, _) | (_, Never) => Never,
            (LeftMover | Atomic, RightMover | Atomic) => Compound,
            _ => self.join(next),
        }
    }

    /// Iterative closure: any number of times, or not at all.
    pub fn repeated(self) -> Self {
        Const.join(self.then(self))
    }

    /// As it is written in a declaration. What never ends fits every declaration.
    pub fn written(self) -> ast::Atomicity {
        match self {
            Never | Const => ast::Atomicity::Const,
            Mover => ast::Atomicity::Mover,
            LeftMover => ast::Atomicity::LeftMover,
            RightMover => ast::Atomicity::RightMover,
            Atomic => ast::Atomicity::Atomic,
            Compound => ast::Atomicity::Cmpd,
        }
    }

    pub fn keyword(self) -> &'static str {
        atomicity_keyword(self.written())
    }
}

impl From<ast::Atomicity> for Atomicity {
    fn from(written: ast::Atomicity) -> Self {
        match written {
            ast::Atomicity::Const => Const,
            ast::Atomicity::Mover => Mover,
            ast::Atomicity::LeftMover => LeftMover,
            ast::Atomicity::RightMover => RightMover,
            ast::Atomicity::Atomic => Atomic,
            ast::Atomicity::Cmpd => Compound,
        }
    }
}
