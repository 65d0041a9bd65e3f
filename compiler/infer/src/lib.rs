//! Finds races in plain Java, and infers its annotations.
//!
//! The stages, each of which reads only those before it:
//!
//! 1. `values` follows references through each unit and across calls, and lists its `facts`.
//! 2. `threads`, `heap` and `intent` tell who runs each function, what each field owns, and what classes are meant for.
//! 3. `trace` searches from each access back to the threads and locks that reach it.
//! 4. `judge` finds the accesses that conflict, has `solve` choose their guard, and ranks what is left as a race.
//! 5. `report` words it, and `annotate` turns guards into edits of the source.

mod annotate;
mod facts;
mod heap;
mod intent;
mod judge;
mod origin;
mod races;
mod report;
mod solve;
mod threads;
mod trace;
mod values;
mod world;

pub use annotate::{Insertion, Request, Style};
pub use races::{Races, Verdict};
