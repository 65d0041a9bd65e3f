//! Types, type arguments and type parameters, with their owners and effects.

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{Builder, Rules, ahead::Ahead, kit::*};
use crate::{FileKind, Name, ast::*, token::Token};

/// One `[]` or `...`.
#[derive(Clone, Copy)]
pub(super) struct Dimension {
    pub owner: Option<ExprId>,
    pub span: Span,
}

pub(super) fn define(rules: &Rules) {
    let ty =
        group((element_type(rules), dimensions(rules), effects())).build(|(element, dimensions, effects), b, _| {
            let ty = b.array_of(element, &dimensions);
            b.with_effects(ty, effects)
        });
    rules.ty.define(shortcut(one_word_type, ty));
}

fn one_word_type(b: &mut Builder, at: usize) -> Option<TypeId> {
    let ahead = Ahead { builder: b, at };
    if !matches!(ahead.nth(1), Token::Ident | Token::Comma | Token::Gt | Token::RParen | Token::LBrace) {
        return None;
    }
    let (token, name) = (ahead.token(), ahead.ident());
    let kind = match token {
        Token::Ident => TypeKind::Named { qualifier: None, name, args: TypeArgs::default() },
        _ if token.is_basic_type() => basic_type(token),
        _ => return None,
    };
    Some(b.ty(kind, name.span))
}

impl Builder {
    /// The first dimension is the outermost. It takes over the effects of `element`.
    pub(super) fn array_of(&mut self, element: TypeId, dimensions: &[Dimension]) -> TypeId {
        let Some(last) = dimensions.last() else { return element };
        let span = self.ast[element].span.to(last.span);
        let effects = std::mem::take(&mut self.ast.nodes.types[element].effects);
        let wrap = |element, dimension: &Dimension| self.ty(TypeKind::Array { element, owner: dimension.owner }, span);
        let array = dimensions.iter().rev().fold(element, wrap);
        self.with_effects(array, Some(effects))
    }

    pub(super) fn with_effects(&mut self, ty: TypeId, effects: Option<Effects>) -> TypeId {
        if let Some(effects) = effects {
            self.ast.nodes.types[ty].effects = effects;
        }
        ty
    }
}

/// A type up to its first `[`.
pub(super) fn element_type(rules: &Rules) -> Rule<TypeId> {
    let basic = any().build(|token, b, span| b.ty(basic_type(token), span));
    let (named, missing) = (named_type(rules), expected(Token::AType));
    let unannotated = branch!(|ahead|
        token if token.is_name() => named,
        token if token.is_basic_type() => basic,
        _ => missing,
    );
    type_annotations().ignore_then(unannotated).rule()
}

fn basic_type(token: Token) -> TypeKind {
    TypeKind::Primitive(match token {
        Token::Boolean => Primitive::Boolean,
        Token::Byte => Primitive::Byte,
        Token::Short => Primitive::Short,
        Token::Char => Primitive::Char,
        Token::Int => Primitive::Int,
        Token::Long => Primitive::Long,
        Token::Float => Primitive::Float,
        Token::Double => Primitive::Double,
        _ => return TypeKind::Void,
    })
}

fn named_type(rules: &Rules) -> Rule<TypeId> {
    let segment = word().then(type_args(rules)).build(|(name, args), _, span| (name, args, span));
    let further = just(Token::Dot).then(type_annotations()).ignore_then(segment).rule();
    segment.then(repeat_while(|ahead| ahead.is_qualified_further(), further)).build(
        |((name, args, start), rest), b, _| {
            let first = b.ty(TypeKind::Named { qualifier: None, name, args }, start);
            rest.into_iter().fold(first, |qualifier, (name, args, span)| {
                b.ty(TypeKind::Named { qualifier: Some(qualifier), name, args }, start.to(span))
            })
        },
    )
}

/// No check reads these, so they are skipped.
pub(super) fn type_annotations() -> Rule<()> {
    custom(|input: &mut Cursor<'_>| {
        let count = ahead(input).past_annotations().at - position(input);
        skip(input, count);
        Ok(())
    })
    .rule()
}

pub(super) fn type_list(rules: &Rules) -> Rule<List<TypeId>> {
    listed(separated(rules.ty.rule, Token::Comma))
}

/// One type, or several joined by `separator`.
pub(super) fn joined_types(rules: &Rules, separator: Token, join: fn(List<TypeId>) -> TypeKind) -> Rule<TypeId> {
    separated(rules.ty.rule, separator).build(move |types, b, span| match types[..] {
        [only] => only,
        _ => {
            let types = b.ast.list(types);
            b.ty(join(types), span)
        }
    })
}

/// A type, or nothing for `var`.
pub(super) fn variable_type(rules: &Rules) -> Rule<Option<TypeId>> {
    let (inferred, written) = (just(Token::Var).to(None).rule(), some(rules.ty.rule));
    branch!(|ahead| Token::Var if ahead.nth(1).is_name() => inferred, _ => written,)
}

/// The `<o>` after an array's brackets.
pub(super) fn array_owner(rules: &Rules) -> Rule<Option<ExprId>> {
    let owner = rules.postfix.rule.delimited_by(just(Token::Lt), just(Token::Gt)).rule();
    when(|ahead| ahead.token() == Token::Lt && ahead.allows_ghost(), some(ghost(owner)))
}

pub(super) fn dimensions(rules: &Rules) -> Rule<Vec<Dimension>> {
    let dimension = type_annotations()
        .then(just([Token::LBracket, Token::RBracket]))
        .ignore_then(array_owner(rules))
        .build(|owner, _, span| Dimension { owner, span });
    repeat_while(|ahead| ahead.is_dimension(), dimension)
}

pub(super) fn effects() -> Rule<Option<Effects>> {
    let effects = just(Token::Bang)
        .ignore_then(word())
        .map(|word| Some(Effects { no_escape: word.name != Name::W, no_write: word.name != Name::E }));
    when(|ahead| ahead.is_effects(), ghost(effects.rule()))
}

/// Adjacent `<…>` lists. Each comes with whether its brackets are code, as opposed to ghost comment.
fn angle_lists<O>(item: Rule<O>) -> Rule<Vec<(bool, Vec<O>)>> {
    let items = when(|ahead| ahead.token() != Token::Gt, separated(item, Token::Comma));
    let list = items.delimited_by(just(Token::Lt), just(Token::Gt)).rule();
    let in_comment = ghost(list).map(|items| (false, items)).rule();
    let in_code = list
        .map_with(|items, extra| {
            // A comment inside the list can only have held owners and their commas.
            let range = extra.span().into_range();
            let builder: &mut Builder = extra.state();
            let inside = range.start..range.end - 1;
            builder.is_accounted_for[inside].fill(true);
            (true, items)
        })
        .rule();
    repeat_while(
        |ahead| ahead.token() == Token::Lt,
        branch!(|ahead| _ if ahead.is_in_comment() => in_comment, _ => in_code,),
    )
}

/// Any number of adjacent lists, or none.
pub(super) fn type_args(rules: &Rules) -> Rule<TypeArgs> {
    let lists = angle_lists(type_arg(rules)).build(|lists, b, _| {
        let diamond = lists.iter().any(|(is_code, args)| *is_code && args.iter().all(|arg| arg.in_comment));
        TypeArgs { list: b.ast.list(lists.into_iter().flat_map(|(_, args)| args)), diamond }
    });
    when(|ahead| ahead.token() == Token::Lt, lists)
}

fn type_arg(rules: &Rules) -> Rule<TypeArg> {
    let ty = rules.ty.rule;
    let bound = choice((
        just(Token::Extends).ignore_then(ty).map(Wildcard::Extends),
        just(Token::Super).ignore_then(ty).map(Wildcard::Super),
        empty().to(Wildcard::Unbounded),
    ));
    let wildcard = type_annotations().then(just(Token::Question)).ignore_then(bound).map(TypeArgKind::Wildcard).rule();
    let owner = rules.postfix.rule.map(TypeArgKind::Owner).rule();
    let ty = ty.map(TypeArgKind::Type).rule();
    let kind = branch!(|ahead|
        _ if ahead.past_annotations().token() == Token::Question => wildcard,
        _ if ahead.allows_ghost() && is_owner_expression(ahead) => owner,
        _ => ty,
    );
    peek(|ahead| ahead.is_in_comment()).then(kind).build(|(in_comment, kind), _, span| TypeArg {
        kind,
        in_comment,
        span,
    })
}

/// Also takes expressions that are no valid owners, which are better reported as such than as syntax errors.
fn is_owner_expression(ahead: Ahead<'_>) -> bool {
    if !ahead.token().is_name() {
        return matches!(ahead.token(), Token::This | Token::Super | Token::New | Token::Literal | Token::LParen);
    }
    let end = ahead.past_path();
    match end.token() {
        Token::Dot => matches!(end.nth(1), Token::This | Token::Class),
        Token::LBracket => end.nth(1) != Token::RBracket,
        token => token == Token::LParen,
    }
}

/// Any number of adjacent lists, or none.
pub(super) fn type_params(rules: &Rules) -> Rule<List<TypeParam>> {
    let annotations = listed(repeat_while(|ahead| ahead.is_annotation(), rules.annotation.rule));
    let marker = when(|ahead| ahead.token() == Token::Ghost && ahead.nth(1).is_name(), any().to(true).rule());
    let place = peek(|ahead| {
        let is_owner_by_spelling = ahead.builder.ast.kind != FileKind::Java && ahead.is_spelt_like_owner();
        (ahead.is_in_comment(), is_owner_by_spelling)
    });
    let bounds = after(Token::Extends, listed(separated(rules.ty.rule, Token::And)));
    let param = group((annotations, marker, place, name(), bounds)).build(
        |(annotations, is_marked, (in_comment, is_owner_by_spelling), name, bounds), _, span| {
            let is_owner = is_marked || in_comment || is_owner_by_spelling;
            TypeParam { annotations, name, bounds, is_owner, in_comment, span }
        },
    );
    let lists = angle_lists(param).build(|lists, b, _| b.ast.list(lists.into_iter().flat_map(|(_, params)| params)));
    when(|ahead| ahead.token() == Token::Lt, lists)
}
