//! What is reported, and where: formats, silences, assumptions and unresolved names.

use crate::sandbox::Sandbox;
use crate::{DOUBTFUL, RACY};

#[test]
fn json_has_its_fields_and_standard_output_to_itself() {
    let run = Sandbox::with(&[("src/Racy.java", RACY)]).prfjc("check src --format json").rejected().says("1 error");
    let [finding] = &run.json()[..] else { panic!("{}", run.stdout) };
    assert_eq!(run.findings(), ["src/Racy.java:3 error unprotected-access"]);
    assert_eq!((&finding["column"], &finding["symbol"]), (&24.into(), &"Racy.n".into()));
    assert_eq!((&finding["related"][0]["file"], &finding["related"][0]["line"]), (&"src/Racy.java".into(), &2.into()));
}

#[test]
fn formats_for_people_use_standard_error_and_no_colour_off_a_terminal() {
    let sandbox = Sandbox::with(&[("Racy.java", RACY)]);
    for format in ["human", "short", "long"] {
        let run = sandbox.prfjc(&format!("check . --format {format}")).rejected().says("Racy.java:3:24");
        assert!(run.stdout.is_empty() && !run.stderr.contains('\x1b'));
    }
    sandbox.prfjc("check . --color always").says("\x1b[");
    let github = sandbox.prfjc("check . --format github").stdout;
    assert!(github.starts_with("::error title=prfjc unprotected-access,file=Racy.java,line=3,"), "{github}");
}

#[test]
fn warnings_fail_a_run_only_when_denied() {
    let sandbox = Sandbox::with(&[("src/Doubtful.java", DOUBTFUL)]);
    sandbox.prfjc("check src").accepted().says("0 errors, 1 warning");
    sandbox.prfjc("src -o out --deny-warnings").rejected().says("denied");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_silenced_error_is_counted_and_listed_as_an_assumption() {
    for (before, after) in [
        ("", "/*# no_warn */"),
        ("", "//# no_warn unprotected-access"),
        ("@SuppressWarnings(\"prfj\")", ""),
        ("@SuppressWarnings({\"unused\", \"prfj:unprotected-access\"})", ""),
        ("@SuppressWarnings(\"GuardedBy\")", ""),
    ] {
        let text = RACY.replace("int get() { return n; }", &format!("{before} int get() {{ return n; }} {after}"));
        let sandbox = Sandbox::with(&[("Racy.java", &text)]);
        assert_eq!(sandbox.prfjc("check . --format json").accepted().says(", 1 assumption;").stdout, "");
        let listed = sandbox.prfjc("check . --format json --assumptions").findings();
        assert_eq!(listed, ["Racy.java:3 assumption silenced"]);
    }
}

#[test]
fn a_silence_for_another_code_does_nothing() {
    let text = RACY.replace("return n; }", "return n; } //# no_warn lock-leak");
    Sandbox::with(&[("Racy.java", &text)]).prfjc("check .").rejected().says("0 assumptions");
}

#[test]
fn unresolved_names_are_one_warning_and_the_rest_is_checked() {
    let sandbox = Sandbox::with(&[
        ("A.java", "class A {\n    Log log = Log.get();\n    void f() { log.info(Text.of(1)); generated(); }\n}"),
        ("B.java", "class B { Log log; }"),
        ("Racy.java", RACY),
    ]);
    let run = sandbox.prfjc("check . --no-infer --format json");
    assert_eq!(run.findings(), ["A.java:2 warning unresolved", "Racy.java:3 error unprotected-access"]);
    assert!(run.stdout.contains("3 names in 2 files, such as `Log`") && run.stdout.contains("-cp"), "{}", run.stdout);
}

#[test]
fn in_proved_code_each_unresolved_name_is_an_error() {
    let sandbox = Sandbox::with(&[("A.prfj", "class A {\n    Log log;\n    Text text;\n}")]);
    let findings = sandbox.prfjc("check . --format json").rejected().findings();
    assert_eq!(findings, ["A.prfj:2 error unresolved", "A.prfj:3 error unresolved"]);
}

#[test]
fn a_file_that_does_not_parse_stops_no_other() {
    let sandbox = Sandbox::with(&[("A.java", "class A { int = ; }"), ("Racy.java", RACY)]);
    let findings = sandbox.prfjc("check . --format json").findings();
    assert_eq!(findings, ["A.java:1 error syntax", "Racy.java:3 error unprotected-access"]);
}

#[test]
fn a_duplicate_class_is_reported_and_still_checked() {
    let sandbox = Sandbox::with(&[("a/Racy.java", "class Racy {}"), ("b/Racy.java", RACY)]);
    let findings = sandbox.prfjc("check . --format json").findings();
    assert_eq!(findings, ["b/Racy.java:1 warning unresolved", "b/Racy.java:3 error unprotected-access"]);
}

#[test]
fn cyclic_inheritance_is_left_to_javac() {
    let text = "class A extends B { int f() { return g(); } }\nclass B extends A { int g() { return f(); } }";
    assert_eq!(Sandbox::with(&[("A.prfj", text)]).prfjc("check . --format json").accepted().stdout, "");
}

#[test]
fn any_number_of_threads_prints_the_same() {
    let sandbox = Sandbox::with(&[]);
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testsuite/cases/guards");
    sandbox.write("arguments", format!("check --strict --assumptions --format json {cases:?}"));
    let expected = sandbox.prfjc("@arguments -j 1").rejected();
    for jobs in [2, 7] {
        assert_eq!(sandbox.prfjc(&format!("@arguments -j {jobs}")), expected);
    }
}
