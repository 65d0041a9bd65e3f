//! Prints types with their owners, and the paths and bounds that stand beside them.

use prfjc_resolve::{ClassId, Generic, MethodId, Type, TypeKind, TypeVarId, Wildcard};
use prfjc_syntax::Name;

use super::Printer;
use crate::{Excluded, OwnerBound, OwnerParam, Path, Root, Step, WrittenOwner, WrittenType, written::UNNAMED};

impl Printer<'_> {
    pub(super) fn class_name(&mut self, class: ClassId) -> String {
        self.names.of(class, self.owner_names.iter().map(|&(declarer, _)| declarer))
    }

    pub(super) fn ty(&mut self, ty: Type, written: &WrittenType) -> String {
        let (program, blank) = (self.program, WrittenType::default());
        let part = |index| written.parts.get(index).unwrap_or(&blank);
        match program.kind(ty) {
            TypeKind::Class(class) => {
                let mut args = self.owners(written);
                args.extend(
                    class.args.iter().enumerate().map(|(index, &arg)| crate::deep(|| self.ty(arg, part(index)))),
                );
                if class.args.is_empty() {
                    args.extend(written.parts.iter().map(|part| self.any(part)));
                }
                self.class_name(class.class) + &in_angles(&args)
            }
            // The outermost array's brackets come first.
            TypeKind::Array(_) => {
                let (mut ty, mut written, mut dimensions) = (ty, written, String::new());
                while let Some(element) = program.element_type(ty) {
                    dimensions += &format!("[]{}", in_angles(&self.owners(written)));
                    (ty, written) = (element, written.parts.first().unwrap_or(&blank));
                }
                self.ty(ty, written) + &dimensions
            }
            TypeKind::Wildcard(Wildcard::Unbounded) => self.any(written),
            TypeKind::Wildcard(Wildcard::Extends(bound)) => format!("? extends {}", self.ty(bound, written)),
            TypeKind::Wildcard(Wildcard::Super(bound)) => format!("? super {}", self.ty(bound, written)),
            // A class that is missing: any name that does not resolve stands for it.
            TypeKind::Error => "Missing$".to_owned(),
            _ => program.type_name(ty),
        }
    }

    /// The argument of a raw type, or `?`.
    fn any(&mut self, written: &WrittenType) -> String {
        if written.is_blank() {
            "?".to_owned()
        } else {
            format!("? extends {}", self.ty(self.program.known.object, written))
        }
    }

    fn owners(&mut self, written: &WrittenType) -> Vec<String> {
        written.owners.iter().map(|&owner| self.owner(owner).unwrap_or_else(|| UNNAMED.to_owned())).collect()
    }

    fn owner(&mut self, owner: WrittenOwner) -> Option<String> {
        let name = match owner {
            WrittenOwner::Itself => Name::SELF,
            WrittenOwner::ThisThread => Name::THIS_THREAD,
            WrittenOwner::Unique => Name::UNIQUE,
            WrittenOwner::Readonly => Name::READONLY,
            WrittenOwner::Param(param) => self.owner_name(param)?,
            WrittenOwner::OfType(var) => self.program[var].name,
            WrittenOwner::Object(path) => return self.path(path),
            WrittenOwner::Unnamed | WrittenOwner::Invalid => return None,
        };
        Some(self.program.text(name).to_owned())
    }

    fn owner_name(&self, param: OwnerParam) -> Option<Name> {
        let &(_, names) = self.owner_names.iter().find(|&&(declarer, _)| declarer == param.declarer)?;
        if names.is_empty() { Some(Name::THIS_OWNER) } else { names.get(param.index as usize).copied() }
    }

    pub(super) fn parameter_name(&self, method: MethodId, index: usize) -> String {
        let name = self.program.parameter_name(method, index).map(|name| self.program.text(name));
        name.filter(|&name| name != "_").map_or_else(|| format!("arg{index}"), str::to_owned)
    }

    /// `None` for a local.
    pub(super) fn path(&mut self, path: Path) -> Option<String> {
        let program = self.program;
        let mut declarers = self.owner_names.iter().rev().map(|&(declarer, _)| declarer);
        let root = match path.root {
            Root::This(class)
                if declarers.find(|it| matches!(it, Generic::Class(_))) == Some(Generic::Class(class)) =>
            {
                "this".to_owned()
            }
            Root::This(class) => format!("{}.this", self.class_name(class)),
            Root::Class(class) => format!("{}.class", self.class_name(class)),
            Root::Param(index) => match declarers.next()? {
                Generic::Method(method) => self.parameter_name(method, index as usize),
                Generic::Class(_) => return None,
            },
            Root::Static(field) => self.class_name(program[field].class) + &self.step(Step::Field(field)),
            Root::StaticCall(method) => self.class_name(program[method].class) + &self.step(Step::Call(method)),
            Root::Owner(param) => program.text(self.owner_name(param)?).to_owned(),
            Root::Local(_) => return None,
        };
        Some(path.steps().fold(root, |text, step| text + &self.step(step)))
    }

    fn step(&self, step: Step) -> String {
        match step {
            Step::Field(field) => format!(".{}", self.program.text(self.program[field].name)),
            Step::Call(method) => format!(".{}()", self.program.text(self.program[method].name)),
        }
    }

    /// A bound is known from the class itself, so it is printed only for its owners.
    pub(super) fn type_params(
        &mut self,
        owners: &[Name],
        vars: &[TypeVarId],
        bounds: &[(TypeVarId, WrittenType)],
    ) -> String {
        let program = self.program;
        let owner = |&name: &Name| match program.text(name) {
            text if text.starts_with(char::is_lowercase) || text.ends_with("Owner") => text.to_owned(),
            text => format!("ghost {text}"),
        };
        let mut params: Vec<_> = owners.iter().map(owner).collect();
        for &var in vars {
            let name = program.text(program[var].name);
            let first_bound = match program.kind(program.bound(var)) {
                TypeKind::Intersection(&[first, ..]) => first,
                _ => program.bound(var),
            };
            params.push(match bounds.iter().find(|(bounded, _)| *bounded == var) {
                Some((_, written)) => format!("{name} extends {}", self.ty(first_bound, written)),
                None => name.to_owned(),
            });
        }
        in_angles(&params)
    }

    pub(super) fn bounds(&self, bounds: &[OwnerBound]) -> String {
        let program = self.program;
        let bound = |bound: &OwnerBound| {
            let excluded = match bound.excluded {
                Excluded::Itself => Name::SELF,
                Excluded::ThisThread => Name::THIS_THREAD,
                Excluded::Unique => Name::UNIQUE,
                Excluded::Readonly => Name::READONLY,
            };
            Some(format!("{} != {}", program.text(self.owner_name(bound.param)?), program.text(excluded)))
        };
        let bounds: Vec<_> = bounds.iter().filter_map(bound).collect();
        if bounds.is_empty() { String::new() } else { format!("where ({})", bounds.join(", ")) }
    }
}

fn in_angles(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("<{}>", items.join(", ")) }
}
