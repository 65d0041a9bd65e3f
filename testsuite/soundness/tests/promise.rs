//! The quick part of `make soundness`, and a test of that test.

use std::num::NonZeroUsize;

use prfjc_driver::Options;
use prfjc_owners::Rule;
use prfjc_soundness::{
    Dialect, Mutation, Oracle, Program, Report, Trial, Verdict, campaign, check, generate, try_programs,
};

#[test]
fn no_accepted_program_races() {
    let report = campaign(0..200, &Options::default(), NonZeroUsize::MIN).unwrap();
    assert!(report.passes(), "{report}");
}

/// A kind of mutant that is likely to get past the checker without the rule.
fn lie_caught_by(rule: Rule) -> Mutation {
    match rule {
        Rule::AccessNeedsLock | Rule::CallNeedsLocks => Mutation::DropLock,
        Rule::ThreadLocalStays => Mutation::ShareLocal,
        Rule::OwnersAgree => Mutation::ChangeOwner,
        Rule::UniqueIsNotCopied => Mutation::DropMove,
        Rule::ReadonlyIsNotWritten => Mutation::WriteReadonly,
        Rule::ConstructionEnds => Mutation::LeakThis,
    }
}

/// Goes through those mutants of the full run, a few at a time, until one is accepted and races.
fn first_hole_without(rule: Rule, oracle: &mut Oracle) -> Option<Report> {
    let options = Options { disabled: vec![rule], ..Options::default() };
    let programs = (0..10_000).map(|seed| generate(seed, Dialect::Prfj));
    let mut mutants = programs.filter(|program| program.mutation == Some(lie_caught_by(rule)));
    let batches = std::iter::from_fn(|| Some(Vec::from_iter(mutants.by_ref().take(12))).filter(|it| !it.is_empty()));
    let mut reports = batches.filter_map(|batch: Vec<Program>| {
        let verdicts = check(&batch, &options).unwrap().0;
        let accepted = batch.into_iter().zip(verdicts).filter(|(_, verdict)| *verdict == Verdict::Accepted);
        let accepted: Vec<Program> = accepted.map(|(program, _)| program).collect();
        (!accepted.is_empty()).then(|| Report { trials: try_programs(accepted, &options, oracle).unwrap() })
    });
    reports.find(|report| report.trials.iter().any(Trial::raced))
}

#[test]
fn the_run_fails_with_any_one_rule_turned_off() {
    let mut oracle = Oracle::start().unwrap();
    assert!(Rule::ALL.len() >= 6);
    for &rule in Rule::ALL {
        let report = first_hole_without(rule, &mut oracle).unwrap_or_else(|| panic!("nothing depends on {rule:?}"));
        assert!(!report.passes(), "{report}");
        let racy = report.trials.into_iter().filter(Trial::raced).map(|trial| trial.program);
        let (verdicts, _) = check(&Vec::from_iter(racy), &Options::default()).unwrap();
        assert!(verdicts.iter().all(|verdict| matches!(verdict, Verdict::Rejected(_))), "{rule:?}: {verdicts:?}");
    }
}
