//! What is touched, which lock protects it and why, which are held, and what to do.

use prfjc_diagnostics::Diagnostic;
use prfjc_flow::InstRef;
use prfjc_ghost::{Root, Step};
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Local, Path};
use prfjc_locks::{LockKind, Schedule};
use prfjc_resolve::{Generic, MethodId};

use super::Wording;
use crate::{
    problem::{Deed, Operand},
    roots::Chain,
    ty::{Atom, Owner},
};

impl Wording<'_> {
    pub(super) fn unprotected(
        &self,
        error: &dyn Fn(String) -> Diagnostic,
        inst: Option<InstId>,
        deed: Deed,
        operand: &Operand,
        is_write: bool,
    ) -> Diagnostic {
        let (chain, object) = (&operand.chain, self.object(operand));
        let root = chain.last().filter(|_| chain.end == Owner::Itself);
        let lock = match root.map(|root| self.names.path(root)).filter(|name| !name.contains('…')) {
            Some(name) if is_write && root.is_some_and(|root| self.lock_kind(root) == LockKind::ReadWrite) => {
                format!("the write lock of `{name}`")
            }
            Some(name) => format!("`{name}`"),
            None if chain.links.is_empty() => "their locks".to_owned(),
            None => "its lock".to_owned(),
        };
        let mut diagnostic = match deed {
            Deed::Read(place) => error(format!("{} is read without holding {lock}", self.place(place))),
            Deed::Write(place) => error(format!("{} is written without holding {lock}", self.place(place))),
            Deed::Call { method, .. } if lock == object => {
                error(format!("`{}` is called without holding {lock}", self.names.method(method)))
            }
            Deed::Call { method, .. } => {
                error(format!("`{}` uses {object}, and is called without holding {lock}", self.names.method(method)))
            }
            Deed::HandOver { .. } => error(format!("{object} is run on another thread, which does not hold {lock}")),
            Deed::Instantiate { .. } => {
                error(format!("this class uses {object} at times when nobody need hold {lock}"))
            }
        };
        if matches!(deed, Deed::HandOver { .. }) {
            diagnostic = diagnostic.with_label("the other thread starts with no lock");
        } else if let Some(inst) = inst {
            diagnostic = diagnostic
                .with_label(self.roots.declared.locks.describe_held_at(InstRef { unit: self.roots.paths.id, inst }));
        }
        if let Deed::Call { cause: Some(cause), .. }
        | Deed::HandOver { cause: Some(cause), .. }
        | Deed::Instantiate { cause: Some(cause) } = deed
        {
            diagnostic = diagnostic.with_related(cause, "the lock is needed here");
        }
        if let Deed::Call { origin, .. } = deed {
            diagnostic.notes.extend(Self::hidden_call(origin).map(str::to_owned));
        }
        diagnostic.notes.push(self.why_that_lock(operand));
        let diagnostic = self.with_obstacle(diagnostic, inst, chain);
        diagnostic.with_help(self.lock_help(deed, operand))
    }

    fn lock_kind(&self, root: Path) -> LockKind {
        self.roots.declared.locks.lock_kind(self.roots.paths.type_of(&root))
    }

    fn object(&self, operand: &Operand) -> String {
        match (operand.local, operand.chain.links.first()) {
            (Some(local), _) => self.names.value(local),
            (None, _) if operand.ty.as_object().is_some() => {
                format!("objects of the type `{}`", self.names.ty(&operand.ty))
            }
            (None, Some(&link)) => format!("what `{}` owns", self.names.path(link)),
            (None, None) => format!("objects with the owner `{}`", self.names.owner(operand.chain.end)),
        }
    }

    fn link(&self, link: Path) -> String {
        match link.as_root() {
            Some(Root::Local(local)) => self.names.value(local),
            _ => format!("`{}`", self.names.path(link)),
        }
    }

    fn why_that_lock(&self, operand: &Operand) -> String {
        let (chain, declared) = (&operand.chain, self.roots.declared);
        let (Some(&first), Some(last)) = (chain.links.first(), chain.last()) else {
            return match chain.end {
                Owner::Param(atom) => format!(
                    "`{}` may stand for `self`, and then each of these objects has a lock of its own",
                    self.names.atom(atom)
                ),
                _ => "each of these objects has a lock of its own, and no caller can hold them all".to_owned(),
            };
        };
        let (object, root) = (self.link(first), self.link(last));
        let owned = if first == last { root.clone() } else { format!("{object} belongs to {root}, which") };
        let class = declared.skip_variables(&self.roots.type_of(last)).class();
        match (chain.end, last.as_root()) {
            (Owner::Itself, Some(Root::Class(_))) if first == last => {
                "a static field is protected by the lock of its class".to_owned()
            }
            (Owner::Itself, Some(Root::Class(_))) => {
                format!("{object} is held in a static field, so the lock of its class protects it")
            }
            (Owner::Itself, _) if class.is_some_and(|class| declared.is_lent_to_its_thread(class)) => {
                format!(
                    "{owned} is a thread: its state is its own from `start` until `join` returns, and its monitor protects nothing"
                )
            }
            (Owner::Itself, _) if first != last => {
                format!("{object} belongs to {root}, so the lock of {root} protects it")
            }
            (Owner::Itself, _) if class.is_some_and(|class| declared.fixed(class).is_some()) => {
                format!(
                    "{}, and each is protected by its own lock",
                    class.map(|it| self.names.why_fixed(it)).unwrap_or_default()
                )
            }
            (Owner::Itself, _) => {
                format!("{owned} can be shared between threads (its owner is `self`), so its own lock protects it")
            }
            (Owner::Param(atom), _)
                if !declared.is_implicit(atom) || matches!(atom.declarer(declared.program), Generic::Class(_)) =>
            {
                format!(
                    "{owned} has the owner `{}`, so the lock that protects it is known only to the code that chooses that owner",
                    self.names.owner(chain.end)
                )
            }
            (Owner::Param(_), _) => {
                format!("{owned} may have any owner, so the lock that protects it is known only to the callers")
            }
            (Owner::Handed(_), _) => format!("{owned} has been given to another thread"),
            _ => format!("{owned} has an owner that cannot be named here, so no lock is known to protect it"),
        }
    }

    /// Why the callers, or the code around a lambda, do not supply the lock.
    fn with_obstacle(&self, diagnostic: Diagnostic, inst: Option<InstId>, chain: &Chain) -> Diagnostic {
        let (declared, unit, id) = (self.roots.declared, self.roots.paths.unit, self.roots.paths.id);
        let mut around =
            unit.enclosing_functions(self.site.function).map(|function| FunctionRef { unit: id, function });
        let Some((function, inst)) = around.find(|&it| declared.runs_now(it).is_none()).zip(inst) else {
            return diagnostic;
        };
        let data = &declared.code[function];
        let escape =
            declared.constructs(data).then(|| declared.uses().construction(function).escape_before(inst)).flatten();
        match (data.kind, declared.locks.schedule(function), escape) {
            (_, _, Some(escape)) if chain.passes(Root::This(data.class)) => diagnostic.with_related(
                declared.location(escape),
                "`this` may escape here, so the constructor needs the lock from then on",
            ),
            (_, Schedule::Elsewhere { call, .. }, _) => diagnostic
                .with_related(unit.location(call), "this runs it on another thread, which starts with no lock"),
            (FunctionKind::Closure, ..) => {
                diagnostic.with_note("this lambda may run later, when the locks around it are no longer held")
            }
            (FunctionKind::Method(method), ..) => match declared.contract(method).limited_by.filter(|&by| by != method)
            {
                Some(base) => diagnostic.with_note(format!(
                    "it overrides `{}`, whose callers do not hold that lock",
                    self.names.method(base)
                )),
                None => diagnostic,
            },
            _ => diagnostic,
        }
    }

    fn lock_help(&self, deed: Deed, operand: &Operand) -> String {
        let (declared, chain, unit) = (self.roots.declared, &operand.chain, self.roots.paths.unit);
        let root = chain
            .last()
            .filter(|root| self.roots.paths.is_final(root) || root.steps().any(|it| matches!(it, Step::Call(_))));
        let data = &unit.functions[self.site.function];
        let is_own = |root: &Path| {
            matches!(root.root, Root::This(_)) || matches!(root.root, Root::Local(it) if data.params.contains(&it))
        };
        let clause = root
            .filter(|root| is_own(root) && self.may_widen_clause(data.kind))
            .map(|it| format!("`requires ({})`", self.names.path(it)));
        let is_thread = chain
            .last()
            .and_then(|it| self.roots.type_of(it).class())
            .is_some_and(|it| declared.is_lent_to_its_thread(it));
        match (deed, chain.end, root) {
            (Deed::HandOver { .. }, _, Some(root)) if chain.links.len() > 1 => {
                format!("let the task take the lock itself, with `synchronized ({}) {{ … }}`", self.names.path(root))
            }
            (Deed::HandOver { .. }, ..) => {
                "give each thread a new object of its own, or let its method take the lock itself".to_owned()
            }
            (_, Owner::Itself, _) if is_thread => {
                "use it through the final variable that it was made for, before `start()` or after `join()`".to_owned()
            }
            (_, Owner::Itself, Some(root)) => {
                let name = self.names.path(root);
                let take = match self.lock_kind(root) {
                    LockKind::Monitor => format!("put this in `synchronized ({name}) {{ … }}`"),
                    _ => format!("lock `{name}` before this, and unlock it in a `finally` block"),
                };
                clause.map_or(take.clone(), |clause| format!("{take}, or leave that to the callers with {clause}"))
            }
            (_, Owner::Itself, None) if chain.links.is_empty() => {
                "lock each object where it is used, or let their holder own them".to_owned()
            }
            (_, Owner::Itself, None) => {
                "keep the object in a final variable, and put this in a `synchronized` block on that".to_owned()
            }
            (_, Owner::Param(atom), _) => {
                clause.map_or_else(|| self.owner_help(atom), |clause| format!("let the callers hold it, with {clause}"))
            }
            _ => "write the owners on its type".to_owned(),
        }
    }

    fn may_widen_clause(&self, kind: FunctionKind) -> bool {
        let declared = self.roots.declared;
        matches!(kind, FunctionKind::Method(it) if !declared.program[it].is_constructor() && declared.contract(it).limited_by.is_none_or(|by| by == it))
    }

    fn owner_help(&self, atom: Atom) -> String {
        match self.roots.declared.is_implicit(atom) {
            true => "give it the owner `self` and take its lock, or `readonly` if it is only read".to_owned(),
            false => format!(
                "if all objects owned by `{0}` share one lock, say so with `where ({0} != self)` and require that lock",
                self.names.atom(atom)
            ),
        }
    }

    pub(super) fn written(
        &self,
        error: &dyn Fn(String) -> Diagnostic,
        deed: Deed,
        operand: &Operand,
        promise: Option<(Local, MethodId)>,
    ) -> Diagnostic {
        let object = self.object(operand);
        let what = match deed {
            Deed::Read(place) | Deed::Write(place) => format!("{} is written", self.place(place)),
            Deed::Call { method, .. } | Deed::HandOver { method, .. } => {
                format!("`{}` writes {object}", self.names.method(method))
            }
            Deed::Instantiate { .. } => format!("this class writes {object}"),
        };
        let diagnostic = match (promise, operand.chain.last().map(|root| self.link(root))) {
            (Some((param, by)), _) => {
                let (param, by) = (self.names.value(param), self.names.method(by));
                error(format!("{what}, but `{by}` promises not to write {param}"))
                    .with_note("`!w` covers the object and all that it owns, since callers may pass a read-only one")
            }
            (None, root) => error(format!("{what}, but {} is read-only", root.unwrap_or(object)))
                .with_note("any thread may read a read-only object, and all that it owns, with no lock")
                .with_help("fill the object while it is `unique` and then move it, or give it an owner with a lock"),
        };
        match deed {
            Deed::Call { cause: Some(cause), .. } => diagnostic.with_related(cause, "the write is here"),
            _ => diagnostic,
        }
    }

    pub(super) fn off_main_thread(&self, error: &dyn Fn(String) -> Diagnostic, deed: Deed) -> Diagnostic {
        let what = match deed {
            Deed::Read(place) | Deed::Write(place) => format!("{} belongs", self.place(place)),
            Deed::Call { method, .. } | Deed::HandOver { method, .. } => {
                format!("`{}` uses statics that belong", self.names.method(method))
            }
            Deed::Instantiate { .. } => "this class uses statics that belong".to_owned(),
        };
        let diagnostic = error(format!("{what} to the main thread, but another thread can run this code"))
            .with_note("the statics of a `single_threaded` class have no lock")
            .with_help(
                "pass the value to the thread, or move the field to a class that is not `single_threaded` and lock it",
            );
        match deed {
            Deed::Call { cause: Some(cause), .. } | Deed::Instantiate { cause: Some(cause) } => {
                diagnostic.with_related(cause, "they are used here")
            }
            _ => diagnostic,
        }
    }
}
