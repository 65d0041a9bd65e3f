//! Updates a folder file by file, and puts everything back if one step fails.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::manifest::FILE_NAME as MANIFEST;
use super::plan::Plan;
use super::replace_file;
use super::staging::{Staging, create_parent};
use crate::failure::{About, Result};

pub fn update(folder: &Path, plan: &Plan<'_>) -> Result<()> {
    let staging = Staging::new_in(folder).writing(folder)?;
    staging.write(&plan.changed).writing(folder)?;
    let mut update = Update { folder, staging: &staging, journal: Vec::new() };
    update.apply(plan).inspect_err(|_| update.undo())
}

struct Update<'a> {
    folder: &'a Path,
    staging: &'a Staging,
    /// Each file that was about to change, with its spare copy if it existed.
    journal: Vec<(PathBuf, Option<PathBuf>)>,
}

impl Update<'_> {
    fn apply(&mut self, plan: &Plan<'_>) -> Result<()> {
        let manifest = self.record(MANIFEST)?;
        replace_file(&manifest, plan.before.union(&plan.after).to_string().as_bytes())?;
        for file in &plan.changed {
            let target = self.record(file.path)?;
            put(&self.staging.tree().join(file.path), &target).writing(&target)?;
        }
        for path in &plan.stale {
            let target = self.record(path)?;
            self.remove(&target).writing(&target)?;
        }
        replace_file(&manifest, plan.after.to_string().as_bytes())
    }

    /// Keeps the means to bring this file back, and returns its full path.
    fn record(&mut self, path: &str) -> Result<PathBuf> {
        let target = self.folder.join(path);
        let spare = target.exists().then(|| self.staging.spare(self.journal.len()));
        if let Some(spare) = &spare {
            fs::hard_link(&target, spare).or_else(|_| fs::copy(&target, spare).map(drop)).writing(&target)?;
        }
        self.journal.push((target.clone(), spare));
        Ok(target)
    }

    /// The manifest goes back last, so it still lists whatever a kill leaves half undone.
    fn undo(&self) {
        for (target, spare) in self.journal.iter().rev() {
            // The step that failed has nothing to undo, and the first failure is the one to report.
            let _ = spare.as_ref().map_or_else(|| self.remove(target), |spare| put(spare, target));
        }
    }

    /// Packages that become empty go too.
    fn remove(&self, file: &Path) -> io::Result<()> {
        fs::remove_file(file)?;
        let mut packages = file.ancestors().skip(1).take_while(|&package| package != self.folder);
        let _ = packages.try_for_each(fs::remove_dir);
        Ok(())
    }
}

fn put(from: &Path, to: &Path) -> io::Result<()> {
    create_parent(to)?;
    fs::rename(from, to)
}
