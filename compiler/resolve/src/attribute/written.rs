//! Written types in a file that is attributed: their tables, their owners and their missing names.

use prfjc_diagnostics::Span;
use prfjc_syntax::ast::{self, ExprId, List, TypeArg, TypeArgKind, TypeId, VarId};

use super::Attributor;
use crate::{Bodies, Scope, Type, Types, UnresolvedKind, written::Observer};

/// Fills in the types at once, and keeps what needs the attributor for afterwards.
struct Recorder<'a> {
    bodies: &'a mut Bodies,
    missing: Vec<(TypeId, Option<Type>)>,
    owners: Vec<TypeArgKind>,
}

impl Observer for Recorder<'_> {
    fn resolved(&mut self, node: TypeId, ty: Type) {
        self.bodies.types[node] = ty;
    }

    fn missing(&mut self, node: TypeId, site: Option<Type>) {
        self.missing.push((node, site));
    }

    fn owner(&mut self, owner: &TypeArg) {
        self.bodies.owners.insert(owner.span);
        self.owners.push(owner.kind);
    }

    fn array_owner(&mut self, owner: ExprId) {
        self.owners.push(TypeArgKind::Owner(owner));
    }
}

impl Attributor<'_> {
    pub(super) fn written_type(&mut self, node: TypeId) -> Type {
        self.recording(self.ast[node].span, |scope, recorder| scope.observe_type(node, recorder))
    }

    /// `None` for `var`, and for a lambda parameter with no type.
    pub(super) fn declared_type(&mut self, var: VarId) -> Option<Type> {
        self.ast[var].ty.map(|ty| self.written_type(ty))
    }

    /// Those that are not owners.
    pub(super) fn type_arguments(&mut self, args: List<TypeArg>) -> Types {
        let Some(first) = self.ast[args].first() else { return Types::new() };
        self.recording(first.span, |scope, recorder| scope.type_arguments(args, recorder))
    }

    /// The type after `outer.new`, which is a member of the type of `outer` (JLS 15.9.1).
    pub(super) fn inner_type(&mut self, outer: Type, node: TypeId) -> Type {
        let ast::TypeKind::Named { name, args, .. } = self.ast[node].kind else { return self.written_type(node) };
        let args = self.type_arguments(args.list);
        let ty = self.frame.scope.member_type(outer, name.name, &args).unwrap_or_else(|| {
            self.report(name.span, self.program.text(name.name), UnresolvedKind::Type, Some(outer));
            Type::ERROR
        });
        self.bodies.types[node] = ty;
        ty
    }

    fn recording<T>(&mut self, place: Span, resolve: impl FnOnce(Scope<'_>, &mut Recorder<'_>) -> T) -> T {
        let mut recorder = Recorder { bodies: &mut self.bodies, missing: vec![], owners: vec![] };
        let resolved = resolve(self.frame.scope_at(place), &mut recorder);
        let Recorder { missing, owners, .. } = recorder;
        missing.into_iter().for_each(|(node, site)| self.missing_type(node, site));
        owners.into_iter().for_each(|owner| self.owner(owner));
        resolved
    }

    fn missing_type(&mut self, node: TypeId, site: Option<Type>) {
        let ast::TypeKind::Named { name, .. } = self.ast[node].kind else { return };
        let path = self.frame.scope.path(node, true).unwrap_or_default();
        let span = Span::new(self.ast[node].span.start, name.span.end);
        self.report(span, &self.program.dotted(path), UnresolvedKind::Type, site);
    }
}
