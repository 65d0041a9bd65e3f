//! A class's level and header: owner parameters, bounds and supertypes.

use prfjc_diagnostics::Code;
use prfjc_resolve::{ClassId, Generic, TypeVarId};
use prfjc_syntax::{
    Ast, FileKind, Name,
    ast::{self, Ghost, GhostKind, GhostWord, List},
};
use smallvec::SmallVec;

use crate::{
    ClassSpec, Excluded, FixedOwner, Ghosts, Level, OwnerBound, WrittenType,
    annotation::has_any,
    atomicity::prevailing,
    owner::owners_in,
    place::Place,
    reader::{Reader, Reading},
};

impl Ghosts<'_> {
    /// The declarations of a class in its source and in its stub.
    fn class_nodes(&self, class: ClassId) -> impl Iterator<Item = (&Ast, &ast::Class)> {
        let source = self.program[class].declaration.map(|at| (self.program.ast(at.file), at.node));
        let stub = self.stub_of(class).map(|stub| (stub.ast, stub.node));
        source.into_iter().chain(stub).map(|(ast, node)| (ast, &ast[node]))
    }

    fn is_marked(&self, class: ClassId, word: GhostWord) -> bool {
        self.class_nodes(class).any(|(ast, node)| has_word(ast, node.modifiers.ghost, word))
    }

    /// Whether the class, or one around it, is described by a stub that comes with prfjc.
    pub fn has_built_in_stub(&self, class: ClassId) -> bool {
        self.stub_of(self.program.top_level(class)).is_some_and(|stub| stub.is_built_in())
    }

    /// Only the mark on the top-level class in the source counts.
    pub(crate) fn is_verified(&self, class: ClassId) -> bool {
        self.program[self.program.top_level(class)].declaration.is_some_and(|at| {
            let ast = self.program.ast(at.file);
            has_word(ast, ast[at.node].modifiers.ghost, GhostWord::Verified)
        })
    }

    pub(crate) fn level(&self, class: ClassId) -> Level {
        let stub = self.stub_of(class);
        let Some(at) = self.program[class].declaration else {
            return if stub.is_some() { Level::Stubbed } else { Level::Unknown };
        };
        let top = self.program.top_level(class);
        if self.is_verified(class) {
            Level::Verified
        } else if self.strict || self.program.ast(at.file).kind == FileKind::Prfj {
            Level::Proved
        } else if self.has_built_in_stub(class) {
            if stub.is_some() { Level::Stubbed } else { Level::Plain }
        } else if self.class_nodes(top).any(|(ast, node)| asks_for_proof(ast, node)) {
            Level::Proved
        } else {
            Level::Plain
        }
    }

    /// The declared owner parameters. This reads no other declaration, so types may ask while a spec is being read.
    pub(crate) fn owner_names(&self, declarer: Generic) -> SmallVec<[Name; 2]> {
        let names = |ast, params| owners_in(ast, params).map(|param| param.name.name).collect::<SmallVec<_>>();
        let is_declared = |names: &SmallVec<[Name; 2]>| !names.is_empty();
        let declared = match declarer {
            Generic::Class(class) => {
                self.class_nodes(class).map(|(ast, node)| names(ast, node.type_params)).find(is_declared)
            }
            Generic::Method(method) => {
                let source = self.program[method].declaration.map(|at| (self.program.ast(at.file), at.node));
                let stub = self.stub_method(method).map(|(stub, node)| (stub.ast, node));
                source.into_iter().chain(stub).map(|(ast, node)| names(ast, ast[node].type_params)).find(is_declared)
            }
        };
        declared.unwrap_or_default()
    }

    pub(crate) fn read_class(&self, class: ClassId, reading: &mut Reading<'_>) -> ClassSpec {
        let program = self.program;
        let owner_params = self.owner_names(Generic::Class(class));
        let mut spec = ClassSpec {
            level: self.level(class),
            is_imported: self.stub_of(class).is_some_and(|stub| self.stubs.is_interface(stub.ast.file)),
            has_stub: self.stub_of(class).is_some(),
            single_threaded: self.is_single_threaded(class),
            fixed: match owner_params.first() {
                Some(&Name::SELF) => Some(FixedOwner::Itself),
                Some(&Name::THIS_THREAD) => Some(FixedOwner::ThisThread),
                _ => None,
            },
            owner_params: owner_params.into_boxed_slice(),
            ..ClassSpec::default()
        };
        match program[class].declaration {
            Some(at) => {
                let place = Place::new(self, class, None);
                self.read_source(place, reading, |reader| reader.class_header(at.node, &mut spec));
            }
            None => spec.immutable = program.class_annotations(class).iter().any(|it| it.name == self.names.immutable),
        }
        if let Some(stub) = self.stub_of(class) {
            self.read_stub(stub, None, None, reading, |reader| {
                reader.class_header(stub.node, &mut spec);
                reader.mark_class(stub.node, &mut spec);
            });
        }
        spec
    }

    /// The innermost mark decides.
    fn is_single_threaded(&self, class: ClassId) -> bool {
        let mark = |class| match self.is_marked(class, GhostWord::SingleThreaded) {
            true => Some(true),
            false => self.is_marked(class, GhostWord::Multithreaded).then_some(false),
        };
        self.program.enclosing_classes(class).find_map(mark).unwrap_or(false)
    }
}

/// Whether `word` is among the ghost modifiers of a declaration.
pub fn has_word(ast: &Ast, ghosts: List<Ghost>, word: GhostWord) -> bool {
    ast[ghosts].iter().any(|ghost| matches!(ghost.kind, GhostKind::Word(written) if written == word))
}

fn asks_for_proof(ast: &Ast, class: &ast::Class) -> bool {
    owners_in(ast, class.type_params).next().is_some()
        || [GhostWord::Multithreaded, GhostWord::SingleThreaded]
            .into_iter()
            .any(|word| has_word(ast, class.modifiers.ghost, word))
}

/// Adds to a list that is nearly always empty.
pub(crate) fn append<T>(list: &mut Box<[T]>, more: impl IntoIterator<Item = T>) {
    let mut items = std::mem::take(list).into_vec();
    items.extend(more);
    *list = items.into();
}

impl Reader<'_> {
    fn class_header(&mut self, node: ast::ClassId, spec: &mut ClassSpec) {
        let (ast, ghosts, class) = (self.ast, self.place.ghosts, self.place.class);
        let node = &ast[node];
        spec.immutable |= has_any(ast, node.modifiers.annotations, &[ghosts.names.immutable]);
        self.check_owner_params(Generic::Class(class), node.type_params);
        self.check_class_marks(node, spec.level);
        spec.atomicity = prevailing(spec.atomicity.take(), self.atomicity(node.modifiers.ghost));
        append(&mut spec.bounds, self.where_bounds(node.modifiers.ghost));
        append(&mut spec.type_bounds, self.type_bounds(node.type_params, &ghosts.program[class].type_params));
        for member in &ast[node.members] {
            if let ast::Member::Ghost(ast::GhostMember::LockBefore(types), _) = *member {
                let later = |&ty| Some((ghosts.program.class_of(self.java_type(ty))?, self.location(ast[ty].span)));
                append(&mut spec.locks_before, ast[types].iter().filter_map(later));
            }
        }
        for &ty in node.superclass.iter().chain(&ast[node.interfaces]) {
            let written = self.written_type(ty);
            if let Some(base) = (!written.is_blank()).then(|| ghosts.program.class_of(self.java_type(ty))).flatten() {
                append(&mut spec.supertypes, [(base, written)]);
            }
        }
    }

    fn check_class_marks(&mut self, node: &ast::Class, level: Level) {
        let has = |word| has_word(self.ast, node.modifiers.ghost, word);
        let message = match (has(GhostWord::Multithreaded), has(GhostWord::SingleThreaded)) {
            (true, true) => "a class cannot be both `multithreaded` and `single_threaded`",
            (true, _) | (_, true) if level == Level::Plain => {
                "a nested class cannot be proved on its own: mark its top-level class too"
            }
            _ => return,
        };
        self.report(Code::Unsupported, node.name.span, message);
    }

    pub fn check_owner_params(&mut self, declarer: Generic, params: List<ast::TypeParam>) {
        let params = &self.ast[params];
        for (index, param) in params.iter().enumerate().filter(|(_, param)| param.is_owner) {
            let (name, before) = (param.name.name, &params[..index]);
            let is_first_of_class = index == 0 && matches!(declarer, Generic::Class(_));
            let reason = match name {
                _ if before.iter().any(|earlier| !earlier.is_owner) => "owners come before the type parameters",
                Name::SELF | Name::THIS_THREAD if !is_first_of_class => "it may stand only first, and only in a class",
                Name::UNIQUE | Name::READONLY => "a class can be fixed only to `self` or `thisThread`",
                _ if before.iter().any(|earlier| earlier.name.name == name) => "it is declared twice",
                _ if self.place.ghosts.owner_names(declarer).get(index) != Some(&name) => {
                    "the source declares other owners"
                }
                _ => continue,
            };
            let message = format!("`{}` cannot be an owner parameter here: {reason}", self.text(name));
            self.report(Code::InvalidOwner, param.name.span, message);
        }
    }

    pub fn where_bounds(&mut self, ghosts: List<Ghost>) -> Vec<OwnerBound> {
        let ast = self.ast;
        let written = ast[ghosts].iter().flat_map(|ghost| match ghost.kind {
            GhostKind::Where(bounds) => &ast[bounds],
            _ => &[],
        });
        written.filter_map(|bound| self.where_bound(bound)).collect()
    }

    fn where_bound(&mut self, bound: &ast::OwnerBound) -> Option<OwnerBound> {
        let span = bound.owner.span.to(bound.excluded.span);
        let excluded = match bound.excluded.name {
            Name::SELF => Some(Excluded::Itself),
            Name::THIS_THREAD => Some(Excluded::ThisThread),
            Name::UNIQUE => Some(Excluded::Unique),
            Name::READONLY => Some(Excluded::Readonly),
            _ => None,
        };
        let reason = match (self.place.owner_param(bound.owner.name), excluded) {
            (Some(Ok(param)), Some(excluded)) => {
                return Some(OwnerBound { param, excluded, location: self.location(span) });
            }
            (Some(Ok(_)), None) => "only `self`, `thisThread`, `unique` and `readonly` can be excluded".to_owned(),
            (Some(Err(failure)), _) => failure.reason,
            (None, _) => "it is not an owner parameter".to_owned(),
        };
        self.report(
            Code::InvalidOwner,
            span,
            format!("`where` cannot bound `{}`: {reason}", self.text(bound.owner.name)),
        );
        None
    }

    /// `real` are the type variables that `params` declare.
    pub fn type_bounds(&mut self, params: List<ast::TypeParam>, real: &[TypeVarId]) -> Vec<(TypeVarId, WrittenType)> {
        let ast = self.ast;
        let mut bounds = vec![];
        for (param, &var) in ast[params].iter().filter(|param| !param.is_owner).zip(real) {
            for (index, &bound) in ast[param.bounds].iter().enumerate() {
                match self.written_type(bound) {
                    written if written.is_blank() => {}
                    written if index == 0 => bounds.push((var, written)),
                    _ => {
                        self.report(Code::Unsupported, ast[bound].span, "owners are supported on the first bound only")
                    }
                }
            }
        }
        bounds
    }
}
