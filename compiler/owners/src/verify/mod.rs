//! The rules for declarations, which need no body but the signatures that bodies give.

mod boundary;
mod overrides;
mod types;

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::{WrittenOwner, WrittenType};
use prfjc_resolve::{ClassId, FieldId, MethodId};

pub use boundary::uses_by_unproved_code;
pub use types::written_in_body;

use crate::{
    Findings,
    check::{Analysis, Solution},
    declared::Declared,
    explain::Names,
    ty::{Atom, Owner},
};

struct Verifier<'a> {
    analysis: &'a Analysis<'a>,
    solution: &'a Solution,
    declared: &'a Declared<'a>,
    names: Names<'a>,
    findings: Findings,
}

pub fn class(analysis: &Analysis<'_>, solution: &Solution, class: ClassId) -> Findings {
    let (declared, program) = (analysis.declared, analysis.declared.program);
    let names = Names::in_class(declared, class);
    let mut verifier = Verifier { analysis, solution, declared, names, findings: Findings::default() };
    verifier.header(class);
    program.fields(class).iter().for_each(|&field| verifier.field(field));
    program.methods(class).iter().for_each(|&method| verifier.method(method));
    verifier.findings
}

impl Verifier<'_> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.findings.diagnostics.push(diagnostic);
    }

    fn header(&mut self, class: ClassId) {
        let (declared, program) = (self.declared, self.declared.program);
        let Some(at) = program.class_location(class) else { return };
        let name = program.short_class_name(class);
        if let (Some(own), Some(fixed)) = (declared.fixes(class), declared.fixed(class))
            && own != fixed.owner
            && !declared.is_stateless(class)
        {
            let (own, base) = (self.names.owner(own), program.short_class_name(fixed.by));
            let message =
                format!("`{name}` is owned by `{own}`, but every `{base}` by `{}`", self.names.owner(fixed.owner));
            self.report(
                Diagnostic::error(Code::InvalidOwner, at, message)
                    .with_note("a subclass passes its first owner to its supertypes"),
            );
        }
        let first = declared.class_type(class).first();
        for (base, written) in &declared.ghosts.class(class).supertypes {
            let given = written.owners.first().map(|&it| declared.written_owner(it, declared.scope_in(class, false)));
            let is_own =
                |&given: &Owner| [first, Owner::Unknown, Owner::Param(Atom::this_owner(class))].contains(&given);
            if let Some(given) = given.filter(|given| !is_own(given)) {
                let message = format!(
                    "`{name}` must pass its own first owner to `{}`, not `{}`",
                    program.short_class_name(*base),
                    self.names.owner(given)
                );
                let note = "an object has one owner, whichever of its types it is seen as";
                self.report(
                    Diagnostic::error(Code::InvalidOwner, written.location.unwrap_or(at), message).with_note(note),
                );
            }
        }
        for supertype in declared.supertypes(class).filter(|_| !program[class].is_in_body()) {
            if declared.fixed(class).is_none_or(|fixed| fixed.owner != Owner::ThisThread)
                && self.reaches_thread_local(&supertype)
            {
                let message =
                    format!("`{name}` cannot extend `{}`, which mentions `thisThread`", self.names.ty(&supertype));
                let help = format!("fix the class to its thread: `class {name}<thisThread>`");
                self.report(Diagnostic::error(Code::InvalidOwner, at, message).with_help(help));
            }
        }
        self.inherits_consistently(class, at);
        self.trust_in_supertypes(class, at);
    }

    /// An interface that is inherited along two ways has the same owners along both.
    fn inherits_consistently(&mut self, class: ClassId, at: Location) {
        let (declared, program) = (self.declared, self.declared.program);
        let this = Some(prfjc_ir::Path::new(prfjc_ghost::Root::This(class)));
        let supertypes: Vec<_> = declared.supertypes(class).collect();
        for base in program.ancestors(class)[1..].iter().map(|it| it.class).filter(|_| supertypes.len() > 1) {
            let mut views = supertypes.iter().filter_map(|ty| declared.as_super(ty, base, this));
            let Some(first) = views.next() else { continue };
            let differs = |other: &crate::ty::Ty| {
                first.owners().iter().zip(other.owners()).skip(1).any(|(&own, other)| own != other)
            };
            if let Some(other) = views.find(differs) {
                let (name, first, other) =
                    (program.short_class_name(class), self.names.ty(&first), self.names.ty(&other));
                let message = format!("`{name}` inherits both `{first}` and `{other}`");
                let help = "write the same owners in both supertypes";
                return self.report(Diagnostic::error(Code::InvalidOwner, at, message).with_help(help));
            }
        }
    }

    fn field(&mut self, field: FieldId) {
        let (declared, program, data) = (self.declared, self.declared.program, &self.declared.program[field]);
        let Some(at) = program.field_location(field) else { return };
        let (ty, written) = (declared.field_type(field), &declared.ghosts.field(field).ty);
        let (name, symbol) = (program.text(data.name), program.field_name(field));
        let is_confined = match data.is_static() {
            true => declared.ghosts.class(data.class).single_threaded,
            false => declared.is_fixed_to(data.class, Owner::ThisThread),
        };
        let fault = if !is_confined && self.reaches_thread_local(ty) {
            let (what, help) = match data.is_static() {
                true => (
                    "a static field, which every thread can reach",
                    "use a `ThreadLocal`, or give it a shared owner such as `self`".to_owned(),
                ),
                false => (
                    "a field of an object that may be shared",
                    format!(
                        "let `this` own it, or fix the class to its thread: `class {}<thisThread>`",
                        program.text(program[data.class].name)
                    ),
                ),
            };
            let error = Diagnostic::error(
                Code::InvalidOwner,
                at,
                format!("`{name}` is {what}, so it cannot hold a thread-local object"),
            );
            Some(
                error
                    .with_label(format!("its type is `{}`", self.names.ty_as(ty, Some(program.field_type(field)))))
                    .with_help(help),
            )
        } else if data.is_volatile() && ty.first() == Owner::Unique {
            let error =
                Diagnostic::error(Code::InvalidOwner, at, format!("the unique field `{name}` cannot be volatile"));
            Some(error.with_note("a move reads and then writes the field, so two threads could both get the object"))
        } else {
            self.written(program.field_type(field), written, ty, at)
        };
        self.findings.diagnostics.extend(fault.map(|fault| fault.with_symbol(symbol)));
    }

    fn method(&mut self, method: MethodId) {
        let (declared, program) = (self.declared, self.declared.program);
        let Some(at) = program.method_location(method) else { return };
        let (spec, java) = (declared.ghosts.method(method), program.signature(method));
        self.names.method = Some(method);
        let written = spec.params.iter().map(|param| &param.ty).enumerate();
        let written: Vec<(Option<usize>, &WrittenType)> =
            written.map(|(index, ty)| (Some(index), ty)).chain([(None, &spec.result)]).collect();
        for (param, written) in written.into_iter().filter(|(_, written)| !written.is_blank()) {
            let signature = self.analysis.signatures.of(declared, method);
            let (java, ty) =
                param.map_or((java.result, &signature.result), |index| (java.params[index], &signature.params[index]));
            let fault = self.written(java, written, ty, at);
            self.findings.diagnostics.extend(fault.map(|fault| fault.with_symbol(program.method_name(method))));
        }
        for &base in declared.calls().overridden(method) {
            if let Some(fault) = self.overriding(method, base, at) {
                return self.report(fault.with_symbol(program.method_name(method)));
            }
        }
    }

    fn reaches_thread_local(&self, ty: &crate::ty::Ty) -> bool {
        let mut is_found = false;
        self.declared.visit_reachable(ty, &mut |owner| is_found |= owner == Owner::ThisThread);
        is_found
    }

    fn written(
        &self,
        java: prfjc_resolve::Type,
        written: &WrittenType,
        ty: &crate::ty::Ty,
        at: Location,
    ) -> Option<Diagnostic> {
        let at = written.location.unwrap_or(at);
        let is_invalid = written.owners.contains(&WrittenOwner::Invalid);
        let ill_formed = || {
            types::misfit(&self.names, java, written, at).or_else(|| types::shares_local(&self.names, ty, &|it| it, at))
        };
        (!is_invalid).then(|| ill_formed().or_else(|| self.broken_bound(ty, at)))?
    }
}
