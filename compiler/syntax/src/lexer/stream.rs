//! The tokens of a file, with the tables that let the grammar look ahead.

use std::ops::Range;

use prfjc_diagnostics::Span;

use crate::{Name, ast::Literal, token::Token};

/// Parallel columns, indexed by a token's position. The last token is `Eof`.
#[derive(Default)]
pub(crate) struct Tokens {
    pub kinds: Vec<Token>,
    pub spans: Vec<Span>,
    pub values: Vec<Value>,
    pub literals: Vec<Literal>,
    /// In source order.
    pub ghost_comments: Vec<GhostComment>,
    pub has_unclosed_brace: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Value {
    None,
    Name(Name),
    /// An index into `Tokens::literals`.
    Literal(u32),
    /// The position of the bracket that closes this one.
    Closer(u32),
}

#[derive(Clone)]
pub(crate) struct GhostComment {
    pub span: Span,
    pub tokens: Range<usize>,
    /// The first of them.
    pub opener: Token,
    /// It was surely meant as an annotation.
    pub is_evident: bool,
}

impl Tokens {
    pub(super) fn with_capacity(count: usize) -> Self {
        let (kinds, spans, values) = (Vec::with_capacity(count), Vec::with_capacity(count), Vec::with_capacity(count));
        Self { kinds, spans, values, ..Self::default() }
    }

    #[inline]
    pub(super) fn push(&mut self, kind: Token, span: Span, value: Value) {
        self.kinds.push(kind);
        self.spans.push(span);
        self.values.push(value);
    }

    pub fn kind(&self, at: usize) -> Token {
        self.kinds.get(at).copied().unwrap_or(Token::Eof)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let start = self.spans[range.start].start;
        Span::new(start, if range.is_empty() { start } else { self.spans[range.end - 1].end })
    }

    pub fn name(&self, at: usize) -> Name {
        match self.values.get(at) {
            Some(&Value::Name(name)) => name,
            _ => Name::EMPTY,
        }
    }

    pub fn literal(&self, at: usize) -> Option<Literal> {
        match self.values[at] {
            Value::Literal(index) => Some(self.literals[index as usize]),
            _ => None,
        }
    }

    pub fn closer(&self, at: usize) -> Option<usize> {
        match self.values.get(at) {
            Some(&Value::Closer(closer)) => Some(closer as usize),
            _ => None,
        }
    }

    pub fn is_in_comment(&self, at: usize) -> bool {
        let next = self.ghost_comments.partition_point(|comment| comment.tokens.end <= at);
        self.ghost_comments.get(next).is_some_and(|comment| comment.tokens.start <= at)
    }

    /// Pairs brackets up, or returns the first that lies more than `max_depth` deep. Braces win over the others, so a
    /// missing `)` does no harm past its block.
    pub(super) fn match_brackets(&mut self, max_depth: usize) -> Result<(), Span> {
        let mut open: Vec<usize> = Vec::new();
        for (at, &kind) in self.kinds.iter().enumerate() {
            let opener = match kind {
                Token::LParen | Token::LBracket | Token::LBrace if open.len() == max_depth => {
                    return Err(self.spans[at]);
                }
                Token::LParen | Token::LBracket | Token::LBrace => {
                    open.push(at);
                    continue;
                }
                Token::RParen => open.pop_if(|top| self.kinds[*top] == Token::LParen),
                Token::RBracket => open.pop_if(|top| self.kinds[*top] == Token::LBracket),
                Token::RBrace => std::iter::from_fn(|| open.pop()).find(|&top| self.kinds[top] == Token::LBrace),
                _ => continue,
            };
            if let Some(opener) = opener {
                self.values[opener] = Value::Closer(at as u32);
            }
        }
        self.has_unclosed_brace = open.iter().any(|&at| self.kinds[at] == Token::LBrace);
        Ok(())
    }

    /// In `case A when b -> …`, `b -> …` must not be read as a lambda.
    pub(super) fn mark_case_arrows(&mut self) {
        for case in 0..self.kinds.len() {
            if self.kinds[case] == Token::Case
                && let Some(arrow) = self.case_arrow(case + 1)
            {
                self.kinds[arrow] = Token::CaseArrow;
            }
        }
    }

    fn case_arrow(&self, mut at: usize) -> Option<usize> {
        let mut open_conditionals = 0u32;
        loop {
            match self.kind(at) {
                Token::Arrow => return Some(at),
                Token::Question if !matches!(self.kind(at - 1), Token::Lt | Token::Comma) => open_conditionals += 1,
                Token::Colon => open_conditionals = open_conditionals.checked_sub(1)?,
                Token::Case | Token::Semi | Token::RBrace | Token::Eof => return None,
                _ => {}
            }
            at = self.closer(at).unwrap_or(at) + 1;
        }
    }
}
