//! Whether two traces can reach one object at one time, and whether a lock keeps them apart.

use prfjc_resolve::ClassId;

use crate::{
    heap::is_link,
    origin::{Base, Step, slot_at},
    threads::{Callers, Overlap, Reason},
    trace::{Exclusive, Trace},
    world::World,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Conflict {
    /// The subjects are one object on some run, and not only of one type.
    pub is_same_object: bool,
    pub overlap: Overlap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protection {
    /// Both hold one lock.
    Lock,
    /// They hold locks that may be the same.
    Unclear,
    None,
}

impl World<'_> {
    /// For two traces of which at least one writes. They may be the same.
    pub(super) fn conflict(&self, a: &Trace, b: &Trace) -> Option<Conflict> {
        let (first, second) = (&a.way, &b.way);
        let is_exclusive = first.exclusive == second.exclusive && first.exclusive != Exclusive::No;
        if is_exclusive && (first.exclusive != Exclusive::Handed || first.activity.tasks == second.activity.tasks) {
            return None;
        }
        let (mut overlap, is_same_object) = match first.birth.zip(second.birth) {
            Some((x, y)) if x.at == y.at && x.seen_in == y.seen_in && self.may_alias(a, b) => {
                let overlap = x.activity.overlap_by_starts(y.activity, self.task_kinds)?;
                let is_probable = overlap.is_probable && !(x.is_one_of_many && y.is_one_of_many);
                (Overlap { is_probable, ..overlap }, true)
            }
            Some((x, y)) if x.at != y.at && x.is_whole && y.is_whole => return None,
            _ => {
                let mut overlap = first.activity.overlap(second.activity, self.task_kinds)?;
                overlap.is_probable &= !self.may_have_one_task_each(a, b);
                (overlap, self.may_alias(a, b).then(|| self.must_alias(a, b, overlap))?)
            }
        };
        overlap.is_probable &= !is_exclusive;
        for (running, other) in [(first.constructing, second), (second.constructing, first)] {
            let Some(running) = running else { continue };
            (running.possibly & other.activity.tasks != 0).then_some(())?;
            overlap.is_probable &= running.probably & other.activity.tasks != 0;
        }
        Some(Conflict { is_same_object, overlap })
    }

    /// Whether both run in one kind of thread, of which a library probably starts one for each object.
    fn may_have_one_task_each(&self, a: &Trace, b: &Trace) -> bool {
        let in_task_only = |it: &Trace| {
            it.way.activity.callers == Callers::NONE && it.way.subject.base != Base::Global && !it.way.repeats
        };
        let (first, second) = (a.way.activity.tasks, b.way.activity.tasks);
        let is_one_kind = first & second == first || first & second == second;
        !self.entries.is_program
            && in_task_only(a)
            && in_task_only(b)
            && is_one_kind
            && first & second & self.task_kinds.pooled == 0
    }

    pub(super) fn protection(&self, a: &Trace, b: &Trace) -> Protection {
        let pairs = || a.way.holds.iter().flat_map(|x| b.way.holds.iter().map(move |y| (x, y)));
        if pairs().any(|(x, y)| x.excludes(&y)) {
            Protection::Lock
        } else if pairs().any(|(x, y)| x.may_exclude(&y, self.flow.program)) {
            Protection::Unclear
        } else {
            Protection::None
        }
    }

    /// The steps to a subject without the links of lists, which lead to objects with the same owner.
    fn owners_of(&self, trace: &Trace) -> smallvec::SmallVec<[Step; 5]> {
        let is_own_link = |field| is_link(self.flow, field) && self.heap.is_owned(&[Step::Field(field)], 0);
        let step = |step: &Step| match *step {
            Step::Field(field) if is_own_link(field) => None,
            other => Some(other),
        };
        trace.way.subject.steps().iter().filter_map(step).collect()
    }

    fn may_alias(&self, a: &Trace, b: &Trace) -> bool {
        let (of_a, of_b) = (self.owners_of(a), self.owners_of(b));
        let (mut x, mut y) = (&of_a[..], &of_b[..]);
        loop {
            let (Some(s), Some(t)) = (slot_at(x), slot_at(y)) else {
                return match (slot_at(x), slot_at(y)) {
                    (None, None) => self.bases_may_alias(a, b),
                    (None, _) => may_be_part_of(a, b),
                    (_, _) => may_be_part_of(b, a),
                };
            };
            let is_family = self.heap.head_of_family(s.field) == self.heap.head_of_family(t.field);
            if self.heap.of(s).is_shared
                || self.heap.of(t).is_shared
                || !is_family
                || s != t && !self.heap.may_share(s, t)
            {
                return self.heap.may_share(s, t);
            }
            (x, y) = (&x[..x.len() - 1 - usize::from(s.is_deep)], &y[..y.len() - 1 - usize::from(t.is_deep)]);
        }
    }

    fn bases_may_alias(&self, a: &Trace, b: &Trace) -> bool {
        match (a.way.subject.base, b.way.subject.base) {
            (Base::Made(x), Base::Made(y)) => x == y && a.end.unit == b.end.unit,
            (Base::Made(_), other) => other == Base::Unknown || b.intent.is_some(),
            (other, Base::Made(_)) => other == Base::Unknown || a.intent.is_some(),
            _ => self.are_related(a.client, b.client),
        }
    }

    fn are_related(&self, a: Option<ClassId>, b: Option<ClassId>) -> bool {
        let program = self.flow.program;
        let may_be = |sub, base: ClassId| program.is_subclass(sub, base) || program[base].is_interface();
        a.zip(b).is_none_or(|(a, b)| may_be(a, b) || may_be(b, a))
    }

    fn must_alias(&self, a: &Trace, b: &Trace, overlap: Overlap) -> bool {
        let (of_a, of_b) = (self.owners_of(a), self.owners_of(b));
        let heads = |steps: &[Step]| -> smallvec::SmallVec<[Step; 5]> {
            steps
                .iter()
                .map(|&it| if let Step::Field(field) = it { Step::Field(self.heap.head_of_family(field)) } else { it })
                .collect()
        };
        let (x, y) = (heads(&of_a), heads(&of_b));
        let common = x.iter().rev().zip(y.iter().rev()).take_while(|(x, y)| x == y).count();
        // The other trace may be at any object that clients have, or that shows the intent.
        let covers = |trace: &Trace, steps: &[Step]| {
            let from_intent = trace.intent.is_some_and(|(_, count)| {
                trace.way.subject.steps().len() - count <= common + trace.way.subject.steps().len() - steps.len()
            });
            let is_anyones =
                trace.way.activity.callers.meets(Callers::ANYONE) || trace.way.activity.starters.meets(Callers::ANYONE);
            // An owner has only its own object, and not the parts of others.
            let is_at_hand = is_anyones
                || x.len() == y.len()
                    && [a, b]
                        .iter()
                        .all(|it| it.client.is_some() || it.way.birth.is_some() || it.way.subject.base == Base::Global);
            from_intent || trace.client.is_some() && steps.len() == common && is_at_hand
        };
        let (first, second) = (a.way.subject.base, b.way.subject.base);
        let is_one_call = self.entries.is_program || a.way.birth.is_some() && b.way.birth.is_some();
        let is_same_base = first == second
            && (first == Base::Global || matches!(first, Base::Made(_)) && a.end.unit == b.end.unit && is_one_call);
        let is_fanned = |start: usize| slot_at(&of_a[..=start]).is_some_and(|slot| self.heap.of(slot).is_fanned);
        is_same_base && x == y
            || covers(a, &x)
            || covers(b, &y)
            || overlap.reason != Reason::Clients && (x.len() - common..x.len()).any(is_fanned)
    }
}

/// Whether the base of `whole` may be an object that `other` reaches through a field.
fn may_be_part_of(whole: &Trace, other: &Trace) -> bool {
    let is_from_anywhere = match (whole.way.subject.base, other.way.subject.base) {
        (Base::Global, _) => false,
        (Base::Made(_), base) => base == Base::Unknown,
        (Base::Unknown, _) => true,
        (_, base) => !matches!(base, Base::Made(_)),
    };
    is_from_anywhere || whole.intent.is_some()
}
