//! The order in which locks are taken: its cycles, and breaches of a declared order.
//!
//! A search from each critical section follows its calls, with what it knows of the receivers and arguments, and gives
//! an *edge* for each lock that it reaches. Locks are told apart by where their objects are created, or else by their
//! class. A cycle of edges that different threads could be on at one time is a possible deadlock.

mod arcs;
mod callers;
mod cycles;
mod declared;
mod dispatch;
mod dot;
mod edge;
mod identity;
mod initializers;
mod keys;
mod nearness;
mod report;
mod search;
mod sources;
mod value;
mod waits;

use prfjc_diagnostics::{Assumption, AssumptionKind, Diagnostic};
use prfjc_flow::Flow;
use prfjc_locks::Locksets;

use crate::{declared::DeclaredOrder, edge::Found, nearness::Nearness, sources::SourceFinder};

/// What a run asks for beyond the errors of `lock_before`, which it always gets.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub finds_deadlocks: bool,
    pub draws_graph: bool,
}

#[derive(Debug, Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    /// The lock order in Graphviz's DOT.
    pub graph: Option<String>,
}

pub fn check(locksets: &Locksets<'_>, options: Options) -> Findings {
    let order = DeclaredOrder::new(locksets.flow);
    let mut findings = Findings { diagnostics: order.contradictions(), ..Findings::default() };
    if !options.finds_deadlocks && !options.draws_graph && order.is_empty() {
        return findings;
    }
    let analysis = Analysis::new(locksets, if order.is_empty() { search::USUAL } else { search::THOROUGH });
    let found = analysis.search_all();
    findings.diagnostics.extend(order.breaches(&analysis, &found.edges));
    if !order.is_empty() {
        findings.assumptions.extend(found.unfinished.iter().map(|&call| {
            Assumption {
                location: locksets.flow.location(call),
                kind: AssumptionKind::CallToUnproved,
                message: "the calls under this lock are too many to follow, and are trusted to keep the declared order"
                    .to_owned(),
            }
        }));
    }
    if options.finds_deadlocks || options.draws_graph {
        let (mut arcs, initializers) = (analysis.arcs(&found.edges), initializers::arcs(&analysis));
        let mut cycles = analysis.cycles(&arcs);
        cycles.extend(initializers::cycles(&analysis, &initializers));
        arcs.extend(cycles.iter().flatten().filter(|arc| arc.is_of_initializers()).cloned());
        findings.graph = options.draws_graph.then(|| dot::draw(&analysis, &arcs, &cycles));
        if options.finds_deadlocks {
            findings.diagnostics.extend(analysis.report_cycles(&cycles));
            findings.diagnostics.extend(analysis.report_upgrades(&found.upgrades));
            findings.diagnostics.extend(analysis.report_lockouts(&found.waits));
        }
    }
    findings
}

struct Analysis<'a> {
    flow: &'a Flow<'a>,
    locksets: &'a Locksets<'a>,
    limits: search::Limits,
    nearness: Nearness,
    sources: SourceFinder<'a>,
}

impl<'a> Analysis<'a> {
    fn new(locksets: &'a Locksets<'a>, limits: search::Limits) -> Self {
        let flow = locksets.flow;
        Self {
            flow,
            locksets,
            limits,
            nearness: Nearness::new(locksets, limits.depth),
            sources: SourceFinder::new(flow),
        }
    }

    fn search_all(&self) -> Found {
        let mut all = Found::default();
        for found in self.flow.each_unit("following the order of locks", |unit| self.search_unit(unit)) {
            all.edges.extend(found.edges);
            all.upgrades.extend(found.upgrades);
            all.waits.extend(found.waits);
            all.unfinished.extend(found.unfinished);
        }
        all
    }
}
