//! Where in a declaration a clause goes, and how it is spelled.

use prfjc_diagnostics::{FileId, Span};
use prfjc_flow::Flow;
use prfjc_ghost::{Path, Root};
use prfjc_resolve::{ClassId, FieldId, MethodId, Program};
use prfjc_syntax::{Ast, ast};

use super::{Insertion, Style, constraints::Clauses};

const GUARDED_BY: &str = "GuardedBy";

/// The first that the class path has is imported, unless the sources already import one.
const PACKAGES: [&str; 4] = [
    "javax.annotation.concurrent",
    "com.google.errorprone.annotations.concurrent",
    "net.jcip.annotations",
    "androidx.annotation",
];

pub(super) fn insertions<'t>(
    flow: &Flow<'_>,
    clauses: &Clauses,
    style: Style,
    text_of: &dyn Fn(FileId) -> Option<&'t str>,
) -> Vec<Insertion> {
    let writer = Writer { flow, style, text_of };
    let guards = clauses.guards.iter().filter_map(|(field, guard)| writer.guard(*field, guard));
    let mut insertions: Vec<Insertion> =
        guards.chain(clauses.requires.iter().filter_map(|(method, items)| writer.requires(*method, items))).collect();
    insertions.sort();
    let mut annotated: Vec<FileId> =
        insertions.iter().filter(|it| it.text.starts_with('@')).map(|it| it.file).collect();
    annotated.dedup();
    if !annotated.is_empty() {
        let class = annotation_class(flow.program);
        insertions.extend(annotated.into_iter().filter_map(|file| import(flow.program, file, text_of(file)?, &class)));
        insertions.sort();
    }
    insertions
}

struct Writer<'a, 't> {
    flow: &'a Flow<'a>,
    style: Style,
    text_of: &'a dyn Fn(FileId) -> Option<&'t str>,
}

impl Writer<'_, '_> {
    fn guard(&self, field: FieldId, guard: &Path) -> Option<Insertion> {
        let program = self.flow.program;
        let (declaration, class) = (program[field].declaration?, program[field].class);
        let (ast, text) = (program.ast(declaration.file), (self.text_of)(declaration.file)?);
        let (var, lock) = (&ast[declaration.node], self.spell(class, guard, None));
        // The declarators of `int a, b;` share their annotations.
        let type_start = |var: &ast::Var| var.ty.map(|ty| ast[ty].span.start);
        let siblings = program.fields(class).iter().filter_map(|&it| program[it].declaration);
        let is_alone = siblings.filter(|it| type_start(&ast[it.node]) == type_start(var)).count() == 1;
        let (offset, text) = match self.style {
            Style::Annotations if is_alone => annotation(text, var.span.start, &lock),
            _ => (after_dimensions(text, var.name.span), format!(" /*# guarded_by {lock} */")),
        };
        Some(Insertion { file: declaration.file, offset, text, symbol: Some(program.field_name(field)) })
    }

    fn requires(&self, method: MethodId, items: &[Path]) -> Option<Insertion> {
        let program = self.flow.program;
        let declaration = program[method].declaration?;
        let (ast, text) = (program.ast(declaration.file), (self.text_of)(declaration.file)?);
        let node = &ast[declaration.node];
        let locks: Vec<String> =
            items.iter().map(|item| self.spell(program[method].class, item, Some((ast, node)))).collect();
        let (offset, text) = match (self.style, items) {
            // Other tools take no parameter as a guard.
            (Style::Annotations, [item]) if !matches!(item.root, Root::Param(_)) => {
                annotation(text, node.span.start, &locks[0])
            }
            _ => {
                let header = text[..ast[node.body?].span.start as usize].trim_end();
                let last_line = header.rsplit('\n').next().unwrap_or_default();
                let offset = if last_line.contains("//") { ast[node.body?].span.start } else { header.len() as u32 };
                (offset, format!(" /*# requires ({}) */", locks.join(", ")))
            }
        };
        Some(Insertion { file: declaration.file, offset, text, symbol: Some(program.method_name(method)) })
    }

    fn spell(&self, class: ClassId, path: &Path, method: Option<(&Ast, &ast::Method)>) -> String {
        let params: Vec<&str> = method
            .iter()
            .flat_map(|(ast, node)| ast[node.params].iter().map(|&it| self.flow.program.text(ast[it].name.name)))
            .collect();
        let spelled = self.flow.display_path(class, path, |root| match root {
            Root::Param(position) => params.get(position as usize).copied().unwrap_or_default().to_owned(),
            _ => String::new(),
        });
        let is_hidden =
            path.root == Root::This(class) && spelled.split('.').next().is_some_and(|first| params.contains(&first));
        if is_hidden { format!("this.{spelled}") } else { spelled }
    }
}

/// Past the brackets of `int counts[]`.
fn after_dimensions(text: &str, name: Span) -> u32 {
    let rest = &text[name.end as usize..];
    let brackets = &rest[..rest.find(|it: char| !it.is_whitespace() && !matches!(it, '[' | ']')).unwrap_or(rest.len())];
    name.end + brackets.trim_end().len() as u32
}

fn line_end(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|first| &text[first..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// On a line of its own, if the declaration starts one.
fn annotation(text: &str, start: u32, lock: &str) -> (u32, String) {
    let before = text[..start as usize].rsplit(['\r', '\n']).next().unwrap_or_default();
    let gap = if before.trim().is_empty() { format!("{}{before}", line_end(text)) } else { " ".to_owned() };
    (start, format!("@{GUARDED_BY}(\"{lock}\"){gap}"))
}

fn imported_name(program: &Program, ast: &Ast, import: &ast::Import) -> String {
    ast[import.path].iter().map(|part| program.text(part.name)).collect::<Vec<_>>().join(".")
}

fn annotation_class(program: &Program) -> String {
    let mut imported =
        program.files().flat_map(|ast| ast.imports.iter().map(move |it| imported_name(program, ast, it)));
    let own = program
        .source_classes()
        .filter(|&class| program.text(program[class].name) == GUARDED_BY)
        .map(|it| program.class_name(it));
    let mut known = PACKAGES.iter().map(|package| format!("{package}.{GUARDED_BY}"));
    imported
        .find(|name| name.rsplit('.').next() == Some(GUARDED_BY))
        .or_else(|| own.into_iter().next())
        .or_else(|| known.find(|name| program.class_by_name(name).is_some()))
        .unwrap_or_else(|| format!("{}.{GUARDED_BY}", PACKAGES[0]))
}

/// `None` if the file can name the annotation as it is. It goes among the other imports, in order.
fn import(program: &Program, file: FileId, text: &str, class: &str) -> Option<Insertion> {
    let (ast, end) = (program.ast(file), line_end(text));
    let package = class.strip_suffix(GUARDED_BY)?.trim_end_matches('.');
    let name_of = |import: &ast::Import| imported_name(program, ast, import);
    let is_imported =
        ast.imports.iter().map(name_of).any(|it| it == package || it.rsplit('.').next() == Some(GUARDED_BY));
    let is_beside = program.classes_in(file).first().is_some_and(|&it| program.text(program[it].package) == package);
    if is_imported || is_beside {
        return None;
    }
    let ordinary =
        || ast.imports.iter().filter(|it| matches!(it.kind, ast::ImportKind::Single | ast::ImportKind::OnDemand));
    let (offset, text) = match (ordinary().find(|it| *name_of(it) > *class), ast.imports.last(), &ast.package) {
        (Some(next), ..) => (next.span.start, format!("import {class};{end}")),
        (None, Some(last), _) => (ordinary().next_back().unwrap_or(last).span.end, format!("{end}import {class};")),
        (None, None, Some(package)) => (package.span.end, format!("{end}{end}import {class};")),
        (None, None, None) => (0, format!("import {class};{end}{end}")),
    };
    Some(Insertion { file, offset, text, symbol: None })
}
