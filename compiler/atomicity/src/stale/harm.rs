//! Whether losing a race can change what the program does.

use prfjc_flow::Use;
use prfjc_ghost::Level;
use prfjc_ir::{BlockId, Local, Op, Terminator};
use prfjc_resolve::{ClassId, Constant, FieldId, Method, Type};
use prfjc_syntax::Name;

use super::{body::Body, watch::Decision};
use crate::operation::{Action, Operation};

impl Body<'_> {
    /// For a write that the read only decides.
    pub(super) fn matters(&self, decision: &Decision, read: &Operation, act: &Operation) -> bool {
        let unit = self.unit();
        if decision.is_loop_test || self.confirms(decision, read, act) || self.only_empties(act) {
            return false;
        }
        if self.is_checked_swap(act) || self.is_tested_again(read, act) {
            return false;
        }
        let is_count_or_flag = unit.insts[read.inst].target.is_some_and(|seen| unit.locals[seen].ty.is_primitive());
        match (act.action, act.value) {
            // A count that is moved twice is wrong, whatever else happens. One who peeks first is the only consumer.
            (Action::Modify, None) => is_count_or_flag,
            (Action::Modify, Some(amount)) if unit.locals[amount].ty.is_numeric() => is_count_or_flag,
            (_, Some(_)) if self.is_relative(act) => true,
            // A value that either thread would compute alike is only a cache.
            (Action::Update(_), Some(value)) if !self.is_constant(value) => {
                self.is_new_state(value) || self.is_callers_value(value) || self.refuses_others(decision)
            }
            _ => self.does_more(decision, act) || self.refuses_others(decision),
        }
    }

    /// A call such as `getAndSet(value)`, whose result shows what was really there, and is not just taken for granted.
    fn is_checked_swap(&self, act: &Operation) -> bool {
        let unit = self.unit();
        let is_object = |local: Option<Local>| local.is_some_and(|it| unit.locals[it].ty.is_reference());
        let is_swap = act.action == Action::Modify && is_object(act.value) && is_object(unit.insts[act.inst].target);
        is_swap && self.is_compared_with_null(act.inst)
    }

    /// A library's `clear()` does no more when it is called twice, unlike `release()` or `countDown()`.
    fn only_empties(&self, act: &Operation) -> bool {
        let call = self.unit().insts[act.inst].op.call();
        call.is_some_and(|call| self.world.flow.program[call.method].name == Name::CLEAR)
            && self.world.operation(self.paths, act.inst, true).is_some()
    }

    /// Whether a flag is set to what it has just been found to be.
    fn confirms(&self, decision: &Decision, read: &Operation, act: &Operation) -> bool {
        let stored = act.value.and_then(|value| self.unit().definition(value));
        decision.outcome.is_some_and(|(tested, outcome)| {
            let is_the_flag = self.unit().insts[read.inst].target == Some(self.paths.source(tested));
            let is_direct = self.world.operation(self.paths, read.inst, true).is_some() && read.key.is_none();
            is_the_flag && is_direct && matches!(stored, Some(&Op::Constant(Constant::Boolean(it))) if it == outcome)
        })
    }

    /// Whether a thread that wrongly goes the way of the write does more than make it.
    fn does_more(&self, decision: &Decision, act: &Operation) -> bool {
        let mut insts =
            decision.leading.difference(&decision.avoiding).flat_map(|&it| self.unit().blocks[it].insts.iter());
        insts.any(|inst| inst != act.inst && self.is_command(inst))
    }

    /// Whether one who comes second is told so.
    fn refuses_others(&self, decision: &Decision) -> bool {
        let unit = self.unit();
        let refuses = |&block: &BlockId| match unit.blocks[block].terminator {
            Terminator::Throw(_) => true,
            Terminator::Return(Some(result)) => unit.locals[result].ty == Type::BOOLEAN && self.is_constant(result),
            _ => false,
        };
        decision.avoiding.difference(&decision.leading).any(refuses)
    }

    /// The first caller's argument was meant to stay, unless it is just compared with what is there.
    fn is_callers_value(&self, value: Local) -> bool {
        let value = self.paths.source(value);
        self.world.flow.code[self.function].params.contains(&value) && !self.is_local_tested(value)
    }

    /// Whether `value` is a new object that has state, of which two threads would each get their own.
    fn is_new_state(&self, value: Local) -> bool {
        let unit = self.unit();
        let variable = if let Some(&Op::Copy(variable)) = unit.definition(value) { variable } else { value };
        let assignments = unit
            .insts_of(self.function.function)
            .map(|inst| &unit.insts[inst])
            .filter(|it| it.target == Some(variable));
        let assigned = assignments.filter_map(|it| if let Op::Copy(source) = it.op { Some(source) } else { None });
        assigned.chain([value]).map(|it| self.paths.source(it)).any(|source| {
            let maker = unit.definition(source).and_then(Op::call).map(|call| &self.world.flow.program[call.method]);
            let is_library_factory = |it: &Method| it.is_static() && self.world.flow.level(it.class) == Level::Stubbed;
            let is_concurrent = self.world.concurrent_class(self.paths, source).is_some();
            maker.is_some_and(|it| it.is_constructor() || is_library_factory(it) && is_concurrent)
                && self.has_state(source)
        })
    }

    /// Whether two objects like the one in `local` could come to differ.
    pub(super) fn has_state(&self, local: Local) -> bool {
        let class = self.world.flow.program.class_of(self.unit().locals[local].ty);
        class.is_some_and(|class| self.class_has_state(class))
    }

    fn class_has_state(&self, class: ClassId) -> bool {
        let (flow, program) = (self.world.flow, self.world.flow.program);
        if flow.level(class) != Level::Plain {
            return flow.level(class) == Level::Stubbed
                && !flow.ghosts.class(class).immutable
                && program[class].erased != program.known.object;
        }
        let changes = |&field: &FieldId| {
            let stored = self.world.stores().of(field);
            let is_part_written =
                || stored.concurrent.is_some() || flow.uses().field_after_construction(field).contains(Use::WRITTEN);
            !program[field].is_static() && (stored.is_reassigned || !stored.is_aliased && is_part_written())
        };
        let classes = program.ancestors(class).iter().map(|it| it.class).filter(|&it| flow.level(it) == Level::Plain);
        classes.flat_map(|it| program.fields(it)).any(changes)
    }
}
