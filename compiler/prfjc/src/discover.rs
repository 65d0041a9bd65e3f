//! Finds the files that a run reads.
//!
//! A source that is skipped is a source that is not proved, so `.gitignore` has no say here. Only hidden entries,
//! excludes and prfjc's own output are left out.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use prfjc_driver::{FileKind, Role, file_kind};
use rustc_hash::FxHashSet;

use crate::failure::{About, Failure, Result};
use crate::output::Manifest;
use crate::settings::Settings;

pub struct Found {
    /// As the user would write it.
    pub path: PathBuf,
    pub canonical: PathBuf,
    /// The path below the folder that the user named, or the name of the file that they named.
    pub below_root: PathBuf,
    pub role: Role,
}

/// Each file once, however many links lead to it: the inputs by path, and then the source path, whose classes they hide.
pub fn discover(settings: &Settings) -> Result<Vec<Found>> {
    let output =
        settings.output.as_ref().filter(|folder| folder.is_dir()).and_then(|folder| folder.canonicalize().ok());
    let mut search = Search { settings, output, seen: FxHashSet::default(), found: Vec::new() };
    for path in &settings.paths {
        search.add(path, Group::Inputs)?;
    }
    if search.found.is_empty() && !settings.list_inputs {
        let paths: Vec<_> = settings.paths.iter().map(|path| path.to_string_lossy()).collect();
        return Err(Failure::call(format!("there is no .prfj, .java or .prfji file in {}", paths.join(", "))));
    }
    settings.stubs.iter().try_for_each(|path| search.add(path, Group::Stubs))?;
    settings.source_path.iter().try_for_each(|path| search.add(path, Group::SourcePath))?;
    search.found.sort_by(|one, other| (one.role, one.path.as_os_str()).cmp(&(other.role, other.path.as_os_str())));
    Ok(search.found)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Inputs,
    Stubs,
    SourcePath,
}

impl Group {
    fn takes(self, path: &Path) -> bool {
        file_kind(&path.to_string_lossy()).is_some_and(|kind| self != Self::Stubs || kind == FileKind::Stub)
    }
}

/// A file or folder, with links followed.
struct Entry {
    path: PathBuf,
    canonical: PathBuf,
    kind: fs::FileType,
}

impl Entry {
    fn at(path: PathBuf) -> Result<Self> {
        let kind = fs::metadata(&path).reading(&path)?.file_type();
        Ok(Self { canonical: path.canonicalize().reading(&path)?, path, kind })
    }
}

struct Search<'a> {
    settings: &'a Settings,
    /// Canonical, if the folder exists.
    output: Option<PathBuf>,
    /// The canonical paths of the files that were found.
    seen: FxHashSet<PathBuf>,
    found: Vec<Found>,
}

impl Search<'_> {
    fn add(&mut self, path: &Path, group: Group) -> Result<()> {
        let entry = Entry::at(path.to_owned())?;
        if self.output.as_ref() == Some(&entry.canonical) {
            Err(Failure::write(path, "it is also an input; give another output folder"))
        } else if entry.kind.is_dir() {
            self.walk(&entry, group)
        } else if group.takes(path) {
            self.add_file(entry, path.parent().unwrap_or(path), group)
        } else {
            let wanted = if group == Group::Stubs { ".prfji" } else { ".prfj, .java or .prfji" };
            Err(Failure::read(path, format!("it is neither a folder nor a {wanted} file")))
        }
    }

    fn add_file(&mut self, Entry { path, canonical, kind }: Entry, root: &Path, group: Group) -> Result<()> {
        if !kind.is_file() {
            return Err(Failure::read(&path, "it is not a regular file"));
        }
        if self.seen.insert(canonical.clone()) {
            let role = if group == Group::SourcePath { Role::Context } else { Role::Input };
            let below = |folder: &Path| path.strip_prefix(folder).unwrap_or(&path).to_owned();
            self.found.push(Found { path: below(Path::new(".")), below_root: below(root), canonical, role });
        }
        Ok(())
    }

    /// Enters each folder once, so that links can neither loop nor multiply the work.
    fn walk(&mut self, root: &Entry, group: Group) -> Result<()> {
        let mut entered = FxHashSet::from_iter([root.canonical.clone()]);
        let mut generated = FxHashSet::default();
        let mut pending = VecDeque::new();
        enqueue_children(root, group, &mut pending)?;
        while let Some(entry) = pending.pop_front() {
            if generated.contains(&entry.canonical) || self.leaves_out(&entry, group) {
                continue;
            }
            if !entry.kind.is_dir() {
                self.add_file(entry, &root.path, group)?;
            } else if entered.insert(entry.canonical.clone()) {
                // What an earlier run wrote below an input folder would only repeat the input's classes.
                let manifest = Manifest::read(&entry.path).unwrap_or_default();
                generated.extend(manifest.paths().map(|file| entry.canonical.join(file)));
                enqueue_children(&entry, group, &mut pending)?;
            }
        }
        Ok(())
    }

    fn leaves_out(&self, Entry { canonical, kind, .. }: &Entry, group: Group) -> bool {
        let excludes = self.settings.excludes.as_ref().filter(|_| group == Group::Inputs);
        let excludes = excludes.filter(|excludes| canonical.starts_with(excludes.path()));
        self.output.as_ref() == Some(canonical)
            || excludes.is_some_and(|globs| globs.matched_path_or_any_parents(canonical, kind.is_dir()).is_ignore())
    }
}

/// Links go last, so that a file goes by its own name where it has one. One that leads nowhere matters only if it is
/// named like a source.
fn enqueue_children(folder: &Entry, group: Group, pending: &mut VecDeque<Entry>) -> Result<()> {
    for (name, kind) in entries(&folder.path)?.into_iter().rev() {
        let path = folder.path.join(&name);
        if !(kind.is_dir() || group.takes(&name) || kind.is_symlink() && path.is_dir()) {
            continue;
        }
        if kind.is_symlink() {
            pending.push_back(Entry::at(path)?);
        } else {
            pending.push_front(Entry { path, canonical: folder.canonical.join(name), kind });
        }
    }
    Ok(())
}

/// A folder's entries by name, without the hidden ones: version control, editors' lock files and the like.
fn entries(folder: &Path) -> Result<Vec<(PathBuf, fs::FileType)>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).reading(folder)? {
        let entry = entry.reading(folder)?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            entries.push((PathBuf::from(entry.file_name()), entry.file_type().reading(folder)?));
        }
    }
    entries.sort_by(|one, other| one.0.cmp(&other.0));
    Ok(entries)
}
