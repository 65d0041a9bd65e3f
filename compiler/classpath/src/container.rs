//! What every place that holds classes can do.

use std::io::Read;
use std::path::Path;

use crate::{Error, MAX_ENTRY_BYTES};

pub(crate) const MODULE_INFO: &str = "module-info.class";

/// A tree of entries, named by relative paths with `/` between their parts.
pub(crate) trait Container: Send + Sync {
    fn path(&self) -> &Path;

    fn read(&self, entry: &str) -> Result<Option<Vec<u8>>, Error>;

    /// Whether a class lies directly in this package.
    fn has_package(&self, package: &str) -> bool;

    /// The descriptor of this module if it is here. A container of one module gives its own, whatever the name.
    fn module_info(&self, _module: &str) -> Result<Option<Vec<u8>>, Error> {
        self.read(MODULE_INFO)
    }

    /// The sorted entries whose names start with `prefix`. The JDK offers none.
    fn entries(&self, _prefix: &str) -> Result<Vec<String>, Error> {
        Ok(Vec::new())
    }
}

/// The folder of an entry; for a class, its package.
pub(crate) fn folder_of(entry: &str) -> &str {
    entry.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// Reads an entry up to the limit, whatever size its container claims for it.
pub(crate) fn read_limited(reader: impl Read, path: &Path, entry: &str) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(8 << 10);
    let length = reader.take(MAX_ENTRY_BYTES + 1).read_to_end(&mut bytes);
    if length.map_err(|error| Error::damaged(path, entry, error))? as u64 > MAX_ENTRY_BYTES {
        return Err(Error::EntryTooLarge { path: path.to_owned(), entry: entry.to_owned() });
    }
    Ok(bytes)
}
