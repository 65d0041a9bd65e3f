//! What the code around a write is doing, which says how likely a race on it is to be a fault.

use prfjc_flow::{Flow, InstRef};
use prfjc_ghost::Root;
use prfjc_ir::{FunctionKind, InstId, Local, Op, Place, Terminator, Unit};
use prfjc_resolve::{Constant, FieldId, Type};
use prfjc_syntax::ast::BinaryOp;

/// From the least alarming to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pattern {
    /// A method stores its parameter, as one that configures an object does.
    Setter,
    Assignment,
    /// An element of an array is set.
    Element,
    /// A constant is written to a `boolean`.
    Flag,
    /// It is written if a test finds it unset.
    Lazy,
    /// A library object is changed.
    Mutation,
    /// The new value comes from the old.
    Update,
}

pub(super) fn pattern_of(flow: &Flow<'_>, at: InstRef) -> Pattern {
    let (paths, unit) = (flow.paths(at.unit), &flow.code[at.unit]);
    let Op::Write(place, value) = unit.insts[at.inst].op else { return Pattern::Mutation };
    let value = paths.source(value);
    let reads_same = |local: Local| match unit.definition(paths.source(local)) {
        Some(&Op::Read(read)) => read == place || read.field().is_some() && read.field() == place.field(),
        _ => false,
    };
    let is_own = || place.holder().is_none_or(|holder| matches!(paths.spelling(holder).root, Root::This(_)));
    let function = &unit.functions[unit.function_of(at.inst)];
    match (unit.definition(value), place.field()) {
        (Some(op @ (Op::Binary(..) | Op::Concat(_))), _) if op.operands(unit).any(reads_same) => Pattern::Update,
        (_, None) => Pattern::Element,
        (Some(Op::Constant(Constant::Boolean(_))), _) => Pattern::Flag,
        (Some(Op::Null), _) => Pattern::Assignment,
        _ if matches!(function.kind, FunctionKind::Method(_)) && function.params.contains(&value) => Pattern::Setter,
        (_, Some(field)) if is_own() && is_tested_before(flow, at, field) => Pattern::Lazy,
        _ => Pattern::Assignment,
    }
}

/// Whether the function compares the field with `null` or a constant, and branches on that, before it gets to `at`.
fn is_tested_before(flow: &Flow<'_>, at: InstRef, field: FieldId) -> bool {
    let unit = &flow.code[at.unit];
    let is_blank = |local| matches!(unit.definition(local), Some(Op::Null | Op::Constant(_)));
    let blocks = unit.functions[unit.function_of(at.inst)].blocks.iter().map(|&block| &unit.blocks[block]);
    blocks.filter(|block| block.insts.end <= at.inst.as_u32()).any(|block| {
        let Terminator::Branch { condition, .. } = block.terminator else { return false };
        let Some(&Op::Binary(BinaryOp::Eq | BinaryOp::Ne, left, right)) = unit.definition(condition) else {
            return false;
        };
        let tested = if is_blank(right) { left } else { right };
        (is_blank(left) || is_blank(right)) && holds_field(unit, tested, field, at.inst, 3)
    })
}

/// Whether an instruction before `end` gives `local` the field's value, through at most `copies` variables.
fn holds_field(unit: &Unit, local: Local, field: FieldId, end: InstId, copies: usize) -> bool {
    let gives = |op: &Op| match *op {
        Op::Read(Place::Field { field: read, .. } | Place::Static(read)) => read == field,
        Op::Copy(source) | Op::Cast { value: source, .. } => {
            copies > 0 && holds_field(unit, source, field, end, copies - 1)
        }
        _ => false,
    };
    match unit.definition(local) {
        Some(op) => gives(op),
        None => unit.insts.iter().any(|(at, inst)| at < end && inst.target == Some(local) && gives(&inst.op)),
    }
}

/// Whether a thread that sees a stale value of this type only does some work again.
pub(super) fn is_safe_to_recompute(flow: &Flow<'_>, ty: Type) -> bool {
    ty != Type::LONG && ty != Type::DOUBLE && flow.is_immutable(ty)
}
