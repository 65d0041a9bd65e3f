//! Adds a call to a unit's graph.

use prfjc_ghost::Runs;
use prfjc_ir::{Call, Inst, Local, Op};
use prfjc_resolve::ClassId;

use super::{
    graph::Graph,
    usage::{Fields, Link, Referent, Usage, Use},
};
use crate::{Slot, StreamMode, dataflow::Point};

/// Where the values go that a callee returns or keeps.
#[derive(Clone, Copy)]
struct Site {
    result: Option<Local>,
    /// The callee's `this`.
    object: Option<Local>,
    is_creation: bool,
    constructs: bool,
}

impl<'a> Graph<'a> {
    pub fn call(&mut self, inst: &'a Inst, call: &'a Call) {
        let (flow, unit) = (self.summary.flow, self.paths.unit);
        let is_creation = matches!(inst.op, Op::New { .. });
        let constructs = flow.program[call.method].is_constructor();
        let object = if is_creation { inst.target } else { call.receiver };
        let site = Site { result: inst.target, object, is_creation, constructs };
        let (callee, spec) = (flow.calls().callee(flow, unit, call), flow.spec_of(unit, call));
        let created = inst.target.filter(|_| is_creation).map(|object| (Slot::Receiver, object));
        for (slot, arg) in Slot::arguments(unit, call).chain(created) {
            if !self.has_state(arg) {
                continue;
            }
            let mut usage = self.summary.argument(callee, &spec, slot);
            if slot == Slot::Receiver && (is_creation || flow.is_thread_safe(unit.locals[arg].ty)) {
                usage.uses -= Use::WRITTEN;
            }
            if slot.spec(&spec).is_some_and(|param| param.runs == Some(Runs::Lazily)) && self.is_parallel() {
                usage.uses |= Use::ESCAPES | Use::THREAD;
            }
            self.pass(arg, usage, site);
        }
        if constructs {
            self.capture_surroundings(call, site);
        } else if let Some(receiver) = call.receiver {
            self.give_contents(receiver, call, inst.target);
        }
    }

    pub fn initialize(&mut self, this: Local, class: ClassId) {
        if let Some(body) = self.summary.flow.code.instance_init(class) {
            let usage = self.summary.of_body(body, Slot::Receiver);
            self.pass(this, usage, Site { result: None, object: Some(this), is_creation: false, constructs: true });
        }
    }

    fn is_parallel(&self) -> bool {
        matches!(self.at, Point::Inst(inst) if self.paths.pipeline(inst).is_some_and(|it| it.mode == StreamMode::Parallel))
    }

    fn pass(&mut self, arg: Local, usage: Usage, site: Site) {
        let relative = Use::RETURNED | Use::VIEWED | Use::WRAPPED | Use::PART_RETURNED | Use::KEPT;
        self.seed(arg, Usage { uses: usage.uses - relative, held_in: Fields::NONE, ..usage });
        if usage.uses.contains(Use::RETURNED) {
            self.link(arg, site.result, Link::Same);
        }
        if usage.uses.contains(Use::VIEWED) {
            self.view(arg, usage, site);
        }
        if usage.uses.contains(Use::PART_RETURNED) {
            let part =
                Referent { field: Fields::NONE, is_part: true, has_parts_inside: true, is_own: self.is_receiver(arg) };
            self.link(arg, site.result, Link::Referent(part));
        }
        if usage.uses.contains(Use::KEPT) {
            self.store_in_callee(arg, usage.held_in, site);
        }
    }

    fn view(&mut self, arg: Local, usage: Usage, site: Site) {
        let is_wrapped = usage.uses.contains(Use::WRAPPED);
        if site.constructs && !site.is_creation {
            return self.store_in_callee(arg, Fields::OF_LIBRARIES, site);
        }
        if is_wrapped {
            self.link(arg, site.result, Link::View);
        }
        if !is_wrapped || usage.held_in != Fields::NONE {
            self.link(arg, site.result, Link::Holder(usage.held_in));
        }
    }

    fn store_in_callee(&mut self, value: Local, fields: Fields, site: Site) {
        match site.object {
            Some(object) if self.is_receiver(object) => self.keep(value, object, fields),
            Some(object) if site.is_creation || object == value => self.link(value, Some(object), Link::Holder(fields)),
            _ => self.seed(value, Use::ESCAPES),
        }
    }

    /// An inner object holds its outer instance, and one of a local class what that captures.
    fn capture_surroundings(&mut self, call: &Call, site: Site) {
        let program = self.summary.flow.program;
        let class = program[call.method].class;
        if let Some(outer) = call.outer {
            self.store_in_callee(outer, Fields::OUTER_INSTANCE, site);
        } else if site.is_creation && program.is_local(class) {
            for capture in self.paths.class_captures(class) {
                self.link(capture.local, site.object, Link::Holder(Fields::NONE));
            }
        }
    }

    /// A generic class gives its contents to the caller as results, and to functions as arguments.
    fn give_contents(&mut self, receiver: Local, call: &Call, result: Option<Local>) {
        let (program, unit) = (self.summary.flow.program, self.paths.unit);
        if program[program[call.method].class].type_params.is_empty() {
            return;
        }
        let declared = program.signature(call.method).result;
        if self.is_variable(declared) {
            self.link(receiver, result, Link::Content);
        } else if program.as_class(declared).is_none_or(|class| !class.args.is_empty()) {
            self.link(receiver, result, Link::Copy);
        }
        for &arg in unit.list(&call.args) {
            if let Some(&Op::Closure { function, .. }) = unit.definition(self.paths.source(arg)) {
                unit.functions[function]
                    .params
                    .iter()
                    .for_each(|&param| self.link(receiver, Some(param), Link::Content));
            }
        }
    }
}
