//! Looks ahead to tell apart what starts alike. Nothing here reads input or builds a node.

use super::builder::Builder;
use crate::{FileKind, Name, ast::Ident, token::Token};

/// How deep type arguments are followed where `<` may be an operator. A long run of comparisons is not read once for each.
const ANGLES_IN_EXPRESSION: usize = 32;

/// A position among the tokens.
#[derive(Clone, Copy)]
pub(super) struct Ahead<'a> {
    pub builder: &'a Builder,
    pub at: usize,
}

impl Ahead<'_> {
    pub fn token(self) -> Token {
        self.nth(0)
    }

    pub fn nth(self, count: usize) -> Token {
        self.builder.tokens.kind(self.at + count)
    }

    pub fn skip(self, count: usize) -> Self {
        Self { at: self.at + count, ..self }
    }

    pub fn ident(self) -> Ident {
        Ident { name: self.builder.tokens.name(self.at), span: self.builder.tokens.spans[self.at] }
    }

    /// Whether the token after this one follows with no space.
    pub fn touches_next(self) -> bool {
        let spans = &self.builder.tokens.spans;
        spans.get(self.at + 1).is_some_and(|next| next.start == spans[self.at].end)
    }

    pub fn is_in_comment(self) -> bool {
        self.builder.tokens.is_in_comment(self.at)
    }

    pub fn allows_ghost(self) -> bool {
        self.builder.ast.kind != FileKind::Java || self.is_in_comment()
    }

    /// Whether the forms that only `.prfj` files have may stand here.
    pub fn is_inline_prfj(self) -> bool {
        self.builder.ast.kind == FileKind::Prfj && !self.is_in_comment()
    }

    pub fn is_inside_ghost(self) -> bool {
        self.builder.ghost_start.is_some()
    }

    /// Whether the ghost clause that is being read cannot go on here.
    pub fn ends_clause(self) -> bool {
        self.builder.ghost_start.is_some_and(|start| {
            let leaves_comment = self.builder.tokens.is_in_comment(start) && !self.is_in_comment();
            leaves_comment || self.is_method_clause()
        })
    }

    pub fn is_method_clause(self) -> bool {
        use Token::{Acquires, ConditionalAtomicity, Ensures, Releases, Requires, Where};
        matches!(self.token(), Requires | Ensures | Acquires | Releases | Where | ConditionalAtomicity)
    }

    /// The rule of language section 2 for parameters in `.prfj` and `.prfji` files.
    pub fn is_spelt_like_owner(self) -> bool {
        let text = self.builder.text_of(self.at);
        text.starts_with(char::is_lowercase) || text.ends_with("Owner")
    }

    /// Past the bracket that closes this one.
    pub fn past_brackets(self) -> Option<Self> {
        self.builder.tokens.closer(self.at).map(|closer| Self { at: closer + 1, ..self })
    }

    /// Past this token, or past all that it brackets.
    pub fn step(self) -> Self {
        self.past_brackets().unwrap_or(self.skip(1))
    }

    /// Past `a.b.c`; this token is a name.
    pub fn past_path(mut self) -> Self {
        while self.nth(1) == Token::Dot && self.nth(2).is_name() {
            self = self.skip(2);
        }
        self.skip(1)
    }

    pub fn is_annotation(self) -> bool {
        self.token() == Token::At && self.nth(1).is_name()
    }

    pub fn past_annotations(mut self) -> Self {
        while self.is_annotation() {
            self = self.skip(1).past_path();
            if self.token() == Token::LParen {
                self = self.step();
            }
        }
        self
    }

    /// Past `<…>`, if all that is in it could be type arguments or parameters.
    pub fn past_angles(self) -> Option<Self> {
        self.past_angles_within(usize::MAX)
    }

    fn past_angles_within(mut self, max_depth: usize) -> Option<Self> {
        let mut depth = 0;
        loop {
            self = self.past_annotations();
            match self.token() {
                Token::Lt if depth < max_depth => depth += 1,
                _ if depth == 0 => return None,
                Token::Gt if depth == 1 => return Some(self.skip(1)),
                Token::Gt => depth -= 1,
                Token::Dot | Token::Comma | Token::Question | Token::Extends | Token::Super | Token::And => {}
                Token::LBracket if self.nth(1) == Token::RBracket => {}
                token if token.is_name() || token.is_basic_type() => {}
                Token::This | Token::Class | Token::Bang | Token::New | Token::Literal if self.allows_ghost() => {}
                Token::LParen | Token::LBracket if self.allows_ghost() => {}
                _ => return None,
            }
            self = self.step();
        }
    }

    pub fn is_dimension(self) -> bool {
        let bracket = self.past_annotations();
        bracket.token() == Token::LBracket && bracket.nth(1) == Token::RBracket
    }

    pub fn is_effects(self) -> bool {
        self.token() == Token::Bang
            && self.allows_ghost()
            && matches!(self.builder.tokens.name(self.at + 1), Name::E | Name::W | Name::EW)
    }

    pub fn past_type(mut self) -> Option<Self> {
        self = self.past_annotations();
        if !self.token().is_name() && !self.token().is_basic_type() {
            return None;
        }
        self = self.skip(1);
        loop {
            self = match self.token() {
                Token::Dot if self.is_qualified_further() => self.skip(1).past_annotations().skip(1),
                Token::Lt => self.past_angles()?,
                Token::LBracket | Token::At if self.is_dimension() => self.past_annotations().skip(2),
                Token::Bang if self.is_effects() => self.skip(2),
                _ => return Some(self),
            };
        }
    }

    pub fn is_qualified_further(self) -> bool {
        self.token() == Token::Dot && self.skip(1).past_annotations().token().is_name()
    }

    /// A type and then a name.
    pub fn is_typed_name(self) -> bool {
        self.past_type().is_some_and(|end| end.token().is_name())
    }

    pub fn is_method_header(self) -> bool {
        self.past_type().is_some_and(|end| end.token().is_name() && end.nth(1) == Token::LParen)
    }

    pub fn is_class(self) -> bool {
        match self.token() {
            Token::Class | Token::Interface => true,
            Token::At => self.nth(1) == Token::Interface,
            Token::Enum => {
                self.nth(1).is_name()
                    && matches!(self.nth(2), Token::LBrace | Token::Implements | Token::Lt | Token::Where)
            }
            Token::Record => self.nth(1).is_name() && matches!(self.nth(2), Token::LParen | Token::Lt | Token::LBrace),
            _ => false,
        }
    }

    pub fn has_arguments(self) -> bool {
        self.nth(1) == Token::LParen && !self.skip(1).ends_clause()
    }

    pub fn is_lambda(self) -> bool {
        self.step().token() == Token::Arrow
    }

    /// JLS 15.16: only a primitive type is cast before `+` or `-`.
    pub fn is_cast(self) -> bool {
        let Some(operand) = self.past_brackets() else { return false };
        let starts_operand = match operand.token() {
            Token::Literal | Token::LParen | Token::Bang | Token::Tilde => true,
            Token::This | Token::Super | Token::New | Token::Switch => true,
            Token::Plus | Token::Minus | Token::PlusPlus | Token::MinusMinus => {
                self.skip(1).past_annotations().token().is_basic_type()
            }
            token => token.is_name() || token.is_basic_type(),
        };
        if !starts_operand || operand.ends_clause() {
            return false;
        }
        let mut end = self.skip(1).past_type();
        while let Some(and) = end.filter(|end| end.token() == Token::And) {
            end = and.skip(1).past_type();
        }
        end.is_some_and(|end| end.at + 1 == operand.at)
    }

    /// Whether the expression that starts with this name starts with a type: `C.class`, `C.this`, `C[]::new`.
    pub fn is_type_in_expression(self) -> bool {
        let end = self.past_path();
        match end.token() {
            Token::Dot if end.nth(1) == Token::Super => end.nth(2) != Token::LParen,
            Token::Dot => matches!(end.nth(1), Token::Class | Token::This),
            Token::LBracket => end.nth(1) == Token::RBracket,
            Token::Lt => end
                .past_angles_within(ANGLES_IN_EXPRESSION)
                .and_then(|_| self.past_type())
                .is_some_and(|end| end.token() == Token::ColonColon),
            _ => false,
        }
    }

    pub fn is_pattern(self) -> bool {
        self.token() == Token::Final
            || self
                .past_type()
                .is_some_and(|end| (end.token().is_name() || end.token() == Token::LParen) && !end.ends_clause())
    }

    /// Whether the word here, which may open a statement, is used as a variable or label.
    pub fn is_used_as_variable(self) -> bool {
        match self.nth(1) {
            Token::PlusPlus | Token::MinusMinus => self.nth(2) == Token::Semi,
            Token::Dot | Token::LBracket | Token::Colon | Token::Gt => true,
            token => token.is_assignment(),
        }
    }

    /// Whether the word here is followed by `()` or `(a, b)`, which cannot be an operand.
    pub fn is_called(self) -> bool {
        let mut inside = self.skip(2);
        if self.nth(1) != Token::LParen {
            return false;
        }
        loop {
            match inside.token() {
                Token::Comma => return true,
                Token::RParen => return inside.at == self.at + 2,
                Token::Semi | Token::Eof => return false,
                _ => inside = inside.past_angles_within(ANGLES_IN_EXPRESSION).unwrap_or(inside.step()),
            }
        }
    }

    /// At `for`: whether a colon comes before any `=` or `;`.
    pub fn is_for_each(self) -> bool {
        let mut inside = self.skip(2);
        while !matches!(inside.token(), Token::Colon | Token::Eq | Token::Semi | Token::RParen | Token::Eof) {
            inside = inside.step();
        }
        inside.token() == Token::Colon
    }
}
