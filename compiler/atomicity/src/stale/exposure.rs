//! Whether there is another thread to lose a race to.
//!
//! A volatile field often has one writer and many readers, and code is often kept to one thread at a time by a protocol
//! that no lock shows. So a function counts as concurrent only on some evidence.

use prfjc_flow::{Flow, InstRef, Use};
use prfjc_ghost::{Runs, Step, ThreadRole, WrittenAtomicity};
use prfjc_ir::{FunctionKind, FunctionRef, InstId, Op, Path, Root};
use prfjc_locks::{Held, Hold};
use prfjc_resolve::{ClassId, MethodId};
use prfjc_syntax::Name;
use prfjc_syntax::ast::Flags;

use super::{Finding, body::Body};
use crate::{
    Atomicities,
    operation::{Action, Cell, Operation, last_field},
    stores::makes_object,
};

/// How many callers up the evidence is looked for, and at how many of each.
const CALLER_DEPTH: usize = 2;
pub(super) const MAX_CALLERS: usize = 16;

impl Body<'_> {
    /// Whether the function has first tested the result of an atomic update, which is how a lock is made by hand.
    pub(super) fn is_claimed(&self, finding: &Finding) -> bool {
        let mut earlier = self.operations.iter().take_while(|it| it.inst < finding.act);
        earlier.any(|it| {
            it.is_atomic
                && it.action != Action::Read
                && it.key.is_none_or(|_| it.value == it.key)
                && self.is_tested(it.inst)
        })
    }

    /// Whether the critical section of `act` has tested the state again, if only on some paths.
    pub(super) fn is_tested_again(&self, first: &Operation, act: &Operation) -> bool {
        let between = self.operations.iter().filter(|it| first.inst < it.inst && it.inst < act.inst);
        let mut tests =
            between.filter(|it| it.cell == act.cell && it.action == Action::Read && self.is_tested(it.inst));
        tests.any(|test| self.held(test.inst).iter().any(|held| held.is_taken() && self.shares_section(held, act.inst)))
    }

    fn shares_section(&self, held: &Held, later: InstId) -> bool {
        self.held(later).iter().any(|it| it.since == held.since)
    }

    /// A place that clears the field, and holds no lock that both reads hold, if only for reading.
    pub(super) fn clearing_between(&self, cell: Cell, first: InstId, second: InstId) -> Option<InstRef> {
        let throughout = || self.held(first).iter().filter(|held| self.shares_section(held, second));
        let is_kept_out = |at: &InstRef| {
            let mut held = self.world.locks.held(at.unit, at.inst).iter();
            held.any(|it| throughout().any(|own| lock_name(&it.path) == lock_name(&own.path)))
        };
        self.world.stores().clearings(last_field(&cell.path)?).iter().copied().find(|at| !is_kept_out(at))
    }

    /// Whether two threads can be here at once, on the same state.
    pub(super) fn is_exposed(&self, cell: Cell) -> bool {
        let flow = self.world.flow;
        if let Root::Local(local) = cell.path.root {
            let object = self.paths.source(local);
            let is_made_here = self.unit().definition(object).is_some_and(|op| makes_object(flow, op));
            let is_captured = self.unit().locals[object].function != self.function.function;
            if is_made_here {
                return is_captured && flow.uses().local(self.function.unit, object).contains(Use::THREAD);
            }
        }
        self.is_meant_to_be_shared(cell) && self.world.is_concurrent(self.function, cell.path.root, CALLER_DEPTH)
    }

    /// `Vector`, `Hashtable` and `StringBuffer` lock themselves, and are mostly used by those who do not care.
    fn is_meant_to_be_shared(&self, cell: Cell) -> bool {
        let flow = self.world.flow;
        let field = last_field(&cell.path);
        let class = field
            .and_then(|it| self.world.stores().of(it).concurrent)
            .or_else(|| flow.program.class_of(self.paths.type_of(&cell.path)));
        let default = class.filter(|_| cell.is_inside).and_then(|class| self.world.library_default(class));
        let locks_itself = default.is_some_and(|(_, it)| matches!(it.atomicity, WrittenAtomicity::Conditional { .. }));
        !locks_itself || field.is_some_and(|field| shows_intent(flow, flow.program[field].class))
    }
}

/// Whether a class has a volatile field, locks, or starts threads.
fn shows_intent(flow: &Flow<'_>, class: ClassId) -> bool {
    let program = flow.program;
    let is_sign = |op: &Op| {
        let spec = op.call().map(|call| flow.ghosts.method(call.method));
        matches!(op, Op::MonitorEnter(_))
            || spec.is_some_and(|it| {
                it.thread == Some(ThreadRole::Starts) || it.params.iter().any(|it| it.runs == Some(Runs::ElsewhereOnce))
            })
    };
    let mut bodies = program.methods(class).iter().filter_map(|&method| flow.code.method(method));
    program.fields(class).iter().any(|&field| program[field].is_volatile())
        || bodies.any(|body| flow.code[body.unit].insts.values().any(|it| is_sign(&it.op)))
}

/// What a lock is known by in any function: its field, or else the class whose instance or literal it is.
fn lock_name(path: &Path) -> Result<Step, Option<ClassId>> {
    match (path.steps().last(), path.root) {
        (Some(step), _) => Ok(step),
        (None, Root::Static(field)) => Ok(Step::Field(field)),
        (None, Root::This(class) | Root::Class(class)) => Err(Some(class)),
        (None, _) => Err(None),
    }
}

impl Atomicities<'_> {
    fn is_concurrent(&self, function: FunctionRef, root: Root, depth: usize) -> bool {
        let (flow, data) = (self.flow, &self.flow.code[function]);
        match data.kind {
            FunctionKind::StaticInit => false,
            _ if flow.constructs(data) => !matches!(root, Root::This(_)),
            FunctionKind::Method(method) => {
                self.is_public(method) && !self.is_thread_body(method, root)
                    || self.is_called_concurrently(method, root, depth)
            }
            _ => true,
        }
    }

    /// Any thread may call it.
    fn is_public(&self, method: MethodId) -> bool {
        let program = self.flow.program;
        let is_public_class =
            program.enclosing_classes(program[method].class).all(|it| program[it].flags.contains(Flags::PUBLIC));
        program[method].flags.contains(Flags::PUBLIC) && is_public_class
    }

    /// One thread runs a task, so what the task keeps in its own fields has one writer.
    fn is_thread_body(&self, method: MethodId, root: Root) -> bool {
        self.is_run(method) && matches!(root, Root::This(_))
    }

    pub(super) fn is_run(&self, method: MethodId) -> bool {
        let method = &self.flow.program[method];
        method.arity == 0 && (method.name == Name::RUN || self.flow.program.text(method.name) == "call")
    }

    /// The locks that keep other writers out before an instruction.
    pub(super) fn exclusive_at(&self, at: InstRef) -> impl Iterator<Item = &Held> {
        self.locks.held(at.unit, at.inst).iter().filter(|it| it.kind != Hold::Shared)
    }

    /// The calls that name the method, or one of a source class that it overrides.
    pub(super) fn calls_of(&self, method: MethodId) -> impl Iterator<Item = InstRef> {
        let (calls, program) = (self.flow.calls(), self.flow.program);
        let bases = calls.overridden(method).iter().copied().filter(|&base| program[base].declaration.is_some());
        [method].into_iter().chain(bases).flat_map(|it| calls.callers(it)).copied()
    }

    /// False if it has no caller.
    pub(super) fn is_called_under_one_lock(&self, method: MethodId) -> bool {
        let holds = |at, lock: &Held| self.exclusive_at(at).any(|it| lock_name(&it.path) == lock_name(&lock.path));
        let is_held_by_all = |lock| self.calls_of(method).all(|at| holds(at, lock));
        self.calls_of(method).next().is_some_and(|first| self.exclusive_at(first).any(is_held_by_all))
    }

    fn is_called_concurrently(&self, method: MethodId, root: Root, depth: usize) -> bool {
        let (flow, class) = (self.flow, self.flow.program[method].class);
        let callers = flow.calls().callers(method);
        let may_override =
            flow.program.has_missing_supertype(class) && flow.program[method].flags.contains(Flags::PUBLIC);
        if callers.is_empty() && (may_override || !flow.calls().overridden(method).is_empty()) {
            // A callback is called as its interface lays down, which often is by one thread at a time.
            return !matches!(root, Root::This(_) | Root::Local(_) | Root::Param(_))
                || self.is_run(method) && root != Root::This(class) && flow.program[class].is_in_body();
        }
        if callers.is_empty() {
            return !flow.program[method].is_private();
        }
        if self.is_called_under_one_lock(method) {
            return false;
        }
        let held = |at: &InstRef| self.exclusive_at(*at);
        // Callers that hold different locks expect other threads, and do not keep each other out.
        let is_locked_apart = callers.iter().all(|at| held(at).next().is_some());
        // A caller in another file may follow a protocol of its own.
        let is_open = |at: &InstRef| {
            let caller = flow.function_of(*at);
            let is_near = flow.program.method_location(method).is_some_and(|it| it.file == flow.code[at.unit].file);
            held(at).next().is_none()
                && (is_near || flow.code[caller].kind == FunctionKind::Closure)
                && self.is_concurrent(caller, root, depth - 1)
        };
        is_locked_apart || depth > 0 && callers.iter().take(MAX_CALLERS).any(is_open)
    }
}
