//! The words of contracts that are written like calls and names.

/// A lock level has the type `double`, since there is always one between two others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContractWord {
    /// `result`, in an `ensures` clause.
    Result,
    NoLocks,
    Unary(Builtin),
}

/// The functions of one argument that only predicates have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Old,
    Writable,
    Readable,
    Shared,
    Immutable,
    Packed,
    Level,
    Lockable,
}

impl Builtin {
    pub(crate) const ALL: [Self; 8] = [
        Self::Old,
        Self::Writable,
        Self::Readable,
        Self::Shared,
        Self::Immutable,
        Self::Packed,
        Self::Level,
        Self::Lockable,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Old => "old",
            Self::Writable => "writable",
            Self::Readable => "readable",
            Self::Shared => "shared",
            Self::Immutable => "immutable",
            Self::Packed => "packed",
            Self::Level => "level",
            Self::Lockable => "lockable",
        }
    }
}
