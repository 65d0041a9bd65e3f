//! The list of files that prfjc wrote into an output folder. It is prfjc's only licence to replace or remove one.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::{Component, Path};
use std::{fmt, fs};

use xxhash_rust::xxh3::xxh3_64;

use crate::failure::{About, Failure, Result};

pub const FILE_NAME: &str = ".prfjc-manifest";
const HEADER: &str = "prfjc-manifest ";
const VERSION: &str = "1";

/// Paths with the hashes of their contents. While a file is being replaced, both its old and its new hash are listed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    entries: BTreeSet<(String, u64)>,
}

impl Manifest {
    /// A folder with no manifest holds nothing of ours.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::default()),
            text => Self::parse(&text.reading(&path)?).map_err(|reason| {
                Failure::read(&path, format!("{reason}; give a new output folder, or clear this one"))
            }),
        }
    }

    fn parse(text: &str) -> std::result::Result<Self, String> {
        let mut lines = text.lines();
        match lines.next().and_then(|line| line.strip_prefix(HEADER)) {
            Some(VERSION) => {}
            Some(other) => {
                return Err(format!("it has format version {other}, and this prfjc reads version {VERSION}"));
            }
            None => return Err("it is not a prfjc manifest".to_owned()),
        }
        let entry = |line: &str| {
            let (hash, path) = line.split_once(' ').filter(|(_, path)| stays_inside(path))?;
            Some((path.to_owned(), u64::from_str_radix(hash, 16).ok()?))
        };
        let entries =
            lines.zip(2..).map(|(line, number)| entry(line).ok_or_else(|| format!("line {number} is damaged")));
        Ok(Self { entries: entries.collect::<std::result::Result<_, _>>()? })
    }

    pub fn add(&mut self, path: &str, bytes: &[u8]) {
        self.entries.insert((path.to_owned(), xxh3_64(bytes)));
    }

    pub fn union(&self, other: &Self) -> Self {
        Self { entries: &self.entries | &other.entries }
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(path, _)| path.as_str())
    }

    pub fn lists(&self, path: &str) -> bool {
        self.entries.range((path.to_owned(), 0)..).next().is_some_and(|(listed, _)| listed == path)
    }

    /// Whether prfjc wrote these very bytes there.
    pub fn vouches_for(&self, path: &str, bytes: &[u8]) -> bool {
        self.entries.contains(&(path.to_owned(), xxh3_64(bytes)))
    }
}

impl fmt::Display for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADER}{VERSION}")?;
        self.entries.iter().try_for_each(|(path, hash)| writeln!(f, "{hash:016x} {path}"))
    }
}

/// Whether a path is one line that names something below the output folder.
pub fn stays_inside(path: &str) -> bool {
    !path.is_empty()
        && !path.contains(['\n', '\r'])
        && Path::new(path).components().all(|component| matches!(component, Component::Normal(_)))
}
