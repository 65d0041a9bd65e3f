//! Works out what must change in the output folder, and refuses before anything has.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::NewFile;
use super::manifest::{Manifest, stays_inside};
use crate::failure::{About, Failure, Result};

pub struct Plan<'a> {
    pub before: Manifest,
    pub after: Manifest,
    pub changed: Vec<&'a NewFile<'a>>,
    /// These keep their modification times, so that javac's build tools have nothing to redo.
    pub unchanged: Vec<&'a NewFile<'a>>,
    /// Written by an earlier run, untouched since, and no longer made.
    pub stale: BTreeSet<String>,
}

enum State {
    Changed,
    Unchanged,
    /// Someone else's file that happens to hold the right bytes. It stays theirs.
    Foreign,
}

impl<'a> Plan<'a> {
    pub fn new(folder: &Path, files: &'a [NewFile<'a>], inputs: &FxHashSet<&Path>) -> Result<Self> {
        let made = distinct_paths(folder, files)?;
        let before = Manifest::read(folder)?;
        let states: Vec<_> = files.par_iter().map(|file| state(folder, file, &before, inputs)).collect();
        let is_stale = |path: &&str| {
            let target = folder.join(path);
            !made.contains_key(path)
                && !is_input(&target, inputs)
                && target.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
                && fs::read(&target).is_ok_and(|bytes| before.vouches_for(path, &bytes))
        };
        let stale = before.paths().filter(is_stale).map(str::to_owned).collect();
        let mut plan = Self { before, after: Manifest::default(), changed: Vec::new(), unchanged: Vec::new(), stale };
        for (file, state) in files.iter().zip(states) {
            match state? {
                State::Changed => plan.changed.push(file),
                State::Unchanged => plan.unchanged.push(file),
                State::Foreign => continue,
            }
            plan.after.add(file.path, &file.bytes);
        }
        Ok(plan)
    }

    pub fn changes_nothing(&self) -> bool {
        self.changed.is_empty() && self.before == self.after
    }

    /// Whether the plan accounts for the file at this path, so that nothing is lost when it goes.
    pub fn covers(&self, path: &str) -> bool {
        self.stale.contains(path) || self.before.lists(path) && self.after.lists(path)
    }
}

fn distinct_paths<'a>(folder: &Path, files: &[NewFile<'a>]) -> Result<FxHashMap<&'a str, &'a str>> {
    let mut made = FxHashMap::default();
    for &NewFile { path, made_from, .. } in files {
        let reason = match made.insert(path, made_from) {
            Some(first) => format!("both {first} and {made_from} belong there"),
            None if !stays_inside(path) => format!("{made_from} has a name that cannot be written"),
            None => continue,
        };
        return Err(Failure::write(&folder.join(path), reason));
    }
    Ok(made)
}

fn state(folder: &Path, file: &NewFile<'_>, before: &Manifest, inputs: &FxHashSet<&Path>) -> Result<State> {
    let target = folder.join(file.path);
    let metadata = match target.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(State::Changed),
        metadata => metadata.writing(&target)?,
    };
    if is_input(&target, inputs) {
        return Err(Failure::write(&target, "it is an input; give another output folder"));
    }
    let is_ours = metadata.is_file() && before.lists(file.path);
    let is_right = target.is_file() && fs::read(&target).reading(&target)? == *file.bytes;
    match (is_ours, is_right) {
        (true, true) => Ok(State::Unchanged),
        (true, false) => Ok(State::Changed),
        (false, true) => Ok(State::Foreign),
        (false, false) => {
            Err(Failure::write(&target, "prfjc did not write it; move it, or give another output folder"))
        }
    }
}

fn is_input(path: &Path, inputs: &FxHashSet<&Path>) -> bool {
    path.canonicalize().is_ok_and(|canonical| inputs.contains(canonical.as_path()))
}
