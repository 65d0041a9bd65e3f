//! Ghost syntax that leaves nothing behind.

use prfjc_syntax::FileKind;

use crate::{check_in, erase_as};

const MEMBER: &str = "import java.util.*; class Box { final Object lock = null; … }";

#[test]
fn a_java_file_is_left_alone() {
    let text = "class A/*#<self>*/ {\r\n  int n /*# guarded_by this */; //# no_warn\r\n}";
    assert_eq!(erase_as(FileKind::Java, text).java, text);
}

#[test]
fn owner_parameters() {
    check_in(
        "…",
        &[
            ("class A<thisOwner> {}", "class A {}"),
            ("class A<self>{}", "class A{}"),
            ("class A<o, ghost P, T, ItemOwner, U extends T> {}", "class A<T, U extends T> {}"),
            ("class A<o><T> where (o != self) {}", "class A<T> {}"),
            ("class A { public<o>void f() {} }", "class A { public void f() {} }"),
            ("class A { static <o> void f() {} }", "class A { static void f() {} }"),
        ],
    );
}

#[test]
fn owner_arguments() {
    check_in(
        MEMBER,
        &[
            ("Box<self>b;", "Box b;"),
            ("Map<this, String, List<Box.class, Box<lock>>> m;", "Map<String, List<Box>> m;"),
            ("List<this.lock><String> l;", "List<String> l;"),
            ("Map<self, String><Box> m;", "Map<String, Box> m;"),
            ("List<self, ? extends Box<readonly>> l;", "List<? extends Box> l;"),
            ("int[]<this>[]<self> grid = new int[1]<this>[]<self>;", "int[][] grid = new int[1][];"),
            ("Object o = Collections.<self, Box<self>>emptyList();", "Object o = Collections.<Box>emptyList();"),
            ("<o> void f() { this.<o>f(); }", "void f() { this.f(); }"),
            ("boolean b = lock instanceof Box<self>;", "boolean b = lock instanceof Box;"),
        ],
    );
}

#[test]
fn a_generic_class_with_only_owners_gets_the_diamond() {
    check_in(
        MEMBER,
        &[
            ("List<Box> l = new ArrayList<self>();", "List<Box> l = new ArrayList<>();"),
            ("List<Box> l = new ArrayList<self><>();", "List<Box> l = new ArrayList<>();"),
            ("List<Box> l = new ArrayList<self>;", "List<Box> l = new ArrayList<>();"),
            ("Box b = new Box<self>;", "Box b = new Box();"),
            ("Box b = new Box/*#<self>*/;", "Box b = new Box()/*#<self>*/;"),
            ("List[] l = new List<self>[1];", "List[] l = new List[1];"),
        ],
    );
}

#[test]
fn an_anonymous_class_gets_its_arguments_spelt_out_for_java_8() {
    let prfj = "List<Set<? extends Box>[]> l = new ArrayList<self>() {};";
    let java = "List<Set<? extends Box>[]> l = new ArrayList<java.util.Set<? extends Box>[]>() {};";
    check_in(MEMBER, &[(prfj, java)]);
}

#[test]
fn clauses_effects_and_modifiers() {
    check_in(
        MEMBER,
        &[
            ("int n guarded_by lock = 0, m write_guarded_by this;", "int n = 0, m;"),
            ("private unstable int hits;", "private int hits;"),
            ("void f() throws Error requires (this) ensures true {}", "void f() throws Error {}"),
            ("atomic void f(Box!e a, Box<self>!ew b) {}", "void f(Box a, Box b) {}"),
            ("int size(Box!w this) { return 0; }", "int size() { return 0; }"),
            ("void f(Box!w this, int n) {}", "void f(int n) {}"),
            ("void f(Box<self> this) {}", "void f(Box this) {}"),
            ("invariant new Box<self> != null; int n;", "int n;"),
        ],
    );
}

#[test]
fn statements() {
    check_in(
        "class A { void f(Object o) { … } }",
        &[
            ("synchronized (o) in { holds o; f(o); }", "synchronized (o) { f(o); }"),
            ("if (true) atomic { } else read (o) { }", "if (true) { } else { }"),
            ("next: pure while (true) { continue next; }", "next: while (true) { continue next; }"),
            ("locklevel l = between({}, {}); share o at l; f(o);", "f(o);"),
        ],
    );
}

#[test]
fn comments_and_line_breaks_inside_a_cut_stay() {
    check_in(
        MEMBER,
        &[
            ("void f()\r\n  requires (this, // why\r\n    lock)\r\n{}", "void f()\r\n  // why\r\n\r\n{}"),
            ("Box</* who */ self> b;", "Box/* who */ b;"),
            ("\rinvariant true;\n", "\r \n"),
            ("int n;\ninvariant \"\"\"\n  a\n  \"\"\" != null;\n", "int n;\n\n\n\n"),
        ],
    );
}
