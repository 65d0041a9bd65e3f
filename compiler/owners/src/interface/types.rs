//! From a type with all of its owners back to what would have to be written for it.

use prfjc_ghost::{WrittenOwner, WrittenType, parts_of};
use prfjc_ir::Path;
use prfjc_resolve::Type;

use crate::declared::Declared;
use crate::ty::{Atom, Head, Owner, Ty};

/// `None` for a local.
pub fn written_path(path: Path) -> Option<prfjc_ghost::Path> {
    path.map_local(|_| None)
}

impl Declared<'_> {
    pub(super) fn written_type(&self, ty: &Ty, java: Type) -> WrittenType {
        let Ty::Object(object) = ty else { return WrittenType::default() };
        let (is_fixed, count) = match object.head {
            Head::Class(class) => (self.fixed(class).is_some(), self.program[class].type_params.len()),
            Head::Array => (false, 1),
        };
        let says_nothing = object.owners.len() == 1 && (is_fixed || object.owners[0] == Owner::Stateless);
        let owners = object.owners.iter().filter(|_| !says_nothing).map(|&owner| written_owner(owner));
        let parts = parts_of(self.program, java);
        let part =
            |(index, arg)| self.written_type(arg, parts.get(index).copied().unwrap_or(self.program.known.object));
        let mut parts: Vec<_> = object.args.iter().take(count).enumerate().map(part).collect();
        if parts.iter().all(WrittenType::is_blank) {
            parts.clear();
        }
        WrittenType { owners: owners.collect(), parts: parts.into(), location: None }
    }
}

fn written_owner(owner: Owner) -> WrittenOwner {
    match owner {
        Owner::Itself | Owner::Stateless => WrittenOwner::Itself,
        Owner::ThisThread => WrittenOwner::ThisThread,
        Owner::Unique => WrittenOwner::Unique,
        Owner::Readonly => WrittenOwner::Readonly,
        Owner::Param(Atom::Owner(param)) => WrittenOwner::Param(param),
        Owner::Param(Atom::Type(variable)) => WrittenOwner::OfType(variable),
        Owner::Object(path) | Owner::Within(path) => {
            written_path(path).map_or(WrittenOwner::Unnamed, WrittenOwner::Object)
        }
        Owner::Handed(_) | Owner::Foreign | Owner::Var(_) | Owner::Unknown => WrittenOwner::Unnamed,
    }
}
