//! The lexer, parser and syntax trees of Java with ghost syntax.

pub mod ast;
mod grammar;
mod guard;
mod lexer;
mod name;
mod near_miss;
mod parse;
mod token;

use prfjc_diagnostics::{Diagnostic, FileId};

pub use ast::{Ast, FileKind};
pub use guard::{GuardPath, GuardStep, parse_guard};
pub use name::{Interner, Name};
pub use parse::{parse, too_large};
pub use token::Token;

/// The size of the largest file that is parsed, in bytes of UTF-8.
pub const MAX_FILE_SIZE: usize = 64 << 20;
/// How deep `(`, `[` and `{` may nest.
pub const MAX_BRACKET_DEPTH: usize = 1_000;
/// How deep constructs of any kind may nest; each `else if` of a chain is one level.
pub const MAX_RULE_DEPTH: usize = 10_000;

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
