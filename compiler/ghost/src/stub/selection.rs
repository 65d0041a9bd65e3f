//! Which methods a mark on a stub's class is for: those that it names, or else all that the class declares.

use std::borrow::Cow;

use prfjc_resolve::{ClassId, MethodId, MethodKind, Program};
use prfjc_syntax::ast::{self, ExprId, ExprKind, Flags, Literal};

use super::{StubClass, mark::Mark};
use crate::{Ghosts, MethodSpec};

/// A constructor goes by its class's name.
pub(super) fn declared_name(program: &Program, method: MethodId) -> &str {
    let method = &program[method];
    program.text(if method.is_constructor() { program[method.class].name } else { method.name })
}

/// A pattern is a name, or the start of one and `*`.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == name, |start| name.starts_with(start))
}

impl<'a> StubClass<'a> {
    fn marks(&self, program: &'a Program) -> impl Iterator<Item = (Mark, &'a [ast::AnnotationArg])> + use<'a> {
        let ast = self.ast;
        ast[ast[self.node].modifiers.annotations].iter().filter_map(move |annotation| {
            Some((Mark::named(program.text(ast[annotation.path].last()?.name))?, &ast[annotation.args]))
        })
    }

    fn marks_naming(&self, program: &'a Program, name: &'a str) -> impl Iterator<Item = Mark> + use<'a> {
        let ast = self.ast;
        let has_name = move |&value: &ExprId| match ast[value].kind {
            ExprKind::Literal(Literal::String(text)) => ast[text].split_whitespace().any(|it| matches(it, name)),
            _ => false,
        };
        let lists_name = move |arg: &ast::AnnotationArg| match ast[arg.value].kind {
            ExprKind::ArrayInit(values) => ast[values].iter().any(has_name),
            _ => has_name(&arg.value),
        };
        self.marks(program).filter(move |(_, args)| args.iter().any(lists_name)).map(|(mark, _)| mark)
    }
}

impl Ghosts<'_> {
    /// The spec of a call on a receiver of the class `receiver`. That class's stub, and those above it, may mark a
    /// method that they only inherit: the `iterator` of a `BlockingQueue` is not a view, as that of a `Collection` is.
    pub fn method_on(&self, receiver: ClassId, method: MethodId) -> Cow<'_, MethodSpec> {
        let program = self.program;
        let mut spec = Cow::Borrowed(self.method(method));
        let is_trusted = spec.in_stub && !program[method].is_static() && !program[method].is_constructor();
        if receiver == program[method].class || !is_trusted {
            return spec;
        }
        let below =
            program.ancestors(receiver).iter().filter(|it| !program.is_subclass(program[method].class, it.class));
        for stub in below.filter_map(|ancestor| self.stub_of(ancestor.class)) {
            for mark in stub.marks_naming(program, declared_name(program, method)) {
                mark.apply(self, method, spec.to_mut());
            }
        }
        spec
    }

    /// The marks that name the method, and those that are for all.
    fn class_marks(&self, method: MethodId) -> (Vec<Mark>, Vec<Mark>) {
        let program = self.program;
        let stub = self.stub_of(program[method].class).filter(|_| program[method].kind != MethodKind::Initializer);
        let Some(stub) = stub else { return Default::default() };
        // What a stub says of all methods is about the class's interface, not about its helpers.
        let is_visible = [Flags::PUBLIC, Flags::PROTECTED].into_iter().any(|it| program[method].flags.contains(it));
        let for_all = stub.marks(program).filter(|(_, args)| is_visible && args.is_empty()).map(|(mark, _)| mark);
        (stub.marks_naming(program, declared_name(program, method)).collect(), for_all.collect())
    }

    /// The first mark to describe a parameter decides. If the method is listed, here or above, a plain parameter was
    /// left so on purpose, and only a mark that names the method changes it.
    pub(crate) fn mark_from_class(&self, method: MethodId, spec: &mut MethodSpec) {
        let (named, mut for_all) = self.class_marks(method);
        for_all.retain(|mark| !(spec.in_stub && mark.is_about_parameters()));
        named.into_iter().chain(for_all).for_each(|mark| mark.apply(self, method, spec));
    }

    pub(super) fn is_named_by_class(&self, method: MethodId) -> bool {
        let (named, for_all) = self.class_marks(method);
        !named.is_empty() || !for_all.is_empty()
    }
}
