//! Snapshots of what is reported on broken files, and of what is left of their trees.

use std::fmt::Write;

use prfjc_diagnostics::{Code, LineIndex};
use prfjc_syntax::FileKind;

use crate::{codes, parse};

/// Each line that has findings, and those below it.
fn report(kind: FileKind, text: &str) -> String {
    let (lines, mut out) = (LineIndex::new(text), String::new());
    for diagnostic in parse(kind, text).diagnostics {
        let (line, span) = (lines.line(diagnostic.location.span.start), diagnostic.location.span);
        writeln!(out, "{line}: {}", lines.line_text(line).trim()).unwrap();
        writeln!(out, "    {} at «{}»: {}", diagnostic.code.name(), &text[span.range()], diagnostic.message).unwrap();
        for advice in diagnostic.notes.iter().chain(&diagnostic.help) {
            writeln!(out, "    {advice}").unwrap();
        }
    }
    out
}

#[test]
fn broken_java() {
    insta::assert_snapshot!(report(FileKind::Java, include_str!("inputs/Broken.java")));
}

#[test]
fn broken_ghost_syntax() {
    insta::assert_snapshot!(report(FileKind::Prfj, include_str!("inputs/Broken.prfj")));
}

#[test]
fn near_misses() {
    insta::assert_snapshot!(report(FileKind::Java, include_str!("inputs/NearMisses.java")));
}

#[test]
fn broken_files() {
    let files = [
        (FileKind::Java, "class A { void f() { if (a) { g(); } void g() {} }"),
        (FileKind::Java, "class A { void f() { } } }"),
        (FileKind::Java, "class A { /* void f() { } }"),
        (FileKind::Java, "class A {} import b.C;"),
        (FileKind::Java, "int n; void f() {}"),
        (FileKind::Java, "class A {} System.out.println();"),
        (FileKind::Prfj, "class Test {} f();"),
        (FileKind::Prfj, "f(); class A {} g();"),
        (FileKind::Stub, "class A { void f() {} }"),
    ];
    insta::assert_snapshot!(files.map(|(kind, text)| report(kind, text)).concat());
}

#[test]
fn only_the_broken_method_is_flagged() {
    let ast = parse(FileKind::Java, "class A { void a() {} void b() { int x = *; } void c() {} }").ast;
    assert_eq!(ast.nodes.methods.values().map(|method| method.has_errors).collect::<Vec<_>>(), [false, true, false]);
    assert!(ast.nodes.classes.values().all(|class| !class.has_errors));
    assert_eq!(ast.nodes.vars.len(), 1, "the variable is kept, so that its uses resolve");
}

#[test]
fn a_class_that_lost_a_member_is_flagged() {
    let text = "class A { int 1; void a() {} }";
    assert_eq!(codes(FileKind::Java, text), [Code::Syntax]);
    let ast = parse(FileKind::Java, text).ast;
    assert!(ast[ast.top_level[0]].has_errors);
    assert_eq!(ast.nodes.methods.len(), 1);
}
