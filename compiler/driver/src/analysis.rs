//! The stages that need names: resolving, lowering and the checks.
//!
//! Work on one file belongs in [`Pipeline::analyse_file`], while its [`Bodies`] live. A check of the whole program
//! belongs in [`Pipeline::analyse`], and only adds findings: [`Pipeline::conclude`] filters, silences and sorts them.

use std::fmt::Write;

use prfjc_atomicity::Atomicities;
use prfjc_diagnostics::{Diagnostic, FileId, LineIndex, Span};
use prfjc_flow::{Context, Flow};
use prfjc_ghost::{Ghosts, Level};
use prfjc_ir::{Code, Contracts, Unit};
use prfjc_locks::Locksets;
use prfjc_lower::{lower_contracts, lower_file};
use prfjc_resolve::{Bodies, ClassId, Program, Unresolved};
use prfjc_syntax::FileKind;

use crate::contain::attempt;
use crate::outputs::{self, Output};
use crate::pipeline::Pipeline;
use crate::{Dump, Outcome, Role, Source, interface, unresolved};

/// What is kept of a file once its [`Bodies`] are gone.
#[derive(Default)]
struct Analysed {
    /// The names that plain code uses and that do not resolve.
    missing: Vec<Unresolved>,
    units: Vec<Unit>,
    /// Set if the file has a verified class.
    contracts: Option<(FileId, Contracts)>,
    dump: String,
    output: Option<Output>,
}

impl Pipeline<'_> {
    pub fn analyse(&self, program: &Program, outcome: &mut Outcome) {
        let ghosts = Ghosts::new(program, self.options.strict).with_interfaces_from(self.first_interface);
        let files: Vec<_> = self.each_file("resolving", |file, source| {
            let (start, mut diagnostics) = (Span::default().in_file(file), Vec::new());
            let step = |diagnostics: &mut _| self.analyse_file(&ghosts, file, source, diagnostics);
            (attempt("resolving this file", start, &mut diagnostics, step).unwrap_or_default(), diagnostics)
        });
        let (mut missing, mut written, mut units) = (Vec::new(), Vec::new(), Vec::new());
        let mut contracts = Vec::new();
        for (file, diagnostics) in files {
            contracts.extend(file.contracts);
            outcome.diagnostics.extend(diagnostics);
            outcome.dump.push(file.dump);
            missing.extend(file.missing);
            written.extend(file.output);
            units.push(file.units);
        }
        outcome.outputs = outputs::with_runtime(written, self.options);
        // No other check sees the code of verified classes.
        let is_verified = |unit: &Unit| unit.functions.values().take(1).any(|it| is_verified(&ghosts, it.class));
        let (mut verified, mut others) = (Vec::new(), Vec::with_capacity(units.iter().map(Vec::len).sum()));
        for unit in units.into_iter().flatten() {
            if is_verified(&unit) { &mut verified } else { &mut others }.push(unit);
        }
        let code = Code::new(others);
        if !contracts.is_empty() {
            let (verified, texts) =
                (&Code::new(verified), &self.sources.iter().map(|it| &*it.text).collect::<Vec<_>>());
            self.verify(
                prfjc_verify::Input { ghosts: &ghosts, verified, others: &code, contracts: &contracts, texts },
                outcome,
            );
        }
        self.check(Context { program, ghosts: &ghosts, code: &code }, outcome);
        self.conclude(&ghosts, missing, outcome);
        if self.leaks_memory {
            std::mem::forget(code);
        }
    }

    fn verify(&self, input: prfjc_verify::Input<'_>, outcome: &mut Outcome) {
        let findings = prfjc_verify::check(input, &self.options.verifier, self.options.dump == Some(Dump::Smt));
        outcome.diagnostics.extend(findings.diagnostics);
        outcome.assumptions.extend(findings.assumptions);
        outcome.dump.extend(findings.queries);
    }

    /// The checks of the whole program.
    fn check(&self, context: Context<'_>, outcome: &mut Outcome) {
        let flow = Flow::new(context);
        let locksets = Locksets::new(&flow);
        let findings = prfjc_locks::check(&locksets);
        outcome.diagnostics.extend(findings.diagnostics);
        outcome.assumptions.extend(findings.assumptions);
        let mut findings =
            prfjc_owners::check(&flow, &locksets, &self.options.disabled, &self.exported(context.ghosts));
        let atomicities = Atomicities::new(&locksets);
        atomicities.complete(&mut findings.interfaces);
        outcome.outputs.extend(findings.interfaces.iter().map(|it| interface::write(context.ghosts, it)));
        outcome.diagnostics.extend(findings.diagnostics);
        outcome.assumptions.extend(findings.assumptions);
        outcome.diagnostics.extend(atomicities.check());
        let is_wanted = |code| self.options.infer && !self.options.unwanted.contains(&code);
        if self.options.infer {
            let races = self.find_races(&locksets, outcome);
            if is_wanted(prfjc_diagnostics::Code::CheckThenAct) {
                self.find_stale_checks(&atomicities, &races, outcome);
            }
            self.add_atomicities(&flow, &atomicities, outcome);
        }
        let draws_graph = self.options.dump == Some(Dump::LockGraph);
        let options =
            prfjc_deadlock::Options { finds_deadlocks: is_wanted(prfjc_diagnostics::Code::Deadlock), draws_graph };
        let findings = prfjc_deadlock::check(&locksets, options);
        outcome.diagnostics.extend(findings.diagnostics);
        outcome.assumptions.extend(findings.assumptions);
        outcome.dump.extend(findings.graph);
        outcome.diagnostics.extend(flow.faults());
    }

    /// The classes whose interfaces are written. One with a stub of its own is known to others by that.
    fn exported(&self, ghosts: &Ghosts<'_>) -> Vec<ClassId> {
        let program = ghosts.program();
        let inputs =
            program.files().filter(|ast| self.options.erase && self.sources[ast.file.0 as usize].role == Role::Input);
        let classes = inputs.flat_map(|ast| program.classes_in(ast.file)).copied();
        let is_exported = |&class: &ClassId| {
            let spec = ghosts.class(class);
            program[class].enclosing.is_none() && spec.level == Level::Proved && !spec.has_stub
        };
        classes.filter(is_exported).collect()
    }

    fn analyse_file(
        &self,
        ghosts: &Ghosts<'_>,
        file: FileId,
        source: &Source,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Analysed {
        let (program, mut analysed) = (ghosts.program(), Analysed::default());
        if source.kind() == FileKind::Stub {
            diagnostics.extend(ghosts.check_stub(file));
            return analysed;
        }
        let bodies = program.attribute(file);
        diagnostics.extend(ghosts.enter_file(&bodies));
        analysed.units = self.lower(ghosts, &bodies, diagnostics);
        if program.classes_in(file).iter().any(|&class| is_verified(ghosts, class)) {
            analysed.contracts = Some((file, lower_contracts(program, &bodies)));
        }
        if source.role == Role::Context {
            return analysed;
        }
        if self.options.dump == Some(Dump::Ir) {
            let units = analysed.units.iter().map(|unit| unit.print(program) + "\n");
            analysed.dump = lower_contracts(program, &bodies).print(program, file) + &units.collect::<String>();
        }
        if self.options.dump == Some(Dump::References) {
            analysed.dump = references(program, &bodies, source);
        }
        analysed.output = self.options.erase.then(|| outputs::of_file(program, &bodies, source));
        let (holes, missing): (Vec<_>, _) =
            bodies.unresolved.into_iter().partition(|name| asks_for_proof(ghosts, name.top_level));
        diagnostics.extend(holes.iter().map(|name| unresolved::error(program, name)));
        Analysed { missing, ..analysed }
    }

    /// The IR is verified in tests, and whenever it is printed.
    fn lower(&self, ghosts: &Ghosts<'_>, bodies: &Bodies, diagnostics: &mut Vec<Diagnostic>) -> Vec<Unit> {
        let (units, faults) = lower_file(ghosts.program(), ghosts, bodies);
        diagnostics.extend(faults);
        if cfg!(debug_assertions) || self.options.dump == Some(Dump::Ir) {
            for violation in units.iter().filter_map(|unit| unit.verify(ghosts.program()).err()) {
                let message = format!("the IR of this code breaks its rule that {}", violation.promise);
                diagnostics.push(Diagnostic::error(
                    prfjc_diagnostics::Code::Internal,
                    violation.span.in_file(bodies.file),
                    message,
                ));
            }
        }
        units
    }
}

fn is_verified(ghosts: &Ghosts<'_>, class: ClassId) -> bool {
    ghosts.class(class).level == Level::Verified
}

pub(crate) fn asks_for_proof(ghosts: &Ghosts<'_>, class: ClassId) -> bool {
    !matches!(ghosts.class(class).level, Level::Plain | Level::Stubbed | Level::Unknown)
}

fn references(program: &Program, bodies: &Bodies, source: &Source) -> String {
    let (lines, mut text) = (LineIndex::new(&source.text), String::new());
    for reference in program.references(bodies) {
        writeln!(text, "{}\t{}\t{}", source.path_below_root, lines.line(reference.offset), reference.target)
            .expect("a String takes any text");
    }
    text
}
