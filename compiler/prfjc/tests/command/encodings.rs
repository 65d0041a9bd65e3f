//! However a source is saved, it means the same.

use crate::sandbox::Sandbox;

fn variants(text: &str) -> Vec<Vec<u8>> {
    let encodings = |text: String| {
        let marked = format!("\u{feff}{text}");
        let utf_16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let legacy = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
        [utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes), legacy, text.into_bytes(), marked.into_bytes()]
    };
    ["\n", "\r\n", "\r"].into_iter().flat_map(|end| encodings(text.replace('\n', end))).collect()
}

#[test]
fn findings_are_the_same() {
    let sandbox = Sandbox::with(&[]);
    let text = "// €\nclass Café {\n    int größe /*# guarded_by this */;\n    int größe() { return größe; }\n}\n";
    for format in ["json", "human"] {
        let check = |bytes| {
            sandbox.write("A.java", bytes);
            sandbox.prfjc(&format!("check A.java --no-infer --format {format}")).rejected()
        };
        let expected = check(text.into());
        assert!(expected.stdout.contains(r#""line":4,"column":26"#) || expected.stderr.contains("A.java:4:26"));
        variants(text).into_iter().for_each(|bytes| assert_eq!(check(bytes), expected));
    }
}

#[test]
fn java_files_come_out_byte_for_byte() {
    let sandbox = Sandbox::with(&[]);
    for bytes in variants("// €\nclass A { int n /*# guarded_by this */; }\n") {
        sandbox.write("A.java", &bytes);
        sandbox.prfjc("A.java -o out").accepted();
        assert_eq!(sandbox.tree("out")["A.java"], bytes);
    }
}

#[test]
fn erased_files_mean_the_same_to_javac() {
    let sandbox = Sandbox::with(&[]);
    let variants = variants("// é\nclass NAME<self> {\n    static final int EURO = '€';\n}\n");
    let names: Vec<_> = (b'a'..).take(variants.len()).map(|letter| format!("NAM{}", letter as char)).collect();
    for (name, mut bytes) in names.iter().zip(variants) {
        // The first `E` is the one in the class's name, in any of these encodings.
        *bytes.iter_mut().find(|byte| **byte == b'E').unwrap() = name.as_bytes()[3];
        sandbox.write(&format!("src/{name}.prfj"), bytes);
    }
    let sum = names.iter().map(|name| format!("{name}.EURO")).collect::<Vec<_>>().join(" + ");
    sandbox.write("src/Main.prfj", format!("System.out.print({sum});"));
    sandbox.prfjc("src -o out").accepted();
    sandbox.javac("out", "-encoding UTF-8");
    assert_eq!(sandbox.java("Main"), (names.len() * '€' as usize).to_string());
}

#[test]
fn a_named_encoding_is_used_for_reading_and_writing() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("A.prfj", b"class A<self> { String s = \"\x95\x5c\"; }");
    sandbox.prfjc("A.prfj -o out -encoding Shift_JIS").accepted();
    assert_eq!(sandbox.tree("out")["A.java"], b"class A { String s = \"\x95\x5c\"; }");
    sandbox.prfjc("check A.prfj -encoding UTF-8").refused("line 1 is not valid UTF-8");
}

#[test]
fn what_cannot_be_told_is_not_guessed() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("A.java", "class A {}".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.prfjc("check A.java").refused("pass -encoding UTF-16LE");
    sandbox.prfjc("check A.java -encoding UTF-16LE").accepted();
}
