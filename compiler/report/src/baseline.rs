//! Baselines: the findings that a project already knows, so that only new ones count.

use std::io;

use prfjc_diagnostics::Diagnostic;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::fingerprint::{Fingerprints, file_name};
use crate::{Files, json};

const VERSION: u64 = 1;

#[derive(Debug, thiserror::Error)]
pub enum BaselineError {
    #[error("it is not a prfjc baseline ({0})")]
    Malformed(#[from] serde_json::Error),
    #[error("it has format version {0}, and this prfjc reads version {VERSION}")]
    Version(u64),
}

#[derive(Debug, Deserialize)]
pub struct Baseline {
    findings: Vec<Entry>,
}

#[derive(Deserialize)]
struct Header {
    #[serde(rename = "prfjc-baseline")]
    version: u64,
}

/// Only the fingerprint is compared; the rest is for whoever reviews the file.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    file: String,
    symbol: Option<String>,
    code: String,
    fingerprint: String,
    message: String,
}

impl Baseline {
    pub fn of<'f, 'd>(files: &'f Files<'f>, diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> Self {
        let mut fingerprints = Fingerprints::new(files);
        let entry = |diagnostic: &Diagnostic| Entry {
            file: file_name(files, diagnostic.location).to_owned(),
            symbol: diagnostic.symbol.clone(),
            code: diagnostic.code.name().to_owned(),
            fingerprint: fingerprints.of_diagnostic(diagnostic),
            message: diagnostic.message.clone(),
        };
        let mut findings: Vec<_> = diagnostics.into_iter().map(entry).collect();
        findings.sort();
        Self { findings }
    }

    pub fn parse(text: &str) -> Result<Self, BaselineError> {
        match serde_json::from_str::<Header>(text)?.version {
            VERSION => Ok(serde_json::from_str(text)?),
            other => Err(BaselineError::Version(other)),
        }
    }

    /// Whether this is a baseline of any version, even one that a merge has damaged.
    pub fn is_one(text: &str) -> bool {
        text.contains("\"prfjc-baseline\"")
    }

    /// JSON with one finding a line, sorted, so that a change to it reads well as a diff.
    pub fn to_text(&self) -> io::Result<String> {
        let entries = self.findings.iter().map(|entry| Ok(format!("\n  {}", json::to_text(entry)?)));
        let entries = entries.collect::<io::Result<Vec<_>>>()?.join(",");
        Ok(format!("{{\"prfjc-baseline\": {VERSION}, \"findings\": [{entries}\n]}}\n"))
    }

    /// Tells whether each diagnostic that it is given is known. They must come in source order, each once.
    pub fn into_matcher<'a>(self, files: &'a Files<'a>) -> impl FnMut(&Diagnostic) -> bool + 'a {
        let known: FxHashSet<_> = self.findings.into_iter().map(|entry| entry.fingerprint).collect();
        let mut fingerprints = Fingerprints::new(files);
        move |diagnostic| known.contains(&fingerprints.of_diagnostic(diagnostic))
    }
}
