//! What comes out of a run.

use prfjc_diagnostics::{Assumption, Diagnostic, FileId, Location, Severity};

use crate::Source;

#[derive(Debug, Default)]
pub struct Outcome {
    /// In source order, each once.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order, each once.
    pub assumptions: Vec<Assumption>,
    /// The top-level classes of the inputs.
    pub classes: usize,
    /// Those at the proved level in which no error stands.
    pub proved_classes: usize,
    /// The fields of the plain inputs, under [`crate::Options::infer`].
    pub fields: prfjc_diagnostics::FieldCounts,
    /// The annotations that [`crate::Options::annotate`] asks for.
    pub insertions: Vec<prfjc_infer::Insertion>,
    /// The text that [`crate::Options::dump`] asks for, in pieces.
    pub dump: Vec<String>,
    /// Fit for use only if the caller accepts the diagnostics.
    pub outputs: Vec<OutputFile>,
    /// The stubs that the run brought in by itself. Their `FileId`s follow those of the sources.
    pub library_files: Vec<Source>,
}

impl Outcome {
    /// The path and text of every file that a location can name, in `FileId` order.
    pub fn files<'a>(&'a self, sources: &'a [Source]) -> impl Iterator<Item = (&'a str, &'a str)> {
        sources.iter().chain(&self.library_files).map(|source| (source.path.as_str(), source.text.as_str()))
    }

    pub(crate) fn sort(&mut self) {
        self.diagnostics.sort_by(|a, b| (a.location, a.code, &a.message).cmp(&(b.location, b.code, &b.message)));
        self.diagnostics.dedup_by(|a, b| (a.location, a.code, &a.message) == (b.location, b.code, &b.message));
        self.assumptions.sort();
        self.assumptions.dedup();
    }

    /// The diagnostics must be sorted.
    pub(crate) fn has_error_in(&self, range: Location) -> bool {
        let start_of = |diagnostic: &Diagnostic| (diagnostic.location.file, diagnostic.location.span.start);
        let first = self.diagnostics.partition_point(|it| start_of(it) < (range.file, range.span.start));
        let mut inside = self.diagnostics[first..].iter().take_while(|it| start_of(it) < (range.file, range.span.end));
        inside.any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct OutputFile {
    /// Below the output folder, with forward slashes.
    pub path: String,
    pub contents: Contents,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Contents {
    /// This `.java` file, byte for byte.
    Copy(FileId),
    /// The Java that is left of this `.prfj` file.
    Erased(FileId, String),
    /// What is proved of one class, for runs that have only its class file. It is UTF-8, whatever the sources are.
    Interface(String),
    /// A class that erased code calls.
    Runtime(&'static str),
}
