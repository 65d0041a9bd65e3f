//! Superclasses and superinterfaces (JLS 8.1.4, 8.1.5, 9.1.3). An edge that lies on a cycle reads as the error type.

use std::{
    sync::{OnceLock, PoisonError},
    thread,
};

use prfjc_syntax::ast::{self, ClassKind};
use smallvec::{SmallVec, smallvec};

use crate::{ClassId, Generic, Nesting, Program, Scope, Type, TypeKind, Types, symbol::memoize};

/// A supertype of a class, in terms of that class's own type parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ancestor {
    pub class: ClassId,
    pub ty: Type,
}

impl Program {
    /// The type of `this` in a class: `Outer<T>.Inner<U>`.
    pub fn this_type(&self, id: ClassId) -> Type {
        let class = &self[id];
        if !class.is_generic {
            return class.erased;
        }
        *memoize(&class.lazy.this_type, || {
            let args: Types = class.type_params.iter().map(|&var| self[var].ty).collect();
            let outer = class.enclosing.filter(|_| class.is_inner_member());
            self.nested_type(id, &args, outer.map(|outer| self.this_type(outer)))
        })
    }

    /// Reads a cell that is filled when the body around a local or anonymous class is attributed, and sees to that if
    /// need be. Attribution fills each cell before it uses the class, so it never comes back here.
    pub(crate) fn set_by_attribution<'p, T>(&self, class: ClassId, cell: &'p OnceLock<T>) -> Option<&'p T> {
        if cell.get().is_none() {
            self.attribute(self[class].declaration?.file);
        }
        cell.get()
    }

    /// The direct supertypes without their arguments, which is all that looking up a member class needs. It sees none
    /// for a class whose header is being resolved.
    pub(crate) fn declared_supers(&self, class: ClassId) -> &[ClassId] {
        let cell = &self[class].lazy.declared_supers;
        if let Some(supers) = cell.get() {
            return supers;
        }
        if let Some(file) = &self[class].class_file {
            let names = file.superclass.iter().chain(&file.interfaces);
            return memoize::<Box<_>>(cell, || {
                names.filter_map(|named| self.class_by_binary_name(&named.name)).collect()
            });
        }
        let Some((scope, source)) = self.class_source(class) else { return &[] };
        if self[class].nesting == Nesting::Anonymous {
            let base = self.anonymous_base(class);
            return memoize::<Box<_>>(cell, || self.class_of(base).into_iter().collect());
        }
        // Attribution must not start while the header counts as open.
        for around in self.enclosing_classes(class) {
            self.surroundings(around);
        }
        let resolve = || {
            let written = written_supertypes(scope, source).filter_map(|ty| scope.in_header().class_of_type(ty));
            self.as_class(self.implicit_supertype(class)).map(|ty| ty.class).into_iter().chain(written).collect()
        };
        self.unless_reentered(class, || &**memoize(cell, resolve)).unwrap_or_default()
    }

    /// Runs a step in resolving a class's header, unless this thread is inside one already.
    pub(crate) fn unless_reentered<T>(&self, class: ClassId, step: impl FnOnce() -> T) -> Option<T> {
        let open = || self.open_headers.lock().unwrap_or_else(PoisonError::into_inner);
        let this = (thread::current().id(), class);
        if open().contains(&this) {
            return None;
        }
        open().push(this);
        let result = step();
        open().retain(|&entry| entry != this);
        Some(result)
    }

    fn anonymous_base(&self, class: ClassId) -> Type {
        self.set_by_attribution(class, &self[class].lazy.base).copied().unwrap_or(Type::ERROR)
    }

    /// What an enum, a record or an annotation interface extends without saying so; otherwise `void`.
    fn implicit_supertype(&self, class: ClassId) -> Type {
        match (self[class].kind, self.as_class(self.known.enumeration)) {
            (ClassKind::Enum, Some(base)) => self.class_type(base.class, &[self[class].erased]),
            (ClassKind::Record, _) => self.known.record,
            (ClassKind::Annotation, _) => self.known.annotation,
            _ => Type::VOID,
        }
    }

    /// The class and all that it declares to extend or implement, depth first. Safe on cycles.
    pub(crate) fn declared_closure(&self, class: ClassId) -> SmallVec<[ClassId; 16]> {
        let mut closure = SmallVec::new();
        let mut pending: SmallVec<[ClassId; 8]> = smallvec![class];
        while let Some(next) = pending.pop() {
            if !closure.contains(&next) {
                closure.push(next);
                pending.extend(self.declared_supers(next).iter().rev().copied());
            }
        }
        closure
    }

    /// The direct supertypes: first the superclass, which for an interface is `Object`, then the interfaces. One that
    /// is missing is the error type.
    pub fn supertypes(&self, class: ClassId) -> &[Type] {
        memoize::<Types>(&self[class].lazy.supertypes, || {
            if self[class].erased == self.known.object {
                return Types::new();
            }
            let mut supertypes = self.declared_supertypes(class);
            for supertype in &mut supertypes {
                if self.as_class(*supertype).is_none_or(|ty| self.declared_closure(ty.class).contains(&class)) {
                    *supertype = Type::ERROR;
                }
            }
            supertypes
        })
    }

    fn declared_supertypes(&self, class: ClassId) -> Types {
        let object = self.known.object;
        if let Some(file) = &self[class].class_file {
            let named = file.superclass.iter().chain(&file.interfaces);
            return named.map(|named| self.library_class_type(named, Generic::Class(class))).collect();
        }
        if self[class].nesting == Nesting::Anonymous {
            let base = self.anonymous_base(class);
            let is_interface = self.as_class(base).is_some_and(|base| self[base.class].is_interface());
            return if is_interface { smallvec![object, base] } else { smallvec![base] };
        }
        let Some((scope, source)) = self.class_source(class) else { return Types::new() };
        let declared = self.declared_supers(class);
        // With a cycle through a qualifier, a name may mean more by now than it did when the header was resolved.
        let resolve = |ty| Some(scope.in_header().resolve_type(ty)).filter(|&ty| self.class_is_among(ty, declared));
        let mut supertypes: Types = match self.implicit_supertype(class) {
            Type::VOID if source.superclass.is_some() => Types::new(),
            Type::VOID => smallvec![object],
            implicit if self[class].is_interface() => smallvec![object, implicit],
            implicit => smallvec![implicit],
        };
        supertypes.extend(written_supertypes(scope, source).map(|ty| resolve(ty).unwrap_or(Type::ERROR)));
        supertypes
    }

    fn class_is_among(&self, ty: Type, classes: &[ClassId]) -> bool {
        self.as_class(ty).is_some_and(|ty| classes.contains(&ty.class))
    }

    /// `None` for `Object`, for an interface, and if the superclass is missing.
    pub fn superclass(&self, class: ClassId) -> Option<ClassId> {
        let first = self.supertypes(class).first().filter(|_| !self[class].is_interface())?;
        self.as_class(*first).map(|ty| ty.class)
    }

    /// The class itself, its superclasses from the nearest to `Object`, and then all its interfaces.
    pub fn ancestors(&self, class: ClassId) -> &[Ancestor] {
        memoize::<Box<_>>(&self[class].lazy.ancestors, || {
            let mut ancestors = vec![Ancestor { class, ty: self.this_type(class) }];
            for &supertype in self.supertypes(class) {
                let Some(parent) = self.class_of(supertype).or_else(|| self.class_of(self.known.object)) else {
                    continue;
                };
                if parent == class {
                    continue;
                }
                let substitution = self.substitution_of(supertype);
                for inherited in self.ancestors(parent) {
                    if ancestors.iter().all(|known| known.class != inherited.class) {
                        ancestors.push(Ancestor { ty: self.substitute(inherited.ty, &substitution), ..*inherited });
                    }
                }
            }
            ancestors[1..].sort_by_key(|ancestor| self[ancestor.class].is_interface());
            ancestors.into()
        })
    }

    /// Reflexive, and through interfaces too.
    pub fn is_subclass(&self, class: ClassId, base: ClassId) -> bool {
        class == base || self.ancestors(class).iter().any(|ancestor| ancestor.class == base)
    }

    /// Whether the class may inherit more than is known, because a supertype at some distance did not resolve.
    pub fn has_missing_supertype(&self, class: ClassId) -> bool {
        self.ancestors(class).iter().any(|ancestor| self.supertypes(ancestor.class).contains(&Type::ERROR))
    }

    /// The supertype of `ty` whose class is `base`: `Collection<String>` for `ArrayList<String>`. Wildcards are not
    /// captured first.
    pub fn as_super(&self, ty: Type, base: ClassId) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Class(class) if class.class == base => Some(ty),
            TypeKind::Class(class) => {
                let found = self.ancestors(class.class).iter().find(|ancestor| ancestor.class == base)?.ty;
                let is_fixed = !self[base].is_generic || !self[class.class].is_generic;
                Some(if is_fixed { found } else { self.substitute(found, &self.substitution_of(ty)) })
            }
            TypeKind::Variable(_) | TypeKind::Capture { .. } | TypeKind::Wildcard(_) => {
                self.as_super(self.skip_variables(ty), base)
            }
            TypeKind::Intersection(parts) => parts.iter().find_map(|&part| self.as_super(part, base)),
            TypeKind::Array(_) => Some(self[base].erased).filter(|&base| self.array_supertypes().contains(&base)),
            _ => None,
        }
    }

    /// JLS 4.10.3
    pub(crate) fn array_supertypes(&self) -> [Type; 3] {
        [self.known.object, self.known.serializable, self.known.cloneable]
    }

    /// The classes whose members a type has: one, or those of an intersection, or `Object` for an array.
    pub(crate) fn member_holders(&self, ty: Type) -> SmallVec<[ClassId; 2]> {
        match self.kind(self.skip_variables(ty)) {
            TypeKind::Class(class) => smallvec![class.class],
            TypeKind::Intersection(parts) => parts.iter().flat_map(|&part| self.member_holders(part)).collect(),
            TypeKind::Array(_) => self.member_holders(self.known.object),
            _ => SmallVec::new(),
        }
    }

    /// Whether a supertype is missing, or a member that the class declares or inherits did not parse.
    pub(crate) fn may_lack_members(&self, class: ClassId) -> bool {
        let has_errors = |base: &Ancestor| self.class_source(base.class).is_some_and(|(_, source)| source.has_errors);
        self.has_missing_supertype(class) || self.ancestors(class).iter().any(has_errors)
    }

    /// Whether a type may have members and supertypes that are not known.
    pub(crate) fn is_incomplete(&self, ty: Type) -> bool {
        match self.kind(self.skip_variables(ty)) {
            TypeKind::Error => true,
            TypeKind::Class(class) => self.may_lack_members(class.class),
            TypeKind::Intersection(parts) => parts.iter().any(|&part| self.is_incomplete(part)),
            _ => false,
        }
    }
}

fn written_supertypes<'a>(scope: Scope<'a>, class: &ast::Class) -> impl Iterator<Item = ast::TypeId> + use<'a> {
    class.superclass.into_iter().chain(scope.ast[class.interfaces].iter().copied())
}
