//! The options that say what is read, and the subcommands that read nothing.

use prfjc_diagnostics::Code;

use crate::sandbox::Sandbox;
use crate::{RACY, SAFE};

#[test]
fn strict_proves_plain_classes() {
    let text = "class A { static int n; void f() { new Thread(() -> n++).start(); } }";
    let sandbox = Sandbox::with(&[("A.java", text)]);
    sandbox.prfjc("check . --no-infer").accepted().says("proved 0 of 1 class");
    sandbox.prfjc("check . --no-infer --strict").rejected().says("[unprotected-access]");
}

#[test]
fn the_source_path_is_seen_but_neither_reported_on_nor_written() {
    let user =
        "package p;\nclass User { int f(Safe<self> safe) requires () { synchronized (safe) { return safe.get(); } } }";
    let sandbox = Sandbox::with(&[("src/User.prfj", user), ("lib/Safe.prfj", SAFE), ("lib/Racy.java", RACY)]);
    sandbox.prfjc("check src").rejected().says("[unresolved]");
    sandbox.prfjc("src -o out -sourcepath lib").accepted().says("proved 1 of 1 class");
    assert_eq!(sandbox.java_files("out"), ["p/User.java"]);
    sandbox.write("src/User.prfj", user.replace("synchronized (safe)", ""));
    sandbox.prfjc("check src --source-path lib").rejected().says("[missing-lock]");
}

#[test]
fn a_stub_describes_a_class_on_the_class_path() {
    let sandbox = Sandbox::with(&[
        ("lib/Clock.java", "package q; public class Clock { public int tick() { return 0; } }"),
        ("stubs/Clock.prfji", "package q; public class Clock<self> { public int tick() requires (); }"),
        ("src/A.prfj", "class A { int f(q.Clock<self> clock) requires () { return clock.tick(); } }"),
    ]);
    sandbox.javac("lib", "");
    sandbox.prfjc("check src -cp classes").rejected().says("[missing-lock]");
    sandbox.prfjc("src -o out -cp classes --stubs stubs").accepted().says("0 assumptions");
    assert_eq!(sandbox.java_files("out"), ["A.java"]);
    sandbox.write("prfjc.toml", "stubs = ['stubs']\nclass-path = ['classes']");
    sandbox.prfjc("check src").accepted();
}

#[test]
fn the_release_decides_which_api_is_seen() {
    let sandbox = Sandbox::with(&[("A.prfj", "class A { String f() { return \"x\".repeat(2); } }")]);
    sandbox.prfjc("check . --release 11").accepted();
    sandbox.prfjc("check . --release 8").rejected().says("`repeat`");
}

#[test]
fn an_argfile_holds_paths_with_spaces() {
    let sandbox = Sandbox::with(&[("my src/Safe.prfj", SAFE), ("arguments", "# a note\n'my src'\r\n-d \"my out\"")]);
    sandbox.prfjc("@arguments").accepted();
    assert_eq!(sandbox.java_files("my out"), ["p/Safe.java"]);
}

#[test]
fn a_file_that_is_named_twice_counts_once() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE), ("src/.#Safe.prfj", "an editor's lock")]);
    sandbox.prfjc("check src ./src/Safe.prfj --source-path src").accepted().says("0 warnings").says("1 of 1 class");
}

#[test]
fn an_extension_in_capitals_counts() {
    let sandbox = Sandbox::with(&[("src/Safe.PRFJ", SAFE)]);
    sandbox.prfjc("src -o out").accepted().says("proved 1 of 1 class");
    assert_eq!(sandbox.java_files("out"), ["p/Safe.java"]);
}

#[test]
fn references_name_files_from_the_folder_that_was_given() {
    let sandbox = Sandbox::with(&[("src/p/Safe.prfj", SAFE)]);
    assert_eq!(sandbox.prfjc("check src --emit refs").accepted().stdout, "p/Safe.prfj\t4\tp.Safe#n\n");
    assert!(sandbox.prfjc("check src --emit ir").accepted().stdout.contains("Safe.get"));
}

#[test]
fn explain_knows_every_code() {
    let sandbox = Sandbox::with(&[]);
    let list = sandbox.prfjc("explain").accepted().stdout;
    assert_eq!(list.lines().count(), Code::ALL.len());
    for code in Code::ALL.iter().map(|code| code.name()) {
        assert!(sandbox.prfjc(&format!("explain {code}")).accepted().stdout.starts_with(&format!("# {code}\n")));
    }
}

#[test]
fn the_manual_names_every_option() {
    let (manual, sandbox) = (include_str!("../../../../docs/command.md"), Sandbox::with(&[]));
    let help = ["--help", "check --help", "infer --help"].map(|call| sandbox.prfjc(call).accepted().stdout).concat();
    let words = help.split(|next: char| !next.is_ascii_lowercase() && next != '-');
    let missing: Vec<_> = words.filter(|word| word.starts_with("--") && !manual.contains(word)).collect();
    assert_eq!(missing, [""; 0]);
}
