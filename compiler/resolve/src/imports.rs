//! What a file's package and imports put in scope (JLS 6.4.1, 7.5).

use std::sync::{Mutex, OnceLock, PoisonError};

use prfjc_syntax::{
    Ast, Name,
    ast::{Flags, Ident, ImportKind},
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{ClassId, FieldId, Program, members::Methods, symbol::memoize};

/// The outermost scope of one file, which need not be a source of the program.
#[derive(Debug)]
pub struct Imports {
    /// Dotted; empty for the unnamed package.
    pub package: Name,
    imports: Vec<Import>,
    /// The packages of `import module`.
    module_packages: Vec<Name>,
    classes: Mutex<FxHashMap<Name, Option<ClassId>>>,
    statics: OnceLock<Vec<StaticImport>>,
}

#[derive(Debug)]
struct Import {
    is_static: bool,
    /// The package or class that is imported from.
    path: SmallVec<[Name; 6]>,
    /// `None` for `*`.
    name: Option<Name>,
}

#[derive(Debug)]
struct StaticImport {
    /// `None` if it is missing.
    class: Option<ClassId>,
    name: Option<Name>,
}

impl Imports {
    pub fn new(program: &Program, ast: &Ast) -> Self {
        let names = |path: &[Ident]| path.iter().map(|ident| ident.name).collect::<SmallVec<[Name; 6]>>();
        let mut imports = vec![];
        let mut modules = vec![];
        for import in &ast.imports {
            let mut path = names(&ast[import.path]);
            let is_static = matches!(import.kind, ImportKind::StaticSingle | ImportKind::StaticOnDemand);
            match import.kind {
                ImportKind::Module => modules.push(program.dotted(path)),
                ImportKind::OnDemand | ImportKind::StaticOnDemand => {
                    imports.push(Import { is_static, path, name: None })
                }
                ImportKind::Single | ImportKind::StaticSingle => {
                    imports.extend(path.pop().map(|name| Import { is_static, path, name: Some(name) }));
                }
            }
        }
        imports.push(Import { is_static: false, path: [Name::JAVA, Name::LANG].into_iter().collect(), name: None });
        if ast.top_level.iter().any(|&class| ast[class].origin == prfjc_syntax::ast::ClassOrigin::Compact) {
            modules.push("java.base".to_owned());
        }
        let package = ast.package.map(|package| program.dotted(names(&ast[package.path])));
        Self {
            package: program.interner().intern(&package.unwrap_or_default()),
            imports,
            module_packages: modules.iter().flat_map(|module| exported_packages(program, module)).collect(),
            classes: Mutex::default(),
            statics: OnceLock::new(),
        }
    }

    /// The class that a simple name means, unless the file declares one.
    pub(crate) fn class(&self, program: &Program, name: Name) -> Option<ClassId> {
        let cache = || self.classes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&class) = cache().get(&name) {
            return class;
        }
        let class = self.find_class(program, name);
        if program.headers_are_resolved {
            cache().insert(name, class);
        }
        class
    }

    fn find_class(&self, program: &Program, name: Name) -> Option<ClassId> {
        for import in self.imports.iter().filter(|import| import.name == Some(name)) {
            // A static import may be meant for a field or method; any other shadows even if its class is missing.
            match import.class(program, name) {
                None if import.is_static => {}
                class => return class,
            }
        }
        let is_accessible = |&class: &ClassId| {
            let class = &program[class];
            class.flags.contains(Flags::PUBLIC)
                || class.flags.contains(Flags::PROTECTED)
                || class.package == self.package && !class.flags.contains(Flags::PRIVATE)
        };
        let on_demand = self.imports.iter().filter(|import| import.name.is_none());
        let on_demand = on_demand.filter_map(|import| import.class(program, name));
        let from_modules = self.module_packages.iter().filter_map(|&package| program.top_level_class(package, name));
        program.top_level_class(self.package, name).or_else(|| on_demand.chain(from_modules).find(is_accessible))
    }

    /// The classes from which static members of this name are imported singly, or else on demand.
    fn static_sources(&self, program: &Program, name: Option<Name>) -> impl Iterator<Item = Option<ClassId>> {
        let statics = memoize(&self.statics, || {
            let imports = self.imports.iter().filter(|import| import.is_static);
            imports.map(|import| StaticImport { class: import.holder(program), name: import.name }).collect()
        });
        statics.iter().filter(move |import| import.name == name).map(|import| import.class)
    }

    pub(crate) fn static_classes(&self, program: &Program, name: Name) -> impl Iterator<Item = ClassId> {
        self.static_sources(program, Some(name)).chain(self.static_sources(program, None)).flatten()
    }

    /// The name of a missing class from which `name` is, or may be, imported.
    pub(crate) fn missing_static_source(&self, program: &Program, name: Name) -> Option<String> {
        let missing = |name| {
            let mut imports = self.imports.iter().filter(|import| import.is_static && import.name == name);
            imports.find(|import| import.holder(program).is_none())
        };
        missing(Some(name)).or_else(|| missing(None)).map(|import| program.dotted(import.path.iter().copied()))
    }

    pub(crate) fn static_field(&self, program: &Program, name: Name) -> Option<FieldId> {
        let is_usable = |&field: &FieldId| program[field].is_static();
        let is_visible = |&field: &FieldId| self.can_see(program, program[field].flags, program[field].class);
        let named = |single| self.static_sources(program, single).filter_map(|class| program.find_field(class?, name));
        named(Some(name)).find(is_usable).or_else(|| named(None).filter(is_usable).find(is_visible))
    }

    /// As in javac, one that is imported singly shadows all that are imported on demand, whatever their parameters.
    pub(crate) fn static_methods(&self, program: &Program, name: Name) -> Methods {
        let single = self.static_methods_from(program, Some(name), name);
        if single.is_empty() { self.static_methods_from(program, None, name) } else { single }
    }

    fn static_methods_from(&self, program: &Program, imported: Option<Name>, name: Name) -> Methods {
        let mut methods = Methods::new();
        for class in self.static_sources(program, imported).flatten() {
            for &method in program.member_methods(class, name) {
                let is_visible = self.can_see(program, program[method].flags, program[method].class);
                if program[method].is_static() && is_visible && !methods.contains(&method) {
                    methods.push(method);
                }
            }
        }
        methods
    }

    fn can_see(&self, program: &Program, flags: Flags, declaring: ClassId) -> bool {
        flags.contains(Flags::PUBLIC) || program[declaring].package == self.package && !flags.contains(Flags::PRIVATE)
    }
}

impl Import {
    /// The class that the path names, if it names no package.
    fn holder(&self, program: &Program) -> Option<ClassId> {
        // Before Java 1.4, a class of the unnamed package could be imported from.
        let unnamed =
            || program.member_path(program.top_level_class(Name::EMPTY, *self.path.first()?)?, &self.path[1..]);
        program.qualified_class(&self.path).or_else(unnamed)
    }

    fn class(&self, program: &Program, name: Name) -> Option<ClassId> {
        let in_package = || {
            let package = program.interner().intern(&program.dotted(self.path.iter().copied()));
            program.top_level_class(package, name)
        };
        // As in javac, `import C.*` does not bring in a class that is inherited.
        let member = |holder| match self.is_static {
            true => program.find_member_class(holder, name).filter(|&member| program[member].is_static()),
            false if self.name.is_some() => program.find_member_class(holder, name),
            false => program.declared_member_class(holder, name),
        };
        in_package().or_else(|| member(self.holder(program)?))
    }
}

fn exported_packages(program: &Program, module: &str) -> Vec<Name> {
    let exports = program.class_path().module_exports(module).unwrap_or_else(|error| {
        program.load_error.get_or_init(|| error);
        None
    });
    exports.iter().flatten().map(|package| program.interner().intern(&package.replace('/', "."))).collect()
}
