//! The `short` and `long` formats: `file:line:column: severity: message`, which editors and IDEs link.

use std::io::{self, Write};

use prfjc_diagnostics::{Assumption, Diagnostic};

use crate::{Files, Report, printable, severity_name};

type WriteOne = fn(&Files<'_>, &Diagnostic, &mut dyn Write) -> io::Result<()>;

pub(crate) fn write(report: Report<'_>, write_one: WriteOne, out: &mut dyn Write) -> io::Result<()> {
    report.diagnostics.iter().try_for_each(|diagnostic| write_one(report.files, diagnostic, out))?;
    write_assumptions(report, out)
}

pub(crate) fn write_headline(files: &Files<'_>, diagnostic: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
    let (place, severity) = (files.place(diagnostic.location), severity_name(diagnostic.severity));
    writeln!(out, "{place}: {severity}: {} [{}]", printable(&diagnostic.message), diagnostic.code.name())
}

pub(crate) fn write_in_full(files: &Files<'_>, diagnostic: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
    write_headline(files, diagnostic, out)?;
    details(files, diagnostic).iter().try_for_each(|line| writeln!(out, "    {line}"))
}

/// All that a diagnostic says after its message, as printable lines.
pub(crate) fn details(files: &Files<'_>, diagnostic: &Diagnostic) -> Vec<String> {
    let related = diagnostic.related.iter();
    let label = diagnostic.label.iter().map(|label| printable(label).into_owned());
    let related = related.map(|label| format!("{}: {}", files.place(label.location), printable(&label.message)));
    let notes = diagnostic.notes.iter().flat_map(|note| hanging("note: ", note));
    let help = diagnostic.help.iter().flat_map(|help| hanging("help: ", help));
    label.chain(related).chain(notes).chain(help).collect()
}

/// The printable lines of `text`, the first after `title` and the others indented as far.
pub(crate) fn hanging<'a>(title: &'a str, text: &'a str) -> impl Iterator<Item = String> + 'a {
    text.lines().enumerate().map(move |(index, line)| {
        format!("{:width$}{}", if index == 0 { title } else { "" }, printable(line), width = title.len())
    })
}

pub(crate) fn write_assumptions(report: Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    report.assumptions.iter().try_for_each(|Assumption { location, kind, message }| {
        writeln!(out, "{}: assumption: {} [{}]", report.files.place(*location), printable(message), kind.name())
    })
}
