//! Names for findings that survive edits elsewhere in the file.

use prfjc_diagnostics::{Diagnostic, Location};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::Files;

/// Hashes what a finding is about: its code, its symbol, its file's name and the text of its line. Line numbers,
/// folders, spacing and the wording of the message are left out, since they change while the fault stays.
pub(crate) struct Fingerprints<'a> {
    files: &'a Files<'a>,
    /// A generated line can be megabytes long and hold thousands of findings, which come one after another.
    last_line: Option<((u32, u32), u64)>,
    occurrences: FxHashMap<u64, u32>,
}

impl<'a> Fingerprints<'a> {
    pub fn new(files: &'a Files<'a>) -> Self {
        Self { files, last_line: None, occurrences: FxHashMap::default() }
    }

    pub fn of_diagnostic(&mut self, diagnostic: &Diagnostic) -> String {
        self.next(diagnostic.code.name(), diagnostic.symbol.as_deref(), diagnostic.location)
    }

    /// Findings that are alike in all this are numbered, in the order in which they are asked for.
    pub fn next(&mut self, code: &str, symbol: Option<&str>, location: Location) -> String {
        let (file, line) = (file_name(self.files, location), self.line_hash(location));
        let hash = xxh3_64(format!("{code}\0{}\0{file}\0{line}", symbol.unwrap_or_default()).as_bytes());
        let occurrence = self.occurrences.entry(hash).or_default();
        *occurrence += 1;
        format!("{hash:016x}:{occurrence}")
    }

    fn line_hash(&mut self, location: Location) -> u64 {
        let lines = self.files.lines(location.file);
        let key = (location.file.0, lines.line(location.span.start));
        let hash = match self.last_line {
            Some((last, hash)) if last == key => hash,
            _ => xxh3_64(lines.line_text(key.1).split_whitespace().collect::<String>().as_bytes()),
        };
        self.last_line = Some((key, hash));
        hash
    }
}

pub(crate) fn file_name<'a>(files: &Files<'a>, location: Location) -> &'a str {
    files.name(location.file).rsplit(['/', '\\']).next().unwrap_or_default()
}
