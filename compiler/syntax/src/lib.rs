//! The lexer, parser and syntax trees of Java with ghost syntax.

pub mod ast;
mod guard;
mod name;

use prfjc_diagnostics::{Code, Diagnostic, FileId, Span};

pub use ast::{Ast, FileKind};
pub use guard::{GuardPath, GuardStep, parse_guard};
pub use name::{Interner, Name};

/// One file to parse.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub file: FileId,
    pub kind: FileKind,
    /// The file's name without folder and extension, which names the class of top-level members and statements.
    pub stem: &'a str,
    /// Decoded, with no byte order mark.
    pub text: &'a str,
}

#[derive(Debug)]
pub struct Parsed {
    pub ast: Ast,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses as much of a file as can be understood, and reports the rest.
pub fn parse(source: Source<'_>, _interner: &Interner) -> Parsed {
    let unsupported = Diagnostic::error(Code::Unsupported, Span::default().in_file(source.file), "no grammar yet");
    Parsed { ast: Ast::new(source.file, source.kind), diagnostics: vec![unsupported] }
}
