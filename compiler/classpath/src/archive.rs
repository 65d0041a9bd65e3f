//! A zip file seen as a tree of entries, under names that its user chooses.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use zip::ZipArchive;

use crate::Error;
use crate::container::{Container, folder_of, read_limited};

type Zip = ZipArchive<BufReader<File>>;

pub(crate) struct Archive {
    path: PathBuf,
    zip: Mutex<Zip>,
    positions: FxHashMap<Box<str>, usize>,
    packages: FxHashSet<Box<str>>,
}

impl Archive {
    /// Reads the zip's directory. No entry is visible until `expose` names it.
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(|error| Error::unreadable(path, error))?;
        let zip = ZipArchive::new(BufReader::new(file))
            .map_err(|error| Error::unreadable(path, format_args!("it is not a jar file ({error})")))?;
        let (positions, packages) = Default::default();
        Ok(Self { path: path.to_owned(), zip: Mutex::new(zip), positions, packages })
    }

    /// Makes visible each file to which `rename` gives a name, in place of any that had this name before.
    pub(crate) fn expose(&mut self, mut rename: impl FnMut(&str) -> Option<Box<str>>) {
        let zip = self.zip.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (position, stored) in zip.file_names_raw().enumerate() {
            let stored = String::from_utf8_lossy(stored);
            let Some(name) = rename(&stored).filter(|name| !name.ends_with('/')) else { continue };
            if name.ends_with(".class") && !self.packages.contains(folder_of(&name)) {
                self.packages.insert(folder_of(&name).into());
            }
            self.positions.insert(name, position);
        }
    }

    /// Each read seeks first, so a reader that panicked leaves no state behind.
    fn zip(&self) -> MutexGuard<'_, Zip> {
        self.zip.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Container for Archive {
    fn path(&self) -> &Path {
        &self.path
    }

    fn read(&self, entry: &str) -> Result<Option<Vec<u8>>, Error> {
        let Some(&position) = self.positions.get(entry) else { return Ok(None) };
        let mut zip = self.zip();
        let file = zip.by_index(position).map_err(|error| Error::damaged(&self.path, entry, error))?;
        read_limited(file, &self.path, entry).map(Some)
    }

    fn has_package(&self, package: &str) -> bool {
        self.packages.contains(package)
    }

    fn entries(&self, prefix: &str) -> Result<Vec<String>, Error> {
        let names = self.positions.keys().filter(|name| name.starts_with(prefix));
        let mut names: Vec<_> = names.map(ToString::to_string).collect();
        names.sort_unstable();
        Ok(names)
    }
}
