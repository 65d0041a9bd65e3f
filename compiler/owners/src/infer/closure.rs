//! Lambdas, `fork` bodies and classes in bodies: code that is typed with the code around it.

use prfjc_flow::Capture;
use prfjc_ghost::{Root, WrittenType};
use prfjc_ir::{FunctionId, FunctionRef, InstId, Local, LocalKind, Locals, Op, Path, WrittenId};
use prfjc_resolve::{ClassId, Generic, MethodId, Nesting, Type};
use smallvec::smallvec;

use super::{Destination, Fault, Holding, Inference, Site, unify::Flow};
use crate::{
    bindings::{Bindings, Referent},
    declared::Signature,
    roots::at,
    traits::Traits,
    ty::{Atom, Head, ObjectTy, Owner, Ty},
};

impl Inference<'_> {
    /// All instances of a class in a body have one first owner, so that they can use what they capture.
    pub(super) fn this_type(&mut self, class: ClassId) -> Ty {
        let (declared, data) = (self.declared, &self.declared.program[class]);
        let own = declared.this_type(class);
        let is_inferred = data.is_in_body() && declared.ghosts.class(class).owner_params.is_empty();
        if !is_inferred || own.first() == Owner::Stateless {
            return own;
        }
        if let Some(known) = self.out.types.this_types.get(&class) {
            return known.clone();
        }
        let first = declared.fixed(class).map_or_else(|| self.table.fresh(Traits::ALLOCATED), |fixed| fixed.owner);
        let ty = match (data.nesting, declared.program.supertypes(class).last()) {
            (Nesting::Anonymous, Some(&base)) => {
                let base = declared.shape(base, &mut |_| self.table.fresh(Traits::ALLOCATED)).with_first(first);
                Ty::Object(
                    ObjectTy { head: Head::Class(class), owners: smallvec![first], args: smallvec![base] }.into(),
                )
            }
            _ => own.with_first(first),
        };
        self.out.types.this_types.insert(class, ty.clone());
        ty
    }

    pub(super) fn enter_written_override(&mut self, function: FunctionId, method: MethodId) -> Option<()> {
        let (program, data) = (self.declared.program, &self.declared.program[method]);
        let is_override = program[data.class].nesting == Nesting::Anonymous && !data.is_constructor();
        self.enter_anonymous_override(function, method, self.declared.base_of(method).filter(|_| is_override)?)
    }

    /// An anonymous class overrides the methods of the very type after `new`, whose owners are inferred here.
    pub(super) fn enter_anonymous_override(
        &mut self,
        function: FunctionId,
        method: MethodId,
        base: MethodId,
    ) -> Option<()> {
        let (declared, class) = (self.declared, self.declared.program[method].class);
        let this = Path::new(Root::This(class));
        let own = self.out.types.this_types.get(&class)?;
        let mut bindings = self.roots().bindings_as(own, declared.program[base].class, this)?;
        bindings.types.extend(
            declared
                .bindings_for_heir(method, base)
                .types
                .into_iter()
                .filter(|(variable, _)| declared.program[base].type_params.contains(variable)),
        );
        let inherited = self.signatures.of(declared, base);
        let given = declared.restate(&inherited, base, method, &bindings);
        let signature = declared.inherit_signature(method, base, &inherited, bindings);
        // Written owners decide those of the type arguments. The rest is compared as for any override.
        let site = Site { function, span: self.unit.functions[function].span };
        let slots = |it: &Signature| it.params.iter().chain([&it.result]).cloned().collect::<Vec<_>>();
        for (found, expected) in slots(&signature).into_iter().zip(slots(&given)) {
            if !expected.mentions(
                |owner| matches!(owner, Owner::Param(it) if it.declarer(declared.program) == Generic::Method(base)),
            ) {
                self.flow(Flow { site, value: None, found, expected, place: Destination::Overridden(base) });
            }
        }
        self.enter_signature(function, &signature, &Bindings::default(), None);
        Some(())
    }

    /// `closure` is what the receiver of a functional method is inside a lambda.
    pub(super) fn enter_signature(
        &mut self,
        id: FunctionId,
        signature: &Signature,
        bindings: &Bindings,
        closure: Option<(ClassId, Local)>,
    ) {
        let function = &self.unit.functions[id];
        let mut referent = |path: Path| {
            let base = match (path.root, closure) {
                (Root::Param(index), _) => function.params.get(index as usize).copied().map(at),
                (Root::This(class), Some((implemented, closure))) if class == implemented => Some(at(closure)),
                _ => return Referent::Named(path),
            };
            base.and_then(|base| path.rebase(base)).map_or(Referent::Like(Owner::Foreign), Referent::Named)
        };
        for (&param, ty) in function.params.iter().zip(&signature.params) {
            let data = &self.unit.locals[param];
            let ty = self.conform(bindings.apply(ty, &mut referent), data.ty);
            if data.variable().is_some_and(|variable| variable.written.is_some()) {
                let (site, expected) = (Site { function: id, span: data.span }, self.ty(param));
                self.flow(Flow { site, value: None, found: ty, expected, place: Destination::Variable(param) });
            } else {
                self.set(param, ty);
            }
        }
        self.results.insert(id, bindings.apply(&signature.result, &mut referent));
    }

    pub(super) fn closure(&mut self, id: InstId, function: FunctionId, method: Option<MethodId>, java: Type) -> Ty {
        let (site, declared) = (self.site(id), self.declared);
        let (Some(method), Some(target)) = (method, self.unit.insts[id].target) else {
            self.unit.functions[function].params.iter().for_each(|&param| self.set(param, Ty::Unknown));
            return Ty::Unknown;
        };
        let ty = self.fresh_type(java, &WrittenType::default(), site.function, Traits::NONE);
        self.define(id, target, ty.clone());
        let implemented = declared.program[method].class;
        let instance = self.instance_of(target, implemented, site);
        let bindings = instance.as_object().map(|ty| declared.bindings_of(ty)).unwrap_or_default();
        self.enter_signature(function, &self.signatures.of(declared, method), &bindings, Some((implemented, target)));
        if declared.runs_now(FunctionRef { unit: self.paths.id, function }).is_none() {
            self.capture(id, ty.first(), self.paths.captures(function));
            self.dependents.push((ty.first(), vec![function]));
        }
        ty
    }

    pub(super) fn new_in_body(&mut self, id: InstId, class: ClassId, java: Type, written: Option<WrittenId>) -> Ty {
        let (site, own) = (self.site(id), self.this_type(class));
        let ty = match own.as_object().filter(|_| self.declared.program[class].nesting == Nesting::Anonymous) {
            Some(anonymous) => {
                let base = self.declared.program.supertypes(class).last().copied().unwrap_or(Type::ERROR);
                let expected = self.fresh_type(base, self.written(written), site.function, Traits::NONE);
                let found = anonymous.args.first().cloned().unwrap_or_default();
                self.flow(Flow { site, value: None, found, expected, place: Destination::Creation });
                own.clone()
            }
            None => self.fresh_type(java, self.written(written), site.function, Traits::ALLOCATED),
        };
        if own.first() != Owner::Param(Atom::this_owner(class)) {
            let expected = ty.with_first(own.first());
            self.flow(Flow { site, value: None, found: ty.clone(), expected, place: Destination::Creation });
        }
        if ty.first() != Owner::Stateless {
            self.capture(id, ty.first(), self.paths.class_captures(class));
            let members = self.unit.functions.iter().filter(|(_, it)| it.class == class && it.this.is_some());
            let methods = members.filter(|(_, it)| !self.declared.constructs(it));
            self.dependents.push((ty.first(), methods.map(|(id, _)| id).collect()));
        }
        ty
    }

    pub(super) fn fork(&mut self, id: InstId, function: FunctionId, args: &Locals) {
        let site = self.site(id);
        for (&param, &arg) in self.unit.functions[function].params.iter().zip(self.unit.list(args)) {
            let ty = self.ty(arg);
            let is_moved = matches!(self.unit.definition(arg), Some(Op::Move(_)));
            if let Some(var) = self.table.open(ty.first()).filter(|_| is_moved) {
                self.table.bind(var, Owner::Unique);
            }
            self.out.holdings.push(Holding {
                site,
                holder: Owner::Itself,
                part: ty.clone(),
                captured: Some(param),
                made: None,
            });
            let ty = ty.map_owners(&mut |owner| self.inside_fork(owner, function, args));
            self.set(param, ty);
        }
        let is_this = |capture: &Capture| self.unit.locals[capture.local].kind == LocalKind::This;
        let (this, unlisted): (Vec<_>, Vec<_>) = self.paths.captures(function).into_iter().partition(is_this);
        self.capture(id, Owner::Itself, this);
        for Capture { local, first_use } in unlisted {
            let site = first_use.map_or(site, |inst| self.site(inst));
            self.out.faults.push(Fault::Unlisted { site, variable: local });
        }
    }

    /// The body knows an owner that the `fork` lists by its own copy.
    fn inside_fork(&self, owner: Owner, body: FunctionId, args: &Locals) -> Owner {
        let (roots, resolved) = (self.roots(), self.table.resolve(owner));
        let Some(path) = resolved.object().map(|path| roots.name(path)) else { return owner };
        let mut copies = self.unit.functions[body].params.iter().zip(self.unit.list(args));
        let copy = copies.find(|&(&param, &arg)| {
            !self.unit.locals[param].is_mutable() && roots.name_of(arg).as_root() == Some(path.root)
        });
        match (copy.and_then(|(&param, _)| path.rebase(at(param))), resolved) {
            (Some(path), Owner::Object(_)) => Owner::Object(path),
            (Some(path), _) => Owner::Within(path),
            (None, _) => owner,
        }
    }

    fn capture(&mut self, made: InstId, holder: Owner, captures: Vec<Capture>) {
        for Capture { local, first_use } in captures {
            let (part, site) = (self.ty(local), self.site(made));
            if part != Ty::Free {
                let span = first_use.map_or(site.span, |inst| self.unit.insts[inst].span);
                self.out.holdings.push(Holding {
                    site: Site { span, ..site },
                    holder,
                    part,
                    captured: Some(local),
                    made: Some(made),
                });
            }
        }
    }
}
