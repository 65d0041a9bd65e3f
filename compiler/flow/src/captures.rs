//! What a closure, a `fork` or a local class uses from the code around it.

use prfjc_ir::{FunctionId, InstId, Local, Op};
use prfjc_resolve::ClassId;
use rustc_hash::FxHashSet;

use crate::Paths;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture {
    /// A variable, a `this`, or the bound receiver of a method reference.
    pub local: Local,
    /// Its first use inside; `None` if that is a `return` or a `throw`.
    pub first_use: Option<InstId>,
}

impl Paths<'_> {
    /// The locals of enclosing functions that a closure or `fork` body uses, by itself or through the functions and
    /// local classes in it. It captures the enclosing `this` if it uses an outer instance of that.
    pub fn captures(&self, function: FunctionId) -> Vec<Capture> {
        self.captures_of(vec![function])
    }

    /// The same for all members of a local or anonymous class, and of its local superclasses.
    pub fn class_captures(&self, class: ClassId) -> Vec<Capture> {
        self.captures_of(self.members_of(class).collect())
    }

    fn members_of(&self, class: ClassId) -> impl Iterator<Item = FunctionId> {
        self.unit.functions.iter().filter(move |(_, it)| it.class == class && it.parent.is_some()).map(|(id, _)| id)
    }

    fn captures_of(&self, mut pending: Vec<FunctionId>) -> Vec<Capture> {
        let unit = self.unit;
        let mut inside: FxHashSet<FunctionId> = pending.iter().copied().collect();
        let mut used: Vec<Capture> = Vec::new();
        while let Some(function) = pending.pop() {
            let ends = unit.functions[function].blocks.iter().filter_map(|&it| unit.blocks[it].terminator.operand());
            used.extend(ends.map(|local| Capture { local, first_use: None }));
            for inst in unit.insts_of(function) {
                let op = &unit.insts[inst].op;
                let this = matches!(op, Op::OuterInstance(_)).then(|| self.outermost_this(function)).flatten();
                used.extend(op.operands(unit).chain(this).map(|local| Capture { local, first_use: Some(inst) }));
                pending.extend(self.functions_made_by(op).into_iter().filter(|&made| inside.insert(made)));
            }
        }
        used.retain(|capture| !inside.contains(&unit.locals[capture.local].function));
        used.sort_by_key(|capture| (capture.local, capture.first_use.is_none(), capture.first_use));
        used.dedup_by_key(|capture| capture.local);
        used
    }

    /// The functions of this unit that the object made or initialized by `op` can run.
    fn functions_made_by(&self, op: &Op) -> Vec<FunctionId> {
        let program = self.program();
        match *op {
            Op::Closure { function, .. } | Op::Fork { function, .. } => vec![function],
            _ => match op.call().map(|call| &program[call.method]) {
                Some(method) if method.is_constructor() && program.is_local(method.class) => {
                    self.members_of(method.class).collect()
                }
                _ => Vec::new(),
            },
        }
    }

    /// The `this` through which `function` reaches the instances of the classes around the unit's.
    pub fn outermost_this(&self, function: FunctionId) -> Option<Local> {
        self.unit.enclosing_functions(function).filter_map(|it| self.unit.functions[it].this).last()
    }

    /// The `this` that the code of `function` means by that word.
    pub fn this(&self, function: FunctionId) -> Option<Local> {
        let class = self.unit.functions[function].class;
        let around = self.unit.enclosing_functions(function).map(|it| &self.unit.functions[it]);
        around.take_while(|it| it.class == class).find_map(|it| it.this)
    }
}
