//! The state of lowering one unit: its variables, its `this` values and the function under construction.

use std::{mem, ops::Deref};

use prfjc_diagnostics::{Diagnostic, Span};
use prfjc_ghost::{BodyGhosts, Ghosts, Root, WrittenOwner, WrittenType};
use prfjc_ir::{FunctionKind, Local, LocalKind, Op, Region, Terminator, Variable, WrittenId};
use prfjc_resolve::{Bodies, ClassId, MethodId, Program, Type, deep};
use prfjc_syntax::{
    Ast, Name,
    ast::{StmtId, TypeId, VarId},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{builder::Builder, exits::Frame};

/// What is known about the file being lowered.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub program: &'a Program,
    pub ghosts: &'a Ghosts<'a>,
    pub bodies: &'a Bodies,
    pub ast: &'a Ast,
}

/// What the units of a file have in common.
#[derive(Default)]
pub(crate) struct Shared {
    pub diagnostics: Vec<Diagnostic>,
    /// The [`Builder::size`] of all `finally` blocks so far, copies included.
    pub finally_size: usize,
    pub has_instance_init: FxHashMap<ClassId, bool>,
    /// Made on first use, by a `fork`: where each local is assigned.
    pub assignments: Option<FxHashMap<VarId, Vec<Span>>>,
}

/// The member in whose body code stands. Its lambdas and `fork` bodies share it.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub class: ClassId,
    /// `None` in the initializer of a field.
    pub method: Option<MethodId>,
}

/// What a function's header says.
pub(crate) struct Header {
    pub kind: FunctionKind,
    pub context: Context,
    pub result: Type,
    /// See [`prfjc_ir::Function::span`].
    pub name: Span,
    /// The whole declaration or expression.
    pub extent: Span,
}

pub(crate) struct Lowerer<'a> {
    file: File<'a>,
    pub out: Builder,
    pub context: Context,
    pub shared: &'a mut Shared,
    pub variables: FxHashMap<VarId, Local>,
    /// The variables in the order of their declarations.
    pub declared: Vec<VarId>,
    /// The variables that a written owner names.
    pub owners: FxHashSet<VarId>,
    /// The `this` of each open function that has one, innermost last.
    receivers: Vec<(ClassId, Local)>,
    /// The statements of the current function that a jump may leave, innermost last.
    pub frames: Vec<Frame>,
    /// The current function has had no statement so far but assertions.
    pub is_leading: bool,
    /// The loops after `pure` or `weak_pure`.
    pub marked_loops: FxHashMap<StmtId, Region>,
    /// The `loop_invariant`s that stand elsewhere in the IR, until the walk has passed them.
    pub hoisted: FxHashSet<StmtId>,
}

impl<'a> Deref for Lowerer<'a> {
    type Target = File<'a>;

    fn deref(&self) -> &File<'a> {
        &self.file
    }
}

impl<'a> Lowerer<'a> {
    pub fn new(file: File<'a>, class: ClassId, shared: &'a mut Shared) -> Self {
        Self {
            file,
            out: Builder::new(file.ast.file),
            context: Context { class, method: None },
            shared,
            variables: FxHashMap::default(),
            declared: Vec::new(),
            owners: FxHashSet::default(),
            receivers: Vec::new(),
            frames: Vec::new(),
            is_leading: true,
            marked_loops: FxHashMap::default(),
            hoisted: FxHashSet::default(),
        }
    }

    /// Adds a function, whose parameters and code `body` supplies.
    pub fn function(&mut self, header: Header, body: impl FnOnce(&mut Self)) {
        let outer = self.out.begin_function(header.kind, header.context.class, header.name, header.extent);
        let context = mem::replace(&mut self.context, header.context);
        let frames = mem::take(&mut self.frames);
        let is_leading = mem::replace(&mut self.is_leading, true);
        let receivers = self.receivers.len();
        self.out.function().result = header.result;

        deep(|| body(self));

        self.out.cursor.statement = last_character(header.extent);
        self.close_frames(0);
        // Only a switch that we could not see to be exhaustive lets valid Java run off the end with no result.
        let has_result = header.result != Type::VOID && header.result != Type::ERROR;
        self.out.terminate(if has_result { Terminator::Fail } else { Terminator::Return(None) });
        self.receivers.truncate(receivers);
        (self.context, self.frames, self.is_leading) = (context, frames, is_leading);
        self.out.end_function(outer);
    }

    pub fn declare_this(&mut self, span: Span) {
        let class = self.context.class;
        let this = self.out.local(LocalKind::This, self.program.this_type(class), span);
        self.out.function().this = Some(this);
        self.receivers.push((class, this));
    }

    /// `class.this`
    pub fn this(&mut self, class: ClassId, span: Span) -> Local {
        match self.receivers.iter().rev().find(|receiver| receiver.0 == class) {
            Some(&(_, this)) => this,
            None => self.out.compute(self.program.this_type(class), Op::OuterInstance(class), span),
        }
    }

    /// Declares a variable of a body, unless that has been done.
    pub fn declare(&mut self, var: VarId) -> Local {
        let is_own = |local: &&Local| self.out.unit.locals[**local].function == self.out.cursor.function;
        if let Some(&local) = self.variables.get(&var).filter(is_own) {
            return local;
        }
        let written = self.ast[var].ty.and_then(|ty| self.written(ty));
        self.declared.push(var);
        self.declare_as(var, self.bodies.local(var).ty, written)
    }

    pub fn declare_as(&mut self, var: VarId, ty: Type, written: Option<WrittenId>) -> Local {
        let name = self.ast[var].name;
        let is_final = self.bodies.local(var).is_final;
        let variable = Variable { name: name.name, declaration: Some(var), written, is_final };
        let local = self.out.local(LocalKind::Variable(variable), ty, name.span);
        self.variables.insert(var, local);
        local
    }

    /// Adds parameters that the source does not declare.
    pub fn implicit_parameters(&mut self, types: &[Type], name: impl Fn(usize) -> Option<Name>) -> Vec<Local> {
        for (index, &ty) in types.iter().enumerate() {
            let name = name(index).unwrap_or(Name::EMPTY);
            let variable = Variable { name, declaration: None, written: None, is_final: true };
            let span = self.out.function().span;
            let parameter = self.out.local(LocalKind::Variable(variable), ty, span);
            self.out.add_parameter(parameter);
        }
        self.out.function().params.clone()
    }

    /// The present value of a variable, in an operand that later assignments do not change.
    pub fn snapshot(&mut self, variable: Local, span: Span) -> Local {
        let data = &self.out.unit.locals[variable];
        if data.is_mutable() { self.out.compute(data.ty, Op::Copy(variable), span) } else { variable }
    }

    /// Runs `lower` with `scope` as the scope of the locals that it makes.
    pub fn in_scope<T>(&mut self, scope: Span, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.out.cursor.scope, scope);
        let result = lower(self);
        self.out.cursor.scope = outer;
        result
    }

    pub fn unknown(&mut self, ty: Type, operands: &[Local], span: Span) -> Local {
        let operands = self.out.list(operands);
        self.out.compute(ty, Op::Unknown(operands), span)
    }

    pub fn body_ghosts(&self) -> BodyGhosts<'a> {
        self.file.ghosts.in_body(self.file.bodies, self.context.class, self.context.method)
    }

    /// The owners written on a type, if there are any.
    pub fn written(&mut self, ty: TypeId) -> Option<WrittenId> {
        let written = self.body_ghosts().written_type(ty, &mut self.shared.diagnostics);
        self.keep(written)
    }

    pub fn keep(&mut self, written: Option<WrittenType>) -> Option<WrittenId> {
        let written = written?;
        let mut pending = vec![&written];
        while let Some(ty) = pending.pop() {
            pending.extend(&ty.parts);
            self.owners.extend(ty.owners.iter().filter_map(|owner| match owner {
                WrittenOwner::Object(prfjc_ghost::Path { root: Root::Local(var), .. }) => Some(*var),
                _ => None,
            }));
        }
        Some(self.out.unit.written.push(written))
    }
}

/// The closing brace of a block.
pub(crate) fn last_character(span: Span) -> Span {
    Span::new(span.end.saturating_sub(1).max(span.start), span.end)
}
