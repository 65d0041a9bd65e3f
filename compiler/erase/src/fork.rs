//! Spells `fork` as a call with a lambda, in which `this` and every member name keep their meaning.

use prfjc_diagnostics::Span;
use prfjc_syntax::ast::{ExprId, List, StmtId, VarId};

use crate::{Eraser, locals::Copies, type_text};

impl Eraser<'_> {
    /// `fork (a, n) {…}` is `{ int n$1 = n; fork(() -> {…}); }` if `n` changes and `a` does not.
    pub(crate) fn spell_fork(&mut self, span: Span, items: List<ExprId>, body: StmtId) {
        let (whole, block) = (self.edits.tokens_in(span), self.edits.tokens_in(self.ast[body].span));
        let mut kept_until = whole.start;
        for &item in &self.ast[items] {
            let Some(Copies { declared, outside, inside }) = self.locals.copies(item).cloned() else { continue };
            let ty = self.type_of_copy(declared);
            if let Some(name) = outside {
                let value = self.edits.tokens_in(self.ast[item].span);
                self.edits.discard(kept_until..value.start);
                kept_until = value.end;
                self.edits.wrap(&format!("{ty} {name} = "), value, "; ");
            }
            if let Some((name, value)) = inside {
                self.edits.wrap("", block.start..block.start + 1, &format!(" {ty} {name} = {value};"));
            }
        }
        self.edits.discard(kept_until..block.start);
        self.edits.wrap(&format!("{}.fork(() -> ", self.names.runtime()), block, ");");
        if kept_until > whole.start {
            self.edits.wrap("{ ", whole, " }");
        }
    }

    fn type_of_copy(&self, declared: VarId) -> String {
        let var = &self.ast[declared];
        // A source that says `var` is Java 10 or later, and its type may have no name.
        let is_var = var.ty.is_none() && var.span != var.name.span;
        if is_var { "var".to_owned() } else { type_text::variable_type(self.program, self.bodies.local(declared).ty) }
    }

    /// Inside a `fork`, a listed local means its copy.
    pub(crate) fn rename_copy(&mut self, name: ExprId) {
        if let Some(copy) = self.locals.new_name(name) {
            self.edits.replace(self.edits.tokens_in(self.ast[name].span).start, copy);
        }
    }
}
