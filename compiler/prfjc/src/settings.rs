//! What one run is to do: the command line, with `prfjc.toml` beneath it.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use ignore::gitignore::Gitignore;
use prfjc_driver::{ClassPathOptions, Dump, VerifierOptions};
use prfjc_report::Format;

use crate::cli::{self, Colour, Emit, Options};
use crate::config::Config;
use crate::encoding::Charset;
use crate::failure::{Failure, Result};
use crate::policy::{BaselineUse, Policy};
use crate::streams::{self, Stream};

pub struct Settings {
    pub config_file: Option<PathBuf>,
    pub paths: Vec<PathBuf>,
    pub excludes: Option<Gitignore>,
    pub source_path: Vec<PathBuf>,
    pub stubs: Vec<PathBuf>,
    pub charset: Option<Charset>,
    pub class_path: ClassPathOptions,
    pub list_inputs: bool,
    pub jobs: Option<NonZeroUsize>,
    pub compiler: prfjc_driver::Options,
    pub policy: Policy,
    pub format: Format,
    /// Where findings go.
    pub stream: Stream,
    pub list_assumptions: bool,
    pub output: Option<PathBuf>,
}

impl Settings {
    pub fn new(paths: Vec<PathBuf>, output: Option<PathBuf>, options: Options) -> Result<Self> {
        let config = load_config(&options)?;
        let class_path = class_path(&options, &config);
        let Config { file, values, excludes, severities } = config;
        let paths = if paths.is_empty() { values.paths } else { paths };
        if paths.is_empty() {
            return Err(Failure::call("no input: name files or folders, as in `prfjc check src`; see `prfjc --help`"));
        }
        let (format, stream) = format_and_stream(&options)?;
        let baseline = options.baseline.or(values.baseline).map(BaselineUse::Read);
        Ok(Self {
            config_file: file,
            paths,
            excludes,
            source_path: options.source_path.map_or(values.source_path, split_search_path),
            stubs: [values.stubs, options.stubs].concat(),
            charset: options.encoding.or(values.encoding).as_deref().map(Charset::named).transpose()?,
            class_path,
            list_inputs: options.list_inputs,
            jobs: options.jobs,
            compiler: prfjc_driver::Options {
                strict: options.strict || values.strict,
                dump: options.emit.map(|emit| match emit {
                    Emit::Ir => Dump::Ir,
                    Emit::Smt => Dump::Smt,
                    Emit::Refs => Dump::References,
                    Emit::Fields => Dump::Fields,
                    Emit::LockGraph => Dump::LockGraph,
                }),
                erase: output.is_some(),
                infer: options.emit.map_or(output.is_none() && !options.no_infer, |emit| emit == Emit::Fields),
                all_races: options.all,
                unwanted: severities.iter().filter(|(_, severity)| severity.is_none()).map(|(&code, _)| code).collect(),
                annotate: None,
                annotate_atomicity: false,
                omit_runtime: options.no_runtime,
                verifier: VerifierOptions { solver: options.solver, check_overflow: options.check_overflow },
                disabled: Vec::new(),
            },
            policy: Policy {
                severities,
                baseline: options.write_baseline.map(BaselineUse::Write).or(baseline),
                deny_warnings: options.deny_warnings || values.deny_warnings,
            },
            format,
            stream,
            list_assumptions: options.assumptions,
            output,
        })
    }
}

/// For a command that reads no sources.
pub fn class_path_only(options: Options) -> Result<ClassPathOptions> {
    Ok(class_path(&options, &load_config(&options)?))
}

fn load_config(options: &Options) -> Result<Config> {
    let file = options.config.clone().or_else(|| if options.no_config { None } else { Config::find() });
    Ok(file.map(Config::load).transpose()?.unwrap_or_default())
}

fn class_path(options: &Options, Config { values, .. }: &Config) -> ClassPathOptions {
    ClassPathOptions {
        system: options.system.clone(),
        release: options.release.or(values.release),
        class_path: options.class_path.clone().map_or_else(|| values.class_path.clone(), split_search_path),
    }
}

fn format_and_stream(options: &Options) -> Result<(Format, Stream)> {
    let colour = match options.color {
        Colour::Auto => streams::is_interactive() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        choice => choice == Colour::Always,
    };
    let (format, stream) = match options.format {
        cli::Format::Human => (Format::Human { colour }, Stream::Error),
        cli::Format::Short => (Format::Short, Stream::Error),
        cli::Format::Long => (Format::Long, Stream::Error),
        cli::Format::Json => (Format::Json, Stream::Output),
        cli::Format::Sarif => (Format::Sarif, Stream::Output),
        cli::Format::Github => (Format::Github, Stream::Output),
    };
    if stream == Stream::Output && options.emit.is_some() {
        return Err(Failure::call("--emit needs standard output to itself; use --format human, short or long"));
    }
    Ok((format, stream))
}

/// Scripts leave empty entries behind, as in `-cp "$UNSET:lib.jar"`, and mean nothing by them.
fn split_search_path(path: OsString) -> Vec<PathBuf> {
    std::env::split_paths(&path).filter(|entry| !entry.as_os_str().is_empty()).collect()
}
