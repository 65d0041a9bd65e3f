//! Decides which findings count: per-code severities, baselines and `--deny-warnings`.

use std::path::{Path, PathBuf};

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, Severity};
use prfjc_report::{Baseline, Files};
use rustc_hash::FxHashMap;

use crate::failure::{About, Failure, Result};
use crate::{encoding, output};

/// The severity that a project gives to a code, where `None` turns it off.
pub type Severities = FxHashMap<Code, Option<Severity>>;

pub struct Policy {
    pub severities: Severities,
    pub baseline: Option<BaselineUse>,
    pub deny_warnings: bool,
}

pub enum BaselineUse {
    Read(PathBuf),
    Write(PathBuf),
}

/// These codes mean that some code was not seen at all, so it can be neither trusted nor erased.
pub fn can_be_waived(code: Code) -> bool {
    !matches!(code, Code::Syntax | Code::Limit | Code::Internal)
}

#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    pub in_baseline: usize,
}

impl Findings {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }

    /// An error that no longer counts still breaks the proof, so it lives on as an assumption.
    fn waive(&mut self, diagnostic: &Diagnostic, by: &str) {
        if diagnostic.severity == Severity::Error {
            let message = format!("{by} waives `{}`: {}", diagnostic.code.name(), diagnostic.message);
            self.assumptions.push(Assumption {
                location: diagnostic.location,
                kind: AssumptionKind::Silenced,
                message,
            });
        }
    }
}

impl Policy {
    pub fn apply<'a>(
        &self,
        files: &'a Files<'a>,
        diagnostics: Vec<Diagnostic>,
        assumptions: Vec<Assumption>,
    ) -> Result<Findings> {
        let mut known = self.baseline(files, &diagnostics)?.map(|baseline| baseline.into_matcher(files));
        let mut findings = Findings { assumptions, ..Findings::default() };
        for diagnostic in diagnostics {
            let Some(severity) = self.severity(&diagnostic) else {
                findings.waive(&diagnostic, "prfjc.toml");
                continue;
            };
            if can_be_waived(diagnostic.code) && known.as_mut().is_some_and(|known| known(&diagnostic)) {
                findings.waive(&diagnostic, "the baseline");
                findings.in_baseline += 1;
                continue;
            }
            if severity == Severity::Warning {
                findings.waive(&diagnostic, "prfjc.toml");
            }
            findings.diagnostics.push(Diagnostic { severity, ..diagnostic });
        }
        findings.assumptions.sort();
        Ok(findings)
    }

    pub fn accepts(&self, findings: &Findings) -> bool {
        if self.deny_warnings { findings.diagnostics.is_empty() } else { findings.count(Severity::Error) == 0 }
    }

    fn severity(&self, diagnostic: &Diagnostic) -> Option<Severity> {
        self.severities.get(&diagnostic.code).copied().unwrap_or(Some(diagnostic.severity))
    }

    fn baseline<'a>(&self, files: &'a Files<'a>, diagnostics: &[Diagnostic]) -> Result<Option<Baseline>> {
        match &self.baseline {
            None => Ok(None),
            Some(BaselineUse::Read(path)) => read_baseline(path).map(Some),
            Some(BaselineUse::Write(path)) => {
                let listed =
                    |diagnostic: &&Diagnostic| can_be_waived(diagnostic.code) && self.severity(diagnostic).is_some();
                let baseline = Baseline::of(files, diagnostics.iter().filter(listed));
                write_baseline(path, &baseline).map(|()| Some(baseline))
            }
        }
    }
}

fn read_baseline(path: &Path) -> Result<Baseline> {
    Baseline::parse(&encoding::read_text(path)?).map_err(|reason| Failure::read(path, reason))
}

/// `--write-baseline src/A.java src/B.java` must not cost a source file.
fn write_baseline(path: &Path, baseline: &Baseline) -> Result<()> {
    if path.exists() {
        let text = encoding::read_text(path)?;
        if !text.is_empty() && !Baseline::is_one(&text) {
            return Err(Failure::write(path, "it exists and is not a prfjc baseline"));
        }
    }
    output::replace_file(path, baseline.to_text().writing(path)?.as_bytes())
}
