//! Applies the edits, and closes the gaps that cuts leave, as someone would who erased by hand.

use crate::edits::Edits;

const BLANKS: [char; 2] = [' ', '\t'];
const LINE_BREAKS: [char; 2] = ['\n', '\r'];

pub(crate) fn render(edits: &Edits<'_>) -> String {
    let mut writer = Writer { out: String::with_capacity(edits.text.len()), gap: None };
    let mut copied = 0;
    for (span, edit) in edits.iter() {
        let token = &edits.text[span.range()];
        writer.push(&edits.text[copied..span.start as usize]);
        writer.push(&edit.before);
        match edit.replacement.as_deref() {
            Some("") => writer.cut(token),
            replacement => writer.push(replacement.unwrap_or(token)),
        }
        writer.push(&edit.after);
        copied = span.end as usize;
    }
    writer.push(&edits.text[copied..]);
    writer.out
}

struct Writer {
    out: String,
    /// Set after a cut: the blanks that have followed it.
    gap: Option<String>,
}

impl Writer {
    fn cut(&mut self, token: &str) {
        // A text block holds line breaks of its own.
        for line in token.split_inclusive('\n').flat_map(|line| line.split_inclusive('\r')) {
            let content = line.trim_end_matches(LINE_BREAKS);
            if !content.is_empty() {
                self.gap = Some(String::new());
            }
            self.push(&line[content.len()..]);
        }
    }

    fn push(&mut self, text: &str) {
        let Some(mut blanks) = self.gap.take() else { return self.out.push_str(text) };
        let rest = text.trim_start_matches(BLANKS);
        blanks.push_str(&text[..text.len() - rest.len()]);
        match rest.chars().next() {
            Some(next) => self.close_gap(&blanks, next),
            None => self.gap = Some(blanks),
        }
        self.out.push_str(rest);
    }

    fn close_gap(&mut self, blanks: &str, next: char) {
        let code = self.out.trim_end_matches(BLANKS);
        let starts_line = code.is_empty() || code.ends_with(LINE_BREAKS);
        if LINE_BREAKS.contains(&next) || (matches!(next, ';' | ',' | ')' | '>') && !starts_line) {
            self.out.truncate(code.len());
        } else if !starts_line && !self.out.ends_with([' ', '\t', '<', '(']) {
            self.out.push_str(blanks);
        }
        if self.out.chars().next_back().is_some_and(|previous| would_join(previous, next)) {
            self.out.push(' ');
        }
    }
}

/// Whether two words, or two line breaks, would become one.
fn would_join(previous: char, next: char) -> bool {
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '\\') || !c.is_ascii();
    (is_in_word(previous) && is_in_word(next)) || (previous, next) == ('\r', '\n')
}
