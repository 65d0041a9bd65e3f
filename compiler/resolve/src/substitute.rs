//! Types made from other types: substitution, erasure (JLS 4.6), capture (JLS 5.1.10) and projection (JLS 4.10.5).

use smallvec::SmallVec;

use crate::{ClassId, ClassType, Program, Type, TypeKind, TypeVarId, Types, Wildcard, symbol::memoize, ty::Leaves};

/// What to put in place of some type variables.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    pairs: SmallVec<[(TypeVarId, Type); 6]>,
    /// It stands for the members of a raw type, which are erased whole (JLS 4.8).
    pub(crate) erases: bool,
}

impl Substitution {
    pub fn new(vars: &[TypeVarId], types: &[Type]) -> Self {
        let mut substitution = Self::default();
        substitution.extend(vars, types);
        substitution
    }

    pub fn extend(&mut self, vars: &[TypeVarId], types: &[Type]) {
        self.pairs.extend(vars.iter().copied().zip(types.iter().copied()));
    }

    pub fn get(&self, var: TypeVarId) -> Option<Type> {
        self.pairs.iter().find(|(known, _)| *known == var).map(|&(_, ty)| ty)
    }
}

/// Bounds of captures may nest without end; no real program comes near this.
const MAX_BOUND_DEPTH: usize = 32;

impl Program {
    /// The arguments of a class type and of the types around it.
    pub(crate) fn substitution_of(&self, ty: Type) -> Substitution {
        let mut substitution = Substitution { erases: self.is_raw(ty), ..Substitution::default() };
        let mut level = self.as_class(ty);
        while let Some(ty) = level {
            substitution.extend(&self[ty.class].type_params, ty.args);
            level = ty.outer.and_then(|outer| self.as_class(outer));
        }
        substitution
    }

    /// What turns the declared type of an instance member of `declaring` into its type in `site` (JLS 4.5.2).
    pub fn member_substitution(&self, site: Type, declaring: ClassId) -> Substitution {
        let base = if self[declaring].is_generic { self.as_super(site, declaring) } else { None };
        base.map(|base| self.substitution_of(base)).unwrap_or_default()
    }

    pub fn substitute(&self, ty: Type, substitution: &Substitution) -> Type {
        if substitution.erases {
            return self.erasure(ty);
        }
        if substitution.pairs.is_empty() {
            return ty;
        }
        self.replace_leaves(ty, Leaves::VARIABLE, &mut |leaf| match self.kind(leaf) {
            TypeKind::Variable(var) => substitution.get(var).unwrap_or(leaf),
            _ => leaf,
        })
    }

    /// Rebuilds a type with its type variables or inference variables replaced.
    pub(crate) fn replace_leaves(&self, ty: Type, leaves: Leaves, replace: &mut dyn FnMut(Type) -> Type) -> Type {
        if !self.mentions(ty, leaves) {
            return ty;
        }
        let mut part = |part: Type| crate::deep(|| self.replace_leaves(part, leaves, replace));
        match self.kind(ty) {
            TypeKind::Class(ClassType { class, args, outer }) => {
                let args: Types = args.iter().map(|&arg| part(arg)).collect();
                self.nested_type(class, &args, outer.map(part))
            }
            TypeKind::Array(element) => self.array_of(self.wildcard_upper(part(element))),
            TypeKind::Wildcard(Wildcard::Extends(bound)) => self.extending(self.wildcard_upper(part(bound))),
            TypeKind::Wildcard(Wildcard::Super(bound)) => {
                let bound = part(bound);
                self.wildcard(match self.as_wildcard(bound) {
                    None => Wildcard::Super(bound),
                    Some(inner @ Wildcard::Super(_)) => inner,
                    Some(_) => Wildcard::Unbounded,
                })
            }
            TypeKind::Capture { of, index } => self.intern(TypeKind::Capture { of: part(of), index }),
            TypeKind::Intersection(parts) => self.intersection(&parts.iter().map(|&ty| part(ty)).collect::<Types>()),
            _ => replace(ty),
        }
    }

    /// `? extends bound`
    pub(crate) fn extending(&self, bound: Type) -> Type {
        self.wildcard(Wildcard::Extends(bound))
    }

    /// The written upper bound of a wildcard; any other type as it is.
    pub(crate) fn wildcard_upper(&self, ty: Type) -> Type {
        match self.as_wildcard(ty) {
            None => ty,
            Some(Wildcard::Extends(bound)) => bound,
            Some(_) => self.known.object,
        }
    }

    pub fn erasure(&self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Class(class) => self[class.class].erased,
            TypeKind::Array(element) => match self.erasure(element) {
                erased if erased == element => ty,
                erased => self.array_of(erased),
            },
            TypeKind::Variable(_) | TypeKind::Capture { .. } | TypeKind::Wildcard(_) => {
                self.erasure(self.skip_variables(ty))
            }
            TypeKind::Intersection(parts) => self.erasure(parts[0]),
            TypeKind::Inference(_) => self.known.object,
            _ => ty,
        }
    }

    /// The bound of a type variable, capture or wildcard, which may be another variable. Any other type as it is.
    pub fn upper_bound(&self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Variable(var) => self.bound(var),
            TypeKind::Capture { of, index } => *memoize(self.types.derived(ty), || self.capture_bound(of, index)),
            _ => self.wildcard_upper(ty),
        }
    }

    /// Follows upper bounds to a type that is no variable, capture or wildcard.
    pub fn skip_variables(&self, ty: Type) -> Type {
        self.skip_while(ty, |kind| {
            matches!(kind, TypeKind::Variable(_) | TypeKind::Capture { .. } | TypeKind::Wildcard(_))
        })
    }

    pub(crate) fn skip_captures(&self, ty: Type) -> Type {
        self.skip_while(ty, |kind| matches!(kind, TypeKind::Capture { .. }))
    }

    fn skip_while(&self, mut ty: Type, is_skipped: impl Fn(TypeKind<'_>) -> bool) -> Type {
        for _ in 0..MAX_BOUND_DEPTH {
            if !is_skipped(self.kind(ty)) {
                return ty;
            }
            ty = self.upper_bound(ty);
        }
        self.known.object
    }

    /// The bound of a capture of `? super T`.
    pub(crate) fn lower_bound(&self, ty: Type) -> Option<Type> {
        let TypeKind::Capture { of, index } = self.kind(ty) else { return None };
        match self.as_wildcard(*self.as_class(of)?.args.get(index as usize)?)? {
            Wildcard::Super(bound) => Some(bound),
            _ => None,
        }
    }

    /// The greatest lower bound of the wildcard's own bound and its parameter's. It compares classes only, since
    /// subtyping would ask for this very bound.
    fn capture_bound(&self, of: Type, index: u32) -> Type {
        let Some(ty) = self.as_class(of) else { return Type::ERROR };
        let written = self.wildcard_upper(ty.args[index as usize]);
        let declared = self.bound(self[ty.class].type_params[index as usize]);
        if declared == self.known.object {
            return written;
        }
        let declared = self.substitute(declared, &self.substitution_of(self.capture(of)));
        let implies = |one: Type, other: Type| {
            let other = self.as_class(other).map(|other| other.class);
            one.as_inference().is_none() && other.is_some_and(|other| self.as_super(one, other).is_some())
        };
        if written == self.known.object {
            return declared;
        }
        let mut parts = Types::from_slice(&[written]);
        parts.extend(self.conjuncts(declared).into_iter().filter(|&part| part != written && !implies(written, part)));
        if parts[1..].iter().any(|&part| implies(part, written)) {
            parts.remove(0);
        }
        self.classes_first(&mut parts);
        self.intersection(&parts)
    }

    /// The parts of an intersection, or else the type itself.
    pub(crate) fn conjuncts(&self, ty: Type) -> Types {
        if let TypeKind::Intersection(parts) = self.kind(ty) { parts.into() } else { Types::from_slice(&[ty]) }
    }

    pub(crate) fn classes_first(&self, parts: &mut [Type]) {
        parts.sort_by_key(|&part| self.as_class(part).is_some_and(|part| self[part.class].is_interface()));
    }

    /// Capture conversion. The JLS makes fresh variables each time; here equal types have equal captures. That accepts
    /// more than javac does, but keeps results independent of the order in which bodies are attributed.
    pub(crate) fn capture(&self, ty: Type) -> Type {
        let Some(class) = self.as_class(ty).filter(|ty| !ty.args.is_empty() || ty.outer.is_some()) else { return ty };
        *memoize(self.types.derived(ty), || {
            let capture = |(index, &arg): (u32, &Type)| match self.as_wildcard(arg) {
                Some(_) => self.intern(TypeKind::Capture { of: ty, index }),
                None => arg,
            };
            let args: Types = (0..).zip(class.args).map(capture).collect();
            self.nested_type(class.class, &args, class.outer.map(|outer| self.capture(outer)))
        })
    }

    /// The type whose members a value of type `ty` has: its bound, captured.
    pub(crate) fn site(&self, ty: Type) -> Type {
        let bound = self.skip_variables(ty);
        match self.kind(bound) {
            TypeKind::Intersection(parts) => {
                self.intersection(&parts.iter().map(|&ty| self.site(ty)).collect::<Types>())
            }
            _ => self.capture(bound),
        }
    }

    /// The upward projection: a supertype that mentions no capture, as `var` gets it.
    pub fn without_captures(&self, ty: Type) -> Type {
        self.project(ty, &mut Types::new())
    }

    fn project(&self, ty: Type, open: &mut Types) -> Type {
        if !self.mentions(ty, Leaves::CAPTURE) {
            return ty;
        }
        match self.kind(ty) {
            TypeKind::Capture { .. } if open.contains(&ty) || open.len() >= MAX_BOUND_DEPTH => self.known.object,
            TypeKind::Capture { .. } => {
                open.push(ty);
                let projected = self.project(self.upper_bound(ty), open);
                open.pop();
                projected
            }
            TypeKind::Class(ClassType { class, args, outer }) => {
                let args: Types = args.iter().map(|&arg| self.project_argument(arg, open)).collect();
                self.nested_type(class, &args, outer.map(|outer| self.project(outer, open)))
            }
            TypeKind::Array(element) => self.array_of(self.project(element, open)),
            TypeKind::Intersection(parts) => {
                self.intersection(&parts.iter().map(|&part| self.project(part, open)).collect::<Types>())
            }
            _ => ty,
        }
    }

    fn project_argument(&self, arg: Type, open: &mut Types) -> Type {
        if !self.mentions(arg, Leaves::CAPTURE) {
            return arg;
        }
        let upper = self.project(self.wildcard_upper(arg), open);
        if upper != self.known.object {
            return self.extending(upper);
        }
        let mut lower = match self.as_wildcard(arg) {
            Some(Wildcard::Super(bound)) => Some(bound),
            Some(_) => None,
            None => Some(arg),
        };
        while let Some(bound) = lower.filter(|&bound| self.mentions(bound, Leaves::CAPTURE)) {
            lower = self.lower_bound(bound);
        }
        self.wildcard(lower.map_or(Wildcard::Unbounded, Wildcard::Super))
    }
}
