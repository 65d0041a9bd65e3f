//! The types and spellings of paths, in signatures and bodies alike.

use prfjc_ghost::{Path, Root, Step};
use prfjc_resolve::{ClassId, Generic, Nesting, Type};

use crate::Context;

impl Context<'_> {
    /// The declared type of the object. `variable` gives that of a local or parameter at the root.
    pub fn path_type<V: Copy>(&self, path: &Path<V>, variable: impl FnOnce(Root<V>) -> Type) -> Type {
        let program = self.program;
        match (path.steps().last(), path.root) {
            (Some(Step::Field(field)), _) | (None, Root::Static(field)) => program.field_type(field),
            (Some(Step::Call(method)), _) | (None, Root::StaticCall(method)) => program.signature(method).result,
            (None, Root::This(class)) => program.this_type(class),
            (None, Root::Class(_)) => program.known.class,
            (None, Root::Owner(_)) => program.known.object,
            (None, root @ (Root::Local(_) | Root::Param(_))) => variable(root),
        }
    }

    /// A path as code in the class `from` would write it. `variable` names a local or parameter at the root.
    pub fn display_path<V: Copy>(
        &self,
        from: ClassId,
        path: &Path<V>,
        variable: impl FnOnce(Root<V>) -> String,
    ) -> String {
        let program = self.program;
        let simple = |class: ClassId| match program[class].nesting {
            Nesting::Anonymous => "<anonymous>",
            _ => program.text(program[class].name),
        };
        let step = |step| match step {
            Step::Field(field) => program.text(program[field].name).to_owned(),
            Step::Call(method) => format!("{}()", program.text(program[method].name)),
        };
        let member = |class: ClassId, it: Step| match program.enclosing_classes(from).any(|around| around == class) {
            true => step(it),
            false => format!("{}.{}", simple(class), step(it)),
        };
        let mut parts = Vec::new();
        match path.root {
            Root::This(class) if class != from => parts.push(format!("{}.this", simple(class))),
            Root::This(_) => parts.extend(path.as_root().map(|_| "this".to_owned())),
            Root::Class(class) => parts.push(format!("{}.class", simple(class))),
            Root::Static(field) => parts.push(member(program[field].class, Step::Field(field))),
            Root::StaticCall(method) => parts.push(member(program[method].class, Step::Call(method))),
            Root::Owner(param) => {
                let names = match param.declarer {
                    Generic::Class(class) => &self.ghosts.class(class).owner_params,
                    Generic::Method(method) => &self.ghosts.method(method).owner_params,
                };
                parts.push(names.get(param.index as usize).map_or("thisOwner", |&name| program.text(name)).to_owned());
            }
            root @ (Root::Local(_) | Root::Param(_)) => parts.push(variable(root)),
        }
        parts.extend(path.steps().map(step));
        parts.join(".")
    }
}
