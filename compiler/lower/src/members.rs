//! Methods, constructors and initializers (JLS 8.4, 8.8, 12.4.2, 12.5).

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, FunctionKind, Local, Op, Place};
use prfjc_resolve::{ClassId, FieldId, MethodId, MethodKind, Type, deep};
use prfjc_syntax::ast::{self, CallKind, ClassKind, ExprKind, Flags, Member, StmtId, StmtKind, VarId};

use crate::{
    call::Site,
    lowerer::{Context, File, Header, Lowerer},
};

/// What becomes one function of a class.
#[derive(Clone, Copy)]
pub(crate) enum CodeMember {
    Initializers { is_static: bool },
    Method(MethodId),
}

impl<'a> File<'a> {
    pub fn members_with_code(self, class: ClassId) -> impl Iterator<Item = CodeMember> + 'a {
        let initializers = [true, false].into_iter().filter(move |&is_static| self.has_initializers(class, is_static));
        let has_code = move |&method: &MethodId| {
            let method = &self.program[method];
            let has_body = method.declaration.is_some_and(|it| self.ast[it.node].body.is_some());
            method.kind != MethodKind::Initializer && (has_body || method.implicit.is_some())
        };
        let methods = self.program.methods(class).iter().copied().filter(has_code).map(CodeMember::Method);
        initializers.map(|is_static| CodeMember::Initializers { is_static }).chain(methods)
    }

    pub fn class_node(self, class: ClassId) -> &'a ast::Class {
        let declaration = self.program[class].declaration.expect("only source classes are lowered");
        &self.ast[declaration.node]
    }

    fn has_initializers(self, class: ClassId, is_static: bool) -> bool {
        self.initializers(class, is_static).next().is_some()
    }

    fn initializers(self, class: ClassId, is_static: bool) -> impl Iterator<Item = Member> + 'a {
        self.ast[self.class_node(class).members].iter().copied().filter(move |member| match *member {
            Member::Field(var) => {
                self.ast[var].init.is_some()
                    && self.field_of(var).is_some_and(|it| self.program[it].is_static() == is_static)
            }
            Member::EnumConstant { .. } => is_static,
            Member::Method(method) => {
                let method = &self.ast[method];
                method.kind == ast::MethodKind::Initializer
                    && method.modifiers.flags.contains(Flags::STATIC) == is_static
            }
            Member::Class(_) | Member::Ghost(..) => false,
        })
    }

    fn field_of(self, var: VarId) -> Option<FieldId> {
        self.program.declared_field(self.ast.file, var)
    }

    /// Whether a constructor's body has a `this(…)` or `super(…)`, which need not come first (JLS 8.8.7).
    fn calls_constructor(self, body: StmtId) -> bool {
        let StmtKind::Block(statements) = self.ast[body].kind else { return false };
        self.ast[statements].iter().any(|&statement| match self.ast[statement].kind {
            StmtKind::Expr(expr) => {
                matches!(self.ast[expr].kind, ExprKind::Call(call) if self.ast[call].kind != CallKind::Method)
            }
            _ => false,
        })
    }
}

impl Lowerer<'_> {
    /// Adds the functions of a local or anonymous class to this unit. `super_outer` is the `o` of `o.new C() { … }`.
    pub fn local_class(&mut self, node: ast::ClassId, super_outer: Option<Local>) {
        let Some(class) = self.program.declared_class(self.ast.file, node) else { return };
        if !self.out.is_reachable() {
            return;
        }
        for member in self.members_with_code(class) {
            self.member(class, member, super_outer);
        }
        let ast = self.ast;
        for member in &ast[ast[node].members] {
            if let Member::Class(inner) = *member {
                deep(|| self.local_class(inner, None));
            }
        }
    }

    pub fn member(&mut self, class: ClassId, member: CodeMember, super_outer: Option<Local>) {
        match member {
            CodeMember::Initializers { is_static } => self.initializer_function(class, is_static),
            CodeMember::Method(method) => self.method(method, super_outer),
        }
    }

    fn method(&mut self, id: MethodId, super_outer: Option<Local>) {
        let (method, ast) = (&self.program[id], self.ast);
        let node = method.declaration.map(|declaration| &ast[declaration.node]);
        let class = self.class_node(method.class);
        let (name, extent) = node.map_or((class.name.span, class.span), |node| (node.name.span, node.span));
        let context = Context { class: method.class, method: Some(id) };
        let result = self.program.signature(id).result;
        self.function(Header { kind: FunctionKind::Method(id), context, result, name, extent }, |this| {
            if !method.is_static() {
                this.declare_this(name);
            }
            match (node, method.implicit) {
                (Some(node), _) => this.declared_body(id, node),
                (None, Some(implicit)) => this.implicit_body(id, implicit, super_outer),
                (None, None) => {}
            }
        });
    }

    fn declared_body(&mut self, id: MethodId, node: &ast::Method) {
        let (program, name) = (self.program, node.name.span);
        for (&var, &ty) in program.parameters(id).iter().zip(&program.signature(id).params) {
            let parameter = self.declare_as(var, ty, None);
            self.out.add_parameter(parameter);
        }
        if program[id].flags.contains(Flags::SYNCHRONIZED) {
            self.lock_receiver(name);
        }
        if program[id].is_constructor() && !node.body.is_some_and(|body| self.calls_constructor(body)) {
            self.implicit_super_call(id, &[], None);
        }
        self.member_body(node);
        if node.kind == ast::MethodKind::CompactConstructor {
            self.store_components();
        }
    }

    fn member_body(&mut self, node: &ast::Method) {
        if node.has_errors {
            self.unknown(Type::ERROR, &[], node.name.span);
        }
        if let Some(body) = node.body {
            self.statement(body);
        }
    }

    /// JLS 8.4.3.6
    fn lock_receiver(&mut self, span: Span) {
        let class = self.context.class;
        let monitor = self.out.function().this.unwrap_or_else(|| {
            let ty = self.program.class_of(self.program.known.class);
            let ty = ty.map_or(Type::ERROR, |it| self.program.class_type(it, &[self.program[class].erased]));
            self.out.compute(ty, Op::ClassLiteral(Some(class)), span)
        });
        self.enter_monitor(monitor, span);
    }

    /// The unwritten `super(…)`, and the initializers that follow it.
    pub fn implicit_super_call(&mut self, constructor: MethodId, args: &[Local], outer: Option<Local>) {
        let (class, span) = (self.context.class, self.out.function().span);
        let this = self.this(class, span);
        if let Some(invocation) = self.bodies.super_call(constructor) {
            let site = Site::hidden(CallOrigin::Implicit, span);
            self.chain_constructor(invocation, outer, args, site);
        } else if self.program[class].kind != ClassKind::Enum && self.program[class].erased != self.program.known.object
        {
            self.unknown(Type::ERROR, &[&[this], args].concat(), span);
        }
        self.initialize_fields(span);
    }

    pub fn initialize_fields(&mut self, span: Span) {
        let class = self.context.class;
        let file = **self;
        if *self.shared.has_instance_init.entry(class).or_insert_with(|| file.has_initializers(class, false)) {
            let this = self.this(class, span);
            self.out.emit(None, Op::Initialize { this, class }, span);
        }
    }

    fn initializer_function(&mut self, class: ClassId, is_static: bool) {
        let node = self.class_node(class);
        let kind = if is_static { FunctionKind::StaticInit } else { FunctionKind::InstanceInit };
        let context = Context { class, method: None };
        self.function(Header { kind, context, result: Type::VOID, name: node.name.span, extent: node.span }, |this| {
            if !is_static {
                this.declare_this(node.name.span);
            }
            for member in this.initializers(class, is_static) {
                this.initializer(member);
            }
        });
    }

    fn initializer(&mut self, member: Member) {
        let ast = self.ast;
        self.is_leading = false;
        match member {
            Member::Field(var) => {
                if let Some(init) = ast[var].init {
                    self.out.cursor.statement = ast[var].span;
                    let value = self.value(init);
                    self.initialize_field(var, value);
                }
            }
            Member::EnumConstant { var, args, body } => {
                self.out.cursor.statement = ast[var].span;
                let args = self.values(args);
                let site = Site { whole: ast[var].span, ..Site::hidden(CallOrigin::Written, ast[var].name.span) };
                let value = self.instantiate(self.bodies.enum_constant(var), None, &args, body, None, site);
                self.initialize_field(var, value);
            }
            Member::Method(block) => {
                self.context.method = self.program.declared_method(ast.file, block);
                self.member_body(&ast[block]);
                self.context.method = None;
            }
            Member::Class(_) | Member::Ghost(..) => {}
        }
    }

    fn initialize_field(&mut self, var: VarId, value: Local) {
        let Some(field) = self.field_of(var) else { return };
        let place = self.out.function().this.map_or(Place::Static(field), |object| Place::Field { object, field });
        self.out.emit(None, Op::Write(place, value), self.ast[var].name.span);
    }
}
