//! A term of a contract or ghost statement, with the table and file that it belongs to.

use prfjc_diagnostics::{FileId, Location};
use prfjc_ir::{Builtin, TermId, TermKind, Terms};
use prfjc_resolve::Type;
use prfjc_syntax::ast::BinaryOp;

#[derive(Clone, Copy)]
pub struct Predicate<'a> {
    pub terms: &'a Terms,
    pub file: FileId,
    pub id: TermId,
}

impl<'a> Predicate<'a> {
    pub fn kind(self) -> &'a TermKind {
        &self.terms[self.id].kind
    }

    pub fn ty(self) -> Type {
        self.terms[self.id].ty
    }

    pub fn location(self) -> Location {
        self.terms[self.id].span.in_file(self.file)
    }

    pub fn part(self, id: TermId) -> Self {
        Self { id, ..self }
    }

    pub fn is_this(self) -> bool {
        matches!(self.kind(), TermKind::This(_))
    }

    /// Itself and all that is inside it.
    pub fn parts(self) -> Vec<Self> {
        self.leaves(|kind| (true, kind.operands()))
    }

    /// The operands of its outermost `&&`s, from left to right.
    pub fn conjuncts(self) -> Vec<Self> {
        self.leaves(|kind| match *kind {
            TermKind::Binary(BinaryOp::And, left, right) => (false, vec![left, right]),
            _ => (true, Vec::new()),
        })
    }

    /// `visit` says whether a term counts, and where to go on.
    fn leaves(self, visit: impl Fn(&TermKind) -> (bool, Vec<TermId>)) -> Vec<Self> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            let (counts, operands) = visit(next.kind());
            found.extend(counts.then_some(next));
            pending.extend(operands.into_iter().rev().map(|id| self.part(id)));
        }
        found
    }

    /// The `o`, if this is `word(o)`.
    pub fn operand_of(self, word: Builtin) -> Option<Self> {
        match *self.kind() {
            TermKind::Builtin(builtin, operand) if builtin == word => Some(self.part(operand)),
            _ => None,
        }
    }
}
