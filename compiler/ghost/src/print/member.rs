//! Prints fields and methods.

use prfjc_resolve::{FieldId, Generic, MethodId, Type};

use super::{Printer, those_set};
use crate::{
    AtomicitySpec, FieldSpec, LockName, LockRole, MethodSpec, ParamSpec, Runs, StreamRole, ThreadRole,
    WrittenAtomicity, atomicity_keyword,
};

impl<'a> Printer<'a> {
    pub(super) fn field(&mut self, id: FieldId, spec: &FieldSpec) {
        let (program, field) = (self.program, &self.program[id]);
        let modifiers =
            those_set(&[(field.is_static(), "static"), (spec.counts_as_final, "final"), (spec.unstable, "unstable")]);
        let ty = self.ty(program.field_type(id), &spec.ty);
        let clauses = [
            ("guarded_by", &spec.guards),
            ("write_guarded_by", &spec.write_guards),
            ("elems_guarded_by", &spec.element_guards),
        ];
        let mut guards = vec![];
        for (word, locks) in clauses {
            guards.extend(self.locks(locks).into_iter().map(|lock| format!("{word} {lock}")));
        }
        self.line(&[&modifiers, &ty, program.text(field.name), &guards.join(" ")], ";");
    }

    pub(super) fn method(&mut self, id: MethodId, spec: &'a MethodSpec) {
        let (program, method) = (self.program, &self.program[id]);
        self.owner_names.push((Generic::Method(id), &spec.owner_params));
        let type_params = self.type_params(&spec.owner_params, &method.type_params, &spec.type_bounds);
        let (result, name) = match method.is_constructor() {
            true => (String::new(), program[method.class].name),
            false => (self.ty(program.signature(id).result, &spec.result), method.name),
        };
        let call = format!("{}({})", program.text(name), self.parameters(id, spec).join(", "));
        let (clauses, bounds) = (self.lock_clauses(spec), self.bounds(&spec.bounds));
        self.remarks(&spec.remarks);
        let atomicity = self.atomicity(spec.atomicity.as_ref());
        let modifier =
            those_set(&[(!atomicity.is_empty(), &atomicity), (spec.is_pure, "pure"), (method.is_static(), "static")]);
        self.line(&[&self.method_marks(spec), &modifier, &type_params, &result, &call, &clauses, &bounds], ";");
        self.owner_names.pop();
    }

    pub(super) fn remarks(&mut self, remarks: &[String]) {
        if !remarks.is_empty() {
            self.line(&[&annotation("Inferred", remarks.iter().cloned())], "");
        }
    }

    /// What a built-in stub says of a method is only its own share of the work, which a user's stub cannot say.
    pub(super) fn atomicity(&mut self, spec: Option<&AtomicitySpec>) -> String {
        match spec.filter(|spec| spec.location.is_some()).map(|spec| &spec.atomicity) {
            Some(written) => match self.choice(written) {
                choice if choice.starts_with('(') => format!("conditional_atomicity {choice}"),
                basic => basic,
            },
            None => String::new(),
        }
    }

    fn choice(&mut self, atomicity: &WrittenAtomicity) -> String {
        match atomicity {
            WrittenAtomicity::Basic(basic) => atomicity_keyword(*basic).to_owned(),
            WrittenAtomicity::Conditional { lock, held, free } => {
                let [held, free] = [held, free].map(|arm| prfjc_resolve::deep(|| self.choice(arm)));
                self.path(*lock).map_or("cmpd".to_owned(), |lock| format!("({lock} ? {held} : {free})"))
            }
        }
    }

    fn locks(&mut self, locks: &[LockName]) -> Vec<String> {
        locks.iter().filter_map(|lock| self.path(lock.path)).collect()
    }

    fn lock_clauses(&mut self, spec: &MethodSpec) -> String {
        let unless_empty = |locks| Some(locks).filter(|locks: &&[LockName]| !locks.is_empty());
        let clauses = [
            ("requires", spec.requires.as_deref()),
            ("acquires", unless_empty(&spec.acquires)),
            ("releases", unless_empty(&spec.releases)),
        ];
        let clause = |(word, locks): (&str, Option<_>)| Some(format!("{word} ({})", self.locks(locks?).join(", ")));
        clauses.into_iter().filter_map(clause).collect::<Vec<_>>().join(" ")
    }

    fn method_marks(&self, spec: &MethodSpec) -> String {
        let program = self.program;
        let calls = spec.content_calls.iter().map(|call| {
            format!("{}.{}", program.text(program[call.variable].name), program.text(program[call.method].name))
        });
        let calls = annotation("Calls", calls);
        let result_like = annotation("ResultLike", spec.result_like.map(|class| program.class_name(class)));
        let lock = spec.lock.and_then(LockRole::annotation).unwrap_or_default();
        those_set(&[
            (spec.receiver.no_write && !spec.advances, "@Reads"),
            (spec.advances, "@Advances"),
            (spec.moves, "@Moves"),
            (spec.escapes, "@Escapes"),
            (spec.makes_pool, "@Pool"),
            (spec.returns_this, "@ReturnsThis"),
            (spec.unmodifiable || spec.is_unmodifiable_view, "@Unmodifiable"),
            (spec.usable, "@Usable"),
            (spec.stream == Some(StreamRole::Sequential), "@Sequential"),
            (spec.stream == Some(StreamRole::Parallel), "@Parallel"),
            (spec.stream == Some(StreamRole::Stage), "@Stage"),
            (spec.stream == Some(StreamRole::Terminal), "@Terminal"),
            (spec.thread == Some(ThreadRole::Starts), "@Starts"),
            (spec.thread == Some(ThreadRole::Joins), "@Joins"),
            (!calls.is_empty(), &calls),
            (!result_like.is_empty(), &result_like),
            (!lock.is_empty(), &lock),
        ])
    }

    fn parameters(&mut self, method: MethodId, spec: &MethodSpec) -> Vec<String> {
        let (program, blank) = (self.program, ParamSpec::default());
        let receiver = ParamSpec { no_write: false, ..spec.receiver.clone() };
        let this = program.this_type(program[method].class);
        let mut params = Vec::from_iter((receiver != blank).then(|| self.parameter(this, &receiver, "this")));
        for (index, &ty) in program.signature(method).params.iter().enumerate() {
            params.push(self.parameter(ty, spec.param(index).unwrap_or(&blank), &self.parameter_name(method, index)));
        }
        params
    }

    fn parameter(&mut self, ty: Type, spec: &ParamSpec, name: &str) -> String {
        let program = self.program;
        let effects = match (spec.no_escape, spec.no_write) {
            (true, true) => "!ew",
            (true, false) => "!e",
            (false, true) => "!w",
            (false, false) => "",
        };
        let calls = annotation("Calls", spec.calls.iter().map(|&method| program.text(program[method].name).to_owned()));
        those_set(&[
            (spec.runs == Some(Runs::Lazily), "@Lazy"),
            (spec.runs == Some(Runs::ElsewhereOnce), "@RunsElsewhere"),
            (spec.runs == Some(Runs::ElsewhereInTurn), "@RunsRepeatedly"),
            (spec.runs == Some(Runs::Concurrently), "@RunsConcurrently"),
            (spec.wrapped, "@Wrapped"),
            (spec.untouched, "@Untouched"),
            (!calls.is_empty(), &calls),
            (true, &format!("{}{effects} {name}", self.ty(ty, &spec.ty))),
        ])
    }
}

/// Empty if there are no strings.
fn annotation(name: &str, strings: impl IntoIterator<Item = String>) -> String {
    match &strings.into_iter().map(|text| format!("\"{text}\"")).collect::<Vec<_>>()[..] {
        [] => String::new(),
        [only] => format!("@{name}({only})"),
        several => format!("@{name}({{{}}})", several.join(", ")),
    }
}
