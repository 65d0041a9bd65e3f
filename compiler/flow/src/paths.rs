//! The names of the objects that locals hold.
//!
//! Every local has a *spelling*: the expression that gave it its value, if that is a path, or else the local itself.
//! Two equal spellings name one object if they are final. `this` is always [`Root::This`], and a final variable that
//! is set from a final expression is another name for it, so it is the root of no spelling.

use std::sync::OnceLock;

use prfjc_ghost::{Root, Step};
use prfjc_ir::{Call, FunctionId, InstId, Local, LocalKind, Op, Path, Place, Unit, UnitId};
use prfjc_resolve::{ClassId, Generic, Program, Type};
use smallvec::SmallVec;

use crate::{Context, dataflow::Point};

pub(crate) struct Spellings {
    by_local: Vec<Path>,
    /// By local, made on first use.
    users: OnceLock<Vec<SmallVec<[Point; 2]>>>,
}

impl Spellings {
    pub fn new(context: &Context<'_>, unit: &Unit) -> Self {
        let own = |(local, data): (Local, &prfjc_ir::LocalData)| match data.kind {
            LocalKind::This => Path::new(Root::This(unit.functions[data.function].class)),
            _ => Path::new(Root::Local(local)),
        };
        let mut spellings = Self { by_local: unit.locals.iter().map(own).collect(), users: OnceLock::new() };
        for (id, inst) in &unit.insts {
            let Some(target) = inst.target else { continue };
            let data = &unit.locals[target];
            if data.definition != Some(id) || data.is_mutable() {
                continue;
            }
            let is_name = |path: &Path| data.kind == LocalKind::Temporary || is_final(context, unit, path);
            // Boxing makes a new object.
            let is_same = |_: &Path| {
                inst.op.operands(unit).all(|it| unit.locals[it].ty.is_reference()) || !data.ty.is_reference()
            };
            if let Some(path) = spellings.of_op(unit, &inst.op).filter(is_name).filter(is_same) {
                spellings.by_local[target.as_u32() as usize] = path;
            }
        }
        spellings
    }

    fn get(&self, local: Local) -> Path {
        self.by_local[local.as_u32() as usize]
    }

    fn of_op(&self, unit: &Unit, op: &Op) -> Option<Path> {
        match *op {
            Op::Copy(value) | Op::Cast { value, .. } => Some(self.get(value)),
            Op::OuterInstance(class) => Some(Path::new(Root::This(class))),
            Op::ClassLiteral(class) => Some(Path::new(Root::Class(class?))),
            Op::Read(Place::Static(field)) => Some(Path::new(Root::Static(field))),
            Op::Read(Place::Field { object, field }) => self.get(object).then(Step::Field(field)),
            Op::Call(ref call) if unit.list(&call.args).is_empty() => match call.receiver {
                Some(receiver) => self.get(receiver).then(Step::Call(call.method)),
                None => Some(Path::new(Root::StaticCall(call.method))),
            },
            _ => None,
        }
    }
}

fn is_final(context: &Context<'_>, unit: &Unit, path: &Path) -> bool {
    let root_is_final = match path.root {
        Root::Local(local) => unit.locals[local].variable().is_some_and(|variable| variable.is_final),
        Root::Static(field) => context.is_final(field),
        Root::StaticCall(_) => false,
        Root::This(_) | Root::Param(_) | Root::Class(_) | Root::Owner(_) => true,
    };
    root_is_final && path.steps().all(|step| matches!(step, Step::Field(field) if context.is_final(field)))
}

/// The paths of one unit.
#[derive(Clone, Copy)]
pub struct Paths<'a> {
    context: Context<'a>,
    pub id: UnitId,
    pub unit: &'a Unit,
    spellings: &'a Spellings,
}

impl<'a> Paths<'a> {
    pub(crate) fn new(context: Context<'a>, id: UnitId, spellings: &'a Spellings) -> Self {
        Self { context, id, unit: &context.code[id], spellings }
    }

    pub(crate) fn program(&self) -> &'a Program {
        self.context.program
    }

    pub(crate) fn context(&self) -> Context<'a> {
        self.context
    }

    /// The instructions and terminators that have `local` as an operand, once for each time.
    pub fn users(&self, local: Local) -> &'a [Point] {
        let unit = self.unit;
        let users = self.spellings.users.get_or_init(|| {
            let mut users = vec![SmallVec::new(); unit.locals.len()];
            let insts =
                unit.insts.iter().flat_map(|(id, it)| it.op.operands(unit).map(move |used| (used, Point::Inst(id))));
            let ends = unit.blocks.iter().filter_map(|(id, it)| Some((it.terminator.operand()?, Point::End(id))));
            insts.chain(ends).for_each(|(used, point)| users[used.as_u32() as usize].push(point));
            users
        });
        &users[local.as_u32() as usize]
    }

    /// The final expression that `local` holds, through temporaries, final aliases, casts and final fields.
    pub fn of(&self, local: Local) -> Option<Path> {
        Some(self.spelling(local)).filter(|path| self.is_final(path))
    }

    /// How the value of `local` is written. Unlike [`Paths::of`] it may go through variables and fields that are not
    /// final and through calls with no arguments, and may start at a temporary.
    pub fn spelling(&self, local: Local) -> Path {
        self.spellings.get(local)
    }

    /// Whether it is a final expression of the language. One that starts at a temporary is not.
    pub fn is_final(&self, path: &Path) -> bool {
        is_final(&self.context, self.unit, path)
    }

    /// The path with the final variable at its root replaced by the spelling of that variable's initializer.
    pub fn origin(&self, path: &Path) -> Option<Path> {
        let Root::Local(variable) = path.root else { return None };
        let definition = self.unit.definition(variable).filter(|_| !self.unit.locals[variable].is_mutable());
        let Op::Copy(value) = *definition? else { return None };
        path.rebase(self.spelling(value))
    }

    /// The local whose value `local` is a copy or cast of, as far back as each has one definition.
    pub fn source(&self, mut local: Local) -> Local {
        while let Some(&(Op::Copy(value) | Op::Cast { value, .. })) = self.unit.definition(local) {
            let is_earlier = self.unit.locals[value].definition < self.unit.locals[local].definition;
            if self.unit.locals[local].is_mutable() || !is_earlier {
                break;
            }
            local = value;
        }
        local
    }

    /// A path of the signature or the ghost syntax of `function`, or of a member of its class, in this unit's terms.
    pub fn resolve(&self, function: FunctionId, path: &prfjc_ghost::Path) -> Option<Path> {
        let unit = self.unit;
        match path.root {
            Root::Param(index) => path.rebase(self.spelling(*unit.functions[function].params.get(index as usize)?)),
            _ => path.map_local(|variable| Some(self.spelling(unit.local_of(function, variable)?))),
        }
    }

    /// The same for a path that the IR holds, such as that of `holds`.
    pub fn normalize(&self, path: &Path) -> Option<Path> {
        path.map_local(|local| Some(self.spelling(local)))
    }

    /// A path of the callee's signature, as the call or creation at `inst` has it. It is final only if
    /// [`Paths::is_final`] says so, and `None` if it has no name here.
    pub fn at_call(&self, inst: InstId, path: &prfjc_ghost::Path) -> Option<Path> {
        let (unit, it) = (self.unit, &self.unit.insts[inst]);
        let call: &Call = it.op.call()?;
        let declaring = self.program()[call.method].class;
        match (path.root, call.outer) {
            (Root::Param(index), _) => path.rebase(self.spelling(*unit.list(&call.args).get(index as usize)?)),
            (Root::This(class), Some(outer)) if class != declaring => {
                self.on_object(inst, self.spelling(outer), self.program().outer_instance(declaring)?, path)
            }
            _ => match call.receiver.or(it.target.filter(|_| matches!(it.op, Op::New { .. }))) {
                Some(object) => self.on_object(inst, self.spelling(object), declaring, path),
                None => self.resolve(unit.function_of(inst), path),
            },
        }
    }

    /// A path of a member of `declaring`, such as a field's guard, for the instance `object` that is used at `inst`.
    pub fn on_object(&self, inst: InstId, object: Path, declaring: ClassId, path: &prfjc_ghost::Path) -> Option<Path> {
        match path.root {
            // Another instance of a local class may have captured another object.
            Root::Local(_) if self.is_of_this_call(object) => self.resolve(self.unit.function_of(inst), path),
            _ => self.on_instance(object, declaring, path),
        }
    }

    /// The same for a path that starts at no captured variable.
    pub fn on_instance(&self, object: Path, declaring: ClassId, path: &prfjc_ghost::Path) -> Option<Path> {
        match path.root {
            Root::This(class) if class == declaring => path.rebase(object),
            Root::This(class) => path.rebase(self.outer_of(object, declaring, class)?),
            // Another object's owner arguments stand in its type, which is not known here.
            Root::Owner(param) => match (param.declarer, object.as_root()) {
                (Generic::Class(class), Some(Root::This(own))) if class == own => path.map_local(|_| None),
                _ => None,
            },
            Root::Param(_) => None,
            _ => path.map_local(|_| None),
        }
    }

    /// Whether `object` is a `this`, or was made in this unit.
    fn is_of_this_call(&self, object: Path) -> bool {
        matches!(object.as_root(), Some(Root::This(_))) || self.creation(object).is_some()
    }

    fn creation(&self, object: Path) -> Option<&'a Call> {
        let Root::Local(local) = object.as_root()? else { return None };
        if let Op::New { call, .. } = self.unit.definition(self.source(local))? { Some(call) } else { None }
    }

    /// The instance of `outer` around `object`, which is an instance of its inner class `inner`.
    fn outer_of(&self, object: Path, inner: ClassId, outer: ClassId) -> Option<Path> {
        let program = self.program();
        let next = program.outer_instance(inner)?;
        let around = match (object.as_root()?, self.creation(object)) {
            (Root::This(class), _) => self.enclosing_heir(class, next)?,
            (_, Some(Call { outer: Some(given), .. })) => self.spelling(*given),
            (_, Some(call)) => self.enclosing_heir(program[call.method].class, next)?,
            (_, None) => return None,
        };
        if next == outer { Some(around) } else { self.outer_of(around, next, outer) }
    }

    /// The innermost instance around one of `class` that is a `base`, as an unqualified `super()` passes it on.
    fn enclosing_heir(&self, class: ClassId, base: ClassId) -> Option<Path> {
        let program = self.program();
        let mut around = std::iter::successors(program.outer_instance(class), |&it| program.outer_instance(it));
        around.find(|&it| program.is_subclass(it, base)).map(|it| Path::new(Root::This(it)))
    }

    /// The declared type of the object, without the type arguments of what it is selected from.
    pub fn type_of(&self, path: &Path) -> Type {
        self.context.path_type(path, |root| match root {
            Root::Local(local) => self.unit.locals[local].ty,
            _ => Type::ERROR,
        })
    }

    /// As the code of `function` would write it: `this`, `lock`, `other.lock`, `Outer.this`, `Bank.class`.
    pub fn display(&self, function: FunctionId, path: &Path) -> String {
        self.context.display_path(self.unit.functions[function].class, path, |root| match root {
            Root::Local(local) => self.display_local(function, local),
            _ => "…".to_owned(),
        })
    }

    fn display_local(&self, function: FunctionId, local: Local) -> String {
        let program = self.program();
        let name = self.unit.locals[local].variable().map(|variable| program.text(variable.name));
        // Only one level is spelled out, so that a long chain of calls stays short.
        let base = |local| match self.spelling(local) {
            path if matches!(path.root, Root::Local(root) if self.unit.locals[root].variable().is_none()) => "…".into(),
            path => self.display(function, &path),
        };
        match (name, self.unit.definition(local)) {
            (Some(name), _) if !name.is_empty() => name.to_owned(),
            (_, Some(Op::Read(Place::Element { array, .. }))) => format!("{}[…]", base(*array)),
            (_, Some(Op::New { .. })) => format!("new {}(…)", program.type_name(self.unit.locals[local].ty)),
            (_, Some(Op::Call(call))) => {
                let receiver = call.receiver.map(base).filter(|it| it != "this").map(|it| it + ".");
                format!("{}{}(…)", receiver.unwrap_or_default(), program.text(program[call.method].name))
            }
            _ => "…".to_owned(),
        }
    }
}
