//! The command line, which is also the source of `--help`, the man page and the shell completions.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::failure::Failure;

const USAGE: &str = "prfjc [OPTIONS] PATH... -o DIR
       prfjc check [OPTIONS] PATH...
       prfjc infer [OPTIONS] [--write] PATH...
       prfjc stub [OPTIONS] CLASS...
       prfjc explain [CODE]";

const NOTES: &str = "@FILE reads more arguments from a file, in javac's syntax.

Exit status: 0 accepted, 1 errors found, 2 wrong call or unreadable input.";

/// Proves Java programs free of data races, and erases their annotations to plain Java.
#[derive(Debug, Parser)]
#[command(name = "prfjc", version, override_usage = USAGE, after_help = NOTES, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// The .prfj, .java and .prfji files, or folders that hold them
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Write Java under DIR, by package. On any error, DIR is left as it was
    #[arg(short, long, visible_short_alias = 'd', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: Option<PathBuf>,

    #[command(flatten)]
    pub options: Options,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Check, and write nothing
    Check {
        /// The .prfj, .java and .prfji files, or folders that hold them
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Print the guards and `requires` clauses of plain Java, as a diff
    Infer {
        /// The .java files, or folders that hold them
        #[arg(value_name = "PATH")]
        paths: Vec<PathBuf>,
        /// Put them into the files instead: into all of them, or into none
        #[arg(long)]
        write: bool,
        /// How they are spelled
        #[arg(long, value_enum, default_value_t)]
        style: Style,
        /// Also the atomicity of each method that is not compound
        #[arg(long)]
        atomicity: bool,
    },
    /// Show a code's rule, a wrong example and a right one; with no code, list them all
    Explain { code: Option<String> },
    /// Print the skeleton of a stub for each library class
    Stub {
        /// A full name, such as java.util.BitSet
        #[arg(value_name = "CLASS", required = true)]
        classes: Vec<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Debug, Args)]
pub struct Options {
    /// Jars and class folders that the sources use; also -cp and -classpath
    #[arg(long, global = true, value_name = "PATH", help_heading = "Input")]
    pub class_path: Option<OsString>,

    /// Folders of sources that are seen, but neither reported on nor written; also -sourcepath
    #[arg(long, global = true, value_name = "PATH", help_heading = "Input")]
    pub source_path: Option<OsString>,

    /// A folder of .prfji stubs; may be repeated
    #[arg(long, global = true, value_name = "DIR", help_heading = "Input")]
    pub stubs: Vec<PathBuf>,

    /// The JDK to check against [default: JAVA_HOME, then `java` on the PATH]
    #[arg(long, global = true, value_name = "JDK", help_heading = "Input")]
    pub system: Option<PathBuf>,

    /// The Java release whose API is seen [default: the JDK's own]
    #[arg(long, global = true, value_name = "N", help_heading = "Input")]
    pub release: Option<u16>,

    /// The encoding of the sources; also -encoding [default: UTF-8, UTF-16 with a BOM, or else Windows-1252]
    #[arg(long, global = true, value_name = "NAME", help_heading = "Input")]
    pub encoding: Option<String>,

    /// The settings to use [default: the nearest prfjc.toml, from the current folder up]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Input")]
    pub config: Option<PathBuf>,

    /// Use no prfjc.toml
    #[arg(long, global = true, conflicts_with = "config", help_heading = "Input")]
    pub no_config: bool,

    /// Print every file and class path entry that the run would read, and stop
    #[arg(long, global = true, help_heading = "Input")]
    pub list_inputs: bool,

    /// Prove every class, not only those that ask for it
    #[arg(long, global = true, help_heading = "Checks")]
    pub strict: bool,

    /// Leave out the warnings of whole-program inference
    #[arg(long, global = true, help_heading = "Checks")]
    pub no_infer: bool,

    /// Also show the races and stale checks for which there is only weak evidence
    #[arg(long, global = true, conflicts_with = "no_infer", help_heading = "Checks")]
    pub all: bool,

    /// The Z3 program that proves verified classes [default: z3 on the PATH]
    #[arg(long, global = true, value_name = "FILE", help_heading = "Checks")]
    pub solver: Option<PathBuf>,

    /// Prove that the integers of verified classes do not overflow
    #[arg(long, global = true, help_heading = "Checks")]
    pub check_overflow: bool,

    /// Fail on warnings too; also -Werror
    #[arg(long, global = true, help_heading = "Checks")]
    pub deny_warnings: bool,

    /// Count only the findings that FILE does not list
    #[arg(long, global = true, value_name = "FILE", help_heading = "Checks")]
    pub baseline: Option<PathBuf>,

    /// List today's findings in FILE, and accept them
    #[arg(long, global = true, value_name = "FILE", conflicts_with = "baseline", help_heading = "Checks")]
    pub write_baseline: Option<PathBuf>,

    /// The number of threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", help_heading = "Checks")]
    pub jobs: Option<NonZeroUsize>,

    /// How findings are shown
    #[arg(long, global = true, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,

    /// List what the proof takes on trust
    #[arg(long, global = true, help_heading = "Output")]
    pub assumptions: bool,

    /// When to use colour
    #[arg(long, global = true, value_enum, default_value_t, value_name = "WHEN", help_heading = "Output")]
    pub color: Colour,

    /// Print what the compiler sees, on standard output
    #[arg(long, global = true, value_enum, value_name = "WHAT", help_heading = "Output")]
    pub emit: Option<Emit>,

    /// Do not write the runtime classes that `fork` and `x--` call; take them from the runtime jar instead
    #[arg(long, global = true, help_heading = "Output")]
    pub no_runtime: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Source excerpts, on standard error
    #[default]
    Human,
    /// One line a finding, on standard error
    Short,
    /// The short line and its notes, on standard error
    Long,
    /// One JSON object a line, on standard output
    Json,
    /// SARIF 2.1.0, on standard output
    Sarif,
    /// GitHub Actions annotations, on standard output
    Github,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Colour {
    /// On a terminal, unless NO_COLOR is set
    #[default]
    Auto,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    /// The control-flow graph of each body
    Ir,
    /// The member that each field use, call and `new` refers to
    Refs,
    /// What is put to the solver for each member of a verified class
    Smt,
    /// The order in which locks are taken, for Graphviz, with its cycles in red
    LockGraph,
    /// What inference says of each field of plain code
    Fields,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// Ghost comments, which leave the bytecode as it is
    #[default]
    Comments,
    /// `@GuardedBy` where that can say it, and ghost comments elsewhere
    Annotations,
}

/// clap's complaint and its tip, without the usage that follows them.
pub fn one_line(wrong: &clap::Error) -> Failure {
    let text = wrong.render().to_string();
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"));
    let lines = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more information"));
    let complaint = lines.collect::<Vec<_>>().join(" ").replace(" tip: ", "; ");
    Failure::call(format!("{}; see `prfjc --help`", complaint.trim_start_matches("error: ")))
}
