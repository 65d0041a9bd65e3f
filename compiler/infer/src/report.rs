//! The wording of a `race` warning.

use prfjc_diagnostics::{Code, Confidence, Diagnostic, Location};
use prfjc_flow::InstRef;
use prfjc_ir::{FunctionKind, FunctionRef, Op};
use prfjc_resolve::{ClassId, FieldId};

use crate::{
    facts::{Action, HeldLock, Runner, State},
    intent::Sign,
    judge::{Pattern, Race, Safety, Witness},
    origin::{Base, Origin, Step},
    threads::{Ambient, CallRef, Callers, Entry, SpawnRef},
    trace::{Hold, Name},
    world::World,
};

/// How many callers are searched for the place at which a thread starts.
const MAX_CHAIN: usize = 64;

pub(crate) struct Report<'a> {
    pub world: &'a World<'a>,
    pub ambient: &'a Ambient,
    pub state: State,
    pub race: &'a Race,
    pub confidence: Confidence,
}

impl Report<'_> {
    pub fn diagnostic(&self) -> Diagnostic {
        let (flow, Race { blamed, other, .. }) = (self.world.flow, self.race);
        let field = self.state.field();
        let mut diagnostic = Diagnostic::warning(Code::Race, flow.location(blamed.at), self.headline())
            .with_symbol(flow.program.field_name(field))
            .with_label(self.describe(blamed))
            .with_help(self.help());
        diagnostic.confidence = Some(self.confidence);
        let same = if other.at == blamed.at { "runs the same code and " } else { "" };
        let mut related =
            vec![(flow.location(other.at), format!("meanwhile, another thread {same}{}", self.describe(other)))];
        related.extend(
            flow.program.field_location(field).map(|it| (it, format!("`{}` is declared here", self.name(field)))),
        );
        related.extend(self.sharing());
        related.extend(self.last_call(blamed));
        for (position, (location, message)) in related.iter().enumerate() {
            if related[..position].iter().skip(2).all(|it| it.0 != *location) {
                diagnostic = diagnostic.with_related(*location, message);
            }
        }
        diagnostic.notes = self.notes();
        diagnostic
    }

    fn name(&self, field: FieldId) -> &str {
        self.world.flow.program.text(self.world.flow.program[field].name)
    }

    fn class_name(&self, class: ClassId) -> String {
        self.world.flow.program.short_class_name(class)
    }

    fn qualified(&self, field: FieldId) -> String {
        format!("{}.{}", self.class_name(self.world.flow.program[field].class), self.name(field))
    }

    fn headline(&self) -> String {
        let field = self.qualified(self.state.field());
        let what = match (self.state, self.race.safety) {
            (State::Field(_), _) => format!("`{field}`"),
            (State::Contents(slot), safety) => {
                let object = match safety {
                    Safety::Unsafe(Some(class)) => format!("`{}`", self.class_name(class)),
                    Safety::Unsafe(None) => "array".to_owned(),
                    Safety::Synchronized => "synchronized collection".to_owned(),
                    Safety::Uncertain => "object".to_owned(),
                };
                format!("{} {object} in `{field}`", if slot.is_deep { "an inner" } else { "the" })
            }
        };
        let why = match self.race.guard {
            _ if self.is_reassigned_lock() => "it is locked on, but also assigned".to_owned(),
            _ if self.race.safety == Safety::Synchronized => "it is walked without its lock".to_owned(),
            _ if self.race.blamed.action == Action::Expose => "it is returned from under its lock".to_owned(),
            _ if self.writes_under_read_lock() => "it is written under a read lock".to_owned(),
            Some(guard) if self.race.guarded > 0 => format!("this access does not hold {}", self.guard_name(guard)),
            _ if self.race.pattern == Pattern::Lazy => "it is initialized lazily with no lock".to_owned(),
            _ if self.held(&self.race.blamed).is_empty() => "no lock guards it".to_owned(),
            _ if self.held(&self.race.other).is_empty() => "no one lock guards it".to_owned(),
            _ => "each thread holds a lock of its own".to_owned(),
        };
        format!("data race on {what}: {why}")
    }

    /// The access and the calls that lead to it on its own thread.
    fn sites(&self, witness: &Witness) -> Vec<InstRef> {
        let calls = witness.trace.calls.iter().take_while(|&&call| self.world.graph.spawn_of(call).is_none());
        std::iter::once(witness.at).chain(calls.map(|&call| self.world.graph.site(call))).collect()
    }

    fn held(&self, witness: &Witness) -> Vec<(InstRef, HeldLock)> {
        let locks = |at: InstRef| {
            self.world.graph.facts(at.unit).locks.get(&at.inst).into_iter().flatten().map(move |&it| (at, it))
        };
        self.sites(witness).into_iter().filter(|_| witness.action != Action::Expose).flat_map(locks).collect()
    }

    fn describe(&self, witness: &Witness) -> String {
        let verb = match (witness.action, self.state) {
            (Action::Expose, _) => return "gives it to callers, who can use it with no lock".to_owned(),
            (Action::Write, State::Contents(_)) => "changes it",
            (Action::Write, _) => "writes it",
            (Action::Walk, _) => "walks it",
            (Action::Read, _) => "reads it",
        };
        let mut names: Vec<String> = Vec::new();
        for (at, lock) in self.held(witness) {
            let flow = self.world.flow;
            let name = flow.paths(at.unit).display(flow.function_of(at).function, &lock.spelling);
            let name = if lock.is_shared { format!("the read lock of `{name}`") } else { format!("`{name}`") };
            names.extend((!names.contains(&name)).then_some(name));
        }
        let inherited = witness.trace.way.holds.iter().find(Hold::is_exact).map(|it| self.guard_name(it));
        let held =
            if names.is_empty() { inherited.unwrap_or_else(|| "no lock".to_owned()) } else { names.join(" and ") };
        format!("{verb}, holding {held}")
    }

    fn is_reassigned_lock(&self) -> bool {
        let State::Field(field) = self.state else { return false };
        let is_it = |(_, lock): &(InstRef, HeldLock)| lock.origin.steps().last() == Some(&Step::Field(field));
        [&self.race.blamed, &self.race.other]
            .into_iter()
            .any(|it| it.action == Action::Write && self.held(it).iter().any(is_it))
    }

    fn writes_under_read_lock(&self) -> bool {
        let holds = || self.race.blamed.trace.way.holds.iter();
        self.race.blamed.action == Action::Write && holds().next().is_some() && holds().all(|hold| hold.is_shared)
    }

    fn spell(&self, lock: &Origin) -> Vec<String> {
        let step = |step: &Step| match *step {
            Step::Field(field) if self.world.flow.program[field].is_static() => self.qualified(field),
            Step::Field(field) => self.name(field).to_owned(),
            Step::Outer(class) => format!("{}.this", self.class_name(class)),
            _ => "[…]".to_owned(),
        };
        lock.steps().iter().map(step).collect()
    }

    /// With its backquotes.
    fn guard_name(&self, guard: Hold) -> String {
        let (program, own) = (self.world.flow.program, self.state.field());
        match guard.name {
            Name::Global(Origin { base: Base::Class(class), .. }) => format!("`{}.class`", self.class_name(class)),
            Name::Global(lock) | Name::Holder { lock, .. } if lock.bare().is_none() => {
                format!("`{}`", self.spell(&lock).join("."))
            }
            Name::Holder { via: None, .. } if matches!(self.state, State::Contents(_)) => {
                format!("`{}`", self.name(own))
            }
            Name::Holder { via, .. } => {
                let class = program[via.unwrap_or(own)].class;
                let is_here = program
                    .is_subclass(self.world.flow.code[self.world.flow.function_of(self.race.blamed.at)].class, class);
                if is_here && self.is_on_this() {
                    "`this`".to_owned()
                } else {
                    format!("the lock of its `{}`", self.class_name(class))
                }
            }
            _ => "the lock that the others hold".to_owned(),
        }
    }

    fn is_on_this(&self) -> bool {
        let InstRef { unit, inst } = self.race.blamed.at;
        let accesses = self.world.graph.facts(unit).accesses.iter();
        let mut spellings = accesses.filter(|it| it.at == inst).filter_map(|it| it.subject.spelling);
        spellings.any(|it| matches!(it.root, prfjc_ghost::Root::This(_)))
    }

    /// The calls that lead to the access, from the innermost outwards, on past the end of its trace.
    fn chain(&self, witness: &Witness) -> (Vec<CallRef>, FunctionRef) {
        let (mut calls, mut end) = (witness.trace.calls.clone(), witness.trace.end);
        while let Some(call) = self.ambient.of(end).from.filter(|it| !calls.contains(it) && calls.len() < MAX_CHAIN) {
            if self.world.entries.of(end) != Entry::None {
                break;
            }
            calls.push(call);
            end = self.world.graph.caller(call);
        }
        (calls, end)
    }

    fn spawn_of(&self, witness: &Witness) -> Option<SpawnRef> {
        self.chain(witness).0.into_iter().find_map(|call| self.world.graph.spawn_of(call))
    }

    /// Why more than one thread has the object.
    fn sharing(&self) -> Vec<(Location, String)> {
        let (world, witnesses) = (self.world, [&self.race.blamed, &self.race.other]);
        let spawns = witnesses.into_iter().filter_map(|witness| self.spawn_of(witness)).map(|spawn| {
            let how = match world.graph[spawn].runner {
                Runner::Itself | Runner::Thread => "a new thread starts here",
                Runner::Executor | Runner::Stage => "this task runs on another thread",
                Runner::Stream => "a parallel stream runs this on several threads",
            };
            (world.flow.location(InstRef { unit: spawn.unit, inst: world.graph[spawn].at }), format!("shared: {how}"))
        });
        let mut reasons: Vec<_> = spawns.collect();
        let is_anyones = |it: &&Witness| it.trace.way.activity.callers.meets(Callers::ANYONE);
        if let Some((intent, _)) = witnesses.into_iter().filter(is_anyones).find_map(|it| it.trace.intent) {
            let sign = match intent.sign {
                Sign::Declared => "is declared thread-safe",
                Sign::Locks => "uses a lock",
                Sign::Volatile => "has a volatile field",
                Sign::Concurrent => "keeps concurrent state",
            };
            reasons.push((
                intent.location,
                format!("shared: `{}` {sign}, so it is meant for several threads", self.class_name(intent.class)),
            ));
        }
        let subject = self.race.blamed.trace.way.subject;
        if let (Base::Global, Some(&Step::Field(root))) = (subject.base, subject.steps().first()) {
            let location = world.flow.program.field_location(root).filter(|_| root != self.state.field());
            reasons
                .extend(location.map(|it| (it, "shared: every thread can reach it from this static field".to_owned())));
        }
        reasons
    }

    /// The call at which the lock should have been held, if the access is in a helper.
    fn last_call(&self, witness: &Witness) -> Option<(Location, String)> {
        let site = *self.sites(witness)[1..].last().filter(|_| self.race.guarded > 0)?;
        matches!(self.world.flow.code[site].op, Op::Call(_))
            .then(|| (self.world.flow.location(site), "it is reached from this call".to_owned()))
    }

    fn entry_name(&self, witness: &Witness) -> Option<String> {
        let (flow, (calls, end)) = (self.world.flow, self.chain(witness));
        let FunctionKind::Method(method) = flow.code[end].kind else { return None };
        let is_clients = matches!(self.world.entries.of(end), Entry::Client | Entry::Doubtful);
        (is_clients && calls.iter().all(|&call| self.world.graph.spawn_of(call).is_none())).then(|| {
            format!("`{}.{}`", self.class_name(flow.program[method].class), flow.program.method_with_parameters(method))
        })
    }

    fn notes(&self) -> Vec<String> {
        let (race, program) = (self.race, self.world.flow.program);
        let mut notes = Vec::new();
        if let Some(guard) = race.guard.filter(|_| race.guarded > 0 && race.safety != Safety::Synchronized) {
            let verb = if race.guarded == 1 { "holds" } else { "hold" };
            notes.push(format!("{} of its {} accesses {verb} {}", race.guarded, race.accesses, self.guard_name(guard)));
        }
        let mut entries: Vec<String> =
            [&race.blamed, &race.other].into_iter().filter_map(|it| self.entry_name(it)).collect();
        entries.dedup();
        let sharing = if program[self.state.field()].is_static() { "the field is static, and " } else { "" };
        match entries.is_empty() {
            false if race.is_presumed => notes.push(format!(
                "objects of this type are kept in static fields or concurrent collections, so any thread may call {}",
                entries.join(" and ")
            )),
            false => notes.push(format!("{sharing}any thread may call {}", entries.join(" and "))),
            true => {}
        }
        if self.confidence == Confidence::Low {
            notes.push("the evidence that two threads use one object here at one time is weak".to_owned());
        }
        notes
    }

    fn help(&self) -> String {
        let (race, name) = (self.race, self.name(self.state.field()));
        let is_field = matches!(self.state, State::Field(_));
        match race.guard {
            _ if self.is_reassigned_lock() => {
                "lock on a separate final object, since threads that see different values take different locks"
                    .to_owned()
            }
            _ if race.safety == Safety::Synchronized => format!("put the whole walk in `synchronized ({name})`"),
            _ if race.blamed.action == Action::Expose => "return a copy that is made under the lock".to_owned(),
            _ if self.writes_under_read_lock() => "take the write lock here, or use an atomic variable".to_owned(),
            _ if race.pattern == Pattern::Lazy => {
                format!("make `{name}` volatile and set it under a lock, or initialize it eagerly")
            }
            Some(guard) if race.guarded > 0 => {
                let or_volatile = is_field && race.blamed.action == Action::Read;
                let alternative = if or_volatile {
                    format!(", or make `{name}` volatile if one read is all it needs")
                } else {
                    String::new()
                };
                format!("hold {} here too{alternative}", self.guard_name(guard))
            }
            _ if !self.held(&race.blamed).is_empty() && !self.held(&race.other).is_empty() => {
                "use one lock that all these threads share".to_owned()
            }
            _ if is_field && race.pattern == Pattern::Update => {
                "use an atomic variable, or guard every access with one lock".to_owned()
            }
            _ if is_field => format!("make `{name}` volatile, or guard every access with one lock"),
            _ if race.safety == Safety::Unsafe(None) => {
                "use an atomic array, or guard every access to the elements with one lock".to_owned()
            }
            _ => "use a thread-safe class, give each thread its own, or guard every use with one lock".to_owned(),
        }
    }
}
