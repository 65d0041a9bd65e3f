//! A method's contract: what is written, what it inherits, and the defaults.

use prfjc_ghost::has_word;
use prfjc_ir::{Builtin, Clause, TermKind};
use prfjc_resolve::{MethodId, Type};
use prfjc_syntax::ast::{Flags, GhostKind};

use super::{Marks, Model, Predicate};

pub struct Contract<'a> {
    pub method: MethodId,
    pub receiver: Receiver,
    /// The items of reference type, which are writable and packed on entry and on exit.
    pub items: Vec<Predicate<'a>>,
    pub requires: Vec<Predicate<'a>>,
    pub ensures: Vec<Predicate<'a>>,
    /// It is `main` or `run`.
    pub starts_thread: bool,
    pub params: Vec<Marks>,
    pub result: Marks,
}

/// What a method asks of `this`, or a static one of its class, with no clause that says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Receiver {
    AsWritten,
    /// `requires (this)`
    Item,
    /// It is `synchronized`.
    Lockable,
}

impl<'a> Contract<'a> {
    /// Each `o` for which the precondition may ask `word(o)`, where `word` is `writable` or `packed`.
    pub fn objects_asked(&self, word: Builtin) -> Vec<Predicate<'a>> {
        let parts = self.requires.iter().flat_map(|clause| clause.parts());
        parts.filter_map(|part| part.operand_of(word)).chain(self.items.iter().copied()).collect()
    }

    /// Whether the precondition always asks `word(o)` of the `o` that `is_it` picks.
    pub fn always_asks(&self, word: Builtin, is_it: impl Fn(Predicate<'a>) -> bool) -> bool {
        let conjuncts = self.requires.iter().flat_map(|clause| clause.conjuncts());
        let items = self.items.iter().copied().filter(|_| matches!(word, Builtin::Writable | Builtin::Packed));
        conjuncts.filter_map(|it| it.operand_of(word)).chain(items).any(is_it)
    }
}

impl<'a> Model<'a> {
    /// An override has the precondition of the method that it overrides, and adds to its postcondition.
    pub fn contract(&self, method: MethodId) -> Contract<'a> {
        let mut family = self.verified_bases(method);
        let first = self.first_declarations(method).first().copied().unwrap_or(method);
        family.push(method);
        let (items, requires) = self.precondition(first);
        let results: Vec<_> = family.iter().map(|&it| self.result_marks(it)).collect();
        Contract {
            method,
            receiver: self.receiver(first),
            items,
            requires,
            ensures: family.iter().flat_map(|&it| self.clauses(Clause::Ensures(it))).copied().collect(),
            starts_thread: self.is_main(method) || self.is_run(first),
            params: self.parameter_marks(first),
            result: Marks {
                is_rep: false,
                is_shared: results.iter().any(|it| it.is_shared),
                is_nullable: results.iter().all(|it| it.is_nullable),
            },
        }
    }

    pub(super) fn verified_bases(&self, method: MethodId) -> Vec<MethodId> {
        let mut bases = self.program.overridden_methods(method);
        bases.retain(|&base| self.is_verified(self.program[base].class));
        bases
    }

    /// The verified methods that `method` overrides, and that override no such method themselves.
    pub(super) fn first_declarations(&self, method: MethodId) -> Vec<MethodId> {
        self.verified_bases(method).into_iter().filter(|&base| self.verified_bases(base).is_empty()).collect()
    }

    /// The items of reference type, and the predicates.
    pub(super) fn precondition(&self, method: MethodId) -> (Vec<Predicate<'a>>, Vec<Predicate<'a>>) {
        let is_item = |it: &Predicate<'a>| it.ty().is_reference() && self.program.unboxed(it.ty()) != Type::BOOLEAN;
        self.clauses(Clause::Requires(method)).iter().copied().partition(is_item)
    }

    pub(super) fn receiver(&self, method: MethodId) -> Receiver {
        use Builtin::{Immutable, Lockable, Readable, Shared, Writable};
        let data = &self.program[method];
        let (items, requires) = self.precondition(method);
        let is_about_this = |part: Predicate<'a>| {
            matches!(*part.kind(), TermKind::Builtin(Writable | Readable | Shared | Immutable | Lockable, object)
                if part.part(object).is_this())
        };
        let is_written = items.iter().any(|it| it.is_this())
            || requires.iter().flat_map(|it| it.parts()).any(is_about_this)
            || self.has_empty_requires(method);
        match data.flags.contains(Flags::SYNCHRONIZED) {
            true => Receiver::Lockable,
            false if is_written || data.is_static() || data.is_constructor() => Receiver::AsWritten,
            false => Receiver::Item,
        }
    }

    fn has_empty_requires(&self, method: MethodId) -> bool {
        self.program[method].declaration.is_some_and(|at| {
            let ast = self.program.ast(at.file);
            let mut clauses = ast[ast[at.node].modifiers.ghost].iter();
            clauses.any(|it| matches!(it.kind, GhostKind::Requires(items) if items.is_empty()))
        })
    }

    pub(super) fn parameter_marks(&self, method: MethodId) -> Vec<Marks> {
        let file = self.program[self.program[method].class].declaration.map(|at| at.file);
        let marks = |index| Some(self.variable_marks(file?, *self.program.parameters(method).get(index)?));
        (0..self.program.signature(method).params.len()).map(|index| marks(index).unwrap_or_default()).collect()
    }

    fn result_marks(&self, method: MethodId) -> Marks {
        let Some(at) = self.program[method].declaration else { return Marks::default() };
        let ast = self.program.ast(at.file);
        Marks::read(|word| has_word(ast, ast[at.node].modifiers.ghost, word))
    }

    /// JLS 12.1.4
    pub fn is_main(&self, method: MethodId) -> bool {
        let program = self.program;
        let takes_arguments = match program.signature(method).params[..] {
            [] => true,
            [only] => only == program.array_of(program.known.string),
            _ => false,
        };
        program.text(program[method].name) == "main" && takes_arguments
    }

    /// It implements a task of a library, such as `Runnable.run`, so it may be the first call of a thread.
    pub(super) fn is_run(&self, method: MethodId) -> bool {
        let program = self.program;
        let is_task = |&base: &MethodId| {
            let class = program[base].class;
            !self.is_verified(class) && program.functional_method(class) == Some(base) && self.is_run_by_threads(base)
        };
        program.overridden_methods(method).iter().any(is_task)
    }

    fn is_run_by_threads(&self, method: MethodId) -> bool {
        ["java.lang.Runnable.run", "java.util.concurrent.Callable.call"].contains(&&*self.program.method_name(method))
    }

    /// Whether a thread that is given an object of this type calls a method for which [`Model::is_run`] holds.
    pub fn is_task_type(&self, ty: Type) -> bool {
        let method = self.program.class_of(ty).and_then(|class| self.program.functional_method(class));
        method.is_some_and(|method| self.is_run_by_threads(method))
    }
}
