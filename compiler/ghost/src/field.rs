//! What a field's declaration says: the owners in its type, and its guards.

use prfjc_diagnostics::Diagnostic;
use prfjc_resolve::{Annotation, FieldId, Member};
use prfjc_syntax::ast::{Flags, GhostKind, GhostWord, VarId};

use crate::{
    FieldSpec, Ghosts, WrittenType,
    lock::Locks,
    owner::may_have_owners,
    place::Place,
    reader::{Reader, Reading},
};

/// A spec while the source or class file, and then the stub, add to it.
#[derive(Default)]
struct Draft {
    ty: WrittenType,
    guards: Locks,
    write_guards: Locks,
    element_guards: Locks,
    unstable: bool,
    counts_as_final: bool,
}

impl Ghosts<'_> {
    pub(crate) fn read_field(&self, field: FieldId, reading: &mut Reading<'_>) -> FieldSpec {
        let (program, member) = (self.program, Member::Field(field));
        let place = || Place::new(self, program[field].class, Some(member));
        let mut draft = Draft::default();
        for annotation in self.own_annotations(member) {
            draft.annotate(&place(), &annotation, &mut reading.faults);
        }
        if let Some(at) = program[field].declaration {
            let ast = program.ast(at.file);
            if !ast[at.node].modifiers.ghost.is_empty() || ast[at.node].ty.is_some_and(|ty| may_have_owners(ast, ty)) {
                self.read_source(place(), reading, |reader| draft.declare(reader, at.node));
            }
        }
        if let Some((stub, node)) = self.stub_field(field) {
            draft.counts_as_final = stub.ast[node].modifiers.flags.contains(Flags::FINAL) && !program[field].is_final();
            self.read_stub(stub, Some(member), None, reading, |reader| {
                draft.declare(reader, node);
                for annotation in reader.scope.annotations(stub.ast[node].modifiers.annotations) {
                    draft.annotate(&reader.place, &annotation, reader.faults);
                }
            });
        }
        draft.finish()
    }
}

impl Draft {
    fn annotate(&mut self, place: &Place<'_>, annotation: &Annotation, faults: &mut Vec<Diagnostic>) {
        let names = &place.ghosts.names;
        self.unstable |= annotation.name == names.lazy_init;
        if annotation.name == names.guarded_by {
            self.guards.add_strings(place, annotation, faults);
        }
    }

    fn declare(&mut self, reader: &mut Reader<'_>, node: VarId) {
        let ast = reader.ast;
        if let Some(ty) = ast[node].ty.map(|ty| reader.written_type(ty)).filter(|ty| !ty.is_blank()) {
            self.ty = ty;
        }
        for ghost in &ast[ast[node].modifiers.ghost] {
            match ghost.kind {
                GhostKind::GuardedBy(lock) => self.guards.add_exprs(reader, &[lock]),
                GhostKind::WriteGuardedBy(lock) => self.write_guards.add_exprs(reader, &[lock]),
                GhostKind::ElemsGuardedBy(lock) => self.element_guards.add_exprs(reader, &[lock]),
                GhostKind::Word(GhostWord::Unstable) => self.unstable = true,
                _ => {}
            }
        }
    }

    fn finish(self) -> FieldSpec {
        FieldSpec {
            ty: self.ty,
            has_invalid_guard: self.guards.has_invalid
                || self.write_guards.has_invalid
                || self.element_guards.has_invalid,
            guards: self.guards.names.into(),
            write_guards: self.write_guards.names.into(),
            element_guards: self.element_guards.names.into(),
            unstable: self.unstable,
            counts_as_final: self.counts_as_final,
        }
    }
}
