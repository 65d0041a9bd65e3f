//! Keeps a fault of the compiler in one file or body from hiding the findings in all others.

use prfjc_diagnostics::{Diagnostic, Location, contain, internal_error};

/// Runs one step on the code at `location`. A panic becomes an `internal` error there.
pub(crate) fn attempt<T>(
    doing: &str,
    location: Location,
    diagnostics: &mut Vec<Diagnostic>,
    step: impl FnOnce(&mut Vec<Diagnostic>) -> T,
) -> Option<T> {
    let result = contain(|| step(diagnostics));
    result.map_err(|fault| diagnostics.push(internal_error(doing, location, &fault))).ok()
}

#[cfg(test)]
mod tests {
    use prfjc_diagnostics::{Code, FileId, Span};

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
