//! What ends a run before it has a verdict. Each failure prints as one line.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Call(String),
    #[error("cannot read {}: {reason}", path.display())]
    Read { path: PathBuf, reason: String },
    #[error("cannot write {}: {reason}", path.display())]
    Write { path: PathBuf, reason: String },
    #[error(transparent)]
    Compiler(#[from] prfjc_driver::Error),
    #[error("a fault in prfjc itself stopped this run: {0} [internal]")]
    Internal(String),
}

impl Failure {
    pub fn call(message: impl Into<String>) -> Self {
        Self::Call(message.into())
    }

    pub fn read(path: &Path, reason: impl Display) -> Self {
        Self::Read { path: path.to_owned(), reason: reason.to_string() }
    }

    pub fn write(path: &Path, reason: impl Display) -> Self {
        Self::Write { path: path.to_owned(), reason: reason.to_string() }
    }

    pub fn status(&self) -> u8 {
        if matches!(self, Self::Internal(_)) { 1 } else { 2 }
    }
}

/// Names the file that an I/O error is about.
pub trait About<T> {
    fn reading(self, path: &Path) -> Result<T>;
    fn writing(self, path: &Path) -> Result<T>;
}

impl<T> About<T> for io::Result<T> {
    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|error| Failure::read(path, reason(&error)))
    }

    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| Failure::write(path, reason(&error)))
    }
}

/// The system's words, without the error's number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(text.as_str(), |(words, _)| words).to_owned()
}
