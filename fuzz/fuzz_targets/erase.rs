//! Any `.prfj` file can be resolved and erased, even a broken one, and keeps its number of lines.

#![no_main]

use prfjc_diagnostics::LineIndex;
use prfjc_fuzz::{FILE, program};
use prfjc_syntax::FileKind;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (program, diagnostics) = program(FileKind::Prfj, text);
    let java = prfjc_erase::erase(&program, &program.attribute(FILE), text).java;
    if diagnostics.is_empty() {
        assert_eq!(LineIndex::new(&java).line_count(), LineIndex::new(text).line_count());
    }
});
