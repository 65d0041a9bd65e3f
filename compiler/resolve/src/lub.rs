//! Least upper and greatest lower bounds (JLS 4.10.4, 5.1.10).

use crate::{ClassId, Program, Type, TypeKind, Types, Wildcard};

/// The exact bound may be infinite, as that of `Integer` and `String` is. Arguments below this depth are `?`.
const MAX_ARGUMENT_DEPTH: u32 = 2;

impl Program {
    /// The least upper bound of reference types.
    pub fn lub(&self, types: &[Type]) -> Type {
        self.lub_at(types, 0)
    }

    fn lub_at(&self, types: &[Type], depth: u32) -> Type {
        let mut distinct = Types::new();
        for &ty in types {
            if ty != Type::NULL && !distinct.contains(&ty) {
                distinct.push(ty);
            }
        }
        if distinct.contains(&Type::ERROR) {
            return Type::ERROR;
        }
        let Some(&first) = distinct.first() else { return Type::NULL };
        if let Some(&widest) = distinct.iter().find(|&&sup| distinct.iter().all(|&sub| self.is_subtype(sub, sup))) {
            return widest;
        }
        let element = |&ty: &Type| self.element_type(ty).filter(|element| element.is_reference());
        if let Some(elements) = distinct.iter().map(element).collect::<Option<Types>>() {
            return self.array_of(crate::deep(|| self.lub_at(&elements, depth)));
        }
        if distinct.iter().any(|&ty| self.is_incomplete(ty)) {
            return Type::ERROR;
        }
        let mut shared = self.erased_supertypes(first);
        shared.retain(|&base| distinct[1..].iter().all(|&ty| self.as_super(ty, base).is_some()));
        let is_minimal =
            |&&base: &&ClassId| !shared.iter().any(|&other| other != base && self.is_subclass(other, base));
        let minimal = shared.iter().filter(is_minimal);
        let mut parts: Types = minimal.map(|&base| self.common_parameterization(base, &distinct, depth)).collect();
        self.classes_first(&mut parts);
        self.intersection(&parts)
    }

    fn erased_supertypes(&self, ty: Type) -> Vec<ClassId> {
        if self.element_type(ty).is_some() {
            return self.array_supertypes().into_iter().filter_map(|ty| self.class_of(ty)).collect();
        }
        let mut classes = vec![];
        for ancestor in self.member_holders(ty).into_iter().flat_map(|holder| self.ancestors(holder)) {
            if !classes.contains(&ancestor.class) {
                classes.push(ancestor.class);
            }
        }
        classes
    }

    /// The least parameterization of `base` that contains those which the types have.
    fn common_parameterization(&self, base: ClassId, types: &[Type], depth: u32) -> Type {
        let merge = |one: Type, other: Type| match (self.as_class(one), self.as_class(other)) {
            (Some(a), Some(b)) if a.args.len() == b.args.len() => {
                let args: Types = a.args.iter().zip(b.args).map(|(&a, &b)| self.common_argument(a, b, depth)).collect();
                self.nested_type(base, &args, a.outer.filter(|_| a.outer == b.outer))
            }
            _ => self[base].erased,
        };
        types.iter().filter_map(|&ty| self.as_super(ty, base)).reduce(merge).unwrap_or(self[base].erased)
    }

    fn common_argument(&self, one: Type, other: Type, depth: u32) -> Type {
        if one == other {
            return one;
        }
        let wildcard = match (self.as_wildcard(one), self.as_wildcard(other)) {
            _ if depth >= MAX_ARGUMENT_DEPTH => Wildcard::Unbounded,
            (Some(Wildcard::Super(a)), Some(Wildcard::Super(b))) => Wildcard::Super(self.glb(&[a, b])),
            (Some(Wildcard::Super(a)), None) => Wildcard::Super(self.glb(&[a, other])),
            (None, Some(Wildcard::Super(b))) => Wildcard::Super(self.glb(&[one, b])),
            _ => match self.lub_at(&[self.wildcard_upper(one), self.wildcard_upper(other)], depth + 1) {
                upper if upper == self.known.object => Wildcard::Unbounded,
                upper => Wildcard::Extends(upper),
            },
        };
        self.wildcard(wildcard)
    }

    /// The intersection of the types, without those that another implies. `Object` if there are none.
    pub(crate) fn glb(&self, types: &[Type]) -> Type {
        if types.contains(&Type::ERROR) {
            return Type::ERROR;
        }
        let extends_class = |sub: Type, sup: Type| match self.kind(sup) {
            TypeKind::Class(sup) => self.as_super(sub, sup.class).is_some(),
            _ => self.is_subtype(sub, sup),
        };
        let mut parts = Types::new();
        for part in types.iter().flat_map(|&ty| self.conjuncts(ty)) {
            parts.retain(|&mut known| !self.is_subtype(part, known));
            if !parts.iter().any(|&known| extends_class(known, part)) {
                parts.retain(|&mut known| !extends_class(part, known));
                parts.push(part);
            }
        }
        self.classes_first(&mut parts);
        self.intersection(&parts)
    }
}
