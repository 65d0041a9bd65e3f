//! Infix operators, read by precedence climbing. This is the parser's hottest loop.

use chumsky::prelude::*;

use super::{Rules, ahead::Ahead, failure::Failure, kit::*};
use crate::{ast::*, token::Token};

#[derive(Clone, Copy)]
enum Operator {
    Binary(BinaryOp),
    /// Assignment is an operator like the others, since the JLS's own rule would backtrack.
    Assign(Option<BinaryOp>),
    Conditional,
    InstanceOf,
}

/// Operators of this precedence group to the right.
const LOOSEST: u8 = 0;

impl Operator {
    fn precedence(self) -> u8 {
        use BinaryOp::*;
        match self {
            Self::Assign(_) | Self::Conditional | Self::Binary(Implies) => LOOSEST,
            Self::Binary(Or) => 1,
            Self::Binary(And) => 2,
            Self::Binary(BitOr) => 3,
            Self::Binary(BitXor) => 4,
            Self::Binary(BitAnd) => 5,
            Self::Binary(Eq | Ne) => 6,
            Self::Binary(Lt | Gt | Le | Ge) | Self::InstanceOf => 7,
            Self::Binary(Shl | Shr | UnsignedShr) => 8,
            Self::Binary(Add | Sub) => 9,
            Self::Binary(Mul | Div | Rem) => 10,
        }
    }
}

/// The operator here, and how many tokens spell it.
fn operator(ahead: Ahead<'_>) -> Option<(Operator, usize)> {
    let op = match ahead.token() {
        Token::Gt => return Some(starting_with_gt(ahead)),
        Token::Eq => return Some((Operator::Assign(None), 1)),
        Token::Question => return Some((Operator::Conditional, 1)),
        Token::Instanceof => return Some((Operator::InstanceOf, 1)),
        Token::Implies if ahead.is_inside_ghost() => BinaryOp::Implies,
        Token::OrOr => BinaryOp::Or,
        Token::AndAnd => BinaryOp::And,
        Token::EqEq => BinaryOp::Eq,
        Token::Ne => BinaryOp::Ne,
        Token::Lt => BinaryOp::Lt,
        Token::Le => BinaryOp::Le,
        Token::Or | Token::OrEq => BinaryOp::BitOr,
        Token::Caret | Token::CaretEq => BinaryOp::BitXor,
        Token::And | Token::AndEq => BinaryOp::BitAnd,
        Token::Shl | Token::ShlEq => BinaryOp::Shl,
        Token::Plus | Token::PlusEq => BinaryOp::Add,
        Token::Minus | Token::MinusEq => BinaryOp::Sub,
        Token::Star | Token::StarEq => BinaryOp::Mul,
        Token::Slash | Token::SlashEq => BinaryOp::Div,
        Token::Percent | Token::PercentEq => BinaryOp::Rem,
        _ => return None,
    };
    Some((if ahead.token().is_assignment() { Operator::Assign(Some(op)) } else { Operator::Binary(op) }, 1))
}

fn starting_with_gt(ahead: Ahead<'_>) -> (Operator, usize) {
    let is_joined = |count: usize, token| ahead.nth(count) == token && ahead.skip(count - 1).touches_next();
    let count = 1 + (1..3).take_while(|&count| is_joined(count, Token::Gt)).count();
    let op = [BinaryOp::Gt, BinaryOp::Shr, BinaryOp::UnsignedShr][count - 1];
    match (op, is_joined(count, Token::Eq)) {
        (_, false) => (Operator::Binary(op), count),
        (BinaryOp::Gt, true) => (Operator::Binary(BinaryOp::Ge), 2),
        (_, true) => (Operator::Assign(Some(op)), count + 1),
    }
}

#[derive(Clone, Copy)]
struct Climber {
    operand: Rule<ExprId>,
    expr: Rule<ExprId>,
    pattern: Rule<PatternId>,
    ty: Rule<TypeId>,
}

/// Operands joined by infix operators.
pub(super) fn operations(rules: &Rules, operand: Rule<ExprId>) -> Rule<ExprId> {
    let climber = Climber { operand, expr: rules.expr.rule, pattern: rules.pattern.rule, ty: rules.ty.rule };
    custom(move |input: &mut Cursor<'_>| climber.climb(input, LOOSEST)).rule()
}

impl Climber {
    fn climb(&self, input: &mut Cursor<'_>, loosest: u8) -> Result<ExprId, Failure> {
        let start = position(input);
        let mut left = input.parse(self.operand)?;
        while let Some((operator, width)) = operator(ahead(input))
            && operator.precedence() >= loosest
            && !ahead(input).ends_clause()
        {
            skip(input, width);
            let kind = self.right_side(input, left, operator)?;
            let end = position(input);
            let builder = input.state();
            left = builder.expr(kind, builder.tokens.span(start..end));
        }
        Ok(left)
    }

    fn right_side(&self, input: &mut Cursor<'_>, left: ExprId, operator: Operator) -> Result<ExprKind, Failure> {
        Ok(match operator {
            Operator::Binary(op @ BinaryOp::Implies) => ExprKind::Binary { op, left, right: input.parse(self.expr)? },
            Operator::Binary(op) => ExprKind::Binary { op, left, right: self.climb(input, operator.precedence() + 1)? },
            Operator::Assign(op) => ExprKind::Assign { op, target: left, value: input.parse(self.expr)? },
            Operator::Conditional => {
                let (then, otherwise) = input.parse(self.expr.then_ignore(just(Token::Colon)).then(self.expr))?;
                ExprKind::Conditional { condition: left, then, otherwise }
            }
            Operator::InstanceOf if ahead(input).is_pattern() => {
                ExprKind::Matches { operand: left, pattern: input.parse(self.pattern)? }
            }
            Operator::InstanceOf => ExprKind::InstanceOf { operand: left, ty: input.parse(self.ty)? },
        })
    }
}
