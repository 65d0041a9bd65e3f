//! Modifiers and annotations.

use chumsky::prelude::*;

use super::{Builder, Rules, ahead::Ahead, expr, ghost, kit::*};
use crate::{ast::*, token::Token};

/// The modifiers of a declaration whose trailing clauses are still to come.
#[derive(Clone, Default)]
pub(super) struct Prefix {
    pub flags: Flags,
    pub annotations: List<Annotation>,
    ghost: Vec<Ghost>,
}

impl Prefix {
    pub fn finish(&self, clauses: &[Ghost], builder: &mut Builder) -> Modifiers {
        let ghost = builder.ast.list(self.ghost.iter().chain(clauses).copied());
        Modifiers { flags: self.flags, annotations: self.annotations, ghost }
    }
}

enum Modifier {
    Flag(Flags),
    Annotation(Annotation),
    Ghost(Ghost),
}

pub(super) fn define(rules: &Rules) {
    rules.annotation.define(annotation(rules));

    let annotation = rules.annotation.rule.map(Modifier::Annotation).rule();
    let non_sealed = just([Token::Non, Token::Minus, Token::Sealed]).map(|_| Modifier::Flag(Flags::NON_SEALED)).rule();
    let keyword = any().map(|token| Modifier::Flag(flag(token).unwrap_or_default())).rule();
    let ghost = ghost::modifier(rules).map(Modifier::Ghost).rule();
    let modifier = branch!(|ahead|
        Token::At => annotation,
        Token::Non => non_sealed,
        token if token.is_ghost_word() => ghost,
        _ => keyword,
    );
    let prefix = repeat_while(is_modifier, modifier).build(|modifiers, b, _| {
        let mut prefix = Prefix::default();
        let mut annotations = Vec::new();
        for modifier in modifiers {
            match modifier {
                Modifier::Flag(flag) => prefix.flags = prefix.flags | flag,
                Modifier::Annotation(annotation) => annotations.push(annotation),
                Modifier::Ghost(ghost) => prefix.ghost.push(ghost),
            }
        }
        Prefix { annotations: b.ast.list(annotations), ..prefix }
    });
    rules.modifiers.define(when(is_modifier, prefix));
}

fn flag(token: Token) -> Option<Flags> {
    Some(match token {
        Token::Public => Flags::PUBLIC,
        Token::Private => Flags::PRIVATE,
        Token::Protected => Flags::PROTECTED,
        Token::Static => Flags::STATIC,
        Token::Final => Flags::FINAL,
        Token::Synchronized => Flags::SYNCHRONIZED,
        Token::Volatile => Flags::VOLATILE,
        Token::Transient => Flags::TRANSIENT,
        Token::Native => Flags::NATIVE,
        Token::Abstract => Flags::ABSTRACT,
        Token::Strictfp => Flags::STRICTFP,
        Token::Default => Flags::DEFAULT,
        Token::Sealed => Flags::SEALED,
        _ => return None,
    })
}

pub(super) fn is_modifier(ahead: Ahead<'_>) -> bool {
    match ahead.token() {
        Token::Ident => false,
        Token::At => ahead.is_annotation(),
        Token::Non => ahead.nth(1) == Token::Minus && ahead.nth(2) == Token::Sealed,
        Token::Sealed => starts_declaration(ahead.skip(1)),
        token if ghost::modifier_word(token).is_some() => ahead.is_in_comment() || starts_declaration(ahead.skip(1)),
        _ if ahead.is_method_clause() => ahead.is_in_comment() || !is_type_of_declaration(ahead),
        token => flag(token).is_some(),
    }
}

/// Whether a whole declaration starts here, so that the contextual word before it is no type or variable.
fn starts_declaration(ahead: Ahead<'_>) -> bool {
    let ahead = ahead.past_angles().unwrap_or(ahead);
    let is_constructor = || ahead.token().is_name() && ahead.nth(1) == Token::LParen && !ahead.is_spelt_like_owner();
    let is_parameter = |end: Ahead<'_>| matches!(end.past_annotations().token(), Token::Ellipsis | Token::This);
    match ahead.token() {
        Token::At | Token::Class | Token::Interface | Token::Non => true,
        token if (flag(token).is_some() || token.opens_annotation()) && ahead.nth(1) != Token::Semi => {
            !ahead.nth(1).is_infix() || ahead.nth(1) == Token::Lt
        }
        _ => is_constructor() || ahead.past_type().is_some_and(|end| end.token().is_name() || is_parameter(end)),
    }
}

/// Whether the clause word here is rather the type in `requires x;`.
fn is_type_of_declaration(ahead: Ahead<'_>) -> bool {
    let is_declarator = ahead.nth(1).is_name() && matches!(ahead.nth(2), Token::Semi | Token::Eq | Token::RParen);
    is_declarator || matches!(ahead.nth(1), Token::Dot | Token::LBracket | Token::Lt)
}

fn annotation(rules: &Rules) -> Rule<Annotation> {
    let element_name = name().then_ignore(just(Token::Eq)).map(Some).rule();
    let arg = when(|ahead| ahead.nth(1) == Token::Eq, element_name)
        .then(element_value(rules))
        .map(|(name, value)| AnnotationArg { name, value });
    let args = when(|ahead| ahead.token() == Token::LParen, listed(tuple(arg.rule())));
    just(Token::At).ignore_then(path()).then(args).build(|(path, args), _, span| Annotation { path, args, span })
}

/// JLS 9.7.1.
pub(super) fn element_value(rules: &Rules) -> Rule<ExprId> {
    let expr = rules.expr.rule;
    let annotation = rules.annotation.rule.expr(|annotation, b| ExprKind::Annotation(b.ast.list([annotation])));
    let value = Forward::default();
    let array = expr::array_init(value.rule);
    value.define(branch!(|ahead| Token::At => annotation, Token::LBrace => array, _ => expr,));
    value.rule
}
