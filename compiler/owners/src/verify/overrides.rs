//! An override takes all that its base takes, gives what its base gives, and requires no more.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::Root;
use prfjc_ir::Path;
use prfjc_resolve::{Generic, MethodId, Nesting};

use super::Verifier;
use crate::ty::{Atom, Owner, Ty};

impl Verifier<'_> {
    pub(super) fn overriding(&self, method: MethodId, base: MethodId, at: Location) -> Option<Diagnostic> {
        // Stubs are checked against bodies, and their callers go by the class that they see.
        if self.declared.is_described(method) {
            return None;
        }
        let fault = self.requires_more(method, base, at).or_else(|| self.other_owners(method, base, at))?;
        Some(match self.declared.program.method_location(base) {
            Some(base) => fault.with_related(base, "it overrides this method"),
            None => fault,
        })
    }

    fn requires_more(&self, method: MethodId, base: MethodId, at: Location) -> Option<Diagnostic> {
        let (declared, class) = (self.declared, self.declared.program[method].class);
        let is_open = !declared.is_summarized(base) && declared.open_base(base).is_some();
        let limit = (!is_open).then(|| declared.limit_for_heirs(class, class, base)).flatten();
        // What is inferred for the base joins its overrides, as far as its own signature can say it.
        let is_allowed = |path: &Path| match &limit {
            Some(limit) => limit.contains(path),
            None => matches!(path.as_root(), Some(Root::Param(_))) || path.as_root() == Some(Root::This(class)),
        };
        let extra = self.names.path(declared.written_requires(method)?.into_iter().find(|path| !is_allowed(path))?);
        let (own, base) = (self.names.method(method), self.names.method(base));
        let error = Diagnostic::error(
            Code::OverrideMismatch,
            at,
            format!("`{own}` requires the lock of `{extra}`, which `{base}` does not"),
        );
        let error = error.with_note(format!("code that calls `{base}` does not know that it has to hold that lock"));
        Some(error.with_help(format!(
            "take the lock in `{own}` itself, or add `{extra}` to the `requires` clause of `{base}`"
        )))
    }

    fn other_owners(&self, method: MethodId, base: MethodId, at: Location) -> Option<Diagnostic> {
        let (declared, program) = (self.declared, self.declared.program);
        let (class, spec) = (program[method].class, declared.ghosts.method(method));
        let is_inherited = declared.origin(method) == crate::declared::Origin::Base(base)
            && spec.params.is_empty()
            && spec.result.is_blank();
        let has_fixed_result = program.signature(method).result != program.signature(base).result;
        if program[class].nesting == Nesting::Anonymous && spec.params.is_empty() && spec.result.is_blank()
            || is_inherited && !has_fixed_result
        {
            return None;
        }
        let mut bindings = declared.bindings_for_heir(method, base);
        // The class may only inherit the method, and implement the base elsewhere.
        bindings.owners.push((Atom::this_owner(program[base].class), declared.class_type(class).first()));
        bindings.types.extend(program[program[base].class].type_params.iter().map(|&it| (it, Ty::Unknown)));
        if program[class].nesting == Nesting::Anonymous {
            // Its type arguments are inferred with the code around it, and compared there.
            bindings
                .types
                .retain(|(variable, ty)| *ty == Ty::Unknown || program[*variable].declarer == Generic::Method(base));
        }
        let own = self.analysis.signatures.of(declared, method);
        let given = declared.restate(&self.analysis.signatures.of(declared, base), base, method, &bindings);
        let mut chosen: Vec<(Atom, Owner)> = Vec::new();
        let mut agrees = |own: &Ty, given: &Ty| {
            let mut agrees = true;
            declared.zip(own, given, &mut |own, given| {
                agrees &= match (own, given) {
                    (Owner::Stateless | Owner::Unknown, _) | (_, Owner::Stateless | Owner::Unknown) => true,
                    (Owner::Param(atom @ Atom::Owner(param)), _) if param.declarer == Generic::Method(method) => {
                        let known = chosen.iter().find(|(it, _)| *it == atom).map(|&(_, owner)| owner);
                        chosen.push((atom, given));
                        known.is_none_or(|known| known == given)
                    }
                    _ => own == given || own.object().is_some() && own.object() == given.object(),
                }
            });
            agrees
        };
        let mut pairs = own.params.iter().zip(&given.params).chain([(&own.result, &given.result)]).enumerate();
        let (index, (own_ty, given_ty)) = pairs.find(|(_, (own, given))| !agrees(own, given))?;
        let what = if index < own.params.len() {
            format!("takes `{}`", self.names.ty(own_ty))
        } else {
            format!("returns `{}`", self.names.ty(own_ty))
        };
        let message = format!(
            "`{}` {what}, where `{}` has `{}`",
            self.names.method(method),
            self.names.method(base),
            self.names.ty(given_ty)
        );
        Some(
            Diagnostic::error(Code::OverrideMismatch, at, message)
                .with_help("write the same owners on both, or leave them out of the override"),
        )
    }
}
