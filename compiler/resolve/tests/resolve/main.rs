//! Resolves small programs against the installed JDK.

mod fixtures;
mod harness;
mod queries;
mod sturdiness;
