//! The stable diagnostic codes. Each has a page under `docs/codes/`.

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }
        }
    };
}

codes! {
    Syntax = "syntax",
    Unresolved = "unresolved",
    Limit = "limit",
    Internal = "internal",
    Unsupported = "unsupported",
    UnknownAnnotation = "unknown-annotation",
    InvalidOwner = "invalid-owner",
    OwnerMismatch = "owner-mismatch",
    OwnerBound = "owner-bound",
    UncheckedCast = "unchecked-cast",
    UnprotectedAccess = "unprotected-access",
    MissingLock = "missing-lock",
    NonFinalLock = "non-final-lock",
    OverrideMismatch = "override-mismatch",
    ThreadEscape = "thread-escape",
    UniqueCopy = "unique-copy",
    UseAfterMove = "use-after-move",
    BorrowEscape = "borrow-escape",
    ReadonlyWrite = "readonly-write",
    NotAtomic = "not-atomic",
    Impure = "impure",
    CheckThenAct = "check-then-act",
    Precondition = "precondition",
    Postcondition = "postcondition",
    Invariant = "invariant",
    Assertion = "assertion",
    ObjectState = "object-state",
    LockOrder = "lock-order",
    NullDereference = "null-dereference",
    IndexBounds = "index-bounds",
    BadCast = "bad-cast",
    Arithmetic = "arithmetic",
    Unproved = "unproved",
    InvalidGuard = "invalid-guard",
    LockLeak = "lock-leak",
    GuardEscape = "guard-escape",
    UnsafePublication = "unsafe-publication",
    Race = "race",
    Deadlock = "deadlock",
}

impl Code {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }
}
