//! The strings of `@GuardedBy`.

use prfjc_syntax::{GuardPath, GuardStep, Interner, parse_guard};

#[test]
fn valid_guards() {
    let interner = Interner::new();
    let (a, b) = (interner.intern("a"), interner.intern("lock"));
    let guards = [
        ("this", vec![GuardStep::This]),
        (" this . a ", vec![GuardStep::This, GuardStep::Name(a)]),
        ("a.this.lock", vec![GuardStep::Name(a), GuardStep::This, GuardStep::Name(b)]),
        ("a.class", vec![GuardStep::Name(a), GuardStep::Class]),
        ("a().lock( )", vec![GuardStep::Call(a), GuardStep::Call(b)]),
    ];
    for (text, steps) in guards {
        assert_eq!(parse_guard(text, &interner), Some(GuardPath::Steps(steps)), "{text}");
    }
    for text in ["itself", "<self>"] {
        assert_eq!(parse_guard(text, &interner), Some(GuardPath::Itself));
    }
}

#[test]
fn invalid_guards() {
    for text in ["", "a.", ".a", "class", "this.this", "a().class", "a(b)", "a[0]", "the lock", "int", "1"] {
        assert_eq!(parse_guard(text, &Interner::new()), None, "{text}");
    }
}
