//! The line that ends a run.

use std::fmt;

use prfjc_diagnostics::FieldCounts;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub errors: usize,
    pub warnings: usize,
    pub assumptions: usize,
    /// Findings that were left out because the baseline lists them.
    pub in_baseline: usize,
    /// Top-level classes, at any level.
    pub classes: usize,
    /// Those at the proved level in which no error stands.
    pub proved_classes: usize,
    /// How many files the output folder received, if there is one.
    pub written: Option<usize>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}, ", Count(self.errors, "error"), Count(self.warnings, "warning"))?;
        write!(f, "{}", Count(self.assumptions, "assumption"))?;
        if self.in_baseline > 0 {
            write!(f, ", {} in the baseline", Count(self.in_baseline, "finding"))?;
        }
        write!(f, "; proved {} of {}", self.proved_classes, Count(self.classes, "class"))?;
        self.written.map_or(Ok(()), |files| write!(f, "; wrote {}", Count(files, "file")))
    }
}

/// The line that ends `prfjc infer`.
pub struct Inferred {
    pub is_written: bool,
    /// The fields and methods that get an annotation.
    pub members: usize,
    pub files: usize,
}

impl fmt::Display for Inferred {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.is_written { "wrote" } else { "inferred" };
        write!(f, "{verb} {} in {}", Count(self.members, "annotation"), Count(self.files, "file"))
    }
}

/// The line before the summary, if inference has seen any field.
pub struct FieldSummary(pub FieldCounts);

impl fmt::Display for FieldSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let FieldCounts { guarded, thread_local, read_shared, racy, undecided, hidden } = self.0;
        write!(f, "fields: {guarded} guarded, {thread_local} thread-local, {read_shared} read-shared, {racy} racy")?;
        if hidden > 0 {
            write!(f, " ({hidden} on weak evidence, shown by --all)")?;
        }
        write!(f, ", {undecided} undecided")
    }
}

struct Count(usize, &'static str);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ending = match self {
            Self(1, _) => "",
            Self(_, noun) if noun.ends_with('s') => "es",
            _ => "s",
        };
        write!(f, "{} {}{ending}", self.0, self.1)
    }
}
