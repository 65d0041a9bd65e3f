//! Compilation units: the package, imports, a module, and what else stands at the top level (JLS 7).

use chumsky::prelude::*;

use super::{
    Rules,
    ahead::Ahead,
    ghost,
    kit::*,
    recovery::{self, in_braces, recover, semicolon},
    stmt,
    top_level::TopLevel,
};
use crate::{FileKind, ast::*, token::Token};

pub(super) fn unit(rules: &Rules) -> Rule<Vec<TopLevel>> {
    let annotations = listed(repeat_while(|ahead| ahead.is_annotation(), rules.annotation.rule));
    let package = group((annotations, any(), path(), semicolon()))
        .build(|(annotations, _, path, ()), _, span| TopLevel::Package(Package { annotations, path, span }));
    let (import, module) = (import().map(TopLevel::Import).rule(), module(annotations).map(TopLevel::Module).rule());
    let nothing = any().map(|_| TopLevel::Nothing).rule();
    let declaration = rules.declaration.rule.build(|declared, _, span| TopLevel::Declared(declared, span));
    let statement = rules.block_stmt.rule.map(TopLevel::Stmt).rule();
    let stray_brace = any().build(|_, b, span| {
        b.reject(span, "this `}` closes nothing");
        TopLevel::Nothing
    });
    let item = branch!(|ahead|
        Token::Semi => nothing,
        Token::Import => import,
        Token::RBrace => stray_brace,
        _ if ahead.past_annotations().token() == Token::Package => package,
        _ if is_module(ahead.past_annotations()) => module,
        _ if is_script_statement(ahead) => statement,
        _ => declaration,
    );
    let item = recover(item, recovery::past_construct, |_, _| TopLevel::Nothing);
    repeat_while(|ahead| ahead.token() != Token::Eof, item).then_ignore(just(Token::Eof)).rule()
}

fn is_script_statement(ahead: Ahead<'_>) -> bool {
    let is_method =
        ahead.token() == Token::Lt || (ahead.token() == Token::Synchronized && ahead.nth(1) != Token::LParen);
    match ahead.builder.ast.kind {
        FileKind::Prfj => ghost::is_statement(ahead) || !(is_method || stmt::is_declaration(ahead)),
        // A call is read so that it can be reported as out of place.
        _ => ahead.token() == Token::Ident && ahead.past_path().token() == Token::LParen && !ghost::heads_block(ahead),
    }
}

fn import() -> Rule<Import> {
    let is_module = when(|ahead| ahead.token() == Token::Module && ahead.nth(1).is_name(), any().to(true).rule());
    let is_static = after(Token::Static, empty().to(true).rule());
    let is_on_demand = after(Token::Dot, just(Token::Star).to(true).rule());
    group((any(), is_module, is_static, path(), is_on_demand, semicolon())).build(
        |(_, is_module, is_static, path, is_on_demand, ()), _, span| {
            let kind = match (is_static, is_on_demand) {
                _ if is_module => ImportKind::Module,
                (false, false) => ImportKind::Single,
                (false, true) => ImportKind::OnDemand,
                (true, false) => ImportKind::StaticSingle,
                (true, true) => ImportKind::StaticOnDemand,
            };
            Import { kind, path, span }
        },
    )
}

fn is_module(ahead: Ahead<'_>) -> bool {
    let word = if ahead.token() == Token::Open { ahead.skip(1) } else { ahead };
    word.token() == Token::Module && word.nth(1).is_name() && word.skip(1).past_path().token() == Token::LBrace
}

fn module(annotations: Rule<List<Annotation>>) -> Rule<Module> {
    let directive = recover(some(directive()), recovery::past_construct, |_, _| None);
    let directives = repeat_while(|ahead| !matches!(ahead.token(), Token::RBrace | Token::Eof), directive);
    group((annotations, just(Token::Open).or_not(), any(), path(), in_braces(directives))).build(
        |(annotations, open, _, path, directives), _, span| {
            let directives = directives.into_iter().flatten().collect();
            Module { annotations, is_open: open.is_some(), path, directives, span }
        },
    )
}

fn directive() -> Rule<Directive> {
    // A module may be named `transitive`.
    let is_modifier = |ahead: Ahead<'_>| {
        matches!(ahead.token(), Token::Static | Token::Transitive) && !matches!(ahead.nth(1), Token::Semi | Token::Dot)
    };
    let requires =
        any().ignore_then(repeat_while(is_modifier, any().rule())).map(|modifiers| DirectiveKind::Requires {
            is_transitive: modifiers.contains(&Token::Transitive),
            is_static: modifiers.contains(&Token::Static),
        });
    let (requires, missing) = (requires.rule(), expected(Token::ADirective));
    let [exports, opens, uses, provides] =
        [DirectiveKind::Exports, DirectiveKind::Opens, DirectiveKind::Uses, DirectiveKind::Provides]
            .map(|kind| any().to(kind).rule());
    let kind = branch!(|ahead|
        Token::Requires | Token::PlainRequires => requires,
        Token::Exports => exports,
        Token::Opens => opens,
        Token::Uses => uses,
        Token::Provides => provides,
        _ => missing,
    );
    let targets = any().ignore_then(separated(path(), Token::Comma)).rule();
    group((kind, path(), when(|ahead| matches!(ahead.token(), Token::To | Token::With), targets), semicolon()))
        .build(|(kind, path, targets, ()), _, span| Directive { kind, path, targets, span })
}
