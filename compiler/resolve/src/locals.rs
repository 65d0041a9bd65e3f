//! The names that one body declares, each with the text that is its scope (JLS 6.3).
//!
//! Nothing is ever taken out, so a lambda can be attributed after the block around it has been left.

use prfjc_diagnostics::Span;
use prfjc_syntax::Name;
use rustc_hash::FxHashMap;

use crate::{Binding, Declared};

#[derive(Default)]
pub(crate) struct Locals {
    entries: Vec<Entry>,
    /// The index of the last entry for each name.
    latest: FxHashMap<Name, usize>,
}

struct Entry {
    declared: Declared,
    scope: Span,
    /// The entry before this one that has the same name.
    previous: Option<usize>,
}

impl Entry {
    fn covers(&self, offset: u32) -> bool {
        (self.scope.start..self.scope.end).contains(&offset)
    }
}

impl Locals {
    pub fn declare(&mut self, name: Name, binding: Binding, scope: Span) {
        let previous = self.latest.insert(name, self.entries.len());
        self.entries.push(Entry { declared: Declared { name, binding }, scope, previous });
    }

    /// What `name` is declared as at `offset`, from the latest declaration back.
    pub fn bindings(&self, name: Name, offset: u32) -> impl Iterator<Item = Binding> {
        let latest = self.latest.get(&name).map(|&index| &self.entries[index]);
        let entries = std::iter::successors(latest, |entry| entry.previous.map(|index| &self.entries[index]));
        entries.filter(move |entry| entry.covers(offset)).map(|entry| entry.declared.binding)
    }

    pub fn in_scope(&self, offset: u32) -> Box<[Declared]> {
        self.entries.iter().filter(|entry| entry.covers(offset)).map(|entry| entry.declared).collect()
    }
}
