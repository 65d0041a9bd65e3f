//! The values of one unit: what is done with each directly, and how each comes from others.

use prfjc_ghost::{OwnerParam, Root, WrittenOwner};
use prfjc_ir::{FunctionId, Inst, InstId, Local, Locals, MoveSource, Op, Place, Terminator, UnitId};
use prfjc_resolve::{FieldId, Type, TypeKind};

use super::{
    summary::Summary,
    usage::{Fields, Link, Referent, Usage, Use},
};
use crate::{Paths, dataflow::Point};

/// Something that is done with a value directly.
pub(super) struct Seed {
    pub local: Local,
    pub usage: Usage,
    pub at: Point,
}

/// `second` comes from `first`.
pub(super) struct Edge {
    pub first: Local,
    pub second: Local,
    pub link: Link,
    pub at: Point,
}

pub(super) struct Graph<'a> {
    pub summary: Summary<'a>,
    pub paths: Paths<'a>,
    pub seeds: Vec<Seed>,
    pub edges: Vec<Edge>,
    /// What is being added.
    pub at: Point,
}

impl<'a> Graph<'a> {
    pub fn new(summary: Summary<'a>, unit: UnitId) -> Self {
        Self::update(summary, unit, Vec::new())
    }

    /// Each instruction is a step. When only some are due, the graph has just their seeds, and the `edges` of all.
    pub fn update(summary: Summary<'a>, unit: UnitId, mut edges: Vec<Edge>) -> Self {
        let (paths, known) = (summary.flow.paths(unit), summary.known);
        let at = Point::End(paths.unit.functions[FunctionId::from_u32(0)].blocks[0]);
        edges.retain(|edge| !matches!(edge.at, Point::Inst(inst) if known.is_due(inst.as_u32() as usize)));
        let mut graph = Self { summary, paths, seeds: Vec::new(), edges, at };
        for id in known.due_steps(paths.unit.insts.len()).map(|step| InstId::from_u32(step as u32)) {
            graph.at = Point::Inst(id);
            graph.add_inst(&paths.unit.insts[id]);
        }
        if known.is_repeated() {
            return graph;
        }
        for (id, block) in &paths.unit.blocks {
            graph.at = Point::End(id);
            match block.terminator {
                Terminator::Return(Some(value)) => graph.seed(value, Use::RETURNED),
                Terminator::Throw(value) => graph.seed(value, Use::ESCAPES),
                _ => {}
            }
        }
        graph
    }

    fn add_inst(&mut self, inst: &'a Inst) {
        let (paths, unit) = (self.paths, self.paths.unit);
        match inst.op {
            Op::Copy(value) | Op::Cast { value, .. } | Op::Move(MoveSource::Variable(value)) => {
                self.link(value, inst.target, Link::Same);
            }
            Op::Read(place) => self.read(place, inst.target),
            Op::Move(MoveSource::Place(place)) => place.holder().into_iter().for_each(|it| self.seed(it, Use::WRITTEN)),
            Op::Write(place, value) => self.write(place, value),
            Op::OuterInstance(_) => {
                let outer =
                    Referent { field: Fields::OUTER_INSTANCE, is_part: false, has_parts_inside: false, is_own: false };
                if let Some(this) = paths.outermost_this(self.function()) {
                    self.link(this, inst.target, Link::Referent(outer));
                }
            }
            Op::NewArray { ref elements, .. } => {
                unit.list(elements).iter().for_each(|&element| self.link(element, inst.target, Link::Container));
            }
            Op::CloneArray(array) => self.link(array, inst.target, Link::Copy),
            Op::New { ref call, .. } | Op::Call(ref call) => self.call(inst, call),
            Op::Initialize { this, class } => self.initialize(this, class),
            Op::Closure { function, .. } => {
                for capture in paths.captures(function) {
                    self.link(capture.local, inst.target, Link::Holder(Fields::NONE));
                }
            }
            Op::Fork { function, ref args } => self.fork(function, args),
            Op::MonitorEnter(monitor) => self.seed(monitor, Use::LOCKED),
            Op::Unknown(ref operands) => {
                unit.list(operands).iter().for_each(|&it| self.seed(it, Use::ESCAPES | Use::WRITTEN))
            }
            _ => {}
        }
    }

    fn fork(&mut self, function: FunctionId, args: &Locals) {
        let unit = self.paths.unit;
        let captures = self.paths.captures(function).into_iter().map(|capture| capture.local);
        captures.chain(unit.list(args).iter().copied()).for_each(|it| self.seed(it, Use::ESCAPES | Use::THREAD));
        for (&arg, &copy) in unit.list(args).iter().zip(&unit.functions[function].params) {
            self.link(arg, Some(copy), Link::Same);
        }
    }

    fn read(&mut self, place: Place, target: Option<Local>) {
        match place {
            Place::Field { object, field } if target.is_some_and(|it| self.has_state(it)) => {
                let referent = self.referent(object, field);
                self.link(object, target, Link::Referent(referent));
                if self.is_variable(self.summary.flow.program.field_type(field)) {
                    self.link(object, target, Link::Content);
                }
            }
            Place::Element { array, .. } => self.link(array, target, Link::Content),
            Place::Field { .. } | Place::Static(_) => {}
        }
    }

    fn write(&mut self, place: Place, value: Local) {
        place.holder().into_iter().for_each(|holder| self.seed(holder, Use::WRITTEN));
        match place {
            Place::Field { object, field } => self.keep(value, object, Fields::only(self.summary.flow.program, field)),
            Place::Element { .. } | Place::Static(_) => self.seed(value, Use::ESCAPES),
        }
    }

    /// `value` is stored in one of the `fields` of `holder`.
    pub fn keep(&mut self, value: Local, holder: Local, fields: Fields) {
        if !self.is_receiver(holder) {
            return self.seed(value, Use::ESCAPES);
        }
        self.seed(value, Usage { uses: Use::KEPT, held_in: fields, leaking: Fields::NONE });
        self.link(value, Some(holder), Link::Kept(fields));
    }

    pub fn is_receiver(&self, local: Local) -> bool {
        self.paths.this(self.function()) == Some(self.paths.source(local))
    }

    fn referent(&self, object: Local, field: FieldId) -> Referent {
        let flow = self.summary.flow;
        let (program, ty) = (flow.program, flow.program.field_type(field));
        let is_part = match flow.ghosts.field(field).ty.owners.first() {
            None => self.may_be_owned(ty),
            Some(WrittenOwner::Unique | WrittenOwner::Param(OwnerParam { index: 0, .. })) => true,
            Some(WrittenOwner::Object(path)) => matches!(path.root, Root::This(_)),
            Some(_) => false,
        };
        let has_parts_inside = match program.kind(ty) {
            TypeKind::Class(class) => class.args.iter().any(|&arg| self.may_be_owned(arg)),
            TypeKind::Array(element) => self.may_be_owned(element),
            _ => false,
        };
        Referent { field: Fields::only(program, field), is_part, has_parts_inside, is_own: self.is_receiver(object) }
    }

    fn may_be_owned(&self, ty: Type) -> bool {
        let flow = self.summary.flow;
        let is_fixed = || flow.program.class_of(ty).is_some_and(|class| flow.ghosts.class(class).fixed.is_some());
        !(self.is_variable(ty) || is_fixed() || flow.is_thread_safe(ty) || flow.is_immutable(ty))
    }

    pub fn is_variable(&self, ty: Type) -> bool {
        matches!(self.summary.flow.program.kind(ty), TypeKind::Variable(_))
    }

    fn function(&self) -> FunctionId {
        self.at.function(self.paths.unit)
    }

    /// Strings are left out only because they are so many.
    pub fn has_state(&self, local: Local) -> bool {
        let ty = self.paths.unit.locals[local].ty;
        ty.is_reference() && ty != Type::NULL && ty != self.summary.flow.program.known.string
    }

    pub fn seed(&mut self, local: Local, usage: impl Into<Usage>) {
        let usage = usage.into();
        if usage != Usage::default() && self.has_state(local) {
            self.seeds.push(Seed { local, usage: self.seen_from(local, self.at, usage), at: self.at });
        }
    }

    pub fn link(&mut self, first: Local, second: Option<Local>, link: Link) {
        if let Some(second) = second.filter(|&second| self.has_state(first) && self.has_state(second)) {
            self.edges.push(Edge { first, second, link, at: self.at });
        }
    }

    /// A use at `at`, in the terms of the function that declares `local`.
    pub fn seen_from(&self, local: Local, at: Point, usage: Usage) -> Usage {
        let unit = self.paths.unit;
        let (declaring, using) = (unit.locals[local].function, at.function(unit));
        match declaring == using {
            true => usage,
            false => usage.in_outer_function(unit.functions[declaring].class == unit.functions[using].class),
        }
    }
}
