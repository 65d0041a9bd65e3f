//! An owner never leaves the scope of the variable that it names: outside, that name means another object.

use prfjc_ghost::Root;
use prfjc_ir::{FunctionId, FunctionKind, Local, Op, Path};
use prfjc_resolve::Generic;

use super::{Fault, Inference, Site};
use crate::ty::{Atom, Owner};

impl Inference<'_> {
    pub(super) fn check_scopes(&mut self) {
        let variables = self.unit.locals.iter().filter(|(_, data)| data.variable().is_some());
        let faults = variables.filter_map(|(variable, data)| {
            let owner = self.out.types[variable].owners().into_iter().find(|&owner| !self.lasts(owner, variable))?;
            Some(Fault::Outlives {
                site: Site { function: data.function, span: data.span },
                variable: Some(variable),
                owner,
            })
        });
        let faults: Vec<_> = faults.collect();
        self.out.faults.extend(faults);
    }

    fn lasts(&self, owner: Owner, variable: Local) -> bool {
        let chain = self.roots().chain_above(owner);
        let named = chain.links.first().filter(|_| matches!(owner, Owner::Object(_)));
        let root = chain.links.last().filter(|_| matches!(chain.end, Owner::Itself | Owner::Unique | Owner::Param(_)));
        let function = self.unit.locals[variable].function;
        named.into_iter().chain(root).all(|&path| self.outlives(path, variable))
            && !matches!(chain.end, Owner::Param(atom) if !self.is_in_scope(atom, function, false))
    }

    fn outlives(&self, path: Path, variable: Local) -> bool {
        let (unit, data) = (self.unit, &self.unit.locals[variable]);
        let function = &unit.functions[data.function];
        match path.root {
            // Each call of a lambda has its own parameters, while their types are those of all calls.
            Root::Local(root) if function.kind == FunctionKind::Closure && function.params.contains(&variable) => {
                unit.locals[root].function != data.function && unit.locals[root].scope.contains(data.scope)
            }
            Root::Local(root) => unit.locals[root].scope.contains(data.scope),
            Root::This(class) => self.declared.program.enclosing_classes(function.class).any(|it| it == class),
            _ => true,
        }
    }

    /// Whether code in `function`, or with `is_around` just outside it, can name `atom`.
    pub(super) fn is_in_scope(&self, atom: Atom, function: FunctionId, is_around: bool) -> bool {
        let Atom::Owner(param) = atom else { return true };
        let Generic::Method(method) = param.declarer else { return true };
        let implements = |closure| {
            let is_it = |op: &Op| matches!(*op, Op::Closure { function, method: it, .. } if function == closure && it == Some(method));
            self.unit.insts.values().any(|inst| is_it(&inst.op))
        };
        self.unit.enclosing_functions(function).skip(usize::from(is_around)).any(|id| {
            match self.unit.functions[id].kind {
                FunctionKind::Method(own) => own == method,
                FunctionKind::Closure => implements(id),
                _ => false,
            }
        })
    }
}
