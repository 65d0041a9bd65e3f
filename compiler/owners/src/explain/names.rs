//! Owners, types and members as the user would write them.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::{Excluded, Root, parts_of};
use prfjc_ir::{FunctionId, Local, MoveSource, Op, Path};
use prfjc_resolve::{ClassId, FieldId, Generic, MethodId, Nesting, Type};

use crate::{
    declared::Declared,
    roots::Roots,
    ty::{Atom, Head, Owner, Ty},
};

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub declared: &'a Declared<'a>,
    class: ClassId,
    /// The method whose signature is meant.
    pub method: Option<MethodId>,
    body: Option<(Roots<'a>, FunctionId)>,
}

impl<'a> Names<'a> {
    pub fn in_class(declared: &'a Declared<'a>, class: ClassId) -> Self {
        Self { declared, class, method: None, body: None }
    }

    pub fn in_body(roots: Roots<'a>, function: FunctionId) -> Self {
        Self {
            body: Some((roots, function)),
            ..Self::in_class(roots.declared, roots.paths.unit.functions[function].class)
        }
    }

    pub fn path(&self, path: Path) -> String {
        let program = self.declared.program;
        match self.body {
            Some((roots, function)) => {
                roots.paths.display(function, &roots.paths.normalize(&roots.name(path)).unwrap_or(path))
            }
            None => self.declared.display_path(self.class, &path, |root| match (root, self.method) {
                (Root::Param(index), Some(method)) => self.param(method, index as usize),
                _ => program.text(prfjc_syntax::Name::UNDERSCORE).to_owned(),
            }),
        }
    }

    /// "`account`", or "this object" for one that has no spelling.
    pub fn value(&self, local: Local) -> String {
        let name = self.body.map(|(roots, function)| match roots.paths.unit.definition(local) {
            Some(&Op::Move(MoveSource::Variable(moved))) => roots.paths.display(function, &roots.paths.spelling(moved)),
            _ => roots.paths.display(function, &roots.paths.spelling(local)),
        });
        name.filter(|name| name != "…").map_or_else(|| "this object".to_owned(), |name| format!("`{name}`"))
    }

    pub fn param(&self, method: MethodId, index: usize) -> String {
        let program = self.declared.program;
        program
            .parameter_name(method, index)
            .map_or_else(|| format!("#{}", index + 1), |name| program.text(name).to_owned())
    }

    pub fn atom(&self, atom: Atom) -> String {
        let (declared, program) = (self.declared, self.declared.program);
        let param = match atom {
            Atom::Type(variable) => return program.text(program[variable].name).to_owned(),
            Atom::Owner(param) => param,
        };
        let (names, unnamed) = match param.declarer {
            Generic::Class(class) => (&declared.ghosts.class(class).owner_params, "thisOwner".to_owned()),
            Generic::Method(method) => {
                (&declared.ghosts.method(method).owner_params, format!("owner{}", param.index + 1))
            }
        };
        names.get(param.index as usize).map_or(unnamed, |&name| program.text(name).to_owned())
    }

    pub fn owner(&self, owner: Owner) -> String {
        match owner {
            Owner::Itself => "self".to_owned(),
            Owner::ThisThread => "thisThread".to_owned(),
            Owner::Unique | Owner::Handed(_) => "unique".to_owned(),
            Owner::Readonly => "readonly".to_owned(),

            Owner::Param(atom) => self.atom(atom),
            Owner::Object(path) => self.path(path),
            Owner::Within(path) => match self.body.map(|(roots, _)| roots.chain_above(owner)) {
                Some(chain) if chain.end == Owner::ThisThread => self.owner(chain.end),
                chain => self.path(chain.and_then(|it| it.last()).unwrap_or(path)),
            },
            Owner::Stateless | Owner::Foreign | Owner::Var(_) | Owner::Unknown => "?".to_owned(),
        }
    }

    pub fn ty(&self, ty: &Ty) -> String {
        self.ty_as(ty, None)
    }

    /// With the Java type of the same object, which names the parts that need no owner.
    pub fn ty_as(&self, ty: &Ty, java: Option<Type>) -> String {
        let program = self.declared.program;
        let object = match ty {
            Ty::Free | Ty::Unknown => return java.map_or_else(|| "…".to_owned(), |java| program.type_name(java)),
            Ty::Variable(variable) => return self.atom(Atom::Type(*variable)),
            Ty::Object(object) => object,
        };
        let java = ty.class().map_or(java, |class| program.as_super(java?, class));
        let parts = java.map(|java| parts_of(program, java)).unwrap_or_default();
        let mut args = object.args.iter().enumerate().map(|(index, arg)| self.ty_as(arg, parts.get(index).copied()));
        let owners = object.owners.iter().filter(|&&owner| owner != Owner::Stateless).map(|&owner| self.owner(owner));
        match object.head {
            Head::Array => format!("{}[]<{}>", args.next().unwrap_or_default(), self.owner(object.owners[0])),
            Head::Class(class) if program[class].nesting == Nesting::Anonymous && !object.args.is_empty() => {
                self.ty(&object.args[0])
            }
            Head::Class(class) => {
                let all: Vec<_> = owners.chain(args.take(program[class].type_params.len())).collect();
                format!("{}<{}>", program.short_class_name(class), all.join(", "))
            }
        }
    }

    /// A type that the value of `local` has or should have.
    pub fn ty_of(&self, ty: &Ty, local: Option<Local>) -> String {
        self.ty_as(ty, self.body.zip(local).map(|((roots, _), local)| roots.paths.unit.locals[local].ty))
    }

    pub fn method(&self, method: MethodId) -> String {
        self.declared.locks.method_name(method)
    }

    pub fn field(&self, field: FieldId) -> String {
        self.declared.locks.member_name(field)
    }

    pub fn why_fixed(&self, class: ClassId) -> String {
        let declared = self.declared;
        let Some(fixed) = declared.fixed(class) else { return String::new() };
        let (name, spec) = (declared.program.short_class_name(fixed.by), declared.ghosts.class(fixed.by));
        match fixed.owner {
            owner if spec.fixed.is_some() => format!("`{name}` is declared as `{name}<{}>`", self.owner(owner)),
            Owner::ThisThread if spec.single_threaded => format!("`{name}` is `single_threaded`"),
            Owner::Itself if declared.locks_itself(fixed.by) => {
                format!("`{name}` locks `this`, so its instances own themselves")
            }
            owner => format!("every `{name}` has the owner `{}`", self.owner(owner)),
        }
    }

    pub fn broken_bound(
        &self,
        at: Location,
        atom: Atom,
        excluded: Excluded,
        owner: Owner,
        cause: Option<Location>,
    ) -> Diagnostic {
        let (declared, program) = (self.declared, self.declared.program);
        let declarer = match atom.declarer(program) {
            Generic::Class(class) => program.short_class_name(class),
            Generic::Method(method) => self.method(method),
        };
        let (word, reason, help) = match excluded {
            Excluded::Itself => (
                "self",
                "this relies on one lock for all objects with that owner",
                "let another object own it, as a field of a class that locks `this` does",
            ),
            Excluded::Unique => (
                "unique",
                "this makes a second reference, or uses several such objects as one",
                "move the reference there with `--`, or choose another owner",
            ),
            Excluded::Readonly => (
                "readonly",
                "this writes such an object, or lets it out while it is being made",
                "choose an owner that allows writes",
            ),
            Excluded::ThisThread => {
                ("thisThread", "this lets such an object reach another thread", "choose a shared owner such as `self`")
            }
        };
        let slot = match atom {
            Atom::Type(_) => format!("a `{word}` type for `{}`", self.atom(atom)),
            Atom::Owner(param) if declared.is_implicit(atom) && matches!(param.declarer, Generic::Method(_)) => {
                format!("a `{word}` object here")
            }
            Atom::Owner(_) if declared.is_implicit(atom) => format!("the owner `{word}`"),
            Atom::Owner(_) => format!("`{word}` for `{}`", self.atom(atom)),
        };
        let error = Diagnostic::error(Code::OwnerBound, at, format!("`{declarer}` cannot take {slot}"));
        let is_written = declared.declared_bounds(atom.declarer(program)).any(|(_, at)| at == cause);
        let error = match cause {
            Some(cause) => error.with_related(cause, if is_written { "the bound is declared here" } else { reason }),
            None if matches!(atom, Atom::Type(_)) => {
                error.with_note("this method keeps or gives out a copy of the reference")
            }
            None => error,
        };
        match owner {
            Owner::Param(own) => {
                let own = self.atom(own);
                error
                    .with_label(format!("`{own}` may stand for `{word}`"))
                    .with_help(format!("add `where ({own} != {word})` to its declaration"))
            }
            Owner::Itself => {
                error.with_label("this owns itself, as an object does that is locked or shared").with_help(help)
            }
            Owner::Readonly => error.with_label("this has to be read-only").with_help(help),
            _ => error.with_label(format!("this is `{word}`")).with_help(help),
        }
    }
}
