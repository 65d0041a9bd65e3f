//! A library whose own dependencies are not on the class path.

use std::{fs, process::Command};

use prfjc_classpath::{Options, find_jdk};
use prfjc_diagnostics::FileId;
use prfjc_syntax::FileKind;

use crate::harness::program_with;

const LIBRARY: &str = "
    class Base { void inherited() {} }
    class Part { void spin() {} }
    class Engine extends Base { Part part; java.util.List<Part> parts() { return null; } void start() {} }";

const USER: &str = "class User { void m(Engine engine) {
    engine.start();
    engine.inherited();
    engine.part.spin();
    engine.parts().get(0).spin();
} }";

#[test]
fn the_class_that_a_library_lacks_is_named_where_it_matters() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Engine.java"), LIBRARY).unwrap();
    let javac = find_jdk(None).unwrap().join("bin/javac");
    assert!(Command::new(javac).arg("Engine.java").current_dir(&folder).status().unwrap().success());
    let options = Options { class_path: vec![folder.path().to_owned()], ..Options::default() };
    let unresolved = || {
        let names = program_with(&options, FileKind::Java, &[USER]).attribute(FileId(0)).unresolved;
        names.iter().map(|it| format!("{} at {}", it.name, &USER[it.location.span.range()])).collect::<Vec<_>>()
    };
    assert_eq!(unresolved(), [""; 0]);

    for class in ["Base.class", "Part.class"] {
        fs::remove_file(folder.path().join(class)).unwrap();
    }
    assert_eq!(unresolved(), ["Base at inherited", "Part at engine.part", "Part at parts"]);
}
