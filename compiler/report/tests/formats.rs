//! Each format, on findings whose text tries every escape.

use insta::assert_snapshot;
use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, FileId, Location, Span};
use prfjc_report::{Files, Format, Report};

const ACCOUNT: &str = "class Account {\r\n\tint größe guarded_by this;\r\n\tint get() { return größe; }\r\n}";
const ODD: &str = "class Odd { String s = \"\x1b[2J\u{202e}\"; }";

fn at(file: u32, text: &str, part: &str) -> Location {
    let start = text.rfind(part).unwrap() as u32;
    Span::new(start, start + part.len() as u32).in_file(FileId(file))
}

fn render(format: Format) -> String {
    let diagnostics = [
        Diagnostic::error(Code::UnprotectedAccess, at(0, ACCOUNT, "größe"), "`größe` is read without its lock")
            .with_label("no lock is held here")
            .with_symbol("Account.größe")
            .with_related(at(0, ACCOUNT, "guarded_by this"), "`this` guards it")
            .with_related(at(1, ODD, "Odd"), "used here")
            .with_note("a note of\ntwo lines")
            .with_help("make `get` synchronized"),
        Diagnostic::warning(Code::Unresolved, at(1, ODD, "String"), "100% \x1b[2J {0} [a](b)\n::error::x"),
    ];
    let assumptions =
        [Assumption { location: at(0, ACCOUNT, "get"), kind: AssumptionKind::Holds, message: "trusted".to_owned() }];
    let files = Files::new([("src/Account.prfj", ACCOUNT), ("a, b: c/Odd.java", ODD)]);
    let mut out = Vec::new();
    Report { files: &files, diagnostics: &diagnostics, assumptions: &assumptions }.write(format, &mut out).unwrap();
    let text = String::from_utf8(out).unwrap();
    assert!(!text.contains(['\x1b', '\u{202e}', '\r']));
    text
}

#[test]
fn human() {
    assert_snapshot!(render(Format::Human { colour: false }));
}

#[test]
fn short() {
    assert_snapshot!(render(Format::Short));
}

#[test]
fn long() {
    assert_snapshot!(render(Format::Long));
}

#[test]
fn json() {
    assert_snapshot!(render(Format::Json));
}

#[test]
fn github() {
    assert_snapshot!(render(Format::Github));
}

/// The rules and their indices change with each new code, so they are left out.
#[test]
fn sarif() {
    let mut log: serde_json::Value = serde_json::from_str(&render(Format::Sarif)).unwrap();
    let results = log["runs"][0]["results"].as_array_mut().unwrap();
    for result in results.iter_mut() {
        result.as_object_mut().unwrap().remove("ruleIndex");
    }
    assert_snapshot!(results.iter().map(|result| format!("{result}\n")).collect::<String>());
}
