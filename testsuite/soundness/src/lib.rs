//! A test of the promise that accepted programs have no data race.
//!
//! [`generate`] writes programs, and the [`Oracle`] watches them run. Neither shares any code with the checker. A
//! [`campaign`] puts the checker between them.

mod campaign;
mod checker;
mod generate;
mod inference;
mod oracle;
mod report;

pub use crate::campaign::{campaign, try_programs};
pub use crate::checker::{Verdict, check};
pub use crate::generate::{Dialect, Mutation, Program, generate};
pub use crate::inference::{InferenceReport, try_inference};
pub use crate::oracle::{Batch, Observation, Oracle, Race, java_with_agent, jdk_tool};
pub use crate::report::{Report, Trial};

/// Why a campaign has no report.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Driver(#[from] prfjc_driver::Error),
    #[error("an error stands in a built-in stub: {0}")]
    Library(String),
}
