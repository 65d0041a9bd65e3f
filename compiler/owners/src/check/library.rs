//! What a call of a library needs beyond the general effects of its stub.

use prfjc_flow::{InstRef, Slot};
use prfjc_ghost::{MethodSpec, Root, Runs};
use prfjc_ir::{Call, CallOrigin, Dispatch, InstId, Local, LocalKind, Op, Terminator};
use prfjc_resolve::Type;
use prfjc_syntax::Name;

use super::{At, Checker};
use crate::{
    effect::{Effect, Effects, Subject},
    infer::Site,
    problem::{Deed, Trust},
    roots::Chain,
    ty::{Owner, Ty},
};

impl Checker<'_> {
    /// Deals with the arguments for which a stub's general effects are too coarse, and gives the rest.
    pub(super) fn call_library(
        &mut self,
        inst: InstId,
        call: &Call,
        object: Option<Local>,
        effects: &Effects,
    ) -> Effects {
        let (declared, here, id) = (self.declared, self.at(inst), self.roots.paths.id);
        let (spec, args) = (declared.spec_of(self.unit, call), self.unit.list(&call.args));
        if declared.is_guessed(call.method, &spec) && call.origin != CallOrigin::Implicit {
            let trust = if declared.is_described(call.method) { Trust::Unlisted } else { Trust::Unproved };
            self.trust(here.site, trust(call.method));
        }
        if declared.program[call.method].name == Name::CLONE && call.dispatch == Dispatch::Exact {
            self.trust(here.site, Trust::Clone);
        }
        let is_stubbed =
            declared.is_described(call.method) && !declared.is_imported(declared.program[call.method].class);
        let (params, mut settled) = (&declared.program.signature(call.method).params, Vec::new());
        for (index, &arg) in args.iter().enumerate().filter(|&(_, &arg)| self.typed.types[arg] != Ty::Free) {
            if spec.param(index).is_some_and(|param| param.runs == Some(Runs::Lazily)) {
                self.use_results(here, call, index);
            }
            if let Some(runs) = declared.runs_elsewhere(id, inst, Slot::Param(index)) {
                self.hand_to_library(here, call.method, index, arg, runs != Runs::Concurrently);
                settled.push(Subject::param(index));
            } else if is_stubbed && self.needs_no_lock_in_library(arg, params[index]) {
                settled.push(Subject::param(index));
            }
        }
        if let Some(keeper) = object {
            let keeper = self.roots.chain_of(keeper);
            for arg in declared.kept_arguments(self.unit, call) {
                let chain = self.roots.chain_of(arg);
                let is_safe = matches!(chain.end, Owner::Stateless | Owner::Readonly)
                    || self.needs_no_lock_in_library(arg, self.unit.locals[arg].ty);
                if !is_safe && !chain.has_root_of(&keeper) {
                    self.trust(here.site, Trust::Kept(call.method));
                }
            }
        }
        if let Some(result) = self.unit.insts[inst].target.filter(|_| !declared.program[call.method].is_constructor()) {
            self.check_wrapped(here, call, &spec, result);
        }
        if spec.advances
            && let Some(cursor) = call.receiver
        {
            self.advance(here, call, cursor);
        }
        let is_settled = |effect| matches!(effect, Effect::Holds(it) | Effect::Writes(it) if settled.contains(&it));
        let mut rest = Effects::default();
        rest.extend(effects.iter().filter(|&(effect, _)| !is_settled(effect)));
        if spec.stream.is_some() && !spec.content_calls.is_empty() {
            self.call_in_parallel(inst, call, &mut rest);
        }
        rest
    }

    /// A stream that may be parallel compares and hashes its elements on other threads.
    fn call_in_parallel(&mut self, inst: InstId, call: &Call, effects: &mut Effects) {
        let is_sequential = self.declared.locks.stream_is_sequential(InstRef { unit: self.roots.paths.id, inst });
        let stream = call.receiver.and_then(|it| self.typed.types[it].as_object()).filter(|_| !is_sequential);
        for element in stream.iter().flat_map(|stream| &stream.args) {
            self.require_shared(self.at(inst), element, None, None);
        }
        let detach = |(effect, cause)| match effect {
            Effect::Calls { subject, method, .. } if !is_sequential => {
                Some((Effect::Calls { subject, method, is_detached: true }, cause))
            }
            _ => None,
        };
        let detached: Vec<_> = effects.iter().filter_map(detach).collect();
        effects.extend(detached);
    }

    /// A view of several objects has the root of only one.
    fn check_wrapped(&mut self, here: At, call: &Call, spec: &MethodSpec, result: Local) {
        let view = self.roots.chain_of(result);
        for (index, &arg) in self.unit.list(&call.args).iter().enumerate() {
            let chain = self.roots.chain_of(arg);
            let is_free = |chain: &Chain| matches!(chain.end, Owner::Stateless | Owner::Readonly | Owner::Unknown);
            let is_wrapped = spec.param(index).is_some_and(|param| param.wrapped);
            if is_wrapped && view.end != Owner::Stateless && !is_free(&chain) && !chain.has_root_of(&view) {
                self.trust(here.site, Trust::Kept(call.method));
            }
        }
    }

    /// Moving a cursor is no write to its collection, but it is one to an object that keeps the cursor in a field.
    fn advance(&mut self, here: At, call: &Call, cursor: Local) {
        let is_in_field = matches!(self.unit.definition(self.roots.paths.source(cursor)), Some(Op::Read(_)));
        // A cursor that wraps another is moved as a whole.
        let base = self.frame(here.site.function).contract.called_blindly_as;
        let is_cursor =
            base.is_some_and(|base| self.declared.spec_on(self.declared.program[base].class, base).advances);
        if is_in_field && !is_cursor {
            let deed = Deed::Call { method: call.method, origin: call.origin, cause: None };
            self.note_write(here, &self.operand(cursor), deed);
        }
    }

    /// Other threads may have the same cause, and a handler would take its state to be thread-local.
    pub(super) fn check_thrown_causes(&mut self) {
        let (declared, program) = (self.declared, self.declared.program);
        let throwable = program.class_of(program.known.throwable);
        let is_mutable = |class| {
            throwable.is_some_and(|it| program.is_subclass(class, it))
                && declared.has_own_state(class)
                && !declared.is_fixed_to(class, Owner::Itself)
        };
        for block in self.unit.blocks.values() {
            if let Terminator::Throw(value) = block.terminator
                && declared.is_cause(self.unit, self.roots.paths.source(value))
                && program.source_classes().any(is_mutable)
            {
                self.trust(Site { function: block.function, span: block.span }, Trust::Cause);
            }
        }
    }

    /// A library uses an argument only through its methods.
    fn needs_no_lock_in_library(&self, arg: Local, param: Type) -> bool {
        if let Some(closure) = self.closure_in(arg) {
            return !self.uses_own_root(closure);
        }
        let class = self.roots.class_at_run_time(arg).or(self.declared.skip_variables(&self.typed.types[arg]).class());
        let wanted = self.declared.program.class_of(param);
        class.zip(wanted).is_some_and(|(class, wanted)| self.declared.is_thread_safe_as(class, wanted))
    }

    /// A stream uses what a function gives it if it asks for a certain class, as `flatMap` does for a stream. That is
    /// after the function has let go of its own locks.
    fn use_results(&mut self, here: At, call: &Call, index: usize) {
        let (program, unit) = (self.declared.program, self.unit);
        let function = program.as_class(program.signature(call.method).params[index]);
        let wanted = function.and_then(|it| it.args.last()).map(|&it| program.skip_variables(program.upper_bound(it)));
        let (Some(wanted), Some(closure)) =
            (wanted.filter(|&it| it != program.known.object), self.closure_in(unit.list(&call.args)[index]))
        else {
            return;
        };
        // Nobody could have locked a root that has no name, as that of a new object.
        let is_nameless = |root| matches!(root, Root::Local(it) if unit.locals[it].kind == LocalKind::Temporary);
        let is_shared =
            |chain: Chain| chain.end == Owner::Itself && chain.last().is_some_and(|it| !is_nameless(it.root));
        for &block in &unit.functions[closure].blocks {
            if let Terminator::Return(Some(result)) = unit.blocks[block].terminator
                && is_shared(self.roots.chain_of(result))
                && !self.needs_no_lock_in_library(result, wanted)
            {
                let deed = Deed::Call { method: call.method, origin: call.origin, cause: None };
                self.need_root(here, self.operand(result), deed, false);
            }
        }
    }
}
