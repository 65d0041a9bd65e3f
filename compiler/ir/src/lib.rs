//! The typed control-flow IR that every check reads.
