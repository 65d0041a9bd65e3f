//! Follows a lambda or an anonymous object to the calls that run it, through variables, wrappers and streams.

use prfjc_flow::{Paths, Slot, StreamMode, dataflow::Point};
use prfjc_ghost::{Level, MethodSpec, Runs, ThreadRole};
use prfjc_ir::{Call, FunctionId, FunctionKind, FunctionRef, InstId, Local, Op, Place, Terminator, UnitId};
use prfjc_resolve::{MethodId, TypeKind};

use crate::{Locksets, worlds::Change};

/// How many values one question may follow. Beyond that, the function counts as stored.
const FUEL: u32 = 400;

/// The function runs during `call`, if at all, with the locks held there as `change` leaves them.
#[derive(Clone)]
pub(crate) struct Run {
    pub call: InstId,
    pub change: Change,
}

/// All that may happen to a value, in the function that makes or receives it.
#[derive(Default)]
pub(crate) struct Fate {
    pub runs: Vec<Run>,
    /// The first instruction that hands it to another thread.
    pub elsewhere: Option<(InstId, Runs)>,
    /// The first place that keeps it for later.
    pub stored: Option<Point>,
    /// It is given to code that did not resolve.
    pub is_unknown: bool,
}

impl Fate {
    pub fn only_runs(&self) -> bool {
        self.elsewhere.is_none() && self.stored.is_none()
    }

    fn run_at(&mut self, call: InstId) {
        self.runs.push(Run { call, change: Change::default() });
    }

    pub fn store_at(&mut self, point: Point) {
        self.stored = self.stored.or(Some(point));
    }

    fn hand_over(&mut self, inst: InstId, runs: Runs) {
        self.elsewhere = self.elsewhere.or(Some((inst, runs)));
    }

    pub fn join(&mut self, other: Self) {
        self.runs.extend(other.runs);
        self.elsewhere = self.elsewhere.or(other.elsewhere);
        self.stored = self.stored.or(other.stored);
        self.is_unknown |= other.is_unknown;
    }
}

pub(crate) struct Tracker<'a> {
    pub locksets: &'a Locksets<'a>,
    pub fuel: u32,
    /// The values that are being followed.
    open: Vec<(UnitId, Local)>,
}

impl<'a> Tracker<'a> {
    pub fn new(locksets: &'a Locksets<'a>) -> Self {
        Self { locksets, fuel: FUEL, open: Vec::new() }
    }

    /// The fate of the closure that `function` is, or of the anonymous object that it belongs to.
    pub fn of_function(&mut self, paths: Paths<'a>, function: FunctionId) -> Fate {
        let (unit, mut fate) = (paths.unit, Fate::default());
        let data = &unit.functions[function];
        let Some(creation) = self.locksets.creation_of(FunctionRef { unit: paths.id, function }) else {
            fate.store_at(Point::End(data.blocks[0]));
            return fate;
        };
        let Some(value) = unit.insts[creation].target else {
            fate.hand_over(creation, Runs::ElsewhereOnce);
            return fate;
        };
        fate = self.of_value(paths, value);
        if data.kind != FunctionKind::Closure {
            // Its own methods may let it out.
            for this in unit.functions.values().filter(|it| it.class == data.class).filter_map(|it| it.this) {
                fate.join(Fate { runs: Vec::new(), ..self.of_value(paths, this) });
            }
        }
        fate
    }

    pub fn of_value(&mut self, paths: Paths<'a>, value: Local) -> Fate {
        let mut fate = Fate::default();
        if self.open.contains(&(paths.id, value)) {
            return fate;
        }
        self.open.push((paths.id, value));
        for &user in paths.users(value) {
            match self.fuel.checked_sub(1) {
                Some(fuel) => self.fuel = fuel,
                None => fate.store_at(user),
            }
            if fate.stored.is_none() || self.fuel > 0 {
                let found = self.of_use(paths, value, user);
                fate.join(self.lift(paths, found, user.function(paths.unit), paths.unit.locals[value].function));
            }
        }
        self.open.pop();
        fate
    }

    /// What happens in the nested function `from` happens, for the function `to` around it, when that one runs.
    fn lift(&mut self, paths: Paths<'a>, mut fate: Fate, from: FunctionId, to: FunctionId) -> Fate {
        for function in paths.unit.enclosing_functions(from).take_while(|&it| it != to) {
            if fate.runs.is_empty() {
                break;
            }
            let (inner, mut outer) = (self.change_during(paths, &fate.runs), self.of_function(paths, function));
            outer.runs.iter_mut().for_each(|run| run.change = run.change.followed_by(&inner));
            fate.runs.clear();
            fate.join(outer);
        }
        fate
    }

    /// What the function of `runs` has done to the locks, whenever it runs the value.
    pub fn change_during(&self, paths: Paths<'a>, runs: &[Run]) -> Change {
        let mut changes = runs.iter().map(|run| self.locksets.walked(paths.id).at(run.call).followed_by(&run.change));
        let mut common = changes.next().unwrap_or_default();
        changes.for_each(|change| common.join(&change));
        common
    }

    fn of_use(&mut self, paths: Paths<'a>, value: Local, user: Point) -> Fate {
        let mut fate = Fate::default();
        let Point::Inst(inst) = user else {
            fate.store_at(user);
            return fate;
        };
        let it = &paths.unit.insts[inst];
        match (&it.op, it.target) {
            (Op::Copy(_) | Op::Cast { .. }, Some(copy)) => return self.of_value(paths, copy),
            (Op::Binary(..) | Op::InstanceOf { .. } | Op::Initialize { .. } | Op::Read(Place::Field { .. }), _) => {}
            (Op::MonitorEnter(_) | Op::MonitorExit(_), _) => {}
            (Op::Write(Place::Field { .. }, stored), _) if *stored != value => {}
            (Op::Fork { .. }, _) => fate.hand_over(inst, Runs::ElsewhereOnce),
            (Op::Call(call) | Op::New { call, .. }, _) if call.outer != Some(value) => {
                for (slot, _) in Slot::arguments(paths.unit, call).filter(|&(_, arg)| arg == value) {
                    fate.join(self.of_argument(paths, inst, call, slot));
                }
            }
            (op, _) => {
                fate.is_unknown = matches!(op, Op::Unknown(_));
                fate.store_at(user);
            }
        }
        fate
    }

    fn of_argument(&mut self, paths: Paths<'a>, inst: InstId, call: &Call, slot: Slot) -> Fate {
        let flow = self.locksets.flow;
        let spec = flow.spec_of(paths.unit, call);
        let (param, mut fate) = (slot.spec(&spec).cloned().unwrap_or_default(), Fate::default());
        let is_source = matches!(flow.level(flow.program[call.method].class), Level::Plain | Level::Proved);
        match param.runs {
            Some(Runs::Lazily) => return self.of_stage(paths, inst),
            Some(runs) => fate.hand_over(inst, runs),
            None if slot == Slot::Receiver && spec.thread == Some(ThreadRole::Starts) => {
                fate.hand_over(inst, Runs::ElsewhereOnce)
            }
            None if self.is_passed_on(call.method, &spec, slot) => return self.of_result(paths, inst),
            None if slot == Slot::Receiver && flow.program[call.method].is_abstract() => fate.run_at(inst),
            None if is_source => fate = self.of_helpers(paths, inst, call, slot),
            None if param.untouched => {}
            None if param.no_escape || slot == Slot::Receiver && self.stays_put(call.method, &spec) => {
                fate.run_at(inst)
            }
            None => fate.store_at(Point::Inst(inst)),
        }
        if param.no_escape && !fate.only_runs() {
            fate = Fate::default();
            fate.run_at(inst);
        }
        fate
    }

    /// Whether the result is the value or a wrapper of it, as that of `requireNonNull` or `andThen` is.
    fn is_passed_on(&self, method: MethodId, spec: &MethodSpec, slot: Slot) -> bool {
        let (flow, program) = (self.locksets.flow, self.locksets.flow.program);
        let result = program.signature(method).result;
        let is_returned = match slot {
            Slot::Receiver => {
                spec.returns_this || !program[method].is_abstract() && spec.params.iter().any(|it| it.wrapped)
            }
            Slot::Param(index) => {
                matches!(program.kind(result), TypeKind::Variable(_))
                    && program.signature(method).params.get(index) == Some(&result)
                    && spec.param(index).is_some_and(|param| param.untouched)
            }
        };
        spec.in_stub && (is_returned || flow.result_is_view(method, spec, slot))
    }

    /// Whether a library's method is known neither to keep its receiver nor to return something that does.
    fn stays_put(&self, method: MethodId, spec: &MethodSpec) -> bool {
        let (flow, result) = (self.locksets.flow, self.locksets.flow.program.signature(method).result);
        let is_described = spec.in_stub || flow.level(flow.program[method].class) == Level::Stubbed;
        is_described && flow.is_immutable(result)
    }

    fn of_result(&mut self, paths: Paths<'a>, inst: InstId) -> Fate {
        let it = &paths.unit.insts[inst];
        let mut fate = it.target.map(|result| self.of_value(paths, result)).unwrap_or_default();
        if it.target.is_none()
            && it.op.call().is_some_and(|call| self.locksets.flow.program[call.method].is_constructor())
        {
            fate.store_at(Point::Inst(inst));
        }
        fate
    }

    /// Plain code is given the benefit of the doubt about a stream that comes from elsewhere.
    fn of_stage(&mut self, paths: Paths<'a>, inst: InstId) -> Fate {
        let Some(pipeline) = paths.pipeline(inst) else { return self.of_result(paths, inst) };
        let (mut fate, is_plain) = (Fate::default(), !self.locksets.flow.unit_is_proved(paths.id));
        match pipeline.mode {
            StreamMode::Parallel => fate.hand_over(inst, Runs::Concurrently),
            StreamMode::Unknown if !is_plain => fate.hand_over(inst, Runs::Concurrently),
            _ if pipeline.is_consumed => fate.run_at(pipeline.last),
            _ if is_plain && self.is_flattened(paths, pipeline.last) => fate.run_at(pipeline.last),
            _ => fate.store_at(Point::Inst(pipeline.last)),
        }
        fate
    }

    /// Whether the stream that `inst` makes is only returned by a lambda, as it is to `flatMap`.
    fn is_flattened(&self, paths: Paths<'a>, inst: InstId) -> bool {
        let unit = paths.unit;
        let is_return = |user: &Point| matches!(*user, Point::End(it) if matches!(unit.blocks[it].terminator, Terminator::Return(_)));
        unit.functions[unit.function_of(inst)].kind == FunctionKind::Closure
            && unit.insts[inst].target.is_some_and(|stream| paths.users(stream).iter().all(is_return))
    }
}
