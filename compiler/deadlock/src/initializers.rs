//! Cycles among class initializers (JLS 12.4.2): a thread that initializes a class waits for each class that it needs.

use std::collections::VecDeque;

use prfjc_flow::{Flow, InstRef};
use prfjc_ir::{Dispatch, FunctionRef, Op, Place};
use prfjc_locks::Hold;
use prfjc_resolve::ClassId;
use prfjc_syntax::ast::Flags;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Analysis,
    arcs::Arc,
    cycles::Cycle,
    identity::{Identity, Node},
};

/// How many calls deep an initializer is followed. Further down, most calls are conditional.
const MAX_DEPTH: usize = 2;
const MAX_CYCLE: usize = 3;

/// By the class whose initialization needs another.
pub(crate) type Needs = FxHashMap<ClassId, Vec<Arc>>;

/// The class that an instruction initializes, unless that has happened (JLS 12.4.1).
fn triggered(flow: &Flow<'_>, op: &Op) -> Option<ClassId> {
    let program = flow.program;
    match *op {
        Op::New { ref call, .. } => Some(program[call.method].class),
        Op::Call(ref call) if program[call.method].is_static() => Some(program[call.method].class),
        Op::Read(Place::Static(field)) | Op::Write(Place::Static(field), _)
            if program.field_constant(field).is_none() =>
        {
            Some(program[field].class)
        }
        _ => None,
    }
}

fn arc(from: ClassId, to: ClassId, steps: Vec<InstRef>) -> Arc {
    let node = |class| Node { identity: Identity::Initializer(class), is_explicit: false };
    Arc {
        from: node(from),
        to: node(to),
        from_kind: Hold::Monitor,
        to_kind: Hold::Monitor,
        held_at: None,
        steps,
        callback: None,
        gates: Vec::new(),
        is_symmetric: false,
        places: 1,
    }
}

fn class_of(node: Node) -> Option<ClassId> {
    if let Identity::Initializer(class) = node.identity { Some(class) } else { None }
}

pub(crate) fn arcs(analysis: &Analysis<'_>) -> Needs {
    let flow = analysis.flow;
    let needs_of = |class| {
        let mut arcs: Vec<Arc> = initialized_first(flow, class).map(|base| arc(class, base, Vec::new())).collect();
        arcs.extend(flow.code.static_init(class).map(|body| needed_by(flow, class, body)).unwrap_or_default());
        (class, arcs)
    };
    flow.program.source_classes().map(needs_of).collect()
}

/// The superclasses of a class, and its interfaces that have a default method.
fn initialized_first<'a>(flow: &'a Flow<'_>, class: ClassId) -> impl Iterator<Item = ClassId> + 'a {
    let program = flow.program;
    let has_default = |base| program.methods(base).iter().any(|&it| program[it].flags.contains(Flags::DEFAULT));
    let ancestors = program.ancestors(class)[1..].iter().map(|ancestor| ancestor.class);
    ancestors.filter(move |&base| {
        !program[class].is_interface()
            && flow.code.static_init(base).is_some()
            && (!program[base].is_interface() || has_default(base))
    })
}

fn needed_by(flow: &Flow<'_>, class: ClassId, body: FunctionRef) -> Vec<Arc> {
    let (mut arcs, mut needed, mut entered) = (Vec::new(), FxHashSet::from_iter([class]), FxHashSet::from_iter([body]));
    let mut pending = VecDeque::from([(body, Vec::new())]);
    while let Some((function, calls)) = pending.pop_front() {
        for at in flow.code[function.unit].insts_of(function.function).map(|inst| InstRef { unit: function.unit, inst })
        {
            let (op, steps) = (&flow.code[at].op, || [&calls[..], &[at]].concat());
            if let Some(other) =
                triggered(flow, op).filter(|&it| flow.program[it].declaration.is_some() && needed.insert(it))
            {
                arcs.push(arc(class, other, steps()));
            }
            let callee = match *op {
                Op::Initialize { class, .. } => flow.code.instance_init(class),
                _ => op
                    .call()
                    .filter(|call| call.dispatch == Dispatch::Exact)
                    .and_then(|call| flow.code.method(call.method)),
            };
            pending.extend(callee.filter(|&it| calls.len() < MAX_DEPTH && entered.insert(it)).map(|it| (it, steps())));
        }
    }
    arcs
}

/// Those in which two classes can each be the first that some thread uses. A class is in at most one.
pub(crate) fn cycles(analysis: &Analysis<'_>, needs: &Needs) -> Vec<Cycle> {
    let (flow, users) = (analysis.flow, users(analysis.flow));
    let (mut cycles, mut reported) = (Vec::new(), FxHashSet::default());
    for class in flow.program.source_classes().filter(|&class| flow.code.static_init(class).is_some()) {
        let is_feasible = |cycle: &[&Arc]| {
            let classes: Vec<ClassId> = cycle.iter().filter_map(|arc| class_of(arc.from)).collect();
            classes.iter().all(|it| !reported.contains(it))
                && classes.iter().filter(|&&it| can_come_first(flow, it, &classes, &users)).count() > 1
        };
        if let Some(cycle) =
            (2..=MAX_CYCLE).find_map(|length| find(needs, class, class, length, &mut Vec::new(), &is_feasible))
        {
            reported.extend(cycle.iter().filter_map(|arc| class_of(arc.from)));
            cycles.push(cycle);
        }
    }
    cycles
}

/// Extends `path` from `class` back to `start`, in `length` arcs all told.
fn find<'n>(
    needs: &'n Needs,
    start: ClassId,
    class: ClassId,
    length: usize,
    path: &mut Vec<&'n Arc>,
    is_wanted: &dyn Fn(&[&Arc]) -> bool,
) -> Option<Cycle> {
    needs.get(&class)?.iter().find_map(|arc| {
        let next = class_of(arc.to)?;
        path.push(arc);
        let cycle = match (path.len() == length, next == start) {
            (true, true) if is_wanted(path) => Some(path.iter().copied().cloned().collect()),
            (false, false) => find(needs, start, next, length, path, is_wanted),
            _ => None,
        };
        path.pop();
        cycle
    })
}

/// For each source class, the functions that may initialize it.
fn users(flow: &Flow<'_>) -> FxHashMap<ClassId, Vec<FunctionRef>> {
    let mut users: FxHashMap<ClassId, Vec<FunctionRef>> = FxHashMap::default();
    for (unit, data) in &flow.code.units {
        for (inst, class) in data.insts.iter().filter_map(|(inst, it)| Some((inst, triggered(flow, &it.op)?))) {
            users.entry(class).or_default().push(FunctionRef { unit, function: data.function_of(inst) });
        }
    }
    users
}

/// Whether code that has touched none of `cycle` can initialize `class`: unknown code, if it is public, or known code
/// of an unrelated class.
fn can_come_first(
    flow: &Flow<'_>,
    class: ClassId,
    cycle: &[ClassId],
    users: &FxHashMap<ClassId, Vec<FunctionRef>>,
) -> bool {
    let program = flow.program;
    let is_public = |flags: Flags| flags.contains(Flags::PUBLIC);
    let methods =
        program.methods(class).iter().map(|&it| &program[it]).filter(|it| it.is_static() || it.is_constructor());
    let mut fields =
        program.fields(class).iter().filter(|&&it| program[it].is_static() && program.field_constant(it).is_none());
    let has_entrance =
        methods.into_iter().any(|it| is_public(it.flags)) || fields.any(|&it| is_public(program[it].flags));
    let is_outsider = |&user: &FunctionRef| {
        let is_inside = |around: ClassId| cycle.iter().any(|&it| program.is_subclass(around, it));
        !program.enclosing_classes(flow.code[user].class).any(is_inside)
    };
    has_entrance && program.enclosing_classes(class).all(|it| is_public(program[it].flags))
        || users.get(&class).is_some_and(|users| users.iter().any(is_outsider))
}
