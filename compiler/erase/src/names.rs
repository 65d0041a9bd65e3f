//! The names that added code uses. None of them hides a name of the program, or is hidden by one.

use prfjc_resolve::{Meaning, Program};
use prfjc_syntax::Ast;
use rustc_hash::FxHashSet;

use crate::edits::Edits;

const RUNTIME_ROOT: &str = "prfj";
const RUNTIME_CLASS: &str = "prfj.runtime.Prfj";
const RUNTIME_SIMPLE_NAME: &str = "Prfj";

pub(crate) struct Names<'a> {
    /// Every word of the file.
    written: FxHashSet<&'a str>,
    made: usize,
    /// A variable or class hides the runtime's package (JLS 6.4.2), which only an import gets around.
    is_package_obscured: bool,
    has_named_runtime: bool,
}

impl<'a> Names<'a> {
    pub fn new(program: &Program, ast: &Ast, edits: &Edits<'a>) -> Self {
        let written: FxHashSet<_> = (0..ast.tokens.len()).map(|token| edits.spelling(token)).collect();
        let root = program.interner().intern(RUNTIME_ROOT);
        let mut scopes = program.classes_in(ast.file).iter().filter_map(|&class| program.class_scope(class));
        let is_package_obscured = ast.nodes.vars.values().any(|var| var.name.name == root)
            || scopes.any(|scope| scope.variable(root) != Meaning::None || scope.type_named(root).is_some());
        Self { written, made: 0, is_package_obscured, has_named_runtime: false }
    }

    pub fn is_written(&self, name: &str) -> bool {
        self.written.contains(name)
    }

    /// `stem$1`, `stem$2` and so on: a name that occurs nowhere else in the file.
    pub fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.made += 1;
            let name = format!("{stem}${}", self.made);
            if !self.is_written(&name) {
                return name;
            }
        }
    }

    /// How to name the runtime's class.
    pub fn runtime(&mut self) -> &'static str {
        self.has_named_runtime = true;
        if self.is_package_obscured { RUNTIME_SIMPLE_NAME } else { RUNTIME_CLASS }
    }

    pub fn has_named_runtime(&self) -> bool {
        self.has_named_runtime
    }

    pub fn import_runtime(&self, ast: &Ast, edits: &mut Edits<'_>) {
        if !self.has_named_runtime || !self.is_package_obscured {
            return;
        }
        match ast.package {
            Some(package) => edits.wrap("", edits.tokens_in(package.span), &format!(" import {RUNTIME_CLASS};")),
            None => edits.wrap(&format!("import {RUNTIME_CLASS}; "), 0..1, ""),
        }
    }
}
