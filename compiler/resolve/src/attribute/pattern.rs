//! Patterns, and the variables that a condition introduces (JLS 6.3.1, 14.30).

use prfjc_syntax::ast::{BinaryOp, ExprId, ExprKind, PatternId, PatternKind, UnaryOp, VarId};

use super::Attributor;
use crate::{Type, Types, Wildcard};

#[derive(Default)]
pub(super) struct Bindings {
    pub when_true: Vec<VarId>,
    pub when_false: Vec<VarId>,
}

impl Attributor<'_> {
    pub(super) fn condition(&mut self, expr: ExprId) -> Bindings {
        let mut bindings = Bindings::default();
        match self.ast[expr].kind {
            ExprKind::Paren(inner) => {
                bindings = crate::deep(|| self.condition(inner));
                self.bodies.expr_types[expr] = self.bodies.expr_types[inner];
                return bindings;
            }
            ExprKind::Unary { op: UnaryOp::Not, operand } => {
                let Bindings { when_true, when_false } = crate::deep(|| self.condition(operand));
                bindings = Bindings { when_true: when_false, when_false: when_true };
            }
            ExprKind::Binary { op: op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), left, right } => {
                bindings = crate::deep(|| self.short_circuit(op, left, right));
            }
            ExprKind::Matches { operand, pattern } => {
                let ty = self.expr(operand);
                self.pattern(pattern, ty, &mut bindings.when_true);
            }
            _ => {
                self.assigned(expr, Type::BOOLEAN);
                return bindings;
            }
        }
        self.bodies.expr_types[expr] = Type::BOOLEAN;
        bindings
    }

    fn short_circuit(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> Bindings {
        let first = self.condition(left);
        let mut bound = if op == BinaryOp::Or { first.when_false } else { first.when_true };
        self.bring_into_scope(&bound, self.ast[right].span);
        let second = self.condition(right);
        if op == BinaryOp::And {
            bound.extend(second.when_true);
            Bindings { when_true: bound, when_false: vec![] }
        } else {
            bound.extend(second.when_false);
            Bindings { when_true: vec![], when_false: bound }
        }
    }

    /// Attributes a pattern that a value of type `matched` is tested against, and adds its variables to `bound`.
    pub(super) fn pattern(&mut self, pattern: PatternId, matched: Type, bound: &mut Vec<VarId>) {
        let program = self.program;
        self.bodies.patterns[pattern] = match self.ast[pattern].kind {
            PatternKind::Any => program.without_captures(matched),
            PatternKind::Binding(var) => {
                let ty = self.declared_type(var).unwrap_or_else(|| program.without_captures(matched));
                self.bodies.locals[var].ty = ty;
                bound.push(var);
                ty
            }
            PatternKind::Record { ty, components } => {
                let written = self.written_type(ty);
                let record = if program.is_raw(written) { self.infer_record(written, matched) } else { written };
                let mut fields =
                    program.class_of(record).into_iter().flat_map(|class| program.record_components(class));
                for &component in &self.ast[components] {
                    let ty =
                        fields.next().map_or(Type::ERROR, |field| program.field_type_in(program.site(record), field));
                    crate::deep(|| self.pattern(component, ty, bound));
                }
                record
            }
        };
    }

    /// JLS 18.5.5
    fn infer_record(&mut self, raw: Type, matched: Type) -> Type {
        let (program, mark) = (self.program, self.solver.mark());
        let open = self.solver.diamond(raw);
        let Some(record) = program.as_class(open) else { return raw };
        for part in program.conjuncts(program.site(matched)) {
            if let Some(base) = program.class_of(part).and_then(|class| program.as_super(open, class)) {
                self.solver.constrain(|solver| solver.same(base, part));
            }
        }
        let unknown = if program.has_error(matched) { Type::ERROR } else { program.wildcard(Wildcard::Unbounded) };
        let inferred =
            |&variable: &Type| Some(self.solver.apply(variable)).filter(|&ty| ty != variable).unwrap_or(unknown);
        let args: Types = record.args.iter().map(inferred).collect();
        self.solver.roll_back(mark);
        program.without_captures(program.class_type(record.class, &args))
    }
}
