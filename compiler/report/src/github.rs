//! The `github` format: workflow commands, which GitHub Actions turns into annotations on a pull request.

use std::io::{self, Write};

use crate::files::Place;
use crate::{Report, lines, printable, severity_name};

pub(crate) fn write(report: Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    for diagnostic in report.diagnostics {
        let mut text = lines::details(report.files, diagnostic);
        text.insert(0, printable(&diagnostic.message).into_owned());
        let (level, place) = (severity_name(diagnostic.severity), report.files.place(diagnostic.location));
        write_command(level, place, diagnostic.code.name(), &text.join("\n"), out)?;
    }
    for assumption in report.assumptions {
        let title = format!("assumption {}", assumption.kind.name());
        write_command("notice", report.files.place(assumption.location), &title, &printable(&assumption.message), out)?;
    }
    Ok(())
}

fn write_command(level: &str, place: Place<'_>, title: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let Place { file, start, end } = place;
    write!(out, "::{level} title=prfjc {title},file={},line={},endLine={}", property(file), start.line, end.line)?;
    // GitHub rejects columns on an annotation of several lines.
    if start.line == end.line {
        write!(out, ",col={},endColumn={}", start.column, end.column)?;
    }
    writeln!(out, "::{}", data(text))
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(&printable(text)).replace(':', "%3A").replace(',', "%2C")
}
