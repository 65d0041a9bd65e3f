//! `make soundness`.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use prfjc_driver::Options;
use prfjc_soundness::{Error, Report, campaign};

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
            let path = folder.join(kind).join(&trial.program.path);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, format!("{}// {reason}\n", trial.program.text))?;
        }
    }
    Ok(())
}
