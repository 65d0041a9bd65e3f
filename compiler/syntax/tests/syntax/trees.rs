//! Snapshots of the trees of the files in `inputs/`, which have no errors.

use prfjc_syntax::FileKind;

use crate::{outline::outline, parse};

macro_rules! trees {
    ($($test:ident: $kind:ident $file:literal,)*) => {$(
        #[test]
        fn $test() {
            let text = include_str!(concat!("inputs/", $file));
            let parsed = parse(FileKind::$kind, text);
            assert_eq!(parsed.diagnostics, []);
            insta::assert_snapshot!(outline(&parsed.ast, text));
        }
    )*};
}

trees! {
    expressions: Java "Expressions.java",
    statements: Java "Statements.java",
    declarations: Java "Declarations.java",
    module: Java "module-info.java",
    compact_file: Java "Compact.java",
    old_names: Java "OldNames.java",
    ghost_comments: Java "GhostComments.java",
    ghost_inline: Prfj "GhostInline.prfj",
    ghost_words_as_names: Prfj "GhostWordsAsNames.prfj",
    script: Prfj "Script.prfj",
    stub: Stub "Stub.prfji",
}

/// Otherwise renaming a `.java` file would change what its code means.
#[test]
fn java_reads_the_same_in_a_prfj_file() {
    let inputs = [
        include_str!("inputs/Expressions.java"),
        include_str!("inputs/Statements.java"),
        include_str!("inputs/Declarations.java"),
        include_str!("inputs/GhostComments.java"),
        include_str!("inputs/GhostWordsAsNames.prfj"),
    ];
    for text in inputs {
        let [java, prfj] = [FileKind::Java, FileKind::Prfj].map(|kind| parse(kind, text));
        assert_eq!(prfj.diagnostics, []);
        assert_eq!(prfj.ast.ghost_spans, []);
        assert_eq!(outline(&prfj.ast, text), outline(&java.ast, text));
    }
}
