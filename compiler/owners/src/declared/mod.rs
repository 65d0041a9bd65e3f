//! The owners of declarations: what is written, completed by the defaults that need no inference.

mod class;
mod contract;
mod declare;
mod facts;
mod field;
mod hierarchy;
mod leaning;
mod library;
mod narrow;
mod signature;
mod stateless;
mod usage;

use std::ops::Deref;

use prfjc_flow::Flow;
use prfjc_ghost::LazyTable;
use prfjc_locks::Locksets;
use prfjc_resolve::ClassId;

pub use class::Fixed;
pub use contract::Contract;
pub use declare::{Hole, Scope};
use facts::Facts;
pub use signature::{Origin, Signature};
pub use usage::{HandedPart, can_repeat};

use crate::{effect::Effects, ty::Ty};

/// Every query takes `&self`, may run on any thread, and gives the same answer in any order.
pub struct Declared<'a> {
    pub flow: &'a Flow<'a>,
    pub locks: &'a Locksets<'a>,
    facts: Facts,
    fixed: LazyTable<Option<Fixed>>,
    stateless: LazyTable<bool>,
    class_types: LazyTable<Ty>,
    ancestors: LazyTable<Box<[(ClassId, Ty)]>>,
    bounds: LazyTable<Ty>,
    fields: LazyTable<Ty>,
    contracts: LazyTable<Contract>,
    origins: LazyTable<Origin>,
    signatures: LazyTable<Box<Signature>>,
    library_effects: LazyTable<Effects>,
}

impl<'a> Deref for Declared<'a> {
    type Target = Flow<'a>;

    fn deref(&self) -> &Flow<'a> {
        self.flow
    }
}

impl<'a> Declared<'a> {
    pub fn new(flow: &'a Flow<'a>, locks: &'a Locksets<'a>) -> Self {
        Self {
            flow,
            locks,
            facts: Facts::new(flow),
            fixed: LazyTable::default(),
            stateless: LazyTable::default(),
            class_types: LazyTable::default(),
            ancestors: LazyTable::default(),
            bounds: LazyTable::default(),
            fields: LazyTable::default(),
            contracts: LazyTable::default(),
            origins: LazyTable::default(),
            signatures: LazyTable::default(),
            library_effects: LazyTable::default(),
        }
    }
}
