//! Until when an object under construction is known to no other code.

use prfjc_ir::{FunctionId, FunctionKind, FunctionRef, InstId, Op};
use rustc_hash::FxHashMap;

use crate::{
    Flow, InstRef, Use, Uses,
    dataflow::{self, Analysis, Point},
    uses::usage::{Fields, Usage},
};

/// The escapes of `this` in one constructor or instance initializer.
///
/// They count through the constructors and methods that it calls. Storing `this`, or an object that captures it, in
/// its own fields is no escape, until such a field's object gets out.
#[derive(Debug, Default)]
pub struct Construction {
    /// The escape that came before the function started.
    earlier: Option<InstRef>,
    before: FxHashMap<InstId, InstRef>,
    first: Option<InstRef>,
}

impl Construction {
    pub(crate) fn new(flow: &Flow<'_>, uses: Uses<'_>, function: FunctionRef) -> Self {
        let Some(this) = flow.code[function].this else { return Self::default() };
        let (earlier, held_in) = Self::on_entry(flow, uses, function);
        let whole = uses.usage(function.unit, this);
        let held_in = held_in.union(whole.held_in);
        let is_escape = |usage: Usage| usage.uses.contains(Use::ESCAPES) || usage.leaking.meets(held_in);
        if earlier.is_some() || !is_escape(whole) {
            return Self { earlier, first: earlier, ..Self::default() };
        }
        let unit = &flow.code[function.unit];
        let causes = uses.causes_of(function.unit, this, is_escape);
        let escapes = Escapes(causes.into_iter().filter_map(|at| trigger(flow, function, at)).collect());
        let place = |inst| InstRef { unit: function.unit, inst };
        let mut construction = Self { first: escapes.0.iter().min().copied().map(place), ..Self::default() };
        dataflow::solve(unit, function.function, &escapes, None).visit(|point, escape| {
            if let (Point::Inst(inst), Some(escape)) = (point, *escape) {
                construction.before.insert(inst, place(escape));
            }
        });
        construction
    }

    /// Initializers run inside each constructor, after whatever that has done.
    fn on_entry(flow: &Flow<'_>, uses: Uses<'_>, function: FunctionRef) -> (Option<InstRef>, Fields) {
        let (mut earlier, mut held_in) = (None, Fields::NONE);
        if flow.code[function].kind == FunctionKind::InstanceInit {
            let constructors = flow.program.constructors(flow.code[function].class).iter();
            for body in constructors.filter_map(|&it| flow.code.method(it)) {
                let unit = &flow.code[body.unit];
                let start = unit.insts_of(body.function).find(|&it| matches!(unit.insts[it].op, Op::Initialize { .. }));
                earlier = earlier.or_else(|| Self::new(flow, uses, body).escape_before(start?));
                held_in =
                    flow.code[body].this.map_or(held_in, |this| held_in.union(uses.usage(body.unit, this).held_in));
            }
        }
        (earlier, held_in)
    }

    /// An instruction at which `this` may have escaped, on some path that leads to `inst`.
    pub fn escape_before(&self, inst: InstId) -> Option<InstRef> {
        self.earlier.or_else(|| self.before.get(&inst).copied())
    }

    /// The first escape anywhere.
    pub fn escape(&self) -> Option<InstRef> {
        self.first
    }
}

/// The instruction of `function` from which on an escape at `point` may have happened. For one in a nested function,
/// that is where the closure or object is made.
fn trigger(flow: &Flow<'_>, function: FunctionRef, point: Point) -> Option<InstId> {
    let unit = &flow.code[function.unit];
    let is_child = |&it: &FunctionId| unit.functions[it].parent == Some(function.function);
    match (unit.enclosing_functions(point.function(unit)).find(is_child), point) {
        (None, Point::Inst(inst)) => Some(inst),
        (None, Point::End(block)) => unit.blocks[block].insts.iter().next_back(),
        (Some(child), _) => unit.insts_of(function.function).find(|&inst| match &unit.insts[inst].op {
            Op::Closure { function, .. } | Op::Fork { function, .. } => *function == child,
            Op::New { call, .. } => flow.program[call.method].class == unit.functions[child].class,
            _ => false,
        }),
    }
}

/// The instructions at which `this` escapes.
struct Escapes(Vec<InstId>);

impl Analysis for Escapes {
    /// The first of them that may have run.
    type State = Option<InstId>;

    fn join(&self, state: &mut Self::State, other: &Self::State) -> bool {
        let joined = state.iter().chain(other).min().copied();
        std::mem::replace(state, joined) != joined
    }

    fn apply(&self, state: &mut Self::State, inst: InstId) {
        self.join(state, &self.0.contains(&inst).then_some(inst));
    }

    /// A call may let `this` out and then throw.
    fn raise(&self, state: &mut Self::State, inst: InstId) {
        self.apply(state, inst);
    }
}
