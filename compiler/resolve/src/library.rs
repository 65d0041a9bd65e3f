//! Turns class files into symbols and their signatures into types, as they are asked for.

use std::sync::OnceLock;

use prfjc_classpath::{self as classpath, BaseType, ClassFile, ClassTypeSignature, TypeArgument, TypeSignature};
use prfjc_syntax::{
    Name,
    ast::{ClassKind, Flags},
};

use crate::{
    Annotation, AnnotationString, ClassId, Field, FieldKind, Generic, Member, Method, MethodKind, Nesting, Program,
    Type, Types, Wildcard,
    declare::ClassHeader,
    symbol::{MemberClass, Members},
};

/// `public`, `private`, `protected`, `static` and `final`.
const COMMON_FLAGS: u32 = 0x1f;
const CLASS_FLAGS: u32 = COMMON_FLAGS | Flags::ABSTRACT.0;
const FIELD_FLAGS: u32 = COMMON_FLAGS | Flags::VOLATILE.0 | Flags::TRANSIENT.0;
const METHOD_FLAGS: u32 = COMMON_FLAGS | Flags::SYNCHRONIZED.0 | Flags::NATIVE.0 | Flags::ABSTRACT.0;

impl Program {
    /// By binary name in internal form: `java/util/Map$Entry`.
    pub fn class_by_binary_name(&self, name: &str) -> Option<ClassId> {
        if let Some(class) = self.by_binary_name.get(name) {
            return *class;
        }
        let file = self.class_path().class(name).unwrap_or_else(|error| {
            self.load_error.get_or_init(|| error);
            None
        });
        let loaded = file.map(|file| (self.type_param_names(&file.type_parameters), self.header(file)));
        // Two threads may have read the file, but only one declares it.
        let entry = self.by_binary_name.entry(name.into());
        *entry.or_insert_with(|| loaded.map(|(type_params, header)| self.declare_class(header, &type_params)))
    }

    fn type_param_names(&self, params: &[classpath::TypeParameter]) -> Vec<Name> {
        params.iter().map(|param| self.interner().intern(&param.name)).collect()
    }

    fn header(&self, file: ClassFile) -> ClassHeader {
        let (package, last) = file.name.rsplit_once('/').unwrap_or(("", &file.name));
        let around_body = file.enclosing_method.as_ref().map(|method| &method.class);
        let (nesting, name, outer) = match file.nesting().map(|entry| (&entry.outer, &entry.simple_name)) {
            None => (Nesting::TopLevel, last, None),
            Some((_, None)) => (Nesting::Anonymous, "", around_body),
            Some((None, Some(name))) => (Nesting::Local, name.as_str(), around_body),
            Some((Some(outer), Some(name))) => (Nesting::Member, name.as_str(), Some(outer)),
        };
        // A shorter name rules out a cycle in malformed files.
        let outer = outer.filter(|outer| outer.len() < file.name.len());
        let kind = match file.flags {
            flags if flags.contains(classpath::Flags::ANNOTATION) => ClassKind::Annotation,
            flags if flags.contains(classpath::Flags::INTERFACE) => ClassKind::Interface,
            flags if flags.contains(classpath::Flags::ENUM) => ClassKind::Enum,
            _ if file.record_components.is_some() => ClassKind::Record,
            _ => ClassKind::Class,
        };
        let sealed = if file.permitted_subclasses.is_empty() { Flags::NONE } else { Flags::SEALED };
        ClassHeader {
            name: self.interner().intern(name),
            package: self.interner().intern(&package.replace('/', ".")),
            kind,
            flags: Flags(u32::from(file.flags.0) & CLASS_FLAGS) | sealed,
            nesting,
            enclosing: outer.and_then(|outer| self.class_by_binary_name(outer)),
            enclosing_member: None,
            declaration: None,
            class_file: Some(Box::new(file)),
        }
    }

    /// Declares the members that the source had. It looks nothing up, so it may run under a lock.
    pub(crate) fn library_members(&self, class: ClassId, file: &ClassFile) -> Members {
        let mut members = Members::default();
        let is_written = |flags: classpath::Flags| !flags.contains(classpath::Flags::SYNTHETIC);
        for (slot, field) in (0..).zip(&file.fields).filter(|(_, field)| is_written(field.flags)) {
            self.declare_field(&mut members, self.library_field(class, slot, field));
        }
        for (slot, method) in (0..).zip(&file.methods) {
            if is_written(method.flags) && !method.flags.contains(classpath::Flags::BRIDGE) && method.name != "<clinit>"
            {
                self.declare_library_method(&mut members, class, slot, method);
            }
        }
        for inner in file.member_classes() {
            if let Some(name) = &inner.simple_name {
                members.classes.insert(self.interner().intern(name), MemberClass::Library(inner.name.as_str().into()));
            }
        }
        members
    }

    fn library_field(&self, class: ClassId, slot: u32, field: &classpath::Field) -> Field {
        let kind = if field.flags.contains(classpath::Flags::ENUM) {
            FieldKind::EnumConstant
        } else if self[class].kind == ClassKind::Record && !field.flags.contains(classpath::Flags::STATIC) {
            FieldKind::RecordComponent
        } else {
            FieldKind::Ordinary
        };
        Field {
            name: self.interner().intern(&field.name),
            class,
            kind,
            flags: Flags(u32::from(field.flags.0) & FIELD_FLAGS),
            declaration: None,
            slot,
            ty: OnceLock::new(),
            constant: OnceLock::new(),
        }
    }

    fn declare_library_method(&self, members: &mut Members, class: ClassId, slot: u32, method: &classpath::Method) {
        let name = self.interner().intern(&method.name);
        let kind = if name == Name::INIT { MethodKind::Constructor } else { MethodKind::Method };
        let mut flags = Flags(u32::from(method.flags.0) & METHOD_FLAGS);
        if self[class].is_interface() && flags.0 & (Flags::ABSTRACT | Flags::STATIC | Flags::PRIVATE).0 == 0 {
            flags = flags | Flags::DEFAULT;
        }
        let params = &method.signature.parameters;
        let type_params = self.type_param_names(&method.signature.type_parameters);
        self.declare_method(members, |this| Method {
            is_varargs: method.flags.contains(classpath::Flags::VARARGS)
                && matches!(params.last(), Some(TypeSignature::Array(_))),
            type_params: self.declare_type_vars(Generic::Method(this), &type_params),
            slot,
            ..Method::new(name, class, kind, flags, params.len())
        });
    }

    pub(crate) fn library_type(&self, signature: &TypeSignature, within: Generic) -> Type {
        match signature {
            TypeSignature::Base(base) => match base {
                BaseType::Boolean => Type::BOOLEAN,
                BaseType::Byte => Type::BYTE,
                BaseType::Char => Type::CHAR,
                BaseType::Short => Type::SHORT,
                BaseType::Int => Type::INT,
                BaseType::Long => Type::LONG,
                BaseType::Float => Type::FLOAT,
                BaseType::Double => Type::DOUBLE,
            },
            TypeSignature::Class(class) => self.library_class_type(class, within),
            TypeSignature::Variable(name) => self.library_variable(name, within),
            TypeSignature::Array(element) => self.array_of(self.library_type(element, within)),
        }
    }

    pub(crate) fn library_types(&self, signatures: &[TypeSignature], within: Generic) -> Types {
        signatures.iter().map(|signature| self.library_type(signature, within)).collect()
    }

    pub(crate) fn library_class_type(&self, signature: &ClassTypeSignature, within: Generic) -> Type {
        let Some(class) = self.class_by_binary_name(&signature.name) else { return Type::ERROR };
        // The class may have changed since this file was compiled against it.
        if signature.arguments.len() != self[class].type_params.len() {
            return self[class].erased;
        }
        let argument = |argument: &TypeArgument| match argument {
            TypeArgument::Exact(ty) => self.library_type(ty, within),
            TypeArgument::Extends(ty) => self.wildcard(Wildcard::Extends(self.library_type(ty, within))),
            TypeArgument::Super(ty) => self.wildcard(Wildcard::Super(self.library_type(ty, within))),
            TypeArgument::Unbounded => self.wildcard(Wildcard::Unbounded),
        };
        let args: Types = signature.arguments.iter().map(argument).collect();
        let outer = signature.outer.as_ref().filter(|_| self[class].is_inner_member());
        self.nested_type(class, &args, outer.map(|outer| self.library_class_type(outer, within)))
    }

    /// A variable of a method around a local class reads as `Object`; no source can name such a class.
    fn library_variable(&self, name: &str, within: Generic) -> Type {
        let (own, class) = match within {
            Generic::Method(method) => (&*self[method].type_params, self[method].class),
            Generic::Class(class) => (&[][..], class),
        };
        let mut in_scope = own.iter().chain(self.enclosing_classes(class).flat_map(|class| &self[class].type_params));
        in_scope.find(|&&var| self.text(self[var].name) == name).map_or(self.known.object, |&var| self[var].ty)
    }

    /// The name of a class that is not on the class path, though a library class above `class` extends it.
    pub(crate) fn missing_library_supertype(&self, class: ClassId) -> Option<String> {
        let files = self.ancestors(class).iter().filter_map(|ancestor| self[ancestor.class].class_file.as_ref());
        files
            .flat_map(|file| file.superclass.iter().chain(&file.interfaces))
            .find_map(|named| self.missing_class(named))
    }

    /// The name of a class that is not on the class path, though it occurs in the types of a library's member.
    pub(crate) fn missing_library_type(&self, member: Member) -> Option<String> {
        match member {
            Member::Field(field) if self.has_error(self.field_type(field)) => {
                self.missing_in(&self.class_file_field(field)?.ty)
            }
            Member::Method(method) => {
                let known = self.signature(method);
                known.params.iter().chain([&known.result]).find(|&&ty| self.has_error(ty))?;
                let compiled = &self.class_file_method(method)?.signature;
                compiled.result.iter().chain(&compiled.parameters).find_map(|ty| self.missing_in(ty))
            }
            Member::Field(_) => None,
        }
    }

    fn missing_in(&self, signature: &TypeSignature) -> Option<String> {
        match signature {
            TypeSignature::Base(_) | TypeSignature::Variable(_) => None,
            TypeSignature::Array(element) => self.missing_in(element),
            TypeSignature::Class(class) => self.missing_class(class).or_else(|| {
                class.arguments.iter().find_map(|argument| match argument {
                    TypeArgument::Exact(ty) | TypeArgument::Extends(ty) | TypeArgument::Super(ty) => {
                        self.missing_in(ty)
                    }
                    TypeArgument::Unbounded => None,
                })
            }),
        }
    }

    fn missing_class(&self, named: &ClassTypeSignature) -> Option<String> {
        self.class_by_binary_name(&named.name).is_none().then(|| named.name.replace('/', "."))
    }

    pub(crate) fn library_annotations(&self, annotations: &[classpath::Annotation]) -> Vec<Annotation> {
        let string = |text: &String| AnnotationString { text: text.clone(), location: None };
        let element = |element: &classpath::AnnotationElement| {
            (self.interner().intern(&element.name), element.strings.iter().map(string).collect())
        };
        let annotation = |annotation: &classpath::Annotation| Annotation {
            name: self.interner().intern(annotation.class.rsplit(['/', '$']).next().unwrap_or_default()),
            elements: annotation.elements.iter().map(element).collect(),
            location: None,
        };
        annotations.iter().map(annotation).collect()
    }
}
