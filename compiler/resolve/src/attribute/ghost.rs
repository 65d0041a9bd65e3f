//! Owners, guards, contracts and ghost statements. They are typed like Java, but nothing in them is reported.

use prfjc_syntax::{
    Name,
    ast::{self, Call, ExprId, Ghost, GhostKind, GhostMember, GhostStmt, List, TypeArgKind, TypeId, VarId},
};

use super::{Attributor, Mode, name::Qualifier};
use crate::{Binding, Builtin, ContractWord, Meaning, Type};

const LOCK_LEVEL: Type = Type::DOUBLE;

impl Attributor<'_> {
    fn in_mode(&mut self, mode: Mode, attribute: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.mode, mode);
        attribute(self);
        self.mode = outer;
    }

    pub(super) fn ghost_exprs(&mut self, exprs: &[ExprId]) {
        self.in_mode(Mode::Ghost, |this| this.exprs(exprs));
    }

    /// `result` is the result type of the method that has the clauses.
    pub(super) fn ghost_clauses(&mut self, clauses: List<Ghost>, result: Type) {
        let ast = self.ast;
        for clause in &ast[clauses] {
            match clause.kind {
                GhostKind::Word(_) | GhostKind::Where(_) => {}
                GhostKind::Requires(items) | GhostKind::Acquires(items) | GhostKind::Releases(items) => {
                    self.ghost_exprs(&ast[items]);
                }
                GhostKind::Ensures(predicate) if result != Type::VOID => {
                    self.in_mode(Mode::Postcondition(result), |this| this.exprs(&[predicate]));
                }
                GhostKind::Ensures(expr)
                | GhostKind::GuardedBy(expr)
                | GhostKind::WriteGuardedBy(expr)
                | GhostKind::ElemsGuardedBy(expr)
                | GhostKind::ConditionalAtomicity(expr) => self.ghost_exprs(&[expr]),
            }
        }
    }

    pub(super) fn ghost_member(&mut self, member: GhostMember) {
        match member {
            GhostMember::Invariant { predicate, .. } => self.ghost_exprs(&[predicate]),
            GhostMember::LockBefore(classes) => {
                self.in_mode(Mode::Ghost, |this| this.written_types(&this.ast[classes]))
            }
        }
    }

    pub(super) fn ghost_statement(&mut self, stmt: GhostStmt) {
        let ast = self.ast;
        match stmt {
            GhostStmt::Holds(locks) => self.ghost_exprs(&ast[locks]),
            GhostStmt::Share { object, level } => {
                self.ghost_exprs(&[object]);
                self.ghost_exprs(level.as_slice());
            }
            GhostStmt::ShareImmutable(expr)
            | GhostStmt::Pack(expr)
            | GhostStmt::Unpack(expr)
            | GhostStmt::LoopInvariant(expr) => {
                self.ghost_exprs(&[expr]);
            }
            GhostStmt::LockLevel { var, lower, upper } => {
                self.ghost_exprs(&ast[lower]);
                self.ghost_exprs(&ast[upper]);
                self.declare(var, LOCK_LEVEL, self.rest_of_block(ast[var].name.span.start));
            }
        }
    }

    pub(super) fn forall(&mut self, expr: ExprId, vars: List<VarId>, range: ExprId, body: ExprId) -> Type {
        for &var in &self.ast[vars] {
            let ty = self.declared_type(var).unwrap_or(Type::ERROR);
            self.declare(var, ty, self.ast[expr].span);
        }
        self.exprs(&[range, body]);
        Type::BOOLEAN
    }

    /// The type of `old(e)`, `writable(o)` and the like. In a ghost expression they hide methods of their arity.
    pub(super) fn builtin_call(&mut self, expr: ExprId, call: &Call) -> Option<Type> {
        if self.mode == Mode::Java || call.target.is_some() {
            return None;
        }
        let args = &self.ast[call.args];
        let word = match (self.program.text(call.name.name), args.len()) {
            ("no_locks", 0) => ContractWord::NoLocks,
            (name, 1) => ContractWord::Unary(Builtin::ALL.into_iter().find(|builtin| builtin.name() == name)?),
            _ => return None,
        };
        self.bodies.contract_words.insert(expr, word);
        self.exprs(args);
        Some(match word {
            ContractWord::Unary(Builtin::Old) => self.bodies.type_of(args[0]),
            ContractWord::Unary(Builtin::Level) => LOCK_LEVEL,
            _ => Type::BOOLEAN,
        })
    }

    /// The type of `result` in a postcondition, where it hides a field but not a parameter.
    pub(super) fn builtin_name(&mut self, expr: ExprId, name: Name) -> Option<Type> {
        let Mode::Postcondition(ty) = self.mode else { return None };
        if name != Name::RESULT || matches!(self.frame.scope_at(self.ast[expr].span).variable(name), Meaning::Local(_))
        {
            return None;
        }
        self.bodies.contract_words.insert(expr, ContractWord::Result);
        Some(ty)
    }

    pub(super) fn owner(&mut self, owner: TypeArgKind) {
        match owner {
            TypeArgKind::Owner(expr) => self.ghost_exprs(&[expr]),
            TypeArgKind::Type(name) => self.in_mode(Mode::Ghost, |this| {
                this.owner_name(name);
            }),
            TypeArgKind::Wildcard(_) => {}
        }
    }

    /// An owner, or the start of one, that was parsed as a type.
    fn owner_name(&mut self, node: TypeId) -> Qualifier {
        let ast::TypeKind::Named { qualifier, name, .. } = self.ast[node].kind else { return Qualifier::UNKNOWN };
        let (meaning, found) = match qualifier {
            None if self.frame.scope.type_named(name.name) == Some(Binding::OwnerParameter) => {
                (Meaning::OwnerParameter, Qualifier::UNKNOWN)
            }
            None => self.simple_name(name),
            Some(qualifier) => {
                let qualifier = crate::deep(|| self.owner_name(qualifier));
                self.qualified_name(qualifier, name)
            }
        };
        if meaning != Meaning::Package {
            self.bodies.owner_names.insert(node, meaning);
        }
        self.bodies.types[node] = found.ty();
        found
    }
}
