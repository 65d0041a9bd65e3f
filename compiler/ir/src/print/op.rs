//! Instructions as text.

use prfjc_syntax::ast::{BinaryOp, UnaryOp};

use super::{Printer, constant, join, mark};
use crate::{Call, CallOrigin, Dispatch, Locals, MoveSource, Op, Place};

impl Printer<'_> {
    pub(super) fn op(&self, op: &Op) -> String {
        let operands = join(op.operands(self.unit).map(|operand| self.local(operand)));
        let class = |class| self.program.short_class_name(class);
        match op {
            Op::Null => "null".to_owned(),
            Op::Constant(value) => constant(value),
            Op::ClassLiteral(named) => format!("{}.class", named.map_or("_".to_owned(), class)),
            Op::OuterInstance(outer) => format!("{}.this", class(*outer)),
            Op::Copy(_) => operands,
            Op::Move(MoveSource::Variable(_)) => format!("move {operands}"),
            Op::Move(MoveSource::Place(place)) => format!("move {}", self.place(*place)),
            Op::Unary(op, _) => format!("{}{operands}", unary(*op)),
            Op::Binary(op, left, right) => format!("{} {} {}", self.local(*left), binary(*op), self.local(*right)),
            Op::Concat(_) => format!("concat({operands})"),
            Op::Read(place) => format!("read {}", self.place(*place)),
            Op::Write(place, value) => format!("write {} = {}", self.place(*place), self.local(*value)),
            Op::Length(_) => format!("length {operands}"),
            Op::NewArray { lengths, elements, written } => {
                format!("new array [{}] {{{}}}{}", self.list(lengths), self.list(elements), self.written(*written))
            }
            Op::CloneArray(_) => format!("clone {operands}"),
            Op::New { call, written } => format!("new {}{}", self.call(call), self.written(*written)),
            Op::Call(call) => {
                format!("{} {}", if call.dispatch == Dispatch::Virtual { "dispatch" } else { "call" }, self.call(call))
            }
            Op::Initialize { class: declaring, .. } => format!("initialize {operands} as {}", class(*declaring)),
            Op::Cast { written, .. } => format!("cast {operands}{}", self.written(*written)),
            Op::InstanceOf { ty, .. } => format!("{operands} instanceof {}", self.program.type_name(*ty)),
            Op::Closure { function, method, is_reference } => {
                let method = method.map_or("<unknown>".to_owned(), |method| self.method(method));
                format!("{} {function} for {method}", if *is_reference { "reference" } else { "lambda" })
            }
            Op::Fork { function, .. } => format!("fork {function}({operands})"),
            Op::MonitorEnter(_) => format!("enter {operands}"),
            Op::MonitorExit(_) => format!("exit {operands}"),
            Op::Caught => "caught".to_owned(),
            Op::Holds(lock) => format!("holds {}", self.path(lock, |local| self.local(local))),
            Op::EndHolds(lock) => format!("end holds {}", self.path(lock, |local| self.local(local))),
            Op::Assertion { is_leading } => format!("assertion{}", mark(*is_leading, "leading")),
            Op::EnterRegion(region) => format!("begin {region} {}", self.region(*region)),
            Op::ExitRegion(region, ending) => format!("end {region} {ending:?}").to_lowercase(),
            Op::Proof(step) => self.proof_step(step),
            Op::Unknown(_) => format!("unknown({operands})"),
        }
    }

    fn list(&self, locals: &Locals) -> String {
        join(self.unit.list(locals).iter().map(|&local| self.local(local)))
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Field { object, field } => format!("{}.{}", self.local(object), self.field(field)),
            Place::Static(field) => self.static_field(field),
            Place::Element { array, index } => format!("{}[{}]", self.local(array), self.local(index)),
        }
    }

    fn call(&self, call: &Call) -> String {
        let mut text = self.method(call.method);
        if !call.type_args.is_empty() {
            text += &format!("<{}>", join(call.type_args.iter().map(|&ty| self.program.type_name(ty))));
        }
        text += &format!("({}){}", self.list(&call.args), self.written(call.written));
        for (word, local) in [("on", call.receiver), ("within", call.outer)] {
            text.extend(local.map(|local| format!(" {word} {}", self.local(local))));
        }
        text + match call.origin {
            CallOrigin::Written => "",
            CallOrigin::Concatenation => " (concatenation)",
            CallOrigin::ForEach => " (for-each)",
            CallOrigin::Resource => " (resource)",
            CallOrigin::MethodReference => " (method reference)",
            CallOrigin::RecordPattern => " (record pattern)",
            CallOrigin::Implicit => " (implicit)",
        }
    }
}

pub(super) fn unary(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Plus => "+",
        UnaryOp::Minus => "-",
        UnaryOp::Not => "!",
        UnaryOp::Complement => "~",
        UnaryOp::PreInc | UnaryOp::PostInc => "++",
        UnaryOp::PreDec | UnaryOp::PostDec => "--",
    }
}

pub(super) fn binary(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
        BinaryOp::UnsignedShr => ">>>",
        BinaryOp::Lt => "<",
        BinaryOp::Gt => ">",
        BinaryOp::Le => "<=",
        BinaryOp::Ge => ">=",
        BinaryOp::Eq => "==",
        BinaryOp::Ne => "!=",
        BinaryOp::BitAnd => "&",
        BinaryOp::BitXor => "^",
        BinaryOp::BitOr => "|",
        BinaryOp::And => "&&",
        BinaryOp::Or => "||",
        BinaryOp::Implies => "==>",
    }
}
