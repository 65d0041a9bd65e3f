//! Spells `x--` as a call that yields the value and leaves `null`, with each operand evaluated once.

use prfjc_resolve::Meaning;
use prfjc_syntax::ast::{ExprId, ExprKind, Ident};

use crate::Eraser;

impl Eraser<'_> {
    pub(crate) fn spell_move(&mut self, expr: ExprId, operand: ExprId) {
        let place = self.ast.skip_parens(operand);
        let (whole, tokens) = (self.edits.tokens_in(self.ast[expr].span), self.edits.tokens_in(self.ast[place].span));
        self.edits.cut(whole.start..tokens.start);
        self.edits.cut(tokens.end..whole.end);
        let (method, rest) = match self.ast[place].kind {
            ExprKind::Index { array, .. } => self.element_move(array, tokens.end - 1),
            ExprKind::Field { target, name } if !self.is_stable(target) => self.field_move(name),
            _ if self.locals.is_fixed(place) => ("move", ", null)".to_owned()),
            _ => ("move", format!(", {} = null)", self.edits.joined(tokens))),
        };
        let call = format!("{}.{method}(", self.names.runtime());
        self.edits.wrap(&call, whole, &rest);
    }

    fn element_move(&mut self, array: ExprId, closing_bracket: usize) -> (&'static str, String) {
        self.edits.replace(self.edits.tokens_in(self.ast[array].span).end, ", ");
        self.edits.replace(closing_bracket, "");
        ("moveElement", ")".to_owned())
    }

    fn field_move(&mut self, field: Ident) -> (&'static str, String) {
        let (holder, name) = (self.names.fresh("holder"), self.edits.tokens_in(field.span).start);
        self.edits.replace(name - 1, format!(", {holder} -> {holder}."));
        ("field", format!(").move({holder} -> {holder}.{} = null)", self.edits.spelling(name)))
    }

    /// Whether a second evaluation has no effect and gives the same object, whatever other threads do.
    fn is_stable(&self, mut expr: ExprId) -> bool {
        loop {
            let is_constant = match self.bodies.meaning(expr) {
                Meaning::Field { field, .. } => self.program[field].is_final(),
                meaning => meaning != Meaning::None,
            };
            match self.ast[expr].kind {
                ExprKind::This(_) | ExprKind::Super(_) => return true,
                ExprKind::Name(_) => return is_constant,
                ExprKind::Field { target, .. } if is_constant => expr = target,
                _ => return false,
            }
        }
    }
}
