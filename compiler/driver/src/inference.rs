//! Whole-program inference on plain code, as far as it concerns the inputs.

use prfjc_atomicity::Atomicities;
use prfjc_diagnostics::{Confidence, FileId};
use prfjc_flow::Flow;
use prfjc_infer::{Insertion, Races, Verdict};
use prfjc_locks::Locksets;
use prfjc_resolve::MethodId;

use crate::pipeline::Pipeline;
use crate::{Dump, FileKind, Outcome, Role, Source};

impl Pipeline<'_> {
    pub fn find_races(&self, locks: &Locksets<'_>, outcome: &mut Outcome) -> Races {
        let (program, mut races) = (locks.flow.program, Races::find(locks));
        let is_hidden = |confidence| self.is_hidden(confidence);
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
            outcome.insertions = races.annotations(locks, request, &|file| self.editable_text(file));
        }
        races
    }

    fn is_hidden(&self, confidence: Option<Confidence>) -> bool {
        confidence == Some(Confidence::Low) && !self.options.all_races
    }

    fn editable_text(&self, file: FileId) -> Option<&str> {
        let is_editable = |source: &&&Source| source.role == Role::Input && source.kind() == FileKind::Java;
        self.sources.get(file.0 as usize).filter(is_editable).map(|source| source.text.as_str())
    }

    /// One warning a field is enough.
    pub fn find_stale_checks(&self, atomicities: &Atomicities<'_>, races: &Races, outcome: &mut Outcome) {
        let has_race =
            |field| races.verdicts.get(&field) == Some(&Verdict::Racy) && !self.is_hidden(races.confidence(field));
        outcome.diagnostics.extend(atomicities.stale_checks(&has_race, self.options.all_races));
    }

    /// Atomicities follow from guards, so they are written once no guard is left to add.
    pub fn add_atomicities(&self, flow: &Flow<'_>, atomicities: &Atomicities<'_>, outcome: &mut Outcome) {
        let is_due = self.options.annotate_atomicity && outcome.insertions.is_empty();
        let Some(request) = self.options.annotate.as_ref().filter(|_| is_due) else { return };
        let units: Vec<_> =
            flow.code.units.keys().filter(|&it| self.editable_text(flow.code[it].file).is_some()).collect();
        let insertion = |(method, modifier): (MethodId, String)| {
            let symbol = Some(flow.program.method_name(method)).filter(|it| !request.excluded.contains(it))?;
            let declaration = flow.program[method].declaration?;
            let (ast, text) = (flow.program.ast(declaration.file), self.editable_text(declaration.file)?);
            let node = &ast[declaration.node];
            let start = ast[node.modifiers.annotations].last().map_or(node.span.start, |it| it.span.end);
            let offset = (text.len() - text[start as usize..].trim_start().len()) as u32;
            Some(Insertion {
                file: declaration.file,
                offset,
                text: format!("/*# {modifier} */ "),
                symbol: Some(symbol),
            })
        };
        outcome.insertions = atomicities.modifiers(&units).into_iter().filter_map(insertion).collect();
        outcome.insertions.sort();
    }
}
