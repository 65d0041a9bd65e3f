//! Talks to `testsuite/tools/CaseRunner.java`, the one JVM that compiles and runs all cases.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use crate::{Result, checkout};

static RUNNER: Mutex<Option<Runner>> = Mutex::new(None);

/// The JVM ends when `requests` is closed.
struct Runner {
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

/// Returns what the program printed.
pub fn compile_and_run(sources: &Path, classes: &Path, main_class: Option<&str>) -> Result<String> {
    let mut shared = RUNNER.lock()?;
    // A runner that died, perhaps of a case's `System.exit`, is not put back.
    let mut runner = shared.take().map_or_else(Runner::start, Ok)?;
    let request = format!("{}\t{}\t{}", sources.display(), classes.display(), main_class.unwrap_or_default());
    let (succeeded, text) = runner.ask(&request)?;
    *shared = Some(runner);
    if succeeded { Ok(text) } else { Err(text.into()) }
}

impl Runner {
    /// Uses the JDK that prfjc checks against.
    fn start() -> Result<Self> {
        let java = std::env::var_os("JAVA_HOME").map_or("java".into(), |home| PathBuf::from(home).join("bin/java"));
        let mut jvm = Command::new(java)
            .args(["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"])
            .arg(checkout().join("testsuite/tools/CaseRunner.java"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (requests, answers) = jvm.stdin.take().zip(jvm.stdout.take()).ok_or("the JVM has no pipes")?;
        Ok(Self { requests, answers: BufReader::new(answers) })
    }

    fn ask(&mut self, request: &str) -> Result<(bool, String)> {
        writeln!(self.requests, "{request}")?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let (verdict, length) = header.trim_end().split_once(' ').ok_or("the JVM ended")?;
        let mut text = vec![0; length.parse()?];
        self.answers.read_exact(&mut text)?;
        Ok((verdict == "ok", String::from_utf8(text)?))
    }
}
