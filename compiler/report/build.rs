//! Embeds the pages of `docs/codes/`, so that `prfjc explain` needs no checkout.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../docs/codes");
    println!("cargo::rerun-if-changed=../../docs/codes");
    let mut pages = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if let Some(code) = entry.file_name().to_string_lossy().strip_suffix(".md") {
            pages.push((code.to_owned(), fs::read_to_string(entry.path())?.replace("\r\n", "\n")));
        }
    }
    pages.sort();
    fs::write(Path::new(&env::var("OUT_DIR")?).join("pages.rs"), format!("&{pages:?}"))?;
    Ok(())
}
