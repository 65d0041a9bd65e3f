//! From the types that a body gives its parameters and result to a signature that callers can use.

use prfjc_ghost::Root;
use prfjc_ir::{FunctionId, Path};
use prfjc_resolve::MethodId;

use super::{Crossing, Fault, Inference, Site};
use crate::{declared::Signature, traits::Traits, ty::Owner};

impl Inference<'_> {
    pub(super) fn generalize(&mut self, method: MethodId, open: Signature) -> Signature {
        let mut signature = Signature { owners: open.owners, ..Signature::default() };
        let (declared, data) = (self.declared, &self.declared.program[method]);
        let is_template = declared.calls().is_overridden(method) && !declared.is_stateless(data.class);
        let slots = open.params.iter().map(|param| (param, false)).chain([(&open.result, true)]);
        for (ty, is_result) in slots {
            ty.visit(&mut |owner| {
                let Owner::Var(var) = self.roots().chain_above(owner).end else { return };
                let traits = self.table.class(var).traits;
                // A body that only throws or returns `null` says as little as an abstract method.
                let owner = match is_result && is_template && !traits.has(Traits::ALLOCATED) {
                    true => declared.class_type(data.class).first(),
                    false if is_template => signature.fresh_owner(method, traits.for_callers() | Traits::ALLOCATED),
                    false => signature.fresh_owner(method, traits.for_callers()),
                };
                self.table.bind(var, owner);
            });
        }
        let mut export = |owner| if matches!(owner, Owner::Var(_)) { self.export(owner) } else { owner };
        signature.params = open.params.iter().map(|ty| ty.map_owners(&mut export)).collect();
        signature.result = open.result.map_owners(&mut export);
        signature
    }

    /// An owner in terms that callers have: the receiver, the parameters and statics.
    fn export(&mut self, owner: Owner) -> Owner {
        let owner = self.table.resolve(owner);
        let chain = self.roots().chain_above(owner);
        let site = Site { function: FunctionId::from_u32(0), span: self.unit.functions[FunctionId::from_u32(0)].span };
        if let Owner::Object(path) = owner
            && let Some(path) = self.in_signature(self.roots().name(path))
        {
            return Owner::Object(path);
        }
        let root = chain.last().map(|last| self.in_signature(last));
        match (chain.end, root) {
            (end, None) | (end @ (Owner::ThisThread | Owner::Readonly | Owner::Unknown | Owner::Foreign), _) => end,
            (_, Some(Some(root))) => Owner::Within(root),
            (end @ Owner::Param(atom), Some(None)) => {
                self.out.crossings.push(Crossing { site, atom, adopts: false });
                end
            }
            _ => {
                self.out.faults.push(Fault::Outlives { site, variable: None, owner });
                Owner::Unknown
            }
        }
    }

    fn in_signature(&self, path: Path) -> Option<Path> {
        let member = &self.unit.functions[FunctionId::from_u32(0)];
        match path.root {
            Root::This(class) if self.declared.program.is_local(class) => None,
            _ => path.map_local(|local| {
                let index = member.params.iter().position(|&param| param == local)?;
                Some(Path::new(Root::Param(index as u32)))
            }),
        }
    }
}
