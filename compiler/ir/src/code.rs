//! All the code of a run, and the way from a member to its body.

use std::ops::Index;

use cranelift_entity::PrimaryMap;
use prfjc_resolve::{ClassId, MethodId};
use rustc_hash::FxHashMap;

use crate::{Function, FunctionId, FunctionKind, Unit, UnitId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionRef {
    pub unit: UnitId,
    pub function: FunctionId,
}

#[derive(Debug, Default)]
pub struct Code {
    /// By file, and then by class in source order.
    pub units: PrimaryMap<UnitId, Unit>,
    /// A class in a `finally` block is lowered once for each way out. The first copy stands here.
    initializers: FxHashMap<(ClassId, FunctionKind), FunctionRef>,
    /// By method.
    methods: Vec<Option<FunctionRef>>,
}

impl Code {
    pub fn new(units: Vec<Unit>) -> Self {
        let units = Self { units: units.into(), ..Self::default() };
        let (mut initializers, mut methods) = (FxHashMap::default(), Vec::new());
        for (reference, function) in units.functions() {
            match function.kind {
                FunctionKind::Method(method) => {
                    methods.resize(methods.len().max(method.index() + 1), None);
                    methods[method.index()].get_or_insert(reference)
                }
                FunctionKind::InstanceInit | FunctionKind::StaticInit => {
                    initializers.entry((function.class, function.kind)).or_insert(reference)
                }
                FunctionKind::Closure | FunctionKind::Fork => continue,
            };
        }
        Self { initializers, methods, ..units }
    }

    /// `None` for an abstract, native or library method.
    pub fn method(&self, method: MethodId) -> Option<FunctionRef> {
        *self.methods.get(method.index())?
    }

    pub fn instance_init(&self, class: ClassId) -> Option<FunctionRef> {
        self.initializers.get(&(class, FunctionKind::InstanceInit)).copied()
    }

    pub fn static_init(&self, class: ClassId) -> Option<FunctionRef> {
        self.initializers.get(&(class, FunctionKind::StaticInit)).copied()
    }

    /// Every function of every unit, in order.
    pub fn functions(&self) -> impl Iterator<Item = (FunctionRef, &Function)> {
        self.units.iter().flat_map(|(unit, data)| {
            data.functions.iter().map(move |(function, data)| (FunctionRef { unit, function }, data))
        })
    }
}

impl Index<UnitId> for Code {
    type Output = Unit;

    fn index(&self, unit: UnitId) -> &Unit {
        &self.units[unit]
    }
}

impl Index<FunctionRef> for Code {
    type Output = Function;

    fn index(&self, reference: FunctionRef) -> &Function {
        &self.units[reference.unit].functions[reference.function]
    }
}
