//! Classes, interfaces, enums and records (JLS 8, 9).

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{
    Builder, Rules,
    ahead::Ahead,
    expr, ghost,
    kit::*,
    member::{self, Declared},
    recovery::{self, in_braces, recover},
    types,
};
use crate::{Name, ast::*, token::Token};

#[derive(Default)]
pub(super) struct Body {
    pub members: Vec<Member>,
    pub has_errors: bool,
}

/// What stands between a class's name and its body.
#[derive(Default)]
struct Header {
    type_params: List<TypeParam>,
    components: Option<List<VarId>>,
    extends: List<TypeId>,
    implements: List<TypeId>,
    permits: List<TypeId>,
    clauses: Vec<Ghost>,
}

pub(super) fn define(rules: &Rules) {
    rules.class_body.define(in_braces(members(rules)));
}

impl Builder {
    /// A class with an empty header. Constructors are checked against `name` and renamed.
    pub(super) fn class(&mut self, origin: ClassOrigin, name: Ident, body: Body, span: Span) -> Class {
        body.members.iter().for_each(|&member| self.check_member(member, name.name));
        Class {
            kind: ClassKind::Class,
            origin,
            modifiers: Modifiers::default(),
            name,
            type_params: List::EMPTY,
            components: List::EMPTY,
            superclass: None,
            interfaces: List::EMPTY,
            permits: List::EMPTY,
            members: self.ast.list(body.members),
            has_errors: body.has_errors,
            span,
        }
    }

    fn check_member(&mut self, member: Member, class: Name) {
        match member {
            Member::Field(field) if self.ast[field].ty.is_none() => {
                self.reject(self.ast[field].name.span, "a field needs a type; `var` is for locals");
            }
            Member::Method(method)
                if !matches!(self.ast[method].kind, MethodKind::Method | MethodKind::Initializer) =>
            {
                let name = &mut self.ast.nodes.methods[method].name;
                let span = name.span;
                if std::mem::replace(&mut name.name, Name::INIT) != class {
                    let error = self.error(span, "this method has no result type");
                    self.report(
                        error.with_help("add one, or `void`; only a constructor, named like its class, has none"),
                    );
                }
            }
            _ => {}
        }
    }
}

impl Declared {
    pub(super) fn into_members(self) -> Vec<Member> {
        match self {
            Self::Class(class) => vec![Member::Class(class)],
            Self::Method(method) => vec![Member::Method(method)],
            Self::Variables(vars) => vars.into_iter().map(Member::Field).collect(),
        }
    }
}

fn is_in_body(ahead: Ahead<'_>) -> bool {
    !matches!(ahead.token(), Token::RBrace | Token::Eof)
}

fn members(rules: &Rules) -> Rule<Body> {
    let nothing = any().map(|_| Vec::new()).rule();
    let ghost = ghost::member(rules).map(|member| vec![member]).rule();
    let declaration = rules.declaration.rule.map(Declared::into_members).rule();
    let member = branch!(|ahead| Token::Semi => nothing, _ if ghost::is_member(ahead) => ghost, _ => declaration,);
    repeat_while(is_in_body, recover(some(member), recovery::past_construct, |_, _| None))
        .map(|members| Body {
            has_errors: members.iter().any(Option::is_none),
            members: members.into_iter().flatten().flatten().collect(),
        })
        .rule()
}

pub(super) fn anonymous_body(rules: &Rules) -> Rule<Option<ClassId>> {
    let class = rules.class_body.rule.build(|body, b, span| {
        let name = Ident { name: Name::EMPTY, span: Span::new(span.start, span.start + 1) };
        let class = b.class(ClassOrigin::Anonymous, name, body, span);
        Some(b.ast.alloc(class))
    });
    when(|ahead| ahead.token() == Token::LBrace, class)
}

fn enum_body(rules: &Rules) -> Rule<Body> {
    let args = when(|ahead| ahead.token() == Token::LParen, expr::arguments(rules));
    let annotations = listed(repeat_while(|ahead| ahead.is_annotation(), rules.annotation.rule));
    let constant =
        group((annotations, name(), args, anonymous_body(rules))).build(|(annotations, name, args, body), b, span| {
            let modifiers = Modifiers { annotations, ..Modifiers::default() };
            let var = b.ast.alloc(Var { modifiers, ty: None, is_varargs: false, name, init: None, span });
            Member::EnumConstant { var, args, body }
        });
    let constants = constant
        .separated_by(just(Token::Comma))
        .allow_trailing()
        .collect::<Vec<_>>()
        .then_ignore(just(Token::Comma).or_not())
        .then_ignore(one_of([Token::Semi, Token::RBrace]).rewind());
    let constants = recover(some(constants.rule()), recovery::to_semicolon, |_, _| None);
    let content = constants.then(members(rules)).map(|(constants, rest)| Body {
        has_errors: constants.is_none() || rest.has_errors,
        members: constants.into_iter().flatten().chain(rest.members).collect(),
    });
    in_braces(content.rule())
}

fn header(rules: &Rules) -> Rule<Header> {
    let (types, clauses) = (types::type_list(rules), ghost::class_clauses(rules));
    let components = when(|ahead| ahead.token() == Token::LParen, some(listed(member::typed_parameters(rules))));
    let supertypes =
        group((after(Token::Extends, types), after(Token::Implements, types), after(Token::Permits, types)));
    group((types::type_params(rules), components, clauses, supertypes, clauses))
        .then_ignore(just(Token::LBrace).rewind())
        .map(|(type_params, components, mut clauses, (extends, implements, permits), later_clauses)| {
            clauses.extend(later_clauses);
            Header { type_params, components, extends, implements, permits, clauses }
        })
        .rule()
}

/// A class after its modifiers, with its trailing clauses.
pub(super) fn declaration(rules: &Rules) -> Rule<(Class, Vec<Ghost>)> {
    let kind = choice((
        just(Token::Class).to(ClassKind::Class),
        just(Token::Interface).to(ClassKind::Interface),
        just(Token::Enum).to(ClassKind::Enum),
        just(Token::Record).to(ClassKind::Record),
        just([Token::At, Token::Interface]).to(ClassKind::Annotation),
    ));
    let head = group((kind, name(), recover(some(header(rules)), recovery::to_body, |_, _| None))).rule();
    let with_body = |body: Rule<Body>| head.then(body).rule();
    let (enumeration, other) = (with_body(enum_body(rules)), with_body(rules.class_body.rule));
    branch!(|ahead| Token::Enum => enumeration, _ => other,).build(|((kind, name, header), mut body), b, span| {
        body.has_errors |= header.is_none();
        if let Some(problem) = header.as_ref().and_then(|header| header.problem(kind)) {
            b.reject(name.span, problem);
        }
        let Header { type_params, components, extends, implements, permits, clauses } = header.unwrap_or_default();
        let (superclass, interfaces) = match kind {
            ClassKind::Interface => (None, extends),
            _ => (b.ast[extends].first().copied(), implements),
        };
        let components = components.unwrap_or_default();
        let class = b.class(ClassOrigin::Declared, name, body, span);
        (Class { kind, type_params, components, superclass, interfaces, permits, ..class }, clauses)
    })
}

impl Header {
    fn problem(&self, kind: ClassKind) -> Option<&'static str> {
        Some(match kind {
            ClassKind::Record if self.components.is_none() => "a record needs a list of components; add `()`",
            _ if kind != ClassKind::Record && self.components.is_some() => "only a record has a list of components",
            ClassKind::Class if self.extends.len() > 1 => "a class extends at most one class",
            ClassKind::Interface if !self.implements.is_empty() => "an interface `extends` others, and implements none",
            ClassKind::Enum | ClassKind::Record | ClassKind::Annotation if !self.extends.is_empty() => {
                "an enum, record or annotation type cannot extend anything"
            }
            _ => return None,
        })
    }
}
