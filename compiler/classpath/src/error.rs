//! Why a library could not be read. Each error prints as one line.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use crate::MAX_ENTRY_BYTES;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Error {
    #[error("no JDK found: pass --system, set JAVA_HOME, or put `java` on the PATH")]
    NoJdk,
    #[error("{} (from {origin}) is not a JDK of release 9 or later: it has no lib/modules", home.display())]
    NotAJdk { home: PathBuf, origin: &'static str },
    #[error("the JDK {} in {} does not support release {release}", own_release, home.display())]
    UnsupportedRelease { release: u16, own_release: u16, home: PathBuf },
    #[error("cannot read {}: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    #[error("{entry} in {} is damaged: {reason}", path.display())]
    DamagedEntry { path: PathBuf, entry: String, reason: String },
    #[error("{entry} in {} is larger than the limit of {} MiB", path.display(), MAX_ENTRY_BYTES >> 20)]
    EntryTooLarge { path: PathBuf, entry: String },
}

impl Error {
    pub(crate) fn unreadable(path: &Path, reason: impl Display) -> Self {
        Self::Unreadable { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn damaged(path: &Path, entry: &str, reason: impl Display) -> Self {
        Self::DamagedEntry { path: path.to_owned(), entry: entry.to_owned(), reason: reason.to_string() }
    }
}

/// Runs a third-party decoder that trusts the offsets in its input, and so panics on some damaged files.
pub(crate) fn contain_panic<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(_) => Err("it is truncated or inconsistent".to_owned()),
    }
}
