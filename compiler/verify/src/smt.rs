//! SMT-LIB terms as text. Each result is named before it is used again, so no text grows with the method.

pub const TRUE: &str = "true";
pub const FALSE: &str = "false";
/// References are integers, and this one is `null`.
pub const NULL: &str = "0";
/// Starts the name of each quantified variable.
pub const BOUND: char = '?';

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    /// Lock levels.
    Real,
}

impl Sort {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "Bool",
            Self::Int => "Int",
            Self::Real => "Real",
        }
    }

    /// What a field or element holds before it is written.
    pub fn zero(self) -> &'static str {
        if self == Self::Bool { FALSE } else { NULL }
    }
}

pub fn int(value: i128) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

pub fn not(operand: &str) -> String {
    match operand {
        TRUE => FALSE.to_owned(),
        FALSE => TRUE.to_owned(),
        _ => format!("(not {operand})"),
    }
}

pub fn and(operands: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    connect("and", TRUE, FALSE, operands)
}

pub fn or(operands: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    connect("or", FALSE, TRUE, operands)
}

fn connect(name: &str, neutral: &str, decisive: &str, operands: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let operands: Vec<_> = operands.into_iter().collect();
    let operands: Vec<&str> = operands.iter().map(AsRef::as_ref).filter(|&it| it != neutral).collect();
    match operands[..] {
        _ if operands.contains(&decisive) => decisive.to_owned(),
        [] => neutral.to_owned(),
        [only] => only.to_owned(),
        _ => format!("({name} {})", operands.join(" ")),
    }
}

pub fn implies(condition: &str, consequence: &str) -> String {
    or([&not(condition), consequence])
}

pub fn equal(left: &str, right: &str) -> String {
    if left == right { TRUE.to_owned() } else { format!("(= {left} {right})") }
}

pub fn non_null(reference: &str) -> String {
    not(&equal(reference, NULL))
}

pub fn choose(condition: &str, then: &str, otherwise: &str) -> String {
    match condition {
        FALSE => otherwise.to_owned(),
        _ if condition == TRUE || then == otherwise => then.to_owned(),
        _ => format!("(ite {condition} {then} {otherwise})"),
    }
}

/// The value beside the first condition that holds, or else the last value.
pub fn first_of<'a>(arms: impl DoubleEndedIterator<Item = (&'a str, &'a str)>) -> String {
    let mut arms = arms.rev();
    let last = arms.next().map_or(NULL, |arm| arm.1).to_owned();
    arms.fold(last, |rest, (condition, value)| choose(condition, value, &rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_fold() {
        assert_eq!(and([TRUE, "a", "b"]), "(and a b)");
        assert_eq!(and(["a", FALSE]), FALSE);
        assert_eq!(implies(TRUE, "a"), "a");
        assert_eq!(implies("a", &equal("x", "x")), TRUE);
        assert_eq!(int(i64::MIN.into()), "(- 9223372036854775808)");
    }

    #[test]
    fn arms_that_agree_need_no_choice() {
        assert_eq!(first_of([("p", "1"), ("q", "2"), ("r", "2")].into_iter()), "(ite p 1 2)");
    }
}
