//! A table by instruction that stores only where its value changes.

use prfjc_ir::InstId;

/// A value for each instruction of a unit, which seldom differs from that of the one before.
#[derive(Default)]
pub(crate) struct Steps<T> {
    first: T,
    changes: Vec<(InstId, T)>,
}

impl<T: PartialEq> Steps<T> {
    pub fn at(&self, inst: InstId) -> &T {
        let count = self.changes.partition_point(|&(start, _)| start <= inst);
        self.changes[..count].last().map_or(&self.first, |(_, value)| value)
    }

    /// From `inst` on, which is past all that were set before.
    pub fn set(&mut self, inst: InstId, value: T) {
        if *self.at(inst) != value {
            self.changes.push((inst, value));
        }
    }
}
