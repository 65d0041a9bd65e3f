//! Switches (JLS 14.11, 15.28) and patterns (JLS 14.30).

use chumsky::prelude::*;

use super::{
    Rules,
    kit::*,
    recovery::{self, in_braces, recover, semicolon},
    types,
};
use crate::{ast::*, token::Token};

pub(super) fn define(rules: &Rules) {
    let wildcard = any().map(|_| PatternKind::Any).rule();
    let record = rules
        .ty
        .rule
        .then(listed(tuple(rules.pattern.rule)))
        .map(|(ty, components)| PatternKind::Record { ty, components })
        .rule();
    let binding =
        group((rules.modifiers.rule, types::variable_type(rules), name())).build(|(prefix, ty, name), b, span| {
            let modifiers = prefix.finish(&[], b);
            PatternKind::Binding(b.ast.alloc(Var { modifiers, ty, is_varargs: false, name, init: None, span }))
        });
    let kind = branch!(|ahead|
        Token::Underscore if matches!(ahead.nth(1), Token::Comma | Token::RParen) => wildcard,
        _ if ahead.past_type().is_some_and(|end| end.token() == Token::LParen) => record,
        _ => binding,
    );
    rules.pattern.define(kind.build(|kind, b, span| b.ast.alloc(Pattern { kind, span })));
}

pub(super) fn statement(rules: &Rules) -> Rule<StmtId> {
    switch(rules).stmt(|(selector, cases), _| StmtKind::Switch { selector, cases })
}

pub(super) fn expression(rules: &Rules) -> Rule<ExprId> {
    let switch = switch(rules);
    // Only in here does `yield` start a statement; elsewhere it is a name, as it was before Java 14.
    let counted = custom(move |input: &mut Cursor<'_>| {
        input.state().open_switch_exprs += 1;
        let output = input.parse(switch);
        input.state().open_switch_exprs -= 1;
        output
    });
    counted.expr(|(selector, cases), _| ExprKind::Switch { selector, cases })
}

fn switch(rules: &Rules) -> Rule<(ExprId, List<Case>)> {
    let case = recover(some(case(rules)), recovery::past_construct, |_, _| None);
    let cases = repeat_while(recovery::is_in_block, case).build(|cases, b, _| b.ast.list(cases.into_iter().flatten()));
    just(Token::Switch).ignore_then(in_parens(rules.expr.rule)).then(in_braces(cases)).rule()
}

fn case(rules: &Rules) -> Rule<Case> {
    let default = just(Token::Default).to(CaseLabel::Default).rule();
    let pattern = rules.pattern.rule.map(CaseLabel::Pattern).rule();
    let constant = rules.expr.rule.map(CaseLabel::Expr).rule();
    let label = branch!(|ahead| Token::Default => default, _ if ahead.is_pattern() => pattern, _ => constant,);
    let labels = just(Token::Case).ignore_then(separated(label, Token::Comma)).or(default.map(|label| vec![label]));
    group((listed(labels.rule()), after(Token::When, some(rules.expr.rule)), case_body(rules)))
        .build(|(labels, guard, body), _, span| Case { labels, guard, body, span })
}

fn case_body(rules: &Rules) -> Rule<CaseBody> {
    let statements = repeat_while(
        |ahead| !matches!(ahead.token(), Token::Case | Token::Default) && recovery::is_in_block(ahead),
        rules.block_stmt.rule,
    );
    let statement = rules.block_stmt.rule.map(CaseBody::Stmt).rule();
    let expr = rules.expr.rule.then_ignore(semicolon()).map(CaseBody::Expr).rule();
    let outcome = branch!(|ahead|
        Token::LBrace | Token::Throw => statement,
        _ if super::ghost::is_region(ahead) => statement,
        _ => expr,
    );
    let arrow = any().ignore_then(outcome).rule();
    let colon = just(Token::Colon).or(just(Token::Arrow)).ignore_then(listed(statements)).map(CaseBody::Stmts).rule();
    branch!(|ahead| Token::Arrow | Token::CaseArrow => arrow, _ => colon,)
}
