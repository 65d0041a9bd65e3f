//! Ways of ordering two accesses that are no locks. They are recognised, but not proved.

use prfjc_flow::InstRef;
use prfjc_ir::FunctionRef;

use crate::{
    facts::{Channel, Signal},
    trace::Trace,
    world::World,
};

/// How many callers away from an access a signal is looked for.
const MAX_DISTANCE: usize = 3;

impl World<'_> {
    /// The functions that the traces pass on the thread of a task.
    pub(super) fn run_by_tasks(&self, traces: &[Trace]) -> Vec<FunctionRef> {
        let mut functions = Vec::new();
        for trace in traces {
            let Some(spawn) = trace.calls.iter().position(|&call| self.graph.spawn_of(call).is_some()) else {
                continue;
            };
            functions.extend(trace.calls[..spawn].iter().flat_map(|&call| &self.graph[call].targets));
        }
        functions.sort_unstable();
        functions.dedup();
        functions
    }

    /// Whether the access is made for `toString`, where a stale value does little harm.
    pub(super) fn only_describes(&self, trace: &Trace) -> bool {
        self.flow.name_of(trace.end).starts_with("toString")
    }

    fn sites<'t>(&'t self, trace: &'t Trace, access: InstRef) -> impl Iterator<Item = InstRef> + 't {
        std::iter::once(access).chain(trace.calls.iter().map(|&call| self.graph.site(call)))
    }

    fn channels(&self, (trace, access): (&Trace, InstRef), is_wanted: fn(&Signal, InstRef) -> bool) -> Vec<Channel> {
        let mut channels = Vec::new();
        let on_own_thread = trace.calls.iter().take_while(|&&call| self.graph.spawn_of(call).is_none()).count();
        for site in self.sites(trace, access).take(1 + on_own_thread.min(MAX_DISTANCE)) {
            let signals = self.graph.facts(site.unit).signals.iter();
            channels.extend(
                signals
                    .filter(|it| is_wanted(it, site) && it.function == self.flow.function_of(site).function)
                    .map(|it| it.channel),
            );
        }
        channels
    }

    /// Whether one access is followed by a signal that the other waits for. The first is a write. A volatile field can
    /// announce a write to readers, but cannot keep two writers apart.
    pub(super) fn may_be_signalled(&self, [first, second]: [(&Trace, InstRef); 2], both_write: bool) -> bool {
        let is_ordered = |sender, receiver| {
            let sent = self.channels(sender, |signal, site| signal.sends && signal.at > site.inst);
            let is_enough = |channel: &Channel| sent.contains(channel) && !(both_write && self.is_plain_flag(*channel));
            !sent.is_empty()
                && self
                    .channels(receiver, |signal, site| signal.receives && signal.at < site.inst)
                    .iter()
                    .any(is_enough)
        };
        is_ordered(first, second) || is_ordered(second, first)
    }

    /// Whether it is a volatile field that is set by assignment. One that is only ever cleared so is set by a
    /// compare-and-set, which makes it a lock.
    fn is_plain_flag(&self, channel: Channel) -> bool {
        matches!(channel, Channel::Field(it) if self.flow.program[it].is_volatile() && self.is_set_by_assignment(it))
    }

    /// Whether `early` comes before the start of the task of `task`, in a function that both pass. They then race only
    /// if that function is called twice.
    pub(super) fn precedes_start(&self, early: &Trace, access: InstRef, task: &Trace) -> bool {
        if early.way.activity.tasks != 0 || task.way.activity.tasks == 0 {
            return false;
        }
        let running = early.way.birth.map_or(early.way.activity, |birth| birth.activity).running;
        let starts = task.calls.iter().skip_while(|&&call| self.graph.spawn_of(call).is_none());
        let is_before = |start: InstRef| {
            self.sites(early, access)
                .any(|site| site < start && self.flow.function_of(site) == self.flow.function_of(start))
        };
        running.probably & task.way.activity.tasks == 0 && starts.map(|&call| self.graph.site(call)).any(is_before)
    }
}
