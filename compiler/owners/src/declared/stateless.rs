//! Classes whose instances have no state to protect, and so fit any owner.

use prfjc_ghost::{Level, WrittenOwner, WrittenType};
use prfjc_resolve::{ClassId, FieldId, Nesting, Type, TypeKind};
use prfjc_syntax::ast::{ClassKind, Flags};
use rustc_hash::FxHashSet;

use super::Declared;
use crate::ty::{Owner, Ty};

impl Declared<'_> {
    /// Whether all of its fields, and those of its known subclasses, are final and hold only what is stateless too,
    /// owns itself, or is a type argument.
    pub fn is_stateless(&self, class: ClassId) -> bool {
        *self.stateless.get(class.index(), || {
            let mut search = Search { declared: self, seen: FxHashSet::default(), pending: Vec::new() };
            search.ask(class);
            search.run()
        })
    }

    /// Whether types say nothing of its instances, so that a call on one cannot tell which override it runs.
    pub fn leaves_no_trace(&self, class: ClassId) -> bool {
        self.is_stateless(class) && self.program[class].type_params.is_empty()
    }

    /// Whether the proved classes among it and its superclasses add anything mutable to what the library's have.
    pub fn has_own_state(&self, class: ClassId) -> bool {
        let is_state = |field: FieldId| !self.program[field].is_final() || *self.field_type(field) != Ty::Free;
        let mut ancestors = self.program.ancestors(class).iter().map(|ancestor| ancestor.class);
        ancestors.any(|it| self.is_proved(it) && self.instance_fields(it).any(is_state))
    }

    fn instance_fields(&self, class: ClassId) -> impl Iterator<Item = FieldId> {
        self.program.fields(class).iter().copied().filter(|&field| !self.program[field].is_static())
    }

    pub(super) fn has_only_final_fields(&self, class: ClassId) -> bool {
        self.instance_fields(class).all(|field| self.program[field].is_final())
    }

    /// A class may refer to itself, so this looks for one class with state among all that `class` depends on.
    fn may_be_stateless(&self, class: ClassId) -> bool {
        let (data, spec) = (&self.program[class], self.ghosts.class(class));
        let is_enum = data.kind == ClassKind::Enum;
        let is_constant = data.nesting == Nesting::Anonymous
            && self.program.superclass(class).is_some_and(|base| self.program[base].kind == ClassKind::Enum);
        let is_open = data.is_interface() || data.flags.contains(Flags::ABSTRACT);
        let is_nested = data.is_in_body() && !data.is_static() || self.program.outer_instance(class).is_some();
        let is_known = matches!(spec.level, Level::Plain | Level::Proved) && !spec.has_stub;
        (is_enum || is_constant || data.kind == ClassKind::Record || is_known && !is_nested)
            && (!is_open || is_enum || data.flags.contains(Flags::SEALED))
            && spec.owner_params.is_empty()
            && spec.supertypes.is_empty()
            && (is_enum || is_constant || self.fixed(class).is_none())
    }
}

struct Search<'a> {
    declared: &'a Declared<'a>,
    seen: FxHashSet<ClassId>,
    pending: Vec<ClassId>,
}

impl Search<'_> {
    fn ask(&mut self, class: ClassId) {
        if self.seen.insert(class) {
            self.pending.push(class);
        }
    }

    fn run(&mut self) -> bool {
        let declared = self.declared;
        while let Some(class) = self.pending.pop() {
            let spec = declared.ghosts.class(class);
            if spec.immutable && (spec.has_stub || spec.level == Level::Unknown) {
                continue;
            }
            if !declared.may_be_stateless(class) || !self.has_no_state(class) {
                return false;
            }
            declared.facts.subclasses.get(&class).into_iter().flatten().for_each(|&subclass| self.ask(subclass));
        }
        true
    }

    fn has_no_state(&mut self, class: ClassId) -> bool {
        let (declared, program) = (self.declared, self.declared.program);
        let known = &program.known;
        let is_empty_base =
            |class: ClassId| [known.object, known.enumeration, known.record].contains(&program[class].erased);
        !program.has_missing_supertype(class)
            && program.ancestors(class).iter().filter(|ancestor| !is_empty_base(ancestor.class)).all(|ancestor| {
                // The owners in a supertype's arguments default to the first, which has to be a real one then.
                let args = program.as_class(ancestor.ty).map_or(&[][..], |ty| ty.args);
                let is_visible = program[ancestor.class].is_interface()
                    || ancestor.class == class
                    || program[ancestor.class].declaration.is_some();
                is_visible
                    && !program.is_raw(ancestor.ty)
                    && args.iter().all(|&arg| self.needs_no_owner(arg, &WrittenType::default()))
                    && declared.instance_fields(ancestor.class).all(|field| self.is_constant(field))
            })
    }

    fn is_constant(&mut self, field: FieldId) -> bool {
        let (program, spec) = (self.declared.program, self.declared.ghosts.field(field));
        program[field].is_final() && spec.guards.is_empty() && self.needs_no_owner(program.field_type(field), &spec.ty)
    }

    fn needs_no_owner(&mut self, ty: Type, written: &WrittenType) -> bool {
        let program = self.declared.program;
        if !written.is_blank() {
            return is_shared_throughout(written) && !written.owners.is_empty();
        }
        match program.kind(ty) {
            TypeKind::Primitive(_) | TypeKind::Variable(_) => true,
            TypeKind::Class(it) if self.declared.is_fixed_to(it.class, Owner::Itself) => true,
            TypeKind::Class(it) => {
                self.ask(it.class);
                !program.is_raw(ty) && it.args.iter().all(|&arg| self.needs_no_owner(arg, written))
            }
            _ => false,
        }
    }
}

fn is_shared_throughout(written: &WrittenType) -> bool {
    written.owners.iter().all(|owner| matches!(owner, WrittenOwner::Itself | WrittenOwner::Readonly))
        && written.parts.iter().all(is_shared_throughout)
}
