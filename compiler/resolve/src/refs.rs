//! Every resolved field use, call, method reference and `new` of a file, in the form that is compared with javac's.

use std::collections::BTreeMap;

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Ast, Name,
    ast::{self, CallKind, CaseLabel, ExprKind, StmtKind},
};

use crate::{Bodies, ClassId, Invocation, Meaning, Program, Type, TypeKind};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    /// A byte of the member's name; for `new`, of the class's.
    pub offset: u32,
    /// `java.util.Vector#addElement(java.lang.Object)`, with the declared parameter types, erased.
    pub target: String,
}

impl Program {
    /// In source order. `this(…)`, `super(…)`, anonymous constructors, the members of arrays and switch labels are
    /// left out.
    pub fn references(&self, bodies: &Bodies) -> Vec<Reference> {
        let ast = self.ast(bodies.file);
        let at = |name: Span, target: String| Reference { offset: name.end.saturating_sub(1), target };
        let reference = |(id, expr): (ast::ExprId, &ast::Expr)| match (expr.kind, bodies.meaning(id)) {
            (_, Meaning::Field { field, .. }) => {
                Some(at(expr.span, self.member_reference(self[field].class, self[field].name)))
            }
            (ExprKind::Call(call), _) if ast[call].kind == CallKind::Method => {
                let is_on_array =
                    ast[call].target.is_some_and(|target| self.element_type(bodies.type_of(target)).is_some());
                let invocation = bodies.call(call).filter(|_| !is_on_array || ast[call].name.name != Name::CLONE)?;
                Some(at(ast[call].name.span, self.method_reference(invocation)))
            }
            (ExprKind::New(new), _) if ast[new].body.is_none() => {
                let ast::TypeKind::Named { name, .. } = ast[ast[new].ty].kind else { return None };
                Some(at(name.span, self.method_reference(bodies.creation(new)?)))
            }
            (ExprKind::MethodRef(method_ref), _) => {
                Some(at(expr.span, self.method_reference(bodies.method_ref(method_ref)?)))
            }
            _ => None,
        };
        let labels = switch_labels(ast);
        let is_in_label = |offset| labels.range(..=offset).next_back().is_some_and(|(_, &end)| offset < end);
        let references = ast.nodes.exprs.iter().filter_map(reference);
        let mut references: Vec<_> = references.filter(|reference| !is_in_label(reference.offset)).collect();
        references.sort();
        references
    }

    fn member_reference(&self, class: ClassId, name: Name) -> String {
        format!("{}#{}", self.canonical_name(class), self.text(name))
    }

    fn method_reference(&self, invocation: &Invocation) -> String {
        let method = &self[invocation.method];
        let params = self.signature(invocation.method).params.iter();
        let params: Vec<_> = params.map(|&param| self.erased_name(self.erasure(param))).collect();
        format!("{}({})", self.member_reference(method.class, method.name), params.join(","))
    }

    fn canonical_name(&self, class: ClassId) -> String {
        if self.is_local(class) { "<local>".to_owned() } else { self.class_name(class) }
    }

    fn erased_name(&self, erased: Type) -> String {
        match self.kind(erased) {
            TypeKind::Class(ty) => self.canonical_name(ty.class),
            TypeKind::Array(element) => format!("{}[]", self.erased_name(element)),
            _ => self.type_name(erased),
        }
    }
}

/// The start and end of each constant and guard in a switch label.
fn switch_labels(ast: &Ast) -> BTreeMap<u32, u32> {
    let of_stmt = |stmt: &ast::Stmt| if let StmtKind::Switch { cases, .. } = stmt.kind { &ast[cases] } else { &[][..] };
    let of_expr = |expr: &ast::Expr| if let ExprKind::Switch { cases, .. } = expr.kind { &ast[cases] } else { &[][..] };
    let cases = ast.nodes.stmts.values().flat_map(of_stmt).chain(ast.nodes.exprs.values().flat_map(of_expr));
    let constant = |label: &CaseLabel| if let CaseLabel::Expr(expr) = *label { Some(expr) } else { None };
    let parts = cases.flat_map(|case| ast[case.labels].iter().filter_map(constant).chain(case.guard));
    parts.map(|part| (ast[part].span.start, ast[part].span.end)).collect()
}
