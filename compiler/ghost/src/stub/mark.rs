//! Marks: annotations with which a stub says the same of many methods, whatever their signatures.

use prfjc_resolve::{Generic, MethodId, Type, TypeKind};
use prfjc_syntax::Name;

use crate::{
    ContentCall, Ghosts, MethodSpec, ParamSpec, Path, Root, Runs, StreamRole, ThreadRole, Update, WrittenOwner,
    WrittenType, class::append,
};

#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// Says nothing beyond the defaults, which makes them trusted.
    Defaults,
    Reads,
    Advances,
    Borrows,
    Fills,
    Finds,
    Wraps,
    Runs(Runs),
    Fresh,
    View,
    ReturnsThis,
    Unmodifiable,
    Usable,
    Moves,
    Escapes,
    Pool,
    Stream(StreamRole),
    Thread(ThreadRole),
    Bulk,
    Update(Update),
}

impl Mark {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "Defaults" => Self::Defaults,
            "Reads" => Self::Reads,
            "Advances" => Self::Advances,
            "Borrows" => Self::Borrows,
            "Fills" => Self::Fills,
            "Finds" => Self::Finds,
            "Wraps" => Self::Wraps,
            "Lazy" => Self::Runs(Runs::Lazily),
            "RunsElsewhere" => Self::Runs(Runs::ElsewhereOnce),
            "RunsRepeatedly" => Self::Runs(Runs::ElsewhereInTurn),
            "RunsConcurrently" => Self::Runs(Runs::Concurrently),
            "Fresh" => Self::Fresh,
            "View" => Self::View,
            "ReturnsThis" => Self::ReturnsThis,
            "Unmodifiable" => Self::Unmodifiable,
            "Usable" => Self::Usable,
            "Escapes" => Self::Escapes,
            "Moves" => Self::Moves,
            "Pool" => Self::Pool,
            "Sequential" => Self::Stream(StreamRole::Sequential),
            "Parallel" => Self::Stream(StreamRole::Parallel),
            "Stage" => Self::Stream(StreamRole::Stage),
            "Terminal" => Self::Stream(StreamRole::Terminal),
            "Starts" => Self::Thread(ThreadRole::Starts),
            "Joins" => Self::Thread(ThreadRole::Joins),
            "Bulk" => Self::Bulk,
            "Overwrites" => Self::Update(Update::Overwrites),
            "Publishes" => Self::Update(Update::Publishes),
            "Compares" => Self::Update(Update::Compares),
            "Offers" => Self::Update(Update::Offers),
            "Merges" => Self::Update(Update::Merges),
            _ => return None,
        })
    }

    pub fn is_about_parameters(self) -> bool {
        matches!(self, Self::Borrows | Self::Fills | Self::Finds | Self::Wraps | Self::Runs(_))
    }

    pub fn apply(self, ghosts: &Ghosts<'_>, method: MethodId, spec: &mut MethodSpec) {
        spec.in_stub = true;
        Marked { ghosts, method, spec }.apply(self);
    }
}

struct Marked<'a> {
    ghosts: &'a Ghosts<'a>,
    method: MethodId,
    spec: &'a mut MethodSpec,
}

impl Marked<'_> {
    fn apply(&mut self, mark: Mark) {
        let (ghosts, blank) = (self.ghosts, ParamSpec::default);
        let method = &ghosts.program[self.method];
        let has_receiver = !method.is_static() && !method.is_constructor();
        match mark {
            Mark::Defaults => {}
            Mark::Reads => self.spec.receiver.no_write |= has_receiver,
            Mark::Advances => {
                self.spec.advances |= has_receiver;
                self.apply(Mark::Reads);
            }
            // A function is run, and what it writes is its own affair.
            Mark::Borrows => {
                self.fill(|ty| Some(ParamSpec { no_escape: true, no_write: !ghosts.is_function(ty), ..blank() }));
            }
            Mark::Fills => self.fill(|_| Some(ParamSpec { no_escape: true, ..blank() })),
            Mark::Finds => self.finds(),
            Mark::Wraps => self.wraps(),
            Mark::Runs(runs) => {
                self.fill(|ty| ghosts.is_function(ty).then(|| ParamSpec { runs: Some(runs), ..blank() }))
            }
            Mark::Fresh => (self.spec.result, self.spec.result_like) = (WrittenType::default(), None),
            Mark::View if has_receiver => self.result_has_root_of(Root::This(method.class)),
            Mark::View => {}
            Mark::ReturnsThis => self.spec.returns_this |= ghosts.program.signature(self.method).result.is_reference(),
            Mark::Unmodifiable if self.spec.params.iter().any(|param| param.wrapped) => {
                self.spec.is_unmodifiable_view = true
            }
            Mark::Unmodifiable => self.spec.unmodifiable = true,
            Mark::Usable => self.spec.usable = true,
            Mark::Escapes => self.spec.escapes = true,
            Mark::Moves => self.spec.moves = true,
            Mark::Pool => self.spec.makes_pool = true,
            Mark::Stream(role) => {
                self.spec.stream = Some(role);
                if role == StreamRole::Stage {
                    self.apply(Mark::View);
                }
                self.apply(Mark::Runs(Runs::Lazily));
            }
            Mark::Thread(role) => self.spec.thread = Some(role),
            Mark::Bulk => self.spec.is_bulk = true,
            Mark::Update(update) => self.spec.update = Some(update),
        }
    }

    /// Describes the mutable objects among the parameters, but for those of which something is said already.
    fn fill(&mut self, describe: impl Fn(Type) -> Option<ParamSpec>) {
        let program = self.ghosts.program;
        let params = &program.signature(self.method).params;
        for (index, &ty) in params.iter().enumerate() {
            let is_open = self.spec.param(index).is_none_or(|param| *param == ParamSpec::default());
            let is_mutable = || match program.kind(ty) {
                TypeKind::Class(ty) => !self.ghosts.class(ty.class).immutable,
                kind => matches!(kind, TypeKind::Array(_)),
            };
            if let Some(param) = (is_open && is_mutable()).then(|| describe(ty)).flatten() {
                *self.spec.param_mut(index, params.len()) = param;
            }
        }
    }

    /// A lookup by hash or by order, among values of the class's first type variable.
    fn finds(&mut self) {
        let (ghosts, program) = (self.ghosts, self.ghosts.program);
        if program[self.method].is_constructor()
            && program.signature(self.method).params.iter().all(|it| it.is_primitive())
        {
            return;
        }
        let names = [Name::EQUALS, Name::HASH_CODE, Name::COMPARE_TO];
        let calls: Box<[MethodId]> = names.into_iter().filter_map(|name| ghosts.content_method(name)).collect();
        if let Some(&variable) = program[program[self.method].class].type_params.first() {
            let wanted = calls.iter().map(|&method| ContentCall { variable, method });
            let missing: Vec<_> = wanted.filter(|call| !self.spec.content_calls.contains(call)).collect();
            append(&mut self.spec.content_calls, missing);
        }
        let key = || ParamSpec { no_escape: true, calls: calls.clone(), ..ParamSpec::default() };
        self.fill(|ty| (ty == program.known.object).then(key));
    }

    fn wraps(&mut self) {
        self.fill(|_| Some(ParamSpec { wrapped: true, untouched: true, ..ParamSpec::default() }));
        if let Some(first) = self.spec.params.iter().position(|param| param.wrapped) {
            self.result_has_root_of(Root::Param(first as u32));
        }
    }

    fn result_has_root_of(&mut self, root: Root) {
        let program = self.ghosts.program;
        let takes_one_owner = match program.kind(program.signature(self.method).result) {
            TypeKind::Class(ty) => {
                let class = self.ghosts.class(ty.class);
                !class.immutable
                    && class.fixed.is_none()
                    && self.ghosts.owner_names(Generic::Class(ty.class)).len() <= 1
            }
            TypeKind::Array(_) => true,
            _ => false,
        };
        if takes_one_owner && self.spec.result.owners.is_empty() {
            self.spec.result.owners = [WrittenOwner::Object(Path::new(root))].into();
        }
    }
}

impl Ghosts<'_> {
    /// `Iterable` and `Closeable` have one abstract method too, so the interface has to say that it is a function.
    pub fn is_function(&self, ty: Type) -> bool {
        let program = self.program;
        let annotations = program.class_of(ty).map(|class| program.class_annotations(class)).unwrap_or_default();
        annotations.iter().any(|annotation| annotation.name == self.names.functional_interface)
    }

    /// What a library calls on objects of which it knows nothing: `equals`, `hashCode`, `toString` or `compareTo`.
    pub fn content_method(&self, name: Name) -> Option<MethodId> {
        let program = self.program;
        let class = match name {
            Name::EQUALS | Name::HASH_CODE | Name::TO_STRING => program.class_of(program.known.object),
            Name::COMPARE_TO => program.class_by_name("java.lang.Comparable"),
            _ => None,
        };
        program.declared_methods(class?, name).first().copied()
    }
}
