//! `prfjc infer`: annotations are inferred, put into the text, and kept only if the checks then accept it.

use std::collections::BTreeSet;

use prfjc_diagnostics::{Code, Diagnostic, FileId, Location, Severity};
use prfjc_infer::{Insertion, Request, Style};
use rustc_hash::FxHashMap;

use crate::{ClassPath, Compiler, Error, Options, Outcome, Progress, Source};

/// Each round adds annotations or rules some out. Two or three are usual.
const MAX_ROUNDS: usize = 12;

pub struct Annotated {
    /// Of the sources as they were given. If it has errors, nothing is changed.
    pub outcome: Outcome,
    /// The new text of each file that has changed.
    pub texts: Vec<(FileId, String)>,
    /// How many fields and methods got an annotation.
    pub members: usize,
}

impl Compiler {
    /// Annotates the plain inputs as far as that goes, so that doing it again changes nothing.
    pub fn annotate(
        &self,
        sources: &[Source],
        class_path: &dyn Fn() -> Result<ClassPath, Error>,
        options: &Options,
        style: Style,
        progress: &dyn Progress,
    ) -> Result<Annotated, Error> {
        let compile = |sources: &[Source], excluded: &BTreeSet<String>| {
            let request = Request { style, excluded: excluded.clone() };
            self.compile(
                sources,
                class_path()?,
                &Options { infer: true, annotate: Some(request), ..options.clone() },
                progress,
            )
        };
        let (mut current, mut excluded, mut members) = (sources.to_vec(), BTreeSet::new(), 0);
        let mut first = compile(sources, &excluded)?;
        let is_broken =
            first.diagnostics.iter().any(|it| matches!(it.code, Code::Syntax | Code::Limit | Code::Internal));
        let mut insertions = if is_broken { Vec::new() } else { std::mem::take(&mut first.insertions) };
        for _ in 0..MAX_ROUNDS {
            if insertions.is_empty() {
                break;
            }
            let (trial, ranges) = apply(&current, &insertions);
            let outcome = compile(&trial, &excluded)?;
            let faults = new_faults(&first.diagnostics, &outcome.diagnostics);
            if faults.is_empty() {
                members += insertions.iter().filter(|it| it.symbol.is_some()).count();
                (current, insertions) = (trial, outcome.insertions);
            } else {
                excluded.extend(faults.into_iter().flat_map(|fault| culprits(fault, &insertions, &ranges)));
                insertions = compile(&current, &excluded)?.insertions;
            }
        }
        let changed = current.into_iter().zip(sources).zip(0..).filter(|((new, old), _)| new.text != old.text);
        Ok(Annotated {
            outcome: first,
            texts: changed.map(|((new, _), file)| (FileId(file), new.text)).collect(),
            members,
        })
    }
}

/// With where each insertion has come to stand.
fn apply(sources: &[Source], insertions: &[Insertion]) -> (Vec<Source>, Vec<Location>) {
    let (mut changed, mut ranges) = (sources.to_vec(), Vec::new());
    for in_file in insertions.chunk_by(|a, b| a.file == b.file) {
        let file = in_file[0].file;
        let (old, mut new, mut copied) = (&sources[file.0 as usize].text, String::new(), 0);
        for insertion in in_file {
            new += &old[copied..insertion.offset as usize];
            copied = insertion.offset as usize;
            let start = new.len() as u32;
            new += &insertion.text;
            ranges.push(prfjc_diagnostics::Span::new(start, new.len() as u32).in_file(file));
        }
        changed[file.0 as usize].text = new + &old[copied..];
    }
    (changed, ranges)
}

/// What the checks of annotations find in `after` and did not in `before`. An import may name a missing library.
fn new_faults<'d>(before: &[Diagnostic], after: &'d [Diagnostic]) -> Vec<&'d Diagnostic> {
    let key = |it: &Diagnostic| (it.location.file, it.code, it.symbol.clone());
    let mut known: FxHashMap<_, usize> = FxHashMap::default();
    before.iter().for_each(|it| *known.entry(key(it)).or_default() += 1);
    let is_of_annotations = |it: &&Diagnostic| {
        let is_inferred = matches!(it.code.name(), "race" | "check-then-act" | "deadlock" | "unresolved");
        it.severity == Severity::Error || !is_inferred
    };
    let is_new = |it: &&Diagnostic| known.get_mut(&key(it)).filter(|left| **left > 0).map(|left| *left -= 1).is_none();
    after.iter().filter(is_of_annotations).filter(is_new).collect()
}

/// The members whose annotations a fault points to; if none, all in its file; and if there are none there, all.
fn culprits(fault: &Diagnostic, insertions: &[Insertion], ranges: &[Location]) -> Vec<String> {
    let places = || std::iter::once(fault.location).chain(fault.related.iter().map(|it| it.location));
    let symbols = |is_culprit: &dyn Fn(&Insertion, Location) -> bool| -> Vec<String> {
        insertions
            .iter()
            .zip(ranges)
            .filter(|&(it, &range)| is_culprit(it, range))
            .filter_map(|(it, _)| it.symbol.clone())
            .collect()
    };
    type Choice<'a> = &'a dyn Fn(&Insertion, Location) -> bool;
    let choices: [Choice<'_>; 4] = [
        &|_, range| places().any(|place| place.file == range.file && range.span.contains(place.span)),
        &|insertion, _| insertion.symbol == fault.symbol,
        &|insertion, _| insertion.file == fault.location.file,
        &|_, _| true,
    ];
    choices.into_iter().map(symbols).find(|found| !found.is_empty()).unwrap_or_default()
}
