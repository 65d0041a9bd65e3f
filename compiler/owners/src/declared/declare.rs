//! From a Java type and the owners written on it to a type with all of its owners.

use prfjc_ghost::{WrittenOwner, WrittenType};
use prfjc_ir::{FunctionRef, Path};
use prfjc_resolve::{ClassId, ClassType, Generic, Type, TypeKind, TypeVarId, Wildcard};
use smallvec::{SmallVec, smallvec};

use super::Declared;
use crate::ty::{Atom, Head, Owner, Ty};

/// Type arguments nest no deeper in real code, while inference can make them grow without end. Below it, owners have
/// no name.
const MAX_DEPTH: usize = 12;

/// An owner that is not written.
#[derive(Clone, Copy)]
pub struct Hole {
    /// The first owner of the type in which it stands; `None` for the first owner of the whole type.
    pub holder: Option<Owner>,
    /// Its place among the owners of its class.
    pub index: usize,
    pub class: Option<ClassId>,
    pub is_in_wildcard: bool,
}

/// Where a type is written.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// An inner class of this class, or of one around it, is taken to belong to the same outer object.
    pub instance: Option<ClassId>,
    /// Where the variables that owners name are looked up.
    pub function: Option<FunctionRef>,
    /// In a stub, an object as owner stands for any with its root.
    pub is_stub: bool,
}

#[derive(Clone, Copy, Default)]
struct Position {
    holder: Option<Owner>,
    depth: usize,
    is_in_wildcard: bool,
    is_per_thread: bool,
}

impl Declared<'_> {
    pub fn declare(&self, ty: Type, written: &WrittenType, scope: Scope, fill: &mut dyn FnMut(Hole) -> Owner) -> Ty {
        if !ty.is_reference() || ty == self.program.known.string {
            return Ty::Free;
        }
        Declaring { declared: self, scope, fill }.ty(ty, Some(written), Position::default())
    }

    /// For a type on which nothing is written.
    pub fn shape(&self, ty: Type, fill: &mut dyn FnMut(Hole) -> Owner) -> Ty {
        self.declare(ty, &WrittenType::default(), Scope::default(), fill)
    }

    /// The scope of the declarations in the body of `class`.
    pub fn scope_in(&self, class: ClassId, is_static: bool) -> Scope {
        let mut constructors = self.program.constructors(class).iter();
        let function =
            self.program.is_local(class).then(|| constructors.find_map(|&it| self.code.method(it))).flatten();
        Scope { instance: (!is_static).then_some(class), function, is_stub: self.ghosts.class(class).has_stub }
    }

    pub fn written_owner(&self, written: WrittenOwner, scope: Scope) -> Owner {
        match written {
            WrittenOwner::Itself => Owner::Itself,
            WrittenOwner::ThisThread => Owner::ThisThread,
            WrittenOwner::Unique => Owner::Unique,
            WrittenOwner::Readonly => Owner::Readonly,
            WrittenOwner::Param(param) => match param.declarer {
                Generic::Class(class) if param.index == 0 && self.fixed(class).is_some() => {
                    self.class_type(class).first()
                }
                _ => Owner::Param(Atom::Owner(param)),
            },
            WrittenOwner::OfType(variable) => Owner::Param(Atom::Type(variable)),
            WrittenOwner::Object(path) => match self.path_in(&path, scope) {
                Some(path) if scope.is_stub => Owner::Within(path),
                Some(path) => Owner::Object(path),
                None => Owner::Foreign,
            },
            WrittenOwner::Unnamed => Owner::Foreign,
            WrittenOwner::Invalid => Owner::Unknown,
        }
    }

    pub fn path_in(&self, path: &prfjc_ghost::Path, scope: Scope) -> Option<Path> {
        path.map_local(|variable| {
            let at = scope.function?;
            Some(Path::new(prfjc_ghost::Root::Local(self.code[at.unit].local_of(at.function, variable)?)))
        })
    }

    /// The bound of a type variable. Its unwritten owners are the variable's own.
    pub fn bound(&self, variable: TypeVarId) -> &Ty {
        self.bounds.get(variable.index(), || {
            let (written, class) = match self.program[variable].declarer {
                Generic::Class(class) => (&self.ghosts.class(class).type_bounds, class),
                Generic::Method(method) => (&self.ghosts.method(method).type_bounds, self.program[method].class),
            };
            let blank = WrittenType::default();
            let written = written.iter().find(|(bounded, _)| *bounded == variable).map_or(&blank, |(_, it)| it);
            let bound = self.program.bound(variable);
            self.declare(bound, written, self.scope_in(class, false), &mut |_| Owner::Param(Atom::Type(variable)))
        })
    }

    /// The type, and then the bound of each type variable in turn.
    fn bounds_of<'t>(&'t self, ty: &'t Ty) -> impl Iterator<Item = &'t Ty> {
        let bound = |ty: &&Ty| if let Ty::Variable(variable) = ty { Some(self.bound(*variable)) } else { None };
        std::iter::successors(Some(ty), bound).take(MAX_DEPTH)
    }

    /// A type variable as its bound, at any distance; any other type as it is.
    pub fn skip_variables<'t>(&'t self, ty: &'t Ty) -> &'t Ty {
        self.bounds_of(ty).last().unwrap_or(ty)
    }

    fn is_bounded_by(&self, ty: &Ty, variable: TypeVarId) -> bool {
        self.bounds_of(ty).any(|bound| *bound == Ty::Variable(variable))
    }

    /// The first owner, with what a variable's bound says of it.
    pub fn first_owner(&self, ty: &Ty) -> Owner {
        match self.skip_variables(ty).first() {
            // Only a stub can give a bound the owner of another variable: `T extends Object<E>`.
            owner @ Owner::Param(Atom::Type(variable)) if !self.is_bounded_by(ty, variable) => owner,
            Owner::Param(Atom::Type(_)) => ty.first(),
            owner => owner,
        }
    }
}

struct Declaring<'a, 'f> {
    declared: &'a Declared<'a>,
    scope: Scope,
    fill: &'f mut dyn FnMut(Hole) -> Owner,
}

impl Declaring<'_, '_> {
    fn ty(&mut self, ty: Type, written: Option<&WrittenType>, at: Position) -> Ty {
        let program = self.declared.program;
        let in_wildcard = Position { is_in_wildcard: true, depth: at.depth + 1, ..at };
        if at.depth > MAX_DEPTH {
            return program.class_of(program.known.object).map_or(Ty::Unknown, |it| Ty::simple(it, Owner::Foreign));
        }
        match program.kind(ty) {
            TypeKind::Void | TypeKind::Null | TypeKind::Primitive(_) => Ty::Free,
            TypeKind::Error | TypeKind::Inference(_) => Ty::Unknown,
            TypeKind::Variable(variable) => Ty::Variable(variable),
            TypeKind::Class(class) => self.class(class, written, at),
            TypeKind::Array(element) => {
                let owner = self.owner(written, 0, None, at);
                let element = self.ty(element, part(written, 0), at.inside(owner, false));
                Ty::object(Head::Array, smallvec![owner], smallvec![element])
            }
            TypeKind::Wildcard(Wildcard::Unbounded) => self.ty(program.known.object, written, in_wildcard),
            TypeKind::Wildcard(Wildcard::Extends(bound)) => self.ty(bound, written, in_wildcard),
            // What is read through `? super String` may be any object.
            TypeKind::Wildcard(Wildcard::Super(bound)) => match self.ty(bound, written, in_wildcard) {
                ty if ty.first() == Owner::Stateless => self.ty(program.known.object, written, in_wildcard),
                ty => ty,
            },
            TypeKind::Capture { of, index } => {
                let wildcard = program.as_class(of).and_then(|of| of.args.get(index as usize).copied());
                self.ty(wildcard.unwrap_or(Type::ERROR), None, in_wildcard)
            }
            TypeKind::Intersection(parts) => {
                let is_object = |part: &&Type| **part == program.known.object;
                self.ty(*parts.iter().find(|part| !is_object(part)).unwrap_or(&parts[0]), written, at)
            }
        }
    }

    fn class(&mut self, ty: ClassType<'_>, written: Option<&WrittenType>, at: Position) -> Ty {
        let (declared, program, class) = (self.declared, self.declared.program, ty.class);
        let first = match declared.fixed(class) {
            _ if declared.is_stateless(class) => Owner::Stateless,
            Some(fixed) => fixed.owner,
            None => self.owner(written, 0, Some(class), at),
        };
        let holder = if first == Owner::Stateless { at.holder } else { Some(first) };
        let inside = Position { holder, ..at.inside(first, declared.ghosts.class(class).per_thread) };
        let mut owners: SmallVec<_> = smallvec![first];
        owners.extend((1..declared.owner_count(class)).map(|index| self.owner(written, index, Some(class), inside)));
        let mut args = SmallVec::new();
        for index in 0..program[class].type_params.len() {
            args.push(match ty.args.get(index) {
                Some(&arg) => self.ty(arg, part(written, index), inside),
                None => {
                    self.ty(program.known.object, part(written, index), Position { is_in_wildcard: true, ..inside })
                }
            });
        }
        if let Some(outer) = declared.outer_slot(class) {
            args.push(self.own_outer(outer).unwrap_or_else(|| {
                self.ty(ty.outer.unwrap_or(program[outer].erased), None, Position { is_in_wildcard: true, ..inside })
            }));
        }
        Ty::object(Head::Class(class), owners, args)
    }

    fn own_outer(&self, outer: ClassId) -> Option<Ty> {
        let (declared, program) = (self.declared, self.declared.program);
        let mut around = std::iter::successors(self.scope.instance, |&class| program.outer_instance(class));
        around.any(|class| class == outer).then(|| declared.this_type(outer))
    }

    fn owner(&mut self, written: Option<&WrittenType>, index: usize, class: Option<ClassId>, at: Position) -> Owner {
        match written.and_then(|written| written.owners.get(index)) {
            Some(&owner) => self.declared.written_owner(owner, self.scope),

            None => (self.fill)(Hole {
                holder: if at.is_per_thread { Some(Owner::ThisThread) } else { at.holder },
                index,
                class,
                is_in_wildcard: at.is_in_wildcard,
            }),
        }
    }
}

impl Position {
    fn inside(self, holder: Owner, is_per_thread: bool) -> Self {
        Self { holder: Some(holder), depth: self.depth + 1, is_per_thread: self.is_per_thread || is_per_thread, ..self }
    }
}

fn part(written: Option<&WrittenType>, index: usize) -> Option<&WrittenType> {
    written?.parts.get(index)
}
