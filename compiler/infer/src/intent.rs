//! What classes show of being meant for several threads, which is all that a library with no `main` has to go by.

use prfjc_diagnostics::Location;
use prfjc_flow::Flow;
use prfjc_ghost::{Level, Root};
use prfjc_ir::{FunctionKind, Op, UnitId};
use prfjc_locks::{LockKind, Locksets};
use prfjc_resolve::{ClassId, FieldId, Program};
use prfjc_syntax::ast::{ClassKind, Flags};
use rustc_hash::{FxHashMap, FxHashSet};

/// From the weakest sign to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sign {
    /// It keeps an atomic variable or a concurrent collection.
    Concurrent,
    Volatile,
    Locks,
    /// `@ThreadSafe`
    Declared,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Intent {
    pub sign: Sign,
    pub class: ClassId,
    pub location: Location,
}

#[derive(Default)]
pub(crate) struct Intents {
    of_instances: FxHashMap<ClassId, Intent>,
    of_statics: FxHashMap<ClassId, Intent>,
    plain_collections: FxHashSet<ClassId>,
    protected: FxHashSet<FieldId>,
    /// The classes that the JLS itself gives a part in the order of threads.
    pub thread: Option<ClassId>,
    pub interrupted: Option<ClassId>,
    pub future: Option<ClassId>,
}

impl Intents {
    pub fn new(locks: &Locksets<'_>) -> Self {
        let (flow, program) = (locks.flow, locks.flow.program);
        let mut intents = Self {
            thread: program.class_by_name("java.lang.Thread"),
            interrupted: program.class_by_name("java.lang.InterruptedException"),
            future: program.class_by_name("java.util.concurrent.Future"),
            ..Self::default()
        };
        let monitors = flow.each_unit("looking for locks in this code", |unit| monitors_in(flow, unit));
        monitors.into_iter().for_each(|(intent, is_static)| intents.add(intent, is_static));
        for class in program.source_classes() {
            let fields = program.fields(class).iter().filter_map(|&it| Some((sign_of_field(locks, it)?, it)));
            for (sign, field) in fields {
                let is_lock = sign == Sign::Locks && flow.ghosts.field(field).guards.is_empty();
                intents.protected.extend((!is_lock && !program[field].is_static()).then_some(field));
                let intent = program.field_location(field).map(|location| Intent { sign, class, location });
                intent.into_iter().for_each(|intent| intents.add(intent, program[field].is_static()));
            }
            intents.add_declared(program, class);
        }
        intents.inherit(program);
        intents.plain_collections = program.source_classes().filter(|&it| intents.is_collection(flow, it)).collect();
        intents
    }

    fn add(&mut self, intent: Intent, is_static: bool) {
        let table = if is_static { &mut self.of_statics } else { &mut self.of_instances };
        let known = table.entry(intent.class).or_insert(intent);
        if known.sign < intent.sign {
            *known = intent;
        }
    }

    fn add_declared(&mut self, program: &Program, class: ClassId) {
        for annotation in program.class_annotations(class) {
            match (program.text(annotation.name), annotation.location) {
                ("ThreadSafe", Some(location)) => self.add(Intent { sign: Sign::Declared, class, location }, false),
                ("NotThreadSafe", _) => _ = self.of_instances.remove(&class),
                _ => {}
            }
        }
    }

    fn inherit(&mut self, program: &Program) {
        let opts_out =
            |class| program.class_annotations(class).iter().any(|it| program.text(it.name) == "NotThreadSafe");
        let inherited = |class: ClassId| {
            let intents = program.ancestors(class).iter().rev().filter_map(|it| self.of_instances.get(&it.class));
            Some((class, *intents.max_by_key(|intent| intent.sign).filter(|_| !opts_out(class))?))
        };
        self.of_instances = program.source_classes().filter_map(inherited).collect();
    }

    fn is_collection(&self, flow: &Flow<'_>, class: ClassId) -> bool {
        let program = flow.program;
        let bases =
            || program.ancestors(class).iter().map(|it| it.class).filter(|&it| program[it].declaration.is_none());
        let is_storage = |&it: &FieldId| {
            !program[it].is_final()
                && !program[it].is_static()
                && program.element_type(program.field_type(it)).is_some()
        };
        let stores = |base| program.methods(base).iter().any(|&method| flow.ghosts.method(method).moves);
        !program[class].is_interface()
            && !program[class].flags.contains(Flags::ABSTRACT)
            && self.of(class).is_none()
            && program.fields(class).iter().any(is_storage)
            && bases().any(|base| !program[base].type_params.is_empty() && stores(base))
            && !bases().any(|base| flow.ghosts.class(base).thread_safe)
    }

    /// Of its instances.
    pub fn of(&self, class: ClassId) -> Option<Intent> {
        self.of_instances.get(&class).copied()
    }

    pub fn of_statics(&self, class: ClassId) -> Option<Intent> {
        self.of_statics.get(&class).copied()
    }

    /// Whether an instance field looks after itself, or has a declared guard.
    pub fn is_protected(&self, field: FieldId) -> bool {
        self.protected.contains(&field)
    }

    /// A source class that implements a collection of the library, with state of its own and no thought of threads.
    pub fn is_plain_collection(&self, class: ClassId) -> bool {
        self.plain_collections.contains(&class)
    }

    /// Whether the library's methods on an instance may need a lock that its user holds.
    pub fn needs_lock(&self, flow: &Flow<'_>, class: ClassId) -> bool {
        let program = flow.program;
        let is_library = |&it: &ClassId| program[it].declaration.is_none();
        let base = std::iter::successors(Some(class), |&it| program.superclass(it)).find(is_library);
        let is_unsafe = |base: ClassId| {
            let spec = flow.ghosts.class(base);
            let is_stateless = program[base].erased == program.known.object || program[base].kind == ClassKind::Enum;
            // What an abstract class keeps is in the source class's own fields.
            let is_stateless = is_stateless || base != class && program[base].flags.contains(Flags::ABSTRACT);
            spec.level == Level::Stubbed && !spec.thread_safe && !spec.immutable && !is_stateless
        };
        self.is_plain_collection(class) || self.of(class).is_none() && base.is_some_and(is_unsafe)
    }
}

/// The monitors that a unit takes on its own instances, or with `true` on its statics.
fn monitors_in(flow: &Flow<'_>, id: UnitId) -> Vec<(Intent, bool)> {
    let (program, unit) = (flow.program, &flow.code[id]);
    let monitor = |(at, inst): (_, &prfjc_ir::Inst)| {
        let Op::MonitorEnter(lock) = inst.op else { return None };
        let paths = flow.paths(id);
        let spelling = paths.spelling(lock);
        let function = &unit.functions[unit.function_of(at)];
        // An override of a library's synchronized method only repeats that method's signature.
        let is_copied = matches!(function.kind, FunctionKind::Method(method) if flow.calls().overridden(method).iter()
            .any(|&it| program[it].declaration.is_none() && program[it].flags.contains(Flags::SYNCHRONIZED)));
        let (class, is_static) = match paths.origin(&spelling).unwrap_or(spelling).root {
            Root::This(class) if !is_copied => (class, false),
            Root::Class(_) | Root::Static(_) => (function.class, true),
            _ => return None,
        };
        Some((Intent { sign: Sign::Locks, class, location: unit.location(at) }, is_static))
    };
    unit.insts.iter().filter_map(monitor).collect()
}

fn sign_of_field(locks: &Locksets<'_>, field: FieldId) -> Option<Sign> {
    let (flow, program) = (locks.flow, locks.flow.program);
    let class = program.class_of(program.field_type(field));
    let package = class.map_or("", |class| program.text(program[class].package));
    let holds_data = |class: ClassId| package.ends_with(".atomic") || !program[class].type_params.is_empty();
    if locks.lock_kind(program.field_type(field)) != LockKind::Monitor || !flow.ghosts.field(field).guards.is_empty() {
        Some(Sign::Locks)
    } else if program[field].is_volatile() {
        Some(Sign::Volatile)
    } else {
        (package.starts_with("java.util.concurrent") && class.is_some_and(holds_data)).then_some(Sign::Concurrent)
    }
}
