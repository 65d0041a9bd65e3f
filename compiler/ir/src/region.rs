//! Blocks and loops that are marked `atomic`, `pure`, `weak_pure` or `read`.

use prfjc_diagnostics::Span;

use crate::TermId;

/// Runs from an [`crate::Op::EnterRegion`] to the [`crate::Op::ExitRegion`] on each way out.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub kind: RegionKind,
    /// It is one round of a loop, with the test and the update, and is entered again for the next.
    pub is_round: bool,
    pub keyword: Span,
    /// A local whose scope lies within this is the region's own.
    pub extent: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    Atomic,
    Pure,
    WeakPure,
    Read(TermId),
}

/// How a region is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// For a round, also its loop's own `continue`.
    Normal,
    /// Also `yield`, and for a round, a false test.
    Break,
    Continue,
    Return,
    Throw,
}
