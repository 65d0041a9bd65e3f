//! The comments in which a case says what prfjc must find, and their comparison with what it found.

use std::collections::BTreeMap;

use serde::Deserialize;

/// These never count as a mere consequence of a marked error on their line.
const NEVER_FOLLOW_ON: &[&str] = &["syntax", "unresolved", "internal", "unproved"];

#[derive(Debug, PartialEq, Eq, Deserialize)]
pub struct Line {
    pub file: String,
    pub line: usize,
}

/// One line of `--format json`.
#[derive(Debug, Deserialize)]
pub struct Finding {
    #[serde(flatten)]
    at: Line,
    severity: String,
    code: String,
    message: String,
    related: Vec<Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Error,
    /// On this line, or with a related location on it.
    Warning,
    /// A warning on this very line.
    Blame,
    Assumption,
}

#[derive(Debug)]
pub struct Mark {
    pub kind: Kind,
    /// Of the marks that share a group, one is enough.
    group: Option<String>,
    pub codes: Vec<String>,
    at: Line,
}

impl Mark {
    pub fn all_in(file: &str, text: &str) -> Vec<Self> {
        let comments = text
            .split('\n')
            .zip(1..)
            .flat_map(|(text, line)| text.split("// ").skip(1).map(move |comment| (comment, line)));
        comments.filter_map(|(comment, line)| Self::parse(comment, Line { file: file.to_owned(), line })).collect()
    }

    fn parse(comment: &str, at: Line) -> Option<Self> {
        let (head, rest) = comment.split_once(": ")?;
        let grouped = head.strip_suffix(')').and_then(|head| head.split_once('('));
        let kind = match grouped.map_or(head, |(kind, _)| kind) {
            "error" => Kind::Error,
            "warning" => Kind::Warning,
            "blame" => Kind::Blame,
            "assumption" => Kind::Assumption,
            _ => return None,
        };
        let codes = rest.split(|next: char| !next.is_ascii_lowercase() && next != '-' && next != '|').next()?;
        let (group, codes) = (grouped.map(|(_, group)| group.to_owned()), codes.split('|').map(str::to_owned));
        Some(Self { kind, group, codes: codes.collect(), at })
    }

    fn matches(&self, finding: &Finding) -> bool {
        let severity = match self.kind {
            Kind::Error => "error",
            Kind::Warning | Kind::Blame => "warning",
            Kind::Assumption => "assumption",
        };
        let is_here = finding.at == self.at || self.kind == Kind::Warning && finding.related.contains(&self.at);
        is_here && finding.severity == severity && self.codes.contains(&finding.code)
    }
}

/// How the findings differ from the marks. Besides errors, findings count if their code is `judged` or marked.
pub fn differences(marks: &[Mark], judged: &[&str], findings: &[Finding]) -> Vec<String> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (index, mark) in marks.iter().enumerate() {
        groups.entry(mark.group.as_deref().ok_or(index)).or_default().push(mark);
    }
    let is_met = |mark: &&Mark| findings.iter().any(|finding| mark.matches(finding));
    let missing = groups.values().filter(|group| !group.iter().any(is_met)).map(|group| {
        let Mark { kind, codes, at, .. } = group[0];
        format!("{}:{}: missing {kind:?} {}", at.file, at.line, codes.join("|"))
    });
    let unexpected = findings.iter().filter(|finding| is_unexpected(finding, marks, judged));
    let unexpected = unexpected.map(|Finding { at, severity, code, message, .. }| {
        format!("{}:{}: unexpected {severity} {code}: {message}", at.file, at.line)
    });
    missing.chain(unexpected).collect()
}

fn is_unexpected(finding: &Finding, marks: &[Mark], judged: &[&str]) -> bool {
    let is_assumption = finding.severity == "assumption";
    let names_its_code = |mark: &Mark| {
        mark.kind != Kind::Error
            && (mark.kind == Kind::Assumption) == is_assumption
            && mark.codes.contains(&finding.code)
    };
    let counts = finding.severity == "error" || judged.contains(&&*finding.code) || marks.iter().any(names_its_code);
    let follows_on = marks.iter().any(|mark| mark.kind == Kind::Error && mark.at == finding.at)
        && !NEVER_FOLLOW_ON.contains(&&*finding.code);
    counts && !follows_on && !marks.iter().any(|mark| mark.matches(finding))
}
