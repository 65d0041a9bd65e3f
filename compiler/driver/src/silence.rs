//! Drops the findings that the source silences. A silenced error leaves a gap in the proof, so it is an assumption.

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, FileId, LineIndex, Location, Severity};
use prfjc_ghost::{Ghosts, Silence};
use rustc_hash::FxHashMap;

use crate::{Outcome, Source};

pub(crate) struct Silencer<'a> {
    ghosts: &'a Ghosts<'a>,
    sources: &'a [&'a Source],
    lines: FxHashMap<FileId, LineIndex<'a>>,
}

impl<'a> Silencer<'a> {
    pub fn new(ghosts: &'a Ghosts<'a>, sources: &'a [&'a Source]) -> Self {
        Self { ghosts, sources, lines: FxHashMap::default() }
    }

    pub fn find(&mut self, code: Code, Location { file, span }: Location) -> Option<&'a Silence> {
        let silences = Some(self.ghosts.silences(file)).filter(|silences| !silences.is_empty())?;
        let lines = self.lines.entry(file).or_insert_with(|| LineIndex::new(&self.sources[file.0 as usize].text));
        silences.find(code, span.start, lines)
    }

    pub fn apply(&mut self, outcome: &mut Outcome) {
        outcome.diagnostics.retain(|diagnostic| {
            let Some(silence) = self.find(diagnostic.code, diagnostic.location) else { return true };
            if diagnostic.severity == Severity::Error {
                let (location, message) = (silence.location, silence.message.clone());
                outcome.assumptions.push(Assumption { location, kind: AssumptionKind::Silenced, message });
            }
            false
        });
    }
}
