//! Lists what does not resolve: each cause, and nothing that merely follows from one.

use prfjc_diagnostics::Span;
use prfjc_syntax::{Name, ast::Ident};

use super::{Attributor, Mode, call::Overloads, operand::Operand};
use crate::{Member, MethodId, Type, Unresolved, UnresolvedKind};

impl Attributor<'_> {
    /// A name that was not found in `site`, or else in scope. If it may be declared in a class that is missing, that
    /// class is the cause, and is listed here only if no source names it as a type.
    pub(super) fn report(&mut self, span: Span, name: &str, kind: UnresolvedKind, site: Option<Type>) {
        let program = self.program;
        let is_follow_on = site.map_or_else(|| self.frame.scope.is_incomplete(), |site| program.is_incomplete(site));
        if is_follow_on {
            let around = || program.enclosing_classes(self.frame.class).collect();
            let searched = site.map_or_else(around, |site| program.member_holders(site));
            let cause = searched.into_iter().find_map(|class| program.missing_library_supertype(class));
            return self.list_class(span, cause);
        }
        let may_be_imported = site.is_none() && matches!(kind, UnresolvedKind::Method | UnresolvedKind::Variable);
        let imported = program.interner().get(name).filter(|_| may_be_imported);
        match imported.and_then(|name| program.imports(self.ast.file).missing_static_source(program, name)) {
            Some(class) => self.list_class(span, Some(class)),
            None => self.list(span, name.to_owned(), kind, site),
        }
    }

    /// A library's member may have a type from a jar that was not given.
    pub(super) fn report_missing_in(&mut self, member: Member, span: Span) {
        self.list_class(span, self.program.missing_library_type(member));
    }

    fn list_class(&mut self, span: Span, class: Option<String>) {
        if let Some(class) = class {
            self.list(span, class, UnresolvedKind::Type, None);
        }
    }

    fn list(&mut self, span: Span, name: String, kind: UnresolvedKind, site: Option<Type>) {
        if self.mode == Mode::Java {
            let (location, top_level) = (span.in_file(self.ast.file), self.program.top_level(self.frame.class));
            self.bodies.unresolved.push(Unresolved { location, name, kind, site, top_level });
        }
    }

    pub(super) fn report_no_choice(
        &mut self,
        overloads: &Overloads,
        args: &[Operand],
        name: Ident,
        site: Option<Type>,
    ) {
        let program = self.program;
        let is_known = |arg: &Operand| self.is_fully_known(arg);
        let has_known_params =
            |&method: &MethodId| !program.signature(method).params.iter().any(|&ty| program.has_error(ty));
        let is_constructor = name.name == Name::INIT;
        let kind = match overloads.methods[..] {
            [] if is_constructor => UnresolvedKind::Constructor,
            [] => UnresolvedKind::Method,
            _ if args.iter().all(is_known) && overloads.methods.iter().all(has_known_params) => {
                UnresolvedKind::Overload
            }
            _ => {
                let mut causes =
                    overloads.methods.iter().map(|&method| program.missing_library_type(Member::Method(method)));
                return self.list_class(name.span, causes.find_map(|cause| cause));
            }
        };
        let class = program.class_of(overloads.callee.site).filter(|_| is_constructor);
        self.report(name.span, program.text(class.map_or(name.name, |class| program[class].name)), kind, site);
    }

    /// Whether nothing that did not resolve had a say in the operand's type.
    fn is_fully_known(&self, operand: &Operand) -> bool {
        let program = self.program;
        operand.all(&mut |result| match result {
            &(Operand::Value(ty, _) | Operand::Generic(ty, ..)) => {
                !self.solver.involves_error(ty) && !program.is_incomplete(ty)
            }
            Operand::Lambda(lambda) => {
                lambda.results().iter().all(|result| crate::deep(|| self.is_fully_known(result)))
            }
            Operand::MethodRef(method_ref) => !program.is_incomplete(method_ref.qualifier.ty()),
            Operand::Choice(..) => true,
        })
    }
}
