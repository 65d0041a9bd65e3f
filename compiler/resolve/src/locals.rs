//! The names that one body declares, each with the text that is its scope (JLS 6.3).
//!
//! Nothing is ever taken out, and a name is declared before any code in its scope is attributed. So a lambda can be
//! attributed after the block around it has been left, and all classes in a body can share its one table.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use prfjc_diagnostics::Span;
use prfjc_syntax::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Binding;

type Table = FxHashMap<Name, SmallVec<[(Span, Binding); 1]>>;

/// A clone is the same table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Locals(Arc<Mutex<Table>>);

impl Locals {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn declare(&self, name: Name, binding: Binding, scope: Span) {
        self.table().entry(name).or_default().push((scope, binding));
    }

    /// The latest declaration of `name` that is in scope at `offset` and of the wanted kind.
    pub fn find(&self, name: Name, offset: u32, is_wanted: impl Fn(Binding) -> bool) -> Option<Binding> {
        let table = self.table();
        let in_scope = table.get(&name)?.iter().rev().filter(|(scope, _)| (scope.start..scope.end).contains(&offset));
        in_scope.map(|&(_, binding)| binding).find(|&binding| is_wanted(binding))
    }
}
