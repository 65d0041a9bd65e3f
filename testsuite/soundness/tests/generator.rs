//! The generator and the oracle agree with each other, with no checker between them.

use prfjc_soundness::{Batch, Dialect, Observation, Oracle, Program, generate};

#[test]
fn a_seed_gives_one_program() {
    assert_eq!(generate(7, Dialect::Prfj), generate(7, Dialect::Prfj));
    assert_ne!(generate(7, Dialect::Prfj).text, generate(8, Dialect::Prfj).text.replace("p8", "p7"));
}

#[test]
fn plain_programs_compile_and_only_mutants_race() {
    let programs: Vec<Program> = (0..60).map(|seed| generate(seed, Dialect::Plain)).collect();
    let observations = Oracle::start().unwrap().observe(&Batch::of_plain(&programs), 2).unwrap();
    let (mutants, safe): (Vec<_>, Vec<_>) =
        programs.iter().zip(observations).partition(|(program, _)| program.mutation.is_some());
    for (program, observation) in safe {
        assert_eq!(observation, Observation::default(), "{}", program.text);
    }
    assert!(mutants.iter().all(|(_, observation)| observation.javac_error.is_none()));
    let racing = mutants.iter().filter(|(_, observation)| !observation.races.is_empty()).count();
    assert!(2 * racing > mutants.len(), "only {racing} of {} mutants raced", mutants.len());
}
