//! Standard output and standard error, either of which may be closed under us.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use prfjc_report::printable;

use crate::failure::{About, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

impl Stream {
    /// A reader that has seen enough, such as `head`, is no failure: the run keeps its verdict.
    pub fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (stream, name): (Box<dyn Write>, _) = match self {
            Self::Output => (Box::new(io::stdout().lock()), "standard output"),
            Self::Error => (Box::new(io::stderr().lock()), "standard error"),
        };
        let mut buffer = BufWriter::with_capacity(1 << 16, stream);
        match write(&mut buffer).and_then(|()| buffer.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            result => result.writing(Path::new(name)),
        }
    }
}

/// Prints one line on standard error. If that fails, there is nowhere left to say so.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "prfjc: {}", printable(&line.to_string()));
}

/// Whether standard error is a terminal that understands escape sequences.
pub fn is_interactive() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
