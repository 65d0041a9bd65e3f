//! Compatibility, subtyping, containment and equality, reduced to bounds (JLS 18.2.2 to 18.2.4).

use super::{BoundKind, MAX_DEPTH, MAX_STEPS, Solver};
use crate::{ClassType, Type, TypeKind, Wildcard};

impl Solver<'_> {
    /// In a loose invocation context (JLS 5.3).
    pub fn compatible(&mut self, from: Type, to: Type) -> bool {
        let program = self.program;
        let from = self.value_or_itself(from);
        match (from.is_primitive(), to.is_primitive(), from.as_inference()) {
            (true, false, _) => self.subtype(program.boxed(from), to),
            (false, true, None) => self.subtype(program.unboxed(from), to),
            // JLS 18.5.2.1: a box among the bounds is unboxed and may then be widened.
            (false, true, Some(variable)) => {
                let bounds =
                    self.variables[variable as usize].bounds.iter().filter(|bound| program.is_proper(bound.ty));
                match bounds.map(|bound| program.unboxed(bound.ty)).find(|ty| ty.is_primitive()) {
                    Some(primitive) => self.subtype(primitive, to),
                    None => self.subtype(from, program.boxed(to)),
                }
            }
            _ => self.unchecked_subtype(from, to),
        }
    }

    /// Subtyping, or the conversion of a raw type to one with arguments (JLS 5.1.9): all that a strict invocation
    /// context allows.
    pub fn unchecked_subtype(&mut self, sub: Type, sup: Type) -> bool {
        let program = self.program;
        let (sub, sup) = (self.value_or_itself(sub), self.value_or_itself(sup));
        if sub == sup {
            return true;
        }
        match program.kind(sup) {
            TypeKind::Array(wanted) => match program.element_type(sub) {
                Some(element) if element.is_reference() => crate::deep(|| self.unchecked_subtype(element, wanted)),
                _ => self.subtype(sub, sup),
            },
            TypeKind::Class(wanted)
                if program.is_parameterized(sup)
                    && program.as_super(sub, wanted.class).is_some_and(|found| program.is_raw(found)) =>
            {
                self.was_unchecked |=
                    wanted.args.iter().any(|&arg| program.as_wildcard(arg) != Some(Wildcard::Unbounded));
                true
            }
            _ => self.subtype(sub, sup),
        }
    }

    pub fn subtype(&mut self, sub: Type, sup: Type) -> bool {
        let (sub, sup) = (self.value_or_itself(sub), self.value_or_itself(sup));
        if sub == sup {
            return true;
        }
        if sub == Type::ERROR || sup == Type::ERROR {
            return self.relate_to_error(sub, sup);
        }
        if !sub.is_reference() || !sup.is_reference() {
            return widens(sub, sup);
        }
        sub == Type::NULL || sup == self.program.known.object || self.step(|solver| solver.reference_subtype(sub, sup))
    }

    fn step(&mut self, relate: impl FnOnce(&mut Self) -> bool) -> bool {
        if self.depth >= MAX_DEPTH || self.steps >= MAX_STEPS {
            return true;
        }
        self.steps += 1;
        self.depth += 1;
        let holds = relate(self);
        self.depth -= 1;
        holds
    }

    fn relate_to_error(&mut self, sub: Type, sup: Type) -> bool {
        let kind = if sup.as_inference().is_some() { BoundKind::Lower } else { BoundKind::Upper };
        let mut open = vec![];
        self.collect_open(if sub == Type::ERROR { sup } else { sub }, &mut open);
        open.into_iter().for_each(|variable| self.add_bound(variable, kind, Type::ERROR));
        true
    }

    fn reference_subtype(&mut self, sub: Type, sup: Type) -> bool {
        let program = self.program;
        match (program.kind(sub), program.kind(sup)) {
            (_, TypeKind::Inference(variable)) => {
                self.add_bound(variable, BoundKind::Lower, sub);
                true
            }
            (_, TypeKind::Intersection(parts)) => parts.iter().all(|&part| self.subtype(sub, part)),
            (TypeKind::Inference(variable), _) => {
                let is_bound = self.variables[variable as usize].bounds.iter().any(|bound| bound.ty == sup);
                match program.lower_bound(sup).filter(|_| !is_bound) {
                    Some(lower) => return self.subtype(sub, lower),
                    None => self.add_bound(variable, BoundKind::Upper, sup),
                }
                true
            }
            (kind, TypeKind::Capture { .. }) => {
                matches!(kind, TypeKind::Capture { .. }) && self.attempt(|solver| solver.same(sub, sup))
                    || program.lower_bound(sup).is_some_and(|lower| self.attempt(|solver| solver.subtype(sub, lower)))
                    || self.bound_is_subtype(sub, sup)
            }
            (TypeKind::Array(element), TypeKind::Array(wanted)) => {
                element.is_reference() && wanted.is_reference() && self.subtype(element, wanted)
            }
            (TypeKind::Array(_), _) => program.array_supertypes().contains(&sup),
            (TypeKind::Class(class), TypeKind::Class(wanted)) if wanted.args.is_empty() && wanted.outer.is_none() => {
                program.is_subclass(class.class, wanted.class)
            }
            (TypeKind::Class(_), TypeKind::Class(wanted)) => {
                let found = program.as_super(program.capture(sub), wanted.class);
                found
                    .and_then(|found| program.as_class(found))
                    .is_some_and(|found| self.arguments_fit(sub, found, wanted))
            }
            _ => self.bound_is_subtype(sub, sup),
        }
    }

    fn bound_is_subtype(&mut self, sub: Type, sup: Type) -> bool {
        match self.program.kind(sub) {
            TypeKind::Variable(_) | TypeKind::Capture { .. } | TypeKind::Wildcard(_) => {
                self.subtype(self.program.upper_bound(sub), sup)
            }
            TypeKind::Intersection(parts) => parts.iter().any(|&part| self.attempt(|solver| solver.subtype(part, sup))),
            _ => false,
        }
    }

    /// `found` is the supertype of the capture of `sub` that has the class of `wanted`.
    fn arguments_fit(&mut self, sub: Type, found: ClassType<'_>, wanted: ClassType<'_>) -> bool {
        found.args.len() == wanted.args.len()
            && found.args.iter().zip(wanted.args).all(|(&arg, &wanted)| self.is_contained(sub, arg, wanted))
            && found.outer.zip(wanted.outer).is_none_or(|(outer, wanted)| self.subtype(outer, wanted))
    }

    /// JLS 4.5.1. Only the type of an expression is captured for good; further in, a wildcard of `sub` gives its bound.
    fn is_contained(&mut self, sub: Type, arg: Type, wanted: Type) -> bool {
        let is_wildcard = self.depth > 1 && matches!(self.program.kind(arg), TypeKind::Capture { of, .. } if of == sub);
        match self.program.as_wildcard(wanted) {
            None => self.same(arg, wanted),
            Some(Wildcard::Unbounded) => true,
            Some(Wildcard::Extends(bound)) if is_wildcard => self.subtype(self.program.upper_bound(arg), bound),
            Some(Wildcard::Extends(bound)) => self.subtype(arg, bound),
            Some(Wildcard::Super(bound)) => self.subtype(bound, arg),
        }
    }

    pub fn same(&mut self, one: Type, other: Type) -> bool {
        let (one, other) = (self.value_or_itself(one), self.value_or_itself(other));
        one == other || self.step(|solver| solver.same_structure(one, other))
    }

    fn same_structure(&mut self, one: Type, other: Type) -> bool {
        let program = self.program;
        match (program.kind(one), program.kind(other)) {
            (TypeKind::Error, _) | (_, TypeKind::Error) => self.relate_to_error(one, other),
            (TypeKind::Inference(variable), kind) => {
                let is_type = other.is_reference() && !matches!(kind, TypeKind::Wildcard(_));
                if is_type {
                    self.add_bound(variable, BoundKind::Equal, other);
                }
                is_type
            }
            (_, TypeKind::Inference(_)) => self.same_structure(other, one),
            (TypeKind::Class(a), TypeKind::Class(b)) => {
                a.class == b.class
                    && self.all_same(a.args, b.args)
                    && a.outer.zip(b.outer).is_none_or(|(a, b)| self.same(a, b))
            }
            (TypeKind::Array(a), TypeKind::Array(b))
            | (TypeKind::Wildcard(Wildcard::Super(a)), TypeKind::Wildcard(Wildcard::Super(b))) => self.same(a, b),
            (TypeKind::Wildcard(Wildcard::Super(_)), _) | (_, TypeKind::Wildcard(Wildcard::Super(_))) => false,
            (TypeKind::Wildcard(_), TypeKind::Wildcard(_)) => {
                self.same(program.wildcard_upper(one), program.wildcard_upper(other))
            }
            (TypeKind::Capture { of: a, index: i }, TypeKind::Capture { of: b, index: j }) => i == j && self.same(a, b),
            (TypeKind::Intersection(a), TypeKind::Intersection(b)) => {
                a.len() == b.len() && a.iter().all(|&a| b.iter().any(|&b| self.attempt(|solver| solver.same(a, b))))
            }
            _ => false,
        }
    }

    pub fn all_same(&mut self, ones: &[Type], others: &[Type]) -> bool {
        ones.len() == others.len() && ones.iter().zip(others).all(|(&one, &other)| self.same(one, other))
    }
}

/// JLS 4.10.1, for two different types.
fn widens(from: Type, to: Type) -> bool {
    let is_widening = from.is_numeric() && to.is_numeric() && from.as_primitive() < to.as_primitive();
    is_widening && to != Type::CHAR
}
