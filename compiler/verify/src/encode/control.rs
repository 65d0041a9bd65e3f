//! Blocks, branches and exceptions.

use std::{collections::BTreeMap, mem};

use prfjc_diagnostics::{Code, Span};
use prfjc_ir::{BlockId, CaseValue, Function, FunctionRef, Local, Op, Terminator, Unit};
use prfjc_resolve::Type;

use super::{Encoder, State, Value, loops::Loop, sort_of};
use crate::smt::{self, Sort};

/// The function that is being run.
pub struct Body<'a> {
    pub unit: &'a Unit,
    pub function: &'a Function,
    pub block: BlockId,
    /// Of the instruction or terminator that is being run.
    pub span: Span,
    /// By head.
    pub loops: BTreeMap<BlockId, Loop>,
    arrivals: BTreeMap<BlockId, Vec<State>>,
    exits: Vec<Exit>,
}

pub struct Exit {
    pub state: State,
    pub span: Span,
    pub ending: Ending,
}

pub enum Ending {
    Return(Option<Value>),
    Throw,
}

impl<'a> Body<'a> {
    pub fn new(code: &'a prfjc_ir::Code, member: FunctionRef) -> Self {
        let (unit, function) = (&code[member.unit], &code[member]);
        Self {
            unit,
            function,
            block: function.blocks[0],
            span: function.span,
            loops: BTreeMap::new(),
            arrivals: BTreeMap::new(),
            exits: vec![],
        }
    }

    pub fn insts(&self) -> impl Iterator<Item = &'a prfjc_ir::Inst> + use<'a> {
        let unit = self.unit;
        self.function
            .blocks
            .iter()
            .flat_map(move |&block| unit.blocks[block].insts.iter())
            .map(move |id| &unit.insts[id])
    }
}

impl Encoder<'_> {
    /// Runs the body from the present state.
    pub(super) fn run(&mut self) -> Vec<Exit> {
        let (unit, function) = (self.body.unit, self.body.function);
        self.find_loops();
        self.body.arrivals.insert(function.blocks[0], vec![self.state.clone()]);
        for &block in &function.blocks {
            let Some(states) = self.body.arrivals.remove(&block) else { continue };
            self.body.block = block;
            self.merge(states);
            let invariants = if self.body.loops.contains_key(&block) { self.enter_loop() } else { 0 };
            unit.blocks[block].insts.iter().skip(invariants).for_each(|inst| self.inst(&unit.insts[inst]));
            self.terminator(&unit.blocks[block].terminator, unit.blocks[block].span);
        }
        if !self.body.arrivals.is_empty() {
            self.unsupported(self.location(function.span), "the control flow of this member");
        }
        mem::take(&mut self.body.exits)
    }

    pub(super) fn merge(&mut self, mut states: Vec<State>) {
        if states.len() <= 1 {
            self.state = states.pop().unwrap_or_else(|| State { path: smt::FALSE.to_owned(), ..self.state.clone() });
            return;
        }
        let (unit, script) = (self.body.unit, &mut self.script);
        let path = script.name(smt::or(states.iter().map(|state| &state.path)), Sort::Bool);
        let mut join = |sort, part: &dyn Fn(&State) -> &String| {
            script.name(smt::first_of(states.iter().map(|state| (state.path.as_str(), part(state).as_str()))), sort)
        };
        let common = states[0].locals.keys().filter(|local| states.iter().all(|it| it.locals.contains_key(local)));
        self.state = State {
            path,
            locals: common
                .map(|&local| (local, join(sort_of(unit.locals[local].ty), &|it| &it.locals[&local])))
                .collect(),
            newest: join(Sort::Int, &|it| &it.newest),
            exception: join(Sort::Int, &|it| &it.exception),
            has_escaped: join(Sort::Bool, &|it| &it.has_escaped),
            heap: self.heaps.merge(states.iter().map(|state| (state.path.clone(), state.heap)).collect()),
            holds: states[0].holds.clone(),
        };
    }

    /// Runs `work` on the paths where `condition` holds, which end in it, and goes on with the others.
    pub(super) fn split_off(&mut self, condition: &str, work: impl FnOnce(&mut Self)) {
        let before = self.state.clone();
        self.narrow(condition);
        work(self);
        self.state = before;
        self.narrow(&smt::not(condition));
    }

    fn goto(&mut self, target: BlockId) {
        if self.state.path == smt::FALSE {
            return;
        }
        if self.body.loops.get(&target).is_some_and(|it| it.blocks.contains(&self.body.block)) {
            return self.repeat_loop(target);
        }
        self.body.arrivals.entry(target).or_default().push(self.state.clone());
    }

    pub(super) fn throw(&mut self, exception: String, span: Span) {
        self.state.exception = exception;
        match self.body.unit.blocks[self.body.block].handler {
            Some(handler) => self.goto(handler),
            None => self.exit(span, Ending::Throw),
        }
    }

    fn exit(&mut self, span: Span, ending: Ending) {
        self.body.exits.push(Exit { state: self.state.clone(), span, ending });
    }

    /// Splits off the paths on which a call throws one of `declared`, or an unchecked exception. `recover` runs on them.
    pub(super) fn may_throw(
        &mut self,
        declared: &[Type],
        is_unchecked: bool,
        span: Span,
        recover: impl FnOnce(&mut Self),
    ) {
        let mut types = declared.to_vec();
        // A handler for an exception that nobody announces must be proved all the same.
        if is_unchecked || self.catches_unchecked() {
            types.extend([self.program.known.runtime_exception, self.program.known.error]);
        }
        if types.is_empty() {
            return;
        }
        let throws = self.script.unknown("throws", Sort::Bool);
        self.split_off(&throws, |this| {
            this.allow_allocation();
            let exception = this.unknown(this.program.known.throwable);
            let fits = smt::or(types.iter().map(|&ty| this.instance_test(&exception, ty).term));
            this.assume(&fits);
            recover(this);
            this.throw(exception.term, span);
        });
    }

    fn catches_unchecked(&self) -> bool {
        let unit = self.body.unit;
        let handlers = std::iter::successors(unit.blocks[self.body.block].handler, |&it| unit.blocks[it].handler);
        let caught: Vec<Local> =
            handlers.filter_map(|it| unit.insts[unit.blocks[it].insts.iter().next()?].target).collect();
        self.body.insts().any(|inst| match (&inst.op, inst.target) {
            (Op::Cast { value, .. }, Some(target)) => {
                caught.contains(value) && self.model.may_be_unchecked(unit.locals[target].ty)
            }
            _ => false,
        })
    }

    fn terminator(&mut self, terminator: &Terminator, span: Span) {
        self.body.span = span;
        match *terminator {
            Terminator::Goto(next) => self.goto(next),
            Terminator::Branch { condition, then, otherwise } => {
                let condition = self.operand_as(condition, Type::BOOLEAN).term;
                self.split_off(&condition, |this| this.goto(then));
                self.goto(otherwise);
            }
            Terminator::Switch { value, ref cases, default } => {
                self.switch(value, cases);
                self.goto(default);
            }
            Terminator::Return(value) => {
                let value = value.map(|value| self.operand_as(value, self.body.function.result));
                self.exit(span, Ending::Return(value));
            }
            Terminator::Throw(exception) => {
                let exception = self.dereference(exception);
                self.throw(exception.term, span);
            }
            Terminator::Rethrow(exception) => {
                let exception = self.operand(exception);
                self.throw(exception.term, span);
            }
            Terminator::Fail => self.fail(span),
        }
    }

    fn switch(&mut self, selector: Local, cases: &[(CaseValue, BlockId)]) {
        let takes_null = cases.iter().any(|case| case.0 == CaseValue::Null);
        let value = if takes_null { self.operand(selector) } else { self.dereference(selector) };
        for (case, block) in cases {
            let matches = match case {
                CaseValue::Null => smt::equal(&value.term, smt::NULL),
                CaseValue::Enum(field) => smt::equal(&value.term, &self.enum_constant(*field).term),
                CaseValue::Constant(constant) => {
                    let is_equal = match constant.as_integer() {
                        Some(number) => smt::equal(&self.unboxed(&value).term, &smt::int(number.into())),
                        None => self.script.unknown("case", Sort::Bool),
                    };
                    if value.ty.is_reference() { smt::and([smt::non_null(&value.term), is_equal]) } else { is_equal }
                }
            };
            self.split_off(&matches, |this| this.goto(*block));
        }
    }

    /// Any other failure ends a switch that javac has found exhaustive.
    fn fail(&mut self, span: Span) {
        let mut assertions = self.body.insts().filter(|inst| matches!(inst.op, Op::Assertion { .. }));
        if assertions.any(|inst| inst.span == span) {
            let text = self.model.quote(self.location(span));
            self.prove(smt::FALSE, Code::Assertion, span, format!("`{}` may fail", text.trim_end_matches(';')));
        }
    }
}
