//! Classes and their members.

use prfjc_diagnostics::Span;
use prfjc_syntax::ast::{self, ClassKind, List, Member, TypeId, TypeParam, VarId};

use super::{Attributor, Returns};
use crate::{Binding, ClassId, Implicit, Type, source::explicit_constructor_call};

/// The scope of a parameter: ghost clauses and owners may name it anywhere in its method.
const WHOLE_MEMBER: Span = Span::new(0, u32::MAX);

impl Attributor<'_> {
    pub(super) fn class(&mut self, node: ast::ClassId) {
        let (program, class) = (self.program, &self.ast[node]);
        let Some(id) = program.declared_class(self.ast.file, node) else { return };
        let scope = self.frame.scope.in_class(id);
        self.in_frame(id, scope.in_header(), |this| {
            this.bounds(class.type_params);
            this.written_types(class.superclass.as_slice());
            this.written_types(&this.ast[class.interfaces]);
            this.written_types(&this.ast[class.permits]);
        });
        self.in_frame(id, scope, |this| {
            this.ghost_clauses(class.modifiers.ghost, Type::VOID);
            this.ast[class.components].iter().for_each(|&component| this.field(component));
            this.ast[class.members].iter().for_each(|&member| crate::deep(|| this.member(member)));
            this.implicit_constructors(id);
        });
    }

    /// A class declared by a statement, which is in scope in its own body.
    pub(super) fn local_class(&mut self, node: ast::ClassId) {
        let Some(id) = self.program.declared_class(self.ast.file, node) else { return };
        let class = &self.ast[node];
        self.frame.locals.declare(
            class.name.name,
            Binding::Class(id),
            Span::new(class.span.start, self.frame.block_end),
        );
        self.record_surroundings(id);
        self.class(node);
    }

    pub(super) fn record_surroundings(&self, class: ClassId) {
        self.program[class].lazy.surroundings.get_or_init(|| self.frame.locals.clone());
    }

    fn member(&mut self, member: Member) {
        match member {
            Member::Field(var) => self.field(var),
            Member::EnumConstant { var, args, body } => {
                self.bodies.locals[var].ty = self.program[self.frame.class].erased;
                self.enum_constant(var, args, body);
            }
            Member::Method(method) => self.method(method),
            Member::Class(class) => self.class(class),
            Member::Ghost(member, _) => self.ghost_member(member),
        }
    }

    fn field(&mut self, var: VarId) {
        let ty = self.declared_type(var).unwrap_or(Type::ERROR);
        self.bodies.locals[var].ty = ty;
        self.ghost_clauses(self.ast[var].modifiers.ghost, Type::VOID);
        if let Some(init) = self.ast[var].init {
            self.initializer(init, ty);
        }
    }

    fn method(&mut self, node: ast::MethodId) {
        let (program, ast, method) = (self.program, self.ast, &self.ast[node]);
        let Some(id) = program.declared_method(ast.file, node) else { return };
        self.in_frame(self.frame.class, self.frame.scope.in_method(id), |this| {
            let params = program.parameters(id);
            for (&param, &ty) in params.iter().zip(&program.signature(id).params) {
                this.declare(param, ty, WHOLE_MEMBER);
            }
            for &param in ast[method.params].iter().chain(&method.receiver) {
                this.declared_type(param);
                this.ghost_clauses(ast[param].modifiers.ghost, Type::VOID);
            }
            this.bounds(method.type_params);
            this.written_types(&ast[method.throws]);
            let result = method.result.map_or(Type::VOID, |ty| this.written_type(ty));
            this.ghost_clauses(method.modifiers.ghost, result);
            this.frame.returns = Returns::To(result);
            if program[id].is_constructor() && explicit_constructor_call(ast, method).is_none() {
                this.implicit_super_call(id, method.name.span);
            }
            method.body.into_iter().for_each(|body| this.statement(body));
        });
    }

    fn implicit_constructors(&mut self, class: ClassId) {
        let program = self.program;
        for &constructor in program.constructors(class) {
            if let Some(Implicit::DefaultConstructor | Implicit::CanonicalConstructor) = program[constructor].implicit {
                self.implicit_super_call(
                    constructor,
                    program.class_location(class).map_or_else(Span::default, |it| it.span),
                );
            }
        }
    }

    /// Whether the constructors of the current class call one of its superclass that source code could name.
    pub(super) fn has_super_constructor(&self) -> bool {
        let class = &self.program[self.frame.class];
        class.kind != ClassKind::Enum && class.erased != self.program.known.object
    }

    fn bounds(&mut self, params: List<TypeParam>) {
        let ast = self.ast;
        ast[params].iter().for_each(|param| self.written_types(&ast[param.bounds]));
    }

    pub(super) fn written_types(&mut self, types: &[TypeId]) {
        for &ty in types {
            self.written_type(ty);
        }
    }
}
