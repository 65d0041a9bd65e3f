//! What a class file declares, as plain data.
//!
//! Class names are binary names in their internal form, `java/util/Map$Entry` (JVMS 4.2.1).

use crate::signature::{ClassTypeSignature, MethodSignature, TypeParameter, TypeSignature};

/// Access and property flags of a class, field or method (JVMS 4.1, 4.5, 4.6).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(pub u16);

impl Flags {
    pub const PUBLIC: Self = Self(0x0001);
    pub const PRIVATE: Self = Self(0x0002);
    pub const PROTECTED: Self = Self(0x0004);
    pub const STATIC: Self = Self(0x0008);
    pub const FINAL: Self = Self(0x0010);
    /// On methods only.
    pub const SYNCHRONIZED: Self = Self(0x0020);
    /// On fields only.
    pub const VOLATILE: Self = Self(0x0040);
    /// On methods only.
    pub const BRIDGE: Self = Self(0x0040);
    /// On fields only.
    pub const TRANSIENT: Self = Self(0x0080);
    /// On methods only.
    pub const VARARGS: Self = Self(0x0080);
    pub const NATIVE: Self = Self(0x0100);
    pub const INTERFACE: Self = Self(0x0200);
    pub const ABSTRACT: Self = Self(0x0400);
    pub const SYNTHETIC: Self = Self(0x1000);
    pub const ANNOTATION: Self = Self(0x2000);
    pub const ENUM: Self = Self(0x4000);

    pub fn contains(self, flags: Self) -> bool {
        self.0 & flags.0 == flags.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClassFile {
    pub name: String,
    /// For a nested class, those of its own `InnerClasses` entry, which alone has `private`, `protected` and `static`.
    pub flags: Flags,
    pub type_parameters: Vec<TypeParameter>,
    /// `None` only for `java/lang/Object`.
    pub superclass: Option<ClassTypeSignature>,
    pub interfaces: Vec<ClassTypeSignature>,
    /// Synthetic fields included.
    pub fields: Vec<Field>,
    /// Synthetic and bridge methods included; constructors are named `<init>`.
    pub methods: Vec<Method>,
    /// Every nested class that this file mentions: itself, its members and unrelated ones.
    pub inner_classes: Vec<InnerClass>,
    /// Present for local and anonymous classes.
    pub enclosing_method: Option<EnclosingMethod>,
    /// Present for records.
    pub record_components: Option<Vec<RecordComponent>>,
    /// Empty unless the class is sealed.
    pub permitted_subclasses: Vec<String>,
    pub annotations: Vec<Annotation>,
}

impl ClassFile {
    /// How this class is nested, unless it is top-level.
    pub fn nesting(&self) -> Option<&InnerClass> {
        self.inner_classes.iter().find(|inner| inner.name == self.name)
    }

    /// The member classes that this class declares.
    pub fn member_classes(&self) -> impl Iterator<Item = &InnerClass> {
        self.inner_classes.iter().filter(|inner| inner.outer.as_ref() == Some(&self.name))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub flags: Flags,
    /// The generic signature, or else the descriptor.
    pub ty: TypeSignature,
    pub constant: Option<Constant>,
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub name: String,
    pub flags: Flags,
    /// As the source declares it: the generic signature, or else the descriptor and the `Exceptions` attribute.
    /// A constructor's leading outer instance, and an enum constructor's name and ordinal, are left out.
    pub signature: MethodSignature,
    /// One for each of the signature's parameters, or empty if the file has no names.
    pub parameter_names: Vec<String>,
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InnerClass {
    pub name: String,
    /// `None` for local and anonymous classes.
    pub outer: Option<String>,
    /// `None` for anonymous classes.
    pub simple_name: Option<String>,
    pub flags: Flags,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EnclosingMethod {
    pub class: String,
    /// `None` inside an initializer.
    pub method_name: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RecordComponent {
    pub name: String,
    pub ty: TypeSignature,
}

/// `boolean`, `byte`, `char` and `short` constants are stored as `Int`.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    String(String),
}

/// A declaration annotation, whether or not it is visible at run time.
#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub class: String,
    /// The elements whose value is a string or an array of strings.
    pub elements: Vec<AnnotationElement>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AnnotationElement {
    pub name: String,
    pub strings: Vec<String>,
}
