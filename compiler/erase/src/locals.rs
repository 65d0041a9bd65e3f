//! Decides which Java variable stands for each use of a local.
//!
//! A `fork` becomes a lambda, which can share only variables that never change. So a listed local that changes outside
//! the body is copied before the lambda, and one that changes inside is copied at the lambda's start.

use prfjc_diagnostics::Span;
use prfjc_resolve::{Bodies, Meaning, Program};
use prfjc_syntax::{
    Ast,
    ast::{ExprId, ExprKind, Flags, Resource, StmtKind, UnaryOp, VarId},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{edits::Edits, names::Names};

/// A declared local, or the copy of it that a `fork` has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variable {
    declared: VarId,
    /// The body of that `fork`.
    copy_in: Option<Span>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    is_assigned: bool,
    is_moved: bool,
    /// Java allows no assignment: it is final, or a lambda or class captures it.
    is_fixed: bool,
}

impl Usage {
    fn is_cleared(self) -> bool {
        self.is_moved && !self.is_fixed
    }

    fn changes(self) -> bool {
        self.is_assigned || self.is_cleared()
    }
}

/// The names of the Java variables that one item in the list of a `fork` needs.
#[derive(Clone)]
pub(crate) struct Copies {
    pub declared: VarId,
    /// Declared before the lambda.
    pub outside: Option<String>,
    /// Declared at its start, with the variable that gives it its value.
    pub inside: Option<(String, String)>,
}

#[derive(Default)]
pub(crate) struct Locals {
    /// By `Name` expression.
    uses: FxHashMap<ExprId, Variable>,
    usage: FxHashMap<Variable, Usage>,
    renamed: FxHashMap<Variable, String>,
    /// By item in the list of a `fork`.
    copies: FxHashMap<ExprId, Copies>,
}

/// An item in the list of a `fork` that names a local.
struct Listed {
    item: ExprId,
    name: ExprId,
    declared: VarId,
    body: Span,
}

impl Locals {
    pub fn new(program: &Program, bodies: &Bodies, edits: &Edits<'_>, names: &mut Names<'_>) -> Self {
        let ast = program.ast(bodies.file);
        let listed = listed_locals(ast, bodies);
        let mut locals = Self::default();
        locals.find_uses(ast, bodies, edits, &listed);
        locals.find_changes(ast, bodies);
        locals.find_fixed(ast);
        for listed in &listed {
            locals.name_copies(listed, program.text(ast[listed.declared].name.name), names);
        }
        locals
    }

    /// What a `Name` is called in the output, if that differs.
    pub fn new_name(&self, name: ExprId) -> Option<&str> {
        self.renamed.get(self.uses.get(&name)?).map(String::as_str)
    }

    /// Whether this names a local that Java lets no move empty. No accepted program reads it after the move.
    pub fn is_fixed(&self, name: ExprId) -> bool {
        self.uses.get(&name).is_some_and(|&variable| self.usage_of(variable).is_fixed)
    }

    pub fn copies(&self, item: ExprId) -> Option<&Copies> {
        self.copies.get(&item)
    }

    fn usage_of(&self, variable: Variable) -> Usage {
        self.usage.get(&variable).copied().unwrap_or_default()
    }

    fn find_uses(&mut self, ast: &Ast, bodies: &Bodies, edits: &Edits<'_>, listed: &[Listed]) {
        let mut forks = FxHashMap::<VarId, Vec<Span>>::default();
        listed.iter().for_each(|listed| forks.entry(listed.declared).or_default().push(listed.body));
        for (id, expr) in ast.nodes.exprs.iter() {
            if let (ExprKind::Name(_), Meaning::Local(declared)) = (expr.kind, bodies.meaning(id))
                && !edits.is_ghost(expr.span)
            {
                let copy_in = forks.get(&declared).and_then(|all| all.iter().rfind(|body| body.contains(expr.span)));
                self.uses.insert(id, Variable { declared, copy_in: copy_in.copied() });
            }
        }
    }

    fn find_changes(&mut self, ast: &Ast, bodies: &Bodies) {
        use UnaryOp::{PostDec, PostInc, PreDec, PreInc};
        let moves: FxHashSet<_> = bodies.moves.iter().collect();
        for (id, expr) in ast.nodes.exprs.iter() {
            if let ExprKind::Assign { target, .. }
            | ExprKind::Unary { op: PreInc | PreDec | PostInc | PostDec, operand: target } = expr.kind
                && let Some(&variable) = self.uses.get(&ast.skip_parens(target))
            {
                let usage = self.usage.entry(variable).or_default();
                *(if moves.contains(&id) { &mut usage.is_moved } else { &mut usage.is_assigned }) = true;
            }
        }
    }

    fn find_fixed(&mut self, ast: &Ast) {
        let (closures, in_try) = (closures(ast), variables_of_try(ast));
        for (&name, variable) in &self.uses {
            let Some(usage) = self.usage.get_mut(variable).filter(|usage| usage.is_moved) else { continue };
            let declared = &ast[variable.declared];
            let is_final = declared.modifiers.flags.contains(Flags::FINAL) || in_try.contains(&variable.declared);
            let (home, used) = (variable.copy_in.unwrap_or(declared.name.span), ast[name].span);
            let mut later = closures[closures.partition_point(|closure| closure.start <= home.start)..].iter();
            let nearest = later.find(|closure| closure.end >= used.end);
            usage.is_fixed |= (is_final && variable.copy_in.is_none()) || nearest.is_some_and(|it| it.contains(used));
        }
    }

    fn name_copies(&mut self, listed: &Listed, stem: &str, names: &mut Names<'_>) {
        let Some(&outer) = self.uses.get(&listed.name) else { return };
        let inner = Variable { declared: listed.declared, copy_in: Some(listed.body) };
        let outside = self.usage_of(outer).changes().then(|| names.fresh(stem));
        let shared = outside.clone().or_else(|| self.renamed.get(&outer).cloned());
        let inside = self.usage_of(inner).changes().then(|| names.fresh(stem));
        if let Some(name) = inside.as_ref().or(shared.as_ref()) {
            self.renamed.insert(inner, name.clone());
        }
        let inside = inside.map(|name| (name, shared.unwrap_or_else(|| stem.to_owned())));
        self.copies.insert(listed.item, Copies { declared: listed.declared, outside, inside });
    }
}

/// In source order, so a `fork` comes before those inside it.
fn listed_locals(ast: &Ast, bodies: &Bodies) -> Vec<Listed> {
    let mut listed = Vec::new();
    for stmt in ast.nodes.stmts.values() {
        let StmtKind::Fork { captures, body } = stmt.kind else { continue };
        for &item in &ast[captures] {
            let name = if let ExprKind::Unary { operand, .. } = ast[item].kind { operand } else { item };
            if let Meaning::Local(declared) = bodies.meaning(name) {
                listed.push(Listed { item, name, declared, body: ast[body].span });
            }
        }
    }
    listed.sort_by_key(|listed| listed.body.start);
    listed
}

/// The lambdas and classes, sorted by their start.
fn closures(ast: &Ast) -> Vec<Span> {
    let lambdas = ast.nodes.exprs.values().filter(|expr| matches!(expr.kind, ExprKind::Lambda(_)));
    let mut spans: Vec<_> = lambdas.map(|expr| expr.span).chain(ast.nodes.classes.values().map(|it| it.span)).collect();
    spans.sort_by_key(|span| span.start);
    spans
}

/// Resources are final (JLS 14.20.3), and a caught exception must be to be thrown again as what it is (JLS 11.2.2).
fn variables_of_try(ast: &Ast) -> FxHashSet<VarId> {
    let mut variables = FxHashSet::default();
    for stmt in ast.nodes.stmts.values() {
        let StmtKind::Try { resources, catches, .. } = stmt.kind else { continue };
        variables.extend(ast[catches].iter().map(|catch| catch.param));
        variables.extend(ast[resources].iter().filter_map(|resource| match *resource {
            Resource::Var(var) => Some(var),
            Resource::Expr(_) => None,
        }));
    }
    variables
}
