//! Keeps a fault of the compiler in one file or body from hiding the findings in all others.

use std::panic::{AssertUnwindSafe, catch_unwind};

use prfjc_diagnostics::{Code, Diagnostic, Location};

/// Runs `work`, and returns the message of its panic if it has one.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    // What a step shares with others is filled in whole or not at all, so they can go on after a panic.
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        text.and_then(|text| text.lines().next()).unwrap_or("an unknown fault").to_owned()
    })
}

/// Runs one step on the code at `location`. A panic becomes an `internal` error there.
pub(crate) fn attempt<T>(
    doing: &str,
    location: Location,
    diagnostics: &mut Vec<Diagnostic>,
    step: impl FnOnce(&mut Vec<Diagnostic>) -> T,
) -> Option<T> {
    let result = contain(|| step(diagnostics));
    result.map_err(|fault| diagnostics.push(internal(doing, location, &fault))).ok()
}

fn internal(doing: &str, location: Location, fault: &str) -> Diagnostic {
    Diagnostic::error(Code::Internal, location, format!("prfjc failed while {doing}: {fault}"))
        .with_label("this code is not checked")
        .with_note("the fault is in prfjc, not in your program")
        .with_help("please report it, with what a run with RUST_BACKTRACE=1 prints")
}

#[cfg(test)]
mod tests {
    use prfjc_diagnostics::{FileId, Span};

    use super::*;

    #[test]
    fn a_panic_becomes_one_error_and_keeps_earlier_findings() {
        let location = Span::new(3, 5).in_file(FileId(0));
        let mut diagnostics = Vec::new();
        let result: Option<()> = attempt("parsing this file", location, &mut diagnostics, |diagnostics| {
            diagnostics.push(Diagnostic::error(Code::Syntax, location, "earlier"));
            panic!("index {} is wrong\nat length", 7)
        });
        let found: Vec<_> = diagnostics.iter().map(|diagnostic| (diagnostic.code, &*diagnostic.message)).collect();
        assert_eq!(result, None);
        assert_eq!(
            found,
            [(Code::Syntax, "earlier"), (Code::Internal, "prfjc failed while parsing this file: index 7 is wrong")]
        );
    }
}
