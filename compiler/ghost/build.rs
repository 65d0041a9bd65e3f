//! Embeds the files of `stdlib-annotations/`, with an index from each top-level class to its file.

use std::{
    env,
    error::Error,
    fs, io,
    path::{Path, PathBuf},
};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../stdlib-annotations");
    println!("cargo::rerun-if-changed={}", root.display());
    let mut paths = vec![];
    collect_stubs(&root, &mut paths)?;
    paths.sort();

    let mut files = String::new();
    let mut classes = vec![];
    for (index, path) in paths.iter().enumerate() {
        files += &format!("({:?}, include_str!({path:?})),\n", path.strip_prefix(&root)?);
        let text = fs::read_to_string(path)?;
        let package = text.lines().find_map(|line| line.strip_prefix("package ")?.strip_suffix(';'));
        let package = package.ok_or_else(|| format!("{} names no package", path.display()))?;
        classes.extend(
            text.lines().filter_map(top_level_class).map(|name| ((package.to_owned(), name.to_owned()), index)),
        );
    }
    classes.sort();

    let code = format!(
        "static FILES: &[(&str, &str)] = &[{files}];\nstatic CLASSES: &[((&str, &str), usize)] = &{classes:?};\n"
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("built_in.rs"), code)?)
}

fn collect_stubs(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect_stubs(&path, paths)?;
        } else if path.extension().is_some_and(|extension| extension == "prfji") {
            paths.push(path);
        }
    }
    Ok(())
}

/// Only a top-level class is declared on a line that is not indented. A test compares the index with the parser's view.
fn top_level_class(line: &str) -> Option<&str> {
    if line.starts_with([' ', '/']) {
        return None;
    }
    let mut words = line.split([' ', '<', '(']);
    words.find(|word| matches!(*word, "class" | "interface" | "enum" | "record"))?;
    words.next()
}
