//! The quick part of `make soundness`, and a test of that test.

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use prfjc_driver::Options;
use prfjc_owners::Rule;
use prfjc_soundness::{Oracle, Program, Report, Verdict, campaign, check, try_programs};

static QUICK_RUN: LazyLock<Report> =
    LazyLock::new(|| campaign(0..300, &Options::default(), NonZeroUsize::MIN).unwrap());

#[test]
fn no_accepted_program_races() {
    assert!(QUICK_RUN.passes(), "{}", *QUICK_RUN);
}

#[test]
fn the_run_fails_with_any_one_rule_turned_off() {
    let racy = QUICK_RUN.trials.iter().filter(|trial| trial.raced());
    let racy: Vec<Program> = racy.map(|trial| trial.program.clone()).collect();
    let mut oracle = Oracle::start().unwrap();
    assert!(Rule::ALL.len() >= 6);
    for &rule in Rule::ALL {
        let options = Options { disabled: vec![rule], ..Options::default() };
        // Only the programs that now get through have to run again.
        let verdicts = racy.iter().zip(check(&racy, &options).unwrap().0);
        let accepted = verdicts.filter(|(_, verdict)| *verdict == Verdict::Accepted).map(|(it, _)| it.clone());
        let report = Report { trials: try_programs(accepted.collect(), &options, &mut oracle).unwrap() };
        assert!(report.trials.iter().any(|it| it.is_accepted() && it.raced()), "nothing depends on {rule:?}");
        assert!(!report.passes(), "{report}");
    }
}
