//! Program text. Ghost syntax stands between `«` and `»`, so that it can be left out.

use super::Dialect;

const LIBRARY: &[(&str, &[&str])] = &[
    ("java.util", &["ArrayList", "Arrays", "HashMap", "List", "Map", "Objects", "Optional"]),
    (
        "java.util.concurrent",
        &[
            "BlockingQueue",
            "CompletableFuture",
            "ConcurrentHashMap",
            "ExecutorService",
            "Executors",
            "Future",
            "LinkedBlockingQueue",
        ],
    ),
    ("java.util.concurrent.atomic", &["AtomicReference"]),
    ("java.util.concurrent.locks", &["ReentrantLock", "ReentrantReadWriteLock"]),
    ("java.util.function", &["Supplier"]),
    ("java.util.stream", &["IntStream", "Stream"]),
];

/// Removes the ghost syntax that `unwanted` picks, and leaves the marks of the rest.
pub(super) fn without_ghosts(text: &str, unwanted: impl Fn(&str) -> bool) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some((java, tail)) = rest.split_once('«') {
        let (ghost, tail) = tail.split_once('»').expect("ghost marks come in pairs");
        kept += java;
        if !unwanted(ghost) {
            kept += &format!("«{ghost}»");
        }
        rest = tail;
    }
    kept + rest
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
}

pub(super) fn source_file(package: &str, classes: &str, dialect: Dialect) -> String {
    let classes = without_ghosts(classes, |_| dialect == Dialect::Plain).replace(['«', '»'], "");
    let mut file = format!("package {package};\n\n");
    for (package, names) in LIBRARY {
        for name in names.iter().filter(|&&name| words(&classes).any(|word| word == name)) {
            file += &format!("import {package}.{name};\n");
        }
    }
    file + &indent(&classes)
}

fn indent(text: &str) -> String {
    let mut indented = String::new();
    let mut depth = 0;
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if depth == 0 {
            indented.push('\n');
        }
        indented += &format!("{}{line}\n", "    ".repeat(depth - usize::from(line.starts_with('}'))));
        depth = depth + line.matches('{').count() - line.matches('}').count();
    }
    indented
}
