//! The annotations that people already have, known by simple name from any package.

use prfjc_resolve::{Annotation, Member};
use prfjc_syntax::{
    Ast, Interner, Name,
    ast::{self, List},
};

use crate::Ghosts;

pub(crate) struct AnnotationNames {
    pub assume: Name,
    pub functional_interface: Name,
    pub guarded_by: Name,
    pub holding: Name,
    pub immutable: Name,
    pub lazy_init: Name,
    pub suppress_warnings: Name,
}

impl AnnotationNames {
    pub fn new(interner: &Interner) -> Self {
        Self {
            assume: interner.intern(crate::stub::ASSUME),
            functional_interface: interner.intern("FunctionalInterface"),
            guarded_by: interner.intern("GuardedBy"),
            holding: interner.intern("Holding"),
            immutable: interner.intern("Immutable"),
            lazy_init: interner.intern("LazyInit"),
            suppress_warnings: interner.intern("SuppressWarnings"),
        }
    }

    fn on_members(&self) -> [Name; 3] {
        [self.guarded_by, self.holding, self.lazy_init]
    }
}

pub(crate) fn has_any(ast: &Ast, annotations: List<ast::Annotation>, names: &[Name]) -> bool {
    ast[annotations].iter().any(|annotation| ast[annotation.path].last().is_some_and(|last| names.contains(&last.name)))
}

impl Ghosts<'_> {
    /// Those of the member's own source or class file. In source they are evaluated only if one of them matters.
    pub(crate) fn own_annotations(&self, member: Member) -> Vec<Annotation> {
        let program = self.program;
        let matter = |ast, modifiers: ast::Modifiers| has_any(ast, modifiers.annotations, &self.names.on_members());
        match member {
            Member::Field(field) => match program[field].declaration.map(|at| (program.ast(at.file), at.node)) {
                Some((ast, node)) if !matter(ast, ast[node].modifiers) => vec![],
                _ => program.field_annotations(field),
            },
            Member::Method(method) => match program[method].declaration.map(|at| (program.ast(at.file), at.node)) {
                Some((ast, node)) if !matter(ast, ast[node].modifiers) => vec![],
                _ => program.method_annotations(method),
            },
        }
    }
}
