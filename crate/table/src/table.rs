//! A table, its order, and its forms as text and CSV.

use std::fmt;

use comfy_table::CellAlignment;
use comfy_table::presets::NOTHING;
use schemars::JsonSchema;
use serde::Serialize;

use crate::cell::Cell;
use crate::column::Column;
use crate::csv;

/// Longer text is cut short on a terminal.
const MAX_CHARACTERS: usize = 100;

/// Columns of equal length. The first names the rows.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Table {
    /// Tells it from the other tables of a result or an experiment.
    pub key: String,
    /// Its heading.
    pub title: String,
    /// How to read it.
    pub help: Option<String>,
    /// The key of the column whose largest values come first, where not all rows are shown.
    pub ranked_by: Option<&'static str>,
    /// From left to right.
    pub columns: Vec<Column>,
}

impl Table {
    /// A table with no columns yet.
    pub fn new(key: &str, title: &str) -> Self {
        let (key, title) = (key.to_owned(), title.to_owned());
        Self { key, title, help: None, ranked_by: None, columns: Vec::new() }
    }

    /// With one more column.
    pub fn with(mut self, column: Column) -> Self {
        self.columns.push(column);
        self
    }

    /// With a sentence on how to read it.
    pub fn explained(self, help: &str) -> Self {
        Self { help: Some(help.to_owned()), ..self }
    }

    /// With the largest values of this column first, where not all rows are shown.
    pub fn ranked_by(self, key: &'static str) -> Self {
        Self { ranked_by: Some(key), ..self }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Column::rows)
    }

    /// The rows by a column: numbers from the largest, and then text from A. The next column breaks
    /// ties. Without such a column, they are in their own order.
    pub fn order(&self, key: Option<&str>) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows()).collect();
        let from_key = self.columns.iter().skip_while(|column| Some(column.key.as_str()) != key);
        for column in from_key.take(2).collect::<Vec<_>>().into_iter().rev() {
            order.sort_by(|&a, &b| {
                let (a, b) = (column.cell(a), column.cell(b));
                let size = |cell: &Cell| cell.number().unwrap_or(f64::NEG_INFINITY);
                size(&b).total_cmp(&size(&a)).then_with(|| a.text().cmp(&b.text()))
            });
        }
        order
    }

    /// Only these rows, in this order.
    pub fn select(&self, rows: &[usize]) -> Self {
        let columns = self.columns.iter().map(|column| column.select(rows)).collect();
        Self { columns, ranked_by: self.ranked_by, ..Self::new(&self.key, &self.title) }
    }

    /// All digits of every value, under the columns' keys.
    pub fn to_csv(&self) -> String {
        self.rows_to_csv(&self.order(None))
    }

    /// The same of these rows.
    pub fn rows_to_csv(&self, rows: &[usize]) -> String {
        let header = csv::line(self.columns.iter().map(|column| Cell::from(column.key.as_str())));
        let line = |&row: &usize| csv::line(self.columns.iter().map(|column| column.cell(row)));
        [header].into_iter().chain(rows.iter().map(line)).collect()
    }
}

/// Aligned text, without the title and without columns that are empty.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = 0..self.rows();
        let has = |column: &Column, is_it: fn(&Cell) -> bool| {
            rows.clone().any(|row| is_it(&column.cell(row)))
        };
        let columns: Vec<(&Column, bool)> = (self.columns.iter())
            .filter(|column| has(column, |cell| *cell != Cell::Empty))
            .map(|column| (column, has(column, |cell| cell.number().is_some())))
            .collect();
        let mut text = comfy_table::Table::new();
        text.load_style(NOTHING).set_header(columns.iter().map(|(column, _)| match column.group {
            Some(group) => in_one_line(&format!("{group} {}", column.label)),
            None => in_one_line(&column.label),
        }));
        for row in rows {
            text.add_row(columns.iter().map(|&(column, is_numeric)| match column.shown(row) {
                Some(shown) => in_one_line(&shown),
                None => if is_numeric { "–" } else { "" }.to_owned(),
            }));
        }
        for (column, &(_, is_numeric)) in text.column_iter_mut().zip(&columns) {
            let alignment = if is_numeric { CellAlignment::Right } else { CellAlignment::Left };
            column.set_padding((0, 2)).set_cell_alignment(alignment);
        }
        writeln!(f, "{}", text.trim_fmt())
    }
}

fn in_one_line(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
