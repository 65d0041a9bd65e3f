//! Finds the stub of a class, and the declaration in it that describes a member.

mod annotations;
mod built_in;
mod check;
mod mark;
mod selection;

use prfjc_diagnostics::FileId;
use prfjc_resolve::{Class, ClassId, Declared, FieldId, Imports, MethodId, MethodKind, Nesting, Program, Scope};
use prfjc_syntax::{
    Ast, FileKind, Name,
    ast::{self, Member, VarId},
};
use rustc_hash::FxHashMap;

use self::built_in::BuiltIn;
pub use self::built_in::built_in_stubs;
pub(crate) use self::{annotations::ASSUME, built_in::visible};
use crate::{Ghosts, table::LazyTable};

pub(crate) struct Stubs {
    /// The users' top-level classes by package and name. The first of two counts.
    users: FxHashMap<(Name, Name), (FileId, ast::ClassId)>,
    pub first_interface: Option<FileId>,
    built_in: BuiltIn,
    by_class: LazyTable<Option<(FileId, ast::ClassId)>>,
}

/// The declaration in a stub that describes `class`.
#[derive(Clone, Copy)]
pub(crate) struct StubClass<'a> {
    pub class: ClassId,
    pub ast: &'a Ast,
    pub node: ast::ClassId,
    imports: &'a Imports,
}

impl Stubs {
    pub fn new(program: &Program) -> Self {
        let mut users = FxHashMap::default();
        for ast in program.files().filter(|ast| ast.kind == FileKind::Stub) {
            for &node in &ast.top_level {
                users.entry((program.imports(ast.file).package, ast[node].name.name)).or_insert((ast.file, node));
            }
        }
        Self { users, first_interface: None, built_in: BuiltIn::default(), by_class: LazyTable::default() }
    }

    pub fn is_interface(&self, file: FileId) -> bool {
        self.first_interface.is_some_and(|first| file >= first) && !built_in::is_built_in(file)
    }

    fn of_user(&self, class: &Class) -> Option<(FileId, ast::ClassId)> {
        let &(file, node) = self.users.get(&(class.package, class.name))?;
        (class.declaration.is_none() || !self.is_interface(file)).then_some((file, node))
    }
}

impl<'a> StubClass<'a> {
    pub fn is_built_in(&self) -> bool {
        built_in::is_built_in(self.ast.file)
    }

    /// It lacks the stub's own names for type parameters: see [`Ghosts::declared_in_stub`].
    pub fn scope(&self, program: &'a Program, method: Option<MethodId>) -> Scope<'a> {
        let scope = Scope::new(program, self.ast, self.imports);
        method.map_or(scope.in_class(self.class), |method| scope.in_method(method))
    }

    fn members(&self) -> impl Iterator<Item = Member> + use<'a> {
        self.ast[self.ast[self.node].members].iter().copied()
    }
}

impl Ghosts<'_> {
    /// A user's stub takes the place of the built-in one, for a top-level class and all that is nested in it.
    pub(crate) fn stub_of(&self, class: ClassId) -> Option<StubClass<'_>> {
        let (file, node) = (*self.stubs.by_class.get(class.index(), || self.find_stub(class)))?;
        let (ast, imports) = self.stub_file(file);
        Some(StubClass { class, ast, node, imports })
    }

    fn stub_file(&self, file: FileId) -> (&Ast, &Imports) {
        let program = self.program;
        self.stubs.built_in.file(program, file).unwrap_or_else(|| (program.ast(file), program.imports(file)))
    }

    fn find_stub(&self, id: ClassId) -> Option<(FileId, ast::ClassId)> {
        let (program, class) = (self.program, &self.program[id]);
        match class.nesting {
            Nesting::TopLevel => self.stubs.of_user(class).or_else(|| {
                let file = built_in::file_of(program.text(class.package), program.text(class.name))?;
                let is_prfj = class.declaration.is_some_and(|at| program.ast(at.file).kind == FileKind::Prfj);
                let (ast, _) = self.stub_file(file);
                let node = ast.top_level.iter().find(|&&node| ast[node].name.name == class.name)?;
                (self.strict || !is_prfj).then_some((file, *node))
            }),
            Nesting::Member => {
                let outer = self.stub_of(class.enclosing?)?;
                outer.members().find_map(|member| match member {
                    Member::Class(node) if outer.ast[node].name.name == class.name => Some((outer.ast.file, node)),
                    _ => None,
                })
            }
            Nesting::Local | Nesting::Anonymous => None,
        }
    }

    /// The type and owner parameters of the stub's class, of those around it, and of one method, as the stub names them.
    pub(crate) fn declared_in_stub(
        &self,
        stub: StubClass<'_>,
        method: Option<(MethodId, &ast::Method)>,
    ) -> Vec<Declared> {
        let program = self.program;
        let mut declared = match program[stub.class].enclosing.and_then(|outer| self.stub_of(outer)) {
            Some(outer) => crate::deep(|| self.declared_in_stub(outer, None)),
            None => vec![],
        };
        declared.extend(Declared::type_params(
            stub.ast,
            stub.ast[stub.node].type_params,
            &program[stub.class].type_params,
        ));
        if let Some((real, node)) = method {
            declared.extend(Declared::type_params(stub.ast, node.type_params, &program[real].type_params));
        }
        declared
    }

    pub(crate) fn stub_field(&self, field: FieldId) -> Option<(StubClass<'_>, VarId)> {
        let stub = self.stub_of(self.program[field].class)?;
        stub.members().find_map(|member| match member {
            Member::Field(var) if stub.ast[var].name.name == self.program[field].name => Some((stub, var)),
            _ => None,
        })
    }

    pub(crate) fn stub_method(&self, method: MethodId) -> Option<(StubClass<'_>, ast::MethodId)> {
        let stub = self.stub_of(self.program[method].class)?;
        stub.members().find_map(|member| match member {
            Member::Method(node) if self.describes(stub, &stub.ast[node], method) => Some((stub, node)),
            _ => None,
        })
    }

    /// Whether the two have the same name and erased parameters.
    fn describes(&self, stub: StubClass<'_>, node: &ast::Method, method: MethodId) -> bool {
        let (program, ast) = (self.program, stub.ast);
        let real = &program[method];
        if real.name != node.name.name
            || real.arity as usize != node.params.len()
            || real.kind == MethodKind::Initializer
        {
            return false;
        }
        let declared = self.declared_in_stub(stub, Some((method, node)));
        let scope = stub.scope(program, Some(method)).with_declared(&declared);
        ast[node.params].iter().zip(&program.signature(method).params).all(|(&var, &real)| {
            ast[var].ty.is_some_and(|ty| program.erasure(scope.resolve_type(ty)) == program.erasure(real))
        })
    }

    /// Whether its class's stub lists it, or names it in a class-level mark.
    pub(crate) fn is_described(&self, method: MethodId) -> bool {
        self.stub_method(method).is_some() || self.is_named_by_class(method)
    }
}
