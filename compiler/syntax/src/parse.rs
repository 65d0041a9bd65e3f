//! Runs the lexer and the grammar over a file, within the stated limits.

use prfjc_diagnostics::{Code, Diagnostic, Severity, Span};

use crate::{
    Ast, FileKind, Interner, MAX_BRACKET_DEPTH, MAX_FILE_SIZE, MAX_RULE_DEPTH, Parsed, Source, Token,
    grammar::{self, Builder, Stem},
    lexer::{Lexed, lex},
    near_miss::NearMisses,
};

/// Where a limit is passed, and the message.
type PastLimit = (Span, String);

/// Parses as much of a file as can be understood, and reports the rest. Past a limit, the tree is empty.
pub fn parse(source: Source<'_>, interner: &Interner) -> Parsed {
    parse_within_limits(source, interner).unwrap_or_else(|(span, message)| Parsed {
        ast: Ast::new(source.file, source.kind),
        diagnostics: vec![Diagnostic::error(Code::Limit, span.in_file(source.file), message)],
    })
}

/// The message for a file past [`MAX_FILE_SIZE`], which a caller may prefer not to read at all.
pub fn too_large() -> String {
    format!("this file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20)
}

fn parse_within_limits(source: Source<'_>, interner: &Interner) -> Result<Parsed, PastLimit> {
    if source.text.len() > MAX_FILE_SIZE {
        return Err((Span::default(), too_large()));
    }
    let mut near_misses = NearMisses::default();
    loop {
        let ignored = near_misses.ignored();
        let (builder, mut diagnostics) = parse_once(source, interner, &|comment| ignored.contains(&comment))?;
        if !near_misses.revise(&builder, || Some(parse_once(source, interner, &|_| true).ok()?.0)) {
            diagnostics.extend(near_misses.warnings(source.file));
            return Ok(finish(builder, diagnostics));
        }
    }
}

/// Also gives the lexer's findings.
fn parse_once(
    source: Source<'_>,
    interner: &Interner,
    is_ignored: &dyn Fn(u32) -> bool,
) -> Result<(Builder, Vec<Diagnostic>), PastLimit> {
    let Lexed { tokens, ast, diagnostics } = lex(source, interner, is_ignored)
        .map_err(|span| (span, format!("brackets nest deeper here than the limit of {MAX_BRACKET_DEPTH}")))?;
    let mut builder = Builder::new(source.text, tokens, ast);
    grammar::parse(&mut builder, Stem { text: source.stem, name: interner.intern(source.stem) });
    match builder.too_deep {
        Some(at) => {
            Err((builder.tokens.spans[at], format!("code nests deeper here than the limit of {MAX_RULE_DEPTH}")))
        }
        None => Ok((builder, diagnostics)),
    }
}

fn finish(builder: Builder, mut diagnostics: Vec<Diagnostic>) -> Parsed {
    let Builder { mut ast, tokens, faults, .. } = builder;
    diagnostics.extend(faults.into_iter().filter_map(|fault| fault.diagnostic));
    diagnostics.sort_by_key(|diagnostic| diagnostic.location);
    flag_broken_methods(&mut ast, &diagnostics);
    if ast.kind == FileKind::Prfj {
        let in_code = (0..tokens.kinds.len()).filter(|&at| tokens.kind(at) != Token::Eof && !tokens.is_in_comment(at));
        ast.tokens = in_code.map(|at| (tokens.kinds[at], tokens.spans[at])).collect();
    }
    ast.nodes.compact();
    Parsed { ast, diagnostics }
}

fn flag_broken_methods(ast: &mut Ast, sorted: &[Diagnostic]) {
    let errors = sorted.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    let spans: Vec<Span> = errors.map(|error| error.location.span).collect();
    for method in ast.nodes.methods.values_mut() {
        let next = spans.partition_point(|error| error.start < method.span.start);
        method.has_errors = spans.get(next).is_some_and(|error| error.start < method.span.end);
    }
}
