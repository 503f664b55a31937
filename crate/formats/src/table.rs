//! Tables as people and spreadsheets save them: any usual separator, titles, comments and blanks.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use model::{Error, Result};

use super::{Format, at_line, detect, in_file, quoted};

/// The rows from the first one that has the table's usual width.
pub struct Table {
    name: String,
    separator: u8,
    /// All cells, one after another.
    text: String,
    ends: Vec<u32>,
    /// The line of each row, its first cell, and whether that is in quotes.
    starts: Vec<(u32, u32, bool)>,
    /// The rows before the table, such as a title.
    titles: usize,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    pub line: usize,
    first: usize,
    /// Empty cells at the end do not count.
    pub width: usize,
    is_quoted: bool,
}

/// In the order in which they win a tie: commas beside semicolons are decimal commas.
const SEPARATORS: [u8; 5] = *b"\t;,| ";

pub fn read(name: &str, text: &str) -> Result<Table> {
    match detect(name, text)? {
        Format::EdgeList => {}
        other => return Err(other.instead_of("a table", name)),
    }
    let separator = match text.lines().next().and_then(declared_separator) {
        Some(declared) => declared,
        None => likeliest_separator(text),
    };
    let mut table = Table::split(name, text, separator)?;
    if table.starts.is_empty() {
        return Err(in_file(name, "there is nothing but comments in this file"));
    }
    // A title is narrower than the table. Of two or more cells, it could be a row with gaps.
    table.titles = table
        .rows()
        .take_while(|row| row.cells().filter(|cell| !cell.is_empty()).count() < 2)
        .count();
    if table.titles == table.starts.len() {
        table.titles = 0;
    }
    Ok(table)
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(*separator)
        }
        _ => None,
    }
}

/// The separator that gives the most of the first rows one same width. Blanks are the last resort,
/// since they also occur inside cells.
fn likeliest_separator(text: &str) -> u8 {
    let lines = text.lines().filter(|line| !is_comment(line) && !line.trim().is_empty());
    let lines: Vec<String> = lines.take(64).map(without_brackets).collect();
    let starts_with_two_numbers = |line: &String| {
        line.split_whitespace().take(2).filter(|word| word.parse::<u64>().is_ok()).count() == 2
    };
    if lines.iter().all(starts_with_two_numbers) {
        return b' ';
    }
    let agreeing = |separator: u8| {
        let mut widths = BTreeMap::<usize, usize>::new();
        for line in &lines {
            let outside_quotes = line.trim().trim_end_matches([',', ';']).split('"').step_by(2);
            *widths
                .entry(outside_quotes.map(|part| part.matches(char::from(separator)).count()).sum())
                .or_default() += 1;
        }
        let present = lines.len() - widths.remove(&0).unwrap_or(0);
        if separator == b' ' {
            present / 2
        } else {
            present + widths.into_values().max().unwrap_or(0)
        }
    };
    let best = SEPARATORS.into_iter().min_by_key(|&separator| Reverse(agreeing(separator)));
    best.filter(|&separator| agreeing(separator) > 0).unwrap_or(b' ')
}

/// NetworkX writes tuples and dictionaries, whose commas and blanks separate nothing.
fn bracketed(cell: &str) -> Option<usize> {
    let (open, close) = [(b'(', b')'), (b'{', b'}')]
        .into_iter()
        .find(|pair| cell.as_bytes().first() == Some(&pair.0))?;
    let mut depth = 0;
    let closing = cell.bytes().take(4096).take_while(|&byte| byte != b'\n').position(|byte| {
        depth += i32::from(byte == open) - i32::from(byte == close);
        depth == 0
    });
    closing.map(|at| at + 1)
}

fn without_brackets(mut line: &str) -> String {
    let mut kept = String::new();
    while let Some(open) = line.find(['(', '{']) {
        kept.extend([&line[..open], "_"]);
        line = &line[open + bracketed(&line[open..]).unwrap_or(1)..];
    }
    kept + line
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches(' ');
    line.starts_with(['#', '%']) || line.starts_with("//")
}

impl Table {
    /// By hand, because a CSV parser knows neither runs of blanks nor blanks before a quote, and
    /// takes a quote that never closes without a word.
    fn split(name: &str, text: &str, separator: u8) -> Result<Self> {
        let (cells, ends, starts) = (String::new(), vec![0], Vec::new());
        let mut table =
            Self { name: name.to_owned(), separator, text: cells, ends, starts, titles: 0 };
        let (mut rest, mut line) = (text, 1);
        while !rest.is_empty() {
            let (first_line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            let header = line == 1 && table.is_header_of_row_numbers(first_line);
            if is_comment(rest) && !header || line == 1 && declared_separator(first_line).is_some()
            {
                (rest, line) = (after, line + 1);
                continue;
            }
            let after = table.push_row(rest, line)?;
            line += rest[..rest.len() - after.len()].matches('\n').count();
            rest = after;
        }
        Ok(table)
    }

    /// A first column that is called `#`.
    fn is_header_of_row_numbers(&self, line: &str) -> bool {
        !self.separator.is_ascii_whitespace()
            && line.as_bytes().starts_with(&[b'#', self.separator])
    }

    /// Takes one row, which quotes may spread over several lines, and returns what follows it.
    fn push_row<'a>(&mut self, mut rest: &'a str, line: usize) -> Result<&'a str> {
        let separator = char::from(self.separator);
        let separates = |c: char| c == separator || separator == ' ' && c == '\t';
        let is_padding = |c: char| c != '\n' && c.is_whitespace() && (c != separator || c == ' ');
        let (first, is_quoted) = (self.ends.len() - 1, rest.starts_with('"'));
        loop {
            rest = rest.trim_start_matches(is_padding);
            if separator == ' ' && rest.starts_with('#') {
                rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
            }
            let mut quotes = 0;
            while let Some(inside) = rest.strip_prefix('"') {
                let unclosed = || {
                    at_line(
                        &self.name,
                        line,
                        "a quote opens here and never closes; is the file truncated?",
                    )
                };
                let content;
                (content, rest) = inside.split_once('"').ok_or_else(unclosed)?;
                self.text.extend((quotes > 0).then_some('"'));
                self.text.push_str(content);
                quotes += 1;
            }
            let whole = bracketed(rest).unwrap_or(0);
            let end = rest[whole..]
                .find(|c| separates(c) || c == '\n')
                .map_or(rest.len(), |end| whole + end);
            self.text.push_str(rest[..end].trim_end());
            self.ends.push(self.text.len() as u32);
            let last = !rest[end..].starts_with(separates);
            rest = rest.get(end + 1..).unwrap_or_default();
            if last {
                break;
            }
        }
        while self.ends.len() > first + 1
            && self.ends[self.ends.len() - 1] == self.ends[self.ends.len() - 2]
        {
            self.ends.pop();
        }
        if self.ends.len() > first + 1 {
            self.starts.push((line as u32, first as u32, is_quoted));
        }
        Ok(rest)
    }

    /// The rows after any titles. There is at least one.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (self.titles..self.starts.len()).map(|index| self.row(index))
    }

    /// The rows that were taken for a title.
    pub fn titles(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.titles).map(|index| self.row(index))
    }

    fn row(&self, index: usize) -> Row<'_> {
        let (line, first, is_quoted) = self.starts[index];
        let end = self.starts.get(index + 1).map_or(self.ends.len() - 1, |next| next.1 as usize);
        Row {
            table: self,
            line: line as usize,
            first: first as usize,
            width: end - first as usize,
            is_quoted,
        }
    }

    pub fn is_separated_by(&self, separator: u8) -> bool {
        self.separator == separator
    }
}

impl<'a> Row<'a> {
    /// Empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &'a str {
        if column >= self.width {
            return "";
        }
        let ends = &self.table.ends[self.first + column..];
        self.table.text[ends[0] as usize..ends[1] as usize].trim()
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.width).map(move |column| self.cell(column))
    }

    pub(crate) fn starts_with_a_quote(&self) -> bool {
        self.is_quoted
    }

    /// The row, for a message.
    pub fn quoted(&self) -> String {
        quoted(
            &self
                .cells()
                .take(30)
                .collect::<Vec<_>>()
                .join(&char::from(self.table.separator).to_string()),
        )
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> Error {
        at_line(&self.table.name, self.line, problem)
    }
}
