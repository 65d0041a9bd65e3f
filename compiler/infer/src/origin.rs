//! Where an object comes from: a base, and the steps through the heap that lead to it.

use prfjc_ir::{InstId, Local};
use prfjc_resolve::{ClassId, FieldId, Program};
use smallvec::SmallVec;

const MAX_STEPS: usize = 5;
/// A value with more origins than this also has an unknown one.
const MAX_ORIGINS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Base {
    /// `this` or a parameter, of the function or of one around it.
    Param(Local),
    /// Allocated by this instruction, or new in what it calls.
    Made(InstId),
    /// The holder of all static fields.
    Global,
    /// `C.class`
    Class(ClassId),
    /// Some instance of this class, which is around an inner object.
    Enclosing(ClassId),
    /// In a summary: the receiver is 0, and the parameters follow.
    Arg(u32),
    /// In a summary: the new object that the function returns.
    Result,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Field(FieldId),
    /// The enclosing instance of this class.
    Outer(ClassId),
    /// Anything inside an array, a collection or a future, at any depth.
    Element,
    /// An element that was removed from a concurrent container, so that one thread alone got it.
    Taken,
    /// The value of a `ThreadLocal`.
    PerThread,
}

impl Step {
    pub fn is_element(self) -> bool {
        matches!(self, Self::Element | Self::Taken | Self::PerThread)
    }

    /// The step by which the object was put there.
    pub fn stored(self) -> Self {
        if self == Self::Taken { Self::Element } else { self }
    }
}

/// The objects in one field of all instances, or the elements of those objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot {
    pub field: FieldId,
    pub is_deep: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    pub base: Base,
    len: u8,
    /// Those past `len` are [`Step::Element`], so that equal origins compare equal.
    steps: [Step; MAX_STEPS],
}

impl Origin {
    pub const UNKNOWN: Self = Self::new(Base::Unknown);
    pub const GLOBAL: Self = Self::new(Base::Global);

    pub const fn new(base: Base) -> Self {
        Self { base, len: 0, steps: [Step::Element; MAX_STEPS] }
    }

    pub fn made(inst: InstId) -> Self {
        Self::new(Base::Made(inst))
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps[..self.len as usize]
    }

    /// The base, if there is nothing more.
    pub fn bare(&self) -> Option<Base> {
        (self.len == 0).then_some(self.base)
    }

    pub fn with_base(self, base: Base) -> Self {
        Self { base, ..self }
    }

    pub fn prefix(mut self, len: usize) -> Self {
        self.steps[len..].fill(Step::Element);
        self.len = len as u8;
        self
    }

    /// The steps from `start` on, taken from another base.
    pub fn suffix(self, start: usize, base: Base) -> Self {
        self.steps()[start..].iter().fold(Self::new(base), |it, &step| it.push(step))
    }

    /// Origins stay finite: a field that comes again closes a cycle, and too long an origin forgets its start.
    pub fn then(self, step: Step, program: &Program) -> Self {
        let position = |wanted: &dyn Fn(Step) -> bool| self.steps().iter().rposition(|&it| wanted(it));
        match step {
            Step::Field(_) => match position(&|it| it == step) {
                Some(earlier) => self.prefix(earlier + 1),
                None => self.push(step),
            },
            // An inner object that its outer class keeps in a field is taken to belong to that very instance.
            Step::Outer(outer) => {
                let is_of_outer = |it| {
                    matches!(it, Step::Field(field) if !program[field].is_static()
                        && program.is_subclass(program[field].class, outer))
                };
                position(&is_of_outer).map_or_else(|| self.push(step), |field| self.prefix(field))
            }
            _ if self.steps().last().is_some_and(|last| last.is_element()) => self,
            _ => self.push(step),
        }
    }

    pub fn then_all(self, steps: &[Step], program: &Program) -> Self {
        steps.iter().fold(self, |it, &step| it.then(step, program))
    }

    fn push(mut self, step: Step) -> Self {
        if self.steps().len() == MAX_STEPS {
            self = self.suffix(2, Base::Unknown);
        }
        self.steps[self.len as usize] = step;
        self.len += 1;
        self
    }

    /// As it is for code on another thread than the one that took an element out.
    pub fn as_stored(mut self) -> Self {
        self.steps = self.steps.map(Step::stored);
        self
    }

    /// The slot that the last step reads.
    pub fn slot(&self) -> Option<Slot> {
        slot_at(self.steps())
    }

    /// Whether it names one object for as long as its fields keep their values.
    pub fn is_exact(&self) -> bool {
        !matches!(self.base, Base::Unknown | Base::Enclosing(_)) && !self.has_element()
    }

    pub fn has_element(&self) -> bool {
        self.steps().iter().any(|step| step.is_element())
    }
}

/// The slot that the last of `steps` reads.
pub(crate) fn slot_at(steps: &[Step]) -> Option<Slot> {
    match *steps {
        [.., Step::Field(field)] => Some(Slot { field, is_deep: false }),
        [.., Step::Field(field), last] if last.is_element() => Some(Slot { field, is_deep: true }),
        _ => None,
    }
}

/// All that a value may be. It is empty for `null`, and for a value with no mutable state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origins(SmallVec<[Origin; 1]>);

impl Origins {
    /// Says whether it is new.
    pub fn insert(&mut self, origin: Origin) -> bool {
        let is_full = self.0.len() >= MAX_ORIGINS && !self.0.contains(&origin);
        let origin = if is_full { Origin::UNKNOWN } else { origin };
        let is_new = !self.0.contains(&origin);
        self.0.extend(is_new.then_some(origin));
        is_new
    }

    pub fn union(&mut self, other: &Self) -> bool {
        other.iter().fold(false, |grew, origin| self.insert(origin) | grew)
    }

    pub fn iter(&self) -> impl Iterator<Item = Origin> + '_ {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `origin` is a static object among others that are not. Such a one mostly stands for "none yet", and is
    /// replaced before anything is written.
    pub fn is_sentinel(&self, origin: Origin) -> bool {
        origin.base == Base::Global && !origin.has_element() && self.iter().any(|other| other.base != Base::Global)
    }

    pub fn single(&self) -> Option<Origin> {
        if let [origin] = self.0[..] { Some(origin) } else { None }
    }
}

impl From<Origin> for Origins {
    fn from(origin: Origin) -> Self {
        Self([origin].into())
    }
}

impl Extend<Origin> for Origins {
    fn extend<T: IntoIterator<Item = Origin>>(&mut self, origins: T) {
        origins.into_iter().for_each(|origin| _ = self.insert(origin));
    }
}

impl FromIterator<Origin> for Origins {
    fn from_iter<T: IntoIterator<Item = Origin>>(iter: T) -> Self {
        let mut origins = Self::default();
        origins.extend(iter);
        origins
    }
}
