//! Generated code passes, and what lies past a limit gets one `limit` error. The tests run on threads with small stacks.

use prfjc_diagnostics::Code;
use prfjc_syntax::{FileKind, MAX_BRACKET_DEPTH, MAX_FILE_SIZE, MAX_RULE_DEPTH};

use crate::codes;

fn codes_of_body(body: &str) -> Vec<Code> {
    codes(FileKind::Java, &format!("class A {{ void f() {{ {body} }} }}"))
}

fn parenthesized(depth: usize) -> String {
    format!("x = {}1{};", "(".repeat(depth), ")".repeat(depth))
}

#[test]
fn long_chains_pass() {
    assert_eq!(codes_of_body(&format!("s = {}a;", "\"a\" + ".repeat(50_000))), []);
    assert_eq!(codes_of_body(&format!("f({}a);", "a < b, ".repeat(20_000))), []);
    assert_eq!(codes_of_body(&format!("a{};", ".b()".repeat(50_000))), []);
    assert_eq!(codes_of_body(&format!("{}{{}}", "if (a) { b(); } else ".repeat(5_000))), []);
    assert_eq!(codes_of_body(&format!("x = {}0;", "a ? 1 : ".repeat(5_000))), []);
}

#[test]
fn brackets_nest_up_to_their_limit() {
    assert_eq!(codes_of_body(&parenthesized(MAX_BRACKET_DEPTH - 2)), []);
    assert_eq!(codes_of_body(&parenthesized(MAX_BRACKET_DEPTH - 1)), [Code::Limit]);
}

#[test]
fn nesting_without_brackets_has_a_limit_too() {
    for level in ["!", "a = ", "a -> ", "(int) ", "a ? b : "] {
        assert_eq!(codes_of_body(&format!("x = {}a;", level.repeat(MAX_RULE_DEPTH))), [Code::Limit], "{level}");
    }
    for level in ["if (a) ", "a: ", "if (a) b(); else "] {
        assert_eq!(codes_of_body(&format!("{};", level.repeat(MAX_RULE_DEPTH))), [Code::Limit], "{level}");
    }
    let generic = format!("{}B{} b;", "A<".repeat(MAX_RULE_DEPTH), ">".repeat(MAX_RULE_DEPTH));
    assert_eq!(codes_of_body(&generic), [Code::Limit]);
}

#[test]
fn any_number_of_near_misses_in_one_statement_are_warnings() {
    let codes = codes_of_body(&format!("f({}0);", "/*# holds it */ 1, ".repeat(1_000)));
    assert_eq!(codes, [Code::UnknownAnnotation; 1_000]);
}

#[test]
fn a_file_has_a_largest_size() {
    assert_eq!(codes(FileKind::Java, &" ".repeat(MAX_FILE_SIZE + 1)), [Code::Limit]);
}
