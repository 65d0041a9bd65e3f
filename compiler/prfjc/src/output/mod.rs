//! Writes the output folder whole or not at all, and touches only files that prfjc wrote.
//!
//! A folder that holds nothing but prfjc's files is built anew beside the old one, and one rename puts it in place. In
//! any other folder the files are staged first and then renamed one by one, under a manifest that lists old and new
//! alike: a run that is killed there leaves only whole files, and the next one finishes the job.

mod in_place;
mod manifest;
mod plan;
mod rewrite;
mod staging;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;
use std::{env, fs};

use rustc_hash::FxHashSet;

pub use self::manifest::Manifest;
use self::plan::Plan;
pub use self::rewrite::{Rewrite, rewrite_all};
use self::staging::{Staging, create_parent, sweep};
use crate::failure::{About, Failure, Result};

pub struct NewFile<'a> {
    /// Below the output folder, with forward slashes.
    pub path: &'a str,
    pub bytes: Cow<'a, [u8]>,
    /// The source's name, for messages.
    pub made_from: &'a str,
}

/// `inputs` are the canonical paths of the files that must survive.
pub fn write(folder: &Path, files: &[NewFile<'_>], inputs: &FxHashSet<&Path>) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        return Err(Failure::write(folder, "it is not a folder"));
    }
    let plan = Plan::new(folder, files, inputs)?;
    let absolute = folder.canonicalize().or_else(|_| std::path::absolute(folder)).writing(folder)?;
    absolute.ancestors().take(2).for_each(sweep);
    if !folder.exists() {
        return create(&absolute, &plan).writing(folder);
    }
    // Mount points, read-only parents and some file systems allow no swap.
    if plan.changes_nothing() || can_swap(&absolute, &plan) && swap(&absolute, &plan).is_ok() {
        return Ok(());
    }
    in_place::update(folder, &plan)
}

fn stage_beside(folder: &Path, plan: &Plan<'_>) -> io::Result<Staging> {
    let staging = Staging::new_in(folder.parent().ok_or(io::ErrorKind::InvalidInput)?)?;
    staging.link(folder, &plan.unchanged)?;
    staging.write(&plan.changed)?;
    fs::write(staging.tree().join(manifest::FILE_NAME), plan.after.to_string())?;
    Ok(staging)
}

fn create(folder: &Path, plan: &Plan<'_>) -> io::Result<()> {
    create_parent(folder)?;
    let staging = stage_beside(folder, plan)?;
    fs::rename(staging.tree(), folder)
}

/// A swap would strand a shell that stands in the folder, and would take other people's files with it.
fn can_swap(folder: &Path, plan: &Plan<'_>) -> bool {
    env::current_dir().is_ok_and(|current| !current.starts_with(folder))
        && holds_only(folder, "", &|path| path == manifest::FILE_NAME || plan.covers(path)).unwrap_or(false)
}

/// A read-only folder is not one of ours, nor is an empty one below the top, since we leave none.
fn holds_only(folder: &Path, prefix: &str, is_ours: &dyn Fn(&str) -> bool) -> io::Result<bool> {
    let mut is_empty = true;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
        let is_folder = entry.file_type()?.is_dir();
        if !(if is_folder { holds_only(&entry.path(), &format!("{path}/"), is_ours)? } else { is_ours(&path) }) {
            return Ok(false);
        }
        is_empty = false;
    }
    Ok((!is_empty || prefix.is_empty()) && !folder.metadata()?.permissions().readonly())
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn swap(folder: &Path, plan: &Plan<'_>) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, chown};

    use rustix::fs::{CWD, RenameFlags, renameat_with};

    let staging = stage_beside(folder, plan)?;
    let metadata = folder.metadata()?;
    chown(staging.tree(), Some(metadata.uid()), Some(metadata.gid()))?;
    fs::set_permissions(staging.tree(), metadata.permissions())?;
    // Staging takes a while, in which someone may have put a file there.
    if !can_swap(folder, plan) {
        return Err(io::ErrorKind::DirectoryNotEmpty.into());
    }
    Ok(renameat_with(CWD, staging.tree(), CWD, folder, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn swap(_: &Path, _: &Plan<'_>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Writes one file whole or not at all.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
        // Opened by hand, since tempfile would make it private to its owner.
        let mut file = tempfile::Builder::new().prefix(".prfjc-").make_in(folder, |path| fs::File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(&path).map(drop).map_err(io::Error::from)
    };
    write().writing(path)
}
