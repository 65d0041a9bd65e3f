//! Owners inside one unit, and the signature that its body gives its method.
//!
//! Instructions are typed in order, and every flow of a value unifies two types. Owners that are still open at the end
//! become owner parameters if they stand in the signature, and else get their defaults.

mod call;
mod closure;
mod defaults;
mod generalize;
mod inst;
mod order;
mod scope;
mod table;
mod unify;

use prfjc_diagnostics::Span;
use prfjc_flow::Paths;
use prfjc_ghost::WrittenType;
use prfjc_ir::{FunctionId, FunctionKind, FunctionRef, InstId, Local, Unit, UnitId, WrittenId};
use prfjc_resolve::{ClassId, MethodId, Type};
use rustc_hash::FxHashMap;

pub use order::infer_all;
pub use table::Table;

use crate::{
    bindings::Bindings,
    declared::{Declared, Origin, Scope, Signature},
    roots::{LocalTypes, Roots},
    signatures::Signatures,
    traits::Traits,
    ty::{Atom, Owner, Ty},
};

/// A place in a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub function: FunctionId,
    pub span: Span,
}

/// A unit with all of its owners.
#[derive(Default)]
pub struct Typed {
    pub types: LocalTypes,
    /// What the callee's owner parameters and type variables stand for, at each call that has some. In order.
    calls: Vec<(InstId, Bindings)>,
    pub holdings: Vec<Holding>,
    pub crossings: Vec<Crossing>,
    pub faults: Vec<Fault>,
}

impl Typed {
    pub fn bindings_at(&self, call: InstId) -> Option<&Bindings> {
        self.calls.binary_search_by_key(&call, |it| it.0).ok().map(|index| &self.calls[index].1)
    }
}

/// An object with the owner `holder` refers to one of the type `part`, which is shared if the holder is.
pub struct Holding {
    pub site: Site,
    pub holder: Owner,
    pub part: Ty,
    /// The variable that a lambda or a local class captures.
    pub captured: Option<Local>,
    /// The instruction that makes that lambda or object.
    pub made: Option<InstId>,
}

/// An object's owner is taken to have the same root as the object, which holds unless `atom` is `self` or `unique`.
pub struct Crossing {
    pub site: Site,
    pub atom: Atom,
    /// An object from outside is taken for a part.
    pub adopts: bool,
}

pub enum Fault {
    Mismatch {
        site: Site,
        value: Option<Local>,
        found: Ty,
        expected: Ty,
        place: Destination,
    },
    /// The type of `variable`, or of the result, depends on `owner`, which does not last as long.
    Outlives {
        site: Site,
        variable: Option<Local>,
        owner: Owner,
    },
    UncheckedCast {
        site: Site,
        to: Ty,
    },
    /// A `fork` uses a local that it does not list.
    Unlisted {
        site: Site,
        variable: Local,
    },
}

/// What asks for a type.
#[derive(Clone, Copy)]
pub enum Destination {
    Variable(Local),
    Field(prfjc_resolve::FieldId),
    Element,
    Param(MethodId, usize),
    Receiver(MethodId),
    Result,
    Overridden(MethodId),
    Thrown,
    Cast,
    Bound(prfjc_resolve::TypeVarId),
    /// The object that a new inner object or wrapper shares its root with.
    Creation,
}

struct Inference<'a> {
    declared: &'a Declared<'a>,
    signatures: &'a Signatures,
    paths: Paths<'a>,
    unit: &'a Unit,
    table: Table,
    out: Typed,
    is_typed: Vec<bool>,
    results: FxHashMap<FunctionId, Ty>,
    /// Pairs of owners that have to have one root.
    same_roots: Vec<unify::SameRoot>,
    /// Like [`Typed::holdings`], for those that other code has checked.
    known_holdings: Vec<(Owner, Ty)>,
    /// Lambdas and local classes, each with its own owner.
    dependents: Vec<(Owner, Vec<FunctionId>)>,
}

/// With `is_rigid`, the body is held to the signature that it has been given before.
fn infer(declared: &Declared<'_>, signatures: &Signatures, id: UnitId, is_rigid: bool) -> (Typed, Option<Signature>) {
    let paths = declared.paths(id);
    let mut inference = Inference {
        declared,
        signatures,
        paths,
        unit: paths.unit,
        table: Table::default(),
        out: Typed { types: LocalTypes::new(paths.unit), ..Typed::default() },
        is_typed: vec![false; paths.unit.locals.len()],
        results: FxHashMap::default(),
        same_roots: Vec::new(),
        known_holdings: Vec::new(),
        dependents: Vec::new(),
    };
    let open = inference.enter_members(is_rigid);
    inference.type_blocks();
    let signature = inference.solve(open);
    (inference.out, signature)
}

impl Inference<'_> {
    fn roots(&self) -> Roots<'_> {
        Roots { declared: self.declared, paths: self.paths, types: &self.out.types, table: Some(&self.table) }
    }

    /// Types the receivers, parameters and results of all but closures. Gives the signature to be inferred.
    fn enter_members(&mut self, is_rigid: bool) -> Option<(MethodId, Signature)> {
        let mut open = None;
        for (id, function) in &self.unit.functions {
            if let Some(this) = function.this {
                let ty = self.this_type(function.class);
                self.set(this, ty);
            }
            let FunctionKind::Method(method) = function.kind else { continue };
            let signature = match self.declared.origin(method) {
                Origin::Body(_) if !is_rigid => {
                    let signature =
                        self.declared.declare_signature(method, &mut |_, _, _| self.table.fresh(Traits::NONE));
                    open.insert((method, signature)).1.clone()
                }
                Origin::Base(base) if self.enter_anonymous_override(id, method, base).is_some() => continue,
                // All its owners are written, and still have to agree with those of the type after `new`.
                Origin::Defaults if self.enter_written_override(id, method).is_some() => continue,
                _ => self.declared.seen_from_body(method, self.signatures.of(self.declared, method).into_owned()),
            };
            let bindings = self.own_bindings(function.class);
            self.enter_signature(id, &signature, &bindings, None);
        }
        open
    }

    /// The owner parameters of a class stand for themselves, except in a class whose owners are inferred here.
    fn own_bindings(&mut self, class: ClassId) -> Bindings {
        match self.out.types.this_types.get(&class) {
            Some(Ty::Object(ty)) => self.declared.bindings_of(ty),
            _ => Bindings::default(),
        }
    }

    fn site(&self, inst: InstId) -> Site {
        Site { function: self.unit.function_of(inst), span: self.unit.insts[inst].span }
    }

    fn scope(&self, function: FunctionId) -> Scope {
        Scope { function: Some(FunctionRef { unit: self.paths.id, function }), ..Scope::default() }
    }

    fn written(&self, written: Option<WrittenId>) -> &'_ WrittenType {
        static BLANK: std::sync::LazyLock<WrittenType> = std::sync::LazyLock::new(WrittenType::default);
        written.map_or(&BLANK, |it| &self.unit.written[it])
    }

    /// A type with a new variable for each owner that is not written. `first` are the traits of its first owner.
    fn fresh_type(&self, ty: Type, written: &WrittenType, function: FunctionId, first: Traits) -> Ty {
        self.declared.declare(ty, written, self.scope(function), &mut |hole| {
            self.table.fresh(match (hole.holder, hole.index) {
                (None, 0) => first,
                // Generic code can make no value of a type argument, but an object may make what its other owners own.
                (_, 0) => Traits::NONE,
                _ => Traits::ALLOCATED,
            })
        })
    }

    /// The type of a local. One that is assigned in several places gets it on first use.
    fn ty(&mut self, local: Local) -> Ty {
        if !self.is_typed[local.as_u32() as usize] {
            let data = &self.unit.locals[local];
            let written = self.written(data.variable().and_then(|variable| variable.written));
            let ty = self.fresh_type(data.ty, written, data.function, Traits::NONE);
            self.set(local, ty);
        }
        self.out.types[local].clone()
    }

    fn set(&mut self, local: Local, ty: Ty) {
        if self.unit.locals[local].variable().is_some_and(|variable| variable.declaration.is_some()) {
            ty.visit(&mut |owner| self.table.mark(owner, Traits::NAMED));
        }
        self.is_typed[local.as_u32() as usize] = true;
        self.out.types[local] = ty;
    }
}
