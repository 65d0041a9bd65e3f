//! The whole program: its sources, its libraries, and the tables of symbols that grow as they are used.

use std::{
    sync::{Mutex, OnceLock},
    thread::ThreadId,
};

use dashmap::DashMap;
use prfjc_classpath::ClassPath;
use prfjc_diagnostics::{FileId, Location};
use prfjc_syntax::{
    Ast, FileKind, Interner, Name,
    ast::{self, VarId},
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Class, ClassId, Field, FieldId, Imports, Method, MethodId, Nesting, Type, TypeVar, source, ty::TypeTable};

pub(crate) type SharedMap<K, V> = DashMap<K, V, FxBuildHasher>;

/// Every query takes `&self`, may run on any thread, and gives the same answer in any order.
pub struct Program {
    pub known: Known,
    interner: Interner,
    class_path: ClassPath,
    /// By [`FileId`].
    files: Vec<Option<SourceFile>>,
    pub(crate) types: TypeTable,
    pub(crate) classes: boxcar::Vec<Class>,
    pub(crate) fields: boxcar::Vec<Field>,
    pub(crate) methods: boxcar::Vec<Method>,
    pub(crate) type_vars: boxcar::Vec<TypeVar>,
    pub(crate) by_binary_name: SharedMap<Box<str>, Option<ClassId>>,
    by_package: SharedMap<(Name, Name), Option<ClassId>>,
    /// Indices into `method_lists`.
    pub(crate) member_methods: SharedMap<(ClassId, Name), usize>,
    pub(crate) method_lists: boxcar::Vec<Box<[MethodId]>>,
    /// The classes whose `extends` and `implements` clauses each thread is in the middle of.
    pub(crate) open_headers: Mutex<Vec<(ThreadId, ClassId)>>,
    /// Until then, an inherited member class may be missed, so no lookup is remembered.
    pub(crate) headers_are_resolved: bool,
    duplicates: Vec<(ClassId, ClassId)>,
    pub(crate) load_error: OnceLock<prfjc_classpath::Error>,
}

struct SourceFile {
    ast: Ast,
    imports: Imports,
    symbols: FileSymbols,
}

/// The symbols that a file declares.
#[derive(Default)]
pub(crate) struct FileSymbols {
    /// In source order.
    pub classes: Vec<ClassId>,
    pub class_of_node: FxHashMap<ast::ClassId, ClassId>,
    pub method_of_node: FxHashMap<ast::MethodId, MethodId>,
    pub field_of_node: FxHashMap<VarId, FieldId>,
}

/// The plain or raw types that the language itself refers to. One that the JDK lacks is the error type.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    pub object: Type,
    pub string: Type,
    pub class: Type,
    pub throwable: Type,
    pub runtime_exception: Type,
    pub error: Type,
    pub enumeration: Type,
    pub record: Type,
    pub annotation: Type,
    pub iterable: Type,
    pub cloneable: Type,
    pub serializable: Type,
    /// In the order of [`ast::Primitive`].
    pub boxes: [Type; 8],
    pub(crate) void_box: Type,
}

impl Known {
    fn new(find: impl Fn(&str) -> Type) -> Self {
        let lang = |name: &str| find(&format!("java/lang/{name}"));
        Self {
            object: lang("Object"),
            string: lang("String"),
            class: lang("Class"),
            throwable: lang("Throwable"),
            runtime_exception: lang("RuntimeException"),
            error: lang("Error"),
            enumeration: lang("Enum"),
            record: lang("Record"),
            annotation: lang("annotation/Annotation"),
            iterable: lang("Iterable"),
            cloneable: lang("Cloneable"),
            serializable: find("java/io/Serializable"),
            boxes: ["Boolean", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double"].map(lang),
            void_box: lang("Void"),
        }
    }
}

impl Program {
    /// Enters the classes of all files but stubs. A source class shadows a library class of the same name, and the
    /// first of two source classes shadows the second.
    pub fn new(mut files: Vec<Ast>, interner: Interner, class_path: ClassPath) -> Self {
        let mut program = Self {
            known: Known::new(|_| Type::ERROR),
            interner,
            class_path,
            files: vec![],
            types: TypeTable::new(),
            classes: boxcar::Vec::new(),
            fields: boxcar::Vec::new(),
            methods: boxcar::Vec::new(),
            type_vars: boxcar::Vec::new(),
            by_binary_name: SharedMap::default(),
            by_package: SharedMap::default(),
            member_methods: SharedMap::default(),
            method_lists: boxcar::Vec::new(),
            open_headers: Mutex::default(),
            headers_are_resolved: false,
            duplicates: vec![],
            load_error: OnceLock::new(),
        };
        files.sort_by_key(|ast| ast.file);
        for ast in files {
            program.add_file(ast);
        }
        program.known =
            Known::new(|name| program.class_by_binary_name(name).map_or(Type::ERROR, |c| program[c].erased));
        // In source order on one thread, so that a cycle is cut at the same place in every run.
        for class in program.source_classes().filter(|&class| !program.is_local(class)) {
            program.declared_supers(class);
        }
        program.headers_are_resolved = true;
        program
    }

    fn add_file(&mut self, ast: Ast) {
        let imports = Imports::new(self, &ast);
        let is_stub = ast.kind == FileKind::Stub;
        let symbols = if is_stub { FileSymbols::default() } else { source::enter(self, &ast, imports.package) };
        for &class in &symbols.classes {
            if self.is_local(class) {
                continue;
            }
            let first = *self.by_binary_name.entry(self.binary_name(class).into()).or_insert(Some(class));
            if let Some(first) = first.filter(|&first| first != class && self[class].nesting == Nesting::TopLevel) {
                self.duplicates.push((class, first));
            }
        }
        self.files.resize_with(ast.file.0 as usize, || None);
        self.files.push(Some(SourceFile { ast, imports, symbols }));
    }

    pub fn interner(&self) -> &Interner {
        &self.interner
    }

    pub fn text(&self, name: Name) -> &str {
        self.interner.text(name)
    }

    pub fn class_path(&self) -> &ClassPath {
        &self.class_path
    }

    /// The first library class that could not be read. It counts as missing.
    pub fn load_error(&self) -> Option<&prfjc_classpath::Error> {
        self.load_error.get()
    }

    /// Each top-level class whose name is taken, with the class that took it.
    pub fn duplicate_classes(&self) -> &[(ClassId, ClassId)] {
        &self.duplicates
    }

    fn file(&self, file: FileId) -> &SourceFile {
        self.files[file.0 as usize].as_ref().expect("the file was given to `Program::new`")
    }

    pub fn ast(&self, file: FileId) -> &Ast {
        &self.file(file).ast
    }

    pub fn imports(&self, file: FileId) -> &Imports {
        &self.file(file).imports
    }

    /// All that were given, stubs too, in the order of their ids.
    pub fn files(&self) -> impl Iterator<Item = &Ast> {
        self.files.iter().flatten().map(|file| &file.ast)
    }

    /// In source order, with the local and anonymous ones.
    pub fn source_classes(&self) -> impl Iterator<Item = ClassId> {
        self.files.iter().flatten().flat_map(|file| file.symbols.classes.iter().copied())
    }

    /// In source order, with the local and anonymous ones.
    pub fn classes_in(&self, file: FileId) -> &[ClassId] {
        &self.file(file).symbols.classes
    }

    pub fn declared_class(&self, file: FileId, node: ast::ClassId) -> Option<ClassId> {
        self.file(file).symbols.class_of_node.get(&node).copied()
    }

    pub fn declared_method(&self, file: FileId, node: ast::MethodId) -> Option<MethodId> {
        self.file(file).symbols.method_of_node.get(&node).copied()
    }

    pub fn declared_field(&self, file: FileId, node: VarId) -> Option<FieldId> {
        self.file(file).symbols.field_of_node.get(&node).copied()
    }

    /// By canonical name: `java.util.Map.Entry`.
    pub fn class_by_name(&self, name: &str) -> Option<ClassId> {
        let path: Vec<Name> = name.split('.').map(|part| self.interner.intern(part)).collect();
        let unnamed = || self.member_path(self.top_level_class(Name::EMPTY, path[0])?, &path[1..]);
        self.qualified_class(&path).or_else(unnamed)
    }

    /// The class that a name means which starts with a package (JLS 6.5.4).
    pub(crate) fn qualified_class(&self, path: &[Name]) -> Option<ClassId> {
        let mut package = *path.first()?;
        for (index, &name) in path.iter().enumerate().skip(1) {
            if let Some(class) = self.top_level_class(package, name) {
                return self.member_path(class, &path[index + 1..]);
            }
            package = self.subpackage(package, name);
        }
        None
    }

    pub(crate) fn member_path(&self, class: ClassId, path: &[Name]) -> Option<ClassId> {
        path.iter().try_fold(class, |class, &name| self.find_member_class(class, name))
    }

    pub(crate) fn subpackage(&self, package: Name, name: Name) -> Name {
        self.interner.intern(&format!("{}.{}", self.text(package), self.text(name)))
    }

    pub(crate) fn top_level_class(&self, package: Name, name: Name) -> Option<ClassId> {
        if let Some(class) = self.by_package.get(&(package, name)) {
            return *class;
        }
        let class = self.class_by_binary_name(&self.top_level_binary_name(package, name));
        self.by_package.insert((package, name), class);
        class
    }

    fn top_level_binary_name(&self, package: Name, name: Name) -> String {
        match package {
            Name::EMPTY => self.text(name).to_owned(),
            _ => format!("{}/{}", self.text(package).replace('.', "/"), self.text(name)),
        }
    }

    /// In internal form: `java/util/Map$Entry`. A local class of a source file lacks its number.
    pub fn binary_name(&self, class: ClassId) -> String {
        let class = &self[class];
        match (&class.class_file, class.enclosing) {
            (Some(file), _) => file.name.clone(),
            (None, Some(outer)) => format!("{}${}", self.binary_name(outer), self.text(class.name)),
            (None, None) => self.top_level_binary_name(class.package, class.name),
        }
    }

    /// The class itself, then those around it.
    pub fn enclosing_classes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self[class].enclosing)
    }

    pub fn top_level(&self, class: ClassId) -> ClassId {
        self.enclosing_classes(class).last().unwrap_or(class)
    }

    /// Whether it has no canonical name: it is local or anonymous, or inside such a class.
    pub fn is_local(&self, class: ClassId) -> bool {
        self.enclosing_classes(class).any(|class| self[class].is_in_body())
    }

    /// The class of the immediately enclosing instance (JLS 8.1.3), unless the class is static or in a static member.
    pub fn outer_instance(&self, class: ClassId) -> Option<ClassId> {
        let class = &self[class];
        let in_static_member = class.enclosing_member.is_some_and(|member| match member {
            crate::Member::Field(field) => self[field].is_static(),
            crate::Member::Method(method) => self[method].is_static(),
        });
        class.enclosing.filter(|_| !class.is_static() && !in_static_member)
    }

    /// Where the class's name stands.
    pub fn class_location(&self, class: ClassId) -> Option<Location> {
        self[class].declaration.map(|at| self.ast(at.file)[at.node].name.span.in_file(at.file))
    }

    pub fn field_location(&self, field: FieldId) -> Option<Location> {
        self[field].declaration.map(|at| self.ast(at.file)[at.node].name.span.in_file(at.file))
    }

    /// For an implicit member, where its class's name stands.
    pub fn method_location(&self, method: MethodId) -> Option<Location> {
        let declared = self[method].declaration.map(|at| self.ast(at.file)[at.node].name.span.in_file(at.file));
        declared.or_else(|| self.class_location(self[method].class))
    }
}
