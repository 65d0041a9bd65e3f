//! What declarations promise about locks, apart from their bodies.

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, Severity};
use prfjc_ghost::Root;
use prfjc_resolve::{FieldId, MethodId};
use prfjc_syntax::Name;

use super::Findings;
use crate::{Basis, Contract, Hold, Locksets, Requirement};

pub(super) fn check(locksets: &Locksets<'_>, found: &mut Findings) {
    let (flow, program) = (locksets.flow, locksets.flow.program);
    for class in program.source_classes() {
        program.fields(class).iter().for_each(|&field| check_field(locksets, field, found));
        for &method in program.methods(class) {
            let spec = flow.ghosts.method(method);
            let has_clause = spec.requires.is_some() || !spec.acquires.is_empty() || !spec.releases.is_empty();
            if (has_clause || flow.is_proved(class)) && *locksets.contract(method) != locksets.no_contract {
                let mut mismatches =
                    flow.calls().overridden(method).iter().filter_map(|&base| mismatch(locksets, method, base));
                found.diagnostics.extend(mismatches.next());
            }
        }
    }
}

fn check_field(locksets: &Locksets<'_>, field: FieldId, found: &mut Findings) {
    let (flow, program) = (locksets.flow, locksets.flow.program);
    let spec = flow.ghosts.field(field);
    let has_racy_reads = !spec.write_guards.is_empty() && spec.guards.is_empty();
    if program[field].is_volatile() || program[field].is_final() || !(spec.unstable || has_racy_reads) {
        return;
    }
    let (Some(location), name) = (program.field_location(field), locksets.member_name(field)) else { return };
    if flow.is_proved(program[field].class) {
        let message = format!("`{name}` is {} with no lock", if spec.unstable { "read and written" } else { "read" });
        found.assumptions.push(Assumption { location, kind: AssumptionKind::BenignRace, message });
    }
    if has_racy_reads && !flow.is_immutable(program.field_type(field)) && !program.has_error(program.field_type(field))
    {
        let message = format!("`{name}` publishes a mutable object to readers that hold no lock");
        let warning = Diagnostic::warning(Code::UnsafePublication, location, message)
            .with_label("only writes to this field take the lock")
            .with_symbol(program.field_name(field))
            .with_note("a reader may see the new object before it sees what was stored in it (JLS 17.4)")
            .with_help("declare the field `volatile`, or use `guarded_by` so that reads take the lock too");
        found.diagnostics.push(warning);
    }
}

fn mismatch(locksets: &Locksets<'_>, method: MethodId, base: MethodId) -> Option<Diagnostic> {
    let (program, own) = (locksets.flow.program, locksets.contract(method));
    let inherited =
        |clause: fn(&Contract) -> &Vec<Requirement>| locksets.restate(clause(locksets.contract(base)), base, method);
    let surplus = |own: &[Requirement], other: &[Requirement]| {
        let is_covered = |item: &&Requirement| other.iter().any(|it| it.path == item.path && it.kind.covers(item.kind));
        own.iter().filter(|item| binds_callers(locksets, method, item)).find(|item| !is_covered(item)).copied()
    };
    // A wrapper's `close` is known to callers by where the wrapper comes from.
    let is_wrapper = program[method].name == Name::CLOSE && !own.releases.is_empty();
    let (verb, item) = match surplus(&own.acquires, &inherited(|it| &it.acquires)) {
        Some(item) => ("acquires", item),
        None if is_wrapper => return None,
        None => match surplus(&own.releases, &inherited(|it| &it.releases)) {
            Some(item) => ("releases", item),
            None => ("requires", surplus(&own.requires, &inherited(|it| &it.requires))?),
        },
    };
    let (name, lock) = (locksets.method_name(base), locksets.item_name_in(method, &item.path));
    let message =
        format!("`{}` {verb} `{lock}`, but `{name}`, which it overrides, does not", locksets.method_name(method));
    // A library's method cannot be given the clause, and plain code often does call such an override under the lock only.
    let is_unavoidable =
        program[program[base].class].declaration.is_none() && !locksets.flow.is_proved(program[method].class);
    let severity = if is_unavoidable { Severity::Warning } else { Severity::Error };
    let error = Diagnostic::new(severity, Code::OverrideMismatch, program.method_location(method)?, message)
        .with_label(format!("a call of `{name}` can get here, and is not held to that"))
        .with_symbol(program.method_name(method))
        .with_help(match verb {
            "requires" if is_unavoidable => {
                format!("take `{lock}` in this method, or silence this if all callers hold it")
            }
            "requires" => format!("take `{lock}` in this method, or require it of the callers of `{name}` too"),
            _ => format!("give `{name}` the same clause, or leave the locks as they were"),
        });
    Some(match program.method_location(base) {
        Some(location) => error.with_related(location, "the overridden method"),
        None => error,
    })
}

/// Root locks are compared by the owner rules, and plain code promises nothing by an assertion.
fn binds_callers(locksets: &Locksets<'_>, method: MethodId, item: &Requirement) -> bool {
    let is_proved = locksets.flow.is_proved(locksets.flow.program[method].class);
    let is_root = matches!(item.path.as_root(), Some(Root::This(class)) if locksets.is_its_own_root(class))
        && item.kind == Hold::Monitor;
    match item.basis {
        _ if locksets.is_given_by_library(method, item) => false,
        Basis::Declared => item.kind != Hold::Required && !(is_proved && is_root),
        Basis::Asserted => is_proved,
        Basis::Inherited(_) => false,
    }
}
