//! A folder of class files. Each package is listed once, on first use, so most misses cost no system call.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Error;
use crate::container::{Container, folder_of, read_limited};

/// The entries directly in one folder, spelled exactly: a file system that ignores case would find `list.class`.
type Listing = Result<Arc<FxHashSet<String>>, Error>;

pub(crate) struct Folder {
    root: PathBuf,
    listings: Mutex<FxHashMap<String, Listing>>,
}

impl Folder {
    pub(crate) fn new(root: &Path) -> Self {
        Self { root: root.to_owned(), listings: Mutex::default() }
    }

    fn listing(&self, folder: &str) -> Listing {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        listings.entry(folder.to_owned()).or_insert_with(|| self.list(folder)).clone()
    }

    fn list(&self, folder: &str) -> Listing {
        // Names come from class files too, and none may lead out of the root.
        if folder.starts_with('/') || folder.contains('\\') || folder.split('/').any(|part| part == "..") {
            return Ok(Arc::default());
        }
        let path = self.root.join(folder);
        let entry_name = |entry: io::Result<fs::DirEntry>| {
            let name = entry?.file_name().to_string_lossy().into_owned();
            Ok(if folder.is_empty() { name } else { format!("{folder}/{name}") })
        };
        match fs::read_dir(&path).and_then(|entries| entries.map(entry_name).collect()) {
            Ok(names) => Ok(Arc::new(names)),
            Err(error) if is_absent(&error) => Ok(Arc::default()),
            Err(error) => Err(Error::unreadable(&path, error)),
        }
    }
}

fn is_absent(error: &io::Error) -> bool {
    use ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput)
}

impl Container for Folder {
    fn path(&self) -> &Path {
        &self.root
    }

    fn read(&self, entry: &str) -> Result<Option<Vec<u8>>, Error> {
        if !self.listing(folder_of(entry))?.contains(entry) {
            return Ok(None);
        }
        let path = self.root.join(entry);
        let file = File::open(&path).map_err(|error| Error::unreadable(&path, error))?;
        read_limited(file, &self.root, entry).map(Some)
    }

    fn has_package(&self, package: &str) -> bool {
        // An unreadable folder answers yes, so that the search goes on to `read`, which reports it.
        self.listing(package).map_or(true, |names| names.iter().any(|name| name.ends_with(".class")))
    }

    fn entries(&self, prefix: &str) -> Result<Vec<String>, Error> {
        let mut files = Vec::new();
        let mut folders = vec![folder_of(prefix).to_owned()];
        while let Some(folder) = folders.pop() {
            for name in self.listing(&folder)?.iter().filter(|name| name.starts_with(prefix)) {
                let path = self.root.join(name);
                // A linked folder could lead in a circle.
                if !path.is_dir() {
                    files.push(name.clone());
                } else if !path.is_symlink() {
                    folders.push(name.clone());
                }
            }
        }
        files.sort_unstable();
        Ok(files)
    }
}
