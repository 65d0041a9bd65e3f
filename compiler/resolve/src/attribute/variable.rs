//! Local variables: their types, their constant values, and whether they are effectively final (JLS 4.12.4, 14.4).

use prfjc_diagnostics::Span;
use prfjc_syntax::ast::{ExprId, ExprKind, Flags, StmtId, StmtKind, VarId};

use super::{Attributor, flow};
use crate::{Binding, Meaning, Type};

impl Attributor<'_> {
    pub(super) fn declare(&mut self, var: VarId, ty: Type, scope: Span) {
        self.bodies.locals[var].ty = ty;
        self.bring_into_scope(&[var], scope);
    }

    pub(super) fn bring_into_scope(&mut self, vars: &[VarId], scope: Span) {
        for &var in vars {
            self.frame.locals.declare(self.ast[var].name.name, Binding::Variable(var), scope);
        }
    }

    /// From `start` to the end of the current block.
    pub(super) fn rest_of_block(&self, start: u32) -> Span {
        Span::new(start, self.frame.block_end)
    }

    /// A declarator of a statement, or a resource.
    pub(super) fn local_variable(&mut self, id: VarId) {
        let var = &self.ast[id];
        let declared = self.declared_type(id);
        self.declare(id, declared.unwrap_or(Type::ERROR), self.rest_of_block(var.name.span.start));
        self.ghost_clauses(var.modifiers.ghost, Type::VOID);
        let Some(init) = var.init else {
            self.blank_locals.insert(id, vec![]);
            return;
        };
        match declared {
            Some(ty) => self.initializer(init, ty),
            None => {
                let ty = self.expr(init);
                self.bodies.locals[id].ty = self.program.without_captures(ty);
            }
        }
        if var.modifiers.flags.contains(Flags::FINAL) {
            let value = self.bodies.constant(self.program, init);
            let value = value.and_then(|value| value.convert(self.bodies.locals[id].ty, self.program));
            self.bodies.local_constants.extend(value.map(|value| (id, value)));
        }
    }

    /// An expression or an array initializer that gives a variable of type `ty` its value.
    pub(super) fn initializer(&mut self, init: ExprId, ty: Type) {
        let ExprKind::ArrayInit(elements) = self.ast[init].kind else { return self.assigned(init, ty) };
        self.bodies.expr_types[init] = ty;
        let element_type = self.program.element_type(ty).unwrap_or(Type::ERROR);
        for &element in &self.ast[elements] {
            crate::deep(|| self.initializer(element, element_type));
        }
    }

    fn named_local(&self, expr: ExprId) -> Option<VarId> {
        if let Meaning::Local(var) = self.bodies.meaning(self.ast.skip_parens(expr)) { Some(var) } else { None }
    }

    /// Notes `target = …`, which may be the one assignment of a local that was declared without a value.
    pub(super) fn note_assignment(&mut self, target: ExprId) {
        match self.named_local(target).and_then(|var| self.blank_locals.get_mut(&var)) {
            Some(assignments) => assignments.push(self.ast[target].span.start),
            None => self.note_update(target),
        }
    }

    pub(super) fn note_update(&mut self, target: ExprId) {
        if let Some(var) = self.named_local(target) {
            self.bodies.locals[var].is_final = false;
        }
    }

    /// Decides, for the locals that these statements declare without a value, whether each is assigned only once.
    /// Later assignments, in the next group of a switch, make it count as reassigned.
    pub(super) fn settle_blank_locals(&mut self, stmts: &[StmtId]) {
        let ast = self.ast;
        let declarations = stmts.iter().filter_map(|&stmt| match ast[stmt].kind {
            StmtKind::Local(vars) => Some(&ast[vars]),
            _ => None,
        });
        for &var in declarations.flatten().filter(|&&var| ast[var].init.is_none()) {
            let mut assignments = self.blank_locals.remove(&var).unwrap_or_default();
            assignments.sort_unstable();
            if !ast[var].modifiers.flags.contains(Flags::FINAL) && flow::may_assign_twice(ast, stmts, &assignments) {
                self.bodies.locals[var].is_final = false;
            }
        }
    }
}
