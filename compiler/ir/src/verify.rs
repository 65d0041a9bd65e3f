//! Checks that a unit keeps the promises which the checks rely on:
//!
//! - Blocks tile the instructions, stay within their function and can be reached. Only exceptions lead to a handler.
//! - An operand is in reach of its function, has been assigned, and keeps its value.
//! - Calls, closures and forks fit their signatures.
//! - Monitors, `holds` and regions nest, and end on every way out.

mod flow;

use cranelift_entity::SecondaryMap;
use prfjc_diagnostics::Span;
use prfjc_resolve::Program;

use crate::{BlockId, Call, FunctionId, FunctionKind, InstId, Local, LocalKind, MoveSource, Op, Unit};

/// A broken promise, which is a fault of the lowering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    pub span: Span,
    pub promise: &'static str,
}

type Verdict = Result<(), Violation>;

fn require(holds: bool, span: Span, promise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(Violation { span, promise }) }
}

impl Unit {
    /// Gives the first violation.
    pub fn verify(&self, program: &Program) -> Result<(), Violation> {
        let verifier = Verifier { program, unit: self };
        verifier.layout()?;
        verifier.definitions()?;
        for (id, function) in self.functions.iter() {
            function.blocks.iter().try_for_each(|&block| verifier.block(id, block))?;
            flow::verify(self, id)?;
        }
        Ok(())
    }
}

struct Verifier<'a> {
    program: &'a Program,
    unit: &'a Unit,
}

impl Verifier<'_> {
    fn layout(&self) -> Verdict {
        let unit = self.unit;
        let (mut blocks, mut insts) = (0, 0);
        for (id, function) in unit.functions.iter() {
            let span = function.span;
            let is_placed = function.parent.map_or(id.as_u32() == 0, |parent| parent < id);
            require(is_placed, span, "the member comes first, and each function after its parent")?;
            require(!function.blocks.is_empty(), span, "a function has an entry")?;
            require(unit.insts_of(id).is_sorted(), span, "blocks are listed in the order of their instructions")?;
            for &block in &function.blocks {
                let data = &unit.blocks[block];
                require(data.function == id, data.span, "a block names its function")?;
                require(
                    data.insts.iter().all(|it| unit.block_of(it) == block),
                    data.span,
                    "an instruction names its block",
                )?;
                insts += data.insts.iter().count();
            }
            blocks += function.blocks.len();
        }
        let is_tiled = blocks == unit.blocks.len() && insts == unit.insts.len();
        require(is_tiled, Span::default(), "every block is in a function, and every instruction in a block")
    }

    fn definitions(&self) -> Verdict {
        let unit = self.unit;
        let mut assignments = SecondaryMap::<Local, (u32, Option<InstId>)>::new();
        for function in unit.functions.values() {
            function.params.iter().chain(&function.this).for_each(|&local| assignments[local].0 += 1);
        }
        for (id, inst) in unit.insts.iter() {
            for operand in inst.op.operands(unit) {
                let is_set = assignments[operand].0 > 0 || unit.locals[operand].kind != LocalKind::Temporary;
                require(is_set, inst.span, "a temporary is assigned before it is used")?;
            }
            if let Some(target) = inst.target {
                assignments[target] = (assignments[target].0 + 1, Some(id));
            }
        }
        unit.locals.iter().try_for_each(|(local, data)| {
            let (count, last) = assignments[local];
            require(data.definition == last.filter(|_| count == 1), data.span, "a definition is the only assignment")
        })
    }

    fn block(&self, function: FunctionId, id: BlockId) -> Verdict {
        let (unit, block) = (self.unit, &self.unit.blocks[id]);
        block.insts.iter().try_for_each(|inst| self.instruction(function, inst))?;
        let span = block.span;
        if let Some(operand) = block.terminator.operand() {
            self.operand(function, operand, span)?;
        }
        let is_handler = |block: BlockId| {
            unit.blocks[block].insts.iter().next().is_some_and(|inst| matches!(unit.insts[inst].op, Op::Caught))
        };
        require(block.handler.is_none_or(is_handler), span, "a handler starts with `caught`")?;
        require(!block.terminator.successors().any(is_handler), span, "only exceptions lead to a handler")?;
        for next in block.terminator.successors().chain(block.handler) {
            require(unit.blocks[next].function == function, span, "an edge stays in its function")?;
            require(next != unit.functions[function].blocks[0], span, "the entry has no predecessor")?;
        }
        Ok(())
    }

    fn instruction(&self, function: FunctionId, id: InstId) -> Verdict {
        let (unit, inst) = (self.unit, &self.unit.insts[id]);
        let span = inst.span;
        let target = inst.target.map(|target| &unit.locals[target]);
        let fills_temporary = target.is_some_and(|target| target.kind == LocalKind::Temporary);
        match inst.op {
            Op::Copy(value) | Op::Move(MoveSource::Variable(value)) if fills_temporary => {
                self.in_reach(function, value, span)?
            }
            _ => inst.op.operands(unit).try_for_each(|operand| self.operand(function, operand, span))?,
        }
        if let Some(target) = target {
            require(fills_temporary || matches!(inst.op, Op::Copy(_)), span, "only a copy assigns a variable")?;
            require(target.kind != LocalKind::This, span, "`this` is never assigned")?;
        }
        match &inst.op {
            Op::Call(call) => {
                let has_receiver = !self.program[call.method].is_static();
                require(call.receiver.is_some() == has_receiver, span, "only an instance member has a receiver")?;
                self.arguments(call, span)
            }
            Op::New { call, .. } => {
                let is_creation =
                    self.program[call.method].is_constructor() && call.receiver.is_none() && fills_temporary;
                require(is_creation, span, "`new` calls a constructor and gives the object")?;
                self.arguments(call, span)
            }
            Op::Closure { function: inner, .. } => self.nested(function, *inner, FunctionKind::Closure, span),
            Op::Fork { function: inner, args } => {
                require(
                    unit.list(args).len() == unit.functions[*inner].params.len(),
                    span,
                    "a fork fills its parameters",
                )?;
                self.nested(function, *inner, FunctionKind::Fork, span)
            }
            Op::Caught => {
                require(unit.blocks[inst.block].insts.start == id.as_u32(), span, "`caught` starts its block")
            }
            _ => Ok(()),
        }
    }

    fn arguments(&self, call: &Call, span: Span) -> Verdict {
        let params = &self.program.signature(call.method).params;
        require(self.unit.list(&call.args).len() == params.len(), span, "a call has one argument for each parameter")
    }

    fn nested(&self, outer: FunctionId, inner: FunctionId, kind: FunctionKind, span: Span) -> Verdict {
        let is_child = self.unit.functions.get(inner).is_some_and(|it| it.parent == Some(outer) && it.kind == kind);
        require(is_child, span, "a closure or fork names a function of its kind, directly inside")
    }

    fn operand(&self, function: FunctionId, operand: Local, span: Span) -> Verdict {
        require(!self.unit.locals[operand].is_mutable(), span, "an operand keeps its value")?;
        self.in_reach(function, operand, span)
    }

    fn in_reach(&self, function: FunctionId, local: Local, span: Span) -> Verdict {
        let declarer = self.unit.locals[local].function;
        let is_in_reach = self.unit.enclosing_functions(function).any(|function| function == declarer);
        require(is_in_reach, span, "an operand belongs to its function or to one around it")
    }
}
