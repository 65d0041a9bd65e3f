//! Reads the leading `assert Thread.holdsLock(l)` of a method as a `requires` clause.

use prfjc_ghost::LockRole;
use prfjc_ir::{BlockId, FunctionRef, Local, Op, Terminator, Unit};

use crate::{Basis, Hold, Locksets, Requirement};

impl Locksets<'_> {
    pub(crate) fn asserted(&self, body: FunctionRef) -> Vec<Requirement> {
        let unit = &self.flow.code[body.unit];
        let mut asserted = Vec::new();
        for &block in &self.flow.code[body].blocks {
            let Terminator::Branch { condition, then, otherwise } = unit.blocks[block].terminator else { continue };
            match unit.definition(condition) {
                Some(Op::Assertion { is_leading: true }) => {
                    asserted.extend(conjuncts(unit, then, otherwise).filter_map(|test| self.tested(body, test)));
                }
                Some(Op::Assertion { .. }) => break,
                _ => {}
            }
        }
        asserted
    }

    fn tested(&self, body: FunctionRef, test: Local) -> Option<Requirement> {
        let paths = self.flow.paths(body.unit);
        let call = paths.unit.definition(test)?.call()?;
        let (object, kind) = match self.flow.ghosts.method(call.method).lock? {
            LockRole::TestsMonitor => (*paths.unit.list(&call.args).first()?, Hold::Monitor),
            LockRole::TestsLock => (call.receiver?, Hold::Exclusive),
            _ => return None,
        };
        let path = self.declared_path(paths, body.function, &paths.spelling(object))?;
        let location = paths.unit.locals[test].span.in_file(paths.unit.file);
        Some(Requirement { path, kind, basis: Basis::Asserted, location: Some(location) })
    }
}

/// The tests of an assertion from `start` to `end` that must be true for it to pass, as far as they are joined by `&&`.
fn conjuncts(unit: &Unit, start: BlockId, end: BlockId) -> impl Iterator<Item = Local> {
    let mut next = start;
    std::iter::from_fn(move || {
        let block = last_of_run(unit, next, end);
        let Terminator::Branch { condition, then, otherwise } = unit.blocks[block].terminator else { return None };
        next = then;
        let fails = matches!(unit.blocks[last_of_run(unit, otherwise, end)].terminator, Terminator::Fail);
        (block != end && fails).then_some(condition)
    })
}

/// Follows jumps from `block`, but not past `end`.
fn last_of_run(unit: &Unit, block: BlockId, end: BlockId) -> BlockId {
    let next = |&block: &BlockId| match unit.blocks[block].terminator {
        Terminator::Goto(next) if block != end => Some(next),
        _ => None,
    };
    std::iter::successors(Some(block), next).take(unit.blocks.len()).last().unwrap_or(block)
}
