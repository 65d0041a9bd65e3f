//! Tells ghost comments from other comments that start with `#`, by how they start.

use logos::Logos;

use crate::token::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Ordinary,
    NoWarn,
    /// Its tokens go to the grammar. If they do not fit there it is a near miss or, with `is_evident` false, ordinary.
    Ghost {
        is_evident: bool,
    },
    /// Its first word is close to this ghost word.
    Misspelt(Token),
}

/// What stands before a comment.
#[derive(Clone, Copy)]
pub(super) struct Before {
    pub token: Option<Token>,
    /// That token is in a ghost comment.
    pub is_ghost: bool,
    /// Ghost comments have opened brackets that are still open.
    pub is_in_brackets: bool,
}

/// `content` is what stands between `#` and the end of the comment.
pub(super) fn read(content: &str, before: Before) -> Reading {
    let tokens = tokens(content);
    let follows_type =
        before.token.is_some_and(|token| token.is_name() || matches!(token, Token::RBracket | Token::Gt));
    let awaits_more = before.is_in_brackets
        || before.token.is_some_and(|token| token != Token::Gt && token.is_infix() || takes_operand(token));
    match tokens[..] {
        [] => Reading::Ordinary,
        [Token::NoWarn, ..] => Reading::NoWarn,
        _ if before.is_ghost && awaits_more => Reading::Ghost { is_evident: true },
        [Token::AndAnd | Token::OrOr | Token::Implies, ..] if before.is_ghost => Reading::Ghost { is_evident: true },
        [Token::Read | Token::Where, Token::LParen, ..] => Reading::Ghost { is_evident: true },
        [Token::Read | Token::Where, ..] => Reading::Ordinary,
        [first, ..] if first.opens_annotation() => Reading::Ghost { is_evident: true },
        [Token::Static, Token::Invariant, ..] => Reading::Ghost { is_evident: true },
        [Token::MinusMinus] | [Token::Bang, Token::Ident] => Reading::Ghost { is_evident: follows_type },
        [Token::Lt, second, ..] if starts_owner(second) => Reading::Ghost { is_evident: follows_type },
        [first, ..] if starts_owner(first) && before.token == Some(Token::Lt) => Reading::Ghost { is_evident: false },
        [first, .., Token::Comma] if starts_owner(first) && before.token == Some(Token::Comma) => {
            Reading::Ghost { is_evident: false }
        }
        _ => misspelt_word(content).map_or(Reading::Ordinary, Reading::Misspelt),
    }
}

fn tokens(content: &str) -> Vec<Token> {
    let classify = |(token, range): (Result<Token, ()>, std::ops::Range<usize>)| match token {
        Ok(Token::Ident) => Token::from_word(&content[range]),
        token => token.unwrap_or(Token::Invalid),
    };
    let is_code = |token: &Token| !matches!(token, Token::LineComment | Token::BlockComment);
    Token::lexer(content).spanned().map(classify).filter(is_code).collect()
}

fn starts_owner(token: Token) -> bool {
    token.is_name() || token == Token::This
}

fn takes_operand(token: Token) -> bool {
    matches!(token, Token::Requires | Token::Ensures | Token::Invariant | Token::LoopInvariant)
}

/// Prose may open with a word like "Require", so a longer comment must match a ghost word of two parts.
pub(crate) fn misspelt_word(content: &str) -> Option<Token> {
    let squeeze = |word: &str| word.replace(['_', '-', '@'], "").to_lowercase();
    let words: Vec<&str> = content.split(['(', ';']).next()?.split("//").next()?.split_whitespace().collect();
    let first = squeeze(words.first()?);
    let first_two = squeeze(&words[..words.len().min(2)].concat());
    Token::ALL.iter().copied().filter(|token| token.opens_annotation()).find(|token| {
        let word = squeeze(token.text());
        let is_close = first == word || (word.len() >= 5 && strsim::osa_distance(&first, &word) == 1);
        if token.text().contains('_') {
            is_close || (first_two == word && words.len() <= 3)
        } else {
            is_close && words.len() <= 2 && !matches!(token, Token::Read | Token::Where)
        }
    })
}
