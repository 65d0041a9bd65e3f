//! Whether losing a race can change what the program does, and whether there is anyone to lose it to.

use prfjc_flow::{InstRef, Use};
use prfjc_ghost::{Level, Update};
use prfjc_ir::{BlockId, FunctionKind, FunctionRef, Local, Op, Root, Terminator};
use prfjc_resolve::{ClassId, Type};

use super::{
    body::Body,
    watch::{Decision, Watch},
};
use crate::{
    Atomicities,
    operation::{Action, Cell, Operation},
    stores::makes_object,
};

/// How many callers up a lock or a constructor is looked for.
const CALLER_DEPTH: usize = 3;

impl Body<'_> {
    /// For a write that is computed from the read.
    pub(super) fn loses_an_update(&self, watch: &Watch<'_>, _read: &Operation, act: &Operation) -> bool {
        // `if (x == null) x = make(); field = x;` stores either what was there or something new.
        let _ = watch;
        act.value.is_some()
    }

    /// For a write that the read only decides.
    pub(super) fn matters(&self, decision: &Decision, act: &Operation) -> bool {
        if decision.is_loop_test {
            return false;
        }
        match (act.action, act.value) {
            (Action::Update(Update::Overwrites), Some(value)) if !self.is_constant(value) => {
                self.has_state(self.paths.source(value)) || self.has_consequence(decision, act)
            }
            // A count that is moved twice is wrong, whatever else happens.
            (Action::Modify, None) => true,
            (Action::Modify, Some(amount)) if self.unit().locals[amount].ty.is_numeric() => true,
            _ => self.has_consequence(decision, act),
        }
    }

    /// Whether a thread that wrongly goes the way of the write does more than make it.
    fn has_consequence(&self, decision: &Decision, act: &Operation) -> bool {
        let unit = self.unit();
        let only = |one: &'_ rustc_hash::FxHashSet<BlockId>, other: &'_ rustc_hash::FxHashSet<BlockId>| {
            one.difference(other).copied().collect::<Vec<_>>()
        };
        let acts = |&block: &BlockId| {
            let mut others =
                unit.blocks[block].insts.iter().filter(|&inst| inst != act.inst).map(|inst| &unit.insts[inst]);
            others.any(|inst| {
                matches!(inst.op, Op::Call(_) if inst.target.is_none()) || matches!(inst.op, Op::Fork { .. })
            })
        };
        let answers = |&block: &BlockId| match unit.blocks[block].terminator {
            Terminator::Throw(_) => true,
            Terminator::Return(Some(result)) => unit.locals[result].ty == Type::BOOLEAN && self.is_constant(result),
            _ => false,
        };
        only(&decision.leading, &decision.avoiding).iter().any(acts)
            || only(&decision.avoiding, &decision.leading).iter().any(answers)
    }

    /// Whether two objects like the one in `local` could come to differ.
    pub(super) fn has_state(&self, local: Local) -> bool {
        let class = self.world.flow.program.class_of(self.unit().locals[local].ty);
        class.is_some_and(|class| self.class_has_state(class, true))
    }

    fn class_has_state(&self, class: ClassId, looks_inside: bool) -> bool {
        let (flow, program) = (self.world.flow, self.world.flow.program);
        if flow.level(class) != Level::Plain {
            return flow.level(class) == Level::Stubbed
                && !flow.ghosts.class(class).immutable
                && program[class].erased != program.known.object;
        }
        let classes = program.ancestors(class).iter().map(|it| it.class).filter(|&it| flow.level(it) == Level::Plain);
        classes.flat_map(|it| program.fields(it)).filter(|&&field| !program[field].is_static()).any(|&field| {
            let is_own_object = looks_inside && !self.world.stores().of(field).is_aliased;
            !program[field].is_final()
                || is_own_object
                    && program.class_of(program.field_type(field)).is_some_and(|it| self.class_has_state(it, false))
        })
    }

    /// Whether two threads can be here at once, on the same state.
    pub(super) fn is_exposed(&self, cell: Cell) -> bool {
        let flow = self.world.flow;
        if let Root::Local(local) = cell.path.root {
            let object = self.paths.source(local);
            let is_made_here = self.unit().definition(object).is_some_and(|op| makes_object(flow, op));
            let is_captured = self.unit().locals[object].function != self.function.function;
            if is_made_here && !(is_captured && flow.uses().local(self.function.unit, object).contains(Use::THREAD)) {
                return false;
            }
        }
        !self.world.runs_alone(self.function, cell.path.root, CALLER_DEPTH)
    }
}

impl Atomicities<'_> {
    /// Whether `function` sets its object up, or is called only by code that does or that holds a lock.
    fn runs_alone(&self, function: FunctionRef, root: Root, depth: usize) -> bool {
        let (flow, data) = (self.flow, &self.flow.code[function]);
        let method = match data.kind {
            FunctionKind::StaticInit => return true,
            _ if flow.constructs(data) => return matches!(root, Root::This(_)),
            FunctionKind::Method(method) => method,
            _ => return false,
        };
        let names = std::iter::once(method).chain(flow.calls().overridden(method).iter().copied());
        let mut callers = names.flat_map(|it| flow.calls().callers(it)).peekable();
        let is_alone = |&at: &InstRef| {
            let caller = flow.function_of(at);
            !self.locks.held(at.unit, at.inst).is_empty()
                || caller == function
                || self.runs_alone(caller, root, depth - 1)
        };
        let is_api = flow.program[method].flags.contains(prfjc_syntax::ast::Flags::PUBLIC)
            && flow.program[data.class].flags.contains(prfjc_syntax::ast::Flags::PUBLIC);
        !is_api && depth > 0 && callers.peek().is_some() && callers.all(is_alone)
    }
}
