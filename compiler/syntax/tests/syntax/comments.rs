//! No comment makes valid Java a syntax error.

use fastrand::Rng;
use prfjc_diagnostics::Code;
use prfjc_syntax::FileKind;

use crate::{codes, parse};

const PIECES: &str = "requires guarded_by atomic pure holds shared invariant static where read share at no_warn \
    ensures locklevel loop_invariant lock_before this a b e int class < > ( ) { } [ ] , ; . -- ! && == ? : = 1 \" @";

#[test]
fn random_ghost_comments_never_break_valid_java() {
    let inputs = [
        include_str!("inputs/Expressions.java"),
        include_str!("inputs/Statements.java"),
        include_str!("inputs/Declarations.java"),
    ];
    let pieces: Vec<_> = PIECES.split_whitespace().collect();
    let places = inputs.map(|text| parse(FileKind::Prfj, text).ast.tokens);
    let mut rng = Rng::with_seed(7);
    for round in 0..300 {
        let (mut text, tokens) = (inputs[round % inputs.len()].to_owned(), &places[round % inputs.len()]);
        // Not inside `>>` or `>=`.
        let mut offsets: Vec<_> = (0..6).map(|_| tokens[rng.usize(..tokens.len())].1.start as usize).collect();
        offsets.retain(|&offset| !text[..offset].ends_with(['>', '/']));
        offsets.sort();
        for offset in offsets.into_iter().rev() {
            let words: Vec<_> = (0..rng.usize(1..5)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            text.insert_str(offset, &format!("/*# {} */", words.join(" ")));
        }
        let errors =
            parse(FileKind::Java, &text).diagnostics.into_iter().filter(|it| it.code != Code::UnknownAnnotation);
        assert_eq!(errors.collect::<Vec<_>>(), [], "in {text}");
    }
}

#[test]
fn other_tools_comments_and_prose_are_silent() {
    let comments = [
        "//#ifdef X",
        "//#endif",
        "/*#####*/",
        "/*#*/",
        "//# some prose",
        "//# <b>bold</b>",
        "//#if A",
        "//# Read the manual",
    ];
    for comment in comments {
        assert_eq!(codes(FileKind::Java, &format!("class A {{\n{comment}\nint n; }}")), [], "{comment}");
    }
}

#[test]
fn a_real_error_is_not_blamed_on_a_good_annotation() {
    let text = "class A { /*# requires this */ void f(int) {} }";
    assert_eq!(codes(FileKind::Java, text), [Code::Syntax]);
}

#[test]
fn no_warn_lists_its_codes() {
    let text = "class A { int a; /*# no_warn */\n int b; //# no_warn race, missing-lock // why\n}";
    let no_warns = parse(FileKind::Java, text).ast.no_warns;
    let codes = no_warns.iter().map(|it| it.codes.iter().map(|code| &text[code.span.range()]).collect::<Vec<_>>());
    assert_eq!(codes.collect::<Vec<_>>(), [vec![], vec!["race", "missing-lock"]]);
}
