//! The prfjc command.

fn main() {}
