//! `--write-baseline` and `--baseline`.

use crate::RACY;
use crate::sandbox::Sandbox;

fn with_baseline() -> Sandbox {
    let sandbox = Sandbox::with(&[("src/Racy.java", RACY)]);
    sandbox.prfjc("check src --write-baseline known.json").accepted().says("1 finding in the baseline");
    sandbox
}

#[test]
fn entries_survive_moved_lines_new_spacing_and_another_folder() {
    let sandbox = with_baseline();
    sandbox.write("moved/Racy.java", format!("// A licence.\n\n{}", RACY.replace("    ", "\t")));
    let run = sandbox.prfjc("check moved --baseline known.json --assumptions --format json").accepted();
    assert_eq!(run.findings(), ["moved/Racy.java:5 assumption silenced"]);
}

#[test]
fn a_new_finding_counts_even_on_a_line_that_reads_the_same() {
    let sandbox = with_baseline();
    sandbox.write("src/Racy.java", RACY.replace("}\n}", "}\n    class Inner {\n    int get() { return n; }\n}}"));
    let run = sandbox.prfjc("check src --baseline known.json --format json").rejected();
    assert_eq!(run.findings(), ["src/Racy.java:5 error unprotected-access"]);
}

#[test]
fn code_that_does_not_parse_is_never_waived() {
    let sandbox = Sandbox::with(&[("A.java", "class A {")]);
    sandbox.prfjc("check A.java --write-baseline known.json").rejected();
    sandbox.prfjc("check A.java --baseline known.json").rejected();
}

#[test]
fn another_version_or_another_kind_of_file_is_refused() {
    let sandbox = with_baseline();
    sandbox.write("later.json", sandbox.read("known.json").replace("baseline\": 1", "baseline\": 2"));
    sandbox.prfjc("check src --baseline later.json").refused("format version 2");
    sandbox.prfjc("check src --baseline src/Racy.java").refused("not a prfjc baseline");
    sandbox.prfjc("check --write-baseline src/Racy.java src").refused("not a prfjc baseline");
    assert_eq!(sandbox.read("src/Racy.java"), RACY);
}
