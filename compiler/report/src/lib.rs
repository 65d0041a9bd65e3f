//! Renders findings for people and for tools.
//!
//! Source text is never trusted: each format escapes it as its reader needs, so that a file's contents cannot steer a
//! terminal, a build log or a web page.

mod baseline;
mod escape;
mod explain;
mod files;
mod fingerprint;
mod github;
mod human;
mod json;
mod lines;
mod sarif;
mod summary;

use std::io::{self, Write};

use prfjc_diagnostics::{Assumption, Diagnostic, Severity};

pub use baseline::{Baseline, BaselineError};
pub use escape::printable;
pub use explain::{explanation, rule};
pub use files::Files;
pub use summary::{FieldSummary, Inferred, Summary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Source excerpts with labels.
    Human { colour: bool },
    /// One line a finding.
    Short,
    /// The short line, then related locations, notes and help, indented.
    Long,
    /// One JSON object a line.
    Json,
    /// A SARIF 2.1.0 log.
    Sarif,
    /// Workflow commands that GitHub Actions shows as annotations.
    Github,
}

/// What one run has to show.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub files: &'a Files<'a>,
    pub diagnostics: &'a [Diagnostic],
    /// Only those that are to be listed.
    pub assumptions: &'a [Assumption],
}

impl Report<'_> {
    /// Makes many small writes, so `out` should be buffered.
    pub fn write(self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Human { colour } => human::write(self, colour, out),
            Format::Short => lines::write(self, lines::write_headline, out),
            Format::Long => lines::write(self, lines::write_in_full, out),
            Format::Json => json::write(self, out),
            Format::Sarif => sarif::write(self, out),
            Format::Github => github::write(self, out),
        }
    }
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}
