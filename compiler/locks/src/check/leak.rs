//! Exits with other explicit locks than the function promises.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_flow::dataflow::Point;
use prfjc_ir::{FunctionKind, InstId, Root, Terminator};
use prfjc_resolve::MethodId;
use prfjc_syntax::Name;

use super::{Checker, Findings, severity};
use crate::{
    Event, Held, Lock, Requirement,
    walk::Walk,
    worlds::{Change, MAX_REPEATS, Worlds},
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Return,
    Throw,
    Call,
}

/// A way out, and what the function has done to the locks by then.
struct Exit {
    way: Way,
    location: Location,
    change: Change,
}

impl Checker<'_> {
    pub(super) fn check_leaks(&self, has_lock_calls: bool, found: &mut Findings) {
        let contract = self.method().map(|method| self.locksets.contract(method));
        let has_clause = contract.is_some_and(|it| !it.acquires.is_empty() || !it.releases.is_empty());
        // A lock's own methods are where the set of locks is meant to change.
        if !(has_lock_calls || has_clause) || contract.is_some_and(|it| it.role.is_some()) {
            return;
        }
        let (walk, mut exits) = (Walk::new(self.locksets, self.function), Vec::new());
        let mut is_too_varied = false;
        walk.visit(|point, worlds| {
            is_too_varied |= worlds.are_merged;
            if let Point::Inst(inst) = point {
                self.check_releases(&walk, inst, worlds, found);
            }
            if let Some(way) = self.way_out(&walk, point) {
                let changes = worlds.all.iter().filter(|world| !world.is_remote).map(|world| world.change.clone());
                exits.extend(changes.map(|change| Exit { way, location: point.location(walk.paths.unit), change }));
            }
        });
        if is_too_varied {
            return found.diagnostics.push(self.too_varied());
        }
        // The last of equal findings is kept, and a `return` shows a leak best.
        exits.sort_by_key(|exit| std::cmp::Reverse((exit.way, exit.location)));
        if !self.is_hard_to_follow(&walk, &exits) {
            exits.iter().for_each(|exit| self.check_exit(exit, found));
        }
    }

    pub(super) fn method(&self) -> Option<MethodId> {
        if let FunctionKind::Method(method) = self.locksets.flow.code[self.function].kind { Some(method) } else { None }
    }

    fn way_out(&self, walk: &Walk<'_>, point: Point) -> Option<Way> {
        let block = &walk.paths.unit.blocks[point.block(walk.paths.unit)];
        match (point, &block.terminator, block.handler) {
            (Point::End(_), Terminator::Return(_), _) => Some(Way::Return),
            (Point::End(_), Terminator::Throw(_) | Terminator::Rethrow(_), None) => Some(Way::Throw),
            (Point::Inst(inst), _, None) if walk.is_way_out(inst) => Some(Way::Call),
            _ => None,
        }
    }

    /// Plain code that takes a lock for each element in a loop, or whose stamp may or may not stand for a lock.
    fn is_hard_to_follow(&self, walk: &Walk<'_>, exits: &[Exit]) -> bool {
        let has = |is_it: fn(&Event) -> bool| walk.events.values().flatten().any(is_it);
        let repeats = |change: &Change| {
            let of_elements = change.taken.iter().filter(|held| matches!(held.path.root, Root::Local(_)));
            of_elements
                .clone()
                .any(|held| of_elements.clone().filter(|it| it.since == held.since).count() == MAX_REPEATS)
        };
        !self.is_proved
            && has(|event| matches!(event, Event::Release(_)))
            && (has(|event| matches!(event, Event::StartOptimistic(_)))
                || exits.iter().any(|exit| repeats(&exit.change)))
    }

    /// A lock must be held to be released: by a method that says so, and in proved code by any.
    fn check_releases(&self, walk: &Walk<'_>, inst: InstId, worlds: &Worlds, found: &mut Findings) {
        let Some(call) = walk.paths.unit.insts[inst].op.call() else { return };
        let declared = &self.locksets.contract(call.method).releases;
        for (index, event) in walk.events_at(inst).iter().enumerate() {
            let &Event::Release(lock) = event else { continue };
            let is_held = |change: &Change| {
                let is_it = |held: &Held| lock.is_some_and(|lock| lock.is_same(&held.lock()));
                walk.released_by(change, lock, inst).is_some() || change.after(&self.entry().held).iter().any(is_it)
            };
            let worlds = worlds.all.iter().filter(|world| !world.is_remote);
            if worlds.clone().all(|world| is_held(&world.change)) {
                continue;
            }
            if let Some(item) = declared.get(index) {
                let (need, here) = (self.requirement_need(inst, call, item), self.state_at(inst));
                // A wrapper that is closed elsewhere than it was made cannot be followed.
                let is_wrapper = self.program[call.method].name == Name::CLOSE;
                if self.is_proved || !is_wrapper && !self.is_met(&need, &here) {
                    found.diagnostics.push(self.missing(inst, call.method, item, &need, &here));
                }
            } else if self.is_proved {
                found.diagnostics.push(self.surplus_release(lock, inst, "it may not be held here"));
            }
        }
    }

    fn check_exit(&self, exit: &Exit, found: &mut Findings) {
        let (acquires, releases) = self.method().map_or((&[][..], &[][..]), |method| {
            let contract = self.locksets.contract(method);
            (&contract.acquires[..], &contract.releases[..])
        });
        let mut taken: Vec<&Held> =
            exit.change.taken.iter().filter(|held| held.is_taken() && held.kind.is_explicit()).collect();
        let mut released = exit.change.released.clone();
        for item in acquires.iter().filter(|_| exit.way == Way::Return) {
            match taken.iter().position(|held| self.is_item(item, Some(held.lock()))) {
                Some(index) => _ = taken.remove(index),
                None => found.diagnostics.extend(self.unkept_promise("acquires", item, exit)),
            }
        }
        for item in releases {
            match released.iter().position(|&(lock, _)| self.is_item(item, lock)) {
                Some(index) => _ = released.remove(index),
                None if exit.way == Way::Return => {
                    found.diagnostics.extend(self.unkept_promise("releases", item, exit))
                }
                None => {}
            }
        }
        if exit.way == Way::Return && self.method().is_some_and(|method| self.locksets.is_judged_by_callers(method)) {
            return;
        }
        found.diagnostics.extend(taken.into_iter().filter_map(|held| self.leak(held, exit)));
        for (lock, at) in
            released.into_iter().filter(|&(lock, at)| exit.way == Way::Return && self.is_loss(lock, at.inst))
        {
            found.diagnostics.push(self.surplus_release(
                lock,
                at.inst,
                "this function has not taken it, and returns without it",
            ));
        }
    }

    fn is_item(&self, item: &Requirement, lock: Option<Lock>) -> bool {
        let paths = self.paths();
        let promised = paths.resolve(self.id(), &item.path).map(|path| self.locksets.lock_as(paths, &path, item.kind));
        let stored = |lock: &Lock| self.locksets.nameable(self.function, lock) == Some(item.path);
        let given = || {
            self.locksets.stores(self.function).any(|(field, value)| {
                self.locksets.path_of_field(field) == Some(item.path)
                    && lock.is_some_and(|it| it.path == paths.spelling(value))
            })
        };
        lock.is_some_and(|lock| promised.is_some_and(|it| lock.covers(&it)) || stored(&lock)) || given()
    }

    /// In plain code, a lambda or a `close` method that releases a lock is a wrapper's way to do so.
    fn is_loss(&self, lock: Option<Lock>, inst: InstId) -> bool {
        let is_closer = self.method().is_none_or(|method| self.program[method].name == Name::CLOSE);
        let was_held = self.entry().held.iter().any(|held| lock.is_some_and(|lock| lock.is_same(&held.lock())));
        let is_declared = self.paths().unit.insts[inst]
            .op
            .call()
            .is_some_and(|it| !self.locksets.contract(it.method).releases.is_empty());
        match (self.is_proved, was_held) {
            (true, _) => was_held || self.is_assumed_or_tested(lock),
            (false, true) => true,
            (false, false) => !is_closer && !is_declared && self.is_own_doing(inst) && !self.takes_any(),
        }
    }

    fn is_assumed_or_tested(&self, lock: Option<Lock>) -> bool {
        let mut all =
            self.paths().unit.insts_of(self.id()).flat_map(|inst| self.locksets.taken(self.function.unit, inst));
        all.any(|held| !held.is_taken() && lock.is_some_and(|lock| lock.is_same(&held.lock())))
    }

    /// Then a release that seems to have no lock is on a path that cannot happen, or it has been reported as a leak.
    fn takes_any(&self) -> bool {
        let calls = self.paths().unit.insts_of(self.id()).filter(|&it| self.paths().unit.insts[it].op.call().is_some());
        let mut events = calls.flat_map(|inst| self.locksets.events(self.at(inst)));
        self.locksets.flow.code[self.function].is_incomplete
            || events.any(|event| !matches!(event, Event::Release(_) | Event::Wait(_) | Event::Signal(_)))
    }

    /// False for a call of a method that is itself reported for changing the locks.
    fn is_own_doing(&self, inst: InstId) -> bool {
        let callee = self.paths().unit.insts[inst].op.call().map(|call| call.method);
        callee.is_none_or(|it| !self.locksets.effects.contains_key(&it) || self.locksets.is_judged_by_callers(it))
    }

    fn leak_at(&self, location: Location, message: String) -> Diagnostic {
        Diagnostic::new(severity(self.is_proved), Code::LockLeak, location, message).with_symbol(self.symbol())
    }

    fn leak(&self, held: &Held, exit: &Exit) -> Option<Diagnostic> {
        let (unit, inst) = (self.paths().unit, held.since.inst()?.inst);
        let is_incomplete = self.locksets.flow.code[self.function].is_incomplete;
        if !self.is_own_doing(inst) || is_incomplete && !self.is_proved {
            return None;
        }
        let (lock, name) = (self.describe(&held.lock()), self.name(&held.path));
        let (when, there) = match exit.way {
            Way::Return => ("on return", "this returns with it held"),
            Way::Throw => ("after an exception", "an exception leaves here with it held"),
            Way::Call => ("after an exception", "if this call throws, it stays held"),
        };
        let mut help = "unlock it in a `finally` block that starts right after this".to_owned();
        if exit.way == Way::Return && self.method().is_some() {
            help += &format!("; if it is meant to stay held, declare `acquires ({name})`");
        }
        let mut leak = self.leak_at(unit.location(inst), format!("{lock} may still be held {when}"));
        leak = leak.with_label("it is taken here").with_related(exit.location, there).with_help(help);
        let inside = unit.insts[inst].op.call().and_then(|call| self.locksets.effects.get(&call.method));
        let origins = inside.into_iter().flat_map(|effects| &effects.acquires).filter_map(|item| item.location);
        Some(
            origins.fold(leak, |leak, location| {
                leak.with_related(location, "the method takes it here, and returns with it")
            }),
        )
    }

    fn surplus_release(&self, lock: Option<Lock>, inst: InstId, label: &str) -> Diagnostic {
        let name = lock.map_or("…".to_owned(), |lock| self.name(&lock.path));
        self.leak_at(self.paths().unit.location(inst), format!("`{name}` is released by code that has not taken it"))
            .with_label(label)
            .with_help(format!("if the callers hand the lock over, declare `releases ({name})`"))
    }

    fn unkept_promise(&self, verb: &str, item: &Requirement, exit: &Exit) -> Option<Diagnostic> {
        let method = self.method()?;
        let (name, lock) = (self.locksets.method_name(method), self.locksets.item_name_in(method, &item.path));
        let state = if verb == "acquires" { "without it" } else { "with it still held" };
        let message = format!("`{name}` says that it {verb} `{lock}`, but may return {state}");
        let leak = self.leak_at(self.program.method_location(method)?, message);
        Some(leak.with_label("its callers count on that").with_related(exit.location, format!("this returns {state}")))
    }

    fn too_varied(&self) -> Diagnostic {
        let location = self.locksets.flow.code[self.function].span.in_file(self.paths().unit.file);
        self.leak_at(location, "this code combines its locks in too many ways to be checked for leaks".to_owned())
            .with_help("move each `lock` and its `unlock` into a method of their own")
    }
}
