//! Types and annotations as they are written: what they mean, and which type arguments are owners.

use prfjc_syntax::{
    FileKind, Name,
    ast::{self, ExprId, ExprKind, List, TypeArg, TypeArgKind, TypeId},
};
use smallvec::SmallVec;

use crate::{Annotation, AnnotationString, Binding, ClassId, Constant, Scope, Type, Types, Wildcard};

/// Told what is found while a type is resolved.
pub(crate) trait Observer {
    fn resolved(&mut self, _node: TypeId, _ty: Type) {}
    /// `site` is the class that lacks this member class.
    fn missing(&mut self, _node: TypeId, _site: Option<Type>) {}
    fn owner(&mut self, _owner: &TypeArg) {}
    fn array_owner(&mut self, _owner: ExprId) {}
}

impl Observer for () {}

/// What the qualifier of a type name may be.
#[derive(Clone, Copy)]
enum Qualifier {
    Type(Type),
    Package(Name),
}

impl Scope<'_> {
    /// The Java type, with owners left out. A generic class with no other arguments is raw.
    pub fn resolve_type(&self, node: TypeId) -> Type {
        self.observe_type(node, &mut ())
    }

    pub(crate) fn observe_type(&self, node: TypeId, observer: &mut dyn Observer) -> Type {
        let program = self.program;
        let mut part = |part: TypeId| crate::deep(|| self.observe_type(part, observer));
        let ty = match self.ast[node].kind {
            ast::TypeKind::Void => Type::VOID,
            ast::TypeKind::Primitive(primitive) => Type::primitive(primitive),
            ast::TypeKind::Array { element, owner } => {
                let element = part(element);
                owner.into_iter().for_each(|owner| observer.array_owner(owner));
                program.array_of(element)
            }
            ast::TypeKind::Union(parts) => program.lub(&self.ast[parts].iter().map(|&ty| part(ty)).collect::<Types>()),
            ast::TypeKind::Intersection(parts) => {
                program.intersection(&self.ast[parts].iter().map(|&ty| part(ty)).collect::<Types>())
            }
            ast::TypeKind::Named { .. } => match self.qualifier(node, observer) {
                Qualifier::Type(ty) => ty,
                Qualifier::Package(_) => {
                    observer.missing(node, None);
                    Type::ERROR
                }
            },
        };
        observer.resolved(node, ty);
        ty
    }

    fn qualifier(&self, node: TypeId, observer: &mut dyn Observer) -> Qualifier {
        let program = self.program;
        let ast::TypeKind::Named { qualifier, name, args } = self.ast[node].kind else {
            return Qualifier::Type(self.observe_type(node, observer));
        };
        let qualifier = qualifier.map(|qualifier| crate::deep(|| self.qualifier(qualifier, observer)));
        let args = self.type_arguments(args.list, observer);
        let ty = match qualifier {
            None => match self.type_named(name.name) {
                Some(Binding::Class(class)) => self.apply(class, &args, self.implicit_outer(class)),
                Some(Binding::TypeVar(var)) => program[var].ty,
                _ => return Qualifier::Package(name.name),
            },
            Some(Qualifier::Package(package)) => match program.top_level_class(package, name.name) {
                Some(class) => self.apply(class, &args, None),
                None => return Qualifier::Package(program.subpackage(package, name.name)),
            },
            Some(Qualifier::Type(outer)) => self.member_type(outer, name.name, &args).unwrap_or_else(|| {
                observer.missing(node, Some(outer));
                Type::ERROR
            }),
        };
        observer.resolved(node, ty);
        Qualifier::Type(ty)
    }

    /// `outer.name<args>`
    pub(crate) fn member_type(&self, outer: Type, name: Name, args: &[Type]) -> Option<Type> {
        let program = self.program;
        // A type variable has no member classes; a look at its bound would not end for `T extends T.Inner`.
        let mut holders = program.conjuncts(outer).into_iter().filter_map(|part| program.as_class(part));
        let class = holders.find_map(|holder| program.find_member_class(holder.class, name))?;
        let declaring = program[class].enclosing.filter(|_| program[class].is_inner_member());
        let outer = declaring.filter(|&declaring| program[declaring].is_generic).and_then(|declaring| {
            // `Outer.Inner<T>` is read like `Inner<T>` where that would do.
            if program.is_raw(outer) && !args.is_empty() {
                return self.implicit_outer(class);
            }
            self.supertype_unless_open(outer, declaring)
        });
        Some(self.apply(class, args, outer))
    }

    /// The wrong number of arguments gives the raw type.
    pub(crate) fn apply(&self, class: ClassId, args: &[Type], outer: Option<Type>) -> Type {
        let program = self.program;
        let fits = args.len() == program[class].type_params.len();
        if fits { program.nested_type(class, args, outer) } else { program[class].erased }
    }

    /// Inside `Outer<T>` or its subclasses, `Inner` means `Outer<T>.Inner` (JLS 6.5.5.1).
    pub(crate) fn implicit_outer(&self, class: ClassId) -> Option<Type> {
        let program = self.program;
        let declaring = program[class].enclosing.filter(|_| program[class].is_inner_member())?;
        if !program[declaring].is_generic {
            return None;
        }
        let mut around = program.enclosing_classes(self.class()?).skip(usize::from(self.is_header()));
        let heir = around.find(|&heir| program.declared_closure(heir).contains(&declaring))?;
        self.supertype_unless_open(program.this_type(heir), declaring)
    }

    /// `as_super`, unless that would ask for the supertypes that this very header is giving.
    fn supertype_unless_open(&self, ty: Type, base: ClassId) -> Option<Type> {
        let program = self.program;
        let class = program.class_of(ty)?;
        if class == base || !self.is_header() {
            return program.as_super(ty, base);
        }
        program.unless_reentered(self.class()?, || program.as_super(ty, base))?
    }

    /// The arguments that are types, in order.
    pub(crate) fn type_arguments(&self, args: List<TypeArg>, observer: &mut dyn Observer) -> Types {
        let mut types = Types::new();
        for arg in &self.ast[args] {
            if self.is_owner(arg) {
                observer.owner(arg);
                continue;
            }
            let mut resolve = |ty: TypeId| crate::deep(|| self.observe_type(ty, observer));
            types.push(match arg.kind {
                TypeArgKind::Type(ty) => Some(resolve(ty)).filter(|ty| ty.is_reference()).unwrap_or(Type::ERROR),
                TypeArgKind::Wildcard(wildcard) => self.program.wildcard(match wildcard {
                    ast::Wildcard::Unbounded => Wildcard::Unbounded,
                    ast::Wildcard::Extends(bound) => Wildcard::Extends(resolve(bound)),
                    ast::Wildcard::Super(bound) => Wildcard::Super(resolve(bound)),
                }),
                TypeArgKind::Owner(_) => Type::ERROR,
            });
        }
        types
    }

    /// Whether a type argument is an owner. In a `.java` file only those in ghost comments are. Elsewhere a name is
    /// one unless it means a type, or means nothing and is spelled like a type.
    pub fn is_owner(&self, arg: &TypeArg) -> bool {
        let node = match arg.kind {
            _ if arg.in_comment => return true,
            TypeArgKind::Owner(_) => return true,
            TypeArgKind::Type(node) if self.ast.kind != FileKind::Java => node,
            _ => return false,
        };
        let Some(path) = self.path(node, false) else { return false };
        let (Some(&first), Some(&last)) = (path.first(), path.last()) else { return false };
        match self.type_named(first) {
            Some(Binding::OwnerParameter) => return true,
            Some(Binding::TypeVar(_)) => return false,
            _ if self.class_named(&path).is_some() => return false,
            _ => {}
        }
        self.program.text(last).starts_with(char::is_lowercase)
            || self.may_name_variable(first)
            || (1..path.len()).any(|end| self.class_named(&path[..end]).is_some_and(|c| self.has_field(c, path[end])))
    }

    /// The names of `a.b.c`. With `skip_args`, also of `a.B<T>.C`.
    pub(crate) fn path(&self, node: TypeId, skip_args: bool) -> Option<SmallVec<[Name; 4]>> {
        let mut path = SmallVec::new();
        let mut next = Some(node);
        while let Some(node) = next {
            let ast::TypeKind::Named { qualifier, name, args } = self.ast[node].kind else { return None };
            if !skip_args && (args.diamond || !args.list.is_empty()) {
                return None;
            }
            path.push(name.name);
            next = qualifier;
        }
        path.reverse();
        Some(path)
    }

    /// The class of a written type, without a look at its arguments.
    pub(crate) fn class_of_type(&self, node: TypeId) -> Option<ClassId> {
        self.class_named(&self.path(node, true)?)
    }

    pub fn annotations(&self, annotations: List<ast::Annotation>) -> Vec<Annotation> {
        let ast = self.ast;
        let element = |arg: &ast::AnnotationArg| {
            let values = match &ast[arg.value].kind {
                ExprKind::ArrayInit(values) => &ast[*values],
                _ => std::slice::from_ref(&arg.value),
            };
            let strings: Option<Vec<_>> = values.iter().map(|&value| self.annotation_string(value)).collect();
            Some((arg.name.map_or(Name::VALUE, |name| name.name), strings?))
        };
        let annotation = |annotation: &ast::Annotation| Annotation {
            name: ast[annotation.path].last().map_or(Name::EMPTY, |last| last.name),
            elements: ast[annotation.args].iter().filter_map(element).collect(),
            location: Some(annotation.span.in_file(ast.file)),
        };
        ast[annotations].iter().map(annotation).collect()
    }

    fn annotation_string(&self, value: ExprId) -> Option<AnnotationString> {
        let Constant::String(text) = self.constant_within(value, &mut vec![])? else { return None };
        Some(AnnotationString { text, location: Some(self.ast[value].span.in_file(self.ast.file)) })
    }
}
