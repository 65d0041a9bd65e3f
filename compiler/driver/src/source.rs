//! What goes into a run.

use std::path::Path;

use prfjc_syntax::FileKind;

#[derive(Clone, Debug)]
pub struct Source {
    /// Shown in findings. Its extension gives the file's kind, and an unknown one counts as `.java`.
    pub path: String,
    /// The path below the folder in which the file was found, with forward slashes. It names the file in a dump.
    pub path_below_root: String,
    /// With no byte order mark.
    pub text: String,
    /// The file is larger than [`crate::MAX_FILE_SIZE`], so it was not read. It gets the error `limit`.
    pub is_too_large: bool,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Reported on and, unless it is a stub, written.
    Input,
    /// Seen by the inputs, as on javac's source path.
    Context,
}

/// Case does not count, so that `Bank.PRFJ` is not passed over in silence.
pub fn file_kind(path: &str) -> Option<FileKind> {
    match path.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
        "java" => Some(FileKind::Java),
        "prfj" => Some(FileKind::Prfj),
        "prfji" => Some(FileKind::Stub),
        _ => None,
    }
}

impl Source {
    pub(crate) fn kind(&self) -> FileKind {
        file_kind(&self.path).unwrap_or(FileKind::Java)
    }

    pub(crate) fn stem(&self) -> &str {
        Path::new(&self.path).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }
}
