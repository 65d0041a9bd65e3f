//! Interfaces: what is proved of a class, restated as a stub for those who have only its class file.
//!
//! Owners, `requires`, `!e`, `!w` and `where` say most of it. The rest stands in [`remark`]s.

mod export;
mod remark;
mod types;

pub use export::interface_of;
