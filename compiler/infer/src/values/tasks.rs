//! Where code is handed to other threads, and where those are waited for.

use prfjc_flow::StreamMode;
use prfjc_ghost::{ParamSpec, Runs, ThreadRole};
use prfjc_ir::{FunctionId, InstId, Local};
use prfjc_resolve::{ClassId, MethodId, Type};

use super::{
    Values,
    calls::Targets,
    library::{LibraryCall, Whose},
    summary::Deed,
};
use crate::{
    facts::{Channel, Exposure, Join, Manner, Operand, Runner, Spawn},
    origin::{Base, Origin, Origins, Step},
};

/// How a task is run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Launch {
    pub runner: Runner,
    pub is_scoped: bool,
    pub is_plural: bool,
}

impl Launch {
    const fn by(runner: Runner) -> Self {
        Self { runner, is_scoped: false, is_plural: false }
    }
}

impl Values<'_> {
    /// If the library calls `arg`, notes when and where, and tells what it returns.
    pub(super) fn run_function(
        &mut self,
        it: &LibraryCall<'_>,
        arg: Local,
        declared: Type,
        param: &ParamSpec,
    ) -> Option<Origins> {
        let program = self.flow.program;
        let (mut functions, mut ty) = (self.of(arg), self.unit.locals[arg].ty);
        let interface = program.class_of(declared).filter(|&class| program[class].is_interface());
        let method = interface.and_then(|class| program.functional_method(class));
        let is_closure = functions.iter().any(|origin| self.closure_made(origin).is_some());
        let runs_here =
            method.is_some() && param.no_escape && !param.no_write && (is_closure || !self.is_iterable(declared));
        let launch = match param.runs {
            None | Some(Runs::Concurrently) if runs_here => None,
            None | Some(Runs::Concurrently) => return None,
            Some(Runs::Lazily) => {
                self.is_parallel().then_some(Launch { runner: Runner::Stream, is_scoped: true, is_plural: true })
            }
            Some(Runs::ElsewhereOnce | Runs::ElsewhereInTurn) => {
                Some(Launch { is_scoped: param.no_escape, ..Launch::by(self.runner_of(it)) })
            }
        };
        let Some(launch) = launch else {
            return Some(self.invoke(&functions, method, &self.receivers_elements(it, Step::Element)));
        };
        if self.is_iterable(declared) {
            (functions, ty) = (self.elements_of(arg), Type::ERROR);
        }
        // A parallel stream gives each element to one thread.
        let argument =
            self.receivers_elements(it, if launch.runner == Runner::Stream { Step::Taken } else { Step::Element });
        let first = self.facts.spawns.len();
        let returned = self.spawn(&functions, ty, method, launch, &argument);
        let executors = it.call.receiver.iter().chain(self.unit.list(&it.call.args)).filter(|&&other| other != arg);
        let executor: Origins = executors.flat_map(|&other| self.origins[other].iter()).collect();
        self.facts.spawns[first..].iter_mut().for_each(|spawn| spawn.executor = executor.clone());
        Some(returned)
    }

    fn is_iterable(&self, ty: Type) -> bool {
        let program = self.flow.program;
        program
            .class_of(ty)
            .zip(program.class_of(program.known.iterable))
            .is_some_and(|(it, base)| program.is_subclass(it, base))
    }

    fn runner_of(&self, it: &LibraryCall<'_>) -> Runner {
        let program = self.flow.program;
        let makes_thread =
            it.result.and_then(|ty| program.class_of(ty)).is_some_and(|class| self.run_of_thread(class).is_some());
        let is_stage = !program[it.class].type_params.is_empty()
            && self.flow.program.class_of(program.signature(it.call.method).result) == Some(it.class);
        match it.call.receiver {
            _ if makes_thread || program[it.call.method].is_constructor() => Runner::Thread,
            Some(_) if is_stage => Runner::Stage,
            None if it.call.args.len(&self.unit.lists) == 1 => Runner::Thread,
            _ => Runner::Executor,
        }
    }

    fn is_parallel(&self) -> bool {
        self.flow.paths(self.id).pipeline(self.at).is_some_and(|pipeline| pipeline.mode == StreamMode::Parallel)
    }

    /// `run`, if `class` is a thread.
    fn run_of_thread(&self, class: ClassId) -> Option<MethodId> {
        let thread = self.setting.intents.thread.filter(|&thread| self.flow.program.is_subclass(class, thread))?;
        self.sole_method(thread)
    }

    /// The made objects that the unit has stored at `origin`, or else `origin` itself.
    fn known_values(&self, origin: Origin) -> Origins {
        let stores = self.facts.heap.stores.iter().filter(|store| store.target == origin && store.at < self.at);
        let made: Origins =
            stores.map(|store| store.value).filter(|it| matches!(it.bare(), Some(Base::Made(_)))).collect();
        if made.is_empty() { origin.into() } else { made }
    }

    /// Runs each of `tasks` on another thread, and tells what they return.
    pub(super) fn spawn(
        &mut self,
        tasks: &Origins,
        ty: Type,
        method: Option<MethodId>,
        launch: Launch,
        argument: &Origins,
    ) -> Origins {
        let program = self.flow.program;
        let site = program.class_of(ty).filter(|&class| program[class].declaration.is_some());
        let mut returned = Origins::default();
        let known: Vec<Origin> = tasks.iter().flat_map(|it| self.known_values(it).iter().collect::<Vec<_>>()).collect();
        for task in known {
            let is_many = matches!(task.base, Base::Made(made) if self.loops(made) & !self.loops(self.at) != 0);
            let launch =
                Launch { is_plural: launch.is_plural || (is_many || task.has_element()) && launch.is_scoped, ..launch };
            let in_loop = self.loops(self.at) != 0 && task.bare().is_some();
            if let Some(closure) = self.closure_made(task) {
                returned.union(&self.bind(closure, |_| argument.clone()));
                self.add_spawn(task, [self.nested(closure)].into(), launch, false);
            } else if let Some(class) = self.class_made(task).or(site) {
                let method = method.or_else(|| self.sole_method(class));
                let targets = method.map(|method| self.methods_on(task, class, method)).unwrap_or_default();
                let is_guessed = targets.len() > 1;
                self.add_spawn(task, targets, launch, is_guessed);
            } else if !self.defer(task, Deed::Spawn(Launch { is_plural: launch.is_plural || in_loop, ..launch })) {
                let targets = method.zip(program.class_of(ty)).map(|(method, site)| self.candidates(site, method));
                self.add_spawn(task, targets.unwrap_or_default(), launch, true);
            }
        }
        returned
    }

    fn methods_on(&self, object: Origin, class: ClassId, method: MethodId) -> Targets {
        match self.class_made(object) {
            Some(class) => self.body_on(class, method).into_iter().collect(),
            None => self.candidates(class, method),
        }
    }

    fn loops(&self, inst: InstId) -> super::Loops {
        self.shape.loops_at(self.unit, inst)
    }

    fn add_spawn(&mut self, task: Origin, targets: Targets, launch: Launch, is_guessed: bool) {
        let Launch { runner, is_scoped, is_plural } = launch;
        let (made_at, handle) = match (runner, task.bare()) {
            (Runner::Itself, Some(Base::Made(made))) => (made, task),
            (Runner::Itself, _) => (self.at, task),
            _ => (self.at, Origin::made(self.at)),
        };
        self.add_call(
            targets,
            vec![Operand::from(Origins::from(task))],
            Manner::Spawned(self.facts.spawns.len()),
            is_guessed,
        );
        let (function, at, executor, handles) = (self.function, self.at, Origins::default(), handle.into());
        self.facts.spawns.push(Spawn { function, at, made_at, runner, is_scoped, is_plural, executor, handles });
        self.tasks.push(task.into());
    }

    pub(super) fn fork(&mut self, body: FunctionId, args: &[Local]) {
        let args: Vec<Origins> = args.iter().map(|&arg| self.of(arg)).collect();
        self.bind(body, |position| args[position].clone());
        self.capture(self.flow.paths(self.id).captures(body));
        self.add_spawn(Origin::made(self.at), [self.nested(body)].into(), Launch::by(Runner::Thread), false);
        self.tasks.last_mut().into_iter().for_each(|task| task.extend(args.iter().flat_map(Origins::iter)));
    }

    pub(super) fn start(&mut self, threads: &Origins, ty: Type) {
        let program = self.flow.program;
        let known: Vec<Origin> =
            threads.iter().flat_map(|it| self.known_values(it).iter().collect::<Vec<_>>()).collect();
        for thread in known {
            self.postpone(thread);
            let site = program.class_of(ty).or(self.setting.intents.thread);
            let is_source = site.is_some_and(|class| program[class].declaration.is_some());
            let Some(class) = self.class_made(thread).or(site) else { continue };
            if !is_source && self.defer(thread, Deed::Start) {
                continue;
            }
            let targets = self.run_of_thread(class).map(|run| self.methods_on(thread, class, run)).unwrap_or_default();
            let is_guessed = targets.len() > 1 || !is_source && self.class_made(thread).is_none();
            if !targets.is_empty() {
                self.add_spawn(thread, targets, Launch::by(Runner::Itself), is_guessed);
            }
        }
    }

    /// The task that `thread` was made with begins only now.
    fn postpone(&mut self, thread: Origin) {
        for (number, spawn) in self.facts.spawns.iter_mut().enumerate() {
            if thread == Origin::made(spawn.at) && spawn.runner == Runner::Thread && spawn.function == self.function {
                spawn.at = self.at;
                let calls = self.facts.calls.iter_mut().filter(|call| call.manner == Manner::Spawned(number));
                calls.for_each(|call| call.at = self.at);
            }
        }
    }

    pub(super) fn expose_tasks(&mut self) {
        for (spawn, task) in self.facts.spawns.iter().zip(&self.tasks) {
            let is_parts_holder =
                |it: &Origin| it.bare().is_some() || matches!(it.base, Base::Made(_) | Base::Param(_));
            for origin in task.iter().filter(is_parts_holder) {
                self.facts.heap.expose(Exposure { base: origin.base, at: spawn.at, inside: None });
            }
        }
    }

    pub(super) fn join(&mut self, handles: Origins, is_plural: bool) {
        handles.iter().for_each(|handle| _ = self.defer(handle, Deed::Join));
        self.facts.joins.push(Join { function: self.function, at: self.at, handles, is_plural });
    }

    /// What a call on a thread, a future or a synchronizer does to the order of threads.
    pub(super) fn synchronize(&mut self, it: &LibraryCall<'_>) {
        let program = self.flow.program;
        let Some(receiver) = it.call.receiver else { return };
        let signature = program.signature(it.call.method);
        let is_concurrent = self.flow.ghosts.class(it.class).thread_safe;
        let is_interruptible = || {
            program.throws(it.call.method).iter().any(|&it| program.class_of(it) == self.setting.intents.interrupted)
        };
        let is_future = || self.setting.intents.future.is_some_and(|future| program.is_subclass(it.class, future));
        let gives_result = signature.params.is_empty() && self.variable_of(signature.result) == Some(Whose::Class);
        match it.spec.thread {
            Some(ThreadRole::Starts) => self.start(&self.of(receiver), self.unit.locals[receiver].ty),
            Some(ThreadRole::Joins) => self.join(self.of(receiver), false),
            None if is_concurrent && gives_result && is_future() => self.join(self.of(receiver), false),
            None if is_concurrent && program.text(program[it.class].package).starts_with(SYNCHRONIZERS) => {
                let waits = !it.spec.moves && is_interruptible();
                if waits || it.call.origin == prfjc_ir::CallOrigin::Resource {
                    self.join(Origins::default(), false);
                }
                self.signal_on(it, receiver, waits);
            }
            None if is_concurrent && is_interruptible() => self.join(Origins::default(), false),
            None => {}
        }
    }

    fn signal_on(&mut self, it: &LibraryCall<'_>, receiver: Local, waits: bool) {
        let program = self.flow.program;
        let package = program.text(program[it.class].package);
        let field = self.origins[receiver].single().and_then(|origin| origin.slot()).map(|slot| slot.field);
        let is_synchronizer = package == SYNCHRONIZERS && program[it.class].type_params.is_empty();
        let sends = !it.spec.receiver.no_write;
        match field {
            _ if is_synchronizer => {
                self.signal(Channel::Class(it.class), waits || it.result == Some(Type::BOOLEAN), sends)
            }
            Some(field) if package.ends_with(".atomic") => {
                self.signal(Channel::Field(field), it.result.is_some(), sends)
            }
            _ => {}
        }
    }
}

/// Every class of this package and those below it promises a happens-before order between its calls.
const SYNCHRONIZERS: &str = "java.util.concurrent";
