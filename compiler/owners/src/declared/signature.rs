//! The owners of parameters and results, where they do not come from the body.

use prfjc_ghost::{Level, Root, WrittenType};
use prfjc_ir::{Op, Path, Terminator, UnitId};
use prfjc_resolve::{Generic, Implicit, MethodId, Type};
use prfjc_syntax::ast::Flags;

use super::{Declared, Hole, Scope};
use crate::{
    bindings::{Bindings, Referent},
    traits::Traits,
    ty::{Atom, Owner, Ty},
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub params: Vec<Ty>,
    pub result: Ty,
    /// One for each owner parameter of the method, declared or not.
    pub owners: Vec<Traits>,
}

/// Where the unwritten owners of a signature come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Defaults,
    Body(UnitId),
    /// The overridden method, or the constructor to which an anonymous class passes its arguments.
    Base(MethodId),
}

impl Signature {
    pub fn fresh_owner(&mut self, method: MethodId, traits: Traits) -> Owner {
        self.owners.push(traits);
        Owner::Param(Atom::param(Generic::Method(method), self.owners.len() - 1))
    }

    /// Whether no argument brings an object with this owner, so that the method can only have made them itself.
    pub fn is_result_only(&self, atom: Atom) -> bool {
        let names_it = |ty: &Ty| ty.mentions(|owner| owner == Owner::Param(atom));
        !self.params.iter().any(names_it) && names_it(&self.result)
    }
}

impl Declared<'_> {
    /// Whether callers go by a stub's rules for this method, whatever its body does.
    pub fn is_described(&self, method: MethodId) -> bool {
        let data = &self.program[method];
        let class = self.ghosts.class(data.class);
        let is_api = data.flags.contains(Flags::PUBLIC) || data.flags.contains(Flags::PROTECTED);
        class.level == Level::Stubbed || class.has_stub && (self.ghosts.method(method).in_stub || is_api)
    }

    /// Whether its callers go by what is proved of its body.
    pub fn is_summarized(&self, method: MethodId) -> bool {
        self.is_proved(self.program[method].class) && !self.is_described(method)
    }

    pub fn origin(&self, method: MethodId) -> Origin {
        *self.origins.get(method.index(), || {
            if !self.is_summarized(method) || !self.has_holes(method) {
                return Origin::Defaults;
            }
            let class = self.program[method].class;
            let is_inferred = !self.program.is_local(class) && !self.ghosts.class(class).single_threaded;
            match (self.base_of(method), self.code.method(method)) {
                (Some(base), _) => Origin::Base(base),
                (None, Some(body)) if is_inferred => Origin::Body(body.unit),
                _ => Origin::Defaults,
            }
        })
    }

    /// The unit from whose body the signature comes, through any overrides.
    pub fn inferring_unit(&self, mut method: MethodId) -> Option<UnitId> {
        loop {
            match self.origin(method) {
                Origin::Defaults => return None,
                Origin::Body(unit) => return Some(unit),
                Origin::Base(base) => method = base,
            }
        }
    }

    fn has_holes(&self, method: MethodId) -> bool {
        let mut has_holes = false;
        self.declare_signature(method, &mut |_, _, _| {
            has_holes = true;
            Owner::Unknown
        });
        has_holes
    }

    pub fn base_of(&self, method: MethodId) -> Option<MethodId> {
        let program = self.program;
        if program[method].implicit == Some(Implicit::AnonymousConstructor) {
            let body = self.code.method(method)?;
            let unit = &self.code[body.unit];
            return unit.insts_of(body.function).find_map(|inst| Some(unit.insts[inst].op.call()?.method));
        }
        // In a cycle of classes each method overrides the other.
        let is_above = |&base: &MethodId| !program.is_subclass(program[base].class, program[method].class);
        let is_own = |&base: &MethodId| program.is_subclass(program[method].class, program[base].class);
        self.calls().overridden(method).iter().copied().filter(is_own).find(is_above)
    }

    /// `fill` is told whether the hole is in the result.
    pub fn declare_signature(
        &self,
        method: MethodId,
        fill: &mut dyn FnMut(&mut Signature, Hole, bool) -> Owner,
    ) -> Signature {
        let (spec, java, blank) = (self.ghosts.method(method), self.program.signature(method), WrittenType::default());
        let mut signature = Signature { owners: self.declared_traits(spec), ..Signature::default() };
        let scope = self.signature_scope(method);
        for (index, &ty) in java.params.iter().enumerate() {
            let written = spec.param(index).map_or(&blank, |param| &param.ty);
            let param = self.declare(ty, written, scope, &mut |hole| fill(&mut signature, hole, false));
            signature.params.push(param);
        }
        signature.result = self.declare(java.result, &spec.result, scope, &mut |hole| fill(&mut signature, hole, true));
        signature
    }

    fn signature_scope(&self, method: MethodId) -> Scope {
        let data = &self.program[method];
        Scope { is_stub: self.is_described(method), ..self.scope_in(data.class, data.is_static()) }
    }

    pub fn default_signature(&self, method: MethodId) -> &Signature {
        self.signatures.get(method.index(), || {
            let mut fill =
                |signature: &mut _, hole, is_result| self.default_in_signature(method, signature, hole, is_result);
            Box::new(self.declare_signature(method, &mut fill))
        })
    }

    /// Callers give a wrapper the root of what it wraps, so its overlaid constructor may count on that.
    pub fn seen_from_body(&self, method: MethodId, mut signature: Signature) -> Signature {
        let (data, params) = (&self.program[method], self.ghosts.method(method).params.iter());
        for (index, _) in params.enumerate().filter(|(_, param)| param.wrapped && data.is_constructor()) {
            let param = &mut signature.params[index];
            *param = param.with_first(Owner::Within(Path::new(Root::This(data.class))));
        }
        signature
    }

    fn default_in_signature(&self, method: MethodId, signature: &mut Signature, hole: Hole, is_result: bool) -> Owner {
        let (data, spec) = (&self.program[method], self.ghosts.method(method));
        let this_owner = self.class_type(data.class).first();
        let is_described = self.is_described(method);
        let throwable = self.program.class_of(self.program.known.throwable);
        let has_state = !data.is_static() && !self.is_stateless(data.class);
        match hole.holder {
            Some(Owner::Itself) if !is_described => return self.shared_owner(hole.class),
            // An exception that a library passes to a callback may come from another thread, and go to several.
            Some(_) if is_described && !is_result && !hole.is_in_wildcard && hole.class == throwable => {
                return Owner::Readonly;
            }
            Some(Owner::ThisThread) if !is_described => return Owner::ThisThread,
            // A view's entries are views too.
            Some(holder @ Owner::Within(_)) if is_result && is_described => return holder,
            _ => {}
        }
        if self.ghosts.class(data.class).single_threaded {
            return Owner::ThisThread;
        }
        let is_stored = data.is_constructor() && self.is_summarized(method);
        match is_result {
            true if spec.returns_this && hole.holder.is_none() => Owner::Within(Path::new(Root::This(data.class))),
            true if is_described && spec.unmodifiable && hole.holder.is_none() => {
                signature.fresh_owner(method, Traits::UNMODIFIABLE)
            }
            true if is_described || !has_state => signature.fresh_owner(method, Traits::ALLOCATED),
            true => this_owner,
            false if is_stored => this_owner,
            // A library makes no object for a parameter, but one inside may be of its making.
            false if is_described && hole.holder.is_none() => signature.fresh_owner(method, Traits::NONE),
            false if is_described && hole.is_in_wildcard => signature.fresh_owner(method, Traits::NONE),
            false => signature.fresh_owner(method, Traits::ALLOCATED),
        }
    }

    /// What the owner parameters and type variables of the class and method `base` are in the terms of `method`.
    /// The owner parameters of `base` itself are left out.
    pub fn bindings_for_heir(&self, method: MethodId, base: MethodId) -> Bindings {
        let (program, class) = (self.program, self.program[method].class);
        let as_base = self.as_super(self.class_type(class), program[base].class, Some(Path::new(Root::This(class))));
        let mut bindings = as_base.as_ref().and_then(Ty::as_object).map(|ty| self.bindings_of(ty)).unwrap_or_default();
        for (index, &variable) in program[base].type_params.iter().enumerate() {
            let own = program[method].type_params.get(index).map(|&own| Ty::Variable(own));
            // An override may have the erasure of its base's signature (JLS 8.4.2).
            bindings.types.push((variable, own.unwrap_or(Ty::Variable(variable))));
        }
        bindings
    }

    /// The signature of `base` with `bindings`, as a subclass sees it.
    pub fn restate(&self, signature: &Signature, base: MethodId, heir: MethodId, bindings: &Bindings) -> Signature {
        let (from, to) = (self.program[base].class, self.program[heir].class);
        let mut referent = |path: Path| match path.root {
            Root::This(class) if class == from => {
                Referent::Named(path.rebase(Path::new(Root::This(to))).unwrap_or(path))
            }
            _ => Referent::Named(path),
        };
        Signature {
            params: signature.params.iter().map(|param| bindings.apply(param, &mut referent)).collect(),
            result: bindings.apply(&signature.result, &mut referent),
            owners: signature.owners.clone(),
        }
    }

    /// An override has the owners of `base` wherever it writes none.
    pub fn inherit_signature(
        &self,
        method: MethodId,
        base: MethodId,
        inherited: &Signature,
        mut bindings: Bindings,
    ) -> Signature {
        let (spec, java) = (self.ghosts.method(method), self.program.signature(method));
        let declared = spec.owner_params.len();
        let offset = if declared == self.ghosts.method(base).owner_params.len() { 0 } else { declared };
        for index in 0..inherited.owners.len() {
            let own = Owner::Param(Atom::param(Generic::Method(method), offset + index));
            bindings.owners.push((Atom::param(Generic::Method(base), index), own));
        }
        let inherited = self.restate(inherited, base, method, &bindings);
        let mut owners = vec![Traits::ALLOCATED; offset];
        // The override may make objects where its base makes none.
        owners.extend(inherited.owners.iter().map(|&traits| traits | Traits::ALLOCATED));
        let (scope, blank) = (self.signature_scope(method), WrittenType::default());
        let own = |ty: Type, written: &WrittenType, inherited: Option<&Ty>| {
            let inherited = inherited.unwrap_or(&Ty::Unknown);
            self.narrow(inherited, ty, written, scope, &mut |_| self.first_owner(inherited))
        };
        let param = |(index, &ty)| own(ty, spec.param(index).map_or(&blank, |it| &it.ty), inherited.params.get(index));
        Signature {
            params: java.params.iter().enumerate().map(param).collect(),
            result: own(java.result, &spec.result, Some(&inherited.result)),
            owners,
        }
    }

    /// Whether the result is always the receiver, as a builder's is.
    pub fn returns_this(&self, method: MethodId) -> bool {
        if self.ghosts.method(method).returns_this {
            return true;
        }
        let class = self.program.class_of(self.program.signature(method).result);
        let body = (class == Some(self.program[method].class)).then(|| self.code.method(method)).flatten();
        let Some(body) = body.filter(|_| self.is_summarized(method) && !self.calls().is_overridden(method)) else {
            return false;
        };
        let (unit, function) = (&self.code[body.unit], &self.code[body]);
        let is_this = |value| {
            Some(value) == function.this
                || matches!(unit.definition(value), Some(&Op::Copy(it)) if Some(it) == function.this)
        };
        let mut results = function.blocks.iter().filter_map(|&block| match unit.blocks[block].terminator {
            Terminator::Return(value) => value,
            _ => None,
        });
        results.clone().next().is_some() && results.all(is_this)
    }
}
