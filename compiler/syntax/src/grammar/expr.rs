//! Expressions other than infix operations (JLS 15).

use chumsky::prelude::*;
use prfjc_diagnostics::Span;

use super::{
    Builder, Rules,
    ahead::Ahead,
    class, ghost,
    kit::*,
    member, operator, switch,
    types::{self, Dimension},
};
use crate::{Name, ast::*, token::Token};

pub(super) fn define(rules: &Rules) {
    let postfix = postfix(rules);
    rules.postfix.define(postfix);
    rules.expr.define(shortcut(whole_expression, operator::operations(rules, unary(rules, postfix))));
    let (array, expr) = (array_init(rules.initializer.rule), rules.expr.rule);
    rules.initializer.define(branch!(|ahead| Token::LBrace => array, _ => expr,));
}

fn whole_expression(b: &mut Builder, at: usize) -> Option<ExprId> {
    let is_whole = matches!(b.tokens.kind(at + 1), Token::Comma | Token::RParen | Token::Semi | Token::RBracket);
    is_whole.then(|| b.leaf(at)).flatten()
}

/// Not the name of a method or a type.
fn simple_primary(b: &mut Builder, at: usize) -> Option<ExprId> {
    let ahead = Ahead { builder: b, at };
    let is_simple = ahead.token() != Token::Ident || !(ahead.nth(1) == Token::LParen || ahead.is_type_in_expression());
    is_simple.then(|| b.leaf(at)).flatten()
}

impl Builder {
    /// A literal, or a name that is no contextual word.
    fn leaf(&mut self, at: usize) -> Option<ExprId> {
        let kind = match self.tokens.kind(at) {
            Token::Ident => ExprKind::Name(self.tokens.name(at)),
            _ => ExprKind::Literal(self.tokens.literal(at)?),
        };
        Some(self.expr(kind, self.tokens.spans[at]))
    }
}

pub(super) fn array_init(element: Rule<ExprId>) -> Rule<ExprId> {
    let elements = element.separated_by(just(Token::Comma)).allow_trailing().collect::<Vec<_>>().rule();
    let none = just(Token::Comma).or_not().map(|_| Vec::new()).rule();
    branch!(|ahead| Token::Comma | Token::RBrace => none, _ => elements,)
        .delimited_by(just(Token::LBrace), just(Token::RBrace))
        .expr(|elements, b| ExprKind::ArrayInit(b.ast.list(elements)))
}

pub(super) fn arguments(rules: &Rules) -> Rule<List<ExprId>> {
    listed(tuple(rules.expr.rule))
}

fn prefix_op(token: Token) -> Option<UnaryOp> {
    Some(match token {
        Token::Plus => UnaryOp::Plus,
        Token::Minus => UnaryOp::Minus,
        Token::Bang => UnaryOp::Not,
        Token::Tilde => UnaryOp::Complement,
        Token::PlusPlus => UnaryOp::PreInc,
        Token::MinusMinus => UnaryOp::PreDec,
        _ => return None,
    })
}

fn unary(rules: &Rules, postfix: Rule<ExprId>) -> Rule<ExprId> {
    let operand = Forward::default();
    let prefixed =
        any().filter_map(prefix_op).then(operand.rule).expr(|(op, operand), _| ExprKind::Unary { op, operand });
    let cast = in_parens(types::joined_types(rules, Token::And, TypeKind::Intersection))
        .then(operand.rule)
        .expr(|(ty, operand), _| ExprKind::Cast { ty, operand });
    let lambda = lambda(rules);
    let unary = branch!(|ahead|
        token if (token.is_name() || token == Token::LParen) && ahead.is_lambda() => lambda,
        Token::LParen if ahead.is_cast() => cast,
        token if prefix_op(token).is_some() => prefixed,
        _ => postfix,
    );
    operand.define(unary);
    unary
}

fn lambda(rules: &Rules) -> Rule<ExprId> {
    let (untyped, typed) = (name().build(|name, b, _| b.untyped_var(name)), member::parameter(rules));
    let several =
        tuple(branch!(|ahead| _ if matches!(ahead.nth(1), Token::Comma | Token::RParen) => untyped, _ => typed,));
    let one = untyped.map(|param| vec![param]).rule();
    let params = listed(branch!(|ahead| Token::LParen => several, _ => one,));
    let (block, expr) = (rules.block.rule.map(LambdaBody::Block).rule(), rules.expr.rule.map(LambdaBody::Expr).rule());
    group((params, keyword(Token::Arrow), branch!(|ahead| Token::LBrace => block, _ => expr,)))
        .expr(|(params, arrow, body), b| ExprKind::Lambda(b.ast.alloc(Lambda { params, body, arrow })))
}

/// What follows an operand and binds tighter than any other operator.
#[derive(Clone, Copy)]
enum Suffix {
    Field(Ident),
    Call(Call),
    New(New),
    Index(ExprId),
    MethodRef(List<TypeArg>, Ident),
    Step(UnaryOp),
    GhostMove,
}

impl Suffix {
    fn apply(self, target: ExprId, b: &mut Builder) -> ExprKind {
        match self {
            Self::Field(name) => ExprKind::Field { target, name },
            Self::Call(call) => ExprKind::Call(b.ast.alloc(Call { target: Some(target), ..call })),
            Self::New(new) => ExprKind::New(b.ast.alloc(New { outer: Some(target), ..new })),
            Self::Index(index) => ExprKind::Index { array: target, index },
            Self::MethodRef(type_args, name) => ExprKind::MethodRef(b.ast.alloc(MethodRef { target, type_args, name })),
            Self::Step(op) => ExprKind::Unary { op, operand: target },
            Self::GhostMove => ExprKind::GhostMove(target),
        }
    }
}

fn postfix(rules: &Rules) -> Rule<ExprId> {
    let (primary, suffix) = (shortcut(simple_primary, primary(rules)), suffix(rules));
    let is_suffix = |ahead: Ahead<'_>| {
        use Token::{ColonColon, Dot, LBracket, MinusMinus, PlusPlus};
        matches!(ahead.token(), Dot | LBracket | ColonColon | PlusPlus | MinusMinus) && !ahead.ends_clause()
    };
    custom(move |input: &mut Cursor<'_>| {
        let start = position(input);
        let mut expr = input.parse(primary)?;
        while is_suffix(ahead(input)) {
            let suffix = input.parse(suffix)?;
            let end = position(input);
            let builder = input.state();
            let kind = suffix.apply(expr, builder);
            expr = builder.expr(kind, builder.tokens.span(start..end));
        }
        Ok(expr)
    })
    .rule()
}

fn suffix(rules: &Rules) -> Rule<Suffix> {
    let field = any().ignore_then(name()).map(Suffix::Field).rule();
    let call = any().ignore_then(call(rules)).map(Suffix::Call).rule();
    let new = any().ignore_then(new_head(rules)).then(new_object(rules));
    let new = new.map(|(head, tail)| Suffix::New(head.with(tail))).rule();
    let index = any().ignore_then(rules.expr.rule).then_ignore(just(Token::RBracket)).map(Suffix::Index).rule();
    let constructor = keyword(Token::New).map(|span| Ident { name: Name::INIT, span });
    let method_ref = any()
        .ignore_then(types::type_args(rules))
        .then(name().or(constructor))
        .map(|(type_args, name)| Suffix::MethodRef(type_args.list, name))
        .rule();
    let increment = any().to(Suffix::Step(UnaryOp::PostInc)).rule();
    let decrement = any().to(Suffix::Step(UnaryOp::PostDec)).rule();
    let ghost_move = ghost(any().to(Suffix::GhostMove).rule());
    branch!(|ahead|
        Token::Dot if ahead.nth(1) == Token::New => new,
        Token::Dot if ahead.nth(1) == Token::Lt || ahead.skip(1).has_arguments() => call,
        Token::Dot => field,
        Token::LBracket => index,
        Token::ColonColon => method_ref,
        Token::PlusPlus => increment,
        _ if ahead.is_in_comment() => ghost_move,
        _ => decrement,
    )
}

/// `<T> name(…)`, `this(…)` or `super(…)`.
fn call(rules: &Rules) -> Rule<Call> {
    let (keyword, name) = (word(), name());
    let callee = branch!(|ahead| Token::This | Token::Super => keyword, _ => name,);
    group((types::type_args(rules), callee, arguments(rules)))
        .map(|(type_args, name, args)| {
            let kind = match name.name {
                Name::THIS => CallKind::This,
                Name::SUPER => CallKind::Super,
                _ => CallKind::Method,
            };
            Call { target: None, kind, type_args: type_args.list, name, args }
        })
        .rule()
}

fn primary(rules: &Rules) -> Rule<ExprId> {
    let variable = word().expr(|ident, _| ExprKind::Name(ident.name));
    let call = call(rules).expr(|call, b| ExprKind::Call(b.ast.alloc(call)));
    let this = any().expr(|_, _| ExprKind::This(None));
    let member_follows = one_of([Token::Dot, Token::ColonColon]).rewind();
    let parent = any().then(member_follows).expr(|_, _| ExprKind::Super(None));
    let paren = in_parens(rules.expr.rule).expr(|inner, _| ExprKind::Paren(inner));
    let (creation, led_by_type, switch) = (creation(rules), led_by_type(rules), switch::expression(rules));
    let (forall, missing) = (ghost::forall(rules), expected(Token::AnExpression));
    branch!(|ahead|
        Token::Forall if ahead.is_inside_ghost() && ahead.nth(1) == Token::LParen => forall,
        token if token.is_name() && ahead.has_arguments() => call,
        token if token.is_name() && ahead.is_type_in_expression() => led_by_type,
        token if token.is_name() => variable,
        Token::This | Token::Super if ahead.nth(1) == Token::LParen => call,
        Token::Lt if ahead.past_angles().is_some_and(|end| matches!(end.token(), Token::This | Token::Super)) => call,
        Token::This => this,
        Token::Super => parent,
        Token::LParen => paren,
        Token::New => creation,
        Token::Switch => switch,
        _ if ahead.past_type().is_some_and(|end| matches!(end.token(), Token::Dot | Token::ColonColon)) => led_by_type,
        _ => missing,
    )
}

/// `T.class`, `C.this`, `C.super`, or a type before `::`.
fn led_by_type(rules: &Rules) -> Rule<ExprId> {
    let selector = just(Token::Dot).ignore_then(one_of([Token::Class, Token::This, Token::Super]));
    rules.ty.rule.then(selector.or(just(Token::ColonColon).rewind())).expr(|(ty, token), _| match token {
        Token::Class => ExprKind::ClassLiteral(ty),
        Token::This => ExprKind::This(Some(ty)),
        Token::Super => ExprKind::Super(Some(ty)),
        _ => ExprKind::Type(ty),
    })
}

/// `new <T> C`.
#[derive(Clone, Copy)]
struct NewHead {
    keyword: Span,
    type_args: List<TypeArg>,
    ty: TypeId,
}

enum NewTail {
    Object(ObjectTail),
    Array { lengths: Vec<(ExprId, Dimension)>, dimensions: Vec<Dimension>, init: Option<ExprId> },
}

/// The arguments, if they have parentheses, and the class body.
type ObjectTail = (Option<List<ExprId>>, Option<ClassId>);

impl NewHead {
    fn with(self, (args, body): ObjectTail) -> New {
        let Self { keyword, type_args, ty } = self;
        New { outer: None, type_args, ty, args: args.unwrap_or_default(), has_parens: args.is_some(), body, keyword }
    }
}

fn new_head(rules: &Rules) -> Rule<NewHead> {
    group((keyword(Token::New), types::type_args(rules), types::element_type(rules)))
        .map(|(keyword, type_args, ty)| NewHead { keyword, type_args: type_args.list, ty })
        .rule()
}

fn new_object(rules: &Rules) -> Rule<ObjectTail> {
    let args = when(|ahead| ahead.token() == Token::LParen || !ahead.is_inline_prfj(), some(arguments(rules)));
    args.then(class::anonymous_body(rules)).rule()
}

fn creation(rules: &Rules) -> Rule<ExprId> {
    let length = types::type_annotations()
        .ignore_then(rules.expr.rule.delimited_by(just(Token::LBracket), just(Token::RBracket)))
        .then(types::array_owner(rules))
        .build(|(length, owner), _, span| (length, Dimension { owner, span }));
    let lengths =
        repeat_while(|ahead| ahead.past_annotations().token() == Token::LBracket && !ahead.is_dimension(), length);
    let init = when(|ahead| ahead.token() == Token::LBrace, some(rules.initializer.rule));
    let array = group((lengths, types::dimensions(rules), init))
        .map(|(lengths, dimensions, init)| NewTail::Array { lengths, dimensions, init })
        .rule();
    let object = new_object(rules).map(NewTail::Object).rule();
    new_head(rules).then(branch!(|ahead| Token::LBracket | Token::At => array, _ => object,)).build(
        |(head, tail), b, span| {
            let kind = match tail {
                NewTail::Object(tail) => ExprKind::New(b.ast.alloc(head.with(tail))),
                NewTail::Array { lengths, dimensions, init } => {
                    if lengths.is_empty() == init.is_none() {
                        b.reject(span, "a new array takes either a length or a list of elements");
                    }
                    let all: Vec<Dimension> =
                        lengths.iter().map(|&(_, dimension)| dimension).chain(dimensions).collect();
                    let ty = b.array_of(head.ty, &all);
                    match init {
                        Some(init) => ExprKind::NewArrayInit { ty, init },
                        None => {
                            ExprKind::NewArray { ty, lengths: b.ast.list(lengths.iter().map(|&(length, _)| length)) }
                        }
                    }
                }
            };
            b.expr(kind, span)
        },
    )
}
