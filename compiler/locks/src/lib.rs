//! The locks held at each instruction, and the checks of guards and lock clauses.
//!
//! What a function holds has two parts. What it takes and gives up itself comes from a walk over its body. What it
//! holds on entry comes from its clauses, from its callers if it is private, and from where it runs if it is a lambda.
//! [`Locksets`] computes both on first use; [`check`] holds every access and call against them.

mod assertion;

mod check;
mod contents;
mod contract;
mod declared;
mod effects;
mod entry;
mod events;
mod fate;
mod guards;
mod helpers;
mod lock;
mod locksets;
mod names;
mod origins;
mod reading;
mod schedule;
mod steps;
mod truth;
mod walk;
mod worlds;

pub use check::{Findings, check};
pub use contract::{Basis, Contract, Requirement};
pub use events::Event;
pub use lock::{Held, Hold, Lock, LockKind, Since};
pub use locksets::Locksets;
pub use schedule::Schedule;

/// A path in the terms of a declaration: its root is no local of a unit.
type Declared = prfjc_ghost::Path;
