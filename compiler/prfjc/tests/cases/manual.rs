//! Makes a case of each Java block in the manual whose first line is a comment with a file's name.

use std::path::Path;
use std::{fs, io};

use libtest_mimic::Trial;
use prfjc_diagnostics::Code;

use crate::case::Case;
use crate::marks::Mark;
use crate::{Result, checkout, files_below};

/// No program of a readable size provokes these.
const CODES_WITH_NO_EXAMPLE: &[Code] = &[Code::Internal, Code::Limit];

/// Its files belong together and change as it goes on, so `integrations/tests` follows it step by step.
const TUTORIAL: &str = "docs/tutorial.md";

struct Example {
    line: usize,
    file_name: String,
    text: String,
}

pub fn trials() -> io::Result<Vec<Trial>> {
    let mut trials = Vec::new();
    let pages = files_below(&checkout().join("docs"), &["md"])?.into_iter().chain([checkout().join("README.md")]);
    for page in pages.filter(|page| !page.ends_with(TUTORIAL)) {
        let name = page.strip_prefix(checkout()).unwrap_or(&page).display().to_string();
        for example in examples(&page)? {
            trials.push(Trial::test(format!("{name}:{}", example.line), move || run(&example)));
        }
    }
    for &code in Code::ALL.iter().filter(|code| !CODES_WITH_NO_EXAMPLE.contains(code)) {
        trials.push(Trial::test(format!("docs/codes/{}.md", code.name()), move || shows_wrong_and_right(code)));
    }
    Ok(trials)
}

fn examples(page: &Path) -> io::Result<Vec<Example>> {
    let page = fs::read_to_string(page)?;
    let example = |(offset, fence): (usize, &str)| {
        let (text, _) = page[offset + fence.len()..].split_once("```")?;
        let file_name = text.lines().next()?.strip_prefix("// ")?;
        let is_file = !file_name.contains(' ') && prfjc_driver::file_kind(file_name).is_some();
        let line = page[..offset].lines().count() + 1;
        is_file.then(|| Example { line, file_name: file_name.to_owned(), text: text.to_owned() })
    };
    Ok(page.match_indices("```java\n").filter_map(example).collect())
}

/// In the manual, every warning must be marked.
fn run(example: &Example) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let file = scratch.path().join(&example.file_name);
    let codes: Vec<_> = Code::ALL.iter().map(|code| code.name()).collect();
    fs::write(&file, format!("{}// judge: {}\n", example.text, codes.join(" ")))?;
    Case::load(&file)?.run()
}

fn shows_wrong_and_right(code: Code) -> Result<()> {
    let examples = examples(&checkout().join(format!("docs/codes/{}.md", code.name())))?;
    let marks: Vec<_> = examples.iter().map(|example| Mark::all_in(&example.file_name, &example.text)).collect();
    let has_wrong = marks.iter().flatten().any(|mark| mark.codes == [code.name()]);
    let has_right = marks.iter().any(Vec::is_empty);
    if has_wrong && has_right { Ok(()) } else { Err("the page needs an example with this code and a clean one".into()) }
}
