//! Sorts what stands at the top level of a file, and makes the class that holds loose members or statements.

use prfjc_diagnostics::Span;

use super::{
    Builder, Stem,
    class::Body,
    member::{Declared, bare_method},
    types::Dimension,
};
use crate::{FileKind, Name, ast::*, lexer::is_identifier};

pub(super) enum TopLevel {
    Package(Package),
    Import(Import),
    Module(Module),
    Declared(Declared, Span),
    Stmt(StmtId),
    Nothing,
}

/// A declaration or statement.
enum Code {
    Declared(Declared),
    Stmt(StmtId),
}

impl Code {
    fn as_class(&self) -> Option<ClassId> {
        match *self {
            Self::Declared(Declared::Class(class)) => Some(class),
            _ => None,
        }
    }
}

pub(super) fn assemble(items: Vec<TopLevel>, stem: Stem<'_>, b: &mut Builder) {
    let code = take_header(items, b);
    let is_method = |code: &Code, name: Option<Name>| matches!(*code, Code::Declared(Declared::Method(method)) if name.is_none_or(|name| b.ast[method].name.name == name));
    let has_main = code.iter().any(|(code, _)| is_method(code, Some(Name::MAIN)));
    let has_method = code.iter().any(|(code, _)| is_method(code, None));
    let loose = code.iter().filter(|(code, _)| code.as_class().is_none()).map(|&(_, span)| span);
    let (first, extent) = (loose.clone().next(), loose.reduce(Span::to));
    if has_main {
        return compact_class(code, stem, b);
    }
    b.ast.top_level = code.iter().filter_map(|(code, _)| code.as_class()).collect();
    let (Some(first), Some(extent)) = (first, extent) else { return };
    if b.ast.kind == FileKind::Prfj && !has_method {
        script_class(code, stem, extent, b);
    } else if b.faults.is_empty() {
        let error = b.error(first, "this stands outside every class");
        b.report(error.with_note("a file may have methods and fields at its top level only if one of them is `main`"));
    }
}

/// Stores the package, imports and module, and returns the rest.
fn take_header(items: Vec<TopLevel>, b: &mut Builder) -> Vec<(Code, Span)> {
    let mut code = Vec::new();
    for item in items {
        match item {
            TopLevel::Package(package) => {
                if b.ast.package.is_some() || !b.ast.imports.is_empty() || !code.is_empty() {
                    b.reject(package.span, "a file has one `package` declaration, before all else");
                }
                b.ast.package.get_or_insert(package);
            }
            TopLevel::Import(import) => {
                if !code.is_empty() {
                    b.reject(import.span, "imports come before the first class");
                }
                b.ast.imports.push(import);
            }
            TopLevel::Module(module) => b.ast.module = Some(module),
            TopLevel::Declared(declared, span) => code.push((Code::Declared(declared), span)),
            TopLevel::Stmt(stmt) if matches!(b.ast[stmt].kind, StmtKind::Error) => {}
            TopLevel::Stmt(stmt) => code.push((Code::Stmt(stmt), b.ast[stmt].span)),
            TopLevel::Nothing => {}
        }
    }
    code
}

/// JLS 8.1.8: the file's classes are members too.
fn compact_class(code: Vec<(Code, Span)>, stem: Stem<'_>, b: &mut Builder) {
    let span = code.iter().map(|&(_, span)| span).reduce(Span::to).unwrap_or_default();
    let mut body = Body { members: Vec::new(), has_errors: !b.faults.is_empty() };
    for (code, span) in code {
        match code {
            Code::Declared(declared) => body.members.extend(declared.into_members()),
            Code::Stmt(_) => b.reject(span, "a file with a top-level `main` cannot have top-level statements too"),
        }
    }
    add_class(ClassOrigin::Compact, stem, body, span, b);
}

fn script_class(code: Vec<(Code, Span)>, stem: Stem<'_>, span: Span, b: &mut Builder) {
    let mut statements = Vec::new();
    for (code, code_span) in code {
        match (code.as_class(), code) {
            (Some(class), _) if span.contains(code_span) => {
                b.reject(b.ast[class].name.span, "classes come before the top-level statements");
            }
            (Some(class), _) if b.ast[class].name.name == stem.name => {
                let error = b.error(b.ast[class].name.span, "the top-level statements need this name for their class");
                b.report(error.with_help("rename the class or the file, or move the statements into a `main` method"));
            }
            (Some(_), _) => {}
            (None, Code::Declared(declared)) => statements.push(b.local_declaration(declared, code_span)),
            (None, Code::Stmt(stmt)) => statements.push(stmt),
        }
    }
    let main = main_method(statements, span, b);
    add_class(ClassOrigin::Script, stem, Body { members: vec![Member::Method(main)], has_errors: false }, span, b);
}

/// `public static void main(java.lang.String[] args) throws java.lang.Throwable`.
fn main_method(statements: Vec<StmtId>, span: Span, b: &mut Builder) -> MethodId {
    let start = Span::new(span.start, span.start);
    let ident = |name| Ident { name, span: start };
    let mut java_lang = |class| {
        let mut named =
            |qualifier, name| b.ty(TypeKind::Named { qualifier, name: ident(name), args: TypeArgs::default() }, start);
        let java = named(None, Name::JAVA);
        let lang = named(Some(java), Name::LANG);
        named(Some(lang), class)
    };
    let (string, throwable) = (java_lang(Name::STRING), java_lang(Name::THROWABLE));
    let args = b.untyped_var(ident(Name::ARGS));
    b.ast.nodes.vars[args].ty = Some(b.array_of(string, &[Dimension { owner: None, span: start }]));
    let statements = b.ast.list(statements);
    let body = b.stmt(StmtKind::Block(statements), span);
    let method = Method {
        modifiers: Modifiers { flags: Flags::PUBLIC | Flags::STATIC, ..Modifiers::default() },
        result: Some(b.ty(TypeKind::Void, start)),
        params: b.ast.list([args]),
        throws: b.ast.list([throwable]),
        ..bare_method(MethodKind::Method, ident(Name::MAIN), Some(body), span)
    };
    b.ast.alloc(method)
}

fn add_class(origin: ClassOrigin, stem: Stem<'_>, body: Body, span: Span, b: &mut Builder) {
    let name = Ident { name: stem.name, span: Span::new(span.start, span.start) };
    if !is_identifier(stem.text) {
        let message =
            format!("top-level code goes in a class named after the file, and `{}` is no Java name", stem.text);
        b.report(b.error(name.span, message).with_help("rename the file"));
    }
    let mut class = b.class(origin, name, body, span);
    class.modifiers.flags = Flags::FINAL;
    let class = b.ast.alloc(class);
    b.ast.top_level.push(class);
}
