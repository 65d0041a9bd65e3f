//! Supertypes with their owners.

use prfjc_ghost::{Root, WrittenType};
use prfjc_ir::Path;
use prfjc_resolve::{ClassId, Generic, Nesting, TypeVarId};

use super::Declared;
use crate::{
    bindings::{Bindings, Referent},
    ty::{Atom, Head, ObjectTy, Owner, Ty},
};

impl Declared<'_> {
    /// The direct supertypes. A subclass passes its first owner up, also for the owners that it leaves out.
    pub fn supertypes(&self, class: ClassId) -> impl Iterator<Item = Ty> {
        let first = self.class_type(class).first();
        self.program.supertypes(class).iter().map(move |&ty| {
            let (base, blank) = (self.program.class_of(ty), WrittenType::default());
            let mut written = self.ghosts.class(class).supertypes.iter();
            let written = written.find(|(it, _)| Some(*it) == base).map_or(&blank, |(_, written)| written);
            match self.declare(ty, written, self.scope_in(class, false), &mut |_| first) {
                ty if ty.first() == Owner::Stateless => ty,
                ty => ty.with_first(first),
            }
        })
    }

    /// In the terms of [`Declared::class_type`], nearest first.
    fn ancestor_types(&self, class: ClassId) -> &[(ClassId, Ty)] {
        self.ancestors.get(class.index(), || {
            let mut found = vec![(class, self.class_type(class).clone())];
            let mut next = 0;
            while let Some((heir, ty)) = found.get(next).cloned() {
                let bindings = ty.as_object().map(|ty| self.bindings_of(ty)).unwrap_or_default();
                let own = |path: Path| match path.root {
                    Root::This(it) if it == heir => path.rebase(Path::new(Root::This(class))).unwrap_or(path),
                    _ => path,
                };
                for supertype in self.supertypes(heir) {
                    let Some(base) = supertype.class().filter(|base| found.iter().all(|(it, _)| it != base)) else {
                        continue;
                    };
                    found.push((base, bindings.apply(&supertype, &mut |path| Referent::Named(own(path)))));
                }
                next += 1;
            }
            found.into()
        })
    }

    /// The supertype of `ty` whose class is `base`. `object` names the value, for supertypes that mention `this`.
    pub fn as_super(&self, ty: &Ty, base: ClassId, object: Option<Path>) -> Option<Ty> {
        let ty = self.skip_variables(ty);
        let own = ty.as_object()?;
        let class = match own.head {
            Head::Class(class) if class == base => return Some(ty.clone()),
            Head::Class(class) if self.program[base].erased != self.program.known.object => class,
            _ => return self.program[base].type_params.is_empty().then(|| plain(base, own.owners[0])),
        };
        if self.program[class].nesting == Nesting::Anonymous && !own.args.is_empty() {
            return self.as_super(&own.args[0].with_first(own.owners[0]), base, object);
        }
        let (_, ancestor) = self.ancestor_types(class).iter().find(|(it, _)| *it == base)?;
        let mut referent = |path: Path| match (path.root, object) {
            (Root::This(it), Some(object)) if it == class => path.rebase(object).map_or(FOREIGN, Referent::Named),
            (Root::This(_), _) if self.is_bound_to_outer(class) => Referent::Like(own.owners[0]),
            (Root::This(_), _) if !self.program.is_local(class) => FOREIGN,
            _ => Referent::Named(path),
        };
        Some(self.bindings_of(own).apply(ancestor, &mut referent).with_first(own.owners[0]))
    }

    /// The type variable of `class` that is the same as `variable`, of another supertype, in every `heir`.
    pub fn same_variable(&self, heir: ClassId, variable: TypeVarId, class: ClassId) -> Option<TypeVarId> {
        let Generic::Class(declaring) = self.program[variable].declarer else { return None };
        let arguments = |base| Some(self.as_super(self.class_type(heir), base, None)?.as_object()?.args.clone());
        let index = self.program[declaring].type_params.iter().position(|&it| it == variable)?;
        let meaning = arguments(declaring)?.get(index)?.clone();
        self.program[class].type_params.get(arguments(class)?.iter().position(|it| *it == meaning)?).copied()
    }

    pub fn bindings_of(&self, ty: &ObjectTy) -> Bindings {
        let mut bindings = Bindings::default();
        self.bind(ty, &mut bindings);
        bindings
    }

    fn bind(&self, ty: &ObjectTy, bindings: &mut Bindings) {
        let Head::Class(class) = ty.head else { return };
        let params = (0..).map(|index| Atom::param(Generic::Class(class), index));
        bindings.owners.extend(params.zip(ty.owners.iter().copied()));
        bindings.types.extend(self.program[class].type_params.iter().copied().zip(ty.args.iter().cloned()));
        match (self.outer_slot(class), ty.args.last()) {
            (Some(outer), Some(given @ Ty::Object(_))) => {
                let given = self.as_super(given, outer, None);
                given.iter().filter_map(Ty::as_object).for_each(|given| self.bind(given, bindings));
            }
            (Some(outer), Some(Ty::Free)) => {
                bindings.types.extend(self.program[outer].type_params.iter().map(|&variable| (variable, Ty::Free)));
            }
            _ => {}
        }
    }
}

const FOREIGN: Referent = Referent::Like(Owner::Foreign);

/// Unlike [`Ty::simple`], it stays an object even if it is stateless.
fn plain(class: ClassId, owner: Owner) -> Ty {
    Ty::Object(ObjectTy { head: Head::Class(class), owners: [owner].into(), args: Default::default() }.into())
}
