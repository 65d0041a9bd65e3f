//! What the names, calls and types in one file mean: side tables over its tree, made by [`Program::attribute`].
//!
//! A missing entry means that the node did not resolve. The cause is in [`Bodies::unresolved`], or it follows from an
//! error type or a missing supertype. Either way the node is unknown, not harmless.

use la_arena::Idx;
use prfjc_diagnostics::{FileId, Location, Span};
use prfjc_syntax::ast::{self, Ast, CallId, ExprId, ExprKind, LambdaId, MethodRefId, NewId, StmtId, TypeId, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ClassId, Constant, ContractWord, FieldId, MethodId, Program, Type, Types, constant};

/// What a name, a field access, `this` or `super` stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Meaning {
    /// Another kind of expression, a name that did not resolve, or an owner such as `self`.
    #[default]
    None,
    /// A local, parameter, resource or pattern variable; in a compact constructor, a record component. It may belong
    /// to an enclosing body.
    Local(VarId),
    Field {
        field: FieldId,
        /// For an instance field with no target, the enclosing class whose `this` is meant.
        implicit_receiver: Option<ClassId>,
    },
    ArrayLength,
    /// The `this` of an enclosing class. For `super`, the class whose `this` is the receiver.
    This(ClassId),
    /// A type; [`Bodies::type_of`] says which.
    Type,
    Package,
    /// In an owner: an owner parameter of an enclosing class or method.
    OwnerParameter,
}

/// The method or constructor that a call, `new` or method reference chose (JLS 15.12).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invocation {
    /// For an array's `clone()`, `Object.clone`.
    pub method: MethodId,
    /// One for each of the method's type parameters, written or inferred; none for a member of a raw type.
    pub type_args: Types,
    /// The parameter types at this use. For a signature-polymorphic method, the types of the arguments.
    pub params: Types,
    /// The result type at this use, before capture; for a constructor, the type of the object.
    pub result: Type,
    /// The trailing arguments are packed into an array for the last parameter.
    pub is_varargs: bool,
    pub receiver: Receiver,
}

/// Where a method's receiver, or a constructor's outer instance, comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    /// A static method, whose target is still evaluated if it is a value; or a class with no outer instance.
    None,
    /// The target expression, or the `outer` of `outer.new C()`.
    Explicit,
    /// The `this` of this enclosing class.
    Implicit(ClassId),
    /// `super.m()`: the `this` of this enclosing class, with no virtual dispatch.
    Super(ClassId),
    /// `C::m` for an instance method: the functional method's first argument.
    FirstArgument,
}

/// The functional interface that a lambda or method reference implements (JLS 9.9).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// The interface type, with no wildcards as arguments.
    pub target: Type,
    pub method: MethodId,
    pub params: Types,
    pub result: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    /// As declared or inferred.
    pub ty: Type,
    /// Final or effectively final (JLS 4.12.4). A move is no assignment.
    pub is_final: bool,
}

/// Where a `break`, `continue` or `yield` goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpTarget {
    /// For `continue` and a plain `break`, the loop or switch; for `break label`, the labeled statement.
    Stmt(StmtId),
    /// The switch expression of a `yield`.
    Switch(ExprId),
}

/// A name that means nothing here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unresolved {
    pub location: Location,
    /// As written; for a type, with its package if that was written.
    pub name: String,
    pub kind: UnresolvedKind,
    /// The type in which a member was looked for.
    pub site: Option<Type>,
    pub top_level: ClassId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnresolvedKind {
    Type,
    Variable,
    Field,
    Method,
    Constructor,
    /// There are methods or constructors of this name, but the arguments fit none or do not decide between several.
    Overload,
}

/// A dense table with one entry for each node of an arena.
#[derive(Debug)]
pub(crate) struct Table<T>(Vec<T>);

impl<T: Clone> Table<T> {
    fn new<Node>(arena: &la_arena::Arena<Node>, value: T) -> Self {
        Self(vec![value; arena.len()])
    }
}

impl<T, Node> std::ops::Index<Idx<Node>> for Table<T> {
    type Output = T;

    fn index(&self, id: Idx<Node>) -> &T {
        &self.0[id.into_raw().into_u32() as usize]
    }
}

impl<T, Node> std::ops::IndexMut<Idx<Node>> for Table<T> {
    fn index_mut(&mut self, id: Idx<Node>) -> &mut T {
        &mut self.0[id.into_raw().into_u32() as usize]
    }
}

/// The tables for all bodies, declarations and ghost clauses of one file.
#[derive(Debug)]
pub struct Bodies {
    pub file: FileId,
    /// In source order. Owners, guards and other ghost expressions are never listed.
    pub unresolved: Vec<Unresolved>,
    /// Each `x--` that is a move and not a decrement; none in a `.java` file. Sorted.
    pub moves: Vec<ExprId>,
    pub(crate) expr_types: Table<Type>,
    pub(crate) meanings: Table<Meaning>,
    pub(crate) types: Table<Type>,
    pub(crate) locals: Table<Local>,
    pub(crate) calls: Table<Option<Invocation>>,
    pub(crate) news: Table<Option<Invocation>>,
    pub(crate) method_refs: Table<Option<Invocation>>,
    pub(crate) lambda_functions: Table<Option<Function>>,
    pub(crate) method_ref_functions: Table<Option<Function>>,
    pub(crate) patterns: Table<Type>,
    pub(crate) owners: FxHashSet<Span>,
    pub(crate) owner_names: FxHashMap<TypeId, Meaning>,
    pub(crate) contract_words: FxHashMap<ExprId, ContractWord>,
    pub(crate) local_constants: FxHashMap<VarId, Constant>,
    pub(crate) jumps: FxHashMap<StmtId, JumpTarget>,
    pub(crate) super_calls: FxHashMap<MethodId, Invocation>,
    pub(crate) enum_constants: FxHashMap<VarId, Invocation>,
}

impl Bodies {
    pub(crate) fn new(ast: &Ast) -> Self {
        let nodes = &ast.nodes;
        Self {
            file: ast.file,
            unresolved: vec![],
            moves: vec![],
            expr_types: Table::new(&nodes.exprs, Type::ERROR),
            meanings: Table::new(&nodes.exprs, Meaning::None),
            types: Table::new(&nodes.types, Type::ERROR),
            locals: Table::new(&nodes.vars, Local { ty: Type::ERROR, is_final: true }),
            calls: Table::new(&nodes.calls, None),
            news: Table::new(&nodes.news, None),
            method_refs: Table::new(&nodes.method_refs, None),
            lambda_functions: Table::new(&nodes.lambdas, None),
            method_ref_functions: Table::new(&nodes.method_refs, None),
            patterns: Table::new(&nodes.patterns, Type::ERROR),
            owners: FxHashSet::default(),
            owner_names: FxHashMap::default(),
            contract_words: FxHashMap::default(),
            local_constants: FxHashMap::default(),
            jumps: FxHashMap::default(),
            super_calls: FxHashMap::default(),
            enum_constants: FxHashMap::default(),
        }
    }

    /// The type of an expression, before capture, boxing or any other conversion that its context applies.
    pub fn type_of(&self, expr: ExprId) -> Type {
        self.expr_types[expr]
    }

    pub fn meaning(&self, expr: ExprId) -> Meaning {
        self.meanings[expr]
    }

    /// What a written type means. After `new`, a diamond has its inferred arguments. A union is its least upper bound.
    pub fn resolved(&self, ty: TypeId) -> Type {
        self.types[ty]
    }

    /// Any variable that is not a field.
    pub fn local(&self, var: VarId) -> Local {
        self.locals[var]
    }

    /// Also `this(…)` and `super(…)`.
    pub fn call(&self, call: CallId) -> Option<&Invocation> {
        self.calls[call].as_ref()
    }

    /// With a class body, the method is the anonymous constructor; an explicit `outer` then belongs to its superclass.
    pub fn creation(&self, new: NewId) -> Option<&Invocation> {
        self.news[new].as_ref()
    }

    /// The constructor that an enum constant calls, which is the anonymous one if it has a body.
    pub fn enum_constant(&self, var: VarId) -> Option<&Invocation> {
        self.enum_constants.get(&var)
    }

    /// The unwritten `super(…)` of a constructor, declared or implicit. There is none in `Object` or in an enum.
    pub fn super_call(&self, constructor: MethodId) -> Option<&Invocation> {
        self.super_calls.get(&constructor)
    }

    /// `None` also for `T[]::new`.
    pub fn method_ref(&self, method_ref: MethodRefId) -> Option<&Invocation> {
        self.method_refs[method_ref].as_ref()
    }

    pub fn lambda_function(&self, lambda: LambdaId) -> Option<&Function> {
        self.lambda_functions[lambda].as_ref()
    }

    pub fn method_ref_function(&self, method_ref: MethodRefId) -> Option<&Function> {
        self.method_ref_functions[method_ref].as_ref()
    }

    /// The type that a pattern tests for; a record pattern's has its inferred arguments.
    pub fn pattern_type(&self, pattern: ast::PatternId) -> Type {
        self.patterns[pattern]
    }

    pub fn jump_target(&self, jump: StmtId) -> Option<JumpTarget> {
        self.jumps.get(&jump).copied()
    }

    /// Whether a type argument anywhere in the file is an owner.
    pub fn is_owner(&self, arg: &ast::TypeArg) -> bool {
        arg.in_comment || self.owners.contains(&arg.span)
    }

    /// What a name means that was parsed as a type and is an owner (`lock`, `a.lock`), or that qualifies one.
    /// [`Bodies::resolved`] gives its type.
    pub fn owner_meaning(&self, name: TypeId) -> Meaning {
        self.owner_names.get(&name).copied().unwrap_or_default()
    }

    /// Which word of contracts a call or name in a ghost expression is. Such a call has no [`Bodies::call`].
    pub fn contract_word(&self, expr: ExprId) -> Option<ContractWord> {
        self.contract_words.get(&expr).copied()
    }

    /// Whether a `PostDec` expression is a move.
    pub fn is_move(&self, expr: ExprId) -> bool {
        self.moves.binary_search(&expr).is_ok()
    }

    /// The value of a constant expression (JLS 15.29). It is folded on each call.
    pub fn constant(&self, program: &Program, expr: ExprId) -> Option<Constant> {
        let ast = program.ast(self.file);
        let leaf = |leaf: ExprId| match (self.meanings[leaf], ast[leaf].kind) {
            (Meaning::Field { .. }, ExprKind::Field { target, .. }) if self.meanings[target] != Meaning::Type => None,
            (Meaning::Field { field, .. }, _) => program.field_constant(field).cloned(),
            (Meaning::Local(var), _) => self.local_constants.get(&var).cloned(),
            _ => None,
        };
        constant::Folder { program, ast, name: &leaf, cast: &|ty| self.types[ty] }.fold(expr)
    }
}
