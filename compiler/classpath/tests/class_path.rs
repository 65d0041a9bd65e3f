//! Reads the installed JDK, and jars and folders that the tests build with its javac.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use prfjc_classpath::{
    BaseType, ClassFile, ClassPath, Constant, Error, Flags, MAX_ENTRY_BYTES, Method, Options, TypeSignature, find_jdk,
};
use tempfile::{TempDir, tempdir};
use zip::write::SimpleFileOptions;

const SOURCE: &str = r#"
package p;

import java.lang.annotation.*;
import java.util.List;

public class Bank<T extends Comparable<T>> {
    @Retention(RetentionPolicy.CLASS) @interface GuardedBy { String value(); int rank() default 0; }
    @Retention(RetentionPolicy.RUNTIME) @interface Holding { String[] value(); }

    static final long LIMIT = 7L;
    static final String NAME = "b\u00e4nk\0";
    @GuardedBy(value = "this", rank = 1) private volatile List<? extends T> items;

    @Holding({"a", "b"}) synchronized <U> void put(U item, int... rest) throws java.io.IOException { }
    Object task() { return new Object() { }; }

    protected class Teller { Teller(int desk) { } Teller(List<T> queue) { } }
    enum Kind { A(1); Kind(int weight) { } }
    sealed interface Entry permits Pair { }
    record Pair(int left, List<String> right) implements Entry { }
}
"#;

/// The class files of `SOURCE`, by entry name.
static CLASSES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("Bank.java"), SOURCE).unwrap();
    let mut javac = Command::new(find_jdk(None).unwrap().join("bin/javac"));
    assert!(javac.current_dir(&folder).args(["-parameters", "-d", ".", "Bank.java"]).status().unwrap().success());
    let files = fs::read_dir(folder.path().join("p")).unwrap().map(Result::unwrap);
    files.map(|file| (format!("p/{}", file.file_name().display()), fs::read(file.path()).unwrap())).collect()
});

fn bank_bytes() -> &'static [u8] {
    &CLASSES.iter().find(|(name, _)| name == "p/Bank.class").unwrap().1
}

fn jar<'a>(folder: &TempDir, name: &str, entries: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> PathBuf {
    let path = folder.path().join(name);
    let mut zip = zip::ZipWriter::new(File::create(&path).unwrap());
    for (name, bytes) in entries {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap();
    path
}

fn open(paths: &[&Path]) -> Result<ClassPath, Error> {
    ClassPath::open(&Options { class_path: paths.iter().map(PathBuf::from).collect(), ..Options::default() })
}

fn compiled(name: &str) -> ClassFile {
    let folder = tempdir().unwrap();
    let jar = jar(&folder, "bank.jar", CLASSES.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())));
    open(&[&jar]).unwrap().class(name).unwrap().unwrap()
}

fn methods<'a>(class: &'a ClassFile, name: &str) -> Vec<&'a Method> {
    class.methods.iter().filter(|method| method.name == name).collect()
}

fn texts(class_path: &ClassPath, prefix: &str) -> Vec<String> {
    class_path.resources(prefix).unwrap().into_iter().map(|it| String::from_utf8(it.bytes).unwrap()).collect()
}

#[test]
fn the_image_gives_classes_and_packages() {
    let jdk = open(&[]).unwrap();
    let entry = jdk.class("java/util/Map$Entry").unwrap().unwrap();
    assert!(entry.flags.contains(Flags::STATIC) && entry.flags.contains(Flags::INTERFACE));
    assert_eq!(entry.type_parameters.len(), 2);
    assert_eq!(jdk.class("java/lang/Object").unwrap().unwrap().superclass, None);
    assert!(jdk.class("java/sql/Date").unwrap().is_some());
    assert_eq!(jdk.class("java/util/Nothing"), Ok(None));
    assert_eq!(jdk.class("Nothing"), Ok(None));
    assert!(jdk.has_package("java/util/concurrent"));
    assert!(!jdk.has_package("java") && !jdk.has_package("no/such"));
}

#[test]
fn a_module_exports_what_it_requires_transitively() {
    let jdk = open(&[]).unwrap();
    let exports = |module, package| jdk.module_exports(module).unwrap().unwrap().iter().any(|it| it == package);
    assert!(exports("java.base", "java/util") && !exports("java.base", "jdk/internal/misc"));
    assert!(exports("java.sql", "java/util/logging"));
    assert_eq!(jdk.module_exports("no.such"), Ok(None));
}

#[test]
fn an_older_release_hides_later_classes() {
    let release = |release| ClassPath::open(&Options { release: Some(release), ..Options::default() });
    let (eight, eleven) = (release(8).unwrap(), release(11).unwrap());
    assert!(eight.class("java/util/Optional").unwrap().is_some());
    assert_eq!(eight.class("java/util/concurrent/Flow"), Ok(None));
    assert!(eleven.class("java/util/concurrent/Flow").unwrap().is_some());
    assert!(eleven.module_exports("java.base").unwrap().is_some());
    for unsupported in [3, 99] {
        assert!(matches!(release(unsupported), Err(Error::UnsupportedRelease { .. })));
    }
}

#[test]
fn members_keep_their_signatures_constants_and_annotations() {
    let bank = compiled("p/Bank");
    let [limit, name, items] = &bank.fields[..] else { panic!("{:?}", bank.fields) };
    assert_eq!(limit.constant, Some(Constant::Long(7)));
    assert_eq!(name.constant, Some(Constant::String("bänk\0".into())));
    assert!(items.flags.contains(Flags::VOLATILE));
    assert_eq!(items.annotations[0].class, "p/Bank$GuardedBy");
    assert_eq!(items.annotations[0].elements.iter().map(|it| &it.strings).collect::<Vec<_>>(), [&["this"]]);

    let put = methods(&bank, "put")[0];
    assert!(put.flags.contains(Flags::SYNCHRONIZED) && put.flags.contains(Flags::VARARGS));
    assert_eq!(put.signature.parameters[0], TypeSignature::Variable("U".into()));
    assert!(matches!(&put.signature.throws[..], [TypeSignature::Class(it)] if it.name == "java/io/IOException"));
    assert_eq!(put.parameter_names, ["item", "rest"]);
    assert_eq!(put.annotations[0].elements[0].strings, ["a", "b"]);
}

#[test]
fn constructors_lose_their_hidden_parameters() {
    let teller = compiled("p/Bank$Teller");
    assert!(teller.flags.contains(Flags::PROTECTED));
    let [plain, generic] = methods(&teller, "<init>")[..] else { panic!("{:?}", teller.methods) };
    assert_eq!(plain.signature.parameters, [TypeSignature::Base(BaseType::Int)]);
    assert_eq!(generic.parameter_names, ["queue"]);
    assert_eq!(methods(&compiled("p/Bank$Kind"), "<init>")[0].parameter_names, ["weight"]);
}

#[test]
fn nested_sealed_and_record_classes_describe_themselves() {
    assert_eq!(compiled("p/Bank").member_classes().count(), 6);
    assert_eq!(compiled("p/Bank$1").enclosing_method.unwrap().method_name.as_deref(), Some("task"));
    assert_eq!(compiled("p/Bank$Entry").permitted_subclasses, ["p/Bank$Pair"]);
    let components = compiled("p/Bank$Pair").record_components.unwrap();
    assert!(matches!(&components[1].ty, TypeSignature::Class(list) if list.arguments.len() == 1));
}

#[test]
fn a_folder_gives_classes_and_resources() {
    let folder = tempdir().unwrap();
    for (name, bytes) in [("p/Bank.class", bank_bytes()), ("META-INF/prfj/p/A", b"a"), ("META-INF/other", b"b")] {
        let path = folder.path().join("classes").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let class_path = open(&[&folder.path().join("classes")]).unwrap();
    assert!(class_path.class("p/Bank").unwrap().is_some() && class_path.has_package("p"));
    assert_eq!(class_path.class("p/bank"), Ok(None));
    assert_eq!(class_path.class("../classes/p/Bank"), Ok(None));
    assert_eq!(texts(&class_path, "META-INF/prfj/"), ["a"]);
}

#[test]
fn a_multi_release_jar_shows_the_newest_version_that_fits() {
    let folder = tempdir().unwrap();
    let versions: [(&str, &[u8]); 4] = [
        ("META-INF/versions/11/x", b"11"),
        ("META-INF/versions/9/x", b"9"),
        ("META-INF/versions/999/x", b"999"),
        ("x", b"base"),
    ];
    for (manifest, expected) in [("Multi-Release: true\r\n", "11"), ("Multi-Release: false\n", "base")] {
        let jar = jar(&folder, "a.jar", versions.into_iter().chain([("META-INF/MANIFEST.MF", manifest.as_bytes())]));
        assert_eq!(texts(&open(&[&jar]).unwrap(), "x"), [expected]);
    }
}

#[test]
fn wildcards_and_manifests_add_each_jar_once_in_order() {
    let folder = tempdir().unwrap();
    let manifest = b"Class-Path: absent.jar c%20\r\n c.zip a.jar\r\n".as_slice();
    jar(&folder, "a.jar", [("META-INF/MANIFEST.MF", manifest), ("x", b"a")]);
    jar(&folder, "b.JAR", [("x", b"b".as_slice())]);
    jar(&folder, "c c.zip", [("x", b"c".as_slice())]);
    jar(&folder, "d.zip", [("x", b"d".as_slice())]);
    assert_eq!(texts(&open(&[&folder.path().join("*")]).unwrap(), "x"), ["a", "c", "b"]);
}

#[test]
fn a_missing_or_broken_jar_is_one_line_that_names_it() {
    let folder = tempdir().unwrap();
    let truncated = jar(&folder, "truncated.jar", [("p/Bank.class", bank_bytes())]);
    File::options().write(true).open(&truncated).unwrap().set_len(100).unwrap();
    for path in [truncated, folder.path().join("absent.jar")] {
        let message = open(&[&path]).err().unwrap().to_string();
        assert!(message.contains(path.to_str().unwrap()) && !message.contains('\n'), "{message}");
    }
}

#[test]
fn a_damaged_or_misplaced_class_is_an_error() {
    let folder = tempdir().unwrap();
    let cuts = (0..bank_bytes().len()).step_by(37).map(|length| (format!("Cut{length}"), &bank_bytes()[..length]));
    let cases: Vec<_> = cuts.chain([("Moved".into(), bank_bytes())]).map(|(name, it)| (name + ".class", it)).collect();
    let jar = jar(&folder, "a.jar", cases.iter().map(|(name, bytes)| (name.as_str(), *bytes)));
    let class_path = open(&[&jar]).unwrap();
    for (entry, _) in &cases {
        let class = class_path.class(entry.trim_end_matches(".class"));
        assert!(matches!(class, Err(Error::DamagedEntry { .. })), "{entry}: {class:?}");
    }
}

#[test]
fn an_entry_past_the_limit_is_refused() {
    let folder = tempdir().unwrap();
    let jar = jar(&folder, "a.jar", [("Big.class", vec![0; MAX_ENTRY_BYTES as usize + 1].as_slice())]);
    assert!(matches!(open(&[&jar]).unwrap().class("Big"), Err(Error::EntryTooLarge { .. })));
}

#[test]
fn a_damaged_image_is_an_error() {
    let folder = tempdir().unwrap();
    let options = Options { system: Some(folder.path().into()), ..Options::default() };
    assert!(matches!(ClassPath::open(&options), Err(Error::NotAJdk { .. })));
    fs::create_dir(folder.path().join("lib")).unwrap();
    for length in [0, 20, 4 << 10, 4 << 20] {
        let mut head = std::io::Read::take(File::open(find_jdk(None).unwrap().join("lib/modules")).unwrap(), length);
        std::io::copy(&mut head, &mut File::create(folder.path().join("lib/modules")).unwrap()).unwrap();
        let result = ClassPath::open(&options);
        assert!(matches!(result, Err(Error::Unreadable { .. } | Error::DamagedEntry { .. })), "{length} bytes");
    }
}
