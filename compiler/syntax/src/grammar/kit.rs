//! The combinators that the grammar is written in, on top of chumsky's.
//!
//! Rules choose by looking ahead and then commit. So valid input is read once, and leaves no dead nodes.

use std::cell::OnceCell;

use chumsky::{
    Boxed, extra,
    input::{InputRef, Stream},
    prelude::*,
};
use prfjc_diagnostics::Span;

use super::{ahead::Ahead, builder::Builder, failure::Failure};
use crate::{
    MAX_RULE_DEPTH,
    ast::{ExprId, ExprKind, Ident, Item, List, StmtId, StmtKind},
    token::Token,
};

pub(super) type Input = Stream<std::vec::IntoIter<Token>>;
pub(super) type Extra = extra::Full<Failure, Builder, ()>;
pub(super) type Cursor<'a> = InputRef<'static, 'a, Input, Extra>;

/// A boxed parser. Each thread builds the grammar once and keeps it, so rules are leaked and can be `Copy`.
pub(super) type Rule<O> = &'static Boxed<'static, 'static, Input, O, Extra>;

pub(super) trait Syntax<O: 'static>: Parser<'static, Input, O, Extra> + Sized + 'static {
    fn rule(self) -> Rule<O> {
        Box::leak(Box::new(self.boxed()))
    }

    /// Makes something of the output, with the builder and the span of the tokens that were read.
    fn build<U: 'static>(self, make: impl Fn(O, &mut Builder, Span) -> U + 'static) -> Rule<U> {
        self.map_with(move |output, extra| {
            let range = extra.span().into_range();
            let builder: &mut Builder = extra.state();
            let span = builder.tokens.span(range);
            make(output, builder, span)
        })
        .rule()
    }

    fn expr(self, make: impl Fn(O, &mut Builder) -> ExprKind + 'static) -> Rule<ExprId> {
        self.build(move |output, builder, span| {
            let kind = make(output, builder);
            builder.expr(kind, span)
        })
    }

    fn stmt(self, make: impl Fn(O, &mut Builder) -> StmtKind + 'static) -> Rule<StmtId> {
        self.build(move |output, builder, span| {
            let kind = make(output, builder);
            builder.stmt(kind, span)
        })
    }
}

impl<O: 'static, P: Parser<'static, Input, O, Extra> + 'static> Syntax<O> for P {}

/// A rule that is used before it is defined. All recursion passes through these, so they bound its depth.
pub(super) struct Forward<O: 'static> {
    pub rule: Rule<O>,
    slot: &'static OnceCell<Rule<O>>,
}

impl<O> Default for Forward<O> {
    fn default() -> Self {
        let slot: &OnceCell<Rule<O>> = Box::leak(Box::default());
        let rule = custom(|input: &mut Cursor<'_>| descend(input, slot.get().expect("the grammar defines every rule")));
        Self { rule: rule.rule(), slot }
    }
}

impl<O> Forward<O> {
    pub fn define(&self, definition: Rule<O>) {
        assert!(self.slot.set(definition).is_ok(), "a rule is defined once");
    }
}

fn descend<O>(input: &mut Cursor<'_>, rule: Rule<O>) -> Result<O, Failure> {
    const LEVELS_PER_CHECK: usize = 8;
    const RED_ZONE: usize = 512 << 10;
    const NEW_STACK: usize = 4 << 20;
    let at = position(input);
    let builder = input.state();
    if builder.depth == MAX_RULE_DEPTH || builder.too_deep.is_some() {
        builder.too_deep.get_or_insert(at);
        return Err(Failure::at(at));
    }
    let checks_stack = builder.depth.is_multiple_of(LEVELS_PER_CHECK);
    builder.depth += 1;
    let output =
        if checks_stack { stacker::maybe_grow(RED_ZONE, NEW_STACK, || input.parse(rule)) } else { input.parse(rule) };
    input.state().depth -= 1;
    output
}

pub(super) fn position(input: &Cursor<'_>) -> usize {
    *input.cursor().inner()
}

pub(super) fn ahead<'a>(input: &'a mut Cursor<'_>) -> Ahead<'a> {
    let at = position(input);
    Ahead { builder: input.state(), at }
}

pub(super) fn skip(input: &mut Cursor<'_>, count: usize) {
    (0..count).for_each(|_| input.skip());
}

/// Commits to the rule of the first arm that matches the next token. Guards look further through `$ahead`.
macro_rules! branch {
    (|$ahead:ident| $($pattern:pat $(if $guard:expr)? => $rule:ident,)+) => {
        $crate::grammar::kit::Syntax::rule(chumsky::primitive::custom(
            move |input: &mut $crate::grammar::kit::Cursor<'_>| {
                let $ahead = $crate::grammar::kit::ahead(input);
                let rule = match $ahead.token() {
                    $($pattern $(if $guard)? => $rule,)+
                };
                input.parse(rule)
            },
        ))
    };
}
pub(super) use branch;

/// `rule` if `applies`, with no way back; else the default, and nothing is read.
pub(super) fn when<O: Default>(applies: fn(Ahead<'_>) -> bool, rule: Rule<O>) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| if applies(ahead(input)) { input.parse(rule) } else { Ok(O::default()) })
        .rule()
}

/// `rule`, with a short way for the commonest input: `single` may make the same output of the next token alone.
pub(super) fn shortcut<O>(single: impl Fn(&mut Builder, usize) -> Option<O> + 'static, rule: Rule<O>) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        let at = position(input);
        match single(input.state(), at) {
            Some(output) => {
                input.skip();
                Ok(output)
            }
            None => input.parse(rule),
        }
    })
    .rule()
}

/// `keyword` and then `rule`, or the default if the keyword is not there.
pub(super) fn after<O: Default>(keyword: Token, rule: Rule<O>) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        if ahead(input).token() != keyword {
            return Ok(O::default());
        }
        input.skip();
        input.parse(rule)
    })
    .rule()
}

pub(super) fn some<O>(rule: Rule<O>) -> Rule<Option<O>> {
    rule.map(Some).rule()
}

/// `rule` for as long as `applies`.
pub(super) fn repeat_while<O>(applies: fn(Ahead<'_>) -> bool, rule: Rule<O>) -> Rule<Vec<O>> {
    custom(move |input: &mut Cursor<'_>| {
        let mut items = Vec::new();
        while applies(ahead(input)) {
            items.push(input.parse(rule)?);
        }
        Ok(items)
    })
    .rule()
}

/// One or more.
pub(super) fn separated<O>(item: Rule<O>, separator: Token) -> Rule<Vec<O>> {
    item.separated_by(just(separator)).at_least(1).collect().rule()
}

pub(super) fn listed<O: Item>(items: Rule<Vec<O>>) -> Rule<List<O>> {
    items.build(|items, builder, _| builder.ast.list(items))
}

pub(super) fn in_parens<O>(rule: Rule<O>) -> Rule<O> {
    rule.delimited_by(just(Token::LParen), just(Token::RParen)).rule()
}

/// `(a, b)` or `()`.
pub(super) fn tuple<O>(item: Rule<O>) -> Rule<Vec<O>> {
    let full = in_parens(separated(item, Token::Comma));
    custom(move |input: &mut Cursor<'_>| {
        let next = ahead(input);
        if next.token() != Token::LParen || next.nth(1) != Token::RParen {
            return input.parse(full);
        }
        skip(input, 2);
        Ok(Vec::new())
    })
    .rule()
}

/// Fails, saying that `wanted` was expected. It must be a token that cannot come next.
pub(super) fn expected<O>(wanted: Token) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        let at = position(input);
        Err(input.parse(just(wanted)).err().unwrap_or(Failure::at(at)))
    })
    .rule()
}

/// Any word, with its name.
pub(super) fn word() -> Rule<Ident> {
    custom(|input: &mut Cursor<'_>| {
        let ident = ahead(input).ident();
        input.skip();
        Ok(ident)
    })
    .rule()
}

pub(super) fn name() -> Rule<Ident> {
    let name = |builder: &mut Builder, at| builder.tokens.kind(at).is_name().then(|| Ahead { builder, at }.ident());
    shortcut(name, expected(Token::AName))
}

/// `a.b.c`, up to a dot that no name follows.
pub(super) fn path() -> Rule<List<Ident>> {
    listed(separated(name(), Token::Dot))
}

pub(super) fn keyword(token: Token) -> Rule<Span> {
    just(token).build(|_, _, span| span)
}

/// The next token's view, at no cost in input.
pub(super) fn peek<O>(look: fn(Ahead<'_>) -> O) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| Ok(look(ahead(input)))).rule()
}

/// Marks what `rule` reads as ghost syntax that erases to nothing.
pub(super) fn ghost<O>(rule: Rule<O>) -> Rule<O> {
    custom(move |input: &mut Cursor<'_>| {
        let start = position(input);
        let outer = input.state().ghost_start.replace(start);
        let output = input.parse(rule);
        let end = position(input);
        input.state().ghost_start = outer;
        output.inspect(|_| input.state().mark_ghost(start..end))
    })
    .rule()
}
