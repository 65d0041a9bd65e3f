//! Threads that wait for themselves: a write lock under its own read lock, and a wait that keeps its waker out.

use prfjc_diagnostics::{Code, Diagnostic};
use prfjc_locks::Hold;
use rustc_hash::FxHashSet;

use crate::{
    Analysis,
    edge::{Edge, Taken, Wait},
};

impl Analysis<'_> {
    pub(crate) fn report_upgrades(&self, upgrades: &[Edge]) -> Vec<Diagnostic> {
        let (flow, mut reported) = (self.flow, FxHashSet::default());
        let report = |edge: &Edge| {
            let message = format!(
                "deadlock: the write lock of {} is taken under its own read lock",
                self.describe_lock(&edge.from)
            );
            let warning = Diagnostic::warning(Code::Deadlock, flow.location(edge.to.at), message)
                .with_label("this waits for all readers to leave, and the thread is one of them")
                .with_symbol(flow.symbol(flow.function_of(edge.from.at)))
                .with_related(flow.location(edge.from.at), "the read lock is held from here")
                .with_help("release the read lock first, and test the state again under the write lock");
            self.with_calls(warning, &edge.calls, "")
        };
        upgrades.iter().filter(|edge| reported.insert(flow.location(edge.to.at))).map(report).collect()
    }

    /// A wait releases one lock only. If each signal needs another that the waiter holds, none can come.
    pub(crate) fn report_lockouts(&self, all: &[Wait]) -> Vec<Diagnostic> {
        let (flow, mut reported) = (self.flow, FxHashSet::default());
        let (signals, mut waits): (Vec<&Wait>, Vec<&Wait>) = all.iter().partition(|it| it.is_signal);
        waits.sort_by_key(|wait| wait.calls.len());
        let lockout = |wait: &Wait| {
            let wakers: Vec<&&Wait> =
                signals.iter().filter(|signal| self.is_same_kind(&signal.lock, &wait.lock)).collect();
            let is_needed = |kept: &&Taken| {
                !self.is_same_kind(kept, &wait.lock)
                    && wakers.iter().all(|it| it.others.iter().any(|other| self.excludes(kept, other)))
            };
            let (waker, kept) = (wakers.first()?, wait.others.iter().find(is_needed)?);
            let (lock, other) = (self.describe_lock(&wait.lock), self.describe_lock(kept));
            let message = format!(
                "possible deadlock: a thread waits on {lock} while it holds {other}, which all who wake it need"
            );
            let warning = Diagnostic::warning(Code::Deadlock, flow.location(wait.lock.at), message)
                .with_label(format!("this releases {lock} only"))
                .with_symbol(flow.symbol(flow.function_of(wait.lock.at)))
                .with_related(flow.location(kept.at), format!("{other} is held from here"))
                .with_related(flow.location(waker.lock.at), format!("this wakes it, but only under {other}"))
                .with_help(format!("release {other} before waiting"));
            reported.insert(flow.location(wait.lock.at)).then(|| self.with_calls(warning, &wait.calls, ""))
        };
        waits.into_iter().filter_map(lockout).collect()
    }

    fn excludes(&self, first: &Taken, second: &Taken) -> bool {
        self.is_same_kind(first, second) && [first.kind, second.kind] != [Hold::Shared; 2]
    }
}
