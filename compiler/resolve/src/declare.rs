//! Adds symbols to the program's tables, for sources and libraries alike.

use std::sync::OnceLock;

use prfjc_classpath::ClassFile;
use prfjc_syntax::{
    Name,
    ast::{self, ClassKind, Flags},
};

use crate::{
    Class, ClassId, ClassType, Declaration, Field, FieldId, Generic, Member, Method, MethodId, MethodKind, Nesting,
    Program, TypeKind, TypeVar, TypeVarId,
    symbol::{LazyClass, Members},
};

/// The parts of a [`Class`] that do not depend on its id.
pub(crate) struct ClassHeader {
    pub name: Name,
    pub package: Name,
    pub kind: ClassKind,
    pub flags: Flags,
    pub nesting: Nesting,
    pub enclosing: Option<ClassId>,
    pub enclosing_member: Option<Member>,
    pub declaration: Option<Declaration<ast::ClassId>>,
    pub class_file: Option<Box<ClassFile>>,
}

impl Method {
    pub(crate) fn new(name: Name, class: ClassId, kind: MethodKind, flags: Flags, arity: usize) -> Self {
        Self {
            name,
            class,
            kind,
            flags,
            is_varargs: false,
            arity: arity as u32,
            type_params: Box::default(),
            declaration: None,
            implicit: None,
            slot: 0,
            signature: OnceLock::new(),
            throws: OnceLock::new(),
        }
    }
}

impl Program {
    pub(crate) fn declare_class(&self, header: ClassHeader, type_params: &[Name]) -> ClassId {
        let is_inner = header.nesting == Nesting::Member && !header.flags.contains(Flags::STATIC);
        let has_generic_outer = is_inner && header.enclosing.is_some_and(|outer| self[outer].is_generic);
        let index = self.classes.push_with(|index| {
            let class = ClassId(index as u32);
            Class {
                name: header.name,
                package: header.package,
                kind: header.kind,
                flags: header.flags,
                nesting: header.nesting,
                enclosing: header.enclosing,
                enclosing_member: header.enclosing_member,
                type_params: self.declare_type_vars(Generic::Class(class), type_params),
                declaration: header.declaration,
                erased: self.intern(TypeKind::Class(ClassType { class, args: &[], outer: None })),
                is_generic: has_generic_outer || !type_params.is_empty(),
                class_file: header.class_file,
                lazy: LazyClass::default(),
            }
        });
        ClassId(index as u32)
    }

    pub(crate) fn declare_type_vars(&self, declarer: Generic, names: &[Name]) -> Box<[TypeVarId]> {
        let declare = |(index, &name): (u32, &Name)| {
            let id = self.type_vars.push_with(|id| {
                let ty = self.intern(TypeKind::Variable(TypeVarId(id as u32)));
                TypeVar { name, declarer, index, ty, bound: OnceLock::new() }
            });
            TypeVarId(id as u32)
        };
        (0..).zip(names).map(declare).collect()
    }

    pub(crate) fn declare_field(&self, members: &mut Members, field: Field) -> FieldId {
        let name = field.name;
        let id = FieldId(self.fields.push(field) as u32);
        members.fields.push(id);
        members.fields_by_name.entry(name).or_insert(id);
        id
    }

    pub(crate) fn declare_method(&self, members: &mut Members, method: impl FnOnce(MethodId) -> Method) -> MethodId {
        let id = MethodId(self.methods.push_with(|index| method(MethodId(index as u32))) as u32);
        members.methods.push(id);
        if self[id].kind != MethodKind::Initializer {
            members.methods_by_name.entry(self[id].name).or_default().push(id);
        }
        id
    }
}
