//! `new`, enum constants, `this(…)` and `super(…)`, and anonymous classes (JLS 8.8.7, 15.9).

use prfjc_diagnostics::Span;
use prfjc_syntax::{
    Name,
    ast::{self, CallId, CallKind, ExprId, Ident, List, NewId, TypeId, VarId},
};

use super::{
    Attributor,
    call::{Overloads, Slot},
    operand::Operand,
};
use crate::{ClassId, Invocation, MethodId, Nesting, Receiver, Type, infer::Callee, members::Methods};

fn constructor_at(span: Span) -> Ident {
    Ident { name: Name::INIT, span }
}

impl Attributor<'_> {
    pub(super) fn creation(&mut self, expr: ExprId, id: NewId) -> Operand {
        let (program, new) = (self.program, &self.ast[id]);
        let outer = new.outer.map(|outer| program.site(self.expr(outer)));
        let ty = match outer {
            Some(outer) => self.inner_type(outer, new.ty),
            None => self.written_type(new.ty),
        };
        let mut overloads = self.constructors(ty, new.body.is_some());
        if self.is_diamond(new.ty, ty) {
            self.infer_class_arguments(&mut overloads.callee, outer);
        }
        if outer.is_some() {
            overloads.receiver = Receiver::Explicit;
        }
        overloads.callee.type_args = self.type_arguments(new.type_args);
        let args = self.arguments(new.args);
        let operand =
            self.resolve(&overloads, args, Slot::New(expr, id), constructor_at(self.ast[new.ty].span), Some(ty));
        operand.unwrap_or_else(|| {
            let ty = match program.as_class(ty).filter(|_| overloads.callee.is_diamond) {
                Some(class) => {
                    program.class_type(class.class, &vec![Type::ERROR; program[class.class].type_params.len()])
                }
                None => ty,
            };
            let anonymous = new.body.and_then(|body| self.anonymous_class(body, ty, &[]));
            Operand::Value(anonymous.map_or(ty, |constructor| program[program[constructor].class].erased), Some(expr))
        })
    }

    /// `<>`, or nothing but owners, which erase to it.
    fn is_diamond(&self, node: TypeId, ty: Type) -> bool {
        let ast::TypeKind::Named { args, .. } = self.ast[node].kind else { return false };
        self.program.is_raw(ty)
            && (args.diamond || self.ast[args.list].iter().any(|arg| !arg.in_comment && self.bodies.is_owner(arg)))
    }

    /// JLS 15.9.3. `outer` is the type of an explicit outer instance.
    pub(super) fn infer_class_arguments(&self, callee: &mut Callee, outer: Option<Type>) {
        let program = self.program;
        let Some(class) = program.class_of(callee.site) else { return };
        let outer = match outer.zip(program[class].enclosing) {
            Some((outer, declaring)) => program.as_super(outer, declaring),
            None => self.frame.scope.implicit_outer(class),
        };
        let own = program.as_class(program.this_type(class)).map_or(&[][..], |this| this.args);
        callee.site = program.nested_type(class, own, outer);
        callee.is_diamond = true;
    }

    /// Those that make a `ty`. A subclass may also use the protected ones, and `Object`'s for an interface.
    pub(super) fn constructors(&self, ty: Type, for_subclass: bool) -> Overloads {
        let program = self.program;
        let class = program.as_class(ty).map(|ty| ty.class);
        let declaring = match class {
            Some(class) if for_subclass && program[class].is_interface() => program.class_of(program.known.object),
            _ => class,
        };
        let mut methods = Methods::from_slice(declaring.map_or(&[], |class| program.constructors(class)));
        let protected =
            methods.iter().copied().filter(|&it| for_subclass && program[it].flags.contains(ast::Flags::PROTECTED));
        let protected: Methods = protected.collect();
        self.keep_accessible(&mut methods, Some(ty));
        methods.retain(|method| !protected.contains(method));
        methods.extend(protected);
        let receiver = class.map_or(Receiver::None, |class| self.outer_instance(class, Some(self.frame.class)));
        Overloads { callee: Callee::on(ty), methods, receiver }
    }

    /// JLS 15.9.2: the innermost class from `start` outwards whose `this` can be the outer instance of a `class`.
    fn outer_instance(&self, class: ClassId, start: Option<ClassId>) -> Receiver {
        let program = self.program;
        let Some(outer) = program.outer_instance(class) else { return Receiver::None };
        let mut around = start.into_iter().flat_map(|start| program.enclosing_classes(start));
        let is_inherited =
            program[class].nesting == Nesting::Member && !program[class].flags.contains(ast::Flags::PRIVATE);
        let heir = around.find(|&heir| is_inherited && program.is_subclass(heir, outer));
        Receiver::Implicit(heir.unwrap_or(outer))
    }

    fn super_constructors(&self) -> Overloads {
        let (program, class) = (self.program, self.frame.class);
        let superclass = program.supertypes(class).first().copied().unwrap_or(Type::ERROR);
        let receiver = program.class_of(superclass).map(|base| self.outer_instance(base, program[class].enclosing));
        Overloads { receiver: receiver.unwrap_or(Receiver::None), ..self.constructors(superclass, true) }
    }

    pub(super) fn constructor_call(&mut self, expr: ExprId, id: CallId) -> Operand {
        let (program, call) = (self.program, &self.ast[id]);
        let mut overloads = match call.kind {
            CallKind::Super => self.super_constructors(),
            _ => {
                let receiver = program.outer_instance(self.frame.class).map_or(Receiver::None, Receiver::Implicit);
                Overloads { receiver, ..self.constructors(program.this_type(self.frame.class), false) }
            }
        };
        if let Some(outer) = call.target {
            self.expr(outer);
            overloads.receiver = Receiver::Explicit;
        }
        overloads.callee.type_args = self.type_arguments(call.type_args);
        let args = self.arguments(call.args);
        self.construct(&overloads, args, Slot::Call(expr, id), call.name.span);
        Operand::Value(Type::VOID, Some(expr))
    }

    pub(super) fn implicit_super_call(&mut self, constructor: MethodId, span: Span) {
        if self.has_super_constructor() {
            let mark = self.solver.mark();
            self.construct(&self.super_constructors(), vec![], Slot::SuperCall(constructor), span);
            self.solver.roll_back(mark);
        }
    }

    pub(super) fn enum_constant(&mut self, var: VarId, args: List<ExprId>, body: Option<ast::ClassId>) {
        let (ty, mark) = (self.program[self.frame.class].erased, self.solver.mark());
        let args = self.arguments(args);
        if !self.construct(&self.constructors(ty, false), args, Slot::EnumConstant(var, body), self.ast[var].name.span)
        {
            body.and_then(|body| self.anonymous_class(body, ty, &[]));
        }
        self.solver.roll_back(mark);
    }

    /// Invokes a constructor of a type that is not inferred, and tells whether one was found.
    fn construct(&mut self, overloads: &Overloads, args: Vec<Operand>, slot: Slot, span: Span) -> bool {
        self.resolve(overloads, args, slot, constructor_at(span), Some(overloads.callee.site)).is_some()
    }

    /// With a class body, the chosen constructor is called by the anonymous one, which takes its place (JLS 15.9.5.1).
    pub(super) fn with_class_body(&mut self, body: Option<ast::ClassId>, chosen: Invocation) -> Invocation {
        let program = self.program;
        let Some(method) = body.and_then(|body| self.anonymous_class(body, chosen.result, &chosen.params)) else {
            return chosen;
        };
        let class = program[method].class;
        let superclass = program.supertypes(class).first().copied().unwrap_or(Type::ERROR);
        self.bodies.super_calls.insert(method, Invocation { is_varargs: false, result: superclass, ..chosen.clone() });
        let receiver = match chosen.receiver {
            Receiver::Explicit => Receiver::Explicit,
            _ => self.outer_instance(class, None),
        };
        Invocation { method, type_args: Default::default(), result: program[class].erased, receiver, ..chosen }
    }

    /// Attributes an anonymous class, and gives its constructor.
    fn anonymous_class(&mut self, body: ast::ClassId, base: Type, params: &[Type]) -> Option<MethodId> {
        let program = self.program;
        let class = program.declared_class(self.ast.file, body)?;
        self.record_surroundings(class);
        program[class].lazy.base.get_or_init(|| base);
        let constructor = program.declare_anonymous_constructor(class, params);
        self.class(body);
        constructor
    }
}
