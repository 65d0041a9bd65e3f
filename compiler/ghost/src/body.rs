//! The ghost syntax inside a body, resolved as the lowering meets it.

use prfjc_diagnostics::{Diagnostic, Span};
use prfjc_resolve::{Bodies, ClassId, FieldId, Member, MethodId};
use prfjc_syntax::{
    Ast,
    ast::{ExprId, List, TypeArg, TypeId},
};

use crate::{
    Ghosts, Path, WrittenType,
    owner::{args_may_have_owners, may_have_owners},
    place::Place,
    reader::Reader,
};

/// In a body every variable is a [`crate::Root::Local`], the method's own parameters too.
#[derive(Clone, Copy)]
pub struct BodyGhosts<'a> {
    ghosts: &'a Ghosts<'a>,
    ast: &'a Ast,
    bodies: &'a Bodies,
    class: ClassId,
    method: Option<MethodId>,
}

impl Ghosts<'_> {
    /// `method` is `None` for the initializers of fields.
    pub fn in_body<'a>(&'a self, bodies: &'a Bodies, class: ClassId, method: Option<MethodId>) -> BodyGhosts<'a> {
        BodyGhosts { ghosts: self, ast: self.program.ast(bodies.file), bodies, class, method }
    }
}

impl BodyGhosts<'_> {
    /// `None` if no owner is written.
    pub fn written_type(&self, ty: TypeId, faults: &mut Vec<Diagnostic>) -> Option<WrittenType> {
        if !may_have_owners(self.ast, ty) {
            return None;
        }
        self.read(self.ast[ty].span, faults, |reader| Some(reader.written_type(ty))).filter(|ty| !ty.is_blank())
    }

    /// The arguments in `e.<o, T>m()`, as if they stood on a type. `None` if no owner is written.
    pub fn written_call(
        &self,
        callee: MethodId,
        args: List<TypeArg>,
        faults: &mut Vec<Diagnostic>,
    ) -> Option<WrittenType> {
        let first = self.ast[args].first().filter(|_| args_may_have_owners(self.ast, args))?;
        self.read(first.span, faults, |reader| Some(reader.written_call(callee, args))).filter(|ty| !ty.is_blank())
    }

    /// The operand of `holds`.
    pub fn lock(&self, expr: ExprId, faults: &mut Vec<Diagnostic>) -> Option<Path> {
        self.read(self.ast[expr].span, faults, |reader| reader.lock(expr))
    }

    fn read<T>(
        &self,
        span: Span,
        faults: &mut Vec<Diagnostic>,
        read: impl FnOnce(&mut Reader<'_>) -> Option<T>,
    ) -> Option<T> {
        let member = self.field_around(span).map(Member::Field).or(self.method.map(Member::Method));
        let place = Place { params: Some(&[]), ..Place::new(self.ghosts, self.class, member) };
        let (ast, scope) = place.text?;
        read(&mut Reader { place, ast, scope, bodies: Some(self.bodies), in_body: true, faults })
    }

    fn field_around(&self, span: Span) -> Option<FieldId> {
        let (program, ast) = (self.ghosts.program, self.ast);
        let initializer = |field: FieldId| ast[program[field].declaration?.node].init;
        let is_around = |&field: &FieldId| initializer(field).is_some_and(|init| ast[init].span.contains(span));
        program.fields(self.class).iter().copied().find(is_around)
    }
}
