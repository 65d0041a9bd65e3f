//! Writes: none to what is read-only or promised to stay unwritten, and callers learn of the rest.

use prfjc_flow::{Slot, dataflow::Point};
use prfjc_ghost::{Excluded, Root, Step};
use prfjc_ir::{FunctionId, FunctionKind, Local, Op};
use prfjc_resolve::Generic;

use super::{At, Checker};
use crate::{
    Rule,
    effect::{Effect, Subject},
    problem::{Deed, Kind, Operand},
    roots::Chain,
    ty::{Atom, Owner},
};

impl Checker<'_> {
    pub(super) fn note_write(&mut self, here: At, operand: &Operand, deed: Deed) {
        let chain = self.protecting(&operand.chain);
        if matches!(chain.end, Owner::Stateless | Owner::Unknown) || !self.is_on(Rule::ReadonlyIsNotWritten) {
            return;
        }
        // No class that writes itself when it runs as a function can be read-only.
        let class = self.declared.skip_variables(&operand.ty).class();
        if chain.end == Owner::Readonly && class.is_some_and(|class| self.declared.is_function(class)) {
            return;
        }
        if chain.end == Owner::Readonly && !self.is_being_filled(here, &chain) {
            return self.report(here.site, Kind::Written { deed, operand: operand.clone(), promise: None });
        }
        if self.is_under_construction(here, &chain) {
            return;
        }
        if here.inst.is_some_and(|inst| self.has_only_read_lock(inst, &chain)) && matches!(deed, Deed::Call { .. }) {
            self.report(
                here.site,
                Kind::Unprotected { inst: here.inst, deed, operand: operand.clone(), is_write: true },
            );
        }
        // A lambda that is kept can still write after its object has become read-only.
        let is_kept =
            |it: FunctionId| self.unit.functions[it].kind == FunctionKind::Closure && self.frame(it).runs_at.is_none();
        if let Owner::Param(atom @ Atom::Owner(param)) = chain.end
            && matches!(param.declarer, Generic::Class(_))
            && self.unit.enclosing_functions(here.site.function).any(is_kept)
        {
            self.record(Effect::Excludes(atom, Excluded::Readonly), At { is_class_wide: true, ..here });
        }
        let mut is_told = false;
        for function in self.unit.enclosing_functions(here.site.function) {
            is_told |= self.tell_callers_of_write(function, &chain, here, operand, deed);
            // The method of a local class is called on an object that shows what it writes.
            if is_told && self.unit.functions[function].this.is_some() {
                break;
            }
        }
        if let (Owner::Param(atom), false) = (chain.end, is_told) {
            self.record(Effect::Writes(Subject::Owned(atom)), here);
            let function = self.declarer_of(here.site.function, atom);
            let is_of_method = matches!(atom.declarer(self.declared.program), Generic::Method(_));
            // The callers of the base take its word, so the write may be to any parameter with this owner.
            let promised = self.frame(function).contract.unwritten.iter().find_map(|&(slot, by)| {
                let param = slot.local(&self.unit.functions[function])?;
                (is_of_method && self.typed.types[param].first() == chain.end).then_some((param, by))
            });
            if promised.is_some() {
                self.report(here.site, Kind::Written { deed, operand: operand.clone(), promise: promised });
            }
        }
    }

    /// Whether the object is a part of the function's receiver or of a parameter.
    fn tell_callers_of_write(
        &mut self,
        function: FunctionId,
        chain: &Chain,
        here: At,
        operand: &Operand,
        deed: Deed,
    ) -> bool {
        let (frame, data) = (self.frame(function), &self.unit.functions[function]);
        let is_closure = frame.made_at.is_some();
        let mut is_told = false;
        for candidate in self.candidates(function, false) {
            let slot = match candidate.path.root {
                Root::Param(index) => Slot::Param(index as usize),
                _ => Slot::Receiver,
            };
            let is_promised = self.frame(function).contract.unwritten.iter().any(|&(it, _)| it == slot);
            let is_part = candidate.chain.links.first().is_some_and(|link| chain.links.contains(link))
                || is_promised && slot.local(data).is_some_and(|param| self.may_be_alias(chain, param));
            // What shares the root of a lambda or an inner object is what it stands for.
            let is_stand_in =
                slot == Slot::Receiver && candidate.chain.links.len() > 1 && candidate.chain.has_root_of(chain);
            let is_own = !is_closure
                || slot == Slot::Receiver
                || matches!(chain.end, Owner::Param(it) if self.declares(function, it));
            if !(is_part || is_stand_in) || !is_own {
                continue;
            }
            is_told |= !is_closure || slot != Slot::Receiver;
            self.record_in(function, Effect::Writes(Subject::Object(candidate.path)), here);
            if let (Slot::Receiver, false, Owner::Param(atom)) = (slot, is_closure, chain.end)
                && self.hides_write(function, is_part)
            {
                self.record(Effect::Excludes(atom, Excluded::Readonly), At { is_class_wide: true, ..here });
            }
            let promise = self.frame(function).contract.unwritten.iter().find(|&&(it, _)| it == slot);
            let can_be_readonly =
                chain.end != Owner::Itself || promise.is_some_and(|&(_, by)| self.declared.is_summarized(by));
            if let Some(promise) =
                promise.and_then(|&(_, by)| Some((slot.local(data)?, by))).filter(|_| can_be_readonly)
            {
                self.report(here.site, Kind::Written { deed, operand: operand.clone(), promise: Some(promise) });
            }
        }
        is_told
    }

    /// Whether the chain passes a variable to which `param` is assigned at some time.
    fn may_be_alias(&self, chain: &Chain, param: Local) -> bool {
        let (mut aliases, mut next) = (vec![param], 0);
        while let Some(&alias) = aliases.get(next) {
            for &point in self.roots.paths.users(alias) {
                let Point::Inst(inst) = point else { continue };
                let inst = &self.unit.insts[inst];
                let copy =
                    inst.target.filter(|it| matches!(inst.op, Op::Copy(_) | Op::Cast { .. }) && !aliases.contains(it));
                aliases.extend(copy);
            }
            next += 1;
        }
        aliases.into_iter().any(|alias| chain.links.contains(&self.roots.name_of(alias)))
    }

    /// Whether the callers of a library's base method take it to write nothing: a function, or a cursor that only moves.
    fn hides_write(&self, function: FunctionId, is_own_state: bool) -> bool {
        let (declared, base) = (self.declared, self.frame(function).contract.called_blindly_as);
        let is_function = |it: &prfjc_resolve::Ancestor| declared.is_function(it.class);
        base.is_some_and(|base| {
            declared.program.ancestors(declared.program[base].class).iter().any(is_function)
                || declared.ghosts.method(base).advances && !is_own_state
        })
    }

    /// A field that is read-only by default gets its contents while its class or holder is made.
    fn is_being_filled(&self, here: At, chain: &Chain) -> bool {
        let Some(root) = chain.last() else { return false };
        let is_by_default =
            |field| self.declared.ghosts.field(field).ty.owners.is_empty() && self.declared.is_made_for(field);
        match (root.split_last(), root.root) {
            (Some((_, Step::Field(field))), _) => is_by_default(field) && self.is_under_construction(here, chain),
            (None, Root::Static(field)) => {
                is_by_default(field) && self.is_initializing(here, self.declared.program[field].class)
            }
            _ => false,
        }
    }
}
