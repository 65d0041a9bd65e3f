//! The names and texts that locations point into.

use std::cell::OnceCell;
use std::fmt;

use prfjc_diagnostics::{FileId, LineIndex, Location, Position};

use crate::printable;

/// The files of one run, in `FileId` order. Lines are indexed only for files that a finding mentions.
pub struct Files<'a> {
    files: Vec<File<'a>>,
}

struct File<'a> {
    name: &'a str,
    text: &'a str,
    lines: OnceCell<LineIndex<'a>>,
}

impl<'a> Files<'a> {
    pub fn new(names_and_texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let files = names_and_texts.into_iter().map(|(name, text)| File { name, text, lines: OnceCell::new() });
        Self { files: files.collect() }
    }

    pub(crate) fn name(&self, file: FileId) -> &'a str {
        self.files[file.0 as usize].name
    }

    pub(crate) fn lines(&self, file: FileId) -> &LineIndex<'a> {
        let file = &self.files[file.0 as usize];
        file.lines.get_or_init(|| LineIndex::new(file.text))
    }

    pub(crate) fn place(&self, location: Location) -> Place<'a> {
        let lines = self.lines(location.file);
        let start = lines.position(location.span.start);
        Place { file: self.name(location.file), start, end: lines.position(location.span.end).max(start) }
    }
}

/// A location in the terms of an editor. `end` is just past the last character.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub file: &'a str,
    pub start: Position,
    pub end: Position,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable(self.file), self.start.line, self.start.column)
    }
}
