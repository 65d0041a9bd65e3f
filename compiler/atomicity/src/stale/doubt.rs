//! The signs that a fault needs a second thread that never comes. A warning with one is shown only on request.

use prfjc_ir::{FunctionKind, FunctionRef, InstId, Op, Place, Root};
use prfjc_locks::Schedule;
use prfjc_resolve::{ClassId, FieldId};

use super::{Fault, Finding, body::Body, exposure::MAX_CALLERS};
use crate::operation::{Operation, last_field};

impl Body<'_> {
    /// The reason to doubt, if there is one.
    pub(super) fn doubt(&self, finding: Finding, has_race: &dyn Fn(FieldId) -> bool) -> Option<&'static str> {
        let (flow, function) = (self.world.flow, &self.world.flow.code[self.function]);
        if matches!(finding.cell.path.root, Root::Static(_)) {
            return None;
        }
        if let FunctionKind::Method(method) = function.kind
            && finding.fault != Fault::ReadsAgain
            && self.world.is_called_under_one_lock(method)
        {
            return Some("all callers in view hold one lock");
        }
        if flow.is_lifecycle_method(self.function) && self.is_only_called_from_afar() {
            return Some("a method with such a name is mostly called once");
        }
        // A concurrent collection or a lock is there for several writers. `volatile` often is just for a hand-over.
        let is_bare = |it: &Operation| it.is_atomic && self.held(it.inst).is_empty();
        let acts = || self.operations.iter().filter(|it| it.inst == finding.act && it.cell == finding.cell);
        let field = last_field(&finding.cell.path).filter(|_| !finding.cell.is_inside && acts().all(is_bare))?;
        let (class, is_own) = (flow.program[field].class, finding.cell.path.root == Root::This(function.class));
        let mut classes = [class].into_iter().chain(is_own.then_some(function.class));
        if flow.program[field].is_static() {
            None
        } else if classes.any(|it| self.expects_one_thread(it, has_race)) {
            Some("its class changes other fields with no lock, as if one thread at a time used it")
        } else if is_own && self.is_fluent_setter(finding) {
            Some("it looks like a step of a builder, which one thread fills in")
        } else if !self.orders_writers(class) && self.is_only_called_from_afar() {
            Some("its class has no lock, and leaves it to its callers to take turns")
        } else {
            None
        }
    }

    /// Whether it takes an argument, writes what it has only tested, and returns an object of its own class.
    fn is_fluent_setter(&self, finding: Finding) -> bool {
        let (program, function) = (self.world.flow.program, &self.world.flow.code[self.function]);
        finding.fault == Fault::Decides
            && !function.params.is_empty()
            && program.class_of(function.result) == Some(function.class)
    }

    /// Whether the class, or one around it, locks or has a concurrent object.
    fn orders_writers(&self, class: ClassId) -> bool {
        let (world, flow) = (self.world, self.world.flow);
        let locks =
            |body: FunctionRef| flow.code[body.unit].insts.values().any(|inst| matches!(inst.op, Op::MonitorEnter(_)));
        flow.program.enclosing_classes(class).any(|class| {
            flow.program.fields(class).iter().any(|&field| world.stores().of(field).concurrent.is_some())
                || flow.program.methods(class).iter().filter_map(|&it| flow.code.method(it)).any(locks)
        })
    }

    /// Whether it has callers, all in other files, and no task is among them.
    fn is_only_called_from_afar(&self) -> bool {
        let is_afar = |caller: FunctionRef| self.world.flow.code[caller.unit].file != self.unit().file;
        let mut callers = self.callers_of(self.function).peekable();
        callers.peek().is_some() && callers.all(is_afar) && !self.is_run_by_task(self.function)
    }

    /// Whether a task is among its nearest callers, direct or not.
    fn is_run_by_task(&self, callee: FunctionRef) -> bool {
        let (world, flow) = (self.world, self.world.flow);
        let is_task = |&function: &FunctionRef| match flow.code[function].kind {
            FunctionKind::Method(method) => world.is_run(method),
            FunctionKind::Closure => matches!(world.locks.schedule(function), Schedule::Elsewhere { .. }),
            kind => kind == FunctionKind::Fork,
        };
        let (mut nearest, mut next) = (vec![callee], 0);
        while next < nearest.len() && nearest.len() < MAX_CALLERS {
            let callers: Vec<_> = self.callers_of(nearest[next]).filter(|it| !nearest.contains(it)).collect();
            nearest.extend(callers);
            next += 1;
        }
        nearest[1..].iter().any(is_task)
    }

    fn callers_of(&self, function: FunctionRef) -> impl Iterator<Item = FunctionRef> {
        let (world, flow) = (self.world, self.world.flow);
        let method = if let FunctionKind::Method(method) = flow.code[function].kind { Some(method) } else { None };
        method.into_iter().flat_map(|it| world.calls_of(it)).take(MAX_CALLERS).map(|at| flow.function_of(at))
    }

    /// Whether a method other than a setter or a task writes a plain field with no lock, and that is no known race.
    fn expects_one_thread(&self, class: ClassId, has_race: &dyn Fn(FieldId) -> bool) -> bool {
        let (world, flow) = (self.world, self.world.flow);
        let is_careless = |body: FunctionRef, inst: InstId| {
            let Op::Write(Place::Field { object, field }, value) = flow.code[body.unit].insts[inst].op else {
                return false;
            };
            Some(object) == flow.code[body].this
                && !flow.program[field].is_volatile()
                && !flow.code[body].params.contains(&flow.paths(body.unit).source(value))
                && world.locks.held(body.unit, inst).is_empty()
                && !has_race(field)
        };
        let methods = flow.program.methods(class).iter().filter(|&&method| !world.is_run(method));
        let mut bodies = methods.filter_map(|&it| flow.code.method(it)).filter(|&it| !flow.constructs(&flow.code[it]));
        // What no task does may be over before the tasks start, and says nothing of what they do.
        let is_alike = |body| !self.is_run_by_task(self.function) || self.is_run_by_task(body);
        bodies.any(|body| {
            flow.code[body.unit].insts_of(body.function).any(|inst| is_careless(body, inst)) && is_alike(body)
        })
    }
}
