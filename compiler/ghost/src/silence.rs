//! What silences findings in a file: `no_warn`, `@SuppressWarnings`, and an overlay's `@Assume`.

use prfjc_diagnostics::{Code, FileId, LineIndex, Location, Span};
use prfjc_resolve::{Annotation, Scope};
use prfjc_syntax::{Ast, ast};

use crate::{Ghosts, Level, annotation::has_any};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Silence {
    /// Where it is written; for an overlay's, where the member's name stands in the source.
    pub location: Location,
    /// What to list as an assumption.
    pub message: String,
    reach: Reach,
    /// It is only for the lines that hold this text.
    on: Option<String>,
    /// `None` for all.
    codes: Option<Vec<Code>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    /// The line on which it stands.
    Line,
    Declaration(Span),
}

#[derive(Debug, Default)]
pub struct Silences(Vec<Silence>);

/// These say that code was not checked at all, which no remark in that code can excuse.
const NEVER_SILENCED: [Code; 4] = [Code::Syntax, Code::Limit, Code::Internal, Code::Unsupported];

/// What Error Prone's check of that name covers, and what prfjc adds to it.
const GUARDED_BY: [Code; 8] = [
    Code::UnprotectedAccess,
    Code::MissingLock,
    Code::InvalidGuard,
    Code::NonFinalLock,
    Code::OverrideMismatch,
    Code::LockLeak,
    Code::GuardEscape,
    Code::UnsafePublication,
];

impl Silences {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Silence> {
        self.0.iter()
    }

    /// The narrowest silence for a finding that starts at `offset`. `lines` are those of the file.
    pub fn find(&self, code: Code, offset: u32, lines: &LineIndex<'_>) -> Option<&Silence> {
        let applies = |silence: &&Silence| {
            let reaches = match silence.reach {
                Reach::Line => lines.line(silence.location.span.start) == lines.line(offset),
                Reach::Declaration(span) => span.range().contains(&(offset as usize)),
            };
            reaches
                && silence.on.as_ref().is_none_or(|text| lines.line_text(lines.line(offset)).contains(text))
                && silence.codes.as_ref().is_none_or(|codes| codes.contains(&code))
        };
        let width = |silence: &&Silence| match silence.reach {
            Reach::Line => 0,
            Reach::Declaration(span) => span.end - span.start,
        };
        self.0.iter().filter(applies).min_by_key(width).filter(|_| !NEVER_SILENCED.contains(&code))
    }
}

impl Ghosts<'_> {
    pub(crate) fn read_silences(&self, file: FileId) -> Silences {
        let ast = self.program.ast(file);
        let mut silences: Vec<_> = ast.no_warns.iter().map(|no_warn| self.no_warn(file, no_warn)).collect();
        self.suppressions(ast, &mut silences);
        self.assumptions(file, &mut silences);
        Silences(silences)
    }

    fn no_warn(&self, file: FileId, no_warn: &ast::NoWarn) -> Silence {
        let codes = no_warn.codes.iter().filter_map(|code| Code::from_name(self.program.text(code.name)));
        Silence {
            location: no_warn.span.in_file(file),
            message: "`no_warn` silences this line".to_owned(),
            reach: Reach::Line,
            on: None,
            codes: (!no_warn.codes.is_empty()).then(|| codes.collect()),
        }
    }

    fn suppressions(&self, ast: &Ast, silences: &mut Vec<Silence>) {
        let (program, name) = (self.program, self.names.suppress_warnings);
        let classes = ast.nodes.classes.values().map(|class| (class.modifiers, class.span));
        let methods = ast.nodes.methods.values().map(|method| (method.modifiers, method.span));
        let vars = ast.nodes.vars.values().map(|var| (var.modifiers, var_span(ast, var)));
        let scope = Scope::new(program, ast, program.imports(ast.file));
        for (modifiers, span) in classes.chain(methods).chain(vars) {
            if has_any(ast, modifiers.annotations, &[name]) {
                let span = ast[modifiers.annotations].iter().fold(span, |span, annotation| span.to(annotation.span));
                let annotations = scope.annotations(modifiers.annotations);
                silences.extend(annotations.iter().filter(|it| it.name == name).flat_map(|it| suppressed(it, span)));
            }
        }
    }

    /// An overlay's `@Assume` silences the member in the source. With `on`, it silences the lines that hold that text:
    /// those of a method, or for a field those of its class.
    fn assumptions(&self, file: FileId, silences: &mut Vec<Silence>) {
        let (program, ast) = (self.program, self.program.ast(file));
        for &class in program.classes_in(file) {
            let Some(stub) = self.stub_of(class).filter(|_| self.level(class) != Level::Stubbed) else { continue };
            let fields = program.fields(class).iter().filter_map(|&field| {
                let (source, (_, listed)) = (&ast[program[field].declaration?.node], self.stub_field(field)?);
                let whole = ast[program[class].declaration?.node].span;
                let annotations = &stub.ast[stub.ast[listed].modifiers.annotations];
                let is_narrowed = annotations.iter().any(|annotation| annotation.args.len() > 1);
                Some((source.name, if is_narrowed { whole } else { var_span(ast, source) }, stub.ast[listed].modifiers))
            });
            let methods = program.methods(class).iter().filter_map(|&method| {
                let (source, (_, listed)) = (&ast[program[method].declaration?.node], self.stub_method(method)?);
                Some((source.name, source.span, stub.ast[listed].modifiers))
            });
            for (name, span, modifiers) in fields.chain(methods) {
                let annotations = stub.scope(program, None).annotations(modifiers.annotations);
                let assumed = annotations.iter().filter(|annotation| annotation.name == self.names.assume);
                for annotation in assumed {
                    let on = annotation.elements.iter().find(|(key, _)| program.text(*key) == "on");
                    let on = on.and_then(|(_, strings)| strings.first()).map(|string| string.text.clone());
                    silences.extend(annotation.value().iter().map(|reason| Silence {
                        location: name.span.in_file(file),
                        message: format!("the overlay leaves `{}` unproved: {}", program.text(name.name), reason.text),
                        reach: Reach::Declaration(span),
                        on: on.clone(),
                        codes: None,
                    }));
                }
            }
        }
    }
}

fn var_span(ast: &Ast, var: &ast::Var) -> Span {
    let rest = var.ty.map(|ty| ast[ty].span).into_iter().chain(var.init.map(|init| ast[init].span));
    rest.chain(ast[var.modifiers.ghost].iter().map(|ghost| ghost.span)).fold(var.span, Span::to)
}

fn suppressed(annotation: &Annotation, declaration: Span) -> impl Iterator<Item = Silence> {
    annotation.value().iter().filter_map(move |key| {
        let codes = match key.text.as_str() {
            "prfj" => None,
            "GuardedBy" | "GuardedByChecker" => Some(GUARDED_BY.to_vec()),
            other => Some(vec![Code::from_name(other.strip_prefix("prfj:")?)?]),
        };
        let message = format!("`@SuppressWarnings(\"{}\")` silences this declaration", key.text);
        Some(Silence { location: key.location?, message, reach: Reach::Declaration(declaration), on: None, codes })
    })
}
