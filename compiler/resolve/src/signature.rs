//! The declared types and annotations of members and type variables, from source or from class files.

use prfjc_classpath as classpath;
use prfjc_syntax::{
    Name,
    ast::{self, Flags, VarId},
};

use crate::{
    Annotation, ClassId, Constant, FieldId, Generic, Implicit, MethodId, Program, Scope, Signature, Type, TypeKind,
    TypeVarId, Types, symbol::memoize,
};

impl Program {
    pub(crate) fn class_file_field(&self, field: FieldId) -> Option<&classpath::Field> {
        Some(&self[self[field].class].class_file.as_ref()?.fields[self[field].slot as usize])
    }

    pub(crate) fn class_file_method(&self, method: MethodId) -> Option<&classpath::Method> {
        Some(&self[self[method].class].class_file.as_ref()?.methods[self[method].slot as usize])
    }

    /// A source field's tree, with the scope in which to read it.
    fn field_source(&self, field: FieldId) -> Option<(Scope<'_>, &ast::Var)> {
        let at = self[field].declaration?;
        Some((self.class_scope(self[field].class)?, &self.ast(at.file)[at.node]))
    }

    fn method_source(&self, method: MethodId) -> Option<(Scope<'_>, &ast::Method)> {
        let at = self[method].declaration?;
        Some((self.method_scope(method)?, &self.ast(at.file)[at.node]))
    }

    pub fn field_type(&self, field: FieldId) -> Type {
        *memoize(&self[field].ty, || {
            let class = self[field].class;
            if let Some(compiled) = self.class_file_field(field) {
                return self.library_type(&compiled.ty, Generic::Class(class));
            }
            let written = self.field_source(field).and_then(|(scope, var)| Some(scope.resolve_type(var.ty?)));
            // Only an enum constant has no written type.
            written.unwrap_or(self[class].erased)
        })
    }

    /// The type of a field as a member of `site`, whose wildcards have been captured.
    pub(crate) fn field_type_in(&self, site: Type, field: FieldId) -> Type {
        let declared = self.field_type(field);
        if self[field].is_static() || declared.is_primitive() {
            return declared;
        }
        self.substitute(declared, &self.member_substitution(site, self[field].class))
    }

    /// The value of a constant variable (JLS 4.12.4).
    pub fn field_constant(&self, field: FieldId) -> Option<&Constant> {
        self.field_constant_within(field, &mut vec![])
    }

    /// `open` holds the fields whose initializers lead to this one.
    pub(crate) fn field_constant_within(&self, field: FieldId, open: &mut Vec<FieldId>) -> Option<&Constant> {
        if !self[field].flags.contains(Flags::FINAL) || open.contains(&field) {
            return None;
        }
        let value = memoize(&self[field].constant, || {
            let ty = self.field_type(field);
            if !ty.is_primitive() && ty != self.known.string {
                return None;
            }
            if let Some(compiled) = self.class_file_field(field) {
                return Constant::from_class_file(compiled.constant.as_ref()?, ty).convert(ty, self);
            }
            let (scope, var) = self.field_source(field)?;
            open.push(field);
            let value = var.init.and_then(|init| scope.constant_within(init, open));
            open.pop();
            value?.convert(ty, self)
        });
        value.as_ref()
    }

    pub fn signature(&self, method: MethodId) -> &Signature {
        memoize(&self[method].signature, || {
            if let Some(compiled) = self.class_file_method(method) {
                let (signature, within) = (&compiled.signature, Generic::Method(method));
                let result = signature.result.as_ref().map_or(Type::VOID, |ty| self.library_type(ty, within));
                return Signature { params: self.library_types(&signature.parameters, within), result };
            }
            let Some((scope, declared)) = self.method_source(method) else { return self.implicit_signature(method) };
            let param = |&var: &VarId| scope.ast[var].ty.map_or(Type::ERROR, |ty| scope.resolve_type(ty));
            Signature {
                params: self.parameters(method).iter().map(param).collect(),
                result: declared.result.map_or(Type::VOID, |ty| scope.resolve_type(ty)),
            }
        })
    }

    fn implicit_signature(&self, method: MethodId) -> Signature {
        let class = self[method].class;
        let of = |params: &[Type], result| Signature { params: params.into(), result };
        match self[method].implicit {
            Some(Implicit::CanonicalConstructor) => Signature {
                params: self.record_components(class).map(|field| self.field_type(field)).collect(),
                result: Type::VOID,
            },
            Some(Implicit::AnonymousConstructor) => {
                let signature = self.set_by_attribution(class, &self[method].signature);
                signature.cloned().unwrap_or_else(|| of(&[], Type::VOID))
            }
            Some(Implicit::Accessor(field)) => of(&[], self.field_type(field)),
            Some(Implicit::RecordToString) => of(&[], self.known.string),
            Some(Implicit::RecordHashCode) => of(&[], Type::INT),
            Some(Implicit::RecordEquals) => of(&[self.known.object], Type::BOOLEAN),
            Some(Implicit::EnumValues) => of(&[], self.array_of(self[class].erased)),
            Some(Implicit::EnumValueOf) => of(&[self.known.string], self[class].erased),
            Some(Implicit::DefaultConstructor) | None => of(&[], Type::VOID),
        }
    }

    /// The `throws` clause.
    pub fn throws(&self, method: MethodId) -> &[Type] {
        memoize::<Types>(&self[method].throws, || match (self.class_file_method(method), self.method_source(method)) {
            (Some(compiled), _) => self.library_types(&compiled.signature.throws, Generic::Method(method)),
            (_, Some((scope, declared))) => {
                scope.ast[declared.throws].iter().map(|&ty| scope.resolve_type(ty)).collect()
            }
            _ => Types::new(),
        })
    }

    /// The parameters of a source method, in its class's file. Those of a compact or implicit canonical constructor are
    /// the record's components; other implicit members have none.
    pub fn parameters(&self, method: MethodId) -> &[VarId] {
        let method = &self[method];
        let Some(class) = self[method.class].declaration else { return &[] };
        let ast = self.ast(class.file);
        match method.declaration.map(|at| &ast[at.node]) {
            Some(declared) if declared.kind != ast::MethodKind::CompactConstructor => &ast[declared.params],
            None if method.implicit != Some(Implicit::CanonicalConstructor) => &[],
            _ => &ast[ast[class.node].components],
        }
    }

    /// `None` if a class file does not say.
    pub fn parameter_name(&self, method: MethodId, index: usize) -> Option<Name> {
        if let Some(compiled) = self.class_file_method(method) {
            return compiled.parameter_names.get(index).map(|name| self.interner().intern(name));
        }
        let file = self[self[method].class].declaration?.file;
        self.parameters(method).get(index).map(|&var| self.ast(file)[var].name.name)
    }

    /// The declared bound: `Object`, one type, or an intersection.
    pub fn bound(&self, var: TypeVarId) -> Type {
        *memoize(&self[var].bound, || {
            let bounds = self.declared_bounds(var);
            if self.bounds_lead_back(&bounds, &mut vec![var]) { Type::ERROR } else { self.intersection(&bounds) }
        })
    }

    /// `<A extends B, B extends A>` and `<A extends A[]>` would make erasure loop.
    fn bounds_lead_back(&self, bounds: &[Type], seen: &mut Vec<TypeVarId>) -> bool {
        bounds.iter().any(|&bound| match self.kind(bound) {
            TypeKind::Array(element) => self.bounds_lead_back(&[element], seen),
            TypeKind::Variable(next) if seen.contains(&next) => true,
            TypeKind::Variable(next) => {
                seen.push(next);
                crate::deep(|| self.bounds_lead_back(&self.declared_bounds(next), seen))
            }
            _ => false,
        })
    }

    fn declared_bounds(&self, var: TypeVarId) -> Types {
        let (declarer, index) = (self[var].declarer, self[var].index as usize);
        let (compiled, source) = match declarer {
            Generic::Class(class) => (
                self[class].class_file.as_ref().map(|file| &file.type_parameters),
                self.class_source(class).map(|(scope, class)| (scope.in_header(), class.type_params)),
            ),
            Generic::Method(method) => (
                self.class_file_method(method).map(|method| &method.signature.type_parameters),
                self.method_source(method).map(|(scope, method)| (scope, method.type_params)),
            ),
        };
        if let Some(params) = compiled {
            return self.library_types(&params[index].bounds, declarer);
        }
        let Some((scope, params)) = source else { return Types::new() };
        let param = scope.ast[params].iter().filter(|param| !param.is_owner).nth(index);
        param.iter().flat_map(|param| &scope.ast[param.bounds]).map(|&ty| scope.resolve_type(ty)).collect()
    }

    pub(crate) fn class_source(&self, class: ClassId) -> Option<(Scope<'_>, &ast::Class)> {
        let at = self[class].declaration?;
        Some((self.class_scope(class)?, &self.ast(at.file)[at.node]))
    }

    pub fn class_annotations(&self, class: ClassId) -> Vec<Annotation> {
        let compiled = self[class].class_file.as_ref().map(|file| self.library_annotations(&file.annotations));
        let written = || self.class_source(class).map(|(scope, class)| scope.annotations(class.modifiers.annotations));
        compiled.or_else(written).unwrap_or_default()
    }

    pub fn field_annotations(&self, field: FieldId) -> Vec<Annotation> {
        let compiled = self.class_file_field(field).map(|field| self.library_annotations(&field.annotations));
        let written = || self.field_source(field).map(|(scope, var)| scope.annotations(var.modifiers.annotations));
        compiled.or_else(written).unwrap_or_default()
    }

    pub fn method_annotations(&self, method: MethodId) -> Vec<Annotation> {
        let compiled = self.class_file_method(method).map(|method| self.library_annotations(&method.annotations));
        let written =
            || self.method_source(method).map(|(scope, method)| scope.annotations(method.modifiers.annotations));
        compiled.or_else(written).unwrap_or_default()
    }
}
