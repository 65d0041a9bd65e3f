//! What a declaration says in ghost syntax, in annotations such as `@GuardedBy`, or through its stub.
//!
//! Only what is written stands here. The annotations named in the comments are those of stubs.

use prfjc_diagnostics::Location;
use prfjc_resolve::{ClassId, MethodId, TypeVarId};
use prfjc_syntax::Name;

use crate::{LockRole, OwnerParam, Path, WrittenType};

/// How a class is known. A nested class has the level of its top-level class, except in libraries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// Source that is held to its annotations only.
    Plain,
    /// Source in which every access is checked.
    Proved,
    /// Source that is held to its contracts and invariants by a solver, and to none of the other rules.
    Verified,
    /// Trusted through a stub: a library class, or plain source that a stub describes.
    Stubbed,
    /// A library class with no stub.
    #[default]
    Unknown,
}

/// What a class may declare in place of its first owner parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FixedOwner {
    Itself,
    ThisThread,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Excluded {
    Itself,
    ThisThread,
    Unique,
    Readonly,
}

/// `where (param != excluded)`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OwnerBound {
    pub param: OwnerParam,
    pub excluded: Excluded,
    pub location: Option<Location>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClassSpec {
    pub level: Level,
    /// A stub describes it: in place of its code, or as an overlay that its code is checked against.
    pub has_stub: bool,
    /// Its stub is an interface, which another run wrote when it proved the class.
    pub is_imported: bool,
    /// `@Inferred` in an interface: what the owner rules have to tell themselves.
    pub remarks: Box<[String]>,
    /// Marked so, or nested in a class that is.
    pub single_threaded: bool,
    /// As declared, `self` or `thisThread` included. Empty stands for the one implicit parameter.
    pub owner_params: Box<[Name]>,
    pub fixed: Option<FixedOwner>,
    pub bounds: Box<[OwnerBound]>,
    /// The direct supertypes on which owners are written.
    pub supertypes: Box<[(ClassId, WrittenType)]>,
    /// The bounds of its type variables on which owners are written.
    pub type_bounds: Box<[(TypeVarId, WrittenType)]>,
    /// `@Immutable`. Trusted in a stub, where it covers all subclasses; in source it is a promise to check.
    pub immutable: bool,
    /// `@ThreadSafe` in a stub: its methods need no lock and write nothing, unless they say so.
    pub thread_safe: bool,
    /// `@PerThread`: each thread sees its own values of the type arguments (`ThreadLocal`).
    pub per_thread: bool,
    /// `lock_before`: the classes whose locks are taken after those of this one.
    pub locks_before: Box<[(ClassId, Option<Location>)]>,
    /// The default for its methods that are not private.
    pub atomicity: Option<crate::AtomicitySpec>,
}

/// A lock named by a guard or a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LockName {
    /// `itself` is the path of the guarded field.
    pub path: Path,
    pub location: Option<Location>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldSpec {
    pub ty: WrittenType,
    /// `guarded_by` and `@GuardedBy`; all are needed.
    pub guards: Box<[LockName]>,
    pub write_guards: Box<[LockName]>,
    pub element_guards: Box<[LockName]>,
    /// A guard did not resolve, which has been reported or follows from a missing class.
    pub has_invalid_guard: bool,
    /// `unstable` and `@LazyInit`.
    pub unstable: bool,
    /// `final` in a stub, on a field that is not: only constructors are meant to assign it.
    pub counts_as_final: bool,
}

/// When and where a library calls the functional method of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runs {
    /// `@Lazy`: a stage of a stream, run by whatever consumes it, on any number of threads if it is parallel.
    Lazily,
    /// `@RunsElsewhere`: at most once, on another thread.
    ElsewhereOnce,
    /// `@RunsRepeatedly`: on other threads, but each run happens before the next.
    ElsewhereInTurn,
    /// `@RunsConcurrently`: on any number of threads at a time.
    Concurrently,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParamSpec {
    pub ty: WrittenType,
    /// `!e`. A function that does not escape can only run during the call, on the caller's thread.
    pub no_escape: bool,
    /// `!w`
    pub no_write: bool,
    pub runs: Option<Runs>,
    /// `@Wrapped`: the result or new object is a view of this argument, and is protected by its root.
    pub wrapped: bool,
    /// `@Untouched`: its state is neither read nor written, as by `Objects.requireNonNull`.
    pub untouched: bool,
    /// `@Calls("toString")`: all that is done with it, or with its elements if it is an array, is to call these.
    pub calls: Box<[MethodId]>,
}

/// `@Calls("E.toString")` on a method: it calls this on values of the type variable that it holds or is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContentCall {
    pub variable: TypeVarId,
    /// `equals`, `hashCode`, `toString` or `Comparable.compareTo`.
    pub method: MethodId,
}

/// What a stub's method has to do with a stream's threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StreamRole {
    /// `@Sequential`: its result is a sequential stream.
    Sequential,
    /// `@Parallel`: its result is a parallel stream.
    Parallel,
    /// `@Stage`: its result is a stream that is parallel if the receiver is.
    Stage,
    /// `@Terminal`: it runs the stream's stages, and its own `@Lazy` arguments, before it returns.
    Terminal,
}

/// What a stub's method does to the thread that its receiver stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadRole {
    /// `@Starts`: runs the receiver's `run` on a new thread.
    Starts,
    /// `@Joins`: returns normally only after that thread has ended.
    Joins,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MethodSpec {
    /// It stands in a stub. The other members of a stubbed class get that class's defaults.
    pub in_stub: bool,
    pub owner_params: Box<[Name]>,
    pub bounds: Box<[OwnerBound]>,
    pub type_bounds: Box<[(TypeVarId, WrittenType)]>,
    /// From the receiver parameter, `Stack!w this`.
    pub receiver: ParamSpec,
    /// Empty if nothing is written on any; use [`MethodSpec::param`].
    pub params: Box<[ParamSpec]>,
    pub result: WrittenType,
    /// `None` if there is no clause. `@GuardedBy` and `@Holding` on the method count as one.
    pub requires: Option<Box<[LockName]>>,
    /// A lock in a clause did not resolve and is left out, which has been reported or follows from a missing class.
    pub has_invalid_guard: bool,
    pub acquires: Box<[LockName]>,
    pub releases: Box<[LockName]>,
    pub content_calls: Box<[ContentCall]>,
    pub stream: Option<StreamRole>,
    pub thread: Option<ThreadRole>,
    pub lock: Option<LockRole>,
    /// `@Moves`: it takes in and gives out values of its type variables with no copy kept, so they may be unique.
    pub moves: bool,
    /// `@Pool`: the executor that it makes runs tasks on several threads, unless it is told to have one.
    pub makes_pool: bool,
    /// `@Advances`: it moves a cursor. That is no write to the cursor's collection, so the receiver is `!w` for
    /// callers, but an override may write its own state.
    pub advances: bool,
    /// `@Escapes`: it stores its receiver, or gives it to another thread.
    pub escapes: bool,
    /// `@Inferred` in an interface: what the owner rules have to tell themselves.
    pub remarks: Box<[String]>,
    /// `@ReturnsThis`
    pub returns_this: bool,
    /// `@Unmodifiable`: every write to the result throws, so it fits any owner, and is `readonly` if left open.
    pub unmodifiable: bool,
    /// `@Unmodifiable` on a wrapper: writes to the result throw, but what it wraps may still change.
    pub is_unmodifiable_view: bool,
    /// `@Usable`: the result is never null, and a verified caller may write it.
    pub usable: bool,
    /// `@ResultLike("java.util.Vector")`: the result needs the locks that an instance of this class needs.
    pub result_like: Option<ClassId>,
    pub atomicity: Option<crate::AtomicitySpec>,
    pub is_pure: bool,
    /// `@Bulk`: it takes several steps, even on an object whose other methods are atomic.
    pub is_bulk: bool,
    pub update: Option<crate::Update>,
}

impl MethodSpec {
    /// `None` if nothing is written on it.
    pub fn param(&self, index: usize) -> Option<&ParamSpec> {
        self.params.get(index)
    }
}
