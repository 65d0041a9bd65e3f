//! Positions, codes and findings, shared by every stage. Rendering lives in `prfjc-report`.

mod code;
mod finding;
mod internal;
mod lines;
mod span;

pub use code::Code;
pub use finding::{Assumption, AssumptionKind, Confidence, Diagnostic, FieldCounts, Label, Severity};
pub use internal::{contain, internal_error};
pub use lines::{LineIndex, Position};
pub use span::{FileId, Location, Span};
