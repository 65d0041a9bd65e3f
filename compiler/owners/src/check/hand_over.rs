//! Giving a task to another thread, which starts with no lock.

use prfjc_flow::{Slot, Use, Virtual, dataflow::Point};
use prfjc_ghost::{Root, Runs};
use prfjc_ir::{CallOrigin, FunctionId, FunctionKind, FunctionRef, InstId, Local, Op};
use prfjc_locks::Schedule;
use prfjc_resolve::{Generic, MethodId};

use super::{At, Checker, unique::Source};
use crate::{
    declared::{HandedPart, can_repeat},
    effect::{Effect, Effects, Subject},
    problem::{Deed, Kind, Operand},
    roots::{Chain, at},
    ty::{Atom, Owner, Ty},
};

impl Checker<'_> {
    pub(super) fn hand_to_library(&mut self, here: At, callee: MethodId, index: usize, arg: Local, is_once: bool) {
        let (whole, deed) = (self.operand(arg), Deed::HandOver { method: callee, cause: None });
        let (part, reported) =
            (self.declared.handed_part(self.unit, callee, index, arg, &whole.ty), self.progress.problems.len());
        part.types().iter().for_each(|ty| self.require_shared(here, ty, None, None));
        match part {
            _ if self.progress.problems.len() > reported => {}
            HandedPart::Task(_, method) => self.hand_over(here, &whole, method, is_once, deed),
            HandedPart::Recipe([Ty::Free, _]) => {}
            HandedPart::Recipe(_) => self.hand_over(here, &whole, None, true, deed),
            HandedPart::Elements(ty, method) => {
                self.need_root(
                    here,
                    whole,
                    Deed::Call { method: callee, origin: CallOrigin::Written, cause: None },
                    false,
                );
                let task = Operand { local: None, chain: self.roots.chain_above(self.declared.first_owner(&ty)), ty };
                self.hand_over(here, &task, method, is_once, deed);
            }
        }
    }

    /// Another thread runs `method` on the object, or with `None` uses its state as it likes.
    pub(super) fn hand_over(
        &mut self,
        here: At,
        operand: &Operand,
        method: Option<MethodId>,
        is_once: bool,
        deed: Deed,
    ) {
        let chain = &operand.chain;
        // A thread-local object has been reported, as one that is shared.
        if matches!(chain.end, Owner::Stateless | Owner::Unknown | Owner::ThisThread) {
            return;
        }
        let (effects, this) = match (operand.local.and_then(|it| self.closure_in(it)), method) {
            (Some(closure), _) if !self.uses_own_root(closure) => return,
            (None, Some(method)) => self.task_effects(operand, method),
            _ => (Effects::default(), None),
        };
        let is_used = |effect: fn(Subject) -> Effect| this.is_none_or(|this| effects.contains(effect(this)));
        let uses_peers = effects.iter().any(|(it, _)| matches!(it, Effect::Holds(Subject::Owned(_))));
        if chain.end == Owner::Readonly {
            return if is_used(Effect::Writes) {
                self.note_write(here, operand, deed)
            };
        }
        let is_alone = !uses_peers || chain.end != Owner::Unique;
        if !is_used(Effect::Holds) && !uses_peers || is_once && is_alone && self.is_given_whole(here, operand, method) {
            return;
        }
        let passed_on =
            operand.local.and_then(|local| self.handed_parameter(here.site.function, self.roots.name_of(local)));
        if let (Some((function, index)), Some(inst)) = (passed_on, here.inst) {
            let is_once = is_once && self.is_only_use(self.unit.functions[function].params[index], inst, None);
            return self.record_in(function, Effect::HandsOver { param: index, method, is_once }, here);
        }
        if self.is_on(crate::Rule::CallNeedsLocks) {
            self.report(here.site, Kind::Unprotected { inst: None, deed, operand: operand.clone(), is_write: false });
        }
    }

    /// No caller checks what `main` asks for. It has its arguments to itself, so it may share them only for reading.
    pub(super) fn check_entry_point(&mut self, function: FunctionId) {
        let (data, effects) = (&self.unit.functions[function], &self.summaries[function].at_calls);
        let (FunctionKind::Method(method), &[args]) = (data.kind, &data.params[..]) else { return };
        let is_shared = |&(effect, _): &(Effect, _)| matches!(effect, Effect::HandsOver { is_once: false, .. });
        let shared = effects.iter().find(is_shared);
        if self.declared.program[method].name == prfjc_syntax::Name::MAIN
            && effects.contains(Effect::Writes(Subject::param(0)))
            && let Some((_, cause)) = shared
        {
            let site = crate::infer::Site { function, span: cause.map_or(data.span, |cause| cause.span) };
            let deed = Deed::HandOver { method, cause };
            self.report(site, Kind::Unprotected { inst: None, deed, operand: self.operand(args), is_write: true });
        }
    }

    /// What running the task asks for, and how that names the task.
    fn task_effects(&self, operand: &Operand, method: MethodId) -> (Effects, Option<Subject>) {
        let (declared, program) = (self.declared, self.declared.program);
        let exact = operand.local.and_then(|local| self.roots.class_at_run_time(local));
        let class = exact.or(declared.skip_variables(&operand.ty).class()).unwrap_or(program[method].class);
        let own = program
            .is_subclass(class, program[method].class)
            .then(|| program.implementation(class, method))
            .flatten()
            .unwrap_or(method);
        let effects = match exact.is_none() && declared.is_summarized(own) && declared.calls().is_overridden(own) {
            true => self.known.virtual_call(Virtual { method: own, site: class }).clone(),
            false => self.analysis.effects_of(class, own, self.known).into_owned(),
        };
        (effects, Some(Subject::receiver(program[own].class)))
    }

    /// Whether the giver keeps no way to the object.
    fn is_given_whole(&self, here: At, operand: &Operand, method: Option<MethodId>) -> bool {
        let (declared, Some(local)) = (self.declared, operand.local) else { return false };
        match (operand.chain.end, self.unit.definition(local)) {
            (Owner::Handed(inst), _) => here.inst == Some(inst),
            // Copying it is reported as that.
            (Owner::Unique, _) => operand.chain.links.len() == 1,
            // Others could lock an object that owns itself, if it ever gave itself away.
            (Owner::Itself, Some(Op::New { call, .. })) if operand.chain.links.len() == 1 => {
                let run = method
                    .and_then(|method| declared.program.implementation(declared.program[call.method].class, method));
                let stays = |run| !declared.uses().of_method(run, Slot::Receiver).intersects(Use::OUT | Use::THREAD);
                self.source_of(local) == Source::Owned
                    && self.roots.paths.users(local).len() == 1
                    && declared.keeps_itself(call.method)
                    && run.is_some_and(stays)
            }
            _ => false,
        }
    }

    /// The parameter that `name` is, if it has no written owner and its callers can be told of a hand-over.
    fn handed_parameter(&self, function: FunctionId, name: prfjc_ir::Path) -> Option<(FunctionId, usize)> {
        let Root::Local(param) = name.as_root()? else { return None };
        let owner = self.unit.locals[param].function;
        let (frame, data) = (self.frame(owner), &self.unit.functions[owner]);
        let index = data.params.iter().position(|&it| it == param)?;
        let Owner::Param(atom) = self.declared.first_owner(&self.typed.types[param]) else { return None };
        let is_open = self.declared.is_implicit(atom)
            && matches!((atom.declarer(self.declared.program), atom), (Generic::Method(_), _) | (_, Atom::Type(_)));
        let expects_it = |base| self.declared.ghosts.method(base).param(index).is_some_and(|it| it.runs.is_some());
        let is_told = frame.contract.called_blindly_as.is_none_or(expects_it);
        (is_open && is_told && self.unit.enclosing_functions(function).any(|it| it == owner)).then_some((owner, index))
    }

    /// A thread's body uses the state of a parameter that is passed to it, which makes the method a hand-over.
    pub(super) fn takes_parameter(&mut self, thread: FunctionId, chain: &Chain, here: At) -> bool {
        let (Some(made), Some(mut root)) = (self.frame(thread).made_at, chain.last()) else { return false };
        let data = &self.unit.functions[thread];
        if let (Op::Fork { args, .. }, Some(index)) =
            (&self.unit.insts[made].op, data.params.iter().position(|&it| at(it) == root))
        {
            root = self.roots.name_of(self.unit.list(args)[index]);
        }
        let schedule = self.declared.locks.schedule(FunctionRef { unit: self.roots.paths.id, function: thread });
        let (Schedule::Elsewhere { call, runs }, Some((function, param))) =
            (schedule, self.handed_parameter(thread, root))
        else {
            return false;
        };
        let is_direct = data.kind == FunctionKind::Fork
            || self.unit.insts[made].target.is_some_and(|closure| self.is_only_use(closure, call, None))
                && self.is_sent_once(call);
        let is_once = runs != Runs::Concurrently
            && is_direct
            && self.is_only_use(self.unit.functions[function].params[param], made, Some(thread));
        self.record_in(function, Effect::HandsOver { param, method: None, is_once }, here);
        true
    }

    /// Whether a call passes each task on to one thread at most.
    pub(super) fn is_sent_once(&self, call: InstId) -> bool {
        let Some(call) = self.unit.insts[call].op.call() else { return true };
        let Some(body) = self.declared.code.method(call.method).filter(|_| self.declared.is_summarized(call.method))
        else {
            return self.declared.is_described(call.method);
        };
        let effects = super::at_calls(self.known, body);
        let hand_overs = || {
            effects
                .iter()
                .filter_map(|(it, _)| if let Effect::HandsOver { is_once, .. } = it { Some(is_once) } else { None })
        };
        !self.declared.calls().is_overridden(call.method)
            && hand_overs().next().is_some()
            && hand_overs().all(|is_once| is_once)
    }

    /// Whether `inst` runs at most once for each value of `local`, and nothing else but `inside` uses that.
    pub(super) fn is_only_use(&self, local: Local, inst: InstId, inside: Option<FunctionId>) -> bool {
        let unit = self.unit;
        let is_harmless = |point: &Point| match *point {
            Point::Inst(it) if it == inst || matches!(unit.insts[it].op, Op::Binary(..) | Op::InstanceOf { .. }) => {
                true
            }
            point => inside.is_some_and(|inside| unit.enclosing_functions(point.function(unit)).any(|it| it == inside)),
        };
        self.roots.paths.users(local).iter().all(is_harmless) && !can_repeat(unit, inst, local)
    }

    /// A thread's state is not protected by its monitor, which a more general type would hide.
    pub(super) fn check_thread_as_task(&mut self, here: At, value: Local, expected: prfjc_resolve::Type) {
        let (declared, program) = (self.declared, self.declared.program);
        let (Some(class), Some(wanted)) = (self.typed.types[value].class(), program.class_of(expected)) else { return };
        let is_interface = program[wanted].is_interface() && matches!(self.typed.types[value], Ty::Object(_));
        if !is_interface || !declared.is_proved(class) || !declared.is_lent_to_its_thread(class) {
            return;
        }
        let methods = program.ancestors(wanted).iter().flat_map(|it| program.methods(it.class));
        let own = methods
            .filter_map(|&method| program.implementation(class, method))
            .filter(|&it| declared.is_summarized(it));
        let needs_state = |own: MethodId| {
            self.analysis
                .effects_of(class, own, self.known)
                .contains(Effect::Holds(Subject::receiver(program[own].class)))
        };
        if own.into_iter().any(needs_state) {
            self.report(here.site, Kind::ThreadAsTask { value });
        }
    }
}
