//! Lowers resolved bodies to the IR.
