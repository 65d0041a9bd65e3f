//! What is put to the solver for one member: facts, and between them the questions that they must answer.

use std::fmt;

use prfjc_diagnostics::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::smt::{self, Sort};

/// In Z3's own steps, so that an answer does not depend on the machine.
const PROOF_LIMIT: u32 = 5_000_000;
/// A contradiction is found fast or not at all, while a model of quantified facts may take long.
const CONTRADICTION_LIMIT: u32 = 100_000;

#[derive(Default)]
pub struct Script {
    /// Declarations that are complete only when the whole body has been seen.
    pub prelude: String,
    pub steps: Vec<Step>,
    names: FxHashMap<String, String>,
    facts: FxHashSet<String>,
    count: u32,
}

pub enum Step {
    Commands(String),
    Question(Box<Question>),
}

pub struct Question {
    pub formula: String,
    pub wanted: Wanted,
    /// Reported if the answer is the other one.
    pub failure: Diagnostic,
    pub witnesses: Vec<Witness>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Impossible,
    Possible,
}

/// An expression of the program whose value a counterexample shows.
#[derive(Clone)]
pub struct Witness {
    pub name: String,
    pub term: String,
    pub is_reference: bool,
}

impl Script {
    fn command(&mut self, command: &str) {
        match self.steps.last_mut() {
            Some(Step::Commands(text)) => text.extend([command, "\n"]),
            _ => self.steps.push(Step::Commands(format!("{command}\n"))),
        }
    }

    fn new_name(&mut self, hint: &str) -> String {
        self.count += 1;
        format!("{hint}.{}", self.count)
    }

    pub fn unknown(&mut self, hint: &str, sort: Sort) -> String {
        self.unknown_function(hint, &[], sort)
    }

    pub fn unknown_function(&mut self, hint: &str, params: &[Sort], sort: Sort) -> String {
        let (name, params) = (self.new_name(hint), params.iter().map(|it| it.name()).collect::<Vec<_>>());
        self.command(&format!("(declare-fun {name} ({}) {})", params.join(" "), sort.name()));
        name
    }

    /// The same unknown function for each use of `identity`.
    pub fn function_for(&mut self, identity: String, params: &[Sort], sort: Sort) -> String {
        if let Some(name) = self.names.get(&identity) {
            return name.clone();
        }
        let name = self.unknown_function("fn", params, sort);
        self.names.insert(identity, name.clone());
        name
    }

    /// A function of integers, whose `body` calls them by the names in `params`.
    pub fn define(&mut self, hint: &str, params: &[&str], sort: Sort, body: &str) -> String {
        let (name, params) = (self.new_name(hint), params.iter().map(|it| format!("({it} Int)")).collect::<String>());
        self.command(&format!("(define-fun {name} ({params}) {} {body})", sort.name()));
        name
    }

    /// A constant that equals `term`, the same one for the same text.
    pub fn name(&mut self, term: String, sort: Sort) -> String {
        if !term.starts_with('(') || term.contains(smt::BOUND) {
            return term;
        }
        if let Some(name) = self.names.get(&term) {
            return name.clone();
        }
        let name = self.unknown("v", sort);
        self.command(&format!("(assert (= {name} {term}))"));
        self.names.insert(term, name.clone());
        name
    }

    pub fn is_known(&self, fact: &str) -> bool {
        fact == smt::TRUE || self.facts.contains(fact)
    }

    pub fn assert(&mut self, fact: String) {
        if !self.is_known(&fact) {
            self.command(&format!("(assert {fact})"));
            self.facts.insert(fact);
        }
    }

    pub fn ask(&mut self, question: Question) {
        self.steps.push(Step::Question(Box::new(question)));
    }
}

impl Question {
    /// Opens a scope, which the caller pops when it has read the answer.
    pub fn commands(&self) -> String {
        let limit = if self.wanted == Wanted::Impossible { PROOF_LIMIT } else { CONTRADICTION_LIMIT };
        // A limit that is in force at a `push` would bound the whole scope, and the facts that the `push` takes in.
        format!(
            "(push)\n(assert {})\n(set-option :rlimit {limit})\n(check-sat)\n(set-option :rlimit 0)\n",
            self.formula
        )
    }
}

impl fmt::Display for Script {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "(reset)\n{}", self.prelude)?;
        self.steps.iter().try_for_each(|step| match step {
            Step::Commands(text) => out.write_str(text),
            Step::Question(question) => {
                let answer = if question.wanted == Wanted::Impossible { "sat" } else { "unsat" };
                writeln!(out, "; {answer}: {}\n{}(pop)", question.failure.message, question.commands())
            }
        })
    }
}
