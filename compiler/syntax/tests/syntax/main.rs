//! The parser from text to tree and findings.

mod comments;
mod findings;
mod guards;
mod lexical;
mod limits;
mod outline;
mod trees;

use prfjc_diagnostics::{Code, FileId};
use prfjc_syntax::{FileKind, Interner, Parsed, Source};

fn parse(kind: FileKind, text: &str) -> Parsed {
    prfjc_syntax::parse(Source { file: FileId(0), kind, stem: "Test", text }, &Interner::new())
}

fn codes(kind: FileKind, text: &str) -> Vec<Code> {
    parse(kind, text).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}
