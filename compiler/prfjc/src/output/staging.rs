//! A hidden folder in which new files are made whole before they get their real names.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempDir;

use super::NewFile;

const PREFIX: &str = ".prfjc-staging-";
const TREE: &str = "tree";

pub struct Staging {
    folder: TempDir,
    /// Held while this run lives, which is how later runs tell a killed run's leftovers.
    _lock: Option<File>,
}

impl Staging {
    pub fn new_in(parent: &Path) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        let staging = Self { _lock: lock(folder.path()), folder };
        fs::create_dir(staging.tree())?;
        Ok(staging)
    }

    /// The image of the output folder. It is made only once the lock is held, and with ordinary permissions.
    pub fn tree(&self) -> PathBuf {
        self.folder.path().join(TREE)
    }

    /// A free name beside the tree.
    pub fn spare(&self, number: usize) -> PathBuf {
        self.folder.path().join(number.to_string())
    }

    pub fn write(&self, files: &[&NewFile<'_>]) -> io::Result<()> {
        files.par_iter().try_for_each(|file| fs::write(self.prepare(file.path)?, &file.bytes))
    }

    /// Takes files over from `folder` with their modification times.
    pub fn link(&self, folder: &Path, files: &[&NewFile<'_>]) -> io::Result<()> {
        files.par_iter().try_for_each(|file| fs::hard_link(folder.join(file.path), self.prepare(file.path)?))
    }

    fn prepare(&self, path: &str) -> io::Result<PathBuf> {
        let staged = self.tree().join(path);
        create_parent(&staged).map(|()| staged)
    }
}

pub fn create_parent(file: &Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Removes the staging folders that killed runs left in `parent`. What cannot be removed does no harm.
pub fn sweep(parent: &Path) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        let path = entry.path();
        let is_staging = entry.file_name().to_string_lossy().starts_with(PREFIX) && path.join(TREE).is_dir();
        if is_staging && let Some(_lock) = lock(&path) {
            let _ = fs::remove_dir_all(path);
        }
    }
}

fn lock(folder: &Path) -> Option<File> {
    File::open(folder).ok().filter(|handle| handle.try_lock().is_ok())
}
