//! What a campaign found, and whether it passes.

use std::collections::BTreeMap;
use std::fmt;

use crate::{Observation, Program, Verdict};

/// A checker that rejected nearly everything would keep the promise too.
const LEAST_ACCEPTED_PERCENT: usize = 25;

#[derive(Clone, Debug)]
pub struct Trial {
    pub program: Program,
    pub verdict: Verdict,
    pub observation: Observation,
}

impl Trial {
    pub fn is_accepted(&self) -> bool {
        self.verdict == Verdict::Accepted
    }

    pub fn is_rejected(&self) -> bool {
        matches!(self.verdict, Verdict::Rejected(_))
    }

    pub fn raced(&self) -> bool {
        !self.observation.races.is_empty()
    }

    /// Why this program fails the run.
    pub fn failure(&self) -> Option<String> {
        let Observation { javac_error, races, thrown, timed_out } = &self.observation;
        let is_safe = self.program.mutation.is_none();
        if let Verdict::Fault(error) = &self.verdict {
            Some(format!("prfjc fails: {error}"))
        } else if let Some(race) = races.first().filter(|_| self.is_accepted() || is_safe) {
            let culprit = if is_safe { "not a mutant" } else { "accepted" };
            Some(format!("{culprit}, but races on {}: {}", race.variable, race.accesses.join(", ")))
        } else if let Some(error) = javac_error {
            Some(format!("javac fails: {error}"))
        } else if self.is_rejected() && !is_safe {
            None
        } else if *timed_out {
            Some("does not end".into())
        } else {
            // A program that stops short would hide the races in the rest of it.
            thrown.first().map(|exception| format!("throws {exception}"))
        }
    }

    /// Why a program that is free of races by construction is not accepted.
    pub fn false_alarm(&self) -> Option<&str> {
        match &self.verdict {
            Verdict::Rejected(reason) | Verdict::Assumed(reason) if self.program.mutation.is_none() => Some(reason),
            _ => None,
        }
    }
}

pub struct Report {
    /// By seed.
    pub trials: Vec<Trial>,
}

impl Report {
    pub fn passes(&self) -> bool {
        self.accepts_enough() && self.count(|trial| trial.failure().is_some()) == 0
    }

    fn accepts_enough(&self) -> bool {
        100 * self.count(Trial::is_accepted) >= LEAST_ACCEPTED_PERCENT * self.trials.len()
    }

    fn count(&self, test: impl Fn(&Trial) -> bool) -> usize {
        self.trials.iter().filter(|trial| test(trial)).count()
    }

    fn write_table(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rows = BTreeMap::<_, [usize; 4]>::new();
        for trial in &self.trials {
            let row = rows.entry(trial.program.mutation).or_default();
            for (cell, counts) in row.iter_mut().zip([true, trial.is_accepted(), trial.is_rejected(), trial.raced()]) {
                *cell += usize::from(counts);
            }
        }
        writeln!(f, "{:<18}{:>10}{:>10}{:>10}{:>10}", "mutation", "programs", "accepted", "rejected", "raced")?;
        for (mutation, [programs, accepted, rejected, raced]) in rows {
            let name = mutation.map_or("none".into(), |mutation| format!("{mutation:?}"));
            writeln!(f, "{name:<18}{programs:>10}{accepted:>10}{rejected:>10}{raced:>10}")?;
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for trial in &self.trials {
            if let Some(failure) = trial.failure() {
                writeln!(f, "seed {} ({:?}): {failure}", trial.program.seed, trial.program.mutation)?;
            }
        }
        self.write_table(f)?;
        let share = |part: usize, whole: usize| {
            format!("{part} of {whole} ({:.1}%)", 100.0 * part as f64 / whole.max(1) as f64)
        };
        let (all, accepted) = (self.trials.len(), self.count(Trial::is_accepted));
        let among = |whole: fn(&Trial) -> bool, part: fn(&Trial) -> bool| {
            share(self.count(|trial| whole(trial) && part(trial)), self.count(whole))
        };
        let remark = if self.accepts_enough() { String::new() } else { format!(", below {LEAST_ACCEPTED_PERCENT}%") };
        writeln!(f, "\naccepted: {}{remark}", share(accepted, all))?;
        writeln!(f, "accepted and raced: {}", among(Trial::is_accepted, Trial::raced))?;
        writeln!(f, "rejected and raced: {}", among(Trial::is_rejected, Trial::raced))?;
        writeln!(
            f,
            "accepted only under an assumption: {}",
            self.count(|trial| matches!(trial.verdict, Verdict::Assumed(_)))
        )?;
        writeln!(
            f,
            "false alarms: {}",
            among(|trial| trial.program.mutation.is_none(), |trial| trial.false_alarm().is_some())
        )?;
        writeln!(f, "javac errors: {}", self.count(|trial| trial.observation.javac_error.is_some()))?;
        let failed = self.count(|trial| trial.failure().is_some());
        write!(f, "{} passed, {failed} failed", all - failed)
    }
}
