//! The locks that guards and clauses name, in ghost syntax and in the strings of annotations.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_resolve::{Annotation, AnnotationString};
use prfjc_syntax::{
    GuardPath, Name,
    ast::{ExprId, ExprKind},
    parse_guard,
};

use crate::{
    Level, LockName, Path, Root,
    place::{Failure, Place},
    reader::{Reader, Spelling},
    stub::visible,
};

/// The locks of one guard or clause, as they are gathered from all that describes a member.
#[derive(Default)]
pub(crate) struct Locks {
    pub names: Vec<LockName>,
    /// There is a clause, though it may be empty.
    pub is_written: bool,
    pub has_invalid: bool,
}

impl Locks {
    fn add(&mut self, path: Option<Path>, location: Option<Location>) {
        match path {
            Some(path) if self.names.iter().any(|name| name.path == path) => {}
            Some(path) => self.names.push(LockName { path, location }),
            None => self.has_invalid = true,
        }
    }

    pub fn add_exprs(&mut self, reader: &mut Reader<'_>, exprs: &[ExprId]) {
        self.is_written = true;
        for &expr in exprs {
            self.add(reader.lock(expr), reader.location(reader.ast[expr].span));
        }
    }

    pub fn add_strings(&mut self, place: &Place<'_>, annotation: &Annotation, faults: &mut Vec<Diagnostic>) {
        self.is_written = true;
        for AnnotationString { text, location } in annotation.value() {
            let path = place.lock_in_string(text);
            if let (Err(failure), Some(location)) = (&path, *location) {
                faults.extend(place.invalid_guard(location, text, failure));
            }
            self.add(path.ok(), location.and_then(visible));
        }
    }
}

impl Reader<'_> {
    pub fn lock(&mut self, expr: ExprId) -> Option<Path> {
        let span = self.ast[expr].span;
        let Some(spelling) = self.spell_expr(expr) else {
            self.report_non_lock(expr);
            return None;
        };
        let path = self.place.lock(&spelling);
        if let Err(failure) = &path {
            let text = self.place.spell(&spelling.steps);
            self.faults.extend(self.place.invalid_guard(span.in_file(self.ast.file), &text, failure));
        }
        path.ok()
    }

    fn report_non_lock(&mut self, expr: ExprId) {
        let ast = self.ast;
        let fault = match ast[ast.skip_parens(expr)].kind {
            ExprKind::Error => return,
            ExprKind::Binary { .. }
            | ExprKind::Unary { .. }
            | ExprKind::Literal(_)
            | ExprKind::Call(_)
            | ExprKind::InstanceOf { .. }
            | ExprKind::Forall { .. }
                if self.place.method().is_some() && !self.in_body =>
            {
                self.error(
                    Code::Unsupported,
                    ast[expr].span,
                    "only a `verified` class has preconditions: this lists locks",
                )
            }
            _ => self.error(Code::InvalidGuard, ast[expr].span, "this expression cannot name a lock"),
        };
        self.faults.push(fault.with_note(GUARD_FORMS));
    }
}

const GUARD_FORMS: &str =
    "a lock is `this`, `C.this`, `C.class`, a variable, or a field or a call with no arguments on one of these";

impl Place<'_> {
    fn lock(&self, spelling: &Spelling) -> Result<Path, Failure> {
        self.resolve(spelling).or_else(|failure| match spelling.as_name() {
            Some(Name::ITSELF) => self.itself(),
            Some(name) => self.owner_param(name).unwrap_or(Err(failure)).map(|param| Path::new(Root::Owner(param))),
            None => Err(failure),
        })
    }

    fn lock_in_string(&self, text: &str) -> Result<Path, Failure> {
        let interner = self.ghosts.program.interner();
        let unreadable = || Failure { reason: "it is not a name".to_owned(), may_be_missing: false };
        // The Checker Framework numbers parameters from `#1`.
        if let Some(numbered) = text.trim().strip_prefix('#') {
            let (number, rest) = numbered.split_at(numbered.find('.').unwrap_or(numbered.len()));
            let index = number.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            return match (index, parse_guard(&format!("this{rest}"), interner)) {
                (Some(index), Some(GuardPath::Steps(steps))) => self.resolve_from_param(index, &steps[1..]),
                _ => Err(unreadable()),
            };
        }
        match parse_guard(text, interner).ok_or_else(unreadable)? {
            GuardPath::Itself => self.itself(),
            GuardPath::Steps(steps) => self.lock(&Spelling { steps: steps.into(), local: None }),
        }
    }

    /// Plain code is checked as far as it can be, so there a missing class causes no error.
    fn invalid_guard(&self, location: Location, text: &str, failure: &Failure) -> Option<Diagnostic> {
        let message = format!("the guard `{text}` names no lock: {}", failure.reason);
        let fault = match (failure.may_be_missing, self.ghosts.level(self.class)) {
            (true, Level::Plain) => return None,
            (true, _) => Diagnostic::error(Code::Unresolved, location, message)
                .with_help("if a class is missing, give its jar or folder with `-cp`"),
            (false, _) => Diagnostic::error(Code::InvalidGuard, location, message).with_note(GUARD_FORMS),
        };
        Some(fault.with_symbol(self.symbol()))
    }
}
