//! The names by which a printed stub refers to classes: imported, unless something else has the same simple name.

use std::collections::BTreeMap;

use prfjc_resolve::{ClassId, Generic, Program};
use prfjc_syntax::Name;

pub(super) struct ClassNames<'a> {
    program: &'a Program,
    package: Name,
    /// The top-level class that has each simple name.
    taken: BTreeMap<&'a str, ClassId>,
    around: Vec<ClassId>,
}

impl<'a> ClassNames<'a> {
    pub fn new(program: &'a Program, top: ClassId) -> Self {
        let taken = BTreeMap::from([(program.text(program[top].name), top)]);
        Self { program, package: program[top].package, taken, around: vec![] }
    }

    pub fn enter(&mut self, class: ClassId) {
        self.around.push(class);
    }

    pub fn leave(&mut self) {
        self.around.pop();
    }

    /// `declarers` are the generic declarations around the use.
    pub fn of(&mut self, class: ClassId, declarers: impl Iterator<Item = Generic>) -> String {
        let (program, top) = (self.program, self.program.top_level(class));
        let name = program[top].name;
        let mut variables = declarers.flat_map(|declarer| match declarer {
            Generic::Class(class) => &program[class].type_params,
            Generic::Method(method) => &program[method].type_params,
        });
        let is_shadowed = variables.any(|&var| program[var].name == name)
            || self.around.iter().any(|&around| program.find_member_class(around, name).is_some());
        let is_short = !is_shadowed && *self.taken.entry(program.text(name)).or_insert(top) == top;
        if is_short { program.short_class_name(class) } else { program.class_name(class) }
    }

    /// The package and the imports, each followed by an empty line.
    pub fn header(&self) -> String {
        let program = self.program;
        let package = program.text(self.package);
        let is_implied = |name: &str, class: ClassId| match program.text(program[class].package) {
            "java.lang" => {
                program.class_by_name(format!("{package}.{name}").trim_start_matches('.')).is_none_or(|it| it == class)
            }
            other => other == package || other.is_empty(),
        };
        let imported = self.taken.iter().filter(|&(name, &class)| !is_implied(name, class));
        let mut imports: Vec<_> =
            imported.map(|(_, &class)| format!("import {};\n", program.class_name(class))).collect();
        imports.sort();
        let package = if package.is_empty() { String::new() } else { format!("package {package};\n") };
        [package, imports.concat()].into_iter().filter(|part| !part.is_empty()).map(|part| part + "\n").collect()
    }
}
