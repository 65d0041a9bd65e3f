//! Stream pipelines: on which threads their stages run, and which call runs them.

use prfjc_ghost::StreamRole;
use prfjc_ir::{InstId, Local, Op};

use crate::{Paths, dataflow::Point};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamMode {
    Sequential,
    Parallel,
    /// It comes from a parameter, a field, or a method with no stub.
    Unknown,
}

/// The whole chain of calls of which one call is a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pipeline {
    pub mode: StreamMode,
    /// The last call of the chain that is seen.
    pub last: InstId,
    /// That call runs the stages before it returns.
    pub is_consumed: bool,
}

impl Paths<'_> {
    /// `None` unless `inst` calls a method that makes, extends or consumes a stream.
    pub fn pipeline(&self, inst: InstId) -> Option<Pipeline> {
        self.stream_role(inst)?;
        let next = |&inst: &InstId| self.sole_call_on(self.unit.insts[inst].target?).filter(|&it| it > inst);
        let is_open = |inst| self.stream_role(inst) != Some(StreamRole::Terminal);
        let extend = |inst: &InstId| next(inst).filter(|&it| is_open(*inst) && self.stream_role(it).is_some());
        let last = std::iter::successors(Some(inst), extend).last()?;
        // The last `parallel()` or `sequential()` decides for all stages.
        let previous = |&inst: &InstId| {
            let receiver = self.source(self.unit.insts[inst].op.call()?.receiver?);
            self.unit.locals[receiver].definition.filter(|&it| it < inst)
        };
        let roles = std::iter::successors(Some(last), previous).map_while(|it| self.stream_role(it));
        let mode = roles.into_iter().find_map(|role| match role {
            StreamRole::Sequential => Some(StreamMode::Sequential),
            StreamRole::Parallel => Some(StreamMode::Parallel),
            StreamRole::Stage | StreamRole::Terminal => None,
        });
        Some(Pipeline { mode: mode.unwrap_or(StreamMode::Unknown), last, is_consumed: !is_open(last) })
    }

    fn stream_role(&self, inst: InstId) -> Option<StreamRole> {
        self.context().spec_of(self.unit, self.unit.insts[inst].op.call()?).stream
    }

    /// The call whose receiver is `value`, if nothing else uses it, and it stands in the same function.
    fn sole_call_on(&self, mut value: Local) -> Option<InstId> {
        let unit = self.unit;
        loop {
            let &[user] = self.users(value) else { return None };
            let Point::Inst(user) = user else { return None };
            let inst = &unit.insts[user];
            match (&inst.op, inst.target) {
                _ if unit.function_of(user) != unit.locals[value].function => return None,
                (Op::Call(call), _) if call.receiver == Some(value) => return Some(user),
                (Op::Copy(_) | Op::Cast { .. }, Some(copy)) if self.source(copy) == self.source(value) => value = copy,
                _ => return None,
            }
        }
    }
}
