//! Positions, codes and findings, shared by every stage. Rendering lives in `prfjc-report`.

mod code;
mod finding;
mod span;

pub use code::Code;
pub use finding::{Assumption, AssumptionKind, Diagnostic, Label, Severity};
pub use span::{FileId, Location, Span};
