//! Moves, `fork` and top-level statements.

use crate::check_in;

const BODY: &str = "class A { A f; final A g = null; static A s; A[] all; A get() { return f; } \
    void m(A a, int n, Integer boxed) { … } }";

#[test]
fn numbers_are_decremented() {
    check_in(BODY, &[("n--; boxed--; int[] v = {1}; v[0]--;", "n--; boxed--; int[] v = {1}; v[0]--;")]);
}

#[test]
fn moves_of_variables() {
    check_in(
        BODY,
        &[
            ("f = a--;", "f = RT.move(a, a = null);"),
            ("(f)--;", "RT.move(f, f = null);"),
            ("a = this.g.f--;", "a = RT.move(this.g.f, this.g.f = null);"),
            ("a = A.s--;", "a = RT.move(A.s, A.s = null);"),
            ("f = a // c\n.f--;", "f = RT.move(a // c\n.f, a.f = null);"),
        ],
    );
}

#[test]
fn moves_evaluate_their_operands_once() {
    check_in(
        BODY,
        &[
            ("a = all[n++]--;", "a = RT.moveElement(all, n++);"),
            ("a = all--[0]--;", "a = RT.moveElement(RT.move(all, all = null), 0);"),
            ("get().f--;", "RT.field(get(), holder$1 -> holder$1.f).move(holder$1 -> holder$1.f = null);"),
            ("f.f--;", "RT.field(f, holder$1 -> holder$1.f).move(holder$1 -> holder$1.f = null);"),
        ],
    );
}

#[test]
fn a_local_that_java_keeps_final_is_not_emptied() {
    check_in(
        BODY,
        &[
            ("final A b = null; f = b--;", "final A b = null; f = RT.move(b, null);"),
            ("Runnable r = () -> f = a--;", "Runnable r = () -> f = RT.move(a, null);"),
            ("Runnable r = () -> a.get(); a--;", "Runnable r = () -> a.get(); RT.move(a, null);"),
            ("Runnable r = () -> { A b = f; b--; };", "Runnable r = () -> { A b = f; RT.move(b, b = null); };"),
        ],
    );
}

#[test]
fn fork_copies_only_what_changes() {
    check_in(
        BODY,
        &[
            ("fork (this, a, n) { m(a, n, n); }", "RT.fork(() -> { m(a, n, n); });"),
            ("n++; fork (a, n) { m(a, n, 0); }", "n++; { int n$1 = n; RT.fork(() -> { m(a, n$1, 0); }); }"),
            ("fork (n) { n++; }", "RT.fork(() -> { int n$1 = n; n$1++; });"),
            (
                "fork (a--) { f = a--; }",
                "{ A a$1 = RT.move(a, a = null); RT.fork(() -> { A a$2 = a$1; f = RT.move(a$2, a$2 = null); }); }",
            ),
            (
                "var v = a; v = f; fork (v) { fork (v) { v.get(); } }",
                "var v = a; v = f; { var v$1 = v; RT.fork(() -> { RT.fork(() -> { v$1.get(); }); }); }",
            ),
        ],
    );
}

#[test]
fn added_names_clash_with_none() {
    check_in(BODY, &[("int n$1; fork (n) { n++; }", "int n$1; RT.fork(() -> { int n$2 = n; n$2++; });")]);
    let java = "package p; import prfj.runtime.Prfj; class A { int prfj; { Prfj.fork(() -> {}); } }";
    check_in("…", &[("package p; class A { int prfj; { fork () {} } }", java)]);
}

#[test]
fn top_level_statements_become_main() {
    let main = |args: &str, body: &str| {
        let header = format!("public static void main(java.lang.String[] {args}) throws java.lang.Throwable");
        format!("public final class Script {{ {header} {{ {body} }} }}")
    };
    check_in(
        "class A {}\n… // end",
        &[
            ("int n = args.length;\nn++;", &main("args", "int n = args.length;\nn++;")),
            ("int args;", &main("args$1", "int args;")),
            ("fork () {}", &main("args", "RT.fork(() -> {});")),
        ],
    );
}
