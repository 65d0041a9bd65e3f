//! The context in which one declaration or body is read: its tree, its place, and where faults go.

use prfjc_diagnostics::{Code, Diagnostic, FileId, Location, Span};
use prfjc_resolve::{Bodies, Meaning, Member, Scope, Type};
use prfjc_syntax::{
    Ast, FileKind, GuardStep, Name,
    ast::{self, CallKind, ExprId, ExprKind, TypeId, TypeKind, VarId},
};
use smallvec::SmallVec;

use crate::{Ghosts, place::Place, stub::StubClass};

/// One pass over declarations. Specs do not depend on it, so a pass whose faults nobody wants gives the same ones.
#[derive(Default)]
pub(crate) struct Reading<'a> {
    /// Those of the file whose faults are wanted, if it is source.
    pub bodies: Option<&'a Bodies>,
    pub faults: Vec<Diagnostic>,
}

impl Reading<'_> {
    /// In source order, once each: the declarators of `T a, b;` share their type and modifiers.
    pub fn faults_in(mut self, file: FileId) -> Vec<Diagnostic> {
        self.faults.retain(|fault| fault.location.file == file);
        self.faults.sort_by(|a, b| (a.location, &a.message).cmp(&(b.location, &b.message)));
        self.faults.dedup_by(|a, b| a.location == b.location && a.message == b.message);
        self.faults
    }
}

pub(crate) struct Reader<'a> {
    pub place: Place<'a>,
    pub ast: &'a Ast,
    pub scope: Scope<'a>,
    pub bodies: Option<&'a Bodies>,
    /// Then `bodies` says what names and types mean.
    pub in_body: bool,
    pub faults: &'a mut Vec<Diagnostic>,
}

/// A dotted name as it is spelled in a type argument, an expression or a string.
#[derive(Default)]
pub(crate) struct Spelling {
    pub steps: SmallVec<[GuardStep; 4]>,
    /// The local of a body that the first step names, with its type.
    pub local: Option<(VarId, Type)>,
}

impl Ghosts<'_> {
    pub(crate) fn read_source<T>(
        &self,
        place: Place<'_>,
        reading: &mut Reading<'_>,
        read: impl FnOnce(&mut Reader<'_>) -> T,
    ) -> Option<T> {
        let (ast, scope) = place.text?;
        let bodies = reading.bodies;
        Some(read(&mut Reader { place, ast, scope, bodies, in_body: false, faults: &mut reading.faults }))
    }

    /// `method` is the stub's declaration of `member`, if that is a method.
    pub(crate) fn read_stub<T>(
        &self,
        stub: StubClass<'_>,
        member: Option<Member>,
        method: Option<&ast::Method>,
        reading: &mut Reading<'_>,
        read: impl FnOnce(&mut Reader<'_>) -> T,
    ) -> T {
        let ast = stub.ast;
        let real_method =
            member.and_then(|member| if let Member::Method(method) = member { Some(method) } else { None });
        let declared = self.declared_in_stub(stub, real_method.zip(method));
        let scope = stub.scope(self.program, real_method).with_declared(&declared);
        let params = method.map(|method| &ast[method.params]);
        let place = Place { text: Some((ast, scope)), params, ..Place::new(self, stub.class, member) };
        read(&mut Reader { place, ast, scope, bodies: None, in_body: false, faults: &mut reading.faults })
    }
}

impl Reader<'_> {
    pub fn in_stub(&self) -> bool {
        self.ast.kind == FileKind::Stub
    }

    pub fn text(&self, name: Name) -> &str {
        self.place.ghosts.program.text(name)
    }

    /// `None` in a built-in stub, which no message can show.
    pub fn location(&self, span: Span) -> Option<Location> {
        crate::stub::visible(span.in_file(self.ast.file))
    }

    pub fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, span.in_file(self.ast.file), message).with_symbol(self.place.symbol())
    }

    pub fn report(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.faults.push(self.error(code, span, message));
    }

    fn body(&self) -> Option<&Bodies> {
        self.bodies.filter(|_| self.in_body)
    }

    pub fn java_type(&self, node: TypeId) -> Type {
        self.body().map_or_else(|| self.scope.resolve_type(node), |bodies| bodies.resolved(node))
    }

    pub fn is_owner(&self, arg: &ast::TypeArg) -> bool {
        self.body().map_or_else(|| self.scope.is_owner(arg), |bodies| bodies.is_owner(arg))
    }

    /// `None` unless it is a dotted name.
    pub fn spell_type(&self, node: TypeId) -> Option<Spelling> {
        let mut spelling = Spelling::default();
        let mut next = Some(node);
        while let Some(node) = next {
            let TypeKind::Named { qualifier, name, args } = self.ast[node].kind else { return None };
            if args.diamond || !args.list.is_empty() {
                return None;
            }
            spelling.steps.push(GuardStep::Name(name.name));
            spelling.local = self.body().and_then(|bodies| as_local(bodies, bodies.owner_meaning(node)));
            next = qualifier;
        }
        spelling.steps.reverse();
        Some(spelling)
    }

    /// `None` unless it is made of names, `this`, class literals and calls with no arguments.
    pub fn spell_expr(&self, expr: ExprId) -> Option<Spelling> {
        let ast = self.ast;
        let mut spelling = Spelling::default();
        let mut class = None;
        let mut next = Some(expr);
        while let Some(expr) = next.take().map(|expr| ast.skip_parens(expr)) {
            spelling.steps.push(match ast[expr].kind {
                ExprKind::Name(name) => {
                    spelling.local = self.body().and_then(|bodies| as_local(bodies, bodies.meaning(expr)));
                    GuardStep::Name(name)
                }
                ExprKind::Field { target, name } => {
                    next = Some(target);
                    GuardStep::Name(name.name)
                }
                ExprKind::Call(call) if ast[call].kind == CallKind::Method && ast[call].args.is_empty() => {
                    next = ast[call].target;
                    GuardStep::Call(ast[call].name.name)
                }
                ExprKind::This(qualifier) => {
                    class = qualifier;
                    GuardStep::This
                }
                ExprKind::Super(None) => GuardStep::Name(Name::SUPER),
                ExprKind::ClassLiteral(ty) => {
                    class = Some(ty);
                    GuardStep::Class
                }
                _ => return None,
            });
        }
        if let Some(class) = class {
            spelling.steps.extend(self.spell_type(class)?.steps.into_iter().rev());
        }
        spelling.steps.reverse();
        Some(spelling)
    }
}

impl Spelling {
    pub fn as_name(&self) -> Option<Name> {
        if let [GuardStep::Name(name)] = self.steps[..] { Some(name) } else { None }
    }
}

fn as_local(bodies: &Bodies, meaning: Meaning) -> Option<(VarId, Type)> {
    if let Meaning::Local(var) = meaning { Some((var, bodies.local(var).ty)) } else { None }
}
