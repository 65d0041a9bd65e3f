//! Generated code passes, and what is past a limit gets `limit` and nothing worse.

use std::fs::File;

use crate::RACY;
use crate::sandbox::Sandbox;

fn method(body: &str) -> Sandbox {
    let text = format!("class A {{ int n; synchronized Object f(String s, int i) {{ {body} }} }}");
    Sandbox::with(&[("A.prfj", &text)])
}

#[test]
fn a_concatenation_of_ten_thousand_terms() {
    method(&format!("return s{};", " + n".repeat(10_000))).prfjc("check .").accepted();
}

#[test]
fn a_chain_of_two_thousand_branches() {
    let branches: String = (0..2_000).map(|value| format!("if (i == {value}) n = {value}; else ")).collect();
    method(&format!("{branches} n = 0; return s;")).prfjc("check .").accepted();
}

#[test]
fn a_chain_of_a_thousand_calls() {
    method(&format!("return new StringBuilder(){}.toString();", ".append(n)".repeat(1_000)))
        .prfjc("check .")
        .accepted();
}

#[test]
fn nesting_past_the_limit() {
    const DEPTH: usize = 100_000;
    for (open, middle, close) in [("(", "s", ")"), ("f(s, ", "i", ")"), ("- ", "i", ""), ("x -> ", "i", "")] {
        let sandbox = method(&format!("return {}{middle}{};", open.repeat(DEPTH), close.repeat(DEPTH)));
        assert_eq!(sandbox.prfjc("check . --format json").rejected().findings(), ["A.prfj:1 error limit"], "{open}");
    }
    let blocks = method(&format!("{}{}", "{".repeat(DEPTH), "}".repeat(DEPTH)));
    assert_eq!(blocks.prfjc("check . --format json").rejected().findings(), ["A.prfj:1 error limit"]);
}

#[test]
fn a_file_past_the_limit_is_not_read_and_stops_no_other() {
    let sandbox = Sandbox::with(&[("Racy.java", RACY)]);
    // Reading it would end the run, since its mark is that of UTF-32.
    sandbox.write("Huge.java", b"\0\0\xfe\xff");
    let huge = File::options().write(true).open(sandbox.path("Huge.java")).unwrap();
    huge.set_len(prfjc_driver::MAX_FILE_SIZE as u64 + 1).unwrap();
    let findings = sandbox.prfjc("check . --format json").rejected().findings();
    assert_eq!(findings, ["Huge.java:1 error limit", "Racy.java:3 error unprotected-access"]);
}

/// `Second` holds its lock through a chain of calls whose last takes that of `First`.
fn against_the_order(calls: usize) -> Sandbox {
    let chain: String = (0..calls).map(|at| format!("static void m{at}() {{ m{}(); }}\n", at + 1)).collect();
    let text = format!(
        "class First {{ /*# lock_before Second; */ static synchronized void touch() {{}} }}
         class Second {{ static synchronized void enter() {{ Chain.m0(); }} }}
         class Chain {{ {chain} static void m{calls}() {{ First.touch(); }} }}"
    );
    Sandbox::with(&[("First.java", &text)])
}

#[test]
fn a_declared_order_holds_at_any_depth_or_is_assumed() {
    against_the_order(300).prfjc("check --no-infer --format short .").rejected().says("[lock-order]");
    against_the_order(6_000).prfjc("check --no-infer --format short --assumptions .").says("too many to follow");
}
