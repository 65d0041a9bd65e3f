//! Reads whose values the code nearby tells better than the heap does.

use prfjc_ir::{InstId, Local, Op, Place};

use super::Values;

/// How many instructions away from a read its write is looked for.
const MAX_DISTANCE: usize = 48;

impl Values<'_> {
    fn is_same_place(&self, first: Place, second: Place) -> bool {
        let paths = self.flow.paths(self.id);
        let constant = |local| if let Some(Op::Constant(it)) = self.unit.definition(local) { Some(it) } else { None };
        let is_alike = |a: Local, b: Local| {
            paths.spelling(a) == paths.spelling(b) || constant(a).is_some() && constant(a) == constant(b)
        };
        match (first, second) {
            (Place::Static(a), Place::Static(b)) => a == b,
            (Place::Field { object: a, field: f }, Place::Field { object: b, field: g }) => f == g && is_alike(a, b),
            (Place::Element { array: a, index: i }, Place::Element { array: b, index: j }) => {
                is_alike(a, b) && is_alike(i, j)
            }
            _ => false,
        }
    }

    fn is_new_object(&self, value: Local) -> bool {
        let source = self.flow.paths(self.id).source(value);
        matches!(self.unit.definition(source), Some(Op::New { .. } | Op::NewArray { .. }))
    }

    /// The new object that this block has just written to `place`, as in `job = new Job(); job.prepare();`.
    pub(super) fn just_written(&self, place: Place) -> Option<Local> {
        let block = &self.unit.blocks[self.unit.block_of(self.at)];
        let earlier = (block.insts.start..self.at.as_u32())
            .rev()
            .take(MAX_DISTANCE)
            .map(|it| &self.unit.insts[InstId::from_u32(it)]);
        let mut unchanged = earlier.take_while(|inst| !inst.target.is_some_and(|it| self.unit.locals[it].is_mutable()));
        let (written, value) = unchanged.find_map(|inst| match inst.op {
            Op::Write(written, value) if written.field() == place.field() => Some((written, value)),
            _ => None,
        })?;
        (self.is_same_place(written, place) && self.is_new_object(value)).then_some(value)
    }

    /// Whether the object that is read goes into a variable, and its field is then cleared or given a new one under the
    /// same lock, as in `batch = pending; pending = new ArrayList<>();`. The reader then has the old one to itself.
    pub(super) fn is_swapped_out(&self, place: Place) -> bool {
        let mut later = (self.at.as_u32() + 1..self.unit.insts.len() as u32).map(InstId::from_u32).take(MAX_DISTANCE);
        let is_kept = |it: InstId| {
            matches!(self.unit.insts[it].op, Op::Copy(_))
                && self.unit.insts[it].target.is_some_and(|it| self.unit.locals[it].variable().is_some())
        };
        let held = |at| self.setting.locks.held(self.id, at);
        let replaces = |at: InstId| match self.unit.insts[at].op {
            Op::Write(written, value) if written.field() == place.field() => {
                let is_empty = matches!(self.unit.definition(value), Some(Op::Null))
                    || self.is_new_object(value) && !self.is_tested_for_null(at);
                is_empty && self.is_same_place(written, place) && !held(at).is_empty() && held(at) == held(self.at)
            }
            _ => false,
        };
        place.field().is_some() && later.next().is_some_and(is_kept) && later.any(replaces)
    }

    /// Whether a comparison with `null` stands between the current instruction and `end`, as in lazy initialization.
    fn is_tested_for_null(&self, end: InstId) -> bool {
        (self.at.as_u32()..end.as_u32()).any(|it| matches!(self.unit.insts[InstId::from_u32(it)].op, Op::Null))
    }
}
