//! Turns the user's class path into containers, in the order that javac searches them.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::Error;
use crate::container::Container;
use crate::folder::Folder;
use crate::jar::Jar;

pub(crate) fn open_all(class_path: &[PathBuf], release: u16) -> Result<Vec<Box<dyn Container>>, Error> {
    let mut pending = Vec::new();
    for element in class_path {
        pending.extend(expand(element)?);
    }
    pending.reverse();
    let mut seen = FxHashSet::default();
    let mut containers: Vec<Box<dyn Container>> = Vec::new();
    while let Some(path) = pending.pop() {
        if !seen.insert(path.canonicalize().map_err(|error| Error::unreadable(&path, error))?) {
            continue;
        }
        if path.is_dir() {
            containers.push(Box::new(Folder::new(&path)));
        } else {
            let jar = Jar::open(&path, release)?;
            containers.push(Box::new(jar.archive));
            // Published jars often name companions that are not beside them, and Java ignores those.
            pending.extend(jar.class_path.into_iter().rev().filter(|path| path.exists()));
        }
    }
    Ok(containers)
}

/// `dir/*` stands for the jars in `dir`, and an empty element for the current folder.
fn expand(element: &Path) -> Result<Vec<PathBuf>, Error> {
    let or_current = |path: &Path| if path.as_os_str().is_empty() { PathBuf::from(".") } else { path.to_owned() };
    let Some(folder) = element.parent().filter(|_| element.ends_with("*")).map(or_current) else {
        return Ok(vec![or_current(element)]);
    };
    let files = fs::read_dir(&folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut jars: Vec<PathBuf> = files.map_err(|error| Error::unreadable(&folder, error))?;
    jars.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jar")));
    jars.sort_unstable();
    Ok(jars)
}
