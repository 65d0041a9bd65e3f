//! Turns byte offsets into the lines and columns that people and javac count.

use crate::Span;

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The lines of one text. A line ends in LF, CR or CR LF (JLS 3.4).
#[derive(Clone, Debug)]
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<u32>,
}

impl<'a> LineIndex<'a> {
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |at: usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let later_starts =
            memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| ends_line(at)).map(|at| at as u32 + 1);
        Self { text, starts: std::iter::once(0).chain(later_starts).collect() }
    }

    /// The line, counted from 1, on which `offset` stands.
    pub fn line(&self, offset: u32) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32
    }

    /// An offset inside a character or past the end counts as the nearest one before it.
    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.line(offset as u32);
        let start = self.starts[line as usize - 1] as usize;
        Position { line, column: self.text[start..offset].chars().count() as u32 + 1 }
    }

    /// The extent of a line, without its terminator.
    pub fn line_span(&self, line: u32) -> Span {
        let start = self.starts[line as usize - 1];
        let end = self.starts.get(line as usize).map_or(self.text.len(), |&next| next as usize);
        let content = self.text[start as usize..end].trim_end_matches(['\r', '\n']);
        Span::new(start, start + content.len() as u32)
    }

    pub fn line_text(&self, line: u32) -> &'a str {
        &self.text[self.line_span(line).range()]
    }

    pub fn line_count(&self) -> u32 {
        self.starts.len() as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let lines = LineIndex::new("a\nb\r\nc\rd\u{c}e");
        let texts: Vec<_> = (1..=lines.line_count()).map(|line| lines.line_text(line)).collect();
        assert_eq!(texts, ["a", "b", "c", "d\u{c}e"]);
    }

    #[test]
    fn columns_count_characters() {
        let lines = LineIndex::new("\né😀x");
        assert_eq!(lines.position(7), Position { line: 2, column: 3 });
        assert_eq!(lines.position(5), Position { line: 2, column: 2 });
        assert_eq!(lines.position(99), Position { line: 2, column: 4 });
    }
}
