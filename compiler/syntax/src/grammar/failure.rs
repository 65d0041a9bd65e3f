//! The parser's error, which is cheap to make, and its wording, which is made only when it is reported.

use chumsky::{DefaultExpected, error::Error, label::LabelError, span::SimpleSpan, util::MaybeRef};
use prfjc_diagnostics::{Diagnostic, Span};

use super::{builder::Builder, kit::Input};
use crate::{FileKind, lexer::misspelt_word, token::Token};

/// How many tokens before an error are searched for a bracket that was left open.
const BRACKET_SEARCH: usize = 500;
/// The longest literal that a message quotes, in bytes.
const QUOTED_LITERAL: usize = 20;

/// The furthest token that no rule could read, and what would have fitted there. Every rule returns one, so it is small.
#[derive(Clone, Copy, Debug)]
pub(super) struct Failure {
    at: u32,
    /// The first few, which are all that a message has room for.
    expected: [Option<Token>; 4],
}

impl Failure {
    pub fn at(at: usize) -> Self {
        Self { at: at as u32, expected: [None; 4] }
    }

    pub fn position(self) -> usize {
        self.at as usize
    }

    pub fn clamp(self, first: usize, last: usize) -> Self {
        Self { at: self.position().clamp(first, last) as u32, ..self }
    }

    pub fn expecting(mut self, token: Token) -> Self {
        if let Some(slot) = self.expected.iter_mut().find(|slot| slot.is_none_or(|known| known == token)) {
            *slot = Some(token);
        }
        self
    }

    fn expects(&self, token: Token) -> bool {
        self.expected.contains(&Some(token))
    }

    pub fn diagnostic(self, builder: &Builder) -> Diagnostic {
        let (token, text) = (builder.tokens.kind(self.position()), builder.text_of(self.position()));
        let is_short_literal = token == Token::Literal && text.len() <= QUOTED_LITERAL && !text.contains(['\n', '\r']);
        let found = if token.is_name() || is_short_literal { format!("`{text}`") } else { token.describe() };
        let Some(wanted) = self.wanted() else {
            return builder.error(builder.tokens.spans[self.position()], format!("{found} cannot stand here"));
        };
        let message = format!("expected {wanted}, found {found}");
        let span = builder.tokens.spans[self.position()];
        let closer = [Token::Semi, Token::RParen, Token::RBracket].into_iter().find(|&closer| self.expects(closer));
        let diagnostic = match closer {
            // What is missing belongs at the end of the line before.
            Some(closer) if self.position() > 0 && builder.starts_line(self.position()) => builder
                .error(builder.tokens.spans[self.position() - 1], message)
                .with_label(format!("add {} after this", closer.describe())),
            _ => builder.error(span, message).with_label(format!("expected {wanted}")),
        };
        self.with_advice(diagnostic, builder)
    }

    fn wanted(&self) -> Option<String> {
        let mut wanted: Vec<String> =
            Token::ALL.iter().filter(|&&token| self.expects(token)).map(|token| token.describe()).collect();
        let last = wanted.pop()?;
        Some(if wanted.is_empty() { last } else { format!("{} or {last}", wanted.join(", ")) })
    }

    fn with_advice(&self, diagnostic: Diagnostic, builder: &Builder) -> Diagnostic {
        if let Some(help) = self.ghost_help(builder) {
            return diagnostic.with_help(help);
        }
        if self.expects(Token::AName) && builder.tokens.kind(self.position()) >= Token::Boolean {
            return diagnostic.with_note(format!("`{}` is a reserved word", builder.text_of(self.position())));
        }
        match self.unclosed_bracket(builder) {
            Some(span) => diagnostic.with_related(span.in_file(builder.ast.file), "this bracket is never closed"),
            None => diagnostic,
        }
    }

    /// For what looks like an attempt at ghost syntax.
    fn ghost_help(&self, builder: &Builder) -> Option<String> {
        let (token, text) = (builder.tokens.kind(self.position()), builder.text_of(self.position()));
        let is_java = builder.ast.kind == FileKind::Java;
        match token {
            Token::Implies => {
                Some("`==>` stands only in contracts and invariants; in code, write `!a || b`".to_owned())
            }
            Token::Bang if !is_java && self.expects(Token::AName) => {
                Some("the effects are `!e`, `!w` and `!ew`".to_owned())
            }
            _ if !token.is_name() => None,
            _ if is_java => Token::from_word(text)
                .opens_annotation()
                .then(|| format!("in a `.java` file, annotations stand in comments: `/*# {text} … */`")),
            _ => misspelt_word(text)
                .filter(|&word| word != token)
                .map(|word| format!("did you mean {}?", word.describe())),
        }
    }

    fn unclosed_bracket(&self, builder: &Builder) -> Option<Span> {
        let pairs = [(Token::LParen, Token::RParen), (Token::LBracket, Token::RBracket)];
        let (opener, _) = pairs.into_iter().find(|&(_, closer)| self.expects(closer))?;
        let tokens = &builder.tokens;
        let mut statement =
            (0..self.position()).rev().take(BRACKET_SEARCH).take_while(|&at| tokens.kind(at) != Token::Semi);
        statement.find(|&at| tokens.kind(at) == opener && tokens.closer(at).is_none()).map(|at| tokens.spans[at])
    }
}

/// `custom` files a failure at its own start, so positions are compared here and not left to chumsky.
impl Error<'static, Input> for Failure {
    fn merge(self, other: Self) -> Self {
        match self.at.cmp(&other.at) {
            std::cmp::Ordering::Less => other,
            std::cmp::Ordering::Greater => self,
            std::cmp::Ordering::Equal => other.expected.into_iter().flatten().fold(self, Self::expecting),
        }
    }
}

impl LabelError<'static, Input, DefaultExpected<'static, Token>> for Failure {
    fn expected_found<E>(expected: E, _: Option<MaybeRef<'static, Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'static, Token>>,
    {
        expected.into_iter().fold(Self::at(span.start), |failure, expected| match expected {
            DefaultExpected::Token(token) => failure.expecting(*token),
            _ => failure,
        })
    }

    fn replace_expected_found<E>(self, expected: E, found: Option<MaybeRef<'static, Token>>, span: SimpleSpan) -> Self
    where
        E: IntoIterator<Item = DefaultExpected<'static, Token>>,
    {
        self.merge(Self::expected_found(expected, found, span))
    }
}
