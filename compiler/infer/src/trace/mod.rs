//! The search from an access back through its callers, until it is known which object is accessed, by which threads
//! and under which locks.
//!
//! Each call substitutes its arguments into the subject and the locks. That finds what a method requires of its
//! callers, and the owner arguments of the objects on the way, for each chain of calls apart.

mod ends;
mod holds;

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionId, FunctionRef, UnitId};
use prfjc_resolve::ClassId;
use rustc_hash::FxHashSet;

pub(crate) use holds::{Hold, Holds, Name};

use crate::{
    facts::{Access, Action, Kind, Runner},
    intent::Intent,
    origin::{Base, Origin, Origins, Slot, Step},
    threads::{Activity, Ambient, CallRef, Callers, Running},
    values::argument_number,
    world::World,
};

/// The budget of one access, in steps of the search. It counts work, so every machine gives the same answer.
const MAX_NODES: usize = 400;
/// What is spent on the callers of a method that any thread may call anyway. They only make for a better message.
const MAX_EXTRA_NODES: usize = 12;

/// Why only one thread at a time has the subject, if that is so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Exclusive {
    #[default]
    No,
    /// The accessing thread has taken it out of a concurrent container.
    Taken,
    /// Another thread has, and handed it to the accessing task.
    Handed,
    /// It is part of the accessing `Thread`.
    OwnThread,
}

/// The call in which the subject was made, and what that call alone says of the threads that have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Birth {
    pub at: InstRef,
    pub activity: Activity,
    /// It is one of many that are made here, and each task probably has another.
    pub is_one_of_many: bool,
    /// The subject is not an element of what is made, which may have been made elsewhere.
    pub is_whole: bool,
    /// The function in which the search came to it.
    pub seen_in: FunctionId,
}

/// What is known of one access on one chain of calls.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Way {
    pub subject: Origin,
    pub holds: Holds,
    pub activity: Activity,
    pub birth: Option<Birth>,
    pub exclusive: Exclusive,
    /// The subject is under construction, and only these tasks can have it yet.
    pub constructing: Option<Running>,
    /// Its task is started again and again, at the place where it is given the subject.
    pub repeats: bool,
    /// It passes a call whose target is a guess, or starts at a doubtful entry.
    pub is_doubtful: bool,
    /// A callee has let the base out before the access.
    is_exposed: bool,
    /// The subject was picked from a collection on the accessing thread.
    roams: bool,
    /// The class that the base must have, if the chain passes a method on it.
    receiver: Option<ClassId>,
}

/// A way to its end.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub way: Way,
    /// The position of the access among those of its state.
    pub access: usize,
    /// From the innermost outwards.
    pub calls: Vec<CallRef>,
    /// Where the search ended. A base is in the terms of its unit.
    pub end: FunctionRef,
    /// The class of the object at the base, if clients pass that in.
    pub client: Option<ClassId>,
    /// Why any thread may have the subject, and from which of its steps on.
    pub intent: Option<(Intent, usize)>,
}

struct Node {
    way: Way,
    /// The access or call. The way includes its locks and running tasks.
    at: InstRef,
    parent: Option<(usize, CallRef)>,
    /// The tasks that were running before those at `at` were added.
    inner: Activity,
    is_extra: bool,
}

pub(crate) struct Search<'a> {
    world: &'a World<'a>,
    ambient: &'a Ambient,
    /// Clients are taken to share any object that they are given.
    shares_all: bool,
    /// The class that declares the field, if the subjects are its holders.
    holder: Option<ClassId>,
    pub traces: Vec<Trace>,
    /// Some budget ran out.
    pub is_partial: bool,
    /// Of all accesses so far.
    pub steps: usize,
    access: usize,
    nodes: Vec<Node>,
    seen: FxHashSet<(InstRef, Way)>,
}

impl<'a> Search<'a> {
    pub fn new(world: &'a World<'a>, ambient: &'a Ambient, holder: Option<ClassId>, shares_all: bool) -> Self {
        let (traces, nodes, seen) = Default::default();
        Self { world, ambient, shares_all, holder, traces, is_partial: false, steps: 0, access: 0, nodes, seen }
    }

    /// Adds the traces of an access. `holds` are locks that it has beside those at its instruction.
    pub fn follow(&mut self, number: usize, unit: UnitId, access: &Access, holds: &Holds) {
        let at = InstRef { unit, inst: access.at };
        self.access = number;
        self.nodes.clear();
        self.seen.clear();
        for subject in access.subject.origins.iter() {
            let mut way = Way::new(subject, holds.clone());
            way.is_doubtful = access.is_sentinel || access.subject.origins.is_sentinel(subject);
            if access.action != Action::Expose {
                self.world.add_held(&mut way.holds, at, &subject, access.subject.spelling.map(|it| (it, &[][..])));
            }
            way.activity.running = self.world.phases.at(at);
            self.push(Node { way, at, parent: None, inner: Activity::default(), is_extra: false });
        }
        let mut next = 0;
        while next < self.nodes.len() {
            self.visit(next, access.action != Action::Expose);
            next += 1;
        }
        self.steps += next;
    }

    fn push(&mut self, mut node: Node) {
        let way = &mut node.way;
        if way.subject.has_element() && !self.note_elements(way) {
            return;
        }
        if !self.is_mistyped(&way.subject) && !self.is_full(node.is_extra) && self.seen.insert((node.at, way.clone())) {
            self.nodes.push(node);
        }
    }

    /// Whether the budget allows no further node, which is noted if that one matters.
    fn is_full(&mut self, is_extra: bool) -> bool {
        let is_full = self.nodes.len() >= if is_extra { MAX_EXTRA_NODES } else { MAX_NODES };
        self.is_partial |= is_full && !is_extra;
        is_full
    }

    /// Whether it starts at a constant whose class lacks the next field, so that a cast on the way would have failed.
    fn is_mistyped(&self, subject: &Origin) -> bool {
        let program = self.world.flow.program;
        let (Base::Global, &[Step::Field(constant), ref rest @ ..]) = (subject.base, subject.steps()) else {
            return false;
        };
        let class = match rest.first() {
            Some(&Step::Field(next)) => Some(program[next].class),
            Some(_) => None,
            None => self.holder,
        };
        let kinds = &self.world.heap.of(Slot { field: constant, is_deep: false }).kinds;
        let is_other = |kind: &Kind| matches!(*kind, Kind::Class(it) if program[it].declaration.is_some() && class.is_some_and(|class| !program.is_subclass(it, class)));
        program[constant].is_final() && !kinds.is_empty() && kinds.iter().all(is_other)
    }

    /// Notes what the elements on the way to the subject say. False if it belongs to a `ThreadLocal`.
    fn note_elements(&self, way: &mut Way) -> bool {
        let steps = way.subject.steps();
        let Some(position) = steps.iter().rposition(|step| matches!(step, Step::Taken | Step::PerThread)) else {
            return true;
        };
        let is_private = self.world.heap.is_owned(steps, position);
        if is_private && way.exclusive == Exclusive::No {
            way.exclusive = if way.activity.tasks == 0 { Exclusive::Taken } else { Exclusive::Handed };
        }
        let is_thread_local = steps[position] == Step::PerThread && is_private && way.activity.tasks == 0;
        way.subject = way.subject.as_stored();
        !is_thread_local
    }

    fn visit(&mut self, index: usize, follows_callers: bool) {
        let Node { at, ref way, .. } = self.nodes[index];
        let (view, base) = (self.world.view(at), way.subject.base);
        let function = FunctionRef { unit: at.unit, function: view.function };
        let owner = view.owner(base).filter(|&owner| owner != view.function);
        let goes_on = match base {
            _ if owner.is_some_and(|owner| view.is_around(owner, Some(view.function))) => {
                self.at_capture(index, function)
            }
            Base::Param(_) => self.at_parameter(index, function),
            Base::Made(_) => self.at_creation(index, function),
            Base::Result => self.at_result(index, function),
            _ => self.at_anywhere(index, function),
        };
        for &call in self.world.graph.callers(function).iter().filter(|_| goes_on && follows_callers) {
            if self.is_full(self.nodes[index].is_extra) {
                break;
            }
            self.cross(index, function, call);
        }
    }

    /// Goes from a node in `callee` to one of its calls.
    fn cross(&mut self, index: usize, callee: FunctionRef, call: CallRef) {
        let (world, at) = (self.world, self.world.graph.site(call));
        let Node { ref way, is_extra, parent, .. } = self.nodes[index];
        let Some((actuals, spelling)) = self.actuals(way.subject.base, callee, call) else { return };
        let is_receiver = matches!(way.subject.base, Base::Param(it) if world.flow.code[callee].this == Some(it));
        let receiver = way.receiver.or(is_receiver.then_some(world.flow.code[callee].class));
        let mut crossed = Vec::new();
        for actual in actuals.iter() {
            let Some(is_sure) = self.fits(actual, receiver, call, is_receiver) else { continue };
            for subject in world.view_of_call(call).load_all(&actual.into(), way.subject.steps()).iter() {
                let mut next = Way { subject, holds: Holds::default(), ..way.clone() };
                next.is_doubtful |= !is_sure || actuals.is_sentinel(actual);
                next.receiver = receiver.filter(|_| matches!(actual.bare(), Some(Base::Param(_))));
                next.roams |= way.activity.tasks == 0 && way.subject.has_element() && subject.base != actual.base;
                self.pass_holds(index, &mut next, callee, call);
                match world.graph.spawn_of(call) {
                    Some(spawn) => self.enter_task(way, &mut next, spawn, is_receiver),
                    None => world.add_held(&mut next.holds, at, &subject, spelling.map(|it| (it, way.subject.steps()))),
                }
                let inner = next.activity;
                next.activity.running |= world.running_at(call);
                // The loop may also be in the caller of a method that starts one task.
                let is_near_start = parent.is_some_and(|(_, last)| world.graph.spawn_of(last).is_some())
                    && way.subject.bare().is_none();
                if world.graph.spawn_of(call).is_some() || is_near_start && matches!(actual.base, Base::Param(_)) {
                    next.repeats |= world.running_at(call).probably & next.activity.tasks != 0;
                }
                crossed.push(Node { way: next, at, parent: Some((index, call)), inner, is_extra });
            }
        }
        crossed.into_iter().for_each(|node| self.push(node));
    }

    fn enter_task(&self, way: &Way, next: &mut Way, spawn: crate::threads::SpawnRef, is_receiver: bool) {
        let is_own = is_receiver && way.activity.tasks == 0 && self.world.heap.is_private(&way.subject);
        if is_own && self.world.graph[spawn].runner == Runner::Itself {
            next.exclusive = Exclusive::OwnThread;
        }
        next.activity = Activity {
            callers: Callers::NONE,
            tasks: way.activity.tasks | self.world.graph.task(spawn),
            ..way.activity
        };
    }

    /// What `base` of the callee is at the call, and how that is written. `None` if the call cannot be one that has it.
    fn actuals(&self, base: Base, callee: FunctionRef, call: CallRef) -> Option<(Origins, Option<prfjc_ir::Path>)> {
        let (it, unit) = (&self.world.graph[call], &self.world.flow.code[callee.unit]);
        match base {
            Base::Result => Some((Origin::made(it.at).into(), None)),
            Base::Param(local) if unit.locals[local].function == callee.function => {
                let arg = it.args.get(argument_number(&unit.functions[callee.function], local)? as usize);
                Some(arg.map_or((Origin::UNKNOWN.into(), None), |arg| (arg.origins.clone(), arg.spelling)))
            }
            // A capture.
            _ => (call.unit == callee.unit).then(|| (Origin::new(base).into(), None)),
        }
    }

    /// Whether `actual` can be an instance of `class`, and if so whether the call surely runs the callee on it.
    fn fits(&self, actual: Origin, class: Option<ClassId>, call: CallRef, is_receiver: bool) -> Option<bool> {
        let (world, program) = (self.world, self.world.flow.program);
        let is_sure = !world.graph[call].is_guessed;
        let Some(class) = class else { return Some(is_sure) };
        let is_instance = |it: ClassId| program.is_subclass(it, class);
        let may_be = |it: ClassId| is_instance(it) || program.is_subclass(class, it) || program[it].is_interface();
        match (actual.bare(), actual.slot()) {
            (Some(Base::Made(made)), _) => match &world.flow.code[call.unit].insts[made].op {
                prfjc_ir::Op::New { call, .. } => is_instance(program[call.method].class).then_some(true),
                _ => Some(is_sure),
            },
            (Some(Base::Param(local)), _) => {
                let declared = program.class_of(world.flow.code[call.unit].locals[local].ty);
                let is_self_call =
                    is_receiver && world.flow.code[call.unit].locals[local].kind == prfjc_ir::LocalKind::This;
                declared.is_none_or(may_be).then_some(is_sure || is_self_call)
            }
            (_, Some(slot)) => {
                let kinds = &world.heap.of(slot).kinds;
                let is_seen = kinds.iter().any(|kind| matches!(*kind, Kind::Class(it) if is_instance(it)));
                (is_seen || kinds.is_empty() || kinds.contains(&Kind::Unknown)).then_some(is_seen || is_sure)
            }
            _ => Some(is_sure),
        }
    }

    /// Carries the locks of `way` over to the caller's terms.
    fn pass_holds(&self, index: usize, next: &mut Way, callee: FunctionRef, call: CallRef) {
        let (world, way) = (self.world, &self.nodes[index].way);
        let view = world.view(world.graph.site(call));
        for hold in way.holds.iter() {
            let Name::Pending(lock) = hold.name else {
                next.holds.insert(hold);
                continue;
            };
            let inside = world.view(self.nodes[index].at);
            let is_left_behind = matches!(lock.base, Base::Made(_)) && inside.owner(lock.base) == Some(callee.function);
            let actuals = self.actuals(lock.base, callee, call).filter(|_| !is_left_behind);
            match actuals.and_then(|(actuals, _)| view.load_all(&actuals, lock.steps()).single()) {
                Some(lock) => world.add_lock(&mut next.holds, hold, lock, &next.subject),
                // A lock that each call makes for itself keeps no other call out.
                None if is_left_behind
                    && lock.bare().is_some()
                    && !inside.is_exposed(lock.base)
                    && way.activity.tasks == 0 => {}
                None => next.holds.insert(world.likeness(hold, lock)),
            }
        }
    }

    fn calls_to(&self, mut index: usize) -> Vec<CallRef> {
        let mut calls = Vec::new();
        while let Some((parent, call)) = self.nodes[index].parent {
            calls.push(call);
            index = parent;
        }
        calls.reverse();
        calls
    }
}

impl Way {
    fn new(subject: Origin, holds: Holds) -> Self {
        let (activity, birth, exclusive, constructing, receiver) = Default::default();
        Self {
            subject,
            holds,
            activity,
            birth,
            exclusive,
            constructing,
            repeats: false,
            is_doubtful: false,
            is_exposed: false,
            roams: false,
            receiver,
        }
    }
}
