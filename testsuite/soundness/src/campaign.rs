//! Generates, checks, compiles and runs a range of programs.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use prfjc_driver::Options;

use crate::{Dialect, Error, Oracle, Program, Report, Trial, check, generate};

/// Programs that are checked and compiled together, which spreads the cost of reading the JDK.
const BATCH: usize = 100;
/// Once with new threads running late, and once with them running early.
const RUNS: usize = 2;

/// Each of the `jobs` has a checker and a JVM of its own.
pub fn campaign(seeds: Range<u64>, options: &Options, jobs: NonZeroUsize) -> Result<Report, Error> {
    let seeds: Vec<u64> = seeds.collect();
    let batches: Vec<&[u64]> = seeds.chunks(BATCH).collect();
    let taken = AtomicUsize::new(0);
    let work = || -> Result<Vec<Trial>, Error> {
        let mut oracle = Oracle::start()?;
        let mut trials = Vec::new();
        while let Some(batch) = batches.get(taken.fetch_add(1, Ordering::Relaxed)) {
            let programs = batch.iter().map(|&seed| generate(seed, Dialect::Prfj)).collect();
            trials.extend(try_programs(programs, options, &mut oracle)?);
        }
        Ok(trials)
    };
    let mut trials = thread::scope(|scope| {
        let workers: Vec<_> = (0..jobs.get().min(batches.len())).map(|_| scope.spawn(work)).collect();
        let results = workers.into_iter().map(|worker| worker.join().expect("the driver contains its panics"));
        results.collect::<Result<Vec<_>, _>>()
    })?
    .concat();
    trials.sort_by_key(|trial| trial.program.seed);
    Ok(Report { trials })
}

/// Rejected programs run too, to show whether there was a race to reject.
pub fn try_programs(programs: Vec<Program>, options: &Options, oracle: &mut Oracle) -> Result<Vec<Trial>, Error> {
    let (verdicts, batch) = check(&programs, options)?;
    let observations = oracle.observe(&batch, RUNS)?;
    let trials = programs.into_iter().zip(verdicts).zip(observations);
    Ok(trials.map(|((program, verdict), observation)| Trial { program, verdict, observation }).collect())
}
