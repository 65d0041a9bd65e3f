//! Ghost syntax that no check would read: it stands in the wrong place, or asks for a check that does not exist.

use prfjc_diagnostics::{Code, Diagnostic, Span};
use prfjc_syntax::{
    Ast,
    ast::{
        Effects, Ghost, GhostKind, GhostMember, GhostStmt, GhostWord, List, Member, MethodKind, Region, StmtKind, VarId,
    },
};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Class,
    Method,
    Field,
    Parameter,
    Other,
}

const VERIFICATION: &str = "it belongs in a top-level class that is marked `verified`";
const OTHER_RULES: &str = "a verified class says this by contracts and invariants";

struct Placement<'a> {
    ast: &'a Ast,
    /// The extent of each verified class.
    verified: Vec<Span>,
    faults: Vec<Diagnostic>,
}

pub(crate) fn check(ast: &Ast, verified: Vec<Span>) -> Vec<Diagnostic> {
    let mut placement = Placement { ast, verified, faults: vec![] };
    placement.declarations();
    placement.variables();
    placement.statements();
    placement.effects();
    placement.faults
}

fn is_for_verifier(kind: GhostKind) -> bool {
    use GhostWord::{Nullable, Rep, Shared, StaticImmutable, StaticLockprotected, Verified};
    matches!(
        kind,
        GhostKind::Ensures(_)
            | GhostKind::Word(Verified | StaticLockprotected | StaticImmutable | Rep | Shared | Nullable)
    )
}

impl Placement<'_> {
    fn report(&mut self, span: Span, message: String) {
        self.faults.push(Diagnostic::error(Code::Unsupported, span.in_file(self.ast.file), message));
    }

    fn unchecked(&mut self, span: Span, what: &str, reason: &str) {
        self.report(span, format!("{what} is not supported: {reason}"));
    }

    fn is_verified(&self, span: Span) -> bool {
        self.verified.iter().any(|class| class.start <= span.start && span.start < class.end)
    }

    fn needs_verifier(&mut self, span: Span, what: &str) {
        if !self.is_verified(span) {
            self.unchecked(span, what, VERIFICATION);
        }
    }

    fn declarations(&mut self) {
        let ast = self.ast;
        for class in ast.nodes.classes.values() {
            self.modifiers(class.modifiers.ghost, Target::Class);
            for member in &ast[class.members] {
                if let Member::Ghost(GhostMember::Invariant { .. }, span) = *member {
                    self.needs_verifier(span, "`invariant`");
                }
            }
        }
        for method in ast.nodes.methods.values() {
            let target = if method.kind == MethodKind::Initializer { Target::Other } else { Target::Method };
            self.modifiers(method.modifiers.ghost, target);
        }
    }

    fn variables(&mut self) {
        let ast = self.ast;
        let mut marked = ast.nodes.vars.iter().filter(|(_, var)| !var.modifiers.ghost.is_empty()).peekable();
        if marked.peek().is_none() {
            return;
        }
        let members = ast.nodes.classes.values().flat_map(|class| &ast[class.members]);
        let declared = members.filter_map(|member| if let Member::Field(var) = *member { Some(var) } else { None });
        let components = ast.nodes.classes.values().flat_map(|class| &ast[class.components]).copied();
        let fields: FxHashSet<VarId> = declared.chain(components).collect();
        let params: FxHashSet<_> = ast.nodes.methods.values().flat_map(|method| &ast[method.params]).collect();
        for (id, var) in marked {
            let local = if params.contains(&id) { Target::Parameter } else { Target::Other };
            self.modifiers(var.modifiers.ghost, if fields.contains(&id) { Target::Field } else { local });
        }
    }

    fn modifiers(&mut self, ghosts: List<Ghost>, target: Target) {
        for ghost in &self.ast[ghosts] {
            let (targets, place): (&[Target], _) = match ghost.kind {
                GhostKind::Word(GhostWord::Multithreaded | GhostWord::SingleThreaded) => (&[Target::Class], "a class"),
                GhostKind::Where(_) => (&[Target::Class, Target::Method], "a class or a method"),
                GhostKind::Requires(_) | GhostKind::Acquires(_) | GhostKind::Releases(_) => {
                    (&[Target::Method], "a method")
                }
                GhostKind::Word(GhostWord::Unstable)
                | GhostKind::GuardedBy(_)
                | GhostKind::WriteGuardedBy(_)
                | GhostKind::ElemsGuardedBy(_) => (&[Target::Field], "a field"),
                GhostKind::Word(GhostWord::Atomicity(_)) | GhostKind::ConditionalAtomicity(_) => {
                    (&[Target::Class, Target::Method], "a class or a method")
                }
                GhostKind::Word(GhostWord::Pure) => (&[Target::Method], "a method, a block or a loop"),
                GhostKind::Ensures(_) => (&[Target::Method], "a method"),
                GhostKind::Word(GhostWord::Verified | GhostWord::StaticLockprotected | GhostWord::StaticImmutable) => {
                    (&[Target::Class], "a class")
                }
                GhostKind::Word(GhostWord::Rep) => (&[Target::Field], "a field"),
                GhostKind::Word(GhostWord::Shared | GhostWord::Nullable) => {
                    (&[Target::Field, Target::Parameter, Target::Method], "a field, a parameter or a method")
                }
            };
            if !targets.contains(&target) {
                self.report(ghost.span, format!("this has no meaning here: it belongs on {place}"));
            } else if is_for_verifier(ghost.kind) {
                self.needs_verifier(ghost.span, "this");
            } else if self.is_verified(ghost.span) && !matches!(ghost.kind, GhostKind::Requires(_)) {
                self.unchecked(ghost.span, "this", OTHER_RULES);
            }
        }
    }

    fn statements(&mut self) {
        for stmt in self.ast.nodes.stmts.values() {
            match stmt.kind {
                StmtKind::Region { region: Region::Read(_), keyword, .. } => self.needs_verifier(keyword, "`read`"),
                StmtKind::Ghost(GhostStmt::Holds(_)) => {}
                StmtKind::Ghost(_) => self.needs_verifier(stmt.span, "this statement"),
                _ => {}
            }
        }
    }

    fn effects(&mut self) {
        let ast = self.ast;
        let mut marked = ast.nodes.types.iter().filter(|(_, ty)| ty.effects != Effects::default()).peekable();
        if marked.peek().is_none() {
            return;
        }
        let params = ast.nodes.methods.values().flat_map(|method| ast[method.params].iter().chain(&method.receiver));
        let allowed: FxHashSet<_> = params.filter_map(|&var| ast[var].ty).collect();
        for (_, ty) in marked.filter(|(id, _)| !allowed.contains(id)) {
            self.report(ty.span, "`!e` and `!w` have no meaning here: they belong on a method's parameter".to_owned());
        }
    }
}
