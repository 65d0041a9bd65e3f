//! Turns text into tokens. Those of ghost comments join the others, as if the comment marks were not there.

mod comment;
mod literal;
mod stream;
mod unicode;

use std::ops::Range;

use logos::Logos;
use prfjc_diagnostics::{Code, Diagnostic, Span};
use rustc_hash::FxHashMap;

pub(crate) use self::{
    comment::misspelt_word,
    stream::{GhostComment, Tokens},
};
use self::{
    comment::{Before, Reading},
    stream::Value,
    unicode::Translated,
};
use crate::{
    Ast, FileKind, Interner, MAX_BRACKET_DEPTH, Name, Source,
    ast::{Ident, Literal, NoWarn, Text},
    token::Token,
};

// Typical densities, for sizing tables.
const BYTES_PER_TOKEN: usize = 6;
const BYTES_PER_NEW_WORD: usize = 64;

pub(crate) struct Lexed {
    pub tokens: Tokens,
    /// Holds the file's strings and `no_warn`s, and no nodes yet.
    pub ast: Ast,
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads the comments that start at an offset that `is_ignored` as ordinary ones. Fails at a bracket that lies too deep.
pub(crate) fn lex(source: Source<'_>, interner: &Interner, is_ignored: &dyn Fn(u32) -> bool) -> Result<Lexed, Span> {
    let translated = Translated::new(source.text);
    let out = Lexed {
        tokens: Tokens::with_capacity(source.text.len() / BYTES_PER_TOKEN),
        ast: Ast::new(source.file, source.kind),
        diagnostics: Vec::new(),
    };
    let words = FxHashMap::with_capacity_and_hasher(source.text.len() / BYTES_PER_NEW_WORD, Default::default());
    let mut lexer = Lexer { translated: &translated, interner, is_ignored, words, open_ghost_brackets: 0, out };
    lexer.scan(0..translated.text.len(), false);

    let mut lexed = lexer.out;
    let end = lexed.tokens.spans.last().map_or(0, |span| span.end);
    lexed.tokens.push(Token::Eof, Span::new(end, end), Value::None);
    lexed.tokens.match_brackets(MAX_BRACKET_DEPTH)?;
    lexed.tokens.mark_case_arrows();
    Ok(lexed)
}

struct Lexer<'a> {
    translated: &'a Translated<'a>,
    interner: &'a Interner,
    is_ignored: &'a dyn Fn(u32) -> bool,
    /// The words met in this file, so that the shared interner is asked once for each.
    words: FxHashMap<&'a str, (Token, Name)>,
    open_ghost_brackets: u32,
    out: Lexed,
}

impl<'a> Lexer<'a> {
    fn text(&self, range: Range<usize>) -> &'a str {
        &self.translated.text[range]
    }

    fn span(&self, range: &Range<usize>) -> Span {
        Span::new(self.translated.original_offset(range.start), self.translated.original_offset(range.end))
    }

    fn scan(&mut self, within: Range<usize>, in_comment: bool) {
        for (token, range) in Token::lexer(self.text(within.clone())).spanned() {
            let range = within.start + range.start..within.start + range.end;
            let span = self.span(&range);
            match token {
                Ok(Token::Ident) => self.word(self.text(range), span, in_comment),
                Ok(Token::LineComment) => self.comment(range.start + 2..range.end, span, in_comment),
                Ok(Token::BlockComment) => self.comment(range.start + 2..range.end - 2, span, in_comment),
                Ok(kind @ (Token::Number | Token::Character | Token::String | Token::TextBlock)) => {
                    match self.literal_value(kind, self.text(range)) {
                        Ok(literal) => self.literal(literal, span),
                        Err(message) => self.invalid(message.to_owned(), span, in_comment),
                    }
                }
                Ok(mark) => self.out.tokens.push(mark, span, Value::None),
                Err(()) => self.invalid(unreadable(self.text(range)), span, in_comment),
            }
        }
    }

    fn word(&mut self, text: &'a str, span: Span, in_comment: bool) {
        let (kind, name) = *self.words.entry(text).or_insert_with(|| classify_word(text, self.interner));
        let kind = match kind {
            Token::True | Token::False => return self.literal(Literal::Boolean(kind == Token::True), span),
            Token::Null => return self.literal(Literal::Null, span),
            Token::Invalid => return self.invalid(unreadable(text), span, in_comment),
            _ if !kind.is_ghost_word() || in_comment || self.out.ast.kind != FileKind::Java => kind,
            Token::Requires => Token::PlainRequires,
            _ => Token::Ident,
        };
        self.out.tokens.push(kind, span, Value::Name(name));
    }

    fn literal_value(&mut self, kind: Token, text: &str) -> Result<Literal, &'static str> {
        let strings = &mut self.out.ast.nodes.strings;
        let start = strings.len() as u32;
        match kind {
            Token::Number => return literal::number(text),
            Token::Character => return literal::character(&text[1..text.len() - 1]),
            Token::TextBlock => literal::push_text_block(&text[3..text.len() - 3], strings)?,
            _ => literal::push_string(&text[1..text.len() - 1], strings)?,
        }
        Ok(Literal::String(Text(Span::new(start, strings.len() as u32))))
    }

    fn literal(&mut self, literal: Literal, span: Span) {
        let tokens = &mut self.out.tokens;
        tokens.push(Token::Literal, span, Value::Literal(tokens.literals.len() as u32));
        tokens.literals.push(literal);
    }

    /// In a ghost comment the token is enough: it makes the comment a near miss.
    fn invalid(&mut self, message: String, span: Span, in_comment: bool) {
        let tokens = &mut self.out.tokens;
        let goes_on = tokens.kinds.last() == Some(&Token::Invalid);
        tokens.push(Token::Invalid, span, Value::None);
        if !in_comment && !goes_on {
            self.out.diagnostics.push(Diagnostic::error(Code::Syntax, span.in_file(self.out.ast.file), message));
        }
    }

    /// `inside` is the comment without its marks.
    fn comment(&mut self, inside: Range<usize>, span: Span, is_nested: bool) {
        let Some(content) = self.text(inside.clone()).strip_prefix('#') else { return };
        if (self.is_ignored)(span.start) {
            return;
        }
        let range = inside.start + 1..inside.end;
        let before = self.before();
        match comment::read(content, before) {
            Reading::NoWarn => self.no_warn(range, span),
            Reading::Ghost { is_evident } if !is_nested => self.ghost_comment(range, span, is_evident, before),
            Reading::Misspelt(word) => {
                let message = format!("this comment is not an annotation, but looks like {}", word.describe());
                let warning = Diagnostic::warning(Code::UnknownAnnotation, span.in_file(self.out.ast.file), message)
                    .with_label("ignored")
                    .with_help(format!("write {}, or remove the `#` if this is prose", word.describe()));
                self.out.diagnostics.push(warning);
            }
            Reading::Ghost { .. } | Reading::Ordinary => {}
        }
    }

    fn before(&self) -> Before {
        let tokens = &self.out.tokens;
        let is_ghost = tokens.ghost_comments.last().is_some_and(|comment| comment.tokens.end == tokens.kinds.len());
        Before { token: tokens.kinds.last().copied(), is_ghost, is_in_brackets: self.open_ghost_brackets > 0 }
    }

    fn ghost_comment(&mut self, content: Range<usize>, span: Span, is_evident: bool, before: Before) {
        let start = self.out.tokens.kinds.len();
        self.scan(content, true);
        let tokens = &mut self.out.tokens;
        let open = if before.is_ghost { self.open_ghost_brackets } else { 0 };
        self.open_ghost_brackets = tokens.kinds[start..].iter().fold(open, |open, kind| match kind {
            Token::LParen => open + 1,
            Token::RParen => open.saturating_sub(1),
            _ => open,
        });
        let opener = tokens.kind(start);
        tokens.ghost_comments.push(GhostComment { span, opener, tokens: start..tokens.kinds.len(), is_evident });
    }

    fn no_warn(&mut self, content: Range<usize>, span: Span) {
        let text = self.text(content.clone());
        let text = text.split_once("//").map_or(text, |(codes, _)| codes);
        let mut codes = Vec::new();
        let mut start = content.start;
        for word in text.split([' ', '\t', '\r', '\n', ',', ';', '(', ')']) {
            if !word.is_empty() && word != Token::NoWarn.text() {
                codes.push(Ident { name: self.interner.intern(word), span: self.span(&(start..start + word.len())) });
            }
            start += word.len() + 1;
        }
        self.out.ast.no_warns.push(NoWarn { span, codes });
    }
}

fn classify_word(text: &str, interner: &Interner) -> (Token, Name) {
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return (Token::from_word(text), interner.intern(text));
    }
    if text.starts_with(unicode::is_ignorable) || text.contains(unicode::is_never_in_name) {
        return (Token::Invalid, Name::EMPTY);
    }
    let text = text.replace(unicode::is_ignorable, "");
    (Token::from_word(&text), interner.intern(&text))
}

/// Says why `text` is no token.
fn unreadable(text: &str) -> String {
    let unclosed = [("\"\"\"", "text block"), ("\"", "string"), ("'", "character literal"), ("/*", "comment")];
    if let Some((_, what)) = unclosed.iter().find(|(opener, _)| text.starts_with(opener)) {
        return format!("this {what} is never closed");
    }
    let character = text.chars().find(|&c| unicode::is_never_in_name(c)).or(text.chars().next()).unwrap_or_default();
    format!("the character `{}` (U+{:04X}) cannot stand here", character.escape_debug(), u32::from(character))
}

/// Whether `text` is one name and nothing else.
pub(crate) fn is_identifier(text: &str) -> bool {
    let mut lexer = Token::lexer(text);
    lexer.next() == Some(Ok(Token::Ident)) && lexer.slice() == text && Token::from_word(text).is_name()
}
