//! Seeded multithreaded programs.
//!
//! The generator keeps a belief about the owner of each value, and takes the locks that this belief calls for, so a
//! program is free of races by construction. A [`Mutation`] is one lie along the way, which the rest of the program
//! then acts on. That gives mutants which are consistent everywhere else, so that a single rule must catch each.

mod access;
mod builder;
mod chain;
mod channel;
mod launch;
mod lock;
mod monitor;
mod mutation;
mod route;
mod shape;
mod shared;
mod text;
mod unique;
mod value;
mod worker;

use fastrand::Rng;

use self::builder::Builder;
pub use self::mutation::Mutation;
use self::mutation::Mutator;

/// The share of programs that get a mutation.
const MUTANT_PERCENT: u32 = 55;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Prfj,
    /// Java with no annotation, move or `fork`.
    Plain,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    pub seed: u64,
    /// Each program has a package of its own, named after its seed.
    pub main_class: String,
    pub path: String,
    pub text: String,
    /// With none, the program has no race. With one, it is likely to.
    pub mutation: Option<Mutation>,
}

/// The program of this seed. About half are mutants.
pub fn generate(seed: u64, dialect: Dialect) -> Program {
    let package = format!("p{seed}");
    let mut rng = Rng::with_seed(seed);
    let choices = rng.fork();
    let build = |mutator| Builder::new(choices.clone(), mutator, dialect).program(&package);
    let (mut text, survey) = build(Mutator::default());
    let target = survey.choose(&mut rng).filter(|_| rng.u32(..100) < MUTANT_PERCENT);
    if let Some(site) = target {
        text = build(Mutator::aimed_at(site)).0;
    }
    let extension = if dialect == Dialect::Prfj { "prfj" } else { "java" };
    Program {
        seed,
        main_class: format!("{package}.Main"),
        path: format!("{package}/Main.{extension}"),
        text,
        mutation: target.map(|site| site.mutation),
    }
}
