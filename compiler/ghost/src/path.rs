//! Final expressions: the names of objects in owners, guards and `requires` clauses.

use std::num::NonZeroU32;

use prfjc_resolve::{ClassId, FieldId, MethodId};
use prfjc_syntax::ast::VarId;

use crate::OwnerParam;

/// Where a path starts. `Variable` is how locals are named: by declaration here, by register in the IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root<Variable = VarId> {
    /// `this` or `C.this`. In a signature, the declaring class stands for the receiver.
    This(ClassId),
    /// Only in a signature: the parameter at this position.
    Param(u32),
    /// A local, or a parameter of an enclosing body.
    Local(Variable),
    /// `C.class`
    Class(ClassId),
    Static(FieldId),
    /// A static call with no arguments, in a guard.
    StaticCall(MethodId),
    /// The object that an owner parameter stands for, as a lock. No step follows it.
    Owner(OwnerParam),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Field(FieldId),
    /// A call with no arguments, which counts as final in a guard.
    Call(MethodId),
}

/// A [`Step`] in one word, since every owner of every value has room for a path. The lowest bit tells its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct PackedStep(NonZeroU32);

impl PackedStep {
    fn new(step: Step) -> Self {
        let bits = match step {
            Step::Field(field) => field.index() << 1,
            Step::Call(method) => method.index() << 1 | 1,
        };
        Self(NonZeroU32::MIN.saturating_add(bits as u32))
    }

    fn unpack(self) -> Step {
        match self.0.get() as usize - 1 {
            bits if bits & 1 == 0 => Step::Field(FieldId::from_index(bits >> 1)),
            bits => Step::Call(MethodId::from_index(bits >> 1)),
        }
    }
}

/// A longer path names no lock and no owner.
pub const MAX_STEPS: usize = 3;

/// A root and the steps from it. The variables and fields on it need not be final: its user checks that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Path<Variable = VarId> {
    pub root: Root<Variable>,
    steps: [Option<PackedStep>; MAX_STEPS],
}

impl<Variable: Copy> Path<Variable> {
    pub const fn new(root: Root<Variable>) -> Self {
        Self { root, steps: [None; MAX_STEPS] }
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> + use<Variable> {
        self.steps.into_iter().flatten().map(PackedStep::unpack)
    }

    /// The root, if the path is nothing more.
    pub fn as_root(&self) -> Option<Root<Variable>> {
        self.steps[0].is_none().then_some(self.root)
    }

    /// `None` past [`MAX_STEPS`].
    pub fn then(mut self, step: Step) -> Option<Self> {
        *self.steps.iter_mut().find(|slot| slot.is_none())? = Some(PackedStep::new(step));
        Some(self)
    }

    /// The path without its last step, and that step.
    pub fn split_last(mut self) -> Option<(Self, Step)> {
        let last = self.steps.iter_mut().rev().find_map(Option::take)?;
        Some((self, last.unpack()))
    }

    /// The same steps from `base` in place of the root. `None` past [`MAX_STEPS`].
    pub fn rebase<Other: Copy>(&self, base: Path<Other>) -> Option<Path<Other>> {
        match base.steps[0] {
            None => Some(Path { root: base.root, steps: self.steps }),
            Some(_) => self.steps().try_fold(base, Path::then),
        }
    }

    /// Renames the local at the root, if there is one.
    pub fn map_local<Other: Copy>(&self, rename: impl FnOnce(Variable) -> Option<Path<Other>>) -> Option<Path<Other>> {
        self.rebase(match self.root {
            Root::Local(local) => rename(local)?,
            Root::This(class) => Path::new(Root::This(class)),
            Root::Param(index) => Path::new(Root::Param(index)),
            Root::Class(class) => Path::new(Root::Class(class)),
            Root::Static(field) => Path::new(Root::Static(field)),
            Root::StaticCall(method) => Path::new(Root::StaticCall(method)),
            Root::Owner(param) => Path::new(Root::Owner(param)),
        })
    }
}
