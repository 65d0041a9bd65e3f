//! The strings of `@GuardedBy("…")` and `@Holding("…")`.

use crate::{Interner, Name, lexer::is_identifier};

/// A lock named in a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GuardPath {
    /// `itself` or `<self>`: the object in the annotated field.
    Itself,
    /// Steps that were joined by dots; never empty.
    Steps(Vec<GuardStep>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuardStep {
    /// First, or after the name of a class.
    This,
    /// After the name of a class.
    Class,
    /// A variable, field, class or package.
    Name(Name),
    /// A call with no arguments.
    Call(Name),
}

/// Reads `this`, `C.this`, `C.class`, dotted names, calls with no arguments, `itself` and `<self>`.
pub fn parse_guard(text: &str, interner: &Interner) -> Option<GuardPath> {
    let text = text.trim();
    if matches!(text, "itself" | "<self>") {
        return Some(GuardPath::Itself);
    }
    let mut steps = Vec::new();
    for part in text.split('.') {
        let step = parse_step(part.trim(), interner)?;
        let follows_names = steps.iter().all(|step| matches!(step, GuardStep::Name(_)));
        match step {
            GuardStep::This if !follows_names => return None,
            GuardStep::Class if !follows_names || steps.is_empty() => return None,
            _ => steps.push(step),
        }
    }
    Some(GuardPath::Steps(steps))
}

fn parse_step(text: &str, interner: &Interner) -> Option<GuardStep> {
    let name = |text: &str| is_identifier(text).then(|| interner.intern(text));
    match (text, text.split_once('(')) {
        ("this", _) => Some(GuardStep::This),
        ("class", _) => Some(GuardStep::Class),
        (_, Some((method, rest))) if rest.trim() == ")" => name(method.trim_end()).map(GuardStep::Call),
        _ => name(text).map(GuardStep::Name),
    }
}
