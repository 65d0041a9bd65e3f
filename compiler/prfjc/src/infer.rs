//! `prfjc infer`: shows the inferred annotations as a diff, or writes them into the sources.

use prfjc_diagnostics::{Code, FileId};
use prfjc_driver::{ClassPath, Compiler, Style};
use prfjc_report::{Files, Inferred, Report};
use similar::TextDiff;

use crate::discover::discover;
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::run::Verdict;
use crate::settings::Settings;
use crate::streams::{self, Stream};
use crate::{output, progress};

pub fn run(settings: &Settings, style: Style, write: bool) -> Result<Verdict> {
    let compiler = Compiler::new(settings.jobs)?;
    let inputs = compiler.install(|| Inputs::read(discover(settings)?, settings.charset))?;
    let class_path = || Ok(ClassPath::open(&settings.class_path)?);
    let mut annotated = progress::showing(|progress| {
        compiler.annotate(&inputs.sources, &class_path, &settings.compiler, style, progress)
    })?;

    // Code that was not seen could contradict any annotation.
    let mut diagnostics = std::mem::take(&mut annotated.outcome.diagnostics);
    diagnostics.retain(|it| matches!(it.code, Code::Syntax | Code::Limit | Code::Internal));
    if !diagnostics.is_empty() {
        let files = Files::new(annotated.outcome.files(&inputs.sources));
        settings.stream.write(|out| {
            Report { files: &files, diagnostics: &diagnostics, assumptions: &[] }.write(settings.format, out)
        })?;
        streams::say("error: nothing is inferred while part of the code cannot be read");
        return Ok(Verdict::Rejected);
    }
    if write {
        let changes: Vec<_> =
            annotated.texts.iter().map(|(file, text)| inputs.rewrite(*file, text)).collect::<Result<_>>()?;
        output::rewrite_all(&changes)?;
    } else {
        Stream::Output
            .write(|out| annotated.texts.iter().try_for_each(|(file, text)| diff(&inputs, *file, text, out)))?;
    }
    streams::say(Inferred { is_written: write, members: annotated.members, files: annotated.texts.len() });
    Ok(Verdict::Accepted)
}

/// As `patch -p0` reads it.
fn diff(inputs: &Inputs, file: FileId, text: &str, out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let source = &inputs.sources[file.0 as usize];
    TextDiff::from_lines(source.text.as_str(), text).unified_diff().header(&source.path, &source.path).to_writer(out)
}
