//! Names and field accesses (JLS 6.5.2, 15.11), `this` and `super`.

use prfjc_syntax::{
    Name,
    ast::{ExprId, ExprKind, Ident, TypeId},
};

use super::{Attributor, Mode};
use crate::{Binding, ClassId, Meaning, Member, Program, Type, UnresolvedKind};

/// What may stand before a dot.
#[derive(Clone, Copy)]
pub(super) enum Qualifier {
    Value(Type),
    Type(Type),
    Package(Name),
}

impl Qualifier {
    pub const UNKNOWN: Self = Self::Value(Type::ERROR);

    pub fn ty(self) -> Type {
        match self {
            Self::Value(ty) | Self::Type(ty) => ty,
            Self::Package(_) => Type::ERROR,
        }
    }
}

impl Attributor<'_> {
    /// A name or field access that has to be a variable.
    pub(super) fn variable(&mut self, expr: ExprId) -> Type {
        match self.ambiguous(expr) {
            Qualifier::Value(ty) => ty,
            Qualifier::Type(_) | Qualifier::Package(_) => {
                self.unknown_name(expr, UnresolvedKind::Variable);
                Type::ERROR
            }
        }
    }

    /// The target of a call or method reference, which is a value or a type.
    pub(super) fn target(&mut self, expr: ExprId) -> Qualifier {
        match self.ambiguous(expr) {
            Qualifier::Package(_) => {
                self.unknown_name(expr, UnresolvedKind::Type);
                Qualifier::UNKNOWN
            }
            found => found,
        }
    }

    fn ambiguous(&mut self, expr: ExprId) -> Qualifier {
        let (meaning, found) = match self.ast[expr].kind {
            ExprKind::Name(name) => match self.builtin_name(expr, name) {
                Some(ty) => (Meaning::None, Qualifier::Value(ty)),
                None => self.simple_name(Ident { name, span: self.ast[expr].span }),
            },
            ExprKind::Field { target, name } => {
                let target = crate::deep(|| self.ambiguous(target));
                self.qualified_name(target, name)
            }
            ExprKind::Type(ty) => (Meaning::Type, Qualifier::Type(self.written_type(ty))),
            _ => return Qualifier::Value(self.expr(expr)),
        };
        if let Meaning::Field { field, .. } = meaning {
            self.report_missing_in(Member::Field(field), self.ast[expr].span);
        }
        self.bodies.meanings[expr] = meaning;
        self.bodies.expr_types[expr] = found.ty();
        found
    }

    pub(super) fn simple_name(&self, name: Ident) -> (Meaning, Qualifier) {
        let (program, scope) = (self.program, self.frame.scope_at(name.span));
        let meaning = scope.variable(name.name);
        let ty = match meaning {
            Meaning::Local(var) => self.bodies.locals[var].ty,
            Meaning::Field { field, implicit_receiver: None } => program.field_type(field),
            Meaning::Field { field, implicit_receiver: Some(class) } => {
                program.field_type_in(program.this_type(class), field)
            }
            _ => {
                return match scope.type_named(name.name) {
                    Some(Binding::Class(class)) => {
                        (Meaning::Type, Qualifier::Type(scope.apply(class, &[], scope.implicit_outer(class))))
                    }
                    Some(Binding::TypeVar(var)) => (Meaning::Type, Qualifier::Type(program[var].ty)),
                    Some(Binding::OwnerParameter) if self.mode != Mode::Java => {
                        (Meaning::OwnerParameter, Qualifier::UNKNOWN)
                    }
                    _ => (Meaning::Package, Qualifier::Package(name.name)),
                };
            }
        };
        (meaning, Qualifier::Value(ty))
    }

    pub(super) fn qualified_name(&mut self, qualifier: Qualifier, name: Ident) -> (Meaning, Qualifier) {
        let program = self.program;
        if let Qualifier::Package(package) = qualifier {
            return match program.top_level_class(package, name.name) {
                Some(class) => (Meaning::Type, Qualifier::Type(program[class].erased)),
                None => (Meaning::Package, Qualifier::Package(program.subpackage(package, name.name))),
            };
        }
        let site = program.site(qualifier.ty());
        if name.name == Name::LENGTH && program.element_type(site).is_some() {
            return (Meaning::ArrayLength, Qualifier::Value(Type::INT));
        }
        let holders = program.member_holders(site);
        let find = |lookup: fn(&Program, ClassId, Name) -> _| {
            holders.iter().find_map(|&class| lookup(program, class, name.name))
        };
        let value = |field| {
            (Meaning::Field { field, implicit_receiver: None }, Qualifier::Value(program.field_type_in(site, field)))
        };
        let member_class = || match qualifier {
            Qualifier::Type(outer) => {
                Some((Meaning::Type, Qualifier::Type(self.frame.scope.member_type(outer, name.name, &[])?)))
            }
            _ => None,
        };
        // A field that is not inherited is an error of access, which is left to javac.
        let found = find(Program::find_field).map(value).or_else(member_class);
        found.or_else(|| find(Program::find_any_field).map(value)).unwrap_or_else(|| {
            self.report(name.span, program.text(name.name), UnresolvedKind::Field, Some(qualifier.ty()));
            (Meaning::None, Qualifier::UNKNOWN)
        })
    }

    /// Reports a dotted name that led nowhere. Only its spelling tells which part is missing: the first that looks like
    /// a class, or else the variable that it starts with. `whole` is what the name may be if it is all of that.
    fn unknown_name(&mut self, expr: ExprId, whole: UnresolvedKind) {
        let (program, ast) = (self.program, self.ast);
        let (mut parts, mut next) = (vec![], Some(expr));
        while let Some(part) = next.take() {
            self.bodies.meanings[part] = Meaning::None;
            self.bodies.expr_types[part] = Type::ERROR;
            match ast[part].kind {
                ExprKind::Name(name) => parts.push((part, name)),
                ExprKind::Field { target, name } => {
                    parts.push((part, name.name));
                    next = Some(target);
                }
                _ => {}
            }
        }
        parts.reverse();
        let (last, kind) = match parts.iter().position(|&(_, name)| program.text(name).starts_with(char::is_uppercase))
        {
            Some(class) if class + 1 < parts.len() || whole == UnresolvedKind::Type => (class, UnresolvedKind::Type),
            _ => (0, UnresolvedKind::Variable),
        };
        if let Some(&(part, _)) = parts.get(last) {
            self.report(ast[part].span, &program.dotted(parts[..=last].iter().map(|&(_, name)| name)), kind, None);
        }
    }

    pub(super) fn this(&mut self, expr: ExprId, qualifier: Option<TypeId>) -> Type {
        let Some(class) = self.qualifying_class(qualifier) else { return Type::ERROR };
        self.bodies.meanings[expr] = Meaning::This(class);
        self.program.this_type(class)
    }

    /// JLS 15.11.2, 15.12.1: `I.super` is `this` as its superinterface, and `C.super` is `C.this` as its superclass.
    pub(super) fn super_object(&mut self, expr: ExprId, qualifier: Option<TypeId>) -> Type {
        let (program, current) = (self.program, self.frame.class);
        let Some(named) = self.qualifying_class(qualifier) else { return Type::ERROR };
        let (class, ty) = if named != current && program[named].is_interface() {
            (current, program.as_super(program.this_type(current), named))
        } else {
            (named, program.supertypes(named).first().copied())
        };
        self.bodies.meanings[expr] = Meaning::This(class);
        ty.unwrap_or(Type::ERROR)
    }

    fn qualifying_class(&mut self, qualifier: Option<TypeId>) -> Option<ClassId> {
        let Some(qualifier) = qualifier else { return Some(self.frame.class) };
        let ty = self.written_type(qualifier);
        self.program.class_of(ty)
    }
}
