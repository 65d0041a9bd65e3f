//! Drops the findings that the source silences. A silenced error leaves a gap in the proof, so it is an assumption.

use prfjc_diagnostics::{Assumption, AssumptionKind, LineIndex, Severity};
use prfjc_ghost::Ghosts;
use rustc_hash::FxHashMap;

use crate::{Outcome, Source};

pub(crate) fn silence(ghosts: &Ghosts<'_>, sources: &[Source], outcome: &mut Outcome) {
    let mut lines = FxHashMap::default();
    outcome.diagnostics.retain(|diagnostic| {
        let file = diagnostic.location.file;
        let silences = ghosts.silences(file);
        if silences.is_empty() {
            return true;
        }
        let lines = lines.entry(file).or_insert_with(|| LineIndex::new(&sources[file.0 as usize].text));
        let Some(silence) = silences.find(diagnostic.code, diagnostic.location.span.start, lines) else { return true };
        if diagnostic.severity == Severity::Error {
            let (location, message) = (silence.location, silence.message.clone());
            outcome.assumptions.push(Assumption { location, kind: AssumptionKind::Silenced, message });
        }
        false
    });
}
