//! What prfjc finds in a program does not depend on its layout, its comments or its names.

use std::{collections::BTreeMap, num::NonZeroUsize};

use fastrand::Rng;
use prfjc_driver::{ClassPath, ClassPathOptions, Compiler, Options, Role, Source};
use prfjc_soundness::{Dialect, Program, generate};

const GAPS: [&str; 7] =
    [" ", "\n", "\t ", "\r\n\r\n", " /* synchronized (this) { */ ", " // requires (x)\n", " /** } */"];

/// The text in pieces: literals and comments whole, words, and single other characters.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let up_to = |end: &str| text[1..].find(end).map(|at| at + 1 + end.len());
        let length = match first {
            '"' => up_to("\""),
            '/' if text.starts_with("/*") => up_to("*/"),
            '/' if text.starts_with("//") => up_to("\n"),
            _ if first.is_alphanumeric() => text.find(|it: char| !it.is_alphanumeric()),
            _ => Some(first.len_utf8()),
        };
        let (piece, rest) = text.split_at(length.unwrap_or(text.len()));
        pieces.push(piece);
        text = rest;
    }
    pieces
}

fn relayout(program: &Program, rng: &mut Rng) -> String {
    let respace = |piece| if matches!(piece, " " | "\n") { GAPS[rng.usize(..GAPS.len())] } else { piece };
    pieces(&program.text).into_iter().map(respace).collect()
}

/// The generator numbers the names that it makes up. The new ones sort in another order.
fn rename(program: &Program, rng: &mut Rng) -> String {
    let (package, mut names) = (format!("p{}", program.seed), BTreeMap::new());
    let is_made_up = |word: &str| word.starts_with(char::is_alphabetic) && word.ends_with(char::is_numeric);
    let mut text = String::new();
    for piece in pieces(&program.text) {
        let count = names.len();
        text += match is_made_up(piece) && piece != package {
            true => names.entry(piece).or_insert_with(|| format!("{}é{count}", rng.alphabetic())),
            false => piece,
        };
    }
    text
}

/// The codes of all diagnostics and the kinds of all assumptions, sorted.
fn findings(compiler: &Compiler, program: &Program, text: String) -> Vec<&'static str> {
    let path = program.path.clone();
    let source = Source { path_below_root: path.clone(), path, text, role: Role::Input, is_too_large: false };
    let class_path = ClassPath::open(&ClassPathOptions::default()).unwrap();
    let outcome = compiler.compile(&[source], class_path, &Options { infer: true, ..Options::default() }, &()).unwrap();
    let mut found: Vec<_> = outcome.diagnostics.iter().map(|it| it.code.name()).collect();
    found.extend(outcome.assumptions.iter().map(|it| it.kind.name()));
    found.sort_unstable();
    found
}

fn holds_for(dialect: Dialect) {
    let compiler = Compiler::new(Some(NonZeroUsize::MIN)).unwrap();
    let mut with_findings = 0;
    for program in (0..40).map(|seed| generate(seed, dialect)) {
        let expected = findings(&compiler, &program, program.text.clone());
        with_findings += usize::from(!expected.is_empty());
        for change in [relayout, rename] {
            let changed = change(&program, &mut Rng::with_seed(program.seed));
            assert_ne!(changed, program.text);
            assert_eq!(findings(&compiler, &program, changed.clone()), expected, "{changed}");
        }
    }
    assert!((1..40).contains(&with_findings), "{with_findings} of 40 programs have a finding");
}

#[test]
fn in_proved_programs() {
    holds_for(Dialect::Prfj);
}

#[test]
fn in_plain_programs() {
    holds_for(Dialect::Plain);
}
