//! Parses every source file under the given folders on one thread, and prints the errors and the speed.

use std::{
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
    time::{Duration, Instant},
};

use prfjc_diagnostics::FileId;
use prfjc_syntax::{FileKind, Interner, Source, parse};

/// The allocator that the command uses.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut files = Vec::new();
    for root in std::env::args().skip(1) {
        collect(Path::new(&root), &mut files)?;
    }
    let interner = Interner::new();
    let (mut lines, mut findings, mut time) = (0, 0, Duration::ZERO);
    for (path, kind) in &files {
        let text = fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let start = Instant::now();
        let parsed = parse(Source { file: FileId(0), kind: *kind, stem: &stem, text: &text }, &interner);
        time += start.elapsed();
        lines += text.lines().count();
        findings += parsed.diagnostics.len();
        for diagnostic in parsed.diagnostics {
            let line = text[..diagnostic.location.span.start as usize].matches('\n').count() + 1;
            println!("{}:{line}: {}: {}", path.display(), diagnostic.code.name(), diagnostic.message);
        }
    }
    let speed = lines as f64 / time.as_secs_f64() / 1e6;
    println!(
        "{} files, {lines} lines, {findings} findings, {time:.2?} in the parser, {speed:.2}M lines/s",
        files.len()
    );
    Ok(if findings == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn collect(path: &Path, files: &mut Vec<(PathBuf, FileKind)>) -> std::io::Result<()> {
    if path.is_dir() {
        return fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), files));
    }
    let kind = match path.extension().and_then(|extension| extension.to_str()) {
        Some("java") => FileKind::Java,
        Some("prfj") => FileKind::Prfj,
        Some("prfji") => FileKind::Stub,
        _ => return Ok(()),
    };
    files.push((path.to_owned(), kind));
    Ok(())
}
