//! The faults of the users' stubs. A declaration that describes nothing would be ignored, so it is an error.

use prfjc_diagnostics::{Code, Diagnostic, FileId, Span};
use prfjc_resolve::{ClassId, Generic, Member, MethodId, Type};
use prfjc_syntax::{
    Ast,
    ast::{self, List, TypeId, VarId},
};

use super::StubClass;
use crate::{
    Ghosts, placement,
    reader::{Reader, Reading},
};

impl Ghosts<'_> {
    /// `file` is a stub among the program's files.
    pub fn check_stub(&self, file: FileId) -> Vec<Diagnostic> {
        let (program, ast) = (self.program, self.program.ast(file));
        let mut check =
            Check { ghosts: self, ast, reading: Reading { bodies: None, faults: placement::check(ast, Vec::new()) } };
        let package = program.text(program.imports(ast.file).package);
        for &node in &ast.top_level {
            let name = [package, program.text(ast[node].name.name)].join(".");
            let name = name.trim_start_matches('.');
            let class = program.class_by_name(name);
            // An interface whose class is absent, or has source or another stub, is left over from some other build.
            let is_used = class.and_then(|class| self.stub_of(class)).is_some_and(|stub| stub.ast.file == file);
            if is_used || !self.stubs.is_interface(file) {
                check.class(node, class, name);
            }
        }
        let mut faults = check.reading.faults_in(file);
        if self.stubs.is_interface(file) {
            let help = "this interface does not fit its class: build that library again";
            faults.iter_mut().for_each(|fault| fault.help = Some(help.to_owned()));
        }
        faults
    }
}

struct Check<'a> {
    ghosts: &'a Ghosts<'a>,
    ast: &'a Ast,
    reading: Reading<'a>,
}

impl Check<'_> {
    fn report(&mut self, span: Span, message: String, help: Option<String>) {
        let fault = Diagnostic::error(Code::Unresolved, span.in_file(self.ast.file), message);
        self.reading.faults.push(Diagnostic { help, ..fault });
    }

    fn class(&mut self, node: ast::ClassId, real: Option<ClassId>, name: &str) {
        let (ghosts, ast) = (self.ghosts, self.ast);
        let span = ast[node].name.span;
        let Some(class) = real else {
            let help = "if it belongs to a library, give that library's jar or folder with `-cp`".to_owned();
            return self.report(span, format!("the stub describes `{name}`, but there is no such class"), Some(help));
        };
        let Some(stub) = ghosts.stub_of(class).filter(|stub| stub.ast.file == ast.file && stub.node == node) else {
            return self.report(span, format!("`{name}` is described twice"), None);
        };
        ghosts.read_class(class, &mut self.reading);
        ghosts.read_stub(stub, None, None, &mut self.reading, |reader| {
            reader.check_marked_names(node);
            reader.check_type_params(Generic::Class(class), ast[node].type_params);
            reader.check_supertypes(&ast[node]);
        });
        stub.members().for_each(|member| self.member(stub, member));
    }

    fn member(&mut self, stub: StubClass<'_>, member: ast::Member) {
        let program = self.ghosts.program;
        match member {
            ast::Member::Field(var) => self.field(stub, var),
            ast::Member::Method(node) => self.method(stub, node),
            ast::Member::Class(node) => {
                let name = self.ast[node].name.name;
                let real =
                    program.find_member_class(stub.class, name).filter(|&it| program[it].enclosing == Some(stub.class));
                let name = format!("{}.{}", program.class_name(stub.class), program.text(name));
                crate::deep(|| self.class(node, real, &name));
            }
            ast::Member::EnumConstant { .. } | ast::Member::Ghost(..) => {}
        }
    }

    fn field(&mut self, stub: StubClass<'_>, node: VarId) {
        let (ghosts, program, var) = (self.ghosts, self.ghosts.program, &self.ast[node]);
        let (class, name) = (program.class_name(stub.class), program.text(var.name.name));
        let Some(&field) = program.fields(stub.class).iter().find(|&&field| program[field].name == var.name.name)
        else {
            return self.report(var.name.span, format!("`{class}` declares no field `{name}`"), None);
        };
        if ghosts.stub_field(field).is_some_and(|(_, first)| first != node) {
            return self.report(var.name.span, format!("`{class}.{name}` is described twice"), None);
        }
        ghosts.read_field(field, &mut self.reading);
        ghosts.read_stub(stub, Some(Member::Field(field)), None, &mut self.reading, |reader| {
            reader.check_field_marks(node);
            reader.check_type(var.ty, program.field_type(field));
        });
    }

    fn method(&mut self, stub: StubClass<'_>, id: ast::MethodId) {
        let (ghosts, program, ast) = (self.ghosts, self.ghosts.program, self.ast);
        let node = &ast[id];
        let overloads = program.declared_methods(stub.class, node.name.name);
        let Some(&method) = overloads.iter().find(|&&method| ghosts.describes(stub, node, method)) else {
            return self.report_unmatched(stub, node, overloads);
        };
        if ghosts.stub_method(method).is_some_and(|(_, first)| first != id) {
            let message = format!("`{}` is described twice", program.method_with_parameters(method));
            return self.report(node.name.span, message, None);
        }
        ghosts.read_method(method, &mut self.reading);
        ghosts.read_stub(stub, Some(Member::Method(method)), Some(node), &mut self.reading, |reader| {
            let signature = program.signature(method);
            reader.check_type_params(Generic::Method(method), node.type_params);
            reader.check_type(node.result, signature.result);
            ast[node.params].iter().zip(&signature.params).for_each(|(&var, &ty)| reader.check_type(ast[var].ty, ty));
            if let Some(body) = node.body {
                reader.report(Code::Unsupported, ast[body].span, "a method in a stub has no body");
            }
        });
    }

    fn report_unmatched(&mut self, stub: StubClass<'_>, node: &ast::Method, overloads: &[MethodId]) {
        let program = self.ghosts.program;
        let (class, name) = (program.class_name(stub.class), node.name.name);
        let what = match node.kind {
            ast::MethodKind::Method => format!("method `{}`", program.text(name)),
            _ => "constructor".to_owned(),
        };
        let declared: Vec<_> =
            overloads.iter().map(|&it| format!("`{}`", program.method_with_parameters(it))).collect();
        let inherited = program.member_methods(stub.class, name).iter().find(|&&it| program[it].class != stub.class);
        let help = match inherited {
            _ if !declared.is_empty() => Some(format!("it declares {}", declared.join(", "))),
            Some(&method) => {
                Some(format!("describe it in `{}`, which declares it", program.class_name(program[method].class)))
            }
            None => None,
        };
        self.report(node.name.span, format!("`{class}` declares no {what} with these parameters"), help);
    }
}

impl Reader<'_> {
    /// They may be left out, but not given in part: they are matched by position.
    fn check_type_params(&mut self, declarer: Generic, params: List<ast::TypeParam>) {
        let program = self.place.ghosts.program;
        let real = match declarer {
            Generic::Class(class) => program[class].type_params.len(),
            Generic::Method(method) => program[method].type_params.len(),
        };
        let written: Vec<_> = self.ast[params].iter().filter(|param| !param.is_owner).collect();
        if let Some(first) = written.first().filter(|_| written.len() != real) {
            let message = format!("the number of type parameters is {real}, but the stub has {}", written.len());
            self.report(Code::Unresolved, first.span, message);
        }
    }

    fn check_supertypes(&mut self, node: &ast::Class) {
        let (program, class) = (self.place.ghosts.program, self.place.class);
        for &ty in node.superclass.iter().chain(&self.ast[node.interfaces]) {
            let written = program.erasure(self.java_type(ty));
            if !program.supertypes(class).iter().any(|&real| program.erasure(real) == written) {
                let message = format!("this is not a direct supertype of `{}`", program.class_name(class));
                self.report(Code::Unresolved, self.ast[ty].span, message);
            }
        }
    }

    /// Owners are laid over the real type, so the written one must have its shape.
    fn check_type(&mut self, written: Option<TypeId>, real: Type) {
        if let Some(written) = written.filter(|&written| !self.has_shape(written, real)) {
            let message = format!("the real type here is `{}`", self.place.ghosts.program.type_name(real));
            self.report(Code::Unresolved, self.ast[written].span, message);
        }
    }

    fn has_shape(&self, node: TypeId, real: Type) -> bool {
        let (program, ast) = (self.place.ghosts.program, self.ast);
        if program.erasure(self.java_type(node)) != program.erasure(program.upper_bound(real)) {
            return false;
        }
        let parts = crate::written::parts_of(program, real);
        let written: Vec<Option<TypeId>> = match ast[node].kind {
            ast::TypeKind::Array { element, .. } => vec![Some(element)],
            ast::TypeKind::Named { args, .. } => {
                ast[args.list].iter().filter(|arg| !self.is_owner(arg)).map(crate::owner::bound_of).collect()
            }
            _ => vec![],
        };
        // From the end, since a type variable in front may stand for an owner.
        let mut pairs = written.into_iter().rev().zip(parts.into_iter().rev());
        pairs.all(|(written, real)| written.is_none_or(|written| crate::deep(|| self.has_shape(written, real))))
    }
}
