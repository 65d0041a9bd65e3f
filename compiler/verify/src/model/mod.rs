//! What the declarations of verified classes say, with the defaults filled in.

mod boundary;
mod contract;
mod faults;
mod predicate;
mod throws;

use prfjc_diagnostics::{FileId, Location};
use prfjc_ghost::{Ghosts, Level, has_word};
use prfjc_ir::{Clause, Code, FunctionKind, FunctionRef};
use prfjc_resolve::{ClassId, FieldId, FieldKind, Implicit, MethodId, Nesting, Program, Type};
use prfjc_syntax::ast::{ClassKind, GhostWord, VarId};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::{
    contract::{Contract, Receiver},
    predicate::Predicate,
};
use crate::Input;

pub struct Model<'a> {
    pub program: &'a Program,
    pub ghosts: &'a Ghosts<'a>,
    pub code: &'a Code,
    texts: &'a [&'a str],
    clauses: FxHashMap<Clause, Vec<Predicate<'a>>>,
    /// The verified ones, in source order.
    classes: Vec<ClassId>,
    /// Each class that says `lock_before`, the class that it names, and where.
    lock_order: Vec<(ClassId, Option<ClassId>, Location)>,
    /// The methods that may throw an unchecked exception.
    throwing: FxHashSet<MethodId>,
}

/// The modifiers of a field, parameter or result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    pub is_rep: bool,
    pub is_shared: bool,
    pub is_nullable: bool,
}

impl Marks {
    fn read(has: impl Fn(GhostWord) -> bool) -> Self {
        Self { is_rep: has(GhostWord::Rep), is_shared: has(GhostWord::Shared), is_nullable: has(GhostWord::Nullable) }
    }
}

impl<'a> Model<'a> {
    pub fn new(Input { ghosts, verified: code, contracts, texts, .. }: Input<'a>) -> Self {
        let program = ghosts.program();
        let (mut clauses, mut lock_order) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        let is_verified = |class: ClassId| ghosts.class(class).level == Level::Verified;
        for (file, contracts) in contracts {
            for &(clause, id) in &contracts.clauses {
                clauses.entry(clause).or_default().push(Predicate { terms: &contracts.terms, file: *file, id });
            }
            let edges = contracts.lock_order.iter().filter(|edge| is_verified(edge.0));
            lock_order.extend(edges.map(|&(above, below, span)| (above, below, span.in_file(*file))));
        }
        let classes = program.source_classes().filter(|&class| is_verified(class)).collect();
        let model = Self { program, ghosts, code, texts, clauses, classes, lock_order, throwing: FxHashSet::default() };
        Self { throwing: model.find_throwing(), ..model }
    }

    pub fn is_verified(&self, class: ClassId) -> bool {
        self.ghosts.class(class).level == Level::Verified
    }

    pub fn top_level_classes(&self) -> impl Iterator<Item = (String, Location)> {
        let classes = self.classes.iter().filter(|&&class| self.program[class].nesting == Nesting::TopLevel);
        classes.filter_map(|&class| Some((self.program.short_class_name(class), self.program.class_location(class)?)))
    }

    /// Instance initializers are proved inside each constructor. What the language itself declares for records and
    /// enums touches no mutable state, or cannot be called.
    pub fn needs_proof(&self, member: FunctionRef) -> bool {
        let function = &self.code[member];
        let is_enum = self.program[function.class].kind == ClassKind::Enum;
        match function.kind {
            _ if function.parent.is_some() => false,
            FunctionKind::Method(method) => match self.program[method].implicit {
                None => true,
                Some(Implicit::DefaultConstructor | Implicit::CanonicalConstructor) => !is_enum,
                Some(_) => false,
            },
            FunctionKind::StaticInit => !is_enum && self.has_static_state(function.class),
            _ => false,
        }
    }

    pub fn symbol(&self, member: FunctionRef) -> String {
        match self.code[member].kind {
            FunctionKind::Method(method) => self.program.method_name(method),
            _ => format!("{}.<clinit>", self.program.class_name(self.code[member].class)),
        }
    }

    /// The source text, on one line.
    pub fn quote(&self, location: Location) -> String {
        let text = self.texts.get(location.file.0 as usize).and_then(|text| text.get(location.span.range()));
        text.unwrap_or_default().split_whitespace().filter(|&word| word != "//#").collect::<Vec<_>>().join(" ")
    }

    pub fn clauses(&self, clause: Clause) -> &[Predicate<'a>] {
        self.clauses.get(&clause).map_or(&[], Vec::as_slice)
    }

    fn variable_marks(&self, file: FileId, variable: VarId) -> Marks {
        let ast = self.program.ast(file);
        Marks::read(|word| has_word(ast, ast[variable].modifiers.ghost, word))
    }

    /// Of the fields of other classes, only the constants of libraries are trusted not to be null.
    pub fn field_marks(&self, id: FieldId) -> Marks {
        let field = &self.program[id];
        match field.declaration {
            Some(at) if self.is_verified(field.class) => self.variable_marks(at.file, at.node),
            declaration => {
                let is_constant = field.is_static() && field.is_final() && declaration.is_none();
                Marks { is_nullable: !is_constant && field.kind != FieldKind::EnumConstant, ..Marks::default() }
            }
        }
    }

    fn class_has(&self, class: ClassId, word: GhostWord) -> bool {
        self.program[class].declaration.is_some_and(|at| {
            let ast = self.program.ast(at.file);
            has_word(ast, ast[at.node].modifiers.ghost, word)
        })
    }

    /// The instance fields or the static fields that a class declares, without constants.
    pub fn fields(&self, class: ClassId, is_static: bool) -> impl Iterator<Item = FieldId> {
        self.program.fields(class).iter().copied().filter(move |&field| {
            self.program[field].is_static() == is_static
                && self.program[field].kind != FieldKind::EnumConstant
                && !(is_static && self.program.field_constant(field).is_some())
        })
    }

    pub fn rep_fields(&self, class: ClassId, is_static: bool) -> impl Iterator<Item = FieldId> {
        let is_rep = |&field: &FieldId| self.field_marks(field).is_rep && self.program.field_type(field).is_reference();
        self.fields(class, is_static).filter(is_rep)
    }

    pub fn invariants(&self, class: ClassId, is_static: bool) -> &[Predicate<'a>] {
        self.clauses(if is_static { Clause::StaticInvariant(class) } else { Clause::Invariant(class) })
    }

    /// Whether the class itself declares something that `pack` is about.
    pub fn needs_packing(&self, class: ClassId, is_static: bool) -> bool {
        !self.invariants(class, is_static).is_empty() || self.rep_fields(class, is_static).next().is_some()
    }

    /// The verified classes of which an object of this type may be an instance.
    pub fn possible_classes(&self, ty: Type) -> Vec<ClassId> {
        let Some(bound) = self.program.class_of(ty) else { return Vec::new() };
        let below = self.classes.iter().filter(|&&class| self.program.is_subclass(class, bound));
        let all = below.flat_map(|&class| self.program.ancestors(class)).map(|it| it.class);
        let mut all: Vec<_> = all.filter(|&class| self.is_verified(class)).collect();
        all.sort();
        all.dedup();
        all
    }

    pub fn has_static_state(&self, class: ClassId) -> bool {
        let is_enum = self.program[class].kind == ClassKind::Enum;
        self.is_verified(class)
            && (self.fields(class, true).next().is_some()
                || !self.invariants(class, true).is_empty()
                || self.code.static_init(class).is_some() && !is_enum && self.has_static_block(class))
    }

    fn has_static_block(&self, class: ClassId) -> bool {
        self.program.methods(class).iter().any(|&method| self.program[method].name == prfjc_syntax::Name::CLINIT)
    }

    /// Static state is protected by the class's lock unless it is marked otherwise.
    pub fn is_static_immutable(&self, class: ClassId) -> bool {
        self.class_has(class, GhostWord::StaticImmutable)
    }

    /// The pairs of a class and one below it. A cycle, which is reported, would prove anything.
    pub fn lock_order(&self) -> impl Iterator<Item = (ClassId, ClassId)> {
        let edges = self.lock_order.iter().filter_map(|&(above, below, _)| Some((above, below?)));
        edges.filter(|&(above, below)| self.is_verified(below) && !self.is_at_or_above(below, above))
    }

    fn is_at_or_above(&self, class: ClassId, other: ClassId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![class]);
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.lock_order.iter().filter(|edge| edge.0 == next).filter_map(|edge| edge.1));
            }
        }
        seen.contains(&other)
    }
}
