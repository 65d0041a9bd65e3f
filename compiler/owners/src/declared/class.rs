//! The owners of a class itself.

use prfjc_ghost::{FixedOwner, Level, Root, WrittenOwner};
use prfjc_ir::Path;
use prfjc_resolve::{ClassId, Generic, Nesting};
use prfjc_syntax::ast::{ClassKind, Flags};
use smallvec::SmallVec;

use super::Declared;
use crate::ty::{Atom, Head, ObjectTy, Owner, Ty};

/// The one first owner that all instances of a class have, and the class that says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fixed {
    pub owner: Owner,
    pub by: ClassId,
}

impl Declared<'_> {
    pub fn fixed(&self, class: ClassId) -> Option<Fixed> {
        *self.fixed.get(class.index(), || {
            let ancestors = self.program.ancestors(class).iter();
            ancestors.rev().find_map(|it| Some(Fixed { owner: self.fixes(it.class)?, by: it.class }))
        })
    }

    pub fn is_fixed_to(&self, class: ClassId, owner: Owner) -> bool {
        self.fixed(class).is_some_and(|fixed| fixed.owner == owner)
    }

    /// What the class fixes without the help of a supertype.
    pub fn fixes(&self, class: ClassId) -> Option<Owner> {
        let spec = self.ghosts.class(class);
        match spec.fixed {
            Some(FixedOwner::Itself) => return Some(Owner::Itself),
            Some(FixedOwner::ThisThread) => return Some(Owner::ThisThread),
            None if !spec.owner_params.is_empty() => return None,
            None => {}
        }
        let passed_up = spec.supertypes.iter().find_map(|(_, written)| match written.owners.first()? {
            WrittenOwner::Itself => Some(Owner::Itself),
            WrittenOwner::ThisThread => Some(Owner::ThisThread),
            _ => None,
        });
        // Every thread can reach an enum's constants.
        let is_enum = self.program[class].kind == ClassKind::Enum;
        let is_proved_alone = spec.level == Level::Proved && !spec.has_stub;
        passed_up.or_else(|| match spec.single_threaded {
            true if !is_enum || !self.has_only_final_fields(class) => Some(Owner::ThisThread),
            _ => (is_enum || is_proved_alone && self.locks_itself(class)).then_some(Owner::Itself),
        })
    }

    pub fn locks_itself(&self, class: ClassId) -> bool {
        let is_synchronized = |&method: &_| {
            let method: &prfjc_resolve::Method = &self.program[method];
            method.flags.contains(Flags::SYNCHRONIZED) && !method.is_static()
        };
        self.facts.self_locking.contains(&class) || self.program.methods(class).iter().any(is_synchronized)
    }

    pub fn owner_count(&self, class: ClassId) -> usize {
        self.ghosts.class(class).owner_params.len().max(1)
    }

    /// Whether the user, or a stub, has left it to prfjc to bound this owner.
    pub fn is_implicit(&self, atom: Atom) -> bool {
        let Atom::Owner(param) = atom else { return true };
        let declared = match param.declarer {
            Generic::Class(class) => &self.ghosts.class(class).owner_params,
            Generic::Method(method) => &self.ghosts.method(method).owner_params,
        };
        param.index as usize >= declared.len()
    }

    /// The class whose instance an instance of `class` carries in its type.
    pub fn outer_slot(&self, class: ClassId) -> Option<ClassId> {
        let is_member = self.program[class].nesting == Nesting::Member
            && (self.program[class].declaration.is_some() || self.is_imported(class));
        is_member.then(|| self.program.outer_instance(class)).flatten()
    }

    /// The class as its own declarations see it.
    pub fn class_type(&self, class: ClassId) -> &Ty {
        self.class_types.get(class.index(), || {
            let param = |index| Owner::Param(Atom::param(Generic::Class(class), index));
            let mut owners: SmallVec<_> = (0..self.owner_count(class)).map(param).collect();
            if let Some(fixed) = self.fixed(class).filter(|_| !self.is_stateless(class)) {
                owners[0] = fixed.owner;
            } else if let Some(outer) = self.outer_slot(class).filter(|_| self.leans_on_outer(class)) {
                owners[0] = Owner::Within(Path::new(Root::This(outer)));
            }
            let variables = self.program[class].type_params.iter().map(|&variable| Ty::Variable(variable));
            let args = variables.chain(self.outer_slot(class).map(|outer| self.this_type(outer))).collect();
            Ty::Object(ObjectTy { head: Head::Class(class), owners, args }.into())
        })
    }

    /// The type of the value `this`.
    pub fn this_type(&self, class: ClassId) -> Ty {
        match self.class_type(class) {
            Ty::Object(ty) if self.is_stateless(class) => {
                Ty::object(ty.head, [Owner::Stateless].into(), ty.args.clone())
            }
            ty => ty.clone(),
        }
    }

    /// Whether it is an inner class whose instances have the root of their outer objects.
    pub fn is_bound_to_outer(&self, class: ClassId) -> bool {
        matches!(self.class_type(class).first(), Owner::Within(_))
    }

    /// Whether its state belongs to the thread that it stands for, so that its monitor protects nothing.
    pub fn is_lent_to_its_thread(&self, class: ClassId) -> bool {
        let is_source = |class: ClassId| self.level(class) == Level::Proved && !self.ghosts.class(class).has_stub;
        let mut ancestors = self.program.ancestors(class).iter().map(|ancestor| ancestor.class);
        self.is_thread(class) && !ancestors.any(|class| is_source(class) && self.locks_itself(class))
    }

    pub fn is_thread(&self, class: ClassId) -> bool {
        let starts = |&method: &_| self.ghosts.method(method).thread.is_some();
        let library = self.fixed(class).map(|fixed| fixed.by).filter(|&by| self.ghosts.class(by).has_stub);
        library.is_some_and(|by| {
            !self.program.declared_methods(by, prfjc_syntax::Name::RUN).is_empty()
                && self.program.methods(by).iter().any(starts)
        })
    }
}
