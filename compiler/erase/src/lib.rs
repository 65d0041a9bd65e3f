//! Cuts ghost syntax out of source text, and spells moves, `fork` and top-level statements in Java 8.
//!
//! Erasure edits tokens and copies all that lies between them. No edit adds or removes a line break.

mod edits;
mod fork;
mod layout;
mod locals;
mod moves;
mod names;
mod owners;
mod script;
mod type_text;

use prfjc_resolve::{Bodies, Program};
use prfjc_syntax::{
    Ast, FileKind,
    ast::{ExprKind, StmtKind},
};
use rustc_hash::FxHashSet;

use crate::{edits::Edits, locals::Locals, names::Names};

/// Where the runtime's one source file belongs below an output folder.
pub const RUNTIME_PATH: &str = "prfj/runtime/Prfj.java";
/// The text of that file.
pub const RUNTIME_SOURCE: &str = include_str!("../../../runtime-java/src/main/java/prfj/runtime/Prfj.java");

#[derive(Debug, PartialEq, Eq)]
pub struct Erased {
    pub java: String,
    /// It calls the class in [`RUNTIME_SOURCE`].
    pub needs_runtime: bool,
}

/// The Java that is left of `text`, the file that `bodies` describes. It is of use only if that file has no errors.
pub fn erase(program: &Program, bodies: &Bodies, text: &str) -> Erased {
    let ast = program.ast(bodies.file);
    if ast.kind != FileKind::Prfj {
        return Erased { java: text.to_owned(), needs_runtime: false };
    }
    let mut edits = Edits::new(ast, text);
    ast.ghost_spans.iter().for_each(|&span| edits.cut_span(span));
    let mut names = Names::new(program, ast, &edits);
    let locals = Locals::new(program, bodies, &edits, &mut names);
    let mut eraser = Eraser { program, bodies, ast, edits, names, locals };
    eraser.cut_owners();
    eraser.add_code();
    Erased { java: layout::render(&eraser.edits), needs_runtime: eraser.names.has_named_runtime() }
}

struct Eraser<'a> {
    program: &'a Program,
    bodies: &'a Bodies,
    ast: &'a Ast,
    edits: Edits<'a>,
    names: Names<'a>,
    locals: Locals,
}

impl Eraser<'_> {
    /// Goes from the inside out, as [`Edits::wrap`] needs: an arena lists a node after its children.
    fn add_code(&mut self) {
        let nodes = &self.ast.nodes;
        let moves: FxHashSet<_> = self.bodies.moves.iter().collect();
        for (id, expr) in nodes.exprs.iter() {
            match expr.kind {
                _ if self.edits.is_ghost(expr.span) => {}
                ExprKind::Name(_) => self.rename_copy(id),
                ExprKind::New(new) => self.add_parentheses(new),
                ExprKind::Unary { operand, .. } if moves.contains(&id) => self.spell_move(id, operand),
                _ => {}
            }
        }
        for stmt in nodes.stmts.values() {
            if let StmtKind::Fork { captures, body } = stmt.kind {
                self.spell_fork(stmt.span, captures, body);
            }
        }
        self.wrap_script();
        self.names.import_runtime(self.ast, &mut self.edits);
    }
}
