//! The `sarif` format: a SARIF 2.1.0 log with one run, written a result at a time.

use std::io::{self, Write};

use prfjc_diagnostics::{Assumption, Code, Diagnostic, Location};
use serde_json::{Value, json};

use crate::files::Place;
use crate::fingerprint::Fingerprints;
use crate::json::to_text;
use crate::{Files, Report, explanation, rule, severity_name};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";
const FINGERPRINT: &str = "prfjc/v1";

/// The rule after those of [`Code::ALL`], under which assumptions are listed.
const ASSUMPTION: &str = "assumption";

pub(crate) fn write(report: Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"columnKind":"unicodeCodePoints","#)?;
    write!(out, r#""tool":{},"results":["#, to_text(&tool())?)?;
    let mut fingerprints = Fingerprints::new(report.files);
    let mut separator = "";
    let mut write_result = |mut result: Value, fingerprint: String| {
        result["partialFingerprints"] = json!({ FINGERPRINT: fingerprint });
        write!(out, "{}\n{}", std::mem::replace(&mut separator, ","), to_text(&result)?)
    };
    for diagnostic in report.diagnostics {
        write_result(of_diagnostic(report.files, diagnostic), fingerprints.of_diagnostic(diagnostic))?;
    }
    for assumption in report.assumptions {
        let fingerprint = fingerprints.next(ASSUMPTION, Some(assumption.kind.name()), assumption.location);
        write_result(of_assumption(report.files, assumption), fingerprint)?;
    }
    writeln!(out, "\n]}}]}}")
}

fn tool() -> Value {
    let of_code = |&code: &Code| {
        json!({
            "id": code.name(),
            "shortDescription": { "text": rule(code) },
            "help": { "text": explanation(code), "markdown": explanation(code) },
        })
    };
    let mut rules: Vec<_> = Code::ALL.iter().map(of_code).collect();
    rules.push(json!({
        "id": ASSUMPTION,
        "shortDescription": { "text": "The promise of race freedom rests on something that was not proved." },
    }));
    json!({ "driver": { "name": "prfjc", "semanticVersion": env!("CARGO_PKG_VERSION"), "rules": rules } })
}

fn of_diagnostic(files: &Files<'_>, diagnostic: &Diagnostic) -> Value {
    let mut primary = location(files, diagnostic.location, diagnostic.label.as_deref());
    if let Some(symbol) = &diagnostic.symbol {
        primary["logicalLocations"] = json!([{ "fullyQualifiedName": symbol }]);
    }
    let related = diagnostic.related.iter().enumerate().map(|(index, label)| {
        let mut related = location(files, label.location, Some(&label.message));
        related["id"] = json!(index + 1);
        related
    });
    let notes = diagnostic.notes.iter().map(|note| format!("\nNote: {note}"));
    let advice: String = notes.chain(diagnostic.help.iter().map(|help| format!("\nHelp: {help}"))).collect();
    json!({
        "ruleId": diagnostic.code.name(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == diagnostic.code),
        "level": severity_name(diagnostic.severity),
        "message": message(&format!("{}{advice}", diagnostic.message)),
        "locations": [primary],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

fn of_assumption(files: &Files<'_>, assumption: &Assumption) -> Value {
    json!({
        "ruleId": ASSUMPTION,
        "ruleIndex": Code::ALL.len(),
        "level": "note",
        "message": message(&assumption.message),
        "locations": [location(files, assumption.location, None)],
        "properties": { "kind": assumption.kind.name() },
    })
}

fn location(files: &Files<'_>, location: Location, label: Option<&str>) -> Value {
    let Place { file, start, end } = files.place(location);
    let mut location = json!({ "physicalLocation": {
        "artifactLocation": artifact(file),
        "region": { "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column },
    }});
    if let Some(label) = label {
        location["message"] = message(label);
    }
    location
}

/// In SARIF, `{0}` is a placeholder (3.11.5) and `[text](target)` a link (3.11.6).
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let could_link = text.contains("](");
    json!({ "text": if could_link { text.replace('[', "\\[").replace(']', "\\]") } else { text } })
}

fn artifact(file: &str) -> Value {
    let path = file.replace(std::path::MAIN_SEPARATOR, "/");
    match path.split_once(":/") {
        Some((drive, rest)) if drive.len() == 1 => json!({ "uri": format!("file:///{drive}:/{}", encode(rest)) }),
        _ if path.starts_with('/') => json!({ "uri": format!("file://{}", encode(&path)) }),
        _ => json!({ "uri": encode(&path), "uriBaseId": "%SRCROOT%" }),
    }
}

/// Percent-encodes all but slashes and the unreserved characters of RFC 3986.
fn encode(path: &str) -> String {
    let mut uri = String::with_capacity(path.len());
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte as char);
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
