//! What declarations and stubs say in ghost syntax and annotations, resolved.
//!
//! [`Ghosts`] answers for any class, field or method, from source, class files and stubs alike. Only what is written
//! stands here: defaults and inference belong to the checkers.

mod annotation;
mod atomicity;
mod body;
mod class;
mod field;
mod ghosts;
mod inherit;
mod lock;
mod lock_role;
mod method;
mod owner;
mod path;
mod place;
mod placement;
mod print;
mod reader;
mod silence;
mod spec;
mod stub;
mod table;
mod written;

pub use atomicity::{AtomicitySpec, MAX_ATOMICITY_LOCKS, Update, WrittenAtomicity, atomicity_keyword};
pub use body::BodyGhosts;
pub use class::has_word;
pub use ghosts::Ghosts;
pub use lock_role::{LockMode, LockRole, WaitsOn};
pub use path::{MAX_STEPS, Path, Root, Step};
pub use print::Description;
pub use silence::{Silence, Silences};
pub use spec::*;
pub use stub::built_in_stubs;
pub use table::LazyTable;
pub use written::{OwnerParam, WrittenOwner, WrittenType, inferred_owner, parts_of};

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if this one runs low.
fn deep<T>(step: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 256 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}
