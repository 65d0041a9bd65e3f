//! The programs under `examples/`, through prfjc, javac and java.

use crate::sandbox::Sandbox;

pub fn copy_of(example: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for (name, bytes) in sandbox.tree(&format!("{}/../../examples/{example}", env!("CARGO_MANIFEST_DIR"))) {
        sandbox.write(&name, bytes);
    }
    sandbox
}

fn assert_is_proved_and_runs(example: &str, sources: &str, main_class: &str) {
    let sandbox = copy_of(example);
    sandbox.prfjc(&format!("check {sources} --deny-warnings")).accepted();
    sandbox.prfjc(&format!("{sources} -o out")).accepted().says("0 errors, 0 warnings, 0 assumptions");
    sandbox.javac("out", "-Xlint:all -Werror");
    assert_eq!(sandbox.java(main_class), sandbox.read("expected-output.txt"));
}

#[test]
fn the_bank() {
    assert_is_proved_and_runs("bank", "bank", "bank.Main");
}

#[test]
fn the_racy_bank() {
    let findings = copy_of("racy-bank").prfjc("bank -o out --format json").rejected().findings();
    assert_eq!(findings, ["bank/Main.prfj:14 error missing-lock"]);
}

/// The codes of the findings once `right` has become `wrong` in one file of an example.
fn codes_after_edit(example: &str, file: &str, right: &str, wrong: &str) -> Vec<String> {
    let sandbox = copy_of(example);
    let path = format!("{example}/{file}");
    sandbox.write(&path, sandbox.read(&path).replace(right, wrong));
    let findings = sandbox.prfjc(&format!("{example} -o out --format json")).rejected().findings();
    findings.iter().filter_map(|finding| finding.rsplit(' ').next()).map(String::from).collect()
}

#[test]
fn the_pipeline() {
    assert_is_proved_and_runs("pipeline", "pipeline", "pipeline.Main");
    let edited = |wrong| codes_after_edit("pipeline", "Main.prfj", "raw.put(frame--);", wrong);
    assert_eq!(edited("raw.put(frame);"), ["unique-copy"]);
    assert_eq!(edited("raw.put(frame--); frame.invert();"), ["use-after-move"]);
}

#[test]
fn the_configuration() {
    assert_is_proved_and_runs("configuration", "configuration", "configuration.Main");
    let (right, wrong) = ("settings = load(percent);", "settings.setDiscount(percent);");
    assert_eq!(codes_after_edit("configuration", "Shop.prfj", right, wrong), ["readonly-write"]);
}

#[test]
fn the_depot() {
    assert_is_proved_and_runs("depot", "src", "depot.Main");
}

#[test]
fn the_depot_needs_each_of_its_monitors() {
    let sandbox = copy_of("depot");
    let mut tried = 0;
    for name in sandbox.tree("src").keys().map(|name| format!("src/{name}")) {
        let text = sandbox.read(&name);
        for (offset, word) in text.match_indices("synchronized ") {
            sandbox.write(&name, [&text[..offset], &text[offset + word.len()..]].concat());
            let run = sandbox.prfjc("check src --no-infer");
            assert_eq!(run.status, Some(1), "{name} passes with no lock on line {}", text[..offset].lines().count());
            tried += 1;
        }
        sandbox.write(&name, text);
    }
    assert!(tried > 10);
}
