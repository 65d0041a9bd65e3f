//! Calls and creations: the callee's signature, with a new variable for each owner that the call leaves out.

use prfjc_flow::Slot;
use prfjc_ghost::{Root, Runs, WrittenType};
use prfjc_ir::{Call, InstId, Local, LocalKind, Op, Path, WrittenId};
use prfjc_resolve::{ClassId, Generic, Type, TypeKind, TypeVarId};

use super::{Destination, Inference, Site, unify::Flow};
use crate::{
    bindings::{Bindings, Referent},
    declared::{HandedPart, Signature},
    roots::{Use, at},
    traits::Traits,
    ty::{Atom, Owner, Ty},
};

impl Inference<'_> {
    /// The type of `object` as an instance of `class`.
    pub(super) fn instance_of(&mut self, object: Local, class: ClassId, site: Site) -> Ty {
        let (ty, program) = (self.ty(object), self.declared.program);
        if ty == Ty::Unknown {
            return ty;
        }
        if let Some(ty @ Ty::Object(_)) = self.declared.as_super(&ty, class, Some(at(object))) {
            return ty;
        }
        // Only Java's type tells: the object is stateless, or has several classes of which one is kept here.
        let java = program.as_super(self.unit.locals[object].ty, class).unwrap_or(program[class].erased);
        let first = self.declared.first_owner(&ty);
        match first {
            Owner::Stateless => self.fresh_type(java, &WrittenType::default(), site.function, Traits::NONE),
            _ => self.declared.shape(java, &mut |_| first),
        }
        .with_first(first)
    }

    pub(super) fn new_object(&mut self, id: InstId, call: &Call, written: Option<WrittenId>) {
        let (site, class) = (self.site(id), self.declared.program[call.method].class);
        let Some(target) = self.unit.insts[id].target else { return };
        let ty = match self.declared.program[class].is_in_body() {
            true => self.new_in_body(id, class, self.unit.locals[target].ty, written),
            false => {
                self.fresh_type(self.unit.locals[target].ty, self.written(written), site.function, Traits::ALLOCATED)
            }
        };
        self.hold_parts(site, &ty);
        self.define(id, target, ty);
        self.invoke(id, call, Some(target));
    }

    pub(super) fn call(&mut self, id: InstId, call: &Call) -> Ty {
        let (result, site) = (self.invoke(id, call, call.receiver), self.site(id));
        let Some(target) = self.unit.insts[id].target else { return Ty::Free };
        if let Some(receiver) = call.receiver.filter(|_| self.declared.returns_this(call.method)) {
            return self.ty(receiver);
        }
        let result = self.conform(result, self.unit.locals[target].ty);
        match self.declared.is_summarized(call.method) {
            true if self.declared.has_parts(&result) => self.known_holdings.push((result.first(), result.clone())),
            true => {}
            false => self.hold_parts(site, &result),
        }
        self.given_up(site, result)
    }

    fn invoke(&mut self, id: InstId, call: &Call, object: Option<Local>) -> Ty {
        let (site, declared, unit) = (self.site(id), self.declared, self.unit);
        let callee = &declared.program[call.method];
        let signature = self.signatures.of(declared, call.method);
        let receiver = object.map(|object| self.instance_of(object, callee.class, site));
        if receiver == Some(Ty::Unknown) {
            return Ty::Unknown;
        }
        let bindings = self.instantiate(site, call, &signature, receiver.as_ref());
        let member =
            Use { declaring: callee.class, object: object.map(at), outer: call.outer, args: unit.list(&call.args) };
        member.args.iter().for_each(|&arg| _ = self.ty(arg));
        for (index, (param, &arg)) in signature.params.iter().zip(member.args).enumerate() {
            let expected = self.at_use(param, &bindings, member);
            self.assign(site, arg, &expected, Destination::Param(call.method, index));
        }
        if let (Some(object), Some(receiver)) = (object, &receiver) {
            self.constrain_receiver(id, call, object, receiver, &bindings, member);
        }
        let own_variables = callee.is_constructor().then_some(&declared.program[callee.class].type_params);
        for &variable in callee.type_params.iter().chain(own_variables.into_iter().flatten()) {
            self.respect_bound(site, variable, &bindings, member);
        }
        if let Some((source, target)) = declared.copied_arrays(unit, call) {
            let (found, expected) = (self.ty(source), self.ty(target));
            let found = found.with_first(expected.first());
            self.flow(Flow { site, value: Some(source), found, expected, place: Destination::Element });
        }
        for &thrown in declared.program.throws(call.method) {
            if let TypeKind::Variable(variable) = declared.program.kind(thrown) {
                bindings.ty(variable).into_iter().for_each(|ty| self.throw(site, None, ty.clone()));
            }
        }
        self.note_hand_overs(id, call, object);
        object.into_iter().for_each(|object| self.note_kept(call, object));
        let result = match declared.fresh_view(unit, call, self.roots().receiver_class(call)) {
            true => self.fresh_result(&signature.result, &bindings, member),
            false => self.at_use(&signature.result, &bindings, member),
        };
        self.note_wrapped(call, &result);
        if !bindings.is_empty() {
            self.out.calls.push((id, bindings));
        }
        result
    }

    fn instantiate(&mut self, site: Site, call: &Call, signature: &Signature, receiver: Option<&Ty>) -> Bindings {
        let (declared, callee) = (self.declared, &self.declared.program[call.method]);
        let mut bindings = receiver.and_then(Ty::as_object).map(|ty| declared.bindings_of(ty)).unwrap_or_default();
        let names_first = |ty: &Ty| ty.mentions(|owner| owner == Owner::Param(Atom::this_owner(callee.class)));
        if receiver.is_some_and(|ty| ty.first() == Owner::Stateless)
            && signature.params.iter().chain([&signature.result]).any(names_first)
        {
            // No state depends on a stateless object's owner, so each call may take another for it.
            bindings.owners.insert(0, (Atom::this_owner(callee.class), self.table.fresh(Traits::ALLOCATED)));
        }
        let (written, blank) = (self.written(call.written), WrittenType::default());
        for (index, &traits) in signature.owners.iter().enumerate() {
            let given =
                written.owners.get(index).map(|&owner| declared.written_owner(owner, self.scope(site.function)));
            let owner = given.unwrap_or_else(|| self.table.fresh(traits));
            bindings.owners.push((Atom::param(Generic::Method(call.method), index), owner));
        }
        for (index, &variable) in callee.type_params.iter().enumerate() {
            let java: Type = call.type_args.get(index).copied().unwrap_or(declared.program.known.object);
            let ty = self.fresh_type(java, written.parts.get(index).unwrap_or(&blank), site.function, Traits::NONE);
            bindings.types.push((variable, ty));
        }
        bindings
    }

    pub(super) fn at_use(&self, ty: &Ty, bindings: &Bindings, member: Use<'_>) -> Ty {
        // An object's owner is never left stateless, even where it stands for that of a stateless argument.
        let mut referent = |path| match self.roots().referent(path, member) {
            Referent::Like(Owner::Stateless) => Referent::Like(self.table.fresh(Traits::ALLOCATED)),
            referent => referent,
        };
        let mut owner = |owner| match bindings.apply_to_owner(owner, &mut referent) {
            Owner::Stateless if owner != Owner::Stateless => self.table.fresh(Traits::ALLOCATED),
            owner => owner,
        };
        ty.map(&mut owner, &|variable| bindings.ty(variable).cloned())
    }

    /// What a concurrent collection gives in place of a view.
    fn fresh_result(&self, result: &Ty, bindings: &Bindings, member: Use<'_>) -> Ty {
        let fresh = self.table.fresh(Traits::ALLOCATED);
        let detached = result.map_owners(&mut |owner| if matches!(owner, Owner::Within(_)) { fresh } else { owner });
        self.at_use(&detached, bindings, member)
    }

    fn respect_bound(&mut self, site: Site, variable: TypeVarId, bindings: &Bindings, member: Use<'_>) {
        let bound = self.declared.bound(variable);
        let says_more = self.declared.has_parts(bound) || bound.first() != Owner::Param(Atom::Type(variable));
        if let Some(given) = bindings.ty(variable).filter(|given| says_more && given.first() != Owner::Stateless) {
            let expected = self.at_use(bound, bindings, member);
            self.flow(Flow { site, value: None, found: given.clone(), expected, place: Destination::Bound(variable) });
        }
    }

    fn constrain_receiver(
        &mut self,
        id: InstId,
        call: &Call,
        object: Local,
        receiver: &Ty,
        bindings: &Bindings,
        member: Use<'_>,
    ) {
        let (declared, site, class) = (self.declared, self.site(id), member.declaring);
        let spec = declared.ghosts.method(call.method);
        if !spec.receiver.ty.is_blank() {
            let java = declared.program.this_type(class);
            let scope = declared.scope_in(class, false);
            let written =
                declared.narrow(declared.class_type(class), java, &spec.receiver.ty, scope, &mut |_| Owner::Unknown);
            let expected = self.at_use(&written, bindings, member);
            self.assign(site, object, &expected, Destination::Receiver(call.method));
        }
        if !declared.program[call.method].is_constructor() {
            return;
        }
        if let (Some(outer), Some(slot)) = (self.outer_argument(call, class, site), declared.outer_slot(class)) {
            let found = self.roots().type_of(outer);
            let found = declared.as_super(&found, slot, Some(outer)).unwrap_or(found);
            let expected = receiver.as_object().and_then(|ty| ty.args.last()).cloned().unwrap_or_default();
            self.flow(Flow { site, value: call.outer, found, expected, place: Destination::Creation });
            if declared.is_bound_to_outer(class) {
                self.share_root(site, object, outer);
            }
        }
        let is_wrapped = |&(index, _): &(usize, &Local)| spec.param(index).is_some_and(|param| param.wrapped);
        for (_, &wrapped) in member.args.iter().enumerate().filter(is_wrapped) {
            let owner = self.ty(wrapped).first();
            let is_fresh = self.unit.locals[wrapped].kind == LocalKind::Temporary
                && self.table.open(owner).is_some_and(|var| !self.table.has(var, Traits::NAMED));
            let locks_itself = self.ty(wrapped).class().is_some_and(|it| declared.is_thread_safe_as(it, it));
            let is_fixed = self.ty(object).first() == Owner::Itself;
            match owner {
                _ if is_fresh => self.share_root(site, wrapped, at(object)),
                Owner::Stateless | Owner::Unknown => {}
                _ if locks_itself && (owner == Owner::Itself || is_fixed) => {}
                // A wrapper that owns itself cannot take another root, so what it wraps has to take the wrapper's.
                _ if is_fixed => self.share_root(site, wrapped, at(object)),
                _ => self.share_root(site, object, at(wrapped)),
            }
        }
    }

    /// The outer instance of a new inner object. An inner class passes its own on to an inner superclass.
    fn outer_argument(&mut self, call: &Call, class: ClassId, site: Site) -> Option<Path> {
        if let Some(outer) = call.outer {
            self.ty(outer);
            return Some(at(outer));
        }
        let (program, wanted) = (self.declared.program, self.declared.outer_slot(class)?);
        let own = self.unit.functions[site.function].class;
        let mut around = std::iter::successors(program.outer_instance(own), |&it| program.outer_instance(it));
        around.find(|&it| program.is_subclass(it, wanted)).map(|it| Path::new(Root::This(it)))
    }

    fn share_root(&mut self, site: Site, object: Local, with: Path) {
        let found = self.ty(object);
        let expected = found.with_first(Owner::Within(with));
        self.flow(Flow { site, value: Some(object), found, expected, place: Destination::Creation });
    }

    /// A library uses a function that it keeps under the locks of the keeper, or under none if that is thread-safe.
    fn note_kept(&mut self, call: &Call, keeper: Local) {
        for arg in self.declared.kept_arguments(self.unit, call) {
            let ty = self.ty(arg);
            let Some(var) = self.table.open(ty.first()).filter(|&var| !self.table.has(var, Traits::NAMED)) else {
                continue;
            };
            let class = self.roots().receiver_class(call);
            if self.declared.is_thread_safe_as(class, class) {
                self.known_holdings.push((Owner::Itself, ty));
            } else if self.roots().chain_of(keeper).end != Owner::Var(var) {
                self.table.bind(var, Owner::Within(at(keeper)));
            }
        }
    }

    /// A nameless object that goes into a view, as a lambda goes into `andThen`, gets the view's root.
    fn note_wrapped(&mut self, call: &Call, view: &Ty) {
        let spec = self.declared.ghosts.method(call.method);
        for (index, &arg) in self.unit.list(&call.args).iter().enumerate() {
            let owner = self.ty(arg).first();
            let is_wrapped = spec.param(index).is_some_and(|param| param.wrapped) && matches!(view, Ty::Object(_));
            if let Some(var) = self.table.open(owner).filter(|&var| is_wrapped && !self.table.has(var, Traits::NAMED))
                && self.roots().chain_above(view.first()).end != Owner::Var(var)
            {
                self.table.bind(var, view.first());
            }
        }
    }

    fn note_hand_overs(&mut self, id: InstId, call: &Call, object: Option<Local>) {
        let (declared, unit) = (self.declared, self.unit);
        let made = object.filter(|_| matches!(unit.insts[id].op, Op::New { .. })).map(|it| (Slot::Receiver, it));
        for (slot, arg) in Slot::arguments(unit, call).chain(made) {
            let ty = self.ty(arg);
            if !ty.mentions(|owner| matches!(owner, Owner::Var(_)) || owner.object().is_some()) {
                continue;
            }
            let is_whole = match (declared.runs_elsewhere(self.paths.id, id, slot), slot) {
                (Some(runs), Slot::Param(index)) => {
                    let part = declared.handed_part(unit, call.method, index, arg, &ty);
                    self.known_holdings.extend(part.types().iter().map(|ty| (Owner::Itself, ty.clone())));
                    matches!(part, HandedPart::Recipe(_))
                        || matches!(part, HandedPart::Task(..)) && runs != Runs::Concurrently
                }
                _ if declared.reaches_a_thread(self.paths.id, id, slot) => {
                    self.known_holdings.push((Owner::Itself, ty.clone()));
                    slot != Slot::Receiver
                }
                _ => false,
            };
            if let Some(var) = self.table.open(ty.first()).filter(|_| is_whole) {
                self.table.mark_handed(var, id);
            }
        }
    }
}
