//! Subtyping and type inference (JLS 4.10, 18).
//!
//! There is one set of relations for proper types and for types with inference variables: relating a variable to a
//! type records a bound. All variables of a statement live in one [`Solver`], so the bounds of a nested call need no
//! copying, and what an overload tried is undone from a trail.

mod instantiate;
mod relate;
mod solve;

use smallvec::SmallVec;

pub(crate) use self::instantiate::Callee;
use crate::{Program, Type, Types, ty::Leaves};

/// Subtyping with wildcards is undecidable. Past these limits, which real code is far from, a relation holds.
const MAX_DEPTH: u32 = 48;
const MAX_STEPS: u32 = 200_000;

pub(crate) struct Solver<'p> {
    program: &'p Program,
    variables: Vec<Variable>,
    trail: Vec<Change>,
    /// Bounds that have yet to be incorporated, as a variable and a position among its bounds.
    fresh_bounds: Vec<(u32, usize)>,
    /// The last constraint needed an unchecked conversion (JLS 5.1.9).
    pub was_unchecked: bool,
    depth: u32,
    steps: u32,
}

#[derive(Default)]
struct Variable {
    bounds: SmallVec<[Bound; 4]>,
    /// A proper type.
    value: Option<Type>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Bound {
    kind: BoundKind,
    ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BoundKind {
    Lower,
    Equal,
    Upper,
}

enum Change {
    Bound(u32),
    Value(u32),
}

/// A state of a [`Solver`] to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    variables: usize,
    trail: usize,
    fresh_bounds: usize,
}

impl<'p> Solver<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            variables: vec![],
            trail: vec![],
            fresh_bounds: vec![],
            was_unchecked: false,
            depth: 0,
            steps: 0,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark { variables: self.variables.len(), trail: self.trail.len(), fresh_bounds: self.fresh_bounds.len() }
    }

    pub fn roll_back(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..) {
            match change {
                Change::Bound(variable) => drop(self.variables[variable as usize].bounds.pop()),
                Change::Value(variable) => self.variables[variable as usize].value = None,
            }
        }
        self.variables.truncate(mark.variables);
        self.fresh_bounds.truncate(mark.fresh_bounds);
    }

    pub fn new_variables(&mut self, count: usize) -> Types {
        let first = self.variables.len();
        self.variables.resize_with(first + count, Variable::default);
        (first..first + count).map(|index| Type::inference(index as u32)).collect()
    }

    /// Adds the bounds that `relate` gives and all that follow from them, or none if they conflict.
    pub fn constrain(&mut self, relate: impl FnOnce(&mut Self) -> bool) -> bool {
        (self.steps, self.was_unchecked) = (0, false);
        self.attempt(|solver| relate(solver) && solver.incorporate())
    }

    fn attempt(&mut self, relate: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.mark();
        let holds = relate(self);
        if !holds {
            self.roll_back(mark);
        }
        holds
    }

    /// Puts in the variables that have a value by now.
    pub fn apply(&self, ty: Type) -> Type {
        self.program.replace_leaves(ty, Leaves::INFERENCE, &mut |leaf| self.value_or_itself(leaf))
    }

    fn value_or_itself(&self, ty: Type) -> Type {
        ty.as_inference().and_then(|variable| self.variables[variable as usize].value).unwrap_or(ty)
    }

    /// Adds the variables in `ty` that have no value yet. One may be added twice.
    pub fn collect_open(&self, ty: Type, open: &mut Vec<u32>) {
        match self.value_or_itself(ty).as_inference() {
            Some(variable) => open.push(variable),
            None if self.program.is_proper(ty) => {}
            None => self.program.kind(ty).parts().for_each(|part| crate::deep(|| self.collect_open(part, open))),
        }
    }

    /// Lets the variables in `ty` become the error type unless something else is known of them, since what would have
    /// decided them did not resolve.
    pub fn excuse(&mut self, ty: Type) {
        self.constrain(|solver| solver.subtype(ty, Type::ERROR));
    }

    fn add_bound(&mut self, variable: u32, kind: BoundKind, ty: Type) {
        let ty = self.apply(ty);
        self.push_bound(variable, Bound { kind, ty });
        if let Some(other) = ty.as_inference() {
            let kind = match kind {
                BoundKind::Lower => BoundKind::Upper,
                BoundKind::Equal => BoundKind::Equal,
                BoundKind::Upper => BoundKind::Lower,
            };
            self.push_bound(other, Bound { kind, ty: Type::inference(variable) });
        } else if kind == BoundKind::Equal && self.program.is_proper(ty) {
            self.variables[variable as usize].value = Some(ty);
            self.trail.push(Change::Value(variable));
        }
    }

    fn push_bound(&mut self, variable: u32, bound: Bound) {
        let bounds = &mut self.variables[variable as usize].bounds;
        if !bounds.contains(&bound) {
            self.fresh_bounds.push((variable, bounds.len()));
            self.trail.push(Change::Bound(variable));
            bounds.push(bound);
        }
    }

    /// JLS 18.3.1. It goes on after a conflict, so that a value that is forced on a variable still reaches the others.
    fn incorporate(&mut self) -> bool {
        let mut holds = true;
        while let Some((variable, position)) = self.fresh_bounds.pop() {
            for earlier in 0..position {
                let bounds = &self.variables[variable as usize].bounds;
                holds &= self.incorporate_pair(bounds[earlier], bounds[position]);
            }
        }
        holds
    }

    fn incorporate_pair(&mut self, one: Bound, other: Bound) -> bool {
        use BoundKind::{Equal, Lower, Upper};
        // Other bounds travel along a chain of variables anyway, so its transitive closure is not needed.
        if one.ty.as_inference().is_some() && other.ty.as_inference().is_some() {
            return true;
        }
        match (one.kind, other.kind) {
            (Lower, Lower) => true,
            (Equal, Equal) => self.same(one.ty, other.ty),
            (Upper, Upper) => self.parameterizations_agree(one.ty, other.ty),
            (Lower, _) | (_, Upper) => self.unchecked_subtype(one.ty, other.ty),
            (Upper, _) | (_, Lower) => self.unchecked_subtype(other.ty, one.ty),
        }
    }

    /// Two supertypes of one variable give each generic class that both extend the same arguments.
    fn parameterizations_agree(&mut self, one: Type, other: Type) -> bool {
        let program = self.program;
        let Some(class) = program.as_class(one).filter(|_| program.as_class(other).is_some()) else { return true };
        let mut generic =
            program.ancestors(class.class).iter().filter(|base| !program[base.class].type_params.is_empty());
        generic.all(|base| {
            let args = |ty| Some(program.as_class(program.as_super(ty, base.class)?)?.args);
            let Some((others, ones)) = args(other).and_then(|others| Some((others, args(one)?))) else { return true };
            let is_wild = |arg| program.as_wildcard(arg).is_some();
            ones.iter().zip(others).all(|(&a, &b)| is_wild(a) || is_wild(b) || self.same(a, b))
        })
    }
}

impl Program {
    /// JLS 4.10. The error type is a subtype and a supertype of all.
    pub fn is_subtype(&self, sub: Type, sup: Type) -> bool {
        Solver::new(self).subtype(sub, sup)
    }

    pub(crate) fn is_proper(&self, ty: Type) -> bool {
        !self.mentions(ty, Leaves::INFERENCE)
    }
}
