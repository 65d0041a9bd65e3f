//! The typing rule of each instruction.

use prfjc_ghost::WrittenType;
use prfjc_ir::{BlockId, FunctionKind, InstId, Local, LocalKind, Locals, MoveSource, Op, Place, Terminator, WrittenId};
use prfjc_resolve::{Type, TypeKind};
use rustc_hash::FxHashSet;

use super::{Destination, Fault, Holding, Inference, Site, unify::Flow};
use crate::{
    roots::at,
    traits::Traits,
    ty::{Head, Owner, Ty},
};

impl Inference<'_> {
    pub(super) fn type_blocks(&mut self) {
        let unit = self.unit;
        let loose: FxHashSet<Local> =
            unit.insts.values().flat_map(|inst| self.declared.loose_arguments(unit, &inst.op)).collect();
        let mut blocks: Vec<BlockId> = unit.blocks.keys().collect();
        blocks.sort_by_key(|&block| unit.blocks[block].insts.end);
        for block in blocks {
            for inst in unit.blocks[block].insts.iter() {
                match unit.insts[inst].target {
                    Some(target) if loose.contains(&target) => self.set(target, Ty::Free),
                    _ => self.type_inst(inst),
                }
            }
            self.type_terminator(block);
        }
    }

    fn type_terminator(&mut self, block: BlockId) {
        let block = &self.unit.blocks[block];
        let site = Site { function: block.function, span: block.span };
        match block.terminator {
            Terminator::Return(Some(value)) => {
                let result = self.results.get(&block.function).cloned().unwrap_or(Ty::Unknown);
                self.assign(site, value, &result, Destination::Result);
            }
            Terminator::Throw(value) => {
                let found = self.ty(value);
                self.throw(site, Some(value), found);
            }
            _ => {}
        }
    }

    /// A handler takes what it catches to be thread-local, unless the class that it names owns itself.
    pub(super) fn throw(&mut self, site: Site, value: Option<Local>, found: Ty) {
        let (declared, program) = (self.declared, self.declared.program);
        let Some(class) = declared.skip_variables(&found).class() else { return };
        let hides_owner = |class| declared.fixed(class).is_none();
        let mut bases = std::iter::successors(program.superclass(class), |&it| program.superclass(it));
        let is_constant = self.table.resolve(found.first()) == Owner::Readonly && !declared.has_own_state(class);
        if !is_constant && (hides_owner(class) || bases.any(|base| hides_owner(base) && declared.has_own_state(base))) {
            let expected = declared.skip_variables(&found).with_first(Owner::ThisThread);
            self.flow(Flow { site, value, found, expected, place: Destination::Thrown });
        }
    }

    fn type_inst(&mut self, id: InstId) {
        let (inst, site) = (&self.unit.insts[id], self.site(id));
        let java = inst.target.map_or(Type::VOID, |target| self.unit.locals[target].ty);
        let ty = match inst.op {
            Op::Copy(value) => return inst.target.into_iter().for_each(|target| self.copy(site, value, target)),
            Op::OuterInstance(class) => self.this_type(class),
            Op::Move(source) => self.moved(id, source, java),
            Op::Read(place) if java.is_reference() => self.read(place, java, site),
            Op::Write(place, value) => return self.write(site, place, value),
            Op::NewArray { ref elements, written, .. } => self.new_array(site, java, elements, written),
            Op::CloneArray(array) => {
                let array = self.ty(array);
                let copy = self.declared.skip_variables(&array).with_first(self.table.fresh(Traits::ALLOCATED));
                self.hold_parts(site, &copy);
                copy
            }
            Op::New { ref call, written } => return self.new_object(id, call, written),
            Op::Call(ref call) => self.call(id, call),
            Op::Cast { value, written } => self.cast(site, value, java, written),
            Op::Closure { function, method, .. } => self.closure(id, function, method, java),
            Op::Fork { function, ref args } => return self.fork(id, function, args),
            Op::MonitorEnter(lock) => {
                let owner = self.ty(lock).first();
                return self.table.mark(owner, Traits::LOCKED);
            }
            Op::Caught => self.declared.shape(java, &mut |_| Owner::ThisThread),
            Op::Unknown(_) => Ty::Unknown,
            _ => Ty::Free,
        };
        if let Some(target) = inst.target.filter(|_| java.is_reference()) {
            self.define(id, target, ty);
        }
    }

    pub(super) fn define(&mut self, inst: InstId, target: Local, ty: Ty) {
        if self.unit.locals[target].definition == Some(inst) && !self.is_typed[target.as_u32() as usize] {
            return self.set(target, ty);
        }
        let expected = self.ty(target);
        self.flow(Flow {
            site: self.site(inst),
            value: None,
            found: ty,
            expected,
            place: Destination::Variable(target),
        });
    }

    fn copy(&mut self, site: Site, value: Local, target: Local) {
        let data = &self.unit.locals[target];
        if !data.ty.is_reference() {
            return;
        }
        let is_alias = data.definition.is_some()
            && !self.is_typed[target.as_u32() as usize]
            && data.variable().is_none_or(|variable| variable.written.is_none() && variable.is_final);
        // A variable that starts as `null` or a constant may still be used as its declared type.
        match self.ty(value) {
            ty if is_alias && (ty != Ty::Free || data.kind == LocalKind::Temporary) => self.set(target, ty),
            _ => {
                let expected = self.ty(target);
                self.assign(site, value, &expected, Destination::Variable(target));
            }
        }
    }

    fn place_type(&mut self, place: Place, site: Site) -> Ty {
        match place {
            Place::Static(field) => self.declared.field_type(field).clone(),
            Place::Field { object, field } => {
                let ty = self.instance_of(object, self.declared.program[field].class, site);
                self.roots().field_on(at(object), &ty, field).unwrap_or(Ty::Unknown)
            }
            Place::Element { array, .. } => {
                let array = self.ty(array);
                match self.declared.skip_variables(&array) {
                    Ty::Object(array) if array.head == Head::Array => array.args[0].clone(),
                    Ty::Free => Ty::Free,
                    _ => Ty::Unknown,
                }
            }
        }
    }

    fn read(&mut self, place: Place, java: Type, site: Site) -> Ty {
        let ty = self.place_type(place, site);
        self.conform(ty, java)
    }

    fn write(&mut self, site: Site, place: Place, value: Local) {
        if self.unit.locals[value].ty.is_reference() {
            let expected = self.place_type(place, site);
            self.assign(site, value, &expected, place.field().map_or(Destination::Element, Destination::Field));
        }
    }

    /// Wildcards are kept as their bounds here, so Java may know a value's class better or less well.
    pub(super) fn conform(&self, ty: Ty, java: Type) -> Ty {
        let (program, Ty::Object(object)) = (self.declared.program, &ty) else { return ty };
        let java = program.skip_variables(java);
        let class = match (object.head, program.kind(java)) {
            (Head::Class(own), TypeKind::Class(it)) if own != it.class => it.class,
            (Head::Class(_), TypeKind::Array(_)) => return self.narrowed(&ty, java),
            _ => return ty,
        };
        self.declared.as_super(&ty, class, None).unwrap_or_else(|| self.narrowed(&ty, java))
    }

    fn narrowed(&self, ty: &Ty, java: Type) -> Ty {
        self.declared.narrow(ty, java, &WrittenType::default(), Default::default(), &mut |_| Owner::Foreign)
    }

    fn moved(&mut self, inst: InstId, source: MoveSource, java: Type) -> Ty {
        let site = self.site(inst);
        let ty = match source {
            MoveSource::Variable(variable) => self.ty(variable),
            MoveSource::Place(place) => self.read(place, java, site),
        };
        if let Some(var) = self.table.open(ty.first()) {
            self.table.bind(var, Owner::Unique);
        }
        self.given_up(site, ty)
    }

    /// The only reference to an object may give it any new owner.
    pub(super) fn given_up(&mut self, site: Site, ty: Ty) -> Ty {
        if self.table.resolve(ty.first()) != Owner::Unique {
            return ty;
        }
        let ty = ty.with_first(self.table.fresh(Traits::ALLOCATED));
        self.hold_parts(site, &ty);
        ty
    }

    fn new_array(&mut self, site: Site, java: Type, elements: &Locals, written: Option<WrittenId>) -> Ty {
        // `new int[2][3]` makes the inner arrays too.
        let ty = self.declared.declare(java, self.written(written), self.scope(site.function), &mut |hole| {
            self.table.fresh(if hole.class.is_none() || hole.index > 0 { Traits::ALLOCATED } else { Traits::NONE })
        });
        if let Ty::Object(array) = &ty {
            for &element in self.unit.list(elements) {
                self.assign(site, element, &array.args[0], Destination::Element);
            }
        }
        self.hold_parts(site, &ty);
        ty
    }

    pub(super) fn hold_parts(&mut self, site: Site, ty: &Ty) {
        if self.declared.has_parts(ty) {
            self.out.holdings.push(Holding { site, holder: ty.first(), part: ty.clone(), captured: None, made: None });
        }
    }

    fn cast(&mut self, site: Site, value: Local, java: Type, written: Option<WrittenId>) -> Ty {
        let (found, scope, declared) = (self.ty(value), self.scope(site.function), self.declared);
        if found == Ty::Free {
            return self.fresh_type(java, self.written(written), site.function, Traits::NONE);
        }
        let is_caught = matches!(self.unit.definition(value), Some(Op::Caught));
        let mut is_unchecked = false;
        let ty = declared.narrow(&found, java, self.written(written), scope, &mut |hole| match hole.holder {
            None => self.table.fresh(Traits::ALLOCATED),
            Some(_) if is_caught && hole.index == 0 => Owner::ThisThread,
            Some(_) if hole.is_in_wildcard => Owner::Foreign,
            Some(_) => {
                is_unchecked = true;
                self.table.fresh(Traits::ALLOCATED)
            }
        });
        let flow =
            Flow { site, value: Some(value), found: found.clone(), expected: ty.clone(), place: Destination::Cast };
        let target = declared.skip_variables(&ty);
        // The class that an object has proves its owner, if it is fixed.
        let is_proof = target.class().is_some_and(|class| declared.fixed(class).is_some());
        let keeps_first = is_proof || self.unify(declared.first_owner(&found), declared.first_owner(&ty), false, &flow);
        match keeps_first {
            false if !matches!(ty, Ty::Variable(_)) => self.reject(flow),
            false => is_unchecked = true,
            true if is_proof && !declared.has_parts(&ty) => {}
            true => {
                let found = declared.skip_variables(&found).with_first(target.first());
                is_unchecked |=
                    !self.agree(&found, &ty, false, &flow) || self.invents_written_owners(&found, &ty, written);
            }
        }
        // A record's own `equals` only compares what it casts.
        let is_implicit = matches!(self.unit.functions[site.function].kind, FunctionKind::Method(it) if declared.program[it].implicit.is_some());
        if is_unchecked && !is_implicit || self.reveals_foreign_exception(value, &ty) {
            self.out.faults.push(Fault::UncheckedCast { site, to: ty.clone() });
        }
        ty
    }

    fn reveals_foreign_exception(&self, value: Local, target: &Ty) -> bool {
        let declared = self.declared;
        let has_state = |class| !declared.is_fixed_to(class, Owner::Itself) && declared.has_own_state(class);
        declared.is_cause(self.unit, self.paths.source(value)) && target.class().is_some_and(has_state)
    }

    /// Whether the target has an owner, written or that of a type variable, of which the value's type says nothing.
    fn invents_written_owners(&self, found: &Ty, target: &Ty, written: Option<WrittenId>) -> bool {
        let is_claim = |owner: &Owner| match owner {
            Owner::Param(crate::ty::Atom::Type(_)) => true,
            Owner::Stateless | Owner::Foreign | Owner::Unknown => false,
            _ => written.is_some(),
        };
        let claims = target.owners().into_iter().skip(1).filter(is_claim).count();
        let mut known = Vec::new();
        self.declared.zip(target, found, &mut |owner, _| known.push(owner));
        claims > known.into_iter().skip(1).filter(is_claim).count()
    }
}
