//! A wrong call or an unreadable input gives one line and status 2.

use crate::SAFE;
use crate::sandbox::{PRFJC, Run, Sandbox};

#[test]
fn wrong_calls() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE)]);
    for (arguments, words) in [
        ("", "no input"),
        ("check", "no input"),
        ("src", "-o DIR"),
        ("chek src", "did you mean `prfjc check`"),
        ("check src -o out", "-o"),
        ("check src --stritc", "--strict"),
        ("check src --format xml", "human"),
        ("check src -j 0", "--jobs"),
        ("check src --release 99", "release 99"),
        ("check src -encoding klingon", "unknown encoding `klingon`"),
        ("check src --emit refs --format json", "standard output"),
        ("explain mising-lock", "`missing-lock`"),
    ] {
        sandbox.prfjc(arguments).refused(words);
    }
}

#[test]
fn paths_that_hold_no_source() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE), ("docs/notes.txt", ""), ("open", "\"check")]);
    for (arguments, words) in [
        ("check src gone", "cannot read gone"),
        ("check docs", "no .prfj, .java or .prfji file in docs"),
        ("check docs/notes.txt", "neither a folder nor"),
        ("check src --stubs gone", "cannot read gone"),
        ("check src --source-path gone", "cannot read gone"),
        ("check src --config gone", "cannot read gone"),
        ("check src --baseline gone", "cannot read gone"),
        ("@gone", "cannot read gone"),
        ("@open", "never closed"),
    ] {
        sandbox.prfjc(arguments).refused(words);
    }
}

#[test]
fn a_missing_or_broken_jar() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE), ("broken.jar", "PK\x03\x04 and no more")]);
    sandbox.prfjc("src -o out -cp gone.jar").refused("gone.jar");
    sandbox.prfjc("src -o out -cp broken.jar").refused("broken.jar");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_damaged_class_that_the_sources_use() {
    let sandbox = Sandbox::with(&[("A.java", "class A extends q.B {}"), ("lib/q/B.class", "not a class")]);
    sandbox.prfjc("check A.java -cp lib").refused("q/B.class in lib is damaged");
}

#[test]
fn no_jdk() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE)]);
    Run::of(sandbox.command(PRFJC, "check src").env_remove("JAVA_HOME").env("PATH", "")).refused("no JDK found");
    Run::of(sandbox.command(PRFJC, "check src").env("JAVA_HOME", "src")).refused("src (from JAVA_HOME) is not a JDK");
    sandbox.prfjc("check src --system src").refused("src (from --system) is not a JDK");
}
