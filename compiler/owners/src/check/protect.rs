//! Whether a thread holds the root of an object, and else whether its callers can be asked to.

use prfjc_ghost::{Excluded, Root, Step};
use prfjc_ir::{FunctionId, FunctionKind, InstId, Path};
use prfjc_locks::{Held, Hold, Since};
use prfjc_resolve::Generic;
use smallvec::SmallVec;

use super::{At, Checker};
use crate::{
    Rule,
    effect::{Effect, Subject},
    problem::{Deed, Kind, Operand},
    roots::{Chain, at},
    ty::{Atom, Owner},
};

/// An object whose root a function may ask for: by the name that its signature has for it, and in the body.
pub struct Candidate {
    pub path: Path,
    pub chain: Chain,
}

impl<'a> Checker<'a> {
    pub(super) fn need_root(&mut self, here: At, operand: Operand, deed: Deed, is_write: bool) {
        let rule =
            if matches!(deed, Deed::Read(_) | Deed::Write(_)) { Rule::AccessNeedsLock } else { Rule::CallNeedsLocks };
        if !self.is_on(rule) || self.is_reported_as_guard(&operand) || self.holds_root(here, &operand, is_write) {
            return;
        }
        self.report(here.site, Kind::Unprotected { inst: here.inst, deed, operand, is_write });
    }

    /// An unlocked read of a guarded field is an error already, and what its guard owns needs the same lock.
    fn is_reported_as_guard(&self, operand: &Operand) -> bool {
        let Some((read, field)) = operand.local.and_then(|local| self.field_read_into(local)) else { return false };
        let spec = self.declared.ghosts.field(field);
        let is_own_lock = operand.chain.links.len() == 1;
        let is_checked = spec.guards.first().is_some_and(|guard| !matches!(guard.path.root, Root::Owner(_)));
        is_checked
            && spec.ty.owners.is_empty()
            && operand.chain.end == Owner::Itself
            && operand.chain.last().is_some_and(|root| !self.has_lock(read, root, false))
            && !self.is_under_construction(self.at(read), &operand.chain)
            && !is_own_lock
    }

    /// Through the holders of unique objects, which protect them without owning them.
    pub(super) fn protecting(&self, chain: &Chain) -> Chain {
        let mut chain = chain.clone();
        while let Some(holder) =
            chain.last().filter(|_| chain.end == Owner::Unique).and_then(|it| self.roots.holder_of_unique(it))
        {
            let above = self.roots.chain_from(holder);
            chain.links.extend(above.links);
            chain.end = above.end;
        }
        chain
    }

    fn holds_root(&mut self, here: At, operand: &Operand, is_write: bool) -> bool {
        let chain = self.protecting(&operand.chain);
        match (chain.end, here.inst) {
            (Owner::ThisThread | Owner::Stateless | Owner::Readonly | Owner::Unknown, _) => return true,
            (Owner::Unique, _) => return !chain.links.is_empty() && here.inst.is_some(),
            (Owner::Handed(given), Some(inst))
                if inst <= given && self.unit.function_of(given) == here.site.function =>
            {
                return true;
            }
            (_, None) => return false,
            _ => {}
        }
        if self.is_under_construction(here, &chain) || self.has_taken_root(here, operand, &chain, is_write) {
            return true;
        }
        for function in self.unit.enclosing_functions(here.site.function) {
            if self.ask_callers(function, &chain, here) {
                return true;
            }
            if self.frame(function).runs_at.is_none() {
                return self.is_required_by_callers(here, &chain) || self.takes_parameter(function, &chain, here);
            }
        }
        false
    }

    fn has_lock(&self, inst: InstId, root: Path, is_write: bool) -> bool {
        let (locks, paths) = (self.declared.locks, self.roots.paths);
        let held = locks.held(paths.id, inst);
        if held.is_empty()
            || !paths.is_final(&root)
                && root.steps().all(|step| matches!(step, Step::Field(_)))
                && !matches!(root.root, Root::StaticCall(_))
        {
            return false;
        }
        let mut lock = locks.lock_named(paths, &root);
        if lock.kind.is_explicit() {
            lock.kind = if is_write { Hold::Exclusive } else { Hold::Shared };
        }
        held.iter().any(|held| held.lock().covers(&lock))
    }

    pub(super) fn has_only_read_lock(&self, inst: InstId, chain: &Chain) -> bool {
        let root = chain.last().filter(|_| chain.end == Owner::Itself);
        root.is_some_and(|root| self.has_lock(inst, root, false) && !self.has_lock(inst, root, true))
    }

    fn has_taken_root(&self, here: At, operand: &Operand, chain: &Chain, is_write: bool) -> bool {
        let (Some(inst), Some(root), Owner::Itself) = (here.inst, chain.last(), chain.end) else { return false };
        if let Some(Root::Class(class)) = root.as_root()
            && self.is_initializing(here, class)
        {
            let is_static_field = chain.links.len() == 1 && operand.local.is_none();
            let is_locked = self.declared.locks.taken(self.roots.paths.id, inst).iter().any(|held| held.path == root);
            return is_static_field || is_locked || !self.gives_away_part_of(class);
        }
        if !self.is_lent_thread(operand, chain) {
            return self.has_lock(inst, root, is_write);
        }
        let Some(Root::Local(thread)) = root.as_root() else { return false };
        self.points_of(here).any(|(function, inst)| self.frame(function).lent_threads.has(inst, thread))
    }

    pub(super) fn is_lent_thread(&self, operand: &Operand, chain: &Chain) -> bool {
        let root = chain.last().filter(|_| chain.links.len() > 1).map(|root| self.roots.type_of(root));
        let class = self.declared.skip_variables(root.as_ref().unwrap_or(&operand.ty)).class();
        class.is_some_and(|class| self.declared.is_lent_to_its_thread(class))
    }

    /// The instruction, and those of the enclosing functions during which it runs.
    pub(super) fn points_of(&self, here: At) -> impl Iterator<Item = (FunctionId, InstId)> {
        let outer = |&(function, _): &(FunctionId, InstId)| {
            let call = self.frame(function).runs_at?;
            Some((self.unit.function_of(call), call)).filter(|&(outer, _)| outer < function)
        };
        std::iter::successors(here.inst.map(|inst| (here.site.function, inst)), outer)
    }

    /// What all callers of a private method require, or an enclosing `holds` assumes.
    fn is_required_by_callers(&self, here: At, chain: &Chain) -> bool {
        let held = here.inst.map_or(&[][..], |inst| self.declared.locks.held(self.roots.paths.id, inst));
        // An initializer only seems to hold its class's lock, and so do the private methods that it calls.
        let is_given_away = |held: &Held| matches!(held.path.as_root(), Some(Root::Class(class)) if chain.links.len() > 1 && self.gives_away_part_of(class));
        held.iter()
            .filter(|held| !is_given_away(held))
            .filter(|held| held.kind == Hold::Required && !matches!(held.since, Since::Declared | Since::Initializer))
            .any(|held| self.roots.paths.is_final(&held.path) && self.roots.chain_from(held.path).has_root_of(chain))
    }

    /// The objects that the function's signature can name, or with `is_limited` those that its contract allows.
    pub(super) fn candidates(&self, function: FunctionId, is_limited: bool) -> &'a [Candidate] {
        let frame = self.frame(function);
        let is_limited = is_limited && frame.contract.limit.is_some();
        frame.candidates[usize::from(is_limited)].get_or_init(|| self.find_candidates(function, is_limited))
    }

    fn find_candidates(&self, function: FunctionId, is_limited: bool) -> Box<[Candidate]> {
        let (frame, data) = (self.frame(function), &self.unit.functions[function]);
        let closure = frame.made_at.and_then(|inst| self.unit.insts[inst].target);
        let class = frame.method.map_or(data.class, |method| self.declared.program[method].class);
        let in_body = |path: Path| match path.root {
            Root::Param(index) => path.rebase(at(*data.params.get(index as usize)?)),
            Root::This(_) if frame.runs_at.is_some() => None,
            Root::This(it) if it == class => path.rebase(at(closure.or(data.this)?)),
            _ => Some(path),
        };
        let all = || {
            let params = (0..data.params.len() as u32).map(|index| Path::new(Root::Param(index)));
            std::iter::once(Path::new(Root::This(class))).chain(params).collect::<Vec<_>>()
        };
        let paths = match &frame.contract.limit {
            _ if data.kind == FunctionKind::Fork => Vec::new(),
            Some(limit) if is_limited => limit.clone(),
            _ => all(),
        };
        let candidate = |path| Some(Candidate { path, chain: self.roots.chain_from(in_body(path)?) });
        paths.into_iter().filter_map(candidate).filter(|it| it.chain.end != Owner::Stateless).collect()
    }

    fn ask_callers(&mut self, function: FunctionId, chain: &Chain, here: At) -> bool {
        let (frame, data) = (self.frame(function), &self.unit.functions[function]);
        let is_inferred = frame.contract.limit.is_none();
        let may_ask = |it: &&Candidate| match (it.path.root, it.chain.end) {
            // Nobody can lock an object before it is made.
            (Root::This(class), Owner::Itself) if it.chain.links.len() == 1 => {
                class != data.class || !self.declared.constructs(data)
            }
            // The other lambdas of the same interface would have to pay for this one.
            (Root::Param(_), end) if data.kind == FunctionKind::Closure && is_inferred => {
                matches!(end, Owner::Param(atom) if self.declares(function, atom))
            }
            _ => true,
        };
        let candidates: SmallVec<[&Candidate; 4]> = self.candidates(function, true).iter().filter(may_ask).collect();
        let is_root = |it: &&Candidate| match it.path.root {
            Root::Owner(param) => chain.end == Owner::Param(Atom::Owner(param)),
            _ => it.chain.has_root_of(chain),
        };
        let depth = |it: &&Candidate| chain.links.iter().position(|&link| Some(&link) == it.chain.links.first());
        if let Some(found) = candidates.iter().copied().filter(is_root).rev().max_by_key(depth) {
            self.record_in(function, Effect::Holds(Subject::Object(found.path)), here);
            return true;
        }
        let Owner::Param(atom) = chain.end else { return false };
        let peer = candidates.iter().find(|it| it.chain.end == chain.end).map(|it| it.path);
        self.ask_for_all_owned(function, atom, peer, here)
    }

    /// All objects with one owner have one root, unless that owner is `self` or `unique`.
    fn ask_for_all_owned(&mut self, function: FunctionId, atom: Atom, peer: Option<Path>, here: At) -> bool {
        let (declared, frame) = (self.declared, self.frame(function));
        let is_own = self.declares(function, atom);
        let is_of_method = matches!(atom.declarer(declared.program), Generic::Method(_));
        let is_method = self.unit.functions[function].kind != FunctionKind::Closure;
        if is_own && is_of_method && is_method && matches!(atom, Atom::Owner(_)) {
            let signature = frame.method.map(|method| self.analysis.signatures.of(declared, method));
            if signature.is_some_and(|it| it.is_result_only(atom)) {
                return true;
            }
        }
        let is_blind = frame.contract.called_blindly_as.is_some();
        let may_ask = is_own && frame.contract.limit.is_none();
        if !self.may_exclude_self(atom) || !(may_ask || peer.is_some()) || is_blind && is_own && is_of_method {
            return false;
        }
        let is_open = frame.method.is_some_and(|method| declared.open_base(method).is_some()) && is_method;
        if let Some(peer) = peer.filter(|_| !may_ask) {
            self.record_in(function, Effect::Holds(Subject::Object(peer)), here);
        }
        if is_own {
            self.record_in(function, Effect::Holds(Subject::Owned(atom)), here);
        }
        let is_of_class = matches!(atom, Atom::Owner(_)) && !is_of_method;
        if !is_own || is_of_class && !is_open {
            self.record_one_root(atom, here);
        }
        true
    }

    pub(super) fn record_one_root(&mut self, atom: Atom, here: At) {
        self.record(Effect::Excludes(atom, Excluded::Itself), here);
        self.record(Effect::Excludes(atom, Excluded::Unique), here);
    }

    /// The bound is inferred only for an owner that the user has not declared.
    pub(super) fn may_exclude_self(&self, atom: Atom) -> bool {
        let mut bounds = self.declared.declared_bounds(atom.declarer(self.declared.program));
        self.declared.is_implicit(atom) || bounds.any(|(bound, _)| bound == Effect::Excludes(atom, Excluded::Itself))
    }
}
