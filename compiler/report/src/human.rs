//! The `human` format: source excerpts drawn by ariadne, then notes and help.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;

use ariadne::{Color, Config, Fmt, Label, ReportKind, Source};
use prfjc_diagnostics::{Diagnostic, FileId, Location, Severity};
use rustc_hash::FxHashMap;

use crate::{Files, Report, lines, printable};

/// An excerpt of a line with more bytes than this would bury the message.
const LONGEST_EXCERPT: usize = 500;

/// The colours that ariadne gives to its frame and to the titles of notes.
const FRAME: Color = Color::Fixed(246);
const TITLE: Color = Color::Fixed(115);

pub(crate) fn write(report: Report<'_>, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut painter = Painter { excerpts: Excerpts { files: report.files, sources: FxHashMap::default() }, colour };
    for diagnostic in report.diagnostics {
        if labels(diagnostic).all(|(location, _)| fits(report.files, location)) {
            painter.write(diagnostic, out)?;
        } else {
            lines::write_in_full(report.files, diagnostic, out)?;
        }
        writeln!(out)?;
    }
    lines::write_assumptions(report, out)
}

/// The primary label first. ariadne underlines only what has a message, so that one always gets one.
fn labels(diagnostic: &Diagnostic) -> impl Iterator<Item = (Location, &str)> {
    let primary = (diagnostic.location, diagnostic.label.as_deref().unwrap_or("here"));
    std::iter::once(primary).chain(diagnostic.related.iter().map(|label| (label.location, label.message.as_str())))
}

fn fits(files: &Files<'_>, location: Location) -> bool {
    let lines = files.lines(location.file);
    lines.line_text(lines.line(location.span.start)).len() <= LONGEST_EXCERPT
}

/// A range of characters in the text that [`Excerpts`] shows for a file.
type Extent = (FileId, Range<usize>);

struct Painter<'a> {
    excerpts: Excerpts<'a>,
    colour: bool,
}

impl Painter<'_> {
    fn write(&mut self, diagnostic: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
        let mut drawing = Vec::new();
        self.layout(diagnostic).write(&mut self.excerpts, &mut drawing)?;
        let drawing = String::from_utf8_lossy(&drawing);

        // ariadne puts help before notes and numbers them, so they go in here, above its closing line.
        let (body, closing) = drawing.trim_end().rsplit_once('\n').unwrap_or((&drawing, ""));
        let margin = format!("{:1$}│", "", closing.matches('─').count());
        let margin = margin.fg(self.paint(FRAME));
        for line in body.lines() {
            writeln!(out, "{}", line.trim_end())?;
        }
        let details = format!("prfjc explain {}", diagnostic.code.name());
        let notes = diagnostic.notes.iter().map(|note| ("Note: ", note));
        let help = diagnostic.help.iter().map(|help| ("Help: ", help));
        for (title, text) in notes.chain(help).chain([("Details: ", &details)]) {
            writeln!(out, "{margin}")?;
            for line in lines::hanging(title, text) {
                let (title, rest) = line.split_at(title.len());
                writeln!(out, "{margin} {}{rest}", title.fg(self.paint(TITLE)))?;
            }
        }
        writeln!(out, "{closing}")
    }

    fn layout(&mut self, diagnostic: &Diagnostic) -> ariadne::Report<'static, Extent> {
        let (kind, colour) = match diagnostic.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
        };
        // ariadne opens a new section whenever a label stands above the one before it.
        let mut labels: Vec<_> = labels(diagnostic).enumerate().collect();
        labels.sort_by_key(|(_, (location, _))| (location.file != diagnostic.location.file, *location));
        let mut report = ariadne::Report::build(kind, self.excerpts.extent(diagnostic.location))
            .with_config(Config::new().with_color(self.colour))
            .with_code(diagnostic.code.name())
            .with_message(printable(&diagnostic.message));
        for (index, (location, message)) in labels {
            let label = Label::new(self.excerpts.extent(location)).with_message(printable(message));
            report.add_label(label.with_color(if index == 0 { colour } else { Color::Cyan }));
        }
        report.finish()
    }

    fn paint(&self, colour: Color) -> Option<Color> {
        self.colour.then_some(colour)
    }
}

/// The files as they are shown: printable, and broken into lines only where Java breaks them.
struct Excerpts<'a> {
    files: &'a Files<'a>,
    sources: FxHashMap<FileId, Source>,
}

impl Excerpts<'_> {
    fn source(&mut self, file: FileId) -> &Source {
        self.sources.entry(file).or_insert_with(|| {
            let lines = self.files.lines(file);
            let mut text = String::new();
            for line in 1..=lines.line_count() {
                text += &printable(lines.line_text(line));
                text.push('\n');
            }
            Source::from(text)
        })
    }

    /// Cut off at the end of its first line, so that a label on a method does not print the method.
    fn extent(&mut self, location: Location) -> Extent {
        let place = self.files.place(location);
        let line = self.source(location.file).line(place.start.line as usize - 1).map_or(0..1, |line| line.span());
        let start = line.start + place.start.column as usize - 1;
        let ends_here = place.end.line == place.start.line;
        let end = if ends_here { line.start + place.end.column as usize - 1 } else { line.end - 1 };
        (location.file, start..end.max(start + 1))
    }
}

impl ariadne::Cache<FileId> for Excerpts<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&Source, impl fmt::Debug> {
        Ok::<_, ()>(self.source(*file))
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl fmt::Display + 'a> {
        Some(printable(self.files.name(*file)).into_owned())
    }
}
