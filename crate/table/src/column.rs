//! A column: its names, its cells and how they are shown.

use std::borrow::Cow;

use schemars::JsonSchema;
use serde::Serialize;

use crate::cell::Cell;
use crate::text;

/// A column of a table.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Column {
    /// Names it in CSV, and to programs.
    pub key: String,
    /// Its heading.
    pub label: String,
    /// A heading that it shares with its neighbours.
    pub group: Option<&'static str>,
    /// How its cells are shown.
    pub format: Format,
    /// One for each row.
    cells: Cells,
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
enum Cells {
    Any(Vec<Cell>),
    /// A digit for each row. A circuit's vectors have millions.
    Digits(String),
}

/// How the cells of a column are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(inline)]
pub enum Format {
    /// Numbers to three digits.
    Plain,
    /// A fraction, as a percentage.
    Share,
    /// In ns, µs, ms or s.
    Seconds,
    /// A word that points out its row.
    Remark,
}

impl Column {
    /// Its heading is the key in words.
    pub fn new(key: &str, cells: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        Self::of(key, Cells::Any(cells.into_iter().map(Into::into).collect()))
    }

    /// A column of the numbers 0 to 9, written side by side.
    pub fn of_digits(key: &str, digits: String) -> Self {
        Self::of(key, Cells::Digits(digits))
    }

    fn of(key: &str, cells: Cells) -> Self {
        let label = text::words(key);
        Self { key: key.to_owned(), label, group: None, format: Format::Plain, cells }
    }

    /// With another heading.
    pub fn labelled(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    /// With another way to show its cells.
    pub fn formatted(self, format: Format) -> Self {
        Self { format, ..self }
    }

    pub(crate) fn rows(&self) -> usize {
        match &self.cells {
            Cells::Any(cells) => cells.len(),
            Cells::Digits(digits) => digits.len(),
        }
    }

    /// Empty past the end.
    pub fn cell(&self, row: usize) -> Cow<'_, Cell> {
        match &self.cells {
            Cells::Any(cells) => cells.get(row).map(Cow::Borrowed).unwrap_or_default(),
            Cells::Digits(digits) => {
                let digit = digits.as_bytes().get(row).and_then(|&it| char::from(it).to_digit(10));
                Cow::Owned(digit.into())
            }
        }
    }

    /// A cell for people, unless it is empty.
    pub(crate) fn shown(&self, row: usize) -> Option<String> {
        let cell = self.cell(row);
        match (&*cell, self.format) {
            (&Cell::Number(number), Format::Share) => Some(text::percent(number)),
            (&Cell::Number(number), Format::Seconds) => Some(text::seconds(number)),
            (&Cell::Number(number), _) => Some(text::number(number)),
            _ => cell.text().map(str::to_owned),
        }
    }

    /// Only these rows, in this order.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let cells = Cells::Any(rows.iter().map(|&row| self.cell(row).into_owned()).collect());
        Self { key: self.key.clone(), label: self.label.clone(), cells, ..*self }
    }
}
