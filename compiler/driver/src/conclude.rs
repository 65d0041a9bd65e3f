//! Turns what the stages found into what a run reports.

use prfjc_diagnostics::{Code, FileId};
use prfjc_ghost::Ghosts;
use prfjc_resolve::{Nesting, Unresolved};
use prfjc_syntax::FileKind;

use crate::analysis::asks_for_proof;
use crate::pipeline::Pipeline;
use crate::silence::Silencer;
use crate::{Outcome, Role, unresolved};

impl Pipeline<'_> {
    /// `missing` are the unresolved names of plain code, in source order.
    pub fn conclude(&self, ghosts: &Ghosts<'_>, mut missing: Vec<Unresolved>, outcome: &mut Outcome) {
        outcome.diagnostics.extend(unresolved::duplicates(ghosts));
        // The inputs rely on what is inferred for the source path, so it must be known when that was cut short.
        let is_cut_short = |code| matches!(code, Code::Limit | Code::Internal);
        outcome.diagnostics.retain(|it| self.is_reported(it.location.file) || is_cut_short(it.code));
        outcome.assumptions.retain(|assumption| self.is_reported(assumption.location.file));

        let mut silencer = Silencer::new(ghosts, self.sources);
        silencer.apply(outcome);
        missing.retain(|name| silencer.find(Code::Unresolved, name.location).is_none());
        outcome.diagnostics.extend(unresolved::summary(ghosts.program(), &missing));

        outcome.sort();
        self.count_classes(ghosts, outcome);
    }

    /// A faulty stub misleads the checks of the inputs, wherever it was found.
    pub fn is_reported(&self, file: FileId) -> bool {
        let source = &self.sources[file.0 as usize];
        source.role == Role::Input || source.kind() == FileKind::Stub
    }

    fn count_classes(&self, ghosts: &Ghosts<'_>, outcome: &mut Outcome) {
        let program = ghosts.program();
        for class in program.source_classes().filter(|&class| program[class].nesting == Nesting::TopLevel) {
            let Some(at) = program[class].declaration.filter(|at| self.is_reported(at.file)) else { continue };
            let whole = program.ast(at.file)[at.node].span.in_file(at.file);
            outcome.classes += 1;
            outcome.proved_classes += usize::from(asks_for_proof(ghosts, class) && !outcome.has_error_in(whole));
        }
    }
}
