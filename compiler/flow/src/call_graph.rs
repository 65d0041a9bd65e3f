//! Who may call whom, as far as the sources show. Every list is in source order.

use prfjc_ir::{Call, Dispatch, FunctionRef, Op, Unit, UnitId};
use prfjc_resolve::{ClassId, MethodId, Program};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{Context, InstRef};

/// A virtual call of `method` on a receiver whose static type has the class `site`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Virtual {
    pub method: MethodId,
    pub site: ClassId,
}

/// What a call names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// The call is not virtual, or no override or closure is known.
    Exact(MethodId),
    Virtual(Virtual),
}

/// Something that a virtual call may run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// It may be abstract, or in a library.
    Method(MethodId),
    Closure(FunctionRef),
}

/// A call of some method reaches `method` on the instances of the source class `heir`.
#[derive(Clone, Copy)]
struct Override {
    method: MethodId,
    heir: ClassId,
}

#[derive(Default)]
pub struct CallGraph {
    overrides: FxHashMap<MethodId, Vec<Override>>,
    overridden: FxHashMap<MethodId, Vec<MethodId>>,
    /// With the class of the closure's type.
    closures: FxHashMap<MethodId, Vec<(FunctionRef, ClassId)>>,
    callers: FxHashMap<MethodId, Vec<InstRef>>,
}

impl CallGraph {
    pub(crate) fn new(context: Context<'_>) -> Self {
        let mut graph = Self::default();
        let classes: Vec<ClassId> = context.program.source_classes().collect();
        let pairs: Vec<_> = classes.par_iter().flat_map_iter(|&class| overrides_in(context.program, class)).collect();
        for (base, by) in pairs {
            graph.overrides.entry(base).or_default().push(by);
            let bases = graph.overridden.entry(by.method).or_default();
            if !bases.contains(&base) {
                bases.push(base);
            }
        }
        for (unit, data) in &context.code.units {
            graph.add_unit(context.program, unit, data);
        }
        graph
    }

    fn add_unit(&mut self, program: &Program, unit: UnitId, data: &Unit) {
        for (inst, it) in &data.insts {
            if let Some(call) = it.op.call() {
                self.callers.entry(call.method).or_default().push(InstRef { unit, inst });
            } else if let Op::Closure { function, method: Some(method), .. } = it.op {
                let class = it.target.and_then(|closure| program.class_of(data.locals[closure].ty));
                let closure = (FunctionRef { unit, function }, class.unwrap_or(program[method].class));
                for base in std::iter::once(method).chain(program.overridden_methods(method)) {
                    self.closures.entry(base).or_default().push(closure);
                }
            }
        }
    }

    /// The methods that override `method` at any distance, in a source class. One that such a class only inherits is
    /// among them, once for each class.
    pub fn overrides(&self, method: MethodId) -> impl Iterator<Item = MethodId> {
        self.overrides.get(&method).into_iter().flatten().map(|it| it.method)
    }

    /// The methods that `method` overrides in its own source class, nearest first, or in one that inherits it.
    pub fn overridden(&self, method: MethodId) -> &[MethodId] {
        self.overridden.get(&method).map_or(&[], Vec::as_slice)
    }

    /// The lambdas and method references that implement `method`.
    pub fn closures(&self, method: MethodId) -> impl Iterator<Item = FunctionRef> {
        self.closures.get(&method).into_iter().flatten().map(|&(closure, _)| closure)
    }

    /// The calls and creations that name `method` itself.
    pub fn callers(&self, method: MethodId) -> &[InstRef] {
        self.callers.get(&method).map_or(&[], Vec::as_slice)
    }

    pub fn is_overridden(&self, method: MethodId) -> bool {
        self.overrides.contains_key(&method) || self.closures.contains_key(&method)
    }

    pub fn callee(&self, context: &Context<'_>, unit: &Unit, call: &Call) -> Callee {
        if call.dispatch == Dispatch::Exact || !self.is_overridden(call.method) {
            return Callee::Exact(call.method);
        }
        Callee::Virtual(Virtual { method: call.method, site: context.receiver_class(unit, call) })
    }

    /// The method itself, and then its overrides and closures that fit the receiver's static type.
    pub fn targets(&self, program: &Program, call: Virtual) -> impl Iterator<Item = Target> {
        let Virtual { method, site } = call;
        let fits = move |class: ClassId| site == program[method].class || program.is_subclass(class, site);
        let overrides = self.overrides.get(&method).into_iter().flatten().filter(move |it| fits(it.heir));
        let closures = self.closures.get(&method).into_iter().flatten().filter(move |(_, class)| fits(*class));
        std::iter::once(Target::Method(method))
            .chain(overrides.map(|it| Target::Method(it.method)))
            .chain(closures.map(|&(closure, _)| Target::Closure(closure)))
    }
}

/// Each method that `class` overrides, by one that it declares or by one that it inherits (JLS 8.4.8.1).
fn overrides_in(program: &Program, class: ClassId) -> Vec<(MethodId, Override)> {
    let mut pairs = Vec::new();
    for &method in program.methods(class) {
        let bases = program.overridden_methods(method).into_iter();
        pairs.extend(bases.map(|base| (base, Override { method, heir: class })));
    }
    let inherited_from = program.superclass(class).filter(|&parent| program[parent].erased != program.known.object);
    let Some(parent) = inherited_from else { return pairs };
    let ancestors = program.ancestors(class)[1..].iter().map(|ancestor| ancestor.class);
    for interface in ancestors.filter(|&ancestor| !program.is_subclass(parent, ancestor)) {
        for &base in program.methods(interface) {
            let is_inherited = |method: &MethodId| *method != base && program[*method].class != class;
            let method = program.implementation(class, base).filter(is_inherited);
            pairs.extend(method.map(|method| (base, Override { method, heir: class })));
        }
    }
    pairs
}
