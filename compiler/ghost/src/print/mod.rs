//! Writes specs out as the text of a stub, which reads back as the same specs.

mod member;
mod names;
mod types;

use prfjc_resolve::{ClassId, FieldId, Generic, MethodId, MethodKind, Program};
use prfjc_syntax::{
    Name,
    ast::{ClassKind, Flags},
};

use self::names::ClassNames;
use crate::{ClassSpec, FieldSpec, Ghosts, MethodSpec};

/// What a stub is to say of a class and of the members that others can use.
#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub class: ClassId,
    pub spec: ClassSpec,
    pub fields: Vec<(FieldId, FieldSpec)>,
    pub methods: Vec<(MethodId, MethodSpec)>,
    pub nested: Vec<Description>,
}

impl Ghosts<'_> {
    /// What is known of the members whose flags are `wanted`.
    pub fn describe(&self, class: ClassId, wanted: fn(Flags) -> bool) -> Description {
        let program = self.program;
        let is_field_wanted = |&&field: &&FieldId| {
            let (field, ty) = (&program[field], program.field_type(field));
            wanted(field.flags) && (ty.is_reference() || !field.is_final())
        };
        let is_method_wanted =
            |&&method: &&MethodId| wanted(program[method].flags) && program[method].kind != MethodKind::Initializer;
        let mut nested = program.member_classes(class);
        nested.retain(|&member| wanted(program[member].flags));
        nested.sort_by_key(|&member| program.text(program[member].name));
        Description {
            class,
            spec: self.class(class).clone(),
            fields: program
                .fields(class)
                .iter()
                .filter(is_field_wanted)
                .map(|&it| (it, self.field(it).clone()))
                .collect(),
            methods: program
                .methods(class)
                .iter()
                .filter(is_method_wanted)
                .map(|&it| (it, self.method(it).clone()))
                .collect(),
            nested: nested.into_iter().map(|member| crate::deep(|| self.describe(member, wanted))).collect(),
        }
    }

    /// A whole file. `description` is that of a top-level class.
    pub fn print(&self, description: &Description) -> String {
        let program = self.program;
        let names = ClassNames::new(program, description.class);
        let mut printer = Printer { program, names, owner_names: vec![], depth: 0, text: String::new() };
        printer.class(description);
        printer.names.header() + &printer.text
    }
}

struct Printer<'a> {
    program: &'a Program,
    names: ClassNames<'a>,
    /// The owner parameters of the declarations around the current line.
    owner_names: Vec<(Generic, &'a [Name])>,
    depth: usize,
    text: String,
}

impl<'a> Printer<'a> {
    /// Empty words are left out.
    fn line(&mut self, words: &[&str], end: &str) {
        let words: Vec<_> = words.iter().copied().filter(|word| !word.is_empty()).collect();
        self.text += &format!("{}{}{end}\n", "    ".repeat(self.depth), words.join(" "));
    }

    fn class(&mut self, description: &'a Description) {
        let Description { class, spec, fields, methods, nested } = description;
        let declarer = Generic::Class(*class);
        self.owner_names.push((declarer, &spec.owner_params));
        self.names.enter(*class);
        self.remarks(&spec.remarks);
        self.header(*class, spec);
        self.depth += 1;
        if self.program[*class].kind == ClassKind::Enum {
            self.line(&[], ";");
        }
        for &(later, _) in &spec.locks_before {
            let name = self.class_name(later);
            self.line(&["lock_before", &name], ";");
        }
        fields.iter().for_each(|(field, spec)| self.field(*field, spec));
        methods.iter().for_each(|(method, spec)| self.method(*method, spec));
        for member in nested {
            self.text.push('\n');
            crate::deep(|| self.class(member));
        }
        self.depth -= 1;
        self.line(&[], "}");
        self.names.leave();
        self.owner_names.pop();
    }

    fn header(&mut self, id: ClassId, spec: &ClassSpec) {
        let (program, class) = (self.program, &self.program[id]);
        let marks = [
            (spec.immutable, "@Immutable"),
            (spec.thread_safe, "@ThreadSafe"),
            (spec.per_thread, "@PerThread"),
            (spec.single_threaded, "single_threaded"),
        ];
        let keyword = match class.kind {
            ClassKind::Interface | ClassKind::Annotation => "interface",
            ClassKind::Enum => "enum",
            ClassKind::Class | ClassKind::Record => "class",
        };
        let params = self.type_params(&spec.owner_params, &class.type_params, &spec.type_bounds);
        let name = format!("{}{params}", program.text(class.name));
        let (supertypes, bounds) = (self.supertypes(id, spec), self.bounds(&spec.bounds));
        let atomicity = self.atomicity(spec.atomicity.as_ref());
        self.line(&[&those_set(&marks), &atomicity, keyword, &name, &supertypes, &bounds], " {");
    }

    /// Only those with owners: the rest are known from the class itself.
    fn supertypes(&mut self, class: ClassId, spec: &ClassSpec) -> String {
        let program = self.program;
        let (mut extended, mut implemented) = (vec![], vec![]);
        for &ty in program.supertypes(class) {
            let written = spec.supertypes.iter().find(|(base, _)| program.class_of(ty) == Some(*base));
            let Some((base, written)) = written else { continue };
            let is_extended = program[*base].is_interface() == program[class].is_interface();
            if is_extended { &mut extended } else { &mut implemented }.push(self.ty(ty, written));
        }
        let clauses = [("extends", extended), ("implements", implemented)].into_iter();
        let clauses = clauses.filter(|(_, types)| !types.is_empty());
        clauses.map(|(word, types)| format!("{word} {}", types.join(", "))).collect::<Vec<_>>().join(" ")
    }
}

fn those_set(words: &[(bool, &str)]) -> String {
    words.iter().filter(|(is_set, _)| *is_set).map(|(_, word)| *word).collect::<Vec<_>>().join(" ")
}
