//! Tells locks apart across searches: by where their objects are made, by their field, or by their class.

use prfjc_flow::{InstRef, dataflow::Point};
use prfjc_ir::{FunctionKind, Op};
use prfjc_resolve::{ClassId, FieldId};
use smallvec::{SmallVec, smallvec};

use crate::{
    Analysis,
    edge::Taken,
    sources::{Holder, Object, is_own_code},
    value::Origin,
};

/// A lock with more sources than this is known by its class or its field.
const MAX_SOURCES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    /// The objects that one instruction makes.
    Made(InstRef),
    /// Whatever is in a field whose type is used for all sorts of things.
    InField(FieldId),
    /// Any instance of a class or of one below it.
    Instance(ClassId),
    /// `C.class`
    Class(ClassId),
    /// The lock under which the class is initialized.
    Initializer(ClassId),
}

/// A set of locks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub identity: Identity,
    pub is_explicit: bool,
}

/// Each with the call that [passes](crate::sources::Source::passed_at) it.
pub(crate) type Nodes = SmallVec<[(Node, Option<InstRef>); 2]>;

impl Analysis<'_> {
    /// Empty if nothing useful is known of the lock.
    pub(crate) fn nodes(&self, lock: &Taken) -> Nodes {
        let node = |identity| Node { identity, is_explicit: lock.kind.is_explicit() };
        let by_class =
            lock.value.class.filter(|&class| lock.is_receiver || is_own_code(self.flow, class)).map(Identity::Instance);
        let holder = match lock.value.origin {
            Origin::Class(class) => return smallvec![(node(Identity::Class(class)), None)],
            Origin::Instance => return by_class.map(|it| (node(it), None)).into_iter().collect(),
            Origin::Held(holder) => holder,
        };
        let sources = self.sources.of(holder);
        let by_field = if let Holder::Field(field) = holder { Some(Identity::InField(field)) } else { None };
        let is_vague = sources.is_open || sources.all.len() > MAX_SOURCES;
        let mut nodes: Nodes =
            by_class.or(by_field).filter(|_| is_vague).map(|it| (node(it), None)).into_iter().collect();
        if sources.all.len() <= MAX_SOURCES && !(is_vague && by_class.is_some()) {
            let known = sources
                .all
                .iter()
                .filter_map(|it| Some((node(self.identity_of(it.object, lock.value.class)?), it.passed_at)));
            nodes.extend(known);
        }
        nodes
    }

    /// `None` if the object cannot be an instance of `bound`.
    fn identity_of(&self, object: Object, bound: Option<ClassId>) -> Option<Identity> {
        let program = self.flow.program;
        let fits = |class| bound.is_none_or(|bound| program.is_subclass(class, bound));
        match object {
            Object::Made(at) => self.class_made_at(at).is_none_or(fits).then_some(Identity::Made(at)),
            Object::Instance(class) if fits(class) => Some(Identity::Instance(class)),
            Object::Instance(class) => bound.filter(|&bound| program.is_subclass(bound, class)).map(Identity::Instance),
            Object::Class(class) => Some(Identity::Class(class)),
        }
    }

    pub(crate) fn class_made_at(&self, at: InstRef) -> Option<ClassId> {
        self.flow.program.class_of(self.flow.code[at.unit].locals[self.flow.code[at].target?].ty)
    }

    pub(crate) fn class_of(&self, identity: Identity) -> Option<ClassId> {
        match identity {
            Identity::Made(at) => self.class_made_at(at),
            Identity::Instance(class) => Some(class),
            Identity::InField(_) | Identity::Class(_) | Identity::Initializer(_) => None,
        }
    }

    /// Whether one lock can be in both.
    pub(crate) fn overlap(&self, first: Node, second: Node) -> bool {
        let program = self.flow.program;
        let is_below = |one: Identity, other: Identity| match other {
            Identity::Instance(base) => self.class_of(one).is_some_and(|class| program.is_subclass(class, base)),
            _ => false,
        };
        let (one, other) = (first.identity, second.identity);
        first.is_explicit == second.is_explicit && (one == other || is_below(one, other) || is_below(other, one))
    }

    /// Whether the two may be one lock, as far as their identities tell.
    pub(crate) fn is_same_kind(&self, first: &Taken, second: &Taken) -> bool {
        let others = self.nodes(second);
        self.nodes(first).iter().any(|&(one, _)| others.iter().any(|&(other, _)| self.overlap(one, other)))
    }

    /// Whether the node is one object at most: a class, or what a static initializer makes for a field.
    pub(crate) fn is_single(&self, node: Node) -> bool {
        match node.identity {
            Identity::Made(at) => {
                self.flow.code[self.flow.function_of(at)].kind == FunctionKind::StaticInit
                    && self.field_given(at).is_some()
            }
            Identity::InField(field) => self.flow.program[field].is_static(),
            Identity::Instance(_) => false,
            Identity::Class(_) | Identity::Initializer(_) => true,
        }
    }

    /// The field that the new object goes straight into.
    pub(crate) fn field_given(&self, at: InstRef) -> Option<FieldId> {
        let paths = self.flow.paths(at.unit);
        paths.users(self.flow.code[at].target?).iter().find_map(|user| match *user {
            Point::Inst(inst) => match paths.unit.insts[inst].op {
                Op::Write(place, _) => place.field(),
                _ => None,
            },
            _ => None,
        })
    }
}
