//! How few calls lead from each unit to a lock, so that a search can leave out the callees that reach none.

use prfjc_flow::{Callee, InstRef, Known, Summaries, Summarize, Target, Virtual};
use prfjc_ir::{InstId, Op, UnitId};
use prfjc_locks::Locksets;
use prfjc_resolve::MethodId;
use prfjc_syntax::ast::Flags;

/// A depth that stands for any number of calls.
pub(crate) const ANY_DEPTH: u8 = u8::MAX;

/// The greatest depth of a search, for a unit that takes a lock itself, and one less for each call. Zero is out of reach.
pub(crate) struct Nearness {
    summaries: Summaries<u8, u8>,
    depth: u8,
}

struct Measure<'a> {
    locksets: &'a Locksets<'a>,
    depth: u8,
}

impl Measure<'_> {
    fn of_method(&self, method: MethodId, known: &Known<'_, u8, u8>) -> u8 {
        let flow = self.locksets.flow;
        match flow.code.method(method) {
            Some(body) => *known.unit(body.unit),
            None if flow.program[method].flags.contains(Flags::SYNCHRONIZED) => self.depth,
            None => 0,
        }
    }
}

impl Summarize for Measure<'_> {
    type Unit = u8;
    type Virtual = u8;
    const DOING: &'static str = "looking for locks";

    fn unit(&self, id: UnitId, known: &Known<'_, u8, u8>) -> u8 {
        let (flow, unit) = (self.locksets.flow, &self.locksets.flow.code[id]);
        let of_callee = |op: &Op| match *op {
            Op::Initialize { class, .. } => flow.code.instance_init(class).map(|init| *known.unit(init.unit)),
            _ => Some(match flow.calls().callee(flow, unit, op.call()?) {
                Callee::Exact(method) => self.of_method(method, known),
                Callee::Virtual(call) => *known.virtual_call(call),
            }),
        };
        // Every callee is read, since only those are summarized, and a search will ask for them.
        let due = known.due_steps(unit.insts.len()).map(|step| &unit.insts[InstId::from_u32(step as u32)]);
        let nearest = due.filter_map(|inst| of_callee(&inst.op)).max().unwrap_or(0);
        let has_events = |inst| !self.locksets.events(InstRef { unit: id, inst }).is_empty();
        let takes_lock = !known.is_repeated() && unit.insts.keys().any(has_events);
        let further = if self.depth == ANY_DEPTH { nearest.min(1) } else { nearest.saturating_sub(1) };
        if takes_lock { self.depth } else { further.max(*known.previous(id)) }
    }

    fn join(&self, call: Virtual, known: &Known<'_, u8, u8>) -> u8 {
        let flow = self.locksets.flow;
        let of_target = |target| match target {
            Target::Method(method) => self.of_method(method, known),
            Target::Closure(closure) => *known.unit(closure.unit),
        };
        known.due(flow.calls().targets(flow.program, call)).map(of_target).fold(*known.previous_join(call), u8::max)
    }
}

impl Nearness {
    pub fn new(locksets: &Locksets<'_>, depth: u8) -> Self {
        let units: Vec<UnitId> = locksets.flow.code.units.keys().collect();
        Self { summaries: locksets.flow.summarize(&Measure { locksets, depth }, &units), depth }
    }

    pub fn locks_itself(&self, unit: UnitId) -> bool {
        *self.summaries.unit(unit) == self.depth
    }

    /// Whether a search that enters `unit` after this many calls can still reach a lock.
    pub fn is_in_reach(&self, unit: UnitId, calls: u8) -> bool {
        *self.summaries.unit(unit) >= self.needed(calls)
    }

    pub fn is_virtual_in_reach(&self, call: Virtual, calls: u8) -> bool {
        *self.summaries.virtual_call(call) >= self.needed(calls)
    }

    fn needed(&self, calls: u8) -> u8 {
        if self.depth == ANY_DEPTH { 1 } else { calls.max(1) }
    }
}
