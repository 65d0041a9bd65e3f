//! Keeps characters that steer a terminal from reaching one.

use std::borrow::Cow;

/// `text` with each control character replaced by one visible character, so that columns stay as they are.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| stand_in(character).is_none()) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(|character| stand_in(character).unwrap_or(character)).collect())
}

/// Covers C0 and C1 controls, Unicode's line breaks, and the marks that reorder text.
pub(crate) fn stand_in(character: char) -> Option<char> {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => None,
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + character as u32),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}'
        | '\u{61c}'
        | '\u{200e}'
        | '\u{200f}'
        | '\u{2028}'..='\u{202e}'
        | '\u{2066}'..='\u{2069}' => Some(char::REPLACEMENT_CHARACTER),
        _ => None,
    }
}
