//! Says which lock is missing, which are held, why it is not among them, and what to do.

use prfjc_diagnostics::Diagnostic;
use prfjc_flow::InstRef;
use prfjc_ghost::{Root, Runs};
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Path};
use prfjc_resolve::{ClassId, FieldId, MethodId};

use super::{Checker, need::Need};
use crate::{
    Declared, Event, Held, Hold, Lock, LockKind, Locksets, Schedule,
    entry::{Entry, Way},
};

impl Locksets<'_> {
    /// An item of a method's clause, as the method writes it.
    pub(super) fn item_name_in(&self, method: MethodId, item: &Declared) -> String {
        let program = self.flow.program;
        self.flow.display_path(program[method].class, item, |root| match root {
            Root::Param(index) => program
                .parameter_name(method, index as usize)
                .map_or_else(|| format!("#{}", index + 1), |name| program.text(name).to_owned()),
            _ => self.variable_name(program[method].class, root),
        })
    }

    /// A guard of a field of `class`.
    pub(super) fn item_name(&self, class: ClassId, item: &Declared) -> String {
        self.flow.display_path(class, item, |root| self.variable_name(class, root))
    }

    fn variable_name(&self, class: ClassId, root: Root) -> String {
        let program = self.flow.program;
        match (root, program[class].declaration) {
            (Root::Local(variable), Some(at)) => program.text(program.ast(at.file)[variable].name.name).to_owned(),
            _ => "…".to_owned(),
        }
    }

    /// "no lock is held here", "only `this` is held here"
    pub fn describe_held_at(&self, at: InstRef) -> String {
        let (program, function) = (self.flow.program, self.flow.function_of(at));
        let is_proved = self.flow.unit_is_proved(at.unit);
        let checker = Checker { locksets: self, program, function, is_proved, entry: Default::default() };
        checker.describe_held(self.held(at.unit, at.inst))
    }

    /// `Account.balance`
    pub fn member_name(&self, field: FieldId) -> String {
        let program = self.flow.program;
        format!("{}.{}", program.short_class_name(program[field].class), program.text(program[field].name))
    }

    /// `Account.withdraw`, `new Account`
    pub fn method_name(&self, method: MethodId) -> String {
        let (program, method) = (self.flow.program, &self.flow.program[method]);
        let class = program.short_class_name(method.class);
        if method.is_constructor() { format!("new {class}") } else { format!("{class}.{}", program.text(method.name)) }
    }
}

impl Checker<'_> {
    pub(super) fn name(&self, path: &Path) -> String {
        self.paths().display(self.id(), &self.paths().normalize(path).unwrap_or(*path))
    }

    fn is_read_write(&self, lock: &Lock) -> bool {
        self.locksets.lock_kind(self.paths().type_of(&lock.path)) == LockKind::ReadWrite
    }

    /// "`lock`", "the read lock of `routes`"
    pub(super) fn describe(&self, lock: &Lock) -> String {
        let (name, is_lock) =
            (self.name(&lock.path), self.locksets.lock_kind(self.paths().type_of(&lock.path)) != LockKind::Monitor);
        match lock.kind {
            Hold::Monitor if is_lock => format!("the monitor of `{name}`"),
            Hold::Shared => format!("the read lock of `{name}`"),
            Hold::Exclusive if self.is_read_write(lock) => format!("the write lock of `{name}`"),
            Hold::Required => format!("the root lock of `{name}`"),
            Hold::Monitor | Hold::Exclusive => format!("`{name}`"),
        }
    }

    /// What follows "without".
    pub(super) fn describe_need(&self, need: &Need) -> String {
        match need.lock {
            Some(lock) if lock.kind == Hold::Shared => format!("holding `{}`", self.name(&lock.path)),
            Some(lock) => format!("holding {}", self.describe(&lock)),
            None => "holding its lock".to_owned(),
        }
    }

    fn describe_held(&self, held: &[Held]) -> String {
        let mut names: Vec<String> = Vec::new();
        for name in held.iter().filter(|held| held.kind != Hold::Required).map(|held| self.describe(&held.lock())) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        match &names[..] {
            [] => "no lock is held here".to_owned(),
            [only] => format!("only {only} is held here"),
            [first @ .., last] => format!("only {} and {last} are held here", first.join(", ")),
        }
    }

    /// Adds the label, the likeliest reason and the fix to a finding about an unmet need.
    pub(super) fn explain(&self, error: Diagnostic, inst: InstId, need: &Need, here: &Entry) -> Diagnostic {
        let error = error.with_label(self.describe_held(&here.held));
        let Some(lock) = need.lock else {
            return match self.is_proved {
                true => error.with_help("a lock is known only by a final expression: keep the object in a final variable, and lock through that"),
                false => error.with_help("take the lock around this code"),
            };
        };
        let error = error.with_help(self.fix(&lock));
        let remark = (self.near_miss(need, here))
            .or_else(|| self.earlier_release(inst, &lock))
            .or_else(|| self.escape_of_this(inst))
            .or_else(|| self.deferral(need))
            .or_else(|| self.caller_without(need));
        match remark {
            Some((at, remark)) => error.with_related(self.locksets.flow.location(at), remark),
            None => error,
        }
    }

    fn fix(&self, lock: &Lock) -> String {
        let name = self.name(&lock.path);
        let take = match lock.kind {
            Hold::Monitor | Hold::Required => format!("put this in `synchronized ({name}) {{ … }}`"),
            Hold::Shared if self.is_read_write(lock) => {
                format!("take the read or the write lock of `{name}` around this")
            }
            Hold::Exclusive if self.is_read_write(lock) => format!("take the write lock of `{name}` around this"),
            Hold::Shared | Hold::Exclusive => format!("lock `{name}` before this, and unlock it in a `finally` block"),
        };
        let (function, paths) = (&self.locksets.flow.code[self.function], self.paths());
        match function.kind {
            FunctionKind::Method(method)
                if self.locksets.declared_path(paths, self.id(), &lock.path).is_some()
                    && !self.program[method].is_constructor()
                    && self.program.overridden_methods(method).is_empty() =>
            {
                let clause =
                    if self.is_proved { format!("requires ({name})") } else { format!("@GuardedBy(\"{name}\")") };
                format!(
                    "{take}, or leave that to the callers with `{clause}` on `{}`",
                    self.program.text(self.program[method].name)
                )
            }
            _ => take,
        }
    }

    fn near_miss(&self, need: &Need, here: &Entry) -> Option<(InstRef, String)> {
        here.held.iter().rev().find_map(|held| {
            let remark = match (self.is_that_object(need, held), held.kind) {
                (true, Hold::Shared) => "this takes the read lock, which other readers may hold too",
                (true, Hold::Monitor) => "this takes the monitor of the `Lock` object, which is another lock",
                (true, _) => "this takes the `Lock`, whose monitor is another lock",
                (false, _) if self.has_shape_of(&need.item, held) => {
                    "this takes the lock of what may be another object"
                }
                (false, _) => return None,
            };
            Some((held.since.inst()?, remark.to_owned()))
        })
    }

    fn earlier_release(&self, inst: InstId, lock: &Lock) -> Option<(InstRef, String)> {
        let unit = self.paths().unit;
        let before = unit.insts_of(self.id()).filter(|&it| unit.insts[it].span.start < unit.insts[inst].span.start);
        let about_it = |event: &Event| match event {
            Event::Release(Some(it)) | Event::TryAcquire(it) => it.is_same(lock) && it.kind.is_explicit(),
            _ => false,
        };
        let (last, event) =
            before.rev().find_map(|it| Some((it, self.locksets.events(self.at(it)).into_iter().find(about_it)?)))?;
        let tried = || {
            unit.insts_of(self.id())
                .any(|it| self.locksets.events(self.at(it)).iter().any(|it| matches!(it, Event::TryAcquire(_))))
        };
        match event {
            Event::Release(_) if tried() => None,
            Event::Release(_) => Some((self.at(last), "it is released here".to_owned())),
            _ => Some((self.at(last), "this takes it only if it succeeds".to_owned())),
        }
    }

    fn escape_of_this(&self, inst: InstId) -> Option<(InstRef, String)> {
        let flow = self.locksets.flow;
        let applies = self.is_proved && flow.constructs(&flow.code[self.function]);
        let escape = applies.then(|| flow.uses().construction(self.function).escape_before(inst))??;
        Some((escape, "`this` may escape here, so the constructor needs the lock from then on".to_owned()))
    }

    /// The innermost lambda around the place that is made under the lock and does not keep it.
    fn deferral(&self, need: &Need) -> Option<(InstRef, String)> {
        let locksets = self.locksets;
        self.paths().unit.enclosing_functions(self.id()).find_map(|function| {
            let function = FunctionRef { function, ..self.function };
            let creation = self.at(locksets.creation_of(function)?);
            self.supplier(need, &locksets.state_at(creation, locksets.entry(locksets.flow.function_of(creation))))?;
            let (at, when) = match locksets.schedule(function) {
                Schedule::Elsewhere { call, runs: Runs::Concurrently } => {
                    (self.at(call), "this may run it on other threads")
                }
                Schedule::Elsewhere { call, .. } => (self.at(call), "this runs it on another thread"),
                Schedule::Later => (creation, "it may run later"),
                Schedule::Now { call } => (self.at(call), "this runs it"),
            };
            Some((at, format!("the lock is held where this code is written, but {when}, without the lock")))
        })
    }

    /// For a private method that some callers give the lock.
    fn caller_without(&self, need: &Need) -> Option<(InstRef, String)> {
        let (locksets, flow) = (self.locksets, self.locksets.flow);
        let member = flow.member_around(self.function);
        let FunctionKind::Method(method) = flow.code[member].kind else { return None };
        let gives_it = |&at: &InstRef| {
            let offer = locksets.offer(member, &Way::Call(at), |caller| Some(locksets.entry(caller)));
            offer.is_some_and(|offer| {
                self.is_met(need, &offer) || need.lock.is_some_and(|it| offer.excuses(locksets, &it.path))
            })
        };
        let callers = if self.program[method].is_private() { flow.calls().callers(method) } else { &[] };
        let remark = "a private method holds the locks that all of its callers hold, and this one does not";
        callers.iter().copied().find(|at| !gives_it(at)).map(|at| (at, remark.to_owned()))
    }
}
