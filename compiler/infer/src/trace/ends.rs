//! What the base of the subject means for the search. Each method says whether to go on to the function's callers.

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionRef, InstId};
use prfjc_resolve::ClassId;

use super::{Birth, Node, Search, Trace, Way};
use crate::{
    intent::{Intent, Sign},
    origin::{Base, Origin, Step},
    threads::{Activity, Callers, Entry},
};

impl Search<'_> {
    /// The base belongs to a function around this one.
    pub(super) fn at_capture(&mut self, index: usize, function: FunctionRef) -> bool {
        if self.world.entries.of(function) == Entry::Callback {
            self.end_at_client(index, function, Entry::Callback);
        }
        true
    }

    pub(super) fn at_parameter(&mut self, index: usize, function: FunctionRef) -> bool {
        let Node { at, way, .. } = &mut self.nodes[index];
        let view = self.world.view(*at);
        way.is_exposed |= view.is_exposed(way.subject.base);
        let is_constructing = view.is_new(way.subject.base) && way.activity.tasks == 0;
        // A constructor is exempt until another thread may run, since its instances count as safely published.
        if is_constructing && self.world.heap.is_owned(way.subject.steps(), 0) {
            if !way.is_exposed || way.activity.running.possibly == 0 {
                return false;
            }
            way.constructing = Some(way.activity.running);
            self.end_in_constructor(index, function);
            return true;
        }
        match self.world.entries.of(function) {
            Entry::None | Entry::Initializer => {}
            _ if is_constructing => {}
            entry => self.end_at_client(index, function, entry),
        }
        true
    }

    /// The base is made in this function.
    pub(super) fn at_creation(&mut self, index: usize, function: FunctionRef) -> bool {
        let Node { at, way, .. } = &self.nodes[index];
        let (view, heap, at) = (self.world.view(*at), &self.world.heap, *at);
        let Base::Made(made) = way.subject.base else { return false };
        let is_exposed =
            view.is_exposed(way.subject.base) || view.owner(way.subject.base) != Some(view.function) && way.roams;
        if !heap.is_private(&way.subject) {
            return self.at_anywhere(index, function);
        }
        if !is_exposed && !way.is_exposed && way.activity.tasks == 0 {
            return false;
        }
        let birth = self.birth(index, made, is_exposed);
        let placed = view.heap.placed(self.world.flow, way.subject);
        let stays_here = matches!(placed.base, Base::Made(holder) if !view.heap.is_returned(holder));
        let way = &mut self.nodes[index].way;
        let placed = if stays_here { way.subject } else { placed };
        // A subject that a callee has made keeps that birth, which tells its instances apart.
        way.birth.get_or_insert(birth);
        if placed != way.subject {
            self.world.move_holds(&mut way.holds, at, &way.subject, &placed);
        }
        (way.subject, way.is_exposed, way.receiver) = (placed, true, None);
        match placed.base {
            Base::Made(holder) if view.heap.is_returned(holder) && self.world.flow.code[function].parent.is_none() => {
                self.world.settle(&mut way.holds, at, &placed);
                way.subject = placed.with_base(Base::Result);
                self.at_result(index, function)
            }
            Base::Param(_) if view.owner(placed.base) == Some(view.function) => self.at_parameter(index, function),
            Base::Param(_) => self.at_capture(index, function),
            _ => self.at_anywhere(index, function),
        }
    }

    /// Of the tasks that run here, only those count that may have been given this very object.
    fn birth(&self, index: usize, made: InstId, is_exposed: bool) -> Birth {
        let Node { at, ref way, inner, parent, .. } = self.nodes[index];
        let (view, graph) = (self.world.view(at), &self.world.graph);
        let loops = |inst| view.shape.loops_at(view.unit, inst);
        let is_many = loops(made) != 0 && view.owner(Base::Made(made)) == Some(view.function);
        let mut running = if is_exposed || way.roams { way.activity.running } else { inner.running };
        if let Some(spawn) = parent.and_then(|(_, call)| graph.spawn_of(call)) {
            let (it, task) = (&graph[spawn], graph.task(spawn));
            let has_one_task = !it.is_plural && loops(it.made_at) & !loops(made) == 0 && !way.roams;
            let with_others = way.activity.running.without(if has_one_task { task } else { 0 });
            let is_together = it.is_scoped
                || graph.spawns_in(at.unit).iter().any(|&other| other != spawn && graph[other].at == it.at);
            running = inner.running | if is_exposed || way.roams || is_together { with_others } else { inner.running };
        }
        let callers = if way.activity.tasks == 0 { Callers::MAIN } else { Callers::NONE };
        Birth {
            at: InstRef { unit: at.unit, inst: made },
            activity: Activity { callers, running, ..way.activity },
            is_whole: !way.subject.has_element(),
            seen_in: view.function,
            is_one_of_many: is_many && loops(made) & !loops(at.inst) != 0 && !way.roams,
        }
    }

    /// The base is the new object that this function returns.
    pub(super) fn at_result(&mut self, index: usize, function: FunctionRef) -> bool {
        if self.world.entries.of(function) != Entry::None || self.world.graph.callers(function).is_empty() {
            self.end(index, function, self.ambient.of(function).activity, None);
        }
        true
    }

    /// Who runs the function is all that is left to know.
    pub(super) fn at_anywhere(&mut self, index: usize, function: FunctionRef) -> bool {
        let (program, surroundings) = (self.world.flow.program, self.ambient.of(function));
        let way = &mut self.nodes[index].way;
        if let Some(position) = way.subject.steps().iter().rposition(|step| matches!(step, Step::Outer(_))) {
            way.subject = enclosing(way.subject, position);
        }
        let mut outer = surroundings.activity;
        way.is_doubtful |= !surroundings.is_sure;
        if way.activity.tasks == 0 {
            surroundings.holds.iter().flat_map(|holds| holds.iter()).for_each(|hold| way.holds.insert(hold));
        }
        // A class's initializer has its statics to itself (JLS 12.4.2).
        let class = self.world.flow.code[function].class;
        let is_own = |step: &Step| matches!(*step, Step::Field(it) if program.top_level(program[it].class) == program.top_level(class));
        if outer.callers == Callers::INITIALIZER && way.subject.steps().first().is_none_or(is_own) {
            outer.callers = Callers::MAIN;
        }
        let is_dead = outer.callers == Callers::NONE && outer.tasks == 0;
        let way = &self.nodes[index].way;
        // Whether clients share an object is up to its class, unless it is static.
        if way.subject.base != Base::Global && !self.shares_all && self.intent_on(&way.subject, None).is_none() {
            outer = outer.confined();
        }
        if !is_dead {
            self.end(index, function, outer, None);
        }
        false
    }

    fn end_in_constructor(&mut self, index: usize, function: FunctionRef) {
        if self.world.entries.of(function) != Entry::None {
            let class = self.world.flow.code[function].class;
            self.end(index, function, Activity { callers: Callers::MAIN, ..Activity::default() }, Some(class));
        }
    }

    fn end_at_client(&mut self, index: usize, function: FunctionRef, entry: Entry) {
        let (world, way) = (self.world, &self.nodes[index].way);
        let declared = match way.subject.base {
            Base::Param(local) => world.flow.program.class_of(world.flow.code[function.unit].locals[local].ty),
            _ => None,
        };
        let is_below = |&it: &ClassId| declared.is_none_or(|declared| world.flow.program.is_subclass(it, declared));
        let class = way.receiver.filter(is_below).or(declared);
        let is_shared = self.shares_all || self.intent_on(&way.subject, class).is_some();
        let callers = match entry {
            Entry::Main => Callers::MAIN,
            Entry::Callback if is_shared || world.entries.is_program => Callers::UNKNOWN,
            _ if is_shared => Callers::ANYONE,
            _ => Callers::OWNER,
        };
        self.end(index, function, Activity { callers, ..Activity::default() }, class);
        if let Some(trace) = self.traces.last_mut() {
            trace.way.is_doubtful |= entry == Entry::Doubtful;
        }
        self.nodes[index].is_extra |= callers == Callers::ANYONE && entry == Entry::Client;
    }

    /// The innermost object on the way to the subject that shows the intent and is not some plain object's own, with
    /// the number of steps to it. `class` is that of the base.
    fn intent_on(&self, subject: &Origin, class: Option<ClassId>) -> Option<(Intent, usize)> {
        let (world, steps) = (self.world, subject.steps());
        let class = if let Base::Enclosing(class) = subject.base { Some(class) } else { class };
        let class_at = |count: usize| match (count.checked_sub(1).map(|last| steps[last]), steps.get(count)) {
            (None, _) if class.is_some() => class,
            (Some(Step::Outer(class)), _) => Some(class),
            (_, Some(&Step::Field(field))) => {
                Some(world.flow.program[field].class).filter(|_| !world.flow.program[field].is_static())
            }
            (_, None) => self.holder,
            _ => None,
        };
        let is_open = |count: usize| count == 0 || !world.heap.is_owned(&steps[..count], 0);
        let is_convincing = |intent: &Intent| intent.sign > Sign::Concurrent || !world.entries.is_program;
        let intent_at = |count| Some((world.intents.of(class_at(count)?).filter(is_convincing)?, count));
        (0..=steps.len()).rev().filter(|&count| is_open(count)).find_map(intent_at)
    }

    fn end(&mut self, index: usize, function: FunctionRef, outer: Activity, mut client: Option<ClassId>) {
        let Node { at, ref way, .. } = self.nodes[index];
        let mut way = Way {
            activity: way.activity.within(outer),
            is_exposed: false,
            roams: false,
            receiver: None,
            ..way.clone()
        };
        self.world.settle(&mut way.holds, at, &way.subject);
        if let Some(position) = way.subject.steps().iter().rposition(|step| matches!(step, Step::Outer(_))) {
            way.subject = enclosing(way.subject, position);
        }
        if let Base::Enclosing(class) = way.subject.base {
            client = Some(class);
        }
        let is_open =
            client.is_some() || way.subject.base == Base::Unknown || !self.world.heap.is_owned(way.subject.steps(), 0);
        let intent = self.intent_on(&way.subject, client).filter(|_| is_open);
        self.traces.push(Trace {
            way,
            access: self.access,
            calls: self.calls_to(index),
            end: function,
            client,
            intent,
        });
    }
}

/// `origin` from the enclosing instance that its step at `position` leads to.
fn enclosing(origin: Origin, position: usize) -> Origin {
    let Step::Outer(class) = origin.steps()[position] else { return origin };
    origin.suffix(position + 1, Base::Enclosing(class))
}
