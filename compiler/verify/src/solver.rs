//! Z3 as a process. Only the answer `unsat` proves anything.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, OnceLock, PoisonError},
};

use easy_smt::{Context, ContextBuilder, SExpr, SExprData};
use prfjc_diagnostics::{Code, Diagnostic};

use crate::{
    script::{Question, Script, Step, Wanted, Witness},
    smt,
};

/// Some of Z3's arithmetic counts no steps, so each question has a limit in milliseconds too.
const ARGUMENTS: [&str; 4] = ["-smt2", "-in", "-v:0", "-t:60000"];
const MAX_WITNESSES: usize = 8;

/// Starts as many processes as there are members in progress at one time.
pub struct Solvers {
    program: PathBuf,
    idle: Mutex<Vec<Context>>,
    failure_to_start: OnceLock<String>,
}

impl Solvers {
    pub fn new(program: Option<&Path>) -> Self {
        let program = program.unwrap_or(Path::new("z3")).to_owned();
        Self { program, idle: Mutex::default(), failure_to_start: OnceLock::new() }
    }

    /// If there is one, some scripts were not run, and the caller must say so.
    pub fn failure_to_start(&self) -> Option<&String> {
        self.failure_to_start.get()
    }

    pub fn run(&self, script: &Script) -> Vec<Diagnostic> {
        let Some(context) = self.take() else { return Vec::new() };
        let mut session =
            Session { context, unsent: format!("(set-option :print-success false)\n(reset)\n{}", script.prelude) };
        let mut diagnostics = Vec::new();
        for step in &script.steps {
            match step {
                Step::Commands(text) => session.unsent.push_str(text),
                Step::Question(question) => match session.ask(question) {
                    Ok(failure) => diagnostics.extend(failure),
                    Err(error) => {
                        diagnostics.push(unproved(question, &format!("the solver failed ({error})")));
                        return diagnostics;
                    }
                },
            }
        }
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(session.context);
        diagnostics
    }

    fn take(&self) -> Option<Context> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        if idle.is_some() || self.failure_to_start().is_some() {
            return idle;
        }
        let started = ContextBuilder::new().solver(&self.program).solver_args(ARGUMENTS).build();
        let describe = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => format!("the solver `{}` was not found", self.program.display()),
            _ => format!("`{}` does not run as a solver", self.program.display()),
        };
        started.map_err(|error| self.failure_to_start.set(describe(error))).ok()
    }
}

struct Session {
    context: Context,
    /// Commands go out together with the next one that has an answer.
    unsent: String,
}

impl Session {
    fn exchange(&mut self, commands: &str) -> io::Result<SExpr> {
        let text = self.context.atom(std::mem::take(&mut self.unsent) + commands);
        self.context.raw_send(text)?;
        self.context.raw_recv()
    }

    fn ask(&mut self, question: &Question) -> io::Result<Option<Diagnostic>> {
        let answer = self.exchange(&question.commands())?;
        let answer = self.context.display(answer).to_string();
        let failure = match (answer.as_str(), question.wanted) {
            ("unsat", Wanted::Impossible) | ("sat" | "unknown", Wanted::Possible) => None,
            ("unsat", Wanted::Possible) => Some(question.failure.clone()),
            ("sat", Wanted::Impossible) => {
                let mut failure = question.failure.clone();
                failure.notes.extend(self.counterexample(&question.witnesses)?);
                Some(failure)
            }
            ("unknown", Wanted::Impossible) => Some(unproved(question, "the solver gave no answer")),
            _ => return Err(io::Error::other(answer)),
        };
        self.unsent.push_str("(pop)\n");
        Ok(failure)
    }

    fn counterexample(&mut self, witnesses: &[Witness]) -> io::Result<Option<String>> {
        let mut shown = Vec::new();
        for witness in witnesses {
            let answer = self.exchange(&format!("(get-value ({}))", witness.term))?;
            let SExprData::List(&[pair]) = self.context.get(answer) else { continue };
            let SExprData::List(&[_, value]) = self.context.get(pair) else { continue };
            let value = self.context.display(value).to_string().replace(['(', ')', ' '], "");
            let entry = match witness.is_reference {
                true if value == smt::NULL => format!("{} = null", witness.name),
                true => continue,
                false => format!("{} = {value}", witness.name),
            };
            if !shown.contains(&entry) && shown.len() < MAX_WITNESSES {
                shown.push(entry);
            }
        }
        Ok((!shown.is_empty()).then(|| format!("for example, when {}", shown.join(", "))))
    }
}

fn unproved(question: &Question, reason: &str) -> Diagnostic {
    let message = format!("{reason}, so this is not ruled out: {}", question.failure.message);
    Diagnostic { code: Code::Unproved, message, ..question.failure.clone() }
}
