//! The annotations that `prfjc infer` writes: guards of fields, and the `requires` clauses that those need.

mod constraints;
mod text;

use std::collections::BTreeSet;

use prfjc_diagnostics::FileId;
use prfjc_ghost::{Path, Root, Step as PathStep};
use prfjc_locks::Locksets;
use prfjc_resolve::{FieldId, Member, Program};

use crate::{
    Races, Verdict,
    origin::{Base, Origin, Step},
    trace::Name,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// `/*# guarded_by lock */`
    #[default]
    Comments,
    /// `@GuardedBy("lock")` where that can say it, and comments elsewhere.
    Annotations,
}

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub style: Style,
    /// The [symbols](Insertion::symbol) that are to be left as they are.
    pub excluded: BTreeSet<String>,
}

/// Text to be put into a source file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Insertion {
    pub file: FileId,
    pub offset: u32,
    pub text: String,
    /// The field or method that it is for, as a diagnostic names it. `None` for an import.
    pub symbol: Option<String>,
}

impl Races {
    /// Annotations that the checker's rules accept together, for as many fields as can have one, sorted.
    ///
    /// `text_of` gives the text of each file that may be changed.
    pub fn annotations<'t>(
        &self,
        locks: &Locksets<'_>,
        request: &Request,
        text_of: &dyn Fn(FileId) -> Option<&'t str>,
    ) -> Vec<Insertion> {
        let program = locks.flow.program;
        let is_open = |member: Member| {
            let (location, symbol) = match member {
                Member::Field(field) => (program.field_location(field), program.field_name(field)),
                Member::Method(method) => (program.method_location(method), program.method_name(method)),
            };
            location.is_some_and(|it| text_of(it.file).is_some()) && !request.excluded.contains(&symbol)
        };
        let candidates = self.guards.iter().filter_map(|(&field, names)| {
            let mut paths: Vec<Path> = Vec::new();
            for path in names.iter().filter_map(|&name| declared_path(program, field, name)) {
                paths.extend((!paths.contains(&path)).then_some(path));
            }
            let is_safe = matches!(self.verdicts.get(&field), Some(Verdict::Guarded | Verdict::Undecided));
            (is_safe && !paths.is_empty() && !program[field].is_volatile() && is_open(Member::Field(field)))
                .then_some((field, paths))
        });
        let clauses = constraints::solve(locks, candidates.collect(), &is_open);
        text::insertions(locks.flow, &clauses, request.style, text_of)
    }
}

/// How the declaration of `field` can name a lock that its accesses hold. It has to be a final expression.
fn declared_path(program: &Program, field: FieldId, name: Name) -> Option<Path> {
    let class = program[field].class;
    let around =
        || std::iter::successors(Some(class), |&it| program.outer_instance(it)).filter(|_| !program[field].is_static());
    let (root, lock): (Root, Origin) = match name {
        Name::Global(Origin { base: Base::Class(class), .. }) => return Some(Path::new(Root::Class(class))),
        Name::Global(lock) => match *lock.steps().first()? {
            Step::Field(root) if program[root].is_final() => (Root::Static(root), lock.suffix(1, Base::Unknown)),
            _ => return None,
        },
        Name::Holder { via: None, lock } => match lock.steps().first() {
            Some(&Step::Outer(outer)) => (Root::This(around().find(|&it| it == outer)?), lock.suffix(1, Base::Unknown)),
            _ => (Root::This(around().next()?), lock),
        },
        Name::Holder { via: Some(via), lock } => {
            (Root::This(around().find(|&it| program.is_subclass(it, program[via].class))?), lock)
        }
        _ => return None,
    };
    lock.steps().iter().try_fold(Path::new(root), |path, step| {
        let Step::Field(next) = *step else { return None };
        let is_member =
            !matches!(path.as_root(), Some(Root::This(holder)) if !program.is_subclass(holder, program[next].class));
        path.then(PathStep::Field(next)).filter(|_| program[next].is_final() && is_member)
    })
}
