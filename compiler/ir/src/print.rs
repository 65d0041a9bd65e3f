//! The IR as text, for `--emit ir` and for tests.
//!
//! A temporary prints as `%3` and a variable as `name%3`. Each gets its type where it is assigned or is a parameter.

mod ghost;
mod op;

use prfjc_resolve::{Constant, FieldId, MethodId, Program};

use crate::{BlockId, CaseValue, Function, FunctionId, FunctionKind, Local, LocalKind, Terminator, Terms, Unit};

impl Unit {
    pub fn print(&self, program: &Program) -> String {
        let printer = Printer { program, unit: self, terms: &self.terms };
        let mut text = String::new();
        for (id, function) in self.functions.iter() {
            text += &printer.header(id, function);
            function.blocks.iter().for_each(|&block| printer.block(block, &mut text));
        }
        text
    }
}

struct Printer<'a> {
    program: &'a Program,
    unit: &'a Unit,
    terms: &'a Terms,
}

fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// `text` after a space if `condition` holds, else nothing.
fn mark(condition: bool, text: &str) -> String {
    if condition { format!(" {text}") } else { String::new() }
}

fn constant(constant: &Constant) -> String {
    match constant {
        Constant::Boolean(value) => value.to_string(),
        Constant::Char(value) => {
            char::from_u32((*value).into()).map_or(format!("'\\u{value:04x}'"), |it| format!("{it:?}"))
        }
        Constant::Int(value) => value.to_string(),
        Constant::Long(value) => format!("{value}L"),
        Constant::Float(value) => format!("{value:?}f"),
        Constant::Double(value) => format!("{value:?}"),
        Constant::String(value) => format!("{value:?}"),
    }
}

impl Printer<'_> {
    fn header(&self, id: FunctionId, function: &Function) -> String {
        let class = self.program.short_class_name(function.class);
        let name = match function.kind {
            FunctionKind::Method(method) => self.method(method),
            FunctionKind::InstanceInit => format!("initializer of {class}"),
            FunctionKind::StaticInit => format!("static initializer of {class}"),
            FunctionKind::Closure => "closure".to_owned(),
            FunctionKind::Fork => "fork".to_owned(),
        };
        let params = join(function.this.iter().chain(&function.params).map(|&local| self.declaration(local)));
        let parent = function.parent.map(|parent| format!(" in {parent}")).unwrap_or_default();
        let result = self.program.type_name(function.result);
        format!("{id}{parent}: {name}({params}) -> {result}{}\n", mark(function.is_incomplete, "incomplete"))
    }

    fn block(&self, id: BlockId, text: &mut String) {
        let block = &self.unit.blocks[id];
        let handler = block.handler.map(|handler| format!(" catch {handler}")).unwrap_or_default();
        *text += &format!("  {id}{handler}:\n");
        for inst in block.insts.iter().map(|inst| &self.unit.insts[inst]) {
            let target = inst.target.map(|target| self.declaration(target) + " = ").unwrap_or_default();
            *text += &format!("    {target}{}\n", self.op(&inst.op));
        }
        *text += &format!("    {}\n", self.terminator(&block.terminator));
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let operand = terminator.operand().map(|operand| format!(" {}", self.local(operand))).unwrap_or_default();
        match terminator {
            Terminator::Goto(next) => format!("goto {next}"),
            Terminator::Branch { then, otherwise, .. } => format!("if{operand} then {then} else {otherwise}"),
            Terminator::Switch { cases, default, .. } => {
                let cases = join(cases.iter().map(|(case, block)| format!("{} -> {block}", self.case(case))));
                format!("switch{operand} [{cases}] else {default}")
            }
            Terminator::Return(_) => format!("return{operand}"),
            Terminator::Throw(_) => format!("throw{operand}"),
            Terminator::Rethrow(_) => format!("rethrow{operand}"),
            Terminator::Fail => "fail".to_owned(),
        }
    }

    fn case(&self, case: &CaseValue) -> String {
        match case {
            CaseValue::Null => "null".to_owned(),
            CaseValue::Constant(value) => constant(value),
            CaseValue::Enum(field) => self.static_field(*field),
        }
    }

    fn local(&self, local: Local) -> String {
        let name = match self.unit.locals[local].kind {
            LocalKind::This => "this",
            LocalKind::Variable(variable) => self.program.text(variable.name),
            LocalKind::Temporary => "",
        };
        format!("{name}%{}", local.as_u32())
    }

    fn declaration(&self, local: Local) -> String {
        let data = &self.unit.locals[local];
        let written = self.written(data.variable().and_then(|variable| variable.written));
        let prefix = if data.is_mutable() { "mut " } else { "" };
        format!("{prefix}{}: {}{written}", self.local(local), self.program.type_name(data.ty))
    }

    fn method(&self, method: MethodId) -> String {
        let method = &self.program[method];
        format!("{}.{}", self.program.short_class_name(method.class), self.program.text(method.name))
    }

    fn field(&self, field: FieldId) -> &str {
        self.program.text(self.program[field].name)
    }

    fn static_field(&self, field: FieldId) -> String {
        format!("{}.{}", self.program.short_class_name(self.program[field].class), self.field(field))
    }
}
