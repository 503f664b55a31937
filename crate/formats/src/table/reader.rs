//! From a stream of bytes to rows of cells.
//!
//! By hand, because a CSV parser knows neither runs of blanks nor blanks before a quote, and takes a
//! quote that never closes without a word.

use std::io::{self, BufRead};

use model::limits::MAX_FILE_BYTES;

pub const UNCLOSED_QUOTE: &str = "a quote opens here and never closes; is the file truncated?";

/// One row. It is used again for the next, so that reading allocates nothing.
#[derive(Clone, Default)]
pub struct Cells {
    bytes: Vec<u8>,
    bounds: Vec<(usize, usize)>,
    width: usize,
    /// Where it starts, counted from 1.
    pub line: usize,
    /// Whether the first cell is in quotes.
    pub is_quoted: bool,
    /// Whether a line end follows it.
    pub is_ended: bool,
    pub is_unclosed: bool,
}

impl Cells {
    /// Empty beyond the row's end.
    #[inline]
    pub fn get(&self, column: usize) -> &[u8] {
        match self.bounds.get(column) {
            Some(&(start, end)) => &self.bytes[start..end],
            None => &[],
        }
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> + DoubleEndedIterator {
        (0..self.bounds.len()).map(|column| self.get(column))
    }

    /// Empty cells at the end do not count.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    fn push(&mut self, mut start: usize, mut end: usize) {
        while start < end && self.bytes[start].is_ascii_whitespace() {
            start += 1;
        }
        while start < end && self.bytes[end - 1].is_ascii_whitespace() {
            end -= 1;
        }
        self.bounds.push((start, end));
        if start < end {
            self.width = self.bounds.len();
        }
    }
}

pub struct Reader<R> {
    source: R,
    separator: u8,
    /// Whether a run of blanks is one separator, as in a table with aligned columns.
    pub joins_blanks: bool,
    pub skips_comments: bool,
    /// The lines so far.
    pub line: usize,
    is_after_return: bool,
}

impl<R: BufRead> Reader<R> {
    pub fn new(source: R, separator: u8) -> Self {
        let joins_blanks = separator == b' ';
        Self {
            source,
            separator,
            joins_blanks,
            skips_comments: true,
            line: 0,
            is_after_return: false,
        }
    }

    pub fn source(&self) -> &R {
        &self.source
    }

    /// Passes over titles, whose quotes may not pair up.
    pub fn skip_lines(&mut self, lines: usize) -> io::Result<()> {
        (0..lines).try_for_each(|_| self.append_line(&mut Cells::default()).map(drop))
    }

    /// Takes one row, which quotes may spread over several lines. False at the end.
    pub fn read(&mut self, cells: &mut Cells) -> io::Result<bool> {
        loop {
            cells.bytes.clear();
            if !self.append_line(cells)? {
                return Ok(false);
            }
            // A first column may be called `#`.
            let is_header = self.line == 1
                && !self.separator.is_ascii_whitespace()
                && cells.bytes.starts_with(&[b'#', self.separator]);
            if !self.skips_comments || !is_comment(&cells.bytes) || is_header {
                break;
            }
        }
        cells.bounds.clear();
        (cells.line, cells.width, cells.is_unclosed) = (self.line, 0, false);
        cells.is_quoted = cells.bytes.first() == Some(&b'"');
        let separator = self.separator;
        let other = if self.joins_blanks { b'\t' } else { separator };
        let mut at = 0;
        while at <= cells.bytes.len() {
            while let Some(&byte @ (b' ' | b'\t')) = cells.bytes.get(at)
                && (self.joins_blanks || byte != separator)
            {
                at += 1;
            }
            let start = at;
            let mut unquoted = None;
            match cells.bytes.get(at) {
                Some(b'#') if self.joins_blanks && self.skips_comments => break,
                Some(b'"') => unquoted = Some(self.unquote(cells, &mut at)?),
                Some(b'(' | b'{') => at += bracketed(&cells.bytes[at..]).unwrap_or(0),
                _ => {}
            }
            let (rest, bytes) = (at, cells.bytes.as_slice());
            while at < bytes.len() && bytes[at] != separator && bytes[at] != other {
                at += 1;
            }
            let mut end = at;
            if let Some(content_end) = unquoted {
                cells.bytes.copy_within(rest..at, content_end);
                end = content_end + at - rest;
            }
            cells.push(start, end);
            at += 1;
        }
        Ok(true)
    }

    /// Writes the content of the quotes at `at` over them, moves `at` past them, and gives the
    /// content's end.
    fn unquote(&mut self, cells: &mut Cells, at: &mut usize) -> io::Result<usize> {
        let mut end = *at;
        *at += 1;
        loop {
            let byte = match cells.bytes[*at..] {
                [b'"', b'"', ..] => {
                    *at += 1;
                    b'"'
                }
                [b'"', ..] => {
                    *at += 1;
                    return Ok(end);
                }
                [byte, ..] => byte,
                [] => {
                    cells.bytes.push(b'\n');
                    if !self.append_line(cells)? {
                        cells.is_unclosed = true;
                        return Ok(end);
                    }
                    b'\n'
                }
            };
            cells.bytes[end] = byte;
            (end, *at) = (end + 1, *at + 1);
        }
    }

    /// A line ends with LF, CR or both. False if there is none left.
    fn append_line(&mut self, cells: &mut Cells) -> io::Result<bool> {
        let before = cells.bytes.len();
        loop {
            let buffer = self.source.fill_buf()?;
            if std::mem::take(&mut self.is_after_return) && buffer.first() == Some(&b'\n') {
                self.source.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            cells.bytes.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            self.is_after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let taken = end.map_or(buffer.len(), |end| end + 1);
            self.source.consume(taken);
            if cells.bytes.len() > MAX_FILE_BYTES {
                return Err(io::Error::other("a row has no end; is a closing quote missing?"));
            } else if end.is_some() || taken == 0 {
                let is_line = end.is_some() || cells.bytes.len() > before;
                cells.is_ended = if is_line { end.is_some() } else { cells.is_ended };
                self.line += usize::from(is_line);
                return Ok(is_line);
            }
        }
    }
}

/// NetworkX writes tuples and dictionaries, whose commas and blanks separate nothing.
pub(super) fn bracketed(cell: &[u8]) -> Option<usize> {
    let (open, close) =
        [(b'(', b')'), (b'{', b'}')].into_iter().find(|pair| cell.first() == Some(&pair.0))?;
    let mut depth = 0;
    let closing = cell.iter().take(4096).position(|&byte| {
        depth += i32::from(byte == open) - i32::from(byte == close);
        depth == 0
    });
    closing.map(|at| at + 1)
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    let start = line.iter().position(|&byte| byte != b' ').unwrap_or(line.len());
    matches!(line[start..], [b'#' | b'%', ..] | [b'/', b'/', ..])
}
