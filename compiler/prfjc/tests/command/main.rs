//! The real binary, as its users call it.

mod atomicity;
mod bad_input;
mod baseline;
mod config;
mod encodings;
mod examples;
mod findings;
mod inference;
mod libraries;
mod limits;
mod options;
mod output;
mod sandbox;
#[cfg(unix)]
mod system_faults;
mod verifier;

/// A proved class, whose erasure differs from its source.
const SAFE: &str = "package p;\nclass Safe<thisOwner> {\n    int n;\n    int get() requires (this) { return n; }\n}\n";

/// Plain Java with one `unprotected-access`, on line 3.
const RACY: &str = "class Racy {\n    int n /*# guarded_by this */;\n    int get() { return n; }\n}\n";

/// Plain Java with one `unknown-annotation` warning, on line 2.
const DOUBTFUL: &str = "class Doubtful {\n    int n /*# guardedby this */;\n}\n";
