//! Owner inference and the race-freedom rules.
