//! The wording of `check-then-act`.

use prfjc_diagnostics::{Code, Diagnostic};
use prfjc_ir::Op;

use super::{Fault, Finding, body::Body};

impl Body<'_> {
    pub(super) fn warning(&self, finding: Finding) -> Diagnostic {
        let (unit, Finding { fault, cell, check, act }) = (self.unit(), finding);
        let name = self.paths.display(self.function.function, &cell.path);
        let (message, label, earlier) = match fault {
            Fault::Feeds => (
                format!(
                    "`{name}` is read and written back in two steps, so an update by another thread between them is lost"
                ),
                "written back here, from a value that may be stale",
                "read here",
            ),
            Fault::Decides => (
                format!("`{name}` is tested and then changed in two steps, so two threads can both pass the test"),
                "changed here, when the test may no longer hold",
                "tested here",
            ),
            Fault::ReadsAgain => (
                format!(
                    "`{name}` is tested for `null` and then read again, and another thread can clear it in between"
                ),
                "this second read can give `null`",
                "tested here",
            ),
            Fault::IgnoresOffer => (
                format!(
                    "the value that is offered to `{name}` is used afterwards, though another thread's may be there in its place"
                ),
                "the result, which says whose value was kept, is dropped",
                "",
            ),
            Fault::PublishesLate => (
                format!(
                    "`{name}` is written only after the update has been claimed, so a thread that loses the claim can read the old value"
                ),
                "written here, while the losers go on and read it",
                "claimed here",
            ),
        };
        let mut warning = Diagnostic::warning(Code::CheckThenAct, unit.location(act), message).with_label(label);
        if check != act {
            warning = warning.with_related(unit.location(check), earlier);
        }
        if fault == Fault::ReadsAgain
            && let Some(cleared) = self.clearing_between(cell, check, act)
        {
            warning = warning.with_related(self.world.flow.location(cleared), "cleared here");
        }
        warning.with_symbol(self.world.flow.symbol(self.function)).with_help(self.help(finding))
    }

    fn help(&self, finding: Finding) -> &'static str {
        let act = self.operations.iter().find(|it| it.inst == finding.act && it.cell == finding.cell);
        let is_direct = self.world.operation(self.paths, finding.act, false).is_some();
        let is_field = matches!(self.unit().insts[finding.act].op, Op::Write(..));
        match finding.fault {
            Fault::ReadsAgain => "read it once, into a local variable",
            Fault::IgnoresOffer => {
                "use the value that the call returns if that is not `null`, or call `computeIfAbsent`"
            }
            Fault::PublishesLate => {
                "claim and write under one lock that the readers take too, or keep both in one atomic reference"
            }
            _ if !is_direct => {
                "hold one lock across both steps, or repeat the test in the critical section that writes"
            }
            _ if is_field => "hold one lock across both steps, or use an atomic variable and `compareAndSet`",
            _ if act.is_some_and(|it| it.key.is_some()) => {
                "use one call that does both, such as `putIfAbsent`, `compute` or `merge`, or act on the result of the write"
            }
            _ => "use one call that does both, such as `compareAndSet` or `updateAndGet`",
        }
    }
}
