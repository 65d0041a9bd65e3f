//! One source for each kind of rule. Those that end in `.java` compile with javac, apart from `Missing.java`.

use prfjc_syntax::FileKind::{Java, Prfj};

use crate::harness::check;

macro_rules! fixtures {
    ($($test:ident: $kind:ident $($file:literal)+,)*) => {$(
        #[test]
        fn $test() {
            check($kind, &[$(include_str!(concat!("../fixtures/", $file))),+]);
        }
    )*};
}

fixtures! {
    scopes_and_nested_classes: Java "Scopes.java",
    imports_and_access: Java "access/user/User.java" "access/library/Base.java",
    overloads: Java "Overloads.java",
    generic_methods_and_diamonds: Java "Generics.java",
    lambdas_and_method_references: Java "Functions.java",
    operators_conditionals_and_constants: Java "Operators.java",
    patterns_and_switches: Java "Patterns.java",
    effective_finality: Java "Finality.java",
    what_is_missing_is_reported_once: Java "Missing.java",
    ghost_syntax: Prfj "Ghost.prfj",
}
