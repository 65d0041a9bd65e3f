//! Finds the `#` comments that start like annotations but do not fit the grammar, so that they never break valid Java.
//!
//! A comment is at fault if the grammar took any of its tokens for code. It is a suspect if a syntax error follows it in
//! the same construct, and is cleared again if that error is still there without it. Last, an error that the file does
//! not have without its comments is blamed on the nearest one.

use prfjc_diagnostics::{Code, Diagnostic, FileId, Location};
use rustc_hash::FxHashSet;

use crate::{
    Token,
    grammar::{Builder, Fault},
    lexer::GhostComment,
};

/// Each round costs a parse. After this many, all the comments that are left are given up, each with its warning.
const MAX_ROUNDS: u32 = 40;

/// What the parses of a file so far have shown about its comments, which are known by their start offsets.
#[derive(Default)]
pub(crate) struct NearMisses {
    ignored: Vec<Ignored>,
    cleared: FxHashSet<u32>,
    rounds: u32,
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
    pub fn revise(&mut self, parse: &Builder, parse_without_comments: impl FnOnce() -> Option<Builder>) -> bool {
        self.rounds += 1;
        if self.rounds > MAX_ROUNDS {
            return self.ignore(parse.tokens.ghost_comments.iter().map(|comment| (comment, None)));
        }
        self.clear_suspects(parse) || self.find_culprits(parse) || self.blame_neighbours(parse, parse_without_comments)
    }

    fn clear_suspects(&mut self, parse: &Builder) -> bool {
        let errors = error_places(parse);
        let persists = |ignored: &mut Ignored| ignored.error.as_ref().is_some_and(|it| errors.contains(&it.location));
        let count = self.cleared.len();
        self.cleared.extend(self.ignored.extract_if(.., persists).map(|ignored| ignored.comment.span.start));
        self.cleared.len() > count
    }

    fn find_culprits(&mut self, parse: &Builder) -> bool {
        let comments = &parse.tokens.ghost_comments;
        let taken_for_code =
            comments.iter().filter(|comment| parse.is_accounted_for[comment.tokens.clone()].contains(&false));
        let suspect = |fault| Some((self.suspect(comments, fault)?, Fault::error(fault)));
        let suspects: Vec<_> = parse.faults.iter().filter_map(suspect).collect();
        self.ignore(suspects.into_iter().chain(taken_for_code.map(|comment| (comment, None))))
    }

    /// The last comment before the place of the fault, within the construct that failed.
    fn suspect<'a>(&self, comments: &'a [GhostComment], fault: &Fault) -> Option<&'a GhostComment> {
        comments[..comments.partition_point(|comment| comment.span.start < fault.extent.end)]
            .iter()
            .rev()
            .take_while(|comment| comment.span.end > fault.extent.start)
            .find(|comment| !self.cleared.contains(&comment.span.start))
    }

    fn blame_neighbours(&mut self, parse: &Builder, parse_without_comments: impl FnOnce() -> Option<Builder>) -> bool {
        let comments = &parse.tokens.ghost_comments;
        if comments.is_empty() || parse.faults.is_empty() {
            return false;
        }
        let Some(plain) = parse_without_comments() else { return false };
        let own_faults: FxHashSet<_> = plain.faults.iter().map(|fault| fault.extent.end).collect();
        let caused = parse.faults.iter().filter(|fault| !own_faults.contains(&fault.extent.end));
        self.ignore(caused.filter_map(|fault| Some((nearest(comments, fault.extent.end)?, None))))
    }

    /// Says whether there were any.
    fn ignore<'a>(&mut self, comments: impl Iterator<Item = (&'a GhostComment, Option<&'a Diagnostic>)>) -> bool {
        let mut seen = FxHashSet::default();
        let distinct = comments.filter(|(comment, _)| seen.insert(comment.span.start));
        self.ignored
            .extend(distinct.map(|(comment, error)| Ignored { comment: comment.clone(), error: error.cloned() }));
        !seen.is_empty()
    }

    pub fn warnings(self, file: FileId) -> impl Iterator<Item = Diagnostic> {
        self.ignored.into_iter().filter(|ignored| ignored.comment.is_evident).map(move |Ignored { comment, error }| {
            let message = "this comment starts like an annotation, but is not one that can stand here";
            let mut warning = Diagnostic::warning(Code::UnknownAnnotation, comment.span.in_file(file), message)
                .with_label("ignored")
                .with_help("correct it, or remove the `#` if it is prose");
            // An error in the code that follows says more about how that was misread than about the comment.
            let inside = error.filter(|error| comment.span.contains(error.location.span));
            warning.notes.extend(inside.map(|error| format!("read as an annotation: {}", error.message)));
            warning.notes.extend(usage(comment.opener));
            warning
        })
    }
}

fn error_places(parse: &Builder) -> FxHashSet<Location> {
    parse.faults.iter().filter_map(Fault::error).map(|error| error.location).collect()
}

fn nearest(comments: &[GhostComment], offset: u32) -> Option<&GhostComment> {
    let next = comments.partition_point(|comment| comment.span.start < offset);
    let neighbours = comments[next.saturating_sub(1)..].iter().take(2);
    neighbours.min_by_key(|comment| comment.span.start.abs_diff(offset).min(comment.span.end.abs_diff(offset)))
}

/// How the annotation that starts with `opener` is written.
fn usage(opener: Token) -> Option<String> {
    let word = opener.text();
    Some(match opener {
        Token::GuardedBy | Token::WriteGuardedBy | Token::ElemsGuardedBy => {
            format!("a guard follows the name of a field: `int n /*# {word} lock */ = 0;`")
        }
        Token::Requires | Token::Acquires | Token::Releases => {
            format!("this clause stands before a method or before its body: `void f() /*# {word} (a, b) */ {{`")
        }
        Token::Holds | Token::Share | Token::ShareImmutable | Token::Pack | Token::Unpack | Token::LoopInvariant => {
            format!("this statement stands directly in a block: `{{ /*# {word} x; */ … }}`")
        }
        Token::Atomic | Token::Pure => format!("`{word}` stands before a method or a block"),
        Token::Lt => "owners follow the name of a class: `List/*#<this>*/<String>`".to_owned(),
        _ => return None,
    })
}
