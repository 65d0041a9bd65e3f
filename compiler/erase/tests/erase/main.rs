//! Erasure from text to text. What the output does when it runs is tested by the cases in `testsuite/cases/erase`.

mod added_code;
mod cuts;
mod properties;

use prfjc_classpath::{ClassPath, Options};
use prfjc_diagnostics::FileId;
use prfjc_erase::{Erased, erase};
use prfjc_resolve::Program;
use prfjc_syntax::{FileKind, Interner, Parsed, Source};

fn parse(kind: FileKind, text: &str, interner: &Interner) -> Parsed {
    prfjc_syntax::parse(Source { file: FileId(0), kind, stem: "Script", text }, interner)
}

fn erase_as(kind: FileKind, text: &str) -> Erased {
    let interner = Interner::new();
    let Parsed { ast, diagnostics } = parse(kind, text, &interner);
    assert_eq!(diagnostics, [], "in {text}");
    let program = Program::new(vec![ast], interner, ClassPath::open(&Options::default()).expect("a JDK is installed"));
    erase(&program, &program.attribute(FileId(0)), text)
}

/// Each pair is some code and its erasure. Both stand at the `…` of `frame`, which holds no ghost syntax.
/// `RT` is short for the runtime's class.
#[track_caller]
fn check_in(frame: &str, pairs: &[(&str, &str)]) {
    for (prfj, java) in pairs {
        let erased = erase_as(FileKind::Prfj, &frame.replace('…', prfj));
        assert_eq!(erased.java, frame.replace('…', java).replace("RT.", "prfj.runtime.Prfj."));
        assert_eq!(erased.needs_runtime, java.contains("Prfj.") || java.contains("RT."), "in {prfj}");
    }
}
