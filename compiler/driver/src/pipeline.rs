//! The stages of a run, in their order.

use prfjc_classpath::ClassPath;
use prfjc_diagnostics::{Code, Diagnostic, FileId, Span};
use prfjc_resolve::Program;
use prfjc_syntax::{Ast, Interner};
use rayon::prelude::*;

use crate::contain::attempt;
use crate::{Error, Options, Outcome, Progress, Source};

pub(crate) struct Pipeline<'a> {
    /// The caller's, and then the interfaces on the class path.
    pub sources: &'a [&'a Source],
    pub first_interface: FileId,
    pub options: &'a Options,
    pub progress: &'a dyn Progress,
    pub leaks_memory: bool,
}

impl Pipeline<'_> {
    pub fn run(&self, class_path: ClassPath) -> Result<Outcome, Error> {
        let interner = Interner::new();
        let (trees, diagnostics): (Vec<_>, Vec<_>) =
            self.each_file("parsing", |file, source| parse(file, source, &interner));
        let mut outcome = Outcome { diagnostics: diagnostics.concat(), ..Outcome::default() };
        let program = Program::new(trees, interner, class_path);
        self.analyse(&program, &mut outcome);
        if let Some(error) = program.load_error() {
            return Err(error.clone().into());
        }
        if self.leaks_memory {
            std::mem::forget(program);
        }
        Ok(outcome)
    }

    /// Runs a stage on all files in parallel, and collects its results in file order.
    pub fn each_file<T: Send, All: FromParallelIterator<T>>(
        &self,
        stage: &'static str,
        work: impl Fn(FileId, &Source) -> T + Sync,
    ) -> All {
        self.progress.begin(stage, self.sources.len());
        // Files differ too much in size to be dealt out in runs.
        let sources = self.sources.par_iter().enumerate().with_max_len(1);
        sources.map(|(index, source)| work(FileId(index as u32), source)).inspect(|_| self.progress.step()).collect()
    }
}

/// A file that cannot be parsed at all counts as empty.
fn parse(file: FileId, source: &Source, interner: &Interner) -> (Ast, Vec<Diagnostic>) {
    let start = Span::default().in_file(file);
    let parse_text = |text| {
        prfjc_syntax::parse(prfjc_syntax::Source { file, kind: source.kind(), stem: source.stem(), text }, interner)
    };
    let mut diagnostics = Vec::new();
    if source.is_too_large {
        diagnostics.push(Diagnostic::error(Code::Limit, start, prfjc_syntax::too_large()));
    } else if let Some(parsed) = attempt("parsing this file", start, &mut diagnostics, |_| parse_text(&source.text)) {
        return (parsed.ast, parsed.diagnostics);
    }
    (parse_text("").ast, diagnostics)
}
