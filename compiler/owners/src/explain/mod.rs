//! From findings to words.

mod locks;
mod names;
mod sharing;
mod types;

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, Location};
use prfjc_ir::{CallOrigin, FunctionRef, Place};
use rustc_hash::FxHashSet;

pub use names::Names;

use crate::{
    Findings, Rule,
    check::Verdict,
    infer::{Fault, Site, Typed},
    problem::{Deed, Kind, Problem, Trust},
    roots::Roots,
};

pub struct Explainer<'a> {
    pub roots: Roots<'a>,
}

/// One finding, while it is being worded.
struct Wording<'a> {
    roots: Roots<'a>,
    names: Names<'a>,
    site: Site,
    at: Location,
}

impl<'a> Explainer<'a> {
    pub fn explain(&self, typed: &Typed, mut verdict: Verdict, disabled: &[Rule]) -> Findings {
        let (mut findings, mut seen) = (Findings::default(), FxHashSet::default());
        let mut add = |site: Site, mut diagnostic: Diagnostic| {
            let function = FunctionRef { unit: self.roots.paths.id, function: site.function };
            diagnostic.symbol.get_or_insert_with(|| self.roots.declared.symbol(function));
            findings.diagnostics.push(diagnostic);
        };
        let is_checked =
            |fault: &&Fault| !matches!(fault, Fault::Mismatch { .. }) || !disabled.contains(&Rule::OwnersAgree);
        let mut assumptions = Vec::new();
        for fault in typed.faults.iter().filter(is_checked) {
            let (Fault::Mismatch { site, .. }
            | Fault::Outlives { site, .. }
            | Fault::UncheckedCast { site, .. }
            | Fault::Unlisted { site, .. }) = *fault;
            let diagnostic = self.wording(site).fault(fault);
            if !seen.insert((site.span, diagnostic.code)) {
                continue;
            }
            if diagnostic.code == Code::UncheckedCast {
                let (location, message) = (diagnostic.location, diagnostic.message.clone());
                assumptions.push(Assumption { location, kind: AssumptionKind::UncheckedCast, message });
            }
            add(site, diagnostic);
        }
        // Of several at one place the last is told: an object with a name, and the write of an increment, say more.
        verdict.problems.sort_by_key(Problem::names_its_object);
        for problem in verdict.problems.iter().rev().filter(|problem| seen.insert((problem.site.span, problem.code())))
        {
            add(problem.site, self.wording(problem.site).problem(problem));
        }
        assumptions.extend(verdict.trusted.into_iter().map(|(site, trust)| self.wording(site).assumption(trust)));
        assumptions.sort();
        assumptions.dedup();
        Findings { assumptions, ..findings }
    }

    fn wording(&self, site: Site) -> Wording<'a> {
        let (roots, at) = (self.roots, site.span.in_file(self.roots.paths.unit.file));
        Wording { roots, names: Names::in_body(roots, site.function), site, at }
    }
}

impl Problem {
    fn code(&self) -> Code {
        match self.kind {
            Kind::Unprotected { deed: Deed::Read(_) | Deed::Write(_), .. } => Code::UnprotectedAccess,
            Kind::Unprotected { deed: Deed::Instantiate { .. }, .. }
            | Kind::Bound { .. }
            | Kind::LeakyConstructor { .. } => Code::OwnerBound,
            Kind::Unprotected { .. } => Code::MissingLock,
            Kind::Written { .. } | Kind::FrozenFunction { .. } => Code::ReadonlyWrite,
            Kind::Shared { is_part_of_unique: true, .. }
            | Kind::MovedWhileLent { .. }
            | Kind::PartsLeak { .. }
            | Kind::Escapes { .. } => Code::BorrowEscape,
            Kind::OffMainThread { .. }
            | Kind::Shared { .. }
            | Kind::SharedByOverride { .. }
            | Kind::FinalAfterEscape { .. } => Code::ThreadEscape,
            Kind::Copied { .. } | Kind::LeftBehind { .. } => Code::UniqueCopy,
            Kind::UsedAfterMove { .. } => Code::UseAfterMove,
            Kind::ThreadAsTask { .. } | Kind::OwnerAsMonitor { .. } => Code::OwnerMismatch,
        }
    }
}

impl Wording<'_> {
    fn problem(&self, problem: &Problem) -> Diagnostic {
        let error = |message: String| Diagnostic::error(problem.code(), self.at, message);
        let (diagnostic, deed) = match problem.kind {
            Kind::Unprotected { inst, deed, ref operand, is_write } => {
                (self.unprotected(&error, inst, deed, operand, is_write), Some(deed))
            }
            Kind::Written { deed, ref operand, promise } => (self.written(&error, deed, operand, promise), Some(deed)),
            Kind::OffMainThread { deed } => (self.off_main_thread(&error, deed), Some(deed)),
            Kind::Bound { atom, excluded, owner, cause } => {
                (self.names.broken_bound(self.at, atom, excluded, owner, cause), None)
            }
            ref kind => (self.sharing(&error, kind), None),
        };
        match deed {
            Some(Deed::Read(place) | Deed::Write(place)) => match self.field_of(place) {
                Some(field) => diagnostic.with_symbol(self.roots.declared.program.field_name(field)),
                None => diagnostic,
            },
            _ => diagnostic,
        }
    }

    /// The field itself, or the one that an array is read from.
    fn field_of(&self, place: Place) -> Option<prfjc_resolve::FieldId> {
        place.field().or_else(|| match self.roots.paths.unit.definition(self.roots.paths.source(place.holder()?))? {
            prfjc_ir::Op::Read(place) => self.field_of(*place),
            _ => None,
        })
    }

    /// "`Account.balance`", "an element of `slots`"
    fn place(&self, place: Place) -> String {
        match place {
            Place::Field { field, .. } | Place::Static(field) => format!("`{}`", self.names.field(field)),
            Place::Element { array, .. } => format!("an element of {}", self.names.value(array)),
        }
    }

    fn hidden_call(origin: CallOrigin) -> Option<&'static str> {
        match origin {
            CallOrigin::Concatenation => Some("joining an object to a string calls its `toString`"),
            CallOrigin::ForEach => Some("a for-each loop calls `iterator`, `hasNext` and `next`"),
            CallOrigin::Resource => Some("a resource is closed at the end of its `try`"),
            CallOrigin::RecordPattern => Some("a record pattern calls the record's accessors"),
            CallOrigin::Written | CallOrigin::MethodReference | CallOrigin::Implicit => None,
        }
    }

    fn assumption(&self, trust: Trust) -> Assumption {
        let (names, program) = (&self.names, self.roots.declared.program);
        let message = match trust {
            Trust::Unproved(method) => {
                format!(
                    "`{}` has neither proof nor stub, and is trusted to use only its receiver and arguments",
                    program.method_name(method)
                )
            }
            Trust::Unlisted(method) => {
                format!(
                    "the stub of its class does not list `{}`, which is trusted to keep to the defaults",
                    program.method_name(method)
                )
            }
            Trust::UnprovedField(field) => {
                format!(
                    "`{}` is not proved, and its other users are trusted to hold the same lock",
                    program.field_name(field)
                )
            }
            Trust::AnyClass(method) => {
                format!(
                    "`{}` may run on an object of any class here, and is trusted to use only what that object owns",
                    program.text(program[method].name)
                )
            }
            Trust::Kept(method) => {
                format!("`{}` keeps an argument, and is trusted to use it only under its lock", names.method(method))
            }
            Trust::InitializedOnMain => "this class is trusted to be initialized by the main thread".to_owned(),
            Trust::Cause => {
                "this may come from another thread, and its handlers are trusted not to share its fields".to_owned()
            }
            Trust::ReadLock => "this read lock is passed on as a `Lock`, and is trusted to guard no write".to_owned(),
            Trust::OwnLock(method) => format!("`{}` is trusted to keep other threads out", names.method(method)),
            Trust::SameLock(method) => {
                format!("the guard `{}` is trusted to give the same lock each time", names.method(method))
            }
            Trust::NotFinal(field) => {
                format!("`{}` counts as final, so no other thread is to know its object yet", program.field_name(field))
            }
            Trust::Unforeseen(method) => {
                let name = program.text(program[method].name);
                format!("the stub does not tell of this call of `{name}`, so its object is trusted to be safe to read")
            }
            Trust::Clone => "a clone is trusted not to share what the original owns".to_owned(),
        };
        Assumption { location: self.at, kind: AssumptionKind::CallToUnproved, message }
    }
}
