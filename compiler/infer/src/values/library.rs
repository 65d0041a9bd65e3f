//! Calls of a library: what they read, write, keep and return, as its stubs and generic signatures say.

use prfjc_flow::Slot;
use prfjc_ghost::{Level, MethodSpec, ParamSpec, Root, StreamRole, WrittenOwner};
use prfjc_ir::{Call, Inst, Local, Op};
use prfjc_resolve::{ClassId, Constant, Generic, Type, TypeKind};
use prfjc_syntax::ast::Flags;

use super::Values;
use crate::{
    facts::{Action, Kind, Operand},
    origin::{Origin, Origins, Step},
};

/// One call, with what is known of its method.
pub(super) struct LibraryCall<'c> {
    pub call: &'c Call,
    pub spec: &'c MethodSpec,
    /// For `new`, the object.
    pub receiver: Option<Local>,
    /// The receiver's static class, or the class that declares a static method.
    pub class: ClassId,
    /// The type of the value, if it is used.
    pub result: Option<Type>,
}

impl Values<'_> {
    pub(super) fn call_library(&mut self, call: &Call, inst: &Inst, receiver: Option<Local>) -> Origins {
        let spec = self.flow.spec_of(self.unit, call);
        let class = self.flow.receiver_class(self.unit, call);
        let result = inst.target.map(|target| self.unit.locals[target].ty);
        let it = LibraryCall { call, spec: &spec, receiver, class, result };
        self.touch_receiver(&it);
        self.synchronize(&it);
        let (mut computed, signature) = (Origins::default(), self.flow.program.signature(call.method));
        let blank = ParamSpec::default();
        for (position, (&arg, &declared)) in self.unit.list(&call.args).iter().zip(&signature.params).enumerate() {
            let param = spec.param(position).unwrap_or(&blank);
            if self.origins[arg].is_empty() {
                continue;
            }
            match self.run_function(&it, arg, declared, param) {
                Some(returned) => _ = computed.union(&returned),
                None => self.pass_object(&it, arg, declared, param),
            }
        }
        if self.variable_of(signature.result) == Some(Whose::Class) && !spec.receiver.no_write {
            self.keep(&it, &computed);
        }
        match result.filter(|&ty| self.is_followed(ty) && !matches!(inst.op, Op::New { .. })) {
            Some(ty) => self.result_of(&it, ty, computed),
            None => Origins::default(),
        }
    }

    /// Whether an object of this static type may be an array, or an object that needs its user's lock.
    pub(super) fn may_be_unsafe(&self, ty: Type) -> bool {
        let Some(class) = self.flow.program.class_of(ty) else { return true };
        self.setting.intents.needs_lock(self.flow, class)
            || self.flow.program[class].erased == self.flow.program.known.object
    }

    fn touch_receiver(&mut self, it: &LibraryCall<'_>) {
        let program = self.flow.program;
        let method = &program[it.call.method];
        let is_stateless = it.spec.requires.as_ref().is_some_and(|locks| locks.is_empty());
        let is_described = it.spec.in_stub || self.flow.level(method.class) == Level::Stubbed;
        if let Some(receiver) = it.call.receiver.filter(|_| is_described && !is_stateless && !self.is_function_call(it))
        {
            self.touch(receiver, action_of(it.spec));
        }
    }

    /// What a function does and returns is the affair of its own code.
    fn is_function_call(&self, it: &LibraryCall<'_>) -> bool {
        let program = self.flow.program;
        program[it.class].is_interface()
            && program.functional_method(it.class) == Some(it.call.method)
            && it.spec.result.owners.is_empty()
    }

    pub(super) fn is_on_collection(&self, call: &Call) -> bool {
        let class = call.receiver.and_then(|receiver| self.flow.program.as_class(self.unit.locals[receiver].ty));
        class.is_some_and(|it| self.setting.intents.is_plain_collection(it.class))
    }

    /// A source class that implements a library's collection is judged like one: the fault is in the code that uses it
    /// with no lock. Such a use is taken out of the call's `receiver`.
    pub(super) fn treat_as_collection(&mut self, call: &Call, receiver: &mut Operand) {
        let Some(object) = call.receiver.filter(|_| self.is_on_collection(call)) else { return };
        let bases = self.flow.calls().overridden(call.method).iter();
        let Some(spec) = bases.map(|&base| self.flow.ghosts.method(base)).find(|spec| spec.in_stub) else { return };
        let (kept, others): (Vec<Origin>, Vec<Origin>) = receiver.origins.iter().partition(|it| it.slot().is_some());
        let kept = Operand { spelling: receiver.spelling, origins: kept.into_iter().collect() };
        self.touch_operand(&kept, self.unit.locals[object].ty, action_of(spec), false);
        if !spec.advances && !self.is_followed(self.flow.program.signature(call.method).result) {
            receiver.origins = others.into_iter().collect();
        }
    }

    fn pass_object(&mut self, it: &LibraryCall<'_>, arg: Local, declared: Type, param: &ParamSpec) {
        let program = self.flow.program;
        let is_written = !param.no_write && param.calls.is_empty();
        if param.no_escape && !param.untouched && (declared != program.known.object || param.calls.is_empty()) {
            self.touch(arg, if is_written { Action::Write } else { Action::Read });
        }
        let is_container =
            |ty| program.element_type(ty).is_some() || program.as_class(ty).is_some_and(|it| !it.args.is_empty());
        if self.variable_of(declared) == Some(Whose::Class) && program.element_type(declared).is_none() {
            self.keep(it, &self.of(arg));
        } else if is_container(declared) && !param.no_escape | param.no_write && !it.spec.receiver.no_write {
            self.keep(it, &self.elements_of(arg));
        } else if param.no_escape && is_written && is_container(self.unit.locals[arg].ty) {
            // It is filled from the others, as by `arraycopy` and `drainTo`.
            let others = Slot::arguments(self.unit, it.call).map(|(_, other)| other).filter(|&other| other != arg);
            let sources: Vec<Origins> =
                others.filter(|&it| is_container(self.unit.locals[it].ty)).map(|it| self.elements_of(it)).collect();
            sources.iter().for_each(|elements| self.store(&self.of(arg), Step::Element, elements));
        }
    }

    /// Puts `values` into the receiver, if that is a container.
    fn keep(&mut self, it: &LibraryCall<'_>, values: &Origins) {
        let declaring = self.flow.program[it.call.method].class;
        if let Some(receiver) =
            it.receiver.filter(|_| !self.flow.program[declaring].type_params.is_empty() && !self.is_function_call(it))
        {
            self.store(&self.of(receiver), self.element_step(it).stored(), values);
        }
    }

    fn element_step(&self, it: &LibraryCall<'_>) -> Step {
        let declaring = self.flow.ghosts.class(self.flow.program[it.call.method].class);
        let is_concurrent = self.flow.ghosts.class(it.class).thread_safe;
        match it.spec.moves && !it.spec.receiver.no_write {
            _ if declaring.per_thread => Step::PerThread,
            true if is_concurrent => Step::Taken,
            _ => Step::Element,
        }
    }

    pub(super) fn receivers_elements(&self, it: &LibraryCall<'_>, step: Step) -> Origins {
        it.call.receiver.map_or_else(|| Origin::UNKNOWN.into(), |receiver| self.load(&self.origins[receiver], step))
    }

    /// `computed` is what the call's functions return.
    fn result_of(&mut self, it: &LibraryCall<'_>, ty: Type, mut computed: Origins) -> Origins {
        let program = self.flow.program;
        let signature = program.signature(it.call.method);
        let args = || self.unit.list(&it.call.args).iter().copied().zip(signature.params.iter().copied());
        let is_variable = matches!(program.kind(signature.result), TypeKind::Variable(_));
        let is_stream = it.spec.stream.is_some_and(|role| role != StreamRole::Terminal);
        if let Some(viewed) = self.viewed(it).filter(|_| computed.is_empty() || !is_stream) {
            return self.of(viewed);
        }
        if is_variable && self.is_function_call(it) {
            return Origin::UNKNOWN.into();
        }
        if is_variable && self.variable_of(signature.result) == Some(Whose::Class) {
            return self.receivers_elements(it, self.element_step(it));
        }
        if is_variable {
            computed.extend(
                args()
                    .filter(|&(_, declared)| declared == signature.result)
                    .flat_map(|(arg, _)| self.origins[arg].iter()),
            );
            if !computed.is_empty() {
                return computed;
            }
        }
        let is_source = program.class_of(ty).is_some_and(|class| program[class].declaration.is_some());
        // `Object.clone` is the one described method that is protected and takes nothing.
        let is_copy = it.call.receiver.is_some()
            && it.spec.in_stub
            && args().next().is_none()
            && program[it.call.method].flags.contains(Flags::PROTECTED);
        if (is_source || ty == program.known.object) && !is_copy {
            return Origin::UNKNOWN.into();
        }
        let made = Origin::made(self.at).into();
        if computed.is_empty() {
            computed = self.sources_of_elements(it, ty);
        }
        self.store(&made, Step::Element, &computed);
        made
    }

    /// The operand whose state the result shares.
    fn viewed(&self, it: &LibraryCall<'_>) -> Option<Local> {
        let root = match it.spec.result.owners.first() {
            Some(WrittenOwner::Object(path)) => path.as_root(),
            _ => None,
        };
        let is_stage = it.spec.stream.is_some_and(|role| role != StreamRole::Terminal) && it.spec.advances;
        match root {
            Some(Root::Param(position)) => self.unit.list(&it.call.args).get(position as usize).copied(),
            Some(Root::This(_)) => it.call.receiver,
            _ => it.call.receiver.filter(|_| it.spec.returns_this || is_stage),
        }
    }

    /// What a new container that the call returns may hold.
    fn sources_of_elements(&self, it: &LibraryCall<'_>, ty: Type) -> Origins {
        let program = self.flow.program;
        let is_container = |ty| match program.element_type(ty) {
            Some(element) => self.is_followed(element),
            None => program.class_of(ty).is_some_and(|class| !program[class].type_params.is_empty()),
        };
        let mut elements = Origins::default();
        let declared = &program.signature(it.call.method).params;
        for (slot, operand) in Slot::arguments(self.unit, it.call).filter(|_| is_container(ty)) {
            let is_value = matches!(slot, Slot::Param(position)
                if declared.get(position).is_some_and(|&it| matches!(program.kind(it), TypeKind::Variable(_))));
            let is_function = self.origins[operand].iter().any(|origin| self.closure_made(origin).is_some());
            if is_value {
                elements.union(&self.origins[operand]);
            } else if is_container(self.unit.locals[operand].ty) && !is_function {
                elements.union(&self.elements_of(operand));
            }
        }
        elements
    }

    /// What declares the type variable that `ty` is.
    pub(super) fn variable_of(&self, ty: Type) -> Option<Whose> {
        let TypeKind::Variable(variable) = self.flow.program.kind(ty) else { return None };
        Some(match self.flow.program[variable].declarer {
            Generic::Class(_) => Whose::Class,
            Generic::Method(_) => Whose::Method,
        })
    }

    pub(super) fn kind_made_by(&self, call: &Call, inst: &Inst) -> Kind {
        let (program, spec) = (self.flow.program, self.flow.spec_of(self.unit, call));
        let ty = inst.target.map_or(Type::ERROR, |target| self.unit.locals[target].ty);
        // Of a pool's least and greatest size, the greatest comes second.
        let size = self.unit.list(&call.args).iter().take(2).rfind(|&&it| self.unit.locals[it].ty == Type::INT);
        let has_one_thread =
            size.is_some_and(|&it| matches!(self.unit.definition(it), Some(Op::Constant(Constant::Int(1)))));
        match program.class_of(ty) {
            _ if spec.makes_pool && !has_one_thread => Kind::Pool,
            _ if spec.result_like.is_some_and(|like| self.flow.ghosts.class(like).fixed.is_none()) => {
                Kind::Synchronized
            }
            _ if spec.unmodifiable => Kind::Unmodifiable,
            _ if program.element_type(ty).is_some() => Kind::Array,
            Some(class) if !program[class].is_interface() || !self.may_be_unsafe(ty) => {
                Kind::Class(spec.result_like.unwrap_or(class))
            }
            _ => spec.result_like.map_or(Kind::Unknown, Kind::Class),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Whose {
    Class,
    Method,
}

fn action_of(spec: &MethodSpec) -> Action {
    match spec.receiver.no_write {
        _ if spec.advances => Action::Walk,
        true => Action::Read,
        false => Action::Write,
    }
}
