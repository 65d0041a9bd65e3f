//! Whether a method that requires a whole read-write lock is content with its read half.

use prfjc_flow::InstRef;
use prfjc_ir::{Op, UnitId};
use prfjc_resolve::MethodId;

use crate::{Hold, LockKind, Locksets, Requirement, guards::all_guards};

impl Locksets<'_> {
    /// The mode in which callers must hold an item of a method's clause, and in which its body is checked.
    pub fn needed_mode(&self, method: MethodId, item: &Requirement) -> Hold {
        let is_whole =
            item.kind == Hold::Exclusive && self.lock_kind(self.type_in(method, &item.path)) == LockKind::ReadWrite;
        let is_released = || self.contract(method).releases.iter().any(|it| it.path == item.path);
        // In proved code the lock may be an owner too, and what it owns is not looked at here.
        let may_share = is_whole && !is_released() && !self.flow.is_proved(self.flow.program[method].class);
        if may_share && !self.may_write_guarded(method, &mut Vec::new()) { Hold::Shared } else { item.kind }
    }

    /// By itself or an override, or through the methods that it calls under the same lock.
    fn may_write_guarded(&self, method: MethodId, seen: &mut Vec<UnitId>) -> bool {
        let flow = self.flow;
        std::iter::once(method).chain(flow.calls().overrides(method)).any(|method| {
            let Some(body) = flow.code.method(method) else { return !flow.program[method].is_abstract() };
            if seen.contains(&body.unit) {
                return false;
            }
            seen.push(body.unit);
            flow.code[body.unit].insts.iter().any(|(inst, it)| {
                let is_guarded = |field| all_guards(flow.ghosts.field(field)).next().is_some();
                match &it.op {
                    Op::Write(place, _) => place.field().is_some_and(is_guarded),
                    Op::Read(place) => {
                        place.field().is_some_and(is_guarded) && self.is_modified(InstRef { unit: body.unit, inst })
                    }
                    op => op.call().is_some_and(|call| {
                        let passes_lock_on =
                            flow.program[call.method].is_private() || !self.contract(call.method).requires.is_empty();
                        passes_lock_on && prfjc_resolve::deep(|| self.may_write_guarded(call.method, seen))
                    }),
                }
            })
        })
    }
}
