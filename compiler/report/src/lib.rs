//! Renders findings for people and for tools.
