//! The lexer, parser and syntax trees of Java with ghost syntax.
