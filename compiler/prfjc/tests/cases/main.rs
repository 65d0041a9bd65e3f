//! Runs every case under `testsuite/cases`, and every example in the manual, through prfjc, javac and java.
//!
//! `testsuite/README.md` gives the format. `cargo test -p prfjc --test cases -- owners/` runs those whose names match.

mod case;
mod java;
mod manual;
mod marks;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{fs, io};

use libtest_mimic::{Arguments, Trial};

use crate::case::Case;

type Result<T> = std::result::Result<T, libtest_mimic::Failed>;

fn main() -> io::Result<ExitCode> {
    let mut trials = manual::trials()?;
    let cases = checkout().join("testsuite/cases");
    for group in children(&cases)?.into_iter().filter(|path| path.is_dir()) {
        for path in children(&group)? {
            let name = path.strip_prefix(&cases).unwrap_or(&path).display().to_string();
            trials.push(Trial::test(name, move || Case::load(&path)?.run()));
        }
    }
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate lies in compiler/")
}

fn children(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// The files at or below `path` that have one of these extensions.
fn files_below(path: &Path, extensions: &[&str]) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        let is_wanted = extensions.iter().any(|&wanted| path.extension().is_some_and(|found| found == wanted));
        return Ok(is_wanted.then(|| path.to_owned()).into_iter().collect());
    }
    let nested = children(path)?.into_iter().map(|child| files_below(&child, extensions));
    Ok(nested.collect::<io::Result<Vec<_>>>()?.concat())
}
