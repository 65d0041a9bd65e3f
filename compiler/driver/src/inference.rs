//! Whole-program inference on plain code, as far as it concerns the inputs.

use prfjc_diagnostics::{Confidence, FileId};
use prfjc_infer::{Races, Verdict};
use prfjc_locks::Locksets;

use crate::pipeline::Pipeline;
use crate::{Dump, FileKind, Outcome, Role, Source};

impl Pipeline<'_> {
    pub fn find_races(&self, locks: &Locksets<'_>, outcome: &mut Outcome) -> Races {
        let (program, mut races) = (locks.flow.program, Races::find(locks));
        let is_hidden = |confidence| confidence == Some(Confidence::Low) && !self.options.all_races;
        outcome.diagnostics.extend(races.warnings.drain(..).filter(|it| !is_hidden(it.confidence)));
        let is_input = |field| program.field_location(field).is_some_and(|it| self.is_reported(it.file));
        let counts = &mut outcome.fields;
        for (&field, verdict) in races.verdicts.iter().filter(|&(&field, _)| is_input(field)) {
            if self.options.dump == Some(Dump::Fields) {
                outcome.dump.push(format!("{}\t{}\n", program.field_name(field), verdict.name()));
            }
            counts.hidden += usize::from(is_hidden(races.confidence(field)));
            *match verdict {
                Verdict::Guarded => &mut counts.guarded,
                Verdict::ThreadLocal => &mut counts.thread_local,
                Verdict::ReadShared => &mut counts.read_shared,
                Verdict::Racy => &mut counts.racy,
                Verdict::Undecided => &mut counts.undecided,
            } += 1;
        }
        if let Some(request) = &self.options.annotate {
            let is_editable = |source: &&&Source| source.role == Role::Input && source.kind() == FileKind::Java;
            let text_of =
                |file: FileId| self.sources.get(file.0 as usize).filter(is_editable).map(|it| it.text.as_str());
            outcome.insertions = races.annotations(locks, request, &text_of);
        }
        races
    }
}
