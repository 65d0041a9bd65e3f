//! Resolves small programs against the installed JDK.

mod fixtures;
mod harness;
mod libraries;
mod queries;
mod sturdiness;
