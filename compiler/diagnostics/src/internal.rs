//! Turns a panic of the compiler into a finding.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::{Code, Diagnostic, Location};

/// Runs `work`, and returns the message of its panic if it has one.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // What a step shares with others is filled in whole or not at all, so they can go on after a panic.
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        text.and_then(|text| text.lines().next()).unwrap_or("an unknown fault").to_owned()
    })
}

/// `doing` completes "prfjc failed while".
pub fn internal_error(doing: &str, location: Location, fault: &str) -> Diagnostic {
    Diagnostic::error(Code::Internal, location, format!("prfjc failed while {doing}: {fault}"))
        .with_label("this code is not checked")
        .with_note("the fault is in prfjc, not in your program")
        .with_help("please report it, with what a run with RUST_BACKTRACE=1 prints")
}
