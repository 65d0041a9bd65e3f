//! Holds the built-in stubs against the installed JDKs.

use std::{collections::BTreeSet, fs, path::PathBuf};

use prfjc_classpath::{ClassPath, Options, find_jdk};
use prfjc_diagnostics::{FileId, LineIndex};
use prfjc_ghost::{Ghosts, Level, built_in_stubs};
use prfjc_resolve::Program;
use prfjc_syntax::{FileKind, Interner, Source, ast::Flags, parse};

const OLDEST: u16 = 17;
const NEWEST: u16 = 25;

/// The default JDK and those that are installed beside it, one of each release.
fn jdks() -> Vec<ClassPath> {
    let default = find_jdk(None).unwrap().canonicalize().unwrap();
    let beside = fs::read_dir(default.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
    let open = |home: PathBuf| ClassPath::open(&Options { system: Some(home), ..Options::default() }).ok();
    let mut jdks: Vec<_> = beside.filter_map(open).filter(|jdk| jdk.release() >= OLDEST).collect();
    jdks.sort_by_key(ClassPath::release);
    jdks.dedup_by_key(|jdk| jdk.release());
    jdks
}

fn newest_jdk() -> ClassPath {
    jdks().pop().unwrap()
}

fn program_of<'a>(stubs: impl Iterator<Item = &'a str>, jdk: ClassPath) -> Program {
    let interner = Interner::new();
    let parse_stub = |(index, text)| {
        let parsed = parse(Source { file: FileId(index as u32), kind: FileKind::Stub, stem: "", text }, &interner);
        assert_eq!(parsed.diagnostics, [], "in {text}");
        parsed.ast
    };
    Program::new(stubs.enumerate().map(parse_stub).collect(), interner, jdk)
}

/// They stand in folders that are named after modules. The cases test those of other libraries.
fn jdk_stubs() -> Vec<(&'static str, &'static str)> {
    built_in_stubs().iter().copied().filter(|(path, _)| path.starts_with("java")).collect()
}

/// With the built-in stubs as the user's own, which are checked.
fn program_of_stubs(jdk: ClassPath) -> Program {
    program_of(jdk_stubs().iter().map(|&(_, text)| text), jdk)
}

/// The full names of the top-level classes that have a built-in stub.
fn stubbed_classes() -> Vec<String> {
    let program = program_of_stubs(newest_jdk());
    let classes =
        program.files().flat_map(|ast| ast.top_level.iter().map(move |&node| (ast.file, ast[node].name.name)));
    classes
        .map(|(file, name)| format!("{}.{}", program.text(program.imports(file).package), program.text(name)))
        .collect()
}

fn faults(jdk: ClassPath) -> BTreeSet<(String, String)> {
    let program = program_of_stubs(jdk);
    let ghosts = Ghosts::new(&program, false);
    let faults = program.files().flat_map(|ast| ghosts.check_stub(ast.file));
    let describe = |fault: prfjc_diagnostics::Diagnostic| {
        let (path, text) = jdk_stubs()[fault.location.file.0 as usize];
        (format!("{path}:{}", LineIndex::new(text).line(fault.location.span.start)), fault.message)
    };
    faults.map(describe).collect()
}

#[test]
fn every_member_exists_in_some_jdk() {
    let jdks = jdks();
    assert!(jdks.iter().any(|jdk| jdk.release() >= NEWEST), "install JDK {NEWEST} beside the default JDK");
    let mut all: Vec<_> = jdks.into_iter().map(faults).collect();
    let newest = all.pop().unwrap();
    // An older JDK may lack the whole class, and then says nothing of its members.
    let lacks_class = |faults: &BTreeSet<(String, String)>, place: &str| {
        let file = place.split(':').next().unwrap();
        faults.iter().any(|(other, message)| other.starts_with(file) && message.ends_with("no such class"))
    };
    let is_everywhere =
        |fault: &&(String, String)| all.iter().all(|it| it.contains(fault) || lacks_class(it, &fault.0));
    let wrong: Vec<_> =
        newest.iter().filter(is_everywhere).map(|(place, message)| format!("{place}: {message}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_index_finds_every_class() {
    let program = program_of([].into_iter(), newest_jdk());
    let ghosts = Ghosts::new(&program, false);
    let classes: Vec<_> = stubbed_classes().iter().filter_map(|name| program.class_by_name(name)).collect();
    assert!(classes.len() > 400, "only {} classes", classes.len());
    for class in classes {
        assert_eq!(ghosts.class(class).level, Level::Stubbed, "{}", program.class_name(class));
    }
}

#[test]
fn a_printed_stub_reads_back_as_it_was() {
    let names = stubbed_classes();
    let print_all = |program: &Program| -> Vec<String> {
        let ghosts = Ghosts::new(program, false);
        for ast in program.files() {
            assert_eq!(
                ghosts.check_stub(ast.file),
                [],
                "in the stub of {}",
                program.text(ast[ast.top_level[0]].name.name)
            );
        }
        let classes = names.iter().filter_map(|name| program.class_by_name(name));
        classes.map(|class| ghosts.print(&ghosts.describe(class, |flags| !flags.contains(Flags::PRIVATE)))).collect()
    };
    let printed = print_all(&program_of([].into_iter(), newest_jdk()));
    let again = print_all(&program_of(printed.iter().map(String::as_str), newest_jdk()));
    for (before, after) in printed.iter().flat_map(|it| it.lines()).zip(again.iter().flat_map(|it| it.lines())) {
        assert_eq!(before, after);
    }
}
