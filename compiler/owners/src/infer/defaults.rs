//! The owners that no flow has decided.

use prfjc_ghost::Root;
use prfjc_ir::{FunctionId, FunctionKind, FunctionRef, InstId, Local};
use prfjc_resolve::MethodId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Crossing, Fault, Holding, Inference, unify::SameRoot};
use crate::{
    declared::{Signature, can_repeat},
    roots::{Chain, at},
    traits::Traits,
    ty::{Owner, Ty, Var},
};

impl Inference<'_> {
    pub(super) fn solve(&mut self, open: Option<(MethodId, Signature)>) -> Option<Signature> {
        for var in self.table.vars().filter(|&var| self.table.has(var, Traits::LOCKED)) {
            self.table.open(Owner::Var(var)).into_iter().for_each(|var| self.table.bind(var, Owner::Itself));
        }
        self.spread_sharing();
        for index in 0..self.same_roots.len() {
            self.bring_together(&self.same_roots[index]);
        }
        self.spread_sharing();
        let params = open.iter().flat_map(|(_, signature)| &signature.params).flat_map(Ty::owners);
        let chosen_by_callers: FxHashSet<Var> = params.filter_map(|owner| self.table.open(owner)).collect();
        for (owner, functions) in std::mem::take(&mut self.dependents) {
            let is_free = |var: &Var| !self.table.has(*var, Traits::SHARED) && !chosen_by_callers.contains(var);
            self.table.open(owner).filter(is_free).into_iter().for_each(|var| self.lean(var, &functions));
        }
        let signature = open.map(|(method, signature)| self.generalize(method, signature));
        self.close_vars();
        for same in std::mem::take(&mut self.same_roots) {
            self.verify(same);
        }
        self.finish();
        signature
    }

    /// Marks all that a shared object can reach.
    fn spread_sharing(&self) {
        let holdings = self.out.holdings.iter().map(|it| (it.holder, &it.part));
        let mut waiting: FxHashMap<Var, Vec<&Ty>> = FxHashMap::default();
        let mut shared: Vec<&Ty> = Vec::new();
        for (holder, part) in holdings.chain(self.known_holdings.iter().map(|(holder, part)| (*holder, part))) {
            match self.roots().chain_above(holder).end {
                Owner::Var(var) if !self.table.has(var, Traits::SHARED) => waiting.entry(var).or_default().push(part),
                Owner::Var(_) | Owner::Itself | Owner::Readonly => shared.push(part),
                _ => {}
            }
        }
        while let Some(ty) = shared.pop() {
            self.declared.visit_reachable(ty, &mut |owner| {
                if let end @ Owner::Var(var) = self.roots().chain_above(owner).end {
                    self.table.mark(end, Traits::SHARED);
                    shared.extend(waiting.remove(&var).into_iter().flatten());
                }
            });
        }
    }

    /// Gives an open owner the root that the other side has. An object that will be shared is a root, and stays one.
    fn bring_together(&self, same: &SameRoot) {
        let chains = [same.found, same.expected].map(|owner| self.roots().chain_above(owner));
        let is_movable = |chain: &Chain| match chain.end {
            Owner::Var(var) => Some(var).filter(|&var| chain.links.is_empty() || !self.will_own_itself(var)),
            _ => None,
        };
        if chains[0].end == chains[1].end {
            return;
        }
        let is_named = |chain: &Chain| is_movable(chain).is_some_and(|var| self.table.has(var, Traits::NAMED));
        let sides = [(&chains[0], same.expected), (&chains[1], same.found)];
        // A nameless object lasts no longer than a named one, so it is the better one to be owned.
        let order = if is_named(&chains[0]) && !is_named(&chains[1]) { [sides[1], sides[0]] } else { sides };
        if let Some((var, other)) = order.into_iter().find_map(|(chain, other)| Some((is_movable(chain)?, other))) {
            self.table.bind(var, other.object().map_or(other, Owner::Within));
        }
    }

    fn will_own_itself(&self, var: Var) -> bool {
        self.table.has(var, Traits::SHARED) && self.table.has(var, Traits::NAMED)
    }

    /// A lambda or local class that uses an object with no lock gets that object's root.
    fn lean(&self, var: Var, functions: &[FunctionId]) {
        let leans = |function, root| self.declared.leans_on(FunctionRef { unit: self.paths.id, function }, root);
        let candidates = functions.iter().flat_map(|&function| {
            let captured = self.paths.captures(function).into_iter().map(|capture| capture.local);
            let objects = captured.filter(move |&local| leans(function, self.paths.spelling(local).root));
            let params = self.unit.functions[function].params.iter().copied();
            let params = params.filter(move |&param| leans(function, Root::Local(param)));
            objects.map(|it| Owner::Within(at(it))).chain(params.map(|it| self.out.types[it].first()))
        });
        let is_of_use = |&owner: &Owner| {
            let chain = self.roots().chain_above(owner);
            match chain.end {
                Owner::Var(end) => end != var,
                Owner::Itself => !chain.links.is_empty(),
                Owner::Param(atom) => !chain.links.is_empty() || self.is_in_scope(atom, functions[0], true),
                _ => false,
            }
        };
        // One that is left open is thread-local, and needs no help, unless the callers choose it.
        let candidates: Vec<Owner> = candidates.filter(is_of_use).collect();
        let is_settled = |owner: &&Owner| !matches!(self.roots().chain_above(**owner).end, Owner::Var(_));
        if let Some(&owner) = candidates.iter().find(is_settled).or(candidates.first()) {
            self.table.bind(var, owner);
        }
    }

    fn close_vars(&self) {
        let holdings = self.out.holdings.iter().map(|holding| holding.holder);
        let holders: FxHashSet<Var> = holdings.filter_map(|holder| self.table.open(holder)).collect();
        for var in self.table.vars() {
            let Some(var) = self.table.open(Owner::Var(var)) else { continue };
            let class = self.table.class(var);
            let has = |traits| class.traits.has(traits);
            let is_constant = has(Traits::UNMODIFIABLE) && !has(Traits::ALLOCATED);
            let owner = match class.handed_at {
                _ if is_constant && (has(Traits::SHARED) || !holders.contains(&var)) => Owner::Readonly,
                _ if !has(Traits::SHARED) => Owner::ThisThread,
                _ if !has(Traits::ALLOCATED) => Owner::Stateless,
                Some(at) if !has(Traits::HANDED_TWICE) && self.ends_with(var, at) => Owner::Handed(at),
                _ => Owner::Itself,
            };
            self.table.bind(var, owner);
        }
    }

    /// Whether `inst` runs once for all the objects that this owner has, and no other function can get at them.
    fn ends_with(&self, var: Var, inst: InstId) -> bool {
        let is_it = |owner| self.roots().chain_above(owner).end == Owner::Var(var);
        let is_of_class = |local: Local| {
            self.unit.functions[self.unit.locals[local].function].kind != FunctionKind::Closure
                && self.unit.locals[local].function > self.unit.function_of(inst)
                && self.unit.functions[self.unit.locals[local].function].kind != FunctionKind::Fork
        };
        let is_captured = |it: &Holding| it.captured.is_some() && it.part.mentions(is_it) && !is_it(it.holder);
        let mut holders = self.unit.locals.keys().filter(|&local| self.out.types[local].mentions(is_it));
        !self.table.has(var, Traits::NAMED)
            || !self.out.holdings.iter().any(is_captured)
                && holders.all(|local| is_of_class(local) || !can_repeat(self.unit, inst, local))
    }

    fn verify(&mut self, same: SameRoot) {
        let [found, expected] = [same.found, same.expected].map(|owner| self.roots().chain_above(owner));
        let is_open = |chain: &Chain| matches!(chain.end, Owner::Unknown | Owner::Stateless);
        match found.end {
            _ if found.has_root_of(&expected) || is_open(&found) || is_open(&expected) => {}
            Owner::Param(atom) if found.end == expected.end => {
                let adopts = !(same.is_outermost && expected.links.is_empty());
                self.out.crossings.push(Crossing { site: same.flow.site, atom, adopts });
            }
            _ => self.reject(same.flow),
        }
    }

    fn finish(&mut self) {
        let (table, out) = (&self.table, &mut self.out);
        let mut resolve = |owner| table.resolve(owner);
        out.types.map_owners(&mut resolve);
        // The copy has no room to spare.
        out.calls = out.calls.drain(..).collect();
        out.calls.sort_by_key(|&(call, _)| call);
        out.calls.iter_mut().for_each(|(_, bindings)| bindings.map_owners(&mut resolve));
        for holding in &mut out.holdings {
            // A lambda that was left stateless can go to any thread.
            holding.holder = match table.resolve(holding.holder) {
                Owner::Stateless if holding.holder != Owner::Stateless => Owner::Itself,
                holder => holder,
            };
            holding.part = holding.part.map_owners(&mut resolve);
        }
        out.holdings.retain(|it| it.captured.is_some() || !matches!(it.holder, Owner::ThisThread | Owner::Stateless));
        for fault in &mut out.faults {
            match fault {
                Fault::Mismatch { found, expected, .. } => {
                    (*found, *expected) = (found.map_owners(&mut resolve), expected.map_owners(&mut resolve));
                }
                Fault::UncheckedCast { to, .. } => *to = to.map_owners(&mut resolve),
                Fault::Outlives { .. } | Fault::Unlisted { .. } => {}
            }
        }
        self.check_scopes();
    }
}
