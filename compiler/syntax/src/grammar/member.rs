//! Declarations of methods, variables and parameters (JLS 8.3, 8.4, 14.4).

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{
    Builder, Rules, class, ghost,
    kit::*,
    modifiers::{self, Prefix},
    recovery::{self, recover, semicolon},
    types::{self, Dimension},
};
use crate::{FileKind, Name, ast::*, token::Token};

pub(super) enum Declared {
    Class(ClassId),
    Method(MethodId),
    Variables(Vec<VarId>),
}

/// What follows the modifiers. Classes and methods come with their trailing clauses.
enum Rest {
    Class(Class, Vec<Ghost>),
    Method(Method, Vec<Ghost>),
    Variables(Declarators),
}

type Declarators = (Option<TypeId>, Vec<Declarator>);

struct Declarator {
    name: Ident,
    dimensions: Vec<Dimension>,
    guards: Vec<Ghost>,
    init: Option<ExprId>,
    span: Span,
}

pub(super) fn define(rules: &Rules) {
    let class = class::declaration(rules).map(|(class, clauses)| Rest::Class(class, clauses)).rule();
    let method = method(rules).map(|(method, clauses)| Rest::Method(method, clauses)).rule();
    let initializer = initializer(rules).map(|method| Rest::Method(method, Vec::new())).rule();
    let variables = declarators(rules).then_ignore(semicolon()).map(Rest::Variables).rule();
    let missing = expected(Token::ADeclaration);
    let rest = branch!(|ahead|
        _ if ahead.is_class() => class,
        Token::LBrace => initializer,
        Token::Lt | Token::Void => method,
        token if !token.is_name() && !token.is_basic_type() => missing,
        _ if matches!(ahead.nth(1), Token::LParen | Token::LBrace) || ahead.is_method_header() => method,
        _ => variables,
    );
    rules.declaration.define(rules.modifiers.rule.then(rest).build(|(prefix, rest), b, span| match rest {
        Rest::Class(class, clauses) => {
            let modifiers = prefix.finish(&clauses, b);
            Declared::Class(b.ast.alloc(Class { modifiers, span, ..class }))
        }
        Rest::Method(method, clauses) => {
            let modifiers = prefix.finish(&clauses, b);
            Declared::Method(b.method(Method { modifiers, span, ..method }))
        }
        Rest::Variables(declarators) => Declared::Variables(b.variables(&prefix, declarators, span)),
    }));
}

impl Builder {
    fn method(&mut self, mut method: Method) -> MethodId {
        if method.kind == MethodKind::Initializer && method.modifiers.flags.contains(Flags::STATIC) {
            method.name.name = Name::CLINIT;
        }
        if let Some(body) = method.body.filter(|_| self.ast.kind == FileKind::Stub) {
            self.reject(self.ast[body].span, "a stub has no bodies; end the declaration with `;`");
        }
        self.ast.alloc(method)
    }

    fn variables(&mut self, prefix: &Prefix, (ty, declarators): Declarators, whole: Span) -> Vec<VarId> {
        let declare = |Declarator { name, dimensions, guards, init, span }| {
            let modifiers = prefix.finish(&guards, self);
            let ty = ty.map(|ty| self.array_of(ty, &dimensions));
            self.ast.alloc(Var { modifiers, ty, is_varargs: false, name, init, span: Span::new(whole.start, span.end) })
        };
        declarators.into_iter().map(declare).collect()
    }

    pub(super) fn untyped_var(&mut self, name: Ident) -> VarId {
        let modifiers = Modifiers::default();
        self.ast.alloc(Var { modifiers, ty: None, is_varargs: false, name, init: None, span: name.span })
    }
}

/// `final T a = 1, b`, with no `;`.
pub(super) fn variables(rules: &Rules) -> Rule<Vec<VarId>> {
    rules
        .modifiers
        .rule
        .then(declarators(rules))
        .build(|(prefix, declarators), b, span| b.variables(&prefix, declarators, span))
}

fn declarators(rules: &Rules) -> Rule<Declarators> {
    // The variable is kept if its initializer is broken, so that its uses still resolve.
    let init = recover(rules.initializer.rule, recovery::to_semicolon, |b, span| b.expr(ExprKind::Error, span));
    let declarator = group((name(), types::dimensions(rules), ghost::guards(rules), after(Token::Eq, some(init))))
        .build(|(name, dimensions, guards, init), _, span| Declarator { name, dimensions, guards, init, span });
    types::variable_type(rules).then(separated(declarator, Token::Comma)).rule()
}

/// Also a receiver parameter, a record component, and the variable of a for-each loop or a resource.
pub(super) fn parameter(rules: &Rules) -> Rule<VarId> {
    let ellipsis = types::type_annotations()
        .then(just(Token::Ellipsis))
        .ignore_then(types::array_owner(rules).then(types::effects()))
        .build(|(owner, effects), _, span| Some((Dimension { owner, span }, effects)));
    let ellipsis = when(|ahead| ahead.past_annotations().token() == Token::Ellipsis, ellipsis);
    let (plain, this) = (name(), word());
    let outer_this = any().then(any()).ignore_then(this).rule();
    let name = branch!(|ahead|
        Token::This => this,
        _ if ahead.nth(1) == Token::Dot && ahead.nth(2) == Token::This => outer_this,
        _ => plain,
    );
    group((
        rules.modifiers.rule,
        types::variable_type(rules),
        ellipsis,
        name,
        types::dimensions(rules),
        ghost::guards(rules),
    ))
    .build(|(prefix, ty, ellipsis, name, dimensions, guards), b, span| {
        let mut ty = ty.map(|ty| b.array_of(ty, &dimensions));
        if let (Some(element), Some((dimension, effects))) = (ty, ellipsis) {
            let array = b.array_of(element, &[dimension]);
            ty = Some(b.with_effects(array, effects));
        }
        let modifiers = prefix.finish(&guards, b);
        b.ast.alloc(Var { modifiers, ty, is_varargs: ellipsis.is_some(), name, init: None, span })
    })
}

/// The parameters of a method or record, which cannot be `var`.
pub(super) fn typed_parameters(rules: &Rules) -> Rule<Vec<VarId>> {
    tuple(parameter(rules).build(|param, b, span| {
        if b.ast[param].ty.is_none() {
            b.reject(span, "a parameter needs a type; `var` is for locals");
        }
        param
    }))
}

/// A method with nothing but a name and a body.
pub(super) fn bare_method(kind: MethodKind, name: Ident, body: Option<StmtId>, span: Span) -> Method {
    Method {
        kind,
        modifiers: Modifiers::default(),
        type_params: List::EMPTY,
        result: None,
        name,
        receiver: None,
        params: List::EMPTY,
        throws: List::EMPTY,
        body,
        default_value: None,
        has_errors: false,
        span,
    }
}

fn initializer(rules: &Rules) -> Rule<Method> {
    peek(|ahead| ahead.ident().span).then(rules.block.rule).build(|(brace, body), _, span| {
        bare_method(MethodKind::Initializer, Ident { name: Name::INIT, span: brace }, Some(body), span)
    })
}

/// A method or constructor, after its modifiers.
fn method(rules: &Rules) -> Rule<(Method, Vec<Ghost>)> {
    let result = when(|ahead| !matches!(ahead.nth(1), Token::LParen | Token::LBrace), some(rules.ty.rule));
    let params = when(|ahead| ahead.token() != Token::LBrace, some(typed_parameters(rules)));
    let header =
        group((types::type_params(rules), types::type_annotations(), result, name(), params, types::dimensions(rules)))
            .build(|(type_params, (), result, name, params, dimensions), b, span| {
                let kind = match (result, &params) {
                    (Some(_), _) => MethodKind::Method,
                    (None, Some(_)) => MethodKind::Constructor,
                    (None, None) => MethodKind::CompactConstructor,
                };
                if result.is_some() && params.is_none() {
                    b.reject(name.span, "a method needs a list of parameters; add `()`");
                }
                let params = params.unwrap_or_default();
                let receiver = params.first().copied().filter(|&first| b.ast[first].name.name == Name::THIS);
                let params = b.ast.list(params.into_iter().skip(usize::from(receiver.is_some())));
                let result = result.map(|ty| b.array_of(ty, &dimensions));
                Method { type_params, result, receiver, params, ..bare_method(kind, name, None, span) }
            });

    let (block, end) = (some(rules.block.rule), just(Token::LBrace).or_not().then(semicolon()).to(None).rule());
    let body = branch!(|ahead| Token::LBrace => block, _ => end,);
    let throws = after(Token::Throws, types::type_list(rules));
    let default_value = after(Token::Default, some(modifiers::element_value(rules)));
    let clauses = ghost::method_clauses(rules);
    group((header, clauses, throws, clauses, default_value, body))
        .map(|(header, mut clauses, throws, later_clauses, default_value, body)| {
            clauses.extend(later_clauses);
            (Method { throws, default_value, body, ..header }, clauses)
        })
        .rule()
}
