//! Follows the calls that are made under a lock, breadth first, to the locks that they take.

use prfjc_flow::InstRef;
use prfjc_ghost::{LockRole, WaitsOn};
use prfjc_ir::{FunctionRef, InstId, Op, Path, Root, UnitId};
use prfjc_locks::{Event, Held, Hold, Lock};
use prfjc_resolve::ClassId;
use rustc_hash::FxHashSet;

use crate::{
    Analysis,
    edge::{Edge, Found, Taken, Wait},
    nearness::ANY_DEPTH,
    value::{Frame, Value},
};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// How many calls deep a search goes.
    pub depth: u8,
    /// How many functions it enters from one that takes a lock.
    pub frames: usize,
    /// How many overrides a call may have for all to be followed, if it is not known which objects reach it.
    pub overrides: usize,
}

pub(crate) const USUAL: Limits = Limits { depth: 8, frames: 200, overrides: 8 };
/// For a program that declares an order, and is promised that it is kept.
pub(crate) const THOROUGH: Limits = Limits { depth: ANY_DEPTH, frames: 5000, overrides: 5000 };

pub(crate) struct Search<'a> {
    pub analysis: &'a Analysis<'a>,
    pub frames: Vec<Frame>,
    entered: FxHashSet<Visit>,
    /// What all callers of the first function hold.
    outer: Vec<Taken>,
    found: Found,
}

/// A function, what it is given, and the locks under which it is entered.
type Visit = (FunctionRef, Vec<(Option<Path>, Option<ClassId>, Option<FunctionRef>)>, Vec<InstRef>);

impl Analysis<'_> {
    pub(crate) fn search_unit(&self, unit: UnitId) -> Vec<Found> {
        let functions = self.flow.code[unit].functions.keys().filter(|_| self.nearness.is_in_reach(unit, 0));
        functions.filter_map(|function| self.search_from(FunctionRef { unit, function })).collect()
    }

    fn search_from(&self, function: FunctionRef) -> Option<Found> {
        let mut first = Frame::first(function);
        first.held.extend(self.lock_of_library(&first));
        let mut insts = self.flow.code[function.unit].insts_of(function.function);
        let has_events = |inst| !self.locksets.events(InstRef { unit: function.unit, inst }).is_empty();
        if first.held.is_empty() && !(self.nearness.locks_itself(function.unit) && insts.any(has_events)) {
            return None;
        }
        let outer = self.held_by_callers(function);
        let mut search = Search {
            analysis: self,
            frames: vec![first],
            entered: FxHashSet::default(),
            outer,
            found: Found::default(),
        };
        let mut next = 0;
        while next < search.frames.len() {
            search.visit(next);
            next += 1;
        }
        Some(search.found)
    }

    /// What the function of `frame` has taken itself before `inst`.
    pub(crate) fn taken_before(&self, frame: &Frame, inst: InstId) -> impl Iterator<Item = Taken> {
        let own = self.locksets.taken(frame.function.unit, inst).iter().filter(|held| held.is_taken());
        own.filter_map(move |held: &Held| Some(self.taken(frame, &held.path, held.kind, held.since.inst()?)))
    }
}

impl Frame {
    pub fn first(function: FunctionRef) -> Self {
        Self {
            function,
            caller: None,
            bindings: Vec::new(),
            shares_names: true,
            held: Vec::new(),
            depth: 0,
            is_callback: false,
        }
    }
}

impl Search<'_> {
    fn visit(&mut self, index: usize) {
        let (analysis, function) = (self.analysis, self.frames[index].function);
        let unit = &analysis.flow.code[function.unit];
        for inst in unit.insts_of(function.function) {
            let (op, at) = (&unit.insts[inst].op, InstRef { unit: function.unit, inst });
            if op.call().is_none() && !matches!(op, Op::MonitorEnter(_) | Op::Initialize { .. }) {
                continue;
            }
            let events = analysis.locksets.events(at);
            for &event in &events {
                self.handle(index, at, event);
            }
            let holds_any = || index > 0 || !self.held_at(index, inst).is_empty();
            if events.is_empty() && holds_any() {
                self.follow(index, at);
            }
        }
    }

    /// Those of the first frame come first.
    pub fn held_at(&self, index: usize, inst: InstId) -> Vec<Taken> {
        let frame = &self.frames[index];
        frame.held.iter().copied().chain(self.analysis.taken_before(frame, inst)).collect()
    }

    fn handle(&mut self, index: usize, at: InstRef, event: Event) {
        let taken = |lock: Lock| self.analysis.taken(&self.frames[index], &lock.path, lock.kind, at);
        match event {
            Event::Acquire(lock) => self.acquire(index, taken(lock)),
            Event::Wait(Some(lock)) => self.wait(index, taken(lock), false),
            Event::Signal(Some(lock)) if index == 0 => self.wait(index, taken(lock), true),
            _ => {}
        }
    }

    /// A thread in the frame at `index` waits for `to`.
    pub fn acquire(&mut self, index: usize, to: Taken) {
        let held = self.held_at(index, to.at.inst);
        let mut same = held.iter().filter(|it| it.is_same(&to)).peekable();
        if let Some(&from) = same.peek().copied() {
            if to.kind == Hold::Exclusive && same.all(|it| it.kind == Hold::Shared) && self.is_first_frames(&from) {
                self.found.upgrades.push(self.edge(index, from, to, &held));
            }
            return;
        }
        let is_reentry = self.outer.iter().any(|it| it.is_same(&to));
        if !to.value.is_fresh && !is_reentry {
            self.add_edges(index, &held, to, &held);
        }
    }

    fn add_edges(&mut self, index: usize, froms: &[Taken], to: Taken, held: &[Taken]) {
        let froms = froms.iter().filter(|from| !from.value.is_fresh && self.is_first_frames(from));
        let edges: Vec<Edge> = froms.map(|&from| self.edge(index, from, to, held)).collect();
        self.found.edges.extend(edges);
    }

    /// Each other lock has a search of its own.
    fn is_first_frames(&self, taken: &Taken) -> bool {
        self.analysis.flow.function_of(taken.at) == self.frames[0].function
    }

    fn edge(&self, index: usize, from: Taken, to: Taken, held: &[Taken]) -> Edge {
        let callback =
            self.chain(index).filter(|frame| frame.is_callback).last().and_then(|frame| frame.caller).map(|(_, at)| at);
        let gates = held
            .iter()
            .chain(&self.outer)
            .filter(|it| **it != from && !it.is_same(&from) && !it.is_same(&to))
            .copied()
            .collect();
        // A call on the locked object that reaches an override shows which class it has.
        let bindings = self.chain(index).flat_map(|frame| &frame.bindings).map(|(_, value)| value);
        let known = bindings.filter(|value| value.name.is_some() && value.name == from.value.name);
        let class = known.fold(from.value.class, |class, value| self.analysis.narrowest(class, value.class));
        Edge {
            from: Taken { value: Value { class, ..from.value }, ..from },
            to,
            calls: self.calls_to(index),
            callback,
            gates,
        }
    }

    /// The frame, and then its callers.
    fn chain(&self, index: usize) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(&self.frames[index]), |frame| Some(&self.frames[frame.caller?.0]))
    }

    fn calls_to(&self, index: usize) -> Vec<InstRef> {
        let mut calls: Vec<InstRef> = self.chain(index).filter_map(|frame| Some(frame.caller?.1)).collect();
        calls.reverse();
        calls
    }

    /// A thread that has waited takes the lock again, while it holds those that it took after it.
    fn wait(&mut self, index: usize, lock: Taken, is_signal: bool) {
        let (analysis, held) = (self.analysis, self.held_at(index, lock.at.inst));
        if !is_signal && let Some(position) = held.iter().position(|it| it.is_same(&lock)) {
            let later: Vec<Taken> = held[position..].iter().filter(|it| !it.is_same(&lock)).copied().collect();
            self.add_edges(index, &later, lock, &held);
        }
        let call = analysis.flow.code[lock.at].op.call();
        let is_timed = call.is_some_and(|call| {
            analysis.flow.program[call.method].arity > 0
                && analysis.locksets.role(call.method) != Some(LockRole::Waits(WaitsOn::Lock))
        });
        let outer = self.outer.iter().filter(|_| is_signal);
        let others: Vec<Taken> = held.iter().chain(outer).filter(|it| !it.is_same(&lock)).copied().collect();
        if is_signal || !is_timed && !others.is_empty() {
            self.found.waits.push(Wait { lock, is_signal, calls: self.calls_to(index), others });
        }
    }

    /// Adds a frame for a call at `at`, unless its function has been entered in the same way or reaches no lock.
    pub fn enter(
        &mut self,
        caller: usize,
        at: InstRef,
        function: FunctionRef,
        bindings: Vec<(Root, Value)>,
        how: Entering,
    ) {
        let (analysis, depth) = (self.analysis, self.frames[caller].depth.saturating_add(1));
        if !analysis.nearness.is_in_reach(function.unit, depth) {
            return;
        }
        if self.frames.len() >= analysis.limits.frames {
            if self.found.unfinished.is_empty() {
                self.found.unfinished.push(self.calls_to(caller).first().copied().unwrap_or(at));
            }
            return;
        }
        let held = self.held_at(caller, at.inst);
        let given =
            bindings.iter().map(|(_, it)| (it.name, it.class, it.closure.map(|(closure, _)| closure))).collect();
        let firsts = held.iter().filter(|it| self.is_first_frames(it)).map(|it| it.at).collect();
        if self.entered.insert((function, given, firsts)) {
            let Entering { shares_names, is_callback } = how;
            self.frames.push(Frame {
                function,
                caller: Some((caller, at)),
                bindings,
                shares_names,
                held,
                depth,
                is_callback,
            });
        }
    }
}

/// See the fields of [`Frame`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Entering {
    pub shares_names: bool,
    pub is_callback: bool,
}
