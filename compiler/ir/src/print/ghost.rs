//! Owners, locks, regions and predicates as text.

use prfjc_diagnostics::FileId;
use prfjc_ghost::{Path, Root, Step, WrittenOwner, WrittenType};
use prfjc_resolve::Program;
use prfjc_syntax::ast::VarId;

use super::{
    Printer, constant, join, mark,
    op::{binary, unary},
};
use crate::{Clause, Contracts, ProofStep, RegionId, RegionKind, TermId, TermKind, Unit, WrittenId};

impl Contracts {
    pub fn print(&self, program: &Program, file: FileId) -> String {
        let printer = Printer { program, unit: &Unit::new(file), terms: &self.terms };
        let line = |&(clause, term): &(Clause, TermId)| {
            let (declaration, word) = match clause {
                Clause::Requires(method) => (printer.method(method), "requires"),
                Clause::Ensures(method) => (printer.method(method), "ensures"),
                Clause::Invariant(class) => (program.short_class_name(class), "invariant"),
                Clause::StaticInvariant(class) => (program.short_class_name(class), "static invariant"),
            };
            format!("{declaration} {word} {}\n", printer.term(term))
        };
        self.clauses.iter().map(line).collect()
    }
}

impl Printer<'_> {
    pub(super) fn written(&self, written: Option<WrittenId>) -> String {
        written.map(|written| format!(" owned {}", self.owners(&self.unit.written[written]))).unwrap_or_default()
    }

    fn owners(&self, ty: &WrittenType) -> String {
        let owners = ty.owners.iter().map(|owner| match owner {
            WrittenOwner::Itself => "self".to_owned(),
            WrittenOwner::ThisThread => "thisThread".to_owned(),
            WrittenOwner::Unique => "unique".to_owned(),
            WrittenOwner::Readonly => "readonly".to_owned(),
            WrittenOwner::Param(param) => format!("owner{}", param.index),
            WrittenOwner::Object(path) => self.path(path, |variable| self.variable(variable)),
            WrittenOwner::OfType(variable) => self.program.text(self.program[*variable].name).to_owned(),
            WrittenOwner::Unnamed | WrittenOwner::Invalid => "<unknown>".to_owned(),
        });
        format!("<{}>", join(owners.chain(ty.parts.iter().map(|part| self.owners(part)))))
    }

    pub(super) fn path<Variable: Copy>(&self, path: &Path<Variable>, name: impl Fn(Variable) -> String) -> String {
        let root = match path.root {
            Root::This(class) => format!("{}.this", self.program.short_class_name(class)),
            Root::Param(index) => format!("param{index}"),
            Root::Local(variable) => name(variable),
            Root::Class(class) => format!("{}.class", self.program.short_class_name(class)),
            Root::Static(field) => self.static_field(field),
            Root::StaticCall(method) => format!("{}()", self.method(method)),
            Root::Owner(param) => format!("owner{}", param.index),
        };
        path.steps().fold(root, |text, step| match step {
            Step::Field(field) => format!("{text}.{}", self.field(field)),
            Step::Call(method) => format!("{text}.{}()", self.program.text(self.program[method].name)),
        })
    }

    fn variable(&self, variable: VarId) -> String {
        self.program.text(self.program.ast(self.unit.file)[variable].name.name).to_owned()
    }

    pub(super) fn region(&self, id: RegionId) -> String {
        let region = self.unit.regions[id];
        let kind = match region.kind {
            RegionKind::Atomic => "atomic".to_owned(),
            RegionKind::Pure => "pure".to_owned(),
            RegionKind::WeakPure => "weak_pure".to_owned(),
            RegionKind::Read(object) => format!("read {}", self.term(object)),
        };
        kind + &mark(region.is_round, "round")
    }

    pub(super) fn proof_step(&self, step: &ProofStep) -> String {
        match step {
            ProofStep::Share { object, level: None } => format!("share {}", self.term(*object)),
            ProofStep::Share { object, level: Some(level) } => {
                format!("share {} at {}", self.term(*object), self.term(*level))
            }
            ProofStep::ShareImmutable(object) => format!("share_immutable {}", self.term(*object)),
            ProofStep::Pack(object) => format!("pack {}", self.term(*object)),
            ProofStep::Unpack(object) => format!("unpack {}", self.term(*object)),
            ProofStep::LockLevel { variable, lower, upper } => {
                let (lower, upper) = (self.term_list(lower), self.term_list(upper));
                format!("locklevel {} = between({{{lower}}}, {{{upper}}})", self.variable(*variable))
            }
            ProofStep::LoopInvariant(predicate) => format!("loop_invariant {}", self.term(*predicate)),
        }
    }

    fn term_list(&self, terms: &[TermId]) -> String {
        join(terms.iter().map(|&term| self.term(term)))
    }

    fn term(&self, id: TermId) -> String {
        let term = |id: &TermId| prfjc_resolve::deep(|| self.term(*id));
        match &self.terms[id].kind {
            TermKind::Null => "null".to_owned(),
            TermKind::Constant(value) => constant(value),
            TermKind::This(class) => format!("{}.this", self.program.short_class_name(*class)),
            TermKind::ClassLiteral(class) => format!("{}.class", self.program.short_class_name(*class)),
            TermKind::Local(local) => self.local(*local),
            TermKind::Param(index) => format!("param{index}"),
            TermKind::Ghost(variable) => self.variable(*variable),
            TermKind::Result => "result".to_owned(),
            TermKind::Field { object, field } => format!("{}.{}", term(object), self.field(*field)),
            TermKind::Static(field) => self.static_field(*field),
            TermKind::Element { array, index } => format!("{}[{}]", term(array), term(index)),
            TermKind::Length(array) => format!("{}.length", term(array)),
            TermKind::Unary(op, operand) => format!("{}{}", unary(*op), term(operand)),
            TermKind::Binary(op, left, right) => format!("({} {} {})", term(left), binary(*op), term(right)),
            TermKind::Conditional { condition, then, otherwise } => {
                format!("({} ? {} : {})", term(condition), term(then), term(otherwise))
            }
            TermKind::Cast(value) => format!("(({}) {})", self.program.type_name(self.terms[id].ty), term(value)),
            TermKind::InstanceOf { value, ty } => {
                format!("({} instanceof {})", term(value), self.program.type_name(*ty))
            }
            TermKind::Call { method, receiver, args } => {
                format!("{}({})", self.method(*method), join(receiver.iter().chain(args).map(term)))
            }
            TermKind::Forall { variables, range, body } => {
                let variables = join(variables.iter().map(|&(variable, _)| self.variable(variable)));
                format!("forall ({variables}; {}; {})", term(range), term(body))
            }
            TermKind::Builtin(builtin, operand) => format!("{}({})", builtin.name(), term(operand)),
            TermKind::NoLocks => "no_locks()".to_owned(),
            TermKind::Unknown => "<unknown>".to_owned(),
        }
    }
}
