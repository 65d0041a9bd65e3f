//! Questions about the uses of values, in the terms of the owner rules.

use prfjc_flow::{InstRef, Slot, Use};
use prfjc_ghost::{Root, Runs, WrittenOwner};
use prfjc_ir::{BlockId, Call, FunctionKind, FunctionRef, InstId, Local, LocalKind, Op, Unit, UnitId};
use prfjc_locks::Schedule;
use prfjc_resolve::{ClassId, FieldId, Generic, MethodId, TypeKind};
use rustc_hash::FxHashSet;

use super::Declared;
use crate::ty::{Head, Owner, Ty};

pub enum HandedPart {
    /// The argument, with the method that runs.
    Task(Ty, Option<MethodId>),
    /// The tasks in a collection.
    Elements(Ty, Option<MethodId>),
    /// A bundle of functions such as a collector, and what they are applied to. What they make comes back.
    Recipe([Ty; 2]),
}

impl HandedPart {
    pub fn types(&self) -> &[Ty] {
        match self {
            Self::Task(ty, _) | Self::Elements(ty, _) => std::slice::from_ref(ty),
            Self::Recipe(types) => types,
        }
    }
}

impl Declared<'_> {
    /// The call during which a lambda runs, if it runs at no other time.
    pub fn runs_now(&self, function: FunctionRef) -> Option<InstId> {
        let is_closure = self.code[function].kind == FunctionKind::Closure;
        if let Schedule::Now { call } = is_closure.then(|| self.locks.schedule(function))? { Some(call) } else { None }
    }

    /// How a library runs an argument, if that may be on another thread.
    pub fn runs_elsewhere(&self, unit: UnitId, inst: InstId, slot: Slot) -> Option<Runs> {
        let (paths, at) = (self.paths(unit), InstRef { unit, inst });
        let call = self.code[at].op.call()?;
        let (spec, Slot::Param(index)) = (self.spec_of(paths.unit, call), slot) else { return None };
        match spec.param(index)?.runs? {
            Runs::Lazily => {
                let is_now = match paths.unit.definition(paths.source(paths.unit.list(&call.args)[index])) {
                    Some(&Op::Closure { function, .. }) => self.runs_now(FunctionRef { unit, function }).is_some(),
                    _ => self.locks.stream_is_sequential(at),
                };
                (!is_now).then_some(Runs::Concurrently)
            }
            runs => Some(runs),
        }
    }

    /// Whether the user's own code passes an argument on to another thread.
    pub fn reaches_a_thread(&self, unit: UnitId, inst: InstId, slot: Slot) -> bool {
        let at = InstRef { unit, inst };
        self.code[at].op.call().is_some_and(|call| self.is_summarized(call.method))
            && self.uses().at_call(at, slot).contains(Use::THREAD)
    }

    pub fn keeps_itself(&self, constructor: MethodId) -> bool {
        !self.uses().leaks_this(constructor)
    }

    pub(super) fn stays_unchanged(&self, field: FieldId) -> bool {
        let (uses, data, program) = (self.uses(), &self.program[field], self.program);
        let ty = program.field_type(field);
        let parts = match program.kind(ty) {
            TypeKind::Array(element) => vec![element],
            TypeKind::Class(class) if self.owner_count(class.class) == 1 && !program.is_raw(ty) => class.args.to_vec(),
            _ => return false,
        };
        // What is inside would have to be read-only or shared too.
        let parts_are_locked = self.facts.fields.get(&field).is_some_and(|facts| facts.parts_are_locked);
        let is_plain_data = |ty| match program.kind(ty) {
            TypeKind::Class(it) => {
                it.args.is_empty()
                    && (parts_are_locked || self.is_stateless(it.class) || self.is_fixed_to(it.class, Owner::Itself))
            }
            TypeKind::Array(element) => {
                let is_table = program.element_type(program.field_type(field)).is_some() && element.is_primitive();
                is_table
                    && !uses.field(field).intersects(Use::CONTENTS_WRITTEN | Use::CONTENTS_LEAK)
                    && self.has_only_new_rows(field)
            }
            kind => matches!(kind, TypeKind::Primitive(_)),
        };
        let gets_out = Use::OUT | Use::THREAD | Use::PARTS_LEAK | Use::LOCKED;
        parts.into_iter().all(is_plain_data)
            && !uses.field_after_construction(field).contains(Use::WRITTEN)
            && !uses.field(field).intersects(gets_out)
            && (data.is_static() || program.constructors(data.class).iter().all(|&it| self.keeps_itself(it)))
    }

    /// Whether the rows of a table are all made by its initializer.
    fn has_only_new_rows(&self, field: FieldId) -> bool {
        let is_literal = |at: InstRef| {
            let (unit, Op::NewArray { elements, .. }) = (&self.code[at.unit], &self.code[at].op) else { return None };
            unit.list(elements)
                .iter()
                .all(|&row| matches!(unit.definition(row), Some(Op::NewArray { .. })))
                .then_some(())
        };
        !self.uses().field(field).contains(Use::WRITTEN) && self.agreed(field, is_literal).is_some()
    }

    /// The arrays that are made for a library which only looks at their elements, one by one, as `printf` does.
    pub fn loose_arguments<'u>(&'u self, unit: &'u Unit, op: &'u Op) -> impl Iterator<Item = Local> + 'u {
        let call = op.call().filter(|call| self.program[call.method].is_varargs);
        let last = call.and_then(|call| {
            let args = unit.list(&call.args);
            let param = self.ghosts.method(call.method).param(args.len().checked_sub(1)?)?;
            args.last().copied().filter(|_| !param.calls.is_empty() || param.untouched && !param.wrapped)
        });
        let is_packed = |&it: &Local| {
            unit.locals[it].kind == LocalKind::Temporary && matches!(unit.definition(it), Some(Op::NewArray { .. }))
        };
        last.filter(is_packed).into_iter()
    }

    /// An array that a library reads and one that it writes, both taken as `Object`, as by `System.arraycopy`. Its
    /// signature cannot say that elements go from one to the other.
    pub fn copied_arrays(&self, unit: &Unit, call: &Call) -> Option<(Local, Local)> {
        let (args, params) = (unit.list(&call.args), &self.program.signature(call.method).params);
        let find = |is_read| {
            let fits = |it: &prfjc_ghost::ParamSpec| {
                it.no_escape && it.no_write == is_read && !it.untouched && it.calls.is_empty()
            };
            let index = (0..args.len()).find(|&index| {
                params.get(index) == Some(&self.program.known.object)
                    && self.program.element_type(unit.locals[args[index]].ty).is_some()
                    && self.ghosts.method(call.method).param(index).is_some_and(fits)
            });
            index.map(|index| args[index])
        };
        find(true).zip(find(false)).filter(|_| self.is_described(call.method))
    }

    /// A library's result counts as fresh, but a cause was made by whoever threw it, who may be another thread.
    pub fn is_cause(&self, unit: &Unit, value: Local) -> bool {
        unit.locals[value].ty == self.program.known.throwable
            && matches!(unit.definition(value), Some(Op::Call(call)) if self.is_described(call.method))
    }

    /// Whether it is a library's iterator, stream or the like, which has a position even if its source is read-only.
    pub fn is_cursor(&self, class: ClassId) -> bool {
        self.ghosts.class(class).has_stub
            && self.program.methods(class).iter().any(|&it| self.ghosts.method(it).advances)
    }

    /// The arguments that a library's object keeps, to use them in later calls.
    pub fn kept_arguments(&self, unit: &Unit, call: &Call) -> Vec<Local> {
        if !self.is_described(call.method) || call.args.is_empty() || self.is_imported(self.program[call.method].class)
        {
            return Vec::new();
        }
        let (spec, signature) = (self.spec_of(unit, call), self.default_signature(call.method));
        let is_passing = |it: &prfjc_ghost::ParamSpec| {
            it.no_escape || it.untouched || it.wrapped || it.runs.is_some() || !it.calls.is_empty()
        };
        // An array is only filled, and an exception's cause is only handed back.
        let throwable = self.program.class_of(self.program.known.throwable);
        let is_used_later = |ty: &Ty| ty.class().is_some() && ty.class() != throwable;
        let is_kept = |&(index, _): &(usize, &Local)| {
            let is_any = |owner| matches!(owner, Owner::Param(crate::ty::Atom::Owner(it)) if it.declarer == Generic::Method(call.method));
            signature.params.get(index).is_some_and(|ty| is_any(ty.first()) && is_used_later(ty))
                && !spec.param(index).is_some_and(is_passing)
        };
        unit.list(&call.args).iter().enumerate().filter(is_kept).map(|(_, &arg)| arg).collect()
    }

    /// Whether the receiver's class gives a new object where the method's own class gives a view.
    pub fn fresh_view(&self, unit: &Unit, call: &Call, receiver_class: ClassId) -> bool {
        let is_view =
            |it: &WrittenOwner| matches!(it, WrittenOwner::Object(path) if matches!(path.root, Root::This(_)));
        call.receiver.is_some_and(|it| unit.locals[it].ty.is_reference())
            && self.ghosts.method(call.method).result.owners.first().is_some_and(is_view)
            && !self.spec_on(receiver_class, call.method).result.owners.first().is_some_and(is_view)
    }

    /// Whether objects of other owners can be reached through its owner or type arguments.
    pub fn has_parts(&self, ty: &Ty) -> bool {
        ty.as_object().is_some_and(|ty| ty.owners.len() > 1 || ty.args.iter().any(|arg| *arg != Ty::Free))
    }

    /// Shows the owners of all that a thread can reach if it has a value of this type.
    pub fn visit_reachable(&self, ty: &Ty, visit: &mut impl FnMut(Owner)) {
        let Ty::Object(object) = ty else { return visit(self.first_owner(ty)) };
        object.owners.iter().copied().for_each(&mut *visit);
        // A `Class<T>` holds no `T`.
        let is_sealed_off =
            |class| self.ghosts.class(class).per_thread || self.program[class].erased == self.program.known.class;
        if !matches!(object.head, Head::Class(class) if is_sealed_off(class)) {
            object.args.iter().for_each(|arg| self.visit_reachable(arg, visit));
        }
    }

    /// Whether the function can name the owner parameters of `declarer` in its own summary.
    pub fn is_member_of(&self, class: ClassId, declarer: Generic) -> bool {
        std::iter::successors(Some(class), |&it| self.outer_slot(it)).any(|it| declarer == Generic::Class(it))
    }

    /// Whether it is one of a library's interfaces for functions, whose instances are mostly lambdas.
    pub fn is_function(&self, class: ClassId) -> bool {
        self.ghosts.class(class).has_stub && self.ghosts.is_function(self.program[class].erased)
    }

    /// The owner for what a shared object holds. A lambda has no lock to take, so a function is read-only instead.
    pub(super) fn shared_owner(&self, class: Option<ClassId>) -> Owner {
        if class.is_some_and(|class| self.is_function(class)) { Owner::Readonly } else { Owner::Itself }
    }

    /// What another thread gets of an argument that a library runs, and whether that is the argument itself.
    pub fn handed_part(&self, unit: &Unit, callee: MethodId, index: usize, value: Local, arg: &Ty) -> HandedPart {
        let program = self.program;
        let param = program.as_class(program.signature(callee).params[index]);
        let alone = || program.class_of(program.known.object).map_or(Ty::Unknown, |it| Ty::simple(it, arg.first()));
        let Some(param) = param else { return HandedPart::Task(arg.clone(), None) };
        match self.task_method(param.class) {
            // Each thread keeps what the function gives it.
            Some(method) if self.ghosts.class(program[callee].class).per_thread => {
                HandedPart::Task(alone(), Some(method))
            }
            Some(method) => HandedPart::Task(arg.clone(), Some(method)),
            None => {
                let first = self.as_super(arg, param.class, None).and_then(|it| it.as_object()?.args.first().cloned());
                let task = param.args.first().and_then(|&it| program.class_of(program.upper_bound(it)));
                match task.filter(|&class| self.is_function(class)) {
                    Some(class) => HandedPart::Elements(first.unwrap_or_default(), self.task_method(class)),
                    None => {
                        // One that a library makes has no state but its functions, which are handed over by themselves.
                        let is_stateless = matches!(unit.definition(value), Some(Op::Call(call)) if self.is_described(call.method) && call.receiver.is_none());
                        HandedPart::Recipe([if is_stateless { Ty::Free } else { alone() }, first.unwrap_or_default()])
                    }
                }
            }
        }
    }
}

/// Whether `inst` can run again while `local` keeps its value.
pub fn can_repeat(unit: &Unit, inst: InstId, local: Local) -> bool {
    let (block, born) = (unit.block_of(inst), unit.locals[local].definition.map(|it| unit.block_of(it)));
    let next = |it: BlockId| unit.blocks[it].terminator.successors().chain(unit.blocks[it].handler);
    let (mut seen, mut pending) = (FxHashSet::default(), vec![block]);
    while let Some(from) = pending.pop() {
        pending.extend(next(from).filter(|&it| Some(it) != born && seen.insert(it)));
    }
    unit.function_of(inst) != unit.locals[local].function || seen.contains(&block)
}
