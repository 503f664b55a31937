//! A factorial design from a user's own table.

use std::collections::HashMap;

use formats::clean;
use formats::table::{self, Row, Table};
use model::{Error, Result};
use scenario::names::same_name;

use super::findings::{Anova, Levels};
use super::fit::MAX_FACTORS;
use super::levels::identity;
use super::many_levels::MAX_CELLS;
use super::sheet::Sheet;
use crate::statistics::Student;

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

/// Analyses a table with one observation in each row. With no `factors` given, each column whose
/// levels are crossed with the others' is one. `name` is for messages.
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
        [] => super::factors::find(&mut sheet, response)?,
        named => sheet.named_columns(named, response).map_err(|error| error.within("factors"))?,
    };
    if chosen.len() > MAX_FACTORS {
        return Err(Error::at(
            "factors",
            format!("{} factors are over the limit of {MAX_FACTORS}; name fewer", chosen.len()),
        ));
    }
    let (mut factors, mut cell_of_row, mut size) = (Vec::new(), vec![0; sheet.rows.len()], 1);
    for &column in &chosen {
        let levels = sheet.levels_of(column)?;
        let places: HashMap<_, _> =
            levels.iter().map(|level| level.identity.clone()).zip(0..).collect();
        for (cell, row) in cell_of_row.iter_mut().zip(&sheet.rows) {
            *cell += size * places[&identity(row.cell(column))];
        }
        size *= levels.len();
        let written = levels.iter().map(|level| level.written.to_owned()).collect();
        factors.push(Levels::new(header.cell(column).to_owned(), written));
        if size > MAX_CELLS && size != 1 << factors.len() {
            let problem = format!(
                "with more than two levels, the limit is {MAX_CELLS} combinations; name fewer factors"
            );
            return Err(Error::at("factors", problem));
        }
    }
    let mut cells = vec![Vec::new(); size];
    cell_of_row.into_iter().zip(values).for_each(|(cell, value)| cells[cell].push(value));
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
