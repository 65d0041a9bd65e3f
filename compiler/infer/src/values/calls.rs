//! Calls of source code: which functions they run, and what those do to the arguments.

use prfjc_flow::{Callee, Flow, Target, Virtual};
use prfjc_ir::{self as ir, Dispatch, FunctionId, FunctionRef, Inst, InstId, Local, Op};
use prfjc_resolve::{ClassId, Constant, MethodId, Type};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{
    Values,
    summary::{Deed, Effect, Summary, add_new},
};
use crate::{
    facts::{Call, Exposure, Kind, Kinds, Manner, Operand},
    origin::{Base, Origin, Origins, Step},
};

/// A call with more candidates than this is not followed.
const MAX_TARGETS: usize = 6;

pub(super) type Targets = SmallVec<[FunctionRef; 1]>;

/// The source methods that each virtual call may run.
pub(crate) struct Dispatches {
    targets: FxHashMap<Virtual, Targets>,
    /// Those that a call with too many candidates may run.
    pub open: FxHashSet<FunctionRef>,
}

impl Dispatches {
    pub fn new(flow: &Flow<'_>) -> Self {
        let calls = flow.calls();
        let virtuals = flow.each_unit("listing the calls of this code", |unit| {
            let unit = &flow.code[unit];
            let callees = unit.insts.values().filter_map(|it| it.op.call()).map(|call| calls.callee(flow, unit, call));
            callees.filter_map(|callee| if let Callee::Virtual(it) = callee { Some(it) } else { None }).collect()
        });
        let virtuals: FxHashSet<Virtual> = virtuals.into_iter().collect();
        let all = virtuals.into_par_iter().map(|call| (call, bodies_of(flow, call).collect::<Targets>()));
        let (few, many): (FxHashMap<_, _>, Vec<_>) = all.partition(|(_, targets)| targets.len() <= MAX_TARGETS);
        let is_of_source = |call: &Virtual| flow.program[call.site].declaration.is_some();
        let open = many.into_iter().filter(|(call, _)| is_of_source(call)).flat_map(|(_, targets)| targets).collect();
        Self { targets: few, open }
    }
}

fn bodies_of(flow: &Flow<'_>, call: Virtual) -> impl Iterator<Item = FunctionRef> {
    let mut seen = FxHashSet::default();
    let methods = flow.calls().targets(flow.program, call).map_while(|target| match target {
        Target::Method(method) => Some(method),
        Target::Closure(_) => None,
    });
    methods.filter_map(|method| flow.body(method)).filter(move |&body| seen.insert(body))
}

impl<'a> Values<'a> {
    pub(super) fn call(&mut self, call: &'a ir::Call, inst: &Inst) -> Origins {
        let is_new = matches!(inst.op, Op::New { .. });
        let receiver = if is_new { inst.target } else { call.receiver };
        if let Some(object) = receiver.filter(|_| is_new) {
            self.make(object, call);
        }
        let mut result = self.call_closures(call);
        if !result.is_empty() || self.is_closure_call(call) {
            return result;
        }
        let (targets, is_guessed) = self.targets_of(call);
        let is_library = self.flow.body(call.method).is_none()
            && (self.flow.program[call.method].declaration.is_none() || self.flow.ghosts.method(call.method).in_stub);
        if is_library && (targets.is_empty() || is_guessed) {
            result = self.call_library(call, inst, receiver);
        } else if targets.is_empty() {
            result.insert(Origin::UNKNOWN);
        }
        let has_effect = |&target: &FunctionRef| self.summary_of(target).is_some_and(|it| *it != Summary::default());
        if !targets.is_empty() && (self.is_final || self.is_on_collection(call) || targets.iter().any(has_effect)) {
            let mut args: Vec<Operand> = vec![receiver.map_or_else(Operand::default, |it| self.operand(it))];
            args.extend(self.unit.list(&call.args).iter().map(|&arg| self.operand(arg)));
            self.treat_as_collection(call, &mut args[0]);
            // A library's interface says more than a guess at which of its implementations this is.
            for &target in targets.iter().filter(|_| !(is_library && is_guessed)) {
                result.union(&self.apply(target, &args, call, is_guessed));
            }
            self.add_call(targets, args, Manner::Once, is_guessed);
        }
        if is_new { Origins::default() } else { result }
    }

    fn make(&mut self, object: Local, call: &ir::Call) {
        let (program, made) = (self.flow.program, Origin::made(self.at).into());
        let class = program[call.method].class;
        self.assign(object, &made);
        if let Some((given, outer)) = call.outer.zip(program.outer_instance(class)) {
            self.store(&made, Step::Outer(outer), &self.of(given));
        }
        if program[class].is_in_body() {
            self.capture(self.flow.paths(self.id).class_captures(class));
        }
    }

    pub(super) fn initialize(&mut self, this: Local, class: ClassId) {
        if let Some(target) = self.flow.code.instance_init(class) {
            let args = vec![self.operand(this)];
            self.apply_summary(self.summary_of(target), &args, false, |_| Type::ERROR);
            self.add_call([target].into(), args, Manner::Once, false);
        }
    }

    pub(super) fn add_call(&mut self, targets: Targets, args: Vec<Operand>, manner: Manner, is_guessed: bool) {
        if self.is_final {
            let (function, at, args) = (self.function, self.at, args.into());
            self.facts.calls.push(Call { function, at, targets, args, manner, is_guessed });
        }
    }

    /// The class of an object that is made here by `new`.
    pub(super) fn class_made(&self, origin: Origin) -> Option<ClassId> {
        let Base::Made(made) = origin.bare()? else { return None };
        let Op::New { call, .. } = &self.unit.insts[made].op else { return None };
        Some(self.flow.program[call.method].class)
    }

    pub(super) fn closure_made(&self, origin: Origin) -> Option<FunctionId> {
        let Base::Made(made) = origin.bare()? else { return None };
        if let Op::Closure { function, .. } = self.unit.insts[made].op { Some(function) } else { None }
    }

    fn targets_of(&self, call: &ir::Call) -> (Targets, bool) {
        let callee = match self.flow.calls().callee(self.flow, self.unit, call) {
            Callee::Exact(method) => return (self.flow.body(method).into_iter().collect(), false),
            Callee::Virtual(callee) => callee,
        };
        let receivers = call.receiver.map(|it| &self.origins[it]).filter(|it| !it.is_empty());
        let classes: Option<SmallVec<[ClassId; 2]>> =
            receivers.and_then(|it| it.iter().map(|origin| self.class_made(origin)).collect());
        if let Some(classes) = classes {
            let mut targets = Targets::new();
            let bodies = classes.into_iter().filter_map(|class| self.body_on(class, call.method));
            bodies.for_each(|body| add_new(&mut targets, body));
            return (targets, false);
        }
        let targets = self.setting.dispatches.targets.get(&callee).cloned().unwrap_or_default();
        let is_guessed = targets.len() > 1 || self.flow.program[callee.site].declaration.is_none();
        (targets, is_guessed)
    }

    pub(super) fn body_on(&self, class: ClassId, method: MethodId) -> Option<FunctionRef> {
        self.flow.body(self.flow.program.implementation(class, method)?)
    }

    /// The few source methods that `method` may be on an object of the static class `site`.
    pub(super) fn candidates(&self, site: ClassId, method: MethodId) -> Targets {
        let mut targets: Targets = self.body_on(site, method).into_iter().collect();
        let overrides = bodies_of(self.flow, Virtual { method, site }).take(MAX_TARGETS + 1);
        overrides.for_each(|body| add_new(&mut targets, body));
        if targets.len() > MAX_TARGETS { Targets::new() } else { targets }
    }

    fn functional_receiver(&self, call: &ir::Call) -> Option<Local> {
        let method = &self.flow.program[call.method];
        call.receiver.filter(|_| call.dispatch == Dispatch::Virtual && method.is_abstract())
    }

    fn is_closure_call(&self, call: &ir::Call) -> bool {
        let receivers = self.functional_receiver(call).map(|it| &self.origins[it]);
        receivers.is_some_and(|all| !all.is_empty() && all.iter().all(|it| self.closure_made(it).is_some()))
    }

    /// Runs the closures that the receiver may be. The result is empty unless it is nothing else.
    fn call_closures(&mut self, call: &ir::Call) -> Origins {
        let mut result = Origins::default();
        let Some(receiver) = self.functional_receiver(call) else { return result };
        let program = self.flow.program;
        for origin in self.of(receiver).iter() {
            if let Some(closure) = self.closure_made(origin) {
                let args: Vec<Origins> = self.unit.list(&call.args).iter().map(|&arg| self.of(arg)).collect();
                result.union(&self.bind(closure, |position| args.get(position).cloned().unwrap_or_default()));
                self.add_call([self.nested(closure)].into(), Vec::new(), Manner::Once, false);
            } else if program.functional_method(program[call.method].class) == Some(call.method) {
                self.defer(origin, Deed::Invoke);
            }
        }
        if self.is_closure_call(call) { result } else { Origins::default() }
    }

    pub(super) fn nested(&self, function: FunctionId) -> FunctionRef {
        FunctionRef { unit: self.id, function }
    }

    /// Gives a closure its arguments, and tells what it returns.
    pub(super) fn bind(&mut self, closure: FunctionId, argument: impl Fn(usize) -> Origins) -> Origins {
        for (position, &param) in self.unit.functions[closure].params.iter().enumerate() {
            self.is_stale |= self.assign(param, &argument(position));
        }
        // The closure has left open what its captures hold, which is known here.
        let mut result = Origins::default();
        for returned in self.facts.heap.returns.iter().filter(|it| it.function == closure) {
            result.union(&self.view().load_all(&Origin::new(returned.value.base).into(), returned.value.steps()));
        }
        result
    }

    fn summary_of(&self, function: FunctionRef) -> Option<&'a Summary> {
        self.known.unit(function.unit).get(function.function.as_u32() as usize)
    }

    fn apply(&mut self, target: FunctionRef, args: &[Operand], call: &ir::Call, is_guessed: bool) -> Origins {
        let unit = self.unit;
        let local = |number: u32| match number.checked_sub(1) {
            Some(position) => unit.list(&call.args).get(position as usize).copied(),
            None => call.receiver,
        };
        self.apply_summary(self.summary_of(target), args, is_guessed, |it| {
            local(it).map_or(Type::ERROR, |it| unit.locals[it].ty)
        })
    }

    fn apply_summary(
        &mut self,
        summary: Option<&Summary>,
        args: &[Operand],
        is_guessed: bool,
        ty: impl Fn(u32) -> Type,
    ) -> Origins {
        let Some(summary) = summary else { return Origins::default() };
        for link in &summary.links {
            let Some((&step, holder)) = link.target.steps().split_last() else { continue };
            let holders = self.substitute(link.target.prefix(holder.len()), args);
            self.store(&holders, step, &self.substitute(link.value, args));
        }
        for &published in &summary.published {
            for base in self.substitute(Origin::new(published), args).iter().filter_map(|it| it.bare()) {
                self.facts.heap.expose(Exposure { base, at: self.at, inside: None });
            }
        }
        for &Effect { on, mut deed } in &summary.effects {
            if let Deed::Touch { is_covered, .. } = &mut deed {
                *is_covered |= is_guessed;
            }
            let Base::Arg(number) = on.base else { continue };
            let spelling = args.get(number as usize).and_then(|arg| arg.spelling).filter(|_| on.bare().is_some());
            let operand = Operand { spelling, origins: self.substitute(on, args) };
            self.perform(deed, &operand, if on.bare().is_some() { ty(number) } else { Type::ERROR });
        }
        summary.returns.iter().flat_map(|it| self.substitute(it, args).iter().collect::<SmallVec<[_; 2]>>()).collect()
    }

    fn substitute(&self, origin: Origin, args: &[Operand]) -> Origins {
        match origin.base {
            Base::Arg(number) => {
                let arg = args.get(number as usize);
                arg.map(|arg| self.view().load_all(&arg.origins, origin.steps())).unwrap_or_default()
            }
            Base::Result => origin.with_base(Base::Made(self.at)).into(),
            _ => origin.into(),
        }
    }

    /// Does what a callee does to an argument. `ty` is the error type for the elements of one.
    fn perform(&mut self, deed: Deed, operand: &Operand, ty: Type) {
        match deed {
            Deed::Touch { action, is_covered } if self.may_be_unsafe(ty) => {
                self.touch_operand(operand, ty, action, is_covered);
            }
            Deed::Touch { .. } => {}
            Deed::Invoke => _ = self.invoke(&operand.origins, None, &Origin::UNKNOWN.into()),
            Deed::Spawn(launch) => _ = self.spawn(&operand.origins, ty, None, launch, &Origins::default()),
            Deed::Start => self.start(&operand.origins, ty),
            Deed::Join => self.join(operand.origins.clone(), ty == Type::ERROR),
        }
    }

    /// Has the closures and local objects among `functions` run during this instruction, and tells what they return.
    pub(super) fn invoke(&mut self, functions: &Origins, method: Option<MethodId>, argument: &Origins) -> Origins {
        let mut result = Origins::default();
        for origin in functions.iter() {
            let is_in_body = |&class: &ClassId| self.flow.program[class].is_in_body() || method.is_some();
            if let Some(closure) = self.closure_made(origin) {
                result.union(&self.bind(closure, |_| argument.clone()));
                self.add_call([self.nested(closure)].into(), Vec::new(), Manner::Repeatedly, false);
            } else if let Some(class) = self.class_made(origin).filter(is_in_body) {
                let target = method.or_else(|| self.sole_method(class)).and_then(|it| self.body_on(class, it));
                let args = [origin.into(), argument.clone(), argument.clone()].map(Operand::from).into();
                self.add_call(target.into_iter().collect(), args, Manner::Repeatedly, false);
            } else {
                self.defer(origin, Deed::Invoke);
            }
        }
        result
    }

    /// The method by which an instance of `class` serves as a function.
    pub(super) fn sole_method(&self, class: ClassId) -> Option<MethodId> {
        let program = self.flow.program;
        let interfaces = program.ancestors(class).iter().filter(|it| program[it.class].is_interface());
        let methods = interfaces.filter_map(|it| program.functional_method(it.class));
        methods.min_by_key(|&method| self.flow.ghosts.method(method).requires.is_none())
    }

    pub(super) fn kinds_of(&self, made: InstId) -> Kinds {
        let inst = &self.unit.insts[made];
        let is_zero = |&length: &Local| matches!(self.unit.definition(length), Some(Op::Constant(Constant::Int(0))));
        let call = match &inst.op {
            Op::NewArray { lengths, elements, .. }
                if elements.is_empty() && self.unit.list(lengths).iter().all(is_zero) =>
            {
                return Kinds::from_elem(Kind::Unmodifiable, 1);
            }
            Op::NewArray { .. } | Op::CloneArray(_) => return Kinds::from_elem(Kind::Array, 1),
            Op::Closure { .. } => return Kinds::from_elem(Kind::Closure, 1),
            Op::New { call, .. } | Op::Call(call) => call,
            _ => return Kinds::from_elem(Kind::Unknown, 1),
        };
        let mut kinds = Kinds::new();
        if matches!(inst.op, Op::Call(_)) && self.flow.program[call.method].declaration.is_some() {
            let summaries = self.targets_of(call).0.into_iter().filter_map(|target| self.summary_of(target));
            summaries.flat_map(|it| &it.kinds).for_each(|&kind| add_new(&mut kinds, kind));
        } else {
            kinds.push(self.kind_made_by(call, inst));
        }
        kinds
    }
}
