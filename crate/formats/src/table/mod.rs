//! Tables as people and spreadsheets save them: any usual separator, titles, comments, blanks and
//! totals. A [`Table`] is held whole; one that may be too large for that goes through a [`Reader`].

mod columns;
mod reader;
mod separator;
mod source;
mod workbook;

use std::collections::HashSet;

use model::{Error, Result};

pub use self::columns::Columns;
pub use self::reader::{Cells, Reader, UNCLOSED_QUOTE};
pub use self::separator::SEPARATORS;
use self::separator::{declared_separator, likeliest_separator};
pub use self::source::TableSource;
pub use self::workbook::decode_table;
use super::attribute::{is_among, is_missing, split_unit, words};
use super::number::{Evidence, Notation};
use super::{Format, at_line, composed, detect, in_file, quoted};

/// The rows from the first one that has the table's usual width.
pub struct Table {
    pub(crate) name: String,
    pub(crate) separator: u8,
    /// All cells, one after another.
    text: String,
    ends: Vec<u32>,
    /// The line of each row, its first cell, and whether that is in quotes.
    starts: Vec<(u32, u32, bool)>,
    /// The rows before the table, such as a title.
    titles: usize,
    /// The first of the rows that sum the table up.
    totals: usize,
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

/// A spreadsheet may end with a sum, a mean and the like.
const MOST_TOTALS: usize = 4;

pub fn read(name: &str, text: &str) -> Result<Table> {
    match detect(name, text)? {
        Format::EdgeList => {}
        other => return Err(other.instead_of("a table", name)),
    }
    let mut table = Table::split(name, &composed(text), separator_of(text), true)?;
    if table.starts.is_empty() {
        return Err(in_file(name, "there is nothing but comments in this file"));
    }
    table.totals = table.starts.len();
    // A title is narrower than the table. Of two or more cells, it could be a row with gaps.
    table.titles = table
        .rows()
        .take_while(|row| row.cells().filter(|cell| !cell.is_empty()).count() < 2)
        .count();
    if table.titles == table.starts.len() {
        table.titles = 0;
    }
    while table.starts.len() - table.totals < MOST_TOTALS && table.ends_with_a_total() {
        table.totals -= 1;
    }
    Ok(table)
}

fn separator_of(text: &str) -> u8 {
    text.lines().next().and_then(declared_separator).unwrap_or_else(|| likeliest_separator(text))
}

/// Whether a heading or a cell says "Total" or the like.
pub fn is_total(cell: &str) -> bool {
    const WORDS: &str =
        "total totals grandtotal sum mean average all summe gesamt somme totaal totale";
    cell.len() < 16 && is_among(&words(cell).concat(), WORDS)
}

/// Whether a row holds such a word, and otherwise only figures.
pub fn is_total_row<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut cells = cells.filter(|cell| !is_missing(cell));
    let is_figure = |cell: &str| {
        cell.contains(|c: char| c.is_ascii_digit())
            && Notation::either(split_unit(cell).0).is_some()
    };
    cells.next().is_some_and(is_total) && cells.all(|cell| is_figure(cell) || is_total(cell))
}

/// Whether the first cell of a row that is one wider than its header can be R's name for the row.
/// Between commas, the extra cell more likely comes from a decimal comma.
pub fn may_be_row_name(separator: u8, is_quoted: bool) -> bool {
    is_quoted || separator != b','
}

impl Table {
    /// The notation of one column, or the question of [`Evidence::settle`].
    pub fn notation<'a>(
        &self,
        cells: impl Iterator<Item = (Row<'a>, &'a str)>,
    ) -> Result<Notation> {
        let mut evidence = Evidence::default();
        for (row, cell) in cells {
            evidence.see(row.line, cell);
            if evidence.notation.is_some() {
                break;
            }
        }
        evidence.settle(&self.name, self.separator)
    }

    fn split(name: &str, text: &str, separator: u8, skips_comments: bool) -> Result<Self> {
        let declared = text.lines().next().and_then(declared_separator);
        let (name, ends, starts) = (name.to_owned(), vec![0], Vec::new());
        let mut table =
            Self { name, separator, text: String::new(), ends, starts, titles: 0, totals: 0 };
        let (mut reader, mut cells) = (Reader::new(text.as_bytes(), separator), Cells::default());
        reader.skips_comments = skips_comments;
        while reader.read(&mut cells).map_err(|error| in_file(&table.name, error))? {
            if cells.is_unclosed {
                return Err(at_line(&table.name, cells.line, UNCLOSED_QUOTE));
            } else if cells.width() == 0 || cells.line == 1 && declared.is_some() {
                continue;
            }
            table.starts.push((cells.line as u32, table.ends.len() as u32 - 1, cells.is_quoted));
            for cell in cells.iter().take(cells.width()) {
                table.text.push_str(String::from_utf8_lossy(cell).trim());
                table.ends.push(table.text.len() as u32);
            }
            let first = table.starts[table.starts.len() - 1].1 as usize;
            // Blanks beyond ASCII show only now.
            while table.ends.len() > first + 1
                && table.ends[table.ends.len() - 2] as usize == table.text.len()
            {
                table.ends.pop();
            }
            table.starts.pop_if(|_| table.ends.len() == first + 1);
        }
        Ok(table)
    }

    /// The rows between any titles and totals. There is at least one.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (self.titles..self.totals).map(|index| self.row(index))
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

    /// The rows below `header`, without the header again where tables were joined, and without the
    /// row names above which R writes no heading.
    pub fn below<'a>(&'a self, header: Row<'a>) -> Vec<Row<'a>> {
        let is_data = |row: &Row| row.line > header.line && !row.cells().eq(header.cells());
        let mut rows: Vec<Row> = self.rows().filter(is_data).collect();
        let mut seen = HashSet::new();
        if rows.iter().map(|row| row.width).max() == Some(header.width + 1)
            && rows.iter().all(|row| {
                may_be_row_name(self.separator, row.is_quoted) && seen.insert(row.cell(0))
            })
            && 2 * rows.iter().filter(|row| row.width > header.width).count() > rows.len()
        {
            rows.iter_mut().for_each(|row| (row.first, row.width) = (row.first + 1, row.width - 1));
        }
        rows
    }

    /// Says which lines were left out as totals.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let note =
            |index| format!("Line {} sums the table up, and was left out.", self.row(index).line);
        (self.totals..self.starts.len()).map(note)
    }

    /// Whether the last row so far sums up the others. Its label is used nowhere else, unless it also
    /// heads a column of totals.
    fn ends_with_a_total(&self) -> bool {
        let last = self.row(self.totals - 1);
        if !is_total_row(last.cells()) {
            return false;
        }
        let labels: HashSet<&str> = last.cells().filter(|cell| is_total(cell)).collect();
        let above = || self.rows().take_while(move |row| row.line < last.line);
        let has_label = |row: &Row| row.cells().any(|cell| labels.contains(cell));
        let adds_up = |column: usize| {
            let number = |row: Row| Notation::either(row.cell(column));
            let sum: f64 = above().filter(|row| !has_label(row)).filter_map(number).sum();
            number(last).is_none_or(|total| (total - sum).abs() <= 0.01 * total.abs())
        };
        match above().filter(has_label).count() {
            0 => above().next().is_some(),
            1 => last.width > 2 && (1..last.width).all(adds_up),
            _ => false,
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
        &self.table.text[ends[0] as usize..ends[1] as usize]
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
