//! `prfjc.toml`.

use crate::sandbox::{PRFJC, Run, Sandbox};
use crate::{DOUBTFUL, RACY, SAFE};

#[test]
fn paths_and_excludes_count_from_the_files_own_folder() {
    let config = "paths = ['src']\nexclude = ['/src/old/', '*Draft.java']";
    let sources = [("src/p/Safe.prfj", SAFE), ("src/old/A.java", "?"), ("src/p/BDraft.java", "?")];
    let sandbox = Sandbox::with(&[&sources[..], &[("prfjc.toml", config)]].concat());
    sandbox.prfjc("check").accepted().says("proved 1 of 1 class");
    Run::of(sandbox.command(PRFJC, "check").current_dir(sandbox.path("src/p"))).accepted().says("1 of 1 class");
    sandbox.prfjc("check src --no-config").rejected();
    assert_eq!(sandbox.prfjc("check --list-inputs").stdout, "prfjc.toml\nsrc/p/Safe.prfj\n");
}

#[test]
fn severities_change_and_a_waived_error_is_an_assumption() {
    let sandbox = Sandbox::with(&[("Doubtful.java", DOUBTFUL), ("Racy.java", RACY)]);
    let findings = |severities: &str| {
        sandbox.write("prfjc.toml", format!("[severity]\n{severities}"));
        sandbox.prfjc("check . --no-infer --assumptions --format json").findings()
    };
    assert_eq!(findings("unknown-annotation = 'off'\nunprotected-access = 'off'"), ["Racy.java:3 assumption silenced"]);
    assert_eq!(
        findings("unknown-annotation = 'error'\nunprotected-access = 'warning'"),
        [
            "Doubtful.java:2 error unknown-annotation",
            "Racy.java:3 warning unprotected-access",
            "Racy.java:3 assumption silenced"
        ]
    );
}

#[test]
fn the_command_line_wins() {
    let sandbox = Sandbox::with(&[("A.java", "class A {}"), ("prfjc.toml", "paths = ['gone']\nrelease = 99")]);
    sandbox.prfjc("check A.java").refused("release 99");
    sandbox.prfjc("check A.java --release 11").accepted();
}

#[test]
fn a_fault_names_its_line() {
    let sandbox = Sandbox::with(&[("A.java", "class A {}")]);
    for (text, words) in [
        ("\nexcludes = []", "prfjc.toml:2: unknown key `excludes`; the nearest is `exclude`"),
        ("[severity]\nlock-leek = 'off'", "prfjc.toml:2: unknown code `lock-leek`; the nearest is `lock-leak`"),
        ("[severity]\nlock-leak = 'fatal'", "prfjc.toml:2: unknown variant `fatal`"),
        ("[severity]\nsyntax = 'off'", "stays an error"),
        ("strict = 'yes'", "prfjc.toml:1: invalid type"),
        ("\n\npaths = [", "prfjc.toml:3: "),
    ] {
        sandbox.write("prfjc.toml", text);
        sandbox.prfjc("check A.java").refused(words);
    }
}

#[test]
fn a_search_that_is_off_leaves_the_others_on() {
    let text = "public class A { volatile int n; public void add() { n++; }
        public static void both(A a, A b) { synchronized (a) { synchronized (b) { } } } }";
    for (off, left) in [("deadlock", "check-then-act"), ("check-then-act", "deadlock")] {
        let sandbox = Sandbox::with(&[("A.java", text), ("prfjc.toml", &format!("severity.{off} = 'off'"))]);
        sandbox.prfjc("check --format short .").says(&format!("[{left}]")).says("1 warning,");
    }
}
