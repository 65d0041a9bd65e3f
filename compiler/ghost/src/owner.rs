//! The owners in a written type, and the rules for them that need no inference.

use prfjc_diagnostics::{Code, Span};
use prfjc_resolve::{Binding, Generic, MethodId, TypeKind as JavaKind};
use prfjc_syntax::{
    Ast, FileKind, Name,
    ast::{self, List, TypeArg, TypeArgKind, TypeId, TypeKind, Wildcard},
};

use crate::{
    Path, Root, Step, WrittenOwner, WrittenType,
    place::Failure,
    reader::{Reader, Spelling},
    written::{UNNAMED, is_inferred_owner},
};

/// Whether the type needs a closer look. In a `.java` file this is exact, and no name is looked up.
pub(crate) fn may_have_owners(ast: &Ast, node: TypeId) -> bool {
    let inner = |node| crate::deep(|| may_have_owners(ast, node));
    match ast[node].kind {
        TypeKind::Void | TypeKind::Primitive(_) => false,
        TypeKind::Array { element, owner } => owner.is_some() || inner(element),
        TypeKind::Named { qualifier, args, .. } => qualifier.is_some_and(inner) || args_may_have_owners(ast, args.list),
        TypeKind::Union(parts) | TypeKind::Intersection(parts) => ast[parts].iter().any(|&part| inner(part)),
    }
}

pub(crate) fn args_may_have_owners(ast: &Ast, args: List<TypeArg>) -> bool {
    ast[args].iter().any(|arg| {
        arg.in_comment
            || ast.kind != FileKind::Java
            || bound_of(arg).is_some_and(|ty| crate::deep(|| may_have_owners(ast, ty)))
    })
}

/// The type that an argument is, or that its wildcard is bounded by.
pub(crate) fn bound_of(arg: &TypeArg) -> Option<TypeId> {
    match arg.kind {
        TypeArgKind::Type(ty) | TypeArgKind::Wildcard(Wildcard::Extends(ty) | Wildcard::Super(ty)) => Some(ty),
        TypeArgKind::Wildcard(Wildcard::Unbounded) | TypeArgKind::Owner(_) => None,
    }
}

/// What a list of arguments is given to.
struct Callee {
    name: String,
    owners: usize,
    types: usize,
}

impl Reader<'_> {
    pub fn written_type(&mut self, node: TypeId) -> WrittenType {
        let ast = self.ast;
        if !may_have_owners(ast, node) {
            return WrittenType::default();
        }
        let span = ast[node].span;
        match ast[node].kind {
            TypeKind::Void | TypeKind::Primitive(_) => WrittenType::default(),
            TypeKind::Array { element, owner } => {
                let owners = owner.map(|owner| self.owner(self.spell_expr(owner), ast[owner].span));
                let element = crate::deep(|| self.written_type(element));
                self.assemble(owners.into_iter().collect(), vec![element], span)
            }
            TypeKind::Named { qualifier, args, .. } => {
                self.refuse_owners(qualifier.as_slice(), "the enclosing class of a type");
                self.class_type(node, args.list)
            }
            TypeKind::Union(parts) | TypeKind::Intersection(parts) => {
                self.refuse_owners(&ast[parts], "the parts of a union or intersection");
                WrittenType::default()
            }
        }
    }

    /// The owners and types of `e.<o, T>m()`.
    pub fn written_call(&mut self, callee: MethodId, args: List<TypeArg>) -> WrittenType {
        let ghosts = self.place.ghosts;
        let owners = ghosts.owner_names(Generic::Method(callee));
        let owners = owners.into_iter().filter(|&name| !is_inferred_owner(ghosts.program, name)).count();
        let name = ghosts.program.method_with_parameters(callee);
        let args = &self.ast[args];
        let span = args.iter().map(|arg| arg.span).reduce(Span::to).unwrap_or_default();
        self.arguments(&Callee { name, owners, types: ghosts.program[callee].type_params.len() }, args, span)
    }

    fn refuse_owners(&mut self, types: &[TypeId], what: &str) {
        for &ty in types {
            if may_have_owners(self.ast, ty) && !crate::deep(|| self.written_type(ty)).is_blank() {
                self.report(Code::Unsupported, self.ast[ty].span, format!("owners on {what} are not supported"));
            }
        }
    }

    fn class_type(&mut self, node: TypeId, args: List<TypeArg>) -> WrittenType {
        let ghosts = self.place.ghosts;
        let (program, span, args) = (ghosts.program, self.ast[node].span, &self.ast[args]);
        if args.is_empty() {
            return WrittenType::default();
        }
        match program.kind(self.java_type(node)) {
            JavaKind::Class(ty) => {
                let owners = ghosts.owner_names(Generic::Class(ty.class)).len().max(1);
                let name = program.short_class_name(ty.class);
                self.arguments(&Callee { name, owners, types: program[ty.class].type_params.len() }, args, span)
            }
            JavaKind::Variable(var) if args.iter().any(|arg| self.is_owner(arg)) => {
                let name = self.text(program[var].name);
                let fault = self.error(Code::InvalidOwner, span, format!("the type variable `{name}` takes no owners"));
                self.faults.push(fault.with_note("its owners are part of the type that is given for it"));
                WrittenType::default()
            }
            _ => WrittenType::default(),
        }
    }

    fn arguments(&mut self, callee: &Callee, args: &[TypeArg], span: Span) -> WrittenType {
        // In a stub, a surplus type variable in front stands for its first owner.
        let surplus = if self.in_stub() { args.len().saturating_sub(callee.types) } else { 0 };
        let (mut owners, mut parts) = (vec![], vec![]);
        for (index, arg) in args.iter().enumerate() {
            if index >= surplus && !self.is_owner(arg) {
                parts.push(bound_of(arg).map(|ty| crate::deep(|| self.written_type(ty))).unwrap_or_default());
                continue;
            }
            if !parts.is_empty() {
                self.report(Code::InvalidOwner, arg.span, "owners come before the type arguments");
            }
            let spelling = match arg.kind {
                TypeArgKind::Type(ty) => self.spell_type(ty),
                TypeArgKind::Owner(expr) => self.spell_expr(expr),
                TypeArgKind::Wildcard(_) => None,
            };
            owners.push(self.owner(spelling, arg.span));
        }
        if !owners.is_empty() && owners.len() != callee.owners {
            self.report_count(callee, owners.len(), span);
            owners = vec![WrittenOwner::Invalid; callee.owners];
        }
        // A wrong number of type arguments is javac's to report.
        if parts.len() != callee.types {
            parts.clear();
        }
        self.assemble(owners, parts, span)
    }

    fn report_count(&mut self, callee: &Callee, given: usize, span: Span) {
        let count = |number| match number {
            0 => "no owners".to_owned(),
            1 => "1 owner".to_owned(),
            _ => format!("{number} owners"),
        };
        let message = format!("`{}` takes {}, but is given {given}", callee.name, count(callee.owners));
        let fault = self.error(Code::InvalidOwner, span, message);
        self.faults.push(fault.with_help("write all of its owners, or none to have them inferred"));
    }

    fn assemble(&self, owners: Vec<WrittenOwner>, mut parts: Vec<WrittenType>, span: Span) -> WrittenType {
        if parts.iter().all(WrittenType::is_blank) {
            parts.clear();
        }
        let location = self.location(span).filter(|_| !owners.is_empty() || !parts.is_empty());
        WrittenType { owners: owners.into(), parts: parts.into(), location }
    }

    fn owner(&mut self, spelling: Option<Spelling>, span: Span) -> WrittenOwner {
        let Some(spelling) = spelling else {
            self.report_invalid(span, "this cannot be an owner".to_owned());
            return WrittenOwner::Invalid;
        };
        let owner = self.named_owner(&spelling);
        let reason = match &owner {
            Ok(WrittenOwner::Object(path)) if !self.in_stub() => self.why_not_final(path),
            Ok(_) => None,
            Err(failure) => Some(failure.reason.clone()),
        };
        if let Some(reason) = &reason {
            self.report_invalid(span, format!("`{}` cannot be an owner: {reason}", self.place.spell(&spelling.steps)));
        }
        match owner {
            // Whether a variable is final is known only with the bodies, on which no signature may depend.
            Ok(WrittenOwner::Object(path)) if !self.in_body && self.why_steps_change(&path).is_none() => {
                WrittenOwner::Object(path)
            }
            Ok(owner) if reason.is_none() => owner,
            _ => WrittenOwner::Invalid,
        }
    }

    fn report_invalid(&mut self, span: Span, message: String) {
        let note = "an owner is `self`, `thisThread`, `unique`, `readonly`, an owner parameter or a final expression";
        self.faults.push(self.error(Code::InvalidOwner, span, message).with_note(note));
    }

    fn named_owner(&self, spelling: &Spelling) -> Result<WrittenOwner, Failure> {
        let object = || self.place.resolve(spelling).map(WrittenOwner::Object);
        Ok(match spelling.as_name() {
            Some(Name::SELF) => WrittenOwner::Itself,
            Some(Name::THIS_THREAD) => WrittenOwner::ThisThread,
            Some(Name::UNIQUE) => WrittenOwner::Unique,
            Some(Name::READONLY) => WrittenOwner::Readonly,
            Some(name) if self.in_stub() && self.text(name) == UNNAMED => WrittenOwner::Unnamed,
            Some(name) if spelling.local.is_none() => match (self.place.owner_param(name), self.scope.type_named(name))
            {
                (Some(param), _) => WrittenOwner::Param(param?),
                (None, Some(Binding::TypeVar(var))) if self.in_stub() => WrittenOwner::OfType(var),
                _ => object()?,
            },
            _ => object()?,
        })
    }

    fn why_not_final(&self, path: &Path) -> Option<String> {
        let var = match path.root {
            Root::Local(var) => Some(var),
            Root::Param(index) => {
                self.place.ghosts.program.parameters(self.place.method()?).get(index as usize).copied()
            }
            _ => None,
        };
        let reassigned = var.filter(|&var| self.bodies.is_some_and(|bodies| !bodies.local(var).is_final));
        let reason =
            reassigned.map(|var| format!("`{}` is assigned more than once", self.text(self.ast[var].name.name)));
        reason.or_else(|| self.why_steps_change(path))
    }

    fn why_steps_change(&self, path: &Path) -> Option<String> {
        let program = self.place.ghosts.program;
        let root = match path.root {
            Root::Static(field) => Some(Step::Field(field)),
            Root::StaticCall(method) => Some(Step::Call(method)),
            _ => None,
        };
        root.into_iter().chain(path.steps()).find_map(|step| match step {
            Step::Field(field) if program[field].is_final() => None,
            Step::Field(field) => Some(format!("the field `{}` is not final", self.text(program[field].name))),
            Step::Call(method) => {
                Some(format!("`{}()` may give another object each time", self.text(program[method].name)))
            }
        })
    }
}

/// The owner parameters in a declaration's list.
pub(crate) fn owners_in(ast: &Ast, params: List<ast::TypeParam>) -> impl Iterator<Item = &ast::TypeParam> {
    ast[params].iter().filter(|param| param.is_owner)
}
