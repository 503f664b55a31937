//! The rows of a user's table, its response, and the levels of its factors.

use formats::attribute::is_missing;
use formats::number::Notation;
use formats::quoted;
use formats::table::{Row, Table};
use model::{Error, Result};
use scenario::names::{same_name, suggest};

use super::levels::{Level, levels, order};

pub(super) struct Sheet<'a> {
    pub header: Row<'a>,
    pub rows: Vec<Row<'a>>,
    pub notes: Vec<String>,
}

impl<'a> Sheet<'a> {
    pub fn column(&self, wanted: &str) -> Result<usize> {
        let names: Vec<&str> = self.header.cells().collect();
        let matching = |alike: fn(&str, &str) -> bool| {
            (0..names.len())
                .filter(|&column| alike(names[column], &formats::composed(wanted.trim())))
                .collect()
        };
        let exact: Vec<usize> = matching(|a, b| a == b);
        match if exact.is_empty() { matching(same_name) } else { exact }[..] {
            [column] => Ok(column),
            [] => Err(self.header.error(format!(
                "there is no column {}; {}",
                quoted(wanted),
                suggest(wanted, &names[..names.len().min(64)])
            ))),
            _ => Err(self
                .header
                .error(format!("two columns are called {}; rename one", quoted(wanted)))),
        }
    }

    /// Takes the rows below the header.
    pub fn gather(&mut self, table: &'a Table) -> Result<()> {
        let header = self.header;
        self.rows = table.below(header);
        self.notes.extend(table.notes());
        if let Some(wide) = self.rows.iter().find(|row| row.width > header.width) {
            let cause = "is a decimal comma not in quotes, or a column without a name?";
            return Err(wide.error(format!(
                "this row has {} cells and the header {}; {cause}",
                wide.width, header.width
            )));
        }
        if self.rows.is_empty() {
            Err(header.error("there are no rows below this header"))
        } else {
            Ok(())
        }
    }

    /// The response in each row. Rows in which it is missing are left out.
    pub fn numbers(&mut self, table: &Table, column: usize) -> Result<Vec<f64>> {
        let name = self.header.cell(column);
        let missing: Vec<_> =
            self.rows.extract_if(.., |row| is_missing(row.cell(column))).collect();
        if self.rows.is_empty() {
            return Err(self.header.error(format!("the column {name} is empty")));
        } else if let [first, others @ ..] = &missing[..] {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(" and {} more", others.len())
            };
            self.notes.push(format!("Left out for having no {name}: line {}{more}.", first.line));
        }
        let notation = table.notation(self.rows.iter().map(|row| (*row, row.cell(column))));
        let notation = notation.map_err(|question| {
            let cure = "save the numbers without separators, or with another number of decimals";
            Error::input(format!("{}; {cure}", question.message()))
        })?;
        let number = |row: &Row| {
            notation.parse(row.cell(column)).ok_or_else(|| {
                let cell = quoted(row.cell(column));
                row.error(format!(
                    "{name} is {cell}, which is not a number like the others; mend it or empty it"
                ))
            })
        };
        self.rows.iter().map(number).collect()
    }

    pub fn named_columns(&self, names: &[String], response: usize) -> Result<Vec<usize>> {
        let mut columns = Vec::new();
        for name in names {
            match self.column(name)? {
                column if column == response => {
                    return Err(Error::input(format!("{} is the response", quoted(name))));
                }
                column if columns.contains(&column) => {
                    return Err(Error::input(format!("{} is named twice", quoted(name))));
                }
                column => columns.push(column),
            }
        }
        Ok(columns)
    }

    /// The first of the levels that together are so rare that they look like typing errors.
    pub fn stray(&self, levels: &[Level]) -> Option<usize> {
        let mut rest = self.rows.len() - levels[0].rows;
        (2..levels.len()).find(|&first| {
            rest -= levels[first - 1].rows;
            // Measured numbers may repeat by chance, so they need more evidence than words.
            let odds = if Notation::either(levels[first].written).is_some() { 4 } else { 3 };
            odds * rest <= levels[first - 1].rows && levels[first].rows <= 2
        })
    }

    /// From the lowest.
    pub fn levels_of(&self, column: usize) -> Result<Vec<Level<'a>>> {
        let (name, mut levels) = (self.header.cell(column), levels(&self.rows, column));
        if let Some(empty) = levels.iter().find(|level| level.written.is_empty()) {
            return Err(empty.first.error(format!("the factor {name} has no level in this row")));
        } else if levels.len() < 2 {
            return Err(self
                .header
                .error(format!("the factor {name} has only one level; it needs two")));
        } else if let Some(first) = self.stray(&levels) {
            let (stray, usual) = (
                quoted(levels[first].written),
                formats::listed(levels[..first].iter().map(|level| level.written)),
            );
            let which = if first == 2 { "third" } else { "further" };
            let problem = format!(
                "{stray} is a {which} level of {name}, beside {usual}, and too rare to analyse; mend or remove it"
            );
            return Err(levels[first].first.error(problem));
        }
        order(&mut levels);
        Ok(levels)
    }
}
