//! The race detector on programs whose races are known. Each names them in `// race:` lines, and has no other.

use std::fs;
use std::path::{Path, PathBuf};

use prfjc_soundness::{Batch, Observation, Oracle, java_with_agent};

fn programs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../oracle/programs")
}

fn add(batch: &mut Batch, class: &str, text: String) {
    let package = class.to_lowercase();
    batch.main_classes.push(format!("{package}.{class}"));
    batch.files.insert(format!("{package}/{class}.java"), text);
}

fn expected_races(text: &str) -> Vec<String> {
    text.lines().filter_map(|line| line.strip_prefix("// race: ")).map(String::from).collect()
}

#[test]
fn finds_the_known_races_and_no_others() {
    let mut batch = Batch::default();
    let mut expected = Vec::new();
    for entry in fs::read_dir(programs()).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        expected.push(expected_races(&text));
        add(&mut batch, path.file_stem().unwrap().to_str().unwrap(), text);
    }
    let observations = Oracle::start().unwrap().observe(&batch, 1).unwrap();
    assert!(!observations.is_empty());
    for ((class, observation), expected) in batch.main_classes.iter().zip(observations).zip(expected) {
        let variables: Vec<&String> = observation.races.iter().map(|race| &race.variable).collect();
        assert_eq!(variables, Vec::from_iter(&expected), "{class}: {observation:#?}");
        assert_eq!(Observation { races: Vec::new(), ..observation }, Observation::default(), "{class}");
    }
}

#[test]
fn a_program_that_fails_leaves_the_rest_of_its_batch_alone() {
    let mut batch = Batch { limit_millis: 3_000, ..Batch::default() };
    for (class, body) in [
        ("Invalid", "int n = \"text\";"),
        ("Throwing", "int[] none = new int[0]; none[0]++;"),
        ("Hangs", "new java.util.concurrent.CountDownLatch(1).await();"),
        ("Races", "new Thread(() -> n++).start();\nn++;"),
    ] {
        let main = format!("public static void main(String[] args) throws Exception {{ {body} }}");
        add(&mut batch, class, format!("package {}; class {class} {{ static int n; {main} }}", class.to_lowercase()));
    }
    let [invalid, throws, hangs, races] = &Oracle::start().unwrap().observe(&batch, 1).unwrap()[..] else { panic!() };
    assert!(invalid.javac_error.as_ref().unwrap().starts_with("invalid/Invalid.java:1: incompatible types"));
    assert!(throws.thrown[0].starts_with("java.lang.ArrayIndexOutOfBoundsException"), "{throws:?}");
    assert!(hangs.timed_out);
    let mut lines = races.races[0].accesses.clone().map(|access| access.split_once(" at ").unwrap().1.to_owned());
    lines.sort();
    assert_eq!(lines, ["Races.java:1", "Races.java:2"]);
}

#[test]
fn the_agent_watches_a_program_on_its_own() {
    let classes = tempfile::tempdir().unwrap();
    let source = programs().join("Monitors.java");
    let mut javac = std::process::Command::new(prfjc_soundness::jdk_tool("javac"));
    assert!(javac.arg("-d").arg(classes.path()).arg(source).status().unwrap().success());
    let output = java_with_agent().unwrap().arg("-cp").arg(classes.path()).arg("monitors.Monitors").output().unwrap();
    let report = String::from_utf8(output.stderr).unwrap();
    let races: Vec<&str> = report.lines().filter(|line| line.starts_with("race on")).collect();
    assert!(matches!(races[..], [race] if race.starts_with("race on monitors.Monitors.underTwoLocks: ")), "{report}");
}
