//! Changes source files in place: all of them, or none.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use crate::failure::{About, Failure, Result};

pub struct Rewrite<'a> {
    /// With no symbolic link in it, so that a link stays one.
    pub path: &'a Path,
    pub old: &'a [u8],
    pub new: Vec<u8>,
}

/// Every new file is made whole beside the old one before the first is renamed, and a failure puts back those that were.
pub fn rewrite_all(files: &[Rewrite<'_>]) -> Result<()> {
    let staged: Vec<TempPath> =
        files.iter().map(|file| stage(file.path, &file.new).writing(file.path)).collect::<Result<_>>()?;
    for file in files {
        if fs::read(file.path).reading(file.path)? != file.old {
            return Err(Failure::write(file.path, "it has changed since it was read"));
        }
    }
    for (done, (file, staged)) in files.iter().zip(staged).enumerate() {
        if let Err(failure) = staged.persist(file.path) {
            // The first failure is the one to report.
            files[..done].iter().for_each(|file| _ = stage(file.path, file.old).map(|old| old.persist(file.path)));
            return Err(io::Error::from(failure)).writing(file.path);
        }
    }
    Ok(())
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let permissions = path.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let mut file =
        tempfile::Builder::new().prefix(".prfjc-").tempfile_in(path.parent().ok_or(io::ErrorKind::InvalidInput)?)?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    Ok(file.into_temp_path())
}
