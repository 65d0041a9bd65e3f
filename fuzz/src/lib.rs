//! What the fuzz targets share.

use prfjc_classpath::{ClassPath, Options};
use prfjc_diagnostics::{Diagnostic, FileId, Span};
use prfjc_resolve::Program;
use prfjc_syntax::{FileKind, Interner, Parsed, Source};

pub const FILE: FileId = FileId(0);

pub fn parse(kind: FileKind, text: &str, interner: &Interner) -> Parsed {
    let parsed = prfjc_syntax::parse(Source { file: FILE, kind, stem: "Fuzz", text }, interner);
    check_findings(&parsed.diagnostics, text);
    parsed
}

/// A program of one file, on the default JDK, with the findings of the parser.
pub fn program(kind: FileKind, text: &str) -> (Program, Vec<Diagnostic>) {
    let interner = Interner::new();
    let Parsed { ast, diagnostics } = parse(kind, text, &interner);
    let class_path = ClassPath::open(&Options::default()).expect("a JDK is installed");
    (Program::new(vec![ast], interner, class_path), diagnostics)
}

pub fn check_findings(diagnostics: &[Diagnostic], text: &str) {
    let in_file = diagnostics.iter().filter(|diagnostic| diagnostic.location.file == FILE);
    in_file.for_each(|diagnostic| check_span(diagnostic.location.span, text));
}

pub fn check_span(span: Span, text: &str) {
    assert!(text.get(span.range()).is_some(), "{span:?} is no part of the text");
}
