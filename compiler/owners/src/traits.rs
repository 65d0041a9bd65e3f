//! What is seen of the objects that have some owner, which decides the owner if nothing else does.

use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits(u8);

impl Traits {
    pub const NONE: Self = Self(0);
    /// One of them may be made with state of its own, unlike a lambda or `null`.
    pub const ALLOCATED: Self = Self(1);
    pub const LOCKED: Self = Self(1 << 1);
    /// One of them reaches another thread.
    pub const SHARED: Self = Self(1 << 2);
    /// One of them stands in the type of a variable, so it can be used again.
    pub const NAMED: Self = Self(1 << 3);
    pub const UNMODIFIABLE: Self = Self(1 << 4);

    /// They cannot all go to one thread.
    pub const HANDED_TWICE: Self = Self(1 << 5);

    pub fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    /// Those that a caller has to know of.
    pub fn for_callers(self) -> Self {
        Self(self.0 & (Self::ALLOCATED | Self::SHARED | Self::UNMODIFIABLE).0)
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
