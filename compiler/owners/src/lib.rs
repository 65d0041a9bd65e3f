//! The owner rules: every access of proved code to mutable state is protected by its root owner.
//!
//! The work has three steps. [`declared`] completes what declarations say with the defaults. [`infer`] gives every
//! value of a unit its owners by union-find, callees first. [`check`] holds accesses and calls against the locks, and
//! finds at a fixpoint what each method asks of its callers. Guards and the taking of locks are `prfjc-locks`' affair.

mod bindings;
mod check;
mod declared;
mod effect;
mod explain;
mod infer;
mod interface;
mod problem;
mod roots;
mod rule;
mod signatures;
mod traits;
mod ty;
mod verify;

use prfjc_diagnostics::{Assumption, Diagnostic};
use prfjc_flow::Flow;
use prfjc_ir::UnitId;
use prfjc_locks::Locksets;
use prfjc_resolve::ClassId;
use rayon::prelude::*;

pub use rule::Rule;

use crate::{
    check::{Analysis, Verdict},
    declared::Declared,
    explain::Explainer,
    infer::Typed,
    roots::Roots,
};

#[derive(Debug, Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    /// Those of the classes that were asked for.
    pub interfaces: Vec<prfjc_ghost::Description>,
}

impl Findings {
    fn append(&mut self, other: Self) {
        self.diagnostics.extend(other.diagnostics);
        self.assumptions.extend(other.assumptions);
    }
}

/// Checks all proved classes. `disabled` is empty but in tests of the tests.
pub fn check<'a>(flow: &'a Flow<'a>, locks: &'a Locksets<'a>, disabled: &[Rule], exported: &[ClassId]) -> Findings {
    let classes: Vec<ClassId> = flow.program.source_classes().filter(|&class| flow.is_proved(class)).collect();
    if classes.is_empty() {
        return Findings::default();
    }
    // These are built in parallel, so not by one worker while the others wait.
    flow.uses();
    let declared = Declared::new(flow, locks);
    let units: Vec<UnitId> = flow.code.units.keys().filter(|&unit| flow.unit_is_proved(unit)).collect();
    let (signatures, typed) = infer::infer_all(&declared, &units);
    let analysis = Analysis::new(&declared, &signatures, typed, disabled);
    let solution = flow.summarize(&analysis, &units);
    let in_classes: Vec<_> = classes.par_iter().map(|&class| verify::class(&analysis, &solution, class)).collect();
    let interfaces = exported.par_iter().map(|&class| interface::interface_of(&analysis, &solution, class)).collect();
    let conclude = |(unit, checked): (usize, _)| {
        let unit = UnitId::from_u32(unit as u32);
        flow.guarded(unit, "explaining what the owner rules found", || explain_unit(&declared, unit, checked, disabled))
    };
    let in_units: Vec<_> = analysis.into_verdicts().enumerate().filter_map(conclude).collect();
    // Freeing these takes as long as the stages that follow, which leave a worker idle.
    rayon::spawn(move || drop((solution, signatures)));
    let mut all = Findings { interfaces, ..Findings::default() };
    in_units.into_iter().chain(in_classes).for_each(|findings| all.append(findings));
    all
}

fn explain_unit(
    declared: &Declared<'_>,
    unit: UnitId,
    checked: Option<(Typed, Verdict)>,
    disabled: &[Rule],
) -> Findings {
    let Some((typed, verdict)) = checked else { return verify::uses_by_unproved_code(declared, unit) };
    let roots = Roots { declared, paths: declared.paths(unit), types: &typed.types, table: None };
    let mut findings = Explainer { roots }.explain(&typed, verdict, disabled);
    findings.diagnostics.extend(verify::written_in_body(roots));
    findings
}
