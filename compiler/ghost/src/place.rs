//! Which object a dotted name in a guard, clause or owner stands for, at some declaration.

use prfjc_resolve::{ClassId, FieldId, Generic, Meaning, Member, MethodId, Program, Scope, Type};
use prfjc_syntax::{
    Ast, GuardStep, Name,
    ast::{ImportKind, VarId},
};

use crate::{Ghosts, Level, MAX_STEPS, OwnerParam, Path, Root, Step, reader::Spelling};

#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub ghosts: &'a Ghosts<'a>,
    pub class: ClassId,
    /// `None` in the class's header.
    pub member: Option<Member>,
    /// `None` in a class file.
    pub text: Option<(&'a Ast, Scope<'a>)>,
    /// The method's parameters, where they are not its own: a stub's names for them, or none at all in a body.
    pub params: Option<&'a [VarId]>,
}

/// Why a name stands for no object.
pub(crate) struct Failure {
    /// A clause that can follow a colon.
    pub reason: String,
    /// It might resolve if a class were not missing.
    pub may_be_missing: bool,
}

fn fail<T>(reason: String) -> Result<T, Failure> {
    Err(Failure { reason, may_be_missing: false })
}

/// A path, with the type of its object.
type Typed = (Path, Type);

impl<'a> Place<'a> {
    /// In the class's own source or class file.
    pub fn new(ghosts: &'a Ghosts<'a>, class: ClassId, member: Option<Member>) -> Self {
        let program = ghosts.program;
        let scope = match member {
            Some(Member::Method(method)) => program.method_scope(method),
            _ => program.class_scope(class),
        };
        let text = program[class].declaration.map(|at| program.ast(at.file)).zip(scope);
        Self { ghosts, class, member, text, params: None }
    }

    fn program(&self) -> &'a Program {
        self.ghosts.program
    }

    pub fn method(&self) -> Option<MethodId> {
        if let Some(Member::Method(method)) = self.member { Some(method) } else { None }
    }

    pub fn symbol(&self) -> String {
        match self.member {
            Some(Member::Field(field)) => self.program().field_name(field),
            Some(Member::Method(method)) => self.program().method_name(method),
            None => self.program().class_name(self.class),
        }
    }

    fn is_static(&self) -> bool {
        self.member.is_some_and(|member| match member {
            Member::Field(field) => self.program()[field].is_static(),
            Member::Method(method) => self.program()[method].is_static(),
        })
    }

    fn has_instance_of(&self, class: ClassId) -> bool {
        let mut instances = std::iter::successors(Some(self.class), |&inner| self.program().outer_instance(inner));
        !self.is_static() && instances.any(|instance| instance == class)
    }

    pub fn spell(&self, steps: &[GuardStep]) -> String {
        let spell = |step: &GuardStep| match *step {
            GuardStep::This => "this".to_owned(),
            GuardStep::Class => "class".to_owned(),
            GuardStep::Name(name) => self.program().text(name).to_owned(),
            GuardStep::Call(name) => format!("{}()", self.program().text(name)),
        };
        steps.iter().map(spell).collect::<Vec<_>>().join(".")
    }

    /// The innermost owner parameter of this name. A class that declares none has `thisOwner`.
    pub fn owner_param(&self, name: Name) -> Option<Result<OwnerParam, Failure>> {
        let program = self.program();
        let around = program.enclosing_classes(self.class).flat_map(|class| {
            let method = match program[class].enclosing_member {
                Some(Member::Method(method)) => Some(Generic::Method(method)),
                _ => None,
            };
            std::iter::once(Generic::Class(class)).chain(method)
        });
        let param = self.method().map(Generic::Method).into_iter().chain(around).find_map(|declarer| {
            let names = self.ghosts.owner_names(declarer);
            let is_implicit = name == Name::THIS_OWNER && names.is_empty() && matches!(declarer, Generic::Class(_));
            let index = names.iter().position(|&declared| declared == name).or(is_implicit.then_some(0))?;
            Some(OwnerParam { declarer, index: index as u32 })
        })?;
        Some(match param.declarer {
            Generic::Class(class) if !self.has_instance_of(class) => fail(format!(
                "it belongs to an instance of `{}`, and this place is static",
                program.short_class_name(class)
            )),
            _ => Ok(param),
        })
    }

    pub fn resolve(&self, spelling: &Spelling) -> Result<Path, Failure> {
        let (start, rest) = self.start(spelling)?;
        self.follow(start, rest)
    }

    /// `steps` from the method's parameter at `index`.
    pub fn resolve_from_param(&self, index: usize, steps: &[GuardStep]) -> Result<Path, Failure> {
        match self.param_at(index) {
            Some(start) => self.follow(start, steps),
            None => fail("there is no such parameter".to_owned()),
        }
    }

    /// The guarded field itself.
    pub fn itself(&self) -> Result<Path, Failure> {
        match self.member {
            Some(Member::Field(field)) => self.follow(self.field_of(field, self.class)?, &[]),
            _ => fail("only a field can be its own guard".to_owned()),
        }
    }

    fn follow(&self, start: Typed, steps: &[GuardStep]) -> Result<Path, Failure> {
        let (path, ty) = steps.iter().try_fold(start, |base, &step| self.step(base, step))?;
        if !ty.is_reference() {
            return fail(format!("its type is `{}`, so it is not an object", self.program().type_name(ty)));
        }
        Ok(path)
    }

    /// The object that the first steps name, and the steps that are left.
    fn start<'s>(&self, spelling: &'s Spelling) -> Result<(Typed, &'s [GuardStep]), Failure> {
        let steps = &spelling.steps[..];
        let start = match steps.first() {
            Some(GuardStep::This | GuardStep::Name(Name::SUPER)) => Some(self.this(self.class)),
            Some(&GuardStep::Name(name)) => match spelling.local {
                Some((var, ty)) => Some(Ok((Path::new(Root::Local(var)), ty))),
                None => self.variable(name),
            },
            Some(&GuardStep::Call(name)) => self.unqualified_call(name),
            Some(GuardStep::Class) | None => None,
        };
        match start {
            Some(start) => Ok((start?, &steps[1..])),
            None => self.start_at_class(steps),
        }
    }

    fn start_at_class<'s>(&self, steps: &'s [GuardStep]) -> Result<(Typed, &'s [GuardStep]), Failure> {
        let program = self.program();
        let name_of = |step: &GuardStep| if let GuardStep::Name(name) = *step { Some(name) } else { None };
        let names: Vec<Name> = steps.iter().map_while(name_of).collect();
        let longest = (1..=names.len()).rev().find_map(|end| Some((self.class_named(&names[..end])?, end)));
        let Some((class, end)) = longest else { return Err(self.unknown(steps)) };
        let start = match steps.get(end) {
            None => return fail(format!("it is a class; its lock is `{}.class`", self.spell(steps))),
            Some(GuardStep::This) => self.this(class)?,
            Some(GuardStep::Class) => (Path::new(Root::Class(class)), program.known.class),
            Some(&step) => match self.member_of(class, step) {
                Some(Member::Field(field)) => self.field_of(field, self.enclosing_heir(class))?,
                Some(Member::Method(method)) => self.call_of(method, self.enclosing_heir(class))?,
                None => return Err(self.no_member(program[class].erased, step)),
            },
        };
        Ok((start, &steps[end + 1..]))
    }

    /// `C.lock` may name an instance field of a class around the guard, or of its superclass.
    fn enclosing_heir(&self, class: ClassId) -> ClassId {
        let program = self.program();
        program.enclosing_classes(self.class).find(|&heir| program.is_subclass(heir, class)).unwrap_or(class)
    }

    fn class_named(&self, names: &[Name]) -> Option<ClassId> {
        let program = self.program();
        let (&first, rest) = names.split_first()?;
        let nearby = || {
            let named = |class: ClassId| {
                program.find_member_class(class, first).or((program[class].name == first).then_some(class))
            };
            let start = program.enclosing_classes(self.class).find_map(named)?;
            rest.iter().try_fold(start, |class, &name| program.find_member_class(class, name))
        };
        if let Some((_, scope)) = self.text {
            return scope.class_named(names).or_else(nearby);
        }
        // A class file keeps no imports.
        let dotted = names.iter().map(|&name| program.text(name)).collect::<Vec<_>>().join(".");
        let in_package = || program.class_by_name(&format!("{}.{dotted}", program.text(program[self.class].package)));
        nearby().or_else(in_package).or_else(|| program.class_by_name(&dotted))
    }

    fn this(&self, class: ClassId) -> Result<Typed, Failure> {
        let program = self.program();
        let is_around = program.enclosing_classes(self.class).any(|around| around == class);
        // A static nested class may say that the lock of the object that uses it protects it, as Error Prone allows.
        // That names no particular object, so no proof can rest on it.
        let is_lenient = || is_around && !self.is_static() && self.ghosts.level(self.class) != Level::Proved;
        if self.has_instance_of(class) || is_lenient() {
            return Ok((Path::new(Root::This(class)), program.this_type(class)));
        }
        let name = program.short_class_name(class);
        fail(match is_around {
            true => format!("it needs an instance of `{name}`, and this place is static"),
            false => format!("it needs an instance of `{name}`, which is not an enclosing class"),
        })
    }

    /// A local that a class in its body captures. Only one declared with `var` or a local class needs that body.
    fn captured(&self, var: VarId) -> Typed {
        let program = self.program();
        let ty = self.text.map_or(Type::ERROR, |(ast, scope)| match ast[var].ty {
            Some(ty) if !program.has_error(scope.resolve_type(ty)) => scope.resolve_type(ty),
            _ => program.attribute(ast.file).local(var).ty,
        });
        (Path::new(Root::Local(var)), ty)
    }

    fn param_at(&self, index: usize) -> Option<Typed> {
        let &ty = self.program().signature(self.method()?).params.get(index)?;
        Some((Path::new(Root::Param(index as u32)), ty))
    }

    fn param_named(&self, name: Name) -> Option<Typed> {
        let (program, method) = (self.program(), self.method()?);
        self.param_at(match self.params.zip(self.text) {
            Some((params, (ast, _))) => params.iter().position(|&var| ast[var].name.name == name)?,
            None => (0..program[method].arity as usize)
                .find(|&index| program.parameter_name(method, index) == Some(name))?,
        })
    }

    fn variable(&self, name: Name) -> Option<Result<Typed, Failure>> {
        if let Some(param) = self.param_named(name) {
            return Some(Ok(param));
        }
        match self.text.map(|(_, scope)| scope.variable(name)) {
            Some(Meaning::Local(var)) => Some(Ok(self.captured(var))),
            Some(Meaning::Field { field, implicit_receiver }) => {
                Some(self.field_of(field, implicit_receiver.unwrap_or(self.class)))
            }
            _ => self.enclosing_member(GuardStep::Name(name)),
        }
    }

    fn unqualified_call(&self, name: Name) -> Option<Result<Typed, Failure>> {
        self.enclosing_member(GuardStep::Call(name)).or_else(|| {
            let (imported, _) = self.text?.1.methods_named(name);
            let method = imported.into_iter().find(|&method| self.program()[method].arity == 0)?;
            Some(self.call_of(method, self.class))
        })
    }

    fn enclosing_member(&self, step: GuardStep) -> Option<Result<Typed, Failure>> {
        self.program().enclosing_classes(self.class).find_map(|class| {
            Some(match self.member_of(class, step)? {
                Member::Field(field) => self.field_of(field, class),
                Member::Method(method) => self.call_of(method, class),
            })
        })
    }

    /// A guard is no code, so it may name a superclass's private member.
    fn member_of(&self, class: ClassId, step: GuardStep) -> Option<Member> {
        let program = self.program();
        let ancestors = || program.ancestors(class).iter().map(|ancestor| ancestor.class);
        match step {
            GuardStep::Name(name) => {
                let any = || {
                    ancestors()
                        .flat_map(|base| program.fields(base))
                        .copied()
                        .find(|&field| program[field].name == name)
                };
                program.find_field(class, name).or_else(any).map(Member::Field)
            }
            GuardStep::Call(name) => {
                let any = ancestors().flat_map(|base| program.declared_methods(base, name));
                let mut methods = program.member_methods(class, name).iter().chain(any).copied();
                methods.find(|&method| program[method].arity == 0).map(Member::Method)
            }
            GuardStep::This | GuardStep::Class => None,
        }
    }

    /// `receiver` is the enclosing class whose `this` an instance field belongs to.
    fn field_of(&self, field: FieldId, receiver: ClassId) -> Result<Typed, Failure> {
        if self.program()[field].is_static() {
            return Ok((Path::new(Root::Static(field)), self.program().field_type(field)));
        }
        self.select(
            self.this(receiver)?,
            Step::Field(field),
            self.program()[field].class,
            self.program().field_type(field),
        )
    }

    fn call_of(&self, method: MethodId, receiver: ClassId) -> Result<Typed, Failure> {
        let result = self.program().signature(method).result;
        if self.program()[method].is_static() {
            return Ok((Path::new(Root::StaticCall(method)), result));
        }
        self.select(self.this(receiver)?, Step::Call(method), self.program()[method].class, result)
    }

    fn step(&self, base: Typed, step: GuardStep) -> Result<Typed, Failure> {
        let program = self.program();
        match program.class_of(base.1).and_then(|class| self.member_of(class, step)) {
            Some(Member::Field(field)) if program[field].is_static() => self.field_of(field, self.class),
            Some(Member::Method(method)) if program[method].is_static() => self.call_of(method, self.class),
            Some(Member::Field(field)) => {
                self.select(base, Step::Field(field), program[field].class, program.field_type(field))
            }
            Some(Member::Method(method)) => {
                self.select(base, Step::Call(method), program[method].class, program.signature(method).result)
            }
            None => Err(self.no_member(base.1, step)),
        }
    }

    fn select(&self, (path, site): Typed, step: Step, declaring: ClassId, declared: Type) -> Result<Typed, Failure> {
        let program = self.program();
        let Some(path) = path.then(step) else {
            return fail(format!("it goes through more than {MAX_STEPS} fields and calls"));
        };
        Ok((path, program.substitute(declared, &program.member_substitution(site, declaring))))
    }

    fn no_member(&self, site: Type, step: GuardStep) -> Failure {
        let program = self.program();
        let kind = if matches!(step, GuardStep::Call(_)) { "method" } else { "field" };
        let is_incomplete = program.class_of(site).is_some_and(|class| program.has_missing_supertype(class));
        Failure {
            reason: format!("`{}` has no {kind} `{}`", program.type_name(site), self.spell(&[step])),
            may_be_missing: site == Type::ERROR || is_incomplete || self.may_be_generated(step),
        }
    }

    /// The first step means nothing.
    fn unknown(&self, steps: &[GuardStep]) -> Failure {
        let program = self.program();
        let inherits_unknown = program.enclosing_classes(self.class).any(|class| program.has_missing_supertype(class));
        let is_class_like = |step: &GuardStep| matches!(*step, GuardStep::Name(name) if program.text(name).starts_with(char::is_uppercase));
        let (first, rest) = steps.split_at(steps.len().min(1));
        // A missing class with its package, as in `com.acme.Locks.MAIN`.
        let is_qualified = !first.iter().any(is_class_like) && rest.iter().rev().skip(1).any(is_class_like);
        let is_imported = |step: &GuardStep| {
            let (GuardStep::Name(name) | GuardStep::Call(name)) = *step else { return false };
            self.may_be_imported(name, is_class_like(step) && !rest.is_empty()) || self.may_be_generated(*step)
        };
        Failure {
            reason: format!("nothing here is named `{}`", self.spell(first)),
            may_be_missing: inherits_unknown || is_qualified || first.iter().any(is_imported),
        }
    }

    /// Whether an import of something missing may bring in `name`.
    fn may_be_imported(&self, name: Name, may_be_class: bool) -> bool {
        let Some((ast, scope)) = self.text else { return true };
        ast.imports.iter().any(|import| {
            let path: Vec<Name> = ast[import.path].iter().map(|ident| ident.name).collect();
            match import.kind {
                ImportKind::Single | ImportKind::StaticSingle => path.last() == Some(&name),
                ImportKind::StaticOnDemand => scope.class_named(&path).is_none(),
                ImportKind::OnDemand | ImportKind::Module => may_be_class && path.first() != Some(&Name::JAVA),
            }
        })
    }

    /// `$` is meant for generated names (JLS 3.8), which annotation processors add after the source is read.
    fn may_be_generated(&self, step: GuardStep) -> bool {
        matches!(step, GuardStep::Name(name) | GuardStep::Call(name) if self.program().text(name).starts_with('$'))
    }
}
