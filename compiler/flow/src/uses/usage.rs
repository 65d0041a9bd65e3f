//! The lattice of uses, and how a use of one value bears on another that is linked to it.

use prfjc_ghost::ParamSpec;
use prfjc_resolve::{FieldId, Program};

bitflags::bitflags! {
    /// What may be done with an object. Its *parts* are the objects that it owns: those in its fields, but for what is
    /// immutable, thread-safe, declared with another owner, or of a type variable. Its *contents* are its elements, and
    /// the values of its type arguments.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Use: u16 {
        /// It is stored in a field or an array, thrown, or given to code that may keep it or to a running thread.
        const ESCAPES = 1;
        /// It may be its function's result.
        const RETURNED = 1 << 1;
        /// Its function's result, or the object that its constructor makes, may refer to it.
        const VIEWED = 1 << 2;
        /// It is handed to another thread, by itself or in an object that captures it.
        const THREAD = 1 << 3;
        const LOCKED = 1 << 4;
        /// It or one of its parts is written.
        const WRITTEN = 1 << 5;
        /// One of its parts escapes or is returned.
        const PARTS_LEAK = 1 << 6;
        const CONTENTS_WRITTEN = 1 << 7;
        const CONTENTS_LEAK = 1 << 8;
        /// One of its parts, or a view of one, may be the result. It comes with [`Use::PARTS_LEAK`].
        const PART_RETURNED = 1 << 9;
        /// It is stored in a field of its function's receiver. It comes with [`Use::ESCAPES`], but on that receiver
        /// itself, and in a constructor, where it comes with [`Use::VIEWED`].
        const KEPT = 1 << 10;
        /// What views it is a library's wrapper, so that a write to that is a write to it.
        const WRAPPED = 1 << 11;
        /// An object in one of its fields, or its outer instance, is written.
        const REFERENT_WRITTEN = 1 << 12;
        /// A part of such an object leaks.
        const REFERENT_PARTS_LEAK = 1 << 13;
    }
}

impl Use {
    /// It may outlive the call.
    pub const OUT: Self = Self::ESCAPES.union(Self::RETURNED).union(Self::VIEWED);
    const RESULT: Self = Self::RETURNED.union(Self::VIEWED);
    const CONTENTS: Self = Self::CONTENTS_WRITTEN.union(Self::CONTENTS_LEAK);
    const REFERENTS: Self = Self::REFERENT_WRITTEN.union(Self::REFERENT_PARTS_LEAK);

    /// `then` if any of `these` is set.
    fn implies(self, these: Self, then: Self) -> Self {
        if self.intersects(these) { then } else { Self::empty() }
    }
}

/// A set of fields that may hold more than were put in: source fields that are declared far apart share a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fields(u32);

impl Fields {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u32::MAX);
    pub const OUTER_INSTANCE: Self = Self(1);
    /// Their numbers depend on the order of loading.
    pub const OF_LIBRARIES: Self = Self(2);

    pub fn only(program: &Program, field: FieldId) -> Self {
        match program[field].declaration {
            Some(_) => Self(4 << (field.index() % (u32::BITS as usize - 2))),
            None => Self::OF_LIBRARIES,
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    pub uses: Use,
    /// The fields through which what keeps or views it refers to it.
    pub held_in: Fields,
    /// The fields, of it or of what it refers to, whose objects get out.
    pub leaking: Fields,
}

impl From<Use> for Usage {
    fn from(uses: Use) -> Self {
        Self { uses, ..Self::default() }
    }
}

/// How a second value comes from a first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// It is the first.
    Same,
    /// It is a library's view, iterator or wrapper of the first.
    View,
    /// It refers to the first through one of these fields. A closure does so through none: its code is seen.
    Holder(Fields),
    /// The same, for the function's receiver. Where that goes is the affair of the caller, who learns of [`Use::KEPT`].
    Kept(Fields),
    /// It is a new array that has the first as an element.
    Container,
    /// It is another object with the first's contents.
    Copy,
    /// It is read from one of the first's fields.
    Referent(Referent),
    /// It is among the first's contents.
    Content,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Referent {
    pub field: Fields,
    pub is_part: bool,
    /// Its contents are parts of the holder, as those of a `List<Item>` are, unlike those of a `List<T>`.
    pub has_parts_inside: bool,
    /// It is read from the function's receiver, so that storing it there again changes nothing.
    pub is_own: bool,
}

impl Usage {
    pub const ANYTHING: Self = Self { uses: Use::all(), held_in: Fields::ALL, leaking: Fields::ALL };

    pub fn join(&mut self, other: Self) -> bool {
        let before = *self;
        self.uses |= other.uses;
        self.held_in = self.held_in.union(other.held_in);
        self.leaking = self.leaking.union(other.leaking);
        *self != before
    }

    /// In the terms of the public [`Use`].
    pub fn published(self, is_receiver: bool, in_constructor: bool) -> Use {
        let kept = match (is_receiver, in_constructor) {
            (true, _) => Use::empty(),
            (false, true) => Use::VIEWED,
            (false, false) => Use::ESCAPES,
        };
        self.uses | self.uses.implies(Use::KEPT, kept) | self.uses.implies(Use::PART_RETURNED, Use::PARTS_LEAK)
    }

    /// Declared effects are trusted here, and checked by the owner rules. A view may outlive the call all the same.
    pub fn within(mut self, declared: Option<&ParamSpec>) -> Self {
        if declared.is_some_and(|it| it.no_write) {
            self.uses -= Use::WRITTEN | Use::REFERENT_WRITTEN;
        }
        if declared.is_some_and(|it| it.no_escape) {
            self.uses -= Use::ESCAPES | Use::THREAD | Use::KEPT | Use::PARTS_LEAK;
            self.leaking = Fields::NONE;
        }
        self
    }

    /// What a use in a nested function means for a value that it captures: its result goes to unknown callers.
    pub fn in_outer_function(self, has_same_receiver: bool) -> Self {
        let relative = if has_same_receiver { Use::RESULT } else { Use::RESULT | Use::KEPT };
        let uses = self.uses.difference(relative | Use::PART_RETURNED)
            | self.uses.implies(relative, Use::ESCAPES)
            | self.uses.implies(Use::PART_RETURNED, Use::PARTS_LEAK);
        Self { uses, ..self }
    }

    /// What this use of the second value of a link means for the first.
    pub fn through(self, link: Link) -> Self {
        let uses = self.uses;
        match link {
            Link::Same => self,
            Link::View => {
                let viewed = uses.implies(Use::RESULT, Use::VIEWED | Use::WRAPPED);
                Self { uses: uses.difference(Use::RETURNED | Use::LOCKED) | viewed, ..self }
            }
            Link::Holder(fields) => self.of_holder(fields),
            Link::Kept(fields) => Self { uses: uses.difference(Use::RESULT), ..self }.of_holder(fields),
            Link::Container => {
                let lost = uses.implies(Use::OUT | Use::KEPT | Use::CONTENTS_LEAK, Use::ESCAPES);
                (lost | uses & Use::THREAD | uses.implies(Use::CONTENTS_WRITTEN, Use::WRITTEN)).into()
            }
            Link::Copy => (uses & Use::CONTENTS | uses.implies(Use::OUT | Use::KEPT, Use::CONTENTS_LEAK)).into(),
            Link::Referent(referent) => self.of_referent(referent),
            Link::Content => {
                let leaks = Use::OUT | Use::KEPT | Use::PARTS_LEAK | Use::PART_RETURNED | Use::CONTENTS_LEAK;
                let written = uses.implies(Use::WRITTEN | Use::CONTENTS_WRITTEN, Use::CONTENTS_WRITTEN);
                (uses.implies(leaks, Use::CONTENTS_LEAK) | written).into()
            }
        }
    }

    fn of_holder(self, fields: Fields) -> Self {
        let given = self.uses;
        let mut uses = given & (Use::ESCAPES | Use::THREAD | Use::KEPT) | given.implies(Use::RESULT, Use::VIEWED);
        let held_in = if uses.intersects(Use::VIEWED | Use::KEPT) { self.held_in.union(fields) } else { Fields::NONE };
        if fields == Fields::NONE {
            return Self { uses, held_in, leaking: Fields::NONE };
        }
        uses.set(Use::ESCAPES, uses.contains(Use::ESCAPES) || self.leaking.meets(fields));
        uses |= given & (Use::CONTENTS | Use::REFERENTS)
            | given.implies(Use::REFERENT_WRITTEN, Use::WRITTEN)
            | given.implies(Use::REFERENT_PARTS_LEAK, Use::PARTS_LEAK);
        Self { uses, held_in, leaking: self.leaking }
    }

    fn of_referent(self, referent: Referent) -> Self {
        let given = self.uses;
        let gets_away = if referent.is_own { Use::ESCAPES } else { Use::ESCAPES | Use::KEPT };
        let mut uses = given & (Use::CONTENTS | Use::REFERENTS)
            | given.implies(Use::WRITTEN, Use::REFERENT_WRITTEN)
            | given.implies(Use::PARTS_LEAK | Use::PART_RETURNED, Use::REFERENT_PARTS_LEAK);
        if referent.is_part {
            uses |= given & (Use::WRITTEN | Use::PARTS_LEAK | Use::PART_RETURNED)
                | given.implies(gets_away, Use::PARTS_LEAK)
                | given.implies(Use::RESULT, Use::PART_RETURNED);
        }
        if referent.has_parts_inside {
            uses |=
                given.implies(Use::CONTENTS_WRITTEN, Use::WRITTEN) | given.implies(Use::CONTENTS_LEAK, Use::PARTS_LEAK);
        }
        let out = if given.intersects(Use::OUT | Use::KEPT) { referent.field } else { Fields::NONE };
        Self { uses, held_in: Fields::NONE, leaking: self.leaking.union(out) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIELD: Fields = Fields(4);
    const PART: Link = Link::Referent(Referent { field: FIELD, is_part: true, has_parts_inside: false, is_own: true });

    #[test]
    fn a_held_object_escapes_only_if_the_field_that_holds_it_leaks() {
        let holder = Usage::from(Use::ESCAPES).through(PART);
        assert!(!holder.uses.contains(Use::ESCAPES));
        assert!(holder.through(Link::Holder(FIELD)).uses.contains(Use::ESCAPES));
        assert!(!holder.through(Link::Holder(Fields::OUTER_INSTANCE)).uses.contains(Use::ESCAPES));
    }

    #[test]
    fn a_write_to_a_view_counts_but_not_one_to_a_holder() {
        let written = Usage::from(Use::WRITTEN);
        assert!(written.through(Link::View).uses.contains(Use::WRITTEN));
        assert!(!written.through(Link::Holder(FIELD)).uses.contains(Use::WRITTEN));
        assert!(written.through(PART).through(Link::Holder(FIELD)).uses.contains(Use::WRITTEN));
    }
}
