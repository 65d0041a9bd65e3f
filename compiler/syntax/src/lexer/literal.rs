//! The values of literals (JLS 3.10).

use super::unicode::escaped_unit;
use crate::ast::Literal;

/// The value, or what is wrong with the literal.
type Value<T> = Result<T, &'static str>;

const MALFORMED: &str = "this number is malformed";

pub(super) fn number(text: &str) -> Value<Literal> {
    if let Ok(value) = text.parse()
        && (text.len() == 1 || !text.starts_with('0'))
    {
        return Ok(Literal::Int(value));
    }
    if text.ends_with('_') {
        return Err(MALFORMED);
    }
    let text = text.replace('_', "").to_ascii_lowercase();
    match (text.strip_prefix("0x"), text.strip_prefix("0b")) {
        (Some(digits), _) if digits.contains('p') => hex_float(digits).ok_or(MALFORMED),
        (Some(digits), _) => integer(digits, 16),
        (_, Some(digits)) => integer(digits, 2),
        _ if text.contains(['.', 'e', 'f', 'd']) => decimal_float(&text).ok_or(MALFORMED),
        _ => integer(&text, if text.starts_with('0') { 8 } else { 10 }),
    }
}

fn integer(text: &str, radix: u32) -> Value<Literal> {
    let (digits, is_long) = text.strip_suffix('l').map_or((text, false), |digits| (digits, true));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(MALFORMED);
    }
    let unsigned_max = if is_long { u64::MAX } else { u32::MAX.into() };
    let max = if radix == 10 { unsigned_max / 2 + 1 } else { unsigned_max };
    match u64::from_str_radix(digits, radix) {
        Ok(value) if is_long && value <= max => Ok(Literal::Long(value as i64)),
        Ok(value) if value <= max => Ok(Literal::Int(value as i32)),
        _ if is_long => Err("this number is too large for a `long`"),
        _ => Err("this number is too large for an `int`; a `long` ends in `L`"),
    }
}

fn decimal_float(text: &str) -> Option<Literal> {
    match text.strip_suffix('f') {
        Some(digits) => digits.parse().ok().map(Literal::Float),
        None => text.strip_suffix('d').unwrap_or(text).parse().ok().map(Literal::Double),
    }
}

fn hex_float(text: &str) -> Option<Literal> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut scale =
        exponent.trim_end_matches(['f', 'd']).parse::<i32>().ok()?.saturating_sub(4 * fraction.len() as i32);
    let mut bits = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if bits >> 60 == 0 {
            bits = bits << 4 | digit;
        } else {
            // Digits past the precision only decide the rounding.
            bits |= u64::from(digit != 0);
            scale = scale.saturating_add(4);
        }
    }
    // In two steps, since the power alone may not be representable.
    let scale = scale.clamp(-2000, 2000);
    let value = bits as f64 * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2);
    Some(if exponent.ends_with('f') { Literal::Float(value as f32) } else { Literal::Double(value) })
}

/// `content` is what stands between the quotes.
pub(super) fn character(content: &str) -> Value<Literal> {
    let mut units = Vec::new();
    unescape(content, |unit| units.push(unit))?;
    match units[..] {
        [unit] => Ok(Literal::Char(unit)),
        [] => Err("this character literal is empty"),
        _ => Err("a character literal holds one character; a string goes in double quotes"),
    }
}

pub(super) fn push_string(content: &str, out: &mut String) -> Value<()> {
    if !content.contains('\\') {
        out.push_str(content);
        return Ok(());
    }
    let mut units = Vec::with_capacity(content.len());
    unescape(content, |unit| units.push(unit))?;
    out.extend(char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)));
    Ok(())
}

/// Strips incidental white space as JLS 3.10.6 says, then reads the escapes.
pub(super) fn push_text_block(content: &str, out: &mut String) -> Value<()> {
    let content = content.replace("\r\n", "\n").replace('\r', "\n");
    let Some(content) = content.trim_start_matches([' ', '\t', '\x0C']).strip_prefix('\n') else {
        return Err("the content of a text block starts on the line after `\"\"\"`");
    };
    let is_space =
        |character: char| character.is_whitespace() && !matches!(character, '\u{A0}' | '\u{2007}' | '\u{202F}');
    let lines: Vec<&str> = content.split('\n').collect();
    let significant = lines.iter().filter(|line| !line.chars().all(is_space)).chain(lines.last());
    let indent = significant.map(|line| line.chars().take_while(|&c| is_space(c)).count()).min().unwrap_or(0);
    let stripped: Vec<String> =
        lines.iter().map(|line| line.trim_end_matches(is_space).chars().skip(indent).collect()).collect();
    push_string(&stripped.join("\n"), out)
}

fn unescape(mut text: &str, mut push: impl FnMut(u16)) -> Value<()> {
    while let Some(backslash) = text.find('\\') {
        text[..backslash].encode_utf16().for_each(&mut push);
        let (unit, rest) = escape(&text[backslash..]).ok_or("this literal has an escape that Java does not know")?;
        unit.into_iter().for_each(&mut push);
        text = rest;
    }
    text.encode_utf16().for_each(push);
    Ok(())
}

/// Reads the escape at the start of `text`. One that joins two lines stands for nothing.
fn escape(text: &str) -> Option<(Option<u16>, &str)> {
    let unit = match *text.as_bytes().get(1)? {
        b'\n' => None,
        b'b' => Some(8),
        b't' => Some(b'\t'),
        b'n' => Some(b'\n'),
        b'f' => Some(0x0C),
        b'r' => Some(b'\r'),
        b's' => Some(b' '),
        byte @ (b'"' | b'\'' | b'\\') => Some(byte),
        b'u' => return escaped_unit(text).map(|(unit, rest)| (Some(unit), rest)),
        first @ b'0'..=b'7' => {
            let most = if first <= b'3' { 3 } else { 2 };
            let end = 1 + text[1..].bytes().take(most).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
            return Some((u16::from_str_radix(&text[1..end], 8).ok(), &text[end..]));
        }
        _ => return None,
    };
    Some((unit.map(u16::from), &text[2..]))
}
