//! Appends blocks, instructions and locals to a unit. It knows nothing of Java.
//!
//! A label gets its block from the first jump to it, and nothing is emitted where control cannot be, so every block of
//! the result is reachable.

use std::mem;

use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use prfjc_diagnostics::{FileId, Span};
use prfjc_ir::{
    Block, BlockId, CaseValue, Function, FunctionId, FunctionKind, Inst, InstRange, Local, LocalData, LocalKind,
    Locals, Op, Terminator, Unit,
};
use prfjc_resolve::{ClassId, Type};

/// A point in the code that may not have been reached yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Label(u32);
entity_impl!(Label);

/// Where the next instruction goes.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub function: FunctionId,
    /// `None` where control cannot be.
    block: Option<BlockId>,
    handler: Option<Label>,
    /// The scope of new locals.
    pub scope: Span,
    /// The span of new terminators.
    pub statement: Span,
}

/// What [`Builder::end_function`] needs to go on with the enclosing function.
pub(crate) struct Suspended {
    cursor: Cursor,
    resume: Label,
}

pub(crate) struct Builder {
    pub unit: Unit,
    pub cursor: Cursor,
    labels: PrimaryMap<Label, Option<BlockId>>,
    assigned: EntitySet<Local>,
}

impl Builder {
    pub fn new(file: FileId) -> Self {
        let nowhere = Span::default();
        let function = FunctionId::from_u32(0);
        let cursor = Cursor { function, block: None, handler: None, scope: nowhere, statement: nowhere };
        Self { unit: Unit::new(file), cursor, labels: PrimaryMap::new(), assigned: EntitySet::new() }
    }

    pub fn finish(mut self) -> Unit {
        compact(&mut self.unit.functions);
        compact(&mut self.unit.blocks);
        compact(&mut self.unit.insts);
        compact(&mut self.unit.locals);
        self.unit
    }

    /// Grows with all work, also that on code which cannot be reached.
    pub fn size(&self) -> usize {
        self.unit.insts.len() + self.unit.locals.len() + self.labels.len()
    }

    pub fn is_reachable(&self) -> bool {
        self.cursor.block.is_some()
    }

    pub fn function(&mut self) -> &mut Function {
        &mut self.unit.functions[self.cursor.function]
    }

    /// The function that the next [`Builder::begin_function`] makes.
    pub fn next_function(&self) -> FunctionId {
        self.unit.functions.next_key()
    }

    /// Starts a function inside the current one, whose block ends here since a block is one run of instructions.
    pub fn begin_function(&mut self, kind: FunctionKind, class: ClassId, name: Span, scope: Span) -> Suspended {
        let resume = self.label();
        self.goto(resume);
        let parent = (!self.unit.functions.is_empty()).then_some(self.cursor.function);
        let function = self.unit.functions.push(Function {
            kind,
            class,
            parent,
            this: None,
            params: Vec::new(),
            result: Type::VOID,
            blocks: Vec::new(),
            span: name,
            is_incomplete: false,
        });
        let inner = Cursor { function, block: None, handler: None, scope, statement: name };
        let cursor = mem::replace(&mut self.cursor, inner);
        let entry = self.new_block();
        self.enter(entry);
        Suspended { cursor, resume }
    }

    pub fn end_function(&mut self, outer: Suspended) {
        self.function().blocks.shrink_to_fit();
        self.cursor = outer.cursor;
        self.place(outer.resume);
    }

    pub fn local(&mut self, kind: LocalKind, ty: Type, span: Span) -> Local {
        let Cursor { function, scope, .. } = self.cursor;
        self.unit.locals.push(LocalData { kind, ty, function, span, scope, definition: None })
    }

    pub fn temporary(&mut self, ty: Type, span: Span) -> Local {
        self.local(LocalKind::Temporary, ty, span)
    }

    pub fn add_parameter(&mut self, parameter: Local) {
        self.assigned.insert(parameter);
        self.function().params.push(parameter);
    }

    pub fn type_of(&self, local: Local) -> Type {
        self.unit.locals[local].ty
    }

    pub fn list(&mut self, locals: &[Local]) -> Locals {
        Locals::from_slice(locals, &mut self.unit.lists)
    }

    pub fn emit(&mut self, target: Option<Local>, op: Op, span: Span) {
        let Some(block) = self.cursor.block else { return };
        if matches!(op, Op::Unknown(_)) {
            self.function().is_incomplete = true;
        }
        let inst = self.unit.insts.push(Inst { target, op, span, block });
        if let Some(target) = target {
            self.unit.locals[target].definition = self.assigned.insert(target).then_some(inst);
        }
    }

    /// Emits `op` into a new temporary with the same span.
    pub fn compute(&mut self, ty: Type, op: Op, span: Span) -> Local {
        let target = self.temporary(ty, span);
        self.emit(Some(target), op, span);
        target
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(None)
    }

    /// Goes on at `label`, to which no later code may jump.
    pub fn place(&mut self, label: Label) {
        if let Some(block) = self.labels[label] {
            self.terminate(Terminator::Goto(block));
            self.enter(block);
        }
    }

    /// Starts a new block here, to which later code may jump back.
    pub fn split(&mut self) -> Label {
        let label = self.label();
        self.goto(label);
        self.place(label);
        label
    }

    /// Directs the exceptions of the code that follows, and gives the handler that was in force.
    pub fn set_handler(&mut self, handler: Option<Label>) -> Option<Label> {
        let has_code = self.cursor.block.is_some_and(|block| self.unit.blocks[block].insts.start < self.next_inst());
        if has_code && handler != self.cursor.handler {
            self.split();
        }
        mem::replace(&mut self.cursor.handler, handler)
    }

    pub fn goto(&mut self, label: Label) {
        self.jump(|this| Terminator::Goto(this.block_of(label)));
    }

    pub fn branch(&mut self, condition: Local, then: Label, otherwise: Label) {
        self.jump(|this| Terminator::Branch {
            condition,
            then: this.block_of(then),
            otherwise: this.block_of(otherwise),
        });
    }

    /// Goes on only if `condition` holds.
    pub fn branch_unless(&mut self, condition: Local, otherwise: Label) {
        let then = self.label();
        self.branch(condition, then, otherwise);
        self.place(then);
    }

    /// Goes on only if `value` is none of `cases`.
    pub fn switch(&mut self, value: Local, cases: Vec<(CaseValue, Label)>) {
        if cases.is_empty() {
            return;
        }
        let default = self.label();
        self.jump(|this| {
            let cases = cases.into_iter().map(|(case, label)| (case, this.block_of(label))).collect();
            Terminator::Switch { value, cases, default: this.block_of(default) }
        });
        self.place(default);
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        let Some(block) = self.cursor.block.take() else { return };
        let handler = self.cursor.handler.map(|label| self.block_of(label));
        let end = self.next_inst();
        let block = &mut self.unit.blocks[block];
        block.insts.end = end;
        block.terminator = terminator;
        block.span = self.cursor.statement;
        block.handler = handler;
    }

    fn jump(&mut self, terminator: impl FnOnce(&mut Self) -> Terminator) {
        if self.is_reachable() {
            let terminator = terminator(self);
            self.terminate(terminator);
        }
    }

    fn block_of(&mut self, label: Label) -> BlockId {
        let block = self.labels[label].unwrap_or_else(|| self.new_block());
        self.labels[label] = Some(block);
        block
    }

    fn new_block(&mut self) -> BlockId {
        self.unit.blocks.push(Block {
            function: self.cursor.function,
            insts: InstRange::default(),
            terminator: Terminator::Fail,
            span: Span::default(),
            handler: None,
        })
    }

    fn enter(&mut self, block: BlockId) {
        self.unit.blocks[block].insts.start = self.next_inst();
        self.function().blocks.push(block);
        self.cursor.block = Some(block);
    }

    fn next_inst(&self) -> u32 {
        self.unit.insts.next_key().as_u32()
    }
}

/// It copies, since an allocator leaves a block as it is when asked to shrink it by less than half.
fn compact<K: cranelift_entity::EntityRef, V>(map: &mut PrimaryMap<K, V>) {
    let loose = std::mem::replace(map, PrimaryMap::with_capacity(map.len()));
    loose.into_iter().for_each(|(_, value)| _ = map.push(value));
}
