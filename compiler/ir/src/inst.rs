//! Instructions and terminators.

use prfjc_diagnostics::Span;
use prfjc_resolve::{ClassId, Constant, FieldId, MethodId, Type, Types};
use prfjc_syntax::ast::{BinaryOp, UnaryOp};

use crate::{BlockId, Ending, FunctionId, Local, Locals, Path, ProofStep, RegionId, WrittenId};

#[derive(Debug)]
pub struct Inst {
    /// `None` if there is no value, or a call's is dropped. A variable is the target of [`Op::Copy`] only.
    pub target: Option<Local>,
    pub op: Op,
    /// What a message underlines: the member's name for a field or call, the type after `new`, the whole element
    /// access, the operand for a hidden call, the source expression for a copy, the lock expression for a monitor.
    pub span: Span,
    pub block: BlockId,
}

/// Something that is read, written or moved out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Field { object: Local, field: FieldId },
    Static(FieldId),
    Element { array: Local, index: Local },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveSource {
    Variable(Local),
    Place(Place),
}

#[derive(Debug)]
pub enum Op {
    Null,
    Constant(Constant),
    /// `C.class`; `None` for primitives and arrays.
    ClassLiteral(Option<ClassId>),
    /// `C.this` for an enclosing class whose `this` is no local of this unit.
    OuterInstance(ClassId),
    /// Boxing, unboxing and primitive conversions are implied by the types, here and in every other flow of a value.
    Copy(Local),
    /// `x--` on a reference: gives the value and leaves `null`.
    Move(MoveSource),
    /// Never an increment: that is a read, a sum and a write.
    Unary(UnaryOp, Local),
    /// Never `&&` or `||`, which branch, nor a concatenation.
    Binary(BinaryOp, Local, Local),
    /// Of strings, primitives and boxes. Any other operand has been through its hidden `toString`.
    Concat(Locals),
    Read(Place),
    Write(Place, Local),
    Length(Local),
    /// The target has the array's type. An initializer, or the trailing arguments of a varargs call, is `elements`.
    NewArray {
        lengths: Locals,
        elements: Locals,
        written: Option<WrittenId>,
    },
    /// An array's `clone()`.
    CloneArray(Local),
    /// Allocates, and runs the constructor. The target is always set, and has the type of the object: for an anonymous
    /// class, that class. `written` stands on the type after `new`.
    New {
        call: Box<Call>,
        written: Option<WrittenId>,
    },
    Call(Box<Call>),
    /// Runs the class's [`crate::FunctionKind::InstanceInit`] on `this`, after `super(…)`.
    Initialize {
        this: Local,
        class: ClassId,
    },
    /// A reference cast to the target's type, written or made by a pattern or a `catch`.
    Cast {
        value: Local,
        written: Option<WrittenId>,
    },
    InstanceOf {
        value: Local,
        ty: Type,
    },
    /// Makes a lambda or method reference, of the target's type, that implements `method`. A bound receiver has been
    /// evaluated before, and is captured. `method` is `None` if the target type did not resolve.
    Closure {
        function: FunctionId,
        method: Option<MethodId>,
        is_reference: bool,
    },
    /// Starts `function` on a new thread, with one argument for each of its parameters.
    Fork {
        function: FunctionId,
        args: Locals,
    },
    /// Also at the entry of a `synchronized` method.
    MonitorEnter(Local),
    /// On every way out, with the operand of its [`Op::MonitorEnter`]. It raises nothing.
    MonitorExit(Local),
    /// The exception that led to this handler.
    Caught,
    /// `holds l;`, until the [`Op::EndHolds`] on each way out of its block.
    Holds(Box<Path>),
    EndHolds(Box<Path>),
    /// The condition of an `assert` starts here; `is_leading` if only other assertions come before it in the function.
    /// It ends in a branch whose false arm throws. Assertions may be off, so a branch on the target, which says whether
    /// they are on, comes next.
    Assertion {
        is_leading: bool,
    },
    EnterRegion(RegionId),
    /// On every way out. It raises nothing.
    ExitRegion(RegionId, Ending),
    /// A ghost statement of a verified class.
    Proof(Box<ProofStep>),
    /// Code that did not parse or resolve, with the operands that did.
    Unknown(Locals),
}

#[derive(Debug)]
pub struct Call {
    pub method: MethodId,
    pub dispatch: Dispatch,
    /// `None` for a static method and in [`Op::New`]; `this` in `this(…)` and `super(…)`.
    pub receiver: Option<Local>,
    /// For the constructor of an inner member class, its outer instance.
    pub outer: Option<Local>,
    /// One for each parameter, after varargs are packed. A signature-polymorphic method gets them packed too.
    pub args: Locals,
    /// One for each of the method's type parameters, or none for a member of a raw type.
    pub type_args: Types,
    /// Written owners and type arguments, as in `this.<o, Item<self>>f()`, laid out as on a class type.
    pub written: Option<WrittenId>,
    pub origin: CallOrigin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    /// Static methods, constructors, private methods and `super.m()`.
    Exact,
    Virtual,
}

/// Why a call is made, since a hidden one needs a word of explanation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallOrigin {
    Written,
    Concatenation,
    ForEach,
    Resource,
    MethodReference,
    RecordPattern,
    /// In an implicit member, or the implicit `super()`.
    Implicit,
}

#[derive(Debug)]
pub enum Terminator {
    Goto(BlockId),
    /// A constant condition is a `Goto`; `!`, `&&` and `||` in a condition become edges.
    Branch {
        condition: Local,
        then: BlockId,
        otherwise: BlockId,
    },
    /// On constants and enum constants. A switch with patterns is a chain of branches.
    Switch {
        value: Local,
        cases: Box<[(CaseValue, BlockId)]>,
        default: BlockId,
    },
    Return(Option<Local>),
    /// Written in the source.
    Throw(Local),
    /// Passes a [`Op::Caught`] exception on, after a `finally` or when no `catch` fits.
    Rethrow(Local),
    /// Raises an error of the platform's own: a failed `assert`, or a switch that nothing matches.
    Fail,
}

#[derive(Clone, Debug, PartialEq)]
pub enum CaseValue {
    Null,
    Constant(Constant),
    Enum(FieldId),
}

impl Terminator {
    /// The blocks that may run next, exceptions aside.
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let (cases, others): (&[_], _) = match self {
            Self::Goto(next) => (&[], [Some(*next), None]),
            Self::Branch { then, otherwise, .. } => (&[], [Some(*then), Some(*otherwise)]),
            Self::Switch { cases, default, .. } => (cases, [Some(*default), None]),
            Self::Return(_) | Self::Throw(_) | Self::Rethrow(_) | Self::Fail => (&[], [None, None]),
        };
        cases.iter().map(|(_, block)| *block).chain(others.into_iter().flatten())
    }
}

impl Place {
    /// The object or array that holds it.
    pub fn holder(self) -> Option<Local> {
        match self {
            Self::Field { object, .. } => Some(object),
            Self::Element { array, .. } => Some(array),
            Self::Static(_) => None,
        }
    }

    pub fn field(self) -> Option<FieldId> {
        match self {
            Self::Field { field, .. } | Self::Static(field) => Some(field),
            Self::Element { .. } => None,
        }
    }
}

impl Op {
    /// The call of a method or constructor.
    pub fn call(&self) -> Option<&Call> {
        match self {
            Self::Call(call) | Self::New { call, .. } => Some(call),
            _ => None,
        }
    }
}
