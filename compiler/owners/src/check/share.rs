//! What can reach another thread mentions `thisThread` nowhere in its type.

use prfjc_diagnostics::Location;
use prfjc_ghost::Excluded;
use prfjc_ir::Local;
use prfjc_resolve::Generic;
use smallvec::SmallVec;

use super::{At, Checker};
use crate::{
    Rule,
    bindings::Bindings,
    effect::Effect,
    problem::Kind,
    roots::Chain,
    ty::{Atom, Owner, Ty},
};

impl Checker<'_> {
    pub(super) fn check_holdings(&mut self) {
        for holding in &self.typed.holdings {
            // Where it goes is checked when it moves.
            let is_unmoved =
                holding.captured.is_none() && holding.holder == Owner::Unique && holding.part.first() == Owner::Unique;
            if !is_unmoved {
                let here = At { site: holding.site, inst: None, is_class_wide: false };
                let mut holder = self.roots.chain_above(holding.holder);
                // A lambda that is composed with a stateless one can go wherever that can.
                if holder.end == Owner::Stateless && holding.captured.is_some() && holding.holder.object().is_some() {
                    holder = self.roots.chain_above(Owner::Itself);
                }
                self.hold(here, &holder, &holding.part, holding.captured, None);
            }
        }
    }

    pub(super) fn check_crossings(&mut self) {
        for crossing in &self.typed.crossings {
            let here = At { site: crossing.site, inst: None, is_class_wide: false };
            if !self.may_exclude_self(crossing.atom) {
                let (atom, excluded) = (crossing.atom, Excluded::Itself);
                self.report(here.site, Kind::Bound { atom, excluded, owner: Owner::Param(atom), cause: None });
            }
            self.record_one_root(crossing.atom, here);
            if crossing.adopts && matches!(crossing.atom.declarer(self.declared.program), Generic::Class(_)) {
                self.record_in(self.declarer_of(here.site.function, crossing.atom), Effect::Adopts, here);
            }
        }
    }

    pub(super) fn require_shared(&mut self, here: At, ty: &Ty, captured: Option<Local>, cause: Option<Location>) {
        self.hold(here, &self.roots.chain_above(Owner::Itself), ty, captured, cause);
    }

    /// An object whose owner has the chain `holder` refers to one of type `part`.
    fn hold(&mut self, here: At, holder: &Chain, part: &Ty, captured: Option<Local>, cause: Option<Location>) {
        if matches!(holder.end, Owner::ThisThread | Owner::Stateless | Owner::Unknown)
            || !self.is_on(Rule::ThreadLocalStays)
        {
            return;
        }
        let mut chains: SmallVec<[Chain; 4]> = SmallVec::new();
        let is_read_only = || self.roots.chain_above(part.first()).end == Owner::Readonly;
        if captured.is_some() && is_read_only() && part.class().is_some_and(|class| self.declared.is_cursor(class)) {
            chains.push(self.roots.chain_above(Owner::ThisThread));
        }
        self.declared.visit_reachable(part, &mut |owner| chains.push(self.roots.chain_above(owner)));
        for chain in chains.iter().filter(|chain| !chain.has_root_of(holder)) {
            let is_part_of_unique = chain.end == Owner::Unique && !chain.links.is_empty();
            match (holder.end, chain.end) {
                (Owner::Param(holder), Owner::Param(part)) if holder == part => {}
                (Owner::Param(holder), Owner::Param(part)) => {
                    self.record(Effect::SharedWith { holder, part: Some(part) }, here)
                }
                (Owner::Param(holder), Owner::ThisThread) => {
                    self.record(Effect::SharedWith { holder, part: None }, here)
                }
                (_, Owner::Param(part)) => self.record(Effect::Excludes(part, Excluded::ThisThread), here),
                (_, end) if end == Owner::ThisThread || is_part_of_unique => {
                    return self
                        .report(here.site, Kind::Shared { ty: part.clone(), captured, cause, is_part_of_unique });
                }
                _ => {}
            }
        }
    }

    /// A type that stands for any object with the owner or type that `atom` has here.
    fn type_for(&self, atom: Atom, bindings: &Bindings) -> Ty {
        let program = self.declared.program;
        match (atom, program.class_of(program.known.object)) {
            (Atom::Type(variable), _) => bindings.ty(variable).cloned().unwrap_or(Ty::Variable(variable)),
            (_, Some(object)) => Ty::simple(object, bindings.owner(atom).unwrap_or(Owner::Param(atom))),
            (_, None) => Ty::Unknown,
        }
    }

    pub(super) fn exclude_thread_local(&mut self, atom: Atom, cause: Option<Location>, bindings: &Bindings, here: At) {
        let reported = self.progress.problems.len();
        self.require_shared(here, &self.type_for(atom, bindings), None, cause);
        // For an owner that the user has not declared, the call itself is the hand-over.
        if !self.declared.is_implicit(atom) && self.progress.problems.len() > reported {
            self.progress.problems.truncate(reported);
            let owner = bindings.owner(atom).unwrap_or(Owner::ThisThread);
            self.report(here.site, Kind::Bound { atom, excluded: Excluded::ThisThread, owner, cause });
        }
    }

    pub(super) fn apply_shared_with(
        &mut self,
        holder: Atom,
        part: Option<Atom>,
        cause: Option<Location>,
        bindings: &Bindings,
        here: At,
    ) {
        let (program, holder) = (self.declared.program, self.owned_by(holder, bindings).chain);
        let local =
            || program.class_of(program.known.object).map_or(Ty::Unknown, |it| Ty::simple(it, Owner::ThisThread));
        self.hold(here, &holder, &part.map_or_else(local, |part| self.type_for(part, bindings)), None, cause);
    }
}
