//! What a stage reports: faults, and what it took on trust.

use crate::{Code, Location};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// How sure an inferred warning is to be a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Confidence {
    /// Shown only on request.
    Low,
    Medium,
    High,
}

impl Confidence {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::Medium => "medium",
            Self::High => "high",
        }
    }
}

/// What inference found out about the fields of plain code. Each field counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FieldCounts {
    pub guarded: usize,
    pub thread_local: usize,
    pub read_shared: usize,
    pub racy: usize,
    pub undecided: usize,
    /// The racy fields whose warnings are left out for their low confidence.
    pub hidden: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub location: Location,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub location: Location,
    /// One line that stands on its own.
    pub message: String,
    /// Shown under the source text at `location`.
    pub label: Option<String>,
    /// The field for an access, else the enclosing method: `bank.Account.withdraw`.
    pub symbol: Option<String>,
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Only for a warning that is ranked.
    pub confidence: Option<Confidence>,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: Code, location: Location, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            code,
            severity,
            location,
            message,
            label: None,
            symbol: None,
            related: vec![],
            notes: vec![],
            help: None,
            confidence: None,
        }
    }

    pub fn error(code: Code, location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, location, message)
    }

    pub fn warning(code: Code, location: Location, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, location, message)
    }

    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub fn with_symbol(mut self, symbol: impl Into<String>) -> Self {
        self.symbol = Some(symbol.into());
        self
    }

    pub fn with_related(mut self, location: Location, message: impl Into<String>) -> Self {
        self.related.push(Label { location, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

/// A place where the promise of race freedom rests on something that was not proved.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    pub location: Location,
    pub kind: AssumptionKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum AssumptionKind {
    /// `no_warn`, `@SuppressWarnings`, or an overlay's stated reason.
    Silenced,
    Holds,
    UncheckedCast,
    BenignRace,
    /// Proved code uses code that has neither proof nor stub.
    CallToUnproved,
    /// Code with no proof uses proved code.
    CallFromUnproved,
    /// A verified class computes as if `int` and `long` did not overflow.
    UnboundedIntegers,
}

impl AssumptionKind {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Silenced => "silenced",
            Self::Holds => "holds",
            Self::UncheckedCast => "unchecked-cast",
            Self::BenignRace => "benign-race",
            Self::CallToUnproved => "call-to-unproved",
            Self::CallFromUnproved => "call-from-unproved",
            Self::UnboundedIntegers => "unbounded-integers",
        }
    }
}
