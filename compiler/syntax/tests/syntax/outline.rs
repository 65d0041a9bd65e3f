//! Shows a tree as its source text with each node marked: `a + b * c` is `Binary‹a + Binary‹b * c››`.

use std::{cmp::Reverse, fmt::Debug};

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Ast,
    ast::{ExprKind, Member, StmtKind, TypeKind},
};

pub fn outline(ast: &Ast, text: &str) -> String {
    let mut marks = marks(ast);
    marks.sort_by_key(|(span, _)| (span.start, Reverse(span.end)));
    let (mut out, mut open_ends) = (String::new(), Vec::new());
    let mut marks = marks.into_iter().filter(|(span, _)| span.start < span.end).peekable();
    for (offset, character) in text.char_indices() {
        while let Some((span, label)) = marks.next_if(|(span, _)| span.start as usize == offset) {
            assert!(open_ends.last().is_none_or(|&end| span.end <= end), "{label} overlaps after {out}");
            out.push_str(&format!("{label}‹"));
            open_ends.push(span.end);
        }
        out.push(character);
        while open_ends.pop_if(|end| *end as usize == offset + character.len_utf8()).is_some() {
            out.push('›');
        }
    }
    out
}

/// Outer kinds of node come first. Leaves and blocks speak for themselves.
fn marks(ast: &Ast) -> Vec<(Span, String)> {
    let nodes = &ast.nodes;
    let mut marks = Vec::new();
    marks.extend(ast.imports.iter().map(|import| (import.span, variant(import.kind))));
    marks.extend(ast.module.iter().flat_map(|module| &module.directives).map(|it| (it.span, format!("{:?}", it.kind))));
    marks.extend(nodes.classes.values().map(|class| (class.span, variant(class.origin) + &variant(class.kind))));
    marks.extend(nodes.methods.values().map(|method| (method.span, variant(method.kind))));
    let stmts = nodes.stmts.values().filter(|stmt| !matches!(stmt.kind, StmtKind::Block(_) | StmtKind::Expr(_)));
    marks.extend(stmts.map(|stmt| (stmt.span, variant(stmt.kind))));
    marks.extend(nodes.patterns.values().map(|pattern| (pattern.span, variant(pattern.kind))));
    marks.extend(ghost_marks(ast));
    marks.extend(nodes.vars.values().map(|var| (var.name.span, "var".to_owned())));
    marks.extend(nodes.exprs.values().filter_map(|expr| match expr.kind {
        ExprKind::Name(_) | ExprKind::Literal(_) | ExprKind::Paren(_) | ExprKind::This(None) => None,
        ExprKind::Binary { op, .. } => Some((expr.span, variant(op))),
        ExprKind::Unary { op, .. } => Some((expr.span, variant(op))),
        ExprKind::Assign { op: Some(op), .. } => Some((expr.span, variant(op) + "Assign")),
        kind => Some((expr.span, variant(kind))),
    }));
    let is_applied = |kind| matches!(kind, TypeKind::Named { args, .. } if args.diamond || !args.list.is_empty());
    marks.extend(nodes.types.values().filter(|ty| is_applied(ty.kind)).map(|ty| (ty.span, "Applied".to_owned())));
    marks
}

fn ghost_marks(ast: &Ast) -> Vec<(Span, String)> {
    let (classes, methods) = (|| ast.nodes.classes.values(), ast.nodes.methods.values());
    let headers =
        classes().map(|it| (it.modifiers, it.type_params)).chain(methods.map(|it| (it.modifiers, it.type_params)));
    let mut marks = Vec::new();
    for (modifiers, params) in headers.chain(ast.nodes.vars.values().map(|var| (var.modifiers, Default::default()))) {
        marks.extend(ast[modifiers.ghost].iter().map(|ghost| (ghost.span, variant(ghost.kind))));
        marks.extend(ast[params].iter().filter(|param| param.is_owner).map(|param| (param.span, "owner".to_owned())));
    }
    marks.extend(classes().flat_map(|class| &ast[class.members]).filter_map(|member| match *member {
        Member::Ghost(ghost, span) => Some((span, variant(ghost))),
        _ => None,
    }));
    marks
}

fn variant(value: impl Debug) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}
