//! The three things that every check reads, and the small questions that need more than one of them.

use std::{borrow::Cow, ops::Index};

use prfjc_diagnostics::Location;
use prfjc_ghost::{Ghosts, Level, MethodSpec, OwnerParam, ParamSpec, Root, WrittenOwner};
use prfjc_ir::{Call, Code, Dispatch, Function, FunctionKind, FunctionRef, Inst, InstId, Local, Unit, UnitId};
use prfjc_resolve::{ClassId, FieldId, Generic, MethodId, Program, Type, TypeKind};
use prfjc_syntax::ast::ClassKind;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub ghosts: &'a Ghosts<'a>,
    pub code: &'a Code,
}

/// One instruction of the whole program. Index the [`Code`] by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct InstRef {
    pub unit: UnitId,
    pub inst: InstId,
}

impl Index<InstRef> for Code {
    type Output = Inst;

    fn index(&self, at: InstRef) -> &Inst {
        &self[at.unit].insts[at.inst]
    }
}

/// A way for a value to get into a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Receiver,
    Param(usize),
}

impl Slot {
    /// What a call passes, without the outer instance of an inner class.
    pub fn arguments<'u>(unit: &'u Unit, call: &'u Call) -> impl Iterator<Item = (Self, Local)> + 'u {
        let args = unit.list(&call.args).iter().enumerate().map(|(index, &arg)| (Self::Param(index), arg));
        call.receiver.map(|receiver| (Self::Receiver, receiver)).into_iter().chain(args)
    }

    /// The local in which `function` receives it.
    pub fn local(self, function: &Function) -> Option<Local> {
        match self {
            Self::Receiver => function.this,
            Self::Param(index) => function.params.get(index).copied(),
        }
    }

    /// `None` if nothing is written on it.
    pub fn spec(self, method: &MethodSpec) -> Option<&ParamSpec> {
        match self {
            Self::Receiver => Some(&method.receiver),
            Self::Param(index) => method.param(index),
        }
    }
}

impl<'a> Context<'a> {
    pub fn level(&self, class: ClassId) -> Level {
        self.ghosts.class(class).level
    }

    pub fn is_proved(&self, class: ClassId) -> bool {
        self.level(class) == Level::Proved
    }

    pub fn unit_is_proved(&self, unit: UnitId) -> bool {
        self.is_proved(self.class_of_unit(unit))
    }

    /// The class whose member the unit is.
    pub fn class_of_unit(&self, unit: UnitId) -> ClassId {
        self.code[unit].functions.values().next().expect("a unit starts with its member").class
    }

    pub fn location(&self, at: InstRef) -> Location {
        self.code[at.unit].location(at.inst)
    }

    pub fn function_of(&self, at: InstRef) -> FunctionRef {
        FunctionRef { unit: at.unit, function: self.code[at.unit].function_of(at.inst) }
    }

    /// The method, constructor or initializer that `function` is, or in which it stands if it is a closure or `fork`.
    pub fn member_around(&self, function: FunctionRef) -> FunctionRef {
        let unit = &self.code[function.unit];
        let is_member = |&id: &_| !matches!(unit.functions[id].kind, FunctionKind::Closure | FunctionKind::Fork);
        let member = unit.enclosing_functions(function.function).find(is_member);
        FunctionRef { function: member.unwrap_or(function.function), ..function }
    }

    /// The `symbol` of a diagnostic in `function`: `bank.Account.withdraw`.
    pub fn symbol(&self, function: FunctionRef) -> String {
        let member = &self.code[self.member_around(function)];
        match member.kind {
            FunctionKind::Method(method) => self.program.method_name(method),
            FunctionKind::StaticInit => format!("{}.<clinit>", self.program.class_name(member.class)),
            _ => format!("{}.<init>", self.program.class_name(member.class)),
        }
    }

    /// Whether it is a constructor or the instance initializers.
    pub fn constructs(&self, function: &Function) -> bool {
        match function.kind {
            FunctionKind::Method(method) => self.program[method].is_constructor(),
            kind => kind == FunctionKind::InstanceInit,
        }
    }

    /// Empty unless it is a method.
    pub fn name_of(&self, function: FunctionRef) -> &'a str {
        match self.code[function].kind {
            FunctionKind::Method(method) => self.program.text(self.program[method].name),
            _ => "",
        }
    }

    /// By convention, a method whose name starts so is called once, before the object is in use.
    pub fn is_lifecycle_method(&self, function: FunctionRef) -> bool {
        const PREFIXES: [&str; 6] = ["init", "start", "configure", "activate", "afterPropertiesSet", "setUp"];
        PREFIXES.iter().any(|prefix| self.name_of(function).starts_with(prefix))
    }

    /// The code that says what `method` does. `None` if it has none, or if a trusted stub speaks in its place.
    pub fn body(&self, method: MethodId) -> Option<FunctionRef> {
        self.code.method(method).filter(|_| self.level(self.program[method].class) != Level::Stubbed)
    }

    /// By its declaration, or by its stub.
    pub fn is_final(&self, field: FieldId) -> bool {
        self.program[field].is_final() || self.ghosts.field(field).counts_as_final
    }

    /// The class of the receiver's static type, or else the class that declares the method. `super.m()` runs the
    /// superclass's code, so what a stub says of the subclass does not hold for it.
    pub fn receiver_class(&self, unit: &Unit, call: &Call) -> ClassId {
        let declaring = self.program[call.method].class;
        let class = call.receiver.and_then(|receiver| self.program.class_of(unit.locals[receiver].ty));
        let is_super =
            |class| call.dispatch == Dispatch::Exact && class != declaring && !self.program[call.method].is_private();
        let class = class.and_then(|class| if is_super(class) { self.program.superclass(class) } else { Some(class) });
        class.filter(|&class| class == declaring || self.program.is_subclass(class, declaring)).unwrap_or(declaring)
    }

    /// What is declared of the method that `call` names, for its receiver's static type.
    pub fn spec_of(&self, unit: &Unit, call: &Call) -> Cow<'a, MethodSpec> {
        match self.ghosts.method(call.method) {
            spec if !spec.in_stub => Cow::Borrowed(spec),
            _ => self.ghosts.method_on(self.receiver_class(unit, call), call.method),
        }
    }

    /// Whether the spec says that the result, or the new object, is a view of the receiver or of an argument.
    pub fn result_is_view(&self, method: MethodId, spec: &MethodSpec, slot: Slot) -> bool {
        let class = Generic::Class(self.program[method].class);
        let shares_root = match (spec.result.owners.first(), slot) {
            (Some(WrittenOwner::Object(path)), Slot::Receiver) => matches!(path.root, Root::This(_)),
            (Some(WrittenOwner::Object(path)), Slot::Param(index)) => path.root == Root::Param(index as u32),
            (Some(&WrittenOwner::Param(OwnerParam { declarer, index: 0 })), Slot::Receiver) => declarer == class,
            _ => false,
        };
        shares_root || slot.spec(spec).is_some_and(|param| param.wrapped)
    }

    /// Whether a value of this type has no state that could change: a primitive, an immutable library class, or a
    /// source class that is `@Immutable`, an enum or a record and whose fields are all final and of such types.
    pub fn is_immutable(&self, ty: Type) -> bool {
        self.is_immutable_within(ty, &mut Vec::new())
    }

    fn is_immutable_within(&self, ty: Type, open: &mut Vec<ClassId>) -> bool {
        const MAX_NESTING: usize = 16;
        let program = self.program;
        let class = match program.kind(ty) {
            TypeKind::Primitive(_) | TypeKind::Null | TypeKind::Void => return true,
            TypeKind::Array(_) | TypeKind::Error => return false,
            _ => program.class_of(ty),
        };
        let Some(class) = class else { return false };
        let spec = self.ghosts.class(class);
        let is_closed = matches!(program[class].kind, ClassKind::Enum | ClassKind::Record);
        if !matches!(spec.level, Level::Plain | Level::Proved) {
            return spec.immutable || program[class].kind == ClassKind::Enum;
        }
        if open.contains(&class) {
            return true;
        }
        if !(spec.immutable || is_closed) || open.len() == MAX_NESTING {
            return false;
        }
        open.push(class);
        let mut fields = program.fields(class).iter().filter(|&&field| !program[field].is_static());
        let is_fixed =
            |&field: &FieldId| program[field].is_final() && self.is_immutable_within(program.field_type(field), open);
        let is_immutable = fields.all(is_fixed);
        open.pop();
        is_immutable
    }

    /// Whether a stub says that its methods need no lock.
    pub fn is_thread_safe(&self, ty: Type) -> bool {
        self.program.class_of(ty).is_some_and(|class| self.ghosts.class(class).thread_safe)
    }
}
