//! Runs the lexer and the grammar over a file, within the stated limits.

use prfjc_diagnostics::{Code, Diagnostic, Severity, Span};

use crate::{
    Ast, FileKind, Interner, MAX_BRACKET_DEPTH, MAX_FILE_SIZE, MAX_RULE_DEPTH, Parsed, Source, Token,
    grammar::{self, Builder, Stem},
    lexer::{Lexed, lex},
    near_miss::NearMisses,
};

/// Parses as much of a file as can be understood, and reports the rest. Past a limit, the tree is empty.
pub fn parse(source: Source<'_>, interner: &Interner) -> Parsed {
    parse_within_limits(source, interner).unwrap_or_else(|(span, message)| Parsed {
        ast: Ast::new(source.file, source.kind),
        diagnostics: vec![Diagnostic::error(Code::Limit, span.in_file(source.file), message)],
    })
}

fn parse_within_limits(source: Source<'_>, interner: &Interner) -> Result<Parsed, (Span, String)> {
    if source.text.len() > MAX_FILE_SIZE {
        return Err((Span::default(), format!("this file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20)));
    }
    let stem = Stem { text: source.stem, name: interner.intern(source.stem) };
    let mut near_misses = NearMisses::default();
    loop {
        let Lexed { tokens, ast, mut diagnostics } = lex(source, interner, &near_misses.ignored())
            .map_err(|span| (span, format!("brackets nest deeper here than the limit of {MAX_BRACKET_DEPTH}")))?;
        let mut builder = Builder::new(source.text, tokens, ast);
        grammar::parse(&mut builder, stem);
        if let Some(at) = builder.too_deep {
            return Err((
                builder.tokens.spans[at],
                format!("code nests deeper here than the limit of {MAX_RULE_DEPTH}"),
            ));
        }
        if !near_misses.revise(&builder) {
            diagnostics.extend(near_misses.warnings(source.file));
            return Ok(finish(builder, diagnostics));
        }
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
    ast.nodes.shrink_to_fit();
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
