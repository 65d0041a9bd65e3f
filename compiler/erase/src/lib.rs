//! Cuts ghost syntax out of source text.
