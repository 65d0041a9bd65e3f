//! An atomicity with the steps that are to blame for it.

use prfjc_ir::InstId;

use crate::{Atomicity, conditional::Lattice};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trace {
    pub atomicity: Atomicity,
    /// The first step that is not `const`.
    touches: Option<InstId>,
    /// The first step before which another thread can act: one that is no left mover.
    opens: Option<InstId>,
    /// The last step after which another thread can act: one that is no right mover.
    closes: Option<InstId>,
}

/// Why a trace exceeds a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blame {
    Step(InstId),
    /// Another thread can act between the two, which may be one instruction.
    Gap(InstId, InstId),
}

impl PartialEq for Trace {
    fn eq(&self, other: &Self) -> bool {
        self.atomicity == other.atomicity
    }
}

impl Lattice for Trace {
    fn join(self, other: Self) -> Self {
        match self.atomicity.join(other.atomicity) {
            atomicity if atomicity == self.atomicity => self,
            atomicity if atomicity == other.atomicity => other,
            atomicity => self.merge(other, atomicity),
        }
    }
}

impl Trace {
    pub const fn blameless(atomicity: Atomicity) -> Self {
        Self { atomicity, touches: None, opens: None, closes: None }
    }

    pub fn step(atomicity: Atomicity, inst: InstId) -> Self {
        let exceeds = |bound| (!atomicity.is_within(bound)).then_some(inst);
        Self {
            atomicity,
            touches: exceeds(Atomicity::Const),
            opens: exceeds(Atomicity::LeftMover),
            closes: exceeds(Atomicity::RightMover),
        }
    }

    /// The first gap is kept.
    pub fn then(self, next: Self) -> Self {
        match self.atomicity.then(next.atomicity) {
            Atomicity::Never => Self::blameless(Atomicity::Never),
            Atomicity::Compound if self.atomicity == Atomicity::Compound => self,
            Atomicity::Compound if next.atomicity == Atomicity::Compound => next,
            atomicity @ Atomicity::Compound => Self { atomicity, opens: next.opens, ..self },
            atomicity => self.merge(next, atomicity),
        }
    }

    fn merge(self, next: Self, atomicity: Atomicity) -> Self {
        let (touches, opens) = (self.touches.or(next.touches), self.opens.or(next.opens));
        Self { atomicity, touches, opens, closes: next.closes.or(self.closes) }
    }

    /// What a pure block that ends normally counts as: it might as well not have run.
    pub fn skipped(self) -> Self {
        if self.atomicity.is_within(Atomicity::Mover) {
            return self;
        }
        Self { touches: self.touches, ..Self::blameless(Atomicity::Mover) }
    }

    /// `None` if it is within `bound`.
    pub fn blame(self, bound: Atomicity) -> Option<Blame> {
        match bound {
            _ if self.atomicity.is_within(bound) => None,
            _ if self.atomicity == Atomicity::Compound => Some(Blame::Gap(self.closes?, self.opens?)),
            Atomicity::LeftMover => self.opens.map(Blame::Step),
            Atomicity::RightMover => self.closes.map(Blame::Step),
            _ => self.opens.or(self.closes).or(self.touches).map(Blame::Step),
        }
    }
}
