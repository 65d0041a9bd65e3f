//! The compiler as a library: sources in, findings and Java out.
//!
//! Nothing here reads or writes a file, apart from what the [`ClassPath`] loads on demand and the solver
//! that verified classes start, and the outcome is the same
//! for any number of threads.

mod analysis;
mod annotate;
mod conclude;
mod contain;
mod inference;
mod interface;
mod outcome;
mod outputs;
mod pipeline;
mod silence;
mod skeleton;
mod source;
mod unresolved;

use std::num::NonZeroUsize;

pub use prfjc_classpath::{ClassPath, Options as ClassPathOptions};
use prfjc_diagnostics::FileId;
pub use prfjc_infer::Style;
pub use prfjc_syntax::{FileKind, MAX_FILE_SIZE};
pub use prfjc_verify::Options as VerifierOptions;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub use crate::annotate::Annotated;
pub use crate::outcome::{Contents, Outcome, OutputFile};
use crate::pipeline::Pipeline;
pub use crate::skeleton::skeletons;
pub use crate::source::{Role, Source, file_kind};

/// Generated code nests deeply. Only the pages that are used take memory.
const STACK_BYTES: usize = 64 << 20;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Prove every class, not only those that ask for it.
    pub strict: bool,
    /// Add the warnings of whole-program inference.
    pub infer: bool,
    /// Those of low confidence too.
    pub all_races: bool,
    /// Warnings of inference that would be dropped, so that the search for them can be left out.
    pub unwanted: Vec<prfjc_diagnostics::Code>,
    /// With `infer`, fill in [`Outcome::insertions`]. [`Compiler::annotate`] also checks them.
    pub annotate: Option<prfjc_infer::Request>,
    /// Among those, the atomicities of methods.
    pub annotate_atomicity: bool,
    pub dump: Option<Dump>,
    /// Fill in [`Outcome::outputs`].
    pub erase: bool,
    /// Leave the runtime's classes out of the outputs.
    pub omit_runtime: bool,
    pub verifier: VerifierOptions,
    /// Rules to leave out, so that a test can see the soundness run fail. The command has no flag for this.
    #[doc(hidden)]
    pub disabled: Vec<prfjc_owners::Rule>,
}

/// What [`Outcome::dump`] is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dump {
    Ir,
    /// A line for each resolved member reference: path, line and member, parted by tabs.
    References,
    /// What is put to the solver for each member of a verified class, in SMT-LIB.
    Smt,
    /// With [`Options::infer`], a line for each field of plain code: its name and verdict, parted by a tab.
    Fields,
    /// The order in which locks are taken, in Graphviz's DOT.
    LockGraph,
}

/// Why a run has no outcome. Faults in the sources are findings, not errors.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    ClassPath(#[from] prfjc_classpath::Error),
    #[error("cannot read {path}: {reason}")]
    Interface { path: String, reason: String },
    #[error("there is no class `{0}`: give its full name, and its jar or folder with -cp")]
    NoSuchClass(String),
    #[error("cannot start threads: {0}")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

/// Hears how far a run has come, from any of its threads.
pub trait Progress: Sync {
    fn begin(&self, _stage: &'static str, _steps: usize) {}
    fn step(&self) {}
}

impl Progress for () {}

pub struct Compiler {
    pool: ThreadPool,
    leaks_memory: bool,
}

impl Compiler {
    /// Starts `jobs` threads, or one for each core.
    pub fn new(jobs: Option<NonZeroUsize>) -> Result<Self, Error> {
        let pool = ThreadPoolBuilder::new().num_threads(jobs.map_or(0, NonZeroUsize::get)).stack_size(STACK_BYTES);
        Ok(Self { pool: pool.build()?, leaks_memory: false })
    }

    /// For a process that ends after one run: the system frees its memory faster than we can.
    pub fn leaking_memory(self) -> Self {
        Self { leaks_memory: true, ..self }
    }

    /// Runs the caller's own parallel work on the compiler's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// A source's `FileId` is its index. Of two classes with one name, the earlier counts.
    pub fn compile(
        &self,
        sources: &[Source],
        class_path: ClassPath,
        options: &Options,
        progress: &dyn Progress,
    ) -> Result<Outcome, Error> {
        let library_files = interface::read_all(&class_path)?;
        let first_interface = FileId(sources.len() as u32);
        let sources = &sources.iter().chain(&library_files).collect::<Vec<_>>();
        let pipeline = Pipeline { sources, first_interface, options, progress, leaks_memory: self.leaks_memory };
        let outcome = self.install(|| pipeline.run(class_path))?;
        Ok(Outcome { library_files, ..outcome })
    }
}
