//! Final fields and getters that are only other names: for a lock, for a half of it, or for its condition.

use prfjc_flow::Paths;
use prfjc_ghost::{LockMode, LockRole, Step};
use prfjc_ir::{FunctionRef, Local, Op, Path, Place, Root, Terminator};
use prfjc_resolve::{FieldId, MethodId};
use prfjc_syntax::ast::Flags;

use crate::{Declared, Locksets};

impl Locksets<'_> {
    /// What the member always holds or returns, in the terms of its class.
    pub(crate) fn origin_of(&self, step: Step) -> Option<Declared> {
        match step {
            Step::Field(field) => {
                self.field_origins.get(field.index(), || self.field_origin(field).map(Box::new)).as_deref().copied()
            }
            Step::Call(method) => self.getter_origin(method),
        }
    }

    fn getter_origin(&self, id: MethodId) -> Option<Declared> {
        let (flow, method) = (self.flow, &self.flow.program[id]);
        let body = flow.body(id)?;
        let (paths, &[block]) = (flow.paths(body.unit), &flow.code[body].blocks[..]) else { return None };
        let Terminator::Return(Some(result)) = paths.unit.blocks[block].terminator else { return None };
        let path = paths.spelling(result);
        let is_closed = method.is_static() || method.is_private() || method.flags.contains(Flags::FINAL);
        (self.is_stable(paths, &path) && (is_closed || !flow.calls().is_overridden(id)))
            .then(|| path.map_local(|_| None))?
    }

    /// Whether it is final, but for steps to a lock's half or condition.
    fn is_stable(&self, paths: Paths<'_>, path: &Path) -> bool {
        match path.split_last() {
            Some((lock, step))
                if matches!(self.role_of_step(step), Some(LockRole::Half(_) | LockRole::MakesCondition)) =>
            {
                self.is_stable(paths, &lock)
            }
            _ => paths.is_final(path),
        }
    }

    fn field_origin(&self, field: FieldId) -> Option<Declared> {
        let (flow, data) = (self.flow, &self.flow.program[field]);
        if !data.is_final() {
            return None;
        }
        let constructors = flow.program.constructors(data.class).iter().map(|&it| flow.code.method(it));
        let initializers = [flow.code.static_init(data.class), flow.code.instance_init(data.class)];
        let mut origins = initializers.into_iter().chain(constructors).flatten().flat_map(|function| {
            let values = self.stores(function).filter(move |&(it, _)| it == field);
            values.map(move |(_, value)| self.stored_origin(function, field, value))
        });
        let first = origins.next()??;
        origins.all(|other| other == Some(first)).then_some(first)
    }

    /// The final fields that a constructor or initializer assigns, with their values.
    pub(crate) fn stores(&self, function: FunctionRef) -> impl Iterator<Item = (FieldId, Local)> {
        let unit = &self.flow.code[function.unit];
        unit.insts_of(function.function).filter_map(|inst| match unit.insts[inst].op {
            Op::Write(Place::Field { field, .. } | Place::Static(field), value) => {
                self.flow.program[field].is_final().then_some((field, value))
            }
            _ => None,
        })
    }

    fn stored_origin(&self, function: FunctionRef, field: FieldId, value: Local) -> Option<Declared> {
        let paths = self.flow.paths(function.unit);
        let spelled = paths.spelling(value);
        let path = paths.origin(&spelled).filter(|it| self.is_stable(paths, it)).unwrap_or(spelled);
        if !self.is_stable(paths, &path) {
            return None;
        }
        path.map_local(|variable| {
            // A variable is known by a field that it is stored in. A read-write lock that only its halves keep is
            // known by the write half.
            let whole = Path::new(Root::Local(variable));
            let is_write_half = |path: Path| {
                let half = Some(LockRole::Half(LockMode::Exclusive));
                path.split_last().is_some_and(|(lock, step)| lock == whole && self.role_of_step(step) == half)
            };
            let stored =
                |is_it: &dyn Fn(Path) -> bool| self.stores(function).find(|&(_, it)| is_it(paths.spelling(it)));
            let (keeper, _) = stored(&|path| path == whole).or_else(|| stored(&is_write_half))?;
            // One that is stored on some paths only could hold another object on the others.
            let is_sole = self.stores(function).filter(|&(it, _)| it == keeper).count() == 1;
            (keeper != field && is_sole).then(|| self.path_of_field(keeper))?
        })
    }

    pub(crate) fn path_of_field<V: Copy>(&self, field: FieldId) -> Option<prfjc_ghost::Path<V>> {
        use prfjc_ghost::{Path, Root};
        match &self.flow.program[field] {
            data if data.is_static() => Some(Path::new(Root::Static(field))),
            data => Path::new(Root::This(data.class)).then(Step::Field(field)),
        }
    }
}
