//! Proves the contracts, invariants and lock levels of verified classes, one method at a time.
//!
//! [`model`] reads what the declarations say. [`encode`] runs a body on symbolic values, as if its thread were the only
//! one, and writes a [`script`] of facts and proof obligations. [`solver`] puts the script to Z3, which is the only
//! I/O. Other threads appear as what is forgotten at each lock, wait and call.

mod encode;
mod model;
mod script;
mod smt;
mod solver;

use std::path::PathBuf;

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, FileId, contain, internal_error};
use prfjc_ghost::Ghosts;
use prfjc_ir::{Contracts, FunctionRef};
use rayon::prelude::*;

use crate::{model::Model, solver::Solvers};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The Z3 program; `None` looks for `z3` on the `PATH`.
    pub solver: Option<PathBuf>,
    /// Prove that `int` and `long` do not overflow, in place of assuming it.
    pub check_overflow: bool,
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub ghosts: &'a Ghosts<'a>,
    /// The members of the verified classes.
    pub verified: &'a prfjc_ir::Code,
    /// All other code.
    pub others: &'a prfjc_ir::Code,
    /// Of each file that has a verified class.
    pub contracts: &'a [(FileId, Contracts)],
    /// By file.
    pub texts: &'a [&'a str],
}

#[derive(Debug, Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    /// The SMT-LIB text for each member, if it was asked for.
    pub queries: Vec<String>,
}

pub fn check(input: Input<'_>, options: &Options, keeps_queries: bool) -> Findings {
    let model = Model::new(input);
    let mut all = model.check_declarations();
    model.check_boundary(input.others, &mut all);
    let solvers = Solvers::new(options.solver.as_deref());
    let members: Vec<_> = input.verified.functions().map(|it| it.0).filter(|&it| model.needs_proof(it)).collect();
    let prove = |&member: &FunctionRef| {
        contain(|| prove_member(&model, member, options, &solvers, keeps_queries)).unwrap_or_else(|fault| {
            let location = input.verified[member].span.in_file(input.verified[member.unit].file);
            Findings { diagnostics: vec![internal_error("verifying this", location, &fault)], ..Findings::default() }
        })
    };
    for found in members.par_iter().with_max_len(1).map(prove).collect::<Vec<_>>() {
        all.diagnostics.extend(found.diagnostics);
        all.assumptions.extend(found.assumptions);
        all.queries.extend(found.queries);
    }
    for (name, location) in model.top_level_classes() {
        if let Some(reason) = solvers.failure_to_start() {
            let message = format!("`{name}` cannot be verified: {reason}");
            let help =
                "install Z3, as with `pip install z3-solver`, and put `z3` on the PATH or name it with `--solver`";
            all.diagnostics.push(Diagnostic::error(Code::Unproved, location, message).with_help(help));
        }
        if !options.check_overflow {
            let message = format!("the integers of `{name}` are taken not to overflow; `--check-overflow` proves it");
            all.assumptions.push(Assumption { location, kind: AssumptionKind::UnboundedIntegers, message });
        }
    }
    all
}

fn prove_member(
    model: &Model<'_>,
    member: FunctionRef,
    options: &Options,
    solvers: &Solvers,
    keeps_queries: bool,
) -> Findings {
    let (script, mut found) = encode::member(model, member, options.check_overflow);
    let symbol = model.symbol(member);
    // What could not be encoded stands in the script as an unknown value, which would only cause more errors.
    if found.diagnostics.is_empty() {
        found.diagnostics = solvers.run(&script);
        found.queries.extend(keeps_queries.then(|| format!("; {symbol}\n{script}\n")));
    }
    // The copies of a `finally` block each have the same faults, and `x++` is both a read and a write.
    found.diagnostics.sort_by_key(|it| (it.location, it.code));
    found.diagnostics.dedup_by_key(|it| (it.location, it.code, it.related.first().map(|it| it.location)));
    for diagnostic in &mut found.diagnostics {
        diagnostic.symbol.get_or_insert_with(|| symbol.clone());
    }
    found
}
