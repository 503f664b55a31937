//! The columns of a table, by their names.

use model::{Error, Result};

use super::separator::SEPARATORS;
use super::{Row, Table, is_total_row, separator_of};
use crate::attribute::{has_unit, is_among, is_missing, seconds_in, split_unit, time, words};
use crate::number::{Evidence, Notation};
use crate::{in_file, quoted};

/// So many rows may come before the header.
const MOST_TITLES: usize = 50;

/// A table whose header has been found. A name is matched whatever its letter case and its blanks,
/// and a heading may have a remark in brackets: `rate` finds "Rate (per hour)".
pub struct Columns {
    /// Its first row is the header.
    table: Table,
    decimal: Option<Notation>,
}

pub(super) fn key(name: &str) -> String {
    words(name).concat()
}

/// The columns that fit the name best.
fn matches(header: Row, name: &str) -> Vec<usize> {
    let wanted = key(name);
    let is_like = |cell: &str| !wanted.is_empty() && key(cell) == wanted;
    let tests: [&dyn Fn(&str) -> bool; 3] = [&|cell| cell == name, &is_like, &|cell| {
        cell.split(['(', '[']).next().is_some_and(is_like)
    }];
    let found = tests.map(|test| (0..header.width).filter(|&at| test(header.cell(at))).collect());
    found.into_iter().find(|found: &Vec<_>| !found.is_empty()).unwrap_or_default()
}

/// `#N/A` and `#12` are cells.
fn is_comment(row: &Row) -> bool {
    !row.is_quoted && ["# ", "// ", "% "].iter().any(|mark| row.cell(0).starts_with(mark))
}

/// Without a sign of money.
fn bare(cell: &str) -> &str {
    cell.trim_matches(['$', '€', '£', '¥']).trim()
}

impl Columns {
    /// If the likeliest separator gives no such table, another may: a single column can have
    /// blanks in its heading, and commas in its numbers.
    pub(super) fn find(
        name: &str,
        text: &str,
        separator: Option<u8>,
        wanted: &[&str],
        decimal: Option<Notation>,
    ) -> Result<Self> {
        let with = |separator| {
            Self::below_header(Table::split(name, text, separator, false)?, wanted, decimal)
        };
        if let Some(separator) = separator {
            return with(separator);
        }
        let is_narrow = |it: &Self| it.body().iter().all(|row| row.width == 1);
        match with(separator_of(text)) {
            Ok(found) if found.table.separator == b' ' && is_narrow(&found) => with(b'\t'),
            Ok(found) => Ok(found),
            Err(error) => SEPARATORS.into_iter().find_map(|it| with(it).ok()).ok_or(error),
        }
    }

    fn below_header(mut table: Table, wanted: &[&str], decimal: Option<Notation>) -> Result<Self> {
        table.totals = table.starts.len();
        let first: Vec<Row> = table.rows().take(MOST_TITLES).collect();
        let filled = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count();
        let mut widths: Vec<_> = first.iter().filter(|it| !is_comment(it)).map(filled).collect();
        widths.sort_unstable();
        // A title is narrower than the table, or than all but R's row names.
        let usual = widths.get(widths.len() / 2).map_or(0, |&width| width.min(2).max(width - 1));
        let fitness = |row: &Row| {
            let found = wanted.iter().filter(|name| !matches(*row, name).is_empty()).count();
            (found, filled(row) >= usual && !is_comment(row))
        };
        let best = (0..first.len()).rev().max_by_key(|&index| fitness(&first[index]));
        table.titles = best.ok_or_else(|| in_file(&table.name, "there is no table in it"))?;
        let columns = Self { table, decimal };
        wanted.iter().try_for_each(|name| columns.index(name).map(drop))?;
        let (header, body) = (columns.header(), columns.body());
        let spills = |row: &&Row| match columns.table.separator {
            b',' => row.cell(header.width).starts_with(|c: char| c.is_ascii_digit()),
            separator => separator == b' ' && row.width > header.width,
        };
        if let Some(row) = body.iter().find(spills) {
            return Err(row.error(format!(
                "{} has more cells than the header; does a number have a decimal comma, or a text no quotes?",
                row.quoted()
            )));
        } else if body.is_empty() {
            return Err(header.error("there are no rows below this header"));
        }
        Ok(columns)
    }

    fn header(&self) -> Row<'_> {
        self.table.row(self.table.titles)
    }

    /// The rows of data, and those that sum them up.
    fn split(&self) -> (Vec<Row<'_>>, Vec<Row<'_>>) {
        let (mut data, mut totals) = (Vec::<Row>::new(), Vec::new());
        for row in self.table.below(self.header()).into_iter().filter(|row| !is_comment(row)) {
            // A row may well be called "mean" or "all", so its figures must bear that out.
            let sums_up = |(column, cell): (usize, &str)| {
                let above = || data.iter().filter_map(|row| Notation::either(row.cell(column)));
                let (sum, count) = (above().sum::<f64>(), above().count() as f64);
                let is_near = |it: f64| {
                    [sum, sum / count].iter().any(|to| (it - to).abs() <= 0.01 * it.abs())
                };
                key(cell).contains("total")
                    || count > 1.0 && Notation::either(cell).is_some_and(is_near)
            };
            match is_total_row(row.cells()) && row.cells().enumerate().any(sums_up) {
                true => totals.push(row),
                false => data.push(row),
            }
        }
        (data, totals)
    }

    fn body(&self) -> Vec<Row<'_>> {
        self.split().0
    }

    fn index(&self, name: &str) -> Result<usize> {
        let (header, shown) = (self.header(), quoted(name));
        match matches(header, name)[..] {
            [index] => Ok(index),
            [] => {
                let names: Vec<_> = self.names().iter().take(30).map(|name| quoted(name)).collect();
                let names = names.join(", ");
                Err(header.error(format!("there is no column {shown}; the header has {names}")))
            }
            _ => {
                Err(header
                    .error(format!("more than one column is called {shown}; rename the others")))
            }
        }
    }

    /// The headings that are not empty.
    pub fn names(&self) -> Vec<String> {
        self.header().cells().filter(|cell| !cell.is_empty()).map(str::to_owned).collect()
    }

    /// Whether it has this column.
    pub fn has(&self, name: &str) -> bool {
        !matches(self.header(), name).is_empty()
    }

    /// Says which lines were left out as totals.
    pub fn notes(&self) -> Vec<String> {
        let note = |row: &Row| {
            format!(
                "{}, line {}: this sums the table up, and was left out.",
                self.table.name, row.line
            )
        };
        self.split().1.iter().take(4).map(note).collect()
    }

    /// The cells of a column as they are written.
    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        let index = self.index(name)?;
        Ok(self.body().iter().map(|row| row.cell(index).to_owned()).collect())
    }

    /// A column of numbers. An error names the first cell that is none.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.numbers_or_gaps(name, false)?.into_iter().flatten().collect())
    }

    /// The same, where a cell may be empty or say that it has no value if the column `has_gaps`.
    pub fn numbers_or_gaps(&self, name: &str, has_gaps: bool) -> Result<Vec<Option<f64>>> {
        let index = self.index(name)?;
        let mut evidence = Evidence::default();
        self.body()
            .iter()
            .for_each(|row| evidence.see(row.line, split_unit(bare(row.cell(index))).0));
        let settled = || evidence.settle(&self.table.name, self.table.separator);
        let notation = self.decimal.map_or_else(settled, Ok)?;
        let unit = words(self.header().cell(index));
        let unit = unit.iter().take_while(|word| *word != "per").find_map(|word| seconds_in(word));
        let read = |cell: &str| match unit.filter(|_| has_unit(cell)) {
            // Elsewhere, 8:30 may as well be minutes and seconds.
            Some(3600.0) if cell.matches(':').count() == 1 => {
                time("", &format!("{cell}:0"), 1.0, notation).ok().map(|it| it / 3600.0)
            }
            Some(unit) => {
                time("", cell, 1.0, notation).ok().map(|seconds| model::rounded(seconds / unit, 15))
            }
            None => notation.parse(bare(cell)),
        };
        let advice = "a number. A time such as 1:30:00 or 5 min needs a heading with its unit, as in \"wait (minutes)\"";
        self.cells(index, has_gaps, |cell| {
            read(cell).ok_or(if has_unit(cell) && cell.starts_with(|c: char| c.is_ascii_digit()) {
                advice
            } else {
                "a number"
            })
        })
    }

    /// A column of yes and no, true and false, or 1 and 0.
    pub fn truths_or_gaps(&self, name: &str, has_gaps: bool) -> Result<Vec<Option<bool>>> {
        self.cells(self.index(name)?, has_gaps, |cell| match cell.to_lowercase() {
            word if is_among(&word, "true yes y 1 wahr ja vrai oui") => Ok(true),
            word if is_among(&word, "false no n 0 falsch nein faux non") => Ok(false),
            _ => Err("yes or no"),
        })
    }

    fn cells<T>(
        &self,
        index: usize,
        has_gaps: bool,
        read: impl Fn(&str) -> Result<T, &'static str>,
    ) -> Result<Vec<Option<T>>> {
        let refuse = |row: &Row, wanted| -> Error {
            let found = Some(row.cell(index)).filter(|cell| !cell.is_empty());
            let (column, found) =
                (quoted(self.header().cell(index)), found.map_or("nothing".into(), quoted));
            row.error(format!("the column {column} has {found}, and needs {wanted}"))
        };
        let cell = |row: &Row| match row.cell(index) {
            cell if has_gaps && is_missing(cell) => Ok(None),
            cell => read(cell).map(Some).map_err(|wanted| refuse(row, wanted)),
        };
        self.body().iter().map(cell).collect()
    }
}
