//! What is to become of each token of a file. Comments are no tokens, so no edit touches one.

use std::{collections::BTreeMap, ops::Range};

use prfjc_diagnostics::Span;
use prfjc_syntax::{Ast, Token};

/// Tokens are known by their position in [`Ast::tokens`].
pub(crate) struct Edits<'a> {
    pub text: &'a str,
    tokens: &'a [(Token, Span)],
    edits: BTreeMap<usize, Edit>,
}

#[derive(Default)]
pub(crate) struct Edit {
    pub before: String,
    /// Empty if the token is cut.
    pub replacement: Option<String>,
    pub after: String,
}

impl<'a> Edits<'a> {
    pub fn new(ast: &'a Ast, text: &'a str) -> Self {
        Self { text, tokens: &ast.tokens, edits: BTreeMap::new() }
    }

    /// The tokens that lie in `span`; none if it lies in a comment.
    pub fn tokens_in(&self, span: Span) -> Range<usize> {
        let before = |offset| self.tokens.partition_point(|(_, token)| token.start < offset);
        before(span.start)..before(span.end)
    }

    pub fn kind(&self, token: usize) -> Option<Token> {
        self.tokens.get(token).map(|&(kind, _)| kind)
    }

    pub fn spelling(&self, token: usize) -> &'a str {
        &self.text[self.tokens[token].1.range()]
    }

    /// Whether what stands at `span` is in a comment or has been cut.
    pub fn is_ghost(&self, span: Span) -> bool {
        self.tokens_in(span).next().is_none_or(|first| self.is_cut(first))
    }

    pub fn is_cut(&self, token: usize) -> bool {
        self.edits.get(&token).is_some_and(|edit| edit.replacement.as_deref() == Some(""))
    }

    /// These tokens as they have been replaced so far, with nothing between them.
    pub fn joined(&self, tokens: Range<usize>) -> String {
        let replacement = |token| self.edits.get(&token)?.replacement.as_deref();
        tokens.map(|token| replacement(token).unwrap_or(self.spelling(token))).collect()
    }

    pub fn replace(&mut self, token: usize, text: impl Into<String>) {
        self.edits.entry(token).or_default().replacement = Some(text.into());
    }

    pub fn cut(&mut self, tokens: Range<usize>) {
        tokens.for_each(|token| self.replace(token, ""));
    }

    pub fn cut_span(&mut self, span: Span) {
        self.cut(self.tokens_in(span));
    }

    /// Cuts these tokens, and takes back what was put around any of them.
    pub fn discard(&mut self, tokens: Range<usize>) {
        self.edits.extend(tokens.map(|token| (token, Edit { replacement: Some(String::new()), ..Edit::default() })));
    }

    /// Puts text around some tokens, outside of what is there already.
    pub fn wrap(&mut self, before: &str, tokens: Range<usize>, after: &str) {
        if !tokens.is_empty() {
            self.edits.entry(tokens.start).or_default().before.insert_str(0, before);
            self.edits.entry(tokens.end - 1).or_default().after.push_str(after);
        }
    }

    /// In source order, each with the place of its token.
    pub fn iter(&self) -> impl Iterator<Item = (Span, &Edit)> {
        self.edits.iter().map(|(&token, edit)| (self.tokens[token].1, edit))
    }
}
