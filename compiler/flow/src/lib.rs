//! The analyses that all checks share.
//!
//! A [`Flow`] is made once a run. It computes its [`CallGraph`], [`Paths`] and [`Uses`] on first use, so a run pays
//! only for what its checks ask. Every query takes `&self`, may run on any thread, and gives the same answer in any
//! order. A check brings its own lattices to the two engines: [`dataflow`] inside a function, and
//! [`Flow::summarize`] across calls.

mod call_graph;
mod captures;
mod construction;
mod context;
pub mod dataflow;
mod describe;
mod fixpoint;
mod flow;
mod order;
mod paths;
mod streams;
mod uses;

pub use call_graph::{CallGraph, Callee, Target, Virtual};
pub use captures::Capture;
pub use construction::Construction;
pub use context::{Context, InstRef, Slot};
pub use fixpoint::{Known, Parts, Summaries, Summarize};
pub use flow::Flow;
pub use order::component_levels;
pub use paths::Paths;
pub use streams::{Pipeline, StreamMode};
pub use uses::{Use, Uses};
