//! What a branch says about flags, stamps and references: whether each is *set*, that is true, not zero or not `null`.

use prfjc_ir::{BlockId, Local, Op, Terminator, Unit};
use prfjc_resolve::{Constant, Type};
use prfjc_syntax::ast::{BinaryOp, UnaryOp};
use smallvec::SmallVec;

/// Whether the constant that `op` gives is set. Other numbers than stamps are not followed.
pub(crate) fn of_constant(op: &Op) -> Option<bool> {
    match *op {
        Op::Null => Some(false),
        Op::Constant(Constant::Boolean(value)) => Some(value),
        Op::Constant(Constant::Long(value)) => Some(value != 0),
        Op::Constant(Constant::Int(0)) => Some(false),
        _ => None,
    }
}

/// The locals that are known to be set or not if `block` goes on to `next`.
pub(crate) fn on_edge(unit: &Unit, block: BlockId, next: BlockId) -> SmallVec<[(Local, bool); 4]> {
    match unit.blocks[block].terminator {
        Terminator::Branch { condition, then, otherwise }
            if (then == next) != (otherwise == next) && unit.locals[condition].ty == Type::BOOLEAN =>
        {
            std::iter::successors(Some((condition, then == next)), |&known| implied(unit, block, known)).collect()
        }
        _ => SmallVec::new(),
    }
}

/// What the value of a temporary says of the operand that it is computed from, at the end of `block`.
fn implied(unit: &Unit, block: BlockId, (local, is_set): (Local, bool)) -> Option<(Local, bool)> {
    let definition = unit.locals[local].definition.filter(|&it| unit.block_of(it) == block)?;
    let is_alike = |other: Local| unit.locals[other].ty.is_primitive() == unit.locals[local].ty.is_primitive();
    let is_unset = |operand: Local, other: Local| {
        let is_comparable = unit.locals[operand].ty.is_primitive() == unit.locals[other].ty.is_primitive();
        is_comparable
            && !unit.locals[operand].is_mutable()
            && unit.definition(operand).and_then(of_constant) == Some(false)
    };
    let (operand, is_set) = match unit.insts[definition].op {
        Op::Unary(UnaryOp::Not, operand) if is_alike(operand) => (operand, !is_set),
        Op::Copy(operand) if is_alike(operand) => (operand, is_set),
        Op::Binary(op @ (BinaryOp::Eq | BinaryOp::Ne), left, right) => {
            let (operand, _) = [(left, right), (right, left)].into_iter().find(|&(it, other)| is_unset(other, it))?;
            (operand, is_set == (op == BinaryOp::Ne))
        }
        _ => return None,
    };
    let mut later = unit.blocks[block].insts.iter().filter(|&inst| inst >= definition);
    (!later.any(|inst| unit.insts[inst].target == Some(operand))).then_some((operand, is_set))
}
