//! Two locks of one kind: whether two threads can take them in opposite orders.

use prfjc_flow::{InstRef, Paths};
use prfjc_ghost::Step;
use prfjc_ir::{FunctionKind, FunctionRef, Inst, InstId, Local, Op, Path, Place, Root};
use prfjc_resolve::{FieldId, MethodId};
use prfjc_syntax::ast::BinaryOp;

use crate::{Analysis, edge::Edge, sources::Holder, value::Origin};

/// Methods that order their operands.
const COMPARISONS: [&str; 5] = ["compare", "compareTo", "compareUnsigned", "min", "max"];

/// How a key is computed from an object or a number.
#[derive(PartialEq)]
enum Operation {
    Field(FieldId),
    Call(MethodId),
}

impl Analysis<'_> {
    /// Whether the two objects have the same standing, so that another thread may have them the other way round. A
    /// parent and its child, or a node and the next, are always taken in one order.
    pub(crate) fn are_peers(&self, edge: &Edge) -> bool {
        let (Some(first), Some(second)) = (edge.from.value.name, edge.to.value.name) else { return false };
        let paths = self.flow.paths(edge.from.at.unit);
        let (first, second) = without_common_end(first, second);
        let is_reached_from = |path: &Path, start: &Path| ancestry(paths, *path).skip(1).any(|it| it == *start);
        match second.split_last() {
            Some((holder, Step::Field(field))) if holder == first => self.links_both_ways(field),
            _ => {
                !is_reached_from(&second, &first)
                    && !is_reached_from(&first, &second)
                    && is_deep(&first) == is_deep(&second)
            }
        }
    }

    /// Whether some function makes two objects refer to each other through `field`, by itself or by a setter.
    fn links_both_ways(&self, field: FieldId) -> bool {
        let flow = self.flow;
        let mut links: Vec<(FunctionRef, Path, Path)> = Vec::new();
        for &at in self.sources.accesses(field) {
            let Op::Write(Place::Field { object, .. }, value) = flow.code[at].op else { continue };
            let (paths, function) = (flow.paths(at.unit), flow.function_of(at));
            links.push((function, paths.spelling(object), paths.spelling(value)));
            let Some(index) = flow.code[function].params.iter().position(|&it| it == value) else { continue };
            let FunctionKind::Method(setter) = flow.code[function].kind else { continue };
            links.extend(flow.calls().callers(setter).iter().filter_map(|&at| {
                let (paths, call) = (flow.paths(at.unit), flow.code[at].op.call()?);
                let (object, value) =
                    (call.receiver.or(flow.code[at].target)?, *paths.unit.list(&call.args).get(index)?);
                Some((flow.function_of(at), paths.spelling(paths.source(object)), paths.spelling(paths.source(value))))
            }));
        }
        links.iter().any(|&(function, object, value)| object != value && links.contains(&(function, value, object)))
    }

    /// Whether the two locks are chosen by comparing their keys: on the way to them, by all callers, or where they are
    /// put into the fields that they are read from.
    pub(crate) fn is_ordered_by_key(&self, edge: &Edge, passed_at: Option<InstRef>) -> bool {
        let callers = self.all_callers(self.flow.function_of(edge.from.at));
        let stores = match edge.to.value.origin {
            Origin::Held(Holder::Field(field)) => self.sources.accesses(field),
            _ => &[],
        };
        let stores = stores.iter().filter(|&&at| matches!(self.flow.code[at].op, Op::Write(..)));
        edge.calls.iter().chain([&edge.to.at]).chain(stores).chain(&passed_at).any(|&at| self.compares_keys_before(at))
            || !callers.is_empty() && callers.iter().all(|&at| self.compares_keys_before(at))
    }

    fn compares_keys_before(&self, at: InstRef) -> bool {
        let paths = self.flow.paths(at.unit);
        (0..at.inst.as_u32()).map(InstId::from_u32).any(|inst| {
            let op = &paths.unit.insts[inst].op;
            let is_comparison = match op {
                Op::Binary(op, ..) => matches!(op, BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge),
                _ => op.call().is_some_and(|call| {
                    COMPARISONS.contains(&self.flow.program.text(self.flow.program[call.method].name))
                }),
            };
            let operands: Vec<Local> = op.operands(paths.unit).filter(|_| is_comparison).collect();
            let [.., left, right] = operands[..] else { return false };
            let (Some(left), Some(right)) = (self.key(paths, left), self.key(paths, right)) else { return false };
            left.0 != right.0
                && left.1 == right.1
                && (!left.1.is_empty() || [left.0, right.0].iter().all(|&it| self.picks_lock(paths, it)))
        })
    }

    /// What a value is computed from, and how. `None` if it can change, as a balance does.
    fn key(&self, paths: Paths<'_>, local: Local) -> Option<(Local, Vec<Operation>)> {
        let source = paths.source(local);
        let (operand, operation) = match paths.unit.definition(source) {
            Some(Op::Constant(_)) => return None,
            Some(&Op::Read(Place::Field { object, field })) => match self.flow.program[field].is_final() {
                true => (object, Operation::Field(field)),
                false => return None,
            },
            Some(op @ Op::Call(call)) if op.operands(paths.unit).count() == 1 && self.returns_fixed(call.method) => {
                (op.operands(paths.unit).next()?, Operation::Call(call.method))
            }
            Some(Op::Call(_)) if paths.unit.locals[source].ty.is_primitive() => return None,
            _ => return Some((source, Vec::new())),
        };
        // An object's own fields are what is compared, not those of what holds it.
        let inner = self.key(paths, operand).filter(|_| self.flow.is_immutable(paths.unit.locals[operand].ty));
        let (start, mut operations) = inner.unwrap_or((paths.source(operand), Vec::new()));
        operations.push(operation);
        Some((start, operations))
    }

    /// A getter of a field that is not final is no key.
    fn returns_fixed(&self, method: MethodId) -> bool {
        let reads_only_fixed = |body: FunctionRef| {
            let mut ops = self.flow.code[body.unit].insts.values().map(|inst| &inst.op);
            ops.all(|op| !matches!(*op, Op::Read(Place::Field { field, .. }) if !self.flow.program[field].is_final()))
        };
        self.flow.body(method).is_none_or(reads_only_fixed)
    }

    /// Whether a value that is compared as it is can be a lock, or the index or key by which one is looked up.
    fn picks_lock(&self, paths: Paths<'_>, local: Local) -> bool {
        let looks_up = |inst: &Inst| match &inst.op {
            Op::Read(Place::Element { index, .. }) => paths.source(*index) == local,
            op => op.call().is_some() && op.operands(paths.unit).any(|operand| paths.source(operand) == local),
        };
        !self.flow.is_immutable(paths.unit.locals[local].ty) || paths.unit.insts.values().any(looks_up)
    }
}

/// `a.lock` and `b.lock` are the locks of `a` and `b`.
fn without_common_end(first: Path, second: Path) -> (Path, Path) {
    match (first.split_last(), second.split_last()) {
        (Some((first, one)), Some((second, other))) if one == other => without_common_end(first, second),
        _ => (first, second),
    }
}

fn is_deep(path: &Path) -> bool {
    path.as_root().is_none()
}

/// The path, and then those that its object is read or computed from.
fn ancestry(paths: Paths<'_>, path: Path) -> impl Iterator<Item = Path> {
    const MAX_LENGTH: usize = 12;
    let before = move |path: &Path| match (path.split_last(), path.root) {
        (Some((holder, _)), _) => Some(holder),
        (None, Root::Local(local)) => {
            let mut definitions = paths.unit.insts.values().filter(|inst| inst.target == Some(local));
            definitions.find_map(|inst| inst.op.operands(paths.unit).next()).map(|operand| paths.spelling(operand))
        }
        (None, _) => None,
    };
    std::iter::successors(Some(path), before).take(MAX_LENGTH)
}
