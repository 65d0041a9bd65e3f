//! Calls of methods and constructors, written and hidden (JLS 8.8.7.1, 15.9, 15.12).

use prfjc_diagnostics::Span;
use prfjc_ir::{Call, CallOrigin, Dispatch, Local, Locals, Op, WrittenId};
use prfjc_resolve::{Invocation, MethodId, Nesting, Receiver, Type, Types};
use prfjc_syntax::{
    Name,
    ast::{self, CallId, CallKind, ExprId, List, NewId, TypeArg},
};

use crate::{expr::Values, lowerer::Lowerer};

/// Where and why a call is made.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub origin: CallOrigin,
    /// What a message underlines.
    pub span: Span,
    /// The expression whose value the result is.
    pub whole: Span,
    pub type_args: List<TypeArg>,
}

impl Site {
    /// A call with no syntax of its own.
    pub fn hidden(origin: CallOrigin, span: Span) -> Self {
        Self { origin, span, whole: span, type_args: List::EMPTY }
    }
}

impl Lowerer<'_> {
    pub fn call(&mut self, expr: ExprId, id: CallId, result: Option<Local>) {
        let call = self.ast[id];
        let (span, whole) = (call.name.span, self.ast[expr].span);
        let site = Site { origin: CallOrigin::Written, span, whole, type_args: call.type_args };
        let target = call.target.and_then(|target| self.qualifier(target));
        let args = self.values(call.args);
        match (self.bodies.call(id), call.kind) {
            (Some(invocation), CallKind::Method) => self.invoke(invocation, target, &args, result, site),
            (Some(invocation), _) => self.chain_constructor(invocation, target, &args, site),
            (None, CallKind::Method) => self.unknown_call(target, &args, result, span),
            (None, _) => {
                let this = self.this(self.context.class, span);
                self.unknown_call(Some(this), &args, None, span);
            }
        }
        if call.kind == CallKind::Super {
            self.initialize_fields(span);
        }
    }

    pub fn unknown_call(&mut self, receiver: Option<Local>, args: &[Local], result: Option<Local>, span: Span) {
        let operands = self.out.list(&[receiver.as_slice(), args].concat());
        self.out.emit(result, Op::Unknown(operands), span);
    }

    /// Calls a method. `target` is the value before the dot, if there is one.
    pub fn invoke(
        &mut self,
        invocation: &Invocation,
        target: Option<Local>,
        args: &[Local],
        result: Option<Local>,
        site: Site,
    ) {
        let method = &self.program[invocation.method];
        let receiver = self.receiver(invocation.receiver, target, site.span);
        let is_array = |local: &Local| self.program.element_type(self.out.type_of(*local)).is_some();
        if let Some(array) = receiver.filter(|it| method.name == Name::CLONE && is_array(it)) {
            let result = result.unwrap_or_else(|| self.out.temporary(self.out.type_of(array), site.whole));
            return self.out.emit(Some(result), Op::CloneArray(array), site.span);
        }
        if receiver.is_none() && !method.is_static() {
            return self.unknown_call(None, args, result, site.span);
        }
        let is_exact = method.is_static() || method.is_private() || matches!(invocation.receiver, Receiver::Super(_));
        let dispatch = if is_exact { Dispatch::Exact } else { Dispatch::Virtual };
        let call = Call { dispatch, receiver, ..self.plain_call(invocation, args, site) };
        self.out.emit(result, Op::Call(Box::new(call)), site.span);
    }

    fn receiver(&mut self, receiver: Receiver, target: Option<Local>, span: Span) -> Option<Local> {
        match receiver {
            Receiver::None => None,
            Receiver::Explicit | Receiver::FirstArgument => target,
            Receiver::Implicit(class) | Receiver::Super(class) => Some(self.this(class, span)),
        }
    }

    /// `this(…)` or `super(…)`.
    pub fn chain_constructor(&mut self, invocation: &Invocation, outer: Option<Local>, args: &[Local], site: Site) {
        let receiver = Some(self.this(self.context.class, site.span));
        let call = Call { receiver, ..self.constructor_call(invocation, outer, args, site) };
        self.out.emit(None, Op::Call(Box::new(call)), site.span);
    }

    pub fn creation(&mut self, expr: ExprId, id: NewId) -> Local {
        let new = self.ast[id];
        let (span, whole) = (self.ast[new.ty].span, self.ast[expr].span);
        let site = Site { origin: CallOrigin::Written, span, whole, type_args: new.type_args };
        let outer = new.outer.map(|outer| self.value(outer));
        let written = self.written(new.ty);
        let args = self.values(new.args);
        self.instantiate(self.bodies.creation(id), outer, &args, new.body, written, site)
    }

    /// Makes an object, and then adds the functions of its class if that is anonymous.
    pub fn instantiate(
        &mut self,
        invocation: Option<&Invocation>,
        outer: Option<Local>,
        args: &[Local],
        body: Option<ast::ClassId>,
        written: Option<WrittenId>,
        site: Site,
    ) -> Local {
        let anonymous = body.and_then(|body| self.program.declared_class(self.ast.file, body));
        let ty = anonymous.map(|class| self.program.this_type(class)).or(invocation.map(|it| it.result));
        let object = self.out.temporary(ty.unwrap_or(Type::ERROR), site.whole);
        match invocation {
            Some(invocation) => {
                let call = Box::new(self.constructor_call(invocation, outer, args, site));
                self.out.emit(Some(object), Op::New { call, written }, site.span);
            }
            None => self.unknown_call(outer, args, Some(object), site.span),
        }
        if let Some(body) = body {
            self.local_class(body, outer);
        }
        object
    }

    /// A local or anonymous class captures its outer instance like any other local, so it is passed none.
    fn constructor_call(&mut self, invocation: &Invocation, outer: Option<Local>, args: &[Local], site: Site) -> Call {
        let class = self.program[invocation.method].class;
        let outer_class = self.program.outer_instance(class).filter(|_| self.program[class].nesting == Nesting::Member);
        let outer = outer_class.map(|outer_class| {
            // `this(…)` passes its own outer instance on.
            let given = outer.or_else(|| self.receiver(invocation.receiver, None, site.span));
            given.unwrap_or_else(|| self.this(outer_class, site.span))
        });
        Call { outer, ..self.plain_call(invocation, args, site) }
    }

    /// A call with neither receiver nor outer instance.
    fn plain_call(&mut self, invocation: &Invocation, args: &[Local], site: Site) -> Call {
        let method = invocation.method;
        let written = (!site.type_args.is_empty())
            .then(|| self.body_ghosts().written_call(method, site.type_args, &mut self.shared.diagnostics))
            .flatten();
        Call {
            method,
            dispatch: Dispatch::Exact,
            receiver: None,
            outer: None,
            args: self.arguments(invocation, args, site.span),
            type_args: invocation.type_args.clone(),
            written: self.keep(written),
            origin: site.origin,
        }
    }

    /// JLS 15.12.4.2
    fn arguments(&mut self, invocation: &Invocation, args: &[Local], span: Span) -> Locals {
        let params = if self.program.is_signature_polymorphic(invocation.method) {
            &self.program.signature(invocation.method).params[..]
        } else if invocation.is_varargs {
            &invocation.params[..]
        } else {
            &[]
        };
        let Some((&array, fixed)) = params.split_last() else { return self.out.list(args) };
        let (fixed, trailing) = args.split_at(fixed.len().min(args.len()));
        let pack = Op::NewArray { lengths: Locals::new(), elements: self.out.list(trailing), written: None };
        let mut args = Values::from_slice(fixed);
        args.push(self.out.compute(array, pack, span));
        self.out.list(&args)
    }

    /// Calls an instance method with no arguments on the language's behalf. Java skips some of these calls on `null`;
    /// here they are always made. The result of a `void` method is not assigned.
    pub fn hidden_call(&mut self, receiver: Local, name: Name, origin: CallOrigin, span: Span) -> Local {
        let Some(invocation) = self.program.hidden_call(self.out.type_of(receiver), name) else {
            return self.unknown(Type::ERROR, &[receiver], span);
        };
        let invocation = Invocation { receiver: Receiver::Explicit, ..invocation };
        let result = self.out.temporary(invocation.result, span);
        let target = (invocation.result != Type::VOID).then_some(result);
        self.invoke(&invocation, Some(receiver), &[], target, Site::hidden(origin, span));
        result
    }

    /// `left.equals(right)`, in a record's own `equals`.
    pub fn hidden_equals(&mut self, left: Local, right: Local, span: Span) -> Local {
        let Some(method) = self.equals_of(self.out.type_of(left)) else {
            return self.unknown(Type::BOOLEAN, &[left, right], span);
        };
        let invocation = Invocation {
            method,
            type_args: Types::new(),
            params: Types::from_slice(&[self.program.known.object]),
            result: Type::BOOLEAN,
            is_varargs: false,
            receiver: Receiver::Explicit,
        };
        let result = self.out.temporary(Type::BOOLEAN, span);
        self.invoke(&invocation, Some(left), &[right], Some(result), Site::hidden(CallOrigin::Implicit, span));
        result
    }

    fn equals_of(&self, ty: Type) -> Option<MethodId> {
        let program = self.program;
        let base = *program.declared_methods(program.class_of(program.known.object)?, Name::EQUALS).first()?;
        let own = program.class_of(ty).and_then(|class| program.implementation(class, base));
        (ty != Type::ERROR).then_some(own.unwrap_or(base))
    }
}
