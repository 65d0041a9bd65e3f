//! The reader of class files' signatures ends on any text.

#![no_main]

// The module is private to its crate, and depends on nothing else there.
#[path = "../../compiler/classpath/src/signature.rs"]
#[expect(dead_code, reason = "what is read is not looked at")]
mod signature;

libfuzzer_sys::fuzz_target!(|text: &str| {
    signature::parse_type(text);
    signature::parse_class(text);
    signature::parse_method(text);
});
