//! Works out what the code of one file means (JLS 14, 15).
//!
//! Each node is visited once. An expression whose type depends on its target is first made an [`operand::Operand`],
//! which overloads can be tried on, and a lambda's body waits until its parameters have their types. So nothing is
//! attributed on trial, and nested lambdas and generic calls cost no more than their size.

mod agenda;
mod call;
mod creation;
mod declaration;
mod expr;
mod flow;
mod ghost;
mod lambda;
mod method_ref;
mod missing;
mod name;
mod operand;
mod operator;
mod overload;
mod pattern;
mod specific;
mod stmt;
mod switch;
mod variable;
mod written;

use prfjc_diagnostics::{FileId, Span};
use prfjc_syntax::{Ast, ast::VarId};
use rustc_hash::FxHashMap;

use self::{operand::Operand, stmt::Enclosing};
use crate::{
    Bodies, ClassId, Implicit, MethodId, Nesting, Program, Scope, Signature, Type, Types, infer::Solver, locals::Locals,
};

struct Attributor<'p> {
    program: &'p Program,
    ast: &'p Ast,
    bodies: Bodies,
    solver: Solver<'p>,
    frame: Frame<'p>,
    mode: Mode,
    /// For each local with no initializer, where it has been assigned so far.
    blank_locals: FxHashMap<VarId, Vec<u32>>,
}

/// The state for one member, or for the header of a class.
struct Frame<'p> {
    class: ClassId,
    /// Without the locals.
    scope: Scope<'p>,
    locals: Locals,
    /// Where the scope of a local that is declared now ends.
    block_end: u32,
    /// The statements that a jump may leave, from the outermost inwards.
    enclosing: Vec<Enclosing>,
    returns: Returns,
}

/// What becomes of the operand of a `return`.
enum Returns {
    To(Type),
    /// In a lambda, whose result type may not be known yet.
    Collected(Vec<Operand>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Java,
    /// The words of contracts are known, and what does not resolve is left to the checker that reads it.
    Ghost,
    /// Also `result`, which has this type.
    Postcondition(Type),
}

impl Program {
    /// Attributes all bodies, declarations and ghost clauses of a source file. For a stub the tables are empty.
    pub fn attribute(&self, file: FileId) -> Bodies {
        let ast = self.ast(file);
        let Some(&first) = self.classes_in(file).first() else { return Bodies::new(ast) };
        let mut attributor = Attributor {
            program: self,
            ast,
            bodies: Bodies::new(ast),
            solver: Solver::new(self),
            frame: Frame::new(first, Scope::new(self, ast, self.imports(file))),
            mode: Mode::Java,
            blank_locals: FxHashMap::default(),
        };
        ast.top_level.iter().for_each(|&class| attributor.class(class));
        self.classes_in(file).iter().for_each(|&class| self.settle_unreached(class));
        let mut bodies = attributor.bodies;
        bodies.moves.sort();
        bodies.unresolved.sort_by_key(|unresolved| unresolved.location);
        // The declarators of `T a, b;` share their type.
        bodies.unresolved.dedup();
        bodies
    }

    /// A syntax error can leave a class in a body that nothing leads to. Queries about it must not start over.
    fn settle_unreached(&self, id: ClassId) {
        let class = &self[id];
        if class.is_in_body() {
            class.lazy.surroundings.get_or_init(Locals::default);
        }
        if class.nesting == Nesting::Anonymous {
            class.lazy.base.get_or_init(|| Type::ERROR);
            self.declare_anonymous_constructor(id, &[]);
        }
    }

    /// Gives the constructor of an anonymous class its parameters, unless it has them.
    fn declare_anonymous_constructor(&self, class: ClassId, params: &[Type]) -> Option<MethodId> {
        let mut constructors = self.constructors(class).iter().copied();
        let constructor = constructors.find(|&it| self[it].implicit == Some(Implicit::AnonymousConstructor))?;
        self[constructor].signature.get_or_init(|| Signature { params: Types::from_slice(params), result: Type::VOID });
        Some(constructor)
    }
}

impl<'p> Frame<'p> {
    fn new(class: ClassId, scope: Scope<'p>) -> Self {
        let (locals, returns) = (Locals::default(), Returns::To(Type::VOID));
        Self { class, scope, locals, block_end: u32::MAX, enclosing: vec![], returns }
    }

    fn scope_at(&self, place: Span) -> Scope<'_> {
        self.scope.with_locals(&self.locals, place.start)
    }
}

impl<'p> Attributor<'p> {
    fn in_frame(&mut self, class: ClassId, scope: Scope<'p>, attribute: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.frame, Frame::new(class, scope));
        attribute(self);
        self.frame = outer;
    }
}
