//! `prfjc infer`, and what `prfjc check` says of fields.

use crate::sandbox::Sandbox;

const LOG: &str = "package p;

// Café
public class Log {
    private final Object lock = new Object();
    private int lines = 0, sizes[];
    private long bytes;

    public void add(int size) {
        synchronized (lock) {
            sizes = new int[lines++];
            count(size);
        }
    }

    void count(int size) throws IllegalStateException {
        bytes += size;
    }
}
";

const MIXED: &str = "public class Mixed implements Runnable {
    private final String name = toString();
    private int guarded, setting, hits;
    public synchronized void add() { guarded++; hits++; }
    public int hits() { return hits; }
    public void init(int setting) { this.setting = setting; }
    public void start() { new Thread(this).start(); }
    public void run() { System.out.println(name + setting); }
}
";

fn annotated() -> String {
    LOG.replace("lines = 0, sizes[];", "lines /*# guarded_by lock */ = 0, sizes[] /*# guarded_by lock */;")
        .replace("long bytes;", "long bytes /*# guarded_by lock */;")
        .replace("Exception {", "Exception /*# requires (lock) */ {")
}

#[test]
fn a_diff_is_printed_and_nothing_is_written() {
    let sandbox = Sandbox::with(&[("Log.java", LOG)]);
    let run = sandbox.prfjc("infer Log.java").accepted().says("inferred 4 annotations in 1 file");
    assert!(run.stdout.starts_with("--- Log.java\n+++ Log.java\n@@ "), "{}", run.stdout);
    assert!(run.stdout.contains("\n+    private long bytes /*# guarded_by lock */;\n"), "{}", run.stdout);
    assert_eq!(sandbox.read("Log.java"), LOG);
}

#[test]
fn what_is_written_is_accepted_and_final() {
    let sandbox = Sandbox::with(&[("src/Log.java", LOG)]);
    sandbox.prfjc("infer --write src").accepted().says("wrote 4 annotations in 1 file");
    assert_eq!(sandbox.read("src/Log.java"), annotated());
    sandbox.prfjc("check --no-infer --deny-warnings src").accepted();
    sandbox.prfjc("infer --write src").accepted().says("wrote 0 annotations");
    assert_eq!(sandbox.tree("src").into_values().collect::<Vec<_>>(), [annotated().into_bytes()]);
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let sandbox = Sandbox::with(&[]);
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ];
    for encode in encodings {
        sandbox.write("src/Log.java", encode(&LOG.replace('\n', "\r\n")));
        sandbox.prfjc("infer --write src").accepted();
        assert_eq!(sandbox.tree("src")["Log.java"], encode(&annotated().replace('\n', "\r\n")));
    }
}

#[test]
fn annotations_are_used_where_they_can_say_it() {
    let guarded_by = "package q;\npublic @interface GuardedBy { String value(); }\n";
    let sandbox = Sandbox::with(&[("src/Log.java", &LOG.replace('\n', "\r\n")), ("src/GuardedBy.java", guarded_by)]);
    sandbox.prfjc("infer --write --style annotations src").accepted();
    let text = sandbox.read("src/Log.java");
    assert!(text.starts_with("package p;\r\n\r\nimport q.GuardedBy;\r\n"), "{text}");
    assert!(text.contains("    @GuardedBy(\"lock\")\r\n    private long bytes;"), "{text}");
    assert!(text.contains("    @GuardedBy(\"lock\")\r\n    void count("), "{text}");
    assert!(text.contains("lines /*# guarded_by lock */ = 0"), "{text}");
    sandbox.prfjc("check --no-infer --deny-warnings src").accepted();
    sandbox.javac("src", "-encoding UTF-8");
}

#[test]
fn a_file_that_cannot_be_written_keeps_all_as_they_were() {
    let other = LOG.replace("Log", "Other");
    let sandbox = Sandbox::with(&[("src/Log.java", LOG), ("src/Other.java", &other)]);
    let mut permissions = sandbox.path("src/Other.java").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(sandbox.path("src/Other.java"), permissions).unwrap();
    let before = sandbox.tree("src");
    sandbox.prfjc("infer --write src").refused("read-only");
    assert_eq!(sandbox.tree("src"), before);
}

#[test]
fn nothing_is_inferred_beside_code_that_does_not_parse() {
    let sandbox = Sandbox::with(&[("src/Log.java", LOG), ("src/Broken.java", "class Broken {")]);
    sandbox.prfjc("infer --write src").rejected().says("nothing is inferred");
    assert_eq!(sandbox.read("src/Log.java"), LOG);
}

#[test]
fn races_are_ranked_and_fields_are_counted() {
    let sandbox = Sandbox::with(&[("Mixed.java", MIXED)]);
    let ranks = |options: &str| -> Vec<String> {
        let findings = sandbox.prfjc(&format!("check Mixed.java --format json{options}")).accepted().json();
        findings.iter().map(|it| format!("{} {}", it["symbol"], it["confidence"]).replace('"', "")).collect()
    };
    assert_eq!(ranks(""), ["Mixed.hits high"]);
    assert_eq!(ranks(" --all"), ["Mixed.hits high", "Mixed.setting low"]);
    assert!(ranks(" --no-infer").is_empty());
    let counts =
        "fields: 1 guarded, 0 thread-local, 1 read-shared, 2 racy (1 on weak evidence, shown by --all), 0 undecided";
    let run = sandbox.prfjc("check Mixed.java --emit fields").accepted().says(counts);
    assert_eq!(run.stdout, "Mixed.name\tread-shared\nMixed.guarded\tguarded\nMixed.setting\tracy\nMixed.hits\tracy\n");
}

#[test]
fn a_field_past_the_budget_is_undecided() {
    let chain: String = (0..500).map(|it| format!("    private void f{it}() {{ f{}(); }}\n", it + 1)).collect();
    let rest = "    void f500() { n++; }\n    public void run() { f0(); }\n";
    let sandbox = Sandbox::with(&[("Deep.java", &format!("public class Deep {{\n    int n;\n{chain}{rest}}}\n"))]);
    assert_eq!(sandbox.prfjc("check Deep.java --emit fields").accepted().stdout, "Deep.n\tundecided\n");
}
