//! prfjc's verdicts on a batch of programs, and the Java that it makes of them.

use std::num::NonZeroUsize;

use prfjc_diagnostics::{Code, Diagnostic, LineIndex, Severity};
use prfjc_driver::{ClassPath, ClassPathOptions, Compiler, Contents, Options, Role, Source};

use crate::{Batch, Error, Program};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// With no assumption, so the promise holds in full.
    Accepted,
    /// Accepted under an assumption, of which this is the first.
    Assumed(String),
    /// With the first error.
    Rejected(String),
    /// prfjc failed, or took a generated program for invalid Java.
    Fault(String),
}

/// Checks the programs together, on one thread. Rejected ones are erased too.
pub fn check(programs: &[Program], options: &Options) -> Result<(Vec<Verdict>, Batch), Error> {
    let source = |program: &Program| Source {
        path: program.path.clone(),
        path_below_root: program.path.clone(),
        text: program.text.clone(),
        role: Role::Input,
        is_too_large: false,
    };
    let sources: Vec<Source> = programs.iter().map(source).collect();
    let class_path = ClassPath::open(&ClassPathOptions::default()).map_err(prfjc_driver::Error::from)?;
    let options = Options { erase: true, ..options.clone() };
    let outcome = Compiler::new(Some(NonZeroUsize::MIN))?.compile(&sources, class_path, &options, &())?;

    let mut verdicts = vec![Verdict::Accepted; programs.len()];
    for assumption in outcome.assumptions.iter().rev() {
        if let Some(verdict) = verdicts.get_mut(assumption.location.file.0 as usize) {
            *verdict = Verdict::Assumed(assumption.message.clone());
        }
    }
    for error in outcome.diagnostics.iter().rev().filter(|diagnostic| diagnostic.severity == Severity::Error) {
        let index = error.location.file.0 as usize;
        let verdict = verdicts.get_mut(index).ok_or_else(|| Error::Library(error.message.clone()))?;
        if !matches!(verdict, Verdict::Fault(_)) {
            *verdict = verdict_of(error, &programs[index]);
        }
    }

    let main_classes = programs.iter().map(|program| program.main_class.clone()).collect();
    let files = outcome.outputs.into_iter().filter_map(|file| match file.contents {
        Contents::Copy(source) => Some((file.path, sources[source.0 as usize].text.clone())),
        Contents::Erased(_, text) => Some((file.path, text)),
        Contents::Runtime(text) => Some((file.path, text.into())),
        Contents::Interface(_) => None,
    });
    Ok((verdicts, Batch { main_classes, files: files.collect(), ..Batch::default() }))
}

fn verdict_of(error: &Diagnostic, program: &Program) -> Verdict {
    let line = LineIndex::new(&program.text).line(error.location.span.start);
    let text = format!("{} at line {line}: {}", error.code.name(), error.message);
    match error.code {
        Code::Syntax | Code::Unresolved | Code::Limit | Code::Internal => Verdict::Fault(text),
        _ => Verdict::Rejected(text),
    }
}
