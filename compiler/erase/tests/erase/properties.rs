//! What holds for every `.prfj` case of the test suite, under seeded changes of layout.

use std::{
    fs,
    path::{Path, PathBuf},
};

use fastrand::Rng;
use prfjc_diagnostics::LineIndex;
use prfjc_syntax::{FileKind, Interner, Token};

use crate::{erase_as, parse};

const ROUNDS: usize = 80;
const SEED: u64 = 0x5EED;
const FILLERS: &[&str] = &["", " ", "\t", "\n", "\r\n", "\r", "\n\n  ", " /*mark*/", " //mark\n", " /*\nmark*/ "];
const KEYWORDS: &[&str] = &["return", "throw", "if", "while", "for", "synchronized"];

fn cases_below(folder: &Path, cases: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            cases_below(&path, cases);
        } else if path.extension().is_some_and(|extension| extension == "prfj") {
            cases.push(path);
        }
    }
}

/// Calls `check` with a case and the same tokens in another layout.
fn for_each_layout(check: impl Fn(&str, &str)) {
    let mut paths = Vec::new();
    cases_below(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testsuite/cases"), &mut paths);
    paths.sort();
    let texts = paths.iter().filter_map(|path| fs::read_to_string(path).ok());
    let texts: Vec<_> =
        texts.filter(|text| parse(FileKind::Prfj, text, &Interner::new()).diagnostics.is_empty()).collect();
    let mut rng = Rng::with_seed(SEED);
    for _ in 0..ROUNDS {
        let text = rng.choice(&texts).expect("the test suite has cases");
        check(text, &relayout(text, &mut rng));
    }
}

/// Comments stay, since they may be ghost. Other gaps between tokens are filled anew.
fn relayout(text: &str, rng: &mut Rng) -> String {
    let (mut out, mut copied, mut previous) = (String::new(), 0, Token::Semi);
    let stands_alone = |token| matches!(token, Token::LParen | Token::RParen | Token::Comma | Token::Semi | Token::Gt);
    for (token, span) in parse(FileKind::Prfj, text, &Interner::new()).ast.tokens {
        let gap = &text[copied..span.start as usize];
        let may_be_one_operator = previous == Token::Gt && matches!(token, Token::Gt | Token::Eq);
        let filler = FILLERS[rng.usize(..FILLERS.len())];
        let may_touch = stands_alone(previous) || stands_alone(token);
        let is_kept = may_be_one_operator || !gap.trim().is_empty() || (filler.is_empty() && !may_touch);
        out.push_str(if is_kept { gap } else { filler });
        out.push_str(&text[span.range()]);
        (copied, previous) = (span.end as usize, token);
    }
    out + &text[copied..]
}

/// Each token with its line.
fn tokens(text: &str) -> Vec<(&str, u32)> {
    let lines = LineIndex::new(text);
    let tokens = parse(FileKind::Prfj, text, &Interner::new()).ast.tokens;
    tokens.into_iter().map(|(_, span)| (&text[span.range()], lines.line(span.start))).collect()
}

/// The lines of the comments in `FILLERS` and of keywords that are never ghost syntax, and the last line.
fn landmarks(text: &str) -> Vec<u32> {
    let lines = LineIndex::new(text);
    let comments = text.match_indices("mark*/").map(|(at, _)| lines.line(at as u32));
    let keywords = tokens(text).into_iter().filter(|(token, _)| KEYWORDS.contains(token)).map(|(_, line)| line);
    comments.chain(keywords).chain([lines.line_count()]).collect()
}

#[test]
fn erasure_keeps_line_numbers_is_idempotent_and_ignores_layout() {
    let spellings = |java: &str| tokens(java).into_iter().map(|(token, _)| token.to_owned()).collect::<Vec<_>>();
    for_each_layout(|original, text| {
        let java = erase_as(FileKind::Prfj, text).java;
        assert_eq!(landmarks(&java), landmarks(text), "in {text}");
        assert_eq!(parse(FileKind::Java, &java, &Interner::new()).diagnostics, [], "in {java}");
        assert_eq!(erase_as(FileKind::Prfj, &java).java, java);
        assert_eq!(spellings(&java), spellings(&erase_as(FileKind::Prfj, original).java), "in {text}");
    });
}
