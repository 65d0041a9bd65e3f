//! The one place where bytes become text, and text becomes bytes that javac can read.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use encoding_rs::{DecoderResult, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use prfjc_diagnostics::LineIndex;

use crate::failure::{About, Failure, Result};

/// Java's names that the Encoding Standard lacks.
const JAVA_NAMES: &[(&str, &str)] =
    &[("cp932", "shift_jis"), ("ms936", "gbk"), ("ms949", "euc-kr"), ("ms950", "big5"), ("macroman", "macintosh")];

/// An encoding that the user named, and will name to javac too.
#[derive(Clone, Copy, Debug)]
pub struct Charset {
    encoding: &'static Encoding,
    /// Java's `UTF-16` opens with a byte order mark, and is big-endian without one.
    marked: bool,
}

impl Charset {
    pub fn named(name: &str) -> Result<Self> {
        let lower = name.to_lowercase();
        let label = JAVA_NAMES.iter().find(|(java, _)| *java == lower).map_or(lower.as_str(), |(_, label)| label);
        let dashed = label.replace('_', "-").replace("utf16", "utf-16");
        if dashed == "utf-16" {
            return Ok(Self { encoding: UTF_16BE, marked: true });
        }
        let known = [label, &dashed].into_iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        let unknown = || Failure::call(format!("unknown encoding `{name}`; try UTF-8, UTF-16 or windows-1252"));
        Ok(Self { encoding: known.ok_or_else(unknown)?, marked: false })
    }
}

/// What a text was decoded from, so that a `.java` file can come out byte for byte.
#[derive(Default)]
pub struct Origin {
    /// `None` for UTF-8.
    encoding: Option<&'static Encoding>,
    /// Absent where they are the text's own, as they nearly always are.
    bytes: Option<Vec<u8>>,
}

impl Origin {
    pub fn bytes<'a>(&'a self, text: &'a str) -> &'a [u8] {
        self.bytes.as_deref().unwrap_or(text.as_bytes())
    }

    /// Encodes a new text of this file as the old one was, with its byte order mark.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        let old = self.bytes.as_deref().unwrap_or_default();
        let mark = &old[..Encoding::for_bom(old).map_or(0, |(_, length)| length)];
        [mark, &encode(text, self.encoding.map(|encoding| Charset { encoding, marked: false }))].concat()
    }

    /// Encodes Java that was made from this file. Where the encoding was only detected, javac has not been told of it,
    /// so all but UTF-8 becomes ASCII with Unicode escapes.
    pub fn encode(&self, java: &str, named: Option<Charset>) -> Vec<u8> {
        if named.is_none() && self.encoding.is_some() { escape(java).into_bytes() } else { encode(java, named) }
    }
}

/// Reads a file of settings or arguments.
pub fn read_text(path: &Path) -> Result<String> {
    read(path, None).map(|(text, _)| text)
}

pub fn read(path: &Path, named: Option<Charset>) -> Result<(String, Origin)> {
    decode(fs::read(path).reading(path)?, named).map_err(|reason| Failure::read(path, reason))
}

/// A byte order mark decides, then the named encoding, then whether the bytes are valid UTF-8.
fn decode(bytes: Vec<u8>, named: Option<Charset>) -> std::result::Result<(String, Origin), String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is in UTF-32; save it as UTF-8".to_owned());
    }
    let named = named.map(|charset| charset.encoding);
    let (stated, skip) = Encoding::for_bom(&bytes).map_or((named, 0), |(encoding, length)| (Some(encoding), length));
    if stated.is_none_or(Encoding::is_ascii_compatible) {
        match bytes[..] {
            [0, 1..=0x7f, 0, _, ..] => return Err(unmarked(UTF_16BE)),
            [1..=0x7f, 0, _, 0, ..] => return Err(unmarked(UTF_16LE)),
            _ => {}
        }
    }
    let mut bytes = bytes;
    if skip == 0 && stated.is_none_or(|encoding| encoding == UTF_8) {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, Origin::default())),
            Err(invalid) => bytes = invalid.into_bytes(),
        }
    }
    let encoding = stated.unwrap_or(WINDOWS_1252);
    Ok((
        decode_strictly(&bytes[skip..], encoding)?,
        Origin { encoding: Some(encoding).filter(|&it| it != UTF_8), bytes: Some(bytes) },
    ))
}

fn unmarked(encoding: &'static Encoding) -> String {
    format!("it looks like UTF-16 with no byte order mark; pass -encoding {}, or save it as UTF-8", encoding.name())
}

fn decode_strictly(bytes: &[u8], encoding: &'static Encoding) -> std::result::Result<String, String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).ok_or("it is too large")?;
    let mut text = String::with_capacity(capacity);
    if decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 != DecoderResult::InputEmpty {
        let line = LineIndex::new(&text).line_count();
        return Err(format!("line {line} is not valid {}; name the file's encoding with -encoding", encoding.name()));
    }
    text.shrink_to_fit();
    Ok(text)
}

/// Encodes Java for `javac -encoding`, by default in UTF-8, where javac takes no byte order mark.
pub fn encode(java: &str, named: Option<Charset>) -> Vec<u8> {
    let Some(Charset { encoding, marked }) = named else { return java.into() };
    if encoding == UTF_16BE || encoding == UTF_16LE {
        let units = marked.then_some(0xfeff).into_iter().chain(java.encode_utf16());
        return units.flat_map(if encoding == UTF_16BE { u16::to_be_bytes } else { u16::to_le_bytes }).collect();
    }
    let (mut encoder, mut bytes, mut rest) = (encoding.new_encoder(), Vec::new(), java);
    loop {
        bytes.reserve(rest.len() + 16);
        let (result, read) = encoder.encode_from_utf8_to_vec_without_replacement(rest, &mut bytes, true);
        rest = &rest[read..];
        match result {
            EncoderResult::InputEmpty => return bytes,
            EncoderResult::OutputFull => {}
            EncoderResult::Unmappable(character) => bytes.extend(escape(&character.to_string()).bytes()),
        }
    }
}

/// Spells all but ASCII as Unicode escapes (JLS 3.3).
fn escape(java: &str) -> String {
    java.encode_utf16().fold(String::with_capacity(java.len()), |mut ascii, unit| {
        match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii() => ascii.push(byte.into()),
            _ => write!(ascii, "\\u{unit:04x}").expect("a String takes any text"),
        }
        ascii
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn charset(name: &str) -> Option<Charset> {
        Some(Charset::named(name).unwrap())
    }

    #[test]
    fn javas_names_are_known() {
        for name in ["UTF8", "Cp1252", "ISO8859_1", "ISO-8859-15", "US-ASCII", "SJIS", "MS932", "EUC_JP", "UTF_16LE"] {
            let (text, _) = decode(encode("class A {}", charset(name)), charset(name)).unwrap();
            assert_eq!(text, "class A {}", "{name}");
        }
    }

    #[test]
    fn what_an_encoding_lacks_is_escaped() {
        assert_eq!(encode("é😀", charset("Cp1252")), b"\xe9\\ud83d\\ude00");
    }

    #[test]
    fn a_named_encoding_is_not_second_guessed() {
        let reason = decode(b"a\r\nb\n\xe9".to_vec(), charset("UTF-8")).err().unwrap();
        assert!(reason.starts_with("line 3 is not valid UTF-8"), "{reason}");
    }
}
