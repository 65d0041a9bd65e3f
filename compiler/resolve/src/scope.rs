//! What a simple name means at some place in a file (JLS 6.3 to 6.5).

use prfjc_syntax::{
    Ast, Name,
    ast::{self, List, VarId},
};
use smallvec::SmallVec;

use crate::{ClassId, Imports, Meaning, Member, MethodId, Program, TypeVarId, locals::Locals};

/// What a name is declared as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Variable(VarId),
    Class(ClassId),
    TypeVar(TypeVarId),
    OwnerParameter,
}

/// A name that is in scope beside the members and parameters of the enclosing declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Declared {
    pub name: Name,
    pub binding: Binding,
}

impl Declared {
    /// Binds the parameters that a stub writes to those of the real class or method, by position.
    pub fn type_params(ast: &Ast, written: List<ast::TypeParam>, real: &[TypeVarId]) -> Vec<Self> {
        let mut real = real.iter().copied();
        let bind = |param: &ast::TypeParam| {
            let binding = if param.is_owner { Binding::OwnerParameter } else { Binding::TypeVar(real.next()?) };
            Some(Self { name: param.name.name, binding })
        };
        ast[written].iter().filter_map(bind).collect()
    }
}

/// A place in a file, from which names are looked up.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub(crate) program: &'a Program,
    pub(crate) ast: &'a Ast,
    imports: &'a Imports,
    innermost: Level<'a>,
}

/// One class of those around a place, with what is declared between its body and that place.
#[derive(Clone, Copy, Default)]
struct Level<'a> {
    /// Later ones shadow earlier ones.
    declared: &'a [Declared],
    /// The locals of the body around the place, and the offset of the place in it.
    locals: Option<(&'a Locals, u32)>,
    method: Option<MethodId>,
    class: Option<ClassId>,
    /// In a class's header its type parameters are in scope, but not its members.
    is_header: bool,
}

impl Level<'_> {
    /// The innermost declaration of `name` that is of the wanted kind.
    fn find(self, name: Name, is_wanted: impl Fn(Binding) -> bool) -> Option<Binding> {
        let local = self.locals.and_then(|(locals, offset)| locals.find(name, offset, &is_wanted));
        let mut declared = self.declared.iter().rev().filter(|it| it.name == name).map(|it| it.binding);
        local.or_else(|| declared.find(|&binding| is_wanted(binding)))
    }
}

impl Program {
    /// The body of a source class.
    pub fn class_scope(&self, class: ClassId) -> Option<Scope<'_>> {
        let file = self[class].declaration?.file;
        Some(Scope::new(self, self.ast(file), self.imports(file)).in_class(class))
    }

    /// The signature of a source method. Its type and owner parameters are in scope, and its parameters are not.
    pub fn method_scope(&self, method: MethodId) -> Option<Scope<'_>> {
        Some(self.class_scope(self[method].class)?.in_method(method))
    }

    /// The locals of the body around a local or anonymous class, and the offset at which the class stands.
    pub(crate) fn surroundings(&self, id: ClassId) -> Option<(&Locals, u32)> {
        let class = Some(&self[id]).filter(|class| class.is_in_body())?;
        let at = class.declaration?;
        Some((self.set_by_attribution(id, &class.lazy.surroundings)?, self.ast(at.file)[at.node].span.start))
    }
}

impl<'a> Scope<'a> {
    /// The top level of any file, be it a source of the program or not.
    pub fn new(program: &'a Program, ast: &'a Ast, imports: &'a Imports) -> Self {
        Self { program, ast, imports, innermost: Level::default() }
    }

    /// The body of a class, which a stub may only describe.
    pub fn in_class(self, class: ClassId) -> Self {
        Self { innermost: Level { class: Some(class), ..Level::default() }, ..self }
    }

    pub fn in_method(self, method: MethodId) -> Self {
        let class = Some(self.program[method].class);
        Self { innermost: Level { class, method: Some(method), ..Level::default() }, ..self }
    }

    /// The `extends` and `implements` clauses and the bounds of the innermost class.
    pub fn in_header(self) -> Self {
        Self { innermost: Level { is_header: true, ..self.innermost }, ..self }
    }

    /// With names that shadow all others, in place of those given before.
    pub fn with_declared(self, declared: &'a [Declared]) -> Self {
        Self { innermost: Level { declared, ..self.innermost }, ..self }
    }

    pub(crate) fn with_locals(self, locals: &'a Locals, offset: u32) -> Self {
        Self { innermost: Level { locals: Some((locals, offset)), ..self.innermost }, ..self }
    }

    pub(crate) fn class(&self) -> Option<ClassId> {
        self.innermost.class
    }

    pub(crate) fn is_header(&self) -> bool {
        self.innermost.is_header
    }

    /// From the innermost outwards, until `visit` finds something.
    fn search<T>(&self, mut visit: impl FnMut(Level<'a>) -> Option<T>) -> Option<T> {
        let mut level = self.innermost;
        loop {
            if let Some(found) = visit(level) {
                return Some(found);
            }
            let inner = level.class?;
            let class = &self.program[inner];
            level = Level {
                declared: &[],
                locals: self.program.surroundings(inner),
                method: if let Some(Member::Method(method)) = class.enclosing_member { Some(method) } else { None },
                class: Some(class.enclosing?),
                is_header: false,
            };
        }
    }

    /// The class, type variable or owner parameter of this name.
    pub fn type_named(&self, name: Name) -> Option<Binding> {
        let program = self.program;
        let nested = self.search(|level| {
            let local = level.find(name, |binding| !matches!(binding, Binding::Variable(_)));
            local.or_else(|| self.method_parameter(level.method?, name)).or_else(|| {
                let class = level.class?;
                let member = || program.find_member_class(class, name).map(Binding::Class);
                self.class_parameter(class, name).or_else(|| if level.is_header { None } else { member() })
            })
        });
        nested.or_else(|| self.own_top_level(name).or_else(|| self.imports.class(program, name)).map(Binding::Class))
    }

    /// A class of this very file comes before one of the same name in another.
    fn own_top_level(&self, name: Name) -> Option<ClassId> {
        if self.program.duplicate_classes().is_empty() {
            return None;
        }
        let &node = self.ast.top_level.iter().find(|&&node| self.ast[node].name.name == name)?;
        let file = self.program[self.innermost.class?].declaration?.file;
        self.program.declared_class(file, node).filter(|_| std::ptr::eq(self.program.ast(file), self.ast))
    }

    fn method_parameter(&self, method: MethodId, name: Name) -> Option<Binding> {
        let method = &self.program[method];
        let written = method.declaration.map(|at| (self.program.ast(at.file), at.node));
        self.parameter(&method.type_params, written.map(|(ast, node)| &ast[ast[node].type_params]), name)
    }

    fn class_parameter(&self, class: ClassId, name: Name) -> Option<Binding> {
        let class = &self.program[class];
        let written = class.declaration.map(|at| (self.program.ast(at.file), at.node));
        self.parameter(&class.type_params, written.map(|(ast, node)| &ast[ast[node].type_params]), name)
    }

    fn parameter(&self, vars: &[TypeVarId], written: Option<&[ast::TypeParam]>, name: Name) -> Option<Binding> {
        let var = vars.iter().find(|&&var| self.program[var].name == name).map(|&var| Binding::TypeVar(var));
        var.or_else(|| written?.iter().any(|param| param.name.name == name).then_some(Binding::OwnerParameter))
    }

    /// The local or field of this name, or [`Meaning::None`].
    pub fn variable(&self, name: Name) -> Meaning {
        let program = self.program;
        let nested = self.search(|level| {
            if let Some(Binding::Variable(var)) = level.find(name, |binding| matches!(binding, Binding::Variable(_))) {
                return Some(Meaning::Local(var));
            }
            let field = program.find_field(level.class?, name)?;
            Some(Meaning::Field { field, implicit_receiver: level.class.filter(|_| !program[field].is_static()) })
        });
        let imported =
            || Some(Meaning::Field { field: self.imports.static_field(program, name)?, implicit_receiver: None });
        nested.or_else(imported).unwrap_or_default()
    }

    /// Whether a name may be a variable. Unlike [`Scope::variable`] it needs no supertype's arguments, so it can be
    /// asked while they are resolved.
    pub(crate) fn may_name_variable(&self, name: Name) -> bool {
        let program = self.program;
        let is_parameter = |method| {
            (0..program.parameters(method).len()).any(|index| program.parameter_name(method, index) == Some(name))
        };
        let declares = |level: Level<'_>| {
            level.find(name, |_| true).is_some()
                || level.method.is_some_and(is_parameter)
                || level.class.is_some_and(|class| self.has_field(class, name))
        };
        self.search(|level| declares(level).then_some(())).is_some()
            || self.imports.static_classes(program, name).any(|class| self.has_field(class, name))
    }

    pub(crate) fn has_field(&self, class: ClassId, name: Name) -> bool {
        self.program.declared_closure(class).iter().any(|&base| self.program.declared_field_named(base, name).is_some())
    }

    /// The methods that a call with no target chooses from (JLS 15.12.1), with the innermost class that has them,
    /// unless they are imported.
    pub fn methods_named(&self, name: Name) -> (SmallVec<[MethodId; 8]>, Option<ClassId>) {
        let program = self.program;
        let nested = self.search(|level| {
            let class = level.class?;
            let is_inherited = |&method: &MethodId| {
                let method = &program[method];
                method.class == class || program.is_accessible(method.flags, method.class, class, None)
            };
            let methods: SmallVec<_> =
                program.member_methods(class, name).iter().copied().filter(is_inherited).collect();
            (!methods.is_empty()).then_some((methods, Some(class)))
        });
        nested.unwrap_or_else(|| (self.imports.static_methods(program, name), None))
    }

    /// The class that a simple or dotted name means.
    pub fn class_named(&self, path: &[Name]) -> Option<ClassId> {
        let (&first, rest) = path.split_first()?;
        match self.type_named(first) {
            Some(Binding::Class(class)) => self.program.member_path(class, rest),
            _ => self.program.qualified_class(path),
        }
    }

    /// Whether an enclosing class may inherit names that are not known.
    pub(crate) fn is_incomplete(&self) -> bool {
        let incomplete = |level: Level<'_>| level.class.filter(|&class| self.program.may_lack_members(class));
        self.search(|level| incomplete(level).filter(|_| !level.is_header)).is_some()
    }
}
