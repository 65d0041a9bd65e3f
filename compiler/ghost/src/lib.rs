//! What declarations and stubs say in ghost syntax, resolved.
