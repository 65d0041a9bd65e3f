//! What the program stores in each field, which often says more of the object than the field's type does.

use prfjc_flow::{Flow, InstRef, Paths};
use prfjc_ir::{FunctionKind, Local, Op, Place, UnitId};
use prfjc_resolve::{ClassId, Constant, FieldId, TypeKind};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stored {
    /// A library class that locks itself or needs no lock, as the `ConcurrentHashMap` in a `Map` does.
    pub concurrent: Option<ClassId>,
    /// The field that the field updater in this one works on.
    pub updates: Option<FieldId>,
    /// Where it is set to `null` after its object was constructed.
    pub cleared: Option<InstRef>,
    /// It is written after its object was constructed.
    pub is_reassigned: bool,
    /// It may get an object that was not made for it.
    pub is_aliased: bool,
    /// It gets nothing but collections that cannot be written.
    pub is_unmodifiable: bool,
}

pub(crate) struct Stores {
    fields: FxHashMap<FieldId, Stored>,
    clearings: FxHashMap<FieldId, Vec<InstRef>>,
}

impl Stores {
    pub fn new(flow: &Flow<'_>) -> Self {
        let mut all = FxHashMap::<_, Stored>::default();
        let mut clearings = FxHashMap::<_, Vec<_>>::default();
        for (field, stored) in flow.each_unit("listing what fields hold", |unit| stores_in(flow, unit)) {
            stored.cleared.into_iter().for_each(|at| clearings.entry(field).or_default().push(at));
            let known = all.entry(field).or_insert(stored);
            *known = Stored {
                concurrent: known.concurrent.or(stored.concurrent),
                updates: known.updates.or(stored.updates),
                cleared: known.cleared.or(stored.cleared),
                is_reassigned: known.is_reassigned || stored.is_reassigned,
                is_aliased: known.is_aliased || stored.is_aliased,
                is_unmodifiable: known.is_unmodifiable && stored.is_unmodifiable,
            };
        }
        Self { fields: all, clearings }
    }

    /// Every place where the field is [cleared](Stored::cleared).
    pub fn clearings(&self, field: FieldId) -> &[InstRef] {
        self.clearings.get(&field).map_or(&[], Vec::as_slice)
    }

    pub fn of(&self, field: FieldId) -> Stored {
        self.fields.get(&field).copied().unwrap_or(Stored { is_aliased: true, ..Stored::default() })
    }
}

fn stores_in(flow: &Flow<'_>, id: UnitId) -> Vec<(FieldId, Stored)> {
    let unit = &flow.code[id];
    let stores = unit.insts.iter().filter_map(|(inst, it)| match it.op {
        Op::Write(Place::Field { field, .. } | Place::Static(field), value) => {
            Some((field, stored(flow, InstRef { unit: id, inst }, value)))
        }
        _ => None,
    });
    stores.collect()
}

fn stored(flow: &Flow<'_>, at: InstRef, value: Local) -> Stored {
    let function = &flow.code[flow.function_of(at)];
    let sets_up = flow.constructs(function) || function.kind == FunctionKind::StaticInit;
    if flow.code[at.unit].locals[value].ty.is_primitive() {
        return Stored { is_reassigned: !sets_up, is_aliased: true, ..Stored::default() };
    }
    let paths = flow.paths(at.unit);
    let origin = paths.unit.definition(paths.source(value));
    Stored {
        concurrent: concurrent_class(flow, paths, value),
        updates: origin.and_then(|origin| updated_field(flow, paths, origin)),
        cleared: (matches!(origin, Some(Op::Null)) && !sets_up).then_some(at),
        is_reassigned: !sets_up,
        is_unmodifiable: origin.and_then(Op::call).is_some_and(|call| flow.ghosts.method(call.method).unmodifiable),
        // What is stored straight from its expression is in no variable.
        is_aliased: !matches!(origin, Some(Op::Null))
            && !paths.unit.definition(value).is_some_and(|op| makes_object(flow, op)),
    }
}

/// Whether the result of `op` is an object that no other code knows.
pub(crate) fn makes_object(flow: &Flow<'_>, op: &Op) -> bool {
    match op {
        Op::NewArray { .. } | Op::CloneArray(_) => true,
        Op::New { call, .. } => !flow.ghosts.method(call.method).params.iter().any(|param| param.wrapped),
        Op::Call(call) => {
            let (spec, result) = (flow.ghosts.method(call.method), flow.program.signature(call.method).result);
            spec.in_stub && spec.result.owners.is_empty() && matches!(flow.program.kind(result), TypeKind::Array(_))
        }
        _ => false,
    }
}

/// The class of the object in `local` if its type, or the expression that made it, shows it to be concurrent.
pub(crate) fn concurrent_class(flow: &Flow<'_>, paths: Paths<'_>, local: Local) -> Option<ClassId> {
    let source = paths.source(local);
    let thread_safe = |local: Local| {
        flow.program.class_of(paths.unit.locals[local].ty).filter(|&class| flow.ghosts.class(class).thread_safe)
    };
    let like = || flow.ghosts.method(paths.unit.definition(source)?.call()?.method).result_like;
    thread_safe(source).or_else(|| thread_safe(local)).or_else(like)
}

/// For a call such as `newUpdater(C.class, "f")`, the volatile field that it names.
fn updated_field(flow: &Flow<'_>, paths: Paths<'_>, origin: &Op) -> Option<FieldId> {
    let program = flow.program;
    let call = origin.call().filter(|call| flow.ghosts.class(program[call.method].class).thread_safe)?;
    let &[first, .., last] = paths.unit.list(&call.args) else { return None };
    let (&Op::ClassLiteral(Some(class)), Op::Constant(Constant::String(name))) =
        (paths.unit.definition(first)?, paths.unit.definition(last)?)
    else {
        return None;
    };
    program.find_field(class, program.interner().get(name)?).filter(|&field| program[field].is_volatile())
}
