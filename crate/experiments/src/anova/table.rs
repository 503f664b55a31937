//! A factorial design from a user's own table.

use formats::number::Notation;
use formats::table::{self, Row, Table};
use formats::{clean, quoted};
use model::{Error, Result};
use scenario::names::{same_name, suggest};

use super::levels::{Level, levels, ordered};
use super::{Anova, Levels, MAX_FACTORS};
use crate::statistics::Student;

/// Columns that number the observations. With two replications they would pass for factors.
const COUNTERS: [&str; 10] =
    ["rep", "replication", "replicate", "repetition", "repeat", "run", "trial", "seed", "id", "#"];
const SUMMARY_ROWS: [&str; 5] = ["total", "totals", "sum", "mean", "average"];

/// The names of the columns of a CSV table. `name` is for messages.
pub fn columns(name: &str, text: &str) -> Result<Vec<String>> {
    let table = table::read(name, &clean(name, text)?)?;
    Ok(header(&table)
        .into_iter()
        .flat_map(Row::cells)
        .filter(|cell| !cell.is_empty())
        .map(str::to_owned)
        .collect())
}

/// Analyses a table with one observation in each row. With no `factors` given, each column that
/// has two levels is one. `name` is for messages.
///
/// ```
/// # mod elastic_time { pub mod experiment { pub use elastic_time_experiments::*; } }
/// let table = "lazy,rate\noff,10\noff,12\non,20\non,22\n";
/// let found = elastic_time::experiment::anova("runs.csv", table, "rate", &[], 0.95)?;
/// assert_eq!((found.intercept, found.effects[0].effect), (16.0, 5.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn anova(
    name: &str,
    text: &str,
    response: &str,
    factors: &[String],
    confidence: f64,
) -> Result<Anova> {
    Student::new(confidence)?;
    let table = table::read(name, &clean(name, text)?)?;
    let named = table
        .rows()
        .take(HEADER_ROWS)
        .filter(|row| row.cells().any(|cell| same_name(cell, response)));
    let header =
        named.max_by_key(|row| (row.width, std::cmp::Reverse(row.line))).or_else(|| header(&table));
    let header = header.ok_or_else(|| Error::input(format!("{name}: the table has no header")))?;
    let mut sheet = Sheet { header, rows: Vec::new(), notes: Vec::new() };
    let response = sheet.column(response).map_err(|error| error.within("response"))?;
    sheet.gather(&table)?;
    let values = sheet.numbers(&table, response)?;
    let chosen = match factors {
        [] => sheet.two_level_columns(response)?,
        named => sheet.named_columns(named, response).map_err(|error| error.within("factors"))?,
    };
    if chosen.len() > MAX_FACTORS {
        return Err(Error::at(
            "factors",
            format!("{} factors are over the limit of {MAX_FACTORS}; name fewer", chosen.len()),
        ));
    }
    let (mut factors, mut cell_of_row) = (Vec::new(), vec![0; sheet.rows.len()]);
    for (bit, &column) in chosen.iter().enumerate() {
        let levels = levels(&sheet.rows, column);
        let [low, high] = sheet.pair(column, &levels)?;
        for (cell, row) in cell_of_row.iter_mut().zip(&sheet.rows) {
            *cell |= usize::from(high.is(row.cell(column))) << bit;
        }
        let [name, low, high] = [header.cell(column), low.written, high.written].map(str::to_owned);
        factors.push(Levels { name, low, high });
    }
    let mut cells = vec![Vec::new(); 1 << factors.len()];
    cell_of_row.into_iter().zip(values).for_each(|(cell, value)| cells[cell].extend(value));
    let fitted = Anova::fit(header.cell(response), factors, &cells, confidence);
    let mut anova = fitted.map_err(|problem| Error::input(format!("{name}: {problem}")))?;
    anova.notes.extend(sheet.notes);
    Ok(anova)
}

/// How far down a title may push the header.
const HEADER_ROWS: usize = 16;

/// The first of the widest rows at the top.
fn header(table: &Table) -> Option<Row<'_>> {
    table.rows().take(HEADER_ROWS).min_by_key(|row| std::cmp::Reverse(row.width))
}

struct Sheet<'a> {
    header: Row<'a>,
    rows: Vec<Row<'a>>,
    notes: Vec<String>,
}

impl<'a> Sheet<'a> {
    fn column(&self, wanted: &str) -> Result<usize> {
        let names: Vec<&str> = self.header.cells().collect();
        let matching = |alike: fn(&str, &str) -> bool| {
            (0..names.len()).filter(|&column| alike(names[column], wanted.trim())).collect()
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

    /// Takes the rows below the header, but not the header again where tables were joined.
    fn gather(&mut self, table: &'a Table) -> Result<()> {
        let header = self.header;
        self.rows = table
            .rows()
            .filter(|row| row.line > header.line && !row.cells().eq(header.cells()))
            .collect();
        let is_summary = |row: &mut Row| {
            SUMMARY_ROWS.iter().any(|word| {
                row.cells()
                    .find(|cell| !cell.is_empty())
                    .is_some_and(|cell| cell.eq_ignore_ascii_case(word))
            })
        };
        let is_alone = self
            .rows
            .iter()
            .filter(|row| Some(row.cell(0)) == self.rows.last().map(|last| last.cell(0)))
            .count()
            == 1;
        if let Some(total) = self.rows.pop_if(|last| is_alone && is_summary(last)) {
            self.notes.push(format!("Line {} sums the table up, and was left out.", total.line));
        }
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

    /// The response in each row. An empty cell is an observation that was not made.
    fn numbers(&mut self, table: &Table, column: usize) -> Result<Vec<Option<f64>>> {
        let notation = Notation::of(table, self.rows.iter().copied(), column)?;
        let name = self.header.cell(column);
        let number = |row: &Row| match row.cell(column) {
            "" => Ok(None),
            cell => notation.parse(cell).map(Some).ok_or_else(|| {
                row.error(format!(
                    "{name} is {}, which is not a number like the others; mend it or empty it",
                    quoted(cell)
                ))
            }),
        };
        let numbers = self.rows.iter().map(number).collect::<Result<Vec<_>>>()?;
        if numbers.iter().all(Option::is_none) {
            return Err(self.header.error(format!("the column {name} is empty")));
        }
        let mut empty = self.rows.iter().filter(|row| row.cell(column).is_empty());
        if let Some(first) = empty.next() {
            let more = Some(empty.count())
                .filter(|&more| more > 0)
                .map(|more| format!(" and {more} more"));
            self.notes.push(format!(
                "Left out for having no {name}: line {}{}.",
                first.line,
                more.unwrap_or_default()
            ));
        }
        Ok(numbers)
    }

    fn named_columns(&self, names: &[String], response: usize) -> Result<Vec<usize>> {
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

    fn two_level_columns(&mut self, response: usize) -> Result<Vec<usize>> {
        let (mut columns, mut others) = (Vec::new(), Vec::new());
        if self.header.width > 1024 {
            return Err(self
                .header
                .error("there are too many columns to look through; name the factors"));
        }
        for (column, name) in self
            .header
            .cells()
            .enumerate()
            .filter(|&(column, name)| column != response && !name.is_empty())
        {
            let is_counter = COUNTERS.iter().any(|counter| same_name(counter, name));
            match &levels(&self.rows, column)[..] {
                // Two levels and a few strays are a factor with typing errors, which `pair` names.
                [a, b, strays @ ..]
                    if !is_counter
                        && !a.written.is_empty()
                        && (strays.is_empty()
                            || 4 * (self.rows.len() - a.rows - b.rows) <= b.rows) =>
                {
                    columns.push(self.column(name)?);
                }
                _ => others.push(name),
            }
        }
        if columns.is_empty() {
            return Err(self
                .header
                .error("no column has exactly two levels, so there is no factor"));
        }
        if !others.is_empty() {
            self.notes.push(format!("Not taken as two-level factors: {}.", others.join(", ")));
        }
        Ok(columns)
    }

    fn pair<'l>(&self, column: usize, levels: &'l [Level<'a>]) -> Result<[&'l Level<'a>; 2]> {
        let name = self.header.cell(column);
        if let Some(empty) = levels.iter().find(|level| level.written.is_empty()) {
            return Err(empty.first.error(format!("the factor {name} has no level in this row")));
        }
        match levels {
            [a, b] => Ok(ordered(a, b)),
            [a, b, third, ..] => {
                let [a, b, stray] = [a, b, third].map(|level| quoted(level.written));
                Err(third.first.error(format!(
                    "{stray} is a third level of {name}, beside {a} and {b}; a factor has two"
                )))
            }
            _ => Err(self
                .header
                .error(format!("the factor {name} has only one level; it needs two"))),
        }
    }
}
