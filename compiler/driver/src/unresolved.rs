//! Reports the names that mean nothing, and the classes that are declared twice.
//!
//! A missing jar leaves thousands of names unresolved. Proved code gets an error for each, since each is a hole in its
//! proof; plain code gets one warning for all.

use std::cmp::Reverse;

use prfjc_diagnostics::{Code, Diagnostic, Severity};
use prfjc_ghost::Ghosts;
use prfjc_resolve::{Program, Unresolved, UnresolvedKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::asks_for_proof;

/// How many of the missing names the warning shows.
const EXAMPLES: usize = 5;

const FOR_TYPES: &str = "give libraries with -cp, and other sources with --source-path";
const FOR_MEMBERS: &str = "if a tool such as Lombok generates members, check its output; else see that -cp is complete";

pub(crate) fn error(program: &Program, name: &Unresolved) -> Diagnostic {
    let help = if name.kind == UnresolvedKind::Type {
        format!("import it, or {FOR_TYPES}")
    } else {
        "check the spelling and the arguments; javac will say more".to_owned()
    };
    Diagnostic::error(Code::Unresolved, name.location, describe(program, name))
        .with_label("prfjc cannot tell which locks this needs")
        .with_symbol(program.class_name(name.top_level))
        .with_help(help)
}

/// One warning for `names`, which are in source order. It stands at the first use of the name that matters most.
pub(crate) fn summary(program: &Program, names: &[Unresolved]) -> Option<Diagnostic> {
    let mut uses = FxHashMap::<&str, (&Unresolved, usize)>::default();
    for name in names {
        uses.entry(&name.name).or_insert((name, 0)).1 += 1;
    }
    let mut uses: Vec<_> = uses.into_values().collect();
    // A missing type tells which jar is missing, and a missing member seldom does.
    uses.sort_by_key(|&(first, count)| (first.kind != UnresolvedKind::Type, Reverse(count), first.location));
    let (&(main, _), others) = uses.split_first()?;

    let message = if others.is_empty() {
        format!("{}, so the code that uses it is checked only in part", describe(program, main))
    } else {
        let files = names.iter().map(|name| name.location.file).collect::<FxHashSet<_>>().len();
        let (count, ending) = (uses.len(), if files == 1 { "" } else { "s" });
        let consequence = "so the code that uses them is checked only in part";
        format!("cannot find {count} names in {files} file{ending}, such as `{}`, {consequence}", main.name)
    };
    let warning = Diagnostic::warning(Code::Unresolved, main.location, message)
        .with_label(describe(program, main))
        .with_help(if main.kind == UnresolvedKind::Type { FOR_TYPES } else { FOR_MEMBERS });
    let examples = others.iter().take(EXAMPLES - 1);
    Some(examples.fold(warning, |warning, (name, _)| warning.with_related(name.location, describe(program, name))))
}

fn describe(program: &Program, Unresolved { name, kind, site, .. }: &Unresolved) -> String {
    let place = site.map(|site| format!(" in `{}`", program.type_name(site))).unwrap_or_default();
    match kind {
        UnresolvedKind::Type => format!("cannot find the type `{name}`{place}"),
        UnresolvedKind::Variable => format!("cannot find `{name}`{place}"),
        UnresolvedKind::Field => format!("cannot find the field `{name}`{place}"),
        UnresolvedKind::Method => format!("cannot find the method `{name}`{place}"),
        UnresolvedKind::Constructor => format!("cannot find a constructor of `{name}`"),
        UnresolvedKind::Overload => format!("no single `{name}`{place} fits these arguments"),
    }
}

pub(crate) fn duplicates(ghosts: &Ghosts<'_>) -> impl Iterator<Item = Diagnostic> {
    let program = ghosts.program();
    program.duplicate_classes().iter().filter_map(move |&(second, first)| {
        let is_error = asks_for_proof(ghosts, first) || asks_for_proof(ghosts, second);
        let (name, severity) = (program.class_name(first), if is_error { Severity::Error } else { Severity::Warning });
        let message = format!("the class `{name}` is declared twice");
        let diagnostic = Diagnostic::new(severity, Code::Unresolved, program.class_location(second)?, message)
            .with_label("other code never means this one")
            .with_related(program.class_location(first)?, "this declaration counts")
            .with_symbol(name)
            .with_help("check each module in a run of its own, or leave one file out with `exclude` in prfjc.toml");
        Some(diagnostic)
    })
}
