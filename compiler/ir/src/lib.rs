//! The typed control-flow IR that every check reads.
//!
//! It is a register machine, not SSA. Exceptions, monitors, `finally` and the calls that Java makes on its own are all
//! spelled out, so no check needs the syntax tree.

mod code;
mod inst;
mod operands;
mod print;
mod proof;
mod region;
mod unit;
mod verify;

pub use code::*;
pub use inst::*;
pub use proof::*;
pub use region::*;
pub use unit::*;
pub use verify::Violation;

/// A final expression over the locals of one unit.
pub type Path = prfjc_ghost::Path<Local>;
pub type Root = prfjc_ghost::Root<Local>;
