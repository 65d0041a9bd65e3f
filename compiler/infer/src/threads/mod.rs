//! Which threads run each function, and which of them can run at the same time.

mod activity;
mod ambient;
mod entries;
mod graph;
mod running;

pub(crate) use activity::{Activity, Callers, Overlap, Reason, Running, TaskKinds, Tasks};
pub(crate) use ambient::Ambient;
pub(crate) use entries::{Entries, Entry, is_exported_class};
pub(crate) use graph::{CallRef, Graph, SpawnRef};
pub(crate) use running::Phases;
