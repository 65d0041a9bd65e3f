//! Units, functions, blocks and locals.

use std::sync::OnceLock;

use cranelift_entity::{EntityList, ListPool, PrimaryMap, entity_impl};
use prfjc_diagnostics::{FileId, Location, Span};
use prfjc_ghost::WrittenType;
use prfjc_resolve::{ClassId, MethodId, Type};
use prfjc_syntax::{Name, ast::VarId};
use rustc_hash::FxHashMap;

use crate::{Inst, Op, Region, Terminator, Terms};

macro_rules! entities {
    ($($name:ident $prefix:literal,)*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    UnitId "unit",
    FunctionId "fn",
    BlockId "b",
    InstId "i",
    Local "v",
    WrittenId "w",
    RegionId "r",
    TermId "t",
}

pub type Locals = EntityList<Local>;

/// One member of a class that is not itself inside a body, with every lambda, `fork` body and method of a local or
/// anonymous class in it. They share one table of locals, so a capture is a plain use of the outer function's local.
#[derive(Debug)]
pub struct Unit {
    pub file: FileId,
    /// The member itself comes first, and each function comes after its parent.
    pub functions: PrimaryMap<FunctionId, Function>,
    pub blocks: PrimaryMap<BlockId, Block>,
    /// Numbered in the order of evaluation, as far as the source has one: a temporary is assigned before it is used,
    /// a [`crate::Op::Closure`] comes before the instructions of its function, and those before the call it is passed to.
    pub insts: PrimaryMap<InstId, Inst>,
    pub locals: PrimaryMap<Local, LocalData>,
    pub lists: ListPool<Local>,
    /// Only types on which an owner is written.
    pub written: PrimaryMap<WrittenId, WrittenType>,
    pub regions: PrimaryMap<RegionId, Region>,
    pub terms: Terms,
    /// Made on first use, since only ghost syntax needs it.
    declared: OnceLock<Box<Declared>>,
}

type Declared = FxHashMap<(FunctionId, VarId), Local>;

impl Unit {
    pub fn new(file: FileId) -> Self {
        Self {
            file,
            functions: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            insts: PrimaryMap::new(),
            locals: PrimaryMap::new(),
            lists: ListPool::new(),
            written: PrimaryMap::new(),
            regions: PrimaryMap::new(),
            terms: Terms::new(),
            declared: OnceLock::new(),
        }
    }

    pub fn location(&self, inst: InstId) -> Location {
        self.insts[inst].span.in_file(self.file)
    }

    pub fn list(&self, locals: &Locals) -> &[Local] {
        locals.as_slice(&self.lists)
    }

    pub fn block_of(&self, inst: InstId) -> BlockId {
        self.insts[inst].block
    }

    pub fn function_of(&self, inst: InstId) -> FunctionId {
        self.blocks[self.block_of(inst)].function
    }

    /// The function itself, then those around it.
    pub fn enclosing_functions(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        std::iter::successors(Some(function), |&function| self.functions[function].parent)
    }

    /// The instructions of one function, without those of the functions inside it.
    pub fn insts_of(&self, function: FunctionId) -> impl DoubleEndedIterator<Item = InstId> {
        self.functions[function].blocks.iter().flat_map(|&block| self.blocks[block].insts.iter())
    }

    /// The instruction that gives a local its only value.
    pub fn definition(&self, local: Local) -> Option<&Op> {
        self.locals[local].definition.map(|inst| &self.insts[inst].op)
    }

    /// The local that a path in the ghost syntax of `function` names. In a `fork`, a listed variable is the thread's copy.
    ///
    /// A `finally` block is lowered once for each way out. Its copies share the variables that a written owner names.
    pub fn local_of(&self, function: FunctionId, variable: VarId) -> Option<Local> {
        let declared = self.declared.get_or_init(|| {
            let entries = self
                .locals
                .iter()
                .rev()
                .filter_map(|(local, data)| Some(((data.function, data.variable()?.declaration?), local)));
            Box::new(entries.collect())
        });
        self.enclosing_functions(function).find_map(|function| declared.get(&(function, variable)).copied())
    }
}

#[derive(Debug)]
pub struct Function {
    pub kind: FunctionKind,
    /// The class in whose body it stands.
    pub class: ClassId,
    pub parent: Option<FunctionId>,
    /// Set for instance methods, constructors and instance initializers. A closure uses its parent's.
    pub this: Option<Local>,
    /// One for each parameter of the Java signature, or of the functional method. For a `fork`, the listed locals.
    pub params: Vec<Local>,
    pub result: Type,
    /// In the order of their instructions. The entry comes first, and has no predecessor. All can be reached from it.
    pub blocks: Vec<BlockId>,
    /// The name, the `->`, the `::` or the word `fork`; for an implicit member, its class's name.
    pub span: Span,
    /// Part of it did not parse or resolve, and stands as [`crate::Op::Unknown`].
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FunctionKind {
    /// A method or constructor with a body, implicit ones included.
    Method(MethodId),
    /// The instance fields' initializers and initializer blocks, in order. Absent if there are none.
    InstanceInit,
    /// The same for statics, enum constants included.
    StaticInit,
    /// A lambda, or a method reference spelled out as one.
    Closure,
    Fork,
}

#[derive(Debug)]
pub struct Block {
    pub function: FunctionId,
    /// A run of [`Unit::insts`].
    pub insts: InstRange,
    pub terminator: Terminator,
    /// Of the statement or closing brace that the terminator stands for.
    pub span: Span,
    /// Where an exception goes that an instruction or the terminator raises; `None` leaves the function. It is raised
    /// before that instruction has its effect. The handler starts with [`crate::Op::Caught`].
    pub handler: Option<BlockId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InstRange {
    pub start: u32,
    pub end: u32,
}

impl InstRange {
    pub fn iter(self) -> impl DoubleEndedIterator<Item = InstId> {
        (self.start..self.end).map(InstId::from_u32)
    }
}

#[derive(Debug)]
pub struct LocalData {
    pub kind: LocalKind,
    pub ty: Type,
    /// The function that declares it.
    pub function: FunctionId,
    /// The name of a variable; for a temporary, the whole expression whose value it holds, which messages quote.
    pub span: Span,
    /// The innermost block, loop, lambda or method around its declaration. For a temporary in a loop's test or update,
    /// and for a pattern variable there that is not visible after the loop, something narrower than the loop.
    pub scope: Span,
    /// The one instruction that assigns it. `None` for parameters, `this`, and whatever is assigned in several places.
    pub definition: Option<InstId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    This,
    Variable(Variable),
    /// Assigned once in each evaluation of its expression: by one instruction, or by one on each arm of a choice.
    Temporary,
}

/// A local or parameter that has a name in the source, or a parameter of an implicit member or method reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Name,
    pub declaration: Option<VarId>,
    /// The owners on a local, or on a lambda's parameter. Those of a method's parameters are in its spec.
    pub written: Option<WrittenId>,
    /// Final or effectively final, if moves are not counted as assignments. Any other variable is an operand only of
    /// [`crate::Op::Copy`] into a temporary and of [`crate::Op::Move`], so every operand keeps its value while in use.
    pub is_final: bool,
}

impl LocalData {
    pub fn variable(&self) -> Option<&Variable> {
        if let LocalKind::Variable(variable) = &self.kind { Some(variable) } else { None }
    }

    /// It is assigned again after it has a value.
    pub fn is_mutable(&self) -> bool {
        self.variable().is_some_and(|variable| !variable.is_final)
    }
}
