//! The locals that instructions and terminators use.

use crate::{Local, MoveSource, Op, Place, Terminator, Unit};

impl Op {
    /// The locals whose values it uses, in the order of evaluation. What a closure or a local class captures is used by
    /// the instructions of its own functions, and ghost syntax uses nothing.
    pub fn operands<'a>(&self, unit: &'a Unit) -> impl Iterator<Item = Local> + use<'a> {
        let none: &[Local] = &[];
        let (singles, first, second) = match self {
            Self::Copy(value)
            | Self::Move(MoveSource::Variable(value))
            | Self::Unary(_, value)
            | Self::Length(value)
            | Self::CloneArray(value)
            | Self::Initialize { this: value, .. }
            | Self::Cast { value, .. }
            | Self::InstanceOf { value, .. }
            | Self::MonitorEnter(value)
            | Self::MonitorExit(value) => ([Some(*value), None, None], none, none),
            Self::Binary(_, left, right) => ([Some(*left), Some(*right), None], none, none),
            Self::Read(place) | Self::Move(MoveSource::Place(place)) => {
                ([place.holder(), place.index(), None], none, none)
            }
            Self::Write(place, value) => ([place.holder(), place.index(), Some(*value)], none, none),
            Self::Concat(list) | Self::Fork { args: list, .. } | Self::Unknown(list) => {
                ([None; 3], unit.list(list), none)
            }
            Self::NewArray { lengths, elements, .. } => ([None; 3], unit.list(lengths), unit.list(elements)),
            Self::New { call, .. } | Self::Call(call) => {
                ([call.receiver, call.outer, None], unit.list(&call.args), none)
            }
            Self::Null
            | Self::Constant(_)
            | Self::ClassLiteral(_)
            | Self::OuterInstance(_)
            | Self::Closure { .. }
            | Self::Caught
            | Self::Holds(_)
            | Self::EndHolds(_)
            | Self::Assertion { .. }
            | Self::EnterRegion(_)
            | Self::ExitRegion(..)
            | Self::Proof(_) => ([None; 3], none, none),
        };
        singles.into_iter().flatten().chain(first.iter().chain(second).copied())
    }
}

impl Place {
    fn index(self) -> Option<Local> {
        if let Self::Element { index, .. } = self { Some(index) } else { None }
    }
}

impl Terminator {
    pub fn operand(&self) -> Option<Local> {
        match *self {
            Self::Branch { condition: value, .. }
            | Self::Switch { value, .. }
            | Self::Throw(value)
            | Self::Rethrow(value) => Some(value),
            Self::Return(value) => value,
            Self::Goto(_) | Self::Fail => None,
        }
    }
}
