//! Reads and writes of fields and elements.

use prfjc_ghost::{Level, Root};
use prfjc_ir::{FunctionKind, InstId, Local, LocalKind, Op, Path, Place};
use prfjc_resolve::FieldId;

use super::Checker;
use crate::{
    effect::Effect,
    problem::{Deed, Kind, Operand, Trust},
    roots::at,
    ty::{Owner, Ty},
};

impl Checker<'_> {
    pub(super) fn operand(&self, local: Local) -> Operand {
        Operand { local: Some(local), ty: self.typed.types[local].clone(), chain: self.roots.chain_of(local) }
    }

    pub(super) fn access(&mut self, inst: InstId, place: Place, is_write: bool) {
        let (declared, here) = (self.declared, self.at(inst));
        let deed = if is_write { Deed::Write(place) } else { Deed::Read(place) };
        let needs_root = match place {
            Place::Element { array, .. } => !self.has_guarded_elements(array),
            Place::Field { field, .. } | Place::Static(field) => {
                declared.is_protected_by_root(field) || self.is_guarded_by_owner_parameter(inst, place, field, is_write)
            }
        };
        if let Some(field) = place.field() {
            self.check_field_rules(inst, place, field, is_write);
        }
        if matches!(self.unit.insts[inst].op, Op::Move(_)) {
            self.note_emptied(here, Effect::Moves(place.field()));
        }
        let is_benign = place.field().is_some_and(|field| declared.ghosts.field(field).unstable);
        if !needs_root && (!is_write || is_benign) {
            return;
        }
        let operand = match (place.holder(), place.field()) {
            (Some(holder), _) => self.operand(holder),
            (None, Some(field)) if !declared.ghosts.class(declared.program[field].class).single_threaded => {
                let class = Path::new(Root::Class(declared.program[field].class));
                Operand { local: None, ty: Ty::Free, chain: self.roots.chain_from(class) }
            }
            _ => return,
        };
        if is_write {
            self.note_write(here, &operand, deed);
        }
        if needs_root {
            self.need_root(here, operand, deed, is_write);
        }
    }

    fn check_field_rules(&mut self, inst: InstId, place: Place, field: FieldId, is_write: bool) {
        let (declared, data, here) = (self.declared, &self.declared.program[field], self.at(inst));
        let class = declared.ghosts.class(data.class);
        let is_constant = data.is_final() && !declared.field_type(field).mentions(|owner| owner == Owner::ThisThread);
        if data.is_static() && class.single_threaded && !is_constant && !self.is_initializing(here, data.class) {
            let deed = if is_write { Deed::Write(place) } else { Deed::Read(place) };
            self.need_main_thread(here, deed);
        }
        self.check_guard_calls(inst, field);
        let is_fixed = data.is_final() && *declared.field_type(field) == Ty::Free;
        if matches!(class.level, Level::Plain | Level::Unknown) && !is_fixed {
            self.trust(here.site, Trust::UnprovedField(field));
        }
        if is_write && declared.ghosts.field(field).counts_as_final {
            self.trust(here.site, Trust::NotFinal(field));
        }
        let escape = self.frame(here.site.function).construction.as_ref().and_then(|it| it.escape_before(inst));
        let is_confined = self.roots.this_type(data.class).first() == Owner::ThisThread;
        if let Some(escape) = escape.filter(|_| is_write && data.is_final() && !data.is_static() && !is_confined) {
            self.report(here.site, Kind::FinalAfterEscape { field, escape: declared.location(escape) });
        }
    }

    /// Checks a guard that is an owner parameter, and says that the object's own root is not needed.
    fn is_guarded_by_owner_parameter(&mut self, inst: InstId, place: Place, field: FieldId, is_write: bool) -> bool {
        let (spec, Some(object)) = (self.declared.ghosts.field(field), place.holder()) else { return false };
        for guard in spec.guards.iter().chain(spec.write_guards.iter().filter(|_| is_write)) {
            let Root::Owner(param) = guard.path.root else { continue };
            let bindings =
                self.roots.bindings_as(&self.typed.types[object], self.declared.program[field].class, at(object));
            let owner = bindings.and_then(|it| it.owner(crate::ty::Atom::Owner(param))).unwrap_or(Owner::Unknown);
            let is_fresh = self.is_under_construction(self.at(inst), &self.roots.chain_of(object));
            if !is_fresh {
                let operand = Operand { local: None, ty: Ty::Free, chain: self.roots.chain_above(owner) };
                let deed = if is_write { Deed::Write(place) } else { Deed::Read(place) };
                self.need_root(self.at(inst), operand, deed, is_write);
            }
        }
        false
    }

    fn has_guarded_elements(&self, array: Local) -> bool {
        self.field_read_into(array).is_some_and(|(_, field)| {
            let guards = &self.declared.ghosts.field(field).element_guards;
            !guards.is_empty() && guards.iter().all(|guard| !matches!(guard.path.root, Root::Owner(_)))
        })
    }

    /// The read of a field whose value `local` is, with no variable in between.
    pub(super) fn field_read_into(&self, local: Local) -> Option<(InstId, FieldId)> {
        let data = &self.unit.locals[local];
        match self.unit.definition(local)? {
            Op::Read(place) if data.kind == LocalKind::Temporary => Some((data.definition?, place.field()?)),
            _ => None,
        }
    }

    /// The statics of a `single_threaded` class belong to the main thread.
    pub(super) fn need_main_thread(&mut self, here: super::At, deed: Deed) {
        for function in self.unit.enclosing_functions(here.site.function) {
            let (frame, data) = (self.frame(function), &self.unit.functions[function]);
            let own = frame.made_at.and_then(|inst| self.unit.insts[inst].target).or(data.this);
            let is_local = own.is_some_and(|own| self.roots.chain_of(own).end == Owner::ThisThread);
            let stays = match data.kind {
                FunctionKind::Closure if frame.runs_at.is_some() || is_local => continue,
                FunctionKind::Closure | FunctionKind::Fork => false,
                FunctionKind::StaticInit => self.declared.ghosts.class(data.class).single_threaded,
                _ => frame.contract.called_blindly_as.is_none() || is_local,
            };
            if !stays {
                return self.report(here.site, Kind::OffMainThread { deed });
            }
            // An initializer has no caller to tell, and runs in whichever thread first uses its class.
            let used = match deed {
                Deed::Read(place) | Deed::Write(place) => place.field().map(|field| self.declared.program[field].class),
                Deed::Call { method, .. } => Some(self.declared.program[method].class),
                _ => None,
            };
            if data.kind == FunctionKind::StaticInit && used != Some(data.class) {
                self.trust(here.site, Trust::InitializedOnMain);
            }
            return self.record_in(function, Effect::OnMainThread, here);
        }
    }
}
