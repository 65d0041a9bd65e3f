//! The wording of a cycle: one thread for each edge, with the calls that lead to its second lock.

use prfjc_diagnostics::{Code, Diagnostic};
use prfjc_flow::{InstRef, dataflow::Point};
use prfjc_ir::Op;

use crate::{
    Analysis,
    arcs::Arc,
    cycles::Cycle,
    edge::Taken,
    identity::{Identity, Node},
    sources::is_own_code,
};

impl Analysis<'_> {
    /// `Account`, `Bank.ledgerLock`, `Bank.class`
    pub(crate) fn node_name(&self, node: Node) -> String {
        let program = self.flow.program;
        let field = |field| self.locksets.member_name(field);
        match node.identity {
            Identity::Made(at) => (self.field_given(at).map(field).or_else(|| self.variable_given(at)))
                .or_else(|| self.class_made_at(at).map(|class| program.short_class_name(class)))
                .unwrap_or_else(|| "an array".to_owned()),
            Identity::InField(it) => field(it),
            Identity::Instance(class) => program.short_class_name(class),
            Identity::Class(class) => format!("{}.class", program.short_class_name(class)),
            Identity::Initializer(class) => format!("{}.<clinit>", program.short_class_name(class)),
        }
    }

    fn variable_given(&self, at: InstRef) -> Option<String> {
        let paths = self.flow.paths(at.unit);
        paths.users(self.flow.code[at].target?).iter().find_map(|&user| {
            let Point::Inst(inst) = user else { return None };
            let copy = paths.unit.insts[inst].target.filter(|_| matches!(paths.unit.insts[inst].op, Op::Copy(_)))?;
            Some(self.flow.program.text(paths.unit.locals[copy].variable()?.name).to_owned())
        })
    }

    pub(crate) fn describe_lock(&self, lock: &Taken) -> String {
        self.nodes(lock).first().map_or_else(|| "a lock".to_owned(), |&(node, _)| format!("`{}`", self.node_name(node)))
    }

    /// A lock is named by the wider of the two nodes that meet at it.
    fn junction_name(&self, arriving: &Arc, leaving: &Arc) -> String {
        let is_wider = matches!(arriving.to.identity, Identity::Instance(_))
            && !matches!(leaving.from.identity, Identity::Instance(_));
        format!("`{}`", self.node_name(if is_wider { arriving.to } else { leaving.from }))
    }

    pub(crate) fn with_calls(&self, finding: Diagnostic, calls: &[InstRef], prefix: &str) -> Diagnostic {
        calls.iter().fold(finding, |finding, &at| match self.flow.code[at].op.call() {
            Some(call) => finding.with_related(
                self.flow.location(at),
                format!("{prefix}calls `{}`", self.locksets.method_name(call.method)),
            ),
            None => finding,
        })
    }

    /// The calls among `steps`, and the last with its own `remark`.
    pub(crate) fn with_steps(&self, finding: Diagnostic, steps: &[InstRef], prefix: &str, remark: &str) -> Diagnostic {
        let Some((&last, calls)) = steps.split_last() else { return finding };
        self.with_calls(finding, calls, prefix).with_related(self.flow.location(last), format!("{prefix}{remark}"))
    }

    /// Cycles that differ in which code one call runs are mended together, so the first speaks for the others.
    pub(crate) fn report_cycles(&self, cycles: &[Cycle]) -> Vec<Diagnostic> {
        let mut groups: Vec<(Vec<&Arc>, usize)> = Vec::new();
        for cycle in cycles.iter().map(|cycle| from_easiest_edge(cycle)) {
            let is_variant = |known: &[&Arc]| cycle[0].callback.is_some() && known[0].steps[0] == cycle[0].steps[0];
            match groups.iter_mut().find(|(known, _)| is_variant(known)) {
                Some((_, variants)) => *variants += 1,
                None => groups.push((cycle, 0)),
            }
        }
        let report = |(cycle, variants): (Vec<&Arc>, usize)| match variants {
            0 => self.report_cycle(&cycle),
            1 => self.report_cycle(&cycle).with_note("one more cycle goes through this call"),
            _ => self.report_cycle(&cycle).with_note(format!("{variants} more cycles go through this call")),
        };
        groups.into_iter().map(report).collect()
    }

    fn report_cycle(&self, cycle: &[&Arc]) -> Diagnostic {
        let place = cycle[0].steps[0];
        let warning = |message: String| {
            Diagnostic::warning(Code::Deadlock, self.flow.location(place), format!("possible deadlock: {message}"))
                .with_symbol(self.flow.symbol(self.flow.function_of(place)))
        };
        let mut warning = match *cycle {
            [arc] => self.report_pair(arc, warning),
            _ if cycle[0].is_of_initializers() => self.report_initializers(cycle, warning),
            _ => self.report_order(cycle, warning),
        };
        // The label of the finding itself says what its own place does.
        let own = warning.related.iter().rposition(|it| it.location == warning.location);
        warning.label = own.map(|index| warning.related.remove(index).message);
        warning
    }

    fn with_thread(&self, warning: Diagnostic, arc: &Arc, prefix: &str, [held, wanted]: [&str; 2]) -> Diagnostic {
        let holds = arc.held_at.map(|at| (self.flow.location(at), format!("{prefix}holds {held}")));
        let warning = holds.into_iter().fold(warning, |warning, (location, text)| warning.with_related(location, text));
        self.with_steps(warning, &arc.steps, prefix, &format!("waits for {wanted}"))
    }

    fn report_pair(&self, arc: &Arc, warning: impl Fn(String) -> Diagnostic) -> Diagnostic {
        let name = match self.class_of(arc.from.identity).filter(|&class| is_own_code(self.flow, class)) {
            Some(class) => self.flow.program.short_class_name(class),
            None => self.node_name(arc.from),
        };
        self.with_thread(
            warning(format!("two locks `{name}` can be taken in either order")),
            arc,
            "a thread ",
            ["one", "the other"],
        )
        .with_note("a second thread that runs this code with the two objects swapped waits for the first")
        .with_help("take the two in the order of a final key, or read what is needed of one before locking the other")
    }

    fn report_order(&self, cycle: &[&Arc], warning: impl Fn(String) -> Diagnostic) -> Diagnostic {
        let before = |index: usize| cycle[(index + cycle.len() - 1) % cycle.len()];
        let names: Vec<String> =
            cycle.iter().enumerate().map(|(index, arc)| self.junction_name(before(index), arc)).collect();
        let how = if cycle.len() == 2 { "both orders" } else { "a cycle" };
        let mut warning = warning(format!("{} are taken in {how}", listing(&names)));
        for (index, arc) in cycle.iter().enumerate() {
            warning = self.with_thread(
                warning,
                arc,
                &format!("thread {} ", index + 1),
                [&names[index], &names[(index + 1) % names.len()]],
            );
        }
        let callee = cycle[0]
            .callback
            .and_then(|at| self.flow.code[at].op.call())
            .map(|call| self.locksets.method_name(call.method));
        warning.with_help(match (callee, cycle[0].places) {
            (Some(callee), _) => {
                format!("release {} before calling `{callee}`, which runs code of other classes", names[0])
            }
            (None, 1) => format!("take {} before {} here, the only place with this order", names[1], names[0]),
            (None, places) => format!(
                "take {} before {} here, and in the other places with this order ({places} in all)",
                names[1], names[0]
            ),
        })
    }

    fn report_initializers(&self, cycle: &[&Arc], warning: impl Fn(String) -> Diagnostic) -> Diagnostic {
        let program = self.flow.program;
        let class = |node: Node| if let Identity::Initializer(class) = node.identity { Some(class) } else { None };
        let name = |node| class(node).map(|it| format!("`{}`", program.short_class_name(it))).unwrap_or_default();
        let names: Vec<String> = cycle.iter().map(|arc| name(arc.from)).collect();
        let mut warning = warning(format!("the initializers of {} wait for each other", listing(&names)));
        for (index, arc) in cycle.iter().enumerate() {
            let (prefix, location) =
                (format!("thread {} ", index + 1), class(arc.from).and_then(|it| program.class_location(it)));
            let needs = if arc.steps.is_empty() {
                format!(", and first waits for its supertype {}", name(arc.to))
            } else {
                String::new()
            };
            if let Some(location) = location {
                warning = warning.with_related(location, format!("{prefix}initializes {}{needs}", name(arc.from)));
            }
            warning = self.with_steps(warning, &arc.steps, &prefix, &format!("waits for {}", name(arc.to)));
        }
        warning
            .with_note("a class is initialized under a lock, by the first thread that uses it (JLS 12.4.2)")
            .with_help(format!(
                "move what needs {} out of the initializer of {}, into a class of its own",
                names[1], names[0]
            ))
    }
}

/// "a and b", "a, b and c"
fn listing(names: &[String]) -> String {
    match names {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

/// The edge to break is one that calls unknown code under a lock, or else the one that fewest places make.
fn from_easiest_edge(cycle: &[Arc]) -> Vec<&Arc> {
    let ease = |&index: &usize| (cycle[index].steps.is_empty(), cycle[index].callback.is_none(), cycle[index].places);
    let (before, from) = cycle.split_at((0..cycle.len()).min_by_key(ease).unwrap_or(0));
    from.iter().chain(before).collect()
}
