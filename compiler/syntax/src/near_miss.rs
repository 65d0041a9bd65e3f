//! Finds the `#` comments that start like annotations but do not fit the grammar, so that they never break valid Java.
//!
//! A comment is at fault if the grammar took any of its tokens for code. It is a suspect if a syntax error follows it in
//! the same construct, and is cleared again if that error is still there without it.

use prfjc_diagnostics::{Code, Diagnostic, FileId};
use rustc_hash::FxHashSet;

use crate::{
    grammar::{Builder, Fault},
    lexer::GhostComment,
};

/// What the parses of a file so far have shown about its comments, which are known by their start offsets.
#[derive(Default)]
pub(crate) struct NearMisses {
    ignored: Vec<Ignored>,
    cleared: FxHashSet<u32>,
}

struct Ignored {
    comment: GhostComment,
    /// The syntax error that made it a suspect.
    error: Option<Diagnostic>,
}

impl NearMisses {
    pub fn ignored(&self) -> FxHashSet<u32> {
        self.ignored.iter().map(|ignored| ignored.comment.span.start).collect()
    }

    /// Learns from a parse, and says whether the file must be parsed again.
    pub fn revise(&mut self, parse: &Builder) -> bool {
        self.clear_suspects(parse) || self.find_culprits(parse)
    }

    fn clear_suspects(&mut self, parse: &Builder) -> bool {
        let persists = |ignored: &mut Ignored| {
            let errors = parse.faults.iter().filter_map(|fault| fault.diagnostic.as_ref());
            ignored.error.as_ref().is_some_and(|error| errors.into_iter().any(|other| other.location == error.location))
        };
        let count = self.cleared.len();
        self.cleared.extend(self.ignored.extract_if(.., persists).map(|ignored| ignored.comment.span.start));
        self.cleared.len() > count
    }

    fn find_culprits(&mut self, parse: &Builder) -> bool {
        let comments = &parse.tokens.ghost_comments;
        let taken_for_code =
            comments.iter().filter(|comment| parse.is_accounted_for[comment.tokens.clone()].contains(&false));
        let suspects =
            parse.faults.iter().filter_map(|fault| Some((self.suspect(comments, fault)?, &fault.diagnostic)));
        let mut seen = FxHashSet::default();
        let found: Vec<Ignored> = suspects
            .chain(taken_for_code.map(|comment| (comment, &None)))
            .filter(|(comment, _)| seen.insert(comment.span.start))
            .map(|(comment, error)| Ignored { comment: comment.clone(), error: error.clone() })
            .collect();
        self.ignored.extend(found);
        !seen.is_empty()
    }

    /// The last comment before the place of the fault, within the construct that failed.
    fn suspect<'a>(&self, comments: &'a [GhostComment], fault: &Fault) -> Option<&'a GhostComment> {
        comments[..comments.partition_point(|comment| comment.span.start < fault.extent.end)]
            .iter()
            .rev()
            .take_while(|comment| comment.span.end > fault.extent.start)
            .find(|comment| !self.cleared.contains(&comment.span.start))
    }

    pub fn warnings(self, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.ignored.into_iter().filter(|ignored| ignored.comment.is_evident).map(move |Ignored { comment, error }| {
            let message = "this comment starts like an annotation, but is not one that can stand here";
            let mut warning = Diagnostic::warning(Code::UnknownAnnotation, comment.span.in_file(file), message)
                .with_label("ignored")
                .with_help("correct it, or remove the `#` if it is prose");
            warning.notes.extend(error.map(|error| format!("read as an annotation: {}", error.message)));
            warning
        })
    }
}
