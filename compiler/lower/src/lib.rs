//! Lowers resolved bodies to the IR.
//!
//! One walk over each member emits instructions in Java's order of evaluation (JLS 15.7). Code that cannot be reached
//! is walked too, so that its variables exist, but nothing is emitted for it.

mod assign;
mod builder;
mod call;
mod closure;
mod condition;
mod exits;
mod expr;
mod implicit;
mod loops;
mod lowerer;
mod members;
mod region;
mod stmt;
mod switch;
mod term;

use prfjc_diagnostics::Diagnostic;
use prfjc_ghost::Ghosts;
use prfjc_ir::Unit;
use prfjc_resolve::{Bodies, Program};

use crate::lowerer::{File, Lowerer, Shared};
pub use crate::term::lower_contracts;

/// The units of one file, class by class, and the faults in the owners that its bodies write.
///
/// [`Ghosts::enter_file`] must have seen the file.
pub fn lower_file(program: &Program, ghosts: &Ghosts<'_>, bodies: &Bodies) -> (Vec<Unit>, Vec<Diagnostic>) {
    let file = File { program, ghosts, bodies, ast: program.ast(bodies.file) };
    let mut units = Vec::new();
    let mut shared = Shared::default();
    for &class in program.classes_in(bodies.file).iter().filter(|&&class| !program.is_local(class)) {
        for member in file.members_with_code(class) {
            let mut lowerer = Lowerer::new(file, class, &mut shared);
            lowerer.member(class, member, None);
            units.push(lowerer.out.finish());
        }
    }
    // The copies of a `finally` block, and the declarators that share a type, each report the same fault.
    let mut diagnostics = shared.diagnostics;
    diagnostics.sort_by_key(|diagnostic| (diagnostic.location, diagnostic.code));
    diagnostics.dedup();
    (units, diagnostics)
}
