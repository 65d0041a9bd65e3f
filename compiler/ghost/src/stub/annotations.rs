//! Reads the annotations of a stub's declarations. `docs/stubs.md` explains each.

use prfjc_diagnostics::{Code, Span};
use prfjc_resolve::{Annotation, AnnotationString, Binding, MethodId, Program};
use prfjc_syntax::ast::{self, List};

use super::{
    mark::Mark,
    selection::{declared_name, matches},
};
use crate::{ClassSpec, ContentCall, LockRole, MethodSpec, ParamSpec, class::append, reader::Reader};

pub(crate) const ASSUME: &str = "Assume";
const INFERRED: &str = "Inferred";

/// Java's own annotations, which may be copied along with a signature.
const IGNORED: [&str; 5] = ["Deprecated", "FunctionalInterface", "Override", "SafeVarargs", "SuppressWarnings"];

fn texts(annotation: &Annotation) -> Box<[String]> {
    annotation.value().iter().map(|string| string.text.clone()).collect()
}

fn span_of(annotation: &Annotation) -> Span {
    annotation.location.map(|location| location.span).unwrap_or_default()
}

impl<'a> Reader<'a> {
    fn program(&self) -> &'a Program {
        self.place.ghosts.program
    }

    /// With their names, and without those that are ignored.
    fn marks(&self, annotations: List<ast::Annotation>) -> Vec<(&'a str, Annotation)> {
        let named = self.scope.annotations(annotations).into_iter().map(|it| (self.program().text(it.name), it));
        named.filter(|(name, _)| !IGNORED.contains(name)).collect()
    }

    fn report_unknown(&mut self, annotation: &Annotation, target: &str) {
        let message = format!("`@{}` has no meaning on {target} in a stub", self.text(annotation.name));
        self.report(Code::UnknownAnnotation, span_of(annotation), message);
    }

    /// The arguments of a mark that needs some.
    fn strings<'m>(&mut self, annotation: &'m Annotation) -> &'m [AnnotationString] {
        if annotation.value().iter().all(|string| string.text.trim().is_empty()) {
            let message = format!("`@{}` needs a string as its argument", self.text(annotation.name));
            self.report(Code::UnknownAnnotation, span_of(annotation), message);
            return &[];
        }
        annotation.value()
    }

    fn report_string(&mut self, string: &AnnotationString, reason: &str) {
        let span = string.location.map(|location| location.span).unwrap_or_default();
        self.report(Code::Unresolved, span, format!("`{}` {reason}", string.text));
    }

    pub(crate) fn mark_class(&mut self, node: ast::ClassId, spec: &mut ClassSpec) {
        for (name, annotation) in self.marks(self.ast[node].modifiers.annotations) {
            match name {
                "Immutable" => {}
                "ThreadSafe" => spec.thread_safe = true,
                INFERRED if spec.is_imported => spec.remarks = texts(&annotation),
                "PerThread" => spec.per_thread = true,
                _ if Mark::named(name).is_some() => {}
                _ => self.report_unknown(&annotation, "a class"),
            }
        }
    }

    /// Apart from [`Reader::mark_class`], since it loads the class's members.
    pub(super) fn check_marked_names(&mut self, node: ast::ClassId) {
        let program = self.program();
        let class = self.place.class;
        let ancestors = program.ancestors(class).iter().map(|ancestor| ancestor.class);
        let methods: Vec<_> = ancestors.flat_map(|base| program.methods(base)).copied().collect();
        let marks = self.marks(self.ast[node].modifiers.annotations);
        let strings = marks.iter().filter(|(name, _)| Mark::named(name).is_some()).flat_map(|(_, mark)| mark.value());
        for string in strings {
            for pattern in string.text.split_whitespace() {
                if !methods.iter().any(|&method| matches(pattern, declared_name(program, method))) {
                    let span = string.location.map(|location| location.span).unwrap_or_default();
                    let message = format!("`{}` has no method `{pattern}`", program.class_name(class));
                    self.report(Code::Unresolved, span, message);
                }
            }
        }
    }

    pub(super) fn check_field_marks(&mut self, node: ast::VarId) {
        for (name, annotation) in self.marks(self.ast[node].modifiers.annotations) {
            match name {
                "GuardedBy" | "LazyInit" => {}
                ASSUME => _ = self.strings(&annotation),
                _ => self.report_unknown(&annotation, "a field"),
            }
        }
    }

    pub(crate) fn mark_method(&mut self, node: &ast::Method, spec: &mut MethodSpec) {
        let (ast, Some(method)) = (self.ast, self.place.method()) else { return };
        spec.in_stub = true;
        if let Some(receiver) = node.receiver {
            self.mark_param(ast[receiver].modifiers.annotations, &mut spec.receiver);
        }
        for (index, &var) in ast[node.params].iter().enumerate() {
            if !ast[var].modifiers.annotations.is_empty() {
                self.mark_param(ast[var].modifiers.annotations, spec.param_mut(index, node.params.len()));
            }
        }
        for (name, annotation) in self.marks(node.modifiers.annotations) {
            match name {
                "GuardedBy" | "Holding" => {}
                ASSUME => _ = self.strings(&annotation),
                "Calls" => {
                    let calls = self.strings(&annotation).iter().filter_map(|string| self.content_call(string));
                    append(&mut spec.content_calls, calls);
                }
                INFERRED if self.place.ghosts.stubs.is_interface(ast.file) => spec.remarks = texts(&annotation),
                "ResultLike" => {
                    for string in self.strings(&annotation) {
                        spec.result_like = self.program().class_by_name(&string.text);
                        if spec.result_like.is_none() {
                            self.report_string(string, "is not the full name of a class");
                        }
                    }
                }
                _ => match (Mark::named(name), LockRole::of(name, &annotation)) {
                    (Some(mark), _) => mark.apply(self.place.ghosts, method, spec),
                    (None, Some(role)) => spec.lock = Some(role),
                    (None, None) => self.report_unknown(&annotation, "a method"),
                },
            }
        }
    }

    fn mark_param(&mut self, annotations: List<ast::Annotation>, param: &mut ParamSpec) {
        for (name, annotation) in self.marks(annotations) {
            match name {
                "Wrapped" => param.wrapped = true,
                "Untouched" => param.untouched = true,
                "Calls" => {
                    let calls = self.strings(&annotation).iter().filter_map(|string| self.called(string, &string.text));
                    append(&mut param.calls, calls);
                    param.no_escape = true;
                }
                _ => match Mark::named(name) {
                    Some(Mark::Runs(runs)) => param.runs = Some(runs),
                    _ => self.report_unknown(&annotation, "a parameter"),
                },
            }
        }
    }

    /// `E.toString`
    fn content_call(&mut self, string: &AnnotationString) -> Option<ContentCall> {
        let (variable, method) = string.text.split_once('.').unwrap_or_default();
        let Some(Binding::TypeVar(variable)) = self.scope.type_named(self.program().interner().intern(variable)) else {
            self.report_string(string, "does not start with a type variable, as `E.toString` does");
            return None;
        };
        Some(ContentCall { variable, method: self.called(string, method)? })
    }

    fn called(&mut self, string: &AnnotationString, name: &str) -> Option<MethodId> {
        let method = self.place.ghosts.content_method(self.program().interner().intern(name));
        if method.is_none() {
            self.report_string(string, "names none of `equals`, `hashCode`, `toString` and `compareTo`");
        }
        method
    }
}
