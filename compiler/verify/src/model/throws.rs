//! Which methods may throw an exception that they need not declare.

use prfjc_ir::{FunctionKind, FunctionRef, Op, Terminator};
use prfjc_resolve::{MethodId, Type};
use rustc_hash::FxHashSet;

use super::Model;

impl Model<'_> {
    /// Whether a value of this type may be an unchecked exception (JLS 11.1.1).
    pub fn may_be_unchecked(&self, ty: Type) -> bool {
        let (program, ty) = (self.program, self.program.erasure(ty));
        let roots = [program.known.runtime_exception, program.known.error];
        roots.into_iter().any(|root| program.is_subtype(ty, root) || program.is_subtype(root, ty))
    }

    pub fn throws_unchecked(&self, method: MethodId) -> bool {
        self.throwing.contains(&method)
    }

    pub(super) fn find_throwing(&self) -> FxHashSet<MethodId> {
        let mut throwing = FxHashSet::default();
        loop {
            let before = throwing.len();
            for (member, function) in self.code.functions() {
                if let FunctionKind::Method(method) = function.kind
                    && !throwing.contains(&method)
                    && self.body_throws(member, &throwing)
                {
                    throwing.insert(method);
                    throwing.extend(self.verified_bases(method));
                }
            }
            if throwing.len() == before {
                return throwing;
            }
        }
    }

    fn body_throws(&self, member: FunctionRef, throwing: &FxHashSet<MethodId>) -> bool {
        let unit = &self.code[member.unit];
        let calls = unit.insts_of(member.function).any(|inst| match &unit.insts[inst].op {
            Op::Initialize { class, .. } => {
                self.code.instance_init(*class).is_some_and(|init| self.body_throws(init, throwing))
            }
            op => op.call().is_some_and(|call| {
                throwing.contains(&call.method)
                    || self.program.throws(call.method).iter().any(|&ty| self.may_be_unchecked(ty))
            }),
        });
        calls
            || self.code[member].blocks.iter().any(|&block| {
                matches!(unit.blocks[block].terminator, Terminator::Throw(it) if self.may_be_unchecked(unit.locals[it].ty))
            })
    }
}
