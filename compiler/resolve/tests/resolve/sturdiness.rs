//! Deep, cyclic and ill-formed programs. Were any step exponential, these would not end.

use prfjc_diagnostics::FileId;
use prfjc_syntax::FileKind;

use crate::harness::{check, program};

fn check_body(body: &str) {
    let helpers = "static <T> T id(T t) { return t; } static int id(int a, int b) { return a; }
        static <A, B> B map(A a, Function<A, B> f) { return null; } static void map(long a, LongConsumer f) {}
        static <T> T get(Supplier<T> s) { return null; } static void get(Runnable r) {}";
    let imports = "import java.util.*; import java.util.function.*;";
    check(FileKind::Java, &[&format!("{imports} class A {{ {helpers} void m(int n, String s) {{ {body} }} }}")]);
}

fn nest(depth: usize, open: &str, middle: &str, close: &str) -> String {
    let opening: String = (0..depth).map(|level| open.replace('$', &level.to_string())).collect();
    format!("{opening}{middle}{}", close.repeat(depth))
}

#[test]
fn long_chains() {
    check_body(&format!("final var text/*: String */ = {};", nest(10_000, "", "\"\"", " + 1")));
    check_body(&format!("int once/*! final */; {}", nest(2_000, "if (n == $) once = $; else ", "once = 0;", "")));
    check_body(&format!("{}/*: StringBuilder */;", nest(5_000, "", "new StringBuilder()", ".append(n)")));
    check_body(&format!("id({})/*: List<String> */;", nest(2_000, "n == $ ? List.of(s) : ", "null", "")));
    check_body(&format!("var all/*: boolean */ = {};", nest(5_000, "", "n > 0", " && n > 0")));
}

#[test]
fn nested_generic_calls_and_lambdas() {
    check_body(&format!("{}/*: String */;", nest(100, "id(", "s", ")")));
    check_body(&format!("{}/*: String */;", nest(60, "map(s, x$ -> ", "x0", ")")));
    check_body(&format!("{}/*: String */;", nest(60, "get(() -> ", "s", ")")));
    check_body(&format!("{}{}/*: String */;", nest(60, "List.of(", "s", ")"), ".get(0)".repeat(60)));
    check_body(&format!("{}/*: ArrayList<String> */;", nest(60, "new ArrayList<>(", "List.of(s)", ")")));
}

#[test]
fn many_generic_arguments() {
    let entries = nest(1_000, "Map.entry(\"$\", $), ", "Map.entry(s, n)", "");
    check_body(&format!("Map.ofEntries({entries})/*: Map<String, Integer> */;"));
}

#[test]
fn types_and_constants_that_double() {
    let doubled = |step: &str| -> String {
        (1..=60).map(|it| format!("final var v{it} = {};", step.replace('$', &format!("v{}", it - 1)))).collect()
    };
    check_body(&format!("final String v0 = \"ab\"; {} s = v60/*= none */;", doubled("$ + $")));
    check_body(&format!("final long v0 = 1; {} long last = v60/*= Long({}) */;", doubled("$ + $"), 1_i64 << 60));
    check_body(&format!("List<?> v0 = null; {} v60.hashCode()/*: int */;", doubled("Map.entry($, $)")));
    check_body(&format!("List<?> v0 = null; {} v60.hashCode()/*: int */;", doubled("Map.entry($.getClass(), $)")));
}

#[test]
fn cyclic_inheritance_is_cut() {
    let text = "class A extends B { int own; int m() { return own/*> A#own */ + inherited; } }
        class B extends A implements I {} interface I extends I {}
        class C extends C.D { class D {} } class E<T extends U, U extends T> { T t; int m() { return t.size(); } }";
    check(FileKind::Java, &[text]);
    let program = program(FileKind::Java, &[text]);
    let cut = program.source_classes().filter(|&class| program.has_missing_supertype(class));
    assert_eq!(cut.map(|class| program.class_name(class)).collect::<Vec<_>>(), ["A", "B", "I"]);
}

#[test]
fn a_bound_cannot_name_a_member_of_its_own_variable() {
    check(FileKind::Java, &["class A<T extends T.Inner> { T t; int m() { return t.hashCode()/*> unknown */; } }"]);
}

#[test]
fn expansive_inheritance_ends() {
    let text = "interface N<Z> {} class C<X> implements N<N<? super C<C<X>>>> {
        void take(N<? super C<Long>> n) {} void take(String s) {}
        void m(C<Long> c) { take(c)/*> C#take(N<? super C<Long>>) */; } }";
    check(FileKind::Java, &[text]);
}

#[test]
fn each_duplicate_class_sees_itself() {
    let texts = [
        "class A { int one; int m(A a) { return a.one/*: int */; } }",
        "class A { long two; long m(A a) { return a.two/*: long */; } }",
    ];
    check(FileKind::Java, &texts);
    let program = program(FileKind::Java, &texts);
    assert_eq!(program.duplicate_classes(), [(program.classes_in(FileId(1))[0], program.classes_in(FileId(0))[0])]);
}
