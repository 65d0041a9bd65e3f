//! `lock_before`: the declared order, and the code that goes against it.

use std::collections::VecDeque;

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_flow::Flow;
use prfjc_ghost::Level;
use prfjc_resolve::ClassId;
use rustc_hash::FxHashSet;

use crate::{
    Analysis,
    edge::{Edge, Taken},
    identity::Identity,
    sources::{Holder, is_own_code},
    value::Origin,
};

/// One `lock_before`.
#[derive(Clone, Copy)]
struct Rule {
    first: ClassId,
    second: ClassId,
    location: Option<Location>,
}

pub(crate) struct DeclaredOrder<'a> {
    flow: &'a Flow<'a>,
    /// Those of the sources, of the library classes that they use, and of the classes that these name.
    rules: Vec<Rule>,
}

impl<'a> DeclaredOrder<'a> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        let mut seen = FxHashSet::default();
        let called = flow.code.units.values().flat_map(|unit| unit.insts.values()).filter_map(|inst| inst.op.call());
        let classes = flow.program.source_classes().chain(called.map(|call| flow.program[call.method].class));
        let mut pending: VecDeque<ClassId> = classes.filter(|&class| seen.insert(class)).collect();
        let mut rules = Vec::new();
        while let Some(first) = pending.pop_front() {
            for &(second, location) in &flow.ghosts.class(first).locks_before {
                rules.push(Rule { first, second, location });
                pending.extend(seen.insert(second).then_some(second));
            }
        }
        Self { flow, rules }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The verifier holds such a class to its own lock levels.
    fn is_verified(&self, class: ClassId) -> bool {
        self.flow.level(class) == Level::Verified
    }

    /// The shortest chain of rules that puts the locks of `first` before those of `second`.
    fn chain(&self, first: ClassId, second: ClassId) -> Option<Vec<Rule>> {
        let program = self.flow.program;
        let mut reached = FxHashSet::default();
        let mut pending = VecDeque::from([(first, Vec::new())]);
        while let Some((class, chain)) = pending.pop_front() {
            for &rule in self.rules.iter().filter(|rule| program.is_subclass(class, rule.first)) {
                let longer = [&chain[..], &[rule]].concat();
                if program.is_subclass(second, rule.second) {
                    return Some(longer);
                }
                pending.extend(reached.insert(rule.second).then_some((rule.second, longer)));
            }
        }
        None
    }

    /// One error for each cycle among the rules, at the last of them.
    pub fn contradictions(&self) -> Vec<Diagnostic> {
        let (program, mut reported) = (self.flow.program, FxHashSet::default());
        let contradiction = |rule: &Rule| {
            let location = rule.location.filter(|it| !reported.contains(it))?;
            let back = if rule.first == rule.second { Vec::new() } else { self.chain(rule.second, rule.first)? };
            reported.extend(back.iter().filter_map(|it| it.location));
            let (first, second) = (program.short_class_name(rule.first), program.short_class_name(rule.second));
            let error = Diagnostic::error(
                Code::LockOrder,
                location,
                format!("the declared order puts `{first}` both before and after `{second}`"),
            )
            .with_label("this closes a cycle")
            .with_symbol(program.class_name(rule.first))
            .with_help("remove one of the declarations, and take the locks in the order of the others");
            Some(self.cite(error, &back))
        };
        self.rules.iter().rev().filter(|rule| !self.is_verified(rule.first)).filter_map(contradiction).collect()
    }

    fn cite(&self, error: Diagnostic, chain: &[Rule]) -> Diagnostic {
        chain.iter().fold(error, |error, rule| {
            let name = |class| self.flow.program.short_class_name(class);
            let text = format!("`{}` is declared to be locked before `{}`", name(rule.first), name(rule.second));
            match rule.location {
                Some(location) => error.with_related(location, text),
                None => error.with_note(format!("{text}, by its library")),
            }
        })
    }

    /// One error for each place under a lock that takes, or leads to, a lock that is declared to come before it.
    pub fn breaches(&self, analysis: &Analysis<'_>, edges: &[Edge]) -> Vec<Diagnostic> {
        let mut reported = FxHashSet::default();
        let breach = |edge: &Edge| {
            let (helds, takens) = (analysis.owners_of(&edge.from), analysis.owners_of(&edge.to));
            let mut pairs = helds.iter().flat_map(|&held| takens.iter().map(move |&taken| (held, taken)));
            let (held, taken, chain) = pairs.find_map(|(held, taken)| Some((held, taken, self.chain(taken, held)?)))?;
            let is_reentry = edge.gates.iter().any(|gate| analysis.is_same_kind(gate, &edge.to));
            let location = self.flow.location(edge.start());
            (!is_reentry && self.chain(held, taken).is_none() && reported.insert(location))
                .then(|| self.report(analysis, edge, [held, taken], &chain))
        };
        let is_checked =
            |edge: &&Edge| !self.is_empty() && !self.is_verified(self.flow.class_of_unit(edge.from.at.unit));
        edges.iter().filter(is_checked).filter_map(breach).collect()
    }

    fn report(&self, analysis: &Analysis<'_>, edge: &Edge, classes: [ClassId; 2], chain: &[Rule]) -> Diagnostic {
        let flow = self.flow;
        let [held, taken] = classes.map(|class| flow.program.short_class_name(class));
        let message = format!("a lock of `{taken}` is taken under a lock of `{held}`, against the declared order");
        let mut error = Diagnostic::error(Code::LockOrder, flow.location(edge.start()), message)
            .with_label(if edge.calls.is_empty() { "it is taken here" } else { "this call leads to it" })
            .with_symbol(flow.symbol(flow.function_of(edge.from.at)))
            .with_related(flow.location(edge.from.at), format!("the lock of `{held}` is held from here"))
            .with_help(format!("take the lock of `{taken}` first, or do this after releasing the lock of `{held}`"));
        if !edge.calls.is_empty() {
            let steps: Vec<_> = edge.calls[1..].iter().copied().chain([edge.to.at]).collect();
            error = analysis.with_steps(error, &steps, "", &format!("the lock of `{taken}` is taken here"));
        }
        self.cite(error, chain)
    }
}

impl Analysis<'_> {
    /// The classes whose lock it is: as their class lock, as an instance, or as the lock in one of their fields.
    fn owners_of(&self, lock: &Taken) -> Vec<ClassId> {
        let program = self.flow.program;
        let of_node = |identity| match identity {
            Identity::Class(class) | Identity::Instance(class) | Identity::Initializer(class) => Some(class),
            Identity::Made(at) => self.class_made_at(at),
            Identity::InField(_) => None,
        };
        let mut classes = Vec::from_iter(lock.value.class);
        classes.extend(self.nodes(lock).iter().filter_map(|(node, _)| of_node(node.identity)));
        // An object that is a lock of its own class is not one of whatever refers to it.
        if let Origin::Held(Holder::Field(field)) = lock.value.origin
            && !classes.iter().any(|&class| is_own_code(self.flow, class) && !lock.kind.is_explicit())
        {
            classes.push(program[field].class);
        }
        classes
    }
}
