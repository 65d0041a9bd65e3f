//! Holds bodies, blocks and overrides to what is declared.

use prfjc_diagnostics::{Code, Diagnostic, Location};
use prfjc_ghost::{AtomicitySpec, Level};
use prfjc_ir::{Ending, FunctionKind, FunctionRef, InstId, Op, Path, RegionKind, Root, UnitId};
use prfjc_resolve::MethodId;
use rustc_hash::FxHashSet;

use crate::{
    Atomicities, Atomicity, Truth,
    compose::Endings,
    explain::Explainer,
    step::{Condition, Effect},
    steps::Stepper,
    summary::Table,
};

/// What a function has to live up to, by the declaration of `method`.
#[derive(Clone, Copy)]
struct Promise<'a> {
    method: MethodId,
    is_inherited: bool,
    atomicity: Option<&'a AtomicitySpec>,
    is_pure: bool,
}

impl<'a> Atomicities<'a> {
    /// The errors `not-atomic`, `impure` and `override-mismatch`.
    pub fn check(&self) -> Vec<Diagnostic> {
        let flow = self.flow;
        let has_promises = |unit: UnitId| {
            let mut functions = flow.code[unit].functions.keys().map(|function| FunctionRef { unit, function });
            !flow.code[unit].regions.is_empty() || functions.any(|function| !self.promises(function).is_empty())
        };
        let wanted =
            flow.each_unit("reading atomicities", |unit| has_promises(unit).then_some(unit).into_iter().collect());
        let methods = flow.program.source_classes().flat_map(|class| flow.program.methods(class));
        let mut faults: Vec<_> = methods.flat_map(|&method| self.check_declaration(method)).collect();
        if wanted.is_empty() {
            return faults;
        }
        let summaries = self.summarize(&wanted, false);
        faults.extend(flow.each_unit("checking atomicity", |unit| {
            let functions = flow.code[unit].functions.keys().filter(|_| wanted.binary_search(&unit).is_ok());
            functions
                .flat_map(|function| self.check_function(FunctionRef { unit, function }, &summaries.known()))
                .collect()
        }));
        faults
    }

    pub(crate) fn name_of(&self, method: MethodId, condition: Condition) -> String {
        let program = self.flow.program;
        let path = match condition {
            Condition::Holds(path, _) => path,
            Condition::Protects { object, .. } => Path::new(object),
        };
        self.flow.display_path(program[method].class, &path, |root| {
            let name =
                if let Root::Param(index) = root { program.parameter_name(method, index as usize) } else { None };
            name.map_or("…", |name| program.text(name)).to_owned()
        })
    }

    fn promise(&self, method: MethodId, is_inherited: bool) -> Option<Promise<'a>> {
        let (atomicity, is_pure) = (self.declared(method), self.is_declared_pure(method));
        (atomicity.is_some() || is_pure).then_some(Promise { method, is_inherited, atomicity, is_pure })
    }

    fn inherited_promises(&self, method: MethodId) -> impl Iterator<Item = Promise<'a>> {
        self.flow.calls().overridden(method).iter().filter_map(|&base| self.promise(base, true))
    }

    /// Its own, and as far as it has none, those of the methods that it overrides or implements.
    fn promises(&self, function: FunctionRef) -> Vec<Promise<'a>> {
        let (unit, data) = (&self.flow.code[function.unit], &self.flow.code[function]);
        match data.kind {
            // The JDK's atomicities are trusted, even where its code is proved free of races.
            _ if self.flow.ghosts.has_built_in_stub(data.class) => Vec::new(),
            _ if self.flow.level(data.class) == Level::Stubbed => Vec::new(),
            FunctionKind::Method(method) => {
                let own = self.promise(method, false);
                let rest = self.inherited_promises(method).map(|it| Promise {
                    atomicity: it.atomicity.filter(|_| own.is_none_or(|own| own.atomicity.is_none())),
                    is_pure: it.is_pure && own.is_none_or(|own| !own.is_pure),
                    ..it
                });
                own.into_iter().chain(rest).collect()
            }
            FunctionKind::Closure => {
                // A closure's instructions follow the one that makes it.
                let creation = unit.blocks[data.blocks[0]].insts.start.checked_sub(1).map(InstId::from_u32);
                let Some(&Op::Closure { method: Some(method), .. }) = creation.map(|inst| &unit.insts[inst].op) else {
                    return Vec::new();
                };
                self.promise(method, true).into_iter().chain(self.inherited_promises(method)).collect()
            }
            FunctionKind::InstanceInit | FunctionKind::StaticInit | FunctionKind::Fork => Vec::new(),
        }
    }

    /// A declared override promises no less than what it overrides, and one that a library supplies promises nothing.
    fn check_declaration(&self, method: MethodId) -> Option<Diagnostic> {
        let (program, spec) = (self.flow.program, self.declared(method)?);
        let (location, name) = (program.method_location(method)?, program.text(program[method].name));
        let own = self.restated(spec, method, method);
        let display = |effect: &Effect| effect.display(&|condition| self.name_of(method, condition));
        let fault = |message: String| {
            Diagnostic::error(Code::OverrideMismatch, location, message).with_symbol(program.method_name(method))
        };
        let is_unchecked =
            |&it: &MethodId| self.flow.body(it).is_none() && self.declared(it).is_none() && !program[it].is_abstract();
        if let Some(other) =
            self.flow.calls().overrides(method).find(is_unchecked).filter(|_| own != Atomicity::Compound.into())
        {
            let message = format!(
                "`{name}` is declared `{}`, but `{}` implements it and cannot be checked",
                display(&own),
                program.method_name(other)
            );
            return Some(
                fault(message)
                    .with_help("override it in the class that inherits it, or declare its atomicity in a stub"),
            );
        }
        self.inherited_promises(method).find_map(|promise| {
            let bound = Some(self.restated(promise.atomicity?, promise.method, method))
                .filter(|bound| !own.is_within(bound))?;
            let base = program.method_name(promise.method);
            let message = format!(
                "`{name}` is declared `{}`, but overrides `{base}`, which is `{}`",
                display(&own),
                display(&bound)
            );
            let fault = fault(message).with_note("callers of the overridden method count on its atomicity");
            Some(declared_at(fault, promise.atomicity?.location))
        })
    }

    fn check_function(&self, function: FunctionRef, known: &Table<'_>) -> Vec<Diagnostic> {
        let (steps, endings) = self.analyse(function, known);
        let explainer = Explainer { world: self, function, paths: self.flow.paths(function.unit), steps: &steps };
        let mut faults = self.check_regions(&explainer, &endings);
        let promises = self.promises(function);
        faults.extend(promises.iter().find_map(|promise| self.check_body(&explainer, &endings, promise, known)));
        if let Some(promise) = promises.iter().find(|promise| promise.is_pure) {
            let name = self.flow.program.text(self.flow.program[promise.method].name);
            let subject = if promise.is_inherited {
                format!("an override of the pure method `{name}`")
            } else {
                format!("the pure method `{name}`")
            };
            let is_reported = promise.atomicity.is_some() && !self.flow.ghosts.method(promise.method).is_pure;
            faults.extend(
                explainer
                    .impurities(&endings.returned, &subject, self.flow.code[function].span)
                    .into_iter()
                    .filter(|_| !is_reported),
            );
        }
        let mut seen = FxHashSet::default();
        faults.retain(|fault| seen.insert((fault.code, fault.location)));
        let symbol = self.flow.symbol(function);
        faults.into_iter().map(|fault| fault.with_symbol(&symbol)).collect()
    }

    fn check_body(
        &self,
        explainer: &Explainer<'_>,
        endings: &Endings,
        promise: &Promise<'_>,
        known: &Table<'_>,
    ) -> Option<Diagnostic> {
        let (program, function, spec) = (self.flow.program, explainer.function, promise.atomicity?);
        let (data, stepper) = (&self.flow.code[function], Stepper::new(self, function, known));
        let own = if let FunctionKind::Method(method) = data.kind { Some(method) } else { None };
        let declared = self.restated(spec, promise.method, own.unwrap_or(promise.method));
        let held = self.locks.on_entry(function);
        let bound = declared.substitute(|condition| match condition {
            // A lambda has no name for the object that it becomes.
            Condition::Holds(path, _) if own.is_none() && matches!(path.root, Root::This(_)) => Truth::Is(false),
            Condition::Holds(path, kind) => {
                let path = path.map_local(|_| None).and_then(|path| explainer.paths.resolve(function.function, &path));
                let truth =
                    path.map(|path| stepper.holds(None, &held, &self.locks.lock_as(explainer.paths, &path, kind)));
                truth.filter(|truth| !matches!(truth, Truth::Unknown)).unwrap_or(Truth::As(condition))
            }
            Condition::Protects { .. } => Truth::As(condition),
        });
        let excess = explainer.excess(&endings.returned.trace.join(&endings.thrown.trace), &bound)?;
        let word = declared.display(&|condition| self.name_of(own.unwrap_or(promise.method), condition));
        let subject = own.map_or("this lambda".to_owned(), |it| format!("`{}`", program.method_with_parameters(it)));
        let location = data.span.in_file(explainer.paths.unit.file);
        let fault = if promise.is_inherited {
            let claim =
                format!("{subject} implements `{}`, which is declared `{word}`", program.method_name(promise.method));
            declared_at(explainer.exceeded(Code::OverrideMismatch, location, &claim, &excess), spec.location)
        } else {
            explainer.exceeded(Code::NotAtomic, location, &format!("{subject} is declared `{word}`"), &excess)
        };
        Some(fault)
    }

    fn check_regions(&self, explainer: &Explainer<'_>, endings: &Endings) -> Vec<Diagnostic> {
        let (unit, mut faults) = (explainer.paths.unit, Vec::new());
        for (id, ending, run) in &endings.regions {
            let region = unit.regions[*id];
            let word = if region.kind == RegionKind::WeakPure { "weak_pure" } else { "pure" };
            let subject =
                if region.is_round { format!("a round of this `{word}` loop") } else { format!("this `{word}` block") };
            let claim = match region.kind {
                RegionKind::Atomic => "this block is declared `atomic`".to_owned(),
                RegionKind::Pure | RegionKind::WeakPure if *ending == Ending::Normal => {
                    faults.extend(explainer.impurities(run, &subject.replacen("this", "a", 1), region.keyword));
                    format!("{subject} has to be atomic if it ends normally")
                }
                RegionKind::Pure | RegionKind::WeakPure | RegionKind::Read(_) => continue,
            };
            let excess = explainer.excess(&run.trace, &Atomicity::Atomic.into());
            faults.extend(
                excess.map(|it| explainer.exceeded(Code::NotAtomic, region.keyword.in_file(unit.file), &claim, &it)),
            );
        }
        faults
    }
}

fn declared_at(fault: Diagnostic, location: Option<Location>) -> Diagnostic {
    location.into_iter().fold(fault, |fault, location| fault.with_related(location, "the atomicity is declared here"))
}
