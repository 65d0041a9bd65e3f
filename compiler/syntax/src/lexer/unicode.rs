//! Unicode escapes (JLS 3.3), which are translated before anything else is read.

use std::borrow::Cow;

/// A file's text with its escapes translated, and the way back to offsets in the original.
pub(crate) struct Translated<'a> {
    pub text: Cow<'a, str>,
    /// The end of each escape, in `text` and in the original.
    ends: Vec<(u32, u32)>,
}

impl<'a> Translated<'a> {
    /// A lone surrogate has no UTF-8 form, so its escape stays for the literal that holds it.
    pub fn new(original: &'a str) -> Self {
        let mut text = String::new();
        let mut ends = Vec::new();
        let mut copied = 0;
        for start in memchr::memmem::find_iter(original.as_bytes(), b"\\u") {
            if start < copied {
                continue;
            }
            let backslashes_before = original[copied..start].bytes().rev().take_while(|&byte| byte == b'\\').count();
            if backslashes_before % 2 == 0
                && let Some((character, rest)) = escaped_char(&original[start..])
            {
                text.push_str(&original[copied..start]);
                text.push(character);
                copied = original.len() - rest.len();
                ends.push((text.len() as u32, copied as u32));
            }
        }
        let text = if ends.is_empty() { Cow::Borrowed(original) } else { Cow::Owned(text + &original[copied..]) };
        Self { text, ends }
    }

    #[inline]
    pub fn original_offset(&self, offset: usize) -> u32 {
        let offset = offset as u32;
        match self.ends[..self.ends.partition_point(|&(end, _)| end <= offset)].last() {
            Some(&(end, original_end)) => original_end + (offset - end),
            None => offset,
        }
    }
}

fn escaped_char(text: &str) -> Option<(char, &str)> {
    let (unit, rest) = escaped_unit(text)?;
    if let Some(character) = char::from_u32(unit.into()) {
        return Some((character, rest));
    }
    let (low, rest) = escaped_unit(rest)?;
    Some((char::decode_utf16([unit, low]).next()?.ok()?, rest))
}

/// Reads one `\uXXXX` from the start of `text`.
pub(super) fn escaped_unit(text: &str) -> Option<(u16, &str)> {
    let (digits, rest) = text.strip_prefix("\\u")?.trim_start_matches('u').split_at_checked(4)?;
    let unit = digits.chars().try_fold(0, |unit, digit| Some(unit * 16 + digit.to_digit(16)? as u16))?;
    Some((unit, rest))
}

/// Whether Java leaves the character out of a name (`Character.isIdentifierIgnorable`).
pub(super) fn is_ignorable(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x7F'..='\u{9F}' | '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{FEFF}')
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2064}' | '\u{2066}'..='\u{206F}')
}

/// Spaces, punctuation and symbols that reach source text by pasting. The rarer ones are left to javac.
pub(super) fn is_never_in_name(character: char) -> bool {
    let is_symbol = matches!(character, '\u{A1}' | '\u{A6}'..='\u{AC}' | '\u{AE}'..='\u{BF}' | '×' | '÷' | '\u{FFFD}')
        || matches!(character, '\u{2010}'..='\u{2027}' | '\u{2190}'..='\u{2BFF}' | '\u{1F300}'..='\u{1FAFF}')
        || matches!(character, '\u{3001}'..='\u{3003}' | '（' | '）' | '，' | '：' | '；');
    character.is_whitespace() || (is_symbol && !character.is_alphabetic())
}
