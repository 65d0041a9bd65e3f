//! Goes on after a syntax error, so that one run reports many.

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{
    ahead::Ahead,
    builder::Builder,
    failure::Failure,
    kit::{Cursor, Rule, Syntax, ahead, position, skip},
};
use crate::token::Token;

/// Finds where to go on, given where a construct starts and the position of the token at which it failed.
type Resume = for<'a> fn(Ahead<'a>, usize) -> Ahead<'a>;

/// Never fails: if `rule` does, that is reported, tokens are skipped, and `stand_in` gives the output.
pub(super) fn recover<O>(rule: Rule<O>, resume: Resume, stand_in: fn(&mut Builder, Span) -> O) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        let (checkpoint, start) = (input.save(), position(input));
        let failure = match input.parse(rule) {
            Err(failure) if input.state().too_deep.is_none() => failure,
            outcome => return outcome,
        };
        input.rewind(checkpoint);
        let end = resume(ahead(input), failure.position()).at;
        skip(input, end - start);
        let builder = input.state();
        builder.fail(start, failure);
        builder.is_accounted_for[start..end].fill(true);
        let span = builder.tokens.span(start..end);
        Ok(stand_in(builder, span))
    })
    .rule()
}

/// Past the `;` or the block that ends a statement or member. Moves by at least one token.
pub(super) fn past_construct(start: Ahead<'_>, failed_at: usize) -> Ahead<'_> {
    let mut here = start;
    loop {
        let token = here.token();
        if token == Token::Eof || (here.at > start.at && here.at >= failed_at && starts_another(here)) {
            return here;
        }
        here = here.step();
        let goes_on = matches!(here.token(), Token::Else | Token::Catch | Token::Finally)
            || (token == Token::LBrace
                && matches!(here.token(), Token::Semi | Token::RParen | Token::Dot | Token::Comma));
        if matches!(token, Token::Semi | Token::LBrace | Token::RBrace) && here.at > failed_at && !goes_on {
            return here;
        }
    }
}

/// To the `;` after an initializer.
pub(super) fn to_semicolon(mut here: Ahead<'_>, failed_at: usize) -> Ahead<'_> {
    while !(matches!(here.token(), Token::Semi | Token::Eof) || (here.at >= failed_at && starts_another(here))) {
        here = here.step();
    }
    here
}

/// To the `{` after the header of a class.
pub(super) fn to_body(mut here: Ahead<'_>, _: usize) -> Ahead<'_> {
    while !matches!(here.token(), Token::LBrace | Token::RBrace | Token::Semi | Token::Eof) {
        here = here.step();
    }
    here
}

fn starts_another(here: Ahead<'_>) -> bool {
    use Token::{Case, Do, For, If, Import, Private, Protected, Public, RBrace, Return, Throw, Try, While};
    match here.token() {
        RBrace => true,
        Case | Do | For | If | Import | Private | Protected | Public | Return | Throw | Try | While => {
            here.builder.starts_line(here.at)
        }
        _ => false,
    }
}

/// A `;`. One that is missing at the end of a line is reported and then taken as read.
pub(super) fn semicolon() -> Rule<()> {
    custom(|input: &mut Cursor<'_>| {
        let next = ahead(input);
        let at = next.at;
        let is_forgotten = next.token() != Token::Semi
            && !next.is_inside_ghost()
            && (matches!(next.token(), Token::RBrace | Token::Eof) || next.builder.starts_line(at));
        if !is_forgotten {
            return input.parse(just(Token::Semi).ignored());
        }
        input.state().fail(at.saturating_sub(1), Failure::at(at).expecting(Token::Semi));
        Ok(())
    })
    .rule()
}

/// `{`, `content`, and a `}` that is reported and taken as read if `content` stops elsewhere.
pub(super) fn in_braces<O>(content: Rule<O>) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        let opener = position(input);
        input.parse(just(Token::LBrace))?;
        let output = input.parse(content)?;
        if ahead(input).token() == Token::RBrace {
            input.skip();
        } else {
            let at = position(input);
            report_unclosed(input.state(), opener, at);
        }
        Ok(output)
    })
    .rule()
}

fn report_unclosed(builder: &mut Builder, opener: usize, at: usize) {
    let count = builder.faults.len();
    // What swallowed the rest of the file has been reported.
    if builder.tokens.kind(at - 1) != Token::Invalid {
        builder.fail(at, Failure::at(at).expecting(Token::RBrace));
    }
    let opener = builder.tokens.spans[opener].in_file(builder.ast.file);
    if let Some(fault) = builder.faults.get_mut(count) {
        fault.diagnostic = fault.diagnostic.take().map(|error| error.with_related(opener, "this `{` is still open"));
    }
}

/// Whether a block goes on. In a file that lacks a `}`, what can only be a member shows where it belongs.
pub(super) fn is_in_block(ahead: Ahead<'_>) -> bool {
    match ahead.token() {
        Token::RBrace | Token::Eof => false,
        _ if !ahead.builder.tokens.has_unclosed_brace => true,
        Token::Public | Token::Protected | Token::Private | Token::Void => false,
        Token::Static => ahead.skip(1).is_class(),
        Token::Assert | Token::Yield => true,
        _ => !ahead.is_method_header(),
    }
}
