//! Holds the verdicts of inference on plain programs against the races that their runs show.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;

use prfjc_diagnostics::Code;
use prfjc_driver::{ClassPath, ClassPathOptions, Compiler, Dump, Options, Role, Source};

use crate::{Batch, Dialect, Error, Observation, Oracle, Program, generate};

const BATCH: usize = 100;
const RUNS: usize = 2;

#[derive(Debug, Default)]
pub struct InferenceReport {
    pub programs: usize,
    /// Fields that are inferred to be guarded, thread-local or read-shared.
    pub safe_fields: usize,
    pub racing_fields: usize,
    /// Those of the racing fields that get a warning by default.
    pub warned: usize,
    /// Programs with no mutation, and those of them that get a warning by default.
    pub safe_programs: usize,
    pub false_alarms: Vec<Program>,
    /// Each program with a field that is inferred safe and races, and that field.
    pub failures: Vec<(Program, String)>,
}

/// Each program is checked by itself, since inference asks whether its sources are a whole program.
pub fn try_inference(seeds: Range<u64>) -> Result<InferenceReport, Error> {
    let (compiler, mut oracle) = (Compiler::new(Some(NonZeroUsize::MIN))?, Oracle::start()?);
    let mut report = InferenceReport::default();
    for seeds in seeds.collect::<Vec<_>>().chunks(BATCH) {
        let programs: Vec<Program> = seeds.iter().map(|&seed| generate(seed, Dialect::Plain)).collect();
        let observations = oracle.observe(&Batch::of_plain(&programs), RUNS)?;
        for (program, observation) in programs.into_iter().zip(observations) {
            report.add(&compiler, program, &observation)?;
        }
    }
    Ok(report)
}

impl InferenceReport {
    fn add(&mut self, compiler: &Compiler, program: Program, observation: &Observation) -> Result<(), Error> {
        let (path, text) = (program.path.clone(), program.text.clone());
        let source = Source { path_below_root: path.clone(), path, text, role: Role::Input, is_too_large: false };
        let class_path = ClassPath::open(&ClassPathOptions::default()).map_err(prfjc_driver::Error::from)?;
        let options = Options { infer: true, dump: Some(Dump::Fields), ..Options::default() };
        let outcome = compiler.compile(&[source], class_path, &options, &())?;
        let warned: Vec<&str> = outcome
            .diagnostics
            .iter()
            .filter(|it| it.code == Code::Race)
            .filter_map(|it| it.symbol.as_deref())
            .collect();
        let dump = outcome.dump.concat();
        for (field, verdict) in dump.lines().filter_map(|line| line.split_once('\t')) {
            let is_safe = !matches!(verdict, "racy" | "undecided");
            let races = observation.races.iter().any(|race| race.variable.replace('$', ".") == field);
            self.safe_fields += usize::from(is_safe);
            self.racing_fields += usize::from(races);
            self.warned += usize::from(races && warned.contains(&field));
            self.failures.extend((is_safe && races).then(|| (program.clone(), field.to_owned())));
        }
        let fault = outcome.diagnostics.iter().find(|it| it.code == Code::Internal);
        self.failures.extend(fault.map(|it| (program.clone(), it.message.clone())));
        self.programs += 1;
        self.safe_programs += usize::from(program.mutation.is_none());
        self.false_alarms.extend((program.mutation.is_none() && !warned.is_empty()).then_some(program));
        Ok(())
    }
}

impl fmt::Display for InferenceReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { programs, safe_fields, racing_fields, warned, safe_programs, false_alarms, failures } = self;
        for (program, field) in failures {
            writeln!(f, "seed {} ({:?}): {field} is inferred safe, and races", program.seed, program.mutation)?;
        }
        writeln!(f, "{programs} programs: {} of {safe_fields} fields that are inferred safe raced", failures.len())?;
        writeln!(f, "{warned} of {racing_fields} fields that raced get a warning by default")?;
        write!(f, "{} of {safe_programs} programs with no race get one", false_alarms.len())
    }
}
