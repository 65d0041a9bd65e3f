//! Atomicity and purity, after Flanagan and Qadeer's effect system and its extension with Freund to pure blocks.
//!
//! Each instruction is a *step* with an atomicity that may depend on the caller's locks. Steps are composed along the
//! paths of a function, and the results are the summaries of undeclared methods. All of it is computed only for the
//! code that a declaration can reach. [`Atomicities::stale_checks`] needs no declarations.

mod basic;
mod check;
mod compose;
mod conditional;
mod declared;
mod explain;
mod idiom;
mod inferred;
mod operation;
mod stale;
mod step;
mod steps;
mod stores;
mod summary;
mod trace;

use std::sync::OnceLock;

use prfjc_flow::Flow;
use prfjc_locks::Locksets;

use crate::stores::Stores;
pub use crate::{
    basic::Atomicity,
    conditional::{Conditional, Lattice, MAX_CONDITIONS, Truth},
};

pub struct Atomicities<'a> {
    flow: &'a Flow<'a>,
    locks: &'a Locksets<'a>,
    stores: OnceLock<Stores>,
}

impl<'a> Atomicities<'a> {
    pub fn new(locks: &'a Locksets<'a>) -> Self {
        Self { flow: locks.flow, locks, stores: OnceLock::new() }
    }

    fn stores(&self) -> &Stores {
        self.flow.once(&self.stores, || Stores::new(self.flow))
    }
}
