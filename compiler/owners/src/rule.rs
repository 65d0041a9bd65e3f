//! Rules that a test can turn off, to see that the soundness run notices.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// An access to a field or an element needs its root lock.
    AccessNeedsLock,
    /// A call needs the locks that its callee requires.
    CallNeedsLocks,
    /// Nothing thread-local reaches another thread.
    ThreadLocalStays,
    /// Owners agree wherever a value flows.
    OwnersAgree,
    /// A unique reference is not copied.
    UniqueIsNotCopied,
    /// A read-only object is not written.
    ReadonlyIsNotWritten,
    /// A constructor's exemption ends when `this` escapes.
    ConstructionEnds,
}

impl Rule {
    pub const ALL: &[Self] = &[
        Self::AccessNeedsLock,
        Self::CallNeedsLocks,
        Self::ThreadLocalStays,
        Self::OwnersAgree,
        Self::UniqueIsNotCopied,
        Self::ReadonlyIsNotWritten,
        Self::ConstructionEnds,
    ];
}
