//! The client of the race detector in `testsuite/oracle`, whose `Server` class describes the protocol.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::Mutex;

use crate::Program;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../oracle");
/// Most code runs once, so the optimizing compiler would cost more than it gains.
const JVM_OPTIONS: &[&str] = &["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xms256m"];

/// Java sources by path. Each program has a package of its own; other packages are common to all.
pub struct Batch {
    pub main_classes: Vec<String>,
    pub files: BTreeMap<String, String>,
    /// For one run of one program.
    pub limit_millis: usize,
}

impl Batch {
    /// For programs in [`crate::Dialect::Plain`], which need no erasure.
    pub fn of_plain(programs: &[Program]) -> Self {
        Self {
            main_classes: programs.iter().map(|program| program.main_class.clone()).collect(),
            files: programs.iter().map(|program| (program.path.clone(), program.text.clone())).collect(),
            ..Self::default()
        }
    }
}

impl Default for Batch {
    fn default() -> Self {
        Self { main_classes: Vec::new(), files: BTreeMap::new(), limit_millis: 20_000 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Race {
    /// A field, as in `p7.Data1.count2`, or the type of an array or a library object.
    pub variable: String,
    /// Each as in `write at Main.java:12`.
    pub accesses: [String; 2],
}

/// What the runs of one program showed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Observation {
    pub javac_error: Option<String>,
    /// From the first run that had any, one for each variable.
    pub races: Vec<Race>,
    /// The exceptions that ended threads.
    pub thrown: Vec<String>,
    pub timed_out: bool,
}

/// A JVM that compiles programs and runs them under the detector.
pub struct Oracle {
    jvm: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Oracle {
    pub fn start() -> io::Result<Self> {
        let mut command = java_with_agent()?;
        command.args(JVM_OPTIONS).arg("prfj.oracle.batch.Server").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut jvm = command.spawn().map_err(|error| io::Error::other(format!("cannot run java: {error}")))?;
        let pipes = jvm.stdin.take().zip(jvm.stdout.take());
        let (requests, answers) = pipes.expect("both streams are piped");
        Ok(Self { jvm, requests, answers: BufReader::new(answers) })
    }

    /// Runs each program until it races, at most `runs` times. The observations are in the order of the main classes.
    pub fn observe(&mut self, batch: &Batch, runs: usize) -> io::Result<Vec<Observation>> {
        self.requests.write_all(&request(batch, runs))?;
        let mut observations = vec![Observation::default(); batch.main_classes.len()];
        for line in (&mut self.answers).lines() {
            let line = line?;
            if line.is_empty() {
                return Ok(observations);
            }
            note(&line, batch, &mut observations)
                .ok_or_else(|| io::Error::other(format!("the oracle answered `{line}`")))?;
        }
        Err(io::Error::other("the oracle's JVM ended before it answered"))
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        // Either fails only if the JVM has ended already.
        let _ = self.jvm.kill();
        let _ = self.jvm.wait();
    }
}

/// A tool of the JDK in `JAVA_HOME`, or else from the `PATH`.
pub fn jdk_tool(name: &str) -> PathBuf {
    std::env::var_os("JAVA_HOME").map_or_else(|| name.into(), |home| Path::new(&home).join("bin").join(name))
}

/// The `java` command with the detector attached, which is built first if it is out of date.
pub fn java_with_agent() -> io::Result<Command> {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _one_at_a_time = BUILDING.lock();
    if !Command::new("make").args(["--silent", "-C", FOLDER]).status()?.success() {
        return Err(io::Error::other("cannot build testsuite/oracle"));
    }
    let mut command = Command::new(jdk_tool("java"));
    command.arg(format!("-javaagent:{FOLDER}/../../target/oracle/oracle.jar"));
    Ok(command)
}

fn request(batch: &Batch, runs: usize) -> Vec<u8> {
    let number = |number: usize| (number as u32).to_be_bytes().to_vec();
    let text = |text: &String| [&number(text.len()), text.as_bytes()].concat();
    let mut parts = vec![number(runs), number(batch.limit_millis), number(batch.main_classes.len())];
    parts.extend(batch.main_classes.iter().map(text));
    parts.push(number(batch.files.len()));
    parts.extend(batch.files.iter().flat_map(|(path, source)| [text(path), text(source)]));
    parts.concat()
}

fn note(line: &str, batch: &Batch, observations: &mut [Observation]) -> Option<()> {
    let fields: Vec<&str> = line.split('\t').collect();
    let observation = &mut observations[batch.main_classes.iter().position(|class| class == fields[0])?];
    match fields[1..] {
        ["javac", message] => observation.javac_error = Some(message.into()),
        ["race", variable, earlier, later] => {
            observation.races.push(Race { variable: variable.into(), accesses: [earlier.into(), later.into()] });
        }
        ["thrown", exception] => observation.thrown.push(exception.into()),
        ["timeout"] => observation.timed_out = true,
        _ => return None,
    }
    Some(())
}
