//! What a search knows of an object, in a function that it has reached through some calls.

use prfjc_flow::{InstRef, Paths, Use};
use prfjc_ghost::Step;
use prfjc_ir::{FunctionRef, Local, Op, Path, Place, Root};
use prfjc_locks::Hold;
use prfjc_resolve::ClassId;

use crate::{Analysis, edge::Taken, sources::Holder};

/// Where to look for what an object can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Held(Holder),
    /// A `this` that no caller in the search has supplied.
    Instance,
    Class(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    /// In the terms of the function where the search started.
    pub name: Option<Path>,
    pub origin: Origin,
    /// It is an instance of this class or of one below it.
    pub class: Option<ClassId>,
    /// No other thread knows it yet.
    pub is_fresh: bool,
    /// If it is a closure, its function and the frame that made it.
    pub closure: Option<(FunctionRef, usize)>,
}

/// A function that the search has entered.
pub(crate) struct Frame {
    pub function: FunctionRef,
    /// The frame and the instruction that call it. `None` where the search started.
    pub caller: Option<(usize, InstRef)>,
    /// What its receiver and parameters are, and for a closure those of the function around it.
    pub bindings: Vec<(Root, Value)>,
    /// Its other variables have the names of the first frame's, as in a lambda there.
    pub shares_names: bool,
    /// What the frames before it hold, the first one's first.
    pub held: Vec<Taken>,
    pub depth: u8,
    /// The call had several possible targets, as one of a listener has.
    pub is_callback: bool,
}

impl Frame {
    fn binding(&self, root: Root) -> Option<&Value> {
        self.bindings.iter().find(|(it, _)| *it == root).map(|(_, value)| value)
    }
}

impl Analysis<'_> {
    /// The narrower of the two, or the first if they are unrelated.
    pub(crate) fn narrowest(&self, first: Option<ClassId>, second: Option<ClassId>) -> Option<ClassId> {
        match (first, second) {
            (Some(wide), Some(narrow)) if self.flow.program.is_subclass(narrow, wide) => second,
            _ => first.or(second),
        }
    }

    pub(crate) fn value_of_local(&self, frame: &Frame, index: usize, local: Local) -> Value {
        let paths = self.flow.paths(frame.function.unit);
        let (source, spelling) = (paths.source(local), paths.spelling(paths.source(local)));
        let mut value = self.value_of_path(frame, &spelling);
        // What a call returns depends on its receiver, which the path's last step does not tell.
        if matches!(spelling.steps().last(), Some(Step::Call(_))) || matches!(spelling.root, Root::StaticCall(_)) {
            value.origin = Origin::Held(Holder::Local(paths.id, source));
        }
        if let Some(&Op::Closure { function, .. }) = paths.unit.definition(source) {
            value.closure = Some((FunctionRef { unit: paths.id, function }, index));
        }
        let classes = [source, local].map(|it| self.flow.program.class_of(paths.unit.locals[it].ty));
        Value { class: self.narrowest(self.narrowest(value.class, classes[0]), classes[1]), ..value }
    }

    pub(crate) fn value_of_path(&self, frame: &Frame, path: &Path) -> Value {
        let paths = self.flow.paths(frame.function.unit);
        let path = &self.without_copy(paths, path);
        let class = self.flow.program.class_of(paths.type_of(path));
        let start = frame.binding(path.root).copied().unwrap_or_else(|| self.unbound(frame, paths, path.root));
        let holder = match path.steps().last() {
            None => return Value { class: self.narrowest(start.class, class), ..start },
            Some(Step::Field(field)) => Holder::Field(field),
            Some(Step::Call(method)) => Holder::Result(method),
        };
        let is_fresh = start.is_fresh && path.steps().count() == 1 && self.is_made_in_place(holder);
        Value {
            name: start.name.and_then(|it| path.rebase(it)),
            origin: Origin::Held(holder),
            class,
            is_fresh,
            closure: None,
        }
    }

    /// A final variable is known by the field or variable that it copies.
    fn without_copy(&self, paths: Paths<'_>, path: &Path) -> Path {
        let is_plain = |origin: &Path| origin.steps().all(|step| matches!(step, Step::Field(_)));
        paths.origin(path).filter(is_plain).unwrap_or(*path)
    }

    fn unbound(&self, frame: &Frame, paths: Paths<'_>, root: Root) -> Value {
        let is_global = matches!(root, Root::Class(_) | Root::Static(_) | Root::StaticCall(_));
        let (origin, is_fresh) = match root {
            Root::Class(class) => (Origin::Class(class), false),
            Root::Static(field) => (Origin::Held(Holder::Field(field)), false),
            Root::StaticCall(method) => (Origin::Held(Holder::Result(method)), false),
            Root::Local(local) => (Origin::Held(Holder::Local(paths.id, local)), self.is_fresh(frame, paths, local)),
            Root::This(class) => {
                let function = &self.flow.code[frame.function];
                (Origin::Instance, function.class == class && self.flow.constructs(function))
            }
            Root::Param(_) | Root::Owner(_) => (Origin::Instance, false),
        };
        let name = (is_global || frame.shares_names).then(|| Path::new(root));
        Value { name, origin, class: None, is_fresh, closure: None }
    }

    fn is_fresh(&self, frame: &Frame, paths: Paths<'_>, local: Local) -> bool {
        let source = paths.source(local);
        matches!(paths.unit.definition(source), Some(Op::New { .. }))
            && !(frame.shares_names && self.flow.uses().local(paths.id, source).intersects(Use::ESCAPES | Use::THREAD))
    }

    /// Whether it is a field that only ever gets new objects, which are then as fresh as their holder.
    fn is_made_in_place(&self, holder: Holder) -> bool {
        let Holder::Field(field) = holder else { return false };
        self.sources.accesses(field).iter().all(|&at| match self.flow.code[at].op {
            Op::Write(Place::Field { .. }, value) => {
                let paths = self.flow.paths(at.unit);
                matches!(paths.unit.definition(paths.source(value)), Some(Op::New { .. }))
            }
            _ => true,
        })
    }

    /// The lock at `path`, taken at `at`.
    pub(crate) fn taken(&self, frame: &Frame, path: &Path, kind: Hold, at: InstRef) -> Taken {
        Taken {
            value: self.value_of_path(frame, path),
            kind,
            at,
            is_receiver: matches!(path.as_root(), Some(Root::This(_))),
        }
    }
}
