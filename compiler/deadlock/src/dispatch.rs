//! Which functions a call can run, by what is known of its receiver and by what can flow to it.

use prfjc_flow::{Callee, InstRef, Slot, Target, Virtual};
use prfjc_ghost::Runs;
use prfjc_ir::{Call, FunctionRef, Op, Path, Root};
use prfjc_locks::{Hold, Schedule};
use prfjc_resolve::{ClassId, MethodId, Type};
use prfjc_syntax::ast::Flags;
use rustc_hash::FxHashSet;

use crate::{
    Analysis,
    edge::Taken,
    search::{Entering, Search},
    sources::{Object, is_own_code},
    value::{Origin, Value},
};

/// A target, and the class that the receiver has if it is the one.
type Choice = (Target, Option<ClassId>);

impl Search<'_> {
    pub fn follow(&mut self, index: usize, at: InstRef) {
        let (analysis, flow) = (self.analysis, self.analysis.flow);
        let (unit, inst) = (&flow.code[at.unit], &flow.code[at]);
        let value_of = |search: &Self, local| analysis.value_of_local(&search.frames[index], index, local);
        if let Op::Initialize { this, class } = inst.op
            && let Some(body) = flow.code.instance_init(class)
        {
            return self.enter(index, at, body, vec![(Root::This(class), value_of(self, this))], Entering::default());
        }
        let Some(call) = inst.op.call() else { return };
        self.run_closures_given(index, at, call);
        let callee = flow.calls().callee(flow, unit, call);
        if !analysis.may_lead_to_lock(callee, self.frames[index].depth.saturating_add(1)) {
            return;
        }
        let created = inst.target.filter(|_| matches!(inst.op, Op::New { .. }));
        let receiver = call.receiver.or(created).map(|it| value_of(self, it));
        let receiver = receiver.map(|it| Value { is_fresh: it.is_fresh || created.is_some(), ..it });
        let choices = match (callee, receiver) {
            (Callee::Virtual(call), Some(receiver)) => self.choices(call, &receiver),
            _ => vec![(Target::Method(call.method), None)],
        };
        for (target, class) in choices {
            let receiver = receiver.map(|it| Value { class: analysis.narrowest(it.class, class), ..it });
            self.call(index, at, call, target, receiver);
        }
    }

    fn call(&mut self, index: usize, at: InstRef, call: &Call, target: Target, receiver: Option<Value>) {
        let (analysis, flow) = (self.analysis, self.analysis.flow);
        let (body, maker) = match target {
            Target::Closure(closure) => (closure, receiver.and_then(|it| it.closure).map(|(_, maker)| maker)),
            Target::Method(method) => match flow.code.method(method) {
                Some(body) => (body, None),
                None => return self.call_library(index, at, method, receiver),
            },
        };
        let (function, paths) = (&flow.code[body], flow.paths(at.unit));
        let mut bindings = maker.map(|maker| self.frames[maker].bindings.clone()).unwrap_or_default();
        if let (Some(_), Some(receiver)) = (function.this, receiver) {
            bindings.push((Root::This(function.class), receiver));
            bindings.extend(self.outer_instances(index, at, call, function.class, &receiver));
        }
        let args = function
            .params
            .iter()
            .zip(paths.unit.list(&call.args))
            .filter(|&(_, &arg)| analysis.may_be_lock(paths.unit.locals[arg].ty));
        bindings.extend(
            args.map(|(&param, &arg)| (Root::Local(param), analysis.value_of_local(&self.frames[index], index, arg))),
        );
        let is_callback = target != Target::Method(call.method) && receiver.is_some_and(|it| it.closure.is_none());
        let shares_names = maker.is_some_and(|maker| self.frames[maker].shares_names);
        self.enter(index, at, body, bindings, Entering { shares_names, is_callback });
    }

    /// An inner object is taken to belong to the instance of its outer class that the caller has at hand.
    fn outer_instances(
        &self,
        index: usize,
        at: InstRef,
        call: &Call,
        inner: ClassId,
        receiver: &Value,
    ) -> Vec<(Root, Value)> {
        let (analysis, frame, program) = (self.analysis, &self.frames[index], self.analysis.flow.program);
        let caller = analysis.flow.code[analysis.flow.function_of(at)].class;
        let outers = std::iter::successors(program.outer_instance(inner), |&it| program.outer_instance(it));
        let is_at_hand = |outer: &ClassId| program.enclosing_classes(caller).any(|it| it == *outer);
        let is_own = receiver.is_fresh
            || call.outer.is_some()
            || receiver.name.is_none_or(|it| !matches!(it.root, Root::Local(_)));
        let outers = outers.filter(is_at_hand).filter(|_| is_own).map(Root::This);
        outers.map(|root| (root, analysis.value_of_path(frame, &Path::new(root)))).collect()
    }

    fn call_library(&mut self, index: usize, at: InstRef, method: MethodId, receiver: Option<Value>) {
        let method = &self.analysis.flow.program[method];
        if method.flags.contains(Flags::SYNCHRONIZED) {
            let class = || self.analysis.value_of_path(&self.frames[index], &Path::new(Root::Class(method.class)));
            self.acquire(
                index,
                Taken { value: receiver.unwrap_or_else(class), kind: Hold::Monitor, at, is_receiver: true },
            );
        }
    }

    /// A library runs a function that does not escape, and the stages of a sequential stream, on the caller's thread.
    fn run_closures_given(&mut self, index: usize, at: InstRef, call: &Call) {
        let (analysis, flow) = (self.analysis, self.analysis.flow);
        if !flow.ghosts.method(call.method).in_stub {
            return;
        }
        let (unit, spec) = (&flow.code[at.unit], flow.ghosts.method(call.method));
        for (slot, arg) in Slot::arguments(unit, call).filter(|&(slot, _)| slot != Slot::Receiver) {
            let Some(param) = slot.spec(spec).filter(|it| it.no_escape || it.runs == Some(Runs::Lazily)) else {
                continue;
            };
            let Some((closure, maker)) = analysis.value_of_local(&self.frames[index], index, arg).closure else {
                continue;
            };
            if param.no_escape || matches!(analysis.locksets.schedule(closure), Schedule::Now { .. }) {
                let how = Entering { shares_names: self.frames[maker].shares_names, is_callback: false };
                self.enter(index, at, closure, self.frames[maker].bindings.clone(), how);
            }
        }
    }

    fn choices(&self, call: Virtual, receiver: &Value) -> Vec<Choice> {
        let (analysis, program) = (self.analysis, self.analysis.flow.program);
        if let Some((closure, _)) = receiver.closure.filter(|_| program[call.method].is_abstract()) {
            return vec![(Target::Closure(closure), None)];
        }
        let call = Virtual { site: analysis.narrowest(Some(call.site), receiver.class).unwrap_or(call.site), ..call };
        let Origin::Held(holder) = receiver.origin else { return analysis.by_hierarchy(call) };
        let sources = analysis.sources.of(holder);
        let mut choices: Vec<Choice> =
            sources.all.iter().flat_map(|source| analysis.by_object(call, source.object)).collect();
        if sources.is_open {
            choices.extend(analysis.by_hierarchy(call));
            choices.extend(self.peer(call, receiver).into_iter().filter_map(|class| analysis.by_class(call, class)));
        }
        let mut seen = FxHashSet::default();
        choices.retain(|choice| seen.insert(*choice));
        choices.truncate(analysis.limits.overrides * 2);
        choices
    }

    /// A method may be given another instance of its own class, under any type but `Object`.
    fn peer(&self, call: Virtual, receiver: &Value) -> Option<ClassId> {
        let (flow, first) = (self.analysis.flow, &self.analysis.flow.code[self.frames[0].function]);
        let is_parameter = matches!(receiver.name?.as_root()?, Root::Local(local) if first.params.contains(&local));
        (is_parameter && flow.program[call.site].erased != flow.program.known.object).then_some(first.class)
    }
}

impl Analysis<'_> {
    fn may_lead_to_lock(&self, callee: Callee, depth: u8) -> bool {
        match callee {
            Callee::Virtual(call) => self.nearness.is_virtual_in_reach(call, depth),
            Callee::Exact(method) => match self.flow.code.method(method) {
                Some(body) => self.nearness.is_in_reach(body.unit, depth),
                None => self.flow.program[method].flags.contains(Flags::SYNCHRONIZED),
            },
        }
    }

    fn may_be_lock(&self, ty: Type) -> bool {
        ty.is_reference() && ty != self.flow.program.known.string
    }

    fn by_class(&self, call: Virtual, class: ClassId) -> Option<Choice> {
        let program = self.flow.program;
        let method = program.is_subclass(class, call.site).then(|| program.implementation(class, call.method))??;
        Some((Target::Method(method), Some(class)))
    }

    fn by_object(&self, call: Virtual, object: Object) -> Vec<Choice> {
        let program = self.flow.program;
        match object {
            Object::Made(at) => match self.flow.code[at].op {
                Op::Closure { function, method, .. } => {
                    let is_it = method.is_some_and(|it| it == call.method || program.overrides(it, call.method));
                    Vec::from_iter(is_it.then_some((Target::Closure(FunctionRef { unit: at.unit, function }), None)))
                }
                _ => Vec::from_iter(self.class_made_at(at).and_then(|class| self.by_class(call, class))),
            },
            Object::Instance(site) if program.is_subclass(site, call.site) => {
                self.by_hierarchy(Virtual { site, ..call })
            }
            Object::Instance(site) if program.is_subclass(call.site, site) => self.by_hierarchy(call),
            Object::Instance(_) | Object::Class(_) => Vec::new(),
        }
    }

    /// The method of the receiver's static type, and its overrides if they are few. Those below a type of the platform,
    /// such as `Runnable` or `Object`, have too little in common for that.
    fn by_hierarchy(&self, call: Virtual) -> Vec<Choice> {
        let (flow, program) = (self.flow, self.flow.program);
        let mut choices = Vec::from_iter(self.by_class(call, call.site));
        if is_own_code(flow, call.site) {
            let targets = flow.calls().targets(program, call).skip(1);
            let has_code =
                |target: &Target| !matches!(*target, Target::Method(method) if program[method].is_abstract());
            let overrides: Vec<Target> = targets.filter(has_code).take(self.limits.overrides + 1).collect();
            let class_of =
                |target| if let Target::Method(method) = target { Some(program[method].class) } else { None };
            if overrides.len() <= self.limits.overrides {
                choices.extend(overrides.into_iter().map(|target| (target, class_of(target))));
            }
        }
        choices
    }
}
