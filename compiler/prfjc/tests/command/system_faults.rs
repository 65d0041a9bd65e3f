//! Links, permissions, full disks, closed pipes and kills all end cleanly, with nothing lost.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::output::in_own_and_shared_folder;
use crate::sandbox::{PRFJC, Run, Sandbox};
use crate::{RACY, SAFE};

const NOBODY: u32 = 65534;

fn shell(sandbox: &Sandbox, script: &str) -> Run {
    Run::of(sandbox.command("sh", "-c").arg(script).env("PRFJC", PRFJC))
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Permissions do not bind root, so there a copy of the binary runs as another user.
fn unprivileged(sandbox: &Sandbox, arguments: &str) -> Run {
    if sandbox.path("").metadata().unwrap().uid() != 0 {
        return sandbox.prfjc(arguments);
    }
    shell(sandbox, "cp \"$PRFJC\" prfjc && chmod 755 . prfjc").accepted();
    Run::of(sandbox.command(sandbox.path("prfjc"), arguments).uid(NOBODY).gid(NOBODY))
}

/// Changes one source, deletes one, and adds one that is too large for `ulimit -f 8`.
fn change_the_sources(sandbox: &Sandbox) {
    sandbox.write("src/Safe.prfj", format!("{SAFE}// changed"));
    sandbox.remove("src/Other.java");
    sandbox.write("src/Tall.java", format!("class Tall {{}}{}", "\n".repeat(100_000)));
}

#[test]
fn links_that_loop_are_followed_once() {
    let sandbox = Sandbox::with(&[("src/p/Safe.prfj", SAFE), ("elsewhere/A.java", "class A {}")]);
    for (link, target) in [("src/p/up", ".."), ("src/again", "p"), ("src/more", "../elsewhere"), ("src/me", "me")] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    let listed = sandbox.prfjc("check src --list-inputs").accepted().stdout;
    assert_eq!(listed, "src/more/A.java\nsrc/p/Safe.prfj\n");
}

#[test]
fn a_source_that_is_no_file_is_refused() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE)]);
    for make in ["ln -s gone src/A.java", "ln -s A.java src/A.java", "mkfifo src/A.java"] {
        shell(&sandbox, make).accepted();
        sandbox.prfjc("check src").refused("cannot read src/A.java");
        sandbox.remove("src/A.java");
    }
}

#[test]
fn an_unreadable_file_or_folder_is_refused() {
    let sandbox = Sandbox::with(&[("src/p/Safe.prfj", SAFE)]);
    for name in ["src/p/Safe.prfj", "src/p"] {
        set_mode(&sandbox, name, 0);
        unprivileged(&sandbox, "check src").refused(&format!("cannot read {name}: Permission denied"));
        set_mode(&sandbox, name, 0o755);
    }
}

#[test]
fn a_read_only_output_folder_stays_as_it_was() {
    in_own_and_shared_folder(|sandbox| {
        let before = sandbox.tree("out");
        change_the_sources(sandbox);
        set_mode(sandbox, "out", 0o555);
        unprivileged(sandbox, "src -o out").refused("cannot write out: Permission denied");
        set_mode(sandbox, "out", 0o755);
        assert_eq!(sandbox.tree("out"), before);
    });
}

#[test]
fn a_read_only_package_leaves_the_other_packages_as_they_were() {
    in_own_and_shared_folder(|sandbox| {
        let before = sandbox.tree("out");
        change_the_sources(sandbox);
        shell(sandbox, "chmod -R a+w out && chmod a-w out/q/r").accepted();
        unprivileged(sandbox, "src -o out").refused("Permission denied");
        set_mode(sandbox, "out/q/r", 0o755);
        assert_eq!(sandbox.tree("out"), before);
    });
}

/// A limit on the size of files makes a write fail as a full disk does.
#[test]
fn a_write_that_fails_leaves_no_trace() {
    in_own_and_shared_folder(|sandbox| {
        change_the_sources(sandbox);
        let before = sandbox.tree("");
        shell(sandbox, "trap '' XFSZ; ulimit -f 8; exec \"$PRFJC\" src -o out").refused("cannot write out");
        assert_eq!(sandbox.tree(""), before);
    });
}

/// Unless its signal is ignored, the same limit kills the process in the middle of a file.
#[test]
fn after_a_kill_the_old_output_stands_and_the_next_run_tidies_up() {
    in_own_and_shared_folder(|sandbox| {
        let before = sandbox.tree("out");
        change_the_sources(sandbox);
        assert_eq!(shell(sandbox, "ulimit -c 0; ulimit -f 8; exec \"$PRFJC\" src -o out").status, None);
        let mut after = sandbox.tree("out");
        after.retain(|name, _| !name.starts_with(".prfjc-staging-"));
        assert_eq!(after, before);

        sandbox.prfjc("src -o out").accepted();
        assert_eq!(sandbox.java_files("out"), ["Tall.java", "p/Safe.java"]);
        assert!(sandbox.tree("").keys().all(|name| !name.contains("staging")));
    });
}

#[test]
fn neither_a_failed_write_nor_a_kill_changes_a_source_that_is_being_annotated() {
    let counter =
        |name, lines| format!("class {name} {{ int n; synchronized void f() {{ n++; }} }}{}", "\n".repeat(lines));
    let sandbox = Sandbox::with(&[("src/A.java", &counter("A", 1)), ("src/Tall.java", &counter("Tall", 100_000))]);
    let before = sandbox.tree("src");
    shell(&sandbox, "trap '' XFSZ; ulimit -f 8; exec \"$PRFJC\" infer --write src").refused("cannot write");
    assert_eq!(sandbox.tree("src"), before);
    assert_eq!(shell(&sandbox, "ulimit -c 0; ulimit -f 8; exec \"$PRFJC\" infer --write src").status, None);
    assert!(before.iter().all(|(name, bytes)| sandbox.read(&format!("src/{name}")).as_bytes() == bytes));

    sandbox.prfjc("infer --write src").accepted();
    assert!(["src/A.java", "src/Tall.java"].iter().all(|name| sandbox.read(name).contains("guarded_by this")));
}

#[test]
fn a_closed_pipe_does_not_change_the_verdict() {
    let sandbox = Sandbox::with(&[("Racy.java", RACY), ("Safe.prfj", SAFE)]);
    for (arguments, status) in
        [("check . --format json", 1), ("check .", 1), ("Safe.prfj -o out --emit refs", 0), ("explain", 0), ("man", 0)]
    {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let ended = sandbox.command(PRFJC, arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(ended.code(), Some(status), "{arguments}");
    }
    assert_eq!(sandbox.java_files("out"), ["p/Safe.java"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_a_failure() {
    let sandbox = Sandbox::with(&[("Safe.prfj", SAFE)]);
    shell(&sandbox, "\"$PRFJC\" check . --format sarif >/dev/full").refused("cannot write standard output");
}
