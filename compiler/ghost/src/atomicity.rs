//! Declared atomicities, and what stubs say of the operations on atomic variables and concurrent collections.

use prfjc_diagnostics::{Code, Location};
use prfjc_syntax::ast::{self, ExprId, ExprKind, Ghost, GhostKind, GhostWord, List};

use crate::{Path, reader::Reader};

/// How many locks one conditional atomicity can depend on.
pub const MAX_ATOMICITY_LOCKS: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub struct AtomicitySpec {
    pub atomicity: WrittenAtomicity,
    /// `None` in a built-in stub.
    pub location: Option<Location>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WrittenAtomicity {
    Basic(ast::Atomicity),
    /// `lock ? held : free`
    Conditional {
        lock: Path,
        held: Box<Self>,
        free: Box<Self>,
    },
}

/// How a method of a thread-safe class changes its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// `@Overwrites`: stores its last argument, whatever was there.
    Overwrites,
    /// `@Publishes`: the same, in the weaker order that a sole writer uses.
    Publishes,
    /// `@Compares`: stores its last argument if it finds the one before that, and says whether it did.
    Compares,
    /// `@Offers`: stores its last argument if there is none, and gives what was there.
    Offers,
    /// `@Merges`: what it stores follows from what it finds, by a function or a test of its own.
    Merges,
}

pub fn atomicity_keyword(atomicity: ast::Atomicity) -> &'static str {
    match atomicity {
        ast::Atomicity::Const => "const",
        ast::Atomicity::Mover => "mover",
        ast::Atomicity::LeftMover => "left_mover",
        ast::Atomicity::RightMover => "right_mover",
        ast::Atomicity::Atomic => "atomic",
        ast::Atomicity::Cmpd => "cmpd",
    }
}

/// A user's stub overrules the source, and the source a built-in stub.
pub(crate) fn prevailing(earlier: Option<AtomicitySpec>, later: Option<AtomicitySpec>) -> Option<AtomicitySpec> {
    let is_users = |spec: &Option<AtomicitySpec>| spec.as_ref().is_some_and(|spec| spec.location.is_some());
    if is_users(&earlier) && !is_users(&later) { earlier } else { later.or(earlier) }
}

impl Reader<'_> {
    /// The atomicity among a declaration's modifiers.
    pub fn atomicity(&mut self, ghosts: List<Ghost>) -> Option<AtomicitySpec> {
        let (ast, mut found) = (self.ast, None);
        for ghost in &ast[ghosts] {
            let atomicity = match ghost.kind {
                GhostKind::Word(GhostWord::Atomicity(basic)) => WrittenAtomicity::Basic(basic),
                GhostKind::ConditionalAtomicity(choice) => self.choice(choice, &mut Vec::new()),
                _ => continue,
            };
            if found.replace(AtomicitySpec { atomicity, location: self.location(ghost.span) }).is_some() {
                self.report(Code::Syntax, ghost.span, "a declaration has one atomicity, and this is its second");
            }
        }
        found
    }

    /// What cannot be read has been reported, and promises nothing. `locks` are those met so far.
    fn choice(&mut self, expr: ExprId, locks: &mut Vec<Path>) -> WrittenAtomicity {
        let expr = self.ast[self.ast.skip_parens(expr)];
        match expr.kind {
            ExprKind::Atomicity(basic) => return WrittenAtomicity::Basic(basic),
            ExprKind::Conditional { condition, then, otherwise } => {
                if let Some(lock) = self.lock(condition).filter(|&lock| self.admit(lock, condition, locks)) {
                    let [held, free] =
                        [then, otherwise].map(|arm| Box::new(prfjc_resolve::deep(|| self.choice(arm, locks))));
                    return WrittenAtomicity::Conditional { lock, held, free };
                }
            }
            ExprKind::Error => {}
            _ => self.report(Code::Syntax, expr.span, "expected an atomicity, or `lock ? held : free`"),
        }
        WrittenAtomicity::Basic(ast::Atomicity::Cmpd)
    }

    fn admit(&mut self, lock: Path, condition: ExprId, locks: &mut Vec<Path>) -> bool {
        if locks.contains(&lock) {
            return true;
        }
        let has_room = locks.len() < MAX_ATOMICITY_LOCKS;
        if has_room {
            locks.push(lock);
        } else {
            let message = format!("an atomicity can depend on at most {MAX_ATOMICITY_LOCKS} locks");
            self.report(Code::Limit, self.ast[condition].span, message);
        }
        has_room
    }
}
