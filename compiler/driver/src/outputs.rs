//! The Java files that a run gives.

use prfjc_erase::{Erased, RUNTIME_PATH, RUNTIME_SOURCE, erase};
use prfjc_resolve::{Bodies, Program};
use prfjc_syntax::FileKind;

use crate::{Contents, Options, OutputFile, Source};

pub(crate) struct Output {
    file: OutputFile,
    needs_runtime: bool,
}

pub(crate) fn of_file(program: &Program, bodies: &Bodies, source: &Source) -> Output {
    let ast = program.ast(bodies.file);
    let packages = ast.package.iter().flat_map(|package| &ast[package.path]);
    let folders: String = packages.map(|part| format!("{}/", program.text(part.name))).collect();
    let path = format!("{folders}{}.java", source.stem());
    if ast.kind == FileKind::Java {
        return Output { file: OutputFile { path, contents: Contents::Copy(ast.file) }, needs_runtime: false };
    }
    let Erased { java, needs_runtime } = erase(program, bodies, &source.text);
    Output { file: OutputFile { path, contents: Contents::Erased(ast.file, java) }, needs_runtime }
}

/// The runtime is left out if the inputs bring their own copy.
pub(crate) fn with_runtime(outputs: Vec<Output>, options: &Options) -> Vec<OutputFile> {
    let is_needed = outputs.iter().any(|output| output.needs_runtime);
    let mut files: Vec<_> = outputs.into_iter().map(|output| output.file).collect();
    if is_needed && !options.omit_runtime && files.iter().all(|file| file.path != RUNTIME_PATH) {
        files.push(OutputFile { path: RUNTIME_PATH.to_owned(), contents: Contents::Runtime(RUNTIME_SOURCE) });
    }
    files
}
