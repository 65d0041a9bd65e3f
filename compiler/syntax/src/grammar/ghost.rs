//! Ghost modifiers, clauses, members and statements.

use chumsky::prelude::*;

use super::{Rules, ahead::Ahead, kit::*, recovery::semicolon, types};
use crate::{Name, ast::*, token::Token};

fn atomicity(token: Token) -> Option<Atomicity> {
    Some(match token {
        Token::Const => Atomicity::Const,
        Token::Mover => Atomicity::Mover,
        Token::LeftMover => Atomicity::LeftMover,
        Token::RightMover => Atomicity::RightMover,
        Token::Atomic => Atomicity::Atomic,
        Token::Cmpd => Atomicity::Cmpd,
        _ => return None,
    })
}

pub(super) fn modifier_word(token: Token) -> Option<GhostWord> {
    Some(match token {
        Token::Multithreaded => GhostWord::Multithreaded,
        Token::SingleThreaded => GhostWord::SingleThreaded,
        Token::Unstable => GhostWord::Unstable,
        Token::Pure => GhostWord::Pure,
        Token::Verified => GhostWord::Verified,
        Token::StaticLockprotected => GhostWord::StaticLockprotected,
        Token::StaticImmutable => GhostWord::StaticImmutable,
        Token::Rep => GhostWord::Rep,
        Token::Shared => GhostWord::Shared,
        Token::Nullable => GhostWord::Nullable,
        _ => GhostWord::Atomicity(atomicity(token)?),
    })
}

/// A ghost word, or a clause that may also follow a method's header.
pub(super) fn modifier(rules: &Rules) -> Rule<Ghost> {
    let locks = items(rules);
    let led_by_keyword = |operand: Rule<GhostKind>| any().ignore_then(operand).rule();
    let requires = led_by_keyword(locks.map(GhostKind::Requires).rule());
    let acquires = led_by_keyword(locks.map(GhostKind::Acquires).rule());
    let releases = led_by_keyword(locks.map(GhostKind::Releases).rule());
    let ensures = led_by_keyword(rules.expr.rule.map(GhostKind::Ensures).rule());
    let bounds = led_by_keyword(listed(tuple(owner_bound())).map(GhostKind::Where).rule());
    let conditional = led_by_keyword(conditional_atomicity(rules).map(GhostKind::ConditionalAtomicity).rule());
    let word = any().filter_map(modifier_word).map(GhostKind::Word).rule();
    let kind = branch!(|ahead|
        Token::Requires => requires,
        Token::Acquires => acquires,
        Token::Releases => releases,
        Token::Ensures => ensures,
        Token::Where => bounds,
        Token::ConditionalAtomicity => conditional,
        _ => word,
    );
    // `//# requires x;` reads naturally, and in a comment the `;` cannot be the one that ends a declaration.
    let end = when(|ahead| ahead.token() == Token::Semi && ahead.is_in_comment(), any().ignored().rule());
    ghost(kind.build(|kind, _, span| Ghost { kind, span }).then_ignore(end).rule())
}

pub(super) fn method_clauses(rules: &Rules) -> Rule<Vec<Ghost>> {
    repeat_while(|ahead| ahead.is_method_clause(), modifier(rules))
}

pub(super) fn class_clauses(rules: &Rules) -> Rule<Vec<Ghost>> {
    repeat_while(|ahead| ahead.token() == Token::Where, modifier(rules))
}

/// `(a, b)`, `()` or `a, b`.
fn items(rules: &Rules) -> Rule<List<ExprId>> {
    let (parenthesized, bare) = (tuple(rules.expr.rule), separated(rules.expr.rule, Token::Comma));
    listed(branch!(|ahead| Token::LParen if !is_operand(ahead) => parenthesized, _ => bare,))
}

/// Whether the parentheses here only start an expression, as in `(a || b) && c`.
fn is_operand(ahead: Ahead<'_>) -> bool {
    ahead.past_brackets().is_some_and(|next| next.token().is_infix() && next.past_angles().is_none())
}

fn owner_bound() -> Rule<OwnerBound> {
    name().then_ignore(just(Token::Ne)).then(name()).build(|(owner, excluded), b, _| {
        if !matches!(excluded.name, Name::UNIQUE | Name::READONLY | Name::SELF | Name::THIS_THREAD) {
            b.reject(excluded.span, "a bound excludes `unique`, `readonly`, `self` or `thisThread`");
        }
        OwnerBound { owner, excluded }
    })
}

fn conditional_atomicity(rules: &Rules) -> Rule<ExprId> {
    let tree = Forward::default();
    let leaf = any().filter_map(atomicity).expr(|atomicity, _| ExprKind::Atomicity(atomicity));
    let conditional = group((
        rules.postfix.rule,
        just(Token::Question).ignore_then(tree.rule),
        just(Token::Colon).ignore_then(tree.rule),
    ))
    .expr(|(condition, then, otherwise), _| ExprKind::Conditional { condition, then, otherwise });
    let (nested, missing) = (in_parens(tree.rule), expected(Token::AnAtomicity));
    tree.define(branch!(|ahead|
        token if atomicity(token).is_some() && ahead.nth(1) != Token::Question => leaf,
        Token::LParen => nested,
        _ if matches!(ahead.nth(1), Token::Colon | Token::RParen) => missing,
        _ => conditional,
    ));
    nested
}

/// The clauses after a field's name.
pub(super) fn guards(rules: &Rules) -> Rule<Vec<Ghost>> {
    let guard = any().then(rules.postfix.rule).build(|(token, lock), b, span| {
        let lock = b.ast.skip_parens(lock);
        let kind = match token {
            Token::WriteGuardedBy => GhostKind::WriteGuardedBy(lock),
            Token::ElemsGuardedBy => GhostKind::ElemsGuardedBy(lock),
            _ => GhostKind::GuardedBy(lock),
        };
        Ghost { kind, span }
    });
    repeat_while(
        |ahead| matches!(ahead.token(), Token::GuardedBy | Token::WriteGuardedBy | Token::ElemsGuardedBy),
        ghost(guard),
    )
}

/// `rule` and its `;`, which may be left out at the end of a comment.
fn terminated<O>(rule: Rule<O>) -> Rule<O> {
    ghost(rule.then_ignore(when(|ahead| !ahead.ends_clause(), semicolon())).rule())
}

pub(super) fn is_member(ahead: Ahead<'_>) -> bool {
    let word = if ahead.token() == Token::Static { ahead.skip(1) } else { ahead };
    let is_type =
        || word.nth(2) == Token::Eq || (word.is_method_header() && word.skip(2).step().token() == Token::LBrace);
    (word.token() == Token::Invariant || ahead.token() == Token::LockBefore) && !is_type()
}

pub(super) fn member(rules: &Rules) -> Rule<Member> {
    let invariant = just(Token::Static)
        .or_not()
        .then_ignore(just(Token::Invariant))
        .then(rules.expr.rule)
        .map(|(keyword, predicate)| GhostMember::Invariant { is_static: keyword.is_some(), predicate });
    let lock_before = just(Token::LockBefore).ignore_then(types::type_list(rules)).map(GhostMember::LockBefore);
    terminated(lock_before.or(invariant).rule()).build(|member, _, span| Member::Ghost(member, span))
}

/// Inline, `holds (x);` is a call and `pack = 1;` an assignment.
pub(super) fn is_statement(ahead: Ahead<'_>) -> bool {
    let has_operand = || (ahead.nth(1).is_name() && ahead.nth(2) != Token::Eq) || ahead.nth(1) == Token::This;
    match ahead.token() {
        Token::Holds | Token::Share | Token::ShareImmutable | Token::Pack | Token::Unpack => {
            ahead.is_in_comment() || has_operand()
        }
        Token::Locklevel => ahead.is_in_comment() || ahead.nth(3) == Token::Between,
        Token::LoopInvariant => !ahead.is_used_as_variable(),
        _ => false,
    }
}

pub(super) fn statement(rules: &Rules) -> Rule<StmtId> {
    let expr = rules.expr.rule;
    let share = expr.then(after(Token::AtLevel, some(expr))).map(|(object, level)| GhostStmt::Share { object, level });
    let statement = choice((
        just(Token::Holds).ignore_then(items(rules)).map(GhostStmt::Holds),
        just(Token::Share).ignore_then(share),
        just(Token::ShareImmutable).ignore_then(expr).map(GhostStmt::ShareImmutable),
        just(Token::Pack).ignore_then(expr).map(GhostStmt::Pack),
        just(Token::Unpack).ignore_then(expr).map(GhostStmt::Unpack),
        just(Token::LoopInvariant).ignore_then(expr).map(GhostStmt::LoopInvariant),
        just(Token::Locklevel).ignore_then(lock_level(rules)),
    ));
    terminated(statement.rule()).stmt(|statement, _| StmtKind::Ghost(statement))
}

fn lock_level(rules: &Rules) -> Rule<GhostStmt> {
    let levels = when(|ahead| ahead.token() != Token::RBrace, listed(separated(rules.expr.rule, Token::Comma)))
        .delimited_by(just(Token::LBrace), just(Token::RBrace))
        .rule();
    let bounds = in_parens(levels.then_ignore(just(Token::Comma)).then(levels).rule());
    name()
        .then_ignore(just([Token::Eq, Token::Between]))
        .then(bounds)
        .build(|(name, (lower, upper)), b, _| GhostStmt::LockLevel { var: b.untyped_var(name), lower, upper })
}

/// Whether a word and `(…)` stand before a block, which no Java statement does.
pub(super) fn heads_block(ahead: Ahead<'_>) -> bool {
    ahead.nth(1) == Token::LParen && ahead.skip(1).step().token() == Token::LBrace
}

pub(super) fn is_region(ahead: Ahead<'_>) -> bool {
    match ahead.token() {
        Token::Atomic => ahead.nth(1) == Token::LBrace,
        Token::Pure | Token::WeakPure => matches!(ahead.nth(1), Token::LBrace | Token::While | Token::For | Token::Do),
        Token::Read => heads_block(ahead),
        _ => false,
    }
}

pub(super) fn region(rules: &Rules, statement: Rule<StmtId>) -> Rule<StmtId> {
    let region = choice((
        just(Token::Atomic).to(Region::Atomic),
        just(Token::Pure).to(Region::Pure),
        just(Token::WeakPure).to(Region::WeakPure),
        just(Token::Read).ignore_then(in_parens(rules.expr.rule)).map(Region::Read),
    ));
    group((peek(|ahead| ahead.ident().span), ghost(region.rule()), statement))
        .stmt(|(keyword, region, body), _| StmtKind::Region { region, keyword, body })
}

pub(super) fn fork(rules: &Rules) -> Rule<StmtId> {
    let capture = rules.expr.rule.build(|capture, b, span| {
        let is_valid = match b.ast[capture].kind {
            ExprKind::Name(_) | ExprKind::This(None) => true,
            ExprKind::Unary { op: UnaryOp::PostDec, operand } => matches!(b.ast[operand].kind, ExprKind::Name(_)),
            _ => false,
        };
        if !is_valid {
            let error = b.error(span, "`fork` lists local variables, each as `x` or `x--`");
            b.report(error.with_help("store this value in a local first, and list that"));
        }
        capture
    });
    just(Token::Fork)
        .ignore_then(when(|ahead| ahead.token() == Token::LParen, listed(tuple(capture))))
        .then(rules.block.rule)
        .stmt(|(captures, body), _| StmtKind::Fork { captures, body })
}

/// `forall (int i; range; body)`.
pub(super) fn forall(rules: &Rules) -> Rule<ExprId> {
    let vars = rules.ty.rule.then(separated(name(), Token::Comma)).build(|(ty, names), b, _| {
        let vars: Vec<VarId> = names.into_iter().map(|name| b.untyped_var(name)).collect();
        vars.iter().for_each(|&var| b.ast.nodes.vars[var].ty = Some(ty));
        b.ast.list(vars)
    });
    let part = just(Token::Semi).ignore_then(rules.expr.rule).rule();
    just(Token::Forall)
        .ignore_then(in_parens(group((vars, part, part)).rule()))
        .expr(|(vars, range, body), _| ExprKind::Forall { vars, range, body })
}
