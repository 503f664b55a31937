//! The bytes of a trace, which may end where its writer was killed.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use model::Error;

use crate::draft::Problem;

/// Takes the end of a cut-off gzip archive for the end of its content.
pub(crate) struct TraceBytes<'a> {
    inner: Box<dyn Read + 'a>,
    pub is_cut_off: bool,
}

pub(crate) type Stream<'a> = BufReader<TraceBytes<'a>>;

impl Read for TraceBytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.inner.read(buffer) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                self.is_cut_off = true;
                0
            }
            other => other?,
        };
        Ok(count)
    }
}

impl<'a> TraceBytes<'a> {
    pub fn new(inner: impl Read + 'a) -> Self {
        Self { inner: Box::new(inner), is_cut_off: false }
    }

    /// Gives the first bytes, which are then read again.
    pub fn head(&mut self, bytes: usize) -> Result<Vec<u8>, Problem> {
        let mut head = Vec::new();
        self.by_ref().take(bytes as u64).read_to_end(&mut head).map_err(unreadable)?;
        let rest = std::mem::replace(&mut self.inner, Box::new(io::empty()));
        self.inner = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }
}

pub(crate) fn unreadable(error: io::Error) -> Problem {
    format!("it cannot be read: {error}")
}

pub(crate) fn in_file(name: &str, problem: Problem) -> Error {
    let separator = if problem.starts_with("line ") { ", " } else { ": " };
    Error::input(format!("{name}{separator}{problem}"))
}

pub(crate) fn at_line(line: u64, problem: Problem) -> Problem {
    format!("line {line}: {problem}")
}

/// A number as it stands in a file. `what` is for the message.
pub(crate) fn number<T: std::str::FromStr>(what: &str, text: &[u8]) -> Result<T, Problem> {
    let parsed = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    parsed.ok_or_else(|| match text {
        b"" => format!("{what} is missing"),
        _ => format!("{what} is {}, not a number", formats::quoted(&String::from_utf8_lossy(text))),
    })
}
