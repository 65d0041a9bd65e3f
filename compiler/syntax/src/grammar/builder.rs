//! The parser's state: the tokens, the tree so far, and the faults found.

use std::ops::Range;

use chumsky::{
    input::{Checkpoint, Cursor},
    inspector::Inspector,
};
use prfjc_diagnostics::{Code, Diagnostic, Span};

use super::{failure::Failure, kit::Input};
use crate::{
    Ast, FileKind,
    ast::{Effects, Expr, ExprId, ExprKind, Stmt, StmtId, StmtKind, Type, TypeId, TypeKind},
    lexer::Tokens,
    token::Token,
};

pub(crate) struct Builder {
    /// A copy, since a parser that outlives the file cannot borrow from it.
    text: String,
    pub tokens: Tokens,
    pub ast: Ast,
    pub faults: Vec<Fault>,
    /// For each token, whether a rule read it as ghost syntax or recovery skipped it.
    pub is_accounted_for: Vec<bool>,
    /// Where the nesting limit was passed.
    pub too_deep: Option<usize>,
    pub(super) depth: usize,
    /// The first token of the ghost syntax that is being read.
    pub(super) ghost_start: Option<usize>,
    pub(super) open_switch_exprs: u32,
}

pub(crate) struct Fault {
    /// From the start of the construct that failed to the place where it did.
    pub extent: Span,
    /// `None` if the lexer has reported it.
    pub diagnostic: Option<Diagnostic>,
}

impl Fault {
    pub fn error(&self) -> Option<&Diagnostic> {
        self.diagnostic.as_ref()
    }
}

impl Builder {
    pub fn new(text: &str, tokens: Tokens, ast: Ast) -> Self {
        Self {
            text: text.to_owned(),
            is_accounted_for: vec![false; tokens.kinds.len()],
            tokens,
            ast,
            faults: Vec::new(),
            too_deep: None,
            depth: 0,
            ghost_start: None,
            open_switch_exprs: 0,
        }
    }

    pub(super) fn text_of(&self, at: usize) -> &str {
        &self.text[self.tokens.spans[at].range()]
    }

    pub(super) fn starts_line(&self, at: usize) -> bool {
        let spans = &self.tokens.spans;
        at == 0 || self.text[spans[at - 1].end as usize..spans[at].start as usize].contains(['\n', '\r'])
    }

    pub(super) fn expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.ast.alloc(Expr { kind, span })
    }

    pub(super) fn stmt(&mut self, kind: StmtKind, span: Span) -> StmtId {
        self.ast.alloc(Stmt { kind, span })
    }

    pub(super) fn ty(&mut self, kind: TypeKind, span: Span) -> TypeId {
        self.ast.alloc(Type { kind, effects: Effects::default(), span })
    }

    /// Ghost syntax that starts in a comment must not take in code: then it stays unaccounted for.
    pub(super) fn mark_ghost(&mut self, range: Range<usize>) {
        if !self.tokens.is_in_comment(range.start) {
            if self.ast.kind == FileKind::Prfj {
                self.ast.ghost_spans.push(self.tokens.span(range.clone()));
            }
        } else if !range.clone().all(|at| self.tokens.is_in_comment(at)) {
            self.is_accounted_for[range].fill(false);
            return;
        }
        self.is_accounted_for[range].fill(true);
    }

    pub(super) fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Code::Syntax, span.in_file(self.ast.file), message)
    }

    /// Reports text that was read, but is not allowed.
    pub(super) fn reject(&mut self, span: Span, message: impl Into<String>) {
        self.report(self.error(span, message));
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.faults.push(Fault { extent: diagnostic.location.span, diagnostic: Some(diagnostic) });
    }

    /// Reports the failure of a construct that starts at the token `start`.
    pub(super) fn fail(&mut self, start: usize, failure: Failure) {
        let failure = failure.clamp(start, self.tokens.kinds.len() - 1);
        let extent = self.tokens.span(start..failure.position() + 1);
        let is_reported = self.tokens.kind(failure.position()) == Token::Invalid
            || self.faults.last().is_some_and(|fault| fault.extent.end == extent.end);
        let diagnostic = (!is_reported).then(|| failure.diagnostic(self));
        self.faults.push(Fault { extent, diagnostic });
    }
}

impl Inspector<'static, Input> for Builder {
    type Checkpoint = ();

    fn on_token(&mut self, _: &Token) {}

    fn on_save(&self, _: &Cursor<'static, '_, Input>) {}

    fn on_rewind(&mut self, _: &Checkpoint<'static, '_, Input, ()>) {}
}
