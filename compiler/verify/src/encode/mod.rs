//! Runs one body on symbolic values, and writes down what must be proved on the way.
//!
//! Blocks run once, in order. Paths that meet are merged, and a loop is cut at its head. Each fact is asserted under
//! the condition of its path, and each obligation becomes a fact once it has been asked.
//!
//! The rules of the method, such as "a packed object keeps its invariant", are not given to the solver as axioms.
//! [`facts`] states them for each object that the body or a contract mentions, so the only quantifiers are the user's.

mod access;
mod arithmetic;
mod call;
mod construction;
mod control;
mod facts;
mod heap;
mod inst;
mod library;
mod locks;
mod loop_changes;
mod loops;
mod member;
mod packing;
mod term;
mod types;

use std::collections::BTreeMap;

use prfjc_diagnostics::{Assumption, AssumptionKind, Code, Diagnostic, Location, Span};
use prfjc_ir::{FunctionRef, Local};
use prfjc_resolve::{ClassId, Program, Type};
use prfjc_syntax::ast::VarId;
use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    control::Body,
    heap::{Heap, Heaps},
    locks::Hold,
};
use crate::{
    Findings,
    model::Model,
    script::{Question, Script, Wanted, Witness},
    smt::{self, Sort},
};

/// Stands for the type of lock levels, since no value is `void`.
const LEVEL: Type = Type::VOID;

#[derive(Clone)]
struct Value {
    term: String,
    ty: Type,
    /// Set for `C.class`, whose fields are the static ones.
    class: Option<ClassId>,
    /// What messages call it.
    name: String,
}

impl Value {
    fn new(term: impl Into<String>, ty: Type) -> Self {
        Self { term: term.into(), ty, class: None, name: String::new() }
    }

    fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    fn witness(&self) -> Option<Witness> {
        let is_shown = ![LEVEL, Type::FLOAT, Type::DOUBLE].contains(&self.ty) && !self.term.contains(smt::BOUND);
        (is_shown && !self.name.is_empty() && self.name != self.term && self.name != "null").then(|| Witness {
            name: self.name.clone(),
            term: self.term.clone(),
            is_reference: self.ty.is_reference(),
        })
    }
}

fn sort_of(ty: Type) -> Sort {
    match ty {
        Type::BOOLEAN => Sort::Bool,
        LEVEL => Sort::Real,
        _ => Sort::Int,
    }
}

#[derive(Clone, Default)]
struct State {
    /// The condition under which this point is reached.
    path: String,
    heap: Heap,
    /// No reference is larger, so the next one is new.
    newest: String,
    locals: BTreeMap<Local, String>,
    /// The locks and `read` blocks that the member itself has entered, innermost last.
    holds: Vec<Hold>,
    /// What is being thrown.
    exception: String,
    /// In a constructor: other code may have seen `this`.
    has_escaped: String,
}

struct Encoder<'a> {
    model: &'a Model<'a>,
    program: &'a Program,
    checks_overflow: bool,
    script: Script,
    found: Findings,
    heaps: Heaps,
    /// The erased types that the script tests for.
    types: Vec<Type>,
    body: Body<'a>,
    state: State,
    /// Before the first instruction, for `old`.
    entry: State,
    /// In a constructor, the object.
    unfinished: Option<Value>,
    /// The object whose `unpack` and `pack` are supplied around the whole body.
    supplied: Option<Value>,
    /// The member has no `pack`, `unpack` or `read` of its own.
    supplies: bool,
    levels: FxHashMap<VarId, String>,
    /// The path, heap and object for which the facts have been stated.
    described: FxHashSet<(String, Heap, String)>,
    /// How many invariants are being stated, one inside the other.
    nesting: u32,
    /// The leaves of the predicate that is being proved.
    witnesses: Vec<Witness>,
}

/// The script for a member, and what is plain without a solver.
pub fn member(model: &Model<'_>, member: FunctionRef, checks_overflow: bool) -> (Script, Findings) {
    let mut encoder = Encoder {
        model,
        program: model.program,
        checks_overflow,
        script: Script::default(),
        found: Findings::default(),
        heaps: Heaps::new(),
        types: Vec::new(),
        body: Body::new(model.code, member),
        state: State::default(),
        entry: State::default(),
        unfinished: None,
        supplied: None,
        supplies: false,
        levels: FxHashMap::default(),
        described: FxHashSet::default(),
        nesting: 0,
        witnesses: Vec::new(),
    };
    encoder.member();
    encoder.script.prelude = encoder.prelude();
    (encoder.script, encoder.found)
}

impl Encoder<'_> {
    fn location(&self, span: Span) -> Location {
        span.in_file(self.body.unit.file)
    }

    fn assume(&mut self, fact: &str) {
        self.script.assert(smt::implies(&self.state.path, fact));
    }

    fn prove(&mut self, goal: &str, code: Code, span: Span, message: String) {
        self.prove_about(goal, Diagnostic::error(code, self.location(span), message), Vec::new());
    }

    /// A counterexample shows `witnesses`, and then the variables in scope.
    fn prove_about(&mut self, goal: &str, failure: Diagnostic, mut witnesses: Vec<Witness>) {
        let fact = smt::implies(&self.state.path, goal);
        if self.script.is_known(&fact) {
            return;
        }
        let is_about_values = !matches!(failure.code, Code::UnprotectedAccess | Code::ObjectState | Code::LockOrder);
        // The witnesses of a precondition have the callee's names.
        if is_about_values && (witnesses.is_empty() || failure.code != Code::Precondition) {
            let mut variables = self.variables_at(failure.location.span);
            variables.retain(|variable| witnesses.iter().all(|it| it.name != variable.name));
            witnesses.extend(variables);
        }
        self.script.ask(Question { formula: smt::not(&fact), wanted: Wanted::Impossible, failure, witnesses });
        self.script.assert(fact);
    }

    fn variables_at(&mut self, span: Span) -> Vec<Witness> {
        let unit = self.body.unit;
        let is_visible = |&local: &Local| {
            let data = &unit.locals[local];
            data.variable().is_some_and(|it| it.declaration.is_some()) && data.scope.contains(span)
        };
        let visible: Vec<_> = self.state.locals.keys().copied().filter(is_visible).collect();
        visible.into_iter().filter_map(|local| self.operand(local).witness()).collect()
    }

    /// Reports `failure` if this point can be shown never to be reached.
    fn expect_reachable(&mut self, failure: Diagnostic) {
        let formula = self.state.path.clone();
        self.script.ask(Question { formula, wanted: Wanted::Possible, failure, witnesses: Vec::new() });
    }

    /// Goes on only where `condition` holds.
    fn narrow(&mut self, condition: &str) {
        self.state.path = self.script.name(smt::and([&self.state.path, condition]), Sort::Bool);
    }

    /// Runs `work`, which must change no state, as if `condition` held.
    fn provided<T>(&mut self, condition: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let path = self.state.path.clone();
        self.narrow(condition);
        let result = work(self);
        self.state.path = path;
        result
    }

    fn unsupported(&mut self, location: Location, what: &str) {
        let message = format!("{what} cannot be verified");
        self.found.diagnostics.push(Diagnostic::error(Code::Unsupported, location, message));
    }

    fn trust(&mut self, location: Location, message: String) {
        self.found.assumptions.push(Assumption { location, kind: AssumptionKind::CallToUnproved, message });
    }

    /// Any value of the type.
    fn unknown(&mut self, ty: Type) -> Value {
        let value = Value::new(self.script.unknown("v", sort_of(ty)), ty);
        self.assume_typed(&value);
        value
    }
}
