//! Any text can be read as a stub of the JDK's classes.

#![no_main]

use prfjc_fuzz::{FILE, check_findings, program};
use prfjc_ghost::Ghosts;
use prfjc_syntax::FileKind;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (program, _) = program(FileKind::Stub, text);
    check_findings(&Ghosts::new(&program, false).check_stub(FILE), text);
});
