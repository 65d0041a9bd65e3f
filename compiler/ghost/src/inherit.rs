//! A method that its class's stub does not list takes what the nearest listed method that it overrides says.

use prfjc_resolve::{ClassId, Generic, MethodId, Program, Substitution, Type, TypeKind, TypeVarId};

use crate::{
    ContentCall, Ghosts, LockName, MethodSpec, OwnerBound, OwnerParam, ParamSpec, Path, Root, WrittenOwner,
    WrittenType, written::parts_of,
};

impl Ghosts<'_> {
    pub(crate) fn inherited(&self, method: MethodId) -> Option<MethodSpec> {
        let class = self.program[method].class;
        let has_stub = self.stub_of(class).is_some();
        if !has_stub && self.program[class].declaration.is_some() {
            // Source says the rest itself, but has no syntax for a bound such as `T extends Object<E>`.
            let base = (!self.program[method].type_params.is_empty()).then(|| self.nearest_described(method))??;
            let type_bounds = Heir::new(self, method, base).spec()?.type_bounds;
            return Some(MethodSpec { type_bounds, ..MethodSpec::default() });
        }
        let Some(base) = self.nearest_described(method) else {
            return has_stub.then(|| self.as_observer(method)).flatten();
        };
        if has_stub { Heir::new(self, method, base).spec() } else { Some(where_functions_run(self.method(base))) }
    }

    /// A mutable class's own `equals`, `hashCode` or `toString` reads its receiver and its argument.
    fn as_observer(&self, method: MethodId) -> Option<MethodSpec> {
        let program = self.program;
        let base = self.content_method(program[method].name)?;
        (program[program[base].class].erased == program.known.object && program.overrides(method, base)).then(|| {
            let borrowed = ParamSpec { no_escape: true, no_write: true, ..ParamSpec::default() };
            MethodSpec {
                in_stub: true,
                receiver: ParamSpec { no_write: true, ..ParamSpec::default() },
                params: vec![borrowed; program[method].arity as usize].into(),
                ..MethodSpec::default()
            }
        })
    }

    fn nearest_described(&self, method: MethodId) -> Option<MethodId> {
        let program = self.program;
        let heir = self.class(program[method].class);
        let mut bases = program.overridden_methods(method);
        bases.retain(|&base| {
            // `Object`'s own methods touch no state, which holds for an override only if there is none.
            let is_of_object = program[program[base].class].erased == program.known.object;
            self.is_described(base) && (heir.immutable || !is_of_object)
        });
        let is_hidden = |base: MethodId| {
            bases.iter().any(|&other| other != base && program.is_subclass(program[other].class, program[base].class))
        };
        let is_other_kind = |&base: &MethodId| self.class(program[base].class).thread_safe != heir.thread_safe;
        bases.iter().copied().filter(|&base| !is_hidden(base)).min_by_key(is_other_kind)
    }
}

/// A library class with no stub is not trusted, but when and where a function runs is part of the method's contract.
fn where_functions_run(base: &MethodSpec) -> MethodSpec {
    let param = |param: &ParamSpec| ParamSpec { no_escape: param.no_escape, runs: param.runs, ..ParamSpec::default() };
    let mut params: Vec<_> = base.params.iter().map(param).collect();
    if params.iter().all(|param| *param == ParamSpec::default()) {
        params.clear();
    }
    MethodSpec { params: params.into(), stream: base.stream, lock: base.lock, ..MethodSpec::default() }
}

/// Restates the spec of `base` in the terms of `method`. Each part is `None` if it cannot be.
struct Heir<'a> {
    ghosts: &'a Ghosts<'a>,
    program: &'a Program,
    method: MethodId,
    base: MethodId,
    substitution: Substitution,
}

impl<'a> Heir<'a> {
    fn new(ghosts: &'a Ghosts<'a>, method: MethodId, base: MethodId) -> Self {
        let program = ghosts.program;
        let mut substitution =
            program.member_substitution(program.this_type(program[method].class), program[base].class);
        let own: Vec<Type> = program[method].type_params.iter().map(|&var| program[var].ty).collect();
        if own.len() == program[base].type_params.len() {
            substitution.extend(&program[base].type_params, &own);
        }
        Self { ghosts, program, method, base, substitution }
    }

    fn class(&self) -> ClassId {
        self.program[self.method].class
    }

    fn spec(&self) -> Option<MethodSpec> {
        let (program, base) = (self.program, &*self.ghosts.method_on(self.class(), self.base));
        let (from, to) = (program.signature(self.base), program.signature(self.method));
        let param = |(index, param): (usize, &ParamSpec)| {
            Some(ParamSpec { ty: self.written(&param.ty, from.params[index], to.params[index])?, ..param.clone() })
        };
        let bound = |bound: &OwnerBound| Some(OwnerBound { param: self.owner_param(bound.param)?, ..*bound });
        let type_bound = |(var, written): &(TypeVarId, WrittenType)| {
            let own = self.variable(*var)?;
            Some((own, self.written(written, program.bound(*var), program.bound(own))?))
        };
        let receivers = [self.base, self.method].map(|method| program.this_type(program[method].class));
        Some(MethodSpec {
            bounds: base.bounds.iter().map(bound).collect::<Option<_>>()?,
            type_bounds: base.type_bounds.iter().map(type_bound).collect::<Option<_>>()?,
            receiver: ParamSpec {
                ty: self.written(&base.receiver.ty, receivers[0], receivers[1])?,
                ..base.receiver.clone()
            },
            params: base.params.iter().enumerate().map(param).collect::<Option<_>>()?,
            result: self.written(&base.result, from.result, to.result)?,
            requires: match &base.requires {
                Some(locks) => Some(self.locks(locks)?),
                None => None,
            },
            acquires: self.locks(&base.acquires)?,
            releases: self.locks(&base.releases)?,
            content_calls: base.content_calls.iter().flat_map(|call| self.content_calls(*call)).collect(),
            ..base.clone()
        })
    }

    fn variable(&self, var: TypeVarId) -> Option<TypeVarId> {
        if let TypeKind::Variable(own) = self.program.kind(self.substitution.get(var)?) { Some(own) } else { None }
    }

    /// For `E` as `Entry<K, V>`, the call reaches both keys and values.
    fn content_calls(&self, call: ContentCall) -> Vec<ContentCall> {
        let mut calls = vec![];
        let mut open: Vec<Type> = self.substitution.get(call.variable).into_iter().collect();
        while let Some(ty) = open.pop() {
            match self.program.kind(ty) {
                TypeKind::Variable(variable) => calls.push(ContentCall { variable, ..call }),
                _ => open.extend(parts_of(self.program, ty)),
            }
        }
        calls
    }

    /// `written` stands on the type `from`; the result stands on `to`, which may be a subtype.
    fn written(&self, written: &WrittenType, from: Type, to: Type) -> Option<WrittenType> {
        if written.is_blank() {
            return Some(WrittenType::default());
        }
        let program = self.program;
        let count =
            |ty| program.class_of(ty).map_or(1, |class| self.ghosts.owner_names(Generic::Class(class)).len().max(1));
        if count(from) != count(to) {
            return None;
        }
        let owners = written.owners.iter().map(|&owner| self.owner(owner)).collect::<Option<_>>()?;
        let (froms, tos) = (parts_of(program, from), parts_of(program, to));
        if !written.parts.is_empty() && (froms.len() != tos.len() || froms.len() != written.parts.len()) {
            return None;
        }
        let part = |(index, part)| crate::deep(|| self.written(part, froms[index], tos[index]));
        let parts = written.parts.iter().enumerate().map(part).collect::<Option<_>>()?;
        Some(WrittenType { owners, parts, location: written.location })
    }

    fn owner(&self, owner: WrittenOwner) -> Option<WrittenOwner> {
        Some(match owner {
            WrittenOwner::Param(param) => WrittenOwner::Param(self.owner_param(param)?),
            WrittenOwner::Object(path) => WrittenOwner::Object(self.path(path)?),
            WrittenOwner::OfType(var) => WrittenOwner::OfType(self.variable(var)?),
            _ => owner,
        })
    }

    fn owner_param(&self, param: OwnerParam) -> Option<OwnerParam> {
        match param.declarer {
            Generic::Method(_) => Some(OwnerParam { declarer: Generic::Method(self.method), ..param }),
            Generic::Class(base) => {
                let index = self.passed_as(self.class(), base, param.index)?;
                Some(OwnerParam { declarer: Generic::Class(self.class()), index })
            }
        }
    }

    /// Which of its owner parameters `class` passes up as number `index` of `base`.
    fn passed_as(&self, class: ClassId, base: ClassId, index: u32) -> Option<u32> {
        if class == base || index == 0 {
            return self.program.is_subclass(class, base).then_some(index);
        }
        self.ghosts.class(class).supertypes.iter().find_map(|(parent, written)| {
            let is_on_the_way = self.program.is_subclass(*parent, base) && !self.program.is_subclass(*parent, class);
            match written.owners.get(is_on_the_way.then(|| self.passed_as(*parent, base, index))?? as usize)? {
                WrittenOwner::Param(param) if param.declarer == Generic::Class(class) => Some(param.index),
                _ => None,
            }
        })
    }

    fn path(&self, path: Path) -> Option<Path> {
        match path.root {
            Root::This(class) if class == self.program[self.base].class => {
                path.rebase(Path::new(Root::This(self.class())))
            }
            Root::Owner(param) => Some(Path::new(Root::Owner(self.owner_param(param)?))),
            _ => Some(path),
        }
    }

    fn locks(&self, locks: &[LockName]) -> Option<Box<[LockName]>> {
        locks.iter().map(|lock| Some(LockName { path: self.path(lock.path)?, ..*lock })).collect()
    }
}
