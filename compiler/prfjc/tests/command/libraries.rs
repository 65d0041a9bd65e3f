//! Libraries that are known by their interfaces, or by stubs.

use crate::sandbox::{Run, Sandbox};

const INTERFACE: &str = "out/META-INF/prfj/shop/Item.prfji";

/// `testsuite/modules/`, with its library proved into `out` and compiled into `classes`.
fn built_library() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for (name, bytes) in sandbox.tree(&format!("{}/../../testsuite/modules", env!("CARGO_MANIFEST_DIR"))) {
        sandbox.write(&name, bytes);
    }
    sandbox.prfjc("library -o out").accepted();
    sandbox.javac("out", "");
    sandbox
}

#[test]
fn a_jar_alone_gives_the_verdicts_of_its_sources() {
    let sandbox = built_library();
    let client = sandbox.read("client/Client.prfj");
    let marked = |(index, line): (usize, &str)| {
        Some(format!("client/Client.prfj:{} error {}", index + 1, line.split_once("// error: ")?.1))
    };
    let expected: Vec<_> = client.lines().enumerate().filter_map(marked).collect();
    Run::of(&mut sandbox.command("jar", "cf shop.jar -C classes . -C out META-INF")).accepted();
    // The last has the interfaces of an earlier build beside the sources, which they must not overlay.
    for library in ["library", "-cp shop.jar", "-cp classes:out", "library -cp shop.jar"] {
        let findings = sandbox.prfjc(&format!("check client {library} --format json --assumptions")).rejected();
        assert_eq!(findings.findings(), expected, "with {library}");
    }
}

#[test]
fn a_damaged_newer_or_stale_interface_is_an_error() {
    let sandbox = built_library();
    let (text, check) = (sandbox.read(INTERFACE), "check client -cp classes:out --format short");
    sandbox.write(INTERFACE, text.replace("requires (this)", "requires ()"));
    sandbox.prfjc(check).refused("Item.prfji: it is damaged (its checksum is wrong)");
    sandbox.write(INTERFACE, "");
    sandbox.prfjc(check).refused("Item.prfji: it is damaged (its first line gives no format)");
    sandbox.write(INTERFACE, text.replace("interface 1", "interface 2"));
    sandbox.prfjc(check).refused("it has format 2, and this prfjc reads format 1");

    sandbox.write(INTERFACE, text.replace('\n', "\r\n"));
    sandbox.write("newer/Item.java", "package shop; public class Item { public int count; }");
    sandbox.javac("newer", "");
    sandbox.prfjc(check).rejected().says("`shop.Item` declares no method `restock`");
}

#[test]
fn a_skeleton_becomes_a_stub() {
    let library = "package lib; public class Pool { public void later(Runnable task) {} }";
    let user = "class User {\n  void use(lib.Pool pool) {\n    int[]<thisThread> n = {0};\n\
                pool.later(() -> n[0]++);\n  }\n}";
    let sandbox = Sandbox::with(&[("lib/Pool.java", library), ("User.prfj", user)]);
    sandbox.javac("lib", "-parameters");
    let check =
        |options: &str| sandbox.prfjc(&format!("check User.prfj -cp classes --format json --assumptions {options}"));
    assert_eq!(check("").accepted().findings(), ["User.prfj:4 assumption call-to-unproved"]);

    let skeleton = sandbox.prfjc("stub -cp classes lib.Pool").accepted().stdout;
    sandbox.write("stubs/Pool.prfji", skeleton.replace("Runnable task", "@RunsElsewhere Runnable task"));
    assert_eq!(check("--stubs stubs").rejected().findings(), ["User.prfj:4 error thread-escape"]);
    sandbox.prfjc("stub lib.Pool").refused("there is no class `lib.Pool`");
}
