//! The stages that need names: resolving, lowering and the checks.

use prfjc_diagnostics::{Diagnostic, FileId, Span};
use prfjc_ghost::{Ghosts, Level};
use prfjc_resolve::{Nesting, Program};
use prfjc_syntax::FileKind;

use crate::contain::attempt;
use crate::pipeline::Pipeline;
use crate::silence::silence;
use crate::{Outcome, Role, Source};

impl Pipeline<'_> {
    pub fn analyse(&self, program: &Program, outcome: &mut Outcome) {
        let ghosts = Ghosts::new(program, self.options.strict);
        let faults: Vec<_> = self.each_file("resolving", |file, source| resolve(&ghosts, file, source));
        outcome.diagnostics.extend(faults.into_iter().flatten());

        outcome.diagnostics.retain(|diagnostic| self.is_reported(diagnostic.location.file));
        outcome.assumptions.retain(|assumption| self.is_reported(assumption.location.file));
        silence(&ghosts, self.sources, outcome);
        outcome.sort();
        self.count_classes(&ghosts, outcome);
    }

    /// A faulty stub misleads the checks of the inputs, wherever it was found.
    fn is_reported(&self, file: FileId) -> bool {
        let source = &self.sources[file.0 as usize];
        source.role == Role::Input || source.kind() == FileKind::Stub
    }

    fn count_classes(&self, ghosts: &Ghosts<'_>, outcome: &mut Outcome) {
        let program = ghosts.program();
        for class in program.source_classes().filter(|&class| program[class].nesting == Nesting::TopLevel) {
            let Some(at) = program[class].declaration.filter(|at| self.is_reported(at.file)) else { continue };
            let whole = program.ast(at.file)[at.node].span.in_file(at.file);
            outcome.classes += 1;
            outcome.proved_classes +=
                usize::from(ghosts.class(class).level == Level::Proved && !outcome.has_error_in(whole));
        }
    }
}

fn resolve(ghosts: &Ghosts<'_>, file: FileId, source: &Source) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    attempt("resolving this file", Span::default().in_file(file), &mut diagnostics, |diagnostics| {
        if source.kind() == FileKind::Stub {
            return diagnostics.extend(ghosts.check_stub(file));
        }
        let bodies = ghosts.program().attribute(file);
        diagnostics.extend(ghosts.enter_file(&bodies));
    });
    diagnostics
}
