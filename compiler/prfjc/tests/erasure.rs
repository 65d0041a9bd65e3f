//! What javac makes of erased programs.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ignore::Walk;
use tempfile::{TempDir, tempdir};

const RUNTIME: &str = "prfj/runtime/Prfj.java";

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn jdk_tool(name: &str) -> Command {
    Command::new(std::env::var_os("JAVA_HOME").map_or(name.into(), |home| Path::new(&home).join("bin").join(name)))
}

/// Returns what the command wrote to standard error.
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{command:?}: {}{errors}", String::from_utf8_lossy(&output.stdout));
    errors
}

fn erase(inputs: &[PathBuf], options: &[&str]) -> TempDir {
    let out = tempdir().unwrap();
    run(Command::new(env!("CARGO_BIN_EXE_prfjc"))
        .arg("--no-config")
        .args(options)
        .args(inputs)
        .arg("-o")
        .arg(out.path()));
    out
}

fn files(folder: &Path, extension: &str) -> impl Iterator<Item = PathBuf> {
    let paths = Walk::new(folder).map(|entry| entry.unwrap().into_path());
    paths.filter(move |path| path.extension() == Some(OsStr::new(extension)))
}

/// Compiles for Java 8, with line numbers and the names of locals.
fn compile(sources: &Path) -> TempDir {
    let classes = tempdir().unwrap();
    let options = ["-J-XX:TieredStopAtLevel=1", "--release", "8", "-g", "-Xlint:all,-options", "-Werror", "-d"];
    run(jdk_tool("javac").args(options).arg(classes.path()).args(files(sources, "java")));
    classes
}

fn bytecode(sources: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let classes = compile(sources);
    let entry = |path: PathBuf| (path.strip_prefix(classes.path()).unwrap().to_owned(), fs::read(path).unwrap());
    files(classes.path(), "class").map(entry).collect()
}

#[test]
fn a_program_with_no_added_code_has_the_bytecode_of_its_hand_erased_twin() {
    let erased = bytecode(erase(&[in_checkout("testsuite/twins/prfj")], &[]).path());
    let by_hand = bytecode(&in_checkout("testsuite/twins/java"));
    assert_eq!(erased.keys().collect::<Vec<_>>(), by_hand.keys().collect::<Vec<_>>());
    assert!(!erased.is_empty());
    for (class, bytes) in &erased {
        assert!(*bytes == by_hand[class], "{} differs", class.display());
    }
}

#[test]
fn added_code_is_java_8_with_no_warning() {
    let cases = ["AddedCodeAvoidsNames", "ForkCopiesItsLocals", "MovesKeepTheirType", "PaperStyle"];
    let out = erase(&cases.map(|case| in_checkout(&format!("testsuite/cases/erase/{case}.prfj"))), &[]);
    assert!(compile(out.path()).path().join("prfj/runtime/Prfj.class").exists());
}

#[test]
fn the_runtime_is_written_once_and_only_if_it_is_needed_and_wanted() {
    let forks = [in_checkout("testsuite/cases/erase/PaperStyle.prfj")];
    let has_runtime = |out: &TempDir| out.path().join(RUNTIME).exists();
    let out = erase(&forks, &[]);
    assert!(has_runtime(&out));
    assert!(has_runtime(&erase(&[forks[0].clone(), out.path().join(RUNTIME)], &[])));
    assert!(!has_runtime(&erase(&forks, &["--no-runtime"])));
    assert!(!has_runtime(&erase(&[in_checkout("testsuite/cases/erase/LineNumbersStay.prfj")], &[])));
}

#[test]
fn a_checked_exception_ends_a_fork_as_it_is_and_names_its_line() {
    let folder = tempdir().unwrap();
    let source = folder.path().join("Fails.prfj");
    fs::write(&source, "int n = 1;\nn++;\nfork (\n  n) {\n  throw new java.io.IOException(\"at \" + n);\n}\n").unwrap();
    let classes = compile(erase(&[source], &[]).path());
    let errors = run(jdk_tool("java").arg("-cp").arg(classes.path()).arg("Fails"));
    assert!(errors.contains("\" java.io.IOException: at 2") && errors.contains("(Fails.java:5)"), "{errors}");
}
