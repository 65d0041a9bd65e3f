//! The output folder changes whole or not at all, and only in files that prfjc wrote.

use crate::sandbox::Sandbox;
use crate::{RACY, SAFE};

/// A folder that is all prfjc's is swapped as a whole, and a shared one is updated file by file.
pub fn in_own_and_shared_folder(test: impl Fn(&Sandbox)) {
    for foreign in [None, Some(("out/notes.txt", "mine"))] {
        let sandbox = Sandbox::with(foreign.as_slice());
        sandbox.write("src/Safe.prfj", SAFE);
        sandbox.write("src/Other.java", "package q.r; class Other {}");
        sandbox.prfjc("src -o out").accepted();
        assert_eq!(sandbox.java_files("out"), ["p/Safe.java", "q/r/Other.java"]);
        test(&sandbox);
        foreign.inspect(|(name, text)| assert_eq!(sandbox.read(name), *text));
    }
}

#[test]
fn an_error_leaves_the_folder_as_it_was() {
    in_own_and_shared_folder(|sandbox| {
        let before = sandbox.tree("out");
        sandbox.remove("src/Other.java");
        sandbox.write("src/Racy.java", RACY);
        sandbox.prfjc("src -o out").rejected();
        sandbox.prfjc("src -o new/out").rejected();
        assert_eq!(sandbox.tree("out"), before);
        assert!(!sandbox.path("new").exists());
    });
}

#[test]
fn a_deleted_source_takes_its_output_along_and_the_rest_is_untouched() {
    in_own_and_shared_folder(|sandbox| {
        let modified = || sandbox.path("out/p/Safe.java").metadata().unwrap().modified().unwrap();
        let before = modified();
        sandbox.remove("src/Other.java");
        sandbox.prfjc("src -o out").accepted();
        assert!(!sandbox.path("out/q").exists());
        assert_eq!(modified(), before);
    });
}

#[test]
fn a_stale_file_that_someone_edited_is_kept() {
    in_own_and_shared_folder(|sandbox| {
        sandbox.write("out/q/r/Other.java", "edited");
        sandbox.remove("src/Other.java");
        sandbox.prfjc("src -o out").accepted();
        assert_eq!(sandbox.read("out/q/r/Other.java"), "edited");
    });
}

#[test]
fn a_file_that_prfjc_did_not_write_is_never_replaced() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE), ("out/p/Safe.java", "mine")]);
    sandbox.prfjc("src -o out").refused("prfjc did not write it");
    assert_eq!(sandbox.tree("out").into_values().collect::<Vec<_>>(), [b"mine"]);
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::with(&[("src/p/A.java", "package p; class A {}")]);
    let before = sandbox.tree("");
    sandbox.prfjc("src -o src").refused("it is also an input");
    sandbox.prfjc("src/p -o src").refused("it is an input");
    sandbox.prfjc("src -o src/p/A.java").refused("src/p/A.java");
    assert_eq!(sandbox.tree(""), before);
}

#[test]
fn output_below_the_input_is_not_read_back() {
    let sandbox = Sandbox::with(&[("Safe.prfj", SAFE)]);
    for arguments in [". -o out", ". -o out", ". -o other", "check ."] {
        sandbox.prfjc(arguments).accepted().says("0 warnings").says("1 of 1 class");
    }
}

#[test]
fn two_sources_for_one_file_are_refused() {
    let sandbox = Sandbox::with(&[("a/Same.java", "class A {}"), ("b/Same.prfj", "class B {}")]);
    sandbox.prfjc("a b -o out").refused("both a/Same.java and b/Same.prfj");
}

#[test]
fn a_manifest_that_cannot_be_trusted_is_refused() {
    let sandbox = Sandbox::with(&[("src/Safe.prfj", SAFE)]);
    for (manifest, words) in
        [("prfjc-manifest 2\n", "format version 2"), ("prfjc-manifest 1\n0 ../src/Safe.prfj\n", "line 2 is damaged")]
    {
        sandbox.write("out/.prfjc-manifest", manifest);
        sandbox.prfjc("src -o out").refused(words);
    }
}

#[test]
fn the_runtime_is_written_only_when_it_is_needed_and_wanted() {
    let sandbox = Sandbox::with(&[("src/Main.prfj", "fork () { System.out.print(1); }")]);
    sandbox.prfjc("src -o out").accepted();
    assert_eq!(sandbox.java_files("out"), ["Main.java", "prfj/runtime/Prfj.java"]);
    sandbox.prfjc("src -o out --no-runtime").accepted();
    assert_eq!(sandbox.java_files("out"), ["Main.java"]);
}
