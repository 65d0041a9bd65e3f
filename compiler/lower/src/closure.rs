//! Code that runs later or elsewhere: lambdas, method references and `fork` (JLS 15.13, 15.27).

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, FunctionKind, Local, LocalKind, Locals, Op, Terminator};
use prfjc_resolve::{Bodies, Function, Meaning, Receiver, Type};
use prfjc_syntax::{
    Ast, Name,
    ast::{ExprId, ExprKind, LambdaBody, LambdaId, List, MethodRefId, StmtId, UnaryOp, VarId},
};
use rustc_hash::FxHashMap;

use crate::{
    call::Site,
    lowerer::{Header, Lowerer},
};

impl Lowerer<'_> {
    pub fn lambda(&mut self, expr: ExprId, id: LambdaId) -> Local {
        let (ast, lambda) = (self.ast, self.ast[id]);
        let function = self.bodies.lambda_function(id);
        self.closure(expr, function, lambda.arrow, |this| {
            for &var in &ast[lambda.params] {
                let parameter = this.declare(var);
                this.out.add_parameter(parameter);
            }
            match lambda.body {
                LambdaBody::Block(block) => this.statement(block),
                LambdaBody::Expr(body) => {
                    this.out.cursor.statement = ast[body].span;
                    if this.out.function().result == Type::VOID || this.bodies.type_of(body) == Type::VOID {
                        return this.effect(body);
                    }
                    let value = this.value(body);
                    this.out.terminate(Terminator::Return(Some(value)));
                }
            }
        })
    }

    pub fn method_reference(&mut self, expr: ExprId, id: MethodRefId) -> Local {
        let (reference, whole) = (self.ast[id], self.ast[expr].span);
        let bound = self.qualifier(reference.target);
        let Some(function) = self.bodies.method_ref_function(id) else {
            return self.unknown(self.bodies.type_of(expr), bound.as_slice(), whole);
        };
        let colons = Span::new(self.ast[reference.target].span.end, reference.name.span.start);
        self.closure(expr, Some(function), colons, |this| {
            this.out.cursor.statement = whole;
            let params = this.implicit_parameters(&function.params, |_| None);
            let (span, type_args) = (reference.name.span, reference.type_args);
            let site = Site { origin: CallOrigin::MethodReference, span, whole, type_args };
            let result = if reference.name.name == Name::INIT {
                Some(this.referenced_constructor(id, &params, site))
            } else {
                this.referenced_method(id, bound, &params, site)
            };
            this.out.terminate(Terminator::Return(result.filter(|_| function.result != Type::VOID)));
        })
    }

    fn referenced_constructor(&mut self, id: MethodRefId, params: &[Local], site: Site) -> Local {
        let target = self.ast[id].target;
        let (ty, written) = match self.ast[target].kind {
            ExprKind::Type(ty) => (self.bodies.resolved(ty), self.written(ty)),
            _ => (self.bodies.type_of(target), None),
        };
        if self.program.element_type(ty).is_none() {
            return self.instantiate(self.bodies.method_ref(id), None, params, None, written, site);
        }
        let op = Op::NewArray { lengths: self.out.list(params), elements: Locals::new(), written };
        self.out.compute(ty, op, site.whole)
    }

    fn referenced_method(
        &mut self,
        id: MethodRefId,
        bound: Option<Local>,
        params: &[Local],
        site: Site,
    ) -> Option<Local> {
        let invocation = self.bodies.method_ref(id);
        let ty = invocation.map_or(Type::ERROR, |invocation| invocation.result);
        let is_wanted = self.out.function().result != Type::VOID && ty != Type::VOID;
        let result = is_wanted.then(|| self.out.temporary(ty, site.whole));
        match (invocation, params) {
            (Some(invocation), [first, rest @ ..]) if invocation.receiver == Receiver::FirstArgument => {
                self.invoke(invocation, Some(*first), rest, result, site);
            }
            (Some(invocation), _) => self.invoke(invocation, bound, params, result, site),
            (None, _) => self.unknown_call(bound, params, result, site.span),
        }
        result
    }

    fn closure(&mut self, expr: ExprId, target: Option<&Function>, name: Span, body: impl FnOnce(&mut Self)) -> Local {
        let extent = self.ast[expr].span;
        let is_reference = matches!(self.ast[expr].kind, ExprKind::MethodRef(_));
        let op = Op::Closure { function: self.out.next_function(), method: target.map(|it| it.method), is_reference };
        let closure = self.out.compute(target.map_or(Type::ERROR, |target| target.target), op, extent);
        if self.out.is_reachable() {
            let result = target.map_or(Type::ERROR, |target| target.result);
            self.function(Header { kind: FunctionKind::Closure, context: self.context, result, name, extent }, body);
        }
        closure
    }

    /// In the body, each listed variable means the thread's own copy.
    pub fn fork(&mut self, captures: List<ExprId>, body: StmtId, extent: Span) {
        if !self.out.is_reachable() {
            return;
        }
        let ast = self.ast;
        let (mut copies, mut args) = (Vec::new(), Vec::new());
        for &capture in &ast[captures] {
            let value = self.value(capture);
            if let Some(copy) = self.listed_variable(capture) {
                copies.push(copy);
                args.push(value);
            }
        }
        let keyword = Span::new(extent.start, extent.start + "fork".len() as u32);
        let op = Op::Fork { function: self.out.next_function(), args: self.out.list(&args) };
        self.out.emit(None, op, keyword);
        let header =
            Header { kind: FunctionKind::Fork, context: self.context, result: Type::VOID, name: keyword, extent };
        self.function(header, |this| {
            for &(var, original) in &copies {
                let parameter = this.declare_as(var, this.out.type_of(original), None);
                let is_final = !this.is_assigned_in(var, extent);
                if let LocalKind::Variable(copy) = &mut this.out.unit.locals[parameter].kind {
                    copy.is_final = is_final;
                }
                this.out.add_parameter(parameter);
            }
            this.statement(body);
        });
        self.variables.extend(copies);
    }

    fn is_assigned_in(&mut self, var: VarId, extent: Span) -> bool {
        let (ast, bodies) = (self.ast, self.bodies);
        let assignments = self.shared.assignments.get_or_insert_with(|| assignments(ast, bodies));
        assignments.get(&var).is_some_and(|spans| spans.iter().any(|&span| extent.contains(span)))
    }

    /// The variable in `x` or `x--`. `this` is none: the body uses the enclosing one.
    fn listed_variable(&self, capture: ExprId) -> Option<(VarId, Local)> {
        let name = match self.ast[capture].kind {
            ExprKind::Unary { operand, .. } | ExprKind::GhostMove(operand) => operand,
            _ => capture,
        };
        let Meaning::Local(var) = self.bodies.meaning(name) else { return None };
        Some((var, *self.variables.get(&var)?))
    }
}

/// Where each local of a file is assigned after its declaration. Moves do not count.
fn assignments(ast: &Ast, bodies: &Bodies) -> FxHashMap<VarId, Vec<Span>> {
    let mut assignments = FxHashMap::<_, Vec<_>>::default();
    for (id, expr) in ast.nodes.exprs.iter() {
        let target = match expr.kind {
            ExprKind::Assign { target, .. } => target,
            ExprKind::Unary { op: UnaryOp::PreInc | UnaryOp::PreDec | UnaryOp::PostInc, operand } => operand,
            ExprKind::Unary { op: UnaryOp::PostDec, operand } if !bodies.is_move(id) => operand,
            _ => continue,
        };
        if let Meaning::Local(var) = bodies.meaning(ast.skip_parens(target)) {
            assignments.entry(var).or_default().push(expr.span);
        }
    }
    assignments
}
