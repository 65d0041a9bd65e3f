//! `make soundness`.

use std::fs;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use prfjc_driver::Options;
use prfjc_soundness::{Error, Program, Report, campaign, try_inference};

/// Runs generated programs under a race detector, and fails if one that prfjc accepts has a race.
#[derive(Parser)]
struct Arguments {
    /// The first program's seed
    #[arg(long, default_value_t = 0)]
    seed: u32,
    /// How many programs to try
    #[arg(long, default_value_t = 10_000)]
    programs: u32,
    /// How many JVMs to run [default: one for each core]
    #[arg(long, short)]
    jobs: Option<NonZeroUsize>,
    /// Write each failure and each false alarm into this folder, with the reason in its last line
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Try plain programs instead, and fail if a field that is inferred safe has a race
    #[arg(long)]
    infer: bool,
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(passes) => ExitCode::from(u8::from(!passes)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(arguments: &Arguments) -> Result<bool, Error> {
    let jobs = arguments.jobs.map_or_else(std::thread::available_parallelism, Ok)?;
    let first = u64::from(arguments.seed);
    if arguments.infer {
        return run_inference(first..first + u64::from(arguments.programs), arguments.keep.as_deref());
    }
    let report = campaign(first..first + u64::from(arguments.programs), &Options::default(), jobs)?;
    println!("{report}");
    if let Some(folder) = &arguments.keep {
        keep(&report, folder)?;
    }
    Ok(report.passes())
}

fn keep(report: &Report, folder: &Path) -> std::io::Result<()> {
    for trial in &report.trials {
        let failure = trial.failure().map(|reason| ("failures", reason));
        if let Some((kind, reason)) = failure.or_else(|| Some(("false-alarms", trial.false_alarm()?.into()))) {
            write(folder, kind, &trial.program, &reason)?;
        }
    }
    Ok(())
}

fn run_inference(seeds: Range<u64>, folder: Option<&Path>) -> Result<bool, Error> {
    let report = try_inference(seeds)?;
    println!("{report}");
    if let Some(folder) = folder {
        report.failures.iter().try_for_each(|(program, field)| write(folder, "failures", program, field))?;
        report.false_alarms.iter().try_for_each(|program| write(folder, "false-alarms", program, "has no race"))?;
    }
    Ok(report.failures.is_empty())
}

fn write(folder: &Path, kind: &str, program: &Program, reason: &str) -> std::io::Result<()> {
    let path = folder.join(kind).join(&program.path);
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    fs::write(path, format!("{}// {reason}\n", program.text))
}
