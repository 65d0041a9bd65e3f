//! What the code does with classes and fields, as far as their defaults ask.

use prfjc_flow::{Flow, InstRef, Paths};
use prfjc_ghost::{Path, Root, Step};
use prfjc_ir::{InstId, Local, Op, Place};
use prfjc_resolve::{ClassId, FieldId, Generic, Type, TypeKind, TypeVarId};
use prfjc_syntax::{Name, ast::Flags};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

#[derive(Default)]
pub struct FieldFacts {
    pub is_locked: bool,
    /// Something that is taken out of its array or collection is locked on.
    pub parts_are_locked: bool,
    pub is_from_constructor_parameter: bool,
    /// An `Object` in it is put there as, or cast to, this type variable.
    pub holds: Option<TypeVarId>,
    /// For a final or private field, the calls and creations that give its values. `None` stands for any other value.
    pub initializers: SmallVec<[Option<InstRef>; 1]>,
}

#[derive(Default)]
pub struct Facts {
    pub self_locking: FxHashSet<ClassId>,
    pub fields: FxHashMap<FieldId, FieldFacts>,
    /// The direct ones.
    pub subclasses: FxHashMap<ClassId, Vec<ClassId>>,
}

enum Fact {
    LocksThis(ClassId),
    Locked(FieldId),
    PartsLocked(FieldId),
    FromConstructorParameter(FieldId),
    Holds(FieldId, TypeVarId),
    Initializer(FieldId, Option<InstRef>),
}

impl Facts {
    pub fn new(flow: &Flow<'_>) -> Self {
        let (program, mut facts) = (flow.program, Self::default());
        let found = flow.each_unit("choosing default owners", |unit| {
            let mut scan = Scan { flow, paths: flow.paths(unit), found: Vec::new() };
            flow.code[unit].insts.keys().for_each(|inst| scan.inst(inst));
            scan.found
        });
        found.into_iter().for_each(|fact| facts.add(fact));
        for class in program.source_classes() {
            for base in program.supertypes(class).iter().filter_map(|&ty| program.class_of(ty)) {
                facts.subclasses.entry(base).or_default().push(class);
            }
            for spec in program.fields(class).iter().map(|&field| flow.ghosts.field(field)) {
                let guards = spec.guards.iter().chain(&spec.write_guards).chain(&spec.element_guards);
                guards.filter_map(|guard| locking(&guard.path)).for_each(|fact| facts.add(fact));
            }
        }
        facts
    }

    fn add(&mut self, fact: Fact) {
        match fact {
            Fact::LocksThis(class) => _ = self.self_locking.insert(class),
            Fact::Locked(field) => self.field(field).is_locked = true,
            Fact::PartsLocked(field) => self.field(field).parts_are_locked = true,
            Fact::FromConstructorParameter(field) => self.field(field).is_from_constructor_parameter = true,
            Fact::Holds(field, variable) => _ = self.field(field).holds.get_or_insert(variable),
            Fact::Initializer(field, value) => self.field(field).initializers.push(value),
        }
    }

    fn field(&mut self, field: FieldId) -> &mut FieldFacts {
        self.fields.entry(field).or_default()
    }
}

fn locking<V: Copy>(path: &Path<V>) -> Option<Fact> {
    match (path.steps().last(), path.root) {
        (Some(Step::Field(field)), _) | (None, Root::Static(field)) => Some(Fact::Locked(field)),
        (None, Root::This(class)) => Some(Fact::LocksThis(class)),
        _ => None,
    }
}

struct Scan<'a> {
    flow: &'a Flow<'a>,
    paths: Paths<'a>,
    found: Vec<Fact>,
}

impl Scan<'_> {
    fn inst(&mut self, id: InstId) {
        let inst = &self.paths.unit.insts[id];
        match inst.op {
            Op::MonitorEnter(lock) => {
                let fact = locking(&self.paths.spelling(self.paths.source(lock)));
                self.found.extend(fact.or_else(|| self.taken_from(lock).map(Fact::PartsLocked)));
            }
            Op::Write(place, value) => {
                if let Some(field) = place.field() {
                    self.assignment(id, field, value);
                }
                self.typed_as(place, value);
            }
            Op::Cast { value, .. } => {
                if let (Some(&Op::Read(place)), Some(target)) = (self.paths.unit.definition(value), inst.target) {
                    self.typed_as(place, target);
                }
            }
            _ => {}
        }
    }

    fn assignment(&mut self, id: InstId, field: FieldId, value: Local) {
        let (unit, source) = (self.paths.unit, self.passed_through(value));
        let function = &unit.functions[unit.function_of(id)];
        if self.flow.constructs(function) && function.params.contains(&source) {
            self.found.push(Fact::FromConstructorParameter(field));
        }
        let data = &self.flow.program[field];
        let is_object = unit.locals[value].ty.is_reference() && unit.locals[value].ty != Type::NULL;
        if is_object && (data.is_final() || data.flags.contains(Flags::PRIVATE)) {
            let is_made = |&inst: &InstId| {
                matches!(
                    unit.insts[inst].op,
                    Op::New { .. } | Op::NewArray { .. } | Op::CloneArray(_) | Op::Closure { .. } | Op::Call(_)
                )
            };
            let made = unit.locals[source].definition.filter(is_made);
            self.found.push(Fact::Initializer(field, made.map(|inst| InstRef { unit: self.paths.id, inst })));
        }
    }

    /// Sees through methods such as `requireNonNull`, whose type says that they can only return their argument.
    fn passed_through(&self, value: Local) -> Local {
        let (program, source) = (self.flow.program, self.paths.source(value));
        let Some(Op::Call(call)) = self.paths.unit.definition(source) else { return source };
        let signature = program.signature(call.method);
        let is_own = |variable: TypeVarId| program[variable].declarer == Generic::Method(call.method);
        let is_generic = matches!(program.kind(signature.result), TypeKind::Variable(variable) if is_own(variable));
        let cannot_bring_one = |&ty: &_| match program.kind(program.element_type(ty).unwrap_or(ty)) {
            TypeKind::Class(class) => class.args.is_empty(),
            kind => matches!(kind, TypeKind::Primitive(_)),
        };
        let is_generic = is_generic && signature.params.iter().skip(1).all(cannot_bring_one);
        match self.paths.unit.list(&call.args).first() {
            Some(&first) if is_generic && signature.params.first() == Some(&signature.result) => {
                self.paths.source(first)
            }
            _ => source,
        }
    }

    fn typed_as(&mut self, place: Place, value: Local) {
        let program = self.flow.program;
        let TypeKind::Variable(variable) = program.kind(self.paths.unit.locals[value].ty) else { return };
        let field = place.field().or_else(|| self.read_from(place.holder()?));
        let is_in_scope = |field: &FieldId| program[variable].declarer == Generic::Class(program[*field].class);
        self.found.extend(field.filter(is_in_scope).map(|field| Fact::Holds(field, variable)));
    }

    fn read_from(&self, local: Local) -> Option<FieldId> {
        if let Op::Read(place) = self.paths.unit.definition(self.paths.source(local))? { place.field() } else { None }
    }

    /// The field out of whose array or generic object `local` comes.
    fn taken_from(&self, mut local: Local) -> Option<FieldId> {
        const MAX_STEPS: usize = 4;
        for _ in 0..MAX_STEPS {
            local = match self.paths.unit.definition(self.paths.source(local))? {
                Op::Read(Place::Element { array, .. }) => *array,
                Op::Call(call) if self.flow.program[call.method].name != Name::GET_CLASS => call.receiver?,
                _ => return None,
            };
            if let Some(field) = self.read_from(local) {
                return Some(field);
            }
        }
        None
    }
}
