//! The common case, which needs no search: every access holds one lock in its own function.

use prfjc_flow::InstRef;
use prfjc_ir::{FunctionKind, FunctionRef, UnitId};

use super::{Judge, Safety, implied_holds};
use crate::{
    facts::{Access, Action, State},
    trace::{Hold, Holds, Name},
};

impl Judge<'_> {
    /// The locks that all accesses hold, apart from those of initializers that reach no other thread.
    pub(super) fn evident_guards(&self, safety: Safety) -> Vec<Hold> {
        let (mut common, mut has_write): (Option<Holds>, bool) = (None, false);
        let mut search = self.new_search(false);
        for &(unit, access) in &self.accesses {
            if self.initializes(unit, access) {
                search.follow(0, unit, access, &Holds::default());
                if search.traces.iter().all(|it| it.way.activity.is_alone()) && !search.is_partial {
                    continue;
                }
            }
            has_write |= access.action == Action::Write;
            for subject in access.subject.origins.iter() {
                let mut holds = implied_holds(access, safety);
                if access.action != Action::Expose {
                    let at = InstRef { unit, inst: access.at };
                    self.world.add_held(&mut holds, at, &subject, access.subject.spelling.map(|it| (it, &[][..])));
                }
                let common = common.get_or_insert_with(|| holds.clone());
                common.intersect(&holds);
                if !common.iter().any(|hold| self.guards_every_instance(hold)) {
                    return Vec::new();
                }
            }
        }
        common.iter().flat_map(Holds::iter).filter(|&hold| has_write && self.guards_every_instance(hold)).collect()
    }

    fn initializes(&self, unit: UnitId, access: &Access) -> bool {
        let function = &self.world.flow.code[FunctionRef { unit, function: access.function }];
        function.kind == FunctionKind::StaticInit || self.world.flow.constructs(function)
    }

    fn guards_every_instance(&self, hold: Hold) -> bool {
        let is_named_alike = match hold.name {
            Name::Global(_) | Name::Holder { via: None, .. } => true,
            Name::Holder { .. } => matches!(self.state, State::Contents(_)),
            _ => false,
        };
        is_named_alike && !hold.is_shared
    }
}
