//! Code that uses an object's state without taking a lock for it. An inner class or a lambda that does so shares that
//! object's root, so that whoever may use the one may use the other.

use prfjc_ghost::{Root, Step};
use prfjc_ir::{FunctionRef, InstId, Local, Op, Place};
use prfjc_resolve::{ClassId, FieldId};

use super::Declared;
use crate::ty::{Atom, Owner};

/// How many calls deep to look. A wrong guess only chooses another default, which is checked like any.
const MAX_CALLS: usize = 3;

impl Declared<'_> {
    pub(super) fn leans_on_outer(&self, class: ClassId) -> bool {
        let program = self.program;
        let mut heirs =
            std::iter::successors(Some(class), |&it| program.superclass(it)).take(program.ancestors(class).len());
        heirs.clone().any(|heir| self.is_remarked_to_lean(heir))
            || self.ghosts.class(class).owner_params.is_empty()
                && heirs.any(|heir| {
                    let around = std::iter::successors(self.outer_slot(heir), |&it| program.outer_instance(it));
                    let methods = program.methods(heir).iter().filter(|&&method| !program[method].is_constructor());
                    let bodies = methods.filter_map(|&method| self.code.method(method));
                    around.into_iter().any(|outer| bodies.clone().any(|body| self.leans_on(body, Root::This(outer))))
                })
    }

    pub fn leans_on(&self, function: FunctionRef, root: prfjc_ir::Root) -> bool {
        self.leans_within(function, root, MAX_CALLS)
    }

    fn leans_within(&self, function: FunctionRef, root: prfjc_ir::Root, calls: usize) -> bool {
        let unit = &self.code[function.unit];
        unit.insts_of(function.function).any(|inst| {
            if let Op::Closure { function: inner, .. } = unit.insts[inst].op {
                let inner = FunctionRef { function: inner, ..function };
                return self.runs_now(inner).is_some() && self.leans_within(inner, root, calls);
            }
            self.touches(function, inst, root, calls)
                && !self.locks.held(function.unit, inst).iter().any(|held| held.is_taken() && held.path.root == root)
        })
    }

    fn touches(&self, function: FunctionRef, inst: InstId, root: prfjc_ir::Root, calls: usize) -> bool {
        let paths = self.paths(function.unit);
        let is_part = |local: Local| {
            let path = paths.spelling(local);
            path.root == root
                && path.steps().all(|step| !matches!(step, Step::Field(field) if !self.holds_a_part(field)))
        };
        match &paths.unit.insts[inst].op {
            Op::Read(place) | Op::Write(place, _) | Op::Move(prfjc_ir::MoveSource::Place(place)) => match *place {
                Place::Field { object, field } => self.is_protected_by_root(field) && is_part(object),
                Place::Element { array, .. } => is_part(array),
                Place::Static(_) => false,
            },
            Op::Call(call) if call.receiver.is_some_and(is_part) => match self.body(call.method) {
                Some(body) => {
                    let this = Root::This(self.program[call.method].class);
                    calls > 0 && self.leans_within(body, this, calls - 1)
                }
                None => {
                    let class = self.receiver_class(paths.unit, call);
                    let is_free =
                        self.spec_of(paths.unit, call).requires.as_ref().is_some_and(|locks| locks.is_empty());
                    !is_free && !self.is_stateless(class) && !self.is_fixed_to(class, Owner::Itself)
                }
            },
            Op::Call(call) if calls > 0 => self.body(call.method).is_some_and(|body| {
                let mut given = paths.unit.list(&call.args).iter().zip(&self.code[body].params);
                given.any(|(&arg, &param)| is_part(arg) && self.leans_within(body, Root::Local(param), calls - 1))
            }),
            _ => false,
        }
    }

    /// Whether the object in the field can have the root of the field's holder. It looks at no type of an inner class,
    /// since those depend on the answer.
    fn holds_a_part(&self, field: FieldId) -> bool {
        let class = self.program.class_of(self.program.field_type(field));
        let is_apart = class.is_some_and(|class| self.is_stateless(class) || self.fixed(class).is_some());
        let own = self.program[field].class;
        !is_apart
            && match self.first_owner_of_field(field) {
                Owner::Param(atom) => atom == Atom::this_owner(own),
                owner => owner.object().is_some_and(|path| path.as_root() == Some(Root::This(own))),
            }
    }
}
