//! Ghost statements and marked blocks.

use prfjc_diagnostics::Span;
use prfjc_ir::{Op, Path, ProofStep, Region, RegionId, RegionKind, Root, TermId, TermKind};
use prfjc_syntax::ast::{self, ExprId, GhostStmt, List, StmtId, StmtKind};

use crate::{exits::Cleanup, lowerer::Lowerer, term::TermBuilder};

impl Lowerer<'_> {
    pub fn region(&mut self, region: ast::Region, keyword: Span, body: StmtId) {
        let kind = match region {
            ast::Region::Atomic => RegionKind::Atomic,
            ast::Region::Pure => RegionKind::Pure,
            ast::Region::WeakPure => RegionKind::WeakPure,
            ast::Region::Read(object) => RegionKind::Read(self.term(object)),
        };
        let extent = self.ast[body].span;
        let region = Region { kind, is_round: false, keyword, extent };
        if matches!(kind, RegionKind::Pure | RegionKind::WeakPure) && self.is_loop(body) {
            self.marked_loops.insert(body, region);
            return self.statement(body);
        }
        let depth = self.frames.len();
        self.enter_region(region);
        self.statement(body);
        self.close_frames(depth);
    }

    fn is_loop(&self, stmt: StmtId) -> bool {
        use StmtKind::{Do, For, ForEach, While};
        matches!(self.ast[stmt].kind, While { .. } | Do { .. } | For { .. } | ForEach { .. })
    }

    pub fn enter_region(&mut self, region: Region) -> RegionId {
        let id = self.out.unit.regions.push(region);
        self.out.emit(None, Op::EnterRegion(id), region.keyword);
        self.open_cleanup(Cleanup::Region(id));
        id
    }

    pub fn ghost_statement(&mut self, id: StmtId, statement: GhostStmt) {
        let ast = self.ast;
        let step = match statement {
            GhostStmt::Holds(locks) => return ast[locks].iter().for_each(|&lock| self.holds(lock)),
            GhostStmt::LoopInvariant(_) if self.hoisted.remove(&id) => return,
            GhostStmt::LoopInvariant(predicate) => ProofStep::LoopInvariant(self.term(predicate)),
            GhostStmt::Share { object, level } => {
                ProofStep::Share { object: self.term(object), level: level.map(|level| self.term(level)) }
            }
            GhostStmt::ShareImmutable(object) => ProofStep::ShareImmutable(self.term(object)),
            GhostStmt::Pack(object) => ProofStep::Pack(self.term(object)),
            GhostStmt::Unpack(object) => ProofStep::Unpack(self.term(object)),
            GhostStmt::LockLevel { var, lower, upper } => {
                ProofStep::LockLevel { variable: var, lower: self.terms(lower), upper: self.terms(upper) }
            }
        };
        self.out.emit(None, Op::Proof(Box::new(step)), ast[id].span);
    }

    /// The `loop_invariant`s that open a loop's body.
    pub fn invariants_of(&self, body: StmtId) -> Vec<(StmtId, GhostStmt)> {
        let StmtKind::Block(statements) = self.ast[body].kind else { return Vec::new() };
        let invariant = |&id: &StmtId| match self.ast[id].kind {
            StmtKind::Ghost(statement @ GhostStmt::LoopInvariant(_)) => Some((id, statement)),
            _ => None,
        };
        self.ast[statements].iter().map_while(invariant).collect()
    }

    /// A lock that does not resolve has been reported, and is not assumed.
    fn holds(&mut self, lock: ExprId) {
        let span = self.ast[lock].span;
        let path = self.body_ghosts().lock(lock, &mut self.shared.diagnostics);
        let register = |var| self.variables.get(&var).map(|&local| Path::new(Root::Local(local)));
        if let Some(path) = path.and_then(|path| path.map_local(register)) {
            self.out.emit(None, Op::Holds(Box::new(path)), span);
            self.open_cleanup(Cleanup::Holds(path, span));
        }
    }

    fn term(&mut self, expr: ExprId) -> TermId {
        let (program, bodies, variables) = (self.program, self.bodies, &self.variables);
        let variable = |var| variables.get(&var).map(|&local| TermKind::Local(local));
        TermBuilder { program, bodies, terms: &mut self.out.unit.terms, variable: &variable }.term(expr)
    }

    fn terms(&mut self, exprs: List<ExprId>) -> Box<[TermId]> {
        let ast = self.ast;
        ast[exprs].iter().map(|&expr| self.term(expr)).collect()
    }
}
