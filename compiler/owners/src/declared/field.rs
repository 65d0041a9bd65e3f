//! The types of fields, by the table of defaults.

use prfjc_flow::{InstRef, dataflow::Point};
use prfjc_ghost::{Root, Step, WrittenOwner};
use prfjc_ir::{Local, LocalKind, Op, Path, UnitId};
use prfjc_resolve::{ClassId, FieldId, FieldKind, Generic};
use prfjc_syntax::ast::Flags;

use super::{Declared, Hole, facts::FieldFacts};
use crate::ty::{Atom, Owner, Ty};

impl Declared<'_> {
    pub fn field_type(&self, field: FieldId) -> &Ty {
        self.fields.get(field.index(), || {
            let (data, ty) = (&self.program[field], self.program.field_type(field));
            if data.is_final() && self.agreed(field, |at| self.makes_empty_array(at).then_some(())).is_some() {
                return Ty::Free;
            }
            let scope = self.scope_in(data.class, data.is_static());
            self.declare(ty, &self.ghosts.field(field).ty, scope, &mut |hole| self.default_in_field(field, hole))
        })
    }

    /// An array with no elements has no state.
    fn makes_empty_array(&self, at: InstRef) -> bool {
        let unit = &self.code[at.unit];
        let is_zero =
            |&length: &_| matches!(unit.definition(length), Some(Op::Constant(it)) if it.as_integer() == Some(0));
        matches!(&self.code[at].op, Op::NewArray { lengths, elements, .. } if elements.is_empty() && unit.list(lengths).iter().all(is_zero))
    }

    /// Whether the root owner's lock is what an access needs. Guards are checked with the locks.
    pub fn is_protected_by_root(&self, field: FieldId) -> bool {
        let (data, spec) = (&self.program[field], self.ghosts.field(field));
        let has_guard = !spec.guards.is_empty() || !spec.write_guards.is_empty() || spec.has_invalid_guard;
        !self.is_final(field) && !data.is_volatile() && !spec.unstable && !has_guard
    }

    /// As if its class were neither fixed nor stateless.
    pub fn first_owner_of_field(&self, field: FieldId) -> Owner {
        let (data, ty) = (&self.program[field], self.program.field_type(field));
        match self.ghosts.field(field).ty.owners.first() {
            Some(&written) => self.written_owner(written, self.scope_in(data.class, data.is_static())),
            None => {
                let class = self.program.class_of(ty);
                self.default_in_field(field, Hole { holder: None, index: 0, class, is_in_wildcard: false })
            }
        }
    }

    /// The class of every value that a final or private field is given, whose locks its methods then need.
    pub fn exact_class_of_field(&self, field: FieldId) -> Option<ClassId> {
        self.agreed(field, |at| self.class_made_by(&self.code[at].op))
    }

    pub fn class_made_by(&self, op: &Op) -> Option<ClassId> {
        match op {
            Op::New { call, .. } => Some(self.program[call.method].class),
            Op::Call(call) => self.ghosts.method(call.method).result_like.or_else(|| {
                let class = self.program.class_of(self.program.signature(call.method).result);
                class.filter(|&class| self.ghosts.class(class).thread_safe && !self.program[class].is_interface())
            }),
            _ => None,
        }
    }

    /// What `of` says of the field's values, if it says the same of all.
    pub(super) fn agreed<T: PartialEq>(&self, field: FieldId, of: impl Fn(InstRef) -> Option<T>) -> Option<T> {
        let mut answers = self.facts.fields.get(&field)?.initializers.iter().map(|&at| of(at?));
        let first = answers.next()?;
        answers.all(|other| other == first).then_some(first)?
    }

    fn default_in_field(&self, field: FieldId, hole: Hole) -> Owner {
        let (data, blank) = (&self.program[field], FieldFacts::default());
        let facts = self.facts.fields.get(&field).unwrap_or(&blank);
        let is_object = hole.class.is_some_and(|class| self.program[class].erased == self.program.known.object);
        if let Some(variable) = facts.holds.filter(|_| is_object) {
            return Owner::Param(Atom::Type(variable));
        }
        match hole.holder {
            Some(_) if facts.parts_are_locked => return Owner::Itself,
            // Nothing in a shared object may be thread-local, as any other default could be.
            Some(Owner::Itself) => return self.shared_owner(hole.class),
            Some(holder @ (Owner::Readonly | Owner::ThisThread)) => return holder,
            Some(_) => {}
            None => {
                if let Some(owner) = self.agreed(field, |at| self.owner_fixed_by(at)) {
                    return owner;
                }
            }
        }
        if self.ghosts.class(data.class).single_threaded {
            Owner::ThisThread
        } else if let Some(guard) = self.guard_as_owner(field) {
            guard
        } else if facts.is_locked {
            Owner::Itself
        } else if hole.holder.is_none() && (self.is_never_written(field) || self.is_constant_function(field, hole)) {
            Owner::Readonly
        } else if data.is_static() {
            Owner::Within(Path::new(Root::Class(data.class)))
        } else if self.refers_to_own_class(field, hole)
            || facts.is_from_constructor_parameter
            || data.kind == FieldKind::RecordComponent
        {
            match self.fixed(data.class).map(|fixed| fixed.owner) {
                Some(Owner::Itself) => self.shared_owner(hole.class),
                fixed => fixed.unwrap_or(Owner::Param(Atom::this_owner(data.class))),
            }
        } else {
            Owner::Within(Path::new(Root::This(data.class)))
        }
    }

    /// A static lambda captures nothing.
    fn is_constant_function(&self, field: FieldId, hole: Hole) -> bool {
        let is_lambda = |at: InstRef| matches!(self.code[at].op, Op::Closure { .. } | Op::Call(_)).then_some(());
        self.program[field].is_static()
            && self.shared_owner(hole.class) == Owner::Readonly
            && self.agreed(field, is_lambda).is_some()
    }

    /// The array or list that holds a tree's children is the node's own, while the children are its peers.
    fn refers_to_own_class(&self, field: FieldId, hole: Hole) -> bool {
        hole.class == Some(self.program[field].class)
    }

    fn owner_fixed_by(&self, at: InstRef) -> Option<Owner> {
        let inst = &self.code[at];
        let written = match &inst.op {
            Op::Call(call) if self.ghosts.method(call.method).unmodifiable => return Some(Owner::Readonly),
            Op::Call(call)
                if self.ghosts.method(call.method).is_unmodifiable_view && self.is_nameless(at.unit, &inst.op) =>
            {
                return Some(Owner::Readonly);
            }
            Op::Call(call) => self.ghosts.method(call.method).result.owners.first(),
            Op::New { written, .. } | Op::NewArray { written, .. } => {
                written.and_then(|it| self.code[at.unit].written[it].owners.first())
            }
            _ => None,
        };
        match written {
            Some(WrittenOwner::Itself) => Some(Owner::Itself),
            Some(WrittenOwner::Readonly) => Some(Owner::Readonly),
            _ => {
                let declared = self.program.class_of(self.code[at.unit].locals[inst.target?].ty);
                let class = self.class_made_by(&inst.op).or(declared).filter(|&class| !self.is_stateless(class))?;
                Some(self.fixed(class)?.owner)
            }
        }
    }

    /// Whether this makes an object, or wraps one that is made in the same expression.
    fn is_nameless(&self, unit: UnitId, op: &Op) -> bool {
        let Op::Call(call) = op else { return matches!(op, Op::New { .. } | Op::NewArray { .. }) };
        let (code, spec) = (&self.code[unit], self.ghosts.method(call.method));
        let is_made_here = |arg: Local| {
            code.locals[arg].kind == LocalKind::Temporary
                && code.definition(arg).is_some_and(|op| prfjc_resolve::deep(|| self.is_nameless(unit, op)))
        };
        let mut wrapped = spec.params.iter().zip(code.list(&call.args)).filter(|(param, _)| param.wrapped).peekable();
        let is_fresh = wrapped.peek().is_some() || spec.result.owners.is_empty() && !spec.returns_this;
        spec.in_stub && is_fresh && wrapped.all(|(_, &arg)| is_made_here(arg))
    }

    fn guard_as_owner(&self, field: FieldId) -> Option<Owner> {
        let (data, spec) = (&self.program[field], self.ghosts.field(field));
        let guard = spec.guards.first().or(spec.element_guards.first()).or(spec.write_guards.first())?;
        let path = self.path_in(&guard.path, self.scope_in(data.class, data.is_static()))?;
        Some(match (path.steps().last(), path.root) {
            (Some(Step::Field(it)), _) | (None, Root::Static(it)) if it == field => Owner::Itself,
            (None, Root::Owner(param)) => Owner::Param(Atom::Owner(param)),
            _ => Owner::Within(path),
        })
    }

    /// Whether it is final, and its object is new and known to nobody else when it is assigned.
    pub fn is_made_for(&self, field: FieldId) -> bool {
        let is_fresh = |at: InstRef| {
            let inst = &self.code[at];
            let is_nameless = inst.target.is_some_and(|made| {
                let paths = self.paths(at.unit);
                let is_write = |point: &Point| matches!(*point, Point::Inst(it) if matches!(paths.unit.insts[it].op, Op::Write(..)));
                matches!(paths.users(made), [only] if is_write(only))
            });
            match &inst.op {
                Op::New { call, .. } => is_nameless && self.keeps_itself(call.method),
                Op::Call(call) if self.is_described(call.method) => {
                    let signature = self.default_signature(call.method);
                    let is_new = matches!(signature.result.first(), Owner::Param(atom @ Atom::Owner(it))
                        if it.declarer == Generic::Method(call.method) && signature.is_result_only(atom));
                    is_nameless
                        && is_new
                        && !self.ghosts.method(call.method).unmodifiable
                        && !self.returns_this(call.method)
                }
                op => is_nameless && matches!(op, Op::NewArray { .. } | Op::CloneArray(_)),
            }
            .then_some(())
        };
        self.program[field].is_final() && self.agreed(field, is_fresh).is_some()
    }

    /// Whether it is private and final, and its fresh object neither changes nor gets out after construction.
    fn is_never_written(&self, field: FieldId) -> bool {
        self.program[field].flags.contains(Flags::PRIVATE) && self.is_made_for(field) && self.stays_unchanged(field)
    }
}
