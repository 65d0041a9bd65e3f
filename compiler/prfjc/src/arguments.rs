//! Rewrites what javac's users type, `@argfile` and long options with one dash, into what clap reads.

use std::ffi::OsString;
use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

use crate::encoding;
use crate::failure::{Failure, Result};

const JAVAC_SPELLINGS: &[(&str, &str)] = &[
    ("-cp", "--class-path"),
    ("-classpath", "--class-path"),
    ("-sourcepath", "--source-path"),
    ("-encoding", "--encoding"),
    ("-Werror", "--deny-warnings"),
    ("-version", "--version"),
    ("-help", "--help"),
];

pub fn expand(arguments: impl IntoIterator<Item = OsString>) -> Result<Vec<OsString>> {
    let mut expanded = Vec::new();
    for argument in arguments {
        match argument.to_str().and_then(|text| text.strip_prefix('@')) {
            Some(literal) if literal.starts_with('@') => expanded.push(literal.into()),
            Some(file) => expanded.extend(read_argfile(Path::new(file))?.into_iter().map(OsString::from)),
            None => expanded.push(argument),
        }
    }
    for argument in expanded.iter_mut().take_while(|argument| *argument != "--") {
        if let Some((_, ours)) = JAVAC_SPELLINGS.iter().find(|(javac, _)| argument == javac) {
            *argument = ours.into();
        }
    }
    Ok(expanded)
}

fn read_argfile(path: &Path) -> Result<Vec<String>> {
    split(&encoding::read_text(path)?).ok_or_else(|| Failure::read(path, "a quotation mark is never closed"))
}

/// White space parts arguments, `#` opens a comment between them, and a backslash is special only in quotes.
fn split(text: &str) -> Option<Vec<String>> {
    let mut characters = text.chars().peekable();
    let mut arguments = Vec::new();
    let mut current: Option<String> = None;
    while let Some(character) = characters.next() {
        match character {
            '#' if current.is_none() => while characters.next_if(|next| !matches!(next, '\n' | '\r')).is_some() {},
            '"' | '\'' => read_quoted(&mut characters, character, current.get_or_insert_default())?,
            _ if character.is_ascii_whitespace() => arguments.extend(current.take()),
            _ => current.get_or_insert_default().push(character),
        }
    }
    arguments.extend(current);
    Some(arguments)
}

fn read_quoted(characters: &mut Peekable<Chars<'_>>, quote: char, argument: &mut String) -> Option<()> {
    loop {
        match characters.next()? {
            '\n' | '\r' => return None,
            '\\' => match characters.next()? {
                '\n' | '\r' => while characters.next_if(char::is_ascii_whitespace).is_some() {},
                'n' => argument.push('\n'),
                'r' => argument.push('\r'),
                't' => argument.push('\t'),
                'f' => argument.push('\x0c'),
                escaped => argument.push(escaped),
            },
            character if character == quote => return Some(()),
            character => argument.push(character),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn argfiles_follow_javac() {
        let text = "# note\r\n-cp 'a b'/c#d C:\\e \"C:\\\\f\\\"\" \"\" \"g\\\n   h\"";
        assert_eq!(split(text).unwrap(), ["-cp", "a b/c#d", "C:\\e", "C:\\f\"", "", "gh"]);
        assert_eq!(split("\"open\nend\""), None);
    }
}
