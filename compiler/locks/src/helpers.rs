//! Follows a lambda into the user's own methods, such as `withLock`, to learn under which locks they run it.

use prfjc_flow::{Callee, InstRef, Paths, Slot, Target, dataflow::Point};
use prfjc_ghost::Root;
use prfjc_ir::{Call, Dispatch, FunctionKind, FunctionRef, InstId};

use crate::{
    Declared, Held, Lock,
    fate::{Fate, Run, Tracker},
    worlds::Change,
};

impl<'a> Tracker<'a> {
    /// What the callee and its known overrides do with an argument.
    pub fn of_helpers(&mut self, paths: Paths<'a>, inst: InstId, call: &Call, slot: Slot) -> Fate {
        let flow = self.locksets.flow;
        let callee = match call.dispatch {
            Dispatch::Exact => Callee::Exact(call.method),
            Dispatch::Virtual => flow.calls().callee(flow, paths.unit, call),
        };
        let mut targets: Vec<Target> = match callee {
            Callee::Exact(method) => vec![Target::Method(method)],
            Callee::Virtual(call) => flow.calls().targets(flow.program, call).collect(),
        };
        targets.retain(|&target| !matches!(target, Target::Method(method) if flow.program[method].is_abstract()));
        let mut fate = Fate::default();
        for &target in &targets {
            let body = match target {
                Target::Method(method) => flow.body(method),
                Target::Closure(closure) => Some(closure),
            };
            match body {
                Some(body) if self.fuel > 0 => fate.join(self.of_helper(paths, inst, body, slot)),
                _ => fate.store_at(Point::Inst(inst)),
            }
        }
        if targets.is_empty() {
            fate.store_at(Point::Inst(inst));
        }
        fate
    }

    fn of_helper(&mut self, caller: Paths<'a>, inst: InstId, body: FunctionRef, slot: Slot) -> Fate {
        let locksets = self.locksets;
        let paths = locksets.flow.paths(body.unit);
        let inner = slot.local(&locksets.flow.code[body]).map(|param| self.of_value(paths, param)).unwrap_or_default();
        let during = self.change_during(paths, &inner.runs);
        let outside = |lock: Lock| {
            let mut names = lock.names().filter_map(|name| locksets.declared_path(paths, body.function, &name));
            let name = names.find_map(|name| caller.at_call(inst, &self.in_named_class(caller, inst, body, name)?))?;
            Some(locksets.lock_as(caller, &name, lock.kind))
        };
        let at = InstRef { unit: caller.id, inst };
        let change = Change {
            taken: during.taken.iter().filter_map(|held| Some(Held::new(outside(held.lock())?, held.since))).collect(),
            released: during.released.iter().map(|(lock, _)| (lock.and_then(outside), at)).collect(),
        };
        Fate {
            runs: vec![Run { call: inst, change }],
            elsewhere: inner.elsewhere.map(|(_, runs)| (inst, runs)),
            stored: inner.stored.map(|_| Point::Inst(inst)),
            is_unknown: inner.is_unknown,
        }
    }

    /// A path of an override, in the terms of the method that the call names.
    fn in_named_class(&self, caller: Paths<'a>, inst: InstId, body: FunctionRef, path: Declared) -> Option<Declared> {
        let flow = self.locksets.flow;
        let (named, function) = (flow.program[caller.unit.insts[inst].op.call()?.method].class, &flow.code[body]);
        match path.root {
            Root::This(_) if function.kind == FunctionKind::Closure => None,
            Root::This(class) if class == function.class => path.rebase(Declared::new(Root::This(named))),
            Root::This(_) if function.class != named => None,
            _ => Some(path),
        }
    }
}
