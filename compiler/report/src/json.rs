//! The `json` format: one object a line.

use std::io::{self, Write};

use prfjc_diagnostics::{Assumption, Diagnostic, Location};
use serde::Serialize;

use crate::escape::stand_in;
use crate::{Files, Report, severity_name};

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct Finding<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    severity: &'a str,
    code: &'a str,
    message: &'a str,
    symbol: Option<&'a str>,
    related: Vec<Related<'a>>,
    label: Option<&'a str>,
    notes: &'a [String],
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    confidence: Option<&'a str>,
}

#[derive(Serialize)]
struct Related<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

pub(crate) fn write(report: Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    let diagnostics = report.diagnostics.iter().map(|diagnostic| of_diagnostic(report.files, diagnostic));
    let assumptions = report.assumptions.iter().map(|assumption| of_assumption(report.files, assumption));
    diagnostics.chain(assumptions).try_for_each(|finding| writeln!(out, "{}", to_text(&finding)?))
}

/// JSON on one line. It also escapes the controls that JSON would allow, since it is often read on a terminal.
pub(crate) fn to_text(value: &impl Serialize) -> io::Result<String> {
    let text = serde_json::to_string(value)?;
    if text.bytes().all(|byte| byte < 0x7f) {
        return Ok(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match stand_in(character) {
            Some(_) => escaped += &format!("\\u{:04x}", character as u32),
            None => escaped.push(character),
        }
    }
    Ok(escaped)
}

fn of_diagnostic<'a>(files: &Files<'a>, diagnostic: &'a Diagnostic) -> Finding<'a> {
    let related = diagnostic.related.iter();
    Finding {
        place: place(files, diagnostic.location),
        severity: severity_name(diagnostic.severity),
        code: diagnostic.code.name(),
        message: &diagnostic.message,
        symbol: diagnostic.symbol.as_deref(),
        related: related
            .map(|label| Related { place: place(files, label.location), message: &label.message })
            .collect(),
        label: diagnostic.label.as_deref(),
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
        confidence: diagnostic.confidence.map(|it| it.name()),
    }
}

fn of_assumption<'a>(files: &Files<'a>, assumption: &'a Assumption) -> Finding<'a> {
    Finding {
        place: place(files, assumption.location),
        severity: "assumption",
        code: assumption.kind.name(),
        message: &assumption.message,
        symbol: None,
        related: Vec::new(),
        label: None,
        notes: &[],
        help: None,
        confidence: None,
    }
}

fn place<'a>(files: &Files<'a>, location: Location) -> Place<'a> {
    let crate::files::Place { file, start, end } = files.place(location);
    Place { file, line: start.line, column: start.column, end_line: end.line, end_column: end.column }
}
