//! Types that no object can have.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::{Excluded, WrittenOwner, WrittenType, parts_of};
use prfjc_ir::{FunctionRef, Op};
use prfjc_resolve::Type;

use super::Verifier;
use crate::{
    effect::{Effect, Subject},
    explain::Names,
    roots::Roots,
    ty::{Owner, Ty},
};

/// The types on which owners are written in one unit.
pub fn written_in_body(roots: Roots<'_>) -> Vec<Diagnostic> {
    let (unit, mut faults) = (roots.paths.unit, Vec::new());
    if unit.written.is_empty() {
        return faults;
    }
    for (local, data) in &unit.locals {
        let written = match unit.definition(local) {
            _ if data.variable().is_some() => data.variable().and_then(|variable| variable.written),
            Some(&(Op::New { written, .. } | Op::NewArray { written, .. } | Op::Cast { written, .. })) => written,
            _ => None,
        };
        let Some(written) = written.map(|it| &unit.written[it]) else { continue };
        let (names, at) =
            (Names::in_body(roots, data.function), written.location.unwrap_or(data.span.in_file(unit.file)));
        let end = |owner| roots.chain_above(owner).end;
        let is_anonymous = roots
            .declared
            .program
            .class_of(data.ty)
            .is_some_and(|it| roots.declared.program[it].nesting == prfjc_resolve::Nesting::Anonymous);
        let fault = (!is_anonymous).then(|| misfit(&names, data.ty, written, at)).flatten();
        let fault = fault.or_else(|| shares_local(&names, &roots.types[local], &end, at));
        let symbol = || roots.declared.symbol(FunctionRef { unit: roots.paths.id, function: data.function });
        faults.extend(fault.map(|fault| fault.with_symbol(symbol())));
    }
    faults
}

/// A class that is fixed to one first owner takes no other.
pub fn misfit(names: &Names<'_>, ty: Type, written: &WrittenType, at: Location) -> Option<Diagnostic> {
    let (declared, program) = (names.declared, names.declared.program);
    let class = program.as_class(ty).map(|ty| ty.class).filter(|&class| !declared.is_stateless(class));
    if let (Some(class), Some(&given)) = (class, written.owners.first())
        && let Some(fixed) = declared.fixed(class)
        && given != WrittenOwner::Invalid
        && declared.written_owner(given, Default::default()) != fixed.owner
    {
        let (name, owner) = (program.short_class_name(class), names.owner(fixed.owner));
        let error = Diagnostic::error(
            Code::InvalidOwner,
            written.location.unwrap_or(at),
            format!("every `{name}` is owned by `{owner}`, and by nothing else"),
        );
        return Some(
            error
                .with_note(names.why_fixed(class))
                .with_help(format!("write `{name}<{owner}>`, or leave the owner out")),
        );
    }
    parts_of(program, ty).into_iter().zip(&written.parts).find_map(|(part, written)| misfit(names, part, written, at))
}

/// A shared object may not refer to a thread-local one. `end` follows an owner to its root.
pub fn shares_local(names: &Names<'_>, ty: &Ty, end: &dyn Fn(Owner) -> Owner, at: Location) -> Option<Diagnostic> {
    let (object, mut is_found) = (ty.as_object()?, false);
    if !matches!(end(ty.first()), Owner::Itself | Owner::Readonly) {
        return object.args.iter().find_map(|arg| shares_local(names, arg, end, at));
    }
    names.declared.visit_reachable(ty, &mut |owner| is_found |= end(owner) == Owner::ThisThread);
    let error = || {
        Diagnostic::error(
            Code::InvalidOwner,
            at,
            format!("`{}` is shared, but holds thread-local objects", names.ty(ty)),
        )
    };
    is_found.then(|| {
        error()
            .with_note("any thread that can reach it could reach them")
            .with_help("give them a shared owner such as `self`, or make the holder `thisThread` too")
    })
}

impl Verifier<'_> {
    /// Owner parameters among the arguments are bounded where an instance is made.
    pub(super) fn broken_bound(&self, ty: &Ty, at: Location) -> Option<Diagnostic> {
        let object = ty.as_object()?;
        let effects =
            ty.class().map(|class| self.analysis.class_wide(class, &self.solution.known())).unwrap_or_default();
        let bindings = self.declared.bindings_of(object);
        let broken = effects.iter().find_map(|(effect, cause)| {
            let (atom, excluded) = match effect {
                Effect::Excludes(atom, excluded) => (atom, excluded),
                Effect::Writes(Subject::Owned(atom)) => (atom, Excluded::Readonly),
                _ => return None,
            };
            let owner = match excluded {
                Excluded::Itself => Owner::Itself,
                Excluded::ThisThread => Owner::ThisThread,
                Excluded::Unique => Owner::Unique,
                Excluded::Readonly => Owner::Readonly,
            };
            (bindings.owner(atom) == Some(owner)).then(|| self.names.broken_bound(at, atom, excluded, owner, cause))
        });
        broken.or_else(|| object.args.iter().find_map(|arg| self.broken_bound(arg, at)))
    }
}
