//! Finds the name that a misspelled one was meant to be.

use prfjc_diagnostics::Code;

pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> &'a str {
    let word = word.to_lowercase();
    let likeness = |name: &str| strsim::jaro(&word, name) + strsim::normalized_damerau_levenshtein(&word, name);
    names.into_iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other))).unwrap_or_default()
}

pub fn code(name: &str) -> Result<Code, String> {
    Code::from_name(name).ok_or_else(|| {
        let nearest = nearest(name, Code::ALL.iter().map(|code| code.name()));
        format!("unknown code `{name}`; the nearest is `{nearest}`, and `prfjc explain` lists them all")
    })
}
