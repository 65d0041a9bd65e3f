//! What a function holds when it starts.
//!
//! A private method holds what all of its callers hold, and a lambda that runs at once what is held where it runs. Both
//! are decided inside one top-level class, as the greatest solution: a function starts with every lock, and loses those
//! that some way into it lacks.

use prfjc_flow::{InstRef, Slot, Use};
use prfjc_ir::{FunctionKind, FunctionRef, Path, Root};
use prfjc_resolve::{ClassId, MethodId, Nesting, Type};
use rustc_hash::FxHashMap;

use crate::{
    Held, Hold, Locksets, Since,
    lock::{meet, transplant},
    worlds::Change,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Entry {
    pub held: Vec<Held>,
    /// The `this` of this class is under construction, and no other code knows it.
    pub constructs: Option<ClassId>,
    /// This class is being initialized, which other threads wait for.
    pub initializes: Option<ClassId>,
    /// Code that did not resolve may hold further locks.
    pub is_unsure: bool,
}

impl Entry {
    /// Whether there is no need for `lock`, since nobody else can get at what it protects.
    pub fn excuses(&self, locksets: &Locksets<'_>, lock: &Path) -> bool {
        match lock.root {
            Root::This(class) => self.constructs == Some(class),
            Root::Class(class) => self.initializes == Some(class),
            Root::Static(field) => self.initializes == Some(locksets.flow.program[field].class),
            _ => false,
        }
    }

    fn meet(&self, other: &Self, locksets: &Locksets<'_>) -> Self {
        let mut held = meet(&self.held, &other.held);
        for (one, excuse) in [(self, other), (other, self)] {
            for candidate in one.held.iter().filter(|it| excuse.is_unsure || excuse.excuses(locksets, &it.path)) {
                if !held.iter().any(|it| it.lock().covers(&candidate.lock())) {
                    held.push(*candidate);
                }
            }
        }
        let common = |one: Option<ClassId>, another| one.filter(|_| one == another);
        let (constructs, initializes) =
            (common(self.constructs, other.constructs), common(self.initializes, other.initializes));
        Self { held, constructs, initializes, is_unsure: self.is_unsure && other.is_unsure }
    }
}

/// A way into a function.
pub(crate) enum Way {
    /// A call of the private method.
    Call(InstRef),
    /// The closure or anonymous object runs during this instruction of the function around it.
    Run(InstRef, Change),
}

/// The entries of those functions of a top-level class that depend on others.
pub(crate) struct Nest {
    /// One that is absent has every lock, while they are solved.
    entries: FxHashMap<FunctionRef, Entry>,
}

impl Nest {
    pub fn new(locksets: &Locksets<'_>, class: ClassId) -> Self {
        let dependents = locksets.ways_in_nest(class);
        let mut nest = Self { entries: FxHashMap::default() };
        loop {
            let mut has_changed = false;
            for (function, ways) in &dependents {
                has_changed |= nest.update(locksets, *function, ways);
            }
            // What is left is only called by itself, unless by reflection.
            let unreached = || dependents.iter().find(|(function, _)| !nest.entries.contains_key(function));
            if !has_changed {
                let Some(&(function, _)) = unreached() else { return nest };
                nest.entries.insert(function, locksets.declared_entry(function));
            }
        }
    }

    pub fn entry(&self, function: FunctionRef) -> Entry {
        self.entries.get(&function).cloned().unwrap_or_default()
    }

    /// Whether its entry changed.
    fn update(&mut self, locksets: &Locksets<'_>, function: FunctionRef, ways: &[Way]) -> bool {
        let entry_of = |caller| match locksets.depends_on_others(caller) {
            true => self.entries.get(&caller).cloned(),
            false => Some(locksets.declared_entry(caller)),
        };
        let offers = ways.iter().filter_map(|way| locksets.offer(function, way, entry_of));
        let declared = locksets.declared_entry(function);
        let mut entry = match offers.reduce(|all, offer| all.meet(&offer, locksets)) {
            Some(common) => Entry {
                held: [declared.held, common.held].concat(),
                constructs: declared.constructs.or(common.constructs),
                initializes: common.initializes,
                is_unsure: declared.is_unsure || common.is_unsure,
            },
            None if ways.is_empty() => declared,
            None => return false,
        };
        let known = self.entries.get(&function);
        // This keeps the order of the locks, so that an entry that has lost none compares equal.
        if let Some(known) = known {
            entry = known.meet(&entry, locksets);
        }
        let has_changed = known != Some(&entry);
        self.entries.insert(function, entry);
        has_changed
    }
}

impl Locksets<'_> {
    pub(crate) fn depends_on_others(&self, function: FunctionRef) -> bool {
        let (program, data) = (self.flow.program, &self.flow.code[function]);
        let is_anonymous = program[data.class].nesting == Nesting::Anonymous;
        match data.kind {
            FunctionKind::Method(method) => program[method].is_private() || is_anonymous,
            FunctionKind::Closure => true,
            FunctionKind::InstanceInit => is_anonymous,
            FunctionKind::StaticInit | FunctionKind::Fork => false,
        }
    }

    pub(crate) fn ways_in_nest(&self, class: ClassId) -> Vec<(FunctionRef, Vec<Way>)> {
        let (flow, units) = (self.flow, self.nest_units(class));
        let mut calls: FxHashMap<MethodId, Vec<InstRef>> = FxHashMap::default();
        for &unit in units {
            for (inst, it) in &flow.code[unit].insts {
                if let Some(call) = it.op.call().filter(|call| flow.program[call.method].is_private()) {
                    calls.entry(call.method).or_default().push(InstRef { unit, inst });
                }
            }
        }
        let ways = |function: FunctionRef| match flow.code[function].kind {
            FunctionKind::Method(method) if flow.program[method].is_private() => {
                calls.get(&method).into_iter().flatten().copied().map(Way::Call).collect()
            }
            _ => self.runs_of(function),
        };
        let functions = units
            .iter()
            .flat_map(|&unit| flow.code[unit].functions.keys().map(move |function| FunctionRef { unit, function }));
        functions.filter(|&it| self.depends_on_others(it)).map(|function| (function, ways(function))).collect()
    }

    fn runs_of(&self, function: FunctionRef) -> Vec<Way> {
        let at = |inst| InstRef { unit: function.unit, inst };
        if self.flow.constructs(&self.flow.code[function]) {
            return self.creation_of(function).map(|inst| Way::Run(at(inst), Change::default())).into_iter().collect();
        }
        let fate = Some(self.fate(function)).filter(|fate| fate.only_runs());
        fate.into_iter().flat_map(|fate| fate.runs).map(|run| Way::Run(at(run.call), run.change)).collect()
    }

    /// What one way gives `function`. `None` while the entry of the function that it comes from is not known.
    pub(crate) fn offer(
        &self,
        function: FunctionRef,
        way: &Way,
        entry_of: impl Fn(FunctionRef) -> Option<Entry>,
    ) -> Option<Entry> {
        let (Way::Call(at) | Way::Run(at, _)) = *way;
        let here = self.state_at(at, entry_of(self.flow.function_of(at))?);
        Some(match way {
            Way::Call(_) => self.pass_to_callee(at, function, &here),
            Way::Run(_, change) => Entry { held: change.after(&here.held), ..here },
        })
    }

    /// The state before an instruction, given that at its function's entry.
    pub(crate) fn state_at(&self, at: InstRef, entry: Entry) -> Entry {
        let (flow, function) = (self.flow, self.flow.function_of(at));
        let held = self.walked(at.unit).at(at.inst).after(&entry.held);
        if !flow.unit_is_proved(at.unit) {
            let is_unsure =
                entry.is_unsure || held.iter().any(|it| flow.paths(at.unit).type_of(&it.path) == Type::ERROR);
            return Entry { held, is_unsure, ..entry };
        }
        let has_escaped = || {
            flow.constructs(&flow.code[function]) && flow.uses().construction(function).escape_before(at.inst).is_some()
        };
        Entry { held, constructs: entry.constructs.filter(|_| !has_escaped()), ..entry }
    }

    /// Whether the call at `at` is one on an object under construction that stays unknown to others.
    pub(crate) fn keeps_constructing(&self, at: InstRef, here: &Entry) -> bool {
        let (flow, paths) = (self.flow, self.flow.paths(at.unit));
        let receiver =
            flow.code[at].op.call().and_then(|call| call.receiver).and_then(|it| paths.spelling(it).as_root());
        here.constructs.is_some_and(|class| receiver == Some(Root::This(class)))
            && !(flow.unit_is_proved(at.unit) && flow.uses().at_call(at, Slot::Receiver).contains(Use::ESCAPES))
    }

    fn pass_to_callee(&self, at: InstRef, callee: FunctionRef, here: &Entry) -> Entry {
        let images = self.images(at, callee);
        let mut held: Vec<Held> = Vec::new();
        for outside in &here.held {
            let is_global = |name: &Path| matches!(name.root, Root::Class(_) | Root::Static(_) | Root::StaticCall(_));
            let through = |name: Path| images.iter().filter_map(move |(from, to)| transplant(&name, from, *to));
            for path in outside.lock().names().flat_map(through).chain(outside.lock().names().filter(is_global)) {
                let inside = self.lock_as(self.flow.paths(callee.unit), &path, outside.kind);
                if !held.iter().any(|it| it.lock().covers(&inside)) {
                    held.push(Held::new(inside, Since::Callers));
                }
            }
        }
        let constructs = self.keeps_constructing(at, here).then_some(self.flow.code[callee].class);
        Entry { held, constructs, ..*here }
    }

    /// The objects that the call at `at` and its callee both have names for: the caller's name, then the callee's.
    fn images(&self, at: InstRef, callee: FunctionRef) -> Vec<(Path, Path)> {
        let (flow, program, data) = (self.flow, self.flow.program, &self.flow.code[callee]);
        let (outside, inside) = (flow.paths(at.unit), flow.paths(callee.unit));
        let instances = std::iter::successors(data.this.map(|_| data.class), |&class| program.outer_instance(class));
        let params = data.params.iter().enumerate().filter(|&(_, &param)| !inside.unit.locals[param].is_mutable());
        let roots = instances
            .map(prfjc_ghost::Root::This)
            .chain(params.map(|(index, _)| prfjc_ghost::Root::Param(index as u32)));
        let mut images = Vec::new();
        for root in roots.map(crate::Declared::new) {
            let Some(name) = inside.resolve(callee.function, &root) else { continue };
            // An inner object is taken to belong to the outer one at hand, as it is in guards.
            let presumed = matches!(name.root, Root::This(_)) && !flow.unit_is_proved(at.unit);
            let image = outside.at_call(at.inst, &root).or(presumed.then_some(name));
            images.extend(
                image.into_iter().flat_map(|it| self.lock_as(outside, &it, Hold::Monitor).names()).map(|it| (it, name)),
            );
        }
        if at.unit == callee.unit {
            let captured = outside.class_captures(data.class).into_iter().map(|it| outside.spelling(it.local));
            images.extend(captured.filter(|it| matches!(it.root, Root::Local(_))).map(|it| (it, it)));
        }
        images
    }
}
