//! Which objects the guards of fields name.

use prfjc_flow::Flow;
use prfjc_ghost::{FieldSpec, LockName, OwnerParam, Path, Root, Step};
use prfjc_resolve::{ClassId, Generic};
use rustc_hash::FxHashSet;

use crate::Locksets;

/// The end of a path, by which the same lock is known from any object that it is reached through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Member(Step),
    Class(ClassId),
    Instance(ClassId),
    Parameter(OwnerParam),
}

impl End {
    fn of<V: Copy>(path: &Path<V>) -> Option<Self> {
        Some(match (path.steps().last(), path.root) {
            (Some(step), _) => Self::Member(step),
            (None, Root::Static(field)) => Self::Member(Step::Field(field)),
            (None, Root::StaticCall(method)) => Self::Member(Step::Call(method)),
            (None, Root::Class(class)) => Self::Class(class),
            (None, Root::This(class)) => Self::Instance(class),
            (None, Root::Owner(param)) => Self::Parameter(param),
            (None, Root::Param(_) | Root::Local(_)) => return None,
        })
    }
}

/// Of all fields in source.
pub(crate) struct GuardIndex(FxHashSet<End>);

pub(crate) fn all_guards(spec: &FieldSpec) -> impl Iterator<Item = &LockName> {
    spec.guards.iter().chain(&spec.write_guards).chain(&spec.element_guards)
}

fn ends_in<'a>(flow: &'a Flow<'_>, class: ClassId) -> impl Iterator<Item = End> + 'a {
    let guards = flow.program.fields(class).iter().flat_map(|&field| all_guards(flow.ghosts.field(field)));
    guards.filter_map(|guard| End::of(&guard.path))
}

impl GuardIndex {
    pub fn new(flow: &Flow<'_>) -> Self {
        Self(flow.program.source_classes().flat_map(|class| ends_in(flow, class)).collect())
    }
}

impl Locksets<'_> {
    /// Whether some field is guarded by the object at the end of `path`, which is an instance of `class`.
    pub(crate) fn is_a_guard<V: Copy>(&self, path: &Path<V>, class: Option<ClassId>) -> bool {
        End::of(path).is_some_and(|end| self.is_guard_end(end)) || class.is_some_and(|class| self.guards_itself(class))
    }

    /// Whether a field of the class, or of one above or inside it, is guarded by the instance itself.
    pub(crate) fn guards_itself(&self, class: ClassId) -> bool {
        self.flow.program.ancestors(class).iter().any(|ancestor| self.is_guard_end(End::Instance(ancestor.class)))
    }

    fn is_guard_end(&self, end: End) -> bool {
        let program = self.flow.program;
        let class = match end {
            End::Member(Step::Field(field)) => program[field].class,
            End::Member(Step::Call(method)) => program[method].class,
            End::Class(class)
            | End::Instance(class)
            | End::Parameter(OwnerParam { declarer: Generic::Class(class), .. }) => class,
            End::Parameter(_) => return false,
        };
        self.guards.0.contains(&end)
            || program[class].declaration.is_none() && ends_in(self.flow, class).any(|it| it == end)
    }
}
