//! A scratch folder in which to run prfjc.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

pub const PRFJC: &str = env!("CARGO_BIN_EXE_prfjc");

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Sandbox(TempDir);

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Every file below a folder, hidden ones too, by its path from there.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let (mut files, mut pending) = (BTreeMap::new(), vec![self.path(folder)]);
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            } else {
                let name = path.strip_prefix(self.path(folder)).unwrap().to_string_lossy().replace('\\', "/");
                files.insert(name, fs::read(path).unwrap());
            }
        }
        files
    }

    pub fn java_files(&self, folder: &str) -> Vec<String> {
        self.tree(folder).into_keys().filter(|name| name.ends_with(".java")).collect()
    }

    /// `arguments` are parted at spaces.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env_remove("RUST_BACKTRACE").args(arguments.split_whitespace());
        command
    }

    pub fn prfjc(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(PRFJC, arguments))
    }

    /// Compiles all Java below `folder` into `classes`.
    pub fn javac(&self, folder: &str, options: &str) {
        let mut javac = self.command("javac", &format!("-J-XX:TieredStopAtLevel=1 -d classes {options}"));
        Run::of(javac.args(self.java_files(folder).iter().map(|name| format!("{folder}/{name}")))).accepted();
    }

    pub fn java(&self, main_class: &str) -> String {
        Run::of(&mut self.command("java", &format!("-cp classes {main_class}"))).accepted().stdout
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let mut child = command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap()).spawn().unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(5));
        }
        child.kill().unwrap();
        let (status, text) = (child.wait().unwrap().code(), |file| fs::read_to_string(file).unwrap());
        assert!(start.elapsed() < PATIENCE, "{command:?} hangs");
        Self { status, stdout: text(stdout), stderr: text(stderr) }
    }

    #[track_caller]
    pub fn accepted(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn rejected(self) -> Self {
        assert_eq!(self.status, Some(1), "{}{}", self.stdout, self.stderr);
        self
    }

    /// Status 2, and one line that holds `words`.
    #[track_caller]
    pub fn refused(self, words: &str) {
        assert_eq!((self.status, &*self.stdout, self.stderr.lines().count()), (Some(2), "", 1), "{}", self.stderr);
        self.says("prfjc: error: ").says(words);
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "no `{words}` in:\n{}", self.stderr);
        self
    }

    pub fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The findings of `--format json`, each as `file:line severity code`.
    pub fn findings(&self) -> Vec<String> {
        let brief = |it: &Value| format!("{}:{} {} {}", it["file"], it["line"], it["severity"], it["code"]);
        self.json().iter().map(|finding| brief(finding).replace('"', "")).collect()
    }
}
