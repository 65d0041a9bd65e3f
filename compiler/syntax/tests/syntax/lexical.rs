//! Literals, names and Unicode escapes (JLS 3).

use prfjc_diagnostics::{Code, FileId};
use prfjc_syntax::{
    FileKind, Interner, Source,
    ast::{ExprKind, Literal},
};

use crate::{codes, parse};

fn field(value: &str) -> String {
    format!("class A {{ Object o = {value}; }}")
}

#[track_caller]
fn check(literals: &[(&str, &str)]) {
    for (text, expected) in literals {
        let parsed = parse(FileKind::Java, &field(text));
        assert_eq!(parsed.diagnostics, [], "{text}");
        let value = match parsed.ast.nodes.exprs.values().next().map(|expr| expr.kind) {
            Some(ExprKind::Literal(Literal::String(value))) => parsed.ast[value].to_owned(),
            Some(ExprKind::Literal(literal)) => format!("{literal:?}"),
            other => panic!("{text} is {other:?}"),
        };
        assert_eq!(value, *expected, "{text}");
    }
}

#[test]
fn numbers() {
    check(&[
        ("1_000", "Int(1000)"),
        ("017", "Int(15)"),
        ("0_7", "Int(7)"),
        ("0b101", "Int(5)"),
        ("0xFFFF_FFFF", "Int(-1)"),
        ("0xE+1", "Int(14)"),
        ("-2147483648", "Int(-2147483648)"),
        ("0x7fffffffffffffffL", "Long(9223372036854775807)"),
        ("1.", "Double(1.0)"),
        (".5e-1", "Double(0.05)"),
        ("09.5", "Double(9.5)"),
        ("1e3f", "Float(1000.0)"),
        ("2D", "Double(2.0)"),
        ("0x1.8p1", "Double(3.0)"),
        ("0x.1P+4f", "Float(1.0)"),
        ("0x0.0000000000001P-1022", "Double(5e-324)"),
    ]);
}

#[test]
fn characters_and_strings() {
    check(&[
        (r"'\''", "Char(39)"),
        (r"'\377'", "Char(255)"),
        (r"'\uuD800'", "Char(55296)"),
        (r"'\u005c\u005c'", "Char(92)"),
        (r#""a\tb\s\0\477""#, "a\tb \0'7"),
        (r#""\\u0041 \u0041 \ud83d\ude00""#, "\\u0041 A 😀"),
        (r#""/*# requires x */""#, "/*# requires x */"),
        ("\"\"\"\r\n   a \r\n    b\\\r\n   \"c\\\"\"\"\r\n  \"\"\"", " a\n  b \"c\"\"\"\n"),
    ]);
}

#[test]
fn a_bad_literal_is_one_error() {
    let numbers =
        ["2147483649", "9223372036854775809L", "08", "0x", "1_", "1e", "0b2", "1.2.3", "0x1p", "0x1.0p-99999999999"];
    for text in numbers.into_iter().chain(["''", "'ab'", r#""\q""#, r#""\u12""#, r#""""a""""#, "“a”", "#"]) {
        assert_eq!(codes(FileKind::Java, &field(text)), [Code::Syntax], "{text}");
    }
}

#[test]
fn escapes_and_ignorable_characters_spell_the_same_name() {
    let (text, interner) = ("cl\\u0061ss A { int é, \\u00e9, é\u{200B}; // \\u000a int é; \n}\x1A", Interner::new());
    let parsed = prfjc_syntax::parse(Source { file: FileId(0), kind: FileKind::Java, stem: "A", text }, &interner);
    assert_eq!(parsed.diagnostics, []);
    let names = parsed.ast.nodes.vars.values().map(|var| (interner.text(var.name.name), &text[var.name.span.range()]));
    assert_eq!(names.collect::<Vec<_>>(), [("é", "é"), ("é", "\\u00e9"), ("é", "é\u{200B}"), ("é", "é")]);
}
