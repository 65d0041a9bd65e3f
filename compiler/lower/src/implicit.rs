//! The bodies of members that the language declares (JLS 8.8.9, 8.9.3, 8.10.3, 8.10.4, 15.9.5.1).

use prfjc_diagnostics::Span;
use prfjc_ir::{CallOrigin, CaseValue, Local, Locals, Op, Place, Terminator};
use prfjc_resolve::{Constant, FieldId, FieldKind, Implicit, MethodId, Type};
use prfjc_syntax::{Name, ast::BinaryOp};

use crate::lowerer::Lowerer;

impl Lowerer<'_> {
    pub fn implicit_body(&mut self, method: MethodId, implicit: Implicit, super_outer: Option<Local>) {
        let program = self.program;
        let span = self.out.function().span;
        let params =
            self.implicit_parameters(&program.signature(method).params, |it| program.parameter_name(method, it));
        let result = match implicit {
            Implicit::DefaultConstructor | Implicit::AnonymousConstructor => {
                self.implicit_super_call(method, &params, super_outer);
                None
            }
            Implicit::CanonicalConstructor => {
                self.implicit_super_call(method, &[], None);
                self.store_components();
                None
            }
            Implicit::Accessor(component) => {
                let this = self.this(self.context.class, span);
                Some(self.read_component(this, component))
            }
            Implicit::RecordToString => Some(self.record_to_string(span)),
            Implicit::RecordHashCode => Some(self.record_hash_code(span)),
            Implicit::RecordEquals => Some(self.record_equals(params[0], span)),
            Implicit::EnumValues => Some(self.enum_values(span)),
            Implicit::EnumValueOf => return self.enum_value_of(params[0], span),
        };
        self.out.terminate(Terminator::Return(result));
    }

    /// Stores each parameter of a canonical constructor in its field.
    pub fn store_components(&mut self) {
        let (class, span) = (self.context.class, self.out.function().span);
        let object = self.this(class, span);
        for (field, parameter) in self.program.record_components(class).zip(self.out.function().params.clone()) {
            let span = self.component_span(field);
            let value = self.snapshot(parameter, span);
            self.out.emit(None, Op::Write(Place::Field { object, field }, value), span);
        }
    }

    fn component_span(&self, field: FieldId) -> Span {
        self.program[field].declaration.map_or(self.out.cursor.statement, |it| self.ast[it.node].name.span)
    }

    fn read_component(&mut self, object: Local, field: FieldId) -> Local {
        let read = Op::Read(Place::Field { object, field });
        self.out.compute(self.program.field_type(field), read, self.component_span(field))
    }

    fn record_to_string(&mut self, span: Span) -> Local {
        let this = self.this(self.context.class, span);
        let mut parts = Vec::new();
        for field in self.program.record_components(self.context.class) {
            let value = self.read_component(this, field);
            parts.push(self.printable(value, CallOrigin::Implicit, self.component_span(field)));
        }
        self.concatenate(&parts, span)
    }

    /// How the components' codes are combined is unspecified, so a sum stands for it.
    fn record_hash_code(&mut self, span: Span) -> Local {
        let this = self.this(self.context.class, span);
        let mut sum = self.out.compute(Type::INT, Op::Constant(Constant::Int(0)), span);
        for field in self.program.record_components(self.context.class) {
            let span = self.component_span(field);
            let value = self.read_component(this, field);
            let boxed = self.convert(value, self.program.boxed(self.out.type_of(value)), span);
            let code = self.hidden_call(boxed, Name::HASH_CODE, CallOrigin::Implicit, span);
            sum = self.out.compute(Type::INT, Op::Binary(BinaryOp::Add, sum, code), span);
        }
        sum
    }

    /// Returns `true` itself, and gives the `false` for the code that follows.
    fn record_equals(&mut self, other: Local, span: Span) -> Local {
        let this = self.this(self.context.class, span);
        let different = self.out.label();
        let other = self.narrow(other, self.out.type_of(this), None, different, span);
        for field in self.program.record_components(self.context.class) {
            let span = self.component_span(field);
            let (left, right) = (self.read_component(this, field), self.read_component(other, field));
            let is_equal = if self.out.type_of(left).is_primitive() {
                self.out.compute(Type::BOOLEAN, Op::Binary(BinaryOp::Eq, left, right), span)
            } else {
                self.hidden_equals(left, right, span)
            };
            self.out.branch_unless(is_equal, different);
        }
        let same = self.boolean(true, span);
        self.out.terminate(Terminator::Return(Some(same)));
        self.out.place(different);
        self.boolean(false, span)
    }

    fn enum_constants(&self) -> Vec<FieldId> {
        let fields = self.program.fields(self.context.class).iter().copied();
        fields.filter(|&field| self.program[field].kind == FieldKind::EnumConstant).collect()
    }

    fn read_constant(&mut self, field: FieldId, span: Span) -> Local {
        self.out.compute(self.program.field_type(field), Op::Read(Place::Static(field)), span)
    }

    fn enum_values(&mut self, span: Span) -> Local {
        let constants: Vec<_> = self.enum_constants().into_iter().map(|it| self.read_constant(it, span)).collect();
        let op = Op::NewArray { lengths: Locals::new(), elements: self.out.list(&constants), written: None };
        let ty = self.out.function().result;
        self.out.compute(ty, op, span)
    }

    fn enum_value_of(&mut self, name: Local, span: Span) {
        let constants: Vec<_> = self.enum_constants().into_iter().map(|field| (field, self.out.label())).collect();
        let spelling = |field: FieldId| Constant::String(self.program.text(self.program[field].name).to_owned());
        let cases = constants.iter().map(|&(field, label)| (CaseValue::Constant(spelling(field)), label)).collect();
        self.out.switch(name, cases);
        self.out.terminate(Terminator::Fail);
        for (field, label) in constants {
            self.out.place(label);
            let constant = self.read_constant(field, span);
            self.out.terminate(Terminator::Return(Some(constant)));
        }
    }
}
