//! Blocks and statements (JLS 14).

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{
    Builder, Rules,
    ahead::Ahead,
    ghost,
    kit::*,
    member::{self, Declared},
    modifiers,
    recovery::{self, in_braces, recover, semicolon},
    switch, types,
};
use crate::{ast::*, token::Token};

pub(super) fn define(rules: &Rules) {
    let statements = listed(repeat_while(recovery::is_in_block, rules.block_stmt.rule));
    rules.block.define(in_braces(statements).stmt(|statements, _| StmtKind::Block(statements)));

    let (statement, ghost) = (statement(rules), ghost::statement(rules));
    let declaration = rules.declaration.rule.build(|declared, b, span| b.local_declaration(declared, span));
    let block_stmt = branch!(|ahead|
        _ if ghost::is_statement(ahead) => ghost,
        _ if is_declaration(ahead) => declaration,
        _ => statement,
    );
    rules.block_stmt.define(recover(block_stmt, recovery::past_construct, |b, span| b.stmt(StmtKind::Error, span)));
}

pub(super) fn is_declaration(ahead: Ahead<'_>) -> bool {
    match ahead.token() {
        Token::Ident => ahead.is_typed_name(),
        Token::Synchronized | Token::Default => false,
        Token::Assert | Token::Yield if is_keyword_statement(ahead) => false,
        _ if ahead.is_method_clause() || ghost::is_region(ahead) => ahead.is_typed_name(),
        _ => modifiers::is_modifier(ahead) || ahead.is_class() || ahead.is_typed_name(),
    }
}

/// `assert` and `yield` are names in older sources.
fn is_keyword_statement(ahead: Ahead<'_>) -> bool {
    let is_in_place = ahead.token() == Token::Assert || ahead.builder.open_switch_exprs > 0;
    let is_call = ahead.is_called() && ahead.skip(1).step().token() != Token::Arrow;
    is_in_place && !ahead.is_used_as_variable() && !is_call
}

impl Builder {
    pub(super) fn local_declaration(&mut self, declared: Declared, span: Span) -> StmtId {
        let kind = match declared {
            Declared::Class(class) => StmtKind::Class(class),
            Declared::Variables(vars) => self.locals(vars),
            Declared::Method(method) => {
                self.reject(self.ast[method].name.span, "a method cannot be declared inside a block");
                StmtKind::Error
            }
        };
        self.stmt(kind, span)
    }

    fn locals(&mut self, vars: Vec<VarId>) -> StmtKind {
        let clauses = vars.iter().flat_map(|&var| &self.ast[self.ast[var].modifiers.ghost]);
        if let Some(clause) = clauses.copied().find(|clause| !matches!(clause.kind, GhostKind::Word(_))) {
            self.reject(clause.span, "a local variable cannot have this clause");
        }
        StmtKind::Local(self.ast.list(vars))
    }
}

/// A statement that declares nothing, and is there after erasure too.
fn statement(rules: &Rules) -> Rule<StmtId> {
    let nested = Forward::default();
    let (body, block) = (nested.rule, rules.block.rule);
    let condition = in_parens(rules.expr.rule);
    let empty = any().stmt(|_, _| StmtKind::Empty);
    let conditional = group((any().ignore_then(condition), body, after(Token::Else, some(body))))
        .stmt(|(condition, then, otherwise), _| StmtKind::If { condition, then, otherwise });
    let while_loop =
        any().ignore_then(condition).then(body).stmt(|(condition, body), _| StmtKind::While { condition, body });
    let do_loop = group((any().ignore_then(body), just(Token::While).ignore_then(condition), semicolon()))
        .stmt(|(body, condition, ()), _| StmtKind::Do { body, condition });
    let labeled = word().then_ignore(any()).then(body).stmt(|(label, body), _| StmtKind::Labeled { label, body });
    let paper_in = when(|ahead| ahead.token() == Token::In, ghost(any().ignored().rule()));
    let synchronized = group((any().ignore_then(condition), paper_in, block))
        .stmt(|(lock, (), body), _| StmtKind::Synchronized { lock, body });
    let (for_each, for_loop) = (for_each(rules, body), for_loop(rules, body));
    let (switch, try_stmt, simple) = (switch::statement(rules), try_stmt(rules), simple_statement(rules));
    let (fork, region, missing) = (ghost::fork(rules), ghost::region(rules, body), expected(Token::AStatement));
    let statement = branch!(|ahead|
        Token::LBrace => block,
        Token::Semi => empty,
        Token::If => conditional,
        Token::While => while_loop,
        Token::Do => do_loop,
        Token::For if ahead.is_for_each() => for_each,
        Token::For => for_loop,
        Token::Switch => switch,
        Token::Try => try_stmt,
        Token::Synchronized => synchronized,
        Token::Fork if ahead.is_inline_prfj() && (ghost::heads_block(ahead) || ahead.nth(1) == Token::LBrace) => fork,
        token if token.is_name() && ahead.nth(1) == Token::Colon => labeled,
        _ if ghost::is_region(ahead) => region,
        Token::Else | Token::Catch | Token::Finally | Token::Case | Token::Default | Token::RBrace => missing,
        _ => simple,
    );
    let misplaced = rules.block_stmt.rule.build(|stmt, b, span| {
        b.reject(span, "this may only stand directly in a block; put braces around it");
        stmt
    });
    nested.define(
        branch!(|ahead| _ if ghost::is_statement(ahead) || is_declaration(ahead) => misplaced, _ => statement,),
    );
    statement
}

/// A statement that ends in `;`.
fn simple_statement(rules: &Rules) -> Rule<StmtId> {
    let expr = rules.expr.rule;
    let label = when(|ahead| ahead.token().is_name() && ahead.nth(1) == Token::Semi, some(word()));
    let value = when(|ahead| !matches!(ahead.token(), Token::Semi | Token::RBrace), some(expr));
    let break_stmt = any().ignore_then(label).map(StmtKind::Break).rule();
    let continue_stmt = any().ignore_then(label).map(StmtKind::Continue).rule();
    let return_stmt = any().ignore_then(value).map(StmtKind::Return).rule();
    let throw = any().ignore_then(expr).map(StmtKind::Throw).rule();
    let yield_stmt = any().ignore_then(expr).map(StmtKind::Yield).rule();
    let assert = any().ignore_then(expr).then(after(Token::Colon, some(expr)));
    let assert = assert.map(|(condition, message)| StmtKind::Assert { condition, message }).rule();
    let evaluation = expr.map(StmtKind::Expr).rule();
    let kind = branch!(|ahead|
        Token::Break => break_stmt,
        Token::Continue => continue_stmt,
        Token::Return => return_stmt,
        Token::Throw => throw,
        Token::Yield if is_keyword_statement(ahead) => yield_stmt,
        Token::Assert if is_keyword_statement(ahead) => assert,
        _ => evaluation,
    );
    kind.then_ignore(semicolon()).stmt(|kind, b| {
        if let StmtKind::Expr(expr) = kind {
            b.require_effect(expr);
        }
        kind
    })
}

impl Builder {
    /// JLS 14.8.
    fn require_effect(&mut self, expr: ExprId) {
        use UnaryOp::{PostDec, PostInc, PreDec, PreInc};
        let Expr { kind, span } = self.ast[expr];
        let has_effect = matches!(kind, ExprKind::Assign { .. } | ExprKind::Call(_) | ExprKind::New(_))
            || matches!(kind, ExprKind::Unary { op: PreInc | PreDec | PostInc | PostDec, .. });
        let is_reported = self.faults.last().is_some_and(|fault| fault.extent.end >= span.start);
        if !has_effect && !is_reported {
            let error = self.error(span, "this expression is not a statement");
            self.report(error.with_note("only an assignment, a call, `new`, `++` and `--` can stand alone"));
        }
    }
}

fn for_each(rules: &Rules, body: Rule<StmtId>) -> Rule<StmtId> {
    let header = member::parameter(rules).then_ignore(just(Token::Colon)).then(rules.expr.rule).rule();
    any().ignore_then(in_parens(header)).then(body).stmt(|((var, iterable), body), _| StmtKind::ForEach {
        var,
        iterable,
        body,
    })
}

fn for_loop(rules: &Rules, body: Rule<StmtId>) -> Rule<StmtId> {
    let effect = rules.expr.rule.build(|expr, b, _| {
        b.require_effect(expr);
        expr
    });
    let locals = member::variables(rules).stmt(|vars, b| b.locals(vars)).map(|stmt| vec![stmt]).rule();
    let effects = separated(effect.stmt(|expr, _| StmtKind::Expr(expr)), Token::Comma);
    let init = listed(branch!(|ahead| _ if is_declaration(ahead) => locals, _ => effects,));
    let header = group((
        when(|ahead| ahead.token() != Token::Semi, init).then_ignore(just(Token::Semi)),
        when(|ahead| ahead.token() != Token::Semi, some(rules.expr.rule)).then_ignore(just(Token::Semi)),
        when(|ahead| ahead.token() != Token::RParen, listed(separated(effect, Token::Comma))),
    ));
    any().ignore_then(in_parens(header.rule())).then(body).stmt(|((init, condition, update), body), _| StmtKind::For {
        init,
        condition,
        update,
        body,
    })
}

fn try_stmt(rules: &Rules) -> Rule<StmtId> {
    let block = rules.block.rule;
    let declared =
        member::parameter(rules).then_ignore(just(Token::Eq)).then(rules.expr.rule).build(|(var, init), b, span| {
            let node = &mut b.ast.nodes.vars[var];
            (node.init, node.span) = (Some(init), span);
            Resource::Var(var)
        });
    let named = rules.expr.rule.map(Resource::Expr).rule();
    let resource = branch!(|ahead| _ if is_declaration(ahead) => declared, _ => named,);
    let resources = resource.separated_by(just(Token::Semi)).allow_trailing().at_least(1).collect::<Vec<_>>().rule();
    let resources = when(|ahead| ahead.token() == Token::LParen, listed(in_parens(resources)));

    let caught = group((rules.modifiers.rule, types::joined_types(rules, Token::Or, TypeKind::Union), name()));
    let caught = caught.build(|(prefix, ty, name), b, span| {
        let modifiers = prefix.finish(&[], b);
        b.ast.alloc(Var { modifiers, ty: Some(ty), is_varargs: false, name, init: None, span })
    });
    let catch =
        any().ignore_then(in_parens(caught)).then(block).build(|(param, body), _, span| Catch { param, body, span });
    let catches = listed(repeat_while(|ahead| ahead.token() == Token::Catch, catch));

    group((keyword(Token::Try), resources, block, catches, after(Token::Finally, some(block)))).stmt(
        |(keyword, resources, body, catches, finally), b| {
            if resources.is_empty() && catches.is_empty() && finally.is_none() {
                b.reject(keyword, "this `try` needs a `catch`, a `finally` or a resource");
            }
            StmtKind::Try { resources, body, catches, finally }
        },
    )
}
