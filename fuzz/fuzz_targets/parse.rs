//! The lexer and parser end on any text, with spans that lie in it. Ghost comments break no valid Java.

#![no_main]

use prfjc_diagnostics::Code;
use prfjc_fuzz::{check_span, parse};
use prfjc_syntax::{FileKind, Interner};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let interner = Interner::new();
    let [java, prfj] = [FileKind::Java, FileKind::Prfj].map(|kind| parse(kind, text, &interner));
    for nodes in [&java.ast.nodes, &prfj.ast.nodes] {
        nodes.exprs.values().for_each(|expr| check_span(expr.span, text));
        nodes.stmts.values().for_each(|stmt| check_span(stmt.span, text));
        nodes.types.values().for_each(|ty| check_span(ty.span, text));
    }
    if text.contains('#') && java.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Syntax) {
        let without_ghosts = text.replace("/*#", "/* ").replace("//#", "// ");
        let errors = parse(FileKind::Java, &without_ghosts, &interner).diagnostics;
        assert!(!errors.is_empty(), "a comment caused {:?}", java.diagnostics);
    }
});
