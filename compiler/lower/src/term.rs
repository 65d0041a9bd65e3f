//! The predicates of verified classes, in contracts and in ghost statements.

use prfjc_diagnostics::Span;
use prfjc_ir::{Clause, Contracts, Term, TermId, TermKind, Terms};
use prfjc_resolve::{Bodies, ClassId, ContractWord, Meaning, MethodId, Program, Receiver, deep};
use prfjc_syntax::ast::{CallId, ExprId, ExprKind, GhostKind, GhostMember, Literal, Member, UnaryOp, VarId};

use crate::expr::constant_of;

/// The `requires`, `ensures` and `invariant` clauses of one file.
pub fn lower_contracts(program: &Program, bodies: &Bodies) -> Contracts {
    let mut contracts = Contracts::default();
    for &class in program.classes_in(bodies.file) {
        for (clause, expr) in clauses_of(program, class) {
            let params = match clause {
                Clause::Requires(method) | Clause::Ensures(method) => program.parameters(method),
                Clause::Invariant(_) | Clause::StaticInvariant(_) => &[],
            };
            let variable = |var| params.iter().position(|&it| it == var).map(|index| TermKind::Param(index as u32));
            let term = TermBuilder { program, bodies, terms: &mut contracts.terms, variable: &variable }.term(expr);
            contracts.clauses.push((clause, term));
        }
        contracts.lock_order.extend(classes_below(program, bodies, class).map(|(below, span)| (class, below, span)));
    }
    contracts
}

/// What the class's `lock_before` members name.
fn classes_below(program: &Program, bodies: &Bodies, class: ClassId) -> impl Iterator<Item = (Option<ClassId>, Span)> {
    let ast = program.ast(bodies.file);
    let members = program[class].declaration.map_or(&[][..], |at| &ast[ast[at.node].members]);
    let named = members.iter().flat_map(move |member| match *member {
        Member::Ghost(GhostMember::LockBefore(types), _) => &ast[types],
        _ => &[],
    });
    named.map(move |&ty| (program.class_of(bodies.resolved(ty)), ast[ty].span))
}

fn clauses_of(program: &Program, class: ClassId) -> Vec<(Clause, ExprId)> {
    let Some(declaration) = program[class].declaration else { return Vec::new() };
    let ast = program.ast(declaration.file);
    let clauses = |member: &Member| match *member {
        Member::Ghost(GhostMember::Invariant { is_static, predicate }, _) => {
            vec![(if is_static { Clause::StaticInvariant(class) } else { Clause::Invariant(class) }, predicate)]
        }
        Member::Method(node) => {
            program.declared_method(ast.file, node).map_or(Vec::new(), |it| contract_of(program, it))
        }
        _ => Vec::new(),
    };
    ast[ast[declaration.node].members].iter().flat_map(clauses).collect()
}

fn contract_of(program: &Program, method: MethodId) -> Vec<(Clause, ExprId)> {
    let Some(declaration) = program[method].declaration else { return Vec::new() };
    let ast = program.ast(declaration.file);
    let mut clauses = Vec::new();
    for ghost in &ast[ast[declaration.node].modifiers.ghost] {
        match ghost.kind {
            GhostKind::Requires(items) => {
                clauses.extend(ast[items].iter().map(|&item| (Clause::Requires(method), item)))
            }
            GhostKind::Ensures(predicate) => clauses.push((Clause::Ensures(method), predicate)),
            _ => {}
        }
    }
    clauses
}

pub(crate) struct TermBuilder<'a> {
    pub program: &'a Program,
    pub bodies: &'a Bodies,
    pub terms: &'a mut Terms,
    /// The term for a variable of the program; `None` for a ghost one.
    pub variable: &'a dyn Fn(VarId) -> Option<TermKind>,
}

impl TermBuilder<'_> {
    pub fn term(&mut self, expr: ExprId) -> TermId {
        let ast = self.program.ast(self.bodies.file);
        let expr = ast.skip_parens(expr);
        let kind = deep(|| self.kind(expr)).unwrap_or(TermKind::Unknown);
        self.terms.push(Term { kind, ty: self.bodies.type_of(expr), span: ast[expr].span })
    }

    fn kind(&mut self, expr: ExprId) -> Option<TermKind> {
        let ast = self.program.ast(self.bodies.file);
        Some(match ast[expr].kind {
            ExprKind::Literal(Literal::Null) => TermKind::Null,
            ExprKind::Literal(literal) => TermKind::Constant(constant_of(ast, literal)?),
            ExprKind::Name(_) if self.bodies.contract_word(expr) == Some(ContractWord::Result) => TermKind::Result,
            ExprKind::Name(_) | ExprKind::This(_) | ExprKind::Super(_) => self.named(expr, None)?,
            ExprKind::Field { target, .. } => self.named(expr, Some(target))?,
            ExprKind::ClassLiteral(ty) => TermKind::ClassLiteral(self.program.class_of(self.bodies.resolved(ty))?),
            ExprKind::Index { array, index } => TermKind::Element { array: self.term(array), index: self.term(index) },
            ExprKind::Call(call) => self.call(expr, call)?,
            ExprKind::Unary {
                op: op @ (UnaryOp::Plus | UnaryOp::Minus | UnaryOp::Not | UnaryOp::Complement),
                operand,
            } => TermKind::Unary(op, self.term(operand)),
            ExprKind::Binary { op, left, right } => TermKind::Binary(op, self.term(left), self.term(right)),
            ExprKind::Conditional { condition, then, otherwise } => TermKind::Conditional {
                condition: self.term(condition),
                then: self.term(then),
                otherwise: self.term(otherwise),
            },
            ExprKind::Cast { operand, .. } => TermKind::Cast(self.term(operand)),
            ExprKind::InstanceOf { operand, ty } => {
                TermKind::InstanceOf { value: self.term(operand), ty: self.bodies.resolved(ty) }
            }
            ExprKind::Forall { vars, range, body } => {
                let variables = ast[vars].iter().map(|&var| (var, self.bodies.local(var).ty)).collect();
                TermKind::Forall { variables, range: self.term(range), body: self.term(body) }
            }
            _ => return None,
        })
    }

    fn named(&mut self, expr: ExprId, target: Option<ExprId>) -> Option<TermKind> {
        Some(match self.bodies.meaning(expr) {
            Meaning::Local(var) => (self.variable)(var).unwrap_or(TermKind::Ghost(var)),
            Meaning::This(class) => TermKind::This(class),
            Meaning::Field { field, .. } if self.program[field].is_static() => TermKind::Static(field),
            Meaning::Field { field, implicit_receiver: Some(class) } => {
                TermKind::Field { object: self.this(class, expr), field }
            }
            Meaning::Field { field, .. } => TermKind::Field { object: self.term(target?), field },
            Meaning::ArrayLength => TermKind::Length(self.term(target?)),
            Meaning::None | Meaning::Type | Meaning::Package | Meaning::OwnerParameter => return None,
        })
    }

    fn this(&mut self, class: ClassId, user: ExprId) -> TermId {
        let span = self.program.ast(self.bodies.file)[user].span;
        self.terms.push(Term { kind: TermKind::This(class), ty: self.program.this_type(class), span })
    }

    fn call(&mut self, expr: ExprId, id: CallId) -> Option<TermKind> {
        let ast = self.program.ast(self.bodies.file);
        let call = ast[id];
        let Some(invocation) = self.bodies.call(id) else {
            return match (self.bodies.contract_word(expr)?, &ast[call.args]) {
                (ContractWord::NoLocks, _) => Some(TermKind::NoLocks),
                (ContractWord::Unary(builtin), &[operand]) => Some(TermKind::Builtin(builtin, self.term(operand))),
                _ => None,
            };
        };
        let receiver = match invocation.receiver {
            Receiver::None | Receiver::FirstArgument => None,
            Receiver::Explicit => Some(self.term(call.target?)),
            Receiver::Implicit(class) | Receiver::Super(class) => Some(self.this(class, expr)),
        };
        let args = ast[call.args].iter().map(|&arg| self.term(arg)).collect();
        Some(TermKind::Call { method: invocation.method, receiver, args })
    }
}
