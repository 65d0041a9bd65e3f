//! The `prfjc` command. It owns files, streams and clocks; the compiler behind `prfjc-driver` has none.

mod arguments;
mod cli;
mod config;
mod discover;
mod encoding;
mod failure;
mod infer;
mod inputs;
mod output;
mod policy;
mod progress;
mod run;
mod settings;
mod streams;
mod suggest;

use std::path::Path;
use std::process::ExitCode;
use std::{env, panic};

use clap::{CommandFactory, Parser};
use prfjc_driver::{ClassPath, Error, Style};
use prfjc_report::explanation;

use crate::cli::{Cli, Command};
use crate::failure::{Failure, Result};
use crate::run::Verdict;
use crate::settings::Settings;
use crate::streams::Stream;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // A panic is reported as an `internal` error, so Rust's own message is only for those who ask for it.
    if env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        panic::set_hook(Box::new(|_| {}));
    }
    let result = prfjc_diagnostics::contain(dispatch).unwrap_or_else(|fault| Err(Failure::Internal(fault)));
    ExitCode::from(match result {
        Ok(Verdict::Accepted) => 0,
        Ok(Verdict::Rejected) => 1,
        Err(failure) => {
            streams::say(format_args!("error: {failure}"));
            failure.status()
        }
    })
}

fn dispatch() -> Result<Verdict> {
    let cli = match Cli::try_parse_from(arguments::expand(env::args_os())?) {
        Ok(cli) => cli,
        Err(wrong) if wrong.use_stderr() => return Err(cli::one_line(&wrong)),
        Err(help) => return print(|out| write!(out, "{}", help.render())),
    };
    match cli.command {
        None => {
            let settings = Settings::new(cli.paths, cli.output, cli.options)?;
            if settings.output.is_none() {
                return Err(no_output(&settings.paths[0]));
            }
            run::run(&settings)
        }
        Some(_) if cli.output.is_some() => Err(Failure::call("-o takes no subcommand: call `prfjc PATH... -o DIR`")),
        Some(Command::Check { paths }) => run::run(&Settings::new(paths, None, cli.options)?),
        Some(Command::Infer { paths, write, style, atomicity }) => {
            let style = if style == cli::Style::Annotations { Style::Annotations } else { Style::Comments };
            let mut settings = Settings::new(paths, None, cli.options)?;
            settings.compiler.annotate_atomicity = atomicity;
            infer::run(&settings, style, write)
        }
        Some(Command::Explain { code: Some(name) }) => {
            let code = suggest::code(&name).map_err(Failure::Call)?;
            print(|out| write!(out, "{}", explanation(code)))
        }
        Some(Command::Explain { code: None }) => print(|out| {
            let mut codes = prfjc_diagnostics::Code::ALL.iter();
            codes.try_for_each(|&code| writeln!(out, "{:20}{}", code.name(), prfjc_report::rule(code)))
        }),
        Some(Command::Stub { classes }) => {
            let class_path = ClassPath::open(&settings::class_path_only(cli.options)?).map_err(Error::from)?;
            let files = prfjc_driver::skeletons(class_path, &classes)?;
            print(|out| out.write_all(files.join("\n").as_bytes()))
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "prfjc", &mut script);
            print(|out| out.write_all(&script))
        }
        Some(Command::Man) => print(|out| clap_mangen::Man::new(Cli::command()).render(out)),
    }
}

/// A misspelled subcommand reads as a path.
fn no_output(first: &Path) -> Failure {
    if first.exists() || first.extension().is_some() {
        return Failure::call("give an output folder with -o DIR, or use `prfjc check` to write nothing");
    }
    let (word, command) = (first.to_string_lossy(), Cli::command());
    let nearest = suggest::nearest(&word, command.get_subcommands().map(clap::Command::get_name));
    Failure::call(format!("`{word}` is neither a subcommand nor a path; did you mean `prfjc {nearest}`?"))
}

fn print(write: impl FnOnce(&mut dyn std::io::Write) -> std::io::Result<()>) -> Result<Verdict> {
    Stream::Output.write(write).map(|()| Verdict::Accepted)
}
