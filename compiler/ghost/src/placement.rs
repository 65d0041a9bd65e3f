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
    Other,
}

const VERIFICATION: &str = "contracts and invariants are not verified by this version";
const LOCK_ORDER: &str = "lock order is not checked by this version";

struct Placement<'a> {
    ast: &'a Ast,
    faults: Vec<Diagnostic>,
}

pub(crate) fn check(ast: &Ast) -> Vec<Diagnostic> {
    let mut placement = Placement { ast, faults: vec![] };
    placement.declarations();
    placement.variables();
    placement.statements();
    placement.effects();
    placement.faults
}

impl Placement<'_> {
    fn report(&mut self, span: Span, message: String) {
        self.faults.push(Diagnostic::error(Code::Unsupported, span.in_file(self.ast.file), message));
    }

    fn unchecked(&mut self, span: Span, what: &str, reason: &str) {
        self.report(span, format!("{what} is not supported: {reason}"));
    }

    fn declarations(&mut self) {
        let ast = self.ast;
        for class in ast.nodes.classes.values() {
            self.modifiers(class.modifiers.ghost, Target::Class);
            for member in &ast[class.members] {
                match *member {
                    Member::Ghost(GhostMember::Invariant { .. }, span) => {
                        self.unchecked(span, "`invariant`", VERIFICATION)
                    }
                    Member::Ghost(GhostMember::LockBefore(_), span) => {
                        self.unchecked(span, "`lock_before`", LOCK_ORDER)
                    }
                    _ => {}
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
        for (id, var) in marked {
            self.modifiers(var.modifiers.ghost, if fields.contains(&id) { Target::Field } else { Target::Other });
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
                GhostKind::Ensures(_) => {
                    self.unchecked(ghost.span, "`ensures`", VERIFICATION);
                    continue;
                }
                GhostKind::Word(
                    GhostWord::Verified
                    | GhostWord::StaticLockprotected
                    | GhostWord::StaticImmutable
                    | GhostWord::Rep
                    | GhostWord::Shared
                    | GhostWord::Nullable,
                ) => {
                    self.unchecked(ghost.span, "this modifier", VERIFICATION);
                    continue;
                }
            };
            if !targets.contains(&target) {
                self.report(ghost.span, format!("this has no meaning here: it belongs on {place}"));
            }
        }
    }

    fn statements(&mut self) {
        for stmt in self.ast.nodes.stmts.values() {
            match stmt.kind {
                StmtKind::Region { region: Region::Read(_), keyword, .. } => {
                    self.unchecked(keyword, "`read`", VERIFICATION)
                }
                StmtKind::Ghost(GhostStmt::Holds(_)) => {}
                StmtKind::Ghost(_) => self.unchecked(stmt.span, "this statement", VERIFICATION),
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
