//! The entry point: specs by symbol, read on first use.

use prfjc_diagnostics::{Diagnostic, FileId};
use prfjc_resolve::{Bodies, ClassId, FieldId, MethodId, Program};

use crate::{
    ClassSpec, FieldSpec, MethodSpec, Silences, annotation::AnnotationNames, placement, reader::Reading, stub::Stubs,
    table::LazyTable,
};

/// Every query takes `&self`, may run on any thread, and gives the same answer in any order.
pub struct Ghosts<'p> {
    pub(crate) program: &'p Program,
    pub(crate) strict: bool,
    pub(crate) names: AnnotationNames,
    pub(crate) stubs: Stubs,
    classes: LazyTable<Box<ClassSpec>>,
    /// Most members say nothing, and share the blank spec.
    fields: LazyTable<Option<Box<FieldSpec>>>,
    methods: LazyTable<Option<Box<MethodSpec>>>,
    silences: LazyTable<Silences>,
    blank_field: FieldSpec,
    blank_method: MethodSpec,
}

impl<'p> Ghosts<'p> {
    /// The users' stubs are the program's files of that kind. With `strict`, all source is proved.
    pub fn new(program: &'p Program, strict: bool) -> Self {
        Self {
            program,
            strict,
            names: AnnotationNames::new(program.interner()),
            stubs: Stubs::new(program),
            classes: LazyTable::default(),
            fields: LazyTable::default(),
            methods: LazyTable::default(),
            silences: LazyTable::default(),
            blank_field: FieldSpec::default(),
            blank_method: MethodSpec::default(),
        }
    }

    /// The stubs from `first` on are the interfaces of libraries. Unlike a user's stub, one overlays no source.
    pub fn with_interfaces_from(mut self, first: FileId) -> Self {
        self.stubs.first_interface = Some(first);
        self
    }

    pub fn program(&self) -> &'p Program {
        self.program
    }

    pub fn class(&self, class: ClassId) -> &ClassSpec {
        self.classes.get(class.index(), || Box::new(self.read_class(class, &mut Reading::default())))
    }

    pub fn field(&self, field: FieldId) -> &FieldSpec {
        let read = || unless_blank(self.read_field(field, &mut Reading::default()), &self.blank_field);
        self.fields.get(field.index(), read).as_deref().unwrap_or(&self.blank_field)
    }

    pub fn method(&self, method: MethodId) -> &MethodSpec {
        let read = || unless_blank(self.read_method(method, &mut Reading::default()), &self.blank_method);
        self.methods.get(method.index(), read).as_deref().unwrap_or(&self.blank_method)
    }

    pub fn silences(&self, file: FileId) -> &Silences {
        self.silences.get(file.0 as usize, || self.read_silences(file))
    }

    /// Reads the declarations of a source file and gives their faults, with those of ghost syntax that is out of place.
    pub fn enter_file(&self, bodies: &Bodies) -> Vec<Diagnostic> {
        let program = self.program;
        let ast = program.ast(bodies.file);
        let verified = program.classes_in(bodies.file).iter().filter(|&&class| self.is_verified(class));
        let verified = verified.filter_map(|&class| Some(ast[program[class].declaration?.node].span)).collect();
        let mut reading = Reading { bodies: Some(bodies), faults: placement::check(ast, verified) };
        for &class in program.classes_in(bodies.file) {
            let spec = self.read_class(class, &mut reading);
            self.classes.get(class.index(), || Box::new(spec));
            for &field in program.fields(class) {
                let spec = self.read_field(field, &mut reading);
                self.fields.get(field.index(), || unless_blank(spec, &self.blank_field));
            }
            for &method in program.methods(class) {
                let spec = self.read_method(method, &mut reading);
                self.methods.get(method.index(), || unless_blank(spec, &self.blank_method));
            }
        }
        reading.faults_in(bodies.file)
    }
}

fn unless_blank<Spec: PartialEq>(spec: Spec, blank: &Spec) -> Option<Box<Spec>> {
    (spec != *blank).then(|| Box::new(spec))
}
