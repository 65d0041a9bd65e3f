//! Following owners up to the root whose lock protects an object.

use std::sync::Arc;

use prfjc_flow::Paths;
use prfjc_ghost::{Root, Step};
use prfjc_ir::{Local, LocalKind, Op, Path, Place, Unit};
use prfjc_resolve::{ClassId, FieldId, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{
    bindings::{Bindings, Referent},
    declared::Declared,
    infer::Table,
    ty::{Owner, Ty},
};

/// Ownership is a tree, so only owners that name each other in a circle lead further.
const MAX_LINKS: usize = 64;

/// The types of one unit's values. A path in them starts at the very operand that it was taken from.
#[derive(Default)]
pub struct LocalTypes {
    locals: Vec<Ty>,
    /// For local and anonymous classes, whose owners are inferred with the code around them.
    pub this_types: FxHashMap<ClassId, Ty>,
    /// The final variable that a temporary is given to.
    names: FxHashMap<Local, Local>,
}

impl LocalTypes {
    pub fn new(unit: &Unit) -> Self {
        let named = unit.locals.iter().filter(|(_, data)| data.ty.is_reference() && !data.is_mutable());
        let names = named.filter_map(|(variable, data)| match *unit.definition(variable)? {
            Op::Copy(value) if data.variable().is_some() && unit.locals[value].kind == LocalKind::Temporary => {
                Some((value, variable))
            }
            _ => None,
        });
        Self { locals: vec![Ty::Free; unit.locals.len()], this_types: FxHashMap::default(), names: names.collect() }
    }

    pub fn map_owners(&mut self, map: &mut impl FnMut(Owner) -> Owner) {
        // Many locals share one type, and go on to share what it becomes. The old one is kept for its address.
        let mut mapped = FxHashMap::default();
        for ty in self.locals.iter_mut().chain(self.this_types.values_mut()) {
            let Ty::Object(object) = &ty else { continue };
            *ty = match Arc::strong_count(object) {
                1 => ty.map_owners(map),
                _ => mapped.entry(Arc::as_ptr(object)).or_insert_with(|| (ty.clone(), ty.map_owners(map))).1.clone(),
            };
        }
    }
}

impl std::ops::Index<Local> for LocalTypes {
    type Output = Ty;

    fn index(&self, local: Local) -> &Ty {
        &self.locals[local.as_u32() as usize]
    }
}

impl std::ops::IndexMut<Local> for LocalTypes {
    fn index_mut(&mut self, local: Local) -> &mut Ty {
        &mut self.locals[local.as_u32() as usize]
    }
}

/// An object, its owner, that one's owner, and so on.
#[derive(Clone, Debug)]
pub struct Chain {
    /// Each by its one name. Empty for objects of which only the owner is known, unless that is an object.
    pub links: SmallVec<[Path; 3]>,
    /// The owner of the last link, which is no object.
    pub end: Owner,
}

impl Chain {
    pub fn last(&self) -> Option<Path> {
        self.links.last().copied()
    }

    /// Whether the same lock protects both, whatever the owner parameters stand for.
    pub fn has_root_of(&self, other: &Self) -> bool {
        self.end == other.end
            && match self.end {
                Owner::Itself | Owner::Unique | Owner::Param(_) | Owner::Var(_) => {
                    self.last().is_some() && self.last() == other.last()
                }
                Owner::Foreign => false,
                _ => true,
            }
    }

    pub fn passes(&self, root: prfjc_ir::Root) -> bool {
        self.links.contains(&Path::new(root))
    }
}

/// The object and arguments with which a member is used.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    pub declaring: ClassId,
    pub object: Option<Path>,
    pub outer: Option<Local>,
    pub args: &'a [Local],
}

#[derive(Clone, Copy)]
pub struct Roots<'a> {
    pub declared: &'a Declared<'a>,
    pub paths: Paths<'a>,
    pub types: &'a LocalTypes,
    /// While owners are being inferred.
    pub table: Option<&'a Table>,
}

pub fn at(local: Local) -> Path {
    Path::new(Root::Local(local))
}

impl Roots<'_> {
    /// The class whose needs a library's method has for this receiver: the one that made it, if that can be seen.
    pub fn class_at_run_time(&self, object: Local) -> Option<ClassId> {
        let (unit, source) = (self.paths.unit, self.paths.source(object));
        if let Some(given) = self.fork_argument(source).filter(|_| !unit.locals[source].is_mutable()) {
            return self.class_at_run_time(given);
        }
        match unit.definition(source).filter(|_| !unit.locals[source].is_mutable())? {
            Op::Read(place) => self.declared.exact_class_of_field(place.field()?),
            op => self.declared.class_made_by(op),
        }
    }

    /// The same if it is a library's class, else the class of the static type.
    pub fn receiver_class(&self, call: &prfjc_ir::Call) -> ClassId {
        let written = self.declared.receiver_class(self.paths.unit, call);
        let is_better = |&class: &ClassId| {
            self.declared.ghosts.class(class).has_stub && self.declared.program.is_subclass(class, written)
        };
        let is_virtual = call.dispatch == prfjc_ir::Dispatch::Virtual;
        call.receiver
            .filter(|_| is_virtual)
            .and_then(|it| self.class_at_run_time(it))
            .filter(is_better)
            .unwrap_or(written)
    }

    /// What is copied into `local`, if a `fork` lists that.
    pub fn fork_argument(&self, local: Local) -> Option<Local> {
        let (unit, body) = (self.paths.unit, self.paths.unit.locals[local].function);
        let data = Some(&unit.functions[body]).filter(|it| it.kind == prfjc_ir::FunctionKind::Fork)?;
        let index = data.params.iter().position(|&param| param == local)?;
        unit.insts_of(data.parent?).find_map(|inst| match unit.insts[inst].op {
            Op::Fork { function, ref args } if function == body => unit.list(args).get(index).copied(),
            _ => None,
        })
    }

    /// The one name of the object that `local` holds: a final expression if there is one, else a temporary.
    pub fn name_of(&self, mut local: Local) -> Path {
        let unit = self.paths.unit;
        loop {
            if let Some(path) = self.paths.of(local) {
                return path;
            }
            let same = match unit.definition(local) {
                Some(&Op::Copy(value)) if self.is_itself_or_stateless(value) => return at(value),
                Some(&(Op::Copy(value) | Op::Cast { value, .. })) => {
                    Some(value).filter(|&it| !unit.locals[it].is_mutable())
                }
                Some(Op::Call(call)) => call.receiver.filter(|_| self.declared.returns_this(call.method)),
                Some(&Op::Read(Place::Field { object, field })) if self.declared.is_final(field) => {
                    match prfjc_resolve::deep(|| self.name_of(object)).then(Step::Field(field)) {
                        Some(path) => return path,
                        None => None,
                    }
                }
                _ => None,
            };
            match same.filter(|&same| unit.locals[same].definition < unit.locals[local].definition) {
                Some(same) => local = same,
                None => return at(self.types.names.get(&local).copied().unwrap_or(local)),
            }
        }
    }

    /// A parameter that is assigned only strings and `null`, as by `if (text == null) text = "none";`. Whenever it has
    /// state to protect, it is still the argument.
    fn is_itself_or_stateless(&self, local: Local) -> bool {
        let (unit, data) = (self.paths.unit, &self.paths.unit.locals[local]);
        let is_stateless = |ty| ty == Type::NULL || ty == self.declared.program.known.string;
        let mut assignments = unit.insts.values().filter(|inst| inst.target == Some(local));
        data.is_mutable()
            && unit.functions[data.function].params.contains(&local)
            && assignments.all(|inst| match inst.op {
                Op::Copy(value) => is_stateless(unit.locals[value].ty),
                ref op => matches!(op, Op::Constant(_)),
            })
    }

    pub fn name(&self, path: Path) -> Path {
        path.map_local(|local| Some(self.name_of(local))).unwrap_or(path)
    }

    pub fn this_type(&self, class: ClassId) -> Ty {
        self.types.this_types.get(&class).cloned().unwrap_or_else(|| self.declared.this_type(class))
    }

    pub fn type_of(&self, path: Path) -> Ty {
        match (path.split_last(), path.root) {
            (Some((base, Step::Field(field))), _) => {
                self.field_on(base, &self.type_of(base), field).unwrap_or(Ty::Unknown)
            }
            (None, Root::Local(local)) => self.types[local].clone(),
            (None, Root::This(class)) => self.this_type(class),
            (None, Root::Static(field)) => self.declared.field_type(field).clone(),
            // A class and the result of a guard's call are only ever locks.
            _ => Ty::Free,
        }
    }

    /// The type of `field` in the object at `path`; `None` if `ty` does not tell.
    pub fn field_on(&self, path: Path, ty: &Ty, field: FieldId) -> Option<Ty> {
        let declared = self.declared.field_type(field);
        let declaring = self.declared.program[field].class;
        if !declared.mentions(|owner| matches!(owner, Owner::Param(_)) || owner.object().is_some()) {
            return Some(declared.clone());
        }
        let bindings = self.bindings_as(ty, declaring, path)?;
        let member = Use { declaring, object: Some(path), outer: None, args: &[] };
        Some(bindings.apply(declared, &mut |path| self.referent(path, member)))
    }

    pub fn bindings_as(&self, ty: &Ty, class: ClassId, object: Path) -> Option<Bindings> {
        Some(self.declared.bindings_of(self.declared.as_super(ty, class, Some(object))?.as_object()?))
    }

    /// What a path in the declaration of a member names at one use of it.
    pub fn referent(&self, path: Path, member: Use<'_>) -> Referent {
        let foreign = Referent::Like(Owner::Foreign);
        let base = match (path.root, member.object) {
            (Root::Param(index), _) => member.args.get(index as usize).copied().map(at),
            (Root::This(class), object) if class == member.declaring => object,
            (Root::This(class), Some(object)) => match self.outer_of(object, member, class) {
                None if path.as_root().is_some() && self.shares_root_with_outer(member.declaring, class) => {
                    return Referent::Beside(object);
                }
                outer => outer,
            },
            _ => return Referent::Named(path),
        };
        match base.and_then(|base| path.rebase(base)) {
            Some(path) => match path.as_root() {
                Some(Root::Local(local)) if matches!(self.types[local].first(), Owner::Stateless | Owner::Unknown) => {
                    Referent::Like(self.types[local].first())
                }
                _ => Referent::Named(path),
            },
            None => foreign,
        }
    }

    fn outer_of(&self, object: Path, member: Use<'_>, outer: ClassId) -> Option<Path> {
        let program = self.declared.program;
        let around = |class| std::iter::successors(program.outer_instance(class), |&it| program.outer_instance(it));
        let own = match (member.outer.map(|given| self.name_of(given)), self.name(object).as_root()) {
            (Some(given), _) if program.outer_instance(member.declaring) == Some(outer) => return Some(given),
            (Some(given), _) => given.as_root()?,
            // A class in a body has the outer instances of that body.
            _ if program[member.declaring].is_in_body() => return Some(Path::new(Root::This(outer))),
            (None, root) => root?,
        };
        let Root::This(class) = own else { return None };
        around(class).find(|&it| program.is_subclass(it, outer)).map(|it| Path::new(Root::This(it)))
    }

    fn shares_root_with_outer(&self, inner: ClassId, outer: ClassId) -> bool {
        let bound =
            |&class: &ClassId| self.declared.outer_slot(class).filter(|_| self.declared.is_bound_to_outer(class));
        std::iter::successors(Some(inner), bound).any(|class| class == outer)
    }

    pub fn resolve(&self, owner: Owner) -> Owner {
        self.table.map_or(owner, |table| table.resolve(owner))
    }

    pub fn chain_of(&self, local: Local) -> Chain {
        self.chain_from(at(local))
    }

    pub fn chain_from(&self, object: Path) -> Chain {
        match object.as_root() {
            Some(Root::Local(local)) if matches!(self.types[local], Ty::Free) => {
                Chain { links: SmallVec::new(), end: Owner::Stateless }
            }
            _ => self.chain_above(Owner::Within(object)),
        }
    }

    /// The chain of any object that has this owner, without that object.
    pub fn chain_above(&self, owner: Owner) -> Chain {
        let mut chain = Chain { links: SmallVec::new(), end: self.resolve(owner) };
        while let Some(object) = chain.end.object() {
            if chain.links.len() == MAX_LINKS {
                chain.end = Owner::Foreign;
                break;
            }
            let name = self.name(object);
            // An object with no state of its own can still be a lock that protects others.
            let is_lock = matches!(chain.end, Owner::Object(_)) || !matches!(object.as_root(), Some(Root::Local(_)));
            chain.end = match (object.root, self.resolve(self.declared.first_owner(&self.type_of(object)))) {
                (Root::Owner(param), _) => Owner::Param(crate::ty::Atom::Owner(param)),
                (_, Owner::Stateless) if is_lock => Owner::Itself,
                // Nothing can be moved out of a final field, so its object is a part for good.
                (_, Owner::Unique) if self.paths.is_final(&name) => {
                    self.holder_of_unique(name).map_or(Owner::Unique, Owner::Within)
                }
                (_, owner) => owner,
            };
            if !matches!(object.root, Root::Owner(_)) {
                chain.links.push(name);
            }
        }
        chain
    }

    /// A unique object in a field or an array is protected as if its holder owned it.
    pub fn holder_of_unique(&self, name: Path) -> Option<Path> {
        let class_of = |field: FieldId| Path::new(Root::Class(self.declared.program[field].class));
        match (name.split_last(), name.root) {
            (Some((holder, _)), _) => Some(holder),
            (None, Root::Static(field)) => Some(class_of(field)),
            (None, Root::Local(local)) => match *self.paths.unit.definition(local)? {
                Op::Read(Place::Static(field)) => Some(class_of(field)),
                Op::Read(place) => place.holder().map(at),
                _ => None,
            },
            _ => None,
        }
    }
}
