//! The start of a stub for a library class.

use prfjc_classpath::ClassPath;
use prfjc_ghost::Ghosts;
use prfjc_resolve::{ClassId, Program};
use prfjc_syntax::{Interner, ast::Flags};

use crate::Error;

const NOTICE: &str =
    "// Each member that stands here is trusted as written. Delete those that you have not looked at.\n";

/// One file for each class, with what the built-in stubs and its annotations say already. A nested class gives the
/// file of its top-level class.
pub fn skeletons(class_path: ClassPath, names: &[String]) -> Result<Vec<String>, Error> {
    let program = Program::new(vec![], Interner::new(), class_path);
    let ghosts = Ghosts::new(&program, false);
    let is_visible = |flags: Flags| flags.contains(Flags::PUBLIC) || flags.contains(Flags::PROTECTED);
    let print =
        |class: ClassId| NOTICE.to_owned() + &ghosts.print(&ghosts.describe(program.top_level(class), is_visible));
    let find = |name: &String| program.class_by_name(name).ok_or_else(|| Error::NoSuchClass(name.clone()));
    let files = names.iter().map(|name| find(name).map(print)).collect();
    program.load_error().map_or(files, |error| Err(error.clone().into()))
}
