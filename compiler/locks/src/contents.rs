//! What one instruction does with a collection or array that it is given.

use prfjc_flow::{InstRef, Paths, Slot, Use, dataflow::Point};
use prfjc_ghost::Level;
use prfjc_ir::{Call, InstId, Local, Op, Place};
use prfjc_resolve::{FieldId, Type, TypeKind};

use crate::Locksets;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Handling {
    pub reads: bool,
    /// As far as is known: code with neither source nor stub is not suspected.
    pub writes: bool,
    /// It is put into a field or into another collection.
    pub stores: bool,
    /// The result is it, or a view of it.
    pub passes_on: bool,
}

impl Locksets<'_> {
    /// Whether it is an array, a collection or a map, and not known to be immutable or safe for any thread.
    pub(crate) fn is_unsafe_container(&self, ty: Type) -> bool {
        let (flow, program) = (self.flow, self.flow.program);
        let extends = |class, base| program.class_by_name(base).is_some_and(|base| program.is_subclass(class, base));
        match program.class_of(ty) {
            Some(class) => {
                let is_safe = |class| flow.ghosts.class(class).thread_safe || flow.ghosts.class(class).immutable;
                (extends(class, "java.util.Collection") || extends(class, "java.util.Map"))
                    && !program.ancestors(class).iter().any(|ancestor| is_safe(ancestor.class))
            }
            None => program.element_type(ty).is_some(),
        }
    }

    pub(crate) fn handling(&self, paths: Paths<'_>, inst: InstId, value: Local) -> Handling {
        let none = Handling::default();
        match paths.unit.insts[inst].op {
            Op::Copy(_) | Op::Cast { .. } => Handling { passes_on: true, ..none },
            Op::Read(Place::Element { .. }) | Op::CloneArray(_) => Handling { reads: true, ..none },
            Op::Write(place, stored) => Handling {
                writes: matches!(place, Place::Element { array, .. } if array == value),
                stores: stored == value,
                ..none
            },
            Op::Call(ref call) | Op::New { ref call, .. } => {
                let slots = Slot::arguments(paths.unit, call).filter(|&(_, arg)| arg == value);
                slots.map(|(slot, _)| self.handling_by_callee(paths, call, slot)).next().unwrap_or(none)
            }
            _ => none,
        }
    }

    fn handling_by_callee(&self, paths: Paths<'_>, call: &Call, slot: Slot) -> Handling {
        let (flow, program) = (self.flow, self.flow.program);
        let spec = flow.spec_of(paths.unit, call);
        let param = slot.spec(&spec).cloned().unwrap_or_default();
        if self.role(call.method).is_some() {
            return Handling::default();
        }
        if !spec.in_stub && flow.level(program[call.method].class) != Level::Stubbed {
            let uses = match (flow.body(call.method), slot) {
                (Some(body), Slot::Param(_)) => flow.uses().of_body(body, slot),
                _ => Use::empty(),
            };
            let (is_kept, is_new) = (uses.contains(Use::KEPT), program[call.method].is_constructor());
            return Handling { reads: true, writes: false, stores: is_kept && !is_new, passes_on: is_kept && is_new };
        }
        let signature = program.signature(call.method);
        let declared = if let Slot::Param(index) = slot { signature.params.get(index).copied() } else { None };
        let is_opaque = declared.is_some_and(|ty| matches!(program.kind(ty), TypeKind::Variable(_)));
        let is_container = declared.is_none_or(|ty| self.is_unsafe_container(ty));
        let is_returned = is_opaque && param.untouched && declared == Some(signature.result);
        Handling {
            reads: !param.untouched && !is_opaque,
            writes: is_container && !param.no_write && !param.untouched && param.calls.is_empty(),
            stores: is_opaque && !param.untouched && !param.no_escape,
            passes_on: is_returned || flow.result_is_view(call.method, &spec, slot),
        }
    }

    /// The instructions that use the object that `read` gives, or a view of it, in any order of events.
    pub(crate) fn handlings(&self, read: InstRef) -> Vec<(InstId, Handling)> {
        let paths = self.flow.paths(read.unit);
        let mut values = Vec::from_iter(self.flow.code[read].target);
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(&value) = values.get(next) {
            next += 1;
            for &user in paths.users(value) {
                let Point::Inst(inst) = user else { continue };
                let handling = self.handling(paths, inst, value);
                values.extend(paths.unit.insts[inst].target.filter(|it| handling.passes_on && !values.contains(it)));
                found.push((inst, handling));
            }
        }
        found
    }

    /// Whether `read` gives a collection or array that its function then changes.
    pub(crate) fn is_modified(&self, read: InstRef) -> bool {
        let unit = &self.flow.code[read.unit];
        self.flow.code[read].target.is_some_and(|it| self.is_unsafe_container(unit.locals[it].ty))
            && self.handlings(read).iter().any(|(_, handling)| handling.writes)
    }

    /// Whether the object in a field may be changed while another thread uses it. It is not if the field only ever gets
    /// thread-safe or unmodifiable objects, or if it is replaced and never changed in place.
    pub(crate) fn may_be_modified(&self, field: FieldId) -> bool {
        *self.modified_fields.get(field.index(), || {
            let (flow, program) = (self.flow, self.flow.program);
            let insts = self
                .nest_units(program[field].class)
                .iter()
                .flat_map(|&unit| flow.code[unit].insts.iter().map(move |(inst, it)| (InstRef { unit, inst }, &it.op)));
            let (mut is_written, mut gets_unsafe, mut gets_any) = (false, false, false);
            for (at, op) in insts {
                match *op {
                    Op::Read(place) if place.field() == Some(field) => is_written = is_written || self.is_modified(at),
                    Op::Write(place, value) if place.field() == Some(field) => {
                        gets_any = true;
                        gets_unsafe |= !self.is_safe_value(at, value);
                    }
                    _ => {}
                }
            }
            let is_described =
                program.class_of(program.field_type(field)).is_none_or(|class| flow.level(class) == Level::Stubbed);
            (gets_unsafe || !gets_any) && (is_written || program[field].is_final() && is_described)
        })
    }

    fn is_safe_value(&self, at: InstRef, value: Local) -> bool {
        let paths = self.flow.paths(at.unit);
        let source = paths.source(value);
        let is_safe_result = |call| {
            let spec = self.flow.spec_of(paths.unit, call);
            spec.unmodifiable || spec.result_like.is_some()
        };
        !self.is_unsafe_container(paths.unit.locals[source].ty)
            || paths.unit.definition(source).and_then(Op::call).is_some_and(is_safe_result)
    }
}
