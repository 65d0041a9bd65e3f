//! A test of the promise that accepted programs have no data race.
//!
//! [`generate`] writes programs, and the [`Oracle`] watches them run. Neither shares any code with the checker.

mod generate;
mod oracle;

pub use crate::generate::{Dialect, Mutation, Program, generate};
pub use crate::oracle::{Batch, Observation, Oracle, Race, java_with_agent, jdk_tool};
