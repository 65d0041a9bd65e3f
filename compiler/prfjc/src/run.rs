//! One run: read, compile, report, write.

use std::mem::{self, ManuallyDrop};
use std::path::Path;

use prfjc_diagnostics::{FieldCounts, Severity};
use prfjc_driver::{ClassPath, Compiler, Outcome};
use prfjc_report::{FieldSummary, Files, Report, Summary};
use rayon::prelude::*;

use crate::discover::discover;
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::policy::{BaselineUse, Findings};
use crate::settings::Settings;
use crate::streams::{self, Stream};
use crate::{output, progress};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Accepted,
    Rejected,
}

pub fn run(settings: &Settings) -> Result<Verdict> {
    if settings.list_inputs {
        return list_inputs(settings).map(|()| Verdict::Accepted);
    }
    let compiler = Compiler::new(settings.jobs)?.leaking_memory();
    compiler.install(|| {
        let read = || Inputs::read(discover(settings)?, settings.charset);
        let (inputs, class_path) = rayon::join(read, || ClassPath::open(&settings.class_path));
        let inputs = ManuallyDrop::new(inputs?);
        let class_path = class_path.map_err(prfjc_driver::Error::from)?;
        let outcome =
            progress::showing(|progress| compiler.compile(&inputs.sources, class_path, &settings.compiler, progress))?;
        conclude(settings, &inputs, &mut ManuallyDrop::new(outcome))
    })
}

fn conclude(settings: &Settings, inputs: &Inputs, outcome: &mut Outcome) -> Result<Verdict> {
    let (diagnostics, assumptions) = (mem::take(&mut outcome.diagnostics), mem::take(&mut outcome.assumptions));
    let files = Files::new(outcome.files(&inputs.sources));
    let mut findings = ManuallyDrop::new(settings.policy.apply(&files, diagnostics, assumptions)?);
    // Ranked warnings follow the others, the surest first.
    findings.diagnostics.sort_by_key(|diagnostic| diagnostic.confidence.map(std::cmp::Reverse));
    Stream::Output.write(|out| outcome.dump.iter().try_for_each(|text| out.write_all(text.as_bytes())))?;
    let assumptions = if settings.list_assumptions { &findings.assumptions[..] } else { &[] };
    let report = Report { files: &files, diagnostics: &findings.diagnostics, assumptions };
    settings.stream.write(|out| report.write(settings.format, out))?;

    let accepted = settings.policy.accepts(&findings);
    let folder = settings.output.as_deref().filter(|_| accepted);
    let written = folder.map(|folder| write_output(folder, inputs, outcome)).transpose()?;
    if !accepted && findings.count(Severity::Error) == 0 {
        streams::say("error: there are warnings, and they are denied");
    }
    if outcome.fields != FieldCounts::default() {
        streams::say(FieldSummary(outcome.fields));
    }
    streams::say(summary(&findings, outcome, written));
    Ok(if accepted { Verdict::Accepted } else { Verdict::Rejected })
}

fn write_output(folder: &Path, inputs: &Inputs, outcome: &Outcome) -> Result<usize> {
    let files: Vec<_> = outcome.outputs.par_iter().map(|output| inputs.encode(output)).collect();
    output::write(folder, &files, &inputs.canonical_paths().collect()).map(|()| files.len())
}

fn summary(findings: &Findings, outcome: &Outcome, written: Option<usize>) -> Summary {
    Summary {
        errors: findings.count(Severity::Error),
        warnings: findings.count(Severity::Warning),
        assumptions: findings.assumptions.len(),
        in_baseline: findings.in_baseline,
        classes: outcome.classes,
        proved_classes: outcome.proved_classes,
        written,
    }
}

/// Build tools ask for this to learn when a run can be skipped.
fn list_inputs(settings: &Settings) -> Result<()> {
    let found = discover(settings)?;
    let baseline = match &settings.policy.baseline {
        Some(BaselineUse::Read(path)) => Some(path),
        _ => None,
    };
    let mut paths = (settings.config_file.iter().chain(baseline))
        .chain(found.iter().map(|file| &file.path))
        .chain(&settings.class_path.class_path);
    Stream::Output.write(|out| paths.try_for_each(|path| writeln!(out, "{}", path.display())))
}
