//! One case: a file or a folder that is checked and, if it is accepted, erased, compiled and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use crate::marks::{self, Kind, Mark};
use crate::{Result, files_below, java};

pub struct Case {
    /// Where prfjc runs: the case itself if it is a folder, else the folder that holds it.
    folder: PathBuf,
    input: PathBuf,
    files: Vec<CaseFile>,
}

struct CaseFile {
    /// Relative to the case's folder.
    path: PathBuf,
    text: String,
}

impl CaseFile {
    /// The values of the lines `// name: value`.
    fn directives(&self, name: &str) -> Vec<&str> {
        let prefix = format!("// {name}: ");
        self.text.lines().filter_map(|line| line.strip_prefix(&prefix)).collect()
    }

    /// The output files that could have come from this one.
    fn counterparts<'a>(&self, written: &'a [PathBuf]) -> impl Iterator<Item = &'a PathBuf> {
        written.iter().filter(|java| java.file_stem() == self.path.file_stem())
    }
}

impl Case {
    pub fn load(path: &Path) -> Result<Self> {
        let folder = if path.is_dir() { path } else { path.parent().ok_or("a case lies in a folder")? };
        let mut files = Vec::new();
        for file in files_below(path, &["prfj", "java", "prfji"])? {
            let text = String::from_utf8_lossy(&fs::read(&file)?).into_owned();
            files.push(CaseFile { path: file.strip_prefix(folder)?.to_owned(), text });
        }
        Ok(Self { folder: folder.to_owned(), input: Path::new(".").join(path.strip_prefix(folder)?), files })
    }

    pub fn run(&self) -> Result<()> {
        let marks = self.files.iter().flat_map(|file| Mark::all_in(&file.path.to_string_lossy(), &file.text));
        let marks: Vec<_> = marks.collect();
        let is_rejected = marks.iter().any(|mark| mark.kind == Kind::Error);
        self.check(&marks, is_rejected)?;
        if is_rejected { Ok(()) } else { self.erase_and_run() }
    }

    fn words(&self, directive: &str) -> Vec<&str> {
        self.files.iter().flat_map(|file| file.directives(directive)).flat_map(str::split_whitespace).collect()
    }

    fn prfjc(&self, arguments: &[&str]) -> Result<Output> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_prfjc"));
        command.current_dir(&self.folder).args(arguments).arg("--no-config").args(self.words("flags"));
        Ok(command.arg(&self.input).output()?)
    }

    fn check(&self, marks: &[Mark], is_rejected: bool) -> Result<()> {
        let output = self.prfjc(&["check", "--format", "json", "--assumptions"])?;
        let findings = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let findings = findings.collect::<serde_json::Result<Vec<_>>>()?;
        let mut faults = marks::differences(marks, &self.words("judge"), &findings);
        if output.status.code() != Some(is_rejected.into()) {
            faults.push(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
    }

    fn erase_and_run(&self) -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let (out, classes) = (scratch.path().join("out"), scratch.path().join("classes"));
        let output = self.prfjc(&["-o", &out.to_string_lossy()])?;
        if !output.status.success() {
            return Err(format!("no Java was written: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        let written = files_below(&out, &["java"])?;
        self.compare_java_files(&written)?;
        let Some(program) = self.files.iter().find(|file| !file.directives("output").is_empty()) else {
            return java::compile_and_run(&out, &classes, None).map(drop);
        };
        let main = program.counterparts(&written).next().ok_or("the main class was not written")?;
        let main = main.strip_prefix(&out)?.with_extension("").to_string_lossy().replace(['/', '\\'], ".");
        let printed = java::compile_and_run(&out, &classes, Some(&main))?;
        let (printed, expected): (Vec<_>, _) = (printed.lines().collect(), program.directives("output"));
        if printed == expected { Ok(()) } else { Err(format!("printed {printed:?}, not {expected:?}").into()) }
    }

    fn compare_java_files(&self, written: &[PathBuf]) -> Result<()> {
        for file in self.files.iter().filter(|file| file.path.extension().is_some_and(|found| found == "java")) {
            let original = fs::read(self.folder.join(&file.path))?;
            if !file.counterparts(written).any(|java| fs::read(java).is_ok_and(|copy| copy == original)) {
                return Err(format!("{} must come out byte for byte", file.path.display()).into());
            }
        }
        Ok(())
    }
}
