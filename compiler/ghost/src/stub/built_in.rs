//! The stubs of `stdlib-annotations/`. A file is parsed when one of its classes is first asked about.

use prfjc_diagnostics::{FileId, Location};
use prfjc_resolve::{Imports, Program};
use prfjc_syntax::{Ast, FileKind, Source, parse};

use crate::table::LazyTable;

// `FILES` has each path and text; `CLASSES` has each package and top-level class, sorted, with its place in `FILES`.
include!(concat!(env!("OUT_DIR"), "/built_in.rs"));

/// The files are numbered from here on, far above those of the program.
const FIRST_FILE: u32 = 1 << 31;

/// The path under `stdlib-annotations/` and the text of each built-in stub.
pub fn built_in_stubs() -> &'static [(&'static str, &'static str)] {
    FILES
}

pub(super) fn is_built_in(file: FileId) -> bool {
    file.0 >= FIRST_FILE
}

/// `None` in a built-in stub, which no message can show.
pub(crate) fn visible(location: Location) -> Option<Location> {
    (!is_built_in(location.file)).then_some(location)
}

pub(super) fn file_of(package: &str, name: &str) -> Option<FileId> {
    let found = CLASSES.binary_search_by_key(&(package, name), |&(class, _)| class).ok()?;
    Some(FileId(FIRST_FILE + CLASSES[found].1 as u32))
}

#[derive(Default)]
pub(super) struct BuiltIn {
    parsed: LazyTable<Box<(Ast, Imports)>>,
}

impl BuiltIn {
    /// `None` for a file of the program. The tests see to it that none has a syntax error.
    pub fn file(&self, program: &Program, file: FileId) -> Option<(&Ast, &Imports)> {
        let index = file.0.checked_sub(FIRST_FILE)? as usize;
        let (ast, imports) = &**self.parsed.get(index, || {
            let ast =
                parse(Source { file, kind: FileKind::Stub, stem: "", text: FILES[index].1 }, program.interner()).ast;
            let imports = Imports::new(program, &ast);
            Box::new((ast, imports))
        });
        Some((ast, imports))
    }
}
