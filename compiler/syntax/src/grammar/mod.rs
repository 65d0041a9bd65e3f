//! The grammar of Java with ghost syntax. Each module defines the rules of one part.

mod ahead;
mod builder;
mod class;
mod expr;
mod failure;
mod ghost;
mod kit;
mod member;
mod modifiers;
mod operator;
mod recovery;
mod stmt;
mod switch;
mod top_level;
mod types;
mod unit;

use chumsky::{Parser, input::Stream};

pub(crate) use self::builder::{Builder, Fault};
use self::{
    class::Body,
    kit::{Forward, Rule},
    member::Declared,
    modifiers::Prefix,
    top_level::TopLevel,
};
use crate::{
    Name,
    ast::{Annotation, ExprId, PatternId, StmtId, TypeId},
};

/// The rules that the parts of the grammar share.
#[derive(Default)]
struct Rules {
    ty: Forward<TypeId>,
    annotation: Forward<Annotation>,
    modifiers: Forward<Prefix>,
    expr: Forward<ExprId>,
    /// An expression with no operator but those that follow an operand, as in a guard or an owner.
    postfix: Forward<ExprId>,
    /// An expression or `{ … }`.
    initializer: Forward<ExprId>,
    pattern: Forward<PatternId>,
    block: Forward<StmtId>,
    /// What can stand in a block. It recovers from errors.
    block_stmt: Forward<StmtId>,
    /// A class, a method or variables, with modifiers.
    declaration: Forward<Declared>,
    class_body: Forward<Body>,
}

fn grammar() -> Rule<Vec<TopLevel>> {
    let rules = Rules::default();
    types::define(&rules);
    modifiers::define(&rules);
    expr::define(&rules);
    switch::define(&rules);
    stmt::define(&rules);
    member::define(&rules);
    class::define(&rules);
    unit::unit(&rules)
}

/// Fills the builder's tree from its tokens. `stem` names the class of top-level members or statements.
pub(crate) fn parse(builder: &mut Builder, stem: Stem<'_>) {
    thread_local! {
        static GRAMMAR: Rule<Vec<TopLevel>> = grammar();
    }
    let input = Stream::from_iter(builder.tokens.kinds.clone());
    // The grammar recovers from every error, so it gives nothing only past the nesting limit.
    if let Some(items) = GRAMMAR.with(|grammar| grammar.parse_with_state(input, builder).into_output()) {
        top_level::assemble(items, stem, builder);
    }
}

/// A file's name without folder and extension.
#[derive(Clone, Copy)]
pub(crate) struct Stem<'a> {
    pub text: &'a str,
    pub name: Name,
}
