//! The manual page of each code.

use prfjc_diagnostics::Code;

const PAGES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/pages.rs"));

/// The code's page, in Markdown: a heading, the rule, a wrong example and a right one.
pub fn explanation(code: Code) -> &'static str {
    PAGES.iter().find(|(name, _)| *name == code.name()).map_or("", |(_, page)| page)
}

/// The sentence that opens the code's page.
pub fn rule(code: Code) -> &'static str {
    explanation(code).split("\n\n").nth(1).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_and_pages_match() {
        for &code in Code::ALL {
            let heading = format!("# {}\n", code.name());
            assert!(explanation(code).starts_with(&heading), "docs/codes/{}.md is missing", code.name());
            assert!(rule(code).ends_with('.') && !rule(code).contains('\n'), "{heading} must open with one line");
        }
        assert_eq!(PAGES.len(), Code::ALL.len(), "a page in docs/codes has no code");
    }
}
